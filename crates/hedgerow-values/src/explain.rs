//! Puts in words why a string is not a literal of a datatype.

use crate::builtin::Builtin;
use crate::check::Fault;
use crate::context::Context;
use crate::datatype::{Datatype, Variety};
use crate::error::{Limit, ValueError};
use crate::facet::{Bound, Facet};
use crate::hint;
use crate::lexical::{Decimal, Flaw, binary};
use crate::phrase::{self, Quoted, character, counted};
use crate::value::Enumeration;

const MONTHS: [&str; 12] = [
    "January",
    "February",
    "March",
    "April",
    "May",
    "June",
    "July",
    "August",
    "September",
    "October",
    "November",
    "December",
];

impl Datatype {
    /// Why `text` is not accepted, or `None` if it is.
    pub(crate) fn rejection(&self, text: &str, context: &dyn Context) -> Option<ValueError> {
        let fault = self.0.fault(text, context)?;
        Some(self.explain(fault, text, context))
    }

    /// Explains the `fault` that a check found in the raw `text`.
    #[cold]
    pub(crate) fn explain(&self, fault: Fault, raw: &str, context: &dyn Context) -> ValueError {
        let text = &*self.white_space_for(raw, context).normalize(raw);
        let facets = self.facets();
        let mut error = match (fault, &facets.enumeration, self.variety()) {
            (Fault::Limit(limit), ..) => return limit.into(),
            (Fault::Facet(Facet::Enumeration), Some(values), _) => not_among(values, text),
            (Fault::Facet(Facet::Pattern), ..) => self.explain_pattern(text),
            (Fault::Facet(facet), ..) => match facets.bound(facet) {
                Some(bound) => self.explain_bound(bound, text),
                None => self.explain_count(facet, text),
            },
            (
                Fault::Lexical(Flaw::Form | Flaw::Character(_) | Flaw::FirstCharacter(_)),
                Some(values),
                _,
            ) => not_among(values, text),
            (Fault::Lexical(flaw), ..) => explain_flaw(self.nearest_builtin(), flaw, text),
            (Fault::Part, _, Variety::List(item)) => {
                let mut tokens = facets.white_space.tokens(text).enumerate();
                let found = tokens.find_map(|(index, token)| {
                    Some(in_item(index, token, item.rejection(token, context)?))
                });
                found.unwrap_or_else(|| ValueError::new(format!("is not {self}")))
            }
            (Fault::Part, None, Variety::Union(members)) => {
                let errors = members
                    .iter()
                    .filter_map(|member| member.rejection(raw, context));
                in_no_member(&self.noun(), errors)
            }
            (Fault::Part, ..) => ValueError::new(format!("is not {self}")),
        };
        if let Fault::Facet(facet) = fault {
            error.facet = Some(facet);
        }
        if raw.trim() != raw && !raw.trim().is_empty() && self.accepts(raw.trim(), context) {
            error.help = Some(hint::surrounding_whitespace(raw));
        }
        error
    }

    fn explain_pattern(&self, text: &str) -> ValueError {
        let mut steps = self.facets().patterns.iter().rev();
        let step = steps.find(|step| step.iter().all(|pattern| pattern.decide(text) == Ok(false)));
        let step = step.map_or(&[][..], |step| step);
        let noun = if step.len() == 1 {
            "the pattern"
        } else {
            "any of the patterns"
        };
        ValueError::new(format!("does not match {noun} {}", phrase::patterns(step)))
            .with_help(hint::pattern(step, text))
    }

    fn explain_bound(&self, bound: &Bound, text: &str) -> ValueError {
        let builtin = self.nearest_builtin();
        let (facet, limit) = (bound.facet(), bound.text());
        let value = Bound::parse(facet, builtin.primitive(), text);
        if value.is_ok_and(|value| value.compare(bound).is_none()) {
            let help = match builtin {
                Builtin::Float | Builtin::Double => {
                    "NaN is neither less nor greater than any number"
                }
                Builtin::Duration => {
                    "months differ in length, so either duration can be the longer"
                }
                _ => {
                    "only one of the two has a time zone, and they are within 14 hours of each other"
                }
            };
            return ValueError::new(format!("cannot be compared with {facet} {limit}"))
                .with_help(Some(help.into()));
        }
        let relation = match facet {
            Facet::MinInclusive => "is less than",
            Facet::MinExclusive => "is not greater than",
            Facet::MaxInclusive => "is greater than",
            _ => "is not less than",
        };
        if Self::builtin(builtin).facets().bound(facet) == Some(bound) {
            return ValueError::new(format!(
                "is not {}: it {relation} {limit}",
                builtin.phrase()
            ));
        }
        ValueError::new(format!("{relation} {facet} {limit}"))
    }

