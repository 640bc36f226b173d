//! Proposes literals of the atomic types, within their lengths, ranges and digits.

use hedgerow_values::{Builtin, Datatype, Facet, Facets};

use super::{PREFIX, Proposal, words};
use crate::sample::dice::Dice;

/// The greatest length that is proposed.
pub(super) const LONGEST: u64 = 2_000;

/// The greatest maximum length that a string is taken to.
const LONGEST_BOUND: u64 = 256;

/// Whether to follow a pattern of the type, and not its built-in type and other facets.
pub(super) fn is_led_by_pattern(datatype: &Datatype, dice: &mut Dice) -> bool {
    match datatype.nearest_builtin().primitive() {
        Builtin::String | Builtin::AnySimpleType => !dice.one_in(3),
        _ => dice.one_in(3),
    }
}

/// A length that the facets allow: one of their bounds now and then, if it is at most `far`, and
/// otherwise at most `near` if it can be.
pub(super) fn length(facets: &Facets, near: u64, far: u64, dice: &mut Dice) -> Option<usize> {
    let least = facets.length.or(facets.min_length).unwrap_or(0);
    let most = facets.length.or(facets.max_length).unwrap_or(u64::MAX);
    let length = match dice.below(8) {
        0 if most <= far => most,
        1 if least > 0 => least,
        _ => dice.between(least.max(1).min(most), most.min(near)),
    };
    (length <= LONGEST).then_some(length as usize)
}

impl Proposal<'_> {
    pub(super) fn atom(&mut self, datatype: &Datatype) -> Option<String> {
        let (builtin, facets, dice) = (
            datatype.nearest_builtin(),
            datatype.facets(),
            &mut *self.dice,
        );
        let text = match builtin.primitive() {
            Builtin::Boolean => {
                ["true", "false", "true", "false", "1", "0"][dice.index(6)].to_owned()
            }
            Builtin::Decimal | Builtin::Float | Builtin::Double => number(builtin, facets, dice)?,
            Builtin::HexBinary => {
                let octets = 0..length(facets, 4, 32, dice)?;
                octets.map(|_| format!("{:02X}", dice.below(256))).collect()
            }
            Builtin::Base64Binary => base64(length(facets, 12, 64, dice)?, dice),
            Builtin::QName | Builtin::Notation => {
                self.has_prefix = true;
                format!("{PREFIX}:{}", words::word(dice))
            }
            Builtin::AnySimpleType | Builtin::String | Builtin::AnyUri => {
                string(builtin, facets, self.name, dice)?
            }
            primitive => moment(primitive, facets, dice),
        };
        Some(text)
    }
}

fn string(builtin: Builtin, facets: &Facets, name: &str, dice: &mut Dice) -> Option<String> {
    let (text, joint) = match builtin {
        Builtin::AnySimpleType | Builtin::String | Builtin::NormalizedString | Builtin::Token => {
            (words::suited_to(name, dice), ' ')
        }
        Builtin::AnyUri => (words::address(dice), '/'),
        Builtin::Language => (words::language(dice), '-'),
        Builtin::Id => (words::identifier(dice), '-'),
        _ => match words::suited_to(name, dice) {
            text if text.contains([' ', '/', '@']) => (words::word(dice).to_owned(), '-'),
            text => (text, '-'),
        },
    };
    let own = text.len() as u64;
    let fits = facets.length.is_none()
        && facets.min_length.is_none_or(|least| least <= own)
        && facets.max_length.is_none_or(|most| own <= most);
    if fits && (facets.max_length.is_none() || !dice.one_in(8)) {
        return Some(text);
    }
    let length = match facets.max_length {
        Some(most @ ..=LONGEST_BOUND) if fits => most as usize,
        _ => length(facets, 16, LONGEST_BOUND, dice)?,
    };
    Some(words::of_length(length, joint, dice))
}

fn base64(octets: usize, dice: &mut Dice) -> String {
    const DIGITS: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";
    let digits = (0..octets / 3 * 4).map(|_| char::from(DIGITS[dice.index(DIGITS.len())]));
    digits
        .chain(["", "QQ==", "QUI="][octets % 3].chars())
        .collect()
}

