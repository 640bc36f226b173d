//! Names and strings, with the escapes that they need.

use crate::relaxng::KEYWORDS;

pub(super) fn identifier(name: &str) -> String {
    let escape = if KEYWORDS.contains(&name) { "\\" } else { "" };
    format!("{escape}{name}")
}

/// As [`literal`], but with its lines as they are, if triple quotes can hold them.
pub(super) fn long_literal(text: &str) -> String {
    if !text.contains('\n') || text.contains(r#"""""#) || text.ends_with('"') {
        return literal(text);
    }
    let lines = Vec::from_iter(text.split('\n').map(escaped));
    format!(r#""""{}""""#, lines.join("\n"))
}

pub(super) fn literal(text: &str) -> String {
    let text = escaped(text).replace('\t', r"\x{9}");
    if !text.contains('"') {
        format!("\"{text}\"")
    } else if !text.contains('\'') {
        format!("'{text}'")
    } else {
        format!("\"{}\"", text.replace('"', "\" ~ '\"' ~ \""))
    }
}

/// `text` with escapes for the characters that do not show, as at the ends of a pattern's ranges.
pub(super) fn legible(text: &str) -> String {
    let spell = |character: char| match character.escape_debug().len() {
        1 | 2 => character.to_string(),
        _ => format!("\\x{{{:X}}}", u32::from(character)),
    };
    text.chars().map(spell).collect()
}

/// `text` with no line end in it, and nothing that would be taken for an escape.
pub(super) fn escaped(text: &str) -> String {
    let text = text.replace(r"\x", r"\x{5C}x");
    text.replace('\n', r"\x{A}").replace('\r', r"\x{D}")
}
