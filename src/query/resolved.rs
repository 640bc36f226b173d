//! A query whose prefixes have all been bound, in the form that is evaluated.

use std::ops::Range;

use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::elements::Property;
use hedgerow_query::xpath::{self, Expr, Type, Value};
use hedgerow_query::{Bindings, SyntaxError, caterpillar, datalog};

use super::Notation;

pub(crate) enum Resolved {
    XPath(Expr),
    /// A caterpillar or a datalog program.
    Elements(Property),
}

impl Resolved {
    /// Finds every fault but an unbound prefix, and tells what the query evaluates to.
    pub(super) fn check(
        notation: Notation,
        text: &str,
        bindings: &Bindings,
    ) -> Result<Type, SyntaxError> {
        match notation {
            Notation::XPath => return xpath::check(text, bindings),
            Notation::Caterpillar => caterpillar::check(text, bindings)?,
            Notation::Datalog => datalog::check(text, bindings)?,
        }
        Ok(Type::Nodes)
    }

    pub(super) fn new(
        notation: Notation,
        text: &str,
        bindings: &Bindings,
    ) -> Result<Self, SyntaxError> {
        Ok(match notation {
            Notation::XPath => Self::XPath(xpath::parse(text, bindings)?),
            Notation::Caterpillar => Self::Elements(caterpillar::parse(text, bindings)?.property()),
            Notation::Datalog => Self::Elements(datalog::parse(text, bindings)?.property()),
        })
    }

    /// Each name that it asks for in no namespace, with its place.
    pub(super) fn bare_names(&self) -> Vec<(&str, Range<usize>)> {
        match self {
            Self::XPath(expr) => expr.bare_names(),
            Self::Elements(property) => {
                let names = property.bare_names.iter();
                names.map(|(name, span)| (&**name, span.clone())).collect()
            }
        }
    }

    pub(super) fn evaluate_at(&self, document: &Document, node: NodeId) -> Value {
        match self {
            Self::XPath(expr) => xpath::evaluate_at(expr, document, node),
            Self::Elements(property) => Value::Nodes(property.select_at(document, node)),
        }
    }
}
