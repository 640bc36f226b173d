//! Times the binary beside the fastest packaged peer for each job, and checks that its
//! costs grow no faster than its input.
//!
//! The measure is the CPU time of the whole process. The two take turns, and the ratio is the median
//! over the rounds, so that a busy machine slows both alike.

mod inclusion;
mod jobs;
mod pairs;

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use wait4::Wait4;

use self::jobs::{Growth, JOBS, Job};
use crate::{Binary, status_within, target};

/// How many times its cost ten times the input may have: ten, and half again for cache misses.
const MOST_GROWTH: f64 = 15.0;

/// The megabytes by which a peak may differ between runs and still count as the same.
const MEMORY_NOISE: f64 = 2.0;

const NEEDS: &str = "\
A job whose peer is not installed is timed alone. On Debian, this installs the peers and DocBook:
  apt-get install expat libxml2-utils libxerces-c-samples jing mona xsltproc docbook5-xml";

/// Time Hedgerow beside other validators, and print ratios and peak memory
#[derive(Args)]
#[command(after_help = NEEDS)]
pub(crate) struct Bench {
    /// Run only the jobs whose name contains one of these words
    #[arg(value_name = "WORD")]
    only: Vec<String>,

    /// The size of each document, in millions of bytes
    #[arg(long, value_name = "N", default_value_t = 50)]
    megabytes: u32,

    /// Times to run each command
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,

    /// Give up on a peer whose first run takes longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u64,

    /// The directory that holds DocBook's rng/5.0 and xsd/5.0
    #[arg(
        long,
        value_name = "DIR",
        default_value = "/usr/share/xml/docbook/schema"
    )]
    docbook: PathBuf,

    /// The directory with the pairs.tsv and the schemas of the job `compat`
    #[arg(long, value_name = "DIR")]
    pairs: Option<PathBuf>,

    /// The table of the pairs of automata for the job `inclusion`
    #[arg(long, value_name = "FILE")]
    automata: Option<PathBuf>,

    #[command(flatten)]
    binary: Binary,
}

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    megabytes: f64,
}

impl Bench {
    pub(crate) fn run(mut self) -> Result<()> {
        let wanted =
            |name: &str| self.only.is_empty() || self.only.iter().any(|it| name.contains(it));
        let mut jobs: Vec<_> = JOBS.iter().filter(|job| wanted(job.name)).collect();
        let (has_compat, has_inclusion) = (wanted("compat"), wanted("inclusion"));
        ensure!(
            has_compat || has_inclusion || !jobs.is_empty(),
            "no job has such a name"
        );
        let binary = self.binary.path()?;
        match &self.pairs {
            _ if !has_compat => {}
            Some(directory) => pairs::time(&binary, directory, self.rounds)?,
            None if jobs.is_empty() => bail!("the job `compat` needs --pairs"),
            None => println!("Leaving out compat: there is no --pairs"),
        }
        match &self.automata {
            _ if !has_inclusion => {}
            Some(table) => inclusion::time(&binary, table, self.rounds)?,
            None if jobs.is_empty() => bail!("the job `inclusion` needs --automata"),
            None => println!("Leaving out inclusion: there is no --automata"),
        }
        if jobs.is_empty() {
            return Ok(());
        }
        self.docbook = std::path::absolute(&self.docbook)?;
        if !self.docbook.is_dir() {
            println!(
                "Leaving out DocBook: there is no {}",
                self.docbook.display()
            );
            jobs.retain(|job| !job.ours.contains("DOCBOOK"));
        }
        let whole = target()?.join("workloads");
        let tenth = whole.join("tenth");
        write_workloads(&whole, self.megabytes.into())?;
        write_workloads(&tenth, f64::from(self.megabytes) / 10.0)?;
        let ours =
            |job: &Job, directory: &Path| self.command(binary.as_os_str(), job.ours, directory);

        println!("job                   CPU s  peak MB  peer         CPU s  peak MB   ratio");
        for job in &jobs {
            for peer in job.peers {
                println!(
                    "{:19} {}",
                    job.name,
                    self.race(ours(job, &whole), peer, &whole)?
                );
            }
        }
        println!("\njob, at a tenth       CPU s  peak MB  in full      CPU s  peak MB    time");
        let mut too_steep = Vec::new();
        for job in jobs.iter().filter(|job| job.growth != Growth::Unmeasured) {
            let rounds = self.take_turns([ours(job, &tenth), ours(job, &whole)])?;
            println!("{:19} {}", job.name, row(&rounds, ""));
            too_steep.extend((!is_linear(&rounds, job.growth)).then_some(job.name));
        }
        println!("\nA peak is never below this program's own size, which is about 5 MB.");
        ensure!(
            too_steep.is_empty(),
            "costs grow too fast: {}",
            too_steep.join(", ")
        );
        Ok(())
    }

