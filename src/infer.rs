//! Learns a schema from documents.
//!
//! ```
//! use hedgerow::infer::Inference;
//! use hedgerow::{Input, Language};
//!
//! let inference = Inference::new(Language::RelaxNgCompact);
//! for document in ["<stock count='12'/>", "<stock count='7' unit='box'/>"] {
//!     assert!(inference.add(Input::bytes(document)).is_valid());
//! }
//! let inferred = inference.run()?;
//! let written = inferred.written();
//! assert!(written.text().contains("attribute count { xsd:integer }"));
//! assert!(written.schema().validate(Input::bytes("<stock count='3'/>")).is_valid());
//! assert!(!written.schema().validate(Input::bytes("<stock unit='box'/>")).is_valid());
//! # Ok::<(), hedgerow::Error>(())
//! ```

use std::fmt;
use std::path::PathBuf;
use std::sync::Mutex;

use hedgerow_analysis::infer::{self as analysis, Observer, Target};
use hedgerow_xml::{self as xml, Code, DtdCache, Reader};

use crate::pool::lock;
use crate::report::Tally;
use crate::{Diagnostic, Error, Input, Language, Report, Settings, WrittenSchema};

/// The documents that a schema is to accept, as a summary whose size does not depend on theirs.
///
/// Set it up, [add](Self::add) the documents, and [run](Self::run) it. Documents may be added from
/// several threads at once, and their order makes no difference.
#[must_use]
pub struct Inference {
    language: Language,
    max_enumeration: u8,
    path: Option<PathBuf>,
    settings: Settings,
    dtds: DtdCache,
    /// As many as were ever in use at once, but for those that met an error.
    observers: Mutex<Vec<Observer>>,
    /// The report on the first document that was not read to its end.
    failure: Mutex<Option<Report>>,
}

impl Inference {
    /// The most values in an enumeration, unless [`Self::max_enumeration`] sets another number.
    pub const DEFAULT_MAX_ENUMERATION: u8 = 10;

    /// Starts on a schema in `language`, which decides what can be learnt.
    pub fn new(language: Language) -> Self {
        Self {
            language,
            max_enumeration: Self::DEFAULT_MAX_ENUMERATION,
            path: None,
            settings: Settings::new(),
            dtds: DtdCache::default(),
            observers: Mutex::default(),
            failure: Mutex::default(),
        }
    }

    /// Sets the limits, and what documents may read. A DOCTYPE supplies entities and default
    /// attributes, and its DTD need not be reachable.
    pub fn settings(self, settings: &Settings) -> Self {
        Self {
            settings: settings.clone(),
            dtds: DtdCache::default(),
            ..self
        }
    }

    /// Sets the most values that an enumeration may list, or with 0 turns enumerations off. Raise
    /// it before documents are added: values past the limit are not kept.
    pub fn max_enumeration(self, max_enumeration: u8) -> Self {
        Self {
            max_enumeration,
            ..self
        }
    }

    /// Says where the main file is meant to go, so that any others are named after it. By default
    /// it is `schema` with the usual ending. Nothing is saved.
    pub fn path(self, path: impl Into<PathBuf>) -> Self {
        Self {
            path: Some(path.into()),
            ..self
        }
    }

    /// Reads one document. Unless the report is valid, [`Self::run`] will fail: the document is not
    /// well-formed, cannot be read, or uses `xsi:` attributes so that no XSD schema accepts it.
    pub fn add(&self, document: Input<'_>) -> Report {
        let idle = lock(&self.observers).pop();
        let mut observer = idle.unwrap_or_else(|| Observer::new(self.options()));
        let report = Report::collect(|callback| {
            let mut tally = Tally::new(callback, self.settings.most_errors);
            if let Err(fault) = self.read(document, &mut observer, &mut tally) {
                // Nothing is left to halt.
                let _ = tally.report(*fault);
            }
            tally.verdict()
        });
        if report.is_valid() {
            lock(&self.observers).push(observer);
        } else {
            lock(&self.failure).get_or_insert_with(|| report.clone());
        }
        report
    }

    fn read(
        &self,
        document: Input<'_>,
        observer: &mut Observer,
        tally: &mut Tally<'_>,
    ) -> xml::Result<()> {
        let Settings {
            resolver, limits, ..
        } = &self.settings;
        let origin = document.document_origin();
        let bytes = document.open(&origin, resolver)?;
        let mut reader = Reader::new(origin, bytes, xml::Options::new(resolver, limits))?;
        reader.set_dtd_cache(&self.dtds);
        observer.observe(&mut reader, limits, &mut |found| tally.report(found))
    }

    /// Makes a schema that accepts every document that was added.
    ///
    /// # Errors
    ///
    /// If there was none, one of them had an error, or together they pass
    /// [`Limit::Names`](crate::Limit::Names).
    pub fn run(self) -> Result<Inferred, Error> {
        if let Some(report) = lock(&self.failure).take() {
            return Err(Error(report));
        }
        let observers = std::mem::take(&mut *lock(&self.observers));
        if observers.is_empty() {
            let message = "there are no documents to infer a schema from";
            return Err(Error::new(xml::Diagnostic::error(Code::NoSchema, message)));
        }
        let learnt = analysis::learn(observers, self.options()).map_err(Error::new)?;
        let path = self.path.as_deref();
        let written = WrittenSchema::new(&learnt.draft, self.language, path, &self.settings)?;
        let notes = learnt.notes.into_iter().map(Diagnostic::new);
        Ok(Inferred {
            diagnostics: notes
                .chain(written.approximations().iter().cloned())
                .collect(),
            written,
        })
    }

    fn options(&self) -> analysis::Options {
        analysis::Options {
            target: match self.language {
                Language::RelaxNg | Language::RelaxNgCompact | Language::Hedge => Target::RelaxNg,
                Language::Xsd => Target::Xsd,
                Language::Dtd => Target::Dtd,
            },
            max_enumeration: self.max_enumeration,
            most_names: self.settings.most_names,
        }
    }
}

impl fmt::Debug for Inference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inference")
            .field("language", &self.language)
            .field("max_enumeration", &self.max_enumeration)
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}

/// The result of an [`Inference`].
#[derive(Clone, Debug)]
pub struct Inferred {
    written: WrittenSchema,
    diagnostics: Vec<Diagnostic>,
}

impl Inferred {
    /// The schema, as text and ready for use.
    pub fn written(&self) -> &WrittenSchema {
        &self.written
    }

    /// Notes and warnings on where the language made it looser than the documents suggest.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}
