//! The moves that write one child, or end the content.

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{ElementId, Input, Symbol, Term, TermId};
use rustc_hash::FxHashSet;

use super::label::{Fault, Label, Onward, Reads};
use super::{Pair, Product, State, places};
use crate::weight::Weight;

impl Product {
    /// A move for each name and type that the subject's next child may have, or for one name.
    pub(super) fn child_moves(&mut self, pair: &Pair, only: Option<Symbol>) -> Vec<Move<Self>> {
        let grammar = self.grammar.clone();
        let (_, firsts) = self.model.derive(&[pair.subject], Input::AnyChild);
        let names = |leaf: &Term| grammar.declaration(leaf).map(|(names, _)| names);
        let mut theirs = None;
        let (mut moves, mut seen) = (Vec::new(), FxHashSet::default());
        for leaf in &firsts {
            let Term::Element(id) = *leaf else { continue };
            let letters = match only.or(grammar[id].names.single) {
                Some(symbol) => vec![symbol],
                None => {
                    let theirs = theirs
                        .get_or_insert_with(|| self.model.derive(&pair.rivals, Input::AnyChild).1);
                    self.model
                        .letters(theirs.iter().chain([leaf]).filter_map(names))
                }
            };
            for symbol in letters {
                if grammar.is_named(leaf, symbol) && seen.insert((symbol, grammar[id].ty)) {
                    moves.push(self.child_move(pair, id, symbol));
                }
            }
        }
        moves
    }

    fn child_move(&mut self, pair: &Pair, leaf: ElementId, symbol: Symbol) -> Move<Self> {
        let grammar = self.grammar.clone();
        let (subject, term) = (grammar[leaf].ty, Term::Element(leaf));
        let rest = self
            .model
            .derivative(pair.subject, Input::Child(symbol, Some(&[subject])));
        let (_, mut places) = self.model.derive(&pair.rivals, Input::Child(symbol, None));
        places.retain(
            |place| matches!(*place, Term::Element(id) if grammar.is_defined(grammar[id].ty)),
        );
        // A strict wildcard is no place for an element that need not say its type.
        if self.model.has_own_content(subject)
            && places.iter().all(|it| grammar.is_strict_wildcard(it))
        {
            places.clear();
        }
        let technicality = self.model.technicality(&term);
        let Some(&Term::Element(rival)) = places.iter().min() else {
            let next = State::Content(Pair::new(rest, self.lenient(&pair.rivals)));
            let whole = self.terms_mut().intern(term);
            return Label::new(Reads::SmallestChild { leaf, symbol })
                .with_fault(Some(Fault::NotAllowed))
                .needing(technicality)
                .costing(self.model.size(whole), Action::Step(next));
        };
        let types: smallvec::SmallVec<_> = grammar.types_of(&places).into();
        let entry = State::Element {
            subject,
            rivals: types.clone(),
        };
        let call = Action::Call {
            entry,
            times: 1,
            rest: Weight::of_size(self.model.size(rest)),
        };
        let label = Label::new(Reads::Child {
            leaf,
            symbol,
            rival,
        })
        .needing(technicality);
        Label {
            onward: Onward::Child {
                symbol,
                rest,
                types,
            },
            ..label
        }
        .costing(self.model.own_size(&term), call)
    }

    pub(super) fn end_move(&self, pair: &Pair) -> Option<Move<Self>> {
        let is_nullable = |term: TermId| self.terms().is_nullable(term);
        (is_nullable(pair.subject) && !pair.needs_child).then(|| {
            match places(&pair.rivals, is_nullable) {
                none if none.is_empty() => Label::SILENT
                    .with_fault(Some(Fault::MissingChild))
                    .costing(0, Action::Exit(pair.alive())),
                some => Label::SILENT.costing(0, Action::Exit(some)),
            }
        })
    }
}
