//! Why a formula cannot be read, compiled or evaluated.

use std::ops::Range;

use hedgerow_xml::Code;

use crate::{SyntaxError, SyntaxErrorKind};

/// A mistake in a formula, or a limit that a part of it reaches.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    /// Which of those it is.
    pub code: Code,
    /// What is wrong.
    pub message: String,
    /// The bytes of the query that are to blame.
    pub span: Range<usize>,
    /// What the user might do about it.
    pub help: Option<String>,
}

impl Fault {
    /// One with no help.
    pub fn new(code: Code, message: impl Into<String>, span: &Range<usize>) -> Self {
        Self {
            code,
            message: message.into(),
            span: span.clone(),
            help: None,
        }
    }

    pub(super) fn mistake(message: impl Into<String>, span: &Range<usize>) -> Self {
        Self::new(Code::Query, message, span)
    }

    /// A mistake that XPath can have too.
    pub(super) fn syntax(kind: SyntaxErrorKind, span: &Range<usize>) -> Self {
        SyntaxError {
            kind,
            span: span.clone(),
        }
        .into()
    }

    pub(super) fn join_under_set(span: &Range<usize>) -> Self {
        let message =
            "a set variable and a comparison of two values cannot share this quantifier or `tc`";
        let help = "move the comparison out, or do without the set: `tc` can follow a comparison";
        Self::new(Code::Unsupported, message, span).with_help(help)
    }

    pub(super) fn with_help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }
}

impl From<SyntaxError> for Fault {
    fn from(error: SyntaxError) -> Self {
        let code = match error.kind {
            SyntaxErrorKind::TooDeep(_) => Code::Limit,
            _ => Code::Query,
        };
        Self {
            help: error.help(),
            ..Self::new(code, error.to_string(), &error.span)
        }
    }
}
