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
mod roots;

use std::path::PathBuf;

use hedgerow_analysis::compat::Kind as Technical;
use hedgerow_grammar::draft::Draft;
use hedgerow_xml::{self as xml, Code, Severity, phrase};

pub use self::report::{Report, Verdict};
use crate::compat::{Comparison, Direction, Finding, Kind};
use crate::{Diagnostic, Error, Language, Schema, WrittenSchema};

/// A schema, and the language to write it in.
#[derive(Clone, Debug)]
#[must_use]
pub struct Conversion {
    source: Schema,
    language: Language,
    root: Option<String>,
    path: Option<PathBuf>,
}

impl Conversion {
    /// The limits, [`Limit::SearchSteps`](crate::Limit::SearchSteps) among them, are those that
    /// `source` was loaded with.
    pub fn new(source: &Schema, language: Language) -> Self {
        Self {
            source: source.clone(),
            language,
            root: None,
            path: None,
        }
    }

    /// Writes a schema for the documents with this root element, and compares only those. `name` is
    /// `{namespace}local`, `prefix:local`, or a local name that only one namespace has.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// Says where the main file is meant to go. Messages name it so, and any other files are named
    /// after it. Nothing is saved there.
    pub fn path(mut self, path: impl Into<PathBuf>) -> Self {
        self.path = Some(path.into());
        self
    }

    /// Writes the schema, loads that text, and compares it with the source in both directions.
    ///
    /// # Errors
    ///
    /// If the root does not fit the schema, or a limit is passed.
    pub fn run(&self) -> Result<Report, Error> {
        let mut draft = self.source.draft_for(self.language.internal())?;
        if let Some(name) = &self.root {
            roots::keep_only(name, &mut draft, &self.source.0.pool).map_err(Error::new)?;
        }
        self.write(&draft)
    }

    /// Writes a draft of the source, and checks the result.
    pub(crate) fn write(&self, draft: &Draft) -> Result<Report, Error> {
        let settings = &self.source.0.settings;
        let written = WrittenSchema::new(draft, self.language, self.path.as_deref(), settings)?;
        let mut notes = Vec::from_iter(self.lost_rules().filter(|_| draft.outline.is_empty()));
        if draft.ignores_ids {
            notes.push(note(
                "IDs and references to them are written as plain names, \
                 since the source does not have them checked",
            ));
        }
        let mut result = written.schema().clone();
        if self.language == Language::Dtd
            && self.source.0.language != self.language.internal()
            && self.root.is_none()
            && let Some(rooted) = roots::with_those_of(draft, &result)
        {
            result = rooted;
            notes.push(note(
                "a DTD lets any element be the root, so only the source's roots are compared",
            ));
        }
        let mut technicalities = self.forced();
        let mut comparison = Comparison::new(&self.source, &result).direction(Direction::Both);
        if let Some(name) = &self.root {
            comparison = comparison.root(name);
        }
        let ignore = |comparison: Comparison, &kind| comparison.ignore(kind);
        let compared = technicalities.iter().fold(comparison, ignore).run()?;

        let (technical, findings): (Vec<_>, Vec<_>) =
            compared.findings().iter().cloned().partition(is_aside);
        technicalities.extend(technical.iter().map(Finding::kind));
        technicalities.sort();
        technicalities.dedup();
        notes.extend(aside(&technicalities));
        notes.extend_from_slice(compared.diagnostics());
        Ok(Report {
            written,
            findings,
            technicalities,
            notes,
            is_known_wider: false,
        })
    }

    /// The warning that the source has Schematron in it, whose loss the comparison cannot see.
    fn lost_rules(&self) -> Option<Diagnostic> {
        let mut remarks = self.source.diagnostics().iter();
        let remark = remarks.find(|it| {
            it.code() == Code::Unsupported.word() && it.message().contains("Schematron")
        })?;
        let message = "embedded Schematron rules are left out of the result, and of the comparison";
        Some(Diagnostic::new(xml::Diagnostic {
            location: remark.location().map(|it| it.0.clone()),
            ..xml::Diagnostic::error(Code::Unsupported, message).with_severity(Severity::Warning)
        }))
    }

    /// The technicalities that the two languages treat differently, whatever the schema.
    fn forced(&self) -> Vec<Kind> {
        let languages = [
            self.source.0.language.name(),
            self.language.internal().name(),
        ];
        let xsd = Language::Xsd.internal().name();
        let kinds: &[_] = match languages {
            [source, target] if source == target => &[],
            _ if languages.contains(&xsd) => &[
                Technical::XsiType,
                Technical::XsiAttribute,
                Technical::Whitespace,
            ],
            _ => &[Technical::Whitespace],
        };
        kinds.iter().copied().map(Kind).collect()
    }
}

/// Extensions under a lax wildcard are what such a wildcard is for, so to lose them is a real loss.
fn is_aside(finding: &Finding) -> bool {
    finding.kind().is_technical() && finding.kind().0 != Technical::LaxWildcard
}

fn aside(technicalities: &[Kind]) -> Option<Diagnostic> {
    let describe = |kind: &Kind| match kind.0 {
        Technical::XsiType => "a needless `xsi:type`".to_owned(),
        Technical::XsiAttribute => "attributes such as `xsi:schemaLocation`".to_owned(),
        _ => "stray whitespace".to_owned(),
    };
    let kinds: Vec<_> = technicalities.iter().map(describe).collect();
    let message = format!("the two schemas may differ on {}", phrase::all_of(&kinds));
    (!kinds.is_empty()).then(|| note(&message))
}

fn note(message: &str) -> Diagnostic {
    Diagnostic::new(xml::Diagnostic::error(Code::Widened, message).with_severity(Severity::Note))
}
