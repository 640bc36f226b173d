//! Schema documents as they are written, once they have been held to the schema for schemas.
//!
//! A document is one vector of nodes in document order, without annotations. What was wrong in it
//! has been reported and is left out, or marked, so that later steps do not object to it again.

mod form;
mod literal;
mod parse;
mod version;
mod vocabulary;

use std::iter;
use std::ops::Range;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use hedgerow_values::Context;
use hedgerow_xml::{Diagnostic, Source, Span, XML_NAMESPACE};

pub(super) use self::literal::{digits, methods};
pub(super) use self::parse::parse;
pub(super) use self::version::{is_later_type, later};
pub(super) use self::vocabulary::{Key, Tag};

/// One schema document. Its first node is the `xs:schema` element.
pub(super) struct Document {
    pub(super) source: Arc<Source>,
    nodes: Vec<NodeData>,
    attributes: Vec<AttributeData>,
    scopes: Vec<Scope>,
    /// All attribute values.
    strings: String,
    /// The names of the definitions that were left out for a fault.
    pub(super) lost_names: HashSet<Box<str>>,
    /// Its documentation, if that was asked for.
    pub(super) remarks: Vec<Remark>,
}

/// An `xs:documentation`, or a paragraph of a comment.
pub(super) struct Remark {
    /// The node of the component, particle or use that it is about.
    pub(super) subject: usize,
    /// The `xs:enumeration` of that type, if it is about only one.
    pub(super) value: Option<usize>,
    pub(super) text: String,
}

struct NodeData {
    tag: Tag,
    /// Whether it lost a child or an attribute to a fault.
    is_damaged: bool,
    scope: usize,
    /// The first node after its descendants.
    end: usize,
    attributes: Range<usize>,
    span: Range<usize>,
}

struct AttributeData {
    key: Key,
    /// `None` if the value is faulty.
    value: Option<Range<usize>>,
    span: Range<usize>,
}

/// The namespace declarations of one element. The default namespace has the prefix `""`.
#[derive(Default)]
struct Scope {
    parent: Option<usize>,
    bindings: HashMap<Box<str>, Box<str>>,
}

impl Document {
    pub(super) fn root(&self) -> Node<'_> {
        self.node(0)
    }

    pub(super) fn node(&self, index: usize) -> Node<'_> {
        Node {
            document: self,
            index,
        }
    }

    /// The target namespace as it is written, or `""`.
    pub(super) fn namespace(&self) -> &str {
        self.root().get(Key::TargetNamespace).unwrap_or_default()
    }

    /// The prefixes that the root declares, each with its namespace.
    pub(super) fn root_bindings(&self) -> impl Iterator<Item = (&str, &str)> {
        let bindings = self.scopes[self.nodes[0].scope].bindings.iter();
        bindings
            .map(|(prefix, namespace)| (&**prefix, &**namespace))
            .filter(|(prefix, _)| !prefix.is_empty())
    }

    fn look_up(&self, scope: usize, prefix: &str) -> Option<&str> {
        iter::successors(Some(&self.scopes[scope]), |it| {
            Some(&self.scopes[it.parent?])
        })
        .find_map(|scope| scope.bindings.get(prefix).map(|namespace| &**namespace))
        .filter(|namespace| !namespace.is_empty())
        .or_else(|| (prefix == "xml").then_some(XML_NAMESPACE))
    }
}

/// An element of a [`Document`].
#[derive(Clone, Copy)]
pub(super) struct Node<'d> {
    document: &'d Document,
    pub(super) index: usize,
}

impl<'d> Node<'d> {
    fn data(self) -> &'d NodeData {
        &self.document.nodes[self.index]
    }

    fn attribute(self, key: Key) -> Option<&'d AttributeData> {
        let attributes = &self.document.attributes[self.data().attributes.clone()];
        attributes.iter().find(|attribute| attribute.key == key)
    }

    pub(super) fn tag(self) -> Tag {
        self.data().tag
    }

    /// Whether something that it lacks may have been lost to a fault that is reported already.
    pub(super) fn is_damaged(self) -> bool {
        self.data().is_damaged
    }

    pub(super) fn children(self) -> impl Iterator<Item = Self> + Clone {
        let at = move |index| (index < self.data().end).then(|| self.document.node(index));
        iter::successors(at(self.index + 1), move |child| at(child.data().end))
    }

    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.data().end).map(|index| self.document.node(index))
    }

    /// The first child with one of these tags.
    pub(super) fn child(self, tags: &[Tag]) -> Option<Self> {
        self.children().find(|child| tags.contains(&child.tag()))
    }

    /// Whether it has this attribute, sound or not.
    pub(super) fn has(self, key: Key) -> bool {
        self.attribute(key).is_some()
    }

    /// The value of an attribute, if it is there and sound. Only literals keep their whitespace.
    pub(super) fn get(self, key: Key) -> Option<&'d str> {
        Some(&self.document.strings[self.attribute(key)?.value.clone()?])
    }

    pub(super) fn boolean(self, key: Key) -> Option<bool> {
        self.get(key).map(|value| matches!(value, "true" | "1"))
    }

    /// Whether a boolean attribute is there and true.
    pub(super) fn is(self, key: Key) -> bool {
        self.boolean(key) == Some(true)
    }

    /// The namespace that `prefix` is bound to here. The empty prefix asks for the default one.
    pub(super) fn binding(self, prefix: &str) -> Option<&'d str> {
        self.document.look_up(self.data().scope, prefix)
    }

    /// The name in its start tag.
    pub(super) fn span(self) -> Span {
        self.document.source.span(self.data().span.clone())
    }

    /// An attribute, or the element's name if there is no such attribute.
    pub(super) fn span_of(self, key: Key) -> Span {
        let range = self.attribute(key).map_or(&self.data().span, |it| &it.span);
        self.document.source.span(range.clone())
    }

    pub(super) fn error(self, message: impl std::fmt::Display) -> Diagnostic {
        self.span().error(message)
    }
}

impl Context for Node<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.binding(prefix)
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}
