//! What the notations that see only elements have in common.
//!
//! For them a document is the tree of its elements: text, comments and instructions are not nodes,
//! so they are no one's children or siblings. Each query becomes a [`Property`].

pub(crate) mod cursor;

use std::ops::Range;

use hedgerow_automata::{Formula, Formulas, TestId, Tree};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::document::{Document, Kind, NodeId};

/// The name of an element or an attribute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    /// Empty for no namespace.
    pub namespace: String,
    /// The part after any colon.
    pub local: String,
}

/// Something that is true of an element whatever its neighbours are.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// It has this name.
    Name(Name),
    /// It has this attribute, with this value if one is given.
    Attribute(Name, Option<String>),
    /// The query is evaluated at it. Unless the caller picks another, that is the root element.
    Context,
}

/// A set of elements, as a formula over the tree of elements.
#[derive(Clone, Debug)]
pub struct Property {
    /// Their directions lead from element to element. The root element has no parent.
    pub formulas: Formulas,
    /// What each [`TestId`] means.
    pub tests: IndexSet<Test, FxBuildHasher>,
    /// Holds at the elements that are selected.
    pub goal: Formula,
    /// Each name that is in no namespace, and where the query has it.
    pub bare_names: Vec<(String, Range<usize>)>,
}

impl Default for Property {
    /// A property that no element has.
    fn default() -> Self {
        Self {
            formulas: Formulas::default(),
            tests: IndexSet::default(),
            goal: Formula::FALSE,
            bare_names: Vec::new(),
        }
    }
}

impl Property {
    /// The number of a test that is written at `span`.
    pub(crate) fn intern(&mut self, test: &Test, span: &Range<usize>) -> TestId {
        let (index, is_new) = self.tests.insert_full(test.clone());
        if let Test::Name(name) | Test::Attribute(name, _) = test
            && is_new
            && name.namespace.is_empty()
        {
            self.bare_names.push((name.local.clone(), span.clone()));
        }
        TestId(index as u32)
    }

    /// The elements that have it, in document order.
    pub fn select(&self, document: &Document) -> Vec<NodeId> {
        self.select_at(document, NodeId::ROOT)
    }

    /// The same, with the nearest element at or above `node` as the context, or else the root.
    pub fn select_at(&self, document: &Document, node: NodeId) -> Vec<NodeId> {
        let outline = Outline::new(document);
        let passing = |test: TestId| outline.passing(&self.tests[test.0 as usize], node);
        let selected = outline.tree.select(&self.formulas, self.goal, passing);
        selected.into_iter().map(|it| outline.node(it)).collect()
    }
}

/// The elements of a document.
struct Outline<'a> {
    document: &'a Document,
    tree: Tree,
    /// The index of each in the document.
    indices: Vec<u32>,
}

impl<'a> Outline<'a> {
    fn new(document: &'a Document) -> Self {
        let (mut tree, mut indices) = (Tree::default(), Vec::new());
        for (index, label) in (0..).zip(document.labels()) {
            if label.kind() == Kind::Element {
                let parent = document.parent(NodeId::at(index)).map(NodeId::index);
                tree.push(|open| Some(indices[open as usize]) == parent);
                indices.push(index);
            }
        }
        Self {
            document,
            tree,
            indices,
        }
    }

    fn node(&self, element: u32) -> NodeId {
        NodeId::at(self.indices[element as usize])
    }

    fn passing(&self, test: &Test, context: NodeId) -> Vec<u32> {
        let (document, elements) = (self.document, 0..self.indices.len() as u32);
        let is_named = |name: &Name| {
            let names = document.names();
            let symbols: Vec<_> = names
                .map(|it| it.local == name.local && it.namespace == name.namespace)
                .collect();
            move |node| symbols[document.label(node).symbol() as usize]
        };
        match test {
            Test::Name(name) => {
                let is_named = is_named(name);
                elements.filter(|&it| is_named(self.node(it))).collect()
            }
            Test::Attribute(name, value) => {
                let is_named = is_named(name);
                let has_value = |node| {
                    value
                        .as_ref()
                        .is_none_or(|it| it == document.string_value(node))
                };
                let fits = |attribute| is_named(attribute) && has_value(attribute);
                elements
                    .filter(|&it| document.attributes(self.node(it)).any(fits))
                    .collect()
            }
            Test::Context => {
                let mut upwards = std::iter::successors(Some(context), |&it| document.parent(it));
                let element = upwards.find_map(|it| self.indices.binary_search(&it.index()).ok());
                vec![element.unwrap_or(0) as u32]
            }
        }
    }
}
