//! A read-only tree of elements and text, for files that are walked more than once.
//!
//! Nodes lie in one vector in document order, so a subtree is a range and nothing recurses.

use std::iter;
use std::ops::Range;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::{
    Context, Diagnostic, Flow, Halt, Handler, Limits, Mode, Name, Options, Reader, Resolver,
    Result, Source, Span, StartTag, Text, XML_NAMESPACE, XMLNS_NAMESPACE,
};

/// A parsed document, without its comments and processing instructions.
#[derive(Debug)]
pub struct Tree {
    source: Arc<Source>,
    nodes: Vec<NodeData>,
    attributes: Vec<AttributeData>,
    /// Namespaces and qualified names.
    names: IndexSet<(Box<str>, Box<str>), foldhash::fast::RandomState>,
    /// All text and attribute values.
    strings: String,
}

/// The number of a node in its tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct NodeId(usize);

#[derive(Debug)]
struct NodeData {
    /// `None` for text.
    name: Option<u32>,
    parent: Option<NodeId>,
    /// The nearest element, from this one up, that declares a namespace.
    scope: Option<NodeId>,
    /// The first node after this one's descendants.
    end: usize,
    /// An element's attributes, or a text's part of `strings`.
    parts: Range<usize>,
    span: Range<usize>,
}

#[derive(Debug)]
struct AttributeData {
    name: u32,
    value: Range<usize>,
    span: Range<usize>,
}

impl Tree {
    /// Parses `source`. Its DTD supplies entities and defaults, and need not be reachable.
    pub fn parse(source: Arc<Source>, resolver: &Resolver, limits: &Limits) -> Result<Self> {
        let mut reader = Reader::of_source(&source, Options::new(resolver, limits));
        reader.set_mode(Mode::Defaults);
        let tree = Self {
            source: Arc::clone(&source),
            nodes: Vec::new(),
            attributes: Vec::new(),
            names: IndexSet::default(),
            strings: String::new(),
        };
        let mut builder = Builder {
            tree,
            open: None,
            fault: None,
        };
        reader.run(&mut builder)?;
        builder.fault.map_or(Ok(builder.tree), Err)
    }

    /// The file that was parsed.
    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// The root element.
    pub fn root(&self) -> Node<'_> {
        self.node(NodeId(0))
    }

    /// The node with this number.
    pub fn node(&self, id: NodeId) -> Node<'_> {
        Node { tree: self, id }
    }

    fn name(&self, index: u32) -> Name<'_> {
        let (namespace, qualified) = &self.names[index as usize];
        let local = qualified
            .split_once(':')
            .map_or(&**qualified, |(_, local)| local);
        Name {
            namespace,
            local,
            qualified,
        }
    }
}

/// An element or a run of text.
#[derive(Clone, Copy, Debug)]
pub struct Node<'t> {
    tree: &'t Tree,
    id: NodeId,
}

