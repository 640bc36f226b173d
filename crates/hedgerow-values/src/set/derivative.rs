//! Matches a token pattern by Brzozowski's derivatives, determinised lazily.
//!
//! Terms are hash-consed and choices are sorted sets, so a pattern has finitely many derivatives
//! and each shared part is derived once. A token may be in several sets at once: a transition is
//! labelled with all those, among the ones that its state can start with, that contain the token.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::dag::{Dag, descend};
use super::{TokenKind, TokenPattern, ValueSet};
use crate::context::Context;
use crate::error::Limit;
use crate::whitespace::WhiteSpace;

/// Where and why a string fails to match.
pub(super) struct Mismatch<'a> {
    /// The number of tokens that matched.
    pub(super) index: usize,
    /// The token that does not fit, or `None` if the string ends too soon.
    pub(super) token: Option<&'a str>,
    pub(super) expected: Arc<[ValueSet]>,
    /// A limit that stopped the test of some token, but for which the string might have matched.
    pub(super) limit: Option<Limit>,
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
    /// The letters that the term can start with, in the author's order, and their sets.
    letters: Vec<Letter>,
    sets: Arc<[ValueSet]>,
    /// The transitions on each letter alone, which is all that most tokens need.
    next: Vec<Option<TermId>>,
}

pub(super) struct Automaton {
    sets: IndexSet<ValueSet, FxBuildHasher>,
    terms: IndexSet<Term, FxBuildHasher>,
    nullable: Vec<bool>,
    start: TermId,
    /// The number of terms that the pattern itself has. Those after them are derivatives.
    imported: usize,
    /// By term.
    states: Vec<Option<State>>,
    /// The transitions on tokens that are in several sets.
    ambiguous: FxHashMap<(TermId, Vec<Letter>), TermId>,
    /// The letters that contain the current token.
    label: Vec<Letter>,
    limit: Option<Limit>,
    transitions: usize,
    capacity: usize,
}

impl Automaton {
    /// How many transitions to keep, before forgetting them all.
    pub(super) const CAPACITY: usize = 10_000;

    pub(super) fn new(pattern: &TokenPattern, capacity: usize) -> Self {
        let mut automaton = Self {
            sets: IndexSet::default(),
            terms: IndexSet::default(),
            nullable: Vec::new(),
            start: NOTHING,
            imported: 0,
            states: Vec::new(),
            ambiguous: FxHashMap::default(),
            label: Vec::new(),
            limit: None,
            transitions: 0,
            capacity,
        };
        automaton.intern(Term::Choice(Vec::new()));
        automaton.intern(Term::Empty);
        automaton.start = automaton.import(pattern, &mut FxHashMap::default());
        automaton.imported = automaton.terms.len();
        automaton
    }

    pub(super) fn read<'a>(
        &mut self,
        text: &'a str,
        context: &dyn Context,
        visit: &mut dyn FnMut(&ValueSet, &str),
    ) -> Result<(), Mismatch<'a>> {
        self.limit = None;
        let mut term = self.start;
        let mut index = 0;
        for token in WhiteSpace::Collapse.tokens(text) {
            let Some(next) = self.step(term, token, context) else {
                return Err(self.mismatch(term, index, Some(token)));
            };
            visit(&self.sets[self.label[0].0], token);
            term = next;
            index += 1;
            if self.transitions > self.capacity {
                term = self.forget_all_but(term);
            }
        }
        if self.nullable[term.0] {
            Ok(())
        } else {
            Err(self.mismatch(term, index, None))
        }
    }

    fn mismatch<'a>(&mut self, term: TermId, index: usize, token: Option<&'a str>) -> Mismatch<'a> {
        let state = self.take_state(term);
        Mismatch {
            index,
            token,
            expected: self.states[term.0].insert(state).sets.clone(),
            limit: self.limit,
        }
    }

    /// The term that is left after `token`, if the token can come next. Sets `label` on the way.
    fn step(&mut self, term: TermId, token: &str, context: &dyn Context) -> Option<TermId> {
        let mut state = self.take_state(term);
        let mut last = None;
        self.label.clear();
        for (position, set) in state.sets.iter().enumerate() {
            match set.decide(token, context) {
                Ok(true) => {
                    self.label.push(state.letters[position]);
                    last = Some(position);
                }
                Ok(false) => {}
                Err(limit) => self.limit = Some(limit),
            }
        }
        let next = last.map(|position| match self.label.len() {
            1 => *state.next[position].get_or_insert_with(|| self.transition(term)),
            _ => self.ambiguous_step(term),
        });
        self.states[term.0] = Some(state);
        next
    }

    fn ambiguous_step(&mut self, term: TermId) -> TermId {
        let key = (term, std::mem::take(&mut self.label));
        let known = self.ambiguous.get(&key).copied();
        self.label = key.1;
        known.unwrap_or_else(|| {
            let next = self.transition(term);
            self.ambiguous.insert((term, self.label.clone()), next);
            next
        })
    }

    fn transition(&mut self, term: TermId) -> TermId {
        self.transitions += 1;
        self.derive(term, &mut FxHashMap::default())
    }

    /// Takes the state of a term out of `states`, or else makes it.
    #[inline]
    fn take_state(&mut self, term: TermId) -> State {
        if self.states.len() <= term.0 {
            self.states.resize_with(term.0 + 1, || None);
        }
        self.states[term.0].take().unwrap_or_else(|| {
            let letters = self.first(term);
            State {
                sets: letters
                    .iter()
                    .map(|letter| self.sets[letter.0].clone())
                    .collect(),
                next: vec![None; letters.len()],
                letters,
            }
        })
    }

    /// Drops every transition, and every derivative that `live` is not made of.
    fn forget_all_but(&mut self, live: TermId) -> TermId {
        let derivatives = self.terms.drain(self.imported..).collect::<Vec<_>>();
        self.nullable.truncate(self.imported);
        self.states.clear();
        self.ambiguous.clear();
        self.transitions = 0;
        self.revive(live, &derivatives, &mut FxHashMap::default())
    }

    fn revive(
        &mut self,
        old: TermId,
        derivatives: &[Term],
        known: &mut FxHashMap<TermId, TermId>,
    ) -> TermId {
        let Some(position) = old.0.checked_sub(self.imported) else {
            return old;
        };
        if let Some(&new) = known.get(&old) {
            return new;
        }
        let mut term = derivatives[position].clone();
        let mut renumber = |part: &mut TermId| {
            *part = descend(|| self.revive(*part, derivatives, known));
        };
        match &mut term {
            Term::Empty | Term::Token(_) => {}
            Term::Sequence(head, tail) => [head, tail].into_iter().for_each(renumber),
            Term::OneOrMore(body) => renumber(body),
            Term::Choice(branches) => {
                branches.iter_mut().for_each(renumber);
                branches.sort_unstable();
            }
        }
        let new = self.intern(term);
        known.insert(old, new);
        new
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
