//! The test of one string against one datatype.
//!
//! Verdicts, keys and explanations all come from this code. It is generic in where the key goes,
//! so a plain verdict pays for no key, and it fails with a small code that `explain` puts in words.

use std::cmp::Ordering;

use crate::builtin::Builtin;
use crate::context::Context;
use crate::datatype::{Datatype, Definition, Shape};
use crate::error::Limit;
use crate::facet::{Facet, Point};
use crate::lexical::{Decimal, Duration, Flaw, Moment, binary, float, name, uri};
use crate::value::{END, Enumeration, KeySink, LIST, NoKey, ShortKey};
use crate::whitespace::{WhiteSpace, is_space};

/// Why a string is not a literal of a datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// It is no literal of the nearest built-in type.
    Lexical(Flaw),
    /// It breaks this facet. Except for strings, patterns are tried after lengths and bounds.
    Facet(Facet),
    /// An item of the list, or every member of the union, fails.
    Part,
    /// It may be a literal, but the test gave up.
    Limit(Limit),
}

impl From<Flaw> for Fault {
    fn from(flaw: Flaw) -> Self {
        match flaw {
            Flaw::TooManyDigits => Self::Limit(Limit::Digits),
            _ => Self::Lexical(flaw),
        }
    }
}

type Verdict<T = ()> = Result<T, Fault>;

/// Whether a check passed, or else the limit that stopped it.
#[inline]
pub(crate) fn passed<T>(verdict: Verdict<T>) -> Result<bool, Limit> {
    match verdict {
        Err(Fault::Limit(limit)) => Err(limit),
        _ => Ok(verdict.is_ok()),
    }
}

/// Whether some answer is yes. A limit matters only if none is.
#[inline]
pub(crate) fn any(answers: impl Iterator<Item = Result<bool, Limit>>) -> Result<bool, Limit> {
    let mut otherwise = Ok(false);
    for answer in answers {
        match answer {
            Ok(true) => return answer,
            Ok(false) => {}
            Err(_) => otherwise = answer,
        }
    }
    otherwise
}

#[inline]
fn require(holds: bool, facet: Facet) -> Verdict {
    if holds {
        Ok(())
    } else {
        Err(Fault::Facet(facet))
    }
}

impl Definition {
    /// Tests raw text, writes its key, and gives the whitespace rule that applied to it.
    ///
    /// After a failure, `key` may hold part of one.
    #[inline]
    pub(crate) fn check(
        &self,
        text: &str,
        context: &dyn Context,
        key: &mut impl KeySink,
    ) -> Verdict<WhiteSpace> {
        match (&self.shape, &self.facets.enumeration) {
            (Shape::Atomic(Builtin::String | Builtin::AnySimpleType), _) => {
                self.check_string(text, context, key)?;
                Ok(self.facets.white_space)
            }
            (_, Some(values)) => self.check_enumerated(values, text, context, key),
            (_, None) => self.check_shape(text, context, key),
        }
    }

    fn check_enumerated(
        &self,
        values: &Enumeration,
        text: &str,
        context: &dyn Context,
        key: &mut impl KeySink,
    ) -> Verdict<WhiteSpace> {
        let mut own_key = ShortKey::new();
        let white_space = self.check_shape(text, context, &mut own_key)?;
        require(values.has_key(&own_key), Facet::Enumeration)?;
        key.put(&own_key);
        Ok(white_space)
    }

    /// Everything but the enumeration.
    #[inline]
    fn check_shape(
        &self,
        text: &str,
        context: &dyn Context,
        key: &mut impl KeySink,
    ) -> Verdict<WhiteSpace> {
        let mut white_space = self.facets.white_space;
        match &self.shape {
            Shape::Atomic(Builtin::Decimal) => self.check_decimal(text, key)?,
            Shape::Atomic(primitive) => self.check_atom(*primitive, text, context, key)?,
            Shape::List(item) => self.check_list(item, text, context, key)?,
            Shape::Union(members) => white_space = self.check_union(members, text, context, key)?,
        }
        if !self.facets.patterns.is_empty() {
            self.check_patterns(&white_space.normalize(text))?;
        }
        Ok(white_space)
    }

    fn check_string(&self, text: &str, context: &dyn Context, key: &mut impl KeySink) -> Verdict {
        let text = &*self.facets.white_space.normalize(text);
        match self.builtin {
            Builtin::Language => name::language(text)?,
            Builtin::NmToken => name::name_token(text)?,
            Builtin::Name => name::name(text)?,
            Builtin::NcName | Builtin::Id | Builtin::IdRef => name::nc_name(text)?,
            Builtin::Entity => name::entity(text, context)?,
            _ => {}
        }
        if let Some(values) = &self.facets.enumeration {
            require(values.has_string(text), Facet::Enumeration)?;
        }
        self.check_characters(text)?;
        self.check_patterns(text)?;
        key.put_atom(Builtin::String, |key| key.put(text.as_bytes()));
        Ok(())
    }

    fn check_decimal(&self, text: &str, key: &mut impl KeySink) -> Verdict {
        let text = self.facets.white_space.trim(text);
        let number = match self.builtin {
            Builtin::Decimal => Decimal::parse(text)?,
            _ => Decimal::parse_integer(text)?,
        };
        let fits = |digits: usize, most: Option<u64>| most.is_none_or(|most| digits as u64 <= most);
        require(
            fits(number.fraction_digits(), self.facets.fraction_digits),
            Facet::FractionDigits,
        )?;
        self.check_bounds(|bound| match bound {
            Point::Decimal(bound) => Some(number.compare(bound)),
            _ => None,
        })?;
        require(
            fits(number.total_digits(), self.facets.total_digits),
            Facet::TotalDigits,
        )?;
        key.put_atom(Builtin::Decimal, |key| number.write_key(key));
        Ok(())
    }

