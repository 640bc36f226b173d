//! The moves that write one attribute or leave it out, name by name.

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{AttributeId, Input, Parts, Symbol, Term, TermId, sorted};
use hedgerow_xml::XSI_NAMESPACE;

use super::label::{Fault, Label, Reads};
use super::{Pair, Product, Rivals, State, are_dead};
use crate::model::Technicality;

impl Product {
    pub(super) fn attribute_moves(&mut self, pair: &Pair) -> Vec<Move<Self>> {
        let Some(symbol) = self.next_name(pair) else {
            return self.leave_out(pair, None).into_iter().collect();
        };
        let mut moves: Vec<_> = self.leave_out(pair, Some(symbol)).into_iter().collect();
        let (_, mut leaves) = self
            .model
            .derive(&[pair.subject], Input::Attribute(symbol, None));
        leaves.sort_by_key(|leaf| (self.grammar.values_of(leaf), leaf.clone()));
        leaves.dedup_by_key(|leaf| self.grammar.values_of(leaf));
        for leaf in leaves {
            if let Term::Attribute(id) = leaf {
                moves.extend(self.write(pair, id, symbol));
            }
        }
        moves
    }

    /// The first name that is not past and that the subject may use.
    fn next_name(&self, pair: &Pair) -> Option<Symbol> {
        let (grammar, terms) = (&*self.grammar, self.terms());
        let names = |roots: &[TermId]| -> Vec<_> {
            let leaves = terms
                .subterms(roots.iter().copied(), Parts::ATTRIBUTES)
                .map(|id| &terms[id]);
            leaves
                .filter(|leaf| matches!(leaf, Term::Attribute(_)))
                .filter_map(|leaf| Some(grammar.declaration(leaf)?.0))
                .collect()
        };
        let ours = names(&[pair.subject]);
        let theirs = if ours.iter().all(|it| it.single.is_some()) {
            Vec::new()
        } else {
            names(&pair.rivals)
        };
        let letters = self.model.letters(ours.iter().chain(&theirs).copied());
        letters.into_iter().find(|&it| {
            it >= pair.from
                && ours
                    .iter()
                    .any(|names| grammar.alphabet.contains(names, it))
        })
    }

    /// The state with these terms, in which names before `from` are past.
    fn go_on(&self, subject: TermId, rivals: Rivals, from: Symbol) -> Action<Self> {
        let pair = Pair::new(subject, rivals);
        Action::Step(State::Content(if self.has(&pair, Parts::ATTRIBUTES) {
            Pair { from, ..pair }
        } else {
            pair
        }))
    }

    /// The move that does without this name, or without all that are left.
    fn leave_out(&mut self, pair: &Pair, symbol: Option<Symbol>) -> Option<Move<Self>> {
        let subject = self
            .model
            .replace_attributes(&[pair.subject], symbol, TermId::NOTHING)[0];
        if subject == TermId::NOTHING {
            return None;
        }
        let mut rivals = self
            .model
            .replace_attributes(&pair.rivals, symbol, TermId::NOTHING);
        let fault = are_dead(&rivals).then_some(Fault::MissingAttribute(symbol));
        if fault.is_some() {
            rivals = self
                .model
                .replace_attributes(&pair.rivals, symbol, TermId::EMPTY);
        }
        Some(Label::SILENT.with_fault(fault).costing(
            0,
            self.go_on(subject, rivals, after(symbol.unwrap_or(pair.from))),
        ))
    }

    /// The moves that write an attribute, one for each way in which the rivals may take its value.
    fn write(&mut self, pair: &Pair, leaf: AttributeId, symbol: Symbol) -> Vec<Move<Self>> {
        let grammar = self.grammar.clone();
        let name = grammar.alphabet.name(symbol);
        let is_xsi = name.is_some_and(|it| *it.namespace == *XSI_NAMESPACE)
            && grammar[leaf].names.single.is_none();
        let technicality = self
            .model
            .technicality(&Term::Attribute(leaf))
            .or(is_xsi.then_some(Technicality::XsiAttribute));
        if technicality.is_some_and(|it| self.model.ignores(it)) {
            return Vec::new();
        }
        let set = &grammar[grammar[leaf].values];
        let subject = self.model.derivative(
            pair.subject,
            Input::Attribute(symbol, Some(&[grammar[leaf].values])),
        );
        let subject = self
            .model
            .replace_attributes(&[subject], Some(symbol), TermId::NOTHING)[0];
        let (_, leaves) = self
            .model
            .derive(&pair.rivals, Input::Attribute(symbol, None));
        let ids = sorted(leaves.iter().filter_map(|leaf| grammar.values_of(leaf)));
        let tests: Vec<_> = ids.iter().map(|&id| grammar[id].clone()).collect();
        // A symbol that stands for many names can come again.
        let from = if name.is_some() {
            after(symbol)
        } else {
            symbol
        };
        let cases = if subject == TermId::NOTHING {
            Vec::new()
        } else {
            self.cases(set, &tests)
        };
        let moves = cases.into_iter().map(|case| {
            let passed: Vec<_> = case.passed.iter().map(|&at| ids[at]).collect();
            let passed = Some(&*passed).filter(|it| !it.is_empty());
            let (rivals, fault) = match self
                .model
                .derive(&pair.rivals, Input::Attribute(symbol, passed))
                .0
            {
                dead if are_dead(&dead) => (pair.rivals.clone(), Some(Fault::NotAllowed)),
                rivals => (rivals, case.fault(set, &tests, &leaves)),
            };
            let settled = self
                .model
                .replace_attributes(&rivals, Some(symbol), TermId::NOTHING);
            let action = self.go_on(
                subject,
                if are_dead(&settled) { rivals } else { settled },
                from,
            );
            let size = self.model.own_size(&Term::Attribute(leaf)) + case.size();
            let label = Label::new(Reads::Attribute {
                leaf,
                symbol,
                sample: case.sample.clone(),
            });
            label
                .with_fault(fault)
                .needing(technicality.or(case.technicality()))
                .costing(size, action)
        });
        moves.collect()
    }
}

fn after(symbol: Symbol) -> Symbol {
    Symbol::new(symbol.index() + 1)
}
