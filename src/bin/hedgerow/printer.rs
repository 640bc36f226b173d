//! Runs a command's work on its files, and prints the results as they come.

use std::collections::HashSet;
use std::io;
use std::num::NonZeroUsize;
use std::thread;

use clap::ColorChoice;
use hedgerow::check::Explanation;
use hedgerow::{Diagnostic, Error, Event, Severity, Verdict};

use crate::batch::{self, Emit};
use crate::files::File;
use crate::format::{Format, Layout, Page, Question};
use crate::options::Output;
use crate::progress::Progress;
use crate::stream::Stream;

/// The bytes of one file's results that are gathered for one write, except to a terminal.
const BUFFER: usize = 32 << 10;

/// What the work on one file has to show.
pub(crate) enum Stage {
    Start,
    Found(Event),
    Explained(Explanation),
    /// Results of queries, laid out already and due to be printed.
    Results(String),
    End(Verdict),
}

impl From<Event> for Stage {
    fn from(event: Event) -> Self {
        Self::Found(event)
    }
}

pub(crate) struct Printer<'a> {
    options: &'a Output,
    question: Question,
    layout: Box<dyn Layout>,
    page: Page,
    out: Stream<io::Stdout>,
    err: Stream<io::Stderr>,
    /// The warnings and notes that documents have brought up about their schemas.
    remarks: HashSet<String>,
    /// The verdict on all that has been printed.
    verdict: Verdict,
    /// Whether standard output is kept for something else.
    is_aside: bool,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(options: &'a Output, question: Question) -> Self {
        Self {
            options,
            question,
            remarks: HashSet::new(),
            layout: options.format.layout(question, options.quiet),
            page: Page::default(),
            out: Stream::new(io::stdout(), options.color.when),
            err: Stream::new(io::stderr(), options.color.when),
            verdict: Verdict::Valid,
            is_aside: false,
        }
    }

    /// A printer for the faults in files that are only the input to some other result. If that
    /// result `takes_stdout`, they all go to standard error.
    pub(crate) fn of_inputs(options: &'a Output, takes_stdout: bool) -> Self {
        Self {
            layout: options.format.layout(Question::WellFormed, true),
            is_aside: takes_stdout,
            ..Self::new(options, Question::WellFormed)
        }
    }

    /// Prints why no file can be checked.
    pub(crate) fn refuse(mut self, error: &Error) -> io::Result<Verdict> {
        self.verdict = refusal(error);
        self.open(error.diagnostics());
        self.close()
    }

    /// Prints `remarks` about the run as a whole, then what `work` finds in each file.
    pub(crate) fn run<W, E: Into<Stage>>(
        mut self,
        remarks: &[Diagnostic],
        files: &[File],
        work: W,
    ) -> io::Result<Verdict>
    where
        W: Fn(&File, &Progress<'_>, &mut Emit<'_, E>) -> Verdict + Sync,
    {
        match self.start(remarks, files, work) {
            Ok(_) => self.close(),
            Err(error) => unless_failed(error, self.verdict.max(Verdict::Undecided)),
        }
    }

    /// As [`Self::run`], but leaves the output open.
    pub(crate) fn start<W, E: Into<Stage>>(
        &mut self,
        remarks: &[Diagnostic],
        files: &[File],
        work: W,
    ) -> io::Result<Verdict>
    where
        W: Fn(&File, &Progress<'_>, &mut Emit<'_, E>) -> Verdict + Sync,
    {
        let threads = match self.options.jobs {
            _ if files.len() == 1 => 1,
            Some(jobs) => jobs.get(),
            None => thread::available_parallelism().map_or(1, NonZeroUsize::get),
        };
        let progress = Progress::new(files, !self.options.quiet && self.err.is_terminal);
        let work = |file: &File, emit: &mut Emit<'_, Stage>| {
            if emit(Stage::Start).is_continue() {
                let verdict = work(file, &progress, &mut |found| emit(found.into()));
                let _ = emit(Stage::End(verdict));
            }
        };
        self.open(remarks);
        let outcome = batch::run(files, threads, work, |file, event| {
            let is_due = matches!(event, Stage::Results(_) | Stage::End(_));
            self.lay_out(&file.name(), event);
            let room = if is_due || self.out.is_terminal {
                0
            } else {
                BUFFER
            };
            if self.page.results.len() <= room && self.page.notes.is_empty() {
                return Ok(());
            }
            progress.suspend(|| self.flush())
        });
        outcome.map(|()| self.verdict)
    }

    /// Adds what is known of one more file.
    pub(crate) fn add(&mut self, file: &str, diagnostics: &[Diagnostic], verdict: Verdict) {
        self.lay_out(file, Stage::Start);
        for diagnostic in diagnostics {
            self.lay_out(file, Stage::Found(Event::Diagnostic(diagnostic.clone())));
        }
        self.lay_out(file, Stage::End(verdict));
    }

    /// The verdict on all that has been printed.
    pub(crate) fn verdict(&self) -> Verdict {
        self.verdict
    }

    fn shows(&self, diagnostic: &Diagnostic) -> bool {
        is_shown(diagnostic, self.options.quiet)
    }

    /// Whether this is a remark on a schema that an earlier document has already brought up.
    fn repeats(&mut self, file: &str, diagnostic: &Diagnostic) -> bool {
        matches!(self.question, Question::Valid | Question::Types)
            && diagnostic.severity() != Severity::Error
            && diagnostic
                .location()
                .is_some_and(|location| location.file() != file)
            && !self.remarks.insert(diagnostic.to_string())
    }

    fn open(&mut self, remarks: &[Diagnostic]) {
        let remarks: Vec<_> = remarks.iter().filter(|remark| self.shows(remark)).collect();
        self.layout.open(&mut self.page, &remarks);
    }

    fn lay_out(&mut self, file: &str, event: Stage) {
        match event {
            Stage::Start => self.layout.start_file(&mut self.page, file),
            Stage::Found(Event::Diagnostic(found))
                if !self.shows(&found) || self.repeats(file, &found) => {}
            Stage::Found(Event::Diagnostic(diagnostic)) => {
                self.verdict = self.verdict.max(diagnostic.verdict());
                let start = self.page.results.len();
                self.layout.diagnostic(&mut self.page, file, &diagnostic);
                if matches!(self.question, Question::Query) {
                    // No diagnostic is a result of a query.
                    self.page.notes += &self.page.results.split_off(start);
                }
            }
            Stage::Found(Event::Element(element)) => {
                self.layout.element(&mut self.page, file, &element)
            }
            Stage::Found(_) => {}
            Stage::Explained(explanation) => {
                self.layout.explanation(&mut self.page, file, &explanation)
            }
            Stage::Results(text) => self.page.results += &text,
            Stage::End(verdict) => {
                self.verdict = self.verdict.max(verdict);
                self.layout.end_file(&mut self.page, file, verdict);
            }
        }
    }

    pub(crate) fn close(mut self) -> io::Result<Verdict> {
        self.layout.close(&mut self.page, self.verdict);
        self.flush().map_or_else(
            |error| unless_failed(error, self.verdict),
            |()| Ok(self.verdict),
        )
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut page = std::mem::take(&mut self.page);
        if self.is_aside {
            page.notes += &std::mem::take(&mut page.results);
        }
        write(&page, &mut self.out, &mut self.err)
    }
}

