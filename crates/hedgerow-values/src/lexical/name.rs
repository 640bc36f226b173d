//! Names as XML 1.0, fifth edition, has them, and language tags.

use super::Flaw;
use crate::context::Context;

/// The characters that may start a name.
pub(crate) const START: &[(char, char)] = &[
    (':', ':'),
    ('A', 'Z'),
    ('_', '_'),
    ('a', 'z'),
    ('\u{C0}', '\u{D6}'),
    ('\u{D8}', '\u{F6}'),
    ('\u{F8}', '\u{2FF}'),
    ('\u{370}', '\u{37D}'),
    ('\u{37F}', '\u{1FFF}'),
    ('\u{200C}', '\u{200D}'),
    ('\u{2070}', '\u{218F}'),
    ('\u{2C00}', '\u{2FEF}'),
    ('\u{3001}', '\u{D7FF}'),
    ('\u{F900}', '\u{FDCF}'),
    ('\u{FDF0}', '\u{FFFD}'),
    ('\u{10000}', '\u{EFFFF}'),
];

/// The characters that a name may have, but not as its first.
pub(crate) const LATER: &[(char, char)] = &[
    ('-', '.'),
    ('0', '9'),
    ('\u{B7}', '\u{B7}'),
    ('\u{300}', '\u{36F}'),
    ('\u{203F}', '\u{2040}'),
];

/// Which bytes are, on their own, name characters other than the colon.
pub(crate) static PLAIN: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'.');
        byte += 1;
    }
    table
};

fn is_in(ranges: &[(char, char)], c: char) -> bool {
    ranges
        .iter()
        .any(|&(first, last)| (first..=last).contains(&c))
}

/// Tests for one or more name characters, none of which is `barred`.
#[inline]
fn characters(text: &str, barred: Option<char>) -> Result<(), Flaw> {
    let Some(offset) = text.bytes().position(|byte| !PLAIN[usize::from(byte)]) else {
        return if text.is_empty() {
            Err(Flaw::Form)
        } else {
            Ok(())
        };
    };
    let is_stray = |&c: &char| Some(c) == barred || !(is_in(START, c) || is_in(LATER, c));
    text[offset..]
        .chars()
        .find(is_stray)
        .map_or(Ok(()), |c| Err(Flaw::Character(c)))
}

#[inline]
fn first_character(text: &str) -> Result<(), Flaw> {
    match text.chars().next() {
        Some(c) if !c.is_ascii_alphabetic() && is_in(LATER, c) => Err(Flaw::FirstCharacter(c)),
        _ => Ok(()),
    }
}

pub(crate) fn name_token(text: &str) -> Result<(), Flaw> {
    characters(text, None)
}

pub(crate) fn name(text: &str) -> Result<(), Flaw> {
    first_character(text)?;
    characters(text, None)
}

pub(crate) fn nc_name(text: &str) -> Result<(), Flaw> {
    first_character(text)?;
    characters(text, Some(':'))
}

pub(crate) fn entity(text: &str, context: &dyn Context) -> Result<(), Flaw> {
    nc_name(text)?;
    if context.is_unparsed_entity(text) {
        Ok(())
    } else {
        Err(Flaw::UndeclaredEntity)
    }
}

/// The namespace (`""` for none) and the local name of a QName.
pub(crate) fn qualified<'a>(
    text: &'a str,
    context: &'a dyn Context,
) -> Result<(&'a str, &'a str), Flaw> {
    let Some((prefix, local)) = text.split_once(':') else {
        nc_name(text)?;
        return Ok((context.namespace("").unwrap_or(""), text));
    };
    nc_name(prefix)?;
    nc_name(local)?;
    Ok((context.namespace(prefix).ok_or(Flaw::UnboundPrefix)?, local))
}

/// Tests for `[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*`.
pub(crate) fn language(text: &str) -> Result<(), Flaw> {
    let is_subtag = |(index, subtag): (usize, &[u8])| {
        let is_allowed =
            |byte: &u8| byte.is_ascii_alphabetic() || (index > 0 && byte.is_ascii_digit());
        (1..=8).contains(&subtag.len()) && subtag.iter().all(is_allowed)
    };
    let subtags = text.as_bytes().split(|&byte| byte == b'-');
    if subtags.enumerate().all(is_subtag) {
        Ok(())
    } else {
        Err(Flaw::Form)
    }
}
