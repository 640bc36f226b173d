//! Standard output or standard error, with or without colour.

use std::io::{self, Write};

use anstream::adapter::strip_str;
use anstream::stream::{AsLockedWrite, RawStream};
use anstream::{AutoStream, ColorChoice};

pub(crate) struct Stream<S: RawStream> {
    inner: AutoStream<S>,
    is_colored: bool,
    pub(crate) is_terminal: bool,
}

impl<S: RawStream + AsLockedWrite> Stream<S> {
    pub(crate) fn new(raw: S, color: clap::ColorChoice) -> Self {
        let is_colored = match color {
            clap::ColorChoice::Auto => AutoStream::choice(&raw) != ColorChoice::Never,
            clap::ColorChoice::Always => true,
            clap::ColorChoice::Never => false,
        };
        let inner = AutoStream::always(raw);
        Self {
            is_colored,
            is_terminal: inner.is_terminal(),
            inner,
        }
    }

    /// Writes styled text. Styles are stripped here, since the inner stream would write each piece
    /// between them on its own.
    pub(crate) fn print(&mut self, text: &str) -> io::Result<()> {
        if self.is_colored || !text.contains('\u{1b}') {
            self.inner.write_all(text.as_bytes())?;
        } else {
            self.inner
                .write_all(strip_str(text).collect::<String>().as_bytes())?;
        }
        self.inner.flush()
    }
}
