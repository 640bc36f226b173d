//! Nodes as they pass, whether they come from a reader or from a walk over a tree.

use hedgerow_xml::{Context, Markup, Name, StartTag};

use crate::document::{Document, Kind, NodeId};

/// A node without its surroundings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item<'a> {
    pub(crate) kind: Kind,
    pub(crate) name: Name<'a>,
    /// Its string-value, unless it can have children.
    pub(crate) value: &'a str,
}

impl<'a> Item<'a> {
    pub(crate) fn nameless(kind: Kind, value: &'a str) -> Self {
        let name = Name::default();
        Self { kind, name, value }
    }

    pub(crate) fn element(name: Name<'a>) -> Self {
        Self {
            name,
            ..Self::nameless(Kind::Element, "")
        }
    }

    pub(crate) fn of_markup(markup: Markup<'a>) -> Option<Self> {
        match markup {
            Markup::Comment(text) => Some(Self::nameless(Kind::Comment, text)),
            Markup::Instruction { target, data } => Some(Self {
                kind: Kind::Instruction,
                name: Name {
                    namespace: "",
                    local: target,
                    qualified: target,
                },
                value: data,
            }),
            Markup::Reference(_) => None,
        }
    }

    pub(crate) fn of_node(document: &'a Document, node: NodeId) -> Self {
        Self {
            kind: document.kind(node),
            name: document.name(node),
            value: document.string_value(node),
        }
    }
}

/// The start of an element. Lines are worked out only for those who ask.
pub(crate) trait Tag {
    fn name(&self) -> Name<'_>;

    fn line(&self) -> u64;

    /// Each attribute, with its line.
    fn attributes(&self) -> impl Iterator<Item = (Item<'_>, impl FnOnce() -> u64)>;

    /// Each prefix that it declares, with the namespace.
    fn declarations(&self) -> impl Iterator<Item = (&str, &str)>;
}

impl Tag for (&StartTag<'_>, &Context<'_>) {
    fn name(&self) -> Name<'_> {
        self.0.name()
    }

    fn line(&self) -> u64 {
        self.1.line(self.0.name_range().start)
    }

    fn attributes(&self) -> impl Iterator<Item = (Item<'_>, impl FnOnce() -> u64)> {
        // A default has the line of what precedes it, as in a tree.
        let mut at = 0;
        self.0.attributes().filter_map(move |attribute| {
            at = at.max(attribute.range().start);
            let item = Item {
                kind: Kind::Attribute,
                name: attribute.name(),
                value: attribute.value(),
            };
            (!attribute.is_declaration()).then_some((item, move || self.1.line(at)))
        })
    }

    fn declarations(&self) -> impl Iterator<Item = (&str, &str)> {
        let declarations = self.0.attributes().filter(|it| it.is_declaration());
        declarations.map(|it| {
            (
                it.name().qualified.strip_prefix("xmlns:").unwrap_or(""),
                it.value(),
            )
        })
    }
}

impl Tag for (&Document, NodeId) {
    fn name(&self) -> Name<'_> {
        self.0.name(self.1)
    }

    fn line(&self) -> u64 {
        self.0.line(self.1).unwrap_or_default()
    }

    fn attributes(&self) -> impl Iterator<Item = (Item<'_>, impl FnOnce() -> u64)> {
        let document = self.0;
        document.attributes(self.1).map(move |node| {
            (Item::of_node(document, node), move || {
                (document, node).line()
            })
        })
    }

    fn declarations(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.declarations(self.1)
    }
}

/// What a [`Walk`] meets.
pub(crate) enum Edge {
    Start(NodeId),
    /// The end of the innermost element.
    End,
    /// Text, a comment or an instruction.
    Leaf(NodeId),
}

/// A subtree in document order, less its attributes. It needs no stack.
pub(crate) struct Walk<'a> {
    document: &'a Document,
    next: u32,
    end: u32,
    /// The innermost open element, and how many there are.
    parent: NodeId,
    depth: usize,
}

impl<'a> Walk<'a> {
    /// A walk over one child and all that is in it. For the document node, it is over its children.
    pub(crate) fn new(document: &'a Document, top: NodeId) -> Self {
        Self {
            document,
            next: top.index().max(1),
            end: document.end(top),
            parent: NodeId::ROOT,
            depth: 0,
        }
    }

    /// How many elements are open.
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }

    /// Goes on after the innermost element, without its [`Edge::End`].
    pub(crate) fn leave(&mut self) {
        self.next = self.document.end(self.parent);
        self.parent = self.document.parent(self.parent).unwrap_or(NodeId::ROOT);
        self.depth -= 1;
    }
}

impl Iterator for Walk<'_> {
    type Item = Edge;

    #[inline]
    fn next(&mut self) -> Option<Edge> {
        loop {
            if self.depth > 0 && self.next == self.document.end(self.parent) {
                self.leave();
                return Some(Edge::End);
            } else if self.next >= self.end {
                return None;
            }
            let node = NodeId::at(self.next);
            self.next += 1;
            match self.document.kind(node) {
                Kind::Attribute => {}
                Kind::Element => {
                    (self.parent, self.depth) = (node, self.depth + 1);
                    return Some(Edge::Start(node));
                }
                _ => return Some(Edge::Leaf(node)),
            }
        }
    }
}
