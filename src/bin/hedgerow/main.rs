//! The `hedgerow` command. It does its work through the library's public API alone.

mod automaton;
mod batch;
mod check;
mod combine;
mod compat;
mod completions;
mod convert;
mod diagram;
mod files;
mod format;
mod infer;
mod man;
mod notation;
mod options;
mod printer;
mod progress;
mod prove;
mod query;
mod rewriting;
mod run;
mod sample;
mod save;
mod size;
mod stream;
mod target;
#[cfg(test)]
mod tests;
mod validate;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use hedgerow::Verdict;

const EPILOGUE: &str = "\
Examples:
  hedgerow validate -s timetable.rnc timetable.xml
  hedgerow check timetable.rnc
  hedgerow compat main:timetable.rnc timetable.rnc

Exit status: 0 yes, 1 no, 2 could not run, 3 undecided or a limit was reached.";

/// Validates XML against XSD, RELAX NG and DTD schemas, and proves schema changes safe
#[derive(Parser)]
#[command(version, after_help = EPILOGUE, max_term_width = 100)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Validate(validate::Validate),
    Check(check::Check),
    Compat(compat::Compat),
    Convert(convert::Convert),
    Combine(combine::Combine),
    Sample(sample::Sample),
    Infer(infer::Infer),
    Diagram(diagram::Diagram),
    Query(query::Query),
    Prove(prove::Prove),
    Run(run::Run),
    Automaton(automaton::Automata),
    Completions(completions::Completions),
    Man(man::Manual),
}

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        Command::Validate(command) => command.run(),
        Command::Check(command) => command.run(),
        Command::Compat(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Combine(command) => command.run(),
        Command::Sample(command) => command.run(),
        Command::Infer(command) => command.run(),
        Command::Diagram(command) => command.run(),
        Command::Query(command) => command.run(),
        Command::Prove(command) => command.run(),
        Command::Run(command) => command.run(),
        Command::Automaton(command) => command.run(),
        Command::Completions(command) => command.run(Arguments::command()),
        Command::Man(command) => command.run(Arguments::command()),
    };
    ExitCode::from(match outcome {
        Ok(Verdict::Valid) => 0,
        Ok(Verdict::Invalid) => 1,
        Ok(Verdict::Undecided) => 3,
        Ok(_) => 2,
        Err(error) => {
            // If standard error fails too, the status is all that is left to tell.
            let _ = writeln!(
                io::stderr(),
                "error: {}",
                format::visible(&error.to_string())
            );
            2
        }
    })
}
