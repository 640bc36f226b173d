//! Lines and columns, worked out from byte offsets only when someone asks.

/// A byte offset in decoded text, with its line and column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Position {
    pub(crate) offset: u64,
    pub(crate) line: u64,
    pub(crate) column: u64,
}

impl Position {
    pub(crate) const START: Self = Self {
        offset: 0,
        line: 1,
        column: 1,
    };

    /// The position after `text`, which starts here.
    pub(crate) fn after(self, text: &[u8]) -> Self {
        let offset = self.offset + text.len() as u64;
        match memchr::memrchr(b'\n', text) {
            Some(last) => Self {
                offset,
                line: self.line + 1 + bytecount::count(&text[..last], b'\n') as u64,
                column: 1 + characters(&text[last + 1..]),
            },
            None => Self {
                offset,
                line: self.line,
                column: self.column + characters(text),
            },
        }
    }

    /// The position of `text[index]`, where `text` runs from `start` to here.
    pub(crate) fn before(self, text: &[u8], index: usize, start: Self) -> Self {
        let (earlier, between) = text.split_at(index);
        let lines = bytecount::count(between, b'\n') as u64;
        let column = if lines == 0 {
            self.column - characters(between)
        } else if let Some(last) = memchr::memrchr(b'\n', earlier) {
            1 + characters(&earlier[last + 1..])
        } else {
            start.column + characters(earlier)
        };
        Self {
            offset: self.offset - between.len() as u64,
            line: self.line - lines,
            column,
        }
    }
}

fn characters(text: &[u8]) -> u64 {
    bytecount::num_chars(text) as u64
}

/// A place in a document, kept for a message that may come after its text has streamed past.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    /// Which of the files that the reader has opened.
    pub(crate) file: u32,
    pub(crate) length: u32,
    pub(crate) position: Position,
}

impl Mark {
    /// Its line, from 1.
    pub fn line(self) -> u64 {
        self.position.line
    }

    /// The same place, reaching over `length` bytes.
    pub fn with_length(self, length: usize) -> Self {
        Self {
            length: u32::try_from(length).unwrap_or(u32::MAX),
            ..self
        }
    }
}
