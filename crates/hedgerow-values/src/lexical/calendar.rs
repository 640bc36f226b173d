//! The proleptic Gregorian calendar, in astronomical years: year 0 is 1 BCE.

pub(crate) const SECONDS_PER_DAY: i128 = 24 * 60 * 60;
const MONTHS_PER_CYCLE: i128 = 400 * 12;
const DAYS_PER_CYCLE: i128 = 400 * 365 + 97;

pub(super) fn is_leap(year: i128) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

/// The last day of a month, from 1 to 12, in a leap year.
#[inline]
pub(crate) fn longest(month: u8) -> u8 {
    match month {
        2 => 29,
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The number of days from 1 March of year 0 to the first day of a month, itself counted from
/// January of year 0.
pub(crate) fn days_before(month: i128) -> i128 {
    // In years that begin in March the leap day comes last, and month lengths repeat in fives.
    let since_march = month - 2;
    let cycles = since_march.div_euclid(MONTHS_PER_CYCLE);
    let in_cycle = (since_march - cycles * MONTHS_PER_CYCLE) as u32;
    let (years, months) = (in_cycle / 12, in_cycle % 12);
    let days = years * 365 + years / 4 - years / 100 + (months * 153 + 2) / 5;
    cycles * DAYS_PER_CYCLE + i128::from(days)
}

/// The month that has a day, both counted as for [`days_before`].
pub(crate) fn month_of(day: i128) -> i128 {
    let mut month = (day * MONTHS_PER_CYCLE).div_euclid(DAYS_PER_CYCLE) + 3;
    while days_before(month) > day {
        month -= 1;
    }
    month
}
