//! What is left of a term after an attribute or a child, whether that exists or is to be made.

use std::sync::Arc;

use hedgerow_grammar::{Input, Parts, Symbol, Term, TermId, sorted};
use hedgerow_xml::chars;
use rustc_hash::FxHashSet;

use crate::model::Model;
use crate::witness::{Child, Document};

impl Model {
    /// The leaves that can come first in a term, each with what is left after it.
    pub(super) fn firsts(&mut self, term: TermId) -> Vec<(TermId, TermId)> {
        let terms = &self.rewriter.terms;
        let (mut pending, mut seen, mut leaves) = (vec![term], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            match terms[id] {
                // Optional attributes never make room for anything else.
                _ if terms.is_nullable(id) && !terms.has(id, Parts::ELEMENTS) => {}
                _ if !seen.insert(id) => {}
                Term::Attribute(_) | Term::Element(_) => leaves.push(id),
                Term::Sequence(first, _) if !terms.is_nullable(first) => pending.push(first),
                _ => pending.extend(terms.operands(id)),
            }
        }
        let grammar = Arc::clone(&self.grammar);
        let mut firsts = Vec::new();
        for id in sorted(leaves) {
            let leaf = self.rewriter.terms[id].clone();
            if let Some((names, _)) = grammar.declaration(&leaf) {
                let symbol = self.some_letter(names);
                firsts.push((id, self.after_leaf(term, &leaf, symbol)));
            }
        }
        firsts
    }

    pub(super) fn after_child(
        &mut self,
        term: TermId,
        document: &Document,
        child: &Child,
    ) -> TermId {
        match child {
            &Child::Element(child) => {
                let child = &document[child];
                let symbol = self.grammar.alphabet.symbol_of(&child.name);
                self.derivative(term, Input::Child(symbol, Some(&[child.ty])))
            }
            Child::Text(value) => {
                match self.derivative(term, Input::Text(Some(value.values.as_slice()))) {
                    TermId::NOTHING if chars::trim(&value.sample.text).is_empty() => term,
                    rest => rest,
                }
            }
            Child::Markup(_) => term,
        }
    }

    pub(super) fn after_leaf(&mut self, term: TermId, leaf: &Term, symbol: Symbol) -> TermId {
        let grammar = Arc::clone(&self.grammar);
        match *leaf {
            Term::Element(id) => {
                self.derivative(term, Input::Child(symbol, Some(&[grammar[id].ty])))
            }
            _ => {
                let values = grammar.values_of(leaf);
                self.derivative(term, Input::Attribute(symbol, Some(values.as_slice())))
            }
        }
    }
}
