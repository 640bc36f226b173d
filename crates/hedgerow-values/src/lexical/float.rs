//! `float` and `double`. Both are held as `f64`, which represents every `f32` exactly.

use std::cmp::Ordering;

use super::{Decimal, Flaw};
use crate::builtin::Builtin;
use crate::value::KeySink;

/// Tests the form alone, which is much cheaper than rounding.
pub(crate) fn check(text: &str) -> Result<(), Flaw> {
    if matches!(text, "INF" | "-INF" | "NaN") {
        return Ok(());
    }
    let Some(mark) = text.bytes().position(|byte| matches!(byte, b'e' | b'E')) else {
        return Decimal::parse(text).map(drop);
    };
    Decimal::parse(&text[..mark])?;
    Decimal::parse_integer(&text[mark + 1..]).map(drop)
}

/// The nearest value of `primitive`, which is infinite if the literal is too large.
pub(crate) fn parse(primitive: Builtin, text: &str) -> Result<f64, Flaw> {
    check(text)?;
    let number = match primitive {
        Builtin::Float => text.parse::<f32>().map(f64::from),
        _ => text.parse(),
    };
    number.or(Err(Flaw::Form))
}

/// The order of IEEE 754, except that NaN equals itself.
pub(crate) fn compare(a: f64, b: f64) -> Option<Ordering> {
    if a.is_nan() && b.is_nan() {
        return Some(Ordering::Equal);
    }
    a.partial_cmp(&b)
}

pub(crate) fn write_key(number: f64, key: &mut impl KeySink) {
    let bits = match number {
        0.0 => 0,
        _ if number.is_nan() => u64::MAX,
        _ => number.to_bits(),
    };
    key.put(&bits.to_le_bytes());
}
