//! What one question may cost, and why work on it stops.

use std::fmt;

use hedgerow_automata::{Spent, Steps};
use hedgerow_xml::{Code, Diagnostic, Limits, Severity};

/// The result of work on automata.
pub type Result<T> = std::result::Result<T, Stop>;

/// Why there is no result.
#[derive(Debug)]
pub enum Stop {
    /// The steps have run out.
    Spent,
    /// Anything else.
    Fault(Box<Diagnostic>),
}

impl From<Spent> for Stop {
    fn from(_: Spent) -> Self {
        Self::Spent
    }
}

impl From<Diagnostic> for Stop {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(fault.into())
    }
}

/// The budget of one question, and the remarks that are made on the way.
#[derive(Debug)]
pub struct Work {
    /// The limits.
    pub limits: Limits,
    /// Notes and warnings.
    pub remarks: Vec<Diagnostic>,
    pub(crate) steps: Steps,
    /// In a tree that is shown.
    pub(crate) most_nodes: u64,
}

impl Work {
    /// A fresh budget. A tree that it shows has about `sample_size` bytes at most.
    pub fn new(limits: Limits, sample_size: usize) -> Self {
        Self {
            steps: Steps(limits.automaton_steps),
            limits,
            remarks: Vec::new(),
            most_nodes: sample_size as u64 / 10,
        }
    }

    /// What to tell the user of a stop.
    pub fn explain(&self, stop: Stop) -> Box<Diagnostic> {
        let Stop::Fault(fault) = stop else {
            let limit = self.limits.automaton_steps;
            let message = format!("this takes more than the limit of {limit} steps");
            let error = Diagnostic::error(Code::Limit, message);
            return error
                .with_help("raise it with --max-automaton-steps")
                .into();
        };
        fault
    }

    /// Says how trees are taken as terms.
    pub(crate) fn note(&mut self, message: impl fmt::Display) {
        let note = Diagnostic::error(Code::TreeEncoding, message).with_severity(Severity::Note);
        if !self.remarks.contains(&note) {
            self.remarks.push(note);
        }
    }
}

/// The error for what cannot be done with an automaton of this kind.
pub(crate) fn undecided(message: impl fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::Undecided, message)
}

/// The error for a request that makes no sense.
pub(crate) fn unsupported(message: impl fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::Unsupported, message)
}
