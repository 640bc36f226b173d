//! Is every document that is valid under one schema valid under another?

mod finding;
mod sides;

use std::sync::Arc;

use hedgerow_grammar::Grammar;
use hedgerow_xml::{Diagnostic, Limits, Result};

pub use self::finding::{Evidence, Finding, Kind};

/// Which schema's documents are asked about.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Direction {
    /// Is every old document valid under the new schema?
    #[default]
    Backward,
    /// Is every new document valid under the old schema?
    Forward,
}

/// How to compare.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Which way.
    pub direction: Direction,
    /// Only documents with this root: `{namespace}local`, or as [`Grammar::root`] has it.
    pub root: Option<String>,
    /// Old namespaces, each with the new one that it is to be taken for.
    pub namespaces: Vec<(String, String)>,
    /// Kinds to leave out. For a technicality, the documents that need it are left out.
    pub ignored: Vec<Kind>,
    /// The budget, and the limits for validating witnesses.
    pub limits: Limits,
}

/// The answer. With no findings it is a proof, for the documents that are not ignored.
#[derive(Clone, Debug, Default)]
pub struct Comparison {
    /// Those that ordinary documents meet come first, then the technical, then the undecided.
    pub findings: Vec<Finding>,
    /// What was assumed, such as how a DTD was read with namespaces.
    pub notes: Vec<Diagnostic>,
}

/// Compares two schemas. Fails if the options do not fit them.
pub fn compare(old: &Arc<Grammar>, new: &Arc<Grammar>, options: &Options) -> Result<Comparison> {
    let _ = (old, new, options);
    Err(Diagnostic::error(
        hedgerow_xml::Code::Unsupported,
        "schemas cannot be compared yet",
    )
    .into())
}
