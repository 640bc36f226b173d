//! The product of a type and the automaton of some patterns, as a machine for the one search.
//!
//! A run writes a value of the type, and exits with the patterns that match it. It stops short where
//! the automaton is sure of all that the type has left, so what `Any` matches is never explored.

use std::num::Saturating;
use std::rc::Rc;

use hedgerow_analysis::explorer::{Head, Place};
use hedgerow_automata::{Action, Machine, Move};
use hedgerow_grammar::{Parts, Symbol, Term, TermId, ValuesId, sorted};
use hedgerow_values::ValueSet;

use super::automaton::{Matcher, Phase, Probe, StateId, Thread, Token, Verdict};
use super::bystander::Bystanders;

/// How closely a type is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grain {
    Exact,
    /// With the [bystanders](super::bystander) of its wide shuffles folded.
    Coarse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct State {
    place: Place,
    pub(super) automaton: StateId,
    /// Among attributes, the place of their [`Letters`], and two steps for each name that is past.
    progress: Option<(usize, usize)>,
    /// Whether only the first pattern that matches is of interest.
    is_first_only: bool,
}

/// The names that the attributes of one value may have.
struct Letters {
    /// Those that stand for one name, in order.
    names: Vec<Symbol>,
    /// Those that stand for many, and may come anywhere.
    classes: Vec<Symbol>,
    all: Rc<[Symbol]>,
}

#[derive(Clone, Debug)]
pub(super) struct Label {
    pub(super) reads: Reads,
    /// How the automaton sees it, and the verdict unless the move is a call.
    pub(super) seen: Option<(Rc<Probe>, Option<Verdict>)>,
    /// The state after it, but for the automaton's step.
    next: State,
}

#[derive(Clone, Debug)]
pub(super) enum Reads {
    Nothing,
    /// An element or an attribute, whose name is one of these letters if it has a wildcard.
    Tag(Term, Symbol, Option<Rc<[Symbol]>>),
    /// Text, which is all the content unless it may be any.
    Text(ValueSet, Option<ValuesId>),
    /// Whatever this term matches.
    Rest(TermId),
    /// Nothing, but the content goes on with a proxy for these.
    Fold(Bystanders),
}

pub(super) struct Product<'m> {
    pub(super) matcher: &'m mut Matcher,
    letters: Vec<Letters>,
    grain: Grain,
    pub(super) has_folded: bool,
}

type Moves<'m> = Vec<Move<Product<'m>>>;

impl State {
    /// Before a value of a type that has no dead ends.
    pub(super) fn new(term: TermId, automaton: StateId) -> Self {
        Self {
            place: Place::start(term),
            automaton,
            progress: None,
            is_first_only: false,
        }
    }

    pub(super) fn first_only(self) -> Self {
        let is_first_only = true;
        Self {
            is_first_only,
            ..self
        }
    }

    fn with_term(self, term: TermId) -> Self {
        let place = Place::start(term);
        Self { place, ..self }
    }
}

impl<'m> Product<'m> {
    pub(super) fn new(matcher: &'m mut Matcher, grain: Grain) -> Self {
        Self {
            matcher,
            letters: Vec::new(),
            grain,
            has_folded: false,
        }
    }

    /// The state after a move whose node has this verdict.
    pub(super) fn after(&mut self, label: &Label, verdict: Verdict) -> State {
        let step = (label.seen.as_ref()).map(|(probe, _)| self.matcher.step(probe, verdict));
        State {
            automaton: step.map_or(label.next.automaton, |it| it.next),
            ..label.next
        }
    }

    /// The origins that match, if each has one thread and that takes all that the type has left.
    fn settled(&mut self, state: &State) -> Option<Verdict> {
        let own = Rc::clone(self.matcher.state(state.automaton));
        let origins = own
            .threads
            .chunk_by(|left, right| left.origin == right.origin);
        let origins = origins.take(if state.is_first_only { 1 } else { usize::MAX });
        let is_open = state.progress.is_none() && self.matcher.explorer.is_fresh(state.place);
        let is_sure = |threads: &[Thread]| matches!(threads, [only] if self.is_sure(*only, own.phase, state.place.term));
        (is_open && origins.clone().all(is_sure))
            .then(|| self.matcher.verdict(origins.map(|it| it[0].origin)))
    }

