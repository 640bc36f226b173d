//! Writes the smallest match of a term into a document.

use std::sync::Arc;

use hedgerow_grammar::{Names, Symbol, Term, TermId, ValuesId};
use hedgerow_xml::with_stack;

use super::{Child, Document, NodeId, Value};
use crate::model::{Model, VARIANT_SIZE};

impl Model {
    /// Gives an element, or with `None` the document, the smallest attributes and children that
    /// match a term. The caller has made sure that its [`Self::size`] is within reason.
    pub(crate) fn fill(&mut self, document: &mut Document, node: Option<NodeId>, term: TermId) {
        if self.rewriter.terms.is_nullable(term) {
            return;
        }
        let grammar = Arc::clone(&self.grammar);
        with_stack(|| match (self.rewriter.terms[term].clone(), node) {
            (Term::Sequence(first, second) | Term::Shuffle(first, second), _) => {
                self.fill(document, node, first);
                self.fill(document, node, second);
            }
            (Term::Choice(members), _) => {
                if let Some(&smallest) = members.iter().min_by_key(|&&member| self.size(member)) {
                    self.fill(document, node, smallest);
                }
            }
            (Term::Repeat(body, count), _) => {
                (0..count.min).for_each(|_| self.fill(document, node, body))
            }
            (Term::Element(id), _) => {
                let name = self.name(self.some_letter(&grammar[id].names), |_| false);
                let child = document.add(node, name, grammar[id].ty);
                self.fill_element(document, child);
            }
            (Term::Attribute(id), Some(node)) => {
                let symbol = self.some_letter(&grammar[id].names);
                let name = self.name(symbol, |name| document[node].has_attribute(name));
                let value = self.some_value(grammar[id].values);
                document[node].attributes.push((name, value));
            }
            (Term::Value(values), Some(node)) => {
                let value = self.some_value(values);
                document[node].children.push(Child::Text(value));
            }
            _ => {}
        });
    }

    /// Gives an empty element the smallest attributes and children that its type allows.
    pub(crate) fn fill_element(&mut self, document: &mut Document, node: NodeId) {
        let ty = document[node].ty;
        let own = self.size(self.content(ty));
        let variants: Vec<_> = self.variants(ty).filter(|_| own > VARIANT_SIZE).collect();
        let sizes = variants
            .into_iter()
            .map(|(name, variant)| (self.size(self.content(variant)), name, variant));
        if let Some((_, name, variant)) = sizes
            .min()
            .filter(|&(size, ..)| size.saturating_add(VARIANT_SIZE) < own || own == u64::MAX)
        {
            document[node].variant = Some((self.name(name, |_| false), variant));
        }
        self.fill(
            document,
            Some(node),
            self.content(document[node].actual_type()),
        );
    }

    /// The plainest value of a set. If none is known, it is the empty string.
    pub(crate) fn some_value(&mut self, values: ValuesId) -> Value {
        let sample = self
            .comparer
            .samples(&self.grammar[values], 1)
            .pop()
            .unwrap_or_default();
        Value {
            sample,
            values: Some(values),
            is_pinned: false,
        }
    }

    /// The symbol of one of these names.
    pub(crate) fn some_letter(&self, names: &Names) -> Symbol {
        let mut letters = self.letters([names]).into_iter().rev();
        letters
            .find(|&symbol| self.grammar.alphabet.contains(names, symbol))
            .unwrap_or(Symbol::REST)
    }
}
