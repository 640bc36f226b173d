//! Makes valid documents from a schema: a smallest one, or varied ones that together cover it.
//!
//! ```
//! use hedgerow::sample::Sampler;
//! use hedgerow::{Input, Schema};
//!
//! let text = "element stock { attribute count { xsd:int }, (element bin { text } | element shelf { text }) }";
//! let schema = Schema::load(Input::bytes(text))?;
//!
//! let mut samples = Sampler::new(&schema).count(2).seed(7).run()?;
//! for sample in &mut samples {
//!     assert!(schema.validate(Input::bytes(sample.text())).is_valid());
//! }
//! assert!(samples.coverage().is_some_and(|coverage| coverage.is_complete()));
//! # Ok::<(), hedgerow::Error>(())
//! ```

use std::fmt;
use std::iter::FusedIterator;
use std::sync::Arc;

use hedgerow_analysis::sample as analysis;
use hedgerow_xml as xml;

use crate::{Diagnostic, Error, Schema, root};

/// A schema, and which of its documents to make.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sampler {
    schema: Schema,
    root: Option<String>,
    count: Option<usize>,
    seed: Option<u64>,
}

impl Sampler {
    /// Asks for one smallest document. The limits are those that the schema was loaded with.
    pub fn new(schema: &Schema) -> Self {
        Self {
            schema: schema.clone(),
            root: None,
            count: None,
            seed: None,
        }
    }

    /// Sets the root element. `name` is `{namespace}local`, `prefix:local` with a prefix that the
    /// schema binds, or a local name that only one namespace has.
    ///
    /// By default, the roots under an XSD or a DTD are the elements that no other contains.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// Asks for so many varied documents, which together cover the schema if so many can.
    pub fn count(mut self, count: usize) -> Self {
        self.count = Some(count);
        self
    }

    /// Asks for varied documents, by default one, and sets their seed, which is otherwise zero.
    /// One version of Hedgerow gives the same documents for the same seed and count on any machine.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Starts to make the documents.
    ///
    /// # Errors
    ///
    /// With [`Verdict::Invalid`](crate::Verdict::Invalid) if there is no valid document,
    /// [`Verdict::Undecided`](crate::Verdict::Undecided) if there may be one but none can be made,
    /// and [`Verdict::Unchecked`](crate::Verdict::Unchecked) if the schema has no such root.
    pub fn run(&self) -> Result<Samples, Error> {
        self.start().map_err(Error::new)
    }

    fn start(&self) -> xml::Result<Samples> {
        let schema = &*self.schema.0;
        let root = self
            .root
            .as_ref()
            .map(|it| root::spell_out(it, &[&schema.pool]));
        let resolver = Arc::clone(&schema.settings.resolver);
        let options = analysis::Options {
            root: root.transpose()?,
            file: schema.sources[0].origin().name().to_string(),
            dtd: schema.external_subset.clone().map(|dtd| (dtd, resolver)),
            limits: schema.settings.limits,
            most_bytes: schema.settings.sample_size,
        };
        let grammar = schema.pool.grammar();
        let (source, note) = if self.count.is_none() && self.seed.is_none() {
            let (text, note) = analysis::smallest(grammar, &options)?;
            (Source::Smallest(Some(text)), note)
        } else {
            let (count, seed) = (self.count.unwrap_or(1), self.seed.unwrap_or(0));
            let mut varied = analysis::Varied::new(grammar, &options, count, seed)?;
            let note = varied.note.take();
            (Source::Varied(Box::new(varied)), note)
        };
        let notes = note.into_iter().map(Diagnostic::new).collect();
        Ok(Samples { source, notes })
    }
}

/// The documents of a [`Sampler`]. Each is made, and validated, when it is asked for.
#[must_use]
pub struct Samples {
    source: Source,
    notes: Vec<Diagnostic>,
}

enum Source {
    Smallest(Option<String>),
    Varied(Box<analysis::Varied>),
}

impl Samples {
    /// Notes on what was assumed, such as the root.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.notes
    }

    /// What the varied documents so far cover. A smallest document has no such count.
    pub fn coverage(&self) -> Option<Coverage> {
        match &self.source {
            Source::Smallest(_) => None,
            Source::Varied(varied) => Some(Coverage(varied.coverage())),
        }
    }
}

impl Iterator for Samples {
    type Item = Sample;

    fn next(&mut self) -> Option<Sample> {
        match &mut self.source {
            Source::Smallest(text) => text.take().map(Sample),
            Source::Varied(varied) => varied.next().map(Sample),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        match &self.source {
            Source::Smallest(text) => text.iter().size_hint(),
            Source::Varied(varied) => varied.size_hint(),
        }
    }
}

impl ExactSizeIterator for Samples {}

impl FusedIterator for Samples {}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Samples")
            .field("left", &self.len())
            .finish_non_exhaustive()
    }
}

/// A valid document. It displays as its text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample(String);

impl Sample {
    /// The whole document, with an XML declaration and no DOCTYPE.
    pub fn text(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// How many of a schema's element and attribute declarations some documents use.
#[derive(Clone, Debug)]
pub struct Coverage(analysis::Coverage);

impl Coverage {
    /// The declarations that the documents use.
    pub fn covered(&self) -> usize {
        self.0.covered()
    }

    /// The declarations that documents with these roots can use, IDs and keys aside.
    pub fn reachable(&self) -> usize {
        self.0.reachable()
    }

    /// Whether none is left.
    pub fn is_complete(&self) -> bool {
        self.covered() == self.reachable()
    }

    /// A note that gives the counts, and names what is left and why.
    pub fn to_diagnostic(&self) -> Diagnostic {
        Diagnostic::new(self.0.note())
    }
}
