//! Learns a schema from documents.
//!
//! An [`Observer`] counts what elements hold, apart for each name under each name of parent. All
//! that it keeps are sums, unions and extremes, so the order of documents does not matter, nor how
//! they are shared among observers. [`learn`] pools those counts, merges the types that they do not
//! tell apart, and finds an expression for each. Every step only ever allows more.

mod content;
mod drafter;
mod entities;
mod evidence;
mod likeness;
mod literal;
mod observer;
mod profile;
#[cfg(test)]
mod tests;
mod values;
mod vocabulary;
mod xsd;

use hedgerow_grammar::draft::Draft;
use hedgerow_xml::{Code, Diagnostic, Result};

use self::evidence::Evidence;
pub use self::observer::Observer;

/// The language that a schema is learnt for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// Any part of a content model may be a shuffle, and `xsi:` attributes are like any others.
    RelaxNg,
    /// Only a whole content model may be a shuffle, and `xsi:type` and `xsi:nil` have a meaning.
    Xsd,
    /// Names are as written, each has one type, and namespace declarations are attributes.
    Dtd,
}

/// What is asked of inference.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The language of the result.
    pub target: Target,
    /// The most values in an enumeration.
    pub max_enumeration: u8,
    /// The most names of children and attributes, summed over the kinds of element.
    pub most_names: usize,
}

impl Options {
    fn too_many_names(self) -> Diagnostic {
        let message = format!(
            "the names of children and attributes pass the limit of {}",
            self.most_names
        );
        Diagnostic::error(Code::Limit, message).with_help("raise it with --max-names")
    }
}

/// A schema that accepts all that was observed.
#[derive(Debug)]
pub struct Learnt {
    /// It says nothing that its target cannot.
    pub draft: Draft,
    /// Where it is looser than one would expect, and why.
    pub notes: Vec<Diagnostic>,
}

/// Learns from observers that have each read only whole documents, one or more in all. Fails if
/// together they have seen too many names.
pub fn learn(observers: Vec<Observer>, options: Options) -> Result<Learnt> {
    let mut evidence = Evidence::pool(observers, options);
    let names = evidence
        .each()
        .map(|(_, it)| it.children.len() + it.attributes.len());
    if names.sum::<usize>() > options.most_names {
        return Err(options.too_many_names().into());
    }
    let recursive = likeness::recursive_names(&evidence);
    if options.target == Target::Xsd {
        xsd::conform(&mut evidence);
    }
    likeness::merge_alike(&mut evidence, &recursive);
    Ok(drafter::draft(&evidence))
}
