//! W3C XML Schema 1.0.
//!
//! | step | module | result |
//! | --- | --- | --- |
//! | hold each file to the schema for schemas | `syntax` | a document for each |
//! | follow includes, imports and redefinitions | `compose` | the top-level definitions |
//! | resolve references, and derive types | `resolve` | the `component`s |
//! | check what is stated on components | `rules` | diagnostics |
//! | build the grammar | `lower` | a grammar |
//!
//! The first three steps go on after a fault, so that one run finds many. The last two need whole
//! components. "Structures" is *XML Schema Part 1: Structures*, second edition.

mod admission;
mod component;
mod compose;
mod constraint;
mod derivation;
mod draft;
mod emptiable;
mod lower;
mod resolve;
mod rules;
mod syntax;
mod wildcard;

use std::sync::Arc;

use hedgerow_grammar::draft::Draft;
use hedgerow_xml::{Limits, Resolver, Result, Source};

pub(crate) use self::component::XSD_NAMESPACE as NAMESPACE;
use crate::Loaded;
use crate::report::Report;

/// How a schema is read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Whether faults that leave no doubt about what is meant are only warnings.
    pub lenient: bool,
}

/// Reads these documents and those that they name as one schema, checks it, and builds its grammar.
pub fn load(
    sources: Vec<Arc<Source>>,
    options: Options,
    resolver: &Resolver,
    limits: &Limits,
) -> Loaded {
    let mut report = Report::new(limits);
    report.lenient = options.lenient;
    let composition = compose::compose(&sources, resolver, &mut report);
    let (prefixes, other_prefixes) = (composition.prefixes(), composition.other_prefixes());
    let target_namespace = composition.parts.first().map(|it| it.namespace.to_string());
    let components = resolve::resolve(&composition, &mut report);
    drop(composition);
    if !report.has_errors() {
        rules::check(&components, &mut report);
    }
    let (components, diagnostics) = report.finish(Ok(components));
    Loaded {
        grammar: components.as_ref().map(|components| {
            let mut grammar = lower::grammar(components).with_prefixes(prefixes);
            grammar.other_prefixes = other_prefixes;
            grammar.target_namespace = target_namespace;
            grammar
        }),
        diagnostics,
    }
}

/// Reads a correct schema again, as its author wrote it.
pub fn draft(
    sources: &[Arc<Source>],
    options: Options,
    resolver: &Resolver,
    limits: &Limits,
) -> Result<Draft> {
    let mut report = Report::new(limits);
    report.lenient = options.lenient;
    report.keeps_documentation = true;
    let composition = compose::compose(sources, resolver, &mut report);
    let components = resolve::resolve(&composition, &mut report);
    report.into_result()?;
    Ok(draft::draft(&composition, &components))
}
