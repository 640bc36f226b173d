//! Fits as many goals as it can into one document.
//!
//! An *outline* is a document that is unfolded only as far as its goals demand. Goals that can be
//! had without forgoing any other are placed first. Only the rest then compete for the choices, in
//! the order given.

mod marks;
mod packer;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::packer::{Packer, Rules};
use super::dice::Dice;
use super::graph::Vertex;
use super::scope::Scope;
use super::shape::Shape;

/// The steps for which goals that compete still look for a way that forgoes nothing. Each choice
/// that is made can open one, so without a limit a long chain of choices takes quadratic time.
const THRIFT: u64 = 100_000;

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
    /// An ID, for a document that turns out to need one.
    id: Option<Placement>,
}

/// The part of an outline that leads to some of its goals.
#[derive(Default)]
pub(super) struct Guide {
    ways: FxHashMap<StepId, SmallVec<[(usize, StepId); 2]>>,
    /// One that leads to an ID as well.
    pub(super) with_id: Option<Box<Self>>,
}

impl Guide {
    /// The edges to take from a step, by position, each with the step that it leads to.
    pub(super) fn ways(&self, step: Option<StepId>) -> &[(usize, StepId)] {
        step.and_then(|it| self.ways.get(&it)).map_or(&[], |it| it)
    }
}

impl Outline {
    /// Places what it can of `goals`, each of which says whether it may take detours. Returns the
    /// steps of search that this took, too. A bold outline leaves much more to chance at forks.
    pub(super) fn new(
        scope: &Scope,
        shape: &Shape,
        goals: &[(Vertex, bool)],
        is_bold: bool,
        dice: &mut Dice,
    ) -> (Self, u64) {
        let mut packer = Packer::new(scope, shape, goals.len() as u64, is_bold, dice);
        let (mut placements, mut scarce) = (Vec::new(), Vec::new());
        for &(goal, takes_detours) in goals {
            match packer.place(goal, Rules::new(false, takes_detours)) {
                Some(placement) => placements.push(placement),
                None => scarce.push((goal, takes_detours)),
            }
        }
        let limit = packer.effort + THRIFT;
        for (goal, takes_detours) in scarce {
            let is_thrifty = packer.effort < limit;
            let mut place = |forgoes| packer.place(goal, Rules::new(forgoes, takes_detours));
            let free = if is_thrifty { place(false) } else { None };
            placements.extend(free.or_else(|| place(true)));
        }
        let is_id = |it: &&Placement| shape.ids.binary_search(&it.goal).is_ok();
        let id = placements.iter().find(is_id).copied().or_else(|| {
            let mut ids = shape.ids.iter();
            ids.find_map(|&goal| packer.place(goal, Rules::new(true, false)))
        });
        let Packer { steps, effort, .. } = packer;
        let mut outline = Self {
            steps,
            placements,
            id,
        };
        outline.sort();
        (outline, effort)
    }

    pub(super) fn guide(&self, placements: &[Placement]) -> Guide {
        let with_id = |id| Box::new(self.trace(&[placements, &[id]].concat()));
        Guide {
            with_id: self.id.map(with_id),
            ..self.trace(placements)
        }
    }

    fn trace(&self, placements: &[Placement]) -> Guide {
        let (mut guide, mut seen) = (Guide::default(), FxHashSet::default());
        for &Placement { mut step, .. } in placements {
            while let Some((parent, edge)) = self.steps[step.0].parent.filter(|_| seen.insert(step))
            {
                guide.ways.entry(parent).or_default().push((edge, step));
                step = parent;
            }
        }
        guide
    }

    fn sort(&mut self) {
        let guide = self.trace(&self.placements);
        let (mut ranks, mut pending) = (vec![0; self.steps.len()], vec![StepId::START]);
        for rank in 0_usize.. {
            let Some(step) = pending.pop() else { break };
            ranks[step.0] = rank;
            pending.extend(guide.ways(Some(step)).iter().map(|&(_, next)| next));
        }
        self.placements.sort_by_key(|it| ranks[it.step.0]);
    }
}
