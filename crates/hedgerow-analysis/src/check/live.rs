//! The part of a grammar that its valid documents use.

use hedgerow_automata::Digraph;
use hedgerow_grammar::{ElementId, Grammar, Parts, Root, Term, TermId, Terms, TypeId};
use rustc_hash::FxHashSet;

use crate::model::Model;

/// The reachable, productive part. Elements that only a strict wildcard and an `xsi:type` admit are
/// left out: every XSD has those, even as roots, and they can hold anything.
pub(super) struct Live {
    /// The choice of the roots.
    pub(super) start: TermId,
    /// The [`nesting`] of the trimmed terms.
    pub(super) graph: Digraph,
    /// Each declaration, outermost first.
    pub(super) elements: Vec<ElementId>,
    /// Each type that has content of its own, with an element that can have it.
    pub(super) types: Vec<(TypeId, ElementId)>,
}

impl Live {
    pub(super) fn new(model: &mut Model, roots: &[TermId]) -> Self {
        let mut roots = roots.to_vec();
        model.trim(&mut roots);
        let start = model.rewriter.terms.choice(&roots);
        let (grammar, terms) = (&*model.grammar, &model.rewriter.terms);
        let graph = nesting(grammar, terms, |ty| model.content(ty));
        let reached = graph.spread([start.index()], &mut vec![false; graph.0.len()]);
        let declared = |node| element(grammar, terms, node);
        let elements: Vec<_> = reached.into_iter().filter_map(declared).collect();
        let (mut types, mut seen, mut lists) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for &id in &elements {
            let ty = grammar[id].ty;
            let is_new = lists.insert(grammar[ty].traits.variants);
            let variants = grammar.variants_of(ty).iter().take_while(|_| is_new);
            let all = [ty].into_iter().chain(variants.map(|it| it.1));
            let used = all.filter(|&ty| model.content(ty) != TermId::NOTHING && seen.insert(ty));
            types.extend(used.map(|ty| (ty, id)));
        }
        Self {
            start,
            graph,
            elements,
            types,
        }
    }
}

/// The declared roots, or those of them that can have one name.
pub(super) fn roots(grammar: &Grammar, root: Option<Root>) -> Vec<TermId> {
    grammar.declared_roots(root.map(|it| it.0))
}

/// The declaration that a node of a [`nesting`] is, unless it is a strict wildcard.
pub(super) fn element(grammar: &Grammar, terms: &Terms, node: usize) -> Option<ElementId> {
    match (node < terms.len()).then(|| &terms[TermId::new(node)])? {
        leaf @ &Term::Element(id) if !grammar.is_strict_wildcard(leaf) => Some(id),
        _ => None,
    }
}

/// The declarations in a term, each once.
pub(super) fn elements_in(grammar: &Grammar, terms: &Terms, term: TermId) -> Vec<ElementId> {
    let inside = terms.subterms([term], Parts::ELEMENTS);
    let declared = |id: TermId| element(grammar, terms, id.index());
    inside.filter_map(declared).collect()
}

/// Leads from each term to its operands, and from an element to the `content` of its type and of its
/// variants. A term's node is its number. Each list of variants has a node after those.
pub(super) fn nesting(
    grammar: &Grammar,
    terms: &Terms,
    content: impl Fn(TypeId) -> TermId,
) -> Digraph {
    let mut edges = vec![Vec::new(); terms.len()];
    let mut lists = rustc_hash::FxHashMap::default();
    for node in 0..terms.len() {
        let Some(id) = element(grammar, terms, node) else {
            let operands = terms.operands(TermId::new(node));
            edges[node] = operands.into_iter().map(TermId::index).collect();
            continue;
        };
        let ty = grammar[id].ty;
        let list = *lists.entry(grammar[ty].traits.variants).or_insert_with(|| {
            let variants = grammar.variants_of(ty).iter();
            edges.push(variants.map(|it| content(it.1).index()).collect());
            edges.len() - 1
        });
        edges[node] = vec![content(ty).index(), list];
    }
    Digraph(edges)
}
