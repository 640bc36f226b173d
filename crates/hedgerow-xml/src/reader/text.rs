//! Character data, in pieces: plain text, CDATA sections, and what references stand for.

use std::ops::Range;

use memchr::memmem;

use super::content::{Scanner, Step, Stop};
use super::{Context, Handler, Text};
use crate::diagnostic::boundary_at_or_before;
use crate::expansion::Budget;
use crate::malformed::Malformed;
use crate::{chars, scan};

/// The most bytes in one piece of text. Long text is cut by this, and never by the buffer.
pub(super) const CHUNK: usize = 32 << 10;

impl<'s, H: Handler> Scanner<'s, H> {
    #[inline(always)]
    pub(super) fn characters(
        &mut self,
        content: &str,
        range: Range<usize>,
        blank: bool,
        last: bool,
    ) -> Step<()> {
        if self.checks_standalone && blank {
            self.check_standalone_whitespace(range.clone())?;
        }
        let text = Text {
            content,
            range,
            blank,
            literal: true,
            last,
        };
        self.deliver(&text)
    }

    #[inline(always)]
    fn deliver(&mut self, text: &Text<'_>) -> Step<()> {
        let (inputs, state) = (self.inputs, &*self.state);
        Ok(self.handler.text(text, &Context { inputs, state })?)
    }

    /// The next markup, or the end of the chunk.
    pub(super) fn end_of_characters(&self, chunk: &[u8], at: usize) -> Step {
        let mut end = scan::text(chunk, at).0;
        while chunk.get(end) == Some(&b']') {
            if self.ahead(end, 3)? == b"]]>" {
                return Err(Malformed::SectionEndInText.at(end..end + 3).into());
            }
            end = scan::text(chunk, end + 1).0;
        }
        Ok(boundary_at_or_before(self.text, end))
    }

    /// The `count` bytes at `at`, or fewer if the entity has no more.
    pub(super) fn ahead(&self, at: usize, count: usize) -> Step<&'s [u8]> {
        let rest = &self.text.as_bytes()[at..];
        match rest.get(..count) {
            Some(bytes) => Ok(bytes),
            None if self.inputs.is_last() => Ok(rest),
            None => Err(Stop::Drained),
        }
    }

    pub(super) fn is_before_end_tag(&self, at: usize) -> Step<bool> {
        Ok(self.ahead(at, 2)? == b"</")
    }

    pub(super) fn escaped_text(
        &mut self,
        content: &str,
        range: Range<usize>,
        last: bool,
    ) -> Step<()> {
        let text = Text {
            content,
            range,
            blank: chars::is_blank(content),
            literal: false,
            last,
        };
        self.deliver(&text)
    }

    /// Delivers an entity without opening it, if it is one piece of text, as most are.
    pub(super) fn plain_entity(&mut self, entity: usize, range: Range<usize>) -> Step<bool> {
        let content = self.state.dtd.entities[entity].text().unwrap_or_default();
        if self.state.standalone || !(1..=CHUNK).contains(&content.len()) {
            return Ok(false);
        }
        let (end, solid) = scan::text(content.as_bytes(), 0);
        if end < content.len() {
            return Ok(false);
        }
        self.spend(range.clone(), content.len() as u64 + Budget::REFERENCE)?;
        let text = Text {
            content,
            range,
            blank: !solid,
            literal: true,
            last: false,
        };
        self.handler.text(
            &text,
            &Context {
                inputs: self.inputs,
                state: self.state,
            },
        )?;
        Ok(true)
    }

    /// Reads to the end of the CDATA section that is open, if one is.
    pub(super) fn rest_of_cdata(&mut self, mut at: usize) -> Step {
        while self.state.in_cdata {
            self.state.at = at;
            at = self.cdata(at, at)?;
        }
        Ok(at)
    }

    /// The piece of a CDATA section whose characters start at `start`, in the token at `at`.
    #[inline(never)]
    pub(super) fn cdata(&mut self, at: usize, start: usize) -> Step {
        let bytes = &self.text.as_bytes()[start..];
        let reach = CHUNK + "]]>".len();
        let (length, closes) = match memmem::find(&bytes[..bytes.len().min(reach)], b"]]>") {
            Some(length) => (length, true),
            None if bytes.len() >= reach => (CHUNK, false),
            None if self.inputs.is_last() => return Err(Stop::Cut("a CDATA section")),
            None => return Err(Stop::Drained),
        };
        let end = boundary_at_or_before(self.text, start + length);
        let after = if closes { end + "]]>".len() } else { end };
        let last = closes && self.is_before_end_tag(after)?;
        let range = if length == 0 { at..after } else { start..end };
        self.escaped_text(&self.text[start..end], range, last)?;
        self.state.in_cdata = !closes;
        Ok(after)
    }
}
