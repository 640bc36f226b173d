//! Verdicts, and how diagnostics add up to them.

use std::fmt;
use std::ops::ControlFlow;

use hedgerow_xml::{self as xml, Code, Flow, Halt};

use crate::{Diagnostic, Settings, Severity, TypedElement};

/// The answer about one document or schema.
///
/// Verdicts are ordered by precedence: that of several files together is their maximum. One
/// displays as its name in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[must_use]
pub enum Verdict {
    /// It passed every check.
    Valid,
    /// Work stopped, at a [`Limit`](crate::Limit) or by request, before any fault was found.
    Undecided,
    /// It breaks a rule, of its schema or of XML itself.
    Invalid,
    /// It could not be checked: a file is unreadable, or there is no usable schema.
    Unchecked,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Valid => "valid",
            Self::Undecided => "undecided",
            Self::Invalid => "invalid",
            Self::Unchecked => "unchecked",
        })
    }
}

/// All that was found in one document. It displays as its diagnostics, one to a line.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    pub(crate) verdict: Verdict,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Report {
    /// The report on a schema or a program, within the limit on errors.
    pub(crate) fn of(diagnostics: Vec<xml::Diagnostic>, settings: &Settings) -> Self {
        Self::collect(|callback| {
            let mut tally = Tally::new(callback, settings.most_errors);
            // The tally remembers that it was cut short.
            let _ = diagnostics.into_iter().try_for_each(|it| tally.report(it));
            tally.verdict()
        })
    }

    /// Keeps the diagnostics that `work` hands over, with the verdict that it returns.
    pub(crate) fn collect(work: impl FnOnce(&mut Callback<'_>) -> Verdict) -> Self {
        let mut diagnostics = Vec::new();
        let verdict = work(&mut |diagnostic| {
            diagnostics.push(diagnostic);
            ControlFlow::Continue(())
        });
        Self {
            verdict,
            diagnostics,
        }
    }

    /// Whether the verdict is [`Verdict::Valid`].
    pub fn is_valid(&self) -> bool {
        self.verdict == Verdict::Valid
    }

    /// The answer.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The errors, warnings and notes, in the order found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, diagnostic) in self.diagnostics.iter().enumerate() {
            write!(f, "{}{diagnostic}", if index == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

/// Why a schema does not load, or a validator cannot be set up. It displays as its diagnostics,
/// one to a line.
#[derive(Clone, Debug)]
pub struct Error(pub(crate) Report);

impl Error {
    pub(crate) fn new(fault: impl Into<Box<xml::Diagnostic>>) -> Self {
        let diagnostic = Diagnostic::new(*fault.into());
        Self(Report {
            verdict: diagnostic.verdict(),
            diagnostics: vec![diagnostic],
        })
    }

    /// The answer about the schema: [`Verdict::Invalid`] if it breaks a rule of its language.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    /// The errors, warnings and notes, in the order found.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Error {}

pub(crate) type Callback<'a> = dyn FnMut(Diagnostic) -> ControlFlow<()> + 'a;

/// Passes diagnostics to a callback until it, or the limit on errors, says to stop.
pub(crate) struct Tally<'a> {
    callback: &'a mut Callback<'a>,
    /// Hears of each element, if the caller wants types.
    pub(crate) listener: Option<&'a dyn Fn(TypedElement) -> ControlFlow<()>>,
    most_errors: u64,
    errors: u64,
    verdict: Verdict,
    stopped: bool,
}

impl<'a> Tally<'a> {
    pub(crate) fn new(callback: &'a mut Callback<'a>, most_errors: u64) -> Self {
        Self {
            callback,
            listener: None,
            most_errors,
            errors: 0,
            verdict: Verdict::Valid,
            stopped: false,
        }
    }

    pub(crate) fn report(&mut self, diagnostic: xml::Diagnostic) -> Flow {
        self.add(Diagnostic::new(diagnostic))
    }

    pub(crate) fn add(&mut self, mut diagnostic: Diagnostic) -> Flow {
        if self.stopped {
            return Err(Halt);
        }
        self.verdict = self.verdict.max(diagnostic.verdict());
        self.errors += u64::from(diagnostic.severity() == Severity::Error);
        if self.errors > self.most_errors {
            diagnostic = Diagnostic::new(self.excess());
            self.stopped = true;
        }
        self.stopped |= (self.callback)(diagnostic).is_break();
        if self.stopped { Err(Halt) } else { Ok(()) }
    }

    pub(crate) fn element(&mut self, element: TypedElement) -> Flow {
        self.stopped = self.stopped || self.listener.is_some_and(|hear| hear(element).is_break());
        if self.stopped { Err(Halt) } else { Ok(()) }
    }

    fn excess(&self) -> xml::Diagnostic {
        let message = format!(
            "there are more errors than the limit of {}",
            self.most_errors
        );
        xml::Diagnostic::error(Code::Limit, message)
            .with_severity(xml::Severity::Note)
            .with_help("raise it with --max-errors")
    }

    pub(crate) fn verdict(&self) -> Verdict {
        if self.stopped {
            self.verdict.max(Verdict::Undecided)
        } else {
            self.verdict
        }
    }
}
