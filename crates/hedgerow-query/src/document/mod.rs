//! A document in memory, as XPath sees it. It is read once and never changed.
//!
//! The nodes are in one sequence in document order, sixteen bytes each, with an element's
//! attributes just after it. A subtree is therefore a range. All character data is in one string,
//! in the same order, so the string-value of any element is a slice, found in constant time.
//! Namespace nodes take no room: each is an element and a prefix.

mod builder;
mod index;
mod namespaces;
mod table;

use std::iter::successors;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use hedgerow_xml::dtd::Dtd;
use hedgerow_xml::{Limits, Mode, Name, Options, Origin, Reader, Resolver, Result, Source};

pub use self::builder::{Builder, Lines};
use self::namespaces::Namespaces;
use self::table::{Carries, Rising, Timeline};

/// A node of some [`Document`]. Nodes compare in document order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u64);

impl NodeId {
    /// The document node.
    pub const ROOT: Self = Self(0);

    /// The node at a place in the sequence, below [`Document::size`].
    #[inline]
    pub fn at(index: u32) -> Self {
        Self(u64::from(index) << 32)
    }

    /// Its place in the sequence. A namespace node has none, and gives its element's.
    #[inline]
    pub fn index(self) -> u32 {
        (self.0 >> 32) as u32
    }

    fn with_prefix(self, prefix: u32) -> Self {
        Self(self.0 | u64::from(prefix + 1))
    }

    /// The number of a namespace node's prefix.
    #[inline]
    fn prefix(self) -> Option<u32> {
        (self.0 as u32).checked_sub(1)
    }
}

/// The kinds of node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The parent of the root element.
    Document,
    /// An element.
    Element,
    /// An attribute that is not a namespace declaration.
    Attribute,
    /// A prefix in scope at an element.
    Namespace,
    /// All the characters between two other nodes. It is never empty.
    Text,
    /// A comment.
    Comment,
    /// A processing instruction.
    Instruction,
}

impl Kind {
    /// Whether such a node has an element as its parent without being its child.
    #[inline]
    pub fn is_attached(self) -> bool {
        matches!(self, Self::Attribute | Self::Namespace)
    }
}

/// A node's kind and name in one number, which indexes tables that are made for one document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(u32);

impl Label {
    /// How many names fit beside the kind.
    const NAMES: usize = 1 << 29;

    /// The symbol of a node that has no name is 0.
    #[inline]
    pub fn new(kind: Kind, symbol: u32) -> Self {
        Self(symbol << 3 | kind as u32)
    }

    /// The kind of node.
    #[inline]
    pub fn kind(self) -> Kind {
        match self.0 & 7 {
            0 => Kind::Document,
            1 => Kind::Element,
            2 => Kind::Attribute,
            3 => Kind::Namespace,
            4 => Kind::Text,
            5 => Kind::Comment,
            _ => Kind::Instruction,
        }
    }

    /// The place of its name in [`Document::names`].
    #[inline]
    pub fn symbol(self) -> u32 {
        self.0 >> 3
    }
}

/// All of a node but its label.
#[derive(Clone, Copy, Debug)]
struct Links {
    parent: u32,
    /// For an element or the document, the index after its subtree. For any other node but text,
    /// the number of its value.
    extent: u32,
    /// The low half of the length of all the text before it.
    text: u32,
}

#[derive(Debug, PartialEq, Eq, Hash)]
struct OwnedName {
    namespace: Box<str>,
    qualified: Box<str>,
}

impl OwnedName {
    fn borrow(&self) -> Name<'_> {
        let qualified = &*self.qualified;
        Name {
            namespace: &self.namespace,
            local: qualified.split_once(':').map_or(qualified, |it| it.1),
            qualified,
        }
    }
}

/// A read-only tree. A method that is given a node of another document may panic.
#[derive(Debug, Default)]
pub struct Document {
    labels: Vec<Label>,
    /// One more than there are nodes, for the end of the text.
    links: Vec<Links>,
    names: indexmap::IndexSet<OwnedName, foldhash::fast::RandomState>,
    text: String,
    text_carries: Carries,
    /// The values of attributes, comments and instructions, and where each starts.
    values: String,
    value_starts: Rising,
    namespaces: Namespaces,
    lines: Option<Rising>,
    dtd: Arc<Dtd>,
    ids: OnceLock<index::Ids>,
    /// The `xml:lang` attribute in force.
    languages: OnceLock<Timeline<Option<u32>>>,
}

impl Document {
    /// Reads a text that names no other file, and keeps its lines. [`Builder`] reads the rest.
    pub fn parse(text: &str) -> Result<Self> {
        let (resolver, limits) = (Resolver::default(), Limits::default());
        let source = Source::new(Origin::document_stream("document"), text);
        let mut reader = Reader::of_source(&source, Options::new(&resolver, &limits));
        let mut builder = Builder::new(Lines::Kept);
        reader.set_mode(Mode::Infoset);
        reader.run(&mut builder)?;
        builder.build()
    }

    /// How many nodes it has, apart from namespace nodes.
    #[inline]
    pub fn size(&self) -> u32 {
        self.labels.len() as u32
    }

