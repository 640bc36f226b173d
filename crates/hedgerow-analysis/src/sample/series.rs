//! Gives out varied documents one by one, and keeps count of what they cover.

use std::collections::VecDeque;
use std::hash::BuildHasher;
use std::sync::Arc;

use hedgerow_xml::{Diagnostic, Result};
use rustc_hash::{FxHashMap, FxHashSet};

use super::coverage::{Coverage, Gap, Reason};
use super::graph::Vertex;
use super::outline::{Guide, Outline, Placement};
use super::plan::{Errand, Planner};
use super::press::{Press, Print};

/// The least and the most that chance may add to the size of a document.
const ALLOWANCES: (u64, u64) = (20, 240);

/// How often a document is made anew, each time with less left to chance.
const RETRIES: u64 = 6;

/// How many documents may fail for one goal before it is given up.
const CHANCES: u32 = 3;

/// The longest document that is made anew because it has been given out before.
const LONGEST_REPEAT: usize = 10_000;

/// How often the goals that are left are shared out anew, even if the budget for that is spent.
const PLANS: u32 = 6;

pub(super) struct Series {
    press: Press,
    planner: Planner,
    /// The guide for a document that has no errand.
    idle: Arc<Guide>,
    /// What is given out if all else fails.
    smallest: Print,
    count: usize,
    given: usize,
    errands: VecDeque<Errand>,
    /// Whether some goal that is neither covered nor given up may be in no errand.
    needs_plan: bool,
    plans: u32,
    /// By vertex.
    is_covered: Vec<bool>,
    /// How often each goal has failed, and why it last did.
    failures: FxHashMap<Vertex, (u32, Reason)>,
    /// The hashes of the documents so far.
    seen: FxHashSet<u64>,
    hasher: foldhash::quality::RandomState,
}

impl Series {
    pub(super) fn new(mut press: Press, smallest: Print, count: usize, steps: u64) -> Self {
        let oversized = press.scope.oversized().into_iter();
        let planner = Planner::new(&press.scope.graph, steps / 2);
        Self {
            idle: Arc::new(planner.idle(&press.scope)),
            planner,
            is_covered: vec![false; press.scope.graph.len()],
            failures: oversized.map(|it| (it, (CHANCES, Reason::Size))).collect(),
            press,
            smallest,
            count,
            given: 0,
            errands: VecDeque::new(),
            needs_plan: true,
            plans: 0,
            seen: FxHashSet::default(),
            hasher: foldhash::quality::RandomState::default(),
        }
    }

    pub(super) fn left(&self) -> usize {
        self.count - self.given
    }

    pub(super) fn next(&mut self) -> Option<String> {
        if self.left() == 0 {
            return None;
        }
        if std::mem::take(&mut self.needs_plan) && (self.plans < PLANS || !self.planner.is_spent())
        {
            self.plan();
        }
        self.press.renew();
        let errand = self.errands.pop_front();
        let print = errand.as_ref().and_then(|errand| self.fulfil(errand));
        let print = print.or_else(|| self.vary(&Arc::clone(&self.idle)));
        let Print { text, goals, .. } = print.unwrap_or_else(|| self.smallest.clone());
        goals.iter().for_each(|goal| self.is_covered[goal.0] = true);
        let mut planned = errand.iter().flat_map(|it| &it.placements);
        self.needs_plan = planned.any(|it| !self.is_covered[it.goal.0]);
        self.seen.insert(self.hasher.hash_one(&text));
        self.given += 1;
        Some(text)
    }

    pub(super) fn coverage(&self) -> Coverage {
        let graph = &self.press.scope.graph;
        let (covered, left): (Vec<_>, Vec<_>) = graph.goals().partition(|it| self.is_covered[it.0]);
        let gap = |goal| {
            let reason = self.failures.get(&goal).map(|(_, reason)| reason.clone());
            Gap::new(graph, goal, reason.unwrap_or(Reason::Count))
        };
        let gaps = left
            .into_iter()
            .map(gap)
            .chain(self.press.scope.gaps.clone());
        Coverage::new(graph, covered, gaps.collect(), self.given)
    }

    fn plan(&mut self) {
        let (left, Press { scope, dice, .. }) = (self.left(), &mut self.press);
        let goals = scope.graph.goals().filter(|goal| {
            !self.is_covered[goal.0] && self.failures.get(goal).is_none_or(|it| it.0 < CHANCES)
        });
        self.errands = self.planner.plan(scope, goals.collect(), left, dice);
        self.plans += 1;
    }

    /// A valid document that follows a guide, and if it can be, one that has not been given out.
    fn vary(&mut self, guide: &Guide) -> Option<Print> {
        let (mut repeat, mut failures) = (None, 0);
        for _ in 0..RETRIES {
            let allowance = self.press.dice.between(ALLOWANCES.0, ALLOWANCES.1);
            match self.press.print(guide, allowance >> (2 * failures)) {
                Ok(print) if print.text.len() > LONGEST_REPEAT => return Some(print),
                Ok(print) if self.seen.contains(&self.hasher.hash_one(&print.text)) => {
                    repeat = Some(print);
                }
                Ok(print) => return Some(print),
                Err(_) if self.press.is_spent() => break,
                Err(_) => failures += 1,
            }
        }
        repeat
    }

    /// A document with all the goals of an errand, or with those that halving finds to go together.
    fn fulfil(
        &mut self,
        Errand {
            outline,
            placements,
        }: &Errand,
    ) -> Option<Print> {
        if let Some(print) = self.vary(&outline.guide(placements)) {
            return Some(print);
        }
        let (mut accepted, mut best) = (Vec::new(), None);
        let mut pending = vec![&placements[..]];
        while let Some(some) = pending.pop() {
            match self.attempt(outline, &[&accepted, some].concat()) {
                Ok(print) => {
                    accepted.extend(some);
                    best = Some(print);
                }
                Err(error) if self.press.is_spent() => {
                    self.blame(&[some, &pending.concat()].concat(), &error);
                    break;
                }
                Err(_) if some.len() > 1 => {
                    pending.extend(some.chunks(some.len().div_ceil(2)).rev());
                }
                // It is at odds only with the others, so another document can have it.
                Err(_) if !accepted.is_empty() && self.attempt(outline, some).is_ok() => {}
                Err(error) => self.blame(some, &error),
            }
        }
        best
    }

    /// A document with these goals and little else.
    fn attempt(&mut self, outline: &Outline, placements: &[Placement]) -> Result<Print> {
        let guide = outline.guide(placements);
        let bare = self.press.print(&guide, 0);
        bare.or_else(|_| self.press.print(&guide, ALLOWANCES.0))
    }

    fn blame(&mut self, placements: &[Placement], error: &Diagnostic) {
        for Placement { goal, .. } in placements {
            let failures = self.failures.get(goal).map_or(0, |it| it.0);
            let failure = (failures + 1, Reason::Rejected(error.message.clone()));
            self.failures.insert(*goal, failure);
        }
    }
}
