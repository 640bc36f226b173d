//! How a set has become narrower, in the words of release notes.

use super::inclusion;
use crate::builtin::Builtin;
use crate::datatype::{Datatype, Variety};
use crate::facet::{Bound, Facet, Facets};
use crate::phrase;
use crate::set::{SetKind, ValueSet};
use crate::whitespace::WhiteSpace;

pub(super) fn clause(old: &ValueSet, new: &ValueSet) -> Option<String> {
    if inclusion::is_plain(old, new) {
        return None;
    }
    let string = Datatype::builtin(Builtin::String);
    let before = match old.kind() {
        SetKind::Any => &string,
        SetKind::Datatype(datatype) => datatype,
        _ => return None,
    };
    match new.kind() {
        SetKind::Datatype(after) => between(before, after),
        SetKind::Constants(..) if before.facets().enumeration.is_none() => {
            Some(format!("must be {new}"))
        }
        SetKind::EmptyString | SetKind::Blank => Some("must be empty".into()),
        _ => None,
    }
}

fn between(old: &Datatype, new: &Datatype) -> Option<String> {
    let (before, after) = (old.facets(), new.facets());
    if let (None, Some(values)) = (&before.enumeration, &after.enumeration) {
        return Some(format!("must be {}", phrase::values(values)));
    }
    let builtin = |datatype: &Datatype| ValueSet::of(Datatype::builtin(datatype.nearest_builtin()));
    match (old.variety(), new.variety()) {
        (Variety::Union(members), _) if after.admit_all() => {
            let is_gone = |member: &&Datatype| {
                !inclusion::is_plain(&ValueSet::of((*member).clone()), &ValueSet::of(new.clone()))
            };
            let gone: Vec<_> = members.iter().filter(is_gone).collect();
            let is_dropped = match new.variety() {
                Variety::Union(kept) => kept.iter().all(|member| members.contains(member)),
                _ => members.contains(new),
            };
            let gone = is_dropped.then(|| phrase::alternatives(gone.into_iter()))?;
            Some(format!("can no longer be {gone}"))
        }
        (Variety::List(item), Variety::List(now)) if item != now => match between(item, now) {
            Some(clause) if clause.starts_with("is ") || clause.starts_with("must ") => {
                Some(format!("is a list in which each item {clause}"))
            }
            Some(clause) => Some(format!("{clause}, for each item")),
            None => facets(before, after),
        },
        (own, other) if own == other && inclusion::is_plain(&builtin(old), &builtin(new)) => {
            facets(before, after)
        }
        _ => match (name(old)?, name(new)?) {
            (was, is) if was == is => facets(before, after),
            (was, is) => Some(format!("is {is}, not {was}")),
        },
    }
}

/// The built-in type that a datatype is or restricts, with its article.
fn name(datatype: &Datatype) -> Option<String> {
    let name = datatype.nearest_builtin().name();
    match datatype.variety() {
        _ if datatype.facets().white_space == WhiteSpace::CollapseSpaces => {
            Some(format!("an `{name}`"))
        }
        Variety::List(_) | Variety::Union(_) if name == Builtin::AnySimpleType.name() => None,
        _ => Some(format!("an `xs:{name}`")),
    }
}

/// The facets that are new or tighter.
fn facets(old: &Facets, new: &Facets) -> Option<String> {
    let counts = Facet::ALL.into_iter().filter_map(|facet| {
        let now = new.count(facet)?;
        let is_tighter = match facet {
            Facet::Length => old.lengths() != (now, now),
            Facet::MinLength => now > old.lengths().0,
            Facet::MaxLength => now < old.lengths().1,
            _ => old.count(facet).is_none_or(|before| now < before),
        };
        is_tighter.then(|| match old.count(facet) {
            Some(before) => format!("{facet} is {now}, not {before}"),
            None => format!("{facet} is {now}"),
        })
    });
    let is_tighter = |bound: &&Bound| !old.bounds.iter().any(|own| own.implies(bound));
    let bounds = new.bounds.iter().filter(is_tighter).map(|bound| {
        let (facet, now) = (bound.facet(), bound.text());
        match old.bound(facet) {
            Some(before) => format!("{facet} is {now}, not {}", before.text()),
            None => format!("{facet} is {now}"),
        }
    });
    let steps = new
        .patterns
        .iter()
        .filter(|step| !old.patterns.contains(step));
    let patterns = steps.map(|step| format!("must match {}", phrase::patterns(step)));
    let mut clauses: Vec<_> = counts.chain(bounds).chain(patterns).collect();
    if clauses.is_empty() && new.white_space < old.white_space && new.enumeration == old.enumeration
    {
        let (now, before) = (new.white_space.name(), old.white_space.name());
        clauses.push(format!("whiteSpace is {now}, not {before}"));
    }
    (!clauses.is_empty()).then(|| clauses.join(", and "))
}
