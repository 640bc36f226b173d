//! The text of an element that has no children, and intersections and differences of values.

use hedgerow_grammar::{Parts, Term, TermId};
use hedgerow_values::ValueSet;

use super::product::{Product, Step, Task};
use crate::model::Technicality;

impl Product {
    pub(super) fn is_about_values(&self, task: &Task) -> bool {
        let has = |parts| self.model.rewriter.terms.has(task.subject, parts);
        self.has(task, Parts::VALUES) || (task.is_whole && has(Parts::TEXT))
    }

    /// A string alone, or content with some child.
    pub(super) fn by_values(&mut self, task: &Task) -> Step<TermId> {
        let mut texts = |terms: &[TermId]| {
            let sets = terms.iter().flat_map(|&term| self.model.sole_texts(term));
            ValueSet::union(sets.map(|(_, set)| set))
        };
        let (own, theirs) = (texts(&[task.subject]), texts(&task.rivals));
        let text = match self.values(&own, &theirs) {
            values if values.is_nothing() => TermId::NOTHING,
            values if values == ValueSet::blank() => TermId::EMPTY,
            values => self.out.value(values),
        };
        let mut rest = task.clone();
        let terms = rest.rivals.iter_mut().chain([&mut rest.subject]);
        // Once there is a child, a value stands for nothing that can still be matched.
        self.model
            .rewriter
            .substitute(terms, Parts::VALUES, |_, term| {
                matches!(term, Term::Value(_)).then_some(TermId::EMPTY)
            });
        if !self.model.rewriter.terms.has(rest.subject, Parts::ELEMENTS)
            || self.is_hopeless(rest.subject, &mut rest.rivals)
        {
            return Ok(text);
        }
        // Content that allows any text on both sides needs no case for text alone.
        let is_alike = !self.has(task, Parts::VALUES) && own == theirs;
        let children = self.by_children(&rest, !is_alike)?;
        Ok(self
            .out
            .choice(&[if is_alike { TermId::NOTHING } else { text }, children]))
    }

    /// The strings of `own` that are in `rival` or, in a difference, are not.
    pub(super) fn values(&mut self, own: &ValueSet, rival: &ValueSet) -> ValueSet {
        // A difference in whitespace alone is a technicality.
        let tidy_only = self.is_difference && self.model.ignores(Technicality::Whitespace);
        let comparer = &mut self.model.comparer;
        let values = match self.is_difference {
            true => comparer.difference(own, rival),
            false => comparer.intersection(own, rival),
        };
        match comparer.is_empty(&values, tidy_only) {
            true => ValueSet::nothing(),
            false => values,
        }
    }
}
