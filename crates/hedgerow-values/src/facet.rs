//! Facets, and the effective facets of a datatype as plain data.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::builtin::Builtin;
use crate::lexical::{Decimal, Duration, Flaw, Moment, float};
use crate::regex::Regex;
use crate::value::Enumeration;
use crate::whitespace::WhiteSpace;

/// A constraining facet of XSD 1.0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Facet {
    /// `length`
    Length,
    /// `minLength`
    MinLength,
    /// `maxLength`
    MaxLength,
    /// `pattern`
    Pattern,
    /// `enumeration`
    Enumeration,
    /// `whiteSpace`
    WhiteSpace,
    /// `minInclusive`
    MinInclusive,
    /// `minExclusive`
    MinExclusive,
    /// `maxInclusive`
    MaxInclusive,
    /// `maxExclusive`
    MaxExclusive,
    /// `totalDigits`
    TotalDigits,
    /// `fractionDigits`
    FractionDigits,
}

impl Facet {
    /// Every facet.
    pub const ALL: [Facet; 12] = [
        Self::Length,
        Self::MinLength,
        Self::MaxLength,
        Self::Pattern,
        Self::Enumeration,
        Self::WhiteSpace,
        Self::MinInclusive,
        Self::MinExclusive,
        Self::MaxInclusive,
        Self::MaxExclusive,
        Self::TotalDigits,
        Self::FractionDigits,
    ];

    /// The facet with this name.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|facet| facet.name() == name)
    }

    /// The name in a schema, such as `minLength`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Length => "length",
            Self::MinLength => "minLength",
            Self::MaxLength => "maxLength",
            Self::Pattern => "pattern",
            Self::Enumeration => "enumeration",
            Self::WhiteSpace => "whiteSpace",
            Self::MinInclusive => "minInclusive",
            Self::MinExclusive => "minExclusive",
            Self::MaxInclusive => "maxInclusive",
            Self::MaxExclusive => "maxExclusive",
            Self::TotalDigits => "totalDigits",
            Self::FractionDigits => "fractionDigits",
        }
    }

    pub(crate) fn is_lower(self) -> bool {
        matches!(self, Self::MinInclusive | Self::MinExclusive)
    }

    pub(crate) fn is_inclusive(self) -> bool {
        matches!(self, Self::MinInclusive | Self::MaxInclusive)
    }

    /// For a bound, the other facet that can bound the same end.
    pub(crate) fn rival(self) -> Option<Self> {
        match self {
            Self::MinInclusive => Some(Self::MinExclusive),
            Self::MinExclusive => Some(Self::MinInclusive),
            Self::MaxInclusive => Some(Self::MaxExclusive),
            Self::MaxExclusive => Some(Self::MaxInclusive),
            _ => None,
        }
    }
}

impl fmt::Display for Facet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct FacetSet(u16);

impl FacetSet {
    pub(crate) fn insert(&mut self, facet: Facet) {
        self.0 |= 1 << facet as u16;
    }

    pub(crate) fn contains(self, facet: Facet) -> bool {
        self.0 & (1 << facet as u16) != 0
    }
}

/// The facets in force on a datatype, its own and those that it inherits.
///
/// A count beyond `u64::MAX` is held as `u64::MAX`, which no string reaches.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Facets {
    /// `whiteSpace`. On a union, the members decide instead.
    pub white_space: WhiteSpace,
    /// `length`
    pub length: Option<u64>,
    /// `minLength`
    pub min_length: Option<u64>,
    /// `maxLength`
    pub max_length: Option<u64>,
    /// `totalDigits`
    pub total_digits: Option<u64>,
    /// `fractionDigits`
    pub fraction_digits: Option<u64>,
    /// The lower and upper bounds, the most derived first.
    pub bounds: Vec<Bound>,
    /// One group for each derivation step. A value must match some pattern of every group.
    pub patterns: Vec<Arc<[Regex]>>,
    /// The most derived `enumeration`.
    pub enumeration: Option<Arc<Enumeration>>,
    pub(crate) fixed: FacetSet,
}

