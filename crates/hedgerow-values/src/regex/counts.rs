//! What the counters of a running pattern hold.

use smallvec::{SmallVec, smallvec};

/// The numbers from `min` to `max`, inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Span {
    pub(super) min: u64,
    pub(super) max: u64,
}

impl Span {
    /// The `max` of a span without an end. Shifting leaves it as it is.
    pub(super) const UNBOUNDED: u64 = u64::MAX;

    pub(super) fn plus(self, amount: u64) -> Self {
        Self {
            min: self.min.saturating_add(amount),
            max: self.max.saturating_add(amount),
        }
    }

    /// Every number less `amount`, which `max` must reach. What falls below zero is dropped.
    pub(super) fn minus(self, amount: u64) -> Self {
        Self {
            min: self.min.saturating_sub(amount),
            max: if self.max == Self::UNBOUNDED {
                self.max
            } else {
                self.max - amount
            },
        }
    }

    /// Takes in a span that starts no earlier, unless there is a gap between the two.
    pub(super) fn absorb(&mut self, later: Self) -> bool {
        let touches = later.min <= self.max.saturating_add(1);
        if touches {
            self.max = self.max.max(later.max);
        }
        touches
    }
}

/// How many more times a loop may go round: spans in ascending order, with gaps between them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Counts(pub(super) SmallVec<[Span; 1]>);

impl Counts {
    pub(super) fn of(span: Span) -> Self {
        Self(smallvec![span])
    }

    pub(super) fn has_zero(&self) -> bool {
        self.0.first().is_some_and(|span| span.min == 0)
    }

    /// Uses up one round, and tells whether there was one.
    pub(super) fn decrement(&mut self) -> bool {
        if self.0.first().is_some_and(|span| span.max == 0) {
            self.0.remove(0);
        }
        for span in &mut self.0 {
            *span = span.minus(1);
        }
        !self.0.is_empty()
    }

    fn includes(&self, other: &Self) -> bool {
        let mut spans = self.0.iter().peekable();
        other.0.iter().all(|inner| {
            while spans.next_if(|outer| outer.max < inner.max).is_some() {}
            spans.peek().is_some_and(|outer| outer.min <= inner.min)
        })
    }

    fn unite(&mut self, other: &Self) {
        self.0.extend_from_slice(&other.0);
        self.0.sort();
        self.0.dedup_by(|later, earlier| earlier.absorb(*later));
    }
}

/// The counts of every loop that a thread is in, the outermost first. It stands for each way of
/// picking one number from each.
pub(super) type Counters = SmallVec<[Counts; 1]>;

/// The number of spans, which is what it costs to copy or compare the counters.
pub(super) fn size(counters: &Counters) -> usize {
    counters.iter().map(|counts| counts.0.len()).sum()
}

/// Adds `new` to the counters that have reached one instruction, unless they cover it already.
///
/// It is first widened by all that differ from it in a single loop, and then replaces all that it
/// covers. So a loop that is in no other has one entry, however ambiguous the pattern is.
pub(super) fn admit(known: &mut Vec<Counters>, new: &mut Counters) -> bool {
    let covers =
        |wide: &Counters, narrow: &Counters| wide.iter().zip(narrow).all(|(a, b)| a.includes(b));
    if known.iter().any(|old| covers(old, new)) {
        return false;
    }
    for old in known.iter() {
        let mut differing = (0..old.len()).filter(|&level| old[level] != new[level]);
        if let (Some(level), None) = (differing.next(), differing.next()) {
            new[level].unite(&old[level]);
        }
    }
    known.retain(|old| !covers(new, old));
    known.push(new.clone());
    true
}
