//! Strings and numbers.

use hedgerow_xml::{Result, Span, chars};

use super::Cursor;

impl<'a> Cursor<'a> {
    /// Whether a string comes next.
    pub fn sees_string(&self) -> bool {
        self.rest().starts_with(['"', '\''])
    }

    /// Reads a string on one line: in double quotes with escapes, or in single quotes as it stands.
    pub fn string(&mut self) -> Result<(String, Span)> {
        let rest = self.rest();
        let Some(quote) = rest.chars().next().filter(|_| self.sees_string()) else {
            return Err(self.expected("a string in quotes").into());
        };
        let mut text = String::new();
        let mut at = 1;
        loop {
            let (character, bytes) = match rest[at..].chars().next() {
                None | Some('\n') => {
                    let error = self.here().error("this string does not end on its line");
                    let help = format!("close it with {quote}; a line break in it is \"\\n\"");
                    return Err(error.with_help(help).into());
                }
                Some(character) if character == quote => return Ok((text, self.advance(at + 1))),
                Some('\\') if quote == '"' => self.escape(at)?,
                Some(character) => (character, character.len_utf8()),
            };
            text.push(character);
            at += bytes;
        }
    }

    /// The character that is escaped so many bytes ahead, and the length of its escape.
    fn escape(&self, at: usize) -> Result<(char, usize)> {
        let after = &self.rest()[at + 1..];
        let error = |bytes: usize, message: &str| {
            let here = self.here();
            let start = here.range().start + at;
            here.source().span(start..start + bytes).error(message)
        };
        match after.chars().next() {
            Some(same @ ('"' | '\\')) => Ok((same, 2)),
            Some('n') => Ok(('\n', 2)),
            Some('r') => Ok(('\r', 2)),
            Some('t') => Ok(('\t', 2)),
            Some('u') => {
                let inside = after.strip_prefix("u{").unwrap_or_default();
                let digits = leading(inside, |it| it.is_ascii_hexdigit());
                let code = u32::from_str_radix(digits, 16).ok();
                let character = code.and_then(char::from_u32);
                match character.filter(|&it| chars::is_char(it)) {
                    Some(it) if inside[digits.len()..].starts_with('}') => {
                        Ok((it, digits.len() + 4))
                    }
                    _ => Err(error(2, "this escape names no character of XML")
                        .with_help("write its number in hexadecimal, as in \\u{A0}")
                        .into()),
                }
            }
            other => Err(error(1 + other.map_or(0, char::len_utf8), "unknown escape")
                .with_help("the escapes are \\\" \\\\ \\n \\r \\t and \\u{A0}")
                .with_help("in single quotes a backslash stands for itself, as in '\\d+'")
                .into()),
        }
    }

    /// Reads some digits, if they come next.
    pub fn digits(&mut self) -> Option<(&'a str, Span)> {
        let digits = leading(self.rest(), |it| it.is_ascii_digit());
        (!digits.is_empty()).then(|| (digits, self.advance(digits.len())))
    }

    /// Reads a number such as `3` or `-0.25`, if one comes next.
    pub fn number(&mut self) -> Option<(&'a str, Span)> {
        let rest = self.rest();
        let digits = |from: usize| leading(&rest[from..], |it| it.is_ascii_digit()).len();
        let sign = usize::from(rest.starts_with('-'));
        let mut end = sign + digits(sign);
        if end == sign {
            return None;
        }
        if rest[end..].starts_with('.') && digits(end + 1) > 0 {
            end += 1 + digits(end + 1);
        }
        Some((&rest[..end], self.advance(end)))
    }
}

fn leading(text: &str, belongs: impl Fn(char) -> bool) -> &str {
    &text[..text.find(|it| !belongs(it)).unwrap_or(text.len())]
}
