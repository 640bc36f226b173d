//! Interned expressions that keep their order, and the names that their author gave them.

use std::ops::Index;
use std::rc::Rc;

use foldhash::fast::RandomState;
use hedgerow_grammar::draft::DefinitionId;
use hedgerow_grammar::{Count, NameSet};
use hedgerow_values::ValueSet;
use hedgerow_xml::with_stack;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The number of a [`Term`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(usize);

impl Id {
    pub(crate) const EMPTY: Self = Self(0);
    pub(crate) const NOTHING: Self = Self(1);
    pub(crate) const TEXT: Self = Self(2);
}

/// The number of one name, or of a wildcard's set of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NameId(usize);

/// What an author has attached to an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Label {
    Definition(DefinitionId),
    /// The number of a piece of documentation.
    Note(usize),
}

/// As a pattern of a draft. A content model has no leaf but `Child`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Empty,
    Nothing,
    Text,
    Value(ValueSet),
    /// With the number of its declaration.
    Attribute(NameId, usize),
    /// With the number of its declaration or, once those are merged, of its element in the plan.
    Child(NameId, usize),
    Reference(DefinitionId),
    Labelled(Label, Id),
    Sequence(Rc<[Id]>),
    Choice(Rc<[Id]>),
    Shuffle(Rc<[Id]>),
    Repeat(Id, Count),
}

impl Term {
    pub(crate) fn members(&self) -> &[Id] {
        match self {
            Self::Labelled(_, body) | Self::Repeat(body, _) => std::slice::from_ref(body),
            Self::Sequence(members) | Self::Choice(members) | Self::Shuffle(members) => members,
            _ => &[],
        }
    }
}

/// What is known of a term when it is made. A reference counts as a leaf.
#[derive(Clone, Copy)]
pub(crate) struct Measures {
    /// The number of leaves when it is written out.
    pub(crate) size: u64,
    /// The fewest and the most leaves in a match.
    pub(crate) length: Count,
    /// Whether it is a child, or a choice of nothing but children.
    pub(crate) is_class: bool,
    pub(crate) has_shuffle: bool,
    /// Whether it has a count that `?`, `*` and `+` cannot say.
    pub(crate) has_count: bool,
}

pub(crate) struct Terms {
    terms: IndexSet<Term, FxBuildHasher>,
    measures: Vec<Measures>,
    names: IndexSet<NameSet, RandomState>,
}

impl Terms {
    pub(crate) fn new() -> Self {
        let mut terms = Self {
            terms: IndexSet::default(),
            measures: Vec::new(),
            names: IndexSet::default(),
        };
        for term in [Term::Empty, Term::Nothing, Term::Text] {
            terms.add(term);
        }
        terms
    }

    pub(crate) fn name(&mut self, names: NameSet) -> NameId {
        NameId(self.names.insert_full(names).0)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (0..self.terms.len()).map(Id)
    }

    pub(crate) fn measures(&self, id: Id) -> Measures {
        self.measures[id.0]
    }

    pub(crate) fn is_nullable(&self, id: Id) -> bool {
        self.measures(id).length.min == 0
    }

    /// The term as it is, without simplifying it.
    pub(crate) fn add(&mut self, term: Term) -> Id {
        let (index, is_new) = self.terms.insert_full(term);
        if is_new {
            self.measures.push(self.measure(&self.terms[index]));
        }
        Id(index)
    }

