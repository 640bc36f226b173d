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

use std::sync::Arc;

use hedgerow_grammar::Grammar;
use hedgerow_grammar::draft::Draft;
use hedgerow_xml::{Diagnostic, DtdCache, Limits, Resolver, Result, Source};

use self::language::Language;
use self::relaxng::Syntax;
pub use self::report::{constant_error, facet_error, suggest};

/// How the files of a schema are found and read.
#[derive(Clone, Copy, Debug)]
pub struct Environment<'a> {
    /// What opens them.
    pub resolver: &'a Resolver,
    /// What they may cost.
    pub limits: &'a Limits,
    /// Whether harmless faults of XSD are only warnings.
    pub lenient: bool,
}

/// Reads a DTD, a RELAX NG schema or a set of XSDs, and builds its grammar. There must be a source.
pub fn load(
    language: Language,
    sources: &[Arc<Source>],
    environment: Environment<'_>,
) -> Result<Loaded> {
    let Environment {
        resolver,
        limits,
        lenient,
    } = environment;
    let first = Arc::clone(&sources[0]);
    Ok(match language {
        Language::Xsd => xsd::load(sources.to_vec(), xsd::Options { lenient }, resolver, limits),
        Language::RelaxNg => relaxng::load(first, Syntax::Xml, resolver, limits),
        Language::RelaxNgCompact => relaxng::load(first, Syntax::Compact, resolver, limits),
        Language::Dtd => {
            let parsed = DtdCache::default().parse(&first, resolver, limits)?;
            let mut loaded = dtd::lower(&parsed);
            loaded.diagnostics.splice(..0, parsed.notes.iter().cloned());
            loaded
        }
        _ => return Err(language.refusal(first.origin().name()).into()),
    })
}

/// Reads such a schema again, as its author wrote it.
pub fn draft(
    language: Language,
    sources: &[Arc<Source>],
    environment: Environment<'_>,
) -> Result<Draft> {
    let Environment {
        resolver,
        limits,
        lenient,
    } = environment;
    let first = Arc::clone(&sources[0]);
    match language {
        Language::Xsd => xsd::draft(sources, xsd::Options { lenient }, resolver, limits),
        Language::RelaxNg => relaxng::draft(first, Syntax::Xml, resolver, limits),
        Language::RelaxNgCompact => relaxng::draft(first, Syntax::Compact, resolver, limits),
        Language::Dtd => dtd::draft(first, resolver, limits),
        _ => Err(language.refusal(first.origin().name()).into()),
    }
}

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
