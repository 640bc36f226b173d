//! Derivatives: what a term still has to match after one attribute, text or child.
//!
//! The idea is Brzozowski's (1964), and Clark's "An algorithm for RELAX NG validation" (2002)
//! carries it to attributes and shuffles. Here a child counts as one step, given by the types that
//! it turned out to have, so no derivative mentions an ancestor. One derivative costs time linear
//! in the distinct subterms that can come first.

use hedgerow_xml::with_stack;

use crate::id::{Symbol, ValuesId};
use crate::memo::Memo;
use crate::term::{Parts, Round, Term, TermList, Terms};
use crate::{Count, ElementId, Grammar, TermId, TypeId};

/// What is read. A list is sorted, and `None` in its place means "whichever are asked for".
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    /// An attribute with a value that is in these sets.
    Attribute(Symbol, Option<&'a [ValuesId]>),
    /// A run of text that is in these sets.
    Text(Option<&'a [ValuesId]>),
    /// A child that has these types.
    Child(Symbol, Option<&'a [TypeId]>),
    /// A child that may be of any type, after any required children that come before it.
    LateChild(Symbol),
    /// Whichever child is asked for.
    AnyChild,
    /// A child that is taken for this declaration, and for no other.
    Declared(ElementId),
}

/// Where the rounds of a long repeat are counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Counting {
    InTerms,
    /// See [`crate::counter`].
    InRegisters,
}

/// The derivatives of any number of terms by one input.
pub(crate) struct Derivation<'a> {
    grammar: &'a Grammar,
    terms: &'a mut Terms,
    memo: &'a mut Memo,
    input: Input<'a>,
    counting: Counting,
    /// The parts that the input could match.
    parts: Parts,
    symbol: Option<Symbol>,
    /// The values, attributes and elements that it did match, from left to right.
    pub(crate) matched: Vec<Term>,
}

impl<'a> Derivation<'a> {
    pub(crate) fn new(
        grammar: &'a Grammar,
        terms: &'a mut Terms,
        memo: &'a mut Memo,
        input: Input<'a>,
        counting: Counting,
    ) -> Self {
        memo.begin(terms);
        let (parts, symbol) = match input {
            Input::Attribute(symbol, _) => (Parts::ATTRIBUTES, Some(symbol)),
            Input::Text(_) => (Parts::TEXT | Parts::VALUES, None),
            Input::Child(symbol, _) | Input::LateChild(symbol) => (Parts::ELEMENTS, Some(symbol)),
            Input::AnyChild => (Parts::ELEMENTS, None),
            Input::Declared(id) => (Parts::ELEMENTS, grammar[id].names.single),
        };
        Self {
            grammar,
            terms,
            memo,
            input,
            counting,
            parts,
            symbol,
            matched: Vec::new(),
        }
    }

    pub(crate) fn of(&mut self, term: TermId) -> TermId {
        let is_elsewhere = |symbol| !self.terms.may_name(term, symbol);
        if !self.terms.has(term, self.parts) || self.symbol.is_some_and(is_elsewhere) {
            return TermId::NOTHING;
        }
        if let Some(known) = self.memo.get(term) {
            return known;
        }
        let derivative = match self.terms[term] {
            Term::Text => TermId::TEXT,
            ref leaf @ (Term::Value(_) | Term::Attribute(_) | Term::Element(_)) => {
                if !self.matches(leaf) {
                    return TermId::NOTHING;
                }
                self.matched.push(leaf.clone());
                TermId::EMPTY
            }
            _ => with_stack(|| self.of_compound(term)),
        };
        self.memo.set(term, derivative)
    }

    fn matches(&self, leaf: &Term) -> bool {
        let grammar = self.grammar;
        match (leaf, self.input) {
            (&Term::Value(values), Input::Text(passed)) => is_among(values, passed),
            (&Term::Attribute(id), Input::Attribute(symbol, passed)) => {
                grammar.alphabet.contains(&grammar[id].names, symbol)
                    && is_among(grammar[id].values, passed)
            }
            (&Term::Element(id), Input::Child(symbol, types)) => {
                grammar.alphabet.contains(&grammar[id].names, symbol)
                    && is_among(grammar[id].ty, types)
            }
            (&Term::Element(id), Input::LateChild(symbol)) => {
                grammar.alphabet.contains(&grammar[id].names, symbol)
            }
            (Term::Element(_), Input::AnyChild) => true,
            (&Term::Element(id), Input::Declared(declared)) => id == declared,
            _ => false,
        }
    }

    fn of_compound(&mut self, term: TermId) -> TermId {
        match self.terms[term].clone() {
            Term::Sequence(first, second) => {
                let in_first = self.of(first);
                let in_first = self.terms.followed_by(in_first, second);
                let in_second = match self.input {
                    Input::Attribute(..) => {
                        let rest = self.of(second);
                        self.terms.sequence(first, rest)
                    }
                    Input::LateChild(_) => self.of(second),
                    _ if self.terms.is_nullable(first) => self.of(second),
                    _ => TermId::NOTHING,
                };
                self.terms.merged(&[in_first, in_second])
            }
            Term::Shuffle(left, right) => {
                let (in_left, in_right) = (self.of(left), self.of(right));
                let in_left = self.terms.shuffle(in_left, right);
                let in_right = self.terms.shuffle(left, in_right);
                self.terms.merged(&[in_left, in_right])
            }
            Term::Choice(members) => {
                let candidates = match self.symbol {
                    Some(symbol) => self.terms.members_naming(term, symbol),
                    None => TermList::from_slice(&members),
                };
                let derivatives = candidates.into_iter().map(|member| self.of(member));
                let derivatives: TermList =
                    derivatives.filter(|&it| it != TermId::NOTHING).collect();
                if !derivatives.is_empty() && self.is_optional_attribute(&members) {
                    return term;
                }
                self.terms.merged(&derivatives)
            }
            Term::Repeat(body, count) => match self.of(body) {
                TermId::NOTHING => TermId::NOTHING,
                TermId::TEXT if count == Count::ZERO_OR_MORE && self.is_text() => term,
                round => {
                    let rest = if self.counting == Counting::InRegisters && self.terms.is_long(term)
                    {
                        self.terms.intern(Term::Counter(term, Round::First))
                    } else {
                        self.terms.repeat(body, count.after(1))
                    };
                    self.terms.followed_by(round, rest)
                }
            },
            Term::Counter(repeat, _) => {
                let round = self.of(self.terms.operands(repeat)[0]);
                let rest = self.terms.intern(Term::Counter(repeat, Round::Next));
                self.terms.followed_by(round, rest)
            }
            _ => TermId::NOTHING,
        }
    }

    fn is_text(&self) -> bool {
        matches!(self.input, Input::Text(_))
    }

    /// An optional attribute is left in place once it is read, as its name cannot come again. Forty
    /// of them thus need one state, and not one for each subset.
    fn is_optional_attribute(&self, members: &[TermId]) -> bool {
        let [TermId::EMPTY, only] = *members else {
            return false;
        };
        matches!(self.terms[only], Term::Attribute(id) if self.grammar[id].names.single.is_some())
    }
}

fn is_among<T: Ord>(item: T, list: Option<&[T]>) -> bool {
    list.is_none_or(|list| list.binary_search(&item).is_ok())
}
