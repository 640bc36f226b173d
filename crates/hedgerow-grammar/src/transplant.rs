//! Builds a term again around other leaves.

use rustc_hash::FxHashMap;

use crate::term::{Parts, Term, TermList, Terms};
use crate::{Builder, TermId, sorted};

/// Some subterms of a term, each after its operands.
type Skeleton = Vec<(TermId, Term, TermList)>;

impl Builder {
    /// Copies a term of another grammar. `leaf` gives the copy of each value, attribute and element.
    pub fn transplant(
        &mut self,
        source: &Terms,
        term: TermId,
        leaf: impl FnMut(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let skeleton = skeleton(source, term, Parts::CONTENT | Parts::ATTRIBUTES);
        self.flesh_out(skeleton, leaf).unwrap_or(term)
    }

    /// The term with what `leaf` gives in place of each leaf that is one of these parts.
    pub fn replace(
        &mut self,
        term: TermId,
        parts: Parts,
        leaf: impl FnMut(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let skeleton = skeleton(&self.grammar.terms, term, parts);
        self.flesh_out(skeleton, leaf).unwrap_or(term)
    }

    fn flesh_out(
        &mut self,
        skeleton: Skeleton,
        mut leaf: impl FnMut(&mut Self, TermId) -> TermId,
    ) -> Option<TermId> {
        let (mut made, mut last) = (FxHashMap::default(), None);
        for (id, shape, mut operands) in skeleton {
            for operand in &mut operands {
                *operand = made.get(operand).copied().unwrap_or(*operand);
            }
            let term = match shape {
                Term::Value(_) | Term::Attribute(_) | Term::Element(_) => leaf(self, id),
                _ => self.grammar.terms.rebuild(shape, &operands),
            };
            made.insert(id, term);
            last = Some(term);
        }
        last
    }
}

fn skeleton(terms: &Terms, term: TermId, parts: Parts) -> Skeleton {
    let subterms = sorted(terms.subterms([term], parts)).into_iter();
    let bone = |id| (id, terms[id].clone(), terms.operands(id));
    subterms.map(bone).collect()
}
