//! Which elements are the roots of the documents.

use std::cmp::Reverse;
use std::sync::Arc;

use hedgerow_grammar::{Dialect, ExpandedName, Grammar, Symbol, Term, TermId, sorted};
use rustc_hash::FxHashSet;

use super::graph::{Graph, Part, Vertex};
use super::shape::Shape;
use crate::model::Model;
use crate::witness::split;

/// For how many of the likeliest roots the declarations within reach are counted exactly.
const COUNTED: usize = 32;

/// The element leaves that the schema allows as the root, or that have the name asked for.
pub(super) fn candidates(model: &mut Model, name: Option<Symbol>) -> Vec<TermId> {
    let grammar = Arc::clone(&model.grammar);
    let mut leaves = grammar.terms.alternatives(&grammar.start).to_vec();
    leaves.retain(|&leaf| {
        let leaf = &grammar.terms[leaf];
        !grammar.is_strict_wildcard(leaf) && name.is_none_or(|it| grammar.is_named(leaf, it))
    });
    match name {
        Some(name) if leaves.is_empty() => {
            let elements = grammar.elements_named(name).map(Term::Element);
            elements.map(|it| model.rewriter.terms.intern(it)).collect()
        }
        _ => leaves,
    }
}

/// Of the global elements of an XSD or a DTD, those that its author will have meant as roots, the
/// likeliest first: they are in no other element, unless they contain that one too.
///
/// Those of other vocabularies than the first one's are just left over from an import.
pub(super) fn intended(model: &mut Model, globals: &[TermId], file: &str) -> Vec<TermId> {
    let graph = Graph::new(model, globals, None);
    let (grammar, shape) = (&*graph.grammar, Shape::new(&graph));
    // An element that is in no other has no vertex but that of a root.
    let vertex = |leaf| {
        graph
            .find(Part::Term(leaf))
            .or_else(|| graph.find(Part::Root(leaf)))
    };
    let mut is_inside = vec![false; graph.len()];
    let mut pending: Vec<_> = globals.iter().filter_map(|&leaf| vertex(leaf)).collect();
    let mut is_seen = vec![false; graph.len()];
    while let Some(source) = pending.pop() {
        if !std::mem::replace(&mut is_seen[source.0], true) {
            for next in graph.successors(source) {
                is_inside[shape.component(next)] |=
                    shape.component(next) != shape.component(source);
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
    let mut roots: Vec<_> = (globals.iter())
        .filter_map(|&leaf| Some((leaf, vertex(leaf)?)))
        .filter(|&(_, vertex)| !is_inside[shape.component(vertex)])
        .collect();
    // Of elements that all contain each other, one is enough: that which the file is named after.
    roots.sort_by_cached_key(|&(leaf, _)| {
        let name = name(grammar, leaf).map(|it| it.local.to_lowercase());
        Reverse(
            name.filter(|it| it.len() > 1 && stem.contains(it))
                .map(|it| it.len()),
        )
    });
    let mut components = FxHashSet::default();
    roots.retain(|&(_, vertex)| components.insert(shape.component(vertex)));

    let is_in_file = |leaf| {
        let declaration = grammar.declaration(&grammar.terms[leaf]);
        grammar.dialect() == Dialect::Dtd
            || declaration.is_some_and(|(_, span)| **span.source().origin().name() == *file)
    };
    roots.sort_by_key(|&(leaf, vertex)| Reverse((is_in_file(leaf), shape.heft(vertex))));
    let counted = roots.len().min(COUNTED);
    roots[..counted]
        .sort_by_cached_key(|&(leaf, it)| Reverse((is_in_file(leaf), reach(&graph, it))));
    let vocabulary = |leaf| name(grammar, leaf).map(|it| (&*it.namespace, split(&it.local).0));
    let home = roots.first().and_then(|&(leaf, _)| vocabulary(leaf));
    let roots = roots.into_iter().map(|(leaf, _)| leaf);
    roots.filter(|&leaf| vocabulary(leaf) == home).collect()
}

/// The names of these leaves, each once.
pub(super) fn names<'g>(grammar: &'g Grammar, leaves: &[TermId]) -> Vec<&'g ExpandedName> {
    sorted(grammar.listed_names(leaves.iter().map(|&it| &grammar.terms[it])))
}

pub(super) fn name(grammar: &Grammar, leaf: TermId) -> Option<&ExpandedName> {
    grammar.listed_names([&grammar.terms[leaf]]).next()
}

/// How many goals a vertex reaches.
fn reach(graph: &Graph, from: Vertex) -> usize {
    let (mut is_seen, mut pending, mut goals) = (vec![false; graph.len()], vec![from], 0);
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut is_seen[vertex.0], true) {
            goals += usize::from(graph.is_goal(vertex));
            pending.extend(graph.successors(vertex));
        }
    }
    goals
}
