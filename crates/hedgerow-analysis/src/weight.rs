//! What makes one witness better than another.

use std::ops::Add;

use hedgerow_automata::Cost;

/// Why a question is left undecided whose witness [is too large](Weight::is_too_large).
pub(crate) const TOO_LARGE: &str = "the smallest document that could tell is over 10 MB";

/// Why a question is left undecided whose search has spent its budget.
pub fn over_budget(steps: u64) -> String {
    format!("it takes more than {steps} steps to tell; --max-search-steps allows more")
}

/// A witness should rest on no guess, then need no technicality, then show no other break, and then
/// be small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Weight {
    pub(crate) guesses: u32,
    pub(crate) technicalities: u32,
    pub(crate) faults: u32,
    pub(crate) size: u64,
}

impl Weight {
    pub(crate) fn of_size(size: u64) -> Self {
        Self {
            size,
            ..Self::default()
        }
    }

    pub(crate) fn is_technical(self) -> bool {
        self.technicalities > 0
    }

    /// Whether the document is sure to be over 10 MB. Each unit of size is over two bytes.
    pub(crate) fn is_too_large(self) -> bool {
        self.size > 5_000_000
    }
}

impl Add for Weight {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            guesses: self.guesses.saturating_add(other.guesses),
            technicalities: self.technicalities.saturating_add(other.technicalities),
            faults: self.faults.saturating_add(other.faults),
            size: self.size.saturating_add(other.size),
        }
    }
}

impl Cost for Weight {
    fn times(self, count: u64) -> Self {
        let times = |tally: u32| tally.saturating_mul(count.try_into().unwrap_or(u32::MAX));
        Self {
            guesses: times(self.guesses),
            technicalities: times(self.technicalities),
            faults: times(self.faults),
            size: self.size.saturating_mul(count),
        }
    }
}
