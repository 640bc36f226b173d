//! A deterministic expression for a minimal automaton, if there is one.
//!
//! An orbit is a strongly connected set of states, and its gates are those that can leave it or
//! end. There is an expression just when the gates of each orbit all have the same ways out, and
//! the orbit comes apart, and passes the same test, once the edges that all its gates share are
//! cut (Brüggemann-Klein and Wood, *One-unambiguous regular languages*, 1998).

use std::collections::{BTreeMap, BTreeSet};

use hedgerow_grammar::Count;
use hedgerow_xml::with_stack;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::automaton::{Automaton, State};
use super::term::{Id, Term, Terms};

/// The states and edges that may be looked at for one expression.
const MOST_STEPS: usize = 2_000_000;

/// Why there is no expression.
pub(super) enum Obstacle {
    /// These states would all need these edges, and to be final if that is.
    Lack(Vec<usize>, State),
    TooLarge,
}

impl Obstacle {
    /// The same, seen from outside an orbit, where to be final in it means to have `exits`.
    fn outside(mut self, exits: &State) -> Self {
        if let Self::Lack(_, wanted) = &mut self
            && wanted.is_final
        {
            wanted.is_final = exits.is_final;
            wanted.edges.extend(&exits.edges);
        }
        self
    }
}

pub(super) struct Orbits<'t> {
    terms: &'t mut Terms,
    largest: u64,
    steps: usize,
}

/// Part of an automaton.
struct Graph {
    states: BTreeMap<usize, State>,
    expressions: FxHashMap<usize, Id>,
}

impl<'t> Orbits<'t> {
    /// Gives up on expressions with more than `largest` leaves.
    pub(super) fn new(terms: &'t mut Terms, largest: u64) -> Self {
        Self {
            terms,
            largest,
            steps: 0,
        }
    }

    pub(super) fn expression(&mut self, automaton: &Automaton) -> Result<Id, Obstacle> {
        self.from(
            0,
            &mut Graph::new(automaton.0.iter().cloned().enumerate().collect()),
        )
    }

    fn from(&mut self, start: usize, graph: &mut Graph) -> Result<Id, Obstacle> {
        if let Some(&known) = graph.expressions.get(&start) {
            return Ok(known);
        }
        self.steps += graph
            .states
            .values()
            .map(|it| it.edges.len() + 1)
            .sum::<usize>();
        if self.steps > MOST_STEPS {
            return Err(Obstacle::TooLarge);
        }
        let orbit = graph.orbit(start);
        let (mut inside, mut gate) = (BTreeMap::new(), None::<(usize, State)>);
        for &number in &orbit {
            let State { is_final, edges } = graph.states[&number].clone();
            let (within, edges): (BTreeMap<_, _>, _) =
                edges.into_iter().partition(|(_, to)| orbit.contains(to));
            let exits = State { is_final, edges };
            let is_gate = exits != State::default();
            inside.insert(
                number,
                State {
                    is_final: is_gate,
                    edges: within,
                },
            );
            match &gate {
                Some((other, theirs)) if is_gate && *theirs != exits => {
                    let is_within = exits.includes(theirs);
                    let (lacking, wanted) = if is_within {
                        (*other, exits)
                    } else {
                        (number, theirs.clone())
                    };
                    return Err(Obstacle::Lack(vec![lacking], wanted));
                }
                None if is_gate => gate = Some((number, exits)),
                _ => {}
            }
        }
        let exits = gate.unwrap_or_default().1;
        let rounds = with_stack(|| self.rounds(start, inside)).map_err(|it| it.outside(&exits))?;
        let rest = with_stack(|| self.branches(exits, graph))?;
        let whole = self.then(rounds, rest);
        if self.terms.measures(whole).size > self.largest {
            return Err(Obstacle::TooLarge);
        }
        graph.expressions.insert(start, whole);
        Ok(whole)
    }

