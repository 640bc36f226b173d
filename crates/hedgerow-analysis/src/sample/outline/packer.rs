//! Finds room for one more goal in an outline.
//!
//! The room is in *holes*: vertices that are yet to be unfolded, and repeats with rounds to spare.
//! Dijkstra's search goes backwards from the goal to the nearest hole, and that way is unfolded.
//!
//! A *fork* is a choice between goals, unless it is made for a way that comes back to it. A *pump*
//! is a place that can be had again and again: the body of a long repeat, or what stands beside a
//! recursive part. A way *forgoes nothing* if each fork on it is below a pump: every other goal is
//! then still within reach.
//!
//! A search usually ends within a few edges. One that fails marks all that it saw, so that a run of
//! failures costs one pass over the graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use super::marks::Marks;
use super::{Placement, Step, StepId};
use crate::sample::dice::Dice;
use crate::sample::graph::{Gate, Graph, Usage, Vertex};
use crate::sample::scope::Scope;
use crate::sample::shape::Shape;

/// What a detour costs against a unit of size, and forgoing all of a fork, and a level of elements.
const DETOUR: u64 = 1_000;
const FORK: u64 = 32;
const LEVEL: u64 = 4;

/// How many more vertices are looked at, once a hole is found, for one that is less deep.
const PATIENCE: usize = 200;

/// Which ways a search may take.
#[derive(Clone, Copy)]
pub(super) struct Rules {
    forgoes: bool,
    takes_detours: bool,
}

impl Rules {
    pub(super) fn new(forgoes: bool, takes_detours: bool) -> Self {
        Self {
            forgoes,
            takes_detours,
        }
    }
}

/// Where a backward search is, and whether it has passed a fork since the last pump.
type Place = (Vertex, bool);

fn number((vertex, has_forked): Place) -> usize {
    2 * vertex.0 + usize::from(has_forked)
}

/// A place that a search has come to, with the position of the edge by which it came, and the
/// visit that this leads to.
type Visit = (Place, Option<(usize, usize)>);

pub(super) struct Packer<'a> {
    graph: &'a Graph,
    shape: &'a Shape,
    dice: &'a mut Dice,
    /// A count that no outline can use up.
    plenty: u64,
    is_bold: bool,
    pub(super) steps: Vec<Step>,
    /// By vertex and by whether they are below a pump, with their depths.
    holes: FxHashMap<Place, BinaryHeap<Reverse<(u64, StepId)>>>,
    /// The places that no hole leads to, by whether a way may forgo and whether it may take detours.
    barren: [[Marks; 2]; 2],
    /// The places that the current search has come to.
    seen: Marks,
    /// What the goals add to the smallest document, at most.
    size: u64,
    largest: u64,
    pub(super) effort: u64,
}

impl<'a> Packer<'a> {
    pub(super) fn new(
        Scope { graph, largest, .. }: &'a Scope,
        shape: &'a Shape,
        plenty: u64,
        is_bold: bool,
        dice: &'a mut Dice,
    ) -> Self {
        let marks = || Marks::new(2 * graph.len());
        let mut packer = Self {
            graph,
            shape,
            dice,
            plenty,
            is_bold,
            steps: Vec::new(),
            holes: FxHashMap::default(),
            barren: [[marks(), marks()], [marks(), marks()]],
            seen: marks(),
            size: 0,
            largest: *largest,
            effort: 0,
        };
        packer.open(Step {
            vertex: Vertex::START,
            parent: None,
            depth: 0,
            rounds: 0,
            is_below_pump: false,
        });
        packer
    }

    pub(super) fn place(&mut self, goal: Vertex, rules: Rules) -> Option<Placement> {
        let (mut step, way) = self.search(goal, rules)?;
        let mut vertex = self.steps[step.0].vertex;
        let mut size = self.size;
        for &position in &way {
            let edge = self.graph.edges(vertex)[position];
            (vertex, size) = (edge.to, size.saturating_add(edge.extra));
        }
        if size > self.largest {
            return None;
        }
        self.size = size;
        if rules.forgoes {
            // What lay beyond the fork may have pumps.
            self.barren[0].iter_mut().for_each(Marks::clear);
        }
        let hole = self.steps[step.0];
        self.holes
            .get_mut(&(hole.vertex, hole.is_below_pump))?
            .pop();
        for position in way {
            step = self.unfold(step, position);
        }
        Some(Placement { goal, step })
    }

