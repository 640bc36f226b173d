//! `hedgerow check`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use hedgerow::{Event, Schema, Severity, Verdict};

use crate::files::{self, File};
use crate::format::Question;
use crate::options::Options;
use crate::printer::Printer;

const EXAMPLES: &str = "\
Examples:
  hedgerow check timetable.rnc
  hedgerow check --deny-warnings --format github schemas/";

/// Check that schemas follow the rules of their language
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

    #[command(flatten)]
    options: Options,
}

impl Check {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        files::check_standard_input(&self.files)?;
        let files = files::find(&self.files, &["rng", "rnc", "dtd", "xsd"])?;
        // A set goes by the name of its first file.
        let (leaders, followers) = files.split_at(if self.together { 1 } else { files.len() });
        let settings = self.options.settings();
        let printer = Printer::new(&self.options.output, Question::Correct);
        printer.run(&[], leaders, |file, progress, report| {
            let inputs = [file].into_iter().chain(followers).map(File::input);
            let inputs = inputs.map(|input| progress.watch(input));
            let loaded = Schema::builder().settings(&settings).inputs(inputs).load();
            let (verdict, diagnostics) = match &loaded {
                Ok(schema) => (Verdict::Valid, schema.diagnostics()),
                Err(error) => (error.verdict(), error.diagnostics()),
            };
            // The verdict is known by now, whether or not all of this is heard.
            let _ = diagnostics
                .iter()
                .cloned()
                .map(Event::Diagnostic)
                .try_for_each(report);
            let warned = diagnostics
                .iter()
                .any(|it| it.severity() == Severity::Warning);
            if warned && self.deny_warnings {
                verdict.max(Verdict::Invalid)
            } else {
                verdict
            }
        })
    }
}
