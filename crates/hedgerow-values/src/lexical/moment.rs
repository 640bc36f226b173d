//! `dateTime` and the seven types that leave out some of its fields.

use std::cmp::Ordering;

use super::calendar::{self, SECONDS_PER_DAY};
use super::{Flaw, MAX_DIGITS, number, split_digits, without_trailing_zeros};
use crate::builtin::Builtin;
use crate::value::KeySink;

/// The furthest that a time zone lies from UTC, in minutes.
const WIDEST_ZONE: i16 = 14 * 60;

/// The fields of a date and time. Those that a type lacks come from 1972-01-01T00:00:00, the
/// start of a long month in a leap year.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Moment<Digits> {
    before_common_era: bool,
    year: Digits,
    month: u8,
    day: u8,
    second_of_day: u32,
    /// The decimals of the second, without trailing zeros.
    fraction: Digits,
    /// Minutes ahead of UTC.
    zone: Option<i16>,
}

/// Reads `prefix` and then two digits.
#[inline]
fn field(rest: &mut &[u8], prefix: &[u8]) -> Result<u8, Flaw> {
    match rest.strip_prefix(prefix) {
        Some([tens @ b'0'..=b'9', units @ b'0'..=b'9', tail @ ..]) => {
            *rest = tail;
            Ok((tens - b'0') * 10 + (units - b'0'))
        }
        _ => Err(Flaw::Form),
    }
}

impl<'a> Moment<&'a [u8]> {
    #[inline]
    pub(crate) fn parse(primitive: Builtin, text: &'a str) -> Result<Self, Flaw> {
        let mut moment = Self {
            before_common_era: false,
            year: b"1972",
            month: 1,
            day: 1,
            second_of_day: 0,
            fraction: &[],
            zone: None,
        };
        let rest = &mut text.as_bytes();
        match primitive {
            Builtin::DateTime | Builtin::Date => {
                moment.read_year(rest)?;
                moment.month = field(rest, b"-")?;
                moment.day = field(rest, b"-")?;
                if primitive == Builtin::DateTime {
                    moment.read_time(rest, b"T")?;
                }
            }
            Builtin::Time => {
                moment.read_time(rest, b"")?;
                moment.second_of_day %= SECONDS_PER_DAY as u32;
            }
            Builtin::GYearMonth => {
                moment.read_year(rest)?;
                moment.month = field(rest, b"-")?;
            }
            Builtin::GYear => moment.read_year(rest)?,
            Builtin::GMonthDay => {
                moment.month = field(rest, b"--")?;
                moment.day = field(rest, b"-")?;
            }
            Builtin::GMonth => moment.month = field(rest, b"--")?,
            Builtin::GDay => moment.day = field(rest, b"---")?,
            _ => return Err(Flaw::Form),
        }
        moment.zone = read_zone(rest)?;
        if moment.year.len() > MAX_DIGITS {
            return Err(Flaw::TooManyDigits);
        }
        moment.check_day()?;
        Ok(moment)
    }

    #[inline]
    fn read_year(&mut self, rest: &mut &'a [u8]) -> Result<(), Flaw> {
        if let [b'-', unsigned @ ..] = *rest {
            self.before_common_era = true;
            *rest = unsigned;
        }
        (self.year, *rest) = split_digits(rest);
        match self.year {
            b"0000" => Err(Flaw::YearZero),
            [_, _, _, _] => Ok(()),
            [b'0', ..] | [] | [_] | [_, _] | [_, _, _] => Err(Flaw::Form),
            _ => Ok(()),
        }
    }

