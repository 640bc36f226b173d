//! The output formats. Each turns a run's events into text, piece by piece, and does no I/O.

pub(crate) mod compat;
mod escape;
mod explanation;
mod github;
mod human;
mod json;
mod junit;
pub(crate) mod proof;
pub(crate) mod results;
mod sarif;
mod short;

use clap::ValueEnum;
use hedgerow::check::Explanation;
use hedgerow::{Diagnostic, Severity, TypedElement, Verdict};

pub(crate) use self::escape::visible;

#[derive(Clone, Copy, Debug, ValueEnum)]
pub(crate) enum Format {
    Human,
    Short,
    Json,
    Github,
    Sarif,
    Junit,
}

impl Format {
    /// A page that starts with some remarks on a schema or a query.
    pub(crate) fn remarks(self, remarks: &[&Diagnostic]) -> Page {
        let mut page = Page::default();
        self.layout(Question::Correct, true)
            .open(&mut page, remarks);
        page
    }

    /// A layout in this format. One for people ends with the answer, unless it is `quiet`.
    pub(crate) fn layout(self, question: Question, quiet: bool) -> Box<dyn Layout> {
        match self {
            Self::Human if matches!(question, Question::Query) => Box::new(human::Human::new(None)),
            Self::Human => Box::new(human::Human::new((!quiet).then_some(question))),
            Self::Short => Box::new(short::Short),
            Self::Json => Box::new(json::Json::new(question)),
            Self::Github => Box::new(github::Github),
            Self::Sarif => Box::<sarif::Sarif>::default(),
            Self::Junit => Box::<junit::Junit>::default(),
        }
    }
}

/// What is asked of each file.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Question {
    Valid,
    /// Whether it is valid, and what types its elements have.
    Types,
    WellFormed,
    Correct,
    /// What some queries find in it.
    Query,
}

/// Text that is ready to print.
#[derive(Debug, Default)]
pub(crate) struct Page {
    /// For standard output.
    pub(crate) results: String,
    /// For standard error.
    pub(crate) notes: String,
}

impl Page {
    /// Where the formats for people put a diagnostic: only findings about a file are results.
    fn side_for(&mut self, diagnostic: &Diagnostic) -> &mut String {
        if diagnostic.severity() == Severity::Note || diagnostic.verdict() == Verdict::Unchecked {
            &mut self.notes
        } else {
            &mut self.results
        }
    }
}

/// The events of a run, in the order of these methods, the middle five for each file.
pub(crate) trait Layout {
    /// Starts the output, with the diagnostics that are about the run and not one of its files.
    fn open(&mut self, page: &mut Page, remarks: &[&Diagnostic]);

    fn start_file(&mut self, _page: &mut Page, _file: &str) {}

    fn diagnostic(&mut self, page: &mut Page, file: &str, diagnostic: &Diagnostic);

    /// An element with its type, under `--types`.
    fn element(&mut self, page: &mut Page, file: &str, element: &TypedElement) {
        page.results += &short::typed(file, element);
    }

    /// What kind of schema a file is, under `--explain`. The formats for CI make a note of each answer.
    fn explanation(&mut self, page: &mut Page, file: &str, explanation: &Explanation) {
        for answer in explanation.answers() {
            self.diagnostic(page, file, answer.note());
        }
    }

    fn end_file(&mut self, _page: &mut Page, _file: &str, _verdict: Verdict) {}

    fn close(&mut self, _page: &mut Page, _verdict: Verdict) {}
}

/// A diagnostic's message and help as one text.
fn full_message(diagnostic: &Diagnostic) -> String {
    let parts: Vec<_> = [diagnostic.message()]
        .into_iter()
        .chain(diagnostic.help())
        .collect();
    parts.join("; ")
}
