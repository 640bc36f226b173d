//! Matches that wait for their turn.
//!
//! Matches nest, and go out in the order of their starts. All their content is written once, to one
//! buffer, in which each is a range. The outermost goes out in pieces if it is long, so the buffer
//! holds only the matches inside it.

use std::collections::VecDeque;
use std::ops::Range;

use hedgerow_xml::Flow;

use super::{Event, Head, Place, Sink};
use crate::document::Kind;

/// The bytes past which a match no longer waits for its end.
pub(super) const LONG: usize = 64 << 10;

struct Match {
    query: u32,
    kind: Kind,
    place: Option<(String, u64)>,
    /// Its content that has yet to go out is the buffer from `start` to `split`, then `insertion`,
    /// then the buffer from `split` to `end`, which is unknown while it is open.
    start: usize,
    split: usize,
    end: Option<usize>,
    insertion: String,
    is_begun: bool,
}

#[derive(Default)]
pub(super) struct Queue {
    pub(super) buffer: String,
    /// How many bytes have left the buffer. Offsets count them too.
    dropped: usize,
    matches: VecDeque<Match>,
    /// How many matches have left. Their numbers count them too.
    delivered: usize,
}

impl Queue {
    /// The offset of the end of the buffer.
    pub(super) fn offset(&self) -> usize {
        self.dropped + self.buffer.len()
    }

    /// The content from an offset on, unless it is long.
    pub(super) fn short_since(&self, offset: usize) -> Option<&str> {
        (self.offset() - offset <= LONG).then(|| &self.buffer[offset - self.dropped..])
    }

    /// Starts a match for each query, and returns their numbers. Any insertion will come after the
    /// next `lead` bytes.
    pub(super) fn open(
        &mut self,
        queries: &[u32],
        kind: Kind,
        place: Option<Place<'_>>,
        lead: usize,
    ) -> Range<usize> {
        let (first, start) = (self.delivered + self.matches.len(), self.offset());
        self.matches.extend(queries.iter().map(|&query| Match {
            query,
            kind,
            place: place.map(|it| (it.path.to_owned(), it.line)),
            start,
            split: start + lead,
            end: None,
            insertion: String::new(),
            is_begun: false,
        }));
        first..first + queries.len()
    }

    pub(super) fn close(&mut self, numbers: Range<usize>, insertion: &str) {
        let end = self.offset();
        for number in numbers {
            let closed = &mut self.matches[number - self.delivered];
            closed.end = Some(end);
            insertion.clone_into(&mut closed.insertion);
        }
    }

    /// Delivers the matches at the front that are closed.
    pub(super) fn deliver(&mut self, sink: &mut impl Sink) -> Flow {
        while let Some(end) = self.matches.front().and_then(|it| it.end) {
            self.deliver_front(end, sink)?;
            sink.event(Event::End)?;
            self.matches.pop_front();
            self.delivered += 1;
        }
        if self.matches.is_empty() {
            self.drop_buffer();
        }
        Ok(())
    }

    /// Delivers what there is of the first match, if that is much.
    #[inline]
    pub(super) fn relieve(
        &mut self,
        insertion: impl FnOnce() -> String,
        sink: &mut impl Sink,
    ) -> Flow {
        let end = self.offset();
        if let Some(front) = self.matches.front_mut().filter(|it| end - it.start > LONG) {
            if !front.is_begun {
                front.insertion = insertion();
            }
            self.deliver_front(end, sink)?;
            if self.matches.len() == 1 {
                self.drop_buffer();
            }
        }
        Ok(())
    }

    fn deliver_front(&mut self, end: usize, sink: &mut impl Sink) -> Flow {
        let front = &mut self.matches[0];
        let slice = |from: usize, to: usize| &self.buffer[from - self.dropped..to - self.dropped];
        let mut pieces = [slice(front.start, front.split), "", slice(front.split, end)];
        if !std::mem::replace(&mut front.is_begun, true) {
            let place = front
                .place
                .as_ref()
                .map(|(path, line)| Place { path, line: *line });
            let (query, kind) = (front.query as usize, front.kind);
            sink.event(Event::Start(Head { query, kind, place }))?;
            pieces[1] = &front.insertion;
        }
        (front.start, front.split) = (end, end);
        let mut pieces = pieces.into_iter().filter(|it| !it.is_empty());
        pieces.try_for_each(|it| sink.event(Event::Content(it)))
    }

    fn drop_buffer(&mut self) {
        self.dropped += self.buffer.len();
        self.buffer.clear();
    }
}
