//! A set and its tests, run side by side on every string, as a machine for the search.

use std::num::Saturating;
use std::ops::Range;

use hedgerow_automata::{Action, Machine, Move};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::derivative::Automaton;
use super::fact::{self, Fact, FactId, Reading};
use super::language::{Compiler, Lengths};
use super::term::{Node, Term};
use crate::set::ValueSet;

/// The cost of whitespace that collapsing would change. No tidy string costs as much.
pub(super) const UNTIDY: u64 = 1 << 44;
/// The cost of the empty string.
const EMPTY: u64 = 1 << 26;
/// How many derivatives make one step of the budget.
const WORK_PER_STEP: u64 = 16;

/// What the string so far ends with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Start,
    /// Whitespace, and it has nothing else.
    Blank,
    Word,
    /// A word that is over, because its facts have been settled.
    Settled,
    /// Whitespace after a word.
    Gap,
}

/// A term for the set, and one for each test that can still pass, with its position.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tuple {
    pub(super) set: Term,
    pub(super) tests: SmallVec<[(u32, Term); 2]>,
}

impl Tuple {
    /// Changes every term, unless nothing is left of the set.
    pub(super) fn map(&self, mut change: impl FnMut(Term) -> Term) -> Option<Self> {
        let set = Some(change(self.set)).filter(|&set| set != Term::NOTHING)?;
        let tests = self.tests.iter().map(|&(at, term)| (at, change(term)));
        let tests = tests.filter(|&(_, term)| term != Term::NOTHING).collect();
        Some(Self { set, tests })
    }

    pub(super) fn terms(&self) -> Vec<Term> {
        let tests = self.tests.iter().map(|&(_, term)| term);
        tests.chain([self.set]).collect()
    }

    pub(super) fn positions(&self) -> Vec<usize> {
        self.tests.iter().map(|&(at, _)| at as usize).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Label {
    Character(char),
    /// A position in [`Product::readings`].
    Reading(u32),
    End,
}

/// A position in [`Product::vertices`]. The start is the default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct StateId(pub(super) usize);

/// A position in [`Product::verdicts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct VerdictId(pub(super) usize);

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) label: Label,
    pub(super) cost: u64,
    pub(super) to: StateId,
}

/// A state, with its ways out if the search has come to it.
#[derive(Debug)]
pub(super) struct Vertex {
    pub(super) place: Place,
    pub(super) edges: Vec<Edge>,
    /// What the terms say if the string ends here, and what that costs.
    pub(super) end: Option<(VerdictId, u64)>,
}

pub(super) struct Product {
    pub(super) automaton: Automaton,
    pub(super) facts: IndexSet<Fact, FxBuildHasher>,
    states: IndexSet<(Tuple, Place), FxBuildHasher>,
    pub(super) vertices: Vec<Vertex>,
    pub(super) verdicts: IndexSet<Tuple, FxBuildHasher>,
    pub(super) readings: Vec<Reading>,
    readings_of: FxHashMap<Vec<FactId>, Range<usize>>,
    /// States in which fewer tests can still pass are of no interest.
    pub(super) fewest_tests: usize,
    most_work: u64,
    /// Whether a state was left unexplored for want of steps.
    pub(super) is_cut_short: bool,
}

impl Product {
    /// A test of `None` is known to pass.
    pub(super) fn new(
        set: &ValueSet,
        tests: &[Option<&ValueSet>],
        lengths: Lengths,
        steps: u64,
    ) -> Self {
        let mut compiler = Compiler::new();
        let set = compiler.set(set, lengths);
        let term = |test: &Option<_>| test.map_or(Term::ANY, |test| compiler.set(test, lengths));
        let tests = (0..).zip(tests.iter().map(term)).collect();
        let mut product = Self {
            automaton: Automaton::new(compiler.terms),
            facts: compiler.facts,
            states: IndexSet::default(),
            vertices: Vec::new(),
            verdicts: IndexSet::default(),
            readings: Vec::new(),
            readings_of: FxHashMap::default(),
            fewest_tests: 0,
            most_work: steps.saturating_mul(WORK_PER_STEP),
            is_cut_short: false,
        };
        product.state(Tuple { set, tests }, Place::Start);
        product
    }

    /// Counts some work, and tells whether the budget allows it.
    pub(super) fn spend(&mut self, work: usize) -> bool {
        self.automaton.work += work as u64;
        let is_allowed = self.automaton.work <= self.most_work;
        self.is_cut_short |= !is_allowed;
        is_allowed
    }

    fn state(&mut self, tuple: Tuple, place: Place) -> StateId {
        let (index, is_new) = self.states.insert_full((tuple, place));
        if is_new {
            self.vertices.push(Vertex {
                place,
                edges: Vec::new(),
                end: None,
            });
        }
        StateId(index)
    }

