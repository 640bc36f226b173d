//! Why a text is not a query.

use std::ops::{Range, RangeInclusive};

use hedgerow_xml::phrase::{all_of, quoted};

use crate::xpath::{Function, Type};

pub(crate) type Result<T> = std::result::Result<T, SyntaxError>;

/// A fault in a query, with its place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}")]
pub struct SyntaxError {
    /// What is wrong.
    pub kind: SyntaxErrorKind,
    /// The bytes of the query that are at fault. It is empty at the end of the text.
    pub span: Range<usize>,
}

/// The kinds of [`SyntaxError`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "each has its message")]
pub enum SyntaxErrorKind {
    #[error("expected {expected}, found {}", found.as_deref().map_or("the end".into(), quoted))]
    Expected {
        expected: &'static str,
        found: Option<String>,
    },
    #[error("this `{0}` is never closed")]
    Unclosed(char),
    #[error("{construct} {} XPath 1.0", if construct.starts_with('`') { "is not in" } else { "are not in" })]
    NotXPath1 {
        /// A token in backquotes, or a plural.
        construct: String,
        /// The language that does have it.
        language: Option<&'static str>,
        /// What to write in its place.
        instead: Option<&'static str>,
    },
    #[error("there is no function {}", quoted(name))]
    UnknownFunction {
        name: String,
        nearest: Option<&'static str>,
    },
    #[error("there is no axis {}", quoted(name))]
    UnknownAxis {
        name: String,
        nearest: Option<&'static str>,
    },
    #[error("`{}()` takes {}, not {given}", function.name(), arguments(function.arity()))]
    Arity { function: Function, given: usize },
    #[error("{user} needs nodes, and this is {}", found.described())]
    NotNodes { user: String, found: Type },
    #[error("the prefix {} is not bound", quoted(prefix))]
    UnboundPrefix { prefix: String, bound: Vec<String> },
    #[error("the variable {} has no value", quoted(&format!("${name}")))]
    UnboundVariable {
        name: String,
        nearest: Option<String>,
    },
    #[error("the query nests past the limit of {0} levels")]
    TooDeep(usize),
    #[error("{} does not belong here", quoted(token))]
    Misplaced { token: String, help: &'static str },
    #[error("{} cannot name an element or an attribute", quoted(.0))]
    NotAName(String),
    #[error("there is no predicate {}", quoted(name))]
    UnknownPredicate {
        name: String,
        nearest: Option<String>,
    },
    #[error("`{name}` does not take these arguments")]
    Arguments {
        name: &'static str,
        usage: &'static str,
    },
    #[error("{} must have one variable, like every predicate that a program defines", quoted(.0))]
    NotMonadic(String),
    #[error("{} is built in, so no rule can define it", quoted(.0))]
    BuiltIn(String),
    #[error("{} is a relation, and only a predicate of one element can follow `not`", quoted(.0))]
    NegatedRelation(String),
    #[error("nothing in this body says which elements {} can be", quoted(.0))]
    Unsafe(String),
    #[error("{} depends on itself through this `not`", quoted(.0))]
    Unstratified(String),
}

impl SyntaxErrorKind {
    pub(crate) fn misplaced(token: &str, help: &'static str) -> Self {
        let token = token.into();
        Self::Misplaced { token, help }
    }

    pub(crate) fn at(self, span: Range<usize>) -> SyntaxError {
        SyntaxError { kind: self, span }
    }
}

impl SyntaxError {
    /// What the user might do about it.
    pub fn help(&self) -> Option<String> {
        use SyntaxErrorKind::*;
        match &self.kind {
            NotXPath1 {
                language, instead, ..
            } => match (language, instead) {
                (Some(language), Some(instead)) => Some(format!("that is {language}; {instead}")),
                (Some(language), None) => Some(format!("that is {language}")),
                (None, instead) => instead.map(Into::into),
            },
            UnknownFunction { nearest, .. } => nearest.map(|it| format!("did you mean `{it}()`?")),
            UnknownAxis { nearest, .. } => nearest.map(|it| format!("did you mean `{it}`?")),
            UnboundPrefix { prefix, bound } => {
                let bound: Vec<_> = bound.iter().map(|it| quoted(it)).collect();
                let others = match bound.len() {
                    0 => String::new(),
                    1 => format!("; only {} is bound", bound[0]),
                    _ => format!("; {} are bound", all_of(&bound)),
                };
                Some(format!("bind it with -n {prefix}=URI{others}"))
            }
            UnboundVariable { name, nearest } => Some(match nearest {
                Some(nearest) => format!("did you mean {}?", quoted(&format!("${nearest}"))),
                None => format!("give it one with --var {name}=VALUE"),
            }),
            TooDeep(_) => Some("raise it with --max-query-depth".into()),
            Misplaced { help, .. } => Some((*help).into()),
            NotAName(_) => Some("write `local`, `prefix:local` or `{uri}local`".into()),
            UnknownPredicate { nearest, .. } => nearest
                .as_ref()
                .map(|it| format!("did you mean {}?", quoted(it))),
            Arguments { usage, .. } => Some(format!("write `{usage}`")),
            BuiltIn(_) => Some("give the predicate another name".into()),
            NegatedRelation(_) => {
                Some("put the relation in a rule of its own, and negate that".into())
            }
            Unsafe(name) => Some(format!(
                "if any will do, add {}",
                quoted(&format!("element({name})"))
            )),
            Expected { .. }
            | Unclosed(_)
            | Arity { .. }
            | NotNodes { .. }
            | NotMonadic(_)
            | Unstratified(_) => None,
        }
    }
}

fn arguments(arity: RangeInclusive<usize>) -> String {
    match arity.into_inner() {
        (0, 0) => "no arguments".into(),
        (0, 1) => "at most 1 argument".into(),
        (1, 1) => "1 argument".into(),
        (least, usize::MAX) => format!("at least {least} arguments"),
        (least, most) if least == most => format!("{least} arguments"),
        (least, most) => format!("{least} or {most} arguments"),
    }
}
