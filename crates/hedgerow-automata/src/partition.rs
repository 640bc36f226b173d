//! The coarsest partition in which the members of each block look alike.
//!
//! This is Moore's refinement with Hopcroft's rule (1971): when a block splits, its largest part
//! keeps its number, and only what depends on the other parts is looked at again. So a node changes
//! its number at most `log n` times.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::{Components, Digraph, Spent, Steps};

impl Digraph {
    /// Splits the nodes until those of a block have the same `traits`, which is a set.
    ///
    /// `traits` is told the block of each node. It must mention the blocks of exactly those nodes
    /// that lead to the one it is asked about. Blocks are numbered in the order of their members.
    pub fn refine<T: Ord + std::hash::Hash>(
        &self,
        steps: &mut Steps,
        traits: impl Fn(usize, &[usize]) -> Vec<T>,
    ) -> Result<Components, Spent> {
        let mut of = vec![0; self.0.len()];
        let mut pending: Vec<_> = (0..of.len()).collect();
        // A list keeps those that have left its block until it is next read.
        let (mut members, mut sizes) = (vec![pending.clone()], vec![of.len()]);
        while !pending.is_empty() {
            let mut splits = IndexMap::<_, IndexMap<_, Vec<_>, FxBuildHasher>>::new();
            for &node in &pending {
                let mut traits = traits(node, &of);
                steps.spend(1 + traits.len())?;
                traits.sort_unstable();
                traits.dedup();
                let parts = splits.entry(of[node]).or_default();
                parts.entry(traits).or_default().push(node);
            }
            let mut touched = Vec::new();
            for (block, parts) in splits {
                let mut parts: Vec<_> = parts.into_values().collect();
                parts.sort_by_key(Vec::len);
                let calm = sizes[block] - parts.iter().map(Vec::len).sum::<usize>();
                if let Some(largest) = parts.pop_if(|it| it.len() > calm) {
                    let mut rest = std::mem::replace(&mut members[block], largest);
                    rest.retain(|it| of[*it] == block && pending.binary_search(it).is_err());
                    parts.extend(Some(rest).filter(|it| !it.is_empty()));
                }
                for part in parts {
                    for &node in &part {
                        of[node] = members.len();
                        touched.extend(&self.0[node]);
                    }
                    sizes[block] -= part.len();
                    sizes.push(part.len());
                    members.push(part);
                }
            }
            touched.sort_unstable();
            touched.dedup();
            pending = touched;
        }
        let (mut numbers, mut count) = (vec![None; members.len()], 0);
        for block in &mut of {
            *block = *numbers[*block].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
        Ok(Components { of, count })
    }
}
