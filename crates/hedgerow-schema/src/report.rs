//! What all the steps of one load share: the diagnostics so far, and the limits.

use std::collections::HashSet;

use hedgerow_values::{FacetError, ValueError};
use hedgerow_xml::phrase::{nearest, quoted};
use hedgerow_xml::{Code, Diagnostic, Limits, Result, Severity, Span, with_stack};
use indexmap::IndexSet;

/// The most errors that one schema gets. Explaining one may take a walk over the whole schema.
const MOST_ERRORS: usize = 200;

pub(crate) struct Report {
    pub(crate) limits: Limits,
    /// Whether harmless faults are only warnings.
    pub(crate) lenient: bool,
    /// Whether XSD's documentation is read, which validation has no use for.
    pub(crate) keeps_documentation: bool,
    diagnostics: Vec<Diagnostic>,
    /// A fault in a shared part is met more than once.
    seen: HashSet<String>,
    errors: usize,
    depth: usize,
}

impl Report {
    pub(crate) fn new(limits: &Limits) -> Self {
        Self {
            limits: *limits,
            lenient: false,
            keeps_documentation: false,
            diagnostics: Vec::new(),
            seen: HashSet::new(),
            errors: 0,
            depth: 0,
        }
    }

    pub(crate) fn add(&mut self, diagnostic: Diagnostic) {
        if !self.is_full() && self.seen.insert(diagnostic.to_string()) {
            self.errors += usize::from(diagnostic.is_error());
            self.diagnostics.push(diagnostic);
        }
    }

    pub(crate) fn error(&mut self, error: Diagnostic) {
        self.add(error);
    }

    pub(crate) fn warning(&mut self, warning: Diagnostic) {
        self.add(warning.with_severity(Severity::Warning));
    }

    /// Adds a fault that leaves no doubt about what the schema means.
    pub(crate) fn forgivable(&mut self, fault: Diagnostic) {
        if self.lenient {
            self.warning(fault);
        } else {
            self.add(fault.with_help("to use the schema as it is, pass --lenient"));
        }
    }

    /// Adds an error that is costly to explain, if there is room for it.
    pub(crate) fn add_with(&mut self, explain: impl FnOnce() -> Diagnostic) {
        if !self.is_full() {
            self.add(explain());
        }
    }

    /// The value, or `None` once the error is added.
    pub(crate) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.add(*error)).ok()
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub(crate) fn is_full(&self) -> bool {
        self.errors >= MOST_ERRORS
    }

    pub(crate) fn too_deep(&self, span: &Span) -> Box<Diagnostic> {
        self.limits
            .schema_depth_exceeded()
            .at(span.location())
            .into()
    }

    /// The first error, if there was any.
    pub(crate) fn into_result(self) -> Result<()> {
        let first = self.diagnostics.into_iter().find(Diagnostic::is_error);
        first.map_or(Ok(()), |error| Err(error.into()))
    }

    /// The result, unless there was any error, and the diagnostics, file by file from the top.
    pub(crate) fn finish<T>(mut self, result: Result<T>) -> (Option<T>, Vec<Diagnostic>) {
        let value = self.keep(result).filter(|_| !self.has_errors());
        let mut files = IndexSet::new();
        self.diagnostics.sort_by_cached_key(|diagnostic| {
            let place = diagnostic.location.as_ref()?;
            Some((
                files.insert_full(place.file.clone()).0,
                place.line,
                place.column,
            ))
        });
        if self.is_full() {
            let message = format!("checking the schema stopped after {MOST_ERRORS} errors");
            let note = Diagnostic::error(Code::Schema, message).with_severity(Severity::Note);
            self.diagnostics.push(note);
        }
        (value, self.diagnostics)
    }
}

/// A step that recurses over a schema.
pub(crate) trait Descent: Sized {
    fn report(&mut self) -> &mut Report;

    /// Goes one level down, at `span`, if the limit allows.
    fn nested<T>(&mut self, span: &Span, level: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let report = self.report();
        if report.depth >= report.limits.schema_depth {
            return Err(report.too_deep(span));
        }
        report.depth += 1;
        let result = with_stack(|| level(self));
        self.report().depth -= 1;
        result
    }
}

/// The error, with the candidate that `word` may be a slip for.
pub fn suggest<'a>(
    mut error: Diagnostic,
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    let near = nearest(word, candidates);
    error
        .help
        .extend(near.map(|near| format!("did you mean {}?", quoted(near))));
    error
}

/// The error for a facet at `span` that a datatype refuses.
pub fn facet_error(error: &FacetError, span: &Span) -> Box<Diagnostic> {
    let raise = error
        .is_limit()
        .then(|| "raise it with --max-type-depth".to_owned());
    explained(span.error(error), raise.or(error.help()), error.is_limit())
}

/// The error for a constant at `span` that is no value of its datatype.
pub fn constant_error(text: &str, error: &ValueError, span: &Span) -> Box<Diagnostic> {
    let message = format!("the value {} {error}", quoted(text));
    explained(span.error(message), error.help(), error.is_limit())
}

fn explained(mut error: Diagnostic, help: Option<String>, is_limit: bool) -> Box<Diagnostic> {
    error.help.extend(help);
    if is_limit {
        error.code = Code::Limit;
    }
    error.into()
}
