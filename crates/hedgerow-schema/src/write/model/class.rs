//! Children that a content model never tells apart, so that a choice of hundreds is one letter.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::term::{Id, Term, Terms};

pub(super) struct Classes {
    /// The model, with only the first child of each class.
    pub(super) outline: Id,
    /// The model's outermost choices of nothing but children.
    choices: Vec<Id>,
    /// The children of each class, by its first.
    members: FxHashMap<Id, Vec<Id>>,
}

impl Classes {
    pub(super) fn of(model: Id, terms: &mut Terms) -> Self {
        let model = gathered(model, terms);
        let choices = terms.frontier(model, |it| terms.measures(it).is_class);
        let mut places = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        for &choice in &choices {
            for leaf in terms.leaves(choice) {
                places.entry(leaf).or_default().push(choice);
            }
        }
        let (mut firsts, mut members) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for (leaf, places) in places {
            members
                .entry(*firsts.entry(places).or_insert(leaf))
                .or_default()
                .push(leaf);
        }
        let outline = terms.substitute(model, |terms, id| {
            terms.measures(id).is_class.then(|| {
                let leaves = terms.leaves(id).into_iter();
                terms.choice(leaves.filter(|it| members.contains_key(it)))
            })
        });
        Self {
            outline,
            choices,
            members,
        }
    }

    /// An expression in the letters of the outline, with all the children again.
    pub(super) fn fill(&self, outline: Id, terms: &mut Terms) -> Id {
        let outline = gathered(outline, terms);
        terms.substitute(outline, |terms, id| {
            terms.measures(id).is_class.then(|| {
                let firsts = terms.leaves(id);
                let leaves = firsts.iter().flat_map(|it| &self.members[it]);
                cover(leaves.copied().collect(), &self.choices, terms)
            })
        })
    }
}

/// The model, with the classes in each choice that has other members too made into one member.
pub(crate) fn gathered(model: Id, terms: &mut Terms) -> Id {
    terms.transform(model, |terms, id, members| match terms[id] {
        _ if terms.measures(id).is_class => id,
        Term::Choice(_) => {
            let (classes, others): (Vec<_>, Vec<_>) =
                members.iter().partition(|&&it| terms.measures(it).is_class);
            let class = Some(terms.choice(classes)).filter(|&it| it != Id::NOTHING);
            terms.add(Term::Choice(class.into_iter().chain(others).collect()))
        }
        _ => terms.rebuild(id, members),
    })
}

/// A choice that has each of `leaves` once, made of the largest parts of `sources` that fit.
pub(super) fn cover(mut leaves: FxHashSet<Id>, sources: &[Id], terms: &mut Terms) -> Id {
    let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<_> = sources.iter().rev().copied().collect();
    while let Some(id) = pending.pop().filter(|_| !leaves.is_empty()) {
        if !seen.insert(id) {
            continue;
        }
        let measures = terms.measures(id);
        let own =
            (measures.is_class && measures.size <= leaves.len() as u64).then(|| terms.leaves(id));
        match own {
            Some(own)
                if own.len() as u64 == measures.size
                    && own.iter().all(|it| leaves.contains(it)) =>
            {
                own.iter().for_each(|it| _ = leaves.remove(it));
                members.push(id);
            }
            _ => pending.extend(terms[id].members().iter().rev()),
        }
    }
    terms.choice(members)
}