/// The verdict on a run that `error` keeps from starting.
pub(crate) fn refusal(error: &Error) -> Verdict {
    match error.verdict() {
        Verdict::Invalid => Verdict::Unchecked,
        other => other,
    }
}

/// Prints the only page of a run.
pub(crate) fn print(page: &Page, color: ColorChoice, verdict: Verdict) -> io::Result<Verdict> {
    let mut out = Stream::new(io::stdout(), color);
    write(page, &mut out, &mut Stream::new(io::stderr(), color))
        .map_or_else(|error| unless_failed(error, verdict), |()| Ok(verdict))
}

/// Prints a text that is the whole result, and has no styles.
pub(crate) fn print_plain(text: &str) -> io::Result<Verdict> {
    print_made(text, &[], false, ColorChoice::Never, Verdict::Valid)
}

/// `--quiet` leaves out the notes.
pub(crate) fn is_shown(diagnostic: &Diagnostic, is_quiet: bool) -> bool {
    !is_quiet || diagnostic.severity() != Severity::Note
}

/// Prints the text that a command has made from a schema, and its remarks on that schema.
pub(crate) fn print_made(
    text: &str,
    remarks: &[Diagnostic],
    is_quiet: bool,
    color: ColorChoice,
    verdict: Verdict,
) -> io::Result<Verdict> {
    let remarks: Vec<_> = remarks.iter().filter(|it| is_shown(it, is_quiet)).collect();
    let mut page = Format::Human.remarks(&remarks);
    page.results.push_str(text);
    print(&page, color, verdict)
}

fn write(
    page: &Page,
    out: &mut Stream<io::Stdout>,
    err: &mut Stream<io::Stderr>,
) -> io::Result<()> {
    let written = out.print(&page.results);
    // The results are worth printing even where the notes cannot be.
    let _ = err.print(&page.notes);
    written
        .map_err(|error| io::Error::new(error.kind(), format!("cannot write the results: {error}")))
}

/// The verdict so far if the reader of a pipe has merely lost interest, else the error.
pub(crate) fn unless_failed(error: io::Error, verdict: Verdict) -> io::Result<Verdict> {
    if error.kind() == io::ErrorKind::BrokenPipe {
        Ok(verdict)
    } else {
        Err(error)
    }
}
