//! Keeps numeric counts from multiplying states.
//!
//! Plain derivatives of `a{0,99999}` need a state for each number of rounds. So once a long repeat
//! has begun, the term keeps only a [`Term::Counter`], and the run keeps the number in a
//! [`Register`]. All counters of one repeat in one state stand for the same number, which is short
//! of the repeat's next bound. When it gets there, or when two readings of the children disagree on
//! it, it is written back into the term.
//!
//! Readings that differ only in their counts are merged, so that ambiguous nests such as
//! `(a{1,999}, b?){1,999}` keep a few alternatives and not one for each pair of numbers.

use hedgerow_xml::with_stack;

use crate::TermId;
use crate::term::{Parts, Round, Term, TermList, Terms};

/// Up to this many rounds, a state for each is cheaper than a register. Tests use a low number,
/// so that small cases reach the registers.
const SHORT: u64 = if cfg!(test) { 1 } else { 64 };

/// The rounds begun of one repeat in one open element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Register {
    /// How many elements are open around the children that it counts.
    pub(crate) depth: usize,
    pub(crate) repeat: TermId,
    pub(crate) rounds: u64,
}

/// What a step does to the register of one repeat.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Update {
    pub(crate) repeat: TermId,
    pub(crate) round: Round,
    /// The number of rounds at which the counter has to be written back.
    pub(crate) bound: u64,
}

impl Terms {
    /// Whether the term is a repeat that is worth a register. Only children may step one.
    pub(crate) fn is_long(&self, term: TermId) -> bool {
        self.next_bound(term) > SHORT
            && !self.has(term, Parts::TEXT | Parts::VALUES | Parts::ATTRIBUTES)
    }

    fn next_bound(&self, term: TermId) -> u64 {
        match self[term] {
            Term::Repeat(_, count) => count.to_next_bound().unwrap_or(0),
            _ => 0,
        }
    }

    /// The updates that the counters in these derivatives ask for, unless two of them conflict.
    pub(crate) fn updates(&self, roots: impl IntoIterator<Item = TermId>) -> Option<Vec<Update>> {
        let update = |term| match self[term] {
            Term::Counter(repeat, round) => Some(Update {
                repeat,
                round,
                bound: self.next_bound(repeat),
            }),
            _ => None,
        };
        let mut updates: Vec<_> = self
            .subterms(roots, Parts::COUNTERS)
            .filter_map(update)
            .collect();
        updates.sort_unstable();
        updates
            .is_sorted_by(|left, right| left.repeat != right.repeat)
            .then_some(updates)
    }

    /// What is left of a repeat after so many rounds.
    pub(crate) fn written_back(&mut self, Register { repeat, rounds, .. }: Register) -> TermId {
        match self[repeat] {
            Term::Repeat(body, count) => self.repeat(body, count.after(rounds)),
            _ => repeat,
        }
    }

    /// A sequence. Where there are counts, a choice at its head is multiplied out, so that
    /// [`Self::merged`] sees each reading whole.
    pub(crate) fn followed_by(&mut self, head: TermId, rest: TermId) -> TermId {
        match &self[head] {
            Term::Choice(readings) if self.has(head, Parts::COUNTS) => {
                let readings = TermList::from_slice(readings).into_iter();
                let whole: TermList = readings.map(|it| self.sequence(it, rest)).collect();
                self.choice(&whole)
            }
            _ => self.sequence(head, rest),
        }
    }

    /// A choice, in which alternatives that differ only in their counts are made one.
    pub(crate) fn merged(&mut self, terms: &[TermId]) -> TermId {
        if let [only] | [only, TermId::NOTHING] | [TermId::NOTHING, only] = *terms {
            return only;
        }
        // Without this, `a?, a?, a?` would have a reading for each place that an `a` may be in.
        if let [left, right] = *terms {
            if self.extends(left, right) {
                return left;
            } else if self.extends(right, left) {
                return right;
            }
        }
        let all = self.choice(terms);
        if terms.contains(&all) || !self.has(all, Parts::COUNTS) {
            return all;
        }
        let mut kept = TermList::new();
        for mut term in TermList::from_slice(self.alternatives(&all)) {
            while let Some((index, union)) =
                (0..kept.len()).find_map(|index| Some((index, self.union(kept[index], term)?)))
            {
                kept.swap_remove(index);
                term = union;
            }
            kept.push(term);
        }
        self.choice(&kept)
    }

    /// One term of the same shape that matches just what either does, if there plainly is one.
    fn union(&mut self, left: TermId, right: TermId) -> Option<TermId> {
        if self.includes(left, right) {
            return Some(left);
        }
        if self.includes(right, left) {
            return Some(right);
        }
        with_stack(|| match (&self[left], &self[right]) {
            (&Term::Repeat(body, ours), &Term::Repeat(other, theirs)) if body == other => {
                Some(self.repeat(body, ours.joined(theirs)?))
            }
            (&Term::Sequence(head, ours), &Term::Sequence(other, theirs)) if head == other => {
                let rest = self.union(ours, theirs)?;
                Some(self.sequence(head, rest))
            }
            (&Term::Sequence(ours, rest), &Term::Sequence(theirs, other)) if rest == other => {
                let head = self.union(ours, theirs)?;
                Some(self.sequence(head, rest))
            }
            _ => None,
        })
    }

    /// Whether `wide` plainly matches all that `narrow` does: it is the same but for wider counts,
    /// or for more optional members in its shuffles.
    pub fn includes(&self, wide: TermId, narrow: TermId) -> bool {
        if wide == narrow || (narrow == TermId::EMPTY && self.is_nullable(wide)) {
            return true;
        }
        if !self.has(wide, Parts::COUNTS | Parts::SHUFFLES) && !self.has(narrow, Parts::COUNTS) {
            return false;
        }
        with_stack(|| match (&self[wide], &self[narrow]) {
            (Term::Repeat(body, ours), Term::Repeat(other, theirs)) => {
                body == other && ours.min <= theirs.min && theirs.max <= ours.max
            }
            (Term::Repeat(_, count), &Term::Counter(repeat, _)) => wide == repeat && count.min == 0,
            (&Term::Sequence(first, second), &Term::Sequence(third, fourth)) => {
                self.includes(first, third) && self.includes(second, fourth)
            }
            (&Term::Shuffle(left, right), shape) => {
                let in_halves = |&(first, second): &(TermId, TermId)| {
                    self.spans(left, first)
                        && self.spans(right, second)
                        && self.includes(left, first)
                        && self.includes(right, second)
                };
                let halves = if let Term::Shuffle(first, second) = *shape {
                    Some((first, second))
                } else {
                    None
                };
                let in_one = |(half, other)| {
                    self.is_nullable(other)
                        && self.spans(half, narrow)
                        && self.includes(half, narrow)
                };
                halves.as_ref().is_some_and(in_halves)
                    || in_one((left, right))
                    || in_one((right, left))
            }
            _ => false,
        })
    }

    /// Whether `wide` is `narrow` with something optional before it or after it.
    fn extends(&self, wide: TermId, narrow: TermId) -> bool {
        matches!(self[wide], Term::Sequence(first, second)
            if (second == narrow && self.is_nullable(first)) || (first == narrow && self.is_nullable(second)))
    }
}
