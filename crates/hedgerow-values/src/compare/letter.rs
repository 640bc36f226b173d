//! One character for each group that a question cannot tell apart, the most readable of it.

use crate::regex::Alphabet;

/// Characters in order of preference, with what it costs to show one. The last are old enough for
/// every validator to agree on their categories, and on whether names may have them.
const PREFERRED: [(&str, u64); 7] = [
    ("abcdefghijklmnopqrstuvwxyz", 10),
    ("123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", 11),
    ("0-._ ", 12),
    ("/:+,!=?@*;()$%#~|^[]{}", 16),
    ("\\`'\">&<", 24),
    ("\n\t\r", 40),
    ("éÉαжא中٠०¡×£½·\u{301}\u{A0}", 1_000),
];
const UNUSUAL: u64 = 10_000;
/// Java counts a character beyond the BMP twice in a length.
const ASTRAL: u64 = 100_000;

/// What every alphabet tells apart: the characters of XML 1.0, those that the measures of length
/// treat in their own way, and those of the first plane.
const ALWAYS: [&[(char, char)]; 5] = [
    XML,
    &[(' ', ' ')],
    &[('\t', '\n'), ('\r', '\r')],
    &[('=', '=')],
    &[('\0', '\u{FFFF}')],
];
const XML: &[(char, char)] = &[
    ('\t', '\n'),
    ('\r', '\r'),
    (' ', '\u{FFFD}'),
    ('\u{10000}', char::MAX),
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Letter {
    pub(super) character: char,
    pub(super) cost: u64,
}

/// The letters that a document can have, the cheapest first.
pub(super) fn cut<'a>(classes: impl Iterator<Item = &'a [(char, char)]>) -> Vec<Letter> {
    let alphabet = Alphabet::new(&classes.chain(ALWAYS).collect::<Vec<_>>());
    let preferred = PREFERRED
        .iter()
        .flat_map(|&(characters, cost)| characters.chars().map(move |c| (c, cost)));
    let others = alphabet.samples.iter().copied();
    let others = others
        .filter(|c| XML.iter().any(|(first, last)| (first..=last).contains(&c)))
        .map(|c| (c, if c > '\u{FFFF}' { ASTRAL } else { UNUSUAL }));
    let mut is_shown = vec![false; alphabet.samples.len()];
    preferred
        .chain(others)
        .filter(|&(c, _)| !std::mem::replace(&mut is_shown[alphabet.letter(c)], true))
        .map(|(character, cost)| Letter { character, cost })
        .collect()
}
