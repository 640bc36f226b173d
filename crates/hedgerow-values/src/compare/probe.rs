//! Tokens at and beside some constants of an ordered type.
//!
//! The constants cut a scale into points and the open intervals between them. For numbers, dates
//! and times, each of those that has a token at all has a probe.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::fact::Scale;
use super::rounding;
use crate::builtin::Builtin;
use crate::lexical::calendar::{SECONDS_PER_DAY as DAY, days_before, month_of};
use crate::lexical::{Duration, Moment, float};

/// The furthest that a time zone lies from UTC, in seconds.
const WIDEST_ZONE: i128 = 14 * 3600;

/// The probes for constants, each of some primitive. The most readable come first.
pub(super) fn around(
    scale: Scale,
    constants: &[(Builtin, &str)],
) -> IndexSet<String, FxBuildHasher> {
    let probes = match scale {
        Scale::Numbers => numbers(constants),
        Scale::Durations => durations(constants),
        Scale::Local(primitive) => moments(primitive, false, constants),
        Scale::Zoned(primitive) => moments(primitive, true, constants),
    };
    probes.into_iter().collect()
}

fn numbers(constants: &[(Builtin, &str)]) -> Vec<String> {
    let mut readable = Vec::from(["1e0", "0e0", "-1e0"].map(String::from));
    let mut exact = Vec::new();
    for &(primitive, text) in constants {
        let number = float::parse(primitive, text).unwrap_or(f64::NAN);
        let [below, above] = rounding::neighbours(primitive, number);
        let near = [number, number * 10.0, number / 10.0, below, above].into_iter();
        readable.extend(near.filter(|n| n.is_finite()).map(|n| format!("{n:e}")));
        for edge in rounding::edges(primitive, number).into_iter().flatten() {
            let zeros = "0".repeat(rounding::DECIMALS);
            exact.extend([format!("{edge}e0"), format!("{edge}{zeros}1e0")]);
        }
    }
    readable.sort_by_key(String::len);
    [readable, exact].concat()
}

/// Decimals that are a little more than `fraction`, and less than any greater fraction of `width`.
fn just_above(fraction: &str, width: usize) -> String {
    format!("{fraction:0<width$}1")
}

fn durations(constants: &[(Builtin, &str)]) -> Vec<String> {
    let texts = constants.iter().map(|&(_, text)| text);
    let mut probes: Vec<_> = texts.clone().map(String::from).collect();
    probes.extend(["P1D", "PT0S", "-P1D", "P1M", "P1Y"].map(String::from));
    let durations: Vec<_> = texts
        .filter_map(|text| Duration::parse(text).ok())
        .collect();
    let width = durations
        .iter()
        .map(|d| d.parts().2.len())
        .max()
        .unwrap_or(0);
    let mut near = Vec::new();
    for (months, seconds, fraction) in durations.iter().map(Duration::parts) {
        let fraction = String::from_utf8_lossy(fraction);
        // The same span with months in place of days, and the other way round.
        let days = days_before(months) - days_before(0);
        let whole_months = month_of(days_before(0) + seconds / DAY);
        let rest = seconds - (days_before(whole_months) - days_before(0)) * DAY;
        let spans = [
            (months, seconds),
            (0, seconds + days * DAY),
            (months + whole_months, rest),
            (months + whole_months + 1, 0),
            ((months - 1).max(0), seconds + 30 * DAY),
        ];
        for (months, seconds) in spans {
            let steps = [0, DAY, -DAY, 1, -1, 3 * DAY, -3 * DAY];
            let others = steps.iter().map(|step| seconds + step).filter(|&s| s >= 0);
            near.extend(others.map(|seconds| duration(months, seconds, "")));
            near.push(duration(months, seconds, &just_above(&fraction, width)));
        }
    }
    near.sort_by_key(String::len);
    let negatives: Vec<_> = near.iter().map(|text| format!("-{text}")).collect();
    probes.extend(near.into_iter().chain(negatives));
    // Other spellings, for the sake of patterns.
    for (months, seconds, _) in durations.iter().map(Duration::parts) {
        let [least, most] = [28, 31].map(|days| seconds + months * days * DAY);
        for (unit, before, after) in [
            (DAY, "P", 'D'),
            (3600, "PT", 'H'),
            (60, "PT", 'M'),
            (1, "PT", 'S'),
        ] {
            let counts = [least / unit, most / unit + 1, (least / unit - 1).max(0)];
            probes.extend(counts.map(|count| format!("{before}{count}{after}")));
        }
    }
    probes.retain(|probe| Duration::parse(probe).is_ok());
    probes
}

fn duration(months: i128, seconds: i128, fraction: &str) -> String {
    let field = |count, unit| match count {
        0 => String::new(),
        _ => format!("{count}{unit}"),
    };
    let date = field(months / 12, 'Y') + &field(months % 12, 'M') + &field(seconds / DAY, 'D');
    let last = match fraction {
        "" => field(seconds % 60, 'S'),
        _ => format!("{}.{fraction}S", seconds % 60),
    };
    let time = field(seconds % DAY / 3600, 'H') + &field(seconds % 3600 / 60, 'M') + &last;
    match (&*date, &*time) {
        ("", "") => "PT0S".into(),
        (_, "") => format!("P{date}"),
        _ => format!("P{date}T{time}"),
    }
}

