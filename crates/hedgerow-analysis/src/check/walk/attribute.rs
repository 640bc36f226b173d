//! The moves that give both readings one attribute or leave it out, name by name.

use std::sync::Arc;

use hedgerow_grammar::{Input, Names, Parts, Symbol, Term, TermId, sorted};

use super::{State, Walk};

impl Walk<'_> {
    /// The states after the next name that both readings allow.
    pub(super) fn after_attribute(&mut self, state: &State) -> Vec<State> {
        let grammar = Arc::clone(&self.model.grammar);
        let terms = &self.model.rewriter.terms;
        let [left, right] = state.terms.map(|term| -> Vec<&Names> {
            let leaves = terms.subterms([term], Parts::ATTRIBUTES);
            let declarations = leaves.filter_map(|id| grammar.declaration(&terms[id]));
            declarations.map(|(names, _)| names).collect()
        });
        if !self.spend(1 + (left.len() + right.len()) / 8) {
            return Vec::new();
        }
        let allows = |names: &Names, symbol| grammar.alphabet.contains(names, symbol);
        let letters = self.model.letters(left.iter().chain(&right).copied());
        let shared = letters.into_iter().find(|&symbol| {
            let has_it = |side: &[&Names]| side.iter().any(|names| allows(names, symbol));
            symbol >= state.from && has_it(&left) && has_it(&right)
        });
        let Some(symbol) = shared else {
            return vec![self.settled(state, state.terms, None)];
        };
        let after = Symbol::new(symbol.index() + 1);
        let mut states = vec![self.settled(state, state.terms, Some(after))];
        // A symbol that stands for many names can come again.
        let from = grammar.alphabet.name(symbol).map_or(symbol, |_| after);
        let [left, right] = state.terms.map(|term| {
            let (_, leaves) = self.derive(term, Input::Attribute(symbol, None));
            sorted(leaves.iter().filter_map(|leaf| grammar.values_of(leaf)))
        });
        for &one in &left {
            for &other in &right {
                if self.spend(1) && (one == other || self.meet(&grammar[one], &grammar[other])) {
                    let rest =
                        [(state.terms[0], one), (state.terms[1], other)].map(|(term, values)| {
                            self.derive(term, Input::Attribute(symbol, Some(&[values])))
                                .0
                        });
                    states.push(self.settled(state, rest, Some(from)));
                }
            }
        }
        states
    }

    /// The state with these terms, in which the names before `from` are past, or all names are.
    fn settled(&mut self, state: &State, mut terms: [TermId; 2], from: Option<Symbol>) -> State {
        let (grammar, rewriter) = (&*self.model.grammar, &mut self.model.rewriter);
        let is_past =
            |names: &Names| from.is_none_or(|from| names.single.is_some_and(|it| it < from));
        rewriter.substitute(&mut terms, Parts::ATTRIBUTES, |_, term| {
            matches!(*term, Term::Attribute(id) if is_past(&grammar[id].names))
                .then_some(TermId::NOTHING)
        });
        let next = State::new(state.question, terms);
        match from {
            Some(from) if self.has(&next, Parts::ATTRIBUTES) => State { from, ..next },
            _ => next,
        }
    }
}
