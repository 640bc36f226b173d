//! What one pass over a term has worked out so far, so that it visits a shared subterm once.

use hedgerow_xml::with_stack;

use crate::TermId;
use crate::term::{Parts, Term, TermList, Terms};

/// A map from terms to terms that is emptied in constant time.
#[derive(Debug, Default)]
pub(crate) struct Memo {
    /// For each term, the pass that last wrote to it and what it wrote.
    entries: Vec<(u64, TermId)>,
    pass: u64,
}

impl Memo {
    /// Starts a pass over some of these terms.
    pub(crate) fn begin(&mut self, terms: &Terms) {
        self.pass += 1;
        if self.entries.len() < terms.len() {
            self.entries.resize(terms.len(), (0, TermId::NOTHING));
        }
    }

    pub(crate) fn get(&self, term: TermId) -> Option<TermId> {
        let (pass, result) = self.entries[term.index()];
        (pass == self.pass).then_some(result)
    }

    pub(crate) fn set(&mut self, term: TermId, result: TermId) -> TermId {
        self.entries[term.index()] = (self.pass, result);
        result
    }
}

/// Replaces some subterms, looking only where certain parts occur.
pub(crate) struct Substitution<'a, F> {
    pub(crate) terms: &'a mut Terms,
    pub(crate) memo: &'a mut Memo,
    pub(crate) within: Parts,
    /// What to put in place of a term, or `None` to look inside it.
    pub(crate) replace: F,
}

impl<F: FnMut(&mut Terms, &Term) -> Option<TermId>> Substitution<'_, F> {
    pub(crate) fn apply(&mut self, term: TermId) -> TermId {
        if !self.terms.has(term, self.within) {
            return term;
        }
        if let Some(result) = self.memo.get(term) {
            return result;
        }
        let shape = self.terms[term].clone();
        let result = (self.replace)(self.terms, &shape).unwrap_or_else(|| {
            let operands = self.terms.operands(term).into_iter();
            let operands: TermList = with_stack(|| operands.map(|it| self.apply(it)).collect());
            self.terms.rebuild(shape, &operands)
        });
        self.memo.set(term, result)
    }
}
