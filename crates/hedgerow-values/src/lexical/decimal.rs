//! Decimals of any size, kept and compared as strings of digits.

use std::cmp::Ordering;

use super::{Flaw, split_digits, split_sign, without_leading_zeros, without_trailing_zeros};
use crate::value::KeySink;

/// A decimal with no needless zero at either end. Zero has no digits and is not negative.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Decimal<Digits> {
    negative: bool,
    whole: Digits,
    fraction: Digits,
}

impl<'a> Decimal<&'a [u8]> {
    #[inline]
    pub(crate) fn parse(text: &'a str) -> Result<Self, Flaw> {
        let (negative, unsigned) = split_sign(text.as_bytes());
        let (whole, rest) = split_digits(unsigned);
        let (fraction, rest) = match rest {
            [b'.', rest @ ..] => split_digits(rest),
            _ => (&[][..], rest),
        };
        if !rest.is_empty() || (whole.is_empty() && fraction.is_empty()) {
            return Err(Flaw::Form);
        }
        Ok(Self::new(negative, whole, fraction))
    }

    #[inline]
    pub(crate) fn parse_integer(text: &'a str) -> Result<Self, Flaw> {
        let (negative, digits) = split_sign(text.as_bytes());
        if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
            return Err(Flaw::Form);
        }
        Ok(Self::new(negative, digits, &[]))
    }

    #[inline]
    fn new(negative: bool, whole: &'a [u8], fraction: &'a [u8]) -> Self {
        let whole = without_leading_zeros(whole);
        let fraction = without_trailing_zeros(fraction);
        Self {
            negative: negative && !(whole.is_empty() && fraction.is_empty()),
            whole,
            fraction,
        }
    }

    pub(crate) fn total_digits(&self) -> usize {
        self.whole.len() + self.fraction.len()
    }

    pub(crate) fn fraction_digits(&self) -> usize {
        self.fraction.len()
    }

    /// The whole part as a count that stops at `u64::MAX`, unless the number is negative.
    pub(crate) fn to_count(self) -> Option<u64> {
        let append =
            |sum: u64, digit: &u8| sum.saturating_mul(10).saturating_add((digit - b'0').into());
        (!self.negative).then(|| self.whole.iter().fold(0, append))
    }

    pub(crate) fn write_key(&self, key: &mut impl KeySink) {
        if self.negative {
            key.put(b"-");
        }
        key.put(self.whole);
        if !self.fraction.is_empty() {
            key.put(b".");
            key.put(self.fraction);
        }
    }

    pub(crate) fn into_owned(self) -> Decimal<Box<[u8]>> {
        Decimal {
            negative: self.negative,
            whole: self.whole.into(),
            fraction: self.fraction.into(),
        }
    }
}

impl<Digits: AsRef<[u8]>> Decimal<Digits> {
    #[inline]
    pub(crate) fn compare(&self, other: &Decimal<impl AsRef<[u8]>>) -> Ordering {
        if self.negative != other.negative {
            return other.negative.cmp(&self.negative);
        }
        let (whole, other_whole) = (self.whole.as_ref(), other.whole.as_ref());
        let magnitude = (whole.len().cmp(&other_whole.len()))
            .then_with(|| whole.iter().cmp(other_whole))
            .then_with(|| self.fraction.as_ref().iter().cmp(other.fraction.as_ref()));
        if self.negative {
            magnitude.reverse()
        } else {
            magnitude
        }
    }
}
