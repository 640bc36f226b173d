//! Whether two sets agree on which strings are equal.

use super::inclusion::members;
use crate::builtin::Builtin;
use crate::datatype::{Datatype, Variety};
use crate::set::{SetKind, ValueSet};
use crate::whitespace::WhiteSpace;

/// When two strings of a set have the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Equality {
    /// When this rule makes them the same.
    Text(WhiteSpace),
    /// When they are the same value of this primitive.
    Atoms(Builtin),
    /// When their items are.
    Lists(Builtin),
}

impl Equality {
    /// The one rule that holds for all the strings of a set, if its form shows one.
    pub(super) fn of(mut set: &ValueSet) -> Option<Self> {
        while let SetKind::Except(base, _) = set.kind() {
            set = base;
        }
        only(members(set).iter().map(|member| match member.kind() {
            SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => {
                Self::of_datatype(datatype)
            }
            SetKind::Any | SetKind::Nothing | SetKind::EmptyString | SetKind::Blank => {
                Some(Self::Text(WhiteSpace::Preserve))
            }
            SetKind::Union(_) | SetKind::Except(..) | SetKind::Tokens(_) => None,
        }))
    }

    fn of_datatype(datatype: &Datatype) -> Option<Self> {
        const COLLAPSED: Equality = Equality::Text(WhiteSpace::Collapse);
        Some(match datatype.variety() {
            // A DTD's tokens have no other whitespace that they could collapse.
            _ if datatype.facets().white_space == WhiteSpace::CollapseSpaces => COLLAPSED,
            Variety::Atomic(Builtin::String | Builtin::AnySimpleType | Builtin::AnyUri) => {
                Self::Text(datatype.facets().white_space)
            }
            Variety::Atomic(primitive) => Self::Atoms(primitive),
            Variety::List(item) => match Self::of_datatype(item)? {
                Self::Text(_) => COLLAPSED,
                Self::Atoms(primitive) | Self::Lists(primitive) => Self::Lists(primitive),
            },
            Variety::Union(members) => only(members.iter().map(Self::of_datatype))?,
        })
    }
}

fn only(mut rules: impl Iterator<Item = Option<Equality>>) -> Option<Equality> {
    let first = rules.next()?;
    first.filter(|_| rules.all(|rule| rule == first))
}

/// Whether `new` is a union that has all the members of `old` first, or the other way round.
pub(super) fn extends(old: &ValueSet, new: &ValueSet) -> bool {
    fn agree<T: PartialEq>(a: &[T], b: &[T]) -> bool {
        a.starts_with(b) || b.starts_with(a)
    }
    fn alternatives(datatype: &Datatype) -> &[Datatype] {
        match datatype.variety() {
            Variety::Union(members) => members,
            _ => std::slice::from_ref(datatype),
        }
    }
    match (old.kind(), new.kind()) {
        (SetKind::Datatype(old), SetKind::Datatype(new)) => {
            agree(alternatives(old), alternatives(new))
        }
        _ => agree(members(old), members(new)),
    }
}
