//! The cheapest way to each goal from one goal at the top, and whole runs through a given move.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::run::{Callee, Edge};
use crate::{Action, Cost, GoalId, Machine, Run, Search, Site};

/// For each goal that one goal can lead to, the call that reaches it most cheaply.
#[derive(Debug)]
pub struct Contexts<C> {
    /// What the rest of the run costs, and the call. The goal at the top has none.
    best: Vec<Option<(C, Option<Site>)>>,
}

impl<C: Cost> Contexts<C> {
    /// About what a whole run costs outside this goal, if any run leads to it.
    pub fn cost(&self, goal: GoalId) -> Option<C> {
        Some(self.best.get(goal.0 as usize)?.as_ref()?.0)
    }

    /// The calls that lead to a goal, innermost first.
    pub fn calls<M: Machine>(
        &self,
        goal: GoalId,
        search: &Search<M>,
    ) -> impl Iterator<Item = Site> {
        let call = |goal: GoalId| self.best.get(goal.0 as usize)?.as_ref()?.1;
        std::iter::successors(call(goal), move |&site| call(search.goal_of(site)))
    }
}

impl<M: Machine> Search<M> {
    /// The contexts under a goal that has been explored. This is Dijkstra's algorithm on the calls.
    pub fn contexts(&self, top: GoalId) -> Contexts<M::Cost> {
        let mut calls = vec![Vec::new(); self.goals.len()];
        for callee in self.goals() {
            for &site in self.callers(callee) {
                calls[self.goal_of(site).0 as usize].push((site, callee));
            }
        }
        let mut best = vec![None; calls.len()];
        let mut agenda = BinaryHeap::from([Reverse((M::Cost::default(), None, top))]);
        while let Some(Reverse((cost, call, goal))) = agenda.pop() {
            if best[goal.0 as usize].is_some() {
                continue;
            }
            best[goal.0 as usize] = Some((cost, call));
            for &(site, callee) in &calls[goal.0 as usize] {
                if let Action::Call { rest, .. } = self[site.taken].action {
                    agenda.push(Reverse((cost + self.cost(site) + rest, Some(site), callee)));
                }
            }
        }
        Contexts { best }
    }

    /// A cheap run of the goal at the top that takes this move, and what it costs.
    ///
    /// There is none if, after the cheapest way there, some level cannot be brought to an exit.
    pub fn run_through(
        &mut self,
        marked: Site,
        contexts: &Contexts<M::Cost>,
    ) -> Option<(Run, M::Cost)> {
        let calls: Vec<_> = contexts.calls(self.goal_of(marked), self).collect();
        // The run that the next level out calls, its exit and its cost.
        let mut inner = match self.callee(marked) {
            Some(goal) => {
                let &exit = self.exits(goal).first()?;
                Some((Callee::Exit(exit), exit, self.cost(exit)))
            }
            None => None,
        };
        let mut levels: Vec<Vec<Edge>> = Vec::new();
        for site in [marked].into_iter().chain(calls) {
            let mut edges = self.edges_to(site, inner.map_or(Callee::None, |(callee, ..)| callee));
            edges.last_mut()?.is_marked = levels.is_empty();
            let mut cost = self.cost(site);
            let next = match &self[site.taken].action {
                Action::Exit(_) => None,
                Action::Step(next) => Some(next.clone()),
                &Action::Call { times, .. } => {
                    let (_, exit, each) = inner?;
                    cost = cost + each.times(times);
                    Some(self.after(site, exit)?)
                }
            };
            let mut exit = site;
            if let Some(next) = next {
                exit = self.explore_until(next, |_| true).1?;
                cost = cost + self.cost(exit);
                edges.extend(self.edges_to(exit, Callee::None));
            }
            inner = Some((Callee::Level(levels.len()), exit, cost));
            levels.push(edges);
        }
        Some((Run { levels }, inner?.2))
    }
}