    fn explain_count(&self, facet: Facet, text: &str) -> ValueError {
        let unit = self.length_unit();
        let (found, unit) = match (facet, self.variety()) {
            (Facet::TotalDigits, _) => (Decimal::parse(text).map(|n| n.total_digits()), "digit"),
            (Facet::FractionDigits, _) => (
                Decimal::parse(text).map(|n| n.fraction_digits()),
                "fraction digit",
            ),
            (_, Variety::List(_)) => (Ok(self.facets().white_space.tokens(text).count()), unit),
            (_, Variety::Atomic(Builtin::HexBinary)) => (binary::hex_octets(text), unit),
            (_, Variety::Atomic(Builtin::Base64Binary)) => (binary::base64_octets(text), unit),
            _ => (Ok(text.chars().count()), unit),
        };
        let limit = self.facets().count(facet).unwrap_or(0);
        let is_implied = Self::builtin(self.nearest_builtin()).facets().count(facet) == Some(limit);
        ValueError::new(match found.unwrap_or(0) {
            0 if is_implied => format!("is not {}: it is empty", self.noun()),
            0 => format!("is empty, but {facet} is {limit}"),
            found => format!(
                "has {}, but {facet} is {limit}",
                counted(found as u64, unit)
            ),
        })
    }
}

/// The error for normalized text that is none of the `values`.
pub(crate) fn not_among(values: &Enumeration, text: &str) -> ValueError {
    let one_of = if values.values().len() == 1 {
        ""
    } else {
        "one of "
    };
    ValueError::new(format!("is not {one_of}{}", phrase::values(values)))
        .with_help(hint::near_miss(values, text))
}

/// The error for a list, given that of one item.
pub(crate) fn in_item(index: usize, token: &str, error: ValueError) -> ValueError {
    let clause = format!("has {} as item {}, which {error}", Quoted(token), index + 1);
    let comma = token
        .contains(',')
        .then(|| "items are separated by whitespace, not by commas".into());
    ValueError {
        clause,
        help: comma.or(error.help),
        ..error
    }
}

/// The error for a union, given those of its members.
pub(crate) fn in_no_member(union: &str, errors: impl Iterator<Item = ValueError>) -> ValueError {
    let mut errors: Vec<ValueError> = errors.collect();
    if errors.len() == 1 {
        return errors.remove(0);
    }
    // A hint that quotes a correction is surer than one that describes a member's form.
    let hints = errors.iter().filter_map(ValueError::help);
    let help = hints.min_by_key(|help| !help.starts_with("did you mean"));
    ValueError::new(format!("is not {union}")).with_help(help)
}

fn explain_flaw(builtin: Builtin, flaw: Flaw, text: &str) -> ValueError {
    let noun = builtin.phrase();
    let reason = match flaw {
        Flaw::TooManyDigits => return Limit::Digits.into(),
        Flaw::UndeclaredEntity => {
            return ValueError::new("is not the name of an unparsed entity")
                .with_help(Some("the DTD must declare it, with `NDATA`".into()));
        }
        Flaw::Form if text.is_empty() => "it is empty".into(),
        Flaw::Form => {
            return ValueError::new(format!("is not {noun}")).with_help(hint::form(builtin, text));
        }
        Flaw::Character(c) => format!("it contains {}", character(c)),
        Flaw::FirstCharacter(c) => format!("a name cannot start with {}", character(c)),
        Flaw::YearZero => "there is no year 0000".into(),
        Flaw::Month(month) => format!("there is no month {month}"),
        Flaw::Day {
            day: day @ (0 | 32..),
            ..
        } => format!("there is no day {day}"),
        Flaw::Day { month: 2, day: 29 } => "February has no day 29 in that year".into(),
        Flaw::Day { month, day } => format!("{} has no day {day}", MONTHS[usize::from(month - 1)]),
        Flaw::Hour(hour) => format!("there is no hour {hour}"),
        Flaw::Minute(minute) => format!("there is no minute {minute}"),
        Flaw::Second(second) => format!("there is no second {second}"),
        Flaw::PastMidnight => "the day ends at 24:00:00".into(),
        Flaw::Zone => "time zones run from -14:00 to +14:00, with minutes up to 59".into(),
        Flaw::OddDigits => "it has an odd number of digits".into(),
        Flaw::Base64Length => "its length is not a multiple of 4".into(),
        Flaw::Base64Padding => "its `=` padding does not fit the data".into(),
        Flaw::PercentEscape => "`%` must be followed by two hexadecimal digits".into(),
        Flaw::SecondFragment => "it has more than one `#`".into(),
        Flaw::Scheme => "what precedes the first `:` is not a scheme".into(),
        Flaw::OnlyScheme => "nothing follows the scheme".into(),
        Flaw::UnboundPrefix => {
            let prefix = text.split(':').next().unwrap_or(text);
            format!("the prefix {} is not declared", Quoted(prefix))
        }
    };
    ValueError::new(format!("is not {noun}: {reason}"))
}
