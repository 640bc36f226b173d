//! Which elements are the roots of the documents.

use std::cmp::Reverse;
use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, Grammar, TermId, sorted};

use super::graph::{Graph, Part, Vertex};
use super::scope::allows_any_global;
use super::shape::Shape;
use crate::model::Model;
use crate::witness::split;

/// For how many of the likeliest roots the declarations within reach are counted exactly.
const COUNTED: usize = 32;

/// So many roots, if a schema lists them itself, are all taken to be meant.
const FEW: usize = 6;

/// The names of the roots that show a schema best, and how many other names a root may have.
pub(crate) fn likely_roots(
    grammar: &Arc<Grammar>,
    file: &str,
    steps: u64,
) -> (Vec<ExpandedName>, usize) {
    let mut model = Model::new(Arc::clone(grammar), grammar.types.len(), &[], steps);
    let mut roots = model.declared_roots(None);
    roots.retain(|&leaf| model.has_match(leaf));
    let all = names(grammar, &roots).len();
    if all > FEW || allows_any_global(grammar) {
        [roots, _] = intended(&mut model, &roots, file);
    }
    let names = roots.iter().filter_map(|&leaf| name(grammar, leaf));
    let names: indexmap::IndexSet<_> = names.cloned().collect();
    let others = all - names.len();
    (names.into_iter().collect(), others)
}

/// The global elements of an XSD or a DTD that its author will have meant as roots, the likeliest
/// first, and others that might be taken for roots but are left over from some module.
///
/// A second root must be in the vocabulary of the first, and either reach nearly as much or add a
/// fair share to it.
pub(super) fn intended(model: &mut Model, globals: &[TermId], file: &str) -> [Vec<TermId>; 2] {
    let graph = Graph::new(model, globals, None);
    let (grammar, shape) = (&*graph.grammar, Shape::new(&graph));
    let mut outermost = outermost(&graph, &shape, globals, file);
    let nearness = |leaf| {
        let namespace = name(grammar, leaf).map(|it| &*it.namespace);
        let declaration = grammar.declaration(&grammar.terms[leaf]);
        grammar.target_namespace.as_deref().map(|target| {
            let is_in_file = declaration.is_some_and(|it| **it.1.source().origin().name() == *file);
            (namespace == Some(target), is_in_file)
        })
    };
    let unseen = || vec![false; graph.len()];
    outermost.sort_by_key(|&(leaf, vertex)| Reverse((nearness(leaf), shape.heft(vertex))));
    let count = |(rank, (leaf, vertex))| {
        let reach = (rank < COUNTED).then(|| reach(&graph, vertex, &mut unseen()));
        (leaf, vertex, reach.unwrap_or(0))
    };
    let mut ranked: Vec<_> = outermost.into_iter().enumerate().map(count).collect();
    ranked.sort_by_key(|&(leaf, _, reach)| (Reverse((nearness(leaf), reach)), leaf));
    let Some(&(first, _, most)) = ranked.first() else {
        return [globals.to_vec(), Vec::new()];
    };
    let vocabulary = |leaf| name(grammar, leaf).map(|it| (&*it.namespace, split(&it.local).0));
    ranked.retain(|&(leaf, ..)| vocabulary(leaf) == vocabulary(first));
    let (mut is_seen, mut roots, mut leftovers) = (unseen(), Vec::new(), Vec::new());
    for (leaf, vertex, own) in ranked {
        let added = reach(&graph, vertex, &mut is_seen);
        match 100 * own >= 95 * most || 100 * added >= most {
            true => roots.push(leaf),
            false => leftovers.push(leaf),
        }
    }
    [roots, leftovers]
}

/// The globals that are in no other element, unless they contain that one too. Of those that all
/// contain each other, one is enough: that which the file is named after, or else the first.
fn outermost(
    graph: &Graph,
    shape: &Shape,
    globals: &[TermId],
    file: &str,
) -> Vec<(TermId, Vertex)> {
    let vertex = |leaf| {
        graph
            .find(Part::Term(leaf))
            .or_else(|| graph.find(Part::Root(leaf)))
    };
    let mut globals: Vec<_> = globals
        .iter()
        .filter_map(|&it| Some((it, vertex(it)?)))
        .collect();
    let (mut is_inside, mut is_seen) = (vec![false; graph.len()], vec![false; graph.len()]);
    let mut pending: Vec<_> = globals.iter().map(|&(_, vertex)| vertex).collect();
    while let Some(source) = pending.pop() {
        if !std::mem::replace(&mut is_seen[source.0], true) {
            for next in graph.successors(source) {
                is_inside[shape.component(next)] |= !shape.recurs(source, next);
                pending.push(next);
            }
        }
    }
    let stem = file
        .rsplit(['/', '\\'])
        .next()
        .unwrap_or(file)
        .to_lowercase();
    let stem = stem.rsplit_once('.').map_or(&*stem, |(stem, _)| stem);
    globals.sort_by_cached_key(|&(leaf, _)| {
        let name = name(&graph.grammar, leaf).map(|it| it.local.to_lowercase());
        Reverse(
            name.filter(|it| it.len() > 1 && stem.contains(it))
                .map(|it| it.len()),
        )
    });
    globals.retain(|&(_, it)| !std::mem::replace(&mut is_inside[shape.component(it)], true));
    globals
}

/// The names of these leaves, each once.
pub(super) fn names<'g>(grammar: &'g Grammar, leaves: &[TermId]) -> Vec<&'g ExpandedName> {
    sorted(grammar.listed_names(leaves.iter().map(|&it| &grammar.terms[it])))
}

pub(super) fn name(grammar: &Grammar, leaf: TermId) -> Option<&ExpandedName> {
    grammar.listed_names([&grammar.terms[leaf]]).next()
}

/// How many goals a vertex reaches that have not been seen.
fn reach(graph: &Graph, from: Vertex, is_seen: &mut [bool]) -> usize {
    let (mut pending, mut goals) = (vec![from], 0);
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut is_seen[vertex.0], true) {
            goals += usize::from(graph.is_goal(vertex));
            pending.extend(graph.successors(vertex));
        }
    }
    goals
}
