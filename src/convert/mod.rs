//! Rewrites a schema in another language, and compares the result with it.
//!
//! ```
//! use hedgerow::convert::{Conversion, Verdict};
//! use hedgerow::{Input, Language, Schema};
//!
//! let schema = Schema::load(Input::bytes("element stock { attribute count { xsd:int } }"))?;
//! let report = Conversion::new(&schema, Language::RelaxNg).run()?;
//! assert_eq!(report.verdict(), Verdict::Equivalent);
//! assert!(report.written().text().contains(r#"<data type="int"/>"#));
//! # Ok::<(), hedgerow::Error>(())
//! ```

mod report;
mod request;
mod roots;

use std::path::PathBuf;

pub use self::report::{Report, Verdict};
pub(crate) use self::request::{Origin, Request};
use crate::{Error, Language, Schema};

/// A schema, and the language to write it in.
#[derive(Clone, Debug)]
#[must_use]
pub struct Conversion {
    source: Schema,
    request: Request,
}

impl Conversion {
    /// The limits, [`Limit::SearchSteps`](crate::Limit::SearchSteps) among them, are those that
    /// `source` was loaded with.
    pub fn new(source: &Schema, language: Language) -> Self {
        Self {
            source: source.clone(),
            request: Request::new(language),
        }
    }

    /// Writes a schema for the documents with this root element, and compares only those. `name` is
    /// `{namespace}local`, `prefix:local`, or a local name that only one namespace has.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.request.root = Some(name.into());
        self
    }

    /// Says where the main file is meant to go. Messages name it so, and any other files are named
    /// after it. Nothing is saved there.
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.request.path = Some(path.into());
        self
    }

    /// Writes the schema, loads that text, and compares it with the source in both directions.
    ///
    /// # Errors
    ///
    /// If the root does not fit the schema, or a limit is passed.
    pub fn run(&self) -> Result<Report, Error> {
        let mut draft = self.source.draft_for(self.request.language.internal())?;
        if let Some(name) = &self.request.root {
            roots::keep_only(name, &mut draft, &self.source.0.pool).map_err(Error::new)?;
        }
        self.request.write(&draft, &self.source, Origin::Written)
    }
}
