//! One tree, and what an automaton does on it.

use std::fmt;
use std::sync::Arc;

use hedgerow_toolbox::{self as toolbox, Subject};
use hedgerow_xml::{Source, chars};

use super::{Automaton, perform};
use crate::diagram::Diagram;
use crate::query::Document;
use crate::{Diagnostic, Error, Input, Settings};

/// A term such as `f(a, b)`, or the elements of a document. It displays as one of those.
#[derive(Clone, Debug)]
pub struct Tree(pub(super) Arc<Subject>);

impl Tree {
    /// Reads a term, or a document that names no other file.
    ///
    /// # Errors
    ///
    /// If it cannot be read, has a mistake or passes a limit.
    pub fn load(input: Input<'_>) -> Result<Self, Error> {
        Self::load_with(input, &Settings::new())
    }

    /// Reads a term or a document within the limits of `settings`.
    ///
    /// # Errors
    ///
    /// As for [`Self::load`].
    pub fn load_with(input: Input<'_>, settings: &Settings) -> Result<Self, Error> {
        let origin = input.document_origin();
        let buffered = input.buffered(&settings.resolver).map_err(Error::new)?;
        let source = Source::read(origin, buffered.bytes(), &settings.limits);
        let is_tag =
            |rest: &str| rest.starts_with(|it| chars::is_name_start(it) || "?!".contains(it));
        match source {
            Ok(source)
                if !source
                    .text()
                    .trim_start()
                    .strip_prefix('<')
                    .is_some_and(is_tag) =>
            {
                Ok(Self(Subject::parse(&source).map_err(Error::new)?.into()))
            }
            _ => Ok(Self::from(&Document::load_with(
                buffered.input(),
                settings,
            )?)),
        }
    }
}

impl From<&Document> for Tree {
    fn from(document: &Document) -> Self {
        Self(Subject::of(&document.tree).into())
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text())
    }
}

/// What an automaton does on a tree.
#[derive(Debug)]
pub struct Run(toolbox::Run);

impl Run {
    /// Whether it accepts.
    pub fn is_accepted(&self) -> bool {
        self.0.is_accepted
    }

    /// One sentence for people, which says why if it rejects. Its wording may change.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The accepting run as a term, with the states after the symbols. A walker has none.
    pub fn to_term(&self) -> Option<String> {
        self.0.to_term()
    }

    /// The state and the path of each step. A walker has steps only if it was
    /// [traced](Automaton::trace).
    pub fn steps(&self) -> impl ExactSizeIterator<Item = (&str, String)> {
        self.0.steps.iter().map(|it| (&*it.state, self.0.path(it)))
    }

    /// Its steps as a table for people, with pebbles, registers, branches and loops.
    pub fn to_table(&self) -> String {
        self.0.trace()
    }

    /// Draws the tree, with the states at each node.
    pub fn diagram(&self) -> Diagram {
        Diagram::new(self.0.picture(), None)
    }
}

/// The nodes that a walker selects in a tree, in document order.
#[derive(Clone, Debug)]
pub struct Selection {
    tree: Tree,
    nodes: Vec<u32>,
    diagnostics: Vec<Diagnostic>,
}

impl Selection {
    /// The place of each among the tree's nodes in document order. The root is at 0.
    pub fn positions(&self) -> impl ExactSizeIterator<Item = usize> {
        self.nodes.iter().map(|&it| it as usize)
    }

    /// The way to each from the root, as in XPath but without namespaces.
    pub fn paths(&self) -> impl ExactSizeIterator<Item = String> {
        self.nodes.iter().map(|&it| self.tree.0.path(it))
    }

    /// A note if the tree is not over the walker's alphabet.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl Automaton {
    /// Runs it on a tree. A loop is found, and fails.
    pub fn run(&self, tree: &Tree) -> Result<Run, Error> {
        Ok(Run(perform(&self.settings, |work| {
            self.inner.run(&tree.0, false, work)
        })?
        .0))
    }

    /// The same, keeping a walker's steps: those of a run that accepts, or else of each attempt.
    pub fn trace(&self, tree: &Tree) -> Result<Run, Error> {
        Ok(Run(perform(&self.settings, |work| {
            self.inner.run(&tree.0, true, work)
        })?
        .0))
    }

    /// The nodes at which a walker accepts, or which it passes in a state that selects.
    ///
    /// # Errors
    ///
    /// If it is a Timbuk automaton, or the run passes the limit.
    pub fn select(&self, tree: &Tree) -> Result<Selection, Error> {
        let (nodes, diagnostics) =
            perform(&self.settings, |work| self.inner.select(&tree.0, work))?;
        Ok(Selection {
            tree: tree.clone(),
            nodes,
            diagnostics,
        })
    }
}
