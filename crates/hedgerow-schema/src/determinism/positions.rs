//! Sets of the places in a content model where the next child may match.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::word::Word;
use super::{Model, Rivalry};

#[derive(Clone, Copy, Debug)]
pub(super) struct Position<L> {
    pub(super) leaf: L,
    /// Whether the part of the model in hand can begin with it.
    pub(super) is_first: bool,
    /// Children that complete that part, and after which this position may still match.
    pub(super) after: Word,
    /// Whether `after` spans the [`Rounds`](super::Rounds) around the part as well.
    pub(super) spans_rounds: bool,
}

/// Keeps one position for each name or wildcard, which bounds it however groups are shared.
#[derive(Clone)]
pub(super) struct Positions<N, L> {
    elements: IndexMap<N, Position<L>, FxBuildHasher>,
    wildcards: IndexMap<N, Position<L>, FxBuildHasher>,
}

impl<N, L> Default for Positions<N, L> {
    fn default() -> Self {
        Self {
            elements: IndexMap::default(),
            wildcards: IndexMap::default(),
        }
    }
}

impl<N: Eq + Hash, L: Copy> Positions<N, L> {
    pub(super) fn iter(&self) -> impl Iterator<Item = Position<L>> {
        self.elements
            .values()
            .chain(self.wildcards.values())
            .copied()
    }

    /// Of two alike, one that is not first is kept: it has every rival that the other has.
    pub(super) fn insert(&mut self, position: Position<L>, model: &impl Model<Name = N, Leaf = L>) {
        let kind = if model.is_wildcard(position.leaf) {
            &mut self.wildcards
        } else {
            &mut self.elements
        };
        let kept = kind.entry(model.name(position.leaf)).or_insert(position);
        if kept.is_first && !position.is_first {
            *kept = position;
        }
    }

    /// A member that competes with `leaf`.
    pub(super) fn rival(
        &self,
        leaf: L,
        model: &impl Model<Name = N, Leaf = L>,
        rivalry: Rivalry,
    ) -> Option<Position<L>> {
        let namesake = |kind: &IndexMap<N, _, _>| kind.get(&model.name(leaf)).copied();
        match (rivalry, model.is_wildcard(leaf)) {
            (Rivalry::Namesakes, true) => namesake(&self.wildcards),
            (Rivalry::Namesakes, false) => namesake(&self.elements),
            (Rivalry::Overlap, true) => self.iter().find(|it| model.overlaps(leaf, it.leaf)),
            (Rivalry::Overlap, false) => namesake(&self.elements).or_else(|| {
                let mut wildcards = self.wildcards.values().copied();
                wildcards.find(|it| model.overlaps(it.leaf, leaf))
            }),
        }
    }
}