    fn measure(&self, term: &Term) -> Measures {
        let members = || term.members().iter().map(|&it| self.measures(it));
        let sum = |part: fn(Measures) -> u64| members().map(part).fold(0, u64::saturating_add);
        let (min, max) = (sum(|it| it.length.min), sum(|it| it.length.max));
        let (min, max) = match term {
            Term::Text => (0, 1),
            Term::Empty | Term::Labelled(..) | Term::Sequence(_) | Term::Shuffle(_) => (min, max),
            Term::Repeat(_, count) => {
                (min.saturating_mul(count.min), max.saturating_mul(count.max))
            }
            Term::Choice(_) => members().fold((u64::MAX, 0), |(min, max), it| {
                (min.min(it.length.min), max.max(it.length.max))
            }),
            _ => (1, 1),
        };
        Measures {
            size: sum(|it| it.size).max(1),
            length: Count { min, max },
            is_class: match term {
                Term::Child(..) => true,
                Term::Labelled(..) | Term::Choice(_) => members().all(|it| it.is_class),
                _ => false,
            },
            has_shuffle: matches!(term, Term::Shuffle(_)) || members().any(|it| it.has_shuffle),
            has_count: matches!(term, Term::Repeat(_, count) if count.is_numeric())
                || members().any(|it| it.has_count),
        }
    }

    pub(crate) fn labelled(&mut self, label: Label, body: Id) -> Id {
        match body {
            Id::EMPTY | Id::NOTHING => body,
            _ => self.add(Term::Labelled(label, body)),
        }
    }

    pub(crate) fn sequence(&mut self, members: impl IntoIterator<Item = Id>) -> Id {
        let flat = members.into_iter().flat_map(|it| self.items(it)).collect();
        self.group(flat, Term::Sequence)
    }

    pub(crate) fn shuffle(&mut self, members: impl IntoIterator<Item = Id>) -> Id {
        let flat = members.into_iter().flat_map(|id| match &self[id] {
            Term::Empty => Vec::new(),
            Term::Shuffle(inner) => inner.to_vec(),
            _ => vec![id],
        });
        self.group(flat.collect(), Term::Shuffle)
    }

    fn group(&mut self, members: Vec<Id>, join: fn(Rc<[Id]>) -> Term) -> Id {
        match *members {
            [] => Id::EMPTY,
            [only] => only,
            _ if members.contains(&Id::NOTHING) => Id::NOTHING,
            _ => self.add(join(members.into())),
        }
    }

    pub(crate) fn choice(&mut self, members: impl IntoIterator<Item = Id>) -> Id {
        let mut flat = IndexSet::<Id, FxBuildHasher>::default();
        for id in members {
            match &self[id] {
                Term::Nothing => {}
                Term::Choice(inner) => flat.extend(inner.iter()),
                _ => flat.extend([id]),
            }
        }
        let is_optional = flat.shift_remove(&Id::EMPTY);
        let some = match flat.len() {
            0 => Id::NOTHING,
            1 => flat[0],
            _ => self.add(Term::Choice(flat.into_iter().collect())),
        };
        if is_optional {
            self.repeat(some, Count::OPTIONAL)
        } else {
            some
        }
    }

    pub(crate) fn repeat(&mut self, body: Id, count: Count) -> Id {
        match self[body] {
            _ if count.max == 0 => Id::EMPTY,
            Term::Nothing if count.min == 0 => Id::EMPTY,
            Term::Empty | Term::Nothing | Term::Text => body,
            _ if count == Count::ONCE || (count.max == 1 && self.is_nullable(body)) => body,
            Term::Repeat(inner, own) if !own.is_numeric() && !count.is_numeric() => {
                let (min, max) = (own.min.min(count.min), own.max.max(count.max));
                self.add(Term::Repeat(inner, Count { min, max }))
            }
            _ => self.add(Term::Repeat(body, count)),
        }
    }

    /// A term of the same kind as `id`, with other members.
    pub(crate) fn rebuild(&mut self, id: Id, members: Vec<Id>) -> Id {
        match self[id] {
            Term::Labelled(label, _) => self.labelled(label, members[0]),
            Term::Repeat(_, count) => self.repeat(members[0], count),
            Term::Sequence(_) => self.sequence(members),
            Term::Choice(_) => self.choice(members),
            Term::Shuffle(_) => self.shuffle(members),
            _ => id,
        }
    }