    fn expand(&mut self, id: StateId) {
        let (tuple, place) = self.states[id.0].clone();
        if tuple.tests.len() < self.fewest_tests || !self.spend(WORK_PER_STEP as usize) {
            return;
        }
        let pending = self.pending(&tuple);
        let mut edges = self.characters(&tuple, place, pending.is_empty());
        if pending.is_empty() {
            let verdict = tuple.map(|term| self.automaton.verdict(term));
            let verdict = verdict.map(|verdict| VerdictId(self.verdicts.insert_full(verdict).0));
            let cost = match place {
                Place::Start => EMPTY,
                Place::Blank | Place::Gap => UNTIDY,
                Place::Word | Place::Settled => 0,
            };
            self.vertices[id.0].end = verdict.zip(Some(cost));
        } else {
            edges.extend(self.forks(&tuple, pending));
        }
        self.vertices[id.0].edges = edges;
    }

    /// The edges that read a character: of those that have the same effect, the cheapest.
    fn characters(&mut self, tuple: &Tuple, place: Place, may_end_token: bool) -> Vec<Edge> {
        let mut edges = Vec::<Edge>::new();
        for index in 0..self.automaton.letters.len() {
            let letter = self.automaton.letters[index];
            let c = letter.character;
            let (next_place, is_tidy) = match (c.is_ascii_whitespace(), place) {
                (false, Place::Settled) => continue,
                (false, _) => (Place::Word, true),
                (true, _) if !may_end_token => continue,
                (true, Place::Start | Place::Blank) => (Place::Blank, false),
                (true, Place::Gap) => (Place::Gap, false),
                (true, _) => (Place::Gap, c == ' '),
            };
            let Some(next) = tuple.map(|term| self.automaton.derive(term, c)) else {
                continue;
            };
            let (label, to) = (Label::Character(c), self.state(next, next_place));
            let is_alike = |edge: &Edge| edge.to == to && edge.label != Label::Character('=');
            if c == '=' || !edges.iter().any(is_alike) {
                // Some validators skip any whitespace at the start of a value, even where they must not.
                let is_disputed = next_place == Place::Blank && c != ' ';
                let cost =
                    letter.cost + UNTIDY * (u64::from(!is_tidy) + 2 * u64::from(is_disputed));
                edges.push(Edge { label, cost, to });
            }
        }
        edges
    }

    /// The facts that matter if the token ends here.
    fn pending(&self, tuple: &Tuple) -> Vec<FactId> {
        if self.facts.is_empty() {
            return Vec::new();
        }
        let leaves = self.automaton.leaves(tuple.terms(), |t| t.is_pending);
        let facts = leaves.into_iter().filter_map(|leaf| match leaf {
            Node::Checked(_, fact) => Some(*fact),
            _ => None,
        });
        let mut facts: Vec<_> = facts.collect();
        facts.sort_unstable();
        facts.dedup();
        facts
    }

    /// The edges that end the token, one for each of its readings.
    fn forks(&mut self, tuple: &Tuple, pending: Vec<FactId>) -> Vec<Edge> {
        let read = |pending: &Vec<FactId>| {
            let readings = fact::readings(&self.facts, pending);
            self.is_cut_short |= readings.is_none();
            let start = self.readings.len();
            self.readings.extend(readings.unwrap_or_default());
            start..self.readings.len()
        };
        let range = self.readings_of.entry(pending).or_insert_with_key(read);
        let fork = range.clone().filter_map(|index| {
            let Reading { holding, cost, .. } = &self.readings[index];
            let next = tuple.map(|term| self.automaton.settle(term, holding))?;
            Some(Edge {
                label: Label::Reading(index as u32),
                cost: *cost,
                to: self.state(next, Place::Settled),
            })
        });
        fork.collect()
    }
}

impl Machine for Product {
    type State = StateId;
    type Label = Label;
    type Outcome = VerdictId;
    type Cost = Saturating<u64>;

    fn moves(&mut self, &id: &StateId) -> Vec<Move<Self>> {
        self.expand(id);
        let Vertex { edges, end, .. } = &self.vertices[id.0];
        let steps = edges.iter().map(|e| (e.label, e.cost, Action::Step(e.to)));
        let exit = end.map(|(verdict, cost)| (Label::End, cost, Action::Exit(verdict)));
        let to_move = |(label, cost, action)| Move {
            label,
            cost: Saturating(cost),
            action,
        };
        steps.chain(exit).map(to_move).collect()
    }

    fn resume(&mut self, _: &StateId, _: &Label, _: &VerdictId) -> Option<StateId> {
        None
    }
}
