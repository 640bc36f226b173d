//! The content models that become `xs:all`.

use hedgerow_grammar::Count;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Planner, Target};
use crate::write::model::term::{Id, Term, Terms};

impl Planner<'_> {
    /// The model as a flat shuffle, if `xs:all` can say it: each child at most once, and all of them
    /// such that one file can declare them.
    pub(super) fn as_all(&mut self, model: Id) -> Option<Id> {
        let terms = self.plan.terms();
        let (shuffle, count) = without_option(model, terms);
        if self.plan.target != Target::Xsd || !matches!(terms[shuffle], Term::Shuffle(_)) {
            return None;
        }
        let children = interleaved(shuffle, terms)?;
        let (mut home, mut names) = (None, FxHashSet::default());
        for &child in children.keys() {
            let Term::Child(name, number) = terms[child] else {
                return None;
            };
            let namespace = &terms[name]
                .single()
                .filter(|_| names.insert(name))?
                .namespace;
            let has_constraints = self.merges[number]
                .1
                .iter()
                .any(|&it| !self.plan.source.kind(it).constraints.is_empty());
            let is_foreign = !namespace.is_empty() && *home.get_or_insert(namespace) != namespace;
            if (is_foreign || has_constraints) && !self.plan.roots.contains(&number) {
                return None;
            }
        }
        let terms = self.terms();
        let members: Vec<_> = children
            .into_iter()
            .map(|(child, count)| terms.repeat(child, count))
            .collect();
        let all = terms.shuffle(members);
        Some(terms.repeat(all, count))
    }

    /// The least `xs:all` that includes a choice of shuffles, as the union of two versions has. A
    /// repeated choice would forget that each child comes once, and which are required.
    pub(super) fn as_one_all(&mut self, model: Id) -> Option<Id> {
        let terms = self.plan.terms();
        let (choice, mut count) = without_option(model, terms);
        let branches = terms.frontier(choice, |it| {
            !matches!(terms[it], Term::Choice(_) | Term::Labelled(..))
        });
        // For each child, the number of branches that require it.
        let mut demands = IndexMap::<_, usize, FxBuildHasher>::default();
        for &branch in &branches {
            let (shuffle, own) = without_option(branch, terms);
            count.min = count.min.min(own.min);
            for (child, count) in interleaved(shuffle, terms)? {
                *demands.entry(child).or_default() += usize::from(count == Count::ONCE);
            }
        }
        let terms = self.terms();
        let member = |(child, demand)| match demand == branches.len() {
            true => child,
            false => terms.repeat(child, Count::OPTIONAL),
        };
        let members = Vec::from_iter(demands.into_iter().map(member));
        let all = terms.shuffle(members);
        let all = terms.repeat(all, count);
        self.as_all(all)
    }
}

/// A term without its labels and its `?`, and the count that it had.
fn without_option(id: Id, terms: &Terms) -> (Id, Count) {
    match terms[terms.bare(id)] {
        Term::Repeat(body, Count::OPTIONAL) => (terms.bare(body), Count::OPTIONAL),
        _ => (terms.bare(id), Count::ONCE),
    }
}

/// The members of a shuffle with their counts, if they are different children, each at most once.
fn interleaved(shuffle: Id, terms: &Terms) -> Option<IndexMap<Id, Count, FxBuildHasher>> {
    let members = terms.frontier(shuffle, |it| {
        !matches!(terms[it], Term::Shuffle(_) | Term::Labelled(..))
    });
    let children = IndexMap::from_iter(members.into_iter().map(|it| without_option(it, terms)));
    let is_flat = children
        .keys()
        .all(|&it| matches!(terms[it], Term::Child(..)));
    (is_flat && terms.measures(shuffle).size == children.len() as u64).then_some(children)
}
