//! A node of a document in memory.

use std::fmt;
use std::hash::{Hash, Hasher};

use hedgerow_query::document::{Kind, NodeId};
use hedgerow_query::print;

use super::Document;

/// The kinds of node, as in XPath. One displays as `element`, `processing-instruction` and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeKind {
    /// The parent of the root element.
    Document,
    /// An element.
    Element,
    /// An attribute that is not a namespace declaration.
    Attribute,
    /// A prefix in scope at an element.
    Namespace,
    /// All the characters between two other nodes.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction.
    ProcessingInstruction,
}

impl NodeKind {
    pub(super) fn of(kind: Kind) -> Self {
        match kind {
            Kind::Document => Self::Document,
            Kind::Element => Self::Element,
            Kind::Attribute => Self::Attribute,
            Kind::Namespace => Self::Namespace,
            Kind::Text => Self::Text,
            Kind::Comment => Self::Comment,
            Kind::Instruction => Self::ProcessingInstruction,
        }
    }
}

impl fmt::Display for NodeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Document => "document",
            Self::Element => "element",
            Self::Attribute => "attribute",
            Self::Namespace => "namespace",
            Self::Text => "text",
            Self::Comment => "comment",
            Self::ProcessingInstruction => "processing-instruction",
        })
    }
}

/// A node of a [`Document`]. Two are equal if they are the same node of the same document.
#[derive(Clone, Copy)]
pub struct Node<'d> {
    pub(super) document: &'d Document,
    pub(super) id: NodeId,
}

impl<'d> Node<'d> {
    pub(super) fn new(document: &'d Document, id: NodeId) -> Self {
        Self { document, id }
    }

    fn to(self, id: NodeId) -> Self {
        Self { id, ..self }
    }

    /// Its kind.
    pub fn kind(self) -> NodeKind {
        NodeKind::of(self.document.tree.kind(self.id))
    }

    /// The name of an element or an attribute as it is written, the target of a processing
    /// instruction, or the prefix of a namespace node. That of any other node is empty.
    pub fn name(self) -> &'d str {
        self.document.tree.name(self.id).qualified
    }

    /// Its name without any prefix.
    pub fn local_name(self) -> &'d str {
        self.document.tree.name(self.id).local
    }

    /// The namespace of its name, which is empty if it has none.
    pub fn namespace(self) -> &'d str {
        self.document.tree.name(self.id).namespace
    }

    /// Its string-value, in constant time. For an element, that is all the text in it.
    pub fn text(self) -> &'d str {
        self.document.tree.string_value(self.id)
    }

    /// Its parent. That of an attribute is its element.
    pub fn parent(self) -> Option<Self> {
        self.document.tree.parent(self.id).map(|it| self.to(it))
    }

    /// Its elements, text, comments and processing instructions, in order.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.document
            .tree
            .children(self.id)
            .map(move |it| self.to(it))
    }

    /// Its attributes as they are written, and then those that a DTD supplies.
    pub fn attributes(self) -> impl Iterator<Item = Self> {
        self.document
            .tree
            .attributes(self.id)
            .map(move |it| self.to(it))
    }

    /// The value of an attribute. `name` is `local`, in no namespace, or `{namespace}local`.
    pub fn attribute(self, name: &str) -> Option<&'d str> {
        let expanded = name.strip_prefix('{').and_then(|it| it.rsplit_once('}'));
        let wanted = expanded.unwrap_or(("", name));
        self.attributes()
            .find(|it| (it.namespace(), it.local_name()) == wanted)
            .map(Self::text)
    }

    /// The line on which it starts, from 1. For a node from an entity, it is that of the reference.
    pub fn line(self) -> u64 {
        self.document.tree.line(self.id).unwrap_or_default()
    }

    /// Where it is, as in `/order/line[2]/@code`. The first call on a document takes a pass over it.
    pub fn path(self) -> String {
        let Document { tree, paths, .. } = self.document;
        paths
            .get_or_init(|| print::Paths::new(tree))
            .to(tree, self.id)
    }

    /// The node as XML. An element declares the namespaces that it needs of those that it inherits.
    pub fn to_xml(self) -> String {
        print::xml(&self.document.tree, self.id)
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.document, other.document) && self.id == other.id
    }
}

impl Eq for Node<'_> {}

impl Hash for Node<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id.hash(state);
    }
}

impl fmt::Debug for Node<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Node").field(&self.path()).finish()
    }
}
