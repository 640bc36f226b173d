//! The errors of this crate.

use std::fmt;

use crate::facet::Facet;
use crate::lexical::MAX_DIGITS;

/// What kept a test from reaching a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    /// A number in a date or a duration is too long.
    Digits,
    /// Matching a pattern takes too long.
    PatternSteps,
}

impl From<Limit> for ValueError {
    fn from(limit: Limit) -> Self {
        let error = match limit {
            Limit::Digits => Self::new(format!(
                "has a number of over {MAX_DIGITS} digits, the limit in dates and durations"
            )),
            Limit::PatternSteps => Self {
                facet: Some(Facet::Pattern),
                help: Some("the pattern has counts that can be met in very many ways".into()),
                ..Self::new("takes more steps to match against its pattern than the limit allows")
            },
        };
        Self {
            is_limit: true,
            ..error
        }
    }
}

/// Why a string is not in a datatype or a set.
///
/// It is shown as a clause that completes "value `x` of `price` ...".
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{clause}")]
pub struct ValueError {
    pub(crate) clause: String,
    pub(crate) help: Option<String>,
    pub(crate) facet: Option<Facet>,
    pub(crate) is_limit: bool,
}

impl ValueError {
    pub(crate) fn new(clause: impl Into<String>) -> Self {
        Self {
            clause: clause.into(),
            help: None,
            facet: None,
            is_limit: false,
        }
    }

    pub(crate) fn with_help(self, help: Option<String>) -> Self {
        Self { help, ..self }
    }

    /// A hint at what was meant, where there is one.
    pub fn help(&self) -> Option<String> {
        self.help.clone()
    }

    /// The facet that the value breaks, if that is the trouble.
    pub fn facet(&self) -> Option<Facet> {
        self.facet
    }

    /// Whether the value may be valid, but a limit kept the test from finding out.
    pub fn is_limit(&self) -> bool {
        self.is_limit
    }
}

/// Why a restriction is not correct. It is shown as a whole sentence.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct FacetError {
    facet: Facet,
    message: String,
    help: Option<String>,
    severity: Severity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Forgivable,
    Incorrect,
    Limit,
}

impl FacetError {
    pub(crate) fn new(facet: Facet, message: impl fmt::Display) -> Self {
        Self {
            facet,
            message: message.to_string(),
            help: None,
            severity: Severity::Incorrect,
        }
    }

    pub(crate) fn with_help(self, help: Option<String>) -> Self {
        Self { help, ..self }
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    /// The facet to point at. It is always one of those that the restriction was given.
    pub fn facet(&self) -> Facet {
        self.facet
    }

    /// A hint at how to mend the facet, where there is one.
    pub fn help(&self) -> Option<String> {
        self.help.clone()
    }

    /// Whether [`Restriction::lenient`](crate::Restriction::lenient) would accept the facet.
    pub fn is_forgivable(&self) -> bool {
        self.severity == Severity::Forgivable
    }

    /// Whether the facet may be correct, but is beyond a limit.
    pub fn is_limit(&self) -> bool {
        self.severity == Severity::Limit
    }
}

/// The item type of a list has a list in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the item type of a list cannot be a list, or a union with a list among its members")]
pub struct ListError;
