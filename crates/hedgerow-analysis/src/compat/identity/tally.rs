//! How many nodes of some sort an element of the subject can have: none, one, or more.

use hedgerow_grammar::{NameSet, Parts, Path, Term, TermId, TypeId};
use hedgerow_xml::with_stack;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::Model;
use crate::witness::Progress;

/// The most places that paths are followed to. Only `.//` before many `*` comes near it.
pub(super) const PLACES: usize = 200_000;

/// Bounds on a number, in which 2 stands for "two or more". They need not be tight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Tally {
    pub(super) least: u8,
    pub(super) most: u8,
}

impl Tally {
    pub(super) const ONE: Self = Self { least: 1, most: 1 };

    pub(super) fn at_most(most: usize) -> Self {
        let most = most.min(2) as u8;
        Self { least: 0, most }
    }

    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            least: (self.least + other.least).min(2),
            most: (self.most + other.most).min(2),
        }
    }

    fn or(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: self.most.max(other.most),
        }
    }
}

impl Model {
    /// How many attributes of these names are written on an element of this type.
    pub(super) fn tally_attributes(&self, ty: TypeId, names: &NameSet) -> Tally {
        let mut leaf = |leaf: &Term| match self.grammar.declaration(leaf) {
            Some((own, _)) if own.set.overlaps(names) => Tally {
                least: own.set.difference(names).is_empty().into(),
                most: 1,
            },
            _ => Tally::default(),
        };
        let memo = &mut FxHashMap::default();
        let mut tally = self.fold(self.content(ty), Parts::ATTRIBUTES, memo, &mut leaf);
        if names.single().is_some() {
            (tally.least, tally.most) = (tally.least.min(1), tally.most.min(1));
        }
        tally
    }

    /// For an element of each of these types, the sum of `own` over it and the elements that the
    /// paths go into. It is the least fixed point, which small numbers reach in few rounds.
    pub(super) fn tally(
        &self,
        types: &[TypeId],
        paths: &[Path],
        own: impl Fn(TypeId, &Progress) -> Tally,
    ) -> Option<Vec<Tally>> {
        let start = Progress::start(paths);
        let mut sums: IndexMap<_, Tally, FxBuildHasher> = (types.iter())
            .map(|&ty| ((ty, start.clone()), Tally::default()))
            .collect();
        let mut owns = Vec::new();
        let mut is_first = true;
        loop {
            let mut memos = FxHashMap::<Progress, _>::default();
            let (mut done, mut has_changed) = (0, false);
            while done < sums.len() {
                // The first round finds the places, and later ones go from the leaves up.
                let index = if is_first {
                    done
                } else {
                    sums.len() - 1 - done
                };
                let (ty, progress) = sums.get_index(index).filter(|_| index < PLACES)?.0.clone();
                owns.extend(is_first.then(|| own(ty, &progress)));
                let mut child = |leaf: &Term| {
                    let Term::Element(id) = *leaf else {
                        return Tally::default();
                    };
                    let element = &self.grammar[id];
                    let branches = progress.branches(paths, &element.names.set);
                    let is_whole = matches!(&*branches, [(all, _)] if *all == element.names.set);
                    let mut any = (!is_whole).then(Tally::default);
                    for (_, next) in branches {
                        for actual in self.actual_types(element.ty) {
                            let sum = *sums.entry((actual, next.clone())).or_default();
                            any = Some(any.map_or(sum, |any| any.or(sum)));
                        }
                    }
                    any.unwrap_or_default()
                };
                let memo = memos.entry(progress.clone()).or_default();
                let below = self.fold(self.content(ty), Parts::ELEMENTS, memo, &mut child);
                let sum = owns[index].plus(below);
                has_changed |= std::mem::replace(&mut sums[index], sum) != sum;
                done += 1;
            }
            if !has_changed {
                return Some(types.iter().map(|&ty| sums[&(ty, start.clone())]).collect());
            }
            is_first = false;
        }
    }

    /// The types that an element of this declared type can end up with.
    pub(super) fn actual_types(&self, ty: TypeId) -> impl Iterator<Item = TypeId> {
        let own = (self.content(ty) != TermId::NOTHING).then_some(ty);
        own.into_iter().chain(self.variants(ty).map(|(_, it)| it))
    }

    fn fold(
        &self,
        term: TermId,
        parts: Parts,
        memo: &mut FxHashMap<TermId, Tally>,
        leaf: &mut dyn FnMut(&Term) -> Tally,
    ) -> Tally {
        let terms = &self.rewriter.terms;
        if !terms.has(term, parts) {
            return Tally::default();
        }
        if let Some(&known) = memo.get(&term) {
            return known;
        }
        let operands = terms.operands(term).into_iter();
        let mut inner = operands.map(|it| with_stack(|| self.fold(it, parts, memo, leaf)));
        let tally = match &terms[term] {
            Term::Sequence(..) | Term::Shuffle(..) => inner.fold(Tally::default(), Tally::plus),
            Term::Choice(_) => inner.reduce(Tally::or).unwrap_or_default(),
            Term::Repeat(_, count) => {
                let each = inner.next().unwrap_or_default();
                let times = |each: u8, rounds: u64| (each * rounds.min(2) as u8).min(2);
                Tally {
                    least: times(each.least, count.min),
                    most: times(each.most, count.max),
                }
            }
            other => {
                drop(inner);
                leaf(other)
            }
        };
        memo.insert(term, tally);
        tally
    }
}
