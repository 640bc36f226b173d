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

    /// The fan in which each source reaches the target of its own number.
    pub(super) fn identity(count: usize) -> Self {
        let mut fan = Self::over(count);
        (0..count as u32).for_each(|it| fan.push(Some(it..it + 1)));
        fan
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

    /// Whether every source meets its targets in rising order.
    pub(super) fn is_ordered(&self) -> bool {
        let falls = ranks(self.slots.windows(2).map(|it| it[0] > it[1]));
        let rises = |span: &Span| falls[span.start as usize] == falls[span.end as usize - 1];
        let joins = |left: &Span, right: &Span| {
            self.slots[left.end as usize - 1] < self.slots[right.start as usize]
        };
        let mut lines = (0..self.sources()).map(|it| self.spans(it));
        self.spans.iter().all(rises) && lines.all(|it| it.iter().is_sorted_by(|a, b| joins(a, b)))
    }

    /// This fan and then an injective one, as a single fan.
    pub(super) fn then(&self, next: &Self) -> Self {
        let (mut fan, mut starts) = (Self::new(Vec::new()), vec![0]);
        for &middle in &self.slots {
            for span in next.spans(middle as usize) {
                fan.slots.extend_from_slice(next.targets(span));
            }
            starts.push(fan.slots.len() as u32);
        }
        let moved = |span: &Span| starts[span.start as usize]..starts[span.end as usize];
        (0..self.sources()).for_each(|source| fan.push(self.spans(source).iter().map(moved)));
        fan
    }

    /// Adds up the weights of each source's targets, strictly from left to right. Spans that start
    /// a line at the same slot share their running totals, so `preceding-sibling` is one pass.
    pub(super) fn add_in_order(&self, weights: &[f64]) -> Vec<f64> {
        let add = |sum, &target: &u32| sum + weights[target as usize];
        let mut order: Vec<_> = (0..self.sources()).collect();
        order.sort_by_key(|&it| self.spans(it).first().map(|span| (span.start, span.end)));
        let (mut sums, mut done, mut running) = (vec![0.0; self.sources()], 0..0, 0.0);
        for source in order {
            let Some((first, rest)) = self.spans(source).split_first() else {
                continue;
            };
            if first.start != done.start {
                (done, running) = (first.start..first.start, 0.0);
            }
            running = self
                .targets(&(done.end..first.end))
                .iter()
                .fold(running, add);
            done.end = first.end;
            sums[source] = rest
                .iter()
                .flat_map(|it| self.targets(it))
                .fold(running, add);
        }
        sums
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

    /// Whether each of `count` targets has a slot that is covered.
    pub(super) fn targets(&self, slots: &[u32], count: usize) -> Vec<bool> {
        let (mut covered, mut reach) = (vec![false; count], 0);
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
