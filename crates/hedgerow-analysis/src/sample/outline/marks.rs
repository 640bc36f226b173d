//! A set of small numbers that is emptied in constant time.

/// Each member has the stamp that is current.
pub(super) struct Marks {
    stamps: Vec<u64>,
    current: u64,
}

impl Marks {
    /// An empty set, for the numbers below `end`.
    pub(super) fn new(end: usize) -> Self {
        Self {
            stamps: vec![0; end],
            current: 1,
        }
    }

    pub(super) fn contains(&self, number: usize) -> bool {
        self.stamps[number] == self.current
    }

    /// Whether it is new.
    pub(super) fn insert(&mut self, number: usize) -> bool {
        std::mem::replace(&mut self.stamps[number], self.current) != self.current
    }

    pub(super) fn clear(&mut self) {
        self.current += 1;
    }
}
