//! Quick tests for the usual spellings of the usual types.
//!
//! A shortcut only ever says yes, and only to text that the full check accepts. All else (stray
//! whitespace, a leap day, a name beyond ASCII, every error) is left to that check.

use std::sync::Arc;

use crate::builtin::Builtin;
use crate::facet::Facets;
use crate::lexical::{calendar, name};
use crate::value::Enumeration;

pub(crate) enum Shortcut {
    None,
    /// A string of at most so many characters, which may have to have one.
    Text {
        most: usize,
    },
    /// A string that is one of these values, all of which satisfy the other facets.
    Listed(Arc<Enumeration>),
    Name,
    NameToken,
    Date,
    DateTime,
    Uri,
}

impl Shortcut {
    pub(crate) fn of(builtin: Builtin, facets: &Facets) -> Self {
        let (least, most) = facets.lengths();
        if !facets.patterns.is_empty() {
            return Self::None;
        }
        if let Some(values) = &facets.enumeration {
            let fits = |text: &str| {
                (least..=most).contains(&(text.chars().count() as u64))
                    && facets.white_space.normalize(text) == text
            };
            let is_enough = builtin.primitive() == Builtin::String
                && builtin != Builtin::Entity
                && values.values().iter().all(|(value, _)| fits(value.text()));
            return if is_enough {
                Self::Listed(values.clone())
            } else {
                Self::None
            };
        }
        match builtin {
            Builtin::String | Builtin::NormalizedString | Builtin::Token if least <= 1 => {
                let most = most.try_into().unwrap_or(usize::MAX);
                Self::Text { most }
            }
            _ if !facets.admit_all() => Self::None,
            Builtin::Name | Builtin::NcName | Builtin::Id | Builtin::IdRef => Self::Name,
            Builtin::NmToken => Self::NameToken,
            Builtin::Date => Self::Date,
            Builtin::DateTime => Self::DateTime,
            Builtin::AnyUri => Self::Uri,
            _ => Self::None,
        }
    }

    #[inline]
    pub(crate) fn accepts(&self, text: &str) -> bool {
        let bytes = text.as_bytes();
        match self {
            Self::None => false,
            Self::Text { most } => bytes.len() <= *most && bytes.first() > Some(&b' '),
            Self::Listed(values) => values.has_string(text),
            Self::Name => bytes.first().is_some_and(u8::is_ascii_alphabetic) && is_plain(bytes),
            Self::NameToken => !bytes.is_empty() && is_plain(bytes),
            Self::Date => after_date(bytes).is_some_and(is_zone),
            Self::DateTime => after_date(bytes).and_then(after_time).is_some_and(is_zone),
            Self::Uri => is_web_address(bytes),
        }
    }
}

fn is_plain(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .fold(true, |all, &byte| all & name::PLAIN[usize::from(byte)])
}

/// Splits off `N` bytes, if each lies between the two at its place in `low` and `high`.
#[inline]
fn between<'a, const N: usize>(
    bytes: &'a [u8],
    low: &[u8; N],
    high: &[u8; N],
) -> Option<(&'a [u8; N], &'a [u8])> {
    let (head, rest) = bytes.split_first_chunk::<N>()?;
    let fits = |place: usize| head[place].wrapping_sub(low[place]) <= high[place] - low[place];
    (0..N)
        .fold(true, |all, place| all & fits(place))
        .then_some((head, rest))
}

#[inline]
fn number(tens: u8, units: u8) -> u8 {
    (tens - b'0') * 10 + (units - b'0')
}

#[inline]
fn after_date(bytes: &[u8]) -> Option<&[u8]> {
    let (head, rest) = between(bytes, b"1000-00-", b"9999-19-")?;
    let (day, rest) = between(rest, b"00", b"39")?;
    let (month, day) = (number(head[5], head[6]), number(day[0], day[1]));
    let exists = (1..=12).contains(&month) && (1..=calendar::longest(month)).contains(&day);
    (exists && (month, day) != (2, 29)).then_some(rest)
}

#[inline]
fn after_time(bytes: &[u8]) -> Option<&[u8]> {
    let (time, mut rest) = between(bytes.strip_prefix(b"T")?, b"00:00:00", b"29:59:59")?;
    if let [b'.', b'0'..=b'9', decimals @ ..] = rest {
        rest = &decimals[decimals
            .iter()
            .take_while(|byte| byte.is_ascii_digit())
            .count()..];
    }
    (number(time[0], time[1]) < 24).then_some(rest)
}

#[inline]
fn is_zone(bytes: &[u8]) -> bool {
    match bytes {
        [] | b"Z" => true,
        [b'+' | b'-', offset @ ..] => between(offset, b"00:00", b"19:59")
            .is_some_and(|(zone, rest)| rest.is_empty() && number(zone[0], zone[1]) < 14),
        _ => false,
    }
}

/// An `http` or relative reference with no escape, no other colon and at most one `#`.
fn is_web_address(bytes: &[u8]) -> bool {
    static DOUBT: [u8; 256] = {
        let mut table = [0; 256];
        table[b'#' as usize] = 1;
        table[b'%' as usize] = 2;
        table[b':' as usize] = 2;
        table
    };
    let rest = bytes
        .strip_prefix(b"https:/")
        .or_else(|| bytes.strip_prefix(b"http:/"));
    let doubts = rest
        .unwrap_or(bytes)
        .iter()
        .map(|&byte| usize::from(DOUBT[usize::from(byte)]));
    doubts.sum::<usize>() < 2
}
