//! `hedgerow infer`.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use hedgerow::infer::Inference;
use hedgerow::{Event, Limit, Verdict};

use crate::files;
use crate::format::Page;
use crate::options::Options;
use crate::printer::{self, Printer};
use crate::target::Target;

const EXAMPLES: &str = "\
Examples:
  hedgerow infer orders/ -o orders.xsd                  From every .xml file in a directory
  hedgerow infer a.xml b.xml.gz --to rnc                To standard output
  hedgerow infer feed.xml --max-enum 0 -o feed.dtd      With no enumerations";

/// Learn a schema that accepts the given documents
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("lenient", |it| it.hide(true)))]
pub(crate) struct Infer {
    /// Documents, directories to search for .xml files, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    #[command(flatten)]
    target: Target,

    /// The most values in an enumeration, up to 255, or 0 for no enumerations
    #[arg(long, value_name = "N", default_value_t = Inference::DEFAULT_MAX_ENUMERATION)]
    max_enum: u8,

    #[command(flatten)]
    options: Options,

    /// Distinct names of children and attributes, summed over the kinds of element
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limit::Names.default_value())]
    max_names: u64,
}

impl Infer {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        let (language, path) = (self.target.language()?, self.target.path());
        files::check_standard_input(&self.files)?;
        let files = files::find(&self.files, &["xml"])?;
        if let Some(path) = path {
            files::check_not_among(path, &files)?;
        }
        let mut inference = Inference::new(language)
            .settings(&self.options.settings().limit(Limit::Names, self.max_names))
            .max_enumeration(self.max_enum);
        if let Some(path) = path {
            inference = inference.path(path);
        }

        let output = &self.options.output;
        let mut printer = Printer::of_inputs(output, path.is_none());
        let verdict = printer.start(&[], &files, |file, progress, emit| {
            let report = inference.add(progress.watch(file.input()));
            let mut found = report.diagnostics().iter().cloned();
            // The run is over if no more are wanted.
            let _ = found.try_for_each(|it| emit(Event::Diagnostic(it)));
            report.verdict()
        })?;
        if verdict != Verdict::Valid {
            return printer.close();
        }

        let name = path.unwrap_or(Path::new("<stdout>")).to_string_lossy();
        let inferred = match inference.run() {
            Ok(inferred) => inferred,
            Err(error) => {
                printer.add(&name, error.diagnostics(), printer::refusal(&error));
                return printer.close();
            }
        };
        let text = self.target.deliver(inferred.written());
        if text.is_ok() {
            printer.add(&name, inferred.diagnostics(), Verdict::Valid);
        }
        let verdict = printer.close()?;
        let page = Page {
            results: text?.unwrap_or_default().to_owned(),
            ..Page::default()
        };
        printer::print(&page, output.color.when, verdict)
    }
}
