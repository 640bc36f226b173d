//! Directed graphs over numbered nodes. Nothing here recurses.

use std::collections::VecDeque;
use std::mem::replace;

use rustc_hash::FxHashMap;

/// For each node, those that it leads to.
#[derive(Debug)]
pub struct Digraph(pub Vec<Vec<usize>>);

/// A partition of the nodes.
#[derive(Debug)]
pub struct Components {
    /// The number of each node's component.
    pub of: Vec<usize>,
    /// How many there are.
    pub count: usize,
}

impl Digraph {
    /// The graph with so many nodes and these edges.
    pub fn new(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut graph = Self(vec![Vec::new(); nodes]);
        edges
            .into_iter()
            .for_each(|(from, to)| graph.0[from].push(to));
        graph
    }

    fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        let nodes = self.0.iter().enumerate();
        nodes.flat_map(|(from, targets)| targets.iter().map(move |&to| (from, to)))
    }

    /// The same with each edge turned round.
    pub fn reversed(&self) -> Self {
        Self::new(self.0.len(), self.edges().map(|(from, to)| (to, from)))
    }

    /// Marks all that these nodes lead to through unmarked ones, and lists it, nearest first.
    pub fn spread(&self, from: impl IntoIterator<Item = usize>, marks: &mut [bool]) -> Vec<usize> {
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
    pub fn components(&self) -> Vec<Vec<usize>> {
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
        self.reversed().flood(finished.into_iter().rev())
    }

    /// The [`components`](Self::components) by number, so that no edge leads to a lower one. Where
    /// edges leave a choice, lower nodes tend to come first.
    pub fn strong_components(&self) -> Components {
        self.numbered(&self.components())
    }

    /// The components when edges are followed both ways, in the order of their lowest nodes.
    pub fn weak_components(&self) -> Components {
        let both_ways = self.edges().flat_map(|(from, to)| [(from, to), (to, from)]);
        self.numbered(&Self::new(self.0.len(), both_ways).flood(0..self.0.len()))
    }

    /// Makes a component of all that each root in turn leads to, and no earlier one does.
    fn flood(&self, roots: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut marks = vec![false; self.0.len()];
        let components = roots.map(|root| self.spread([root], &mut marks));
        let mut components: Vec<_> = components.filter(|it| !it.is_empty()).collect();
        components.iter_mut().for_each(|it| it.sort_unstable());
        components
    }

    /// These components, which have each node once, by number.
    pub fn numbered(&self, components: &[Vec<usize>]) -> Components {
        let mut of = vec![0; self.0.len()];
        for (number, members) in components.iter().enumerate() {
            members.iter().for_each(|&node| of[node] = number);
        }
        let count = components.len();
        Components { of, count }
    }

    /// Whether one of the [`components`](Self::components) has a cycle.
    pub fn is_cyclic(&self, component: &[usize]) -> bool {
        !matches!(*component, [only] if !self.0[only].contains(&only))
    }

    /// A shortest way from a node back to itself through nodes that `admits`, with both its ends.
    pub fn cycle(&self, start: usize, admits: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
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
    pub fn strays(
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
