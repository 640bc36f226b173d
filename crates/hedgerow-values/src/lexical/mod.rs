//! The lexical spaces of the primitives. Every reader takes trimmed text and borrows from it.

pub(crate) mod binary;
pub(crate) mod calendar;
mod decimal;
mod duration;
pub(crate) mod float;
mod moment;
pub(crate) mod name;
pub(crate) mod uri;

pub(crate) use decimal::Decimal;
pub(crate) use duration::Duration;
pub(crate) use moment::Moment;

/// The most digits in a year, or in a field of a duration. Seconds then fit in an `i128`.
pub(crate) const MAX_DIGITS: usize = 28;

/// What is wrong with the form of a literal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flaw {
    /// Nothing more can be said than that it has another form.
    Form,
    Character(char),
    FirstCharacter(char),
    YearZero,
    Month(u8),
    Day {
        month: u8,
        day: u8,
    },
    Hour(u8),
    Minute(u8),
    Second(u8),
    PastMidnight,
    Zone,
    TooManyDigits,
    OddDigits,
    Base64Length,
    Base64Padding,
    PercentEscape,
    SecondFragment,
    Scheme,
    OnlyScheme,
    UnboundPrefix,
    UndeclaredEntity,
}

/// Splits off the leading ASCII digits.
#[inline]
fn split_digits(bytes: &[u8]) -> (&[u8], &[u8]) {
    let end = bytes.iter().position(|byte| !byte.is_ascii_digit());
    bytes.split_at(end.unwrap_or(bytes.len()))
}

/// Splits off a leading `+` or `-`, and tells whether it was `-`.
#[inline]
fn split_sign(bytes: &[u8]) -> (bool, &[u8]) {
    match bytes {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, bytes),
    }
}

#[inline]
fn without_leading_zeros(mut digits: &[u8]) -> &[u8] {
    while let [b'0', rest @ ..] = digits {
        digits = rest;
    }
    digits
}

#[inline]
fn without_trailing_zeros(mut digits: &[u8]) -> &[u8] {
    while let [rest @ .., b'0'] = digits {
        digits = rest;
    }
    digits
}

/// The number that at most [`MAX_DIGITS`] significant digits spell.
fn number(digits: &[u8]) -> i128 {
    digits
        .iter()
        .fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0'))
}
