//! Chooses the attributes of an element of the input, name by name, and writes from them.

use std::convert::Infallible;
use std::num::Saturating;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_analysis::explorer::Piece;
use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{Input, Symbol, Term, TermId};
use hedgerow_values::ValueSet;

use super::machine::{Inputs, Label, State};
use super::preimage::{Answer, DemandId, States, Writer};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Attributes {
    /// What the element's type has left.
    term: TermId,
    /// The names that are not past.
    letters: Rc<[Symbol]>,
    demands: Rc<[DemandId]>,
    /// For each demand, what its states have left.
    states: Vec<States>,
}

impl Inputs<'_> {
    pub(super) fn first_attribute(&mut self, term: TermId, demands: Rc<[DemandId]>) -> Attributes {
        let letters = self.letters.entry(term).or_insert_with(|| {
            let [own, _] = self
                .preimage
                .explorer
                .attribute_letters(term, &self.attributes);
            own.into()
        });
        Attributes {
            term,
            letters: Rc::clone(letters),
            states: demands
                .iter()
                .map(|&it| self.preimage.demanded(it).starts.clone())
                .collect(),
            demands,
        }
    }

    pub(super) fn next_attribute(&mut self, state: &Attributes) -> Vec<Move<Self>> {
        let Some((&symbol, later)) = state.letters.split_first() else {
            return Vec::from_iter(self.last(state));
        };
        let explorer = &mut *self.preimage.explorer;
        let step = |next, pieces, size| Move {
            label: Label::Writes(pieces),
            cost: Saturating(size),
            action: Action::Step(State::Attributes(next)),
        };
        let absent = Attributes {
            term: explorer.without(state.term, Some(symbol)),
            letters: later.into(),
            ..state.clone()
        };
        let is_one_name = explorer.grammar().alphabet.name(symbol).is_some();
        let letters = if is_one_name {
            &absent.letters
        } else {
            &state.letters
        };
        let mut moves = Vec::new();
        for (leaf, term) in explorer.attributes(state.term, symbol) {
            let own = self.preimage.explorer.own_size(&leaf, symbol);
            for (states, value, size) in self.values(state, &leaf, symbol) {
                let (letters, demands) = (Rc::clone(letters), Rc::clone(&state.demands));
                let next = Attributes {
                    term,
                    letters,
                    demands,
                    states,
                };
                let pieces = vec![Piece::Open(leaf.clone(), symbol), value, Piece::Close];
                moves.push(step(next, pieces, own + size));
            }
        }
        moves.extend((absent.term != TermId::NOTHING).then(|| step(absent, Vec::new(), 0)));
        moves
    }

    fn last(&mut self, state: &Attributes) -> Option<Move<Self>> {
        let answer = |states: &States| self.preimage.answer(Answer::Ends(vec![states.clone()]));
        let answers = state.states.iter().map(answer).collect();
        let may_end = self.preimage.explorer.terms().is_nullable(state.term);
        may_end.then_some(Move {
            label: Label::Silent,
            cost: Saturating(0),
            action: Action::Exit(answers),
        })
    }

    /// Each way for the value of an attribute to move the states, with such a value and its size.
    fn values(
        &mut self,
        state: &Attributes,
        leaf: &Term,
        symbol: Symbol,
    ) -> Vec<(Vec<States>, Piece, u64)> {
        let grammar = self.preimage.explorer.grammar();
        let Some(set) = grammar.values_of(leaf).map(|it| grammar[it].clone()) else {
            return Vec::new();
        };
        let (mut tests, mut ways) = (Vec::new(), Vec::new());
        self.after_attribute(state, symbol, false, &mut |test| {
            tests.extend((!tests.contains(test)).then(|| test.clone()));
            false
        });
        for case in self.preimage.explorer.cases(&set, &tests).iter() {
            let mut passes = |test: &ValueSet| {
                tests
                    .iter()
                    .zip(&case.passes)
                    .any(|it| *it.1 && it.0 == test)
            };
            let states = self.after_attribute(state, symbol, false, &mut passes);
            ways.push((states, Piece::Text(case.set.clone(), None), case.size));
        }
        let prefixes = &self.preimage.heap.prefixes;
        if set.contains("", prefixes) {
            let states =
                self.after_attribute(state, symbol, true, &mut |it| it.contains("", prefixes));
            ways.push((states, Piece::Smallest(TermId::EMPTY), 2));
        }
        ways
    }

    /// The states after an attribute, of whose value `passes` tells.
    fn after_attribute(
        &mut self,
        state: &Attributes,
        symbol: Symbol,
        is_empty: bool,
        passes: &mut dyn FnMut(&ValueSet) -> bool,
    ) -> Vec<States> {
        let (preimage, input) = (&mut self.preimage, Input::Attribute(symbol, None));
        let grammar = Arc::clone(preimage.explorer.grammar());
        let mut all = state.states.clone();
        for (&demand, states) in state.demands.iter().zip(&mut all) {
            match &preimage.demanded(demand).writer {
                Writer::Attributes(leaf) if grammar.is_named(leaf, symbol) => {
                    let mut takers = preimage.explorer.takers(states, input);
                    takers
                        .retain(|it| grammar.values_of(it).is_some_and(|it| passes(&grammar[it])));
                    for own in states {
                        *own = preimage.explorer.after(*own, input, &takers);
                    }
                }
                &Writer::Value(name) if name == symbol && !is_empty => {
                    for own in states {
                        let Ok(rest) = preimage.after_text::<Infallible>(*own, |it| Ok(passes(it)));
                        *own = rest;
                    }
                }
                _ => {}
            }
        }
        all
    }
}