    /// The primitives other than strings and decimals.
    fn check_atom<K: KeySink>(
        &self,
        primitive: Builtin,
        text: &str,
        context: &dyn Context,
        key: &mut K,
    ) -> Verdict {
        let text = self.facets.white_space.trim(text);
        match primitive {
            Builtin::Boolean => {
                let truth = match text {
                    "true" | "1" => b"1",
                    "false" | "0" => b"0",
                    _ => return Err(Flaw::Form.into()),
                };
                key.put_atom(primitive, |key| key.put(truth));
            }
            Builtin::Float | Builtin::Double if !K::WANTED && self.facets.bounds.is_empty() => {
                float::check(text)?;
            }
            Builtin::Float | Builtin::Double => {
                let number = float::parse(primitive, text)?;
                self.check_bounds(|bound| match bound {
                    Point::Float(bound) => float::compare(number, *bound),
                    _ => None,
                })?;
                key.put_atom(primitive, |key| float::write_key(number, key));
            }
            Builtin::Duration => {
                let duration = Duration::parse(text)?;
                self.check_bounds(|bound| match bound {
                    Point::Duration(bound) => duration.compare(bound),
                    _ => None,
                })?;
                key.put_atom(primitive, |key| duration.write_key(key));
            }
            Builtin::HexBinary => {
                self.check_length(binary::hex_octets(text)?)?;
                let digits = text.bytes().map(|digit| digit.to_ascii_uppercase());
                key.put_atom(primitive, |key| digits.for_each(|digit| key.put(&[digit])));
            }
            Builtin::Base64Binary => {
                self.check_length(binary::base64_octets(text)?)?;
                let digits = text.bytes().filter(|&byte| !is_space(byte));
                key.put_atom(primitive, |key| digits.for_each(|digit| key.put(&[digit])));
            }
            Builtin::AnyUri => {
                let text = self.facets.white_space.normalize(text);
                uri::check(&text)?;
                self.check_characters(&text)?;
                key.put_atom(primitive, |key| key.put(text.as_bytes()));
            }
            // Length facets may be given on these two, and every value satisfies them.
            Builtin::QName | Builtin::Notation => {
                let (namespace, local) = name::qualified(text, context)?;
                let parts = [namespace, " ", local].map(str::as_bytes);
                key.put_atom(primitive, |key| parts.iter().for_each(|part| key.put(part)));
            }
            _ => {
                let moment = Moment::parse(primitive, text)?;
                self.check_bounds(|bound| match bound {
                    Point::Moment(bound) => moment.compare(bound),
                    _ => None,
                })?;
                key.put_atom(primitive, |key| moment.write_key(key));
            }
        }
        Ok(())
    }

    fn check_list(
        &self,
        item: &Datatype,
        text: &str,
        context: &dyn Context,
        key: &mut impl KeySink,
    ) -> Verdict {
        key.put(&[LIST]);
        let mut items = 0;
        for token in self.facets.white_space.tokens(text) {
            if !passed(item.0.check(token, context, key)).map_err(Fault::Limit)? {
                return Err(Fault::Part);
            }
            items += 1;
        }
        key.put(&[END]);
        self.check_length(items)
    }

    fn check_union<K: KeySink>(
        &self,
        members: &[Datatype],
        text: &str,
        context: &dyn Context,
        key: &mut K,
    ) -> Verdict<WhiteSpace> {
        let start = key.mark();
        let mut failure = Fault::Part;
        for member in members {
            key.rewind(start);
            match member.0.check(text, context, key) {
                Ok(white_space) => return Ok(white_space),
                // A later member can give the verdict, but not the value or its spelling.
                Err(fault @ Fault::Limit(_)) if K::WANTED || !self.facets.patterns.is_empty() => {
                    return Err(fault);
                }
                Err(fault @ Fault::Limit(_)) => failure = fault,
                Err(_) => {}
            }
        }
        Err(failure)
    }

    /// Tests the length in characters, which are counted only if the bytes leave a doubt.
    #[inline]
    fn check_characters(&self, text: &str) -> Verdict {
        let (least, most) = self.lengths;
        let bytes = text.len() as u64;
        if bytes <= most && (least <= bytes.div_ceil(4) || (least <= bytes && text.is_ascii())) {
            return Ok(());
        }
        self.check_length(text.chars().count())
    }

    fn check_length(&self, length: usize) -> Verdict {
        let (least, most) = self.lengths;
        let length = length as u64;
        if self.facets.length.is_some() {
            return require(length == least, Facet::Length);
        }
        require(length >= least, Facet::MinLength)?;
        require(length <= most, Facet::MaxLength)
    }

    #[inline]
    fn check_bounds(&self, compare: impl Fn(&Point) -> Option<Ordering>) -> Verdict {
        let mut bounds = self.facets.bounds.iter();
        bounds.try_for_each(|bound| require(bound.admits(compare(&bound.point)), bound.facet()))
    }

    #[inline]
    fn check_patterns(&self, text: &str) -> Verdict {
        self.facets.patterns.iter().try_for_each(|step| {
            let matched = any(step.iter().map(|pattern| pattern.decide(text)));
            require(matched.map_err(Fault::Limit)?, Facet::Pattern)
        })
    }

    /// The fault in `text`, if it has one.
    pub(crate) fn fault(&self, text: &str, context: &dyn Context) -> Option<Fault> {
        self.check(text, context, &mut NoKey).err()
    }
}
