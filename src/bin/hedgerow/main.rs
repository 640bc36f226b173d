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

impl Command {
    fn run(self) -> io::Result<Verdict> {
        match self {
            Self::Validate(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Compat(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Combine(command) => command.run(),
            Self::Sample(command) => command.run(),
            Self::Infer(command) => command.run(),
            Self::Diagram(command) => command.run(),
            Self::Query(command) => command.run(),
            Self::Prove(command) => command.run(),
            Self::Run(command) => command.run(),
            Self::Automaton(command) => command.run(),
            Self::Completions(command) => command.run(Arguments::command()),
            Self::Man(command) => command.run(Arguments::command()),
        }
    }
}

/// Prints the help or the version. Left to itself, clap would not tell that it could not.
fn inform(text: &clap::Error) -> io::Result<Verdict> {
    text.print().map_or_else(
        |error| printer::unless_failed(error, Verdict::Valid),
        |()| Ok(Verdict::Valid),
    )
}

fn main() -> ExitCode {
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => arguments.command.run(),
        Err(error) if error.use_stderr() => error.exit(),
        Err(text) => inform(&text),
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
