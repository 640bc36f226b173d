//! The exact decimals at which rounding passes from one `float` or `double` to the next.

use crate::builtin::Builtin;

/// No edge has more digits than these before and after its point.
const WHOLE: usize = 310;
pub(super) const DECIMALS: usize = 1075;

/// The values of `primitive` just below and just above `number`.
pub(super) fn neighbours(primitive: Builtin, number: f64) -> [f64; 2] {
    match primitive {
        Builtin::Float => [(number as f32).next_down(), (number as f32).next_up()].map(f64::from),
        _ => [number.next_down(), number.next_up()],
    }
}

/// The ends of the range of decimals that round to `number`, where it has them.
pub(super) fn edges(primitive: Builtin, number: f64) -> [Option<String>; 2] {
    neighbours(primitive, number).map(|other| {
        if number.is_nan() || other == number {
            return None;
        }
        let sign = if number + other < 0.0 { "-" } else { "" };
        let near = number.abs().min(other.abs());
        let far = number.abs().max(other.abs());
        // Infinity begins where the next value would, if the exponent had room for it.
        let step = match far {
            f64::INFINITY => near - neighbours(primitive, near)[0],
            _ => far - near,
        };
        Some(format!("{sign}{}", half_of_sum([near, near, step])))
    })
}

fn half_of_sum(numbers: [f64; 3]) -> String {
    const WIDTH: usize = WHOLE + 1 + DECIMALS;
    let numerals = numbers.map(|number| format!("{number:0WIDTH$.DECIMALS$}").into_bytes());
    let mut carry = 0;
    let mut half = String::with_capacity(WIDTH);
    let mut sum = numerals[0].clone();
    for place in (0..WIDTH).rev().filter(|&place| place != WHOLE) {
        carry += numerals.iter().map(|n| n[place] - b'0').sum::<u8>();
        (sum[place], carry) = (carry % 10, carry / 10);
    }
    for (place, digit) in sum.into_iter().enumerate() {
        if place == WHOLE {
            half.push('.');
        } else {
            half.push(char::from(b'0' + (carry * 10 + digit) / 2));
            carry = digit % 2;
        }
    }
    half.trim_matches('0').to_owned()
}
