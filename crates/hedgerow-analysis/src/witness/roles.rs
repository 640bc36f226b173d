//! Which parts the tokens of a set's strings can play in ID checking.

use std::ops::BitOr;

use hedgerow_values::{
    Builtin, Datatype, Role, SetKind, TokenKind, TokenPattern, ValueSet, Variety,
};

/// How many parts of a set are looked at before it is taken to have tokens of every sort.
const PARTS: usize = 10_000;

/// What some token of some string may be: an ID, a reference, or neither.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Roles(u8);

enum Part<'a> {
    Set(&'a ValueSet),
    Datatype(&'a Datatype),
    Tokens(&'a TokenPattern),
}

impl Roles {
    /// No token has a role.
    pub(crate) const PLAIN: Self = Self(1);
    const ID: Self = Self(2);
    const REFERENCE: Self = Self(4);

    pub(crate) fn of(values: &ValueSet) -> Self {
        if !values.has_roles() {
            return Self::PLAIN;
        }
        let (mut roles, mut pending) = (Self(0), vec![Part::Set(values)]);
        for _ in 0..PARTS {
            match pending.pop() {
                None => return roles,
                Some(Part::Set(set)) => match set.kind() {
                    SetKind::Nothing | SetKind::EmptyString | SetKind::Blank => {}
                    SetKind::Any => roles = roles | Self::PLAIN,
                    SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => {
                        pending.push(Part::Datatype(datatype));
                    }
                    SetKind::Union(members) => pending.extend(members.iter().map(Part::Set)),
                    SetKind::Except(base, _) => pending.push(Part::Set(base)),
                    SetKind::Tokens(pattern) => pending.push(Part::Tokens(pattern)),
                },
                Some(Part::Datatype(datatype)) => match datatype.variety() {
                    _ if !datatype.has_roles() => roles = roles | Self::PLAIN,
                    Variety::Atomic(_) if datatype.nearest_builtin() == Builtin::Id => {
                        roles = roles | Self::ID;
                    }
                    Variety::Atomic(_) => roles = roles | Self::REFERENCE,
                    Variety::List(item) => pending.push(Part::Datatype(item)),
                    Variety::Union(members) => pending.extend(members.iter().map(Part::Datatype)),
                },
                Some(Part::Tokens(pattern)) => match pattern.kind() {
                    TokenKind::Empty | TokenKind::Nothing => {}
                    TokenKind::Token(set) => pending.push(Part::Set(set)),
                    TokenKind::Sequence(left, right) | TokenKind::Choice(left, right) => {
                        pending.extend([left, right].map(Part::Tokens));
                    }
                    TokenKind::OneOrMore(body) => pending.push(Part::Tokens(body)),
                },
            }
        }
        Self::PLAIN | Self::ID | Self::REFERENCE
    }

    /// Whether some token may have this role.
    pub(crate) fn may(self, role: Role) -> bool {
        self.0 & Self::from(role).0 != 0
    }

    /// Whether every token has it.
    pub(crate) fn must(self, role: Role) -> bool {
        self == Self::from(role)
    }
}

impl From<Role> for Roles {
    fn from(role: Role) -> Self {
        match role {
            Role::Id => Self::ID,
            Role::IdRef => Self::REFERENCE,
        }
    }
}

impl BitOr for Roles {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}
