//! The recursion in a graph, and how much lies below each vertex. Detours are left out of both.

use hedgerow_grammar::sorted;

use super::graph::{Gate, Graph, Usage, Vertex};

pub(super) struct Shape {
    /// By vertex, its strongly connected component. Edges never lead to a lower number.
    components: Vec<usize>,
    /// By component.
    hefts: Vec<u64>,
    /// By vertex.
    forks: Vec<bool>,
}

impl Shape {
    /// Finds the components in two passes, as Kosaraju does.
    pub(super) fn new(graph: &Graph) -> Self {
        let mut components = vec![usize::MAX; graph.len()];
        let mut members = Vec::<Vec<Vertex>>::new();
        for leader in postorder(graph).into_iter().rev() {
            let (mut pending, mut found) = (vec![leader], Vec::new());
            while let Some(vertex) = pending.pop() {
                if components[vertex.0] == usize::MAX {
                    components[vertex.0] = members.len();
                    found.push(vertex);
                    let sources = graph.sources(vertex).iter();
                    pending.extend(sources.filter_map(|&(source, edge)| {
                        (graph.edges(source)[edge].usage < Usage::Detour).then_some(source)
                    }));
                }
            }
            members.extend((!found.is_empty()).then_some(found));
        }
        let mut hefts = vec![0; members.len()];
        for (component, members) in members.iter().enumerate().rev() {
            let below = members.iter().flat_map(|&it| graph.successors(it));
            let below = sorted(below.map(|it| components[it.0])).into_iter();
            let own = u64::from(graph.is_goal(members[0]));
            hefts[component] = below.map(|it| hefts[it]).fold(own, u64::saturating_add);
        }
        let is_fork = |vertex| {
            let edges = graph.edges(vertex).iter();
            let mut fruitful = edges.filter(|edge| hefts[components[edge.to.0]] > 0);
            graph.gate(vertex) == Gate::One && fruitful.nth(1).is_some()
        };
        Self {
            forks: graph.vertices().map(is_fork).collect(),
            components,
            hefts,
        }
    }

    /// A number that the vertices which reach each other share.
    pub(super) fn component(&self, vertex: Vertex) -> usize {
        self.components[vertex.0]
    }

    /// Whether the target of an edge leads back to its source.
    pub(super) fn recurs(&self, source: Vertex, target: Vertex) -> bool {
        self.component(source) == self.component(target)
    }

    /// The goals that a vertex reaches, where one may count once for each way to it.
    pub(super) fn heft(&self, vertex: Vertex) -> u64 {
        self.hefts[self.component(vertex)]
    }

    /// Whether taking one of its edges forgoes the goals of another.
    pub(super) fn is_fork(&self, vertex: Vertex) -> bool {
        self.forks[vertex.0]
    }
}

fn postorder(graph: &Graph) -> Vec<Vertex> {
    let mut order = Vec::with_capacity(graph.len());
    let mut is_seen = vec![false; graph.len()];
    let mut pending: Vec<_> = graph.vertices().map(|it| (it, false)).collect();
    while let Some((vertex, is_done)) = pending.pop() {
        if is_done {
            order.push(vertex);
        } else if !std::mem::replace(&mut is_seen[vertex.0], true) {
            pending.push((vertex, true));
            pending.extend(graph.successors(vertex).map(|it| (it, false)));
        }
    }
    order
}
