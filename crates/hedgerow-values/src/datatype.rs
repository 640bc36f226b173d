//! Datatypes: how they are put together, and what can be asked of them.

use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::builtin::Builtin;
use crate::check::passed;
use crate::context::Context;
use crate::error::{Limit, ListError, ValueError};
use crate::facet::Facets;
use crate::shortcut::Shortcut;
use crate::value::{NoKey, ShortKey, Value};
use crate::whitespace::WhiteSpace;

/// A simple type: a set of strings and the values that they stand for.
///
/// It has no name. Datatypes that are built alike are equal.
#[derive(Clone)]
pub struct Datatype(pub(crate) Arc<Definition>);

pub(crate) struct Definition {
    pub(crate) shape: Shape,
    pub(crate) builtin: Builtin,
    pub(crate) facets: Facets,
    /// [`Facets::lengths`], worked out once.
    pub(crate) lengths: (u64, u64),
    /// The number of lists and restricted unions in the definition, with repeats. It bounds both
    /// the depth of a check and the number of times that one member is tried.
    pub(crate) nesting: usize,
    is_any: bool,
    shortcut: Shortcut,
    has_roles: bool,
    hash: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Atomic(Builtin),
    List(Datatype),
    Union(Arc<[Datatype]>),
}

/// How a datatype is made up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variety<'a> {
    /// Single values of this primitive, or of `anySimpleType`.
    Atomic(Builtin),
    /// Values of this item type, with whitespace between them.
    List(&'a Datatype),
    /// A value of the first of these members that accepts the text.
    Union(&'a [Datatype]),
}

/// The part that a token plays in ID checking.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// It defines an ID.
    Id,
    /// It refers to an ID.
    IdRef,
}

impl Datatype {
    pub(crate) fn new(shape: Shape, builtin: Builtin, facets: Facets) -> Self {
        use Builtin::{AnySimpleType, Id, IdRef, NormalizedString, String, Token};
        let (is_any, has_roles, nesting) = match &shape {
            Shape::Atomic(_) => (
                matches!(builtin, AnySimpleType | String | NormalizedString | Token),
                matches!(builtin, Id | IdRef),
                0,
            ),
            Shape::List(item) => (item.is_any(), item.has_roles(), item.0.nesting + 1),
            Shape::Union(members) => (
                members.iter().any(Self::is_any),
                members.iter().any(Self::has_roles),
                members.iter().map(|member| member.0.nesting).sum::<usize>() + 1,
            ),
        };
        Self(Arc::new(Definition {
            hash: FxBuildHasher.hash_one((&shape, builtin, &facets)),
            lengths: facets.lengths(),
            shortcut: Shortcut::of(builtin, &facets),
            is_any: is_any && facets.admit_all(),
            has_roles,
            nesting,
            shape,
            builtin,
            facets,
        }))
    }

    /// Lists of `item`, which must not itself be a list or a union with a list in it.
    pub fn list(item: &Datatype) -> Result<Self, ListError> {
        if item.has_list() {
            return Err(ListError);
        }
        let facets = Facets {
            white_space: WhiteSpace::Collapse,
            ..Facets::default()
        };
        Ok(Self::new(
            Shape::List(item.clone()),
            Builtin::AnySimpleType,
            facets,
        ))
    }

    /// The union of `members`. Those that are unrestricted unions give their own members.
    pub fn union(members: Vec<Datatype>) -> Self {
        let mut flat = IndexSet::<_, FxBuildHasher>::default();
        for member in members {
            match member.variety() {
                Variety::Union(inner) if member.facets().admit_all() => {
                    flat.extend(inner.iter().cloned());
                }
                _ => flat.extend([member]),
            }
        }
        let shape = Shape::Union(flat.into_iter().collect());
        Self::new(shape, Builtin::AnySimpleType, Facets::default())
    }

    fn has_list(&self) -> bool {
        match self.variety() {
            Variety::Atomic(_) => false,
            Variety::List(_) => true,
            Variety::Union(members) => members.iter().any(Self::has_list),
        }
    }

