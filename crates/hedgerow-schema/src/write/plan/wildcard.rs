//! Wildcards. XSD has them for whole namespaces and unchecked content, and a DTD has none.

use hedgerow_grammar::NameSet;
use rustc_hash::FxHashSet;

use super::attributes::Attributes;
use super::lax::instance_attributes;
use super::roles::Roles;
use super::{Loss, Planner, Target};
use crate::write::model::Models;
use crate::write::model::term::{Id, NameId, Term};

/// In a plan, what a wildcard has in place of the number of an element.
const SKIP: usize = 0;
pub(crate) const LAX: usize = 1;

impl Planner<'_> {
    /// The model with what the target has in place of each wildcard.
    pub(super) fn fit_wildcards(&mut self, model: Id, element: usize) -> Id {
        let mut children = self.terms().children(model);
        children.retain(|&(name, _)| !self.plan.terms()[name].is_finite());
        let (mut replacements, mut is_exact) = (Vec::new(), true);
        // Two wildcards that differ only in what they check would compete.
        let is_lax =
            self.plan.target == Target::Xsd && children.iter().all(|it| self.is_lax(it.0, it.1));
        for (name, declaration) in children {
            let names = self.terms()[name].clone();
            let replacement = match self.plan.target {
                Target::Xsd => {
                    let pieces = self.hull(&names);
                    is_exact &=
                        (is_lax || self.is_unchecked(declaration)) && union(&pieces) == names;
                    self.wildcards(pieces, if is_lax { LAX } else { SKIP })
                }
                Target::Dtd => {
                    is_exact = false;
                    self.declared_in(&names)
                }
            };
            replacements.push((Term::Child(name, declaration), replacement));
        }
        if replacements.is_empty() {
            return model;
        }
        let replaced = self.terms().substitute(model, |terms, id| {
            replacements
                .iter()
                .find(|it| it.0 == terms[id])
                .map(|it| it.1)
        });
        let model = self.absorb_alternatives(replaced);
        self.loses_ids |= model != replaced && !is_lax;
        if !is_exact || model != replaced {
            self.plan.report_on(Loss::Wildcard, element);
        }
        model
    }

    /// The model without the elements that a wildcard in the same choice accepts anyway.
    fn absorb_alternatives(&mut self, model: Id) -> Id {
        let roots = FxHashSet::from_iter(self.plan.roots.iter().copied());
        self.terms().transform(model, |terms, id, members| {
            let id = terms.rebuild(id, members);
            let is_whole = |it| !matches!(terms[it], Term::Choice(_) | Term::Labelled(..));
            let mut members = terms.frontier(id, is_whole);
            let wildcards = Vec::from_iter(members.iter().filter_map(|&it| match terms[it] {
                Term::Child(name, process) if !terms[name].is_finite() => Some((name, process)),
                _ => None,
            }));
            let is_absorbed = |id: &mut Id| match terms[*id] {
                Term::Child(name, number) => terms[name].single().is_some_and(|name| {
                    wildcards.iter().any(|&(names, process)| {
                        terms[names].contains(name) && (process == SKIP || roots.contains(&number))
                    })
                }),
                _ => false,
            };
            match members.extract_if(.., is_absorbed).count() {
                0 => id,
                _ => terms.choice(members),
            }
        })
    }

    /// The model with one wildcard in place of two things that can match the same child.
    pub(super) fn absorb(&mut self, model: Id, rivals: [NameId; 2]) -> Id {
        let sets = rivals.map(|it| self.terms()[it].clone());
        let terms = self.plan.terms();
        let is_checked = |&(name, number): &(NameId, usize)| match terms[name].is_finite() {
            true => self.plan.roots.contains(&number),
            false => number == LAX,
        };
        let children = terms.children(model);
        let is_lax = children
            .iter()
            .filter(|it| rivals.contains(&it.0))
            .all(is_checked);
        self.loses_ids |= !is_lax && sets.iter().any(NameSet::is_finite);
        let wildcard = self.wildcards(self.hull(&union(&sets)), if is_lax { LAX } else { SKIP });
        self.terms().substitute(model, |terms, id| {
            matches!(terms[id], Term::Child(name, _) if rivals.contains(&name)).then_some(wildcard)
        })
    }

    pub(super) fn attribute_wildcard(
        &mut self,
        attributes: &Attributes,
        element: usize,
    ) -> Option<NameSet> {
        let (names, value) = attributes.wildcard.as_ref()?;
        if self.plan.target == Target::Dtd {
            self.plan.report_on(Loss::AttributeWildcard, element);
            return None;
        }
        let hull = match &self.hull(names)[..] {
            [only] => only.clone(),
            _ => NameSet::any(),
        };
        // A declared attribute never falls to the wildcard.
        let declared: NameSet = attributes
            .uses
            .keys()
            .map(|&it| self.plan.name(it).clone())
            .collect();
        let declared = declared.union(&instance_attributes());
        let has_roles = Roles::of(*value, self.plan.terms()) != Roles::None;
        self.loses_ids |= has_roles;
        if hull.union(&declared) != names.union(&declared)
            || has_roles
            || !self.plan.values(*value).is_any()
        {
            self.plan.report_on(Loss::AttributeWildcard, element);
        }
        Some(hull)
    }

    /// The least disjoint wildcards of XSD that have these names. `##other` leaves out one
    /// namespace, and always the names that have none.
    fn hull(&self, names: &NameSet) -> Vec<NameSet> {
        let local = NameSet::namespace("");
        let whole = |namespace: &std::sync::Arc<str>| NameSet::namespace(namespace.clone());
        if !names.covers_others() {
            return vec![union(&Vec::from_iter(names.namespaces().iter().map(whole)))];
        }
        let declared = |namespace: &&_| {
            self.namesakes
                .keys()
                .filter(|&&it| self.plan.name(it).namespace == **namespace)
                .count()
        };
        let named = names.namespaces().iter().filter(|it| !it.is_empty());
        let others = NameSet::any().difference(&local);
        match (named.rev().max_by_key(declared), names.covers("")) {
            (None, true) => vec![NameSet::any()],
            (None, false) => vec![others],
            (Some(home), true) => vec![others.difference(&whole(home)), local],
            (Some(home), false) => vec![others.difference(&whole(home))],
        }
    }

    fn wildcards(&mut self, pieces: Vec<NameSet>, process: usize) -> Id {
        let terms = self.terms();
        let leaf = |names| {
            let name = terms.name(names);
            terms.add(Term::Child(name, process))
        };
        let leaves: Vec<_> = pieces.into_iter().map(leaf).collect();
        terms.choice(leaves)
    }

    fn declared_in(&mut self, names: &NameSet) -> Id {
        let mut leaves = Vec::new();
        for (&name, declarations) in &self.namesakes {
            if names.contains(self.plan.name(name)) {
                let number = self.merges.insert_full((name, declarations.clone())).0;
                leaves.push(self.plan.source.terms.add(Term::Child(name, number)));
            }
        }
        self.terms().choice(leaves)
    }

    /// Whether a wildcard allows all attributes and content, as one that skips does. If it does not,
    /// there may be IDs in it.
    fn is_unchecked(&mut self, declaration: usize) -> bool {
        let (mut pending, mut seen) = (vec![declaration], Vec::new());
        let mut is_unchecked = true;
        while let Some(declaration) = pending.pop() {
            if seen.contains(&declaration) {
                continue;
            }
            seen.push(declaration);
            let content = self.content(self.plan.source.kind(declaration).content);
            let terms = self.plan.terms();
            let Attributes { uses, wildcard, .. } = &content.attributes;
            let values = uses
                .values()
                .map(|it| it.value)
                .chain(wildcard.iter().map(|it| it.1));
            let has_roles = values
                .chain([content.text])
                .any(|it| Roles::of(it, terms) != Roles::None);
            let (named, open): (Vec<_>, Vec<_>) = terms
                .children(content.children)
                .into_iter()
                .partition(|it| terms[it.0].is_finite());
            self.loses_ids |= has_roles || !named.is_empty();
            pending.extend(open.iter().map(|it| it.1));
            is_unchecked &= uses.is_empty()
                && wildcard
                    .as_ref()
                    .is_some_and(|it| it.0 == NameSet::any() && terms.bare(it.1) == Id::TEXT)
                && named.is_empty()
                && matches!(*open, [(name, _)] if terms[name] == NameSet::any())
                && content.is_mixed
                && !content.has_ties
                && Models::is_free(content.children, self.terms());
        }
        is_unchecked
    }
}

fn union(sets: &[NameSet]) -> NameSet {
    sets.iter()
        .fold(NameSet::default(), |all, it| all.union(it))
}
