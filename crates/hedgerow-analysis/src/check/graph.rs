//! Directed graphs over numbered nodes. Nothing here recurses.

use std::collections::VecDeque;
use std::mem::replace;

use rustc_hash::FxHashMap;

/// For each node, those that it leads to.
pub(super) struct Graph(pub(super) Vec<Vec<usize>>);

impl Graph {
    pub(super) fn reversed(&self) -> Self {
        let mut edges = vec![Vec::new(); self.0.len()];
        for (from, targets) in self.0.iter().enumerate() {
            targets.iter().for_each(|&to| edges[to].push(from));
        }
        Self(edges)
    }

    /// Marks all that these nodes lead to through unmarked ones, and lists it, nearest first.
    pub(super) fn spread(
        &self,
        from: impl IntoIterator<Item = usize>,
        marks: &mut [bool],
    ) -> Vec<usize> {
        let mut is_new = |node: &usize| !replace(&mut marks[*node], true);
        let mut found: Vec<_> = from.into_iter().filter(&mut is_new).collect();
        let mut done = 0;
        while let Some(&node) = found.get(done) {
            found.extend(self.0[node].iter().copied().filter(&mut is_new));
            done += 1;
        }
        found
    }

    /// The strongly connected components, each sorted, and each before those that it leads to.
    /// This is Kosaraju's algorithm.
    pub(super) fn components(&self) -> Vec<Vec<usize>> {
        let mut is_seen = vec![false; self.0.len()];
        let mut finished = Vec::new();
        let mut open = Vec::new();
        for start in (0..self.0.len()).rev() {
            if !replace(&mut is_seen[start], true) {
                open.push((start, self.0[start].iter()));
            }
            while let Some((node, targets)) = open.last_mut() {
                match targets.find(|&&to| !replace(&mut is_seen[to], true)) {
                    Some(&to) => open.push((to, self.0[to].iter())),
                    None => {
                        finished.push(*node);
                        open.pop();
                    }
                }
            }
        }
        let (reversed, mut marks) = (self.reversed(), vec![false; self.0.len()]);
        let component = |node| hedgerow_grammar::sorted(reversed.spread([node], &mut marks));
        let components = finished.into_iter().rev().map(component);
        components.filter(|it| !it.is_empty()).collect()
    }

    /// Whether one of the [`components`](Self::components) has a cycle.
    pub(super) fn is_cyclic(&self, component: &[usize]) -> bool {
        !matches!(*component, [only] if !self.0[only].contains(&only))
    }

    /// A shortest way from a node back to itself through nodes that `admits`, with both its ends.
    pub(super) fn cycle(&self, start: usize, admits: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let mut sources = FxHashMap::default();
        let mut pending = VecDeque::from([start]);
        while !sources.contains_key(&start) {
            let from = pending.pop_front()?;
            for &to in self.0[from].iter().filter(|&&to| admits(to)) {
                sources.entry(to).or_insert_with(|| {
                    pending.push_back(to);
                    from
                });
            }
        }
        let earlier = |node: &usize| Some(sources[node]).filter(|&it| it != start);
        let mut cycle: Vec<_> = std::iter::successors(Some(start), earlier).collect();
        cycle.push(start);
        cycle.reverse();
        Some(cycle)
    }

    /// The candidates that `roots` do not lead to, but for those that another of them leads to.
    pub(super) fn strays(
        &self,
        roots: impl IntoIterator<Item = usize>,
        is_candidate: impl Fn(usize) -> bool,
    ) -> Vec<usize> {
        let mut marks = vec![false; self.0.len()];
        self.spread(roots, &mut marks);
        let nodes = self.components().into_iter().flatten();
        nodes
            .filter(|&node| is_candidate(node) && !self.spread([node], &mut marks).is_empty())
            .collect()
    }
}
