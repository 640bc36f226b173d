//! `hedgerow validate`.

use std::io;
use std::path::PathBuf;

use clap::Args;
use hedgerow::{Diagnostic, Error, Event, Schema, Settings, Validator, Verdict};

use crate::files::{self, File};
use crate::format::{Format, Question};
use crate::options::Options;
use crate::printer::Printer;

const EXAMPLES: &str = "\
Examples:
  hedgerow validate -s timetable.rnc timetable.xml   Against a schema
  hedgerow validate articles/                        Against the schema that each file names
  hedgerow validate --well-formed - < feed.xml.gz    Syntax only, from standard input";

/// Validate documents against a schema, or check that they are well-formed
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Validate {
    /// Documents, directories to search for .xml files, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// An XSD, RELAX NG, DTD or .hedge schema; several XSDs form one set [default: the one that each document names]
    #[arg(short, long = "schema", value_name = "SCHEMA")]
    schemas: Vec<PathBuf>,

    /// The name that the root element must have: local, prefix:local or {uri}local
    #[arg(long, value_name = "NAME")]
    root: Option<String>,

    /// Do not check that IDs are unique and that references to them resolve
    #[arg(long)]
    no_id_check: bool,

    /// Print each element's path and type, in the human, short or json format
    #[arg(long)]
    types: bool,

    /// Check only well-formedness and namespaces
    #[arg(long, conflicts_with_all = ["schemas", "root", "no_id_check", "types"])]
    well_formed: bool,

    #[command(flatten)]
    options: Options,
}

impl Validate {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        files::check_standard_input(self.schemas.iter().chain(&self.files))?;
        if self.types
            && !matches!(
                self.options.output.format,
                Format::Human | Format::Short | Format::Json
            )
        {
            return Err(io::Error::other(
                "--types needs the human, short or json format",
            ));
        }
        let files = files::find(&self.files, &["xml"])?;
        let question = if self.well_formed {
            Question::WellFormed
        } else if self.types {
            Question::Types
        } else {
            Question::Valid
        };
        let printer = Printer::new(&self.options.output, question);
        match self.validator(&self.options.settings()) {
            Ok((validator, remarks)) => printer.run(&remarks, &files, |file, progress, report| {
                let document = progress.watch(file.input());
                if self.types {
                    validator.validate_with_types(document, report)
                } else {
                    validator.validate_with(document, |found| report(Event::Diagnostic(found)))
                }
            }),
            Err(error) => printer.refuse(&error),
        }
    }

    /// The validator, and the warnings and notes from loading its schema.
    fn validator(&self, settings: &Settings) -> Result<(Validator, Vec<Diagnostic>), Error> {
        let (mut validator, remarks) = if self.well_formed {
            (Validator::well_formed(settings), Vec::new())
        } else if self.schemas.is_empty() {
            (Validator::from_hints(settings), Vec::new())
        } else {
            let inputs = self.schemas.iter().map(|path| File::new(path).input());
            let schema = Schema::builder().settings(settings).inputs(inputs).load()?;
            (Validator::new(&schema), schema.diagnostics().to_vec())
        };
        if let Some(name) = &self.root {
            validator = validator.root(name)?;
        }
        Ok((validator.check_ids(!self.no_id_check), remarks))
    }
}
