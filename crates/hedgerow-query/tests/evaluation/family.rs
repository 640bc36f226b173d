//! The elements of a document and their relatives, found the slow way.

use hedgerow_query::document::{Document, Kind, NodeId};
use hedgerow_query::elements::{Name, Test};
use hedgerow_query::xpath::{self, Value};

use crate::random;

pub(crate) struct Family<'a>(pub(crate) &'a Document);

impl Family<'_> {
    pub(crate) fn elements(&self) -> Vec<NodeId> {
        let nodes = (0..self.0.size()).map(NodeId::at);
        nodes
            .filter(|&it| self.0.kind(it) == Kind::Element)
            .collect()
    }

    pub(crate) fn parent(&self, element: NodeId) -> Option<NodeId> {
        self.0.parent(element).filter(|&it| it != NodeId::ROOT)
    }

    pub(crate) fn children(&self, node: NodeId) -> Vec<NodeId> {
        let children = self.0.children(node);
        children
            .filter(|&it| self.0.kind(it) == Kind::Element)
            .collect()
    }

    fn siblings(&self, element: NodeId) -> Vec<NodeId> {
        self.children(self.0.parent(element).unwrap())
    }

    pub(crate) fn next(&self, element: NodeId) -> Option<NodeId> {
        self.siblings(element).into_iter().find(|&it| it > element)
    }

    pub(crate) fn previous(&self, element: NodeId) -> Option<NodeId> {
        self.siblings(element).into_iter().rfind(|&it| it < element)
    }

    pub(crate) fn passes(&self, element: NodeId, test: &Test) -> bool {
        let is_named = |node, Name { namespace, local }: &Name| {
            let name = self.0.name(node);
            name.namespace == namespace && name.local == local
        };
        match test {
            Test::Name(name) => is_named(element, name),
            Test::Attribute(name, value) => self.0.attributes(element).any(|it| {
                is_named(it, name) && value.iter().all(|value| value == self.0.string_value(it))
            }),
            Test::Context => unreachable!("no query spells it"),
        }
    }

    /// The nodes that an XPath selects.
    pub(crate) fn xpath(&self, text: &str) -> Vec<NodeId> {
        match xpath::evaluate(&xpath::parse(text, &random::bindings()).unwrap(), self.0) {
            Value::Nodes(nodes) => nodes,
            other => panic!("{text} gives {other:?}"),
        }
    }
}
