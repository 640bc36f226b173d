//! `duration`: so many months and so many seconds.

use std::cmp::Ordering;

use super::calendar::{self, SECONDS_PER_DAY};
use super::{
    Flaw, MAX_DIGITS, number, split_digits, without_leading_zeros, without_trailing_zeros,
};
use crate::value::KeySink;

/// A duration as a sign and magnitudes. Zero is not negative.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Duration<Digits> {
    negative: bool,
    months: i128,
    seconds: i128,
    /// The decimals of the seconds, without trailing zeros.
    fraction: Digits,
}

fn bounded(digits: &[u8]) -> Result<i128, Flaw> {
    match without_leading_zeros(digits) {
        digits if digits.len() > MAX_DIGITS => Err(Flaw::TooManyDigits),
        digits => Ok(number(digits)),
    }
}

/// Reads a number followed by `unit`. An absent field is zero.
fn field(rest: &mut &[u8], unit: u8) -> Result<i128, Flaw> {
    match split_digits(rest) {
        (digits @ [_, ..], [found, tail @ ..]) if *found == unit => {
            *rest = tail;
            bounded(digits)
        }
        _ => Ok(0),
    }
}

impl<'a> Duration<&'a [u8]> {
    pub(crate) fn parse(text: &'a str) -> Result<Self, Flaw> {
        let (negative, mut fields) = match text.as_bytes() {
            [.., b'P' | b'T'] => return Err(Flaw::Form),
            [b'P', fields @ ..] => (false, fields),
            [b'-', b'P', fields @ ..] => (true, fields),
            _ => return Err(Flaw::Form),
        };
        let rest = &mut fields;
        let months = field(rest, b'Y')? * 12 + field(rest, b'M')?;
        let mut seconds = field(rest, b'D')? * SECONDS_PER_DAY;
        let mut fraction = &[][..];
        if let [b'T', time @ ..] = *rest {
            *rest = time;
            seconds += field(rest, b'H')? * 3600 + field(rest, b'M')? * 60;
            if let (whole, [b'.', decimals @ ..]) = split_digits(rest) {
                let (digits @ [_, ..], b"S") = split_digits(decimals) else {
                    return Err(Flaw::Form);
                };
                seconds += bounded(whole)?;
                fraction = without_trailing_zeros(digits);
                *rest = &[];
            }
            seconds += field(rest, b'S')?;
        }
        if !rest.is_empty() {
            return Err(Flaw::Form);
        }
        Ok(Self {
            negative: negative && (months > 0 || seconds > 0 || !fraction.is_empty()),
            months,
            seconds,
            fraction,
        })
    }

    pub(crate) fn write_key(&self, key: &mut impl KeySink) {
        key.put(&[self.negative.into()]);
        key.put(&self.months.to_le_bytes());
        key.put(&self.seconds.to_le_bytes());
        key.put(self.fraction);
    }

    pub(crate) fn into_owned(self) -> Duration<Box<[u8]>> {
        Duration {
            negative: self.negative,
            months: self.months,
            seconds: self.seconds,
            fraction: self.fraction.into(),
        }
    }
}

impl<Digits: AsRef<[u8]>> Duration<Digits> {
    /// The months, the whole seconds and the decimals, without the sign.
    pub(crate) fn parts(&self) -> (i128, i128, &[u8]) {
        (self.months, self.seconds, self.fraction.as_ref())
    }

    /// The whole seconds that this duration covers when added to the start of a month.
    fn span_from(&self, month: i128) -> i128 {
        let months = if self.negative {
            -self.months
        } else {
            self.months
        };
        let days = calendar::days_before(month + months) - calendar::days_before(month);
        days.abs() * SECONDS_PER_DAY + self.seconds
    }

    /// The partial order of XSD Part 2, §3.2.6.2: the order must be the same from four starting
    /// dates, which between them have the longest and the shortest runs of months.
    pub(crate) fn compare(&self, other: &Duration<impl AsRef<[u8]>>) -> Option<Ordering> {
        const STARTS: [(i128, i128); 4] = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)];
        if self.negative != other.negative {
            return Some(other.negative.cmp(&self.negative));
        }
        let fractions = self.fraction.as_ref().cmp(other.fraction.as_ref());
        let [first, others @ ..] = STARTS.map(|(year, month)| {
            let start = year * 12 + month - 1;
            self.span_from(start)
                .cmp(&other.span_from(start))
                .then(fractions)
        });
        let order = if self.negative {
            first.reverse()
        } else {
            first
        };
        (others == [first; 3]).then_some(order)
    }
}
