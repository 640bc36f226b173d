//! The wording that messages share: quotations, alternatives, and datatypes in a few words.

use std::fmt::{self, Write};

use crate::builtin::Builtin;
use crate::datatype::{Datatype, Variety};
use crate::facet::{Bound, Facet};
use crate::regex::Regex;
use crate::value::Enumeration;

/// The most alternatives that a message spells out.
const MOST_LISTED: usize = 10;
/// The most characters of one text that a message quotes.
const MOST_QUOTED: usize = 100;

/// Text in backticks, cut short if it is long, with control characters as references.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('`')?;
        let mut characters = self.0.chars();
        for c in characters.by_ref().take(MOST_QUOTED) {
            if c.is_control() {
                write!(f, "&#x{:X};", u32::from(c))?;
            } else {
                f.write_char(c)?;
            }
        }
        f.write_str(if characters.next().is_some() {
            "...`"
        } else {
            "`"
        })
    }
}

/// One character, by name or number if it would be hard to see.
pub(crate) fn character(c: char) -> String {
    match c {
        ' ' => "a space".into(),
        '\t' => "a tab".into(),
        '\n' | '\r' => "a line break".into(),
        _ if c.is_ascii_graphic() || c.is_alphanumeric() => format!("`{c}`"),
        _ => format!("U+{:04X}", u32::from(c)),
    }
}

/// "1 item", "2 items".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a, b or c", with a count in place of a long tail.
pub(crate) fn alternatives(items: impl ExactSizeIterator<Item = impl fmt::Display>) -> String {
    let total = items.len();
    let shown = if total > MOST_LISTED {
        MOST_LISTED - 2
    } else {
        total
    };
    let mut words: Vec<String> = items.take(shown).map(|item| item.to_string()).collect();
    if shown < total {
        words.push(format!("{} others", total - shown));
    }
    match words.split_last() {
        None => "nothing".into(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} or {last}", others.join(", ")),
    }
}

pub(crate) fn values(enumeration: &Enumeration) -> String {
    alternatives(
        enumeration
            .values()
            .iter()
            .map(|(value, _)| match value.text() {
                "" => "the empty string".into(),
                text => Quoted(text).to_string(),
            }),
    )
}

pub(crate) fn patterns(step: &[Regex]) -> String {
    alternatives(step.iter().map(|pattern| Quoted(pattern.source())))
}

impl Bound {
    /// "at least 1", "below 10".
    pub(crate) fn phrase(&self) -> String {
        let relation = match self.facet() {
            Facet::MinInclusive => "at least",
            Facet::MinExclusive => "above",
            Facet::MaxInclusive => "at most",
            _ => "below",
        };
        format!("{relation} {}", self.text())
    }
}

impl Datatype {
    /// What the length facets count.
    pub(crate) fn length_unit(&self) -> &'static str {
        match self.variety() {
            Variety::List(_) => "item",
            Variety::Atomic(Builtin::HexBinary | Builtin::Base64Binary) => "byte",
            _ => "character",
        }
    }

    /// The kind of value, whatever the facets.
    pub(crate) fn noun(&self) -> String {
        match self.variety() {
            Variety::Union(members) => alternatives(members.iter()),
            Variety::List(item) if self.nearest_builtin() == Builtin::AnySimpleType => {
                format!("a list (each item {item})")
            }
            _ => self.nearest_builtin().phrase().into(),
        }
    }
}

/// A short phrase for messages, such as "an int (at least 1, at most 9999)".
impl fmt::Display for Datatype {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let facets = self.facets();
        if let Some(enumeration) = &facets.enumeration {
            return f.write_str(&values(enumeration));
        }
        f.write_str(&self.noun())?;
        if let Some(step) = facets.patterns.last() {
            return write!(f, " matching {}", patterns(step));
        }
        let builtin = Self::builtin(self.nearest_builtin());
        let unit = self.length_unit();
        let describe = |facet: Facet| {
            if let Some(bound) = facets.bound(facet) {
                let is_implied = builtin.facets().bound(facet) == Some(bound);
                return (!is_implied).then(|| bound.phrase());
            }
            let count = facets
                .count(facet)
                .filter(|&count| builtin.facets().count(facet) != Some(count))?;
            Some(match facet {
                Facet::Length => counted(count, unit),
                Facet::MinLength => format!("at least {}", counted(count, unit)),
                Facet::MaxLength => format!("at most {}", counted(count, unit)),
                Facet::TotalDigits => format!("at most {}", counted(count, "digit")),
                _ => format!("at most {}", counted(count, "fraction digit")),
            })
        };
        let limits: Vec<String> = Facet::ALL.into_iter().filter_map(describe).collect();
        if limits.is_empty() {
            return Ok(());
        }
        write!(f, " ({})", limits.join(", "))
    }
}
