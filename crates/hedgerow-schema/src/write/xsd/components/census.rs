//! The counts that decide what is named, and in which file it goes.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::write::model::term::{Id, Label, NameId, Term};
use crate::write::plan::{Body, Plan, Type};

/// How often each element and each type is written.
pub(super) struct Uses {
    pub(super) roots: FxHashSet<usize>,
    pub(super) elements: Vec<usize>,
    pub(super) types: Vec<usize>,
}

impl Uses {
    pub(super) fn of(plan: &Plan) -> Self {
        let model = |ty: &Type| match ty.body {
            Body::Children(model) | Body::Mixed(model) => Some(model),
            _ => None,
        };
        let (terms, mut elements) = (plan.terms(), vec![0; plan.elements.len()]);
        let (mut pending, mut groups) = (
            Vec::from_iter(plan.types.iter().filter_map(model)),
            FxHashSet::default(),
        );
        while let Some(id) = pending.pop() {
            match terms[id] {
                Term::Child(name, number) if terms[name].is_finite() => elements[number] += 1,
                Term::Labelled(Label::Definition(_), _) if !groups.insert(id) => {}
                ref term => pending.extend(term.members()),
            }
        }
        plan.roots.iter().for_each(|&it| elements[it] = 1);
        let mut types = vec![0; plan.types.len()];
        for (element, count) in plan.elements.iter().zip(&elements) {
            element.ty.into_iter().for_each(|it| types[it] += count);
        }
        Self {
            roots: plan.roots.iter().copied().collect(),
            elements,
            types,
        }
    }
}

/// Of the namespaces of the roots, the one that has the most elements.
pub(super) fn main_namespace(plan: &Plan) -> Arc<str> {
    let mut sizes = foldhash::HashMap::<_, usize>::default();
    for element in &plan.elements {
        *sizes.entry(&element.name.namespace).or_default() += 1;
    }
    let namespaces = plan
        .roots
        .iter()
        .rev()
        .map(|&it| &plan.elements[it].name.namespace);
    namespaces
        .max_by_key(|it| sizes[it])
        .cloned()
        .unwrap_or_default()
}

/// The value that each attribute is most often declared with.
pub(super) fn commonest_values(plan: &Plan) -> FxHashMap<NameId, Id> {
    let mut counts = IndexMap::<_, usize, FxBuildHasher>::default();
    for used in plan.uses() {
        *counts.entry((used.name, used.value)).or_default() += 1;
    }
    counts.reverse();
    counts
        .sorted_by(|_, one, _, other| one.cmp(other))
        .map(|it| it.0)
        .collect()
}
