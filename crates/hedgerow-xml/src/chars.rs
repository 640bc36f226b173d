//! The character classes of XML 1.0, fifth edition, and the kinds of name made of them.

/// Whether the character is one of XML's four kinds of whitespace.
pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\t' | '\n' | '\r')
}

/// Whether the text is all whitespace, or empty.
pub fn is_blank(text: &str) -> bool {
    text.bytes().all(|byte| is_space(byte.into()))
}

/// The text without whitespace at either end.
pub fn trim(text: &str) -> &str {
    text.trim_matches(is_space)
}

/// Whether the character may occur in a document.
pub fn is_char(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// Whether a name may start with the character. The colon counts.
pub fn is_name_start(character: char) -> bool {
    matches!(character,
        'a'..='z' | 'A'..='Z' | '_' | ':' | '\u{C0}'..='\u{D6}' | '\u{D8}'..='\u{F6}'
        | '\u{F8}'..='\u{2FF}' | '\u{370}'..='\u{37D}' | '\u{37F}'..='\u{1FFF}'
        | '\u{200C}'..='\u{200D}' | '\u{2070}'..='\u{218F}' | '\u{2C00}'..='\u{2FEF}'
        | '\u{3001}'..='\u{D7FF}' | '\u{F900}'..='\u{FDCF}' | '\u{FDF0}'..='\u{FFFD}'
        | '\u{10000}'..='\u{EFFFF}')
}

/// Whether a name may contain the character. The colon counts.
pub fn is_name_char(character: char) -> bool {
    is_name_start(character)
        || matches!(character,
            '-' | '.' | '0'..='9' | '\u{B7}' | '\u{300}'..='\u{36F}' | '\u{203F}'..='\u{2040}')
}

/// The name characters that the text starts with.
pub fn leading_token(text: &str) -> &str {
    &text[..text
        .find(|character| !is_name_char(character))
        .unwrap_or(text.len())]
}

/// The name that the text starts with, which is empty if there is none.
pub fn leading_name(text: &str) -> &str {
    if text.starts_with(is_name_start) {
        leading_token(text)
    } else {
        ""
    }
}

/// Whether the text is a name without a colon.
pub fn is_ncname(text: &str) -> bool {
    !text.is_empty() && leading_name(text).len() == text.len() && !text.contains(':')
}

/// The prefix (empty if there is none) and local part of a qualified name, if the text is one.
pub fn split_qname(text: &str) -> Option<(&str, &str)> {
    match text.split_once(':') {
        Some((prefix, local)) => (is_ncname(prefix) && is_ncname(local)).then_some((prefix, local)),
        None => is_ncname(text).then_some(("", text)),
    }
}
