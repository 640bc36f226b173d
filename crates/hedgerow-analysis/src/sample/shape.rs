//! The recursion in a graph, how much lies below each vertex, and where its IDs are. Detours are left
//! out of the first two.

use hedgerow_automata::Digraph;
use hedgerow_grammar::sorted;
use hedgerow_values::Role;

use super::graph::{Gate, Graph, Part, Vertex};
use crate::witness::Roles;

pub(super) struct Shape {
    /// By vertex, its strongly connected component. Edges never lead to a lower number.
    components: Vec<usize>,
    /// By component.
    hefts: Vec<u64>,
    /// By vertex.
    forks: Vec<bool>,
    /// The goals that are attributes of type ID, sorted.
    pub(super) ids: Vec<Vertex>,
}

impl Shape {
    pub(super) fn new(graph: &Graph) -> Self {
        let targets = |vertex| graph.successors(vertex).map(|it| it.0).collect();
        let digraph = Digraph(graph.vertices().map(targets).collect());
        let members = digraph.components();
        let components = digraph.numbered(&members).of;
        let mut hefts = vec![0; members.len()];
        for (component, members) in members.iter().enumerate().rev() {
            let below = members.iter().flat_map(|&it| graph.successors(Vertex(it)));
            let below = sorted(below.map(|it| components[it.0])).into_iter();
            let own = u64::from(graph.is_goal(Vertex(members[0])));
            hefts[component] = below.map(|it| hefts[it]).fold(own, u64::saturating_add);
        }
        let is_fork = |vertex| {
            let edges = graph.edges(vertex).iter();
            let mut fruitful = edges.filter(|edge| hefts[components[edge.to.0]] > 0);
            graph.gate(vertex) == Gate::One && fruitful.nth(1).is_some()
        };
        let grammar = &*graph.grammar;
        let is_id = |&goal: &Vertex| match graph.part(goal) {
            Part::Goal(leaf, _) => {
                let values = grammar.values_of(&grammar.terms[leaf]);
                values.is_some_and(|it| Roles::of(&grammar[it]).must(Role::Id))
            }
            _ => false,
        };
        Self {
            ids: graph.vertices().filter(is_id).collect(),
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
