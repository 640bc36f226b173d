//! Functions from letters to numbers, as reduced, ordered decision diagrams with many leaves.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::TestId;

/// A leaf, or a node of some [`Diagrams`]. Equal functions are equal diagrams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Diagram(u32);

/// What a diagram does first.
pub(super) enum Top {
    Leaf(u32),
    /// A node, by its place in the store.
    Node(usize),
}

impl Diagram {
    #[inline]
    pub(super) fn leaf(value: u32) -> Self {
        Self(value << 1 | 1)
    }

    #[inline]
    pub(super) fn top(self) -> Top {
        match self.0 & 1 {
            1 => Top::Leaf(self.0 >> 1),
            _ => Top::Node(self.0 as usize >> 1),
        }
    }
}

/// A test, and the diagrams for when it fails and when it passes. Lower tests come first.
pub(super) type Node = (TestId, [Diagram; 2]);

/// A store of nodes, each after those below it.
#[derive(Clone, Debug, Default)]
pub(super) struct Diagrams(IndexSet<Node, FxBuildHasher>);

impl Diagrams {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> Node {
        self.0[index]
    }

    #[inline]
    pub(super) fn node(&mut self, test: TestId, branches: [Diagram; 2]) -> Diagram {
        if branches[0] == branches[1] {
            return branches[0];
        }
        Diagram((self.0.insert_full((test, branches)).0 as u32) << 1)
    }

    /// The test that a diagram starts with. For a leaf, it is one that follows all others.
    #[inline]
    pub(super) fn first_test(&self, diagram: Diagram) -> TestId {
        match diagram.top() {
            Top::Leaf(_) => TestId(u32::MAX),
            Top::Node(index) => self.0[index].0,
        }
    }

    /// What a diagram comes to for each outcome of a test that is not after its first.
    #[inline]
    pub(super) fn split(&self, diagram: Diagram, test: TestId) -> [Diagram; 2] {
        match diagram.top() {
            Top::Node(index) if self.0[index].0 == test => self.0[index].1,
            _ => [diagram; 2],
        }
    }

    /// The value for a letter, or the first test on the way that the letter leaves open.
    pub(super) fn follow(
        &self,
        mut diagram: Diagram,
        passes: impl Fn(TestId) -> Option<bool>,
    ) -> Result<u32, TestId> {
        loop {
            match diagram.top() {
                Top::Leaf(value) => return Ok(value),
                Top::Node(index) => {
                    let (test, branches) = self.0[index];
                    diagram = branches[usize::from(passes(test).ok_or(test)?)];
                }
            }
        }
    }

    /// A store with other leaves, and the function that gives each diagram's counterpart there.
    pub(super) fn relabel<F: Fn(u32) -> u32>(
        &self,
        label: F,
    ) -> (Self, impl Fn(Diagram) -> Diagram + use<F>) {
        let image_of = move |images: &[Diagram], diagram: Diagram| match diagram.top() {
            Top::Leaf(value) => Diagram::leaf(label(value)),
            Top::Node(index) => images[index],
        };
        let (mut store, mut images) = (Self::default(), Vec::with_capacity(self.len()));
        for &(test, branches) in &self.0 {
            images.push(store.node(test, branches.map(|it| image_of(&images, it))));
        }
        (store, move |diagram| image_of(&images, diagram))
    }
}
