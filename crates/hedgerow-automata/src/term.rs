//! A tree with its labels, for an automaton to run on.

use std::iter::successors;

use foldhash::fast::RandomState;
use indexmap::IndexSet;

use crate::{Direction, Tree};

/// An ordered tree. Each node has a label, and may have attributes: values with names.
///
/// Its nodes are numbered in document order, from 0.
#[derive(Debug, Default)]
pub struct Term {
    shape: Tree,
    names: IndexSet<Box<str>, RandomState>,
    labels: Vec<u32>,
    /// Each with its node and its name, in the order of the nodes.
    attributes: Vec<(u32, u32, Box<str>)>,
}

impl Term {
    /// Adds the next node in document order, and returns its number. The root has no parent.
    pub fn push(&mut self, parent: Option<u32>, label: &str) -> u32 {
        let label = self.intern(label);
        self.labels.push(label);
        self.shape.push(|node| Some(node) == parent)
    }

    /// Gives an attribute to the node that was added last.
    pub fn attach(&mut self, name: &str, value: &str) {
        let name = self.intern(name);
        self.attributes.push((self.size() - 1, name, value.into()));
    }

    fn intern(&mut self, name: &str) -> u32 {
        let known = self.names.get_index_of(name);
        known.unwrap_or_else(|| self.names.insert_full(name.into()).0) as u32
    }

    /// The number of its nodes.
    pub fn size(&self) -> u32 {
        self.labels.len() as u32
    }

    /// How its nodes are joined.
    pub fn shape(&self) -> &Tree {
        &self.shape
    }

    /// A node's label.
    pub fn label(&self, node: u32) -> &str {
        &self.names[self.labels[node as usize] as usize]
    }

    /// A node's parent.
    pub fn parent(&self, node: u32) -> Option<u32> {
        self.shape.neighbour(node, Direction::Parent)
    }

    /// A node's children.
    pub fn children(&self, node: u32) -> impl Iterator<Item = u32> + Clone {
        let first = self.shape.neighbour(node, Direction::First);
        successors(first, |&it| self.shape.neighbour(it, Direction::Next))
    }

    /// The name and the value of each attribute of a node.
    pub fn attributes(&self, node: u32) -> impl Iterator<Item = (&str, &str)> {
        let start = self.attributes.partition_point(|it| it.0 < node);
        let own = self.attributes[start..].iter();
        own.take_while(move |it| it.0 == node)
            .map(|(_, name, value)| (&*self.names[*name as usize], &**value))
    }

    /// The value of one of them.
    pub fn attribute(&self, node: u32, name: &str) -> Option<&str> {
        self.attributes(node).find(|it| it.0 == name).map(|it| it.1)
    }

    /// Each node twice, as tags come: with true before its children, and with false after them.
    pub fn tour(&self) -> impl Iterator<Item = (u32, bool)> {
        let root = (self.size() > 0).then_some((0, true));
        successors(root, |&(node, is_opening)| {
            let towards = |direction| self.shape.neighbour(node, direction).map(|it| (it, true));
            match is_opening {
                true => towards(Direction::First).or(Some((node, false))),
                false => towards(Direction::Next).or(self.parent(node).map(|it| (it, false))),
            }
        })
    }
}
