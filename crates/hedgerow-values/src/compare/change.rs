//! How a set has become narrower, in the words of release notes.
//!
//! A clause has its own subject and no tense, so that it suits either direction of a comparison.

use super::{inclusion, question};
use crate::builtin::Builtin;
use crate::datatype::{Datatype, Variety};
use crate::facet::{Bound, Facet};
use crate::phrase;
use crate::set::{SetKind, ValueSet};
use crate::whitespace::WhiteSpace;

/// Enough to compare any two built-in types.
const STEPS: u64 = 20_000;

pub(super) fn clause(old: &ValueSet, new: &ValueSet) -> Option<String> {
    if inclusion::is_plain(old, new) {
        return None;
    }
    let (old, new) = (inclusion::members(old), inclusion::members(new));
    let (before, after) = (lacking(old, new), lacking(new, old));
    let string = Datatype::builtin(Builtin::String);
    let (before, after) = match (&*before, &*after) {
        ([before], [after]) => (before.kind(), *after),
        _ => return None,
    };
    let before = match before {
        SetKind::Any => &string,
        SetKind::Datatype(datatype) => datatype,
        _ => return None,
    };
    match after.kind() {
        SetKind::Datatype(after) => between("it", before, after),
        _ if new.len() > 1 => None,
        SetKind::Constants(..) if before.facets().enumeration.is_none() => {
            Some(format!("it must be {after}"))
        }
        SetKind::EmptyString | SetKind::Blank => Some("it must be empty".into()),
        _ => None,
    }
}

/// The members of `own` that `others` lacks. Leaving a value out is not a kind of value.
fn lacking<'a>(own: &'a [ValueSet], others: &[ValueSet]) -> Vec<&'a ValueSet> {
    let is_absence = |set: &ValueSet| matches!(set.kind(), SetKind::EmptyString | SetKind::Blank);
    let is_told = |set: &&ValueSet| own.len() == 1 || !is_absence(set) && !others.contains(set);
    own.iter().filter(is_told).collect()
}

fn between(subject: &str, old: &Datatype, new: &Datatype) -> Option<String> {
    let (before, after) = (old.facets(), new.facets());
    if let (None, Some(values)) = (&before.enumeration, &after.enumeration) {
        return Some(format!("{subject} must be {}", phrase::values(values)));
    }
    match (old.variety(), new.variety()) {
        (Variety::Union(members), _) => {
            if let Some(gone) = dropped(members, new) {
                return Some(format!("{subject} cannot be {gone}"));
            }
        }
        (Variety::List(item), Variety::List(now)) if !is_within(item, now) => {
            return between("each item", item, now);
        }
        _ => {}
    }
    let demands: Vec<_> = (kind(old, new).into_iter())
        .chain(counts(old, new))
        .chain(bounds(old, new))
        .chain(patterns(old, new))
        .collect();
    match &*demands {
        [] if after.white_space < before.white_space && after.enumeration == before.enumeration => {
            let (now, before) = (after.white_space.name(), before.white_space.name());
            (now != before).then(|| format!("`whiteSpace` is `{now}` rather than `{before}`"))
        }
        [] => None,
        _ => Some(format!("{subject} must {}", demands.join(", and "))),
    }
}

fn is_within(own: &Datatype, other: &Datatype) -> bool {
    inclusion::is_plain(&ValueSet::of(own.clone()), &ValueSet::of(other.clone()))
}

/// The members of a union that `new` leaves out, if it is made of the others.
fn dropped(members: &[Datatype], new: &Datatype) -> Option<String> {
    let kept = match new.variety() {
        Variety::Union(kept) if new.facets().admit_all() => kept,
        _ => std::slice::from_ref(new),
    };
    let gone: Vec<_> = members.iter().filter(|m| !is_within(m, new)).collect();
    let is_rest = !gone.is_empty() && kept.iter().all(|member| members.contains(member));
    is_rest.then(|| phrase::alternatives(gone.into_iter()))
}

