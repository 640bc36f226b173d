//! All the markings of one tree that an automaton accepts, in one pass (§8.2.2).
//!
//! For each list of siblings it keeps the states that some marking leads to, each with the multiset
//! of those markings. The automaton is deterministic, so no marking is met twice. What a node does
//! to those multisets depends only on its letter and the two sets of states, and is worked out once.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::Diagram;
use super::multiset::{Mark, Multisets};
use super::{EMPTY, Marking, State};
use crate::TestId;

/// One way to reach a state: the places of the three states in their sets, and the node's marks.
#[derive(Clone, Copy)]
struct Way {
    target: u32,
    previous: u32,
    children: u32,
    marks: u32,
}

type Sets = IndexSet<Box<[u32]>, FxBuildHasher>;

/// A run over a tree, whose nodes it is shown in order.
pub struct Evaluation<'a, M: Multisets> {
    marking: &'a Marking,
    /// They are in order, and before every other test.
    variables: &'a [TestId],
    rejecting: Option<State>,
    multisets: M,
    /// Sets of states. The first is that of an empty list.
    configurations: Sets,
    /// Sets of variables. The first is empty.
    marks: Sets,
    /// For two configurations and a letter, the next configuration and the ways to its states.
    transitions: FxHashMap<[u32; 3], (u32, Range<usize>)>,
    ways: Vec<Way>,
    cache_size: usize,
    /// For each open list, its configuration and where its multisets start in `slots`.
    lists: Vec<(u32, usize)>,
    slots: Vec<M::Set>,
}

impl<'a, M: Multisets> Evaluation<'a, M> {
    /// A run that tries every marking with `variables`, which are in order and before every other
    /// test. It remembers about `cache_size` bytes of transitions.
    pub fn new(
        marking: &'a Marking,
        variables: &'a [TestId],
        multisets: M,
        cache_size: usize,
    ) -> Self {
        let mut evaluation = Self {
            marking,
            variables,
            rejecting: marking.sink(false),
            multisets,
            configurations: [[EMPTY].into()].into_iter().collect(),
            marks: [Box::default()].into_iter().collect(),
            transitions: FxHashMap::default(),
            ways: Vec::new(),
            cache_size,
            lists: Vec::new(),
            slots: Vec::new(),
        };
        evaluation.open();
        evaluation
    }

    /// Starts a node.
    #[inline]
    pub fn open(&mut self) {
        self.lists.push((0, self.slots.len()));
        self.slots.push(M::UNMARKED);
    }

    /// Ends the innermost node. Nodes with the same number for a `letter` must pass the same tests.
    #[inline]
    pub fn close(&mut self, node: u32, letter: u32, passes: impl Fn(TestId) -> bool) {
        let [.., (previous, outer), (children, inner)] = self.lists[..] else {
            return;
        };
        let key = [previous, children, letter];
        let known = self.transitions.get(&key).cloned();
        let (configuration, ways) = known.unwrap_or_else(|| self.derive(key, &passes));
        let (end, slots, multisets) = (self.slots.len(), &mut self.slots, &mut self.multisets);
        for way in &self.ways[ways] {
            let mut set = multisets.product(
                slots[outer + way.previous as usize],
                slots[inner + way.children as usize],
            );
            if way.marks != 0 {
                for &variable in &self.marks[way.marks as usize] {
                    let single = multisets.single(Mark { variable, node });
                    set = multisets.product(set, single);
                }
            }
            match slots.get_mut(end + way.target as usize) {
                Some(slot) => *slot = multisets.union(*slot, set),
                None => slots.push(set),
            }
        }
        slots.drain(outer..end);
        self.lists.truncate(self.lists.len() - 2);
        self.lists.push((configuration, outer));
    }

    #[cold]
    fn derive(&mut self, key: [u32; 3], passes: &dyn Fn(TestId) -> bool) -> (u32, Range<usize>) {
        if size_of_val(&self.ways[..]) + self.transitions.len() * size_of::<[usize; 4]>()
            > self.cache_size
        {
            self.transitions.clear();
            self.ways.clear();
        }
        let (diagrams, start) = (&self.marking.diagrams, self.ways.len());
        let mut pending = Vec::new();
        for (previous, &before) in (0..).zip(&self.configurations[key[0] as usize]) {
            for (children, &below) in (0..).zip(&self.configurations[key[1] as usize]) {
                pending.push((self.marking.step(before, below), 0, Vec::new()));
                while let Some((diagram, variable, marks)) = pending.pop() {
                    if Some(diagram) == self.rejecting.map(Diagram::leaf) {
                        continue;
                    } else if let Some(&test) = self.variables.get(variable as usize) {
                        let [unmarked, marked] = diagrams.split(diagram, test);
                        pending.push((marked, variable + 1, [&marks[..], &[variable]].concat()));
                        pending.push((unmarked, variable + 1, marks));
                    } else if let Ok(target) = diagrams.follow(diagram, |it| Some(passes(it)))
                        && Some(target) != self.rejecting
                    {
                        let marks = self.marks.insert_full(marks.into()).0 as u32;
                        self.ways.push(Way {
                            target,
                            previous,
                            children,
                            marks,
                        });
                    }
                }
            }
        }
        // Each target turns from a state into its place among the states.
        let mut states = Vec::new();
        self.ways[start..].sort_by_key(|it| it.target);
        for way in &mut self.ways[start..] {
            states.extend((states.last() != Some(&way.target)).then_some(way.target));
            way.target = states.len() as u32 - 1;
        }
        let transition = (
            self.configurations.insert_full(states.into()).0 as u32,
            start..self.ways.len(),
        );
        self.transitions.insert(key, transition.clone());
        transition
    }

    /// Once the root has ended: the store, and the accepted markings if there are any.
    pub fn finish(mut self) -> (M, Option<M::Set>) {
        let states = self.configurations[self.lists[0].0 as usize]
            .iter()
            .zip(self.slots);
        let accepted = states
            .filter_map(|(&state, set)| self.marking.accepting[state as usize].then_some(set));
        let all = accepted.reduce(|left, right| self.multisets.union(left, right));
        (self.multisets, all)
    }
}
