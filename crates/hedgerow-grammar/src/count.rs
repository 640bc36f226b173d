//! How often something repeats.

/// From `min` to `max` times.
///
/// Arithmetic saturates, which is exact: no document has 2^64 children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Count {
    /// The fewest.
    pub min: u64,
    /// The most, or [`Self::UNBOUNDED`]. It is not below `min`.
    pub max: u64,
}

impl Count {
    /// The `max` of a count with no upper bound.
    pub const UNBOUNDED: u64 = u64::MAX;
    /// Exactly once.
    pub const ONCE: Self = Self { min: 1, max: 1 };
    /// `?`
    pub const OPTIONAL: Self = Self { min: 0, max: 1 };
    /// `*`
    pub const ZERO_OR_MORE: Self = Self {
        min: 0,
        max: Self::UNBOUNDED,
    };
    /// `+`
    pub const ONE_OR_MORE: Self = Self {
        min: 1,
        max: Self::UNBOUNDED,
    };

    /// What is left after so many rounds.
    pub fn after(self, rounds: u64) -> Self {
        let max = if self.max == Self::UNBOUNDED {
            self.max
        } else {
            self.max - rounds
        };
        Self {
            min: self.min.saturating_sub(rounds),
            max,
        }
    }

    /// The rounds until the next bound is met, if there is one to meet.
    pub(crate) fn to_next_bound(self) -> Option<u64> {
        [self.min, self.max]
            .into_iter()
            .find(|&bound| bound != 0 && bound != Self::UNBOUNDED)
    }

    /// Whether `?`, `*` and `+` cannot say it.
    pub fn is_numeric(self) -> bool {
        self.min > 1 || (self.max > 1 && self.max != Self::UNBOUNDED)
    }

    /// The count of `(x{inner}){self}`, if that leaves no gaps.
    pub(crate) fn times(self, inner: Self) -> Option<Self> {
        // The widest gap is the first: between `min` rounds at their longest and one more at
        // their shortest.
        let longest = self.min.saturating_mul(inner.max);
        let next = self.min.saturating_add(1).saturating_mul(inner.min);
        (self.min == self.max || next <= longest.saturating_add(1)).then(|| Self {
            min: self.min.saturating_mul(inner.min),
            max: self.max.saturating_mul(inner.max),
        })
    }

    /// The count that allows what either does, if that leaves no gap.
    pub(crate) fn joined(self, other: Self) -> Option<Self> {
        (self.min.max(other.min) <= self.max.min(other.max).saturating_add(1)).then(|| Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        })
    }
}
