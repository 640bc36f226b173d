//! Times the binary beside the fastest packaged peer for each job.
//!
//! The measure is the CPU time of the whole process. The two take turns, and the ratio is the median
//! over the rounds, so that a busy machine slows both alike.

use std::env;
use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Args;
use wait4::Wait4;

use crate::{Binary, target};

const DOCBOOK: &str = "/usr/share/xml/docbook/schema/rng/5.0/docbook.rng";

const NEEDS: &str = "\
A job whose peer is not installed is timed alone. On Debian, this installs the peers and DocBook:
  apt-get install expat libxml2-utils libxerces-c-samples jing docbook5-xml";

/// Each job's name, our arguments and the peer's command, to be run among the workloads.
const JOBS: &[[&str; 3]] = &[
    [
        "wellformed-orders",
        "--well-formed orders.xml",
        "xmlwf -n -r orders.xml",
    ],
    [
        "wellformed-book",
        "--well-formed book.xml",
        "xmlwf -n -r book.xml",
    ],
    [
        "wellformed-auction",
        "--well-formed auction.xml",
        "xmlwf -n -r auction.xml",
    ],
    [
        "dtd-orders",
        "orders-doctype.xml",
        "xmllint --nonet --noout --stream --valid orders-doctype.xml",
    ],
    [
        "dtd-auction",
        "auction-doctype.xml",
        "SAX2Count -v=always auction-doctype.xml",
    ],
    [
        "rng-orders",
        "-s orders.rng orders.xml",
        "xmllint --nonet --noout --stream --relaxng orders.rng orders.xml",
    ],
    ["rng-book", "-s DOCBOOK book.xml", "jing DOCBOOK book.xml"],
    [
        "rng-startup",
        "-s DOCBOOK page.xml",
        "xmllint --nonet --noout --relaxng DOCBOOK page.xml",
    ],
];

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

    /// DocBook 5.0's RELAX NG schema
    #[arg(long, value_name = "FILE", default_value = DOCBOOK)]
    docbook: std::path::PathBuf,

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
        let jobs: Vec<_> = JOBS.iter().filter(|[name, ..]| wanted(name)).collect();
        ensure!(!jobs.is_empty(), "no job has such a name");
        self.docbook = std::path::absolute(&self.docbook)?;
        let binary = self.binary.path()?;
        let directory = target()?.join("workloads");
        // A child's peak memory starts at its parent's, so this process must stay small.
        let mut write = Command::new(env::current_exe()?);
        write
            .arg("workloads")
            .arg(&directory)
            .arg(format!("--megabytes={}", self.megabytes));
        ensure!(
            write.status()?.success(),
            "the workloads could not be written"
        );

        println!("job                   CPU s  peak MB  peer         CPU s  peak MB   ratio");
        for [name, ours, peer] in jobs {
            if ours.contains("DOCBOOK") && !self.docbook.is_file() {
                println!("{name:19} not run: there is no {}", self.docbook.display());
            } else {
                println!("{name:19} {}", self.race(&binary, ours, peer, &directory)?);
            }
        }
        println!("A peak is never below this program's own size, which is about 5 MB.");
        Ok(())
    }

    fn race(&self, binary: &Path, ours: &str, peer: &str, directory: &Path) -> Result<String> {
        let (peer, theirs) = peer.split_once(' ').unwrap_or((peer, ""));
        let (mut our_costs, mut their_costs) = (Vec::new(), Vec::new());
        for _ in 0..self.rounds {
            our_costs.push(self.measure(Command::new(binary).arg("validate"), ours, directory)?);
            if is_installed(peer) {
                their_costs.push(self.measure(&mut Command::new(peer), theirs, directory)?);
            }
        }
        if their_costs.is_empty() {
            return Ok(format!("{}  {peer} is not installed", columns(&our_costs)));
        }
        let rounds = our_costs.iter().zip(&their_costs);
        let ratio = median(rounds.map(|(ours, theirs)| theirs.seconds / ours.seconds));
        Ok(format!(
            "{}  {peer:10} {} {ratio:6.1}x",
            columns(&our_costs),
            columns(&their_costs)
        ))
    }

    fn measure(&self, command: &mut Command, arguments: &str, directory: &Path) -> Result<Cost> {
        let argument = |word| {
            if word == "DOCBOOK" {
                self.docbook.as_os_str()
            } else {
                OsStr::new(word)
            }
        };
        command
            .args(arguments.split(' ').map(argument))
            .current_dir(directory);
        let child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let used = child
            .and_then(|mut it| it.wait4())
            .with_context(|| format!("{command:?}"))?;
        ensure!(used.status.success(), "{command:?} gave {}", used.status);
        Ok(Cost {
            seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
            megabytes: used.rusage.maxrss as f64 / f64::from(1 << 20),
        })
    }
}

fn is_installed(program: &str) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let program = Path::new(program).with_extension(env::consts::EXE_EXTENSION);
    env::split_paths(&path).any(|directory| directory.join(&program).is_file())
}

fn columns(costs: &[Cost]) -> String {
    let seconds = median(costs.iter().map(|cost| cost.seconds));
    let megabytes = costs.iter().map(|cost| cost.megabytes).fold(0.0, f64::max);
    format!("{seconds:7.3} {megabytes:8.0}")
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    f64::midpoint(values[(values.len() - 1) / 2], values[values.len() / 2])
}
