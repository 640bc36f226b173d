//! What `convert` and `combine` share: writing a schema, and saying whether it is the one meant.

use std::io;
use std::path::PathBuf;

use clap::Args;
use hedgerow::convert::{self, Report};
use hedgerow::{Diagnostic, Error, Language, Schema, Verdict};

use crate::compat::witnesses;
use crate::files::File;
use crate::format::Page;
use crate::format::compat::conversion::{Answer, Format};
use crate::options::{Color, Reasoning};
use crate::printer;
use crate::target::Target;

#[derive(Args)]
pub(crate) struct Rewriting {
    #[command(flatten)]
    pub(crate) target: Target,

    /// Only for documents with this root: local, prefix:local or {uri}local
    #[arg(long, value_name = "NAME")]
    pub(crate) root: Option<String>,

    /// Write each difference's document to a file in this directory
    #[arg(long, value_name = "DIR")]
    witnesses: Option<PathBuf>,

    /// How to print the report
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,

    /// Show every difference in full, with its whole witness
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    color: Color,

    /// Print no notes, and nothing if the result is equivalent
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    reasoning: Reasoning,
}

impl Rewriting {
    /// Loads the schemas at `paths`, and delivers what `write` makes of them. The report calls what
    /// that should be equivalent to `source`.
    pub(crate) fn run(
        &self,
        source: &str,
        paths: &[PathBuf],
        write: impl FnOnce(&[Schema], Language) -> Result<Report, Error>,
    ) -> io::Result<Verdict> {
        let language = self.target.language()?;
        let write = |sources: Vec<_>| write(&sources, language).map(|report| (sources, report));
        let (sources, report) = match self.load(paths).and_then(write) {
            Ok(written) => written,
            Err(error) => {
                let verdict = printer::refusal(&error);
                return self.print(self.format.refuse(&error, verdict), "", verdict);
            }
        };
        let text = self.target.deliver(report.written())?;
        if let Some(directory) = &self.witnesses {
            witnesses::write(directory, report.findings())?;
        }
        let is_shown = |it: &&Diagnostic| printer::is_shown(it, self.quiet);
        let remarks = sources
            .iter()
            .flat_map(Schema::diagnostics)
            .chain(report.diagnostics());
        let page = self.format.answer(&Answer {
            source,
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

    fn load(&self, paths: &[PathBuf]) -> Result<Vec<Schema>, Error> {
        let settings = self.reasoning.settings();
        let load = |path: &PathBuf| {
            Schema::builder()
                .settings(&settings)
                .input(File::new(path).input())
                .load()
        };
        paths.iter().map(load).collect()
    }

    /// Where standard output is for the `schema`, the report goes with the notes.
    fn print(&self, mut page: Page, schema: &str, verdict: Verdict) -> io::Result<Verdict> {
        if self.target.path().is_none() {
            let report = std::mem::replace(&mut page.results, schema.to_owned());
            page.notes.insert_str(0, &report);
        }
        printer::print(&page, self.color.when, verdict)
    }
}
