//! How a converted schema compares with its source.

use std::fmt;

use crate::compat::{self, Direction, Finding, Kind};
use crate::{Diagnostic, WrittenSchema};

/// How the result's documents compare with the source's. Verdicts are ordered from best to worst.
/// One displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[must_use]
pub enum Verdict {
    /// They are proved to be the same, [technicalities](Report::technicalities) aside.
    Equivalent,
    /// The result is proved to accept all that the source does, and it accepts more.
    Widened,
    /// The result may accept too much or too little: something was neither proved nor shown.
    Undecided,
    /// The result rejects some document that the source accepts. It may also accept more.
    Narrowed,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Equivalent => "equivalent",
            Self::Widened => "widened",
            Self::Undecided => "undecided",
            Self::Narrowed => "narrowed",
        })
    }
}

/// All that a [`Conversion`](super::Conversion) made and found.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(super) written: WrittenSchema,
    pub(super) findings: Vec<Finding>,
    pub(super) technicalities: Vec<Kind>,
    pub(super) notes: Vec<Diagnostic>,
    /// Whether the source itself allows more than was asked for.
    pub(super) is_known_wider: bool,
}

impl Report {
    /// Adds the ways in which the source itself falls short of what was asked for.
    pub(crate) fn add(
        &mut self,
        findings: Vec<Finding>,
        approximations: Vec<Diagnostic>,
        notes: Vec<Diagnostic>,
    ) {
        self.findings.extend(findings);
        self.findings.sort_by_key(Finding::direction);
        self.is_known_wider |= !approximations.is_empty();
        self.written.approximations.extend(approximations);
        self.notes.extend(notes);
    }

    /// The new schema. There is one whatever the verdict.
    pub fn written(&self) -> &WrittenSchema {
        &self.written
    }

    /// The answer.
    pub fn verdict(&self) -> Verdict {
        let gravest = |direction| {
            let findings = self
                .findings
                .iter()
                .filter(|it| it.direction() == direction);
            findings.map(Finding::verdict).max()
        };
        match (gravest(Direction::Backward), gravest(Direction::Forward)) {
            (None, None) if self.is_known_wider => Verdict::Widened,
            (None, None) => Verdict::Equivalent,
            (Some(compat::Verdict::Breaking), _) => Verdict::Narrowed,
            (None, Some(compat::Verdict::Breaking)) => Verdict::Widened,
            _ => Verdict::Undecided,
        }
    }

    /// The differences, with the source as the old schema and the result as the new. So
    /// [backward](Direction::Backward) ones are documents that are lost, and come first.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// The kinds of difference that the verdict leaves aside.
    pub fn technicalities(&self) -> &[Kind] {
        &self.technicalities
    }

    /// Notes on the technicalities and on what was assumed, and warnings of what was left out.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.notes
    }
}
