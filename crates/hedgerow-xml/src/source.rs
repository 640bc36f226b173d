//! Files that are kept whole, as schemas are, and spans of them.

use std::fmt;
use std::io::Read;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use crate::position::Position;
use crate::window::Window;
use crate::{Code, Diagnostic, Excerpt, Limits, Location, Origin, Result};

/// Bytes between the positions that a source remembers.
const STRIDE: usize = 4096;

/// The decoded text of a file, with line ends normalised to `\n`.
pub struct Source {
    origin: Origin,
    text: String,
    start: Position,
    /// The position at each multiple of [`STRIDE`].
    milestones: OnceLock<Vec<Position>>,
}

impl Source {
    /// Reads and decodes all of `input`, by its byte-order mark or XML declaration, else as UTF-8.
    pub fn read(origin: Origin, input: impl Read, limits: &Limits) -> Result<Arc<Self>> {
        let text = Window::open(origin.clone(), Box::new(input), 1 << 16)?.into_text(limits)?;
        Ok(Self::starting_at(origin, text, Position::START))
    }

    /// A source for text that is decoded already.
    pub fn new(origin: Origin, text: impl Into<String>) -> Arc<Self> {
        Self::starting_at(origin, text.into(), Position::START)
    }

    pub(crate) fn starting_at(origin: Origin, text: String, start: Position) -> Arc<Self> {
        Arc::new(Self {
            origin,
            text,
            start,
            milestones: OnceLock::new(),
        })
    }

    /// Where the text came from.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The span of these bytes of the text.
    pub fn span(self: &Arc<Self>, range: Range<usize>) -> Span {
        Span {
            source: Arc::clone(self),
            range,
        }
    }

    fn position(&self, offset: usize) -> Position {
        let bytes = self.text.as_bytes();
        let milestones = self.milestones.get_or_init(|| {
            let ends = bytes.chunks(STRIDE).scan(self.start, |position, chunk| {
                *position = position.after(chunk);
                Some(*position)
            });
            std::iter::once(self.start).chain(ends).collect()
        });
        let offset = offset.min(bytes.len());
        milestones[offset / STRIDE].after(&bytes[offset - offset % STRIDE..offset])
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Source").field(self.origin.name()).finish()
    }
}

/// A range of a [`Source`]. It is cheap to make; the line and column come later, if ever.
#[derive(Clone, Debug)]
pub struct Span {
    source: Arc<Source>,
    range: Range<usize>,
}

impl Span {
    /// The file that the span is in.
    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// Its bytes in that file's text.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// Its line, column and excerpt.
    pub fn location(&self) -> Location {
        let Position { line, column, .. } = self.source.position(self.range.start);
        let excerpt = Some(Excerpt::of(&self.source.text, self.range()));
        Location {
            file: Arc::clone(self.source.origin.name()),
            line,
            column,
            excerpt,
        }
    }

    /// An error here, for a schema that breaks a rule of its language.
    pub fn error(&self, message: impl fmt::Display) -> Diagnostic {
        Diagnostic::error(Code::Schema, message).at(self.location())
    }
}