impl<'t> Node<'t> {
    fn data(self) -> &'t NodeData {
        &self.tree.nodes[self.id.0]
    }

    /// Its number in its tree.
    pub fn id(self) -> NodeId {
        self.id
    }

    /// Whether it is an element.
    pub fn is_element(self) -> bool {
        self.data().name.is_some()
    }

    /// An element's name. That of text is empty.
    pub fn name(self) -> Name<'t> {
        self.data()
            .name
            .map(|name| self.tree.name(name))
            .unwrap_or_default()
    }

    /// The characters, if it is text. Adjacent text is always one node.
    pub fn text(self) -> Option<&'t str> {
        (!self.is_element()).then(|| &self.tree.strings[self.data().parts.clone()])
    }

    /// The name in an element's start tag, or the start of a text.
    pub fn span(self) -> Span {
        self.tree.source.span(self.data().span.clone())
    }

    /// The element that it is in.
    pub fn parent(self) -> Option<Self> {
        self.data().parent.map(|id| self.tree.node(id))
    }

    /// The elements and text directly inside it.
    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let at = move |index| (index < self.data().end).then(|| self.tree.node(NodeId(index)));
        iter::successors(at(self.id.0 + 1), move |child| at(child.data().end))
    }

    /// The elements directly inside it.
    pub fn elements(self) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(|child| child.is_element())
    }

    /// Its attributes, without namespace declarations.
    pub fn attributes(self) -> impl Iterator<Item = TreeAttribute<'t>> {
        self.all_attributes()
            .filter(|attribute| attribute.name.namespace != XMLNS_NAMESPACE)
    }

    /// The attribute of this name in no namespace.
    pub fn attribute(self, local: &str) -> Option<TreeAttribute<'t>> {
        self.attribute_in("", local)
    }

    /// The attribute of this name.
    pub fn attribute_in(self, namespace: &str, local: &str) -> Option<TreeAttribute<'t>> {
        self.all_attributes()
            .find(|it| it.name.local == local && it.name.namespace == namespace)
    }

    /// The namespace that `prefix` is bound to here. The empty prefix asks for the default one.
    pub fn namespace(self, prefix: &str) -> Option<&'t str> {
        if prefix == "xml" {
            return Some(XML_NAMESPACE);
        }
        let scope = |node: Self| node.data().scope.map(|id| self.tree.node(id));
        let local = if prefix.is_empty() { "xmlns" } else { prefix };
        iter::successors(scope(self), |node| scope(node.parent()?))
            .find_map(|node| node.attribute_in(XMLNS_NAMESPACE, local))
            .map(|declaration| declaration.value)
            .filter(|namespace| !namespace.is_empty() && prefix != "xmlns")
    }

    /// Each prefix that this element's own tag binds, with the namespace.
    pub fn prefixes(self) -> Vec<(String, String)> {
        self.all_attributes()
            .filter_map(|it| it.name.binding(it.value))
            .collect()
    }

    fn all_attributes(self) -> impl Iterator<Item = TreeAttribute<'t>> {
        let tree = self.tree;
        let range = if self.is_element() {
            self.data().parts.clone()
        } else {
            0..0
        };
        tree.attributes[range]
            .iter()
            .map(move |data| TreeAttribute {
                name: tree.name(data.name),
                value: &tree.strings[data.value.clone()],
                source: &tree.source,
                span: &data.span,
            })
    }
}

/// An attribute of a [`Node`].
#[derive(Clone, Copy, Debug)]
pub struct TreeAttribute<'t> {
    /// Its name.
    pub name: Name<'t>,
    /// Its normalised value.
    pub value: &'t str,
    source: &'t Arc<Source>,
    span: &'t Range<usize>,
}

impl TreeAttribute<'_> {
    /// Its name and value in the start tag.
    pub fn span(&self) -> Span {
        self.source.span(self.span.clone())
    }
}

struct Builder {
    tree: Tree,
    open: Option<NodeId>,
    fault: Option<Box<Diagnostic>>,
}

impl Builder {
    fn store(&mut self, text: &str) -> Range<usize> {
        let start = self.tree.strings.len();
        self.tree.strings.push_str(text);
        start..self.tree.strings.len()
    }

    fn push(&mut self, name: Option<u32>, parts: Range<usize>, span: Range<usize>) -> NodeId {
        let nodes = &mut self.tree.nodes;
        let scope = self.open.and_then(|parent| nodes[parent.0].scope);
        nodes.push(NodeData {
            name,
            parent: self.open,
            scope,
            end: nodes.len() + 1,
            parts,
            span,
        });
        NodeId(nodes.len() - 1)
    }
}

impl Handler for Builder {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        self.tree
            .names
            .insert_full((name.namespace.into(), name.qualified.into()))
            .0 as u32
    }

    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let first = self.tree.attributes.len();
        for attribute in tag.attributes() {
            let value = self.store(attribute.value());
            let span = context.document_range(attribute.range());
            self.tree.attributes.push(AttributeData {
                name: attribute.symbol(),
                value,
                span,
            });
        }
        let parts = first..self.tree.attributes.len();
        let id = self.push(
            Some(tag.symbol()),
            parts,
            context.document_range(tag.name_range()),
        );
        if tag.attributes().any(|attribute| attribute.is_declaration()) {
            self.tree.nodes[id.0].scope = Some(id);
        }
        self.open = Some(id);
        Ok(())
    }

    fn end(&mut self, _: Range<usize>, _: &Context<'_>) -> Flow {
        if let Some(NodeId(index)) = self.open {
            self.tree.nodes[index].end = self.tree.nodes.len();
            self.open = self.tree.nodes[index].parent;
        }
        Ok(())
    }

    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        let parts = self.store(text.content);
        match self.tree.nodes.last_mut() {
            Some(last) if last.name.is_none() && last.parent == self.open => {
                last.parts.end = parts.end;
            }
            _ => _ = self.push(None, parts, context.document_range(text.range.clone())),
        }
        Ok(())
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        if diagnostic.is_error() {
            self.fault = Some(diagnostic.into());
            return Err(Halt);
        }
        Ok(())
    }
}
