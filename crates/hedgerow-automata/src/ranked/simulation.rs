//! Downward simulation (Abdulla and others, "Computing simulations over tree automata", 2008).
//!
//! A state simulates another if it can answer each of its rules with one whose children simulate
//! that rule's. It then accepts all that the other does. So the states that simulate a state are
//! those that each of its rules leads to from the states that simulate its children, and the
//! greatest such sets are found by shrinking full ones.

use std::collections::VecDeque;
use std::mem::replace;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::subsets::{Set, Subsets};
use super::{Ranked, Rule, State};
use crate::{Spent, Steps};

impl Ranked {
    /// For each state, those of a rival that simulate it, unless some state has none. It must be
    /// trimmed, and `subsets` must be the rival's.
    pub(super) fn simulation(
        &self,
        rival: &Self,
        subsets: &mut Subsets,
        steps: &mut Steps,
    ) -> Result<Option<Vec<Set>>, Spent> {
        let all: Vec<_> = rival.states().map(|it| it.0).collect();
        let all = subsets.intern(&all);
        let meet = |subsets: &mut Subsets, set, allowed, steps: &mut Steps| {
            let set = subsets.intersection(set, allowed, steps)?;
            Ok((set != Set::EMPTY).then_some(set))
        };
        self.settle(all, subsets, steps, meet)
    }

    /// Gives each state a set of a rival's states, and `joins` to it what each of its rules leads to
    /// from the sets of its children, until nothing changes or that gives up.
    fn settle(
        &self,
        first: Set,
        subsets: &mut Subsets,
        steps: &mut Steps,
        joins: impl Fn(&mut Subsets, Set, Set, &mut Steps) -> Result<Option<Set>, Spent>,
    ) -> Result<Option<Vec<Set>>, Spent> {
        let mut sets = vec![first; self.names.len()];
        let (mut is_pending, mut joined) = (vec![false; sets.len()], FxHashSet::default());
        let users = self.graph().reversed();
        let leaves = self.rules.iter().filter(|it| it.children.is_empty());
        let leaves = leaves.map(|it| it.target.index());
        let mut pending = VecDeque::from(users.spread(leaves, &mut is_pending));
        while let Some(state) = pending.pop_front() {
            is_pending[state] = false;
            let mut set = sets[state];
            for rule in self.rules_to(State(state as u32)) {
                let children = rule.children.iter().map(|it| sets[it.index()]);
                let reached = subsets.post(rule.symbol, children, steps)?;
                if joined.insert((rule.target, reached)) {
                    let Some(next) = joins(subsets, set, reached, steps)? else {
                        return Ok(None);
                    };
                    set = next;
                }
            }
            if replace(&mut sets[state], set) != set {
                let is_new = |it: &&usize| !replace(&mut is_pending[**it], true);
                pending.extend(users.0[state].iter().filter(is_new));
            }
        }
        Ok(Some(sets))
    }

    /// With fewer states and rules, if that takes no more than a part of the steps.
    pub(super) fn reduced(self, steps: &mut Steps) -> Self {
        let pruned = steps.share(steps.0 / 4, |steps| self.pruned(steps));
        pruned.unwrap_or(self)
    }

    /// With one state for those that simulate each other, and without each rule that another makes
    /// needless, because its children simulate that one's (Almeida, Holík and Mayr, 2016).
    fn pruned(&self, steps: &mut Steps) -> Result<Self, Spent> {
        let source = self.trimmed();
        let mut subsets = Subsets::new(&source);
        let Some(above) = source.simulation(&source, &mut subsets, steps)? else {
            return Ok(source);
        };
        // Two states simulate each other exactly if the same states simulate them.
        let classes: IndexSet<_> = above.iter().copied().collect();
        let images: Vec<_> = above.iter().map(|it| classes.get_index_of(it)).collect();
        let merged = source.image(&images);
        let mut members = vec![State(0); classes.len()];
        for (state, &class) in source.states().zip(images.iter().flatten()) {
            members[class] = state;
        }
        let is_below = |(low, high): (&State, &State)| {
            subsets.contains(classes[low.index()], members[high.index()])
        };
        let mut rules = Vec::new();
        for group in (merged.rules)
            .chunk_by(|one, other| (one.target, one.symbol) == (other.target, other.symbol))
        {
            let mut best: Vec<&Rule> = Vec::new();
            for rule in group {
                steps.spend(best.len())?;
                let yields =
                    |low: &Rule, high: &Rule| low.children.iter().zip(&high.children).all(is_below);
                if !best.iter().any(|it| yields(rule, it)) {
                    best.retain(|it| !yields(it, rule));
                    best.push(rule);
                }
            }
            rules.extend(best.into_iter().cloned());
        }
        Ok(Self::new(merged.signature, merged.names, merged.finals, rules).trimmed())
    }
}

/// Which states of one automaton accept a tree in common with which of another. It is found as a
/// simulation is, but by growing empty sets, and keeps a product from the top down to what is of use.
pub(super) struct Overlap {
    subsets: Subsets,
    /// By state of the first, unless there were not the steps to tell.
    sets: Option<Vec<Set>>,
}

impl Overlap {
    pub(super) fn new(one: &Ranked, other: &Ranked, steps: &mut Steps) -> Self {
        let mut subsets = Subsets::new(other);
        let join = |subsets: &mut Subsets, set, more, steps: &mut Steps| {
            subsets.union(set, more, steps).map(Some)
        };
        let sets = steps.share(steps.0 / 2, |steps| {
            one.settle(Set::EMPTY, &mut subsets, steps, join)
        });
        let sets = sets.ok().flatten();
        Self { subsets, sets }
    }

    /// Whether each child of one rule may have a tree in common with that of another.
    pub(super) fn admits(&self, one: &Rule, other: &Rule) -> bool {
        let mut pairs = one.children.iter().zip(&other.children);
        (self.sets.as_ref()).is_none_or(|sets| {
            pairs.all(|(one, &other)| self.subsets.contains(sets[one.index()], other))
        })
    }
}
