//! Making values, from left to right and from the outside in.

use rustc_hash::FxHashMap;

use super::{Heap, NameId, Node, Run, Value};

/// A splice of at most so many nodes is replaced by copies of them.
const SHORT: usize = 4;

/// The nodes of the values that are being made. The innermost value's are on top.
#[derive(Debug, Default)]
pub(crate) struct Stack {
    attributes: Vec<Node>,
    content: Vec<Node>,
    finished: Vec<Node>,
    places: FxHashMap<NameId, usize>,
}

/// Where a value begins on a [`Stack`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Level {
    attributes: usize,
    content: usize,
}

impl Stack {
    /// Begins a value.
    #[inline]
    pub(crate) fn level(&self) -> Level {
        Level {
            attributes: self.attributes.len(),
            content: self.content.len(),
        }
    }

    /// How many nodes it holds.
    pub(crate) fn size(&self) -> u64 {
        (self.attributes.len() + self.content.len()) as u64
    }

    /// Adds all of a value, in constant time.
    #[inline]
    pub(crate) fn push(&mut self, value: Value) {
        if !value.attributes.is_empty() {
            self.attributes.push(Node::Splice(value.attributes));
        }
        if !value.content.is_empty() {
            self.content.push(Node::Splice(value.content));
        }
    }

    #[inline]
    pub(crate) fn push_element(&mut self, name: NameId, inside: Value) {
        self.content.push(Node::Tag(name, inside));
    }

    #[inline]
    pub(crate) fn push_attribute(&mut self, name: NameId, inside: Value) {
        self.attributes.push(Node::Tag(name, inside));
    }

    /// Adds text to the value that began at `level`.
    #[inline]
    pub(crate) fn push_text(&mut self, text: &str, level: Level, heap: &mut Heap) {
        let bytes = heap.add_text(text);
        match self.content[level.content..].last_mut() {
            _ if bytes.is_empty() => {}
            Some(Node::Text(earlier)) if earlier.end == bytes.start => earlier.end = bytes.end,
            _ => self.content.push(Node::Text(bytes)),
        }
    }

    /// Ends the value that began at `level`. Of two attributes with one name, the later counts.
    #[inline]
    pub(crate) fn finish(&mut self, level: Level, heap: &mut Heap) -> Value {
        let attributes = as_run(&self.attributes[level.attributes..]);
        let content = as_run(&self.content[level.content..]);
        let value = Value {
            attributes: attributes.unwrap_or_else(|| self.copy_attributes(level, heap)),
            content: content.unwrap_or_else(|| self.copy_content(level, heap)),
        };
        self.attributes.truncate(level.attributes);
        self.content.truncate(level.content);
        value
    }

    fn copy_content(&mut self, level: Level, heap: &mut Heap) -> Run {
        self.finished.clear();
        for &node in &self.content[level.content..] {
            match node {
                Node::Splice(run) if run.range().len() <= SHORT => {
                    self.finished.extend_from_slice(&heap.nodes[run.range()]);
                }
                _ => self.finished.push(node),
            }
        }
        heap.add(&self.finished)
    }

    fn copy_attributes(&mut self, level: Level, heap: &mut Heap) -> Run {
        self.finished.clear();
        for node in &self.attributes[level.attributes..] {
            let nodes = match node {
                Node::Splice(run) => &heap.nodes[run.range()],
                node => std::slice::from_ref(node),
            };
            for &node in nodes {
                let Node::Tag(name, _) = node else { continue };
                // A place is left over from an earlier value unless this name is there now.
                let place = self.places.entry(name).or_insert(usize::MAX);
                match self.finished.get_mut(*place) {
                    Some(Node::Tag(own, _)) if *own == name => self.finished[*place] = node,
                    _ => {
                        *place = self.finished.len();
                        self.finished.push(node);
                    }
                }
            }
        }
        heap.add(&self.finished)
    }
}

/// The one run that some nodes stand for, if they are splices of neighbours.
#[inline]
fn as_run(nodes: &[Node]) -> Option<Run> {
    nodes
        .iter()
        .try_fold(Run::default(), |all, node| match *node {
            Node::Splice(run) if all.is_empty() => Some(run),
            Node::Splice(Run { start, end }) if start == all.end => Some(Run { end, ..all }),
            _ => None,
        })
}
