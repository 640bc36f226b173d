//! Exact arithmetic on the texts of decimals.

use std::cmp::Ordering;

use bigdecimal::{BigDecimal, RoundingMode, Signed, ToPrimitive, Zero};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, chars};

use super::{Builtin, failure};

/// A quotient is rounded to so many places.
const PLACES: i64 = 18;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// Rounded towards zero.
    Quotient,
    /// It has the sign of the dividend.
    Remainder,
    Abs,
    Floor,
    Ceiling,
    /// Halves go away from zero.
    Round,
}

impl Arithmetic {
    pub(super) fn apply(self, texts: &[String]) -> Result<String> {
        let left = decimal(&texts[0])?;
        let right = decimal(texts.get(1).map_or("0", String::as_str))?;
        let result = match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => {
                let longer = quotient(&left, &right, PLACES + 1)?;
                (longer.with_scale_round(PLACES, RoundingMode::HalfUp)).normalized()
            }
            Self::Quotient => quotient(&left, &right, 0)?,
            Self::Remainder => &left - quotient(&left, &right, 0)? * right,
            Self::Abs => left.abs(),
            Self::Floor => left.with_scale_round(0, RoundingMode::Floor),
            Self::Ceiling => left.with_scale_round(0, RoundingMode::Ceiling),
            Self::Round => left.with_scale_round(clamped(&right), RoundingMode::HalfUp),
        };
        Ok(result
            .with_scale(result.fractional_digit_count().max(0))
            .to_plain_string())
    }
}

/// A quotient that is cut off after so many places.
fn quotient(dividend: &BigDecimal, divisor: &BigDecimal, places: i64) -> Result<BigDecimal> {
    if divisor.is_zero() {
        return Err(failure("this divides by zero"));
    }
    let scale = (dividend.fractional_digit_count()).max(divisor.fractional_digit_count());
    let (dividend, _) = dividend
        .with_scale(scale + places)
        .into_bigint_and_exponent();
    let (divisor, _) = divisor.with_scale(scale).into_bigint_and_exponent();
    Ok(BigDecimal::new(dividend / divisor, places))
}

fn decimal(text: &str) -> Result<BigDecimal> {
    let parsed = chars::trim(text).parse();
    parsed.map_err(|_| failure(format!("{} is not a number", quoted(text))))
}

fn clamped(number: &BigDecimal) -> i64 {
    let extreme = if number.is_negative() {
        i64::MIN
    } else {
        i64::MAX
    };
    number.to_i64().unwrap_or(extreme)
}

/// The nearest number to an integer that 64 bits can hold.
pub(super) fn saturated(text: &str) -> Result<i64> {
    decimal(text).map(|it| clamped(&it))
}

pub(super) fn compare(left: &str, right: &str) -> Result<Ordering> {
    Ok(decimal(left)?.cmp(&decimal(right)?))
}

/// The work of an operation, in bytes. It is quadratic in the digits.
pub(super) fn cost(builtin: Builtin, texts: &[String]) -> usize {
    let places = match (builtin, texts) {
        (Builtin::Arithmetic(Arithmetic::Round), [_, places]) => {
            chars::trim(places).parse().unwrap_or(usize::MAX)
        }
        _ => 0,
    };
    let digits = places.saturating_add(texts.iter().map(String::len).sum());
    digits.saturating_mul(digits / 16)
}
