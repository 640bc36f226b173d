//! What is left out: dead groups, unused definitions, and the long way of saying `Any`.
//!
//! RELAX NG holds neither of the first two to its restrictions, and a `.hedge` file would.

use hedgerow_grammar::draft::{Component, Draft};
use hedgerow_grammar::{Count, NameSet};
use rustc_hash::FxHashSet;

use crate::write::relaxng::parts::{CONTENT, DEAD};
use crate::write::relaxng::tree::{Id, Kind, Operator, Tree};

/// No content that is taken for `Any` is spelled in more nodes than this.
const SMALL: usize = 16;

pub(in crate::write::relaxng) struct Pruned {
    /// The definitions to write, in order.
    pub(super) defines: Vec<usize>,
    /// Those of them that are several words of a list, and so have to be a list themselves.
    pub(super) sublists: FxHashSet<usize>,
    /// The nodes that are written as `Any`.
    pub(super) anything: FxHashSet<Id>,
}

/// The components of XSD are kept even if no root leads to them, as it may be a library.
pub(in crate::write::relaxng) fn prune(tree: &mut Tree, draft: &Draft) -> Pruned {
    let mut anything = FxHashSet::default();
    for id in tree.written() {
        if matches!(tree[id].kind, Kind::Join(_)) && tree.has(id, DEAD) {
            tree.nodes[id.0] = tree[Id::NOT_ALLOWED].clone();
        } else if matches!(tree[id].kind, Kind::Element(_)) && allows_anything(tree, id) {
            anything.insert(tree[id].children[0]);
        }
    }
    let is_component = |&index: &usize| {
        !matches!(
            draft.definitions[index].component,
            None | Some(Component::Wildcard)
        )
    };
    let mut defines = Vec::from_iter((0..draft.definitions.len()).filter(is_component));
    let bodies = defines.iter().map(|&index| tree.defines[index].body);
    let mut used = tree.walk(&Vec::from_iter(bodies.chain([tree.start])), |it| {
        !anything.contains(&it)
    });
    used.retain(|it| !anything.contains(it));
    let referent = |&id: &Id| match tree[id].kind {
        Kind::Ref(index) => Some(index),
        _ => None,
    };
    defines.extend(used.iter().filter_map(referent));
    defines.sort_by_key(|&index| (tree.defines[index].place, index));
    defines.dedup();

    used.retain(|&id| matches!(tree[id].kind, Kind::List));
    let listed = tree.walk(&used, |_| true);
    let is_sublist = |&index: &usize| is_structured(tree, tree.defines[index].body);
    Pruned {
        defines,
        sublists: listed
            .iter()
            .filter_map(referent)
            .filter(is_sublist)
            .collect(),
        anything,
    }
}

/// Whether a part of a list is written as more than one word, or as none.
pub(super) fn is_structured(tree: &Tree, id: Id) -> bool {
    let mut members = tree.members(id, Operator::Choice).into_iter();
    members.any(|it| matches!(tree[it].kind, Kind::Empty | Kind::Join(_) | Kind::Repeat(_)))
}

/// Whether an element allows any attributes, any text, and a child that does likewise for itself.
fn allows_anything(tree: &mut Tree, element: Id) -> bool {
    any_child(tree, element).is_some_and(|child| any_child(tree, child) == Some(child))
}

/// The child of any name, if the element has that, text and any attributes, and in any order.
fn any_child(tree: &mut Tree, element: Id) -> Option<Id> {
    let (mut has_text, mut has_attributes, mut child) = (false, false, None);
    // Each node comes with whether it is under a star.
    let mut pending = vec![(tree[element].children[0], false)];
    for _ in 0..SMALL {
        let Some((id, is_starred)) = pending.pop() else {
            return child.filter(|_| has_text && has_attributes);
        };
        let id = tree.resolve(id);
        let inside = tree[id].children.clone();
        let is_free = match (tree[id].kind.clone(), is_starred) {
            (Kind::Text, _) => {
                has_text = true;
                continue;
            }
            (Kind::Attribute(names, _), true)
                if names == NameSet::any() && inside == [Id::TEXT] =>
            {
                has_attributes = true;
                continue;
            }
            (Kind::Element(names), true) if names == NameSet::any() => {
                child = Some(id);
                continue;
            }
            (Kind::Repeat(Count::ZERO_OR_MORE), _) => {
                pending.push((inside[0], true));
                continue;
            }
            (Kind::Join(Operator::Choice), true) | (Kind::Join(Operator::Interleave), false) => {
                true
            }
            (Kind::Join(Operator::Group), false) => {
                inside.iter().filter(|&&it| tree.has(it, CONTENT)).count() < 2
            }
            _ => false,
        };
        if !is_free {
            return None;
        }
        pending.extend(inside.into_iter().map(|it| (it, is_starred)));
    }
    None
}
