//! Text as XML has it, such that a parser gives it back unchanged and a terminal shows it.

use std::fmt::Write;

/// Adds `text` as it is written between tags.
pub fn push_text(xml: &mut String, text: &str) {
    push(xml, text, false);
}

/// Adds `text` as it is written between double quotes, where a parser turns whitespace to spaces.
pub fn push_value(xml: &mut String, text: &str) {
    push(xml, text, true);
}

fn push(xml: &mut String, text: &str, is_value: bool) {
    let is_plain =
        |byte: u8| matches!(byte, b' '..=b'~') && !matches!(byte, b'&' | b'<' | b'>' | b'"');
    let (plain, rest) = text.split_at(text.bytes().take_while(|&it| is_plain(it)).count());
    xml.push_str(plain);
    for character in rest.chars() {
        match character {
            '&' => xml.push_str("&amp;"),
            '<' => xml.push_str("&lt;"),
            '>' => xml.push_str("&gt;"),
            '"' if is_value => xml.push_str("&quot;"),
            '\t' | '\n' if !is_value => xml.push(character),
            _ if character.is_control() || (character.is_whitespace() && character != ' ') => {
                let _ = write!(xml, "&#x{:X};", u32::from(character));
            }
            _ => xml.push(character),
        }
    }
}
