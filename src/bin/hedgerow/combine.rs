//! `hedgerow combine`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use hedgerow::Verdict;
use hedgerow::combine::{self, Combination};

use crate::files;
use crate::rewriting::Rewriting;

const EXAMPLES: &str = "\
Examples:
  hedgerow combine intersect ours.xsd theirs.xsd -o both.xsd    What both sides accept
  hedgerow combine subtract old.rng new.rng -o broken.rng       The documents that a release breaks
  hedgerow combine union v1.dtd v2.xsd --to rnc                 Either version

Exit status: 0 exact, 2 could not run, 3 written but not exact, or a limit was reached.";

/// Write a schema for the documents of either of two schemas, of both, or of only the first
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Combine {
    /// Which documents to keep
    operation: Operation,

    /// The first schema
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The second schema
    #[arg(value_name = "B")]
    second: PathBuf,

    #[command(flatten)]
    rewriting: Rewriting,
}

#[derive(Clone, Copy, ValueEnum)]
enum Operation {
    /// Those that are valid under A or B
    Union,
    /// Those that are valid under both
    Intersect,
    /// Those that are valid under A and not under B
    Subtract,
}

impl Combine {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        let (operation, noun) = match self.operation {
            Operation::Union => (combine::Operation::Union, "the union"),
            Operation::Intersect => (combine::Operation::Intersect, "the intersection"),
            Operation::Subtract => (combine::Operation::Subtract, "the difference"),
        };
        let (paths, rewriting) = ([self.first, self.second], &self.rewriting);
        files::check_standard_input(&paths)?;
        rewriting.run(noun, &paths, |sources, language| {
            let mut combination = Combination::new(operation, &sources[0], &sources[1], language);
            if let Some(name) = &rewriting.root {
                combination = combination.root(name);
            }
            if let Some(path) = rewriting.target.path() {
                combination = combination.path(path);
            }
            combination.run()
        })
    }
}
