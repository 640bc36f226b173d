//! `hedgerow compat`.

mod git;
mod mapping;
pub(crate) mod witnesses;

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hedgerow::compat::{self, Baseline, Comparison, Direction, Kind, Report};
use hedgerow::{Diagnostic, Error, Input, Schema, SchemaBuilder, Verdict};

use self::mapping::Mapping;
use crate::files::{self, File};
use crate::format::compat::{Answer, Format};
use crate::notation::{Bindings, Lang};
use crate::options::{Color, Reasoning};
use crate::printer;
use crate::save::save;

const EXAMPLES: &str = "\
Examples:
  hedgerow compat v1/order.xsd v2/order.xsd --root order   Do old documents stay valid?
  hedgerow compat main:order.xsd order.xsd                 Against a git revision
  hedgerow compat old.dtd new.rnc --direction both         Are the two the same?

Exit status: 0 compatible, 1 breaking, 2 could not run, 3 undecided.";

/// Prove that a schema change is safe, or show the documents that it breaks
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Compat {
    /// The schema before the change: a file, or REV:path in git
    old: PathBuf,

    /// The schema after the change, in the same language or another
    new: PathBuf,

    /// Ask only about documents with this root: local, prefix:local or {uri}local
    #[arg(long, value_name = "NAME")]
    root: Option<String>,

    /// Ask if old documents stay valid (backward), or if old readers accept new ones (forward)
    #[arg(long, default_value = "backward", value_parser = directions())]
    direction: Direction,

    /// Take an old namespace for a new one; write {OLD}={NEW} if either contains =
    #[arg(long = "map-ns", value_name = "OLD=NEW")]
    mappings: Vec<Mapping>,

    /// Leave out these kinds of finding, such as xsi-type,whitespace
    #[arg(long = "ignore", value_name = "KIND", value_delimiter = ',', value_parser = kind)]
    ignored: Vec<Kind>,

    /// Report the XPaths in this file, one to a line, that could match and now never can
    #[arg(long, value_name = "FILE")]
    queries: Option<PathBuf>,

    #[command(flatten)]
    bindings: Bindings,

    /// Accept the findings that this file lists
    #[arg(long, value_name = "FILE")]
    baseline: Option<PathBuf>,

    /// Write a baseline that accepts every finding of this run
    #[arg(long, value_name = "FILE")]
    write_baseline: Option<PathBuf>,

    /// Write each finding's document to a file in this directory
    #[arg(long, value_name = "DIR")]
    witnesses: Option<PathBuf>,

    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,

    /// Show every finding in full, with its whole witness
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    color: Color,

    /// Print no notes
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    reasoning: Reasoning,
}

impl Compat {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        files::check_standard_input([&self.old, &self.new].into_iter().chain(&self.queries))?;
        let (report, remarks) = match self.compare() {
            Ok(compared) => compared,
            Err(error) => {
                let verdict = printer::refusal(&error);
                return printer::print(
                    &self.format.refuse(&error, verdict),
                    self.color.when,
                    verdict,
                );
            }
        };
        if let Some(path) = &self.write_baseline {
            save(path, &report.to_baseline().to_string())?;
        }
        if let Some(directory) = &self.witnesses {
            witnesses::write(directory, report.findings())?;
        }
        let is_shown = |it: &&Diagnostic| printer::is_shown(it, self.quiet);
        let remarks = remarks.iter().chain(report.diagnostics()).filter(is_shown);
        let page = self.format.answer(&Answer {
            old: &File::new(&self.old).name(),
            new: &File::new(&self.new).name(),
            revision: git::split(&self.new).map(|(revision, _)| revision),
            direction: self.direction,
            ignored: &self.ignored,
            report: &report,
            remarks: &remarks.collect::<Vec<_>>(),
            is_complete: self.all,
        });
        let verdict = match report.verdict() {
            compat::Verdict::Compatible => Verdict::Valid,
            compat::Verdict::Breaking => Verdict::Invalid,
            _ => Verdict::Undecided,
        };
        printer::print(&page, self.color.when, verdict)
    }

    /// The report, and the warnings and notes from loading the schemas.
    fn compare(&self) -> Result<(Report, Vec<Diagnostic>), Error> {
        let baseline = self.baseline.as_ref().map(Input::file).map(Baseline::load);
        let baseline = baseline.transpose()?.unwrap_or_default();
        let settings = self.reasoning.settings();
        let load = |argument| source(argument).settings(&settings).load();
        let (old, new) = (load(&self.old)?, load(&self.new)?);
        let mut comparison = Comparison::new(&old, &new)
            .direction(self.direction)
            .baseline(baseline);
        if let Some(name) = &self.root {
            comparison = comparison.root(name);
        }
        for Mapping { old, new } in &self.mappings {
            comparison = comparison.map_namespace(old, new);
        }
        for &kind in &self.ignored {
            comparison = comparison.ignore(kind);
        }
        if let Some(path) = &self.queries {
            let builder = self.bindings.builder(Lang::Xpath, &settings);
            let queries = builder.load_lines(File::new(path).input())?;
            comparison = queries.iter().fold(comparison, Comparison::query);
        }
        let mut remarks = [old.diagnostics(), new.diagnostics()].concat();
        let mut seen = HashSet::new();
        remarks.retain(|remark| seen.insert(remark.to_string()));
        Ok((comparison.run()?, remarks))
    }
}

/// The schema that an argument names: a file, a URL, standard input, or `REV:path`.
fn source(argument: &Path) -> SchemaBuilder<'static> {
    match git::split(argument) {
        Some((revision, path)) => git::schema(revision, path),
        None => Schema::builder().input(File::new(argument).input()),
    }
}

fn directions() -> impl TypedValueParser<Value = Direction> {
    PossibleValuesParser::new(["backward", "forward", "both"]).map(|word| match word.as_str() {
        "backward" => Direction::Backward,
        "forward" => Direction::Forward,
        _ => Direction::Both,
    })
}

fn kind(word: &str) -> Result<Kind, String> {
    word.trim().parse().map_err(|error: Error| {
        let help = error.diagnostics().iter().flat_map(Diagnostic::help);
        help.collect()
    })
}
