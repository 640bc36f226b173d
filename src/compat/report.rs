//! How findings add up to an answer.

use std::fmt;

use super::{Baseline, Finding};
use crate::Diagnostic;

/// The answer about two schemas. Verdicts are ordered by precedence: that of several findings
/// together is their maximum. One displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[must_use]
pub enum Verdict {
    /// Nothing breaks, apart from what is ignored or accepted.
    Compatible,
    /// No break was shown, but something could not be proved safe.
    Undecided,
    /// Some document is valid under one schema and not under the other.
    Breaking,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Compatible => "compatible",
            Self::Undecided => "undecided",
            Self::Breaking => "breaking",
        })
    }
}

/// All that a [`Comparison`](super::Comparison) found.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(super) findings: Vec<Finding>,
    pub(super) accepted: Vec<Finding>,
    pub(super) notes: Vec<Diagnostic>,
    /// Whether no kind was ignored.
    pub(super) is_whole: bool,
}

impl Report {
    /// The gravest verdict among the [findings](Self::findings).
    pub fn verdict(&self) -> Verdict {
        let verdicts = self.findings.iter().map(Finding::verdict);
        verdicts.max().unwrap_or(Verdict::Compatible)
    }

    /// Whether it proves that no document breaks: nothing was found, accepted or ignored.
    pub fn is_proof(&self) -> bool {
        self.is_whole && self.findings.is_empty() && self.accepted.is_empty()
    }

    /// The findings that count, backward before forward. In each direction those that ordinary
    /// documents meet come first, then the technical, then the undecided.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The findings that the baseline accepts.
    pub fn accepted(&self) -> &[Finding] {
        &self.accepted
    }

    /// Notes on what was assumed, and on entries of the baseline that match nothing.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// A baseline that accepts all that was found, but for a search that ran out of steps.
    pub fn to_baseline(&self) -> Baseline {
        Baseline::of(self.findings.iter().chain(&self.accepted))
    }
}