/// The built-in type of `new`, unless it has all the literals of that of `old`.
fn kind(old: &Datatype, new: &Datatype) -> Option<String> {
    let (was, is) = (name(old), name(new)?);
    if was.as_ref() == Some(&is) {
        return None;
    }
    let builtin = |datatype: &Datatype| match datatype.nearest_builtin() {
        Builtin::AnySimpleType => ValueSet::of(datatype.clone()),
        builtin => ValueSet::of(Datatype::builtin(builtin)),
    };
    let classes = question::classes(&builtin(old), &[builtin(new)], STEPS);
    classes.found.iter().find(|class| class.passed.is_empty())?;
    Some(match was.filter(|_| !old.is_any()) {
        Some(was) => format!("be an `{is}` rather than an `{was}`"),
        None => format!("be an `{is}`"),
    })
}

/// The built-in type that a datatype is or restricts.
fn name(datatype: &Datatype) -> Option<String> {
    let builtin = datatype.nearest_builtin();
    match datatype.facets().white_space {
        _ if builtin == Builtin::AnySimpleType => None,
        WhiteSpace::CollapseSpaces => Some(builtin.name().into()),
        _ => Some(format!("xs:{}", builtin.name())),
    }
}

/// The lengths and numbers of digits that are new or tighter, and not those of a built-in type.
fn counts(old: &Datatype, new: &Datatype) -> impl Iterator<Item = String> {
    let builtin = Datatype::builtin(new.nearest_builtin());
    let before = Some(old.facets()).filter(|_| old.length_unit() == new.length_unit());
    let (least, most) = before.map_or((0, u64::MAX), |facets| facets.lengths());
    Facet::ALL.into_iter().filter_map(move |facet| {
        let now = new.facets().count(facet)?;
        let was = before.and_then(|facets| facets.count(facet));
        let is_less = was.is_none_or(|was| now < was);
        let (is_tighter, relation, unit) = match facet {
            Facet::Length => ((least, most) != (now, now), "exactly", new.length_unit()),
            Facet::MinLength => (now > least, "at least", new.length_unit()),
            Facet::MaxLength => (now < most, "at most", new.length_unit()),
            Facet::TotalDigits => (is_less, "at most", "digit"),
            _ => (is_less, "at most", "fraction digit"),
        };
        let was = was.map_or(String::new(), |was| format!(" rather than {was}"));
        (is_tighter && builtin.facets().count(facet) != Some(now))
            .then(|| format!("have {relation} {}{was}", phrase::counted(now, unit)))
    })
}

/// As [`counts`], for the ends of a range.
fn bounds(old: &Datatype, new: &Datatype) -> Option<String> {
    let is_own = |datatype: &Datatype, bound: &Bound| {
        let builtin = Datatype::builtin(datatype.nearest_builtin());
        !builtin.facets().bounds.contains(bound)
    };
    let before = match old.variety() == new.variety() {
        true => &old.facets().bounds[..],
        false => &[],
    };
    let after = &new.facets().bounds;
    // A bound that was inherited says nothing beside the one that replaced it.
    let is_tighter = move |&(at, bound): &(usize, &Bound)| {
        is_own(new, bound) && !(before.iter().chain(&after[..at])).any(|own| own.implies(bound))
    };
    let end = |is_lower: bool| {
        let is_this_end = |bound: &Bound| bound.facet().is_lower() == is_lower;
        let mut tighter = after.iter().enumerate().filter(is_tighter);
        let (_, bound) = tighter.find(|(_, bound)| is_this_end(bound))?;
        let was = before.iter().find(|was| is_this_end(was));
        Some(match was.filter(|was| is_own(old, was)) {
            Some(was) => format!("{} rather than {}", bound.phrase(), was.phrase()),
            None => bound.phrase(),
        })
    };
    Some(match (end(true), end(false)) {
        (Some(lower), Some(upper)) if before.iter().any(|was| is_own(old, was)) => {
            format!("be {lower}, and {upper}")
        }
        (Some(lower), Some(upper)) => format!("be {lower} and {upper}"),
        (lower, upper) => format!("be {}", lower.or(upper)?),
    })
}

fn patterns(old: &Datatype, new: &Datatype) -> impl Iterator<Item = String> {
    let steps = new.facets().patterns.iter();
    steps
        .filter(|step| !old.facets().patterns.contains(step))
        .map(|step| format!("match {}", phrase::patterns(step)))
}
