//! Tree automata themselves: ranked ones in the Timbuk format, alternating ones, and walkers.
//!
//! ```
//! use hedgerow::Input;
//! use hedgerow::automata::{Automaton, Tree};
//!
//! let load = |rules: &str| {
//!     let text = format!("Ops s:1 z:0 Automaton A States Final States even Transitions {rules}");
//!     Automaton::load(Input::bytes(text))
//! };
//! let even = load("z -> even  s(even) -> odd  s(odd) -> even")?;
//! let all = load("z -> even  s(even) -> even")?;
//!
//! let run = even.run(&Tree::load(Input::bytes("s(s(z))"))?)?;
//! assert_eq!(run.to_term().unwrap(), "s:even(s:odd(z:even))");
//!
//! assert!(even.is_included_in(&all)?.is_yes());
//! assert_eq!(all.is_included_in(&even)?.witness().unwrap().to_string(), "s(z)");
//! # Ok::<(), hedgerow::Error>(())
//! ```
//!
//! Each operation has [a budget](crate::Limit::AutomatonSteps) of its own. An [`Error`] whose
//! verdict is [undecided](crate::Verdict::Undecided) says that this ran out, or that the question is
//! about all trees and the automaton is a walker with pebbles or registers.

mod answer;
mod export;
mod run;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use hedgerow_toolbox::{self as toolbox, Layout, Work};

pub use self::answer::Answer;
pub use self::export::Export;
pub use self::run::{Run, Selection, Tree};
use crate::diagram::Diagram;
use crate::drafted::Drafted;
use crate::{Diagnostic, Error, Input, Language, Settings, WrittenSchema};

/// An automaton of any kind. It is cheap to clone, and `Send + Sync`.
#[derive(Clone)]
pub struct Automaton {
    inner: Arc<toolbox::Automaton>,
    settings: Settings,
    diagnostics: Vec<Diagnostic>,
}

/// A text format for automata.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// An ordinary automaton on ranked trees.
    Timbuk,
    /// An alternating automaton on ranked trees.
    Alternating,
    /// A tree-walking automaton.
    Walker,
    /// A caterpillar. It is read as a [query](crate::query::Notation::Caterpillar).
    Caterpillar,
}

/// The options for loading an [`Automaton`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct AutomatonBuilder {
    settings: Settings,
    name: Option<String>,
}

impl AutomatonBuilder {
    /// Sets the limits, for loading it and for all that is done with it.
    pub fn settings(mut self, settings: &Settings) -> Self {
        self.settings.clone_from(settings);
        self
    }

    /// Asks for the automaton of this name, in a file that has several. By default it is the first.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// Reads an automaton. Its format is told from its first word.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is in none of the formats, has a mistake or passes a limit.
    pub fn load(&self, input: Input<'_>) -> Result<Automaton, Error> {
        let source = input.read(&self.settings).map_err(Error::new)?;
        Automaton::make(&self.settings, |work| {
            toolbox::Automaton::read(&source, self.name.as_deref(), work)
        })
    }
}

/// Does one job on a fresh budget, and gives its remarks too.
fn perform<T>(
    settings: &Settings,
    job: impl FnOnce(&mut Work) -> toolbox::Result<T>,
) -> Result<(T, Vec<Diagnostic>), Error> {
    let mut work = Work::new(settings.limits, settings.sample_size);
    let result = job(&mut work).map_err(|stop| Error::new(work.explain(stop)))?;
    Ok((
        result,
        work.remarks.into_iter().map(Diagnostic::new).collect(),
    ))
}

impl Automaton {
    /// Loads one with the default [`Settings`].
    ///
    /// # Errors
    ///
    /// As for [`AutomatonBuilder::load`].
    pub fn load(input: Input<'_>) -> Result<Self, Error> {
        Self::builder().load(input)
    }

    /// Starts to load automata with options.
    pub fn builder() -> AutomatonBuilder {
        AutomatonBuilder::default()
    }

    fn make(
        settings: &Settings,
        job: impl FnOnce(&mut Work) -> toolbox::Result<toolbox::Automaton>,
    ) -> Result<Self, Error> {
        let (inner, diagnostics) = perform(settings, job)?;
        Ok(Self {
            inner: inner.into(),
            settings: settings.clone(),
            diagnostics,
        })
    }

    /// The format that writes it as it is.
    pub fn format(&self) -> Format {
        match &self.inner.kind {
            toolbox::Kind::Ranked(_) => Format::Timbuk,
            toolbox::Kind::Walking(walking) if walking.is_one_way => Format::Alternating,
            toolbox::Kind::Walking(_) => Format::Walker,
        }
    }

    /// The warnings and notes from loading or making it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The automaton for the trees that either accepts.
    pub fn union(&self, other: &Self) -> Result<Self, Error> {
        Self::make(&self.settings, |work| self.inner.union(&other.inner, work))
    }

    /// The automaton for the trees that both accept.
    pub fn intersection(&self, other: &Self) -> Result<Self, Error> {
        Self::make(&self.settings, |work| {
            self.inner.intersection(&other.inner, work)
        })
    }

    /// The automaton for the other trees over its alphabet. That of an alternating automaton is
    /// alternating too, and takes linear time.
    pub fn complement(&self) -> Result<Self, Error> {
        Self::make(&self.settings, |work| self.inner.complement(work))
    }

    /// The same trees, deterministically from the bottom up.
    pub fn determinize(&self) -> Result<Self, Error> {
        Self::make(&self.settings, |work| self.inner.determinized(work))
    }

    /// The same, with the fewest states. It has none that only rejects.
    pub fn minimize(&self) -> Result<Self, Error> {
        Self::make(&self.settings, |work| self.inner.minimal(work))
    }

    /// The same trees, with a rule for every symbol and tuple of states.
    pub fn complete(&self) -> Result<Self, Error> {
        Self::make(&self.settings, |work| self.inner.completed(work))
    }

    /// The same trees, without the states and the rules that are in no accepting run.
    pub fn trim(&self) -> Result<Self, Error> {
        Self::make(&self.settings, |work| self.inner.trimmed(work))
    }

    /// Writes it in a format, and converts it first if it is of another kind.
    ///
    /// # Errors
    ///
    /// If the format cannot say it, or the conversion passes the limit.
    pub fn to_text(&self, format: Format) -> Result<String, Error> {
        let text = perform(&self.settings, |work| match format {
            Format::Timbuk => self.inner.to_timbuk(work),
            Format::Alternating => self.inner.to_walker(true, work),
            Format::Walker => self.inner.to_walker(false, work),
            Format::Caterpillar => self.inner.to_caterpillar(work),
        });
        Ok(text?.0)
    }

    /// Writes the documents that it accepts as a schema, whose main file is meant for `path`.
    ///
    /// # Errors
    ///
    /// If a symbol is not a name of XML, or the conversion passes the limit.
    pub fn to_schema(
        &self,
        language: Language,
        path: Option<&Path>,
    ) -> Result<WrittenSchema, Error> {
        let (draft, _) = perform(&self.settings, |work| self.inner.to_draft(work))?;
        WrittenSchema::new(&Drafted(draft), language, path, &self.settings)
    }

    /// Draws its states and its rules.
    pub fn diagram(&self) -> Diagram {
        let [outline, graph] = [Layout::Outline, Layout::Graph].map(|it| self.inner.picture(it));
        Diagram::new(outline, Some(graph))
    }
}

impl fmt::Debug for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Automaton").field(&self.format()).finish()
    }
}
