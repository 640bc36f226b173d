//! A document under construction, whose elements know their types.

use hedgerow_grammar::{ExpandedName, TypeId, ValuesId};
use hedgerow_values::compare::Sample;

/// The elements of a document, in the order in which they were made. The first is the root.
#[derive(Clone, Debug, Default)]
pub(crate) struct Document {
    pub(crate) nodes: Vec<Node>,
}

/// The number of an element in its document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(crate) usize);

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) name: ExpandedName,
    pub(crate) parent: Option<NodeId>,
    /// The type of its declaration.
    pub(crate) ty: TypeId,
    /// Its `xsi:type`, and the type that this chooses.
    pub(crate) variant: Option<(ExpandedName, TypeId)>,
    pub(crate) attributes: Vec<(ExpandedName, Value)>,
    pub(crate) children: Vec<Child>,
    /// An attribute that the document is meant to show it without.
    pub(crate) withheld: Option<ExpandedName>,
}

#[derive(Clone, Debug)]
pub(crate) enum Child {
    Element(NodeId),
    Text(Value),
    /// A comment or a processing instruction, as it is written.
    Markup(String),
}

/// The text of an attribute or an element.
#[derive(Clone, Debug)]
pub(crate) struct Value {
    pub(crate) sample: Sample,
    /// The set that its declaration asks for, unless it is free text.
    pub(crate) values: Option<ValuesId>,
    /// Whether the document is meant to show something about this very string.
    pub(crate) is_pinned: bool,
}

impl Document {
    /// Adds an empty element as the last child of `parent`, or as the root.
    pub(crate) fn add(&mut self, parent: Option<NodeId>, name: ExpandedName, ty: TypeId) -> NodeId {
        let id = NodeId(self.nodes.len());
        self.nodes.push(Node {
            name,
            parent,
            ty,
            variant: None,
            attributes: Vec::new(),
            children: Vec::new(),
            withheld: None,
        });
        if let Some(parent) = parent {
            self[parent].children.push(Child::Element(id));
        }
        id
    }

    /// An element and those around it, innermost first.
    pub(crate) fn ancestry(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self[node].parent)
    }
}

impl Node {
    /// The type that its attributes and content match.
    pub(crate) fn actual_type(&self) -> TypeId {
        self.variant.as_ref().map_or(self.ty, |&(_, ty)| ty)
    }

    pub(crate) fn has_attribute(&self, name: &ExpandedName) -> bool {
        self.attributes.iter().any(|(own, _)| own == name)
    }
}

impl std::ops::Index<NodeId> for Document {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl std::ops::IndexMut<NodeId> for Document {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.0]
    }
}
