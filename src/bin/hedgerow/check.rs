//! `hedgerow check`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use hedgerow::check::{self, Explanation, Report};
use hedgerow::{Error, Event, Schema, SchemaBuilder, Severity, Verdict};

use crate::files::{self, File};
use crate::format::Question;
use crate::options::{Options, Search};
use crate::printer::{Printer, Stage};

const EXAMPLES: &str = "\
Examples:
  hedgerow check timetable.rnc
  hedgerow check --explain --root timetable timetable.dtd
  hedgerow check --deny-warnings --format github schemas/";

/// Check that schemas follow the rules of their language, and warn of what no document can use
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Check {
    /// Schemas, directories to search for them, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Load the files as one schema, which only XSD allows
    #[arg(long)]
    together: bool,

    /// Count a schema with warnings as incorrect
    #[arg(long)]
    deny_warnings: bool,

    /// Take this element for the only root, and warn of those that it does not lead to
    #[arg(long, value_name = "NAME")]
    root: Option<String>,

    /// Also say what class each schema is in, how deep it goes and whether it is ambiguous
    #[arg(long)]
    explain: bool,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    search: Search,
}

impl Check {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        files::check_standard_input(&self.files)?;
        let files = files::find(&self.files, &["rng", "rnc", "dtd", "xsd", "hedge"])?;
        // A set goes by the name of its first file.
        let (leaders, followers) = files.split_at(if self.together { 1 } else { files.len() });
        let settings = self.search.limit(self.options.settings());
        let printer = Printer::new(&self.options.output, Question::Correct);
        printer.run(&[], leaders, |file, progress, report| {
            let inputs = [file].into_iter().chain(followers).map(File::input);
            let inputs = inputs.map(|input| progress.watch(input));
            let checked = self.examine(Schema::builder().settings(&settings).inputs(inputs));
            let (verdict, diagnostics, explanation) = match &checked {
                Ok(found) => (
                    self.verdict(found),
                    found.diagnostics(),
                    found.explanation(),
                ),
                Err(error) => (error.verdict(), error.diagnostics(), None),
            };
            let found = diagnostics
                .iter()
                .map(|it| Event::Diagnostic(it.clone()).into());
            let mut stages = found.chain(explanation.cloned().map(Stage::Explained));
            // The verdict is known by now, whether or not all of this is heard.
            let _ = stages.try_for_each(report);
            verdict
        })
    }

    fn examine(&self, files: SchemaBuilder<'_>) -> Result<Report, Error> {
        let check = check::Check::load(files)?.explain(self.explain);
        self.root.iter().fold(check, check::Check::root).run()
    }

    fn verdict(&self, report: &Report) -> Verdict {
        let mut diagnostics = report.diagnostics().iter();
        let mut answers = report
            .explanation()
            .into_iter()
            .flat_map(Explanation::answers);
        if self.deny_warnings && diagnostics.any(|it| it.severity() == Severity::Warning) {
            Verdict::Invalid
        } else if answers.any(|it| it.holds().is_none()) {
            Verdict::Undecided
        } else {
            Verdict::Valid
        }
    }
}
