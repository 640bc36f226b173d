//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! The one search for witnesses. A question about all trees is put as a [`Machine`] that reads a
//! tree from the top down and from left to right, and a [`Search`] finds the cheapest run to
//! everything that it can reach. A query takes part in a machine as an [`Observer`], which
//! [`Behaviours`] makes from [`Formulas`]. A [`Walker`] becomes a formula too, and a
//! [`Tree`] tells where one holds. A [`Marking`] automaton finds all the answers to a formula
//! on one tree. [`ranked`] and [`walking`] have the automata that users write themselves. Nothing
//! here knows about XML or files.
//!
//! Section numbers (§) are those of Hosoya, *Foundations of XML Processing* (2010).

mod bdd;
mod behaviour;
mod context;
mod digraph;
mod elimination;
mod logic;
mod machine;
mod marking;
mod observer;
mod partition;
pub mod ranked;
mod run;
mod search;
mod term;
#[cfg(test)]
mod tests;
mod tree;
mod walker;
pub mod walking;

pub use behaviour::Behaviours;
pub use context::Contexts;
pub use digraph::{Components, Digraph};
pub use elimination::{Kleene, Paths};
pub use logic::{Direction, Formula, Formulas, Shape};
pub use machine::{Action, Cost, Machine, Move};
pub use marking::{
    Atom, Counts, Evaluation, Lazy, Mark, Marking, Multisets, Relation, Spent, Steps, Watch,
};
pub use observer::{Frame, Gap, Letter, Observer, Opening, Summary, TestId};
pub use run::{Run, Visit};
pub use search::{Budget, GoalId, MoveId, Search, Site};
pub use term::Term;
pub use tree::Tree;
pub use walker::{Instruction, Probe, Transition, Walker, WalkerState};
