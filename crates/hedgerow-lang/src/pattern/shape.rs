//! Patterns, interned. What has no binder and needs no order is a term of the grammar.

use std::ops::Index;

use hedgerow_grammar::{Count, Term, TermId};
use hedgerow_xml::with_stack;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

/// A variable, by its place among those of its pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Variable(pub(crate) u32);

/// Some variables, sorted.
pub(super) type Variables = SmallVec<[Variable; 4]>;

/// A pattern. Equal patterns have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pattern(u32);

impl Pattern {
    pub(super) const EMPTY: Self = Self(0);
    pub(super) const NOTHING: Self = Self(1);
}

/// One level of a pattern.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// It takes as much as it can.
    Type(TermId),
    /// An element or an attribute with the names of this leaf, and binders inside it.
    Tag(Term, Pattern),
    Bind(Variable, Pattern),
    Sequence(Pattern, Pattern),
    /// The first is preferred.
    Choice(Pattern, Pattern),
    Shuffle(Pattern, Pattern),
    /// Another round is preferred.
    Repeat(Pattern, Count),
    /// What also matches the term or, with `false`, does not.
    Filter(Pattern, TermId, bool),
}

/// The store of patterns.
#[derive(Clone, Debug)]
pub(crate) struct Patterns {
    shapes: IndexSet<Shape, FxBuildHasher>,
}

impl Default for Patterns {
    fn default() -> Self {
        let constants = [TermId::EMPTY, TermId::NOTHING].map(Shape::Type);
        let shapes = constants.into_iter().collect();
        Self { shapes }
    }
}

impl Patterns {
    /// The pattern that binds nothing.
    pub(crate) fn of_type(&mut self, term: TermId) -> Pattern {
        self.make(Shape::Type(term))
    }

    /// The pattern of a shape, simplified.
    pub(super) fn make(&mut self, shape: Shape) -> Pattern {
        use Shape::*;
        const EMPTY: Pattern = Pattern::EMPTY;
        const NOTHING: Pattern = Pattern::NOTHING;
        match shape {
            Sequence(NOTHING, _) | Sequence(_, NOTHING) => NOTHING,
            Shuffle(NOTHING, _) | Shuffle(_, NOTHING) => NOTHING,
            Filter(NOTHING, ..) | Filter(_, TermId::NOTHING, true) => NOTHING,
            Sequence(EMPTY, only) | Sequence(only, EMPTY) => only,
            Shuffle(EMPTY, only) | Shuffle(only, EMPTY) => only,
            Choice(NOTHING, only) | Choice(only, NOTHING) => only,
            Filter(only, TermId::NOTHING, false) | Bind(_, only @ (EMPTY | NOTHING)) => only,
            Repeat(EMPTY, _) | Repeat(_, Count { max: 0, .. }) => EMPTY,
            Repeat(NOTHING, count) => [NOTHING, EMPTY][usize::from(count.min == 0)],
            Repeat(only, Count::ONCE) => only,
            shape => Pattern(self.shapes.insert_full(shape).0 as u32),
        }
    }

    /// The variables and the term of a pattern that gives all that it matches to the same variables.
    pub(super) fn as_tail(&self, mut pattern: Pattern) -> Option<(Variables, TermId)> {
        let mut variables = Variables::new();
        loop {
            match self[pattern] {
                Shape::Bind(variable, inner) => {
                    variables.push(variable);
                    pattern = inner;
                }
                Shape::Type(term) => return Some((variables, term)),
                _ => return None,
            }
        }
    }

    /// A pattern and its parts, but not what is inside its elements and attributes.
    pub(super) fn parts(&self, pattern: Pattern) -> impl Iterator<Item = &Shape> {
        let mut pending = vec![pattern];
        std::iter::from_fn(move || {
            let shape = &self[pending.pop()?];
            match *shape {
                Shape::Type(_) | Shape::Tag(..) => {}
                Shape::Bind(_, inner) | Shape::Repeat(inner, _) | Shape::Filter(inner, ..) => {
                    pending.push(inner);
                }
                Shape::Sequence(left, right)
                | Shape::Choice(left, right)
                | Shape::Shuffle(left, right) => pending.extend([right, left]),
            }
            Some(shape)
        })
    }

    /// Whether a variable occurs in a pattern, at any depth.
    pub(super) fn binds(&self, pattern: Pattern, variable: Variable) -> bool {
        self.parts(pattern).any(|shape| match *shape {
            Shape::Bind(own, _) => own == variable,
            Shape::Tag(_, inside) => with_stack(|| self.binds(inside, variable)),
            _ => false,
        })
    }
}

impl Index<Pattern> for Patterns {
    type Output = Shape;

    fn index(&self, pattern: Pattern) -> &Shape {
        &self.shapes[pattern.0 as usize]
    }
}
