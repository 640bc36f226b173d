//! Intersections and differences of sets, in the plainest form that is proved to be the same set.
//!
//! Any of them can be said with exceptions. But only RELAX NG has those, and people would rather read
//! a list of constants or a datatype with facets.

use super::Comparer;
use crate::context::NoContext;
use crate::datatype::Datatype;
use crate::facet::Facet;
use crate::restriction::Restriction;
use crate::set::{SetKind, ValueSet};

impl Comparer {
    /// The strings that are in both sets. They have the roles of `left`, or else those of `right`.
    pub fn intersection(&mut self, left: &ValueSet, right: &ValueSet) -> ValueSet {
        if right.has_roles() && !left.has_roles() {
            return self.intersection(right, left);
        }
        if self.includes(right, left) {
            return left.clone();
        }
        let exact = ValueSet::intersection(&[left.clone(), right.clone()]);
        let orders = [(left, right), (right, left)];
        let plain = orders.into_iter().flat_map(|(own, other)| {
            let constants = constants(own, |text| other.contains(text, &NoContext));
            [Some(own.clone()), constants, restricted(own, other)]
        });
        let plain = plain
            .flatten()
            .filter(|it| it.has_roles() == left.has_roles());
        self.plainest(exact, plain)
    }

    /// The strings of `left` that are not in `right`.
    pub fn difference(&mut self, left: &ValueSet, right: &ValueSet) -> ValueSet {
        if self.includes(right, left) {
            return ValueSet::nothing();
        }
        let exact = ValueSet::except(left.clone(), right.clone());
        let constants = constants(left, |text| !right.contains(text, &NoContext));
        let plain = [left.clone()].into_iter().chain(constants);
        self.plainest(exact, plain.chain(outside(left, right)))
    }

    fn includes(&mut self, wide: &ValueSet, narrow: &ValueSet) -> bool {
        if wide == narrow || wide.is_any() {
            return true;
        }
        let classes = self.answer(narrow, std::slice::from_ref(wide));
        classes.undecided.is_none() && classes.found.iter().all(|it| !it.passed.is_empty())
    }

    fn plainest(&mut self, exact: ValueSet, mut forms: impl Iterator<Item = ValueSet>) -> ValueSet {
        let same = forms.find(|form| self.includes(&exact, form) && self.includes(form, &exact));
        same.unwrap_or(exact)
    }
}

/// Some of the constants that a set lists.
fn constants(set: &ValueSet, is_kept: impl Fn(&str) -> bool) -> Option<ValueSet> {
    let (datatype, values) = match set.kind() {
        SetKind::Constants(datatype, values) => (datatype, values),
        SetKind::Datatype(datatype) => (datatype, datatype.facets().enumeration.as_ref()?.values()),
        _ => return None,
    };
    let base = Datatype::builtin(datatype.nearest_builtin());
    let kept = values.iter().filter(|(_, text)| is_kept(text));
    let each = kept.map(|(_, text)| ValueSet::constant(base.clone(), text, &NoContext).ok());
    Some(ValueSet::union(each.collect::<Option<Vec<_>>>()?))
}

/// One datatype with all those facets of another that can restrict it.
fn restricted(own: &ValueSet, other: &ValueSet) -> Option<ValueSet> {
    let (SetKind::Datatype(own), SetKind::Datatype(other)) = (own.kind(), other.kind()) else {
        return None;
    };
    let patterns = other.facets().patterns.iter();
    let patterns = patterns.map(|group| {
        Vec::from_iter(
            group
                .iter()
                .map(|it| (Facet::Pattern, it.source().to_owned())),
        )
    });
    let steps = limits(other).map(|limit| vec![limit]).chain(patterns);
    let narrowed = steps.fold(own.clone(), |base, step| {
        restrict(&base, &step).unwrap_or(base)
    });
    Some(ValueSet::of(narrowed))
}

/// The strings of one datatype that lie beyond some bound or length of another.
fn outside(own: &ValueSet, other: &ValueSet) -> Option<ValueSet> {
    let (SetKind::Datatype(own), SetKind::Datatype(other)) = (own.kind(), other.kind()) else {
        return None;
    };
    let beyond = |(facet, text): (Facet, String)| {
        let length = |change| {
            Some(
                text.parse::<u64>()
                    .ok()?
                    .checked_add_signed(change)?
                    .to_string(),
            )
        };
        let opposite = match facet {
            Facet::MinInclusive => (Facet::MaxExclusive, text),
            Facet::MinExclusive => (Facet::MaxInclusive, text),
            Facet::MaxInclusive => (Facet::MinExclusive, text),
            Facet::MaxExclusive => (Facet::MinInclusive, text),
            Facet::MinLength => (Facet::MaxLength, length(-1)?),
            Facet::MaxLength => (Facet::MinLength, length(1)?),
            _ => return None,
        };
        restrict(own, &[opposite]).map(ValueSet::of)
    };
    Some(ValueSet::union(limits(other).filter_map(beyond)))
}

/// The bounds, lengths and digits of a datatype, as they are written.
fn limits(datatype: &Datatype) -> impl Iterator<Item = (Facet, String)> {
    use Facet::{FractionDigits, Length, MaxLength, MinLength, TotalDigits};
    let facets = datatype.facets();
    let counts = [Length, MinLength, MaxLength, TotalDigits, FractionDigits].into_iter();
    let counts = counts.filter_map(|facet| Some((facet, facets.count(facet)?.to_string())));
    counts.chain(
        facets
            .bounds
            .iter()
            .map(|it| (it.facet(), it.text().to_owned())),
    )
}

fn restrict(base: &Datatype, facets: &[(Facet, String)]) -> Option<Datatype> {
    let mut restriction = Restriction::of(base);
    for (facet, text) in facets {
        restriction.add(*facet, text, false, &NoContext).ok()?;
    }
    restriction.finish().ok()
}
