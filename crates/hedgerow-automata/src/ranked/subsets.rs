//! The subset construction (§4.3.2), made as far as it is run.
//!
//! Rules are curried: a node's children are read one at a time, through a trie of the left-hand
//! sides. So a symbol of any arity takes one step for each child, and no tuple of sets is formed.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Ranked, State, Symbol};
use crate::{Spent, Steps};

/// A set of states or, while a node has children left to read, of places in the trie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Set(u32);

impl Set {
    pub(super) const EMPTY: Self = Self(0);
}

pub(super) struct Subsets {
    /// By place in the trie: a child's state, and the place or the state that follows. Sorted.
    edges: Vec<Vec<(u32, u32)>>,
    /// By symbol.
    starts: Vec<Set>,
    /// Each is sorted.
    sets: IndexSet<Rc<[u32]>, FxBuildHasher>,
    /// By set: a bit for each member, modulo 128, which rules out most inclusions at once.
    sketches: Vec<u128>,
    known: FxHashMap<(Set, Set), Set>,
    /// Both are clear between steps.
    marks: [FixedBitSet; 2],
}

impl Subsets {
    pub(super) fn new(automaton: &Ranked) -> Self {
        let mut starts = vec![Vec::new(); automaton.signature.symbols().len()];
        let (mut edges, mut places) = (Vec::<Vec<_>>::new(), FxHashMap::default());
        for rule in &automaton.rules {
            let start = &mut starts[rule.symbol.0 as usize];
            let Some((last, others)) = rule.children.split_last() else {
                start.push(rule.target.0);
                continue;
            };
            if start.is_empty() {
                start.push(edges.len() as u32);
                edges.push(Vec::new());
            }
            let place = others.iter().fold(start[0], |from, child| {
                *places.entry((from, *child)).or_insert_with(|| {
                    let to = edges.len() as u32;
                    edges.push(Vec::new());
                    edges[from as usize].push((child.0, to));
                    to
                })
            });
            edges[place as usize].push((last.0, rule.target.0));
        }
        edges.iter_mut().for_each(|it| it.sort_unstable());
        let marks = FixedBitSet::with_capacity(edges.len().max(automaton.names.len()));
        let mut subsets = Self {
            edges,
            starts: Vec::new(),
            sets: IndexSet::default(),
            sketches: Vec::new(),
            known: FxHashMap::default(),
            marks: [marks.clone(), marks],
        };
        subsets.intern(&[]);
        subsets.starts = starts.iter().map(|it| subsets.intern(it)).collect();
        subsets
    }

    /// The set with these members, which are sorted.
    pub(super) fn intern(&mut self, members: &[u32]) -> Set {
        Set(self.sets.get_index_of(members).unwrap_or_else(|| {
            let sketch = members.iter().fold(0, |bits, it| bits | 1 << (it % 128));
            self.sketches.push(sketch);
            self.sets.insert_full(members.into()).0
        }) as u32)
    }

    /// Where a node with this symbol is before its children.
    pub(super) fn start(&self, symbol: Symbol) -> Set {
        self.starts[symbol.0 as usize]
    }

    /// Where it is after one more child, which can have these states. After the last child, that is
    /// the states that the node can have.
    pub(super) fn step(&mut self, from: Set, child: Set, steps: &mut Steps) -> Result<Set, Spent> {
        steps.spend(1)?;
        if from == Set::EMPTY || child == Set::EMPTY {
            return Ok(Set::EMPTY);
        } else if let Some(&known) = self.known.get(&(from, child)) {
            return Ok(known);
        }
        let ([is_offered, is_found], mut found) = (&mut self.marks, Vec::new());
        let offered = &self.sets[child.0 as usize];
        offered
            .iter()
            .for_each(|&it| is_offered.insert(it as usize));
        let mut work = offered.len();
        for &place in &*self.sets[from.0 as usize] {
            let edges = &self.edges[place as usize];
            let mut take = |&(_, to): &(u32, u32)| {
                if !is_found.put(to as usize) {
                    found.push(to);
                }
            };
            if offered.len() * 16 < edges.len() {
                work += offered.len() * 16;
                for &state in &**offered {
                    let rest = &edges[edges.partition_point(|it| it.0 < state)..];
                    rest.iter()
                        .take_while(|it| it.0 == state)
                        .for_each(&mut take);
                }
            } else {
                work += edges.len();
                let open = edges.iter().filter(|it| is_offered.contains(it.0 as usize));
                open.for_each(take);
            }
        }
        offered
            .iter()
            .for_each(|&it| is_offered.remove(it as usize));
        found.iter().for_each(|&it| is_found.remove(it as usize));
        found.sort_unstable();
        let count = self.sets.len();
        let set = self.intern(&found);
        let kept = (self.sets.len() - count) * (Steps::KEPT + found.len());
        steps.spend(Steps::KEPT / 2 + work / 16 + kept)?;
        self.known.insert((from, child), set);
        Ok(set)
    }

    /// The states that a node can have.
    pub(super) fn post(
        &mut self,
        symbol: Symbol,
        children: impl IntoIterator<Item = Set>,
        steps: &mut Steps,
    ) -> Result<Set, Spent> {
        let start = self.start(symbol);
        let mut children = children.into_iter();
        children.try_fold(start, |from, child| self.step(from, child, steps))
    }

    pub(super) fn members(&self, set: Set) -> &[u32] {
        &self.sets[set.0 as usize]
    }

    pub(super) fn states(&self, set: Set) -> impl Iterator<Item = State> {
        self.members(set).iter().copied().map(State)
    }

    pub(super) fn contains(&self, set: Set, state: State) -> bool {
        self.members(set).binary_search(&state.0).is_ok()
    }

    pub(super) fn intersection(
        &mut self,
        one: Set,
        other: Set,
        steps: &mut Steps,
    ) -> Result<Set, Spent> {
        let (mut kept, mut rest) = (self.members(one).to_vec(), self.members(other));
        steps.spend(Steps::KEPT / 4 + (kept.len() + rest.len()) / 4)?;
        kept.retain(|member| {
            rest = &rest[rest.iter().take_while(|&it| it < member).count()..];
            rest.first() == Some(member)
        });
        Ok(if kept.len() == self.members(one).len() {
            one
        } else {
            self.intern(&kept)
        })
    }

    pub(super) fn union(&mut self, one: Set, other: Set, steps: &mut Steps) -> Result<Set, Spent> {
        steps.spend(Steps::KEPT / 4 + (self.members(one).len() + self.members(other).len()) / 4)?;
        if self.is_subset(other, one) {
            return Ok(one);
        }
        let mut all = [self.members(one), self.members(other)].concat();
        all.sort();
        all.dedup();
        Ok(self.intern(&all))
    }

    pub(super) fn is_subset(&self, small: Set, large: Set) -> bool {
        if self.sketches[small.0 as usize] & !self.sketches[large.0 as usize] != 0 {
            return false;
        }
        let mut rest = self.members(large).iter();
        let is_there = |member| rest.find(|&it| it >= member) == Some(member);
        small == large || self.members(small).iter().all(is_there)
    }
}
