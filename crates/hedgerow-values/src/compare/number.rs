//! The terms of numbers. Comparing a numeral with a constant is regular, unless it has an exponent.

use super::fact::{Claim, Fact, Scale};
use super::language::Compiler;
use super::rounding;
use super::term::{Term, UNBOUNDED};
use crate::builtin::Builtin;
use crate::facet::{Bound, Facet, Facets};
use crate::lexical::float;
use crate::value::Value;

/// A decimal numeral without needless zeros. Zero is not negative.
struct Numeral<'a> {
    is_negative: bool,
    whole: &'a str,
    fraction: &'a str,
}

impl<'a> Numeral<'a> {
    fn new(text: &'a str) -> Self {
        let digits = text.trim_start_matches(['+', '-', '0']);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let fraction = fraction.trim_end_matches('0');
        Self {
            is_negative: text.starts_with('-') && !(whole.is_empty() && fraction.is_empty()),
            whole,
            fraction,
        }
    }
}

/// Except for those of [`decimals`](Self::decimals) and [`floats`](Self::floats), these terms
/// need only be right about strings that are numerals.
impl Compiler {
    pub(super) fn decimals(&mut self) -> Term {
        self.form(r"[+\-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)")
    }

    fn scientific(&mut self) -> Term {
        let parts = [self.decimals(), self.form(r"[eE][+\-]?[0-9]+")];
        self.terms.sequence(&parts)
    }

    pub(super) fn floats(&mut self) -> Term {
        let forms = [self.decimals(), self.scientific(), self.form("-?INF|NaN")];
        self.terms.or(&forms)
    }

    /// The numerals that meet `totalDigits` and `fractionDigits`.
    pub(super) fn digits(&mut self, facets: &Facets) -> Term {
        let [digit, zeros] = ["[0-9]", "0*"].map(|source| self.form(source));
        let fraction = facets.fraction_digits.map_or(Term::ANY, |most| {
            let decimals = self.terms.repeat(digit, 0, most);
            let parts = [self.form(r"[^.]*\."), decimals, zeros];
            let forms = [self.form("[^.]*"), self.terms.sequence(&parts)];
            self.terms.or(&forms)
        });
        let total = facets.total_digits.map_or(Term::ANY, |most| {
            let [any, pointed] = [".", r"([1-9][0-9]*)?\.[0-9]*"].map(|source| self.form(source));
            let short = self.terms.repeat(any, 0, most.saturating_add(1));
            let pointed = self.terms.and(&[pointed, short]);
            let whole = [self.form("([1-9].*)?"), self.terms.repeat(digit, 0, most)];
            let forms = [self.terms.and(&whole), self.terms.then(pointed, zeros)];
            let parts = [self.form(r"[+\-]?0*"), self.terms.or(&forms)];
            self.terms.sequence(&parts)
        });
        self.terms.and(&[fraction, total])
    }

    pub(super) fn decimal_equal(&mut self, text: &str) -> Term {
        let number = Numeral::new(text);
        let start = self.form(match (number.whole, number.fraction) {
            ("", "") => r"[+\-]?0*",
            _ if number.is_negative => "-0*",
            _ => r"\+?0*",
        });
        let fraction = if number.fraction.is_empty() {
            self.form(r"(\.0*)?")
        } else {
            let zeros = self.form("0*");
            let decimals = self.terms.literal(number.fraction, zeros);
            self.terms.literal(".", decimals)
        };
        let digits = self.terms.literal(number.whole, fraction);
        self.terms.then(start, digits)
    }

    pub(super) fn decimal_bound(&mut self, facet: Facet, text: &str) -> Term {
        let number = Numeral::new(text);
        let (beyond, equal) = (self.further_from_zero(&number), self.decimal_equal(text));
        let reaching = self.terms.or(&[beyond, equal]);
        let (is_lower, is_inclusive) = (facet.is_lower(), facet.is_inclusive());
        match (is_lower != number.is_negative, is_inclusive) {
            (true, true) => reaching,
            (true, false) => beyond,
            (false, true) => self.terms.not(beyond),
            (false, false) => self.terms.not(reaching),
        }
    }