    /// The ways from `start` to a gate, within one orbit.
    fn rounds(&mut self, start: usize, mut orbit: BTreeMap<usize, State>) -> Result<Id, Obstacle> {
        if orbit[&start].edges.is_empty() {
            return Ok(Id::EMPTY);
        }
        let gates = orbit.iter().filter(|(_, it)| it.is_final);
        let mut counts = BTreeMap::<_, usize>::new();
        for (&leaf, &to) in gates.clone().flat_map(|(_, it)| &it.edges) {
            *counts.entry((leaf, to)).or_default() += 1;
        }
        let gates: Vec<_> = gates.map(|(&number, _)| number).collect();
        let shared = counts.iter().filter(|(_, count)| **count == gates.len());
        let shared: BTreeMap<_, _> = shared.map(|(&edge, _)| edge).collect();
        if shared.is_empty() {
            let commonest = counts.into_iter().rev().max_by_key(|&(_, count)| count);
            let edges = commonest.into_iter().map(|(edge, _)| edge).collect();
            return Err(Obstacle::Lack(
                gates,
                State {
                    is_final: false,
                    edges,
                },
            ));
        }
        for gate in orbit.values_mut().filter(|it| it.is_final) {
            gate.edges.retain(|leaf, _| !shared.contains_key(leaf));
        }
        let mut cut = Graph::new(orbit);
        let ending = State {
            is_final: true,
            edges: shared.clone(),
        };
        let uncut = |obstacle: Obstacle| obstacle.outside(&ending);
        let head = self.from(start, &mut cut).map_err(uncut)?;
        let again = State {
            is_final: false,
            edges: shared,
        };
        let round = self.branches(again, &mut cut).map_err(uncut)?;
        let rounds = self.terms.repeat(round, Count::ZERO_OR_MORE);
        Ok(self.then(head, rounds))
    }

    /// The choice of these edges, each with what follows it.
    ///
    /// A state whose own edges are all among them stands for those, so that the expression of
    /// `a?, b?, c?` is that, and does not double with each member.
    fn branches(&mut self, mut state: State, graph: &mut Graph) -> Result<Id, Obstacle> {
        let is_next = |number: usize| state.edges.values().any(|&it| it == number);
        let within = graph
            .states
            .iter()
            .filter(|&(&number, it)| state.includes(it) && (*it != state || is_next(number)));
        let skipped = within
            .max_by_key(|(_, it)| it.edges.len())
            .map(|(&number, _)| number);
        if let Some(State { is_final, edges }) = skipped.map(|to| &graph.states[&to]) {
            state.edges.retain(|leaf, _| !edges.contains_key(leaf));
            state.is_final &= !is_final;
        }
        let mut leaves = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for (leaf, to) in state.edges {
            leaves.entry(to).or_default().push(leaf);
        }
        let mut branches = Vec::new();
        for (to, leaves) in leaves {
            let (step, rest) = (self.terms.choice(leaves), self.from(to, graph)?);
            branches.push(self.then(step, rest));
        }
        branches.extend(skipped.map(|to| self.from(to, graph)).transpose()?);
        branches.extend(state.is_final.then_some(Id::EMPTY));
        Ok(self.with_shared_ends(branches))
    }

    /// `(a, z) | (b, z)` as `(a | b), z`.
    fn with_shared_ends(&mut self, branches: Vec<Id>) -> Id {
        let mut by_end = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for branch in branches {
            let mut items = self.terms.items(branch);
            let end = items.pop().unwrap_or(Id::EMPTY);
            by_end
                .entry(end)
                .or_default()
                .push(self.terms.sequence(items));
        }
        let mut members = Vec::new();
        for (end, heads) in by_end {
            let head = match *heads {
                [only] => only,
                _ if end == Id::EMPTY => end,
                _ => with_stack(|| self.with_shared_ends(heads)),
            };
            members.push(self.then(head, end));
        }
        self.terms.choice(members)
    }

    /// One and then the other, with `x, x*` as `x+`.
    fn then(&mut self, first: Id, second: Id) -> Id {
        let (mut items, mut later) = (self.terms.items(first), self.terms.items(second));
        if let Some(next) = later.first_mut()
            && let Term::Repeat(body, Count::ZERO_OR_MORE) = self.terms[*next]
            && let Some(kept) = items.strip_suffix(&self.terms.items(body)[..])
        {
            items.truncate(kept.len());
            *next = self.terms.repeat(body, Count::ONE_OR_MORE);
        }
        self.terms.sequence(items.into_iter().chain(later))
    }
}

impl Graph {
    fn new(states: BTreeMap<usize, State>) -> Self {
        Self {
            states,
            expressions: FxHashMap::default(),
        }
    }

    /// The states that `start` reaches and is reached from.
    fn orbit(&self, start: usize) -> BTreeSet<usize> {
        let mut sources = FxHashMap::from_iter([(start, Vec::new())]);
        let mut pending = vec![start];
        while let Some(from) = pending.pop() {
            for &to in self.states[&from].edges.values() {
                let found = || {
                    pending.push(to);
                    Vec::new()
                };
                sources.entry(to).or_insert_with(found).push(from);
            }
        }
        let (mut orbit, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(state) = pending.pop() {
            if orbit.insert(state) {
                pending.extend(&sources[&state]);
            }
        }
        orbit
    }
}
