//! Strings that are worth a try before any search, and that a person would have chosen.

use rustc_hash::FxHashSet;

use super::dispute;
use super::sample::Sample;
use crate::builtin::Builtin;
use crate::datatype::{Datatype, Variety};
use crate::facet::Bound;
use crate::set::{SetKind, TokenKind, TokenPattern, ValueSet};
use crate::value::Value;

/// An atomic type or a list or union, with the only values that are allowed of it, if any.
#[derive(Clone, Copy)]
pub(super) struct Ingredient<'a> {
    pub(super) datatype: &'a Datatype,
    pub(super) constants: &'a [(Value, Box<str>)],
}

/// The datatypes that a set is made of, at any depth, in the order in which they are written.
pub(super) fn ingredients(set: &ValueSet) -> Vec<Ingredient<'_>> {
    #[derive(Clone, Copy, PartialEq, Eq, Hash)]
    enum Part<'a> {
        Set(&'a ValueSet),
        Tokens(&'a TokenPattern),
        Type(&'a Datatype),
    }
    let mut ingredients = Vec::new();
    let mut seen = FxHashSet::default();
    let mut parts = vec![Part::Set(set)];
    while let Some(part) = parts.pop() {
        match part {
            _ if !seen.insert(part) => {}
            Part::Set(set) => match set.kind() {
                SetKind::Any | SetKind::Nothing | SetKind::EmptyString | SetKind::Blank => {}
                SetKind::Datatype(datatype) => parts.push(Part::Type(datatype)),
                SetKind::Constants(datatype, constants) => {
                    ingredients.push(Ingredient {
                        datatype,
                        constants,
                    });
                }
                SetKind::Union(members) => parts.extend(members.iter().rev().map(Part::Set)),
                SetKind::Except(base, excluded) => parts.extend([excluded, base].map(Part::Set)),
                SetKind::Tokens(pattern) => parts.push(Part::Tokens(pattern)),
            },
            Part::Tokens(pattern) => match pattern.kind() {
                TokenKind::Empty | TokenKind::Nothing => {}
                TokenKind::Token(set) => parts.push(Part::Set(set)),
                TokenKind::OneOrMore(body) => parts.push(Part::Tokens(body)),
                TokenKind::Sequence(first, second) | TokenKind::Choice(first, second) => {
                    parts.extend([second, first].map(Part::Tokens));
                }
            },
            Part::Type(datatype) => {
                let enumeration = datatype.facets().enumeration.as_deref();
                let constants = enumeration.map_or(&[][..], |values| values.values());
                ingredients.push(Ingredient {
                    datatype,
                    constants,
                });
                match datatype.variety() {
                    Variety::Atomic(_) => {}
                    Variety::List(item) => parts.push(Part::Type(item)),
                    Variety::Union(members) => parts.extend(members.iter().rev().map(Part::Type)),
                }
            }
        }
    }
    ingredients
}

/// The constants of `set`, and other likely strings of it. Those that it suggests come first, and
/// those that cannot be compared with some bound are left to the search.
pub(super) fn seeds<'a>(
    set: &'a ValueSet,
    tests: &'a [&'a ValueSet],
) -> impl Iterator<Item = Sample> + 'a {
    let own = ingredients(set);
    let others: Vec<_> = tests.iter().flat_map(|test| ingredients(test)).collect();
    let ranges = own
        .iter()
        .chain(&others)
        .filter_map(Ingredient::partial_range);
    let ranges: Vec<_> = ranges.collect();
    let is_ordered = move |sample: &Sample| {
        ranges.iter().all(|&(primitive, bounds)| {
            !(bounds.iter()).any(|bound| dispute::is_unordered(&sample.text, primitive, bound))
        })
    };
    let of = |ingredients: Vec<Ingredient<'a>>| ingredients.into_iter().flat_map(Ingredient::seeds);
    let general = |texts: &'static [&str]| texts.iter().map(|&text| Sample::new(text));
    of(own)
        .chain(general(&["a", "1"]))
        .chain(of(others))
        .chain(general(&["a b", ""]))
        .filter(is_ordered)
}

impl<'a> Ingredient<'a> {
    /// The constants as strings, each with the text that the schema has for it.
    pub(super) fn constants(self) -> impl Iterator<Item = (Sample, &'a str)> {
        self.constants.iter().map(move |(value, written)| {
            let sample = Sample {
                needs_entity: self.datatype.nearest_builtin() == Builtin::Entity,
                ..Sample::of(value)
            };
            (sample, &**written)
        })
    }

    /// The primitive and its bounds, if it has values that they cannot be compared with.
    fn partial_range(&self) -> Option<(Builtin, &'a [Bound])> {
        let bounds = &self.datatype.facets().bounds;
        let primitive = self.datatype.nearest_builtin().primitive();
        (primitive != Builtin::Decimal && !bounds.is_empty()).then_some((primitive, bounds))
    }

    fn seeds(self) -> impl Iterator<Item = Sample> + 'a {
        let (usual, bounds) = match self.datatype.variety() {
            Variety::Atomic(_) if self.constants.is_empty() => (
                usual(self.datatype.nearest_builtin()),
                &self.datatype.facets().bounds[..],
            ),
            _ => (&[][..], &[][..]),
        };
        let edges = bounds.iter().flat_map(|bound| {
            let number = bound.text().parse::<i128>().ok();
            let beside = [1, -1].map(|step| Some(number?.checked_add(step)?.to_string()));
            let own = Some(bound.text().to_owned());
            [own].into_iter().chain(beside).flatten()
        });
        let constants = self.constants().map(|(sample, _)| sample);
        constants
            .chain(usual.iter().map(|&text| Sample::new(text)))
            .chain(edges.map(Sample::new))
    }
}

/// Typical literals of a type, and typical mistakes.
fn usual(builtin: Builtin) -> &'static [&'static str] {
    match builtin.primitive() {
        _ if builtin == Builtin::Language => &["en"],
        _ if builtin == Builtin::Name => &["a", "a:b"],
        Builtin::AnyUri => &["a", "http://example.org/", "%"],
        Builtin::Boolean => &["true", "false"],
        Builtin::Decimal | Builtin::Float | Builtin::Double => &["1", "0", "-1", "1.5"],
        Builtin::Duration => &["P1D"],
        Builtin::DateTime => &["2020-01-01T00:00:00", "2020-01-01T00:00:00Z"],
        Builtin::Time => &["12:00:00", "12:00:00Z"],
        Builtin::Date => &["2020-01-01", "2020-01-01Z"],
        Builtin::GYearMonth => &["2020-01"],
        Builtin::GYear => &["2020"],
        Builtin::GMonthDay => &["--01-01"],
        Builtin::GDay => &["---01"],
        Builtin::GMonth => &["--01"],
        Builtin::HexBinary => &["AA"],
        Builtin::Base64Binary => &["AAAA"],
        _ => &["a"],
    }
}
