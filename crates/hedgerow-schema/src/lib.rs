//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! The front ends. Each reads one schema language, checks that language's rules, and builds a
//! [`Grammar`]. None knows how validation runs. [`write`](mod@write) goes the other way.

mod determinism;
pub mod drafting;
pub mod dtd;
pub mod language;
pub mod relaxng;
mod report;
pub mod write;
pub mod xsd;

use hedgerow_grammar::Grammar;
use hedgerow_xml::Diagnostic;

/// What came of reading a schema.
#[derive(Debug)]
pub struct Loaded {
    /// The grammar, unless an error prevented it.
    pub grammar: Option<Grammar>,
    /// Every error, warning and note. Any error makes the schema incorrect.
    pub diagnostics: Vec<Diagnostic>,
}

impl From<Box<Diagnostic>> for Loaded {
    fn from(error: Box<Diagnostic>) -> Self {
        Self {
            grammar: None,
            diagnostics: vec![*error],
        }
    }
}
