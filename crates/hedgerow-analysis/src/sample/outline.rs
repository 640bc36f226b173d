//! Fits as many goals as it can into one document.
//!
//! An *outline* is a document that is unfolded only as far as its goals demand. The rest is *holes*:
//! vertices that are yet to be unfolded, and repeats with rounds to spare. For each goal, Dijkstra's
//! search goes backwards to the nearest hole, and that way is unfolded.
//!
//! A *fork* is a choice that forgoes goals. A *pump* is a place that can be had again and again: the
//! body of a long repeat, or what stands beside a recursive part. A way *forgoes nothing* if each
//! fork on it is below a pump. Such ways are taken first, since they leave every other goal within
//! reach. Only the goals that have none then compete for the forks, in the order given.
//!
//! A search usually ends within a few edges. One that fails marks all that it saw, so that the
//! failures together cost one pass over the graph.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::LARGEST;
use super::dice::Dice;
use super::graph::{Gate, Graph, Usage, Vertex};
use super::shape::Shape;

/// What a detour costs, and one level of elements, against a unit of size.
const DETOUR: u64 = 1_000;
const LEVEL: u64 = 4;

/// How many more vertices are looked at, once a hole is found, for one that is less deep.
const PATIENCE: usize = 200;

/// One use of a vertex in an outline. The first is that of the start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct StepId(usize);

impl StepId {
    pub(super) const START: Self = Self(0);
}

#[derive(Clone, Copy)]
struct Step {
    vertex: Vertex,
    /// The step above, and the position of the edge from it.
    parent: Option<(StepId, usize)>,
    /// The elements around it.
    depth: u64,
    /// How many of a repeat's rounds are taken.
    rounds: u64,
    is_below_pump: bool,
}

/// A goal, and where an outline has it.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub(super) goal: Vertex,
    step: StepId,
}

pub(super) struct Outline {
    steps: Vec<Step>,
    /// Those that share a subtree are side by side.
    pub(super) placements: Vec<Placement>,
}

/// The part of an outline that leads to some of its goals.
#[derive(Default)]
pub(super) struct Guide(FxHashMap<StepId, SmallVec<[(usize, StepId); 2]>>);

impl Guide {
    /// The edges to take from a step, by position, each with the step that it leads to.
    pub(super) fn ways(&self, step: Option<StepId>) -> &[(usize, StepId)] {
        step.and_then(|it| self.0.get(&it)).map_or(&[], |it| it)
    }
}

impl Outline {
    /// Places what it can of `goals`, each of which says whether it may take detours. Returns the
    /// steps of search that this took, too.
    pub(super) fn new(
        graph: &Graph,
        shape: &Shape,
        goals: &[(Vertex, bool)],
        dice: &mut Dice,
    ) -> (Self, u64) {
        let mut packer = Packer {
            graph,
            shape,
            dice,
            plenty: goals.len() as u64,
            steps: Vec::new(),
            holes: FxHashMap::default(),
            barren: FxHashMap::default(),
            size: 0,
            effort: 0,
        };
        packer.open(Step {
            vertex: Vertex::START,
            parent: None,
            depth: 0,
            rounds: 0,
            is_below_pump: false,
        });
        let (mut placements, mut scarce) = (Vec::new(), Vec::new());
        for &(goal, takes_detours) in goals {
            match packer.place(goal, Rules::new(false, takes_detours)) {
                Some(placement) => placements.push(placement),
                None => scarce.push((goal, takes_detours)),
            }
        }
        for (goal, takes_detours) in scarce {
            let mut place = |forgoes| packer.place(goal, Rules::new(forgoes, takes_detours));
            placements.extend(place(false).or_else(|| place(true)));
        }
        let Packer { steps, effort, .. } = packer;
        let mut outline = Self { steps, placements };
        outline.sort();
        (outline, effort)
    }

    pub(super) fn guide(&self, placements: &[Placement]) -> Guide {
        let (mut guide, mut seen) = (Guide::default(), FxHashSet::default());
        for &Placement { mut step, .. } in placements {
            while let Some((parent, edge)) = self.steps[step.0].parent.filter(|_| seen.insert(step))
            {
                guide.0.entry(parent).or_default().push((edge, step));
                step = parent;
            }
        }
        guide
    }

