//! Whether the two sides agree on which values of a field are equal.

use hedgerow_values::{Builtin, Datatype, SetKind, ValueSet, Variety, WhiteSpace};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::model::{Model, Technicality};

/// How the subject and the rival read the nodes whose values are compared with each other.
#[derive(Clone, Debug, Default)]
pub(super) struct Readings {
    pub(super) sets: IndexSet<(ValueSet, ValueSet), FxBuildHasher>,
    /// Whether any has a default that is known to be the same only by its value.
    pub(super) has_defaults: bool,
}

/// All that the value of a string depends on, in a set without unions.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Space {
    primitive: Builtin,
    white_space: WhiteSpace,
    is_list: bool,
}

impl Readings {
    pub(super) fn add(&mut self, other: Self) {
        self.sets.extend(other.sets);
        self.has_defaults |= other.has_defaults;
    }
}

impl Model {
    /// Whether it is proved that two nodes are equal for both sides or for neither.
    ///
    /// It is not enough that each set keeps its own equalities: an `anyURI` differs from every
    /// `token`, but not once both are tokens.
    pub(super) fn agrees(&mut self, readings: &Readings) -> bool {
        let has_same_values = |(subject, rival): &(ValueSet, ValueSet)| {
            subject == rival
                || self
                    .space(subject)
                    .is_some_and(|it| Some(it) == self.space(rival))
        };
        readings.sets.iter().all(has_same_values)
            || match readings.sets.first() {
                Some((subject, rival)) if readings.sets.len() == 1 && !readings.has_defaults => {
                    self.comparer.keeps_equality(subject, rival)
                }
                _ => false,
            }
    }

    /// Whether it is proved that two nodes that differ for the subject differ for the rival.
    pub(super) fn keeps_apart(&mut self, readings: &Readings) -> bool {
        // To such a rival only strings that are the same but for whitespace are equal, and those
        // have one value for the subject.
        let first = readings.sets.first().and_then(|it| self.space(&it.0));
        let is_finer = first.is_some_and(|own| {
            let is_literal = |it: Space| {
                matches!(it.primitive, Builtin::String | Builtin::AnyUri)
                    && own.normalizes_as_much_as(it)
            };
            !matches!(own.primitive, Builtin::QName | Builtin::Notation)
                && !readings.has_defaults
                && readings.sets.iter().all(|(subject, rival)| {
                    self.space(subject) == first && self.space(rival).is_some_and(is_literal)
                })
        });
        is_finer || self.agrees(readings)
    }

    fn space(&self, values: &ValueSet) -> Option<Space> {
        let mut space = match values.kind() {
            SetKind::Any => Space::of(&Datatype::builtin(Builtin::String))?,
            SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => Space::of(datatype)?,
            _ => return None,
        };
        if self.ignores(Technicality::Whitespace) {
            space.white_space = WhiteSpace::Collapse;
        }
        Some(space)
    }
}

impl Space {
    fn normalizes_as_much_as(self, other: Self) -> bool {
        other.white_space == WhiteSpace::Preserve
            || [other.white_space, WhiteSpace::Collapse].contains(&self.white_space)
    }

    fn of(datatype: &Datatype) -> Option<Self> {
        match datatype.variety() {
            Variety::Atomic(primitive) => Some(Self {
                primitive: match primitive {
                    Builtin::AnySimpleType => Builtin::String,
                    other => other,
                },
                white_space: datatype.facets().white_space,
                is_list: false,
            }),
            Variety::List(item) => Self::of(item).map(|item| Self {
                white_space: WhiteSpace::Collapse,
                is_list: true,
                ..item
            }),
            Variety::Union(_) => None,
        }
    }
}