    /// The cheapest hole that leads to a goal, and the positions of the edges from it.
    fn search(&mut self, goal: Vertex, rules: Rules) -> Option<(StepId, Vec<usize>)> {
        let mut visits = Vec::<Visit>::new();
        self.seen.clear();
        let mut agenda = BinaryHeap::from([Reverse((0_u64, (goal, false), None))]);
        let (mut best, mut patience) = (None::<(u64, StepId, usize)>, PATIENCE);
        while let Some(Reverse((cost, place, next))) = agenda.pop() {
            self.effort += 1;
            if self.barren(rules).contains(number(place)) || !self.seen.insert(number(place)) {
                continue;
            }
            let visit = visits.len();
            visits.push((place, next));
            if let Some((depth, hole)) = self.hole(place) {
                let found = (cost + LEVEL * depth, hole, visit);
                best = Some(best.map_or(found, |best| best.min(found)));
            }
            if let Some((least, ..)) = best {
                patience -= 1;
                if least <= cost || patience == 0 {
                    break;
                }
            }
            for &(source, position) in self.graph.sources(place.0) {
                if let Some(added) = self.cost(source, position, rules) {
                    let is_fork = self.shape.is_fork(source) && !self.shape.recurs(source, place.0);
                    let has_forked =
                        !rules.forgoes && (is_fork || (place.1 && !self.is_pump(source, position)));
                    let next = Some((position, visit));
                    agenda.push(Reverse((cost + added, (source, has_forked), next)));
                }
            }
        }
        let Some((_, hole, visit)) = best else {
            for (place, _) in visits {
                self.barren(rules).insert(number(place));
            }
            return None;
        };
        let way = std::iter::successors(visits[visit].1, |&(_, next)| visits[next].1);
        Some((hole, way.map(|(position, _)| position).collect()))
    }

    fn barren(&mut self, rules: Rules) -> &mut Marks {
        &mut self.barren[usize::from(rules.forgoes)][usize::from(rules.takes_detours)]
    }

    fn cost(&mut self, source: Vertex, position: usize, rules: Rules) -> Option<u64> {
        let edge = self.graph.edges(source)[position];
        let toll = match edge.usage {
            _ if edge.extra > self.largest => return None,
            Usage::Detour | Usage::Never if !rules.takes_detours => return None,
            Usage::Detour | Usage::Never => DETOUR,
            Usage::Usual | Usage::Rare if self.graph.is_element(source) => LEVEL,
            Usage::Usual | Usage::Rare => self.dice.below(2),
        };
        if !(rules.forgoes && self.shape.is_fork(source)) {
            return Some(edge.extra + toll);
        }
        // A member that is larger is worth it if it has more goals.
        let [kept, all] = [edge.to, source].map(|it| u128::from(self.shape.heft(it)));
        let forgone = FORK - (u128::from(FORK) * kept.min(all) / all.max(1)) as u64;
        let whim = self.dice.below(if self.is_bold { 8 * FORK } else { 1 });
        Some(edge.extra.min(LEVEL) + toll + forgone + whim)
    }

    /// The least deep hole at a vertex that a way may start from.
    fn hole(&self, (vertex, has_forked): Place) -> Option<(u64, StepId)> {
        let first = |is_below_pump| Some(self.holes.get(&(vertex, is_below_pump))?.peek()?.0);
        let others = first(false).filter(|_| !has_forked);
        first(true).into_iter().chain(others).min()
    }

    fn is_pump(&self, source: Vertex, position: usize) -> bool {
        let recurs = |to| self.shape.recurs(source, to);
        match (self.graph.gate(source), self.graph.edges(source)) {
            (Gate::Many(count), [body]) => count.max >= self.plenty || recurs(body.to),
            (Gate::All, pair @ [_, _]) => recurs(pair[1 - position].to),
            _ => false,
        }
    }

    /// Takes one edge of a step that is not among the holes, and adds the holes that this leaves.
    fn unfold(&mut self, id: StepId, position: usize) -> StepId {
        self.steps[id.0].rounds += 1;
        let step = self.steps[id.0];
        let edges = self.graph.edges(step.vertex);
        let below = |position: usize, is_pumped: bool| Step {
            vertex: edges[position].to,
            parent: Some((id, position)),
            depth: step.depth + u64::from(self.graph.is_element(step.vertex)),
            rounds: 0,
            is_below_pump: step.is_below_pump || is_pumped,
        };
        let taken = below(position, self.is_pump(step.vertex, position));
        match self.graph.gate(step.vertex) {
            Gate::All if edges.len() == 2 => self.open(below(1 - position, false)),
            // The last round is no pump, so it is a hole of its own.
            Gate::Many(count) if step.rounds + 1 == count.max => self.open(below(0, false)),
            Gate::Many(_) => self.reopen(id),
            Gate::All | Gate::One => {}
        }
        self.steps.push(taken);
        StepId(self.steps.len() - 1)
    }

    fn open(&mut self, step: Step) {
        self.steps.push(step);
        self.reopen(StepId(self.steps.len() - 1));
    }

    fn reopen(&mut self, id: StepId) {
        let step = self.steps[id.0];
        let holes = self.holes.entry((step.vertex, step.is_below_pump));
        holes.or_default().push(Reverse((step.depth, id)));
    }
}