    fn sort(&mut self) {
        let guide = self.guide(&self.placements);
        let (mut ranks, mut pending) = (vec![0; self.steps.len()], vec![StepId::START]);
        for rank in 0_usize.. {
            let Some(step) = pending.pop() else { break };
            ranks[step.0] = rank;
            pending.extend(guide.ways(Some(step)).iter().map(|&(_, next)| next));
        }
        self.placements.sort_by_key(|it| ranks[it.step.0]);
    }
}

/// Which ways a search may take.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Rules {
    forgoes: bool,
    takes_detours: bool,
}

impl Rules {
    fn new(forgoes: bool, takes_detours: bool) -> Self {
        Self {
            forgoes,
            takes_detours,
        }
    }
}

/// Where a backward search is, and whether it has passed a fork since the last pump.
type Place = (Vertex, bool);

struct Packer<'a> {
    graph: &'a Graph,
    shape: &'a Shape,
    dice: &'a mut Dice,
    /// A count that no outline can use up.
    plenty: u64,
    steps: Vec<Step>,
    /// By vertex and by whether they are below a pump, with their depths.
    holes: FxHashMap<Place, BinaryHeap<Reverse<(u64, StepId)>>>,
    /// The places that no hole leads to.
    barren: FxHashMap<Rules, FxHashSet<Place>>,
    /// What the goals add to the smallest document, at most.
    size: u64,
    effort: u64,
}

impl Packer<'_> {
    fn place(&mut self, goal: Vertex, rules: Rules) -> Option<Placement> {
        let (mut step, way) = self.search(goal, rules)?;
        let mut vertex = self.steps[step.0].vertex;
        let mut size = self.size;
        for &position in &way {
            let edge = self.graph.edges(vertex)[position];
            (vertex, size) = (edge.to, size.saturating_add(edge.extra));
        }
        if size > LARGEST {
            return None;
        }
        self.size = size;
        if rules.forgoes {
            // What lay beyond the fork may have pumps.
            self.barren.retain(|rules, _| rules.forgoes);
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
        let mut barren = self.barren.remove(&rules).unwrap_or_default();
        let mut onward = FxHashMap::<Place, Option<(usize, Place)>>::default();
        let mut agenda = BinaryHeap::from([Reverse((0_u64, (goal, false), None))]);
        let (mut best, mut patience) = (None::<(u64, StepId, Place)>, PATIENCE);
        while let Some(Reverse((cost, place, next))) = agenda.pop() {
            self.effort += 1;
            if barren.contains(&place) || onward.contains_key(&place) {
                continue;
            }
            onward.insert(place, next);
            if let Some((depth, hole)) = self.hole(place) {
                let found = (cost + LEVEL * depth, hole, place);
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
                    let has_forked = !rules.forgoes
                        && (self.shape.is_fork(source)
                            || (place.1 && !self.is_pump(source, position)));
                    let next = Some((position, place));
                    agenda.push(Reverse((cost + added, (source, has_forked), next)));
                }
            }
        }
        if best.is_none() {
            barren.extend(onward.keys());
        }
        self.barren.insert(rules, barren);
        let (_, hole, place) = best?;
        let way = std::iter::successors(onward[&place], |(_, next)| onward[next]);
        Some((hole, way.map(|(position, _)| position).collect()))
    }

    fn cost(&mut self, source: Vertex, position: usize, rules: Rules) -> Option<u64> {
        let edge = self.graph.edges(source)[position];
        let toll = match edge.usage {
            _ if edge.extra > LARGEST => return None,
            Usage::Detour | Usage::Never if !rules.takes_detours => return None,
            Usage::Detour | Usage::Never => DETOUR,
            Usage::Usual | Usage::Rare if self.graph.is_element(source) => LEVEL,
            Usage::Usual | Usage::Rare => self.dice.below(2),
        };
        Some(edge.extra + toll)
    }

    /// The least deep hole at a vertex that a way may start from.
    fn hole(&self, (vertex, has_forked): Place) -> Option<(u64, StepId)> {
        let first = |is_below_pump| Some(self.holes.get(&(vertex, is_below_pump))?.peek()?.0);
        let others = first(false).filter(|_| !has_forked);
        first(true).into_iter().chain(others).min()
    }

    fn is_pump(&self, source: Vertex, position: usize) -> bool {
        let recurs = |to| self.shape.component(to) == self.shape.component(source);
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
