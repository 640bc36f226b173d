//! Keeps users' text from acting on whatever shows it.

use std::borrow::Cow;

/// Whether a character would move the cursor, reorder the line or be illegal in XML.
pub(super) fn is_disruptive(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}'
                | '\u{200e}'..='\u{200f}'
                | '\u{2028}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}'
                | '\u{fffe}'..='\u{ffff}'
        )
}

/// `text` with each disruptive character spelt out, as in `\n` and `\u{202e}`.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    replace(text, |it| {
        is_disruptive(it).then(|| it.escape_default().to_string())
    })
}

/// `text` with the characters replaced for which `escape` has a replacement.
pub(super) fn replace<S: AsRef<str>>(
    text: &str,
    escape: impl Fn(char) -> Option<S>,
) -> Cow<'_, str> {
    let Some(first) = text.find(|it| escape(it).is_some()) else {
        return text.into();
    };
    let mut escaped = text[..first].to_owned();
    for character in text[first..].chars() {
        match escape(character) {
            Some(replacement) => escaped.push_str(replacement.as_ref()),
            None => escaped.push(character),
        }
    }
    escaped.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_and_overrides_are_spelt_out() {
        assert_eq!(
            visible("é\u{1b}[2J\n\u{9b}\u{202e}木"),
            r"é\u{1b}[2J\n\u{9b}\u{202e}木"
        );
    }
}
