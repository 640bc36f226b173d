//! Multisets of markings, as far as a question needs them.

use std::ops::ControlFlow;

/// A variable on a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    /// The variable's place among those of the [`Evaluation`](super::Evaluation).
    pub variable: u32,
    /// The caller's number for the node.
    pub node: u32,
}

/// A way to represent multisets of markings. None is ever empty.
pub trait Multisets {
    /// One of them.
    type Set: Copy;

    /// The one whose only member marks nothing.
    const UNMARKED: Self::Set;

    /// The one whose only member is this mark.
    fn single(&mut self, mark: Mark) -> Self::Set;

    /// The members of both.
    fn union(&mut self, left: Self::Set, right: Self::Set) -> Self::Set;

    /// Each member of one together with each of the other.
    fn product(&mut self, left: Self::Set, right: Self::Set) -> Self::Set;
}

/// Multisets by their sizes, which stop at `u128::MAX`.
#[derive(Debug)]
pub struct Counts;

impl Multisets for Counts {
    type Set = u128;

    const UNMARKED: u128 = 1;

    #[inline]
    fn single(&mut self, _: Mark) -> u128 {
        1
    }

    #[inline]
    fn union(&mut self, left: u128, right: u128) -> u128 {
        left.saturating_add(right)
    }

    #[inline]
    fn product(&mut self, left: u128, right: u128) -> u128 {
        left.saturating_mul(right)
    }
}

#[derive(Clone, Copy, Debug)]
enum Term {
    Single(Mark),
    Union(u32, u32),
    Product(u32, u32),
}

/// The partially lazy multisets of §8.2.2: an operation takes constant time, and is carried out only
/// if its result is part of the answer.
#[derive(Debug, Default)]
pub struct Lazy(Vec<Term>);

impl Lazy {
    /// Whether there are more terms than have numbers. The multisets then mean nothing.
    pub fn is_full(&self) -> bool {
        self.0.len() > Self::UNMARKED as usize
    }

    #[inline]
    fn add(&mut self, term: Term) -> u32 {
        self.0.push(term);
        (self.0.len() - 1) as u32
    }

    /// Shows each member of a multiset, in time for their total size. It backtracks on the heap.
    pub fn each<B>(
        &self,
        set: u32,
        mut visit: impl FnMut(&[Mark]) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        // The factors that have yet to give a member are a linked list, which choices share.
        let (mut factors, mut marks) = (Vec::<(u32, Option<usize>)>::new(), Vec::new());
        let mut choices = vec![(set, None, 0, 0)];
        while let Some((mut set, mut rest, factor_count, mark_count)) = choices.pop() {
            factors.truncate(factor_count);
            marks.truncate(mark_count);
            loop {
                match self.0.get(set as usize) {
                    Some(&Term::Union(left, right)) => {
                        choices.push((left, rest, factors.len(), marks.len()));
                        set = right;
                        continue;
                    }
                    Some(&Term::Product(left, right)) => {
                        factors.push((right, rest));
                        (set, rest) = (left, Some(factors.len() - 1));
                        continue;
                    }
                    Some(&Term::Single(mark)) => marks.push(mark),
                    None => {}
                }
                let Some(next) = rest else { break };
                (set, rest) = factors[next];
            }
            visit(&marks)?;
        }
        ControlFlow::Continue(())
    }
}

impl Multisets for Lazy {
    type Set = u32;

    const UNMARKED: u32 = u32::MAX;

    #[inline]
    fn single(&mut self, mark: Mark) -> u32 {
        self.add(Term::Single(mark))
    }

    #[inline]
    fn union(&mut self, left: u32, right: u32) -> u32 {
        self.add(Term::Union(left, right))
    }

    #[inline]
    fn product(&mut self, left: u32, right: u32) -> u32 {
        match (left, right) {
            (Self::UNMARKED, other) | (other, Self::UNMARKED) => other,
            _ => self.add(Term::Product(left, right)),
        }
    }
}
