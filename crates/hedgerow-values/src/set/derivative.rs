//! Matches a token pattern by Brzozowski's derivatives, determinised lazily.
//!
//! Terms are hash-consed and choices are sorted sets, so a pattern has finitely many derivatives
//! and each shared part is derived once. A token may be in several sets at once: a transition is
//! labelled with all those, among the ones that its state can start with, that contain the token.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::dag::{Dag, descend};
use super::{TokenKind, TokenPattern, ValueSet};
use crate::context::Context;
use crate::whitespace::WhiteSpace;

/// Where and why a string fails to match.
pub(super) struct Mismatch<'a> {
    /// The number of tokens that matched.
    pub(super) index: usize,
    /// The token that does not fit, or `None` if the string ends too soon.
    pub(super) token: Option<&'a str>,
    pub(super) expected: Vec<ValueSet>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct TermId(usize);

/// A position in `Automaton::sets`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Letter(usize);

const NOTHING: TermId = TermId(0);
const EMPTY: TermId = TermId(1);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Term {
    Empty,
    Token(Letter),
    Sequence(TermId, TermId),
    Choice(Vec<TermId>),
    OneOrMore(TermId),
}

struct State {
    /// The letters that the term can start with, in the author's order.
    first: Vec<Letter>,
    next: FxHashMap<Vec<Letter>, TermId>,
}

pub(super) struct Automaton {
    sets: IndexSet<ValueSet, FxBuildHasher>,
    terms: IndexSet<Term, FxBuildHasher>,
    nullable: Vec<bool>,
    states: FxHashMap<TermId, State>,
    start: TermId,
    /// The letters that contain the current token.
    label: Vec<Letter>,
    /// How many more transitions may be added before the automaton is too big to keep.
    room: usize,
}

impl Automaton {
    pub(super) fn new(pattern: &TokenPattern) -> Self {
        let mut automaton = Self {
            sets: IndexSet::default(),
            terms: IndexSet::default(),
            nullable: Vec::new(),
            states: FxHashMap::default(),
            start: NOTHING,
            label: Vec::new(),
            room: 10_000,
        };
        automaton.intern(Term::Choice(Vec::new()));
        automaton.intern(Term::Empty);
        automaton.start = automaton.import(pattern, &mut FxHashMap::default());
        automaton
    }

    pub(super) fn is_worth_keeping(&self) -> bool {
        self.room > 0
    }

