//! The stream plan: queries that look only forward, in one pass and in flat memory.
//!
//! All the paths of all the queries become one automaton, which is determinised as the document
//! demands it. A predicate that a start tag decides is a guard on a step. One that looks inside its
//! element makes the run *hold* that element as a small tree, put the question to the
//! [tree plan](super::evaluate), and go on through the small tree as if it were the stream. So a node is
//! known to be selected when the automaton meets it, and no candidate ever waits.

mod automaton;
mod compile;
mod held;
mod machine;
mod obstacle;
mod outlet;
mod program;
mod run;
mod term;
mod test;
mod totals;

use std::ops::Range;

pub use self::obstacle::{Obstacle, Reason};
use self::program::Program;
pub use self::run::Run;
use super::Expr;

/// Some queries, ready to share a pass over any number of documents.
#[derive(Debug)]
pub struct Plan {
    program: Program,
    holds: Vec<Hold>,
}

/// A part of a query whose elements are kept in memory, one at a time.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hold {
    /// The index of the query.
    pub query: usize,
    /// The bytes of its text.
    pub span: Range<usize>,
}

impl Plan {
    /// Compiles queries whose context is the document node, unless one needs the whole tree.
    pub fn new(queries: &[Expr]) -> Result<Self, Obstacle> {
        compile::compile(queries)
    }

    /// What a run keeps in memory, beside the open elements' states.
    pub fn holds(&self) -> &[Hold] {
        &self.holds
    }
}