    fn is_sure(&mut self, thread: Thread, phase: Phase, subject: TermId) -> bool {
        let Some((_, term)) = self.matcher.patterns.as_tail(thread.pattern) else {
            return false;
        };
        let terms = self.matcher.explorer.terms();
        terms.includes(term, subject)
            || (term == TermId::TEXT && !terms.has(subject, Parts::ELEMENTS | Parts::ATTRIBUTES))
            || self.matcher.is_universal(term, phase)
    }

    /// The elements or the attributes that the threads of a state mention.
    fn mentioned(&mut self, state: &State, parts: Parts) -> Vec<Term> {
        let threads = Rc::clone(&self.matcher.state(state.automaton).threads);
        let stepper = self.matcher.stepper();
        sorted(
            threads
                .iter()
                .flat_map(|it| stepper.leaves(it.pattern, parts)),
        )
    }

    fn first_attribute(&mut self, state: &State) -> Move<Self> {
        let others = self.mentioned(state, Parts::ATTRIBUTES);
        let explorer = &self.matcher.explorer;
        let [own, all] = explorer.attribute_letters(state.place.term, &others);
        let is_name = |it: &Symbol| explorer.grammar().alphabet.name(*it).is_some();
        let (names, classes) = own.into_iter().partition(is_name);
        let next = State {
            progress: Some((self.letters.len(), 0)),
            ..*state
        };
        self.letters.push(Letters {
            names,
            classes,
            all: all.into(),
        });
        self.step(Reads::Nothing, None, next, 0)
    }

