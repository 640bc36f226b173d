//! Which sources reach which targets, in room that does not grow with the number of pairs.

use std::cell::OnceCell;
use std::ops::Range;

/// Neighbouring slots of a [`Fan`].
pub(super) type Span = Range<u32>;

/// A span this long is folded slot by slot.
const SHORT_SPAN: usize = 32;

/// A relation between two lists of nodes, by their indices.
///
/// The targets stand in *slots*, in an order that lets each source reach a few spans of them. So a
/// million siblings, each with all those after it, are a million spans.
pub(super) struct Fan {
    /// The target in each slot. No target has two.
    pub(super) slots: Vec<u32>,
    spans: Vec<Span>,
    /// For each source, the index after its spans.
    ends: Vec<usize>,
}

impl Fan {
    /// A fan that has no source yet.
    pub(super) fn new(slots: Vec<u32>) -> Self {
        Self {
            slots,
            spans: Vec::new(),
            ends: Vec::new(),
        }
    }

    /// A fan whose slots are its targets, in order.
    pub(super) fn over(targets: usize) -> Self {
        Self::new((0..targets as u32).collect())
    }

    /// Adds a source that reaches these spans, which do not overlap.
    pub(super) fn push(&mut self, spans: impl IntoIterator<Item = Span>) {
        let start = self.spans.len();
        for span in spans.into_iter().filter(|it| !it.is_empty()) {
            match self.spans[start..].last_mut() {
                Some(last) if last.end == span.start => last.end = span.end,
                _ => self.spans.push(span),
            }
        }
        self.ends.push(self.spans.len());
    }

    pub(super) fn sources(&self) -> usize {
        self.ends.len()
    }

    pub(super) fn spans(&self, source: usize) -> &[Span] {
        let start = source.checked_sub(1).map_or(0, |it| self.ends[it]);
        &self.spans[start..self.ends[source]]
    }

    /// The targets in a span.
    pub(super) fn targets(&self, span: &Span) -> &[u32] {
        &self.slots[span.start as usize..span.end as usize]
    }

    /// The targets of any of these sources, each once.
    pub(super) fn image(&self, sources: &[u32]) -> Vec<u32> {
        let spans = sources.iter().flat_map(|&it| self.spans(it as usize));
        let mut spans: Vec<_> = spans.collect();
        spans.sort_unstable_by_key(|span| span.start);
        let (mut targets, mut done) = (Vec::new(), 0);
        for span in spans {
            if span.end > done {
                targets.extend_from_slice(self.targets(&(span.start.max(done)..span.end)));
                done = span.end;
            }
        }
        targets
    }

    /// Whether no source reaches two targets.
    pub(super) fn is_functional(&self) -> bool {
        (0..self.sources()).all(|source| match self.spans(source) {
            [] => true,
            [only] => only.len() == 1,
            _ => false,
        })
    }

    /// Whether no two sources reach the same target.
    pub(super) fn is_injective(&self) -> bool {
        let mut is_taken = vec![false; self.slots.len()];
        let mut slots = self.spans.iter().cloned().flatten();
        slots.all(|slot| !std::mem::replace(&mut is_taken[slot as usize], true))
    }

    /// Drops the targets that are not to be kept, and renumbers the rest.
    pub(super) fn restrict(&mut self, kept: &[bool]) {
        let targets = ranks(kept.iter().copied());
        let slots = ranks(self.slots.iter().map(|&it| kept[it as usize]));
        let survivors = self.slots.iter().filter(|&&it| kept[it as usize]);
        let mut fan = Self::new(survivors.map(|&it| targets[it as usize]).collect());
        let moved = |span: &Span| slots[span.start as usize]..slots[span.end as usize];
        (0..self.sources()).for_each(|source| fan.push(self.spans(source).iter().map(moved)));
        *self = fan;
    }

    /// Combines the weights of each source's targets. A long span takes logarithmic time.
    pub(super) fn gather<T: Copy>(&self, weights: &[T], fold: &Fold<T>) -> Vec<T> {
        let tree = OnceCell::new();
        let weight = |&target: &u32| weights[target as usize];
        let total = |span: &Span| {
            if span.len() <= SHORT_SPAN {
                return fold.all(self.targets(span).iter().map(weight));
            }
            let build = || SegmentTree::new(self.slots.iter().map(weight), fold);
            tree.get_or_init(build).total(span, fold)
        };
        let totals = (0..self.sources()).map(|it| fold.all(self.spans(it).iter().map(total)));
        totals.collect()
    }
}

/// For each place, and for the end, how many flags before it are set.
fn ranks(flags: impl Iterator<Item = bool>) -> Vec<u32> {
    let counts = flags.scan(0, |count, flag| {
        *count += u32::from(flag);
        Some(*count)
    });
    std::iter::once(0).chain(counts).collect()
}

/// The union of many spans, each added in constant time.
pub(super) struct Cover {
    /// For each slot, the furthest end of a span that starts there.
    ends: Vec<u32>,
}

impl Cover {
    pub(super) fn new(slots: usize) -> Self {
        let ends = vec![0; slots];
        Self { ends }
    }

    pub(super) fn add(&mut self, span: &Span) {
        if let Some(end) = self.ends.get_mut(span.start as usize) {
            *end = span.end.max(*end);
        }
    }

    /// Whether each target's slot is covered.
    pub(super) fn targets(&self, slots: &[u32]) -> Vec<bool> {
        let (mut covered, mut reach) = (vec![false; slots.len()], 0);
        for ((slot, &end), &target) in (0..).zip(&self.ends).zip(slots) {
            reach = end.max(reach);
            covered[target as usize] = slot < reach;
        }
        covered
    }
}

/// A way to combine values whose order and grouping do not matter.
pub(super) struct Fold<T> {
    /// The result for no values.
    pub(super) empty: T,
    pub(super) combine: fn(T, T) -> T,
}

impl<T: Copy> Fold<T> {
    pub(super) fn all(&self, values: impl Iterator<Item = T>) -> T {
        values.reduce(self.combine).unwrap_or(self.empty)
    }
}

/// The leaves are the second half, and each other entry combines those at twice its index.
struct SegmentTree<T>(Vec<T>);

impl<T: Copy> SegmentTree<T> {
    fn new(leaves: impl ExactSizeIterator<Item = T>, fold: &Fold<T>) -> Self {
        let count = leaves.len();
        let mut tree: Vec<_> = std::iter::repeat_n(fold.empty, count)
            .chain(leaves)
            .collect();
        for index in (1..count).rev() {
            tree[index] = (fold.combine)(tree[2 * index], tree[2 * index + 1]);
        }
        Self(tree)
    }

    fn total(&self, span: &Span, fold: &Fold<T>) -> T {
        let [mut start, mut end] = [span.start, span.end].map(|it| it as usize + self.0.len() / 2);
        let mut total = fold.empty;
        while start < end {
            if start % 2 == 1 {
                total = (fold.combine)(total, self.0[start]);
            }
            if end % 2 == 1 {
                total = (fold.combine)(total, self.0[end - 1]);
            }
            (start, end) = (start.div_ceil(2), end / 2);
        }
        total
    }
}
