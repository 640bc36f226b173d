//! One test: runs of the binary, each with the exit status that it must give.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::status_within;

const PATIENCE: Duration = Duration::from_secs(20);

/// A test, which passes if each of its runs does.
pub(super) struct Case {
    pub(super) name: String,
    pub(super) runs: Vec<Run>,
}

pub(super) struct Run {
    arguments: Vec<String>,
    status: i32,
}

impl Case {
    /// Do these files make one correct schema?
    pub(super) fn schema(name: String, schemas: &[&str], is_correct: bool) -> Self {
        let arguments = [&["check", "--together"], schemas].concat();
        let runs = vec![Run::new(&arguments, i32::from(!is_correct))];
        Self { name, runs }
    }

    /// Is this document valid? With no schemas, it names its own.
    pub(super) fn instance(name: String, schemas: &[&str], document: &str, is_valid: bool) -> Self {
        let mut arguments = vec!["validate", document];
        arguments.extend(schemas.iter().flat_map(|schema| ["-s", schema]));
        let runs = vec![Run::new(&arguments, i32::from(!is_valid))];
        Self { name, runs }
    }

    pub(super) fn without_id_checks(mut self) -> Self {
        for run in self
            .runs
            .iter_mut()
            .filter(|run| run.arguments[0] == "validate")
        {
            run.arguments.push("--no-id-check".to_owned());
        }
        self
    }

    pub(super) fn judge(&self, binary: &Path, directory: &Path) -> Result<()> {
        let outcome = self
            .runs
            .iter()
            .try_for_each(|run| run.judge(binary, directory));
        outcome.with_context(|| self.name.clone())
    }

    /// Its runs, as command lines with their statuses.
    #[cfg(test)]
    pub(super) fn script(&self) -> String {
        let line = |run: &Run| format!("{} ? {}", run.arguments.join(" "), run.status);
        self.runs.iter().map(line).collect::<Vec<_>>().join("; ")
    }
}

impl Run {
    pub(super) fn new(arguments: &[&str], status: i32) -> Self {
        let arguments = arguments.iter().map(|&it| it.to_owned()).collect();
        Self { arguments, status }
    }

    fn judge(&self, binary: &Path, directory: &Path) -> Result<()> {
        let mut command = Command::new(binary);
        command
            .args(&self.arguments)
            .current_dir(directory)
            .env("XML_CATALOG_FILES", "");
        let line = self.arguments.join(" ");
        let status = status_within(&mut command, PATIENCE)?
            .with_context(|| format!("`{line}` gave no answer in {PATIENCE:?}"))?;
        ensure!(
            status.code() == Some(self.status),
            "`{line}` gave {status}, not {}",
            self.status
        );
        Ok(())
    }
}
