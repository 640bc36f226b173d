//! RELAX NG, in its XML and compact syntaxes.
//!
//! | step | module | result |
//! | --- | --- | --- |
//! | parse each file once | `files`, `xml`, `compact` | a syntax `tree` for each |
//! | join the files, resolve names (§4.1–4.18) | `expand`, `datatype` | patterns and definitions |
//! | follow references, drop dead parts (§4.19–4.21) | `simplify` | a graph of patterns |
//! | check the restrictions (§7) | `restriction`, `overlap`, `ids` | diagnostics |
//! | build the grammar | `lower`, `values` | a [`Grammar`] |
//!
//! A definition is never copied to where it is used, so each step visits it once. A faulty part
//! becomes a placeholder that no later step objects to, so one run finds many faults.
//!
//! Section numbers (§) are those of the OASIS *RELAX NG Specification* (2001).

mod compact;
mod datatype;
mod draft;
mod expand;
mod files;
mod ids;
mod letters;
mod lower;
mod notes;
mod outline;
mod overlap;
mod pattern;
mod restriction;
mod simplify;
mod tree;
mod values;
mod xml;

use std::sync::Arc;

use hedgerow_grammar::Grammar;
use hedgerow_grammar::draft::Draft;
use hedgerow_xml::{Limits, Resolver, Result, Source};

pub(crate) use self::compact::KEYWORDS;
pub(crate) use self::datatype::XSD as XSD_LIBRARY;
use self::letters::Letters;
use self::notes::Detail;
pub(crate) use self::tree::Operator;
use crate::Loaded;
use crate::report::Report;

/// The namespace of the XML syntax.
pub const NAMESPACE: &str = "http://relaxng.org/ns/structure/1.0";

/// The namespace of `a:documentation`.
pub(crate) const ANNOTATIONS: &str = "http://relaxng.org/ns/compatibility/annotations/1.0";

/// The namespace that §4.16 keeps from attributes. It does lack the final slash.
const XMLNS: &str = "http://www.w3.org/2000/xmlns";

/// How a schema is written. The files that it refers to are written the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    /// As in `.rng` files.
    Xml,
    /// As in `.rnc` files.
    Compact,
}

/// Reads a schema and the files that it refers to, checks it, and builds its grammar.
pub fn load(source: Arc<Source>, syntax: Syntax, resolver: &Resolver, limits: &Limits) -> Loaded {
    let mut report = Report::new(limits);
    let mut prefixes = Vec::new();
    let files = files::read(source, syntax, Detail::Documentation, resolver, &mut report);
    let result = files.and_then(|files| {
        prefixes.clone_from(&files[files.main].prefixes);
        compile(&files, &mut report)
    });
    let (grammar, diagnostics) = report.finish(result);
    Loaded {
        grammar: grammar.flatten().map(|it| it.with_prefixes(prefixes)),
        diagnostics,
    }
}

/// Reads a correct schema again, as its author wrote it. Comments count as documentation.
pub fn draft(
    source: Arc<Source>,
    syntax: Syntax,
    resolver: &Resolver,
    limits: &Limits,
) -> Result<Draft> {
    read_again(source, syntax, Detail::Comments, resolver, limits)
}

/// As [`draft()`], with its comments as they are, and its divisions and foreign markup, to be written as RELAX NG.
pub fn transcript(
    source: Arc<Source>,
    syntax: Syntax,
    resolver: &Resolver,
    limits: &Limits,
) -> Result<Draft> {
    read_again(source, syntax, Detail::Everything, resolver, limits)
}

fn read_again(
    source: Arc<Source>,
    syntax: Syntax,
    detail: Detail,
    resolver: &Resolver,
    limits: &Limits,
) -> Result<Draft> {
    let mut report = Report::new(limits);
    let files = files::read(source, syntax, detail, resolver, &mut report)?;
    let expanded = expand::expand(&files, &mut report)?;
    report.into_result()?;
    draft::draft(&files, &expanded, detail, limits)
}

fn compile(files: &tree::Files, report: &mut Report) -> Result<Option<Grammar>> {
    let expanded = expand::expand(files, report)?;
    let schema = simplify::simplify(expanded, &[], report)?;
    let mut letters = Letters::of(&schema);
    restriction::check(&schema, report);
    overlap::check(&schema, &mut letters, report);
    if report.has_errors() {
        return Ok(None);
    }
    let conflict = ids::conflict(&schema, &mut letters);
    let grammar = lower::lower(&schema, conflict.is_none());
    conflict.into_iter().for_each(|warning| report.add(warning));
    Ok(Some(grammar))
}
