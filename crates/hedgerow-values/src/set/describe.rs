//! Sets in words, and why a string is not in one.

use std::fmt;

use super::derivative::Mismatch;
use super::{Form, TokenKind, ValueSet};
use crate::context::Context;
use crate::error::ValueError;
use crate::explain::{in_item, in_no_member, not_among};
use crate::phrase::{self, Quoted, counted};

/// How many levels of a set a phrase goes into.
const DETAIL: usize = 3;

impl ValueSet {
    /// Why the raw `text` is not in this set, or `None` if it is.
    pub fn explain(&self, text: &str, context: &dyn Context) -> Option<ValueError> {
        match self.decide(text, context) {
            Ok(true) => return None,
            Ok(false) => {}
            Err(limit) => return Some(limit.into()),
        }
        Some(match &self.0.form {
            Form::Datatype(datatype) => return datatype.rejection(text, context),
            Form::Constants(datatype, values) => {
                let normalized = datatype.white_space_for(text, context).normalize(text);
                not_among(values, &normalized)
            }
            Form::EmptyString | Form::Blank => ValueError::new("is not empty"),
            Form::Any | Form::Nothing => ValueError::new("is not allowed: no value is"),
            Form::Tokens(pattern) => {
                explain_mismatch(pattern.read(text, context, &mut |_, _| {}).err()?, context)
            }
            Form::Except([base, excluded]) if base.decide(text, context) != Ok(false) => {
                ValueError::new(format!("is excluded: it must not be {excluded}"))
            }
            _ if self.0.depth > 2 * DETAIL => ValueError::new(format!("is not {self}")),
            Form::Except([base, _]) => return base.explain(text, context),
            Form::Union(members) => {
                // A member that only allows leaving the value out says nothing about this one.
                let is_telling =
                    |member: &&Self| !matches!(member.0.form, Form::EmptyString | Form::Blank);
                let errors = members
                    .iter()
                    .filter(is_telling)
                    .filter_map(|member| member.explain(text, context));
                in_no_member(&self.to_string(), errors)
            }
        })
    }

    fn phrase(&self, detail: usize) -> String {
        match &self.0.form {
            Form::Any => "any text".into(),
            Form::Nothing => "no value".into(),
            Form::EmptyString => "the empty string".into(),
            Form::Blank => "blank".into(),
            Form::Datatype(datatype) => datatype.to_string(),
            Form::Constants(_, values) => phrase::values(values),
            _ if detail == 0 => "certain values".into(),
            Form::Union(members) => {
                phrase::alternatives(members.iter().map(|member| member.phrase(detail - 1)))
            }
            Form::Except([base, excluded]) => {
                format!(
                    "{} other than {}",
                    base.phrase(detail - 1),
                    excluded.phrase(detail - 1)
                )
            }
            Form::Tokens(pattern) => {
                if let TokenKind::OneOrMore(body) = pattern.kind()
                    && let TokenKind::Token(item) = body.kind()
                {
                    return format!("a list (each item {})", item.phrase(detail - 1));
                }
                "a list".into()
            }
        }
    }
}

fn explain_mismatch(mismatch: Mismatch<'_>, context: &dyn Context) -> ValueError {
    let Mismatch {
        index,
        token,
        expected,
        ..
    } = mismatch;
    let expected = ValueSet::union(expected.iter().cloned());
    let items = counted(index as u64, "item");
    let Some(token) = token else {
        return ValueError::new(match index {
            0 => format!("is empty, but must start with {expected}"),
            _ => format!("ends after {items}, but {expected} must follow"),
        });
    };
    match expected.explain(token, context) {
        Some(error) if !expected.is_nothing() => in_item(index, token, error),
        _ => ValueError::new(format!(
            "must end after {items}, but goes on with {}",
            Quoted(token)
        )),
    }
}

/// A short phrase for messages, such as "a decimal" or "`EUR` or `USD`".
impl fmt::Display for ValueSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.phrase(DETAIL))
    }
}

impl fmt::Debug for ValueSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "ValueSet({self})")
    }
}
