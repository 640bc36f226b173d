//! The tree plan: XPath on a [`Document`], a set at a time.
//!
//! Each subexpression is evaluated once, for all its context nodes together, after Gottlob, Koch
//! and Pichler. A node-set expression goes forwards, and leaves a [`Relation`] between its contexts
//! and the nodes that they reach. What a predicate wants of those nodes (that there is one, the
//! first, their number, their least value) is then carried backwards through that relation. Both
//! passes touch only the nodes that the steps reach, so a small context costs little.
//!
//! What is left of a scalar expression is a [`Term`](term::Term) over tables, which is cheap to
//! evaluate for each node and position.

mod axis;
mod fan;
mod join;
mod layout;
mod matcher;
mod path;
mod position;
mod prepare;
mod relation;
mod term;

use self::relation::{Need, Relation};
use self::term::Row;
use super::{Expr, Type, scalar};
use crate::document::{Document, NodeId};

/// The result of an expression.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Distinct nodes, in document order.
    Nodes(Vec<NodeId>),
    /// True or false.
    Boolean(bool),
    /// A double.
    Number(f64),
    /// Text.
    String(String),
}

impl Value {
    /// What `boolean()` makes of it.
    pub fn boolean(&self) -> bool {
        match self {
            Self::Nodes(nodes) => !nodes.is_empty(),
            Self::Boolean(value) => *value,
            Self::Number(value) => scalar::boolean(*value),
            Self::String(value) => !value.is_empty(),
        }
    }

    /// What `string()` makes of it, given the document that it came from.
    pub fn string(&self, document: &Document) -> String {
        match self {
            Self::Nodes(nodes) => {
                let first = nodes.first();
                first.map_or("", |&it| document.string_value(it)).into()
            }
            Self::Boolean(value) => value.to_string(),
            Self::Number(value) => scalar::string(*value),
            Self::String(value) => value.clone(),
        }
    }
}

/// Evaluates an expression at the document node.
pub fn evaluate(expr: &Expr, document: &Document) -> Value {
    evaluate_at(expr, document, NodeId::ROOT)
}

/// Evaluates an expression at a node, whose position and size are both 1.
pub fn evaluate_at(expr: &Expr, document: &Document, node: NodeId) -> Value {
    let row = Row {
        index: 0,
        node,
        position: 1,
        size: 1,
    };
    let (evaluator, contexts) = (Evaluator { document }, Contexts::of_row(&row));
    match expr.result() {
        Type::Nodes => Value::Nodes(evaluator.relate(expr, contexts, Need::All).nodes),
        wanted => evaluator
            .prepare(expr, wanted, contexts)
            .value(&row, evaluator)
            .into(),
    }
}

#[derive(Clone, Copy)]
struct Evaluator<'a> {
    document: &'a Document,
}

/// The contexts that an expression is evaluated in.
#[derive(Clone, Copy)]
struct Contexts<'c> {
    /// Distinct, and in document order.
    nodes: &'c [NodeId],
    /// The position and the size, if they are known already.
    focus: Option<(u32, u32)>,
}

impl<'c> Contexts<'c> {
    fn new(nodes: &'c [NodeId]) -> Self {
        Self { nodes, focus: None }
    }

    fn of_row(row: &'c Row) -> Self {
        Self {
            nodes: std::slice::from_ref(&row.node),
            focus: Some((row.position, row.size)),
        }
    }
}

/// A value for each context, by its index.
enum Column<T> {
    Same(T),
    Each(Vec<T>),
}

impl<T: Copy> Column<T> {
    fn get(&self, index: usize) -> T {
        match self {
            Self::Same(value) => *value,
            Self::Each(values) => values[index],
        }
    }
}

/// Puts nodes in document order, each once. Runs that are in order already cost little.
fn into_set(mut nodes: Vec<NodeId>) -> Vec<NodeId> {
    if !nodes.is_sorted() {
        nodes.sort();
    }
    nodes.dedup();
    nodes
}

/// Keeps the items whose flag is set.
fn retain<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut kept = kept.iter();
    items.retain(|_| kept.next() == Some(&true));
}
