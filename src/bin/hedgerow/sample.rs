//! `hedgerow sample`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::{fs, io};

use clap::Args;
use hedgerow::sample::{Sampler, Samples};
use hedgerow::{Diagnostic, Limit, Schema, Verdict};

use crate::files::File;
use crate::options::{Color, Reasoning};
use crate::printer;
use crate::save::{self, save};
use crate::size::Size;

const EXAMPLES: &str = "\
Examples:
  hedgerow sample order.xsd --root order                A smallest valid document
  hedgerow sample order.xsd --seed 1                    One with all that fits in it
  hedgerow sample order.xsd --count 20 --out samples    Twenty that cover the schema

Exit status: 0 done, 1 no document is valid, 2 could not run, 3 none could be made.";

/// The fewest digits in the number of a file.
const DIGITS: usize = 3;

/// Make a smallest valid document, or varied ones that cover the schema
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Sample {
    /// The schema, or - for standard input
    schema: PathBuf,

    /// The root element: local, prefix:local or {uri}local [default: one that no other contains]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,

    /// Make this many varied documents, which together use every element and attribute
    #[arg(long, value_name = "N")]
    count: Option<NonZeroUsize>,

    /// Make varied documents from this seed [default with --count: 0]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,

    /// Write sample-001.xml and so on in this directory, and not to standard output
    #[arg(short, long, value_name = "DIR")]
    out: Option<PathBuf>,

    #[command(flatten)]
    color: Color,

    /// Print no notes
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    reasoning: Reasoning,

    /// Bytes in one document
    #[arg(long, value_name = "SIZE", help_heading = "Limits", default_value_t = Size(Limit::SampleSize.default_value()))]
    max_sample_size: Size,
}

impl Sample {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        if self.out.is_none() && self.count.is_some_and(|count| count.get() > 1) {
            return Err(io::Error::other(
                "several documents need a directory: pass --out DIR",
            ));
        }
        let settings = self
            .reasoning
            .settings()
            .limit(Limit::SampleSize, self.max_sample_size.0);
        let input = File::new(&self.schema).input();
        let schema = match Schema::builder().settings(&settings).input(input).load() {
            Ok(schema) => schema,
            Err(error) => return self.print("", error.diagnostics(), printer::refusal(&error)),
        };
        let mut remarks = schema.diagnostics().to_vec();
        let mut samples = match self.sampler(&schema).run() {
            Ok(samples) => samples,
            Err(error) => {
                remarks.extend_from_slice(error.diagnostics());
                return self.print("", &remarks, error.verdict());
            }
        };
        let mut text = String::new();
        match &self.out {
            Some(directory) => write(directory, &mut samples)?,
            None => text.extend(samples.next().map(|sample| sample.to_string())),
        }
        remarks.extend_from_slice(samples.diagnostics());
        remarks.extend(samples.coverage().map(|it| it.to_diagnostic()));
        self.print(&text, &remarks, Verdict::Valid)
    }

    fn sampler(&self, schema: &Schema) -> Sampler {
        let sampler = self.root.iter().fold(Sampler::new(schema), Sampler::root);
        let sampler = self
            .count
            .map(usize::from)
            .into_iter()
            .fold(sampler, Sampler::count);
        self.seed.into_iter().fold(sampler, Sampler::seed)
    }

    fn print(&self, text: &str, remarks: &[Diagnostic], verdict: Verdict) -> io::Result<Verdict> {
        printer::print_made(text, remarks, self.quiet, self.color.when, verdict)
    }
}

fn write(directory: &Path, samples: &mut Samples) -> io::Result<()> {
    fs::create_dir_all(directory).map_err(|error| save::failure(directory, &error))?;
    let digits = samples.len().to_string().len().max(DIGITS);
    samples.zip(1_usize..).try_for_each(|(sample, number)| {
        let name = format!("sample-{number:0digits$}.xml");
        save(&directory.join(name), sample.text())
    })
}
