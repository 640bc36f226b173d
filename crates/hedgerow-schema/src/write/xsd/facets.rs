//! The facets that lead from one datatype to a narrower one.

use hedgerow_values::{Datatype, Facet, Value, Variety};

use super::scribe::Scribe;
use super::tag::Tag;

/// The facets of each restriction that it takes. Patterns in one would be alternatives, so there is
/// one for each that must match.
pub(super) fn steps(datatype: &Datatype, base: &Datatype, scribe: &mut Scribe) -> Vec<Vec<Tag>> {
    let (own, inherited) = (datatype.facets(), base.facets());
    let new = own
        .patterns
        .iter()
        .filter(|it| !inherited.patterns.contains(it));
    let mut steps: Vec<Vec<_>> = new
        .map(|group| {
            group
                .iter()
                .map(|it| facet(Facet::Pattern, it.source()))
                .collect()
        })
        .collect();
    let mut last = steps.pop().unwrap_or_default();
    if matches!(datatype.variety(), Variety::Atomic(_))
        && own.white_space.name() != inherited.white_space.name()
    {
        last.push(facet(Facet::WhiteSpace, own.white_space.name()));
    }
    for kind in Facet::ALL {
        let is_implied =
            own.length.is_some() && matches!(kind, Facet::MinLength | Facet::MaxLength);
        let count = own
            .count(kind)
            .filter(|&it| !is_implied && Some(it) != inherited.count(kind));
        last.extend(count.map(|it| facet(kind, &it.to_string())));
    }
    for end in [
        [Facet::MinInclusive, Facet::MinExclusive],
        [Facet::MaxInclusive, Facet::MaxExclusive],
    ] {
        let tightest = own.bounds.iter().find(|it| end.contains(&it.facet()));
        let new = tightest.filter(|it| !inherited.bounds.contains(it));
        last.extend(new.map(|it| facet(it.facet(), it.text())));
    }
    if let Some(enumeration) = own
        .enumeration
        .as_ref()
        .filter(|_| own.enumeration != inherited.enumeration)
    {
        last.extend(
            enumeration
                .values()
                .iter()
                .map(|it| scribe.enumeration(&it.0)),
        );
    }
    steps.extend((!last.is_empty()).then_some(last));
    steps
}

fn facet(kind: Facet, value: &str) -> Tag {
    Tag::new(kind.name()).with("value", value)
}

impl Scribe<'_> {
    pub(super) fn enumeration(&mut self, value: &Value) -> Tag {
        let items = value.items().unwrap_or_else(|| vec![value.clone()]);
        let spell = |item: &Value| match item.expanded_name() {
            Some((namespace, local)) => self.qualified(namespace, local),
            None => item.text().to_owned(),
        };
        facet(
            Facet::Enumeration,
            &Vec::from_iter(items.iter().map(spell)).join(" "),
        )
    }
}
