//! End tags, which are compared with the open element's name and never looked up.

use std::ops::Range;

use super::content::{Scanner, Step, Stop};
use super::{Context, Handler};
use crate::malformed::Malformed;
use crate::{chars, scan};

const END_TAG: &str = "an end tag";

impl<H: Handler> Scanner<'_, H> {
    #[inline(always)]
    pub(super) fn end_tag(&mut self, start: usize, block: [u8; 16]) -> Step {
        if self.state.open.len() > self.floor
            && let Some(open) = self.state.open.last()
            && let Some(length) = self.state.names[open.name].closed_in(block)
        {
            return self.close(start..start + length + "</>".len(), open.scope);
        }
        self.any_end_tag(start)
    }

    #[inline(never)]
    pub(super) fn any_end_tag(&mut self, start: usize) -> Step {
        let at = start + "</".len();
        let open = self.state.open[self.floor..].last();
        let name = open.map(|open| self.state.names[open.name].text.as_bytes());
        let end = match name.and_then(|name| self.text.as_bytes()[at..].strip_prefix(name)) {
            Some([b'>', rest @ ..]) => self.text.len() - rest.len(),
            _ => self.unusual_end_tag(at)?,
        };
        self.check_size(END_TAG, start..end)?;
        self.close(start..end, open.map_or(0, |open| open.scope))
    }

    /// An end tag with a space in it, or one that is cut short or wrong.
    #[inline(never)]
    fn unusual_end_tag(&self, at: usize) -> Step {
        let found = chars::leading_token(&self.text[at..]);
        let range = at..at + found.len();
        let end = scan::space(self.text.as_bytes(), range.end);
        let next = *self.text.as_bytes().get(end).ok_or(Stop::Cut(END_TAG))?;
        let context = self.context();
        if found.is_empty() {
            return Err(self.expected("the name of an element", at));
        } else if context.depth() <= self.floor {
            return Err(Malformed::EndOutsideEntity(found.into()).at(range).into());
        }
        let (index, open) = (context.depth() - 1, context.open_name(context.depth() - 1));
        if found != open {
            let fault = Malformed::Mismatch {
                found: found.into(),
                open: open.into(),
            };
            let error = fault.diagnostic().at(context.location(range));
            return Err(error
                .with_related("the start tag", context.open_location(index))
                .into());
        }
        if next == b'>' {
            Ok(end + 1)
        } else {
            Err(self.expected("`>`", end))
        }
    }

    /// Ends the innermost element, whose last tag is at `range`.
    #[inline(always)]
    pub(super) fn close(&mut self, range: Range<usize>, scope: usize) -> Step {
        self.handler.end(
            range.clone(),
            &Context {
                inputs: self.inputs,
                state: self.state,
            },
        )?;
        let state = &mut *self.state;
        state.names.restore(scope);
        state.open.pop();
        if state.marks.len() >= state.open.len() {
            state.marks.truncate(state.open.len());
            if state.open.is_empty() {
                state.at = range.end;
                return Err(Stop::Closed);
            }
        }
        Ok(range.end)
    }
}
