//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! The one search for witnesses. A question about all trees is put as a [`Machine`] that reads a
//! tree from the top down and from left to right, and a [`Search`] finds the cheapest run to
//! everything that it can reach. Nothing here knows about XML or files.
//!
//! Section numbers (§) are those of Hosoya, *Foundations of XML Processing* (2010).

mod context;
mod digraph;
mod machine;
mod run;
mod search;
#[cfg(test)]
mod tests;

pub use context::Contexts;
pub use digraph::{Components, Digraph};
pub use machine::{Action, Cost, Machine, Move};
pub use run::{Run, Visit};
pub use search::{Budget, GoalId, MoveId, Search, Site};
