//! The values that both plans compute with, and the functions that need no node.

use std::borrow::Cow;

use super::{Function, Type, Value, scalar};

/// A value that is not a node set.
#[derive(Debug)]
pub(super) enum Scalar<'t> {
    Boolean(bool),
    Number(f64),
    String(Cow<'t, str>),
}

impl<'t> Scalar<'t> {
    pub(super) fn boolean(&self) -> bool {
        match self {
            Self::Boolean(value) => *value,
            Self::Number(value) => scalar::boolean(*value),
            Self::String(value) => !value.is_empty(),
        }
    }

    pub(super) fn number(&self) -> f64 {
        match self {
            Self::Boolean(value) => f64::from(*value),
            Self::Number(value) => *value,
            Self::String(value) => scalar::number(value),
        }
    }

    pub(super) fn string(self) -> Cow<'t, str> {
        match self {
            Self::Boolean(value) => value.to_string().into(),
            Self::Number(value) => scalar::string(value).into(),
            Self::String(value) => value,
        }
    }

    pub(super) fn borrow(&self) -> Scalar<'_> {
        match self {
            Self::Boolean(value) => Scalar::Boolean(*value),
            Self::Number(value) => Scalar::Number(*value),
            Self::String(value) => Scalar::String(Cow::Borrowed(value)),
        }
    }

    pub(super) fn into_owned(self) -> Scalar<'static> {
        match self {
            Self::Boolean(value) => Scalar::Boolean(value),
            Self::Number(value) => Scalar::Number(value),
            Self::String(value) => Scalar::String(value.into_owned().into()),
        }
    }

    /// Applies a function of scalars alone to `arity` operands, which are evaluated on demand.
    #[inline]
    pub(super) fn call(function: Function, arity: usize, operand: impl Fn(usize) -> Self) -> Self {
        let (string, number) = (|it| operand(it).string(), |it| operand(it).number());
        let owned = |text: String| Scalar::String(text.into());
        match function {
            Function::Concat => owned((0..arity).map(string).collect()),
            Function::StartsWith => Scalar::Boolean(string(0).starts_with(&*string(1))),
            Function::Contains => Scalar::Boolean(string(0).contains(&*string(1))),
            Function::SubstringBefore => {
                part(string(0), |it| scalar::substring_before(it, &string(1)))
            }
            Function::SubstringAfter => {
                part(string(0), |it| scalar::substring_after(it, &string(1)))
            }
            Function::Substring => {
                let length = (arity > 2).then(|| number(2));
                part(string(0), |it| scalar::substring(it, number(1), length))
            }
            Function::StringLength => Scalar::Number(scalar::string_length(&string(0))),
            Function::NormalizeSpace => owned(scalar::normalize_space(&string(0))),
            Function::Translate => owned(scalar::translate(&string(0), &string(1), &string(2))),
            Function::True => Scalar::Boolean(true),
            Function::False => Scalar::Boolean(false),
            Function::Not => Scalar::Boolean(!operand(0).boolean()),
            Function::Floor => Scalar::Number(number(0).floor()),
            Function::Ceiling => Scalar::Number(number(0).ceil()),
            Function::Round => Scalar::Number(scalar::round(number(0))),
            // Only the conversions are left.
            _ => match function.result() {
                Type::Boolean => Scalar::Boolean(operand(0).boolean()),
                Type::Number => Scalar::Number(number(0)),
                Type::String | Type::Nodes => Scalar::String(string(0)),
            },
        }
    }
}

impl From<Scalar<'_>> for Value {
    fn from(scalar: Scalar<'_>) -> Self {
        match scalar {
            Scalar::Boolean(value) => Self::Boolean(value),
            Scalar::Number(value) => Self::Number(value),
            Scalar::String(value) => Self::String(value.into_owned()),
        }
    }
}

/// A part of a string, which is copied only if the string was.
fn part<'t>(text: Cow<'t, str>, cut: impl FnOnce(&str) -> &str) -> Scalar<'t> {
    Scalar::String(match text {
        Cow::Borrowed(text) => cut(text).into(),
        Cow::Owned(text) => cut(&text).to_owned().into(),
    })
}
