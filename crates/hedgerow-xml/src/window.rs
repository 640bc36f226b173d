//! The part of a file that is in memory: decoded, free of forbidden characters, and with its line
//! ends normalised, so that the reader has none of these to think about.
//!
//! A window keeps a margin of text on both sides of what the reader may look at. An excerpt is
//! therefore the same wherever a read happened to end.

use std::cell::Cell;
use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use crate::diagnostic::boundary_at_or_before;
use crate::encoding::{Decoder, Next};
use crate::malformed::Malformed;
use crate::position::Position;
use crate::{Diagnostic, Excerpt, Limits, Location, Origin, Result, Source, chars, scan};

/// How far before the current token a [`crate::Mark`] can lie and still get an excerpt.
pub(crate) const HISTORY: usize = 16 << 10;

const MARGIN: usize = Excerpt::REACH + 8;

pub(crate) struct Window<'a> {
    origin: Origin,
    text: String,
    /// How much of `text` the reader may look at.
    visible: usize,
    /// The rest of the file, until it ends or goes wrong.
    decoder: Option<Decoder<'a>>,
    /// What went wrong just after `text`.
    fault: Option<Box<Diagnostic>>,
    /// Whether the last character decoded was a carriage return.
    after_return: bool,
    start: Position,
    /// The position last asked for, from which the next is usually a short way on.
    recent: Cell<Position>,
}

impl<'a> Window<'a> {
    fn empty(origin: Origin) -> Self {
        Self {
            origin,
            text: String::new(),
            visible: 0,
            decoder: None,
            fault: None,
            after_return: false,
            start: Position::START,
            recent: Cell::new(Position::START),
        }
    }

    /// A window at the start of `input`, which will be read `size` bytes at a time.
    pub(crate) fn open(origin: Origin, input: Box<dyn Read + 'a>, size: usize) -> Result<Self> {
        let mut window = Self::empty(origin);
        match Decoder::new(input, size) {
            Ok(decoder) => window.decoder = Some(decoder),
            Err(fault) => return Err(fault.at(window.place(Position::START)).into()),
        }
        Ok(window)
    }

    /// A window over all of a text that is decoded already.
    pub(crate) fn whole(origin: Origin, text: &str) -> Self {
        let mut window = Self::empty(origin);
        let appended = append(&mut window.text, text, &mut window.after_return);
        window.fault = appended.err().map(|fault| fault.diagnostic().into());
        window.visible = window.text.len();
        window
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.origin
    }

    #[inline]
    pub(crate) fn visible(&self) -> &str {
        &self.text[..self.visible]
    }

    /// Whether [`Self::advance`] has nothing more to show.
    #[inline]
    pub(crate) fn is_last(&self) -> bool {
        self.decoder.is_none()
    }

    /// The reason that the text ends early, if it does.
    pub(crate) fn check(&self) -> Result<()> {
        let end = self.text.len();
        match &self.fault {
            Some(fault) => Err(fault.clone().at(self.location(end..end)).into()),
            None => Ok(()),
        }
    }

    /// Lets go of the text before `keep`, and shows at least twice as much after it, so that
    /// starting a token again costs linear time in all. Returns the new index of `keep`.
    pub(crate) fn advance(&mut self, keep: usize) -> usize {
        let cut = boundary_at_or_before(&self.text, keep.saturating_sub(HISTORY + MARGIN));
        self.start = self.position(cut);
        self.text.drain(..cut);
        let wanted = self.text.len() + (self.visible - keep).max(1) + MARGIN;
        while !self.is_last() && self.text.len() < wanted {
            self.read();
        }
        let margin = if self.is_last() { 0 } else { MARGIN };
        self.visible = boundary_at_or_before(&self.text, self.text.len() - margin);
        keep - cut
    }

    /// All the text of the file.
    pub(crate) fn into_text(mut self, limits: &Limits) -> Result<String> {
        while !self.is_last() {
            self.read();
            if self.text.len() > limits.token_size {
                return Err(limits
                    .token_exceeded("the file")
                    .at(self.location(0..0))
                    .into());
            }
        }
        self.check()?;
        Ok(self.text)
    }

    fn read(&mut self) {
        let Some(decoder) = &mut self.decoder else {
            return;
        };
        let (piece, next) = decoder.next();
        match (append(&mut self.text, piece, &mut self.after_return), next) {
            (Ok(()), Next::More) => return,
            (Ok(()), Next::End) => {}
            (Ok(()), Next::Fault(fault)) => self.fault = Some(fault),
            (Err(fault), _) => self.fault = Some(fault.diagnostic().into()),
        }
        self.decoder = None;
    }

    /// The offset in the file's text of an index into the window.
    #[inline]
    pub(crate) fn offset(&self, index: usize) -> u64 {
        self.start.offset + index as u64
    }

    /// The index into the window of an offset that has not left it.
    pub(crate) fn index(&self, offset: u64) -> usize {
        offset.saturating_sub(self.start.offset) as usize
    }

    /// Whether nothing that an excerpt at `offset` shows has left the window.
    pub(crate) fn holds_excerpt_from(&self, offset: u64) -> bool {
        self.start.offset <= offset.saturating_sub(MARGIN as u64)
    }

    pub(crate) fn position(&self, index: usize) -> Position {
        let (bytes, recent) = (self.text.as_bytes(), self.recent.get());
        let from = self.index(recent.offset);
        let position = if from <= index {
            recent.after(&bytes[from..index])
        } else {
            recent.before(&bytes[..from], index, self.start)
        };
        self.recent.set(position);
        position
    }

    pub(crate) fn location(&self, range: Range<usize>) -> Location {
        let place = self.place(self.position(range.start));
        Location {
            excerpt: Some(self.excerpt(range)),
            ..place
        }
    }

    pub(crate) fn excerpt(&self, range: Range<usize>) -> Excerpt {
        Excerpt::of(&self.text, range)
    }

    fn place(&self, Position { line, column, .. }: Position) -> Location {
        Location {
            file: Arc::clone(self.origin.name()),
            line,
            column,
            excerpt: None,
        }
    }

    /// A copy of the text up to `end` and its margin, with the same indices and lines.
    pub(crate) fn to_source(&self, end: usize) -> Arc<Source> {
        let text = &self.text[..boundary_at_or_before(&self.text, end + MARGIN)];
        Source::starting_at(self.origin.clone(), text.to_owned(), self.start)
    }
}

/// Appends `piece` with each `\r\n` and `\r` as `\n`, up to any character that XML forbids.
fn append(
    text: &mut String,
    piece: &str,
    after_return: &mut bool,
) -> std::result::Result<(), Malformed> {
    let mut copied = usize::from(*after_return && piece.starts_with('\n'));
    let mut at = copied;
    loop {
        at = scan::suspect(piece.as_bytes(), at);
        match piece[at..].chars().next() {
            Some('\r') => {
                text.push_str(&piece[copied..at]);
                at += 1;
                copied = at;
                if !piece[at..].starts_with('\n') {
                    text.push('\n');
                }
            }
            Some(character) if chars::is_char(character) => at += character.len_utf8(),
            stop => {
                text.push_str(&piece[copied..at]);
                if !piece.is_empty() {
                    *after_return = piece.ends_with('\r');
                }
                return stop.map_or(Ok(()), |character| Err(Malformed::Forbidden(character)));
            }
        }
    }
}
