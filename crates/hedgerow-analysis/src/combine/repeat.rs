//! Takes the repeats out of repeated choices: `(a+ | b*)*` is `(a | b)*`.
//!
//! The first has a derivative for each member, and the second only one. In a product of several such
//! terms the states would multiply. This is part of Brüggemann-Klein's star normal form (1993).

use hedgerow_grammar::{Count, Parts, Term, TermId, TermList, Terms};
use rustc_hash::FxHashSet;

use crate::model::Model;

impl Model {
    pub(super) fn flatten_repeats(&mut self, wholes: &mut [TermId]) {
        self.rewriter
            .substitute(wholes, Parts::ELEMENTS, |terms, term| match *term {
                Term::Repeat(body, count @ (Count::ZERO_OR_MORE | Count::ONE_OR_MORE))
                    if !terms.has(body, Parts::ATTRIBUTES) =>
                {
                    let flat = rounds(body, terms);
                    (flat != body).then(|| terms.repeat(flat, count))
                }
                _ => None,
            });
    }
}

/// The choice of the shortest rounds that a repeat of `body` can be cut into. If that loses the empty
/// match, the repeat has it already.
fn rounds(body: TermId, terms: &mut Terms) -> TermId {
    let (mut members, mut pending, mut seen) = (TermList::new(), vec![body], FxHashSet::default());
    while let Some(term) = pending.pop() {
        match terms[term] {
            _ if !seen.insert(term) => {}
            Term::Empty => {}
            Term::Choice(ref inner) => pending.extend_from_slice(inner),
            Term::Repeat(inner, count) if count.min <= 1 => pending.push(inner),
            _ => members.push(term),
        }
    }
    terms.choice(&members)
}
