//! IDs and references to them. A value that is only sometimes an ID cannot be declared as one.

use hedgerow_values::{Builtin, Datatype, SetKind, ValueSet, Variety};

use crate::write::model::term::{Id, Term, Terms};

/// `ID`, `IDREF` or `IDREFS`, if every string of the set is that.
fn role_of(values: &ValueSet) -> Option<Builtin> {
    match values.kind() {
        SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) if datatype.has_roles() => {
            match datatype.variety() {
                Variety::Atomic(_) => Some(datatype.nearest_builtin()),
                Variety::List(item) if item.nearest_builtin() == Builtin::IdRef => {
                    Some(Builtin::IdRefs)
                }
                _ => None,
            }
        }
        _ => None,
    }
}

pub(super) fn has_references(values: &ValueSet) -> bool {
    values.has_roles() && role_of(values) != Some(Builtin::Id)
}

/// At least the same strings, none of them an ID or a reference.
pub(super) fn without(values: &ValueSet) -> ValueSet {
    let is_list = |it: &Datatype| it.nearest_builtin() == Builtin::IdRefs;
    let builtin = match values.kind() {
        _ if matches!(role_of(values), Some(Builtin::Id | Builtin::IdRef)) => Builtin::NcName,
        SetKind::Datatype(datatype) if is_list(datatype) => Builtin::NmTokens,
        _ => Builtin::String,
    };
    ValueSet::of(Datatype::builtin(builtin))
}

/// The parts that the strings of a value play.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Roles {
    None,
    /// All are of this one of `ID`, `IDREF` and `IDREFS`.
    Always(Builtin),
    Sometimes,
}

impl Roles {
    pub(super) fn of(value: Id, terms: &Terms) -> Self {
        let roles = |leaf| match &terms[leaf] {
            Term::Value(values) if values.has_roles() => {
                role_of(values).map_or(Self::Sometimes, Self::Always)
            }
            _ => Self::None,
        };
        let blank = terms.is_nullable(value).then_some(Self::None);
        let all = terms.leaves(value).into_iter().map(roles).chain(blank);
        all.reduce(|one, other| if one == other { one } else { Self::Sometimes })
            .unwrap_or(Self::None)
    }
}

/// The value without roles, and whether it may have had an ID.
pub(super) fn strip(value: Id, terms: &mut Terms) -> (Id, bool) {
    let mut had_id = false;
    let plain = terms.substitute(value, |terms, id| match terms[id].clone() {
        Term::Value(values) if values.has_roles() => {
            had_id |= !matches!(role_of(&values), Some(Builtin::IdRef | Builtin::IdRefs));
            Some(terms.add(Term::Value(without(&values))))
        }
        _ => None,
    });
    (plain, had_id)
}