    /// The label of each node, by [`NodeId::index`].
    #[inline]
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// Each distinct name as it is written, by [`Label::symbol`]. The first is empty.
    pub fn names(&self) -> impl ExactSizeIterator<Item = Name<'_>> {
        self.names.iter().map(OwnedName::borrow)
    }

    /// A node's kind and name.
    #[inline]
    pub fn label(&self, node: NodeId) -> Label {
        match node.prefix() {
            Some(prefix) => Label::new(Kind::Namespace, prefix),
            None => self.labels[node.index() as usize],
        }
    }

    /// A node's kind.
    #[inline]
    pub fn kind(&self, node: NodeId) -> Kind {
        self.label(node).kind()
    }

    /// The name of an element or attribute, the target of an instruction, or the prefix of a
    /// namespace node. That of any other node is empty.
    pub fn name(&self, node: NodeId) -> Name<'_> {
        self.names[self.label(node).symbol() as usize].borrow()
    }

    /// A node's string-value. For an element or the document, that is all the text in it.
    #[inline]
    pub fn string_value(&self, node: NodeId) -> &str {
        let (index, label) = (node.index(), self.label(node));
        match label.kind() {
            Kind::Document | Kind::Element | Kind::Text => {
                &self.text[self.text_before(index)..self.text_before(self.end(node))]
            }
            Kind::Attribute | Kind::Comment | Kind::Instruction => {
                let value = self.links[index as usize].extent;
                let start = |value| self.value_starts.get(value) as usize;
                &self.values[start(value)..start(value + 1)]
            }
            Kind::Namespace => self.namespaces.uri(label.symbol(), index),
        }
    }

    #[inline]
    fn text_before(&self, index: u32) -> usize {
        let low = self.links[index as usize].text;
        self.text_carries.widen(index, low) as usize
    }

    /// The line of the document on which a node starts, if lines were kept. For a node that comes
    /// from an entity, it is the line of the reference.
    pub fn line(&self, node: NodeId) -> Option<u64> {
        Some(self.lines.as_ref()?.get(node.index()))
    }

    /// The index after a node and all that is in it.
    #[inline]
    pub fn end(&self, node: NodeId) -> u32 {
        match self.kind(node) {
            Kind::Document | Kind::Element => self.links[node.index() as usize].extent,
            _ => node.index() + 1,
        }
    }

    /// The indices of a node's descendants, with their attributes and its own among them.
    #[inline]
    pub fn inside(&self, node: NodeId) -> Range<u32> {
        node.index() + 1..self.end(node)
    }

    /// Whether `outer` is the parent of `inner`, or of one of its ancestors.
    #[inline]
    pub fn is_ancestor(&self, outer: NodeId, inner: NodeId) -> bool {
        outer < inner && outer.prefix().is_none() && inner.index() < self.end(outer)
    }

    /// A node's parent. That of an attribute or a namespace node is its element.
    #[inline]
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        let index = node.index();
        if node.prefix().is_some() {
            Some(NodeId::at(index))
        } else {
            (index > 0).then(|| NodeId::at(self.links[index as usize].parent))
        }
    }

    /// A node's first child. Attributes are not children.
    #[inline]
    pub fn first_child(&self, node: NodeId) -> Option<NodeId> {
        let mut inside = self.inside(node).map(NodeId::at);
        inside.find(|&it| self.kind(it) != Kind::Attribute)
    }

    /// The next child of the same parent.
    #[inline]
    pub fn next_sibling(&self, node: NodeId) -> Option<NodeId> {
        let (parent, next) = (self.parent(node)?, self.end(node));
        (!self.kind(node).is_attached() && next < self.end(parent)).then(|| NodeId::at(next))
    }

    /// The child before it. This climbs from the last node in that child, so asking once for
    /// every node takes linear time in all.
    pub fn previous_sibling(&self, node: NodeId) -> Option<NodeId> {
        let parent = self.parent(node)?;
        if self.kind(node).is_attached() {
            return None;
        }
        successors(Some(NodeId::at(node.index() - 1)), |&it| self.parent(it))
            .take_while(|&it| it != parent)
            .last()
            .filter(|&it| self.kind(it) != Kind::Attribute)
    }

    /// A node's children.
    pub fn children(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        successors(self.first_child(node), |&it| self.next_sibling(it))
    }

    /// An element's attributes as they are written, and then those that the DTD supplies.
    pub fn attributes(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let inside = self.inside(node).map(NodeId::at);
        inside.take_while(|&it| self.kind(it) == Kind::Attribute)
    }

    /// The one element that is a child of the document node.
    pub fn root_element(&self) -> NodeId {
        let index = self.labels.iter().position(|it| it.kind() == Kind::Element);
        NodeId::at(index.unwrap_or_default() as u32)
    }

    /// An element's namespace nodes, in order: one for each prefix in scope, `xml` included, and
    /// one for any default namespace.
    pub fn namespaces(&self, node: NodeId) -> Vec<NodeId> {
        if self.kind(node) != Kind::Element {
            return Vec::new();
        }
        let prefixes = self.namespaces.in_scope(node.index());
        let mut nodes: Vec<_> = prefixes.map(|it| node.with_prefix(it)).collect();
        nodes.sort_unstable();
        nodes
    }

    /// The prefixes that an element's own tag declares, each with its namespace. The default
    /// namespace has an empty prefix, and `xmlns=""` an empty namespace too.
    pub fn declarations(&self, element: NodeId) -> impl Iterator<Item = (&str, &str)> {
        let declared = self.namespaces.declared_at(element.index());
        declared.map(|(prefix, uri)| (&*self.names[prefix as usize].qualified, uri))
    }
}
