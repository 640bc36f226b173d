//! Turns an automaton into a term by eliminating its states (Brzozowski and McCluskey, 1963).
//!
//! The state with the fewest paths through it goes first. Terms are shared, so the cost is at most
//! cubic in the states.

use std::collections::{BTreeMap, BTreeSet};

use hedgerow_grammar::{Builder, Count, TermId};

/// State 0 is the start. An edge to `None` ends a run.
#[derive(Default)]
pub struct Graph {
    states: Vec<State>,
}

#[derive(Default)]
struct State {
    edges: BTreeMap<Option<usize>, Vec<TermId>>,
    sources: BTreeSet<usize>,
}

impl Graph {
    /// Adds an edge, unless its label is `NOTHING`.
    pub fn add(&mut self, from: usize, to: Option<usize>, label: TermId) {
        if label == TermId::NOTHING {
            return;
        }
        let count = self.states.len().max(from.max(to.unwrap_or(0)) + 1);
        self.states.resize_with(count, State::default);
        self.states[from].edges.entry(to).or_default().push(label);
        if let Some(to) = to.filter(|&to| to != from) {
            self.states[to].sources.insert(from);
        }
    }

    fn paths_through(&self, state: usize) -> usize {
        self.states[state].sources.len() * self.states[state].edges.len()
    }

    /// Takes a state's edges out, each with its loop in front of it.
    fn take_edges(&mut self, state: usize, out: &mut Builder) -> Vec<(Option<usize>, TermId)> {
        let mut edges = std::mem::take(&mut self.states[state].edges);
        let round = out.choice(&edges.remove(&Some(state)).unwrap_or_default());
        let rounds = out.repeat(round, Count::ZERO_OR_MORE);
        let edge = |(to, labels): (Option<usize>, Vec<_>)| {
            to.map(|to| self.states[to].sources.remove(&state));
            let label = out.choice(&labels);
            (to, out.sequence(&[rounds, label]))
        };
        edges.into_iter().map(edge).collect()
    }

    /// The term for all its runs, unless that takes more than the steps that are left.
    pub fn into_term(mut self, out: &mut Builder, steps: &mut u64) -> Option<TermId> {
        if self.states.is_empty() {
            return Some(TermId::NOTHING);
        }
        // Among equals the last state goes first, so that a sequence nests to the right.
        let rank = |graph: &Self, state| (graph.paths_through(state), std::cmp::Reverse(state));
        let mut agenda = BTreeSet::from_iter((1..self.states.len()).map(|it| rank(&self, it)));
        while let Some(due @ (paths, std::cmp::Reverse(state))) = agenda.pop_first() {
            if rank(&self, state) > due {
                agenda.insert(rank(&self, state));
                continue;
            }
            *steps = steps.checked_sub(paths as u64)?;
            let edges = self.take_edges(state, out);
            for source in std::mem::take(&mut self.states[state].sources) {
                let labels = self.states[source].edges.remove(&Some(state));
                let first = out.choice(&labels.unwrap_or_default());
                for &(to, rest) in &edges {
                    self.add(source, to, out.sequence(&[first, rest]));
                }
            }
        }
        let last = self.take_edges(0, out).pop();
        Some(last.map_or(TermId::NOTHING, |(_, term)| term))
    }
}
