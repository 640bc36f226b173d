//! The names that a schema declares, and which of its namespaces another schema has moved.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use hedgerow_grammar::{ExpandedName, Grammar, NameSet, Parts, Term, TermId, TypeId};
use hedgerow_xml::{XML_NAMESPACE, XSI_NAMESPACE};
use rustc_hash::FxHashSet;

/// The names in one namespace.
#[derive(Default)]
struct Locals<'g> {
    /// Of elements, and of attributes that have a namespace.
    declared: BTreeSet<&'g str>,
    types: BTreeSet<&'g str>,
    roots: BTreeSet<&'g str>,
    /// Whether a document can have one of those that are declared.
    is_used: bool,
}

/// The names that a schema spells out, by namespace.
pub(super) struct Vocabulary<'g> {
    namespaces: BTreeMap<&'g str, Locals<'g>>,
}

impl<'g> Vocabulary<'g> {
    pub(super) fn new(grammar: &'g Grammar, root: Option<&'g ExpandedName>) -> Self {
        let mut namespaces = BTreeMap::<_, Locals<'_>>::new();
        let elements = grammar.elements.iter().flat_map(|it| it.names.listed());
        let attributes = grammar.attributes.iter().flat_map(|it| it.names.listed());
        for name in elements.chain(attributes.filter(|it| !it.namespace.is_empty())) {
            namespaces
                .entry(&*name.namespace)
                .or_default()
                .declared
                .insert(&name.local);
        }
        for name in grammar.types.iter().filter_map(|ty| ty.name()) {
            namespaces
                .entry(&*name.namespace)
                .or_default()
                .types
                .insert(&name.local);
        }
        let starts = grammar.terms.alternatives(&grammar.start).iter();
        let mut leaves: Vec<_> = starts.map(|&id| grammar.terms[id].clone()).collect();
        let mut roots: Vec<_> = grammar.listed_names(&leaves).cloned().collect();
        if let Some(root) = root {
            leaves = grammar
                .elements_named(grammar.alphabet.symbol_of(root))
                .map(Term::Element)
                .collect();
            roots = vec![root.clone()];
        }
        for name in roots {
            if let Some(locals) = namespaces.get_mut(&*name.namespace) {
                locals.roots.extend(locals.declared.get(&*name.local));
            }
        }
        for name in grammar.listed_names(&reachable(grammar, leaves)) {
            if let Some(locals) = namespaces.get_mut(&*name.namespace) {
                locals.is_used = true;
            }
        }
        Self { namespaces }
    }

    /// The namespace that has most of the roots.
    pub(super) fn home(&self) -> Arc<str> {
        let most = self
            .namespaces
            .iter()
            .min_by_key(|(_, it)| Reverse(it.roots.len()));
        most.map_or("", |(namespace, _)| namespace).into()
    }

    /// Whether an element, a type or a qualified attribute has this name.
    pub(super) fn has(&self, namespace: &str, local: &str) -> bool {
        let locals = self.namespaces.get(namespace);
        locals.is_some_and(|it| it.declared.contains(local) || it.types.contains(local))
    }

    /// Whether any has this namespace.
    pub(super) fn mentions(&self, namespace: &str) -> bool {
        self.namespaces.contains_key(namespace)
    }

    fn declares_in(&self, namespace: &str) -> bool {
        self.namespaces
            .get(namespace)
            .is_some_and(|it| !it.declared.is_empty())
    }

