//! A query in any notation, and its answers by the evaluator.

use hedgerow_prove::Query;
use hedgerow_query::document::{Document, NodeId};
use hedgerow_query::elements::Property;
use hedgerow_query::mso::Mso;
use hedgerow_query::xpath::{self, Expr, Value};
use hedgerow_query::{Bindings, caterpillar, datalog};
use hedgerow_xml::Limits;

#[derive(Debug)]
pub(crate) enum Source {
    XPath(String),
    Caterpillar(String),
    Datalog(String),
    Mso(String),
}

pub(crate) enum Parsed {
    XPath(Expr),
    Elements(Property),
    Mso(Box<Mso>),
}

impl Source {
    pub(crate) fn parse(&self, bindings: &Bindings) -> Parsed {
        let limits = Limits::default();
        match self {
            Self::XPath(text) => Parsed::XPath(xpath::parse(text, bindings).expect(text)),
            Self::Caterpillar(text) => {
                Parsed::Elements(caterpillar::parse(text, bindings).expect(text).property())
            }
            Self::Datalog(text) => {
                Parsed::Elements(datalog::parse(text, bindings).expect(text).property())
            }
            Self::Mso(text) => Parsed::Mso(Mso::new(text, bindings, &limits).expect(text).into()),
        }
    }
}

impl Parsed {
    pub(crate) fn query<'a>(&'a self, bindings: &'a Bindings) -> Query<'a> {
        match self {
            Self::XPath(expr) => Query::XPath(expr),
            Self::Elements(property) => Query::Elements(property),
            Self::Mso(formula) => Query::Mso(formula, bindings),
        }
    }

    /// Columns are in the order of their names.
    pub(crate) fn answers(
        &self,
        document: &Document,
        bindings: &Bindings,
    ) -> Vec<Vec<Vec<NodeId>>> {
        let singly = |nodes: Vec<_>| nodes.into_iter().map(|it| vec![vec![it]]).collect();
        match self {
            Self::XPath(expr) => match xpath::evaluate(expr, document) {
                Value::Nodes(nodes) => singly(nodes),
                value => Vec::from_iter(value.boolean().then(Vec::new)),
            },
            Self::Elements(property) => singly(property.select(document)),
            Self::Mso(formula) => {
                let rows = formula
                    .rows(document, bindings, &Limits::default())
                    .unwrap();
                let mut order = Vec::from_iter(0..formula.columns().len());
                order.sort_by_key(|&it| &formula.columns()[it].name);
                let row = |at| {
                    order
                        .iter()
                        .map(|&it| rows.nodes(at, it).collect())
                        .collect()
                };
                (0..rows.len()).map(row).collect()
            }
        }
    }
}
