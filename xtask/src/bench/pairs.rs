//! Times `compat` on the pairs of schemas that a `pairs.tsv` lists.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use super::{Cost, columns, median, peak, run};

#[derive(Debug, PartialEq, Eq)]
struct Pair<'a> {
    name: &'a str,
    old: &'a str,
    new: &'a str,
    root: &'a str,
}

/// Prints the cost and the verdict of each pair, then the median and the worst costs.
pub(super) fn time(binary: &Path, directory: &Path, rounds: u32) -> Result<()> {
    let index = directory.join("pairs.tsv");
    let table =
        fs::read_to_string(&index).with_context(|| format!("cannot read {}", index.display()))?;
    let pairs = pairs(&table)?;
    let width = pairs.iter().map(|pair| pair.name.len()).fold(6, usize::max);
    println!("{:width$}   CPU s  peak MB  verdict", "compat");
    let mut costs = Vec::new();
    for pair in &pairs {
        let mut command = pair.command(binary, directory);
        let runs: Result<Vec<_>> = (0..rounds).map(|_| run(&mut command)).collect();
        let (statuses, rounds): (Vec<_>, Vec<_>) = runs?.into_iter().unzip();
        let verdict = match statuses[0].code() {
            Some(0) => "compatible",
            Some(1) => "breaking",
            Some(3) => "undecided",
            _ => bail!("{command:?} gave {}", statuses[0]),
        };
        println!("{:width$} {}  {verdict}", pair.name, columns(&rounds));
        costs.push(Cost {
            seconds: median(rounds.iter().map(|cost| cost.seconds)),
            megabytes: peak(&rounds),
        });
    }
    let seconds = || costs.iter().map(|cost| cost.seconds);
    let megabytes = costs.iter().map(|cost| cost.megabytes);
    for (label, seconds, megabytes) in [
        ("median", median(seconds()), median(megabytes)),
        ("worst", seconds().fold(0.0, f64::max), peak(&costs)),
    ] {
        let cost = Cost { seconds, megabytes };
        println!("{label:width$} {}", columns(&[cost]));
    }
    Ok(())
}

impl Pair<'_> {
    fn command(&self, binary: &Path, directory: &Path) -> Command {
        let mut command = Command::new(binary);
        command.args(["compat", self.old, self.new]);
        if !self.root.is_empty() {
            command.args(["--root", self.root]);
        }
        if directory.join("catalog.xml").is_file() {
            command.args(["--catalog", "catalog.xml"]);
        }
        command.current_dir(directory);
        command
    }
}

fn pairs(table: &str) -> Result<Vec<Pair<'_>>> {
    let rows = table.lines().filter(|line| !line.starts_with("# ")).skip(1);
    let pair = |row| match str::split(row, '\t').collect::<Vec<_>>()[..] {
        [name, old, new, root, ..] => Ok(Pair {
            name,
            old,
            new,
            root,
        }),
        _ => bail!("this row of pairs.tsv has fewer than four columns: {row}"),
    };
    let pairs: Vec<_> = rows.map(pair).collect::<Result<_>>()?;
    ensure!(!pairs.is_empty(), "pairs.tsv lists no pairs");
    Ok(pairs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_has_a_heading_and_at_least_four_columns() {
        let pair = Pair {
            name: "n",
            old: "a.xsd",
            new: "b.xsd",
            root: "r",
        };
        let table = "id\told\tnew\troot\tnote\nn\ta.xsd\tb.xsd\tr\tanything\n";
        assert_eq!(pairs(table).unwrap(), [pair]);
        assert!(pairs("id\nn\ta.xsd\n").is_err());
        assert!(pairs("id\n").is_err());
    }
}
