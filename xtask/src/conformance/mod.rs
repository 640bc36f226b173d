//! Runs the binary on the public test suites, and judges it by its exit status.

mod case;
mod index;
mod relaxng;
mod xmlconf;
mod xsd;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, ValueEnum};
use hedgerow_xml::{Limits, Node, Origin, Resolver, Tree};
use rayon::prelude::*;

use self::case::Case;
use crate::{Binary, target};

const SOURCES: &str = "\
The suites are under their own licences and are not shipped. Each goes, as it is published, in a
directory of DIR whose name starts with the suite's:

  xmlconf  The xmlconf directory of xmlts20130923.zip, from https://www.w3.org/XML/Test/
  relaxng  A checkout of https://github.com/relaxng/jing-trang
  xsd      A checkout of https://github.com/w3c/xsdtests

docs/conformance.md says which cases count, and describes the index that can stand in for these.";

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

    /// Read a suite's own files, even where there is a cases.tsv
    #[arg(long)]
    published: bool,

    /// Fail if a suite passes fewer cases than its recorded floor
    #[arg(long, conflicts_with = "published")]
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
            Self::Xsd => 39205,
        }
    }

    fn cases(self, directory: &Path, published: bool) -> Result<Vec<Case>> {
        let index = Some(directory.join("cases.tsv")).filter(|it| !published && it.is_file());
        let cases = match (self, index) {
            (Self::Xmlconf, _) => xmlconf::cases(directory),
            (_, Some(index)) => index::cases(&index),
            (Self::Relaxng, None) => relaxng::cases(directory, &target()?.join("relaxng-cases")),
            (Self::Xsd, None) => xsd::cases(directory),
        }?;
        Ok(match self {
            // Jing's suites assume that IDs are not checked.
            Self::Relaxng => cases.into_iter().map(Case::without_id_checks).collect(),
            _ => cases,
        })
    }
}

impl Conformance {
    pub(crate) fn run(self) -> Result<()> {
        let suites = self.find()?;
        let binary = self.binary.path()?;
        let mut fallen = Vec::new();
        for (suite, directory) in suites {
            let cases = (suite.cases(&directory, self.published))
                .with_context(|| format!("cannot read the suite in {}", directory.display()))?;
            let failures: Vec<_> = cases
                .par_iter()
                .filter_map(|case| case.judge(&binary, &directory).err())
                .collect();
            let passed = cases.len() - failures.len();
            println!("{}: {passed} of {}", suite.name(), cases.len());
            for failure in failures.iter().take(self.show) {
                println!("  {failure:#}");
            }
            if passed < suite.floor() {
                fallen.push(format!("{} must pass {}", suite.name(), suite.floor()));
            }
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

fn read(path: &Path) -> Result<Tree> {
    let (resolver, limits) = (Resolver::default(), Limits::default());
    resolver
        .read(Origin::schema(path), &limits)
        .and_then(|source| Tree::parse(source, &resolver, &limits))
        .map_err(|fault| anyhow!("{fault}"))
}

fn children<'t>(node: Node<'t>, local: &str) -> impl Iterator<Item = Node<'t>> {
    node.elements()
        .filter(move |child| child.name().local == local)
}

/// The value of an attribute, which is empty if it is absent.
fn attribute<'t>(node: Node<'t>, name: &str) -> &'t str {
    node.attribute(name).map_or("", |attribute| attribute.value)
}
