//! Sets of the places in a content model where the next child may match.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::word::Word;
use super::{NameId, Schema};
use crate::xsd::component::{ElementId, Particle, Term};
use crate::xsd::wildcard::Wildcard;

/// A wildcard particle, or an element particle with one of the elements that it allows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position<'a> {
    pub(super) particle: &'a Particle,
    pub(super) element: Option<ElementId>,
    /// Whether the part of the model in hand can begin with it.
    pub(super) is_first: bool,
    /// Children that complete that part, and after which this position may still match.
    pub(super) after: Word,
    /// Whether `after` spans the [`Rounds`](super::ambiguity::Rounds) around the part as well.
    pub(super) spans_rounds: bool,
}

impl<'a> Position<'a> {
    fn wildcard(&self) -> Option<&'a Wildcard> {
        match &self.particle.term {
            Term::Wildcard(wildcard) => Some(wildcard),
            _ => None,
        }
    }

    fn overlaps(&self, other: &Self, schema: &Schema) -> bool {
        let admits = |wildcard: &Wildcard, element: Option<ElementId>| {
            element.is_some_and(|id| wildcard.names.contains(&schema.components[id].name))
        };
        match (self.wildcard(), other.wildcard()) {
            (Some(one), Some(other)) => !one.names.intersection(&other.names).is_empty(),
            (Some(wildcard), None) => admits(wildcard, other.element),
            (None, Some(wildcard)) => admits(wildcard, self.element),
            (None, None) => {
                self.element.map(|id| schema.name_id(id))
                    == other.element.map(|id| schema.name_id(id))
            }
        }
    }
}

/// Keeps one position for each name or wildcard, which bounds it however groups are shared.
#[derive(Clone, Default)]
pub(super) struct Positions<'a> {
    elements: IndexMap<NameId, Position<'a>, FxBuildHasher>,
    wildcards: Vec<Position<'a>>,
}

impl<'a> Positions<'a> {
    pub(super) fn iter(&self) -> impl Iterator<Item = Position<'a>> {
        self.elements.values().chain(&self.wildcards).copied()
    }

    /// Of two alike, one that is not first is kept: it has every rival that the other has.
    pub(super) fn insert(&mut self, position: Position<'a>, schema: &Schema) {
        let names = |it: &Position<'a>| it.wildcard().map(|it| &it.names);
        let kept = match position.element {
            Some(id) => self.elements.entry(schema.name_id(id)).or_insert(position),
            None => match self
                .wildcards
                .iter_mut()
                .find(|it| names(it) == names(&position))
            {
                Some(kept) => kept,
                None => return self.wildcards.push(position),
            },
        };
        if kept.is_first && !position.is_first {
            *kept = position;
        }
    }

    /// A member that matches some name that `position` does.
    pub(super) fn rival(&self, position: &Position, schema: &Schema) -> Option<Position<'a>> {
        let overlaps = |it: &&Position| it.overlaps(position, schema);
        let element = match position.element {
            Some(id) => self.elements.get(&schema.name_id(id)),
            None => self.elements.values().find(overlaps),
        };
        element
            .or_else(|| self.wildcards.iter().find(overlaps))
            .copied()
    }
}