    /// Pairs namespaces that only this schema has with those that only `rival` has, the most alike
    /// first. Those in `settled` are left alone.
    pub(super) fn moves_to(
        &self,
        rival: &Self,
        settled: &[(String, String)],
    ) -> Vec<(String, String)> {
        let mut candidates = Vec::new();
        for (from, ours) in self.beyond(rival).filter(|(_, it)| it.is_used) {
            for (to, theirs) in rival.beyond(self).filter(|&(to, _)| to != from) {
                let shared = ours.declared.intersection(&theirs.declared).count();
                let sizes = [ours.declared.len(), theirs.declared.len()];
                let likeness = 200 * shared / (sizes[0] + sizes[1]);
                let kept = |root| {
                    rival
                        .namespaces
                        .get(from)
                        .is_some_and(|it| it.roots.contains(root))
                };
                let roots = ours
                    .roots
                    .intersection(&theirs.roots)
                    .filter(|&root| !kept(root));
                let have_roots_moved = 2 * roots.count() > ours.roots.len();
                // Local elements are in no namespace whatever the target is, so only roots tell.
                let is_move = (have_roots_moved && 2 * shared >= sizes[0].min(sizes[1]))
                    || (likeness > 50 && !from.is_empty() && !to.is_empty());
                if is_move {
                    let stem = from
                        .bytes()
                        .zip(to.bytes())
                        .take_while(|(a, b)| a == b)
                        .count();
                    candidates.push((Reverse((have_roots_moved, likeness, stem)), from, to));
                }
            }
        }
        candidates.sort_unstable();
        let mut moves = Vec::<(String, String)>::new();
        for (_, from, to) in candidates {
            if !settled
                .iter()
                .chain(&moves)
                .any(|it| it.0 == from || it.1 == to)
            {
                moves.push((from.to_owned(), to.to_owned()));
            }
        }
        moves
    }

    /// The namespaces that could have moved, as `other` declares nothing in them.
    fn beyond(&self, other: &Self) -> impl Iterator<Item = (&'g str, &Locals<'g>)> {
        let namespaces = self
            .namespaces
            .iter()
            .map(|(&namespace, it)| (namespace, it));
        namespaces.filter(|&(namespace, locals)| {
            !locals.declared.is_empty()
                && ![XML_NAMESPACE, XSI_NAMESPACE].contains(&namespace)
                && (namespace.is_empty() || !other.declares_in(namespace))
        })
    }
}

/// These leaves, and the elements and attributes that can be inside them, other than extensions.
fn reachable(grammar: &Grammar, mut leaves: Vec<Term>) -> Vec<Term> {
    let mut seen = vec![false; grammar.terms.len()];
    let mut lists = FxHashSet::default();
    let mut enter = |ty: TypeId, pending: &mut Vec<TermId>| {
        pending.push(grammar[ty].content);
        if lists.insert(grammar[ty].traits.variants) {
            pending.extend(
                grammar
                    .variants_of(ty)
                    .iter()
                    .map(|&(_, it)| grammar[it].content),
            );
        }
    };
    let mut pending = Vec::new();
    for ty in grammar.types_of(&leaves) {
        enter(ty, &mut pending);
    }
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut seen[id.index()], true)
            || !grammar.terms.has(id, Parts::ELEMENTS | Parts::ATTRIBUTES)
        {
            continue;
        }
        match grammar.terms[id] {
            Term::Element(element) => {
                leaves.push(Term::Element(element));
                enter(grammar[element].ty, &mut pending);
            }
            Term::Attribute(attribute) => leaves.push(Term::Attribute(attribute)),
            Term::Choice(ref members) => pending.extend(without_extensions(grammar, members)),
            _ => pending.extend(grammar.terms.operands(id)),
        }
    }
    leaves
}

/// The members of a choice, less those that stand beside a wildcard for the rest of their namespace.
/// A lax wildcard lists the declared names so, and would go on allowing them if they moved.
fn without_extensions(grammar: &Grammar, members: &[TermId]) -> Vec<TermId> {
    let names = |id: TermId| {
        let leaf = &grammar.terms[id];
        let (names, _) = grammar.declaration(leaf)?;
        (!grammar.is_strict_wildcard(leaf)).then_some(&names.set)
    };
    let wildcards: Vec<_> = members
        .iter()
        .filter_map(|&it| names(it))
        .filter(|it| !it.is_finite())
        .collect();
    let is_extension = |name: &ExpandedName| wildcards.iter().any(|it| it.covers(&name.namespace));
    let members = members.iter().copied();
    members
        .filter(|&it| {
            !names(it)
                .and_then(NameSet::single)
                .is_some_and(is_extension)
        })
        .collect()
}