    fn attribute_moves(&mut self, state: &State, list: usize, done: usize) -> Moves<'m> {
        let Letters {
            names,
            classes,
            all,
        } = &self.letters[list];
        let (name, classes, all) = (
            names.get(done / 2).copied(),
            classes.clone(),
            Rc::clone(all),
        );
        let onward = State {
            progress: name.map(|_| (list, done + 1)),
            ..*state
        };
        if done % 2 == 1 {
            return vec![self.past(state, name, onward)];
        }
        let mut moves = Vec::new();
        match (self.matcher.explorer.without(state.place.term, name), name) {
            (TermId::NOTHING, _) => {}
            (rest, Some(_)) => {
                moves.push(self.step(Reads::Nothing, None, onward.with_term(rest), 0))
            }
            (rest, None) => moves.push(self.past(state, None, onward.with_term(rest))),
        }
        let classes = classes.into_iter().map(|it| (it, *state));
        for (symbol, next) in name.map(|it| (it, onward)).into_iter().chain(classes) {
            for (leaf, rest) in self.matcher.explorer.attributes(state.place.term, symbol) {
                let (letters, next) = (Some(Rc::clone(&all)), next.with_term(rest));
                moves.push(self.call(leaf, Token::Attribute(symbol), symbol, letters, next));
            }
        }
        moves
    }

    fn past(&mut self, state: &State, name: Option<Symbol>, next: State) -> Move<Self> {
        let probe = self.matcher.probe(state.automaton, Token::Past(name));
        let seen = Some((probe, self.matcher.verdict([])));
        self.step(Reads::Nothing, seen, next, 0)
    }

    fn content_moves(&mut self, state: &State) -> Moves<'m> {
        if self.grain == Grain::Coarse
            && state.place == Place::start(state.place.term)
            && let Some((bystanders, term)) = self.matcher.fold(state.place.term, state.automaton)
        {
            self.has_folded = true;
            return vec![self.step(Reads::Fold(bystanders), None, state.with_term(term), 0)];
        }
        let others = self.mentioned(state, Parts::ELEMENTS);
        let mut moves = Vec::new();
        for head in self.matcher.explorer.heads(state.place, &others) {
            let at = |place| State { place, ..*state };
            match head {
                Head::End => {
                    let verdict = self.matcher.state(state.automaton).verdict;
                    let first = self.matcher.accepted(verdict).first().copied();
                    let verdict =
                        [verdict, self.matcher.verdict(first)][usize::from(state.is_first_only)];
                    moves.push(exit(Reads::Nothing, *state, verdict, 0));
                }
                Head::Text {
                    set,
                    values,
                    is_sole,
                    rest,
                } => {
                    let token = if is_sole { Token::Sole } else { Token::Text };
                    let probe = self.matcher.probe(state.automaton, token);
                    let tests = probe.tests.iter().filter_map(|&it| self.matcher.values(it));
                    let tests = Vec::from_iter(tests.cloned());
                    for case in self.matcher.explorer.cases(&set, &tests).iter() {
                        let passed = (0..).zip(&case.passes).filter(|it| *it.1).map(|it| it.0);
                        let seen = Some((Rc::clone(&probe), self.matcher.verdict(passed)));
                        let reads =
                            Reads::Text(if is_sole { &case.set } else { &set }.clone(), values);
                        moves.push(self.step(reads, seen, at(rest), case.size));
                    }
                }
                Head::Child {
                    leaf,
                    symbol,
                    letters,
                    rest,
                } => {
                    let (leaf, token) = (Term::Element(leaf), Token::Child(symbol));
                    moves.push(self.call(leaf, token, symbol, letters, at(rest)));
                }
            }
        }
        moves
    }

    fn step(
        &mut self,
        reads: Reads,
        seen: Option<(Rc<Probe>, Verdict)>,
        next: State,
        size: u64,
    ) -> Move<Self> {
        let verdict = seen.as_ref().map(|it| it.1);
        let seen = seen.map(|(probe, _)| (probe, verdict));
        let label = Label { reads, seen, next };
        Move {
            action: Action::Step(verdict.map_or(next, |it| self.after(&label, it))),
            cost: Saturating(size),
            label,
        }
    }

    fn call(
        &mut self,
        leaf: Term,
        token: Token,
        symbol: Symbol,
        letters: Option<Rc<[Symbol]>>,
        next: State,
    ) -> Move<Self> {
        let probe = self.matcher.probe(next.automaton, token);
        let explorer = &mut self.matcher.explorer;
        let action = Action::Call {
            entry: State::new(explorer.inside(&leaf), probe.entry),
            times: 1,
            rest: Saturating(0),
        };
        let cost = Saturating(explorer.own_size(&leaf, symbol));
        let (reads, seen) = (Reads::Tag(leaf, symbol, letters), Some((probe, None)));
        let label = Label { reads, seen, next };
        Move {
            label,
            cost,
            action,
        }
    }
}

fn exit<'m>(reads: Reads, next: State, verdict: Verdict, size: u64) -> Move<Product<'m>> {
    let seen = None;
    Move {
        label: Label { reads, seen, next },
        cost: Saturating(size),
        action: Action::Exit(verdict),
    }
}

impl Machine for Product<'_> {
    type State = State;
    type Label = Label;
    type Outcome = Verdict;
    type Cost = Saturating<u64>;

    fn moves(&mut self, state: &State) -> Vec<Move<Self>> {
        let term = state.place.term;
        if term == TermId::NOTHING {
            return Vec::new();
        } else if let Some(verdict) = self.settled(state) {
            let size = self.matcher.explorer.size(term);
            return vec![exit(Reads::Rest(term), *state, verdict, size)];
        }
        match (self.matcher.state(state.automaton).phase, state.progress) {
            (Phase::Attributes, None) => vec![self.first_attribute(state)],
            (Phase::Attributes, Some((list, done))) => self.attribute_moves(state, list, done),
            (Phase::Start | Phase::Inside, _) => self.content_moves(state),
        }
    }

    fn resume(&mut self, _: &State, call: &Label, &verdict: &Verdict) -> Option<State> {
        Some(self.after(call, verdict))
    }
}