/// A constant cuts the tokens that are like it in having a zone at its own instant, and the others
/// fourteen hours before and after.
fn moments(primitive: Builtin, is_zoned: bool, constants: &[(Builtin, &str)]) -> Vec<String> {
    let parse = |&(_, text): &(_, _)| Moment::parse(primitive, text).ok();
    let moments: Vec<_> = constants.iter().filter_map(parse).collect();
    let width = moments
        .iter()
        .map(|m| m.fraction().len())
        .max()
        .unwrap_or(0);
    let mut probes = Vec::new();
    for moment in &moments {
        let shifts: &[i128] = match moment.has_zone() == is_zoned {
            true => &[0],
            false => &[-WIDEST_ZONE, WIDEST_ZONE],
        };
        let fraction = String::from_utf8_lossy(moment.fraction());
        for cut in shifts.iter().map(|shift| moment.seconds() + shift) {
            probes.extend(match primitive {
                Builtin::DateTime | Builtin::Time => instants(
                    primitive,
                    is_zoned,
                    cut,
                    [&fraction, &just_above(&fraction, width)],
                ),
                _ => periods(primitive, is_zoned, cut),
            });
        }
    }
    if primitive == Builtin::Time {
        probes.push(format!("00:00:00{}", zone(is_zoned.then_some(WIDEST_ZONE))));
    }
    probes.sort_by_key(String::len);
    // Other spellings, for the sake of patterns.
    let utc = probes.iter().filter_map(|probe| probe.strip_suffix('Z'));
    let offsets: Vec<_> = utc.map(|local| format!("{local}+00:00")).collect();
    [probes, offsets].concat()
}

/// Times round `cut`, which with the first of `fractions` is the exact instant.
fn instants(primitive: Builtin, is_zoned: bool, cut: i128, fractions: [&str; 2]) -> Vec<String> {
    let zones: &[_] = match is_zoned {
        true => &[Some(0), Some(WIDEST_ZONE), Some(-WIDEST_ZONE)],
        false => &[None],
    };
    let [exact, above] = fractions;
    let steps = [
        (0, exact),
        (-1, ""),
        (1, ""),
        (0, above),
        (-1, "000"),
        (1, "000"),
    ];
    let mut probes = Vec::new();
    for (&offset, (step, fraction)) in zones.iter().flat_map(|z| steps.map(|step| (z, step))) {
        let local = spell(primitive, cut + step + offset.unwrap_or(0));
        let point = if fraction.is_empty() { "" } else { "." };
        probes.push(format!("{local}{point}{fraction}{}", zone(offset)));
    }
    probes
}

/// Days, months or years that begin near `cut`, in the zones that bring them nearest.
fn periods(primitive: Builtin, is_zoned: bool, cut: i128) -> Vec<String> {
    let day = cut.div_euclid(DAY);
    let month = month_of(day);
    let starts = [0, -1, 1, -2, 2].map(|step| match primitive {
        Builtin::GYear => days_before((month.div_euclid(12) + step) * 12) * DAY,
        Builtin::GYearMonth | Builtin::GMonth => days_before(month + step) * DAY,
        _ => (day + step) * DAY,
    });
    let mut probes = Vec::new();
    for start in starts {
        let local = spell(primitive, start);
        if !is_zoned {
            probes.push(local);
            continue;
        }
        let offsets = [start, cut, cut - 60, cut + 60].map(|instant| start - instant);
        let offsets = offsets.map(|offset| offset.clamp(-WIDEST_ZONE, WIDEST_ZONE));
        probes.extend(offsets.map(|offset| format!("{local}{}", zone(Some(offset)))));
    }
    probes
}

/// The fields that `primitive` has, of a whole second on the time line.
fn spell(primitive: Builtin, instant: i128) -> String {
    let (days, second) = (instant.div_euclid(DAY), instant.rem_euclid(DAY));
    let months = month_of(days);
    let (month, day) = (months.rem_euclid(12) + 1, days - days_before(months) + 1);
    let year = match months.div_euclid(12) {
        year @ 1.. => format!("{year:04}"),
        year => format!("-{:04}", 1 - year),
    };
    let (hour, minute, second) = (second / 3600, second / 60 % 60, second % 60);
    match primitive {
        Builtin::DateTime => {
            format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
        }
        Builtin::Time => format!("{hour:02}:{minute:02}:{second:02}"),
        Builtin::Date => format!("{year}-{month:02}-{day:02}"),
        Builtin::GYearMonth => format!("{year}-{month:02}"),
        Builtin::GYear => year,
        Builtin::GMonthDay => format!("--{month:02}-{day:02}"),
        Builtin::GMonth => format!("--{month:02}"),
        _ => format!("---{day:02}"),
    }
}

fn zone(offset: Option<i128>) -> String {
    match offset {
        None => String::new(),
        Some(0) => "Z".into(),
        Some(offset) => {
            let (sign, minutes) = (if offset < 0 { '-' } else { '+' }, offset.abs() / 60);
            format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60)
        }
    }
}
