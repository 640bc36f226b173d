//! Forward paths as one nondeterministic automaton, laid out as instructions in Thompson's manner.
//!
//! A thread stands at a node and runs from one instruction to the next. At a move it waits for the
//! nodes that lie in that direction, and goes on from each that passes the test.

use super::term::{Summary, Term};
use super::test::{Alphabet, Test};
use crate::xpath::{Axis, Expr};

/// The index of an [`Instruction`].
pub(super) type Address = u32;

#[derive(Debug)]
pub(super) enum Instruction {
    /// Goes along a forward axis.
    Move(Axis, Test),
    /// Ends the thread unless the node passes the guard of this index.
    Guard(u32),
    /// Ends the threads that were waiting at this move: they have found their first node.
    Release(Address),
    /// Goes on both here and there.
    Fork(Address),
    Jump(Address),
    /// Gives the node to the goal of this index.
    Accept(u32),
}

/// A predicate.
#[derive(Debug)]
pub(super) struct Guard {
    pub(super) for_elements: Term,
    /// For attributes, text, comments and instructions, whose values are at hand.
    pub(super) for_others: Term,
    /// It counts the nodes that it is asked about, if it needs their positions.
    pub(super) counter: Option<Counter>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Counter {
    pub(super) index: usize,
    /// Whether it runs through the document, and does not start again with each parent.
    pub(super) is_global: bool,
}

/// The nodes of a held subtree that pass some predicates, as paths from the top of its small tree.
#[derive(Debug)]
pub(super) struct Lookup {
    /// The level at which it is most often asked. The held element's is 0.
    pub(super) level: usize,
    pub(super) at_level: Expr,
    pub(super) anywhere: Expr,
}

/// What becomes of the nodes of one path.
#[derive(Clone, Copy, Debug)]
pub(super) enum Goal {
    /// They are the answer to the query of this index.
    Answer(u32),
    /// They add up to a [`Term::Total`].
    Total(Summary),
}

#[derive(Debug)]
pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    /// The moves that wait for the document node.
    pub(super) entries: Vec<Address>,
    pub(super) alphabet: Alphabet,
    pub(super) guards: Vec<Guard>,
    pub(super) counters: usize,
    pub(super) lookups: Vec<Lookup>,
    pub(super) goals: Vec<Goal>,
    /// For each query, its value, unless that is nodes.
    pub(super) values: Vec<Option<Term>>,
    /// Whether any move can end at text, a comment or an instruction.
    pub(super) sees_leaves: bool,
}
