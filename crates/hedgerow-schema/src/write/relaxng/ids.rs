//! Keeps the IDs and references that section 4 of *RELAX NG DTD Compatibility* allows, and makes
//! plain names of the rest.
//!
//! The names of an element and its attribute must decide whether a value is an ID. A wildcard that
//! has both names could be made to agree, but would then reject documents. So the ID gives way, and
//! with it every reference, since one might be to that ID. All other IDs stay unique.

use std::collections::HashMap;

use hedgerow_grammar::{Count, ExpandedName, NameSet};
use hedgerow_values::{Builtin, Facet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::{ATTRIBUTE, DEAD};
use super::translate::describe;
use super::tree::{Id, Kind, Tree};

/// The attributes that keep their ID type, each with that type.
type Typed = FxHashMap<Id, Builtin>;

/// If the draft `ignores_ids`, none is kept, and nothing is lost.
pub(super) fn reconcile(tree: &mut Tree, ignores_ids: bool) {
    let live = reach(tree, &Typed::default());
    if !live.iter().any(|&id| id_type(tree, id).is_some()) {
        return;
    }
    let mut typed = Typed::default();
    if !ignores_ids {
        typed.extend(live.iter().filter_map(|&id| match &tree[id].kind {
            Kind::Attribute(names, _) if names.single().is_some() => {
                Some((id, id_type(tree, tree.resolve(tree[id].children[0]))?))
            }
            _ => None,
        }));
        report_misplaced(tree, &live, &typed);
        settle_conflicts(tree, &live, &mut typed);
        settle_references(tree, &mut typed);
    }
    demote(tree, &typed);
}

fn id_type(tree: &Tree, id: Id) -> Option<Builtin> {
    match tree[id].kind {
        Kind::Data(it, _) | Kind::Value(it, _) => {
            matches!(it, Builtin::Id | Builtin::IdRef | Builtin::IdRefs).then_some(it)
        }
        _ => None,
    }
}

/// The nodes that documents can use, but for the values of `typed` attributes.
fn reach(tree: &mut Tree, typed: &Typed) -> Vec<Id> {
    let mut dead = tree.walk(&[tree.start], |_| true);
    dead.retain(|&id| tree.has(id, DEAD));
    let dead: FxHashSet<_> = dead.into_iter().collect();
    tree.walk(&[tree.start], |id| {
        !dead.contains(&id) && !typed.contains_key(&id)
    })
}

fn report_misplaced(tree: &mut Tree, live: &[Id], typed: &Typed) {
    for &id in live.iter().filter(|id| !typed.contains_key(id)) {
        let Some(names) = tree.names_of(id) else {
            continue;
        };
        let value = tree.walk(&tree[id].children, |it| tree.names_of(it).is_none());
        if let Some(found) = value.into_iter().find_map(|it| id_type(tree, it)) {
            let (found, owner, span) = (found.name(), describe(names), tree[id].span.clone());
            let message = format!(
                "the {found} in {owner} becomes a plain name: \
                 RELAX NG checks one only as the whole value of an attribute"
            );
            tree.widen(message, span.as_ref());
        }
    }
}

/// Takes out each attribute that some element of the same name has with another type, or none.
fn settle_conflicts(tree: &mut Tree, live: &[Id], typed: &mut Typed) {
    let mut elements = Vec::new();
    for &id in live {
        if let Kind::Element(names) = tree[id].kind.clone() {
            elements.push((names, tree.leaves(tree[id].children[0], ATTRIBUTE)));
        }
    }
    while let lost @ [_, ..] = &*conflicts(tree, &elements, typed) {
        for &(attribute, rival) in lost {
            let Some(found) = typed.remove(&attribute) else {
                continue;
            };
            let name = tree.names_of(attribute).map(describe).unwrap_or_default();
            let rival = match tree.names_of(rival).is_some_and(NameSet::is_finite) {
                true => "the same element may also have it with another type",
                false => "a wildcard allows it with any value",
            };
            let message = format!(
                "the {} {name} becomes a plain name, since {rival}",
                found.name()
            );
            let span = tree[attribute].span.clone();
            tree.widen(message, span.as_ref());
        }
    }
}

/// Typed attributes, each with one that it conflicts with. `elements` are names and attributes.
fn conflicts(tree: &Tree, elements: &[(NameSet, Vec<Id>)], typed: &Typed) -> Vec<(Id, Id)> {
    let (named, wildcards): (Vec<_>, Vec<_>) = elements.iter().partition(|it| it.0.is_finite());
    let mut namesakes = HashMap::<&ExpandedName, Vec<&[Id]>>::new();
    for (names, attributes) in &named {
        for name in names.names() {
            namesakes.entry(name).or_default().push(attributes);
        }
    }
    let mut found = Vec::new();
    for (names, attributes) in elements {
        for &id in attributes.iter().filter(|id| typed.contains_key(id)) {
            let Some(own) = tree.names_of(id).and_then(NameSet::single) else {
                continue;
            };
            let rivals = names.names().iter().flat_map(|name| {
                let wild = wildcards.iter().filter(|it| it.0.contains(name));
                let listed = namesakes.get(name).into_iter().flatten().copied();
                listed.chain(wild.map(|it| &it.1[..])).flatten().copied()
            });
            let mut rivals = rivals.filter(|rival| {
                typed.get(rival) != typed.get(&id)
                    && tree.names_of(*rival).is_some_and(|it| it.contains(own))
            });
            let rival = if names.is_finite() {
                rivals.next()
            } else {
                Some(Id::EMPTY)
            };
            found.extend(rival.map(|rival| (id, rival)));
        }
    }
    found
}

fn settle_references(tree: &mut Tree, typed: &mut Typed) {
    let untyped = reach(tree, typed);
    if !untyped
        .iter()
        .any(|&id| id_type(tree, id) == Some(Builtin::Id))
    {
        return;
    }
    let references = typed.iter().filter(|it| *it.1 != Builtin::Id);
    if let Some(&first) = references.map(|it| it.0).min() {
        let message = "every IDREF becomes a plain name, since its ID may have become one";
        let span = tree[first].span.clone();
        tree.widen(message, span.as_ref());
    }
    typed.retain(|_, it| *it == Builtin::Id);
}

/// Makes a plain name of each ID type that is used other than by a `typed` attribute.
fn demote(tree: &mut Tree, typed: &Typed) {
    let untyped = reach(tree, typed);
    let hosts = untyped
        .iter()
        .filter(|&&id| matches!(tree[id].kind, Kind::List | Kind::Data(..)));
    let nested: Vec<_> = hosts.flat_map(|&id| tree[id].children.clone()).collect();
    let nested: FxHashSet<_> = tree.walk(&nested, |_| true).into_iter().collect();
    let doomed: Vec<_> = untyped
        .into_iter()
        .filter(|&id| id_type(tree, id).is_some())
        .collect();
    let is_doomed: FxHashSet<_> = doomed.iter().copied().collect();
    for &attribute in typed.keys() {
        let value = tree.resolve(tree[attribute].children[0]);
        if is_doomed.contains(&value) {
            let copy = tree.add(tree[value].kind.clone(), tree[value].children.clone());
            tree.nodes[attribute.0].children[0] = copy;
        }
    }
    for id in doomed {
        let may_be_list = tree[id].children.is_empty() && !nested.contains(&id);
        tree.nodes[id.0].kind = match tree[id].kind.clone() {
            Kind::Data(Builtin::IdRefs, facets) if facets.is_empty() && may_be_list => {
                let name = tree.add(Kind::Data(Builtin::NcName, facets), []);
                tree.nodes[id.0].children = vec![tree.repeat(name, Count::ONE_OR_MORE)];
                Kind::List
            }
            Kind::Data(Builtin::IdRefs, mut facets) => {
                facets.push((Facet::Pattern, "[^:]*".to_owned()));
                Kind::Data(Builtin::NmTokens, facets)
            }
            Kind::Data(_, facets) => Kind::Data(Builtin::NcName, facets),
            Kind::Value(_, literal) => Kind::Value(Builtin::Token, literal),
            other => other,
        };
    }
}
