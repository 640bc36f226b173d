//! A query whose prefixes have all been bound, in the form that is evaluated.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::elements::Property;
use hedgerow_query::mso::{Fault, Mso, Rows};
use hedgerow_query::xpath::{self, Expr, Type, Value};
use hedgerow_query::{Bindings, caterpillar, datalog};
use hedgerow_xml::Limits;

use super::Notation;

/// A query that has no fault, unless it is an unbound prefix.
pub(super) enum Checked {
    XPath(Type),
    Caterpillar,
    Datalog,
    /// It is slow to compile, so that is done once for all documents.
    Mso(Arc<Mso>),
}

impl Checked {
    pub(super) fn new(
        notation: Notation,
        text: &str,
        bindings: &Bindings,
        limits: &Limits,
    ) -> Result<Self, Fault> {
        Ok(match notation {
            Notation::XPath => Self::XPath(xpath::check(text, bindings)?),
            Notation::Caterpillar => {
                caterpillar::check(text, bindings).map(|()| Self::Caterpillar)?
            }
            Notation::Datalog => datalog::check(text, bindings).map(|()| Self::Datalog)?,
            Notation::Mso => Self::Mso(Mso::new(text, bindings, limits)?.into()),
        })
    }

    pub(super) fn selects_nodes(&self) -> bool {
        match self {
            Self::XPath(result) => *result == Type::Nodes,
            Self::Caterpillar | Self::Datalog => true,
            Self::Mso(formula) => !formula.columns().is_empty(),
        }
    }

    pub(super) fn resolve(&self, text: &str, bindings: Bindings) -> Result<Resolved, Fault> {
        Ok(match self {
            Self::XPath(_) => Resolved::XPath(xpath::parse(text, &bindings)?),
            Self::Caterpillar => {
                Resolved::Elements(caterpillar::parse(text, &bindings)?.property())
            }
            Self::Datalog => Resolved::Elements(datalog::parse(text, &bindings)?.property()),
            Self::Mso(formula) => formula
                .tests(&bindings)
                .map(|_| Resolved::Mso(Arc::clone(formula), bindings))?,
        })
    }
}

pub(crate) enum Resolved {
    XPath(Expr),
    /// A caterpillar or a datalog program.
    Elements(Property),
    /// These bind all its prefixes.
    Mso(Arc<Mso>, Bindings),
}

/// What a query finds in one document.
pub(super) enum Answer {
    Plain(Value),
    Rows(Arc<Mso>, Rows),
}

impl Resolved {
    /// Each name that it asks for in no namespace, with its place.
    pub(crate) fn bare_names(&self) -> Vec<(&str, Range<usize>)> {
        match self {
            Self::XPath(expr) => expr.bare_names(),
            Self::Elements(property) => {
                let names = property.bare_names.iter();
                names.map(|(name, span)| (&**name, span.clone())).collect()
            }
            Self::Mso(formula, _) => formula.bare_names(),
        }
    }

    /// The names of the columns of its answers, unless those are just nodes.
    pub(crate) fn variables(&self) -> Vec<String> {
        match self {
            Self::Mso(formula, _) if !matches!(formula.columns(), [only] if !only.is_set) => {
                formula.columns().iter().map(|it| it.name.clone()).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(crate) fn provable(&self) -> hedgerow_prove::Query<'_> {
        match self {
            Self::XPath(expr) => hedgerow_prove::Query::XPath(expr),
            Self::Elements(property) => hedgerow_prove::Query::Elements(property),
            Self::Mso(formula, bindings) => hedgerow_prove::Query::Mso(formula, bindings),
        }
    }

    pub(super) fn evaluate_at(
        &self,
        document: &Document,
        node: NodeId,
        limits: &Limits,
    ) -> Result<Answer, Fault> {
        Ok(Answer::Plain(match self {
            Self::XPath(expr) => xpath::evaluate_at(expr, document, node),
            Self::Elements(property) => Value::Nodes(property.select_at(document, node)),
            Self::Mso(formula, bindings) => {
                let rows = formula.rows(document, bindings, limits)?;
                match formula.columns() {
                    [] => Value::Boolean(!rows.is_empty()),
                    [only] if !only.is_set => {
                        Value::Nodes((0..rows.len()).flat_map(|it| rows.nodes(it, 0)).collect())
                    }
                    _ => return Ok(Answer::Rows(Arc::clone(formula), rows)),
                }
            }
        }))
    }

    /// The number of the nodes, or of the rows, that it selects.
    pub(super) fn count(&self, document: &Document, limits: &Limits) -> Result<u128, Fault> {
        if let Self::Mso(formula, bindings) = self {
            return formula.count(document, bindings, limits);
        }
        Ok(match self.evaluate_at(document, NodeId::ROOT, limits)? {
            Answer::Plain(Value::Nodes(nodes)) => nodes.len() as u128,
            _ => 0,
        })
    }
}
