//! Automata that are given from the top down, and are made only as far as they are asked.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Ranked, Rule, Signature, State, Symbol, numbered};
use crate::{Spent, Steps};

/// The ways to go on from one state: each is a symbol, and a state for each of its children.
pub type Branches<K> = Vec<(Symbol, Vec<K>)>;

/// An automaton whose states stand for keys.
pub trait TopDown {
    /// What a state stands for.
    type Key: Clone + Eq + Hash;

    /// Its alphabet.
    fn signature(&self) -> &Signature;

    /// The states that the root may have.
    fn roots(&mut self, steps: &mut Steps) -> Result<Vec<Self::Key>, Spent>;

    /// The rules of a state. It is asked once for each.
    fn branches(
        &mut self,
        key: &Self::Key,
        steps: &mut Steps,
    ) -> Result<Branches<Self::Key>, Spent>;

    /// What to call a state, if it can do better than a number.
    fn name(&self, _key: &Self::Key) -> Option<String> {
        None
    }
}

/// The states of a [`TopDown`] that have been met.
pub(super) struct Unfolding<A: TopDown> {
    pub(super) automaton: A,
    pub(super) keys: IndexSet<A::Key, FxBuildHasher>,
    pub(super) roots: Vec<State>,
    pub(super) rules: Vec<Rule>,
}

impl<A: TopDown> Unfolding<A> {
    pub(super) fn new(mut automaton: A, steps: &mut Steps) -> Result<Self, Spent> {
        let keys: IndexSet<_, _> = automaton.roots(steps)?.into_iter().collect();
        Ok(Self {
            roots: (0..keys.len() as u32).map(State).collect(),
            automaton,
            keys,
            rules: Vec::new(),
        })
    }

    /// Adds the rules of a state.
    pub(super) fn open(&mut self, target: State, steps: &mut Steps) -> Result<(), Spent> {
        steps.spend(2 * Steps::KEPT)?;
        let key = self.keys[target.index()].clone();
        for (symbol, children) in self.automaton.branches(&key, steps)? {
            steps.spend(Steps::KEPT + children.len())?;
            let state = |key| State(self.keys.insert_full(key).0 as u32);
            self.rules.push(Rule {
                target,
                symbol,
                children: children.into_iter().map(state).collect(),
            });
        }
        Ok(())
    }
}

impl Ranked {
    /// All of an automaton that is of any use.
    pub fn unfold(automaton: impl TopDown, steps: &mut Steps) -> Result<Self, Spent> {
        let (mut it, mut opened) = (Unfolding::new(automaton, steps)?, 0);
        while opened < it.keys.len() {
            it.open(State(opened as u32), steps)?;
            opened += 1;
        }
        let name = |(state, key)| it.automaton.name(key).map_or(numbered(state), Into::into);
        let names = it.keys.iter().enumerate().map(name).collect();
        let signature = it.automaton.signature().clone();
        Ok(Self::new(signature, names, it.roots, it.rules).trimmed())
    }
}

impl TopDown for &Ranked {
    type Key = State;

    fn signature(&self) -> &Signature {
        &self.signature
    }

    fn roots(&mut self, _: &mut Steps) -> Result<Vec<State>, Spent> {
        Ok(self.finals.clone())
    }

    fn branches(&mut self, &state: &State, _: &mut Steps) -> Result<Branches<State>, Spent> {
        let branch = |rule: &Rule| (rule.symbol, rule.children.to_vec());
        Ok(self.rules_to(state).iter().map(branch).collect())
    }
}
