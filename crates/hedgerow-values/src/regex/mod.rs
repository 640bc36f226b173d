//! The regular expressions of XSD Part 2, Appendix F.
//!
//! A pattern is parsed into a [`Tree`] when its schema loads. On first use the tree becomes a
//! program with counters, as large as the pattern and no larger, and as much of that program as
//! fits a budget is determinised into a table. A value that runs off the table goes on in a
//! simulation of the program, which gives up if it needs too many steps for each character.
//! Nothing here recurses, backtracks or locks.

mod alphabet;
mod block;
mod class;
mod counts;
mod letter;
mod parse;
mod program;
mod simulation;
mod table;
#[cfg(test)]
mod tests;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

pub(crate) use alphabet::Alphabet;
pub use class::Class;
pub(crate) use class::Names;
pub(crate) use parse::SyntaxError;

use self::program::Program;
use self::simulation::Simulation;
use self::table::Table;
use crate::error::Limit;

/// How patterns are read and run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Options {
    pub(crate) names: Names,
    /// Whether `\p` may name the blocks of surrogates.
    pub(crate) surrogate_blocks: bool,
    /// How deep counts may nest.
    pub(crate) max_nesting: usize,
    /// The steps that a character may take on average, beyond those that the pattern's size needs.
    pub(crate) max_steps: usize,
}

/// A parsed pattern. Two are equal if they are spelled alike and have the same options.
#[derive(Clone)]
pub struct Regex {
    source: Box<str>,
    tree: Tree,
    options: Options,
    table: OnceLock<Box<Table>>,
}

/// The syntax of a pattern. Children come before their parent, so the root is last.
#[derive(Clone, Debug)]
pub struct Tree(Vec<Node>);

/// A position in [`Tree::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub usize);

/// One construct of a pattern.
#[derive(Clone, Debug)]
pub enum Node {
    /// One character out of a set.
    Class(Class),
    /// Each part in turn. With no parts, the empty string.
    Sequence(Vec<NodeId>),
    /// Any one of the branches.
    Choice(Vec<NodeId>),
    /// The body, from `min` to `max` times. Counts beyond `u64::MAX` are held as `u64::MAX`.
    Repeat {
        /// What is repeated.
        body: NodeId,
        /// The least number of times.
        min: u64,
        /// The greatest number of times, if there is one.
        max: Option<u64>,
    },
}

impl Tree {
    /// All the nodes, each after its children.
    pub fn nodes(&self) -> &[Node] {
        &self.0
    }

    /// The whole pattern.
    pub fn root(&self) -> NodeId {
        NodeId(self.0.len() - 1)
    }
}

impl Regex {
    /// Parses a pattern, and gives it with the first of its harmless faults.
    pub(crate) fn parse(
        source: &str,
        options: Options,
    ) -> Result<(Self, Option<SyntaxError>), SyntaxError> {
        let (tree, slip) = parse::parse(source, options)?;
        let regex = Self {
            source: source.into(),
            tree,
            options,
            table: OnceLock::new(),
        };
        Ok((regex, slip))
    }

    /// The pattern as written.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Whether its `\i` and `\c` are those of XML 1.0, fifth edition.
    pub fn has_fifth_edition_names(&self) -> bool {
        self.options.names == Names::FifthEdition
    }

    /// The pattern as parsed.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    /// Whether the whole of `text` is found to match, within the limit on steps.
    pub fn is_match(&self, text: &str) -> bool {
        self.decide(text) == Ok(true)
    }

    /// Whether the whole of `text` matches.
    #[inline]
    pub(crate) fn decide(&self, text: &str) -> Result<bool, Limit> {
        self.table().decide(text)
    }

    /// The number of bytes of `text` that can be read before a match becomes impossible.
    pub(crate) fn viable_prefix(&self, text: &str) -> Result<usize, Limit> {
        Simulation::start(self.table().program())?.read(text)
    }

    #[inline]
    fn table(&self) -> &Table {
        self.table.get_or_init(|| {
            let program = Program::compile(&self.tree, self.options.max_steps);
            let budget = Table::budget(&program);
            Box::new(Table::build(program, budget))
        })
    }
}

impl PartialEq for Regex {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source && self.options == other.options
    }
}

impl Eq for Regex {}

impl Hash for Regex {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.source.hash(state);
    }
}

impl fmt::Debug for Regex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Regex").field(&self.source).finish()
    }
}