    #[inline]
    fn read_time(&mut self, rest: &mut &'a [u8], prefix: &[u8]) -> Result<(), Flaw> {
        let hour = field(rest, prefix)?;
        let minute = field(rest, b":")?;
        let second = field(rest, b":")?;
        if let [b'.', decimals @ ..] = *rest {
            let digits;
            (digits, *rest) = split_digits(decimals);
            if digits.is_empty() {
                return Err(Flaw::Form);
            }
            self.fraction = without_trailing_zeros(digits);
        }
        self.second_of_day = (u32::from(hour) * 60 + u32::from(minute)) * 60 + u32::from(second);
        match (hour, minute, second) {
            (..24, ..60, ..60) => Ok(()),
            (24, 0, 0) if self.fraction.is_empty() => Ok(()),
            (24, ..) => Err(Flaw::PastMidnight),
            (25.., ..) => Err(Flaw::Hour(hour)),
            (_, 60.., _) => Err(Flaw::Minute(minute)),
            _ => Err(Flaw::Second(second)),
        }
    }

    #[inline]
    fn check_day(&self) -> Result<(), Flaw> {
        let Self { month, day, .. } = *self;
        let exists = match (month, day) {
            (0 | 13.., _) => return Err(Flaw::Month(month)),
            (2, 29) => calendar::is_leap(self.astronomical_year()),
            _ => (1..=calendar::longest(month)).contains(&day),
        };
        if exists {
            Ok(())
        } else {
            Err(Flaw::Day { month, day })
        }
    }

    pub(crate) fn write_key(&self, key: &mut impl KeySink) {
        key.put(&[self.zone.is_some().into()]);
        key.put(&self.seconds().to_le_bytes());
        key.put(self.fraction);
    }

    pub(crate) fn into_owned(self) -> Moment<Box<[u8]>> {
        Moment {
            before_common_era: self.before_common_era,
            year: self.year.into(),
            month: self.month,
            day: self.day,
            second_of_day: self.second_of_day,
            fraction: self.fraction.into(),
            zone: self.zone,
        }
    }
}

/// Reads the time zone, which must be all that is left.
#[inline]
fn read_zone(rest: &[u8]) -> Result<Option<i16>, Flaw> {
    let (sign, mut offset) = match rest {
        [] => return Ok(None),
        b"Z" => return Ok(Some(0)),
        [b'+', offset @ ..] if offset.len() == 5 => (1, offset),
        [b'-', offset @ ..] if offset.len() == 5 => (-1, offset),
        _ => return Err(Flaw::Form),
    };
    let hours = i16::from(field(&mut offset, b"")?);
    let minutes = i16::from(field(&mut offset, b":")?);
    if minutes > 59 || hours * 60 + minutes > WIDEST_ZONE {
        return Err(Flaw::Zone);
    }
    Ok(Some(sign * (hours * 60 + minutes)))
}

impl<Digits: AsRef<[u8]>> Moment<Digits> {
    fn astronomical_year(&self) -> i128 {
        let year = number(self.year.as_ref());
        if self.before_common_era {
            1 - year
        } else {
            year
        }
    }

    pub(crate) fn has_zone(&self) -> bool {
        self.zone.is_some()
    }

    /// The decimals of the second, without trailing zeros.
    pub(crate) fn fraction(&self) -> &[u8] {
        self.fraction.as_ref()
    }

    /// Whole seconds on the time line, taking a missing time zone for UTC.
    pub(crate) fn seconds(&self) -> i128 {
        let month = self.astronomical_year() * 12 + i128::from(self.month - 1);
        let days = calendar::days_before(month) + i128::from(self.day - 1);
        let zone = i128::from(self.zone.unwrap_or(0));
        days * SECONDS_PER_DAY + i128::from(self.second_of_day) - zone * 60
    }

    /// The partial order of XSD Part 2, §3.2.7.4: a moment without a time zone is before or after
    /// one that has a zone only if it would be so in every zone.
    pub(crate) fn compare(&self, other: &Moment<impl AsRef<[u8]>>) -> Option<Ordering> {
        let lead = self.seconds() - other.seconds();
        let fractions = self.fraction.as_ref().cmp(other.fraction.as_ref());
        let order = |shift: i16| lead.cmp(&(i128::from(shift) * 60)).then(fractions);
        if self.zone.is_some() == other.zone.is_some() {
            return Some(order(0));
        }
        Some(order(WIDEST_ZONE)).filter(|&late| late == order(-WIDEST_ZONE))
    }
}
