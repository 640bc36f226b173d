//! What a question looks for, and whether a document has it.

use std::collections::BTreeSet;

use hedgerow_query::Bindings;
use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::elements::Property;
use hedgerow_query::mso::{Column, Mso};
use hedgerow_query::xpath::{self, Expr, Value};
use hedgerow_xml::Limits;

use crate::Mark;

/// One answer of a query: the nodes in each column. A query that is true has one with no columns.
type Row = Vec<Vec<NodeId>>;

/// A query in some notation.
#[derive(Clone, Copy, Debug)]
pub enum Query<'a> {
    /// A node set, or else a condition.
    XPath(&'a Expr),
    /// A caterpillar or a datalog program.
    Elements(&'a Property),
    /// A formula, with what its prefixes stand for.
    Mso(&'a Mso, &'a Bindings),
}

/// Which of two queries' answers are sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kept {
    /// Those of the first that the second lacks.
    FirstOnly,
    /// Those of the second that the first lacks.
    SecondOnly,
    /// Those that just one has.
    EitherOnly,
    /// Those that both have.
    Both,
}

/// An answer that is sought.
#[derive(Clone, Copy, Debug)]
pub enum Sought<'a> {
    /// Any of one query's.
    Any(Query<'a>),
    /// One of two queries', which have columns of the same kinds.
    Among([Query<'a>; 2], Kept),
}

impl<'a> Query<'a> {
    fn variables(&self) -> &'a [Column] {
        match self {
            Self::Mso(formula, _) => formula.columns(),
            Self::XPath(_) | Self::Elements(_) => &[],
        }
    }

    /// For each column of its answers, whether that holds a set.
    fn kinds(&self) -> Vec<bool> {
        match self {
            Self::XPath(expr) if expr.result() != xpath::Type::Nodes => Vec::new(),
            Self::XPath(_) | Self::Elements(_) => vec![false],
            Self::Mso(..) => self.variables().iter().map(|it| it.is_set).collect(),
        }
    }

    /// Its answers, with their columns in this order, unless that passes a limit.
    fn rows(&self, order: &[usize], document: &Document, limits: &Limits) -> Option<BTreeSet<Row>> {
        let singly = |nodes: Vec<NodeId>| nodes.into_iter().map(|it| vec![vec![it]]).collect();
        Some(match self {
            Self::XPath(expr) => match xpath::evaluate(expr, document) {
                Value::Nodes(nodes) => singly(nodes),
                value => BTreeSet::from_iter(value.boolean().then(Row::new)),
            },
            Self::Elements(property) => singly(property.select(document)),
            Self::Mso(formula, bindings) => {
                let rows = formula.rows(document, bindings, limits).ok()?;
                let row = |at| {
                    order
                        .iter()
                        .map(|&it| rows.nodes(at, it).collect())
                        .collect()
                };
                (0..rows.len()).map(row).collect()
            }
        })
    }
}

impl<'a> Sought<'a> {
    pub(crate) fn queries(&self) -> &[Query<'a>] {
        match self {
            Self::Any(query) => std::slice::from_ref(query),
            Self::Among(both, _) => both,
        }
    }

    /// Whether the queries' answers can be compared.
    pub fn is_coherent(&self) -> bool {
        let Self::Among([first, second], _) = self else {
            return true;
        };
        let kinds = second.kinds();
        (self.order(1).into_iter().map(|it| kinds[it])).eq(first.kinds())
    }

    /// A query's columns, in the order of the first query's. They go by name if both have the same
    /// names, and otherwise by place.
    pub(crate) fn order(&self, query: usize) -> Vec<usize> {
        let [first, own] = [0, query].map(|it| self.queries()[it]);
        let (names, width) = (own.variables(), own.kinds().len());
        let namesake = |column: &Column| names.iter().position(|it| it.name == column.name);
        let by_name: Option<Vec<_>> = first.variables().iter().map(namesake).collect();
        (by_name.filter(|it| it.len() == width)).unwrap_or_else(|| (0..width).collect())
    }

    /// Whether an answer is sought, given which queries have it.
    pub(crate) fn wants(&self, has: [bool; 2]) -> bool {
        match self {
            Self::Any(_) => has[0],
            Self::Among(_, Kept::FirstOnly) => has == [true, false],
            Self::Among(_, Kept::SecondOnly) => has == [false, true],
            Self::Among(_, Kept::EitherOnly) => has[0] != has[1],
            Self::Among(_, Kept::Both) => has == [true, true],
        }
    }

    pub(crate) fn has_mso(&self) -> bool {
        self.queries().iter().any(|it| matches!(it, Query::Mso(..)))
    }

    /// Questions that together come to this one. In each, it is settled whether a formula of MSO has
    /// the answer, so that the search can give up on a document as soon as its automaton does.
    pub(crate) fn cases(&self) -> Vec<Self> {
        match *self {
            Self::Among(both, Kept::EitherOnly) if self.has_mso() => {
                Vec::from([Kept::FirstOnly, Kept::SecondOnly].map(|it| Self::Among(both, it)))
            }
            whole => vec![whole],
        }
    }

    pub(crate) fn mark(&self, text: &str, limits: &Limits) -> Option<Mark> {
        let document = Document::parse(text).ok()?;
        let (row, query) = self.first_in(&document, limits)?;
        Some(Mark::new(text, &document, &row, query))
    }

    /// The first such answer in a document, and the first query that has it.
    pub(crate) fn first_in(&self, document: &Document, limits: &Limits) -> Option<(Row, usize)> {
        let rows = |(at, query): (_, &Query<'_>)| query.rows(&self.order(at), document, limits);
        let answers: Vec<_> =
            (self.queries().iter().enumerate().map(rows)).collect::<Option<_>>()?;
        let has = |query: usize, row: &Row| answers.get(query).is_some_and(|it| it.contains(row));
        let rows = answers.iter().flatten();
        let row = rows
            .filter(|it| self.wants([has(0, it), has(1, it)]))
            .min()?;
        Some((row.clone(), usize::from(!has(0, row))))
    }
}