    /// Whether this is an atomic type, a list or a union.
    pub fn variety(&self) -> Variety<'_> {
        match &self.0.shape {
            Shape::Atomic(primitive) => Variety::Atomic(*primitive),
            Shape::List(item) => Variety::List(item),
            Shape::Union(members) => Variety::Union(members),
        }
    }

    /// The built-in type that this one is or restricts: `anySimpleType` for other lists and unions.
    pub fn nearest_builtin(&self) -> Builtin {
        self.0.builtin
    }

    /// The facets in force, inherited ones included.
    pub fn facets(&self) -> &Facets {
        &self.0.facets
    }

    /// Whether every string is accepted, as far as the form of the definition shows.
    pub fn is_any(&self) -> bool {
        self.0.is_any
    }

    /// Whether `text`, before any whitespace handling, is a literal of this type.
    ///
    /// It is `false` too if a limit stops the test, which [`value`](Self::value) then reports.
    #[inline]
    pub fn accepts(&self, text: &str, context: &dyn Context) -> bool {
        self.decide(text, context) == Ok(true)
    }

    #[inline]
    pub(crate) fn decide(&self, text: &str, context: &dyn Context) -> Result<bool, Limit> {
        if self.0.is_any || self.0.shortcut.accepts(text) {
            return Ok(true);
        }
        passed(self.0.check(text, context, &mut NoKey))
    }

    /// The value that `text` stands for, or the reason why it has none.
    pub fn value(&self, text: &str, context: &dyn Context) -> Result<Value, ValueError> {
        let mut key = ShortKey::new();
        match self.0.check(text, context, &mut key) {
            Ok(white_space) => Ok(Value::new(&key, &white_space.normalize(text))),
            Err(fault) => Err(self.explain(fault, text, context)),
        }
    }

    /// Appends self-delimiting bytes that are equal exactly when the values are equal.
    ///
    /// If `text` is not accepted, returns `false` and leaves `out` as it was.
    pub fn write_key(&self, text: &str, context: &dyn Context, out: &mut Vec<u8>) -> bool {
        let start = out.len();
        let accepted = self.0.check(text, context, out).is_ok();
        if !accepted {
            out.truncate(start);
        }
        accepted
    }

    /// Whether some value of this type has an `ID` or an `IDREF` in it.
    pub fn has_roles(&self) -> bool {
        self.0.has_roles
    }

    /// Calls `visit` with each `ID` and `IDREF` in `text`, which this type must accept.
    pub fn visit_roles(
        &self,
        text: &str,
        context: &dyn Context,
        visit: &mut dyn FnMut(Role, &str),
    ) {
        let white_space = self.facets().white_space;
        match self.variety() {
            _ if !self.has_roles() => {}
            Variety::Atomic(_) if self.0.builtin == Builtin::Id => {
                visit(Role::Id, white_space.trim(text))
            }
            Variety::Atomic(_) => visit(Role::IdRef, white_space.trim(text)),
            Variety::List(item) => {
                for token in white_space.tokens(text) {
                    item.visit_roles(token, context, visit);
                }
            }
            Variety::Union(_) => {
                if let Some(member) = self.member_for(text, context) {
                    member.visit_roles(text, context, visit);
                }
            }
        }
    }

    /// The first member that accepts `text`, if this is a union.
    pub fn member_for(&self, text: &str, context: &dyn Context) -> Option<&Datatype> {
        match self.variety() {
            Variety::Union(members) => members.iter().find(|member| member.accepts(text, context)),
            _ => None,
        }
    }

    /// The whitespace rule that applies to `text`, which in a union depends on the member.
    pub(crate) fn white_space_for(&self, text: &str, context: &dyn Context) -> WhiteSpace {
        match self.member_for(text, context) {
            Some(member) => member.white_space_for(text, context),
            None => self.facets().white_space,
        }
    }
}

impl PartialEq for Datatype {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        Arc::ptr_eq(a, b)
            || (a.hash == b.hash
                && a.builtin == b.builtin
                && a.facets == b.facets
                && a.shape == b.shape)
    }
}

impl Eq for Datatype {}

impl Hash for Datatype {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl fmt::Debug for Datatype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Datatype({self})")
    }
}
