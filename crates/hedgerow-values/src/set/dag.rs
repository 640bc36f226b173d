//! Walks over values that share their parts and may be very deep.

use rustc_hash::FxHashSet;

/// A handle on a node of a directed acyclic graph.
pub(super) trait Dag: Sized {
    /// The same for all handles on one node, and for no others.
    fn address(&self) -> usize;

    fn children(&self) -> &[Self];

    /// Whether the nodes are alike, leaving their children aside.
    fn has_label_of(&self, other: &Self) -> bool;
}

/// Structural equality, which looks at each pair of nodes once.
pub(super) fn equal<T: Dag>(a: &T, b: &T) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = Vec::new();
    let mut pair = Some((a, b));
    while let Some((a, b)) = pair {
        if a.address() != b.address() {
            if !a.has_label_of(b) || a.children().len() != b.children().len() {
                return false;
            }
            if !a.children().is_empty() && seen.insert((a.address(), b.address())) {
                pending.extend(a.children().iter().zip(b.children()));
            }
        }
        pair = pending.pop();
    }
    true
}

/// Takes one step of a recursion, on a new piece of stack if this one is nearly used up.
pub(crate) fn descend<R>(step: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(128 * 1024, 1024 * 1024, step)
}
