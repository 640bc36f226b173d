//! A deterministic automaton that reads a tree in document order, as a question about it does.

/// One thing that can be asked of a node's letter. What it means is the caller's business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TestId(pub u32);

/// What an [`Observer`] knows between two siblings.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Gap(pub u32);

/// What it puts aside while it reads a node's children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Frame(pub u32);

/// What it has learnt from all of a node's children.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Summary(pub u32);

/// A node, as far as it has been chosen.
#[derive(Clone, Copy)]
pub struct Letter<'a> {
    /// Whether it passes a test, if that is settled.
    pub passes: &'a dyn Fn(TestId) -> Option<bool>,
    /// Whether it is sure to have no children.
    pub is_leaf: bool,
}

/// What an [`Observer`] makes of a letter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Opening {
    /// It goes on to the children, from this gap.
    Enters(Gap, Frame),
    /// That depends on these tests, which the letter leaves open.
    Asks(Vec<TestId>),
}

/// A deterministic automaton on nested words (Alur and Madhusudan, 2009), made as far as it is run.
///
/// It reads a list of siblings from the left. Letters are known only by the tests that they pass,
/// and it says which tests it needs, so an infinite alphabet is cut no finer than each state asks.
pub trait Observer {
    /// The gap before the root.
    fn start(&mut self) -> Gap;

    /// Reads the letter of the node after a gap.
    fn open(&mut self, gap: Gap, letter: Letter<'_>) -> Opening;

    /// Finds no more siblings after a gap.
    fn end(&mut self, gap: Gap) -> Summary;

    /// The gap after a node whose children have been read.
    fn close(&mut self, frame: Frame, children: Summary) -> Gap;

    /// Whether it accepts a tree, given the summary of the list that holds the root alone.
    fn accepts(&self, summary: Summary) -> bool;

    /// Whether it is sure that nothing after a gap can change the summary of that list.
    fn is_settled(&self, gap: Gap) -> bool;

    /// Whether it has run out of steps. Its answers then mean nothing.
    fn is_spent(&self) -> bool;
}
