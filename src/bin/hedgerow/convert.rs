//! `hedgerow convert`.

use std::io;
use std::path::PathBuf;
use std::slice;

use clap::Args;
use hedgerow::Verdict;
use hedgerow::convert::Conversion;

use crate::files::File;
use crate::rewriting::Rewriting;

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
    rewriting: Rewriting,
}

impl Convert {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        let (file, rewriting) = (File::new(&self.schema), &self.rewriting);
        rewriting.run(
            &file.name(),
            slice::from_ref(&self.schema),
            |sources, language| {
                let mut conversion = Conversion::new(&sources[0], language);
                if let Some(name) = &rewriting.root {
                    conversion = conversion.root(name);
                }
                if let Some(path) = rewriting.target.path() {
                    conversion = conversion.path(path);
                }
                conversion.run()
            },
        )
    }
}
