//! A query whose prefixes have all been bound, in the form that is evaluated.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_lang::query::PatternQuery;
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
    Pattern(Arc<PatternQuery>),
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
            Notation::Pattern => Self::Pattern(PatternQuery::new(text, limits)?.into()),
        })
    }

    pub(super) fn selects_nodes(&self) -> bool {
        match self {
            Self::XPath(result) => *result == Type::Nodes,
            Self::Caterpillar | Self::Datalog => true,
            Self::Mso(formula) => !formula.columns().is_empty(),
            Self::Pattern(pattern) => !pattern.variables().is_empty(),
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
            Self::Pattern(pattern) => {
                pattern.check(&bindings)?;
                Resolved::Pattern(Arc::clone(pattern), bindings)
            }
        })
    }
}

pub(crate) enum Resolved {
    XPath(Expr),
    /// A caterpillar or a datalog program.
    Elements(Property),
    /// These bind all its prefixes.
    Mso(Arc<Mso>, Bindings),
    Pattern(Arc<PatternQuery>, Bindings),
}

/// What a query finds in one document.
pub(super) enum Answer {
    Plain(Value),
    /// With the names of its columns.
    Rows(Vec<String>, Rows),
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
            Self::Pattern(pattern, _) => pattern.bare_names(),
        }
    }

    /// The names of the columns of its answers, unless those are just nodes.
    pub(crate) fn variables(&self) -> Vec<String> {
        match self {
            Self::Mso(formula, _) if !matches!(formula.columns(), [only] if !only.is_set) => {
                formula.columns().iter().map(|it| it.name.clone()).collect()
            }
            Self::Pattern(pattern, _) => pattern.variables().into_iter().map(Into::into).collect(),
            _ => Vec::new(),
        }
    }

    /// What proofs work on. They do not cover patterns.
    pub(crate) fn provable(&self) -> Option<hedgerow_prove::Query<'_>> {
        Some(match self {
            Self::XPath(expr) => hedgerow_prove::Query::XPath(expr),
            Self::Elements(property) => hedgerow_prove::Query::Elements(property),
            Self::Mso(formula, bindings) => hedgerow_prove::Query::Mso(formula, bindings),
            Self::Pattern(..) => return None,
        })
    }

    pub(super) fn evaluate_at(
        &self,
        document: &Document,
        node: NodeId,
        limits: &Limits,
    ) -> Result<Answer, Fault> {
        let (rows, is_single) = match self {
            Self::XPath(expr) => {
                return Ok(Answer::Plain(xpath::evaluate_at(expr, document, node)));
            }
            Self::Elements(property) => {
                return Ok(Answer::Plain(Value::Nodes(
                    property.select_at(document, node),
                )));
            }
            Self::Mso(formula, bindings) => (
                formula.rows(document, bindings, limits)?,
                matches!(formula.columns(), [only] if !only.is_set),
            ),
            Self::Pattern(pattern, bindings) => (
                pattern.rows(document, bindings)?,
                pattern.selects_single_nodes(),
            ),
        };
        Ok(match self.variables() {
            _ if is_single => {
                let nodes = (0..rows.len()).flat_map(|it| rows.nodes(it, 0));
                Answer::Plain(Value::Nodes(nodes.collect()))
            }
            names if names.is_empty() => Answer::Plain(Value::Boolean(!rows.is_empty())),
            names => Answer::Rows(names, rows),
        })
    }

    /// Whether its answers are rows, even if they have one column or none.
    pub(super) fn has_rows(&self) -> bool {
        matches!(self, Self::Mso(..) | Self::Pattern(..))
    }

    /// The number of the nodes, or of the rows, that it selects.
    pub(super) fn count(&self, document: &Document, limits: &Limits) -> Result<u128, Fault> {
        match self {
            Self::Mso(formula, bindings) => formula.count(document, bindings, limits),
            Self::Pattern(pattern, bindings) => pattern.count(document, bindings),
            _ => Ok(match self.evaluate_at(document, NodeId::ROOT, limits)? {
                Answer::Plain(Value::Nodes(nodes)) => nodes.len() as u128,
                _ => 0,
            }),
        }
    }
}
