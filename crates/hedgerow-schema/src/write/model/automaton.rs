//! The minimal automaton of a content model, by partial derivatives.

use std::collections::BTreeMap;
use std::rc::Rc;

use hedgerow_grammar::{Count, sorted};
use hedgerow_xml::with_stack;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::term::{Id, Term, Terms};

/// A larger automaton seldom has an expression that anyone would want to read.
const MOST_STATES: usize = 256;

/// The work that the derivatives of one model may take.
const MOST_STEPS: usize = 500_000;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) is_final: bool,
    /// Each leaf with the state that it leads to.
    pub(super) edges: BTreeMap<Id, usize>,
}

impl State {
    /// Whether it has every way on that `other` has.
    pub(super) fn includes(&self, other: &Self) -> bool {
        let has = |(leaf, to)| self.edges.get(leaf) == Some(to);
        (self.is_final || !other.is_final) && other.edges.iter().all(has)
    }

    /// Adds those of `other`. Where a leaf leads elsewhere already, notes the two states.
    fn absorb(&mut self, other: &Self, clashes: &mut Vec<[usize; 2]>) {
        self.is_final |= other.is_final;
        for (&leaf, &to) in &other.edges {
            clashes.push([*self.edges.entry(leaf).or_insert(to), to]);
        }
    }
}

/// It is deterministic and minimal, starts at 0, and has no dead state.
pub(super) struct Automaton(pub(super) Vec<State>);

impl Automaton {
    /// `None` if it is too large.
    pub(super) fn of(model: Id, terms: &mut Terms) -> Option<Self> {
        let leaves = terms.leaves(model);
        let mut derivatives = Derivatives::new(terms);
        let mut sets = IndexSet::<_, FxBuildHasher>::from_iter([vec![model]]);
        let mut states = Vec::new();
        while let Some(set) = sets.get_index(states.len()).cloned() {
            let mut state = State {
                is_final: set.iter().any(|&it| derivatives.terms.is_nullable(it)),
                ..State::default()
            };
            for &leaf in &leaves {
                let next = sorted(set.iter().flat_map(|&it| derivatives.of(it, leaf).to_vec()));
                if !next.is_empty() {
                    state.edges.insert(leaf, sets.insert_full(next).0);
                }
                if sets.len() > MOST_STATES || derivatives.steps > MOST_STEPS {
                    return None;
                }
            }
            states.push(state);
        }
        Some(Self(states).minimal())
    }

    /// Moore's refinement.
    fn minimal(self) -> Self {
        let (mut blocks, mut count) = (vec![0; self.0.len()], 0);
        loop {
            let mut states = IndexSet::<_, FxBuildHasher>::default();
            let refine = |state: &State| {
                let edges = state.edges.iter().map(|(&leaf, &to)| (leaf, blocks[to]));
                let (edges, is_final) = (edges.collect(), state.is_final);
                states.insert_full(State { is_final, edges }).0
            };
            let refined: Vec<_> = self.0.iter().map(refine).collect();
            if states.len() == count {
                return Self(states.into_iter().collect());
            }
            (blocks, count) = (refined, states.len());
        }
    }

    /// Gives some states more ways on, and merges as many as keep it deterministic.
    pub(super) fn widened(mut self, states: &[usize], wanted: &State) -> Self {
        let mut leaders: Vec<_> = (0..self.0.len()).collect();
        let leader = |leaders: &[usize], mut state: usize| {
            while leaders[state] != state {
                state = leaders[state];
            }
            state
        };
        let mut pending = Vec::new();
        for &state in states {
            self.0[state].absorb(wanted, &mut pending);
        }
        while let Some(pair) = pending.pop() {
            let [one, other] = pair.map(|it| leader(&leaders, it));
            let (kept, dropped) = (one.min(other), one.max(other));
            if kept != dropped {
                leaders[dropped] = kept;
                let other = self.0[dropped].clone();
                self.0[kept].absorb(&other, &mut pending);
            }
        }
        let states = (0..leaders.len()).map(|it| {
            let mut state = self.0[leader(&leaders, it)].clone();
            state
                .edges
                .values_mut()
                .for_each(|to| *to = leader(&leaders, *to));
            state
        });
        Self(states.collect()).minimal()
    }
}

pub(super) struct Derivatives<'t> {
    terms: &'t mut Terms,
    known: FxHashMap<(Id, Id), Rc<[Id]>>,
    steps: usize,
}

impl<'t> Derivatives<'t> {
    pub(super) fn new(terms: &'t mut Terms) -> Self {
        Self {
            terms,
            known: FxHashMap::default(),
            steps: 0,
        }
    }

    /// Whether it is shown that the one child is a whole match.
    pub(super) fn accepts_alone(&mut self, id: Id, leaf: Id) -> bool {
        self.of(id, leaf)
            .iter()
            .any(|&it| self.terms.is_nullable(it))
    }

    /// What can be left of `id` after `leaf`. Once the steps are spent, some of it is missing.
    fn of(&mut self, id: Id, leaf: Id) -> Rc<[Id]> {
        self.steps += 1;
        if let Some(known) = self.known.get(&(id, leaf)) {
            return Rc::clone(known);
        }
        let term = self.terms[id].clone();
        let members = term.members();
        let mut rests = Vec::from_iter((id == leaf).then_some(Id::EMPTY));
        for (index, &member) in members.iter().enumerate() {
            if self.steps > MOST_STEPS {
                break;
            }
            let (before, after) = (members[..index].iter(), members[index + 1..].iter());
            for rest in with_stack(|| self.of(member, leaf)).iter() {
                self.steps += members.len();
                rests.push(match term {
                    Term::Sequence(_) => self
                        .terms
                        .sequence([rest].into_iter().chain(after.clone()).copied()),
                    Term::Shuffle(_) => self
                        .terms
                        .shuffle(before.clone().chain([rest]).chain(after.clone()).copied()),
                    Term::Repeat(_, Count { min, max }) => {
                        let (min, max) = (
                            min.saturating_sub(1),
                            max - u64::from(max != Count::UNBOUNDED),
                        );
                        let others = self.terms.repeat(member, Count { min, max });
                        self.terms.sequence([*rest, others])
                    }
                    _ => *rest,
                });
            }
            if matches!(term, Term::Sequence(_)) && !self.terms.is_nullable(member) {
                break;
            }
        }
        Rc::clone(self.known.entry((id, leaf)).or_insert(sorted(rests).into()))
    }
}
