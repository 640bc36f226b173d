//! `cargo xtask`: reproduces the conformance and speed figures in the docs.

mod bench;
mod conformance;
mod workload;

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::{Args, Parser};
use wait_timeout::ChildExt;

/// Reproduces Hedgerow's conformance and speed figures
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    Conformance(conformance::Conformance),
    Bench(bench::Bench),
    Workloads(workload::Workloads),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Conformance(task) => task.run(),
        Task::Bench(task) => task.run(),
        Task::Workloads(task) => task.run(),
    }
}

/// The binary under test.
#[derive(Args)]
struct Binary {
    /// The binary to run [default: a fresh release build]
    #[arg(long, value_name = "FILE")]
    bin: Option<PathBuf>,
}

impl Binary {
    fn path(&self) -> Result<PathBuf> {
        if let Some(path) = &self.bin {
            return path
                .canonicalize()
                .with_context(|| format!("no binary at {}", path.display()));
        }
        let mut build = Command::new(env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        build
            .args(["build", "--release", "--package", "hedgerow"])
            .current_dir(home());
        ensure!(build.status()?.success(), "the release build failed");
        Ok(target()?
            .join("release/hedgerow")
            .with_extension(env::consts::EXE_EXTENSION))
    }
}

/// Runs a command with no output, and stops it if it has not ended in time.
fn status_within(command: &mut Command, patience: Duration) -> Result<Option<ExitStatus>> {
    let mut child = command
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    let status = child.wait_timeout(patience)?;
    if status.is_none() {
        child.kill()?;
        child.wait()?;
    }
    Ok(status)
}

/// This package's directory.
fn home() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Cargo's target directory, which this program was built into.
fn target() -> Result<PathBuf> {
    Ok(env::current_exe()?
        .ancestors()
        .nth(2)
        .context("no target directory")?
        .to_owned())
}