    /// Replaces the outermost terms for which `replace` has an answer.
    pub(crate) fn substitute(
        &mut self,
        id: Id,
        mut replace: impl FnMut(&mut Self, Id) -> Option<Id>,
    ) -> Id {
        self.rewrite(
            id,
            &mut replace,
            &mut Self::rebuild,
            &mut FxHashMap::default(),
        )
    }

    /// Makes each term anew from what its members have become.
    pub(crate) fn transform(
        &mut self,
        id: Id,
        mut build: impl FnMut(&mut Self, Id, Vec<Id>) -> Id,
    ) -> Id {
        self.rewrite(id, &mut |_, _| None, &mut build, &mut FxHashMap::default())
    }

    fn rewrite(
        &mut self,
        id: Id,
        replace: &mut impl FnMut(&mut Self, Id) -> Option<Id>,
        build: &mut impl FnMut(&mut Self, Id, Vec<Id>) -> Id,
        done: &mut FxHashMap<Id, Id>,
    ) -> Id {
        if let Some(&known) = done.get(&id) {
            return known;
        }
        let result = replace(self, id).unwrap_or_else(|| {
            let mut members = self[id].members().to_vec();
            for member in &mut members {
                *member = with_stack(|| self.rewrite(*member, replace, build, done));
            }
            build(self, id, members)
        });
        done.insert(id, result);
        result
    }

    /// The outermost terms that are leaves or for which `is_whole` holds, from the left, each once.
    pub(crate) fn frontier(&self, id: Id, is_whole: impl Fn(Id) -> bool) -> Vec<Id> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![id], FxHashSet::default());
        while let Some(id) = pending.pop() {
            match self[id].members() {
                _ if id == Id::EMPTY || id == Id::NOTHING || !seen.insert(id) => {}
                members if members.is_empty() || is_whole(id) => found.push(id),
                members => pending.extend(members.iter().rev()),
            }
        }
        found
    }

    pub(crate) fn leaves(&self, id: Id) -> Vec<Id> {
        self.frontier(id, |_| false)
    }

    /// The name and the number of each child.
    pub(crate) fn children(&self, id: Id) -> Vec<(NameId, usize)> {
        let child = |leaf| match self[leaf] {
            Term::Child(name, number) => Some((name, number)),
            _ => None,
        };
        self.leaves(id).into_iter().filter_map(child).collect()
    }

    /// The members of the sequence that `id` is, even if they are one or none.
    pub(crate) fn items(&self, id: Id) -> Vec<Id> {
        match &self[id] {
            Term::Empty => Vec::new(),
            Term::Sequence(members) => members.to_vec(),
            _ => vec![id],
        }
    }

    /// The members of a sequence with their counts, where `a, a, a?` is one `a` two or three times.
    /// A fixed number of copies stays as it is, since the same child may come next.
    pub(crate) fn runs(&self, id: Id) -> Vec<(Id, Count)> {
        let counted = |&member: &Id| match self[member] {
            Term::Repeat(body, count) => (body, count),
            _ => (member, Count::ONCE),
        };
        let members = Vec::from_iter(self[id].members().iter().map(counted));
        let mut runs = Vec::new();
        for run in members.chunk_by(|one, next| one.0 == next.0 && self.measures(one.0).is_class) {
            let sum = |part: fn(Count) -> u64| {
                run.iter().map(|it| part(it.1)).fold(0, u64::saturating_add)
            };
            match (sum(|it| it.min), sum(|it| it.max)) {
                (min, max) if min < max => runs.push((run[0].0, Count { min, max })),
                _ => runs.extend(run),
            }
        }
        runs
    }

    /// The term without the labels around it.
    pub(crate) fn bare(&self, mut id: Id) -> Id {
        while let Term::Labelled(_, body) = self[id] {
            id = body;
        }
        id
    }
}

impl Index<Id> for Terms {
    type Output = Term;

    fn index(&self, id: Id) -> &Term {
        &self.terms[id.0]
    }
}

impl Index<NameId> for Terms {
    type Output = NameSet;

    fn index(&self, id: NameId) -> &NameSet {
        &self.names[id.0]
    }
}
