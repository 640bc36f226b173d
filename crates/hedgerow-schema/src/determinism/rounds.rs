//! When the same children make different numbers of rounds of a count.

use hedgerow_grammar::Count;

use super::word::Word;

/// A part matches `unit` any number of times from `least` to `most`, at the widest such ratio.
#[derive(Clone, Copy)]
pub(super) struct Stretch {
    pub(super) unit: Word,
    pub(super) least: u64,
    pub(super) most: u64,
}

impl Stretch {
    pub(super) fn none(unit: Word) -> Self {
        Self {
            unit,
            least: 1,
            most: 1,
        }
    }

    pub(super) fn is_wider_than(self, other: Self) -> bool {
        u128::from(self.most) * u128::from(other.least)
            > u128::from(other.most) * u128::from(self.least)
    }

    /// The fewest rounds at their shortest that can also be read as one round fewer.
    pub(super) fn rounds_to_lose_one(self) -> Option<u64> {
        (self.most > self.least).then(|| self.most.div_ceil(self.most - self.least))
    }
}

/// How many times a part can follow itself directly, by the counts around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Rounds {
    /// The product of their maxima, where an unbounded count gives its minimum.
    product: u64,
    is_unbounded: bool,
}

impl Rounds {
    pub(super) const ONE: Self = Self {
        product: 1,
        is_unbounded: false,
    };

    pub(super) fn times(self, count: Count) -> Self {
        let is_unbounded = count.max == Count::UNBOUNDED;
        let factor = if is_unbounded {
            count.min.max(1)
        } else {
            count.max
        };
        Self {
            product: self.product.saturating_mul(factor),
            is_unbounded: self.is_unbounded || is_unbounded,
        }
    }

    /// A number of rounds, not below `wanted`, that completes all of the counts.
    pub(super) fn at_least(self, wanted: u64) -> Option<u64> {
        (self.is_unbounded || self.product >= wanted)
            .then(|| wanted.div_ceil(self.product).saturating_mul(self.product))
    }
}
