//! What a query evaluates to.

use std::fmt;

use hedgerow_query::xpath::{self, scalar};

use super::resolved::Answer;
use super::{Document, Node, Rows};

/// The result of a query. It displays as XPath's `string()` of it: for nodes and rows, that is the
/// text of the first node.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'d> {
    /// Distinct nodes, in document order.
    Nodes(Vec<Node<'d>>),
    /// True or false.
    Boolean(bool),
    /// A number.
    Number(f64),
    /// Text.
    String(String),
    /// The answers to a formula that has several free variables, or one for a set, or the matches
    /// of a pattern.
    Rows(Rows<'d>),
}

impl<'d> Value<'d> {
    pub(super) fn new(answer: Answer, document: &'d Document) -> Self {
        match answer {
            Answer::Plain(xpath::Value::Nodes(nodes)) => Self::Nodes(
                nodes
                    .into_iter()
                    .map(|it| Node::new(document, it))
                    .collect(),
            ),
            Answer::Plain(scalar) => Self::of_scalar(scalar),
            Answer::Rows(variables, table) => Self::Rows(Rows {
                document,
                variables,
                table,
            }),
        }
    }

    /// With no document at hand, there are no nodes.
    pub(super) fn of_scalar(value: xpath::Value) -> Self {
        match value {
            xpath::Value::Nodes(_) => Self::Nodes(Vec::new()),
            xpath::Value::Boolean(value) => Self::Boolean(value),
            xpath::Value::Number(value) => Self::Number(value),
            xpath::Value::String(value) => Self::String(value),
        }
    }

    /// Its nodes. A value of another kind has none.
    pub fn nodes(&self) -> &[Node<'d>] {
        match self {
            Self::Nodes(nodes) => nodes,
            _ => &[],
        }
    }

    /// XPath's `boolean()` of it: whether it is other than false, empty, zero or NaN.
    pub fn is_true(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Rows(rows) => !rows.is_empty(),
            Self::Boolean(value) => *value,
            Self::Number(value) => scalar::boolean(*value),
            Self::String(value) => !value.is_empty(),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nodes(nodes) => f.write_str(nodes.first().map_or("", |it| it.text())),
            Self::Rows(rows) => {
                let mut nodes = rows
                    .iter()
                    .flat_map(|row| rows.variables().flat_map(move |it| row.nodes(it)));
                f.write_str(nodes.next().map_or("", Node::text))
            }
            Self::Boolean(value) => write!(f, "{value}"),
            Self::Number(value) => f.write_str(&scalar::string(*value)),
            Self::String(value) => f.write_str(value),
        }
    }
}
