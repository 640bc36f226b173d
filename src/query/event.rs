//! What a scan hands over.

use hedgerow_query::print::Head;

use super::{NodeKind, Value};
use crate::Diagnostic;

/// A piece of the results of a [`Scanner`](super::Scanner). Queries are numbered from 0.
///
/// Matches come first, in document order, and each ends before the next starts. Values and counts
/// follow in the order of their queries, once the document has proved to be well-formed.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A node that a query selects.
    Start(Match<'a>),
    /// The next piece of that node's content. A large node is never in memory whole.
    Content(&'a str),
    /// That node is complete. If the document has a fault inside it, this never comes.
    End,
    /// The value of a query that gives no matches. Nodes in its rows know their lines only if
    /// [places](super::Scanner::places) are wanted.
    #[non_exhaustive]
    Value {
        /// The query.
        query: usize,
        /// Its value.
        value: Value<'a>,
    },
    /// How many matches a query has, if they are [only counted](super::Scanner::count).
    #[non_exhaustive]
    Count {
        /// The query.
        query: usize,
        /// The number.
        count: u128,
    },
    /// A fault in the document, which ends the scan, or a remark.
    Diagnostic(Diagnostic),
}

impl Event<'_> {
    /// The query that this shows to have a match, or a value that [is true](Value::is_true).
    pub(super) fn confirms(&self) -> Option<usize> {
        match self {
            Self::Start(found) => Some(found.query()),
            Self::Value { query, value } => value.is_true().then_some(*query),
            Self::Count { query, count } => (*count > 0).then_some(*query),
            Self::Content(_) | Self::End | Self::Diagnostic(_) => None,
        }
    }
}

/// All of a selected node but its content.
#[derive(Clone, Copy, Debug)]
pub struct Match<'a>(pub(super) Head<'a>);

impl<'a> Match<'a> {
    /// The query that selects it. A node that several select is a match of each.
    pub fn query(self) -> usize {
        self.0.query
    }

    /// Its kind.
    pub fn kind(self) -> NodeKind {
        NodeKind::of(self.0.kind)
    }

    /// Where it is, as in `/order/line[2]/@code`, if [places](super::Scanner::places) are wanted.
    pub fn path(self) -> Option<&'a str> {
        self.0.place.map(|it| it.path)
    }

    /// The line on which it starts, if [places](super::Scanner::places) are wanted.
    pub fn line(self) -> Option<u64> {
        self.0.place.map(|it| it.line)
    }
}
