//! Runs the binary on the public test suites, and judges it by its exit status.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};
use rayon::prelude::*;
use wait_timeout::ChildExt;

use crate::{Binary, xmlconf};

const PATIENCE: Duration = Duration::from_secs(20);

const SOURCES: &str = "\
The suites are under their own licences and are not shipped. Each goes in a directory of DIR whose
name starts with the suite's:

  xmlconf  The W3C XML Conformance Test Suite: the xmlconf directory of xmlts20130923.zip, from
           https://www.w3.org/XML/Test/. It is read as published.
  relaxng  Jing's tests, from https://github.com/relaxng/jing-trang: spectest.xml, xsdtest.xml,
           regextest.xml, hardtest.xml and compacttest.xml, with each case split into files.
  xsd      The W3C XML Schema Test Suite, from https://github.com/w3c/xsdtests.

The last two need an index, cases.tsv. After a header line it has five columns: a name; `schema` or
`instance`; `valid` or `invalid`; the schema files, joined by `|`; and the document.";

/// Run the public conformance suites, and print counts and failures
#[derive(Args)]
#[command(after_help = SOURCES)]
pub(crate) struct Conformance {
    /// The directory that holds the suites
    #[arg(value_name = "DIR")]
    directory: PathBuf,

    /// The suites to run [default: all that DIR holds]
    #[arg(value_name = "SUITE")]
    suites: Vec<Suite>,

    /// Failures to list for each suite
    #[arg(long, value_name = "N", default_value_t = 20)]
    show: usize,

    /// Fail if a suite passes fewer cases than its recorded floor
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    binary: Binary,
}

#[derive(Clone, Copy, ValueEnum)]
enum Suite {
    Xmlconf,
    Relaxng,
    Xsd,
}

impl Suite {
    fn name(self) -> &'static str {
        match self {
            Self::Xmlconf => "xmlconf",
            Self::Relaxng => "relaxng",
            Self::Xsd => "xsd",
        }
    }

    /// The cases that are known to pass. Raise it when more do.
    fn floor(self) -> usize {
        match self {
            Self::Xmlconf => 1965,
            Self::Relaxng => 2447,
            Self::Xsd => 0,
        }
    }

    fn cases(self, directory: &Path) -> Result<Vec<Case>> {
        match self {
            Self::Xmlconf => xmlconf::cases(directory),
            // Jing's suites assume that IDs are not checked.
            Self::Relaxng => indexed_cases(directory, &["--no-id-check"]),
            Self::Xsd => indexed_cases(directory, &[]),
        }
    }
}

/// A test, which passes if each of its runs does.
pub(crate) struct Case {
    pub(crate) name: String,
    pub(crate) runs: Vec<Run>,
}

pub(crate) struct Run {
    arguments: Vec<String>,
    status: i32,
}

impl Conformance {
    pub(crate) fn run(self) -> Result<()> {
        let suites = self.find()?;
        let binary = self.binary.path()?;
        let mut fallen = Vec::new();
        for (suite, directory) in suites {
            let cases = suite.cases(&directory)?;
            let failures: Vec<_> = cases
                .par_iter()
                .filter_map(|case| case.judge(&binary, &directory).err())
                .collect();
            let passed = cases.len() - failures.len();
            println!(
                "{}: {passed} of {} (floor {})",
                suite.name(),
                cases.len(),
                suite.floor()
            );
            for failure in failures.iter().take(self.show) {
                println!("  {failure:#}");
            }
            fallen.extend((passed < suite.floor()).then_some(suite.name()));
        }
        ensure!(
            !self.check || fallen.is_empty(),
            "below the floor: {}",
            fallen.join(", ")
        );
        Ok(())
    }

    fn find(&self) -> Result<Vec<(Suite, PathBuf)>> {
        let missing = |what| {
            format!(
                "there is no {what} in {}\n\n{SOURCES}",
                self.directory.display()
            )
        };
        let listing = fs::read_dir(&self.directory).with_context(|| missing("suite"))?;
        let entries: Vec<_> = listing.collect::<Result<_, _>>()?;
        let find = |&suite: &Suite| {
            let fits = |entry: &&fs::DirEntry| {
                entry
                    .file_name()
                    .to_string_lossy()
                    .starts_with(suite.name())
                    && entry.path().is_dir()
            };
            let entry = entries
                .iter()
                .find(fits)
                .with_context(|| missing(suite.name()))?;
            Ok((suite, entry.path().canonicalize()?))
        };
        let found: Vec<_> = match self.suites.as_slice() {
            [] => Suite::value_variants().iter().flat_map(find).collect(),
            named => named.iter().map(find).collect::<Result<_>>()?,
        };
        ensure!(!found.is_empty(), missing("suite"));
        Ok(found)
    }
}

impl Case {
    fn judge(&self, binary: &Path, directory: &Path) -> Result<()> {
        let outcome = self
            .runs
            .iter()
            .try_for_each(|run| run.judge(binary, directory));
        outcome.with_context(|| self.name.clone())
    }
}

impl Run {
    pub(crate) fn new(arguments: &[&str], status: i32) -> Self {
        Self {
            arguments: arguments
                .iter()
                .map(|&argument| argument.to_owned())
                .collect(),
            status,
        }
    }

    fn judge(&self, binary: &Path, directory: &Path) -> Result<()> {
        let mut command = Command::new(binary);
        command
            .args(&self.arguments)
            .current_dir(directory)
            .env("XML_CATALOG_FILES", "");
        let mut child = command
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()?;
        let line = self.arguments.join(" ");
        let Some(status) = child.wait_timeout(PATIENCE)? else {
            child.kill()?;
            child.wait()?;
            bail!("`{line}` gave no answer in {PATIENCE:?}");
        };
        ensure!(
            status.code() == Some(self.status),
            "`{line}` gave {status}, not {}",
            self.status
        );
        Ok(())
    }
}

fn indexed_cases(directory: &Path, flags: &[&str]) -> Result<Vec<Case>> {
    let path = directory.join("cases.tsv");
    let index = fs::read_to_string(&path)
        .with_context(|| format!("cannot read {}\n\n{SOURCES}", path.display()))?;
    let rows = index.lines().filter(|line| !line.starts_with("# ")).skip(1);
    rows.map(|row| indexed_case(row, flags)).collect()
}

fn indexed_case(row: &str, flags: &[&str]) -> Result<Case> {
    let [name, kind, expected, schemas, document] = row.split('\t').collect::<Vec<_>>()[..] else {
        bail!("this row of cases.tsv does not have five columns: {row}");
    };
    let schemas = schemas.split('|').filter(|schema| !schema.is_empty());
    let arguments: Vec<_> = if kind == "schema" {
        ["check", "--together"].into_iter().chain(schemas).collect()
    } else {
        let given = schemas.flat_map(|schema| ["-s", schema]);
        ["validate", document]
            .into_iter()
            .chain(flags.iter().copied())
            .chain(given)
            .collect()
    };
    let run = Run::new(&arguments, i32::from(expected != "valid"));
    Ok(Case {
        name: name.to_owned(),
        runs: vec![run],
    })
}
