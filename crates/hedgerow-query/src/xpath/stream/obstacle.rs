//! Why a query cannot run on the stream.

use std::fmt;
use std::ops::Range;

/// The part of a query that needs the whole tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Obstacle {
    /// The index of the query.
    pub query: usize,
    /// The bytes of its text.
    pub span: Range<usize>,
    /// What that part does.
    pub reason: Reason,
}

/// What a stream cannot do. It displays as the rest of a sentence about the part of the query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "each has its message")]
pub enum Reason {
    Backward,
    Outside,
    Namespaces,
    Size,
    Positions,
    Join,
    Root,
    Nesting,
    Notation,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Backward => "looks back",
            Self::Outside => "looks outside the node at hand",
            Self::Namespaces => "asks for namespace nodes",
            Self::Size => "needs the number of nodes before they have passed",
            Self::Positions => "counts positions from many nodes at once",
            Self::Join => "compares two parts of the document",
            Self::Root => "is not decided until the root element ends",
            Self::Nesting => "is nested very deeply",
            Self::Notation => "is not XPath",
        })
    }
}
