//! Finds the next element of a list whose value passes a comparison, in logarithmic time.

use crate::mso::Result;

/// The places in the list of the least value in a range, of the greatest, and of an element that
/// has none.
type Summary = [Option<u32>; 3];

/// A complete binary tree of summaries, whose node `n` has the children `2n` and `2n + 1`.
pub(super) struct Extremes(Vec<Summary>);

impl Extremes {
    /// The values must be totally ordered.
    pub(super) fn new<V: PartialOrd>(values: &[Option<V>]) -> Self {
        let leaves = values.len().next_power_of_two();
        let mut tree = vec![Summary::default(); 2 * leaves];
        for (place, value) in (0..).zip(values) {
            tree[leaves + place as usize] = match value {
                Some(_) => [Some(place), Some(place), None],
                None => [None, None, Some(place)],
            };
        }
        let is_less = |one: u32, other: u32| values[one as usize] < values[other as usize];
        for node in (1..leaves).rev() {
            let both = |at: usize| {
                [2 * node, 2 * node + 1]
                    .map(|it| tree[it][at])
                    .into_iter()
                    .flatten()
            };
            tree[node] = [
                both(0).reduce(|left, right| if is_less(right, left) { right } else { left }),
                both(1).reduce(|left, right| if is_less(left, right) { right } else { left }),
                both(2).next(),
            ];
        }
        Self(tree)
    }

    /// The first place from `start` on that passes. If a value passes, so must all below it or all
    /// above it, and the elements that have none must all fare alike.
    pub(super) fn first(
        &self,
        start: usize,
        mut passes: impl FnMut(usize) -> Result<bool>,
    ) -> Result<Option<usize>> {
        let leaves = self.0.len() / 2;
        let mut node = leaves + start;
        while let Some(summary) = self.0.get(node) {
            let mut places = summary.iter().flatten();
            if !places.try_fold(false, |any, &it| Result::Ok(any || passes(it as usize)?))? {
                // On to the widest range that starts where this one ends.
                node = (node + 1) >> node.trailing_ones();
                if node == 1 {
                    break;
                }
            } else if node < leaves {
                node *= 2;
            } else {
                return Ok(Some(node - leaves));
            }
        }
        Ok(None)
    }
}
