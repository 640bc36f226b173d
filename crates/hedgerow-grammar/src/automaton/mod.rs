//! A deterministic automaton for a grammar, built as documents demand it.
//!
//! This is the bottom-up run with top-down filtering of §8.1.3. A start tag picks out the types that
//! the parent could use, the child is run against all of them at once, and its end tag tells the
//! parent which of them held. Ancestors stay on the [`Run`]'s stack and out of the states, so depth
//! adds no states. Each step is one look-up; a miss takes a derivative and stores the result.

mod run;
mod state;

use std::sync::Arc;

use hedgerow_xml::Limits;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

pub(crate) use self::run::Run;
pub(crate) use self::state::{States, Thread};
use crate::counter::Update;
use crate::derivative::{Counting, Input};
use crate::grammar::is_free;
use crate::id::{StateId, Symbol, TypesId, ValuesId};
use crate::name::sorted;
use crate::term::{Parts, Round, Term};
use crate::{Grammar, TermId};

/// The part of a grammar's automaton that one thread has needed so far.
///
/// It is a cache: keeping it between documents saves time, and never changes a verdict. It is
/// emptied when it outgrows [`Limits::cache_size`].
#[derive(Debug)]
pub struct Automaton {
    pub(crate) states: States,
    descents: FxHashMap<(StateId, Symbol), Descent>,
    /// For a child that had only some of the types that it might have had.
    ascents: FxHashMap<(StateId, Symbol, TypesId), Step>,
    attributes: FxHashMap<(StateId, Symbol), Probe>,
    /// For a string that was in only some of the sets that it was tested for.
    outcomes: FxHashMap<(StateId, Token, Tests), StateId>,
    tests: IndexSet<Tests, FxBuildHasher>,
    updates: IndexSet<Vec<Update>, FxBuildHasher>,
    /// The size at which to start afresh.
    capacity: usize,
    pub(crate) limits: Limits,
}

/// The step on a start tag.
#[derive(Clone, Copy, Debug)]
struct Descent {
    child: StateId,
    /// The types that the child may have.
    types: TypesId,
    /// The parent's step on the end tag if it has them all, as it nearly always does.
    after: Step,
}

/// A parent's step over a child.
#[derive(Clone, Copy, Debug)]
struct Step {
    next: StateId,
    effect: Effect,
}

/// What a step does to the registers: the index of a list of updates, or one of two constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Effect(u32);

impl Effect {
    /// There are no counters before the step, and none after.
    const NONE: Self = Self(u32::MAX);
    /// The counters have to be written back, and the step taken from there.
    const CONFLICT: Self = Self(u32::MAX - 1);
}

/// A string that is read in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Token {
    Attribute(Symbol),
    Text,
    /// Text that is all whitespace, and so may also be skipped.
    Blank,
}

impl Token {
    pub(crate) fn input(self, passed: Option<&[ValuesId]>) -> Input<'_> {
        match self {
            Self::Attribute(symbol) => Input::Attribute(symbol, passed),
            Self::Text | Self::Blank => Input::Text(passed),
        }
    }
}

/// A sorted list of value sets.
pub(crate) type Tests = SmallVec<[ValuesId; 4]>;

/// The step on a string.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Probe {
    pub(crate) test: Test,
    /// The state if the string passes every test.
    pub(crate) next: StateId,
}

/// The value sets that a step depends on.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Test {
    None,
    /// One that every string is in.
    Free(ValuesId),
    One(ValuesId),
    /// The index of a list of them.
    Several(u32),
}

/// Roughly the bytes that one stored step takes.
const STEP_SIZE: usize = 48;

impl Automaton {
    /// An automaton with no states yet.
    pub fn new(grammar: Arc<Grammar>, limits: &Limits) -> Self {
        Self {
            states: States::new(grammar),
            descents: FxHashMap::default(),
            ascents: FxHashMap::default(),
            attributes: FxHashMap::default(),
            outcomes: FxHashMap::default(),
            tests: IndexSet::default(),
            updates: IndexSet::default(),
            capacity: limits.cache_size,
            limits: *limits,
        }
    }

