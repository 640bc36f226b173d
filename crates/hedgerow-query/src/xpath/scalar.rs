//! What XPath does with plain strings and doubles. Lengths and positions count characters.

use hedgerow_xml::chars;

/// The number that a string stands for: optional whitespace, an optional minus, and digits with at
/// most one point. Anything else is NaN, exponents and plus signs included.
pub fn number(text: &str) -> f64 {
    let text = chars::trim(text);
    let digits = text.strip_prefix('-').unwrap_or(text);
    if digits.bytes().all(|it| it.is_ascii_digit() || it == b'.') {
        text.parse().unwrap_or(f64::NAN)
    } else {
        f64::NAN
    }
}

/// A number as text: no exponent, and the fewest digits that tell it from every other double.
pub fn string(number: f64) -> String {
    match number {
        f64::INFINITY => "Infinity".into(),
        f64::NEG_INFINITY => "-Infinity".into(),
        // Negative zero too.
        0.0 => "0".into(),
        _ => number.to_string(),
    }
}

/// Whether a number counts as true.
pub fn boolean(number: f64) -> bool {
    number != 0.0 && !number.is_nan()
}

/// The nearest integer, or the greater of two. From -0.5 up to zero that is negative zero.
pub fn round(number: f64) -> f64 {
    // Adding a half first would round twice.
    let floor = number.floor();
    let rounded = floor + f64::from(number - floor >= 0.5);
    rounded.copysign(number)
}

/// The characters from position `start`, counted from 1, and `length` of them or all the rest.
pub fn substring(text: &str, start: f64, length: Option<f64>) -> &str {
    let start = round(start);
    let end = length.map_or(f64::INFINITY, |length| start + round(length));
    if start.is_nan() || end.is_nan() {
        return "";
    }
    let offset = |text: &str, characters: f64| {
        // The cast saturates, at both ends.
        let found = text.char_indices().nth(characters as usize);
        found.map_or(text.len(), |(offset, _)| offset)
    };
    let start = start.max(1.0);
    let rest = &text[offset(text, start - 1.0)..];
    &rest[..offset(rest, end - start)]
}

/// What precedes the first `separator`, or nothing if there is none.
pub fn substring_before<'a>(text: &'a str, separator: &str) -> &'a str {
    text.split_once(separator).map_or("", |(before, _)| before)
}

/// What follows the first `separator`, or nothing if there is none.
pub fn substring_after<'a>(text: &'a str, separator: &str) -> &'a str {
    text.split_once(separator).map_or("", |(_, after)| after)
}

/// The number of characters.
pub fn string_length(text: &str) -> f64 {
    text.chars().count() as f64
}

/// The pieces of a text between its whitespace.
pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(chars::is_space).filter(|word| !word.is_empty())
}

/// The text's words, with one space between them.
pub fn normalize_space(text: &str) -> String {
    let mut normal = String::with_capacity(text.len());
    for word in words(text) {
        if !normal.is_empty() {
            normal.push(' ');
        }
        normal.push_str(word);
    }
    normal
}

/// Replaces each character of `from` by the one at its place in `to`, or drops it if there is none.
pub fn translate(text: &str, from: &str, to: &str) -> String {
    Translation::new(from, to).apply(text)
}

/// The last two arguments of [`translate`], prepared for many texts.
#[derive(Clone, Debug)]
pub struct Translation(Vec<(char, Option<char>)>);

impl Translation {
    /// Where `from` repeats a character, the first counts.
    pub fn new(from: &str, to: &str) -> Self {
        let mut to = to.chars();
        let mut pairs: Vec<_> = from.chars().map(|from| (from, to.next())).collect();
        pairs.sort_by_key(|&(from, _)| from);
        pairs.dedup_by_key(|&mut (from, _)| from);
        Self(pairs)
    }

    /// Translates a text.
    pub fn apply(&self, text: &str) -> String {
        let replace = |old| match self.0.binary_search_by_key(&old, |&(from, _)| from) {
            Ok(index) => self.0[index].1,
            Err(_) => Some(old),
        };
        text.chars().filter_map(replace).collect()
    }
}

/// Whether the value of an `xml:lang` is the language `wanted` or a variety of it, in any case.
pub fn is_language(value: &str, wanted: &str) -> bool {
    let mut value = value.chars().flat_map(char::to_lowercase);
    let mut wanted = wanted.chars().flat_map(char::to_lowercase);
    wanted.all(|it| value.next() == Some(it)) && matches!(value.next(), None | Some('-'))
}
