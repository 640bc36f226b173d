//! Times `automaton included` on the pairs of automata that a table lists.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use super::{median, peak, run};

/// Checks each answer, and prints the CPU time of all the pairs and that of the slowest.
pub(super) fn time(binary: &Path, table: &Path, rounds: u32) -> Result<()> {
    let text =
        fs::read_to_string(table).with_context(|| format!("cannot read {}", table.display()))?;
    let (mut times, mut megabytes) = (Vec::new(), 0.0);
    for row in text.lines().skip(1) {
        let [name, left, right, answer, ..] = row.split('\t').collect::<Vec<_>>()[..] else {
            bail!("this row has fewer than four columns: {row}");
        };
        let mut command = Command::new(binary);
        command.args(["automaton", "included"]);
        command.args([left, right].map(|it| table.with_file_name(it)));
        let mut costs = Vec::new();
        for _ in 0..rounds {
            let (status, cost) = run(&mut command)?;
            let wanted = i32::from(answer != "yes");
            ensure!(status.code() == Some(wanted), "{name} gave {status}");
            costs.push(cost);
        }
        times.push((median(costs.iter().map(|it| it.seconds)), name));
        megabytes = peak(&costs).max(megabytes);
    }
    let slowest = times.iter().max_by(|one, other| one.0.total_cmp(&other.0));
    let (seconds, name) = slowest.context("the table lists no pairs")?;
    let (count, total) = (times.len(), times.iter().map(|it| it.0).sum::<f64>());
    println!("inclusion: {count} pairs in {total:.2} CPU s, with at most {megabytes:.0} MB");
    println!("the slowest is {name}, in {seconds:.2} CPU s");
    Ok(())
}