impl Facets {
    /// The bound that this facet sets.
    pub fn bound(&self, facet: Facet) -> Option<&Bound> {
        self.bounds.iter().find(|bound| bound.facet == facet)
    }

    /// The number that a facet of length or of digits sets.
    pub fn count(&self, facet: Facet) -> Option<u64> {
        match facet {
            Facet::Length => self.length,
            Facet::MinLength => self.min_length,
            Facet::MaxLength => self.max_length,
            Facet::TotalDigits => self.total_digits,
            Facet::FractionDigits => self.fraction_digits,
            _ => None,
        }
    }

    /// Whether derived types are forbidden to change this facet.
    pub fn is_fixed(&self, facet: Facet) -> bool {
        self.fixed.contains(facet)
    }

    /// The least and the greatest length that the three length facets leave.
    pub fn lengths(&self) -> (u64, u64) {
        (
            self.length.or(self.min_length).unwrap_or(0),
            self.length.or(self.max_length).unwrap_or(u64::MAX),
        )
    }

    /// Whether no facet rejects any value.
    pub(crate) fn admit_all(&self) -> bool {
        self.length.or(self.max_length).is_none()
            && self.min_length.unwrap_or(0) == 0
            && self.total_digits.or(self.fraction_digits).is_none()
            && self.bounds.is_empty()
            && self.patterns.is_empty()
            && self.enumeration.is_none()
    }
}

/// One end of a range of ordered values.
#[derive(Clone, Debug)]
pub struct Bound {
    facet: Facet,
    text: Box<str>,
    pub(crate) point: Point,
}

/// A value of one of the ordered primitives.
#[derive(Clone, Debug)]
pub(crate) enum Point {
    Decimal(Decimal<Box<[u8]>>),
    Float(f64),
    Duration(Duration<Box<[u8]>>),
    Moment(Moment<Box<[u8]>>),
}

impl Bound {
    /// Reads the trimmed `text` as a value of `primitive`, which must be ordered.
    pub(crate) fn parse(facet: Facet, primitive: Builtin, text: &str) -> Result<Self, Flaw> {
        let point = match primitive {
            Builtin::Decimal => Point::Decimal(Decimal::parse(text)?.into_owned()),
            Builtin::Float | Builtin::Double => Point::Float(float::parse(primitive, text)?),
            Builtin::Duration => Point::Duration(Duration::parse(text)?.into_owned()),
            _ => Point::Moment(Moment::parse(primitive, text)?.into_owned()),
        };
        let text = text.into();
        Ok(Self { facet, text, point })
    }

    /// Which of the four bounding facets this is.
    pub fn facet(&self) -> Facet {
        self.facet
    }

    /// The value, as the schema wrote it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether a value that compares to this bound as `order` lies on its right side.
    #[inline]
    pub(crate) fn admits(&self, order: Option<Ordering>) -> bool {
        order.is_some_and(|order| match self.facet {
            Facet::MinInclusive => order.is_ge(),
            Facet::MinExclusive => order.is_gt(),
            Facet::MaxInclusive => order.is_le(),
            _ => order.is_lt(),
        })
    }

    /// Whether every value that meets this bound meets `other`.
    pub(crate) fn implies(&self, other: &Self) -> bool {
        let order = self.compare(other);
        self.facet.is_lower() == other.facet.is_lower()
            && (other.admits(order)
                || (order == Some(Ordering::Equal) && !self.facet.is_inclusive()))
    }

    /// The order of the two values, if they have one.
    pub(crate) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (&self.point, &other.point) {
            (Point::Decimal(a), Point::Decimal(b)) => Some(a.compare(b)),
            (Point::Float(a), Point::Float(b)) => float::compare(*a, *b),
            (Point::Duration(a), Point::Duration(b)) => a.compare(b),
            (Point::Moment(a), Point::Moment(b)) => a.compare(b),
            _ => None,
        }
    }
}

impl PartialEq for Bound {
    fn eq(&self, other: &Self) -> bool {
        self.facet == other.facet && self.text == other.text
    }
}

impl Eq for Bound {}

impl Hash for Bound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.facet, &self.text).hash(state);
    }
}
