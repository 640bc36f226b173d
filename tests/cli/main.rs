//! Drives the binary as users do: with files in a directory of their own.

mod automaton;
mod batches;
mod check;
mod combine;
mod compat;
mod convert;
mod diagram;
mod formats;
mod hedge;
mod hints;
mod infer;
mod installing;
mod limits;
mod messages;
mod mishaps;
mod mso;
mod patterns;
mod prove;
mod query;
mod reading;
mod run;
mod sample;
mod types;
mod walks;
mod xsd_documents;
mod xsd_schemas;

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

const PEOPLE: &str = r#"element people { element person {
  attribute name { text } & attribute age { xsd:nonNegativeInteger }?
  & element city { "Köln" | "Oslo" }+ & element note { text }?
}* }"#;

/// A working directory that starts with the schema `p.rnc` in it.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap()).with("p.rnc", PEOPLE)
    }

    fn with(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The binary with these arguments, and none of the machine's catalogs or colour settings.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hedgerow"));
        command
            .args(arguments.split(' '))
            .current_dir(self.0.path());
        command
            .env("XML_CATALOG_FILES", "")
            .env_remove("CLICOLOR_FORCE");
        command
    }

    #[track_caller]
    fn run(&self, arguments: &str, status: i32) -> Said {
        run(&mut self.command(arguments), status)
    }
}

/// Runs a command that must end with `status`.
#[track_caller]
fn run(command: &mut Command, status: i32) -> Said {
    let output = command.output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{out}{err}");
    Said { out, err }
}

struct Said {
    out: String,
    err: String,
}

impl Said {
    #[track_caller]
    fn says(self, words: &str) -> Self {
        let Self { out, err } = &self;
        assert!(
            out.contains(words) || err.contains(words),
            "no {words:?} in:\n{out}{err}"
        );
        self
    }

    #[track_caller]
    fn never_says(self, words: &str) -> Self {
        let Self { out, err } = &self;
        assert!(
            !out.contains(words) && !err.contains(words),
            "{words:?} in:\n{out}{err}"
        );
        self
    }

    /// Checks the number of errors in the short format.
    #[track_caller]
    fn errors(self, count: usize) -> Self {
        assert_eq!(self.out.matches(": error: ").count(), count, "{}", self.out);
        self
    }
}

#[test]
fn the_manual_shows_what_the_binary_prints() {
    trycmd::TestCases::new()
        .env("XML_CATALOG_FILES", "")
        .case("README.md")
        .case("docs/*.md");
}
