//! Monadic datalog with stratified negation, on the tree of elements.
//!
//! Each predicate that a program defines is a set of elements: the least that its rules allow.

mod body;
mod normal;
mod parser;

use std::ops::Range;

pub use self::parser::{check, parse};
use crate::elements::Test;

/// Rules and a goal. In one from the parser, each predicate has a rule, none depends on itself
/// through `not`, and each variable is in some atom of a body that is not negated.
#[derive(Clone, Debug)]
pub struct Program {
    /// The names of its own predicates, by [`Predicate`].
    pub predicates: Vec<String>,
    /// Its rules, as written.
    pub rules: Vec<Rule>,
    /// What is selected.
    pub goal: Clause,
}

/// A predicate that a [`Program`] defines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Predicate(pub usize);

/// A variable of some [`Clause`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable(pub usize);

/// `head(X) :- body.`
#[derive(Clone, Debug)]
pub struct Rule {
    /// The predicate that it adds to.
    pub head: Predicate,
    /// What it adds.
    pub body: Clause,
}

/// The elements that can be variable 0 when all of some atoms are true.
#[derive(Clone, Debug)]
pub struct Clause {
    /// How many variables it has.
    pub variables: usize,
    /// Its atoms, as written.
    pub atoms: Vec<Atom>,
}

/// One condition, with its place in the text.
#[derive(Clone, Debug)]
pub struct Atom {
    /// What it is.
    pub kind: AtomKind,
    /// The bytes of the query that it was read from.
    pub span: Range<usize>,
}

/// The forms of an [`Atom`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AtomKind {
    /// An element is in a set, or with `false` is not.
    Unary(Unary, Variable, bool),
    /// The second element is this relative of the first.
    Binary(Binary, Variable, Variable),
}

/// A set of elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unary {
    /// `element`: all of them.
    Element,
    /// `root`
    Root,
    /// `leaf`
    Leaf,
    /// `firstsibling`
    FirstSibling,
    /// `lastsibling`
    LastSibling,
    /// `label` or `attribute`.
    Test(Test),
    /// One of the program's own.
    Defined(Predicate),
}

/// A relation between elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each is named as in a program")]
pub enum Binary {
    Child,
    FirstChild,
    LastChild,
    NextSibling,
}