    fn race(&self, ours: Command, peer: &str, directory: &Path) -> Result<String> {
        let (peer, arguments) = peer.split_once(' ').unwrap_or((peer, ""));
        let is_ourselves = peer == "hedgerow";
        let program = if is_ourselves {
            ours.get_program()
        } else {
            peer.as_ref()
        };
        let mut theirs = self.command(program, arguments, directory);
        let excuse = if !is_ourselves && !is_installed(peer) {
            "is not installed".to_owned()
        } else if status_within(&mut theirs, Duration::from_secs(self.timeout))?.is_none() {
            format!("was stopped after {} s", self.timeout)
        } else {
            return Ok(row(&self.take_turns([ours, theirs])?, peer));
        };
        let [alone] = self.take_turns([ours])?;
        Ok(format!("{}  {peer} {excuse}", columns(&alone)))
    }

    /// The cost of each command in each round.
    fn take_turns<const N: usize>(&self, mut commands: [Command; N]) -> Result<[Vec<Cost>; N]> {
        let mut costs = [const { Vec::new() }; N];
        for _ in 0..self.rounds {
            for (command, costs) in commands.iter_mut().zip(&mut costs) {
                costs.push(measure(command)?);
            }
        }
        Ok(costs)
    }

    fn command(&self, program: &OsStr, arguments: &str, directory: &Path) -> Command {
        let argument = |word: &str| match word.strip_prefix("DOCBOOK/") {
            Some(file) => self.docbook.join(file),
            None => word.into(),
        };
        let mut command = Command::new(program);
        command
            .args(arguments.split(' ').map(argument))
            .current_dir(directory);
        command
    }
}

/// A child's peak memory starts at its parent's, so this process stays small and another writes.
fn write_workloads(directory: &Path, megabytes: f64) -> Result<()> {
    let mut write = Command::new(env::current_exe()?);
    write
        .arg("workloads")
        .arg(directory)
        .arg(format!("--megabytes={megabytes}"));
    ensure!(
        write.status()?.success(),
        "the workloads could not be written"
    );
    Ok(())
}

fn measure(command: &mut Command) -> Result<Cost> {
    let (status, cost) = run(command)?;
    ensure!(status.success(), "{command:?} gave {status}");
    Ok(cost)
}

fn run(command: &mut Command) -> Result<(ExitStatus, Cost)> {
    let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
    let used = child
        .and_then(|mut it| it.wait4())
        .with_context(|| format!("{command:?}"))?;
    let cost = Cost {
        seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        megabytes: used.rusage.maxrss as f64 / f64::from(1 << 20),
    };
    Ok((used.status, cost))
}

/// Whether the second costs are in step with the first, which are for a tenth of the input.
fn is_linear(rounds: &[Vec<Cost>; 2], growth: Growth) -> bool {
    let [tenth, whole] = rounds.each_ref().map(|costs| peak(costs));
    let most_memory = match growth {
        Growth::TimeAndMemory => tenth * MOST_GROWTH,
        _ => tenth + MEMORY_NOISE,
    };
    ratio(rounds) <= MOST_GROWTH && whole <= most_memory
}

fn is_installed(program: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let program = Path::new(program).with_extension(env::consts::EXE_EXTENSION);
    env::split_paths(&path).any(|directory| directory.join(&program).is_file())
}

fn row(rounds: &[Vec<Cost>; 2], label: &str) -> String {
    let [first, second] = rounds.each_ref().map(|costs| columns(costs));
    format!("{first}  {label:10} {second} {:6.1}x", ratio(rounds))
}

fn columns(costs: &[Cost]) -> String {
    let seconds = median(costs.iter().map(|cost| cost.seconds));
    format!("{seconds:7.3} {:8.0}", peak(costs))
}

/// The time of the second over that of the first.
fn ratio([first, second]: &[Vec<Cost>; 2]) -> f64 {
    median(
        first
            .iter()
            .zip(second)
            .map(|(first, second)| second.seconds / first.seconds),
    )
}

fn peak(costs: &[Cost]) -> f64 {
    costs.iter().map(|cost| cost.megabytes).fold(0.0, f64::max)
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_jobs_with_keys_may_grow_in_memory_and_none_beyond_its_input() {
        let grows_to = |seconds, megabytes, growth| {
            let costs = [(1.0, 8.0), (seconds, megabytes)];
            is_linear(
                &costs.map(|(seconds, megabytes)| vec![Cost { seconds, megabytes }]),
                growth,
            )
        };
        assert!(grows_to(10.0, 9.0, Growth::Time));
        assert!(!grows_to(10.0, 40.0, Growth::Time));
        assert!(grows_to(10.0, 40.0, Growth::TimeAndMemory));
        assert!(!grows_to(30.0, 40.0, Growth::TimeAndMemory));
    }
}
