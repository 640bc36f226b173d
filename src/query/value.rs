//! What a query evaluates to.

use std::fmt;

use hedgerow_query::document::NodeId;
use hedgerow_query::xpath::{self, scalar};

use super::Node;

/// The result of a query. It displays as XPath's `string()` of it.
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
}

impl<'d> Value<'d> {
    /// `node` gives each node of a set its document, if there is one at hand.
    pub(super) fn new(value: xpath::Value, node: impl Fn(NodeId) -> Option<Node<'d>>) -> Self {
        match value {
            xpath::Value::Nodes(nodes) => Self::Nodes(nodes.into_iter().filter_map(node).collect()),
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
            Self::Boolean(value) => write!(f, "{value}"),
            Self::Number(value) => f.write_str(&scalar::string(*value)),
            Self::String(value) => f.write_str(value),
        }
    }
}
