//! Merges types that are defined alike, given that the types they use are merged too.
//!
//! It is Moore's refinement: all types start in one class, and classes are split until no two members
//! differ. Each round is linear in the grammar. Two versions of a schema share most of their types.

use std::sync::Arc;

use hedgerow_grammar::{Parts, Term, TermId, TypeId};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::Model;

/// Some types, with one declaration standing for all that are alike.
pub(super) struct Merged {
    pub(super) starts: Vec<TermId>,
    pub(super) contents: FxHashMap<TypeId, TermId>,
}

impl Model {
    /// `types` must have all that `starts` lead to.
    pub(super) fn merge(&mut self, starts: &[TermId], types: &[TypeId]) -> Merged {
        let grammar = Arc::clone(&self.grammar);
        let mut classes = FxHashMap::from_iter(types.iter().map(|&ty| (ty, 0)));
        let mut count = 1;
        loop {
            let contents = types.iter().map(|&ty| self.content(ty));
            let mut terms: Vec<_> = starts.iter().copied().chain(contents).collect();
            let mut leaves = FxHashMap::default();
            self.rewriter
                .substitute(&mut terms, Parts::ELEMENTS, |terms, term| {
                    let &Term::Element(id) = term else {
                        return None;
                    };
                    let key = (&grammar[id].names.set, classes[&grammar[id].ty]);
                    Some(
                        *leaves
                            .entry(key)
                            .or_insert_with(|| terms.intern(term.clone())),
                    )
                });
            let mut signatures = IndexSet::<_, FxBuildHasher>::default();
            let refined = types
                .iter()
                .zip(&terms[starts.len()..])
                .map(|(&ty, &content)| {
                    let variants = self
                        .written_variants(ty)
                        .map(|(name, it)| (name, classes[&it]));
                    let constraints = &grammar[ty].traits.constraints;
                    let signature = (classes[&ty], content, Vec::from_iter(variants), constraints);
                    (ty, signatures.insert_full(signature).0)
                });
            classes = refined.collect();
            if signatures.len() <= count {
                return Merged {
                    contents: types
                        .iter()
                        .copied()
                        .zip(terms.drain(starts.len()..))
                        .collect(),
                    starts: terms,
                };
            }
            count = signatures.len();
        }
    }
}
