//! The values of programs. All are in one arena, so none is copied, counted or dropped by itself.
//!
//! Siblings are neighbours in the arena, and a sequence is a range of it. Its rest is therefore a
//! shorter range, and two sequences are joined by a node that stands for each.

mod cursor;
mod example;
mod notation;
mod prefixes;
mod stack;
mod xml;

use std::ops::{Index, Range};

use foldhash::fast::RandomState;
use hedgerow_grammar::ExpandedName;
use hedgerow_xml::{Code, Diagnostic, chars};
use indexmap::IndexSet;

pub(crate) use self::cursor::{Cursor, Visit, Walk};
pub(crate) use self::prefixes::Prefixes;
pub(crate) use self::stack::{Level, Stack};
pub(crate) use self::xml::{Layout, Unwritable};

/// The place of a node in its heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(crate) u32);

/// The number of a name in its heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NameId(pub(crate) u32);

/// Some neighbouring nodes, or some bytes of text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Run {
    start: u32,
    end: u32,
}

/// What an element has. No two of its attributes have one name, and none of them is a splice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Value {
    pub(crate) attributes: Run,
    pub(crate) content: Run,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Node {
    /// An element, or an attribute, which has only text inside it.
    Tag(NameId, Value),
    /// It is never empty. Texts that are next to each other count as one.
    Text(Run),
    /// It stands for these nodes, of which there is at least one.
    Splice(Run),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Heap {
    nodes: Vec<Node>,
    text: String,
    names: IndexSet<ExpandedName, RandomState>,
    /// The prefixes of all names, and of all values that are names.
    pub(crate) prefixes: Prefixes,
    is_full: bool,
}

impl Run {
    pub(crate) fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub(crate) fn first(mut self) -> Option<NodeId> {
        self.next()
    }

    fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Iterator for Run {
    type Item = NodeId;

    #[inline]
    fn next(&mut self) -> Option<NodeId> {
        let node = (!self.is_empty()).then_some(NodeId(self.start))?;
        self.start += 1;
        Some(node)
    }
}

impl From<NodeId> for Run {
    fn from(NodeId(start): NodeId) -> Self {
        let end = start + 1;
        Self { start, end }
    }
}

impl Value {
    pub(crate) fn of_content(content: impl Into<Run>) -> Self {
        Self {
            attributes: Run::default(),
            content: content.into(),
        }
    }

    pub(crate) fn of_attributes(attributes: impl Into<Run>) -> Self {
        Self {
            attributes: attributes.into(),
            content: Run::default(),
        }
    }
}

impl Heap {
    /// How many bytes of text count as much as one node.
    pub(crate) const BYTES_PER_NODE: usize = 32;

    /// A measure of all that has been made, in nodes.
    pub(crate) fn size(&self) -> u64 {
        (self.nodes.len() + self.text.len() / Self::BYTES_PER_NODE) as u64
    }

    /// Whether something has not fitted. What has been made since is incomplete.
    pub(crate) fn is_full(&self) -> bool {
        self.is_full
    }

    /// The error for when it [is full](Self::is_full).
    pub(crate) fn overflow() -> Diagnostic {
        let message =
            "the values of a run may have 4 GB of text, and as many nodes as that has bytes";
        Diagnostic::error(Code::Limit, message)
    }

    pub(crate) fn intern(&mut self, name: ExpandedName) -> NameId {
        NameId(self.names.insert_full(name).0 as u32)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = NameId> {
        (0..self.names.len() as u32).map(NameId)
    }

    /// Why a value is not a document, unless it is one element with at most whitespace around it.
    pub(crate) fn why_no_document(&self, value: Value) -> Option<&'static str> {
        let (mut walk, mut has_root) = (Walk::new(self, value.content), false);
        while let Some(visit) = walk.next() {
            match visit {
                Visit::Text(text) if chars::is_blank(text) => {}
                Visit::Text(_) => return Some("there is text outside the root element"),
                _ if std::mem::replace(&mut has_root, true) => {
                    return Some("there is more than one root element");
                }
                _ => walk.skip_inside(),
            }
        }
        match (has_root, value.attributes.is_empty()) {
            (true, true) => None,
            (true, false) => Some("there is an attribute outside the root element"),
            (false, _) => Some("there is no root element"),
        }
    }

    /// The name of an element or an attribute, and what is inside it.
    pub(crate) fn tag(&self, node: NodeId) -> Option<(NameId, Value)> {
        match self[node] {
            Node::Tag(name, inside) => Some((name, inside)),
            Node::Text(_) | Node::Splice(_) => None,
        }
    }

    /// The characters of a text. Any other node has none.
    pub(crate) fn characters(&self, node: NodeId) -> &str {
        match self[node] {
            Node::Text(bytes) => &self.text[bytes.range()],
            Node::Tag(..) | Node::Splice(_) => "",
        }
    }

    /// Whether a node is text that has nothing but whitespace.
    pub(crate) fn is_blank(&self, node: NodeId) -> bool {
        matches!(self[node], Node::Text(_)) && chars::is_blank(self.characters(node))
    }

    /// Whether some content has nothing but whitespace.
    pub(crate) fn is_only_blank(&self, content: Run) -> bool {
        match content.first().map(|it| self[it]) {
            Some(Node::Tag(..)) => false,
            _ => Walk::new(self, content)
                .all(|it| matches!(it, Visit::Text(text) if chars::is_blank(text))),
        }
    }

    /// The value that is just this text.
    pub(crate) fn string(&mut self, text: &str) -> Value {
        match self.add_text(text) {
            bytes if bytes.is_empty() => Value::default(),
            bytes => Value::of_content(self.add([Node::Text(bytes)].as_slice())),
        }
    }

    fn add_text(&mut self, text: &str) -> Run {
        let run = self.claim(self.text.len(), text.len());
        self.text.push_str(&text[..run.range().len()]);
        run
    }

    fn add(&mut self, nodes: &[Node]) -> Run {
        let run = self.claim(self.nodes.len(), nodes.len());
        self.nodes.extend_from_slice(&nodes[..run.range().len()]);
        run
    }

    /// The numbers for so many more nodes or bytes, or none if they have run out.
    fn claim(&mut self, used: usize, more: usize) -> Run {
        let (start, end) = (used as u32, u32::try_from(used + more));
        self.is_full |= end.is_err();
        let end = end.unwrap_or(start);
        Run { start, end }
    }
}

impl Index<NodeId> for Heap {
    type Output = Node;

    #[inline]
    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.0 as usize]
    }
}

impl Index<NameId> for Heap {
    type Output = ExpandedName;

    #[inline]
    fn index(&self, name: NameId) -> &ExpandedName {
        &self.names[name.0 as usize]
    }
}