    /// The numerals with the sign of `number` and a greater magnitude: those with a longer whole
    /// part, and those in which the first digit that differs is greater.
    fn further_from_zero(&mut self, number: &Numeral<'_>) -> Term {
        let [digit, digits, fraction] =
            ["[0-9]", "[0-9]*", r"(\..*)?"].map(|source| self.form(source));
        let mut greater = self.form("0*[1-9][0-9]*");
        for own in number.fraction.chars().rev() {
            greater = self.digit_above(own, digits, greater);
        }
        greater = self.terms.literal(".", greater);
        for (left, own) in (0..).zip(number.whole.chars().rev()) {
            let rest = self.terms.repeat(digit, left, left);
            let rest = self.terms.then(rest, fraction);
            greater = self.digit_above(own, rest, greater);
        }
        let width = number.whole.len() as u64;
        let longer = [
            self.form("[1-9]"),
            self.terms.repeat(digit, width, UNBOUNDED),
            fraction,
        ];
        let longer = self.terms.sequence(&longer);
        let start = self.form(if number.is_negative { "-0*" } else { r"\+?0*" });
        let magnitude = self.terms.or(&[longer, greater]);
        self.terms.then(start, magnitude)
    }

    /// A digit above `own` and then `after_greater`, or `own` and then `after_equal`.
    fn digit_above(&mut self, own: char, after_greater: Term, after_equal: Term) -> Term {
        let above = (own..='9').nth(1).map(|next| (next, '9'));
        let [above, own] = [above.as_slice(), &[(own, own)]].map(|digits| self.terms.class(digits));
        let ways = [
            self.terms.then(above, after_greater),
            self.terms.then(own, after_equal),
        ];
        self.terms.or(&ways)
    }

    pub(super) fn float_bound(&mut self, primitive: Builtin, bound: &Bound) -> Term {
        let limit = float::parse(primitive, bound.text()).unwrap_or(f64::NAN);
        let plain = self.rounded(primitive, bound.facet(), limit);
        self.floats_where(primitive, plain, Claim::Within(bound.clone()))
    }

    pub(super) fn floats_among(&mut self, primitive: Builtin, values: &[&Value]) -> Term {
        let of_value = |value: &&Value| {
            let number = float::parse(primitive, value.text()).unwrap_or(f64::NAN);
            let ends = [Facet::MinInclusive, Facet::MaxInclusive];
            let ends = ends.map(|facet| self.rounded(primitive, facet, number));
            self.terms.and(&ends)
        };
        let plain: Vec<_> = values.iter().map(of_value).collect();
        let plain = self.terms.or(&plain);
        self.floats_where(primitive, plain, Claim::among(values))
    }

    /// The floats of which a claim is true, given the term for those that are plain decimals.
    fn floats_where(&mut self, primitive: Builtin, plain: Term, claim: Claim) -> Term {
        let decimals = self.decimals();
        let mut forms = vec![self.terms.and(&[decimals, plain])];
        for special in ["INF", "-INF", "NaN"] {
            if claim.holds(primitive, special) == Some(true) {
                forms.push(self.form(special));
            }
        }
        let scientific = self.scientific();
        forms.push(self.checked(scientific, Fact::Value(Scale::Numbers, primitive, claim)));
        self.terms.or(&forms)
    }

    /// The decimals that meet a bound once they are rounded to `primitive`.
    fn rounded(&mut self, primitive: Builtin, facet: Facet, limit: f64) -> Term {
        let (is_lower, is_inclusive) = (facet.is_lower(), facet.is_inclusive());
        let [below, above] = rounding::edges(primitive, limit);
        let edge = if is_lower == is_inclusive {
            below
        } else {
            above
        };
        let Some(edge) = edge else {
            return Term::all_if(is_inclusive && !limit.is_nan());
        };
        let is_met = (float::parse(primitive, &edge) == Ok(limit)) == is_inclusive;
        let facet = match (is_lower, is_met) {
            (true, true) => Facet::MinInclusive,
            (true, false) => Facet::MinExclusive,
            (false, true) => Facet::MaxInclusive,
            (false, false) => Facet::MaxExclusive,
        };
        self.decimal_bound(facet, &edge)
    }
}
