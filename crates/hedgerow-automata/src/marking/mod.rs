//! Deterministic marking automata (§8.2), closed under the operations of MSO (§13.3).
//!
//! A node's state is a function of its letter, the state of its previous sibling and the state of
//! its last child, so a tree is read in the order of a stream. A letter gives each test a truth
//! value, and a variable is one more test: whether the node is marked with it. Each pair of states
//! has a decision diagram from letters to states, and every result is minimised at once, as in MONA
//! (Klarlund, Møller and Schwartzbach, "MONA implementation secrets").

mod atom;
mod diagram;
mod evaluation;
mod minimal;
mod multiset;
mod operation;
mod watch;

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub use self::atom::{Atom, Relation};
use self::diagram::{Diagram, Diagrams};
pub use self::evaluation::Evaluation;
pub use self::multiset::{Counts, Lazy, Mark, Multisets};
pub use self::watch::Watch;

/// What is left of a budget. A step is about one look-up, and is the same on every machine.
#[derive(Debug)]
pub struct Steps(pub u64);

/// The [`Steps`] have run out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Spent;

impl Steps {
    /// What it costs to keep a result, so that the budget bounds memory too.
    pub const KEPT: usize = 16;

    /// Takes some away.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Spent> {
        self.0 = self.0.checked_sub(steps as u64).ok_or(Spent)?;
        Ok(())
    }

    /// Lends some of them to an attempt, and takes back what that leaves.
    pub(crate) fn share<T>(&mut self, steps: u64, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let mut share = Self(steps.min(self.0));
        self.0 -= share.0;
        let outcome = attempt(&mut share);
        self.0 += share.0;
        outcome
    }
}

type State = u32;

/// The state where there is no previous sibling, or no child.
const EMPTY: State = 0;

/// A minimal automaton. It accepts a marked tree by the state of its root.
#[derive(Clone, Debug)]
pub struct Marking {
    diagrams: Diagrams,
    /// By [`cell`].
    table: Vec<Diagram>,
    accepting: Vec<bool>,
}

/// The place of a pair of states in a table that grows by a row and a column for each new state.
#[inline]
fn cell(previous: State, children: State) -> usize {
    let (previous, children) = (previous as usize, children as usize);
    if previous >= children {
        previous * previous + children
    } else {
        children * children + children + 1 + previous
    }
}

/// The pairs that a new state adds to a table, in order.
fn shell(state: State) -> impl Iterator<Item = (State, State)> {
    let row = (0..=state).map(move |other| (state, other));
    row.chain((0..state).map(move |other| (other, state)))
}

impl Marking {
    /// The automaton that accepts everything, or nothing.
    pub fn constant(accepts: bool) -> Self {
        Self {
            diagrams: Diagrams::default(),
            table: vec![Diagram::leaf(EMPTY)],
            accepting: vec![accepts],
        }
    }

    /// The number of its states.
    pub fn size(&self) -> usize {
        self.accepting.len()
    }

    fn states(&self) -> std::ops::Range<State> {
        0..self.size() as State
    }

    #[inline]
    fn step(&self, previous: State, children: State) -> Diagram {
        self.table[cell(previous, children)]
    }

    /// The state that settles the answer, whatever else the tree has.
    fn sink(&self, accepts: bool) -> Option<State> {
        let mut states = self
            .states()
            .filter(|&it| self.accepting[it as usize] == accepts);
        states.find(|&state| {
            let stays = |other| {
                [self.step(state, other), self.step(other, state)] == [Diagram::leaf(state); 2]
            };
            self.states().all(stays)
        })
    }
}

/// An automaton in the making, whose states stand for keys.
struct Draft<K> {
    keys: IndexSet<K, FxBuildHasher>,
    diagrams: Diagrams,
    table: Vec<Diagram>,
}

impl<K: Copy + Eq + Hash> Draft<K> {
    /// Makes every state that can be reached from `empty`, by asking `step` for each pair of them.
    fn explore(
        empty: K,
        steps: &mut Steps,
        mut step: impl FnMut(&mut Self, [K; 2], &mut Steps) -> Result<Diagram, Spent>,
    ) -> Result<Self, Spent> {
        let mut draft = Self {
            keys: [empty].into_iter().collect(),
            diagrams: Diagrams::default(),
            table: Vec::new(),
        };
        let mut state = EMPTY;
        while (state as usize) < draft.keys.len() {
            for (previous, children) in shell(state) {
                steps.spend(2)?;
                let keys = [previous, children].map(|it| draft.keys[it as usize]);
                let diagram = step(&mut draft, keys, steps)?;
                draft.table.push(diagram);
            }
            state += 1;
        }
        Ok(draft)
    }

    /// The diagram that leads every letter to the state for a key.
    fn leaf(&mut self, key: K) -> Diagram {
        Diagram::leaf(self.keys.insert_full(key).0 as State)
    }

    fn finish(self, accepts: impl Fn(K) -> bool, steps: &mut Steps) -> Result<Marking, Spent> {
        let Self {
            keys,
            diagrams,
            table,
        } = self;
        let accepting = keys.into_iter().map(accepts).collect();
        Marking {
            diagrams,
            table,
            accepting,
        }
        .minimal(steps)
    }
}
