//! Turns an automaton on words into an expression by eliminating its states (Brzozowski and
//! McCluskey, 1963).
//!
//! The state with the fewest paths through it goes first. Expressions are shared, so the cost is at
//! most cubic in the states.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// A store of regular expressions.
pub trait Kleene {
    /// One of them.
    type Expression: Copy;

    /// Any one of these. With none, it matches nothing.
    fn choice(&mut self, members: &[Self::Expression]) -> Self::Expression;

    /// One and then the other.
    fn then(&mut self, first: Self::Expression, second: Self::Expression) -> Self::Expression;

    /// Any number of times.
    fn star(&mut self, body: Self::Expression) -> Self::Expression;
}

/// An automaton whose edges are expressions. State 0 is the start. An edge to `None` ends a run.
pub struct Paths<E> {
    states: Vec<State<E>>,
}

struct State<E> {
    edges: BTreeMap<Option<usize>, Vec<E>>,
    sources: BTreeSet<usize>,
}

impl<E> Default for Paths<E> {
    fn default() -> Self {
        Self { states: Vec::new() }
    }
}

impl<E: Copy> Paths<E> {
    /// Adds an edge.
    pub fn add(&mut self, from: usize, to: Option<usize>, label: E) {
        let count = self.states.len().max(from.max(to.unwrap_or(0)) + 1);
        self.states.resize_with(count, || State {
            edges: BTreeMap::new(),
            sources: BTreeSet::new(),
        });
        self.states[from].edges.entry(to).or_default().push(label);
        if let Some(to) = to.filter(|&to| to != from) {
            self.states[to].sources.insert(from);
        }
    }

    /// The expression for all its runs. `spend` is told of the work before it is done.
    pub fn eliminate<K: Kleene<Expression = E>, Stop>(
        mut self,
        out: &mut K,
        mut spend: impl FnMut(&mut K, usize) -> Result<(), Stop>,
    ) -> Result<E, Stop> {
        if self.states.is_empty() {
            return Ok(out.choice(&[]));
        }
        let mut agenda = BTreeSet::from_iter((1..self.states.len()).map(|it| self.rank(it)));
        while let Some(due @ (paths, Reverse(state))) = agenda.pop_first() {
            if self.rank(state) > due {
                agenda.insert(self.rank(state));
                continue;
            }
            spend(out, paths)?;
            let edges = self.take_edges(state, out);
            for source in std::mem::take(&mut self.states[state].sources) {
                let labels = self.states[source].edges.remove(&Some(state));
                let first = out.choice(&labels.unwrap_or_default());
                for &(to, rest) in &edges {
                    self.add(source, to, out.then(first, rest));
                }
            }
        }
        let last = self.take_edges(0, out).pop();
        Ok(last.map_or_else(|| out.choice(&[]), |(_, expression)| expression))
    }

    /// Among equals the last state goes first, so that a sequence nests to the right.
    fn rank(&self, state: usize) -> (usize, Reverse<usize>) {
        let State { edges, sources } = &self.states[state];
        (sources.len() * edges.len(), Reverse(state))
    }

    /// Takes a state's edges out, each with its loop in front of it.
    fn take_edges(
        &mut self,
        state: usize,
        out: &mut impl Kleene<Expression = E>,
    ) -> Vec<(Option<usize>, E)> {
        let mut edges = std::mem::take(&mut self.states[state].edges);
        let round = out.choice(&edges.remove(&Some(state)).unwrap_or_default());
        let rounds = out.star(round);
        let edge = |(to, labels): (Option<usize>, Vec<_>)| {
            to.map(|to| self.states[to].sources.remove(&state));
            let label = out.choice(&labels);
            (to, out.then(rounds, label))
        };
        edges.into_iter().map(edge).collect()
    }
}
