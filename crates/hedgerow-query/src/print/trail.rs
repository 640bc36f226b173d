//! The path to a node, as in `/order/line[2]/@code`. Names are as they are written.

use std::fmt::Write;
use std::iter::successors;

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::document::{Document, Kind, NodeId};
use crate::item::Item;

/// Adds the step to a node, and tells whether it still needs its position.
fn write_step(path: &mut String, kind: Kind, name: &str, is_at_top: bool) -> bool {
    path.push('/');
    match kind {
        Kind::Attribute => path.extend(["@", name]),
        Kind::Namespace if name.is_empty() => path.push_str("namespace::*[not(name())]"),
        Kind::Namespace => path.extend(["namespace::", name]),
        Kind::Element | Kind::Document => path.push_str(name),
        Kind::Text => path.push_str("text()"),
        Kind::Comment => path.push_str("comment()"),
        Kind::Instruction => path.extend(["processing-instruction('", name, "')"]),
    }
    match kind {
        Kind::Element => !is_at_top,
        _ => !kind.is_attached() && kind != Kind::Document,
    }
}

/// The paths to the nodes of a tree, in any order, each in time for its length.
#[derive(Debug)]
pub struct Paths {
    /// For each node, its position among the siblings whose steps are written alike.
    positions: Vec<u32>,
}

impl Paths {
    /// This takes one pass over the tree.
    pub fn new(document: &Document) -> Self {
        // Names that are written alike may be in different namespaces, and so have different symbols.
        let mut written = HashMap::default();
        let names = (0..).zip(document.names());
        let spellings: Vec<usize> = names
            .map(|(symbol, name)| *written.entry(name.qualified).or_insert(symbol))
            .collect();
        // For each step, the last parent that it was met under, and how often.
        let mut counts = vec![[(NodeId::ROOT, 0); 4]; spellings.len()];
        let mut positions = vec![0; document.size() as usize];
        let nodes = (0..document.size()).map(NodeId::at);
        for parent in
            nodes.filter(|&it| matches!(document.kind(it), Kind::Document | Kind::Element))
        {
            for child in document.children(parent) {
                let label = document.label(child);
                let kind = match label.kind() {
                    Kind::Element => 0,
                    Kind::Text => 1,
                    Kind::Comment => 2,
                    _ => 3,
                };
                let (last, count) = &mut counts[spellings[label.symbol() as usize]][kind];
                if std::mem::replace(last, parent) != parent {
                    *count = 0;
                }
                *count += 1;
                positions[child.index() as usize] = *count;
            }
        }
        Self { positions }
    }

    /// The path to a node of the same document.
    pub fn to(&self, document: &Document, node: NodeId) -> String {
        let way: SmallVec<[_; 16]> = successors(Some(node), |&it| document.parent(it)).collect();
        let mut path = String::with_capacity(16 * way.len());
        for (depth, &node) in way
            .iter()
            .rev()
            .enumerate()
            .skip(usize::from(way.len() > 1))
        {
            if write_step(
                &mut path,
                document.kind(node),
                document.name(node).qualified,
                depth == 1,
            ) {
                // Writing to a string cannot fail.
                let _ = write!(path, "[{}]", self.positions[node.index() as usize]);
            }
        }
        path
    }
}

#[derive(Default)]
struct Level {
    /// The length of the path to this element.
    length: usize,
    /// How many of its children have passed each test.
    children: HashMap<Box<str>, u64>,
}

/// The path to the node at hand, as a document passes.
#[derive(Default)]
pub(super) struct Trail {
    path: String,
    innermost: Level,
    outer: Vec<Level>,
}

impl Trail {
    pub(super) fn path(&self) -> &str {
        if self.path.is_empty() {
            "/"
        } else {
            &self.path
        }
    }

    /// Moves to the next node of the innermost element.
    pub(super) fn step(&mut self, item: &Item<'_>) {
        let (path, level) = (&mut self.path, &mut self.innermost);
        path.truncate(level.length);
        if !write_step(path, item.kind, item.name.qualified, self.outer.is_empty()) {
            return;
        }
        let test = &path[level.length + 1..];
        let position = match level.children.get_mut(test) {
            Some(count) => count,
            None => level.children.entry(test.into()).or_default(),
        };
        *position += 1;
        // Writing to a string cannot fail.
        let _ = write!(path, "[{position}]");
    }

    /// Goes into the element at hand.
    pub(super) fn enter(&mut self) {
        let level = Level {
            length: self.path.len(),
            ..Level::default()
        };
        self.outer
            .push(std::mem::replace(&mut self.innermost, level));
    }

    pub(super) fn leave(&mut self) {
        self.innermost = self.outer.pop().unwrap_or_default();
    }
}
