//! Shares out the goals among so many documents.
//!
//! To find the fewest documents that cover a schema is set cover, so this is greedy: each outline
//! takes all that it can. If goals are left over, they go first in another try. The outlines are
//! then cut into pieces, so that all the documents have a share and none is large.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::dice::Dice;
use super::graph::{Graph, Vertex};
use super::outline::{Guide, Outline, Placement};
use super::scope::Scope;
use super::shape::Shape;

/// The most tries, and those after which every second one lets any goal take a detour.
const TRIES: usize = 64;
const DIRECT_TRIES: usize = 6;

/// The fewest goals that are worth a document.
const SMALLEST_SHARE: usize = 30;

/// The goals of one document.
pub(super) struct Errand {
    pub(super) outline: Arc<Outline>,
    pub(super) placements: Vec<Placement>,
}

pub(super) struct Planner {
    shape: Shape,
    /// By vertex, whether every way to it has a detour.
    is_remote: Vec<bool>,
    /// The steps of search that are left for tries after the first.
    steps: u64,
}

impl Planner {
    pub(super) fn new(graph: &Graph, steps: u64) -> Self {
        let (mut is_remote, mut pending) = (vec![true; graph.len()], vec![Vertex::START]);
        while let Some(vertex) = pending.pop() {
            if std::mem::take(&mut is_remote[vertex.0]) {
                pending.extend(graph.successors(vertex));
            }
        }
        Self {
            shape: Shape::new(graph),
            is_remote,
            steps,
        }
    }

    /// The guide for a document that has no errand.
    pub(super) fn idle(&self, scope: &Scope) -> Guide {
        let (outline, _) = Outline::new(scope, &self.shape, &[], false, &mut Dice::new(0));
        outline.guide(&[])
    }

    pub(super) fn is_spent(&self) -> bool {
        self.steps == 0
    }

    /// At most `count` errands, with as many of `goals` as are found to fit.
    pub(super) fn plan(
        &mut self,
        scope: &Scope,
        mut goals: Vec<Vertex>,
        count: usize,
        dice: &mut Dice,
    ) -> VecDeque<Errand> {
        let mut misses = FxHashMap::<Vertex, usize>::default();
        let (mut best, mut fewest_left) = (Vec::new(), usize::MAX);
        for number in 0..TRIES {
            dice.shuffle(&mut goals);
            goals.sort_by_cached_key(|goal| {
                Reverse((misses.get(goal).copied(), self.heft(&scope.graph, *goal)))
            });
            let takes_detours = number >= DIRECT_TRIES && number % 2 == 0;
            let rule = |&goal: &Vertex| (goal, self.is_remote[goal.0] || takes_detours);
            let mut left: Vec<_> = goals.iter().map(rule).collect();
            let mut outlines = Vec::new();
            while outlines.len() < count && !left.is_empty() {
                let (outline, steps) = Outline::new(scope, &self.shape, &left, number > 1, dice);
                self.steps = self.steps.saturating_sub(steps + left.len() as u64);
                let placed: FxHashSet<_> = outline.placements.iter().map(|it| it.goal).collect();
                if placed.is_empty() {
                    break;
                }
                left.retain(|(goal, _)| !placed.contains(goal));
                outlines.push(outline);
            }
            if left.len() < fewest_left {
                (best, fewest_left) = (outlines, left.len());
            }
            if left.is_empty() || self.is_spent() {
                break;
            }
            for (goal, _) in left {
                *misses.entry(goal).or_default() += 1;
            }
        }
        share(best, count)
    }

    /// The heft of a goal's declaration, which is two edges above it.
    fn heft(&self, graph: &Graph, goal: Vertex) -> u64 {
        let names = graph.sources(goal).iter();
        let leaves = names.flat_map(|&(names, _)| graph.sources(names));
        let hefts = leaves.map(|&(leaf, _)| self.shape.heft(leaf));
        hefts.max().unwrap_or(0)
    }
}

/// One document in eight is kept free, for goals whose first document turns out to be invalid.
fn share(outlines: Vec<Outline>, count: usize) -> VecDeque<Errand> {
    let total: usize = outlines.iter().map(|it| it.placements.len()).sum();
    let spare = (count - count / 8).saturating_sub(outlines.len());
    let largest = total.div_ceil(spare + 1).max(SMALLEST_SHARE);
    let mut errands = VecDeque::new();
    for outline in outlines.into_iter().map(Arc::new) {
        let all = &outline.placements;
        let even = all.len().div_ceil(all.len().div_ceil(largest));
        errands.extend(all.chunks(even).map(|placements| Errand {
            outline: Arc::clone(&outline),
            placements: placements.to_vec(),
        }));
    }
    errands
}
