//! A grammar's terms, with room to make more from them.

use crate::derivative::{Counting, Derivation, Input};
use crate::memo::{Memo, Substitution};
use crate::term::{Parts, Term, Terms};
use crate::{Grammar, TermId};

/// Takes derivatives of terms and replaces parts of them. A number that is one of the grammar's
/// terms means the same here.
#[derive(Debug)]
pub struct Rewriter {
    /// The grammar's terms, and all that have been made since.
    pub terms: Terms,
    pub(crate) memo: Memo,
}

impl Rewriter {
    /// A rewriter with just the terms of `grammar`.
    pub fn new(grammar: &Grammar) -> Self {
        Self {
            terms: grammar.terms.clone(),
            memo: Memo::default(),
        }
    }

    /// Replaces each term by its derivative. Returns the leaves that the input matched.
    pub fn derive<'t>(
        &mut self,
        grammar: &Grammar,
        terms: impl IntoIterator<Item = &'t mut TermId>,
        input: Input<'_>,
    ) -> Vec<Term> {
        self.derive_counting(grammar, terms, input, Counting::InTerms)
    }

    pub(crate) fn derive_counting<'t>(
        &mut self,
        grammar: &Grammar,
        terms: impl IntoIterator<Item = &'t mut TermId>,
        input: Input<'_>,
        counting: Counting,
    ) -> Vec<Term> {
        let mut derivation =
            Derivation::new(grammar, &mut self.terms, &mut self.memo, input, counting);
        for term in terms {
            *term = derivation.of(*term);
        }
        derivation.matched
    }

    /// Goes through the subterms that have any of the parts `within`, from the outside in, and puts
    /// in place of each what `replace` gives for it, if anything.
    pub fn substitute<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t mut TermId>,
        within: Parts,
        replace: impl FnMut(&mut Terms, &Term) -> Option<TermId>,
    ) {
        self.memo.begin(&self.terms);
        let mut substitution = Substitution {
            terms: &mut self.terms,
            memo: &mut self.memo,
            within,
            replace,
        };
        for term in terms {
            *term = substitution.apply(*term);
        }
    }
}