/// The text of a bound that is itself allowed, one time in five.
fn range_end(facets: &Facets, dice: &mut Dice) -> Option<String> {
    let facet = [Facet::MinInclusive, Facet::MaxInclusive][dice.index(2)];
    let bound = facets.bound(facet).filter(|_| dice.one_in(5))?;
    Some(bound.text().to_owned())
}

/// Works in units of the last fraction digit.
fn number(builtin: Builtin, facets: &Facets, dice: &mut Dice) -> Option<String> {
    if let Some(end) = range_end(facets, dice) {
        return Some(end);
    }
    let is_integer = builtin != Builtin::Decimal && builtin.primitive() == Builtin::Decimal;
    let digits = facets.total_digits.unwrap_or(18).min(18);
    let most_places = facets
        .fraction_digits
        .unwrap_or(if is_integer { 0 } else { 3 });
    let places = dice.between(0, most_places.min(digits).min(6)) as u32;
    let unit = 10_i64.pow(places);
    let widest = 10_i64.pow(digits as u32) - 1;
    let (mut least, mut most) = (-widest, widest);
    for bound in &facets.bounds {
        let point = bound.text().parse::<f64>().ok()? * unit as f64;
        let [below, above] = [point.floor(), point.ceil()].map(|it| it as i64);
        match bound.facet() {
            Facet::MinInclusive => least = least.max(above),
            Facet::MinExclusive => least = least.max(below.saturating_add(1)),
            Facet::MaxInclusive => most = most.min(below),
            _ => most = most.min(above.saturating_sub(1)),
        }
    }
    if least > most {
        return None;
    }
    let reach = unit * [10, 100, 1_000][dice.index(3)];
    let has = |facet| facets.bound(facet).is_some();
    let units = match dice.below(12) {
        0 if has(Facet::MinExclusive) => least,
        1 if has(Facet::MaxExclusive) || facets.total_digits.is_some() => most,
        roll => {
            let wished = if roll == 2 { -reach } else { 0 };
            let start = wished.min(most - reach).max(least);
            start + dice.between(0, (most - start).min(reach) as u64) as i64
        }
    };
    let (sign, whole, part) = (
        if units < 0 { "-" } else { "" },
        units.abs() / unit,
        units.abs() % unit,
    );
    Some(match places as usize {
        0 => units.to_string(),
        places => format!("{sign}{whole}.{part:0places$}"),
    })
}

/// A date, a time or a duration. Where there are bounds, it has the year of one of them.
fn moment(primitive: Builtin, facets: &Facets, dice: &mut Dice) -> String {
    if let Some(end) = range_end(facets, dice) {
        return end;
    }
    let bound = dice.pick(&facets.bounds);
    let year = bound.and_then(|it| it.text().get(..4)?.parse::<u64>().ok());
    let year = year.map_or((2015, 2030), |it| (it.saturating_sub(1).max(1), it + 1));
    let [year, month, day, hour, minute, second] =
        [year, (1, 12), (1, 28), (0, 23), (0, 59), (0, 59)].map(|it| dice.between(it.0, it.1));
    let date = format!("{year:04}-{month:02}-{day:02}");
    let time = format!("{hour:02}:{minute:02}:{second:02}");
    let zone = ["", "", "Z", "Z", "+01:00", "-05:00"][dice.index(6)];
    match primitive {
        Builtin::DateTime => format!("{date}T{time}{zone}"),
        Builtin::Time => format!("{time}{zone}"),
        Builtin::Date if dice.one_in(6) => format!("{date}{zone}"),
        Builtin::Date => date,
        Builtin::GYearMonth => format!("{year:04}-{month:02}"),
        Builtin::GYear => format!("{year:04}"),
        Builtin::GMonthDay => format!("--{month:02}-{day:02}"),
        Builtin::GMonth => format!("--{month:02}"),
        Builtin::GDay => format!("---{day:02}"),
        _ => match dice.below(3) {
            0 => format!("P{day}D"),
            1 => format!("PT{hour}H{minute}M"),
            _ => format!("P{}Y{month}M", hour / 6),
        },
    }
}
