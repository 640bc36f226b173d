//! `\x{…}` escapes, which are replaced before tokens are cut and so can stand anywhere.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Source, Span, chars};

/// A file's text with its escapes replaced.
pub(super) struct Unescaped {
    pub(super) text: String,
    source: Arc<Source>,
    /// Where each escape ends, in `text` and in the source.
    ends: Vec<(usize, usize)>,
}

impl Unescaped {
    pub(super) fn of(source: &Arc<Source>) -> Result<Self> {
        let raw = source.text();
        if let Some((at, stray)) = raw.char_indices().find(|&(_, it)| !chars::is_char(it)) {
            let message = format!("U+{:04X} is not a character of XML", u32::from(stray));
            return Err(source.span(at..at + stray.len_utf8()).error(message).into());
        }
        let (mut text, mut ends, mut copied) = (String::with_capacity(raw.len()), Vec::new(), 0);
        for (start, _) in raw.match_indices("\\x") {
            let Some(inside) = raw[start + 1..].trim_start_matches('x').strip_prefix('{') else {
                continue;
            };
            let rest = inside.trim_start_matches(|it: char| it.is_ascii_hexdigit());
            let digits = &inside[..inside.len() - rest.len()];
            let end = raw.len() - rest.len() + 1;
            if digits.is_empty() || !rest.starts_with('}') {
                let message = "an escape needs hexadecimal digits and a closing brace";
                return Err(source.span(start..end - 1).error(message).into());
            }
            let character = u32::from_str_radix(digits, 16)
                .ok()
                .and_then(char::from_u32);
            let Some(character) = character.filter(|&it| chars::is_char(it)) else {
                let message = format!("{} is not a character of XML", quoted(&raw[start..end]));
                return Err(source.span(start..end).error(message).into());
            };
            text.push_str(&raw[copied..start]);
            text.push(character);
            ends.push((text.len(), end));
            copied = end;
        }
        text.push_str(&raw[copied..]);
        Ok(Self {
            text,
            source: Arc::clone(source),
            ends,
        })
    }

    /// Whether the one-byte character at `offset` was written as an escape.
    pub(super) fn is_escaped(&self, offset: usize) -> bool {
        self.ends
            .binary_search_by_key(&(offset + 1), |&(end, _)| end)
            .is_ok()
    }

    /// The part of the source that these bytes of the text came from.
    pub(super) fn span(&self, range: Range<usize>) -> Span {
        let original = |offset| {
            let before = &self.ends[..self.ends.partition_point(|&(end, _)| end <= offset)];
            before
                .last()
                .map_or(offset, |(end, original)| original + (offset - end))
        };
        self.source.span(original(range.start)..original(range.end))
    }
}
