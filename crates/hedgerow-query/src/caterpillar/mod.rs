//! Caterpillars: regular expressions over moves and tests (§12.1.2), on the tree of elements.
//!
//! One selects the elements on which a walk that it matches can end.

mod compile;
mod parser;

use std::ops::Range;

use hedgerow_xml::with_stack;

pub use self::parser::{check, parse};
use crate::elements;

/// An expression, with its place in the text.
#[derive(Debug)]
pub struct Expr {
    /// What it is.
    pub kind: ExprKind,
    /// The bytes of the query that it was read from.
    pub span: Range<usize>,
}

/// The forms of an [`Expr`].
#[derive(Debug)]
pub enum ExprKind {
    /// Goes to a neighbour. A walk that has none there fails.
    Move(Move),
    /// Stays, if a test gives this answer. `!` asks for false.
    Test(Test, bool),
    /// `a b …`, and `()`.
    Sequence(Vec<Expr>),
    /// `a | b | …`
    Choice(Vec<Expr>),
    /// `a*`, `a+` or `a?`.
    Repeat(Box<Expr>, Repetition),
}

/// A step to another element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    /// To the parent.
    Up,
    /// To the previous sibling.
    Left,
    /// To the next sibling.
    Right,
    /// To the first child.
    First,
    /// To the last child.
    Last,
}

/// A question about the element that a walk is on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Test {
    /// It has no previous sibling.
    IsFirst,
    /// It has no next sibling.
    IsLast,
    /// It has no child.
    IsLeaf,
    /// It has no parent.
    IsRoot,
    /// One about its name or an attribute.
    Element(elements::Test),
}

/// How often an expression may be taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repetition {
    /// `*`
    Any,
    /// `+`
    AtLeastOnce,
    /// `?`
    AtMostOnce,
}

impl Drop for Expr {
    fn drop(&mut self) {
        with_stack(|| self.kind = ExprKind::Move(Move::Up));
    }
}
