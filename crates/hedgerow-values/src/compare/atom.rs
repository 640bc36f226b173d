//! The terms of atomic types and of their values, for text whose whitespace has been handled.

use super::fact::{Claim, Fact, FactId, Scale};
use super::language::{Compiler, Lengths};
use super::length::Measure;
use super::term::{Term, UNBOUNDED};
use crate::builtin::Builtin;
use crate::datatype::Datatype;
use crate::facet::{Bound, Facet};
use crate::value::Value;

const NC_NAME: &str = r"[\i-[:]][\c-[:]]*";
const PREFIX: &str = r"[\i-[:]][\c-[:]]*:";
const LANGUAGE: &str = "[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*";
const BASE64: &str = "(([A-Za-z0-9+/] ?){4})*\
    (([A-Za-z0-9+/] ?){2}[AEIMQUYcgkosw048] ?=|[A-Za-z0-9+/] ?[AQgw] ?= ?=)?";
const URI_ESCAPES: &str = "([^%#]|%[0-9a-fA-F]{2})*(#([^%#]|%[0-9a-fA-F]{2})*)?";
const URI_SCHEME: &str = r"[^:/?#]*([/?#].*)?|[a-zA-Z][a-zA-Z0-9+.\-]*:[^#].*";
const DURATION: &str =
    r"-?P([0-9]+Y)?([0-9]+M)?([0-9]+D)?(T([0-9]+H)?([0-9]+M)?(([0-9]*\.)?[0-9]+S)?)?";
const YEAR: &str = "-?([1-9][0-9]{3,}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])";
/// Before the common era, the leap years are `-0001`, `-0005` and so on.
const LEAP_YEAR: &str = "[0-9]*(0[48]|[2468][048]|[13579][26]|([02468][048]|[13579][26])00)\
    |-[0-9]*(0[59]|[2468][159]|[13579][37]|([02468][048]|[13579][26])01)";
const MONTH: &str = "-(0[1-9]|1[0-2])";
const DAY_OF_ANY_YEAR: &str = "-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])\
    |(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)";
const TIME: &str = r"([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?|24:00:00(\.0+)?";
const ZONE: &str = r"Z|[+\-]((0[0-9]|1[0-3]):[0-5][0-9]|14:00)";

impl Compiler {
    /// The literals of an atomic type, by all its facets but patterns and enumerations.
    pub(super) fn atom(&mut self, datatype: &Datatype, primitive: Builtin, how: Lengths) -> Term {
        let facets = datatype.facets();
        let mut parts = vec![self.literals(datatype.nearest_builtin())];
        for bound in &facets.bounds {
            parts.push(match primitive {
                Builtin::Decimal => self.decimal_bound(bound.facet(), bound.text()),
                Builtin::Float | Builtin::Double => self.float_bound(primitive, bound),
                _ => self.claimed(primitive, &Claim::Within(bound.clone())),
            });
        }
        if primitive == Builtin::Decimal {
            parts.push(self.digits(facets));
        }
        if facets.lengths() != (0, UNBOUNDED) {
            parts.push(self.length(datatype, primitive, how));
        }
        self.terms.and(&parts)
    }

    fn length(&mut self, datatype: &Datatype, primitive: Builtin, how: Lengths) -> Term {
        let (min, max) = datatype.facets().lengths();
        let characters = Measure::of(datatype.facets().white_space);
        let (unit, measure, range) = match primitive {
            Builtin::QName | Builtin::Notation => return Term::ANY,
            Builtin::HexBinary => {
                let range = (min.saturating_mul(2), max.saturating_mul(2));
                (".", characters, range)
            }
            Builtin::Base64Binary => {
                let digits = |octets: u64| octets.saturating_add(octets.div_ceil(3));
                ("[^= ][= ]*", Measure::Digits, (digits(min), digits(max)))
            }
            _ => (r"[\s\S]", characters, (min, max)),
        };
        let unit = self.form(unit);
        self.counted(unit, measure, range, how)
    }

    fn literals(&mut self, builtin: Builtin) -> Term {
        match (builtin, builtin.primitive()) {
            (Builtin::Language, _) => self.form(LANGUAGE),
            (Builtin::NmToken, _) => self.form(r"\c+"),
            (Builtin::Name, _) => self.form(r"\i\c*"),
            (Builtin::NcName | Builtin::Id | Builtin::IdRef, _) => self.form(NC_NAME),
            (Builtin::Entity, _) => {
                let name = self.form(NC_NAME);
                self.checked(name, Fact::Declared)
            }
            (_, Builtin::String | Builtin::AnySimpleType) => Term::ANY,
            (_, Builtin::Boolean) => self.form("true|false|1|0"),
            (Builtin::Decimal, _) => self.decimals(),
            (_, Builtin::Decimal) => self.form(r"[+\-]?[0-9]+"),
            (_, Builtin::Float | Builtin::Double) => self.floats(),
            (_, Builtin::HexBinary) => self.form("([0-9a-fA-F]{2})*"),
            (_, Builtin::Base64Binary) => self.form(BASE64),
            (_, Builtin::AnyUri) => {
                let parts = [URI_ESCAPES, URI_SCHEME].map(|source| self.form(source));
                self.terms.and(&parts)
            }
            (_, Builtin::QName | Builtin::Notation) => {
                let [prefix, name] = [PREFIX, NC_NAME].map(|source| self.form(source));
                let prefixed = self.terms.then(prefix, name);
                let bound = self.checked(prefixed, Fact::Prefix(None));
                self.terms.or(&[name, bound])
            }
            (_, Builtin::Duration) => {
                let [fields, unfinished] = [DURATION, ".*[PT]"].map(|source| self.form(source));
                self.terms.minus(fields, unfinished)
            }
            (_, primitive) => {
                let (local, zone) = (self.local_moments(primitive), self.form(ZONE));
                let zone = self.terms.repeat(zone, 0, 1);
                self.terms.then(local, zone)
            }
        }
    }