    pub(super) fn read<'a>(
        &mut self,
        text: &'a str,
        context: &dyn Context,
        visit: &mut dyn FnMut(&ValueSet, &str),
    ) -> Result<(), Mismatch<'a>> {
        let mut term = self.start;
        let mut index = 0;
        for token in WhiteSpace::Collapse.tokens(text) {
            let next = self.step(term, token, context);
            let Some(letter) = self.label.first() else {
                return Err(self.mismatch(term, index, Some(token)));
            };
            visit(&self.sets[letter.0], token);
            term = next;
            index += 1;
        }
        if self.nullable[term.0] {
            Ok(())
        } else {
            Err(self.mismatch(term, index, None))
        }
    }

    fn mismatch<'a>(&self, term: TermId, index: usize, token: Option<&'a str>) -> Mismatch<'a> {
        let first = self
            .states
            .get(&term)
            .map_or_else(|| self.first(term), |state| state.first.clone());
        let expected = first
            .iter()
            .map(|letter| self.sets[letter.0].clone())
            .collect();
        Mismatch {
            index,
            token,
            expected,
        }
    }

    /// The term that is left after `token`. Sets `label` on the way.
    fn step(&mut self, term: TermId, token: &str, context: &dyn Context) -> TermId {
        if !self.states.contains_key(&term) {
            let first = self.first(term);
            self.states.insert(
                term,
                State {
                    first,
                    next: FxHashMap::default(),
                },
            );
        }
        let state = &self.states[&term];
        self.label.clear();
        self.label.extend(
            state
                .first
                .iter()
                .filter(|letter| self.sets[letter.0].contains(token, context)),
        );
        if let Some(&next) = state.next.get(&self.label) {
            return next;
        }
        let next = self.derive(term, &mut FxHashMap::default());
        self.room = self.room.saturating_sub(1);
        self.states.entry(term).and_modify(|state| {
            state.next.insert(self.label.clone(), next);
        });
        next
    }

    fn first(&self, term: TermId) -> Vec<Letter> {
        let mut letters = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            match self.terms[term.0] {
                _ if !seen.insert(term) => {}
                Term::Empty => {}
                Term::Token(letter) => letters.push(letter),
                Term::Sequence(head, tail) if self.nullable[head.0] => pending.extend([head, tail]),
                Term::Sequence(head, _) | Term::OneOrMore(head) => pending.push(head),
                Term::Choice(ref branches) => pending.extend(branches),
            }
        }
        letters.sort_unstable();
        letters
    }

    /// The derivative by a token that is in the sets of `label`, and in no other that matters.
    fn derive(&mut self, term: TermId, known: &mut FxHashMap<TermId, TermId>) -> TermId {
        if let Some(&derivative) = known.get(&term) {
            return derivative;
        }
        let derivative = descend(|| match self.terms[term.0].clone() {
            Term::Token(letter) if self.label.binary_search(&letter).is_ok() => EMPTY,
            Term::Token(_) | Term::Empty => NOTHING,
            Term::Sequence(mut head, mut tail) => {
                // Regrouping a long sequence once, to the right, makes each later step constant.
                while let Term::Sequence(first, second) = self.terms[head.0]
                    && !self.nullable[first.0]
                {
                    (head, tail) = (first, self.sequence(second, tail));
                }
                let rest_of_head = self.derive(head, known);
                let within = self.sequence(rest_of_head, tail);
                let beyond = if self.nullable[head.0] {
                    self.derive(tail, known)
                } else {
                    NOTHING
                };
                self.choice(&[within, beyond])
            }
            Term::Choice(branches) => {
                let derivatives: Vec<_> = branches
                    .iter()
                    .map(|&branch| self.derive(branch, known))
                    .collect();
                self.choice(&derivatives)
            }
            Term::OneOrMore(body) => {
                let rest_of_body = self.derive(body, known);
                let again = self.choice(&[EMPTY, term]);
                self.sequence(rest_of_body, again)
            }
        });
        known.insert(term, derivative);
        derivative
    }

    fn import(&mut self, pattern: &TokenPattern, known: &mut FxHashMap<usize, TermId>) -> TermId {
        if let Some(&term) = known.get(&pattern.address()) {
            return term;
        }
        let term = descend(|| match pattern.kind() {
            TokenKind::Empty => EMPTY,
            TokenKind::Nothing => NOTHING,
            TokenKind::Token(set) => {
                let (letter, _) = self.sets.insert_full(set.clone());
                self.intern(Term::Token(Letter(letter)))
            }
            TokenKind::Sequence(head, tail) => {
                let (head, tail) = (self.import(head, known), self.import(tail, known));
                self.sequence(head, tail)
            }
            // Not flattened here, which would be quadratic on a long chain of binary choices.
            TokenKind::Choice(first, second) => {
                let branches = vec![self.import(first, known), self.import(second, known)];
                self.intern(Term::Choice(branches))
            }
            TokenKind::OneOrMore(body) => {
                let body = self.import(body, known);
                self.intern(Term::OneOrMore(body))
            }
        });
        known.insert(pattern.address(), term);
        term
    }

    fn sequence(&mut self, head: TermId, tail: TermId) -> TermId {
        match (head, tail) {
            (NOTHING, _) | (_, EMPTY) => head,
            (_, NOTHING) | (EMPTY, _) => tail,
            _ => self.intern(Term::Sequence(head, tail)),
        }
    }

    fn choice(&mut self, terms: &[TermId]) -> TermId {
        let mut branches = Vec::new();
        for &term in terms {
            match &self.terms[term.0] {
                Term::Choice(inner) => branches.extend(inner),
                _ => branches.push(term),
            }
        }
        branches.sort_unstable();
        branches.dedup();
        match branches[..] {
            [only] => only,
            _ => self.intern(Term::Choice(branches)),
        }
    }

    fn intern(&mut self, term: Term) -> TermId {
        let is_nullable = match &term {
            Term::Empty => true,
            Term::Token(_) => false,
            Term::Sequence(head, tail) => self.nullable[head.0] && self.nullable[tail.0],
            Term::Choice(branches) => branches.iter().any(|branch| self.nullable[branch.0]),
            Term::OneOrMore(body) => self.nullable[body.0],
        };
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            self.nullable.push(is_nullable);
        }
        TermId(index)
    }
}
