//! Where the bytes of a document or a schema come from.

use std::fmt;
use std::io::{self, Read};
use std::path::PathBuf;
use std::sync::Arc;

use hedgerow_xml::{Code, Diagnostic, Origin, Resolver, Result, Source};

use crate::Settings;

/// A document or a schema, yet to be read.
///
/// Its bytes are decoded as XML prescribes, by their byte-order mark or declaration and else as
/// UTF-8. They may be compressed with gzip.
///
/// ```
/// use hedgerow::Input;
///
/// let file = Input::file("feeds/today.xml.gz");
/// let text = Input::bytes("<feed/>").named("request body");
/// let pipe = Input::reader(std::io::stdin()).at("feeds/today.xml");
/// ```
#[must_use]
pub struct Input<'a> {
    /// The bytes, unless they are to be read from `place`.
    reader: Option<Box<dyn Read + 'a>>,
    place: Place,
    progress: Option<Box<dyn FnMut(u64) + 'a>>,
}

#[derive(Clone, Debug)]
enum Place {
    Path(PathBuf),
    Name(String),
}

impl<'a> Input<'a> {
    /// A file. It is opened when it is needed, and a failure is reported as a diagnostic. For a
    /// schema, `path` may be a URL that a catalog maps.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self {
            reader: None,
            place: Place::Path(path.into()),
            progress: None,
        }
    }

    /// Bytes or text in memory.
    pub fn bytes(bytes: impl AsRef<[u8]> + 'a) -> Self {
        Self::reader(io::Cursor::new(bytes))
    }

    /// Any stream. It is read in large pieces, so it needs no buffer of its own.
    pub fn reader(reader: impl Read + 'a) -> Self {
        let place = Place::Name("<input>".to_owned());
        Self {
            reader: Some(Box::new(reader)),
            place,
            progress: None,
        }
    }

    /// Gives bytes or a stream a name for diagnostics, in place of `<input>`. Relative references
    /// in them start from the working directory. A file keeps its path.
    pub fn named(self, name: impl Into<String>) -> Self {
        self.placed(Place::Name(name.into()))
    }

    /// Treats bytes or a stream as the content of the file at `path`, which need not exist:
    /// diagnostics name it, and relative references start from it. A file keeps its own path.
    pub fn at(self, path: impl Into<PathBuf>) -> Self {
        self.placed(Place::Path(path.into()))
    }

    fn placed(self, place: Place) -> Self {
        if self.reader.is_some() {
            Self { place, ..self }
        } else {
            self
        }
    }

    /// Calls `progress` with the size in bytes of each piece as it is read, before decompression.
    pub fn with_progress(self, progress: impl FnMut(u64) + 'a) -> Self {
        Self {
            progress: Some(Box::new(progress)),
            ..self
        }
    }

    pub(crate) fn document_origin(&self) -> Origin {
        match &self.place {
            Place::Path(path) => Origin::document(path),
            Place::Name(name) => Origin::document_stream(name),
        }
    }

    fn schema_origin(&self, resolver: &Resolver) -> Result<Origin> {
        match &self.place {
            Place::Path(path) => resolver.schema(path),
            Place::Name(name) => Ok(Origin::schema_stream(name)),
        }
    }

    /// Reads the whole of a schema, or of another file that the user vouches for.
    pub(crate) fn read(self, settings: &Settings) -> Result<Arc<Source>> {
        let origin = self.schema_origin(&settings.resolver)?;
        let bytes = self.open(&origin, &settings.resolver)?;
        Source::read(origin, bytes, &settings.limits)
    }

    pub(crate) fn buffered(self, resolver: &Resolver) -> Result<Buffered> {
        let (origin, place, mut bytes) = (self.document_origin(), self.place.clone(), Vec::new());
        let read = self.open(&origin, resolver)?.read_to_end(&mut bytes);
        read.map_err(|error| {
            Diagnostic::error(Code::Unreadable, format!("reading failed: {error}"))
        })?;
        Ok(Buffered { bytes, place })
    }

    pub(crate) fn open(self, origin: &Origin, resolver: &Resolver) -> Result<Box<dyn Read + 'a>> {
        let reader = match self.reader {
            Some(reader) => reader,
            None => resolver.open(origin)?,
        };
        Ok(match self.progress {
            Some(progress) => Box::new(Watched { reader, progress }),
            None => reader,
        })
    }
}

/// A document in memory, to be read more than once.
pub(crate) struct Buffered {
    bytes: Vec<u8>,
    place: Place,
}

impl Buffered {
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub(crate) fn input(&self) -> Input<'_> {
        Input::bytes(&self.bytes).placed(self.place.clone())
    }
}

impl fmt::Debug for Input<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Input").field(&self.place).finish()
    }
}

struct Watched<R, F> {
    reader: R,
    progress: F,
}

impl<R: Read, F: FnMut(u64)> Read for Watched<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader
            .read(buffer)
            .inspect(|&count| (self.progress)(count as u64))
    }
}