    /// The dates or times of one primitive that have no time zone.
    fn local_moments(&mut self, primitive: Builtin) -> Term {
        let parts = match primitive {
            Builtin::DateTime => {
                let date = self.local_moments(Builtin::Date);
                vec![date, self.form("T"), self.form(TIME)]
            }
            Builtin::Date => {
                let [year, leap, day, leap_day] =
                    [YEAR, LEAP_YEAR, DAY_OF_ANY_YEAR, "-02-29"].map(|source| self.form(source));
                let leap = self.terms.and(&[year, leap]);
                let dates = [self.terms.then(year, day), self.terms.then(leap, leap_day)];
                vec![self.terms.or(&dates)]
            }
            Builtin::Time => vec![self.form(TIME)],
            Builtin::GYearMonth => vec![self.form(YEAR), self.form(MONTH)],
            Builtin::GYear => vec![self.form(YEAR)],
            Builtin::GMonthDay => {
                let days = [DAY_OF_ANY_YEAR, "-02-29"].map(|source| self.form(source));
                vec![self.form("-"), self.terms.or(&days)]
            }
            Builtin::GMonth => vec![self.form("-"), self.form(MONTH)],
            _ => vec![self.form("---(0[1-9]|[12][0-9]|3[01])")],
        };
        self.terms.sequence(&parts)
    }

    pub(super) fn checked(&mut self, form: Term, fact: Fact) -> Term {
        let fact = FactId(self.facts.insert_full(fact).0);
        self.terms.checked(form, fact)
    }

    /// The durations, dates or times of which a claim is true.
    fn claimed(&mut self, primitive: Builtin, claim: &Claim) -> Term {
        let fact = |scale| Fact::Value(scale, primitive, claim.clone());
        if primitive == Builtin::Duration {
            let form = self.literals(primitive);
            let checked = self.checked(form, fact(Scale::Durations));
            // One without a sign is at least zero, whatever else is asked of its spelling.
            let zero = Bound::parse(Facet::MinInclusive, primitive, "PT0S");
            let unsigned = match (claim, zero) {
                (Claim::Within(bound), Ok(zero)) if zero.implies(bound) => self.form("P.*"),
                _ => Term::NOTHING,
            };
            return self.terms.or(&[checked, unsigned]);
        }
        let (local, zone) = (self.local_moments(primitive), self.form(ZONE));
        let zoned = self.terms.then(local, zone);
        let both = [
            self.checked(local, fact(Scale::Local(primitive))),
            self.checked(zoned, fact(Scale::Zoned(primitive))),
        ];
        self.terms.or(&both)
    }

    /// A term that a literal of `primitive` is in exactly if it has one of `values`.
    pub(super) fn atoms(&mut self, primitive: Builtin, values: &[&Value]) -> Term {
        let spell: fn(&mut Self, &Value) -> Term = match primitive {
            _ if values.is_empty() => return Term::NOTHING,
            Builtin::String | Builtin::AnyUri => {
                |this, value| this.terms.literal(value.text(), Term::EMPTY)
            }
            Builtin::Boolean => |this, value| match value.text() {
                "true" | "1" => this.form("true|1"),
                _ => this.form("false|0"),
            },
            Builtin::Decimal => |this, value| this.decimal_equal(value.text()),
            Builtin::Float | Builtin::Double => return self.floats_among(primitive, values),
            Builtin::HexBinary => Self::hex,
            Builtin::Base64Binary => Self::base64,
            Builtin::QName | Builtin::Notation => Self::qualified_name,
            _ => return self.claimed(primitive, &Claim::among(values)),
        };
        let spellings: Vec<_> = values.iter().map(|value| spell(self, value)).collect();
        self.terms.or(&spellings)
    }

    fn hex(&mut self, value: &Value) -> Term {
        value.text().chars().rev().fold(Term::EMPTY, |tail, digit| {
            let cases = [digit.to_ascii_uppercase(), digit.to_ascii_lowercase()];
            let head = self.terms.class(&cases.map(|c| (c, c)));
            self.terms.then(head, tail)
        })
    }

    fn base64(&mut self, value: &Value) -> Term {
        let space = self.form(" ?");
        let digits = value.text().chars().rev().filter(|&c| c != ' ');
        digits.fold(Term::EMPTY, |tail, digit| {
            let head = self.terms.class(&[(digit, digit)]);
            self.terms.sequence(&[head, space, tail])
        })
    }

    fn qualified_name(&mut self, value: &Value) -> Term {
        let (namespace, local) = value.expanded_name().unwrap_or_default();
        let local = self.terms.literal(local, Term::EMPTY);
        let bare = self.checked(local, Fact::Default(namespace.into()));
        if namespace.is_empty() {
            return bare;
        }
        let prefix = self.form(PREFIX);
        let prefixed = self.terms.then(prefix, local);
        let prefixed = self.checked(prefixed, Fact::Prefix(Some(namespace.into())));
        self.terms.or(&[bare, prefixed])
    }
}