    /// Roughly the bytes in use.
    pub(crate) fn size(&self) -> usize {
        let steps =
            self.descents.len() + self.ascents.len() + self.attributes.len() + self.outcomes.len();
        self.states.size() + STEP_SIZE * (steps + self.tests.len() + self.updates.len())
    }

    fn descent(&mut self, state: StateId, symbol: Symbol) -> Descent {
        match self.descents.get(&(state, symbol)) {
            Some(&descent) => descent,
            None => self.new_descent(state, symbol),
        }
    }

    #[cold]
    fn new_descent(&mut self, state: StateId, symbol: Symbol) -> Descent {
        let (after, matched) = self.step(state, Input::Child(symbol, None));
        let types = self.states.grammar.types_of(&matched);
        let child = self.states.initial(&types);
        let descent = Descent {
            child,
            types: self.states.type_set(types.into()),
            after,
        };
        self.descents.insert((state, symbol), descent);
        descent
    }

    fn ascent(&mut self, state: StateId, symbol: Symbol, types: TypesId) -> Step {
        if let Some(&step) = self.ascents.get(&(state, symbol, types)) {
            return step;
        }
        let list = self.states.types(types).to_vec();
        let (step, _) = self.step(state, Input::Child(symbol, Some(&list)));
        self.ascents.insert((state, symbol, types), step);
        step
    }

    fn step(&mut self, state: StateId, child: Input<'_>) -> (Step, Vec<Term>) {
        let states = &mut self.states;
        let had_counters = states
            .rests(state)
            .any(|it| states.rewriter.terms.has(it, Parts::COUNTERS));
        let (threads, matched) = states.derive(state, child, Counting::InRegisters);
        let effect = match states
            .rewriter
            .terms
            .updates(threads.iter().map(|thread| thread.rest))
        {
            None => Effect::CONFLICT,
            Some(updates) if updates.is_empty() && !had_counters => Effect::NONE,
            Some(updates) => Effect(self.updates.insert_full(updates).0 as u32),
        };
        let next = states.substitute(threads, Parts::COUNTERS, |terms, term| match *term {
            Term::Counter(repeat, _) => Some(terms.intern(Term::Counter(repeat, Round::Same))),
            _ => None,
        });
        (Step { next, effect }, matched)
    }

    /// The step on a string, if it is stored.
    #[inline(always)]
    fn stored_probe(&self, state: StateId, token: Token) -> Option<Probe> {
        match token {
            Token::Attribute(symbol) => self.attributes.get(&(state, symbol)).copied(),
            Token::Text | Token::Blank => self.states.rows[state.index()].text,
        }
    }

    #[cold]
    fn new_probe(&mut self, state: StateId, token: Token) -> Probe {
        let (next, matched) = self.states.after(state, token.input(None));
        let tests = sorted(
            matched
                .iter()
                .filter_map(|leaf| self.states.grammar.values_of(leaf)),
        );
        let test = match *tests {
            [] => Test::None,
            [only] if is_free(&self.states.grammar[only]) => Test::Free(only),
            [only] => Test::One(only),
            _ => Test::Several(self.tests.insert_full(tests.into()).0 as u32),
        };
        let probe = Probe { test, next };
        match token {
            Token::Attribute(symbol) => _ = self.attributes.insert((state, symbol), probe),
            Token::Text | Token::Blank => self.states.rows[state.index()].text = Some(probe),
        }
        probe
    }

    /// The value sets of a test.
    pub(crate) fn tests<'a>(&'a self, test: &'a Test) -> &'a [ValuesId] {
        match test {
            Test::None => &[],
            Test::Free(only) | Test::One(only) => std::slice::from_ref(only),
            Test::Several(index) => &self.tests[*index as usize],
        }
    }

    #[cold]
    fn new_outcome(&mut self, state: StateId, token: Token, passed: Tests) -> StateId {
        let (mut next, _) = self.states.after(state, token.input(Some(&passed)));
        if token == Token::Blank {
            next = self.states.union(next, state);
        }
        self.outcomes.insert((state, token, passed), next);
        next
    }

    #[cold]
    fn new_closed(&mut self, state: StateId) -> StateId {
        let closed = self
            .states
            .replace(state, Parts::ATTRIBUTES, TermId::NOTHING);
        self.states.rows[state.index()].closed = Some(closed);
        closed
    }
}
