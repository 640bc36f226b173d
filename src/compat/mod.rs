//! Proves that a change to a schema is safe, or shows the documents that it breaks.
//!
//! ```
//! use hedgerow::compat::{Comparison, Verdict};
//! use hedgerow::{Input, Schema};
//!
//! let old = Schema::load(Input::bytes("element stock { attribute unit { text }? }"))?;
//! let new = Schema::load(Input::bytes("element stock { attribute unit { text } }"))?;
//!
//! let report = Comparison::new(&old, &new).run()?;
//! assert_eq!(report.verdict(), Verdict::Breaking);
//! let witness = report.findings()[0].witness().expect("it is small");
//! assert!(old.validate(Input::bytes(witness.text())).is_valid());
//! assert!(!new.validate(Input::bytes(witness.text())).is_valid());
//!
//! assert!(Comparison::new(&new, &old).run()?.is_proof());
//! # Ok::<(), hedgerow::Error>(())
//! ```

mod baseline;
mod finding;
mod queries;
mod report;

use std::collections::BTreeSet;
use std::fmt;

use hedgerow_analysis::compat as analysis;
use hedgerow_xml as xml;

pub use self::baseline::Baseline;
pub use self::finding::{Finding, Kind, Witness};
pub use self::report::{Report, Verdict};
use crate::query::Query;
use crate::{Diagnostic, Error, Schema, root};

/// Whose documents are asked about. It displays as its name in lower case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Direction {
    /// Do old documents stay valid under the new schema?
    #[default]
    Backward,
    /// Do readers that have the old schema accept new documents?
    Forward,
    /// Both questions. Each finding answers one of them.
    Both,
}

impl Direction {
    /// The single directions that it stands for.
    fn each(self) -> &'static [Self] {
        match self {
            Self::Backward => &[Self::Backward],
            Self::Forward => &[Self::Forward],
            Self::Both => &[Self::Backward, Self::Forward],
        }
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Backward => "backward",
            Self::Forward => "forward",
            Self::Both => "both",
        })
    }
}

/// Two versions of a schema, in any two languages, and how to compare them.
///
/// ```
/// use hedgerow::compat::{Comparison, Direction};
/// use hedgerow::{Input, Schema};
///
/// let old = Schema::load(Input::bytes("default namespace = 'urn:v1' element note { text }"))?;
/// let new = Schema::load(Input::bytes("default namespace = 'urn:v2' element note { text }"))?;
/// let comparison = Comparison::new(&old, &new)
///     .root("note")
///     .direction(Direction::Both)
///     .map_namespace("urn:v1", "urn:v2");
/// assert!(comparison.run()?.is_proof());
/// # Ok::<(), hedgerow::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Comparison {
    old: Schema,
    new: Schema,
    root: Option<String>,
    direction: Direction,
    namespaces: Vec<(String, String)>,
    ignored: BTreeSet<Kind>,
    queries: Vec<Query>,
    baseline: Baseline,
}

impl Comparison {
    /// Asks whether every document that is valid under `old` is valid under `new`. The limits,
    /// [`Limit::SearchSteps`](crate::Limit::SearchSteps) among them, are those that `new` was
    /// loaded with.
    pub fn new(old: &Schema, new: &Schema) -> Self {
        Self {
            old: old.clone(),
            new: new.clone(),
            root: None,
            direction: Direction::default(),
            namespaces: Vec::new(),
            ignored: BTreeSet::new(),
            queries: Vec::new(),
            baseline: Baseline::default(),
        }
    }

    /// Asks only about documents with this root element. `name` is `{namespace}local`,
    /// `prefix:local` with a prefix that either schema binds, or a local name that only one
    /// namespace has.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// Sets the direction, which is [`Direction::Backward`] by default.
    pub fn direction(self, direction: Direction) -> Self {
        Self { direction, ..self }
    }

    /// Takes names in the old schema's namespace `old` to be those in the new schema's `new`. The
    /// empty string stands for no namespace.
    pub fn map_namespace(mut self, old: impl Into<String>, new: impl Into<String>) -> Self {
        self.namespaces.push((old.into(), new.into()));
        self
    }

    /// Leaves out the findings of one kind. For a [technical](Kind::is_technical) kind it leaves
    /// out the documents that need the technicality, so other breaks are still found. An undecided
    /// finding is never left out.
    pub fn ignore(mut self, kind: Kind) -> Self {
        self.ignored.insert(kind);
        self
    }

    /// Also asks whether a query that could match never can. A prefix that its builder has not
    /// bound means what the old schema says, or else the new, and `_` stands for the namespace of
    /// the old roots.
    pub fn query(mut self, query: &Query) -> Self {
        self.queries.push(query.clone());
        self
    }

    /// Sets the findings that are known and accepted. They do not count towards the verdict.
    pub fn baseline(self, baseline: Baseline) -> Self {
        Self { baseline, ..self }
    }

    /// Compares the schemas.
    ///
    /// # Errors
    ///
    /// If the root or the namespaces do not fit the schemas, or a query cannot be
    /// [asked about](crate::prove::Prover::satisfiable).
    pub fn run(&self) -> Result<Report, Error> {
        let (mut found, mut notes) = self.dead_queries().map_err(Error::new)?;
        found.retain(|it| it.verdict() == Verdict::Undecided || !self.ignored.contains(&it.kind()));
        for &direction in self.direction.each() {
            let answer = self.ask(direction).map_err(Error::new)?;
            let findings = answer.findings.into_iter();
            found.extend(findings.map(|finding| Finding::new(finding, direction)));
            for note in answer.notes.into_iter().map(Diagnostic::new) {
                if notes.iter().all(|it| it.message() != note.message()) {
                    notes.push(note);
                }
            }
        }
        found.sort_by_key(|it| {
            let is_open = it.verdict() == Verdict::Undecided;
            (it.direction(), is_open, it.kind().is_technical())
        });
        notes.extend(self.baseline.stale(&found, self.direction, &self.ignored));
        let (accepted, findings) = found.into_iter().partition(|it| self.baseline.accepts(it));
        Ok(Report {
            findings,
            accepted,
            notes,
            is_whole: self.ignored.is_empty(),
        })
    }

    fn ask(&self, direction: Direction) -> xml::Result<analysis::Comparison> {
        let (old, new) = (&*self.old.0.pool, &*self.new.0.pool);
        let (direction, pools) = match direction {
            Direction::Forward => (analysis::Direction::Forward, [new, old]),
            _ => (analysis::Direction::Backward, [old, new]),
        };
        let root = self.root.as_ref().map(|name| root::spell_out(name, &pools));
        let options = analysis::Options {
            direction,
            root: root.transpose()?,
            namespaces: self.namespaces.clone(),
            ignored: self.ignored.iter().map(|kind| kind.0).collect(),
            limits: self.new.0.settings.limits,
        };
        analysis::compare(old.grammar(), new.grammar(), &options)
    }
}
