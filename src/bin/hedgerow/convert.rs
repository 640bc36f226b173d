//! `hedgerow convert`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ColorChoice};
use hedgerow::convert::{self, Conversion, Report};
use hedgerow::{Diagnostic, Error, Language, Limit, Schema, Severity, Verdict};

use crate::compat::witnesses;
use crate::files::File;
use crate::format::Page;
use crate::format::compat::conversion::{Answer, Format};
use crate::options::Loading;
use crate::printer;
use crate::target::Target;

const EXAMPLES: &str = "\
Examples:
  hedgerow convert timetable.rnc -o timetable.xsd      The ending gives the language
  hedgerow convert order.xsd --to rnc                  Print it, and the report on standard error
  hedgerow convert book.dtd --root book -o book.rng    Only documents that start with `book`

Exit status: 0 proved equivalent, 2 could not run, 3 written but different or undecided.";

/// Rewrite a schema in another language, and prove it the same or show how it differs
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Convert {
    /// The schema to rewrite
    schema: PathBuf,

    #[command(flatten)]
    target: Target,

    /// Only for documents with this root: local, prefix:local or {uri}local
    #[arg(long, value_name = "NAME")]
    root: Option<String>,

    /// Write each difference's document to a file in this directory
    #[arg(long, value_name = "DIR")]
    witnesses: Option<PathBuf>,

    /// How to print the report
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,

    /// Show every difference in full, with its whole witness
    #[arg(long)]
    all: bool,

    /// When to use colour
    #[arg(long, value_name = "WHEN", value_enum, default_value_t = ColorChoice::Auto)]
    color: ColorChoice,

    /// Print no notes, and nothing if the result is equivalent
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    loading: Loading,

    /// Steps in one search for a document
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limit::SearchSteps.default_value())]
    max_search_steps: u64,
}

impl Convert {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        let (source, report) = match self.convert(self.target.language()?) {
            Ok(converted) => converted,
            Err(error) => {
                let verdict = printer::refusal(&error);
                return self.print(self.format.refuse(&error, verdict), "", verdict);
            }
        };
        let text = self.target.deliver(report.written())?;
        if let Some(directory) = &self.witnesses {
            witnesses::write(directory, report.findings())?;
        }
        let is_shown = |remark: &&Diagnostic| !self.quiet || remark.severity() != Severity::Note;
        let remarks = source.diagnostics().iter().chain(report.diagnostics());
        let page = self.format.answer(&Answer {
            source: &File::new(&self.schema).name(),
            is_saved: text.is_none(),
            report: &report,
            remarks: &Vec::from_iter(remarks.filter(is_shown)),
            is_complete: self.all,
            is_quiet: self.quiet,
        });
        let verdict = match report.verdict() {
            convert::Verdict::Equivalent => Verdict::Valid,
            _ => Verdict::Undecided,
        };
        self.print(page, text.unwrap_or_default(), verdict)
    }

    fn convert(&self, language: Language) -> Result<(Schema, Report), Error> {
        let settings = self.loading.settings();
        let settings = settings.limit(Limit::SearchSteps, self.max_search_steps);
        let input = File::new(&self.schema).input();
        let source = Schema::builder().settings(&settings).input(input).load()?;
        let mut conversion = Conversion::new(&source, language);
        if let Some(name) = &self.root {
            conversion = conversion.root(name);
        }
        if let Some(path) = self.target.path() {
            conversion = conversion.path(path);
        }
        Ok((source, conversion.run()?))
    }

    /// Where standard output is for the `schema`, the report goes with the notes.
    fn print(&self, mut page: Page, schema: &str, verdict: Verdict) -> io::Result<Verdict> {
        if self.target.path().is_none() {
            let report = std::mem::replace(&mut page.results, schema.to_owned());
            page.notes.insert_str(0, &report);
        }
        printer::print(&page, self.color, verdict)
    }
}
