//! The public view of a message and its place.

use std::fmt;
use std::ops::Range;

use hedgerow_xml as xml;

use crate::Verdict;

/// An error, a warning or a note, about a document or a schema.
///
/// It displays as `file:line:column: severity: message; help`. File names and excerpts are as the
/// user wrote them, so escape them for the place where you show them.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    inner: xml::Diagnostic,
    verdict: Verdict,
}

impl Diagnostic {
    pub(crate) fn new(inner: xml::Diagnostic) -> Self {
        let verdict = match inner.code.outcome() {
            _ if !inner.is_error() => Verdict::Valid,
            xml::Outcome::No => Verdict::Invalid,
            xml::Outcome::CouldNotRun => Verdict::Unchecked,
            xml::Outcome::Undecided => Verdict::Undecided,
        };
        Self { inner, verdict }
    }

    /// A schema's diagnostic as it bears on a document, which is not to blame for the fault.
    pub(crate) fn for_document(mut self) -> Self {
        if self.verdict == Verdict::Invalid {
            self.verdict = Verdict::Unchecked;
        }
        self
    }

    /// Whether it is an error, a warning or a note.
    pub fn severity(&self) -> Severity {
        match self.inner.severity {
            xml::Severity::Note => Severity::Note,
            xml::Severity::Warning => Severity::Warning,
            xml::Severity::Error => Severity::Error,
        }
    }

    /// The verdict if this were all that was found: [`Verdict::Valid`] unless it is an error.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// A stable word for its kind, such as `missing-element`. Later versions may add words.
    pub fn code(&self) -> &str {
        self.inner.code.word()
    }

    /// One sentence for people. Its wording may change.
    pub fn message(&self) -> &str {
        &self.inner.message
    }

    /// Where it is. A file that cannot be opened, for one, has no such place.
    pub fn location(&self) -> Option<Location<'_>> {
        self.inner.location.as_ref().map(Location)
    }

    /// Remedies and explanations.
    pub fn help(&self) -> impl Iterator<Item = &str> {
        self.inner.help.iter().map(String::as_str)
    }

    /// Other places that bear on it, each with a label.
    pub fn related(&self) -> impl Iterator<Item = (&str, Location<'_>)> {
        self.inner
            .related
            .iter()
            .map(|(label, location)| (label.as_str(), Location(location)))
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}: {}", self.severity(), self.message())?;
        self.help().try_for_each(|help| write!(f, "; {help}"))
    }
}

/// How much a [`Diagnostic`] weighs. It displays as `note`, `warning` or `error`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// Says what was done.
    Note,
    /// Allowed, but probably not meant.
    Warning,
    /// Decides the verdict.
    Error,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        })
    }
}

/// A place in a file. It displays as `file:line:column`.
#[derive(Clone, Copy, Debug)]
pub struct Location<'a>(pub(crate) &'a xml::Location);

impl<'a> Location<'a> {
    /// The name of the [`Input`](crate::Input), or the path of a file that it refers to.
    pub fn file(self) -> &'a str {
        &self.0.file
    }

    /// The line, from 1.
    pub fn line(self) -> u64 {
        self.0.line
    }

    /// The column in Unicode characters, from 1.
    pub fn column(self) -> u64 {
        self.0.column
    }

    /// The line, with `…` where a long one was cut, and the range of its bytes that is meant.
    /// There is none if the text had long streamed past when the fault came to light.
    pub fn excerpt(self) -> Option<(&'a str, Range<usize>)> {
        self.0
            .excerpt
            .as_ref()
            .map(|excerpt| (excerpt.text.as_str(), excerpt.marked.clone()))
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
