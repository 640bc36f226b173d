//! The Timbuk format for ranked automata, as Timbuk, libvata and ARTMC write it.

mod read;
mod write;

pub(crate) use self::read::{is_timbuk, read};
pub(crate) use self::write::{rule, write};
use crate::cursor::{is_space, line};

/// The words that start a part of a file. Those after `Transitions` are of no use to us.
const HEADINGS: [&str; 21] = [
    "Ops",
    "Automaton",
    "States",
    "Final",
    "Transitions",
    "Description",
    "Prior",
    "Const",
    "Vars",
    "TRS",
    "Set",
    "Patterns",
    "Equations",
    "Rules",
    "Approximation",
    "Import",
    "Regexp",
    "SimpleRegexp",
    "Contracting",
    "Functions",
    "Automata",
];

/// The length of the name that some text starts with. A name has any characters but spaces,
/// parentheses, commas and arrows. Within its own brackets, as in `{p,q}`, it may have commas too.
pub(crate) fn name(text: &str) -> usize {
    let is_usual = |it: &u8| it.is_ascii_alphanumeric() || *it == b'_';
    let usual = text.bytes().take_while(is_usual).count();
    if matches!(
        text.as_bytes().get(usual),
        Some(b'(' | b')' | b',' | b' ' | b'\n')
    ) {
        return usual;
    }
    let (mut depth, mut first_comma) = (0_usize, None);
    let mut characters = text.char_indices();
    let end = characters.find(|&(at, character)| {
        match character {
            '[' | '{' => depth += 1,
            ']' | '}' if depth == 1 => (depth, first_comma) = (0, None),
            ']' | '}' => depth = depth.saturating_sub(1),
            ',' if depth > 0 => first_comma = first_comma.or(Some(at)),
            '(' | ')' | ',' | '→' => return true,
            '-' => return text[at..].starts_with("->"),
            ' ' if depth > 0 && text[..at].ends_with(',') => {}
            _ => return is_space(character),
        }
        false
    });
    first_comma.or(end.map(|it| it.0)).unwrap_or(text.len())
}

/// The length of the comment that some text starts with.
///
/// Timbuk has only `(* … *)`. People also start them with `#`, `%` or `//`, which can start names.
fn comment(text: &str) -> usize {
    if let Some(inside) = text.strip_prefix("(*") {
        return inside.find("*)").map_or(0, |it| it + 4);
    } else if !text.starts_with(['#', '%']) && !text.starts_with("//") {
        return 0;
    }
    let (word, rest) = text.split_at(name(text));
    let is_name = rest.starts_with(['(', ')', ','])
        || rest.trim_start_matches([' ', '\t']).starts_with("->")
        || with_arity(word).1.is_some();
    if is_name { 0 } else { line(text) }
}

/// Splits `name:arity`.
fn with_arity(word: &str) -> (&str, Option<&str>) {
    let is_number = |it: &str| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit());
    match word.rsplit_once(':') {
        Some((name, arity)) if !name.is_empty() && is_number(arity) => (name, Some(arity)),
        _ => (word, None),
    }
}
