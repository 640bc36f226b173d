//! `--to` and `-o`: the language and the place of a schema that a command writes.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use hedgerow::{Language, WrittenSchema};

use crate::save::save_all;

#[derive(Args)]
pub(crate) struct Target {
    /// The language to write [default: by the ending of the output file]
    #[arg(long, value_name = "LANG", value_parser = languages())]
    to: Option<Language>,

    /// The file to write, with any others that XSD needs beside it [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Target {
    /// Ask for it before the work starts, since it may be a usage error.
    pub(crate) fn language(&self) -> io::Result<Language> {
        let language = self.to.or_else(|| Language::from_path(self.path()?));
        language.ok_or_else(|| {
            io::Error::other(
                "say which language to write, with --to rng, rnc, xsd, dtd or hedge, \
                 or with -o and a file that has one of those endings",
            )
        })
    }

    /// The main file, unless the schema goes to standard output.
    pub(crate) fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != "-")
    }

    /// Saves the files. With no path it saves nothing, and gives the text for standard output.
    pub(crate) fn deliver<'a>(&self, schema: &'a WrittenSchema) -> io::Result<Option<&'a str>> {
        match (self.path(), schema.files().len()) {
            (Some(_), _) => save_all(schema.files()).map(|()| None),
            (None, 1) => Ok(Some(schema.text())),
            (None, count) => Err(io::Error::other(format!(
                "the schema takes {count} files, one for each namespace; name the main one with -o"
            ))),
        }
    }
}

fn languages() -> impl TypedValueParser<Value = Language> {
    let words = ["rng", "rnc", "xsd", "dtd", "hedge"];
    PossibleValuesParser::new(words).map(|word| match word.as_str() {
        "rng" => Language::RelaxNg,
        "rnc" => Language::RelaxNgCompact,
        "xsd" => Language::Xsd,
        "hedge" => Language::Hedge,
        _ => Language::Dtd,
    })
}
