//! Valid documents of a schema: a smallest one, or varied ones that together cover it.
//!
//! The `scope` is a `graph` of all that documents with the chosen `roots` can hold. A `plan` packs
//! its declarations into `outline`s and shares those out. The `author` completes each share by
//! chance, and the `press` mends its IDs and keys, writes it and validates it.

mod author;
mod coverage;
mod dice;
mod graph;
mod outline;
mod plan;
mod press;
mod roots;
mod scope;
mod series;
mod shape;
mod value;

use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, Grammar};
use hedgerow_xml::phrase::{all_of, quoted};
use hedgerow_xml::{Code, Diagnostic, Limits, Resolver, Result, Severity, Source};

pub use self::coverage::Coverage;
use self::dice::Dice;
use self::press::Press;
pub(crate) use self::roots::likely_roots;
use self::scope::Scope;
use self::series::Series;
pub(crate) use self::value::Splicer;

/// The bytes that a unit of size counts as. In the model, an element is two units.
const UNIT: u64 = 5;

/// What is asked for.
#[derive(Clone, Debug)]
pub struct Options {
    /// The name of the root, as [`Grammar::root`] takes it.
    pub root: Option<String>,
    /// The name of the schema's first file, whose elements are the likeliest roots.
    pub file: String,
    /// The text of a DTD, for its default attributes, and what reads the files that it names.
    pub dtd: Option<(Arc<Source>, Arc<Resolver>)>,
    /// The limits on searching and on validating.
    pub limits: Limits,
    /// The most bytes in a document.
    pub most_bytes: usize,
}

/// A smallest valid document, with a note on its root if that had to be chosen.
pub fn smallest(grammar: &Arc<Grammar>, options: &Options) -> Result<(String, Option<Diagnostic>)> {
    let mut press = Press::new(Scope::new(grammar, options)?, options);
    let print = press.smallest()?;
    Ok((print.text, root_note(&[&print.root], press.scope.choices)))
}

/// Valid documents that are made as they are asked for.
pub struct Varied {
    series: Series,
    /// A note on the roots, if they had to be chosen.
    pub note: Option<Diagnostic>,
}

impl Varied {
    /// Fails if not even one document can be made.
    pub fn new(grammar: &Arc<Grammar>, options: &Options, count: usize, seed: u64) -> Result<Self> {
        let mut press = Press::new(Scope::new(grammar, options)?, options);
        let smallest = press.smallest()?;
        press.dice = Dice::new(seed);
        let roots = roots::names(grammar, &press.scope.roots);
        let mut note = root_note(&roots, press.scope.choices);
        let leftovers = roots::names(grammar, &press.scope.leftovers);
        if let Some(note) = note.as_mut().filter(|_| !leftovers.is_empty()) {
            let names = list(&leftovers);
            note.help.push(format!(
                "only --root reaches {names}, which no element contains"
            ));
        }
        Ok(Self {
            note,
            series: Series::new(press, smallest, count, options.limits.search_steps),
        })
    }

    /// What the documents so far cover.
    pub fn coverage(&self) -> Coverage {
        self.series.coverage()
    }
}

impl Iterator for Varied {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        self.series.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.series.left(), Some(self.series.left()))
    }
}

/// Says which roots were chosen, if the schema allows others.
fn root_note(chosen: &[&ExpandedName], allowed: usize) -> Option<Diagnostic> {
    let subject = if chosen.len() == 1 {
        "root is"
    } else {
        "roots are"
    };
    let message = format!(
        "the {subject} {}, of {allowed} that the schema allows",
        list(chosen)
    );
    let note = Diagnostic::error(Code::Root, message).with_severity(Severity::Note);
    (chosen.len() < allowed).then(|| note.with_help("choose another with --root"))
}

fn list(names: &[&ExpandedName]) -> String {
    all_of(&Vec::from_iter(names.iter().map(|it| quoted(&it.local))))
}
