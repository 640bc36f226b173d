//! Terms, as the test of determinism sees them.

use hedgerow_grammar::Count;

use super::term::{Id, NameId, Term, Terms};
use crate::determinism::{Model, Shape};

impl Model for Terms {
    type Part = Id;
    type Group = Id;
    type Leaf = NameId;
    type Name = NameId;

    fn shape(&self, id: Id) -> Shape<NameId> {
        match self[id] {
            Term::Child(name, _) => Shape::Child(name),
            Term::Choice(_) | Term::Shuffle(_) => Shape::Choice,
            _ => Shape::Sequence,
        }
    }

    /// Xerces tests determinism with every count cut down to two rounds, and so refuses some models
    /// that are sound, such as `(a{2,3} | b){2}, b`. What is written has to pass its test too.
    fn count(&self, id: Id) -> Count {
        let Term::Repeat(_, Count { min, max }) = self[id] else {
            return Count::ONCE;
        };
        Count {
            min: min.min(if min == max { 2 } else { 1 }),
            max: max.min(2),
        }
    }

    fn is_emptiable(&self, id: Id) -> bool {
        self.is_nullable(id)
    }

    fn members(&self, id: Id) -> impl Iterator<Item = Id> {
        self[id].members().iter().copied()
    }

    fn shared(&self, id: Id) -> Option<Id> {
        Some(id)
    }

    fn name(&self, leaf: NameId) -> NameId {
        leaf
    }

    fn is_wildcard(&self, leaf: NameId) -> bool {
        !self[leaf].is_finite()
    }

    fn overlaps(&self, wildcard: NameId, other: NameId) -> bool {
        !self[wildcard].intersection(&self[other]).is_empty()
    }
}
