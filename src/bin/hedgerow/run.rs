//! `hedgerow run`.

use std::io;
use std::path::PathBuf;
use std::sync::OnceLock;

use clap::Args;
use hedgerow::program::Program;
use hedgerow::{Event, Limit, Verdict};

use crate::files::{self, File};
use crate::format::Page;
use crate::options::{Options, Search};
use crate::printer::{self, Printer};
use crate::save::save;

const EXAMPLES: &str = "\
Examples:
  hedgerow run migrate.hedge old.xml                        Print the result
  hedgerow run migrate.hedge old.xml --indent -o new.xml    Write it whole, or not at all
  hedgerow run migrate.hedge old.xml --validate-output      Check its IDs and keys too

Exit status: 0 done, 1 the input is invalid or the run failed, 2 the program is incorrect or could
not run, 3 undecided or a limit was reached.";

/// Typecheck a .hedge program, validate a document, and transform it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Run {
    /// The program, whose `main` is applied
    program: PathBuf,

    /// The document, or - for standard input
    file: PathBuf,

    /// Write the result to this file, and not to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Give each element a line, where the output type ignores whitespace
    #[arg(long)]
    indent: bool,

    /// Also validate the result, for the IDs, references and keys that no type covers
    #[arg(long)]
    validate_output: bool,

    /// Make a transducer's free choices at random from this seed [default: the first of each]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,

    #[command(flatten)]
    options: Options,

    #[command(flatten)]
    search: Search,

    /// Steps in the run, beyond 100 for each node of the input
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limit::RunSteps.default_value())]
    max_run_steps: u64,
}

impl Run {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        files::check_standard_input([&self.program, &self.file])?;
        let [source, document] = [&self.program, &self.file].map(|it| File::new(it));
        if let Some(path) = &self.output {
            files::check_not_among(path, std::slice::from_ref(&source))?;
        }
        let settings = self.search.limit(self.options.settings());
        let settings = settings.limit(Limit::RunSteps, self.max_run_steps);
        let mut printer = Printer::of_inputs(&self.options.output, self.output.is_none());
        let program = match Program::load_with(source.input(), &settings) {
            Ok(program) => program
                .indent(self.indent)
                .validate_output(self.validate_output),
            Err(error) => return printer.refuse(&error),
        };
        let program = self.seed.into_iter().fold(program, Program::seed);
        let result = OnceLock::new();
        let files = [document];
        let verdict = printer.start(program.diagnostics(), &files, |file, progress, emit| {
            let outcome = program.run(progress.watch(file.input()));
            let (diagnostics, verdict) = match result.get_or_init(|| outcome) {
                Ok(output) => (output.diagnostics(), Verdict::Valid),
                Err(error) => (error.diagnostics(), error.verdict()),
            };
            // The verdict is known by now, whether or not all of this is heard.
            let _ = (diagnostics.iter().cloned()).try_for_each(|it| emit(Event::Diagnostic(it)));
            verdict
        })?;
        let verdict = verdict.max(printer.close()?);
        match (result.into_inner(), &self.output) {
            (Some(Ok(output)), Some(path)) => save(path, output.text()).map(|()| verdict),
            (Some(Ok(output)), None) => {
                let page = Page {
                    results: output.into_text(),
                    ..Page::default()
                };
                printer::print(&page, self.options.output.color.when, verdict)
            }
            _ => Ok(verdict),
        }
    }
}
