//! `hedgerow automaton`.

mod making;
pub(crate) mod operand;
mod question;

use std::io;
use std::path::PathBuf;

use clap::{Args, Subcommand};
use hedgerow::automata::Automaton;
use hedgerow::{Diagnostic, Error, Limit, Settings, Verdict};

use self::making::{Convert, Determinize, Exporting, Made, Types};
use self::question::{Accepts, Asked, Deterministic, Select};
use crate::format::{Format, visible};
use crate::options::{Budget, Color};
use crate::size::Size;
use crate::{files, printer};

const EXAMPLES: &str = "\
Examples:
  hedgerow automaton accepts even.tmb 'f(a, b)'            Membership, with the run
  hedgerow automaton accepts circuit.twa c.xml --trace     A walker, step by step
  hedgerow automaton included old.tmb new.tmb              A proof, or a smallest counterexample
  hedgerow automaton minimize circuit.twa                  Any kind, as Timbuk
  hedgerow automaton export order.xsd -o order.tmb         A schema, over the binary encoding

An automaton is a file in the Timbuk format, an alternating automaton or a walker, or - for standard
input. FILE#NAME takes one automaton of several in a file.

Exit status: 0 yes or done, 1 no, 2 could not run, 3 undecided or a limit was reached.";

/// Run, compare, combine and convert tree automata: ranked, alternating and walking
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Automata {
    #[command(subcommand)]
    command: Command,
}

fn example(arguments: &str) -> String {
    format!("Examples:\n  hedgerow automaton {arguments}")
}

#[derive(Subcommand)]
enum Command {
    /// Does the automaton accept this tree?
    #[command(after_help = example("accepts even.tmb 'f(a, b)'"))]
    Accepts(Accepts),
    /// Print the nodes of a tree that a walker selects
    #[command(after_help = example("select above-b.twa 'a(a(c), b)'"))]
    Select(Select),
    /// Does it accept no tree?
    #[command(after_help = example("empty even.tmb"))]
    Empty(Asked<One>),
    /// Does the second accept every tree that the first does?
    #[command(after_help = example("included old.tmb new.tmb"))]
    Included(Asked<Two>),
    /// Do the two accept the same trees?
    #[command(after_help = example("equivalent circuit.twa circuit.tmb"))]
    Equivalent(Asked<Two>),
    /// Is it deterministic: as a walker, or else from the bottom up?
    #[command(after_help = example("deterministic even.tmb --top-down"))]
    Deterministic(Deterministic),
    /// Does no tree have two accepting runs?
    #[command(after_help = example("unambiguous even.tmb"))]
    Unambiguous(Asked<One>),
    /// Print the automaton for the trees of either
    #[command(after_help = example("union even.tmb odd.tmb -o all.tmb"))]
    Union(Made<Two>),
    /// Print the automaton for the trees of both
    #[command(after_help = example("intersect even.tmb small.tmb -o both.tmb"))]
    Intersect(Made<Two>),
    /// Print the automaton for the other trees over its alphabet
    #[command(after_help = example("complement even.tmb -o odd.tmb"))]
    Complement(Made<One>),
    /// Print an automaton for the same trees that is deterministic from the bottom up
    #[command(alias = "determinise")]
    #[command(after_help = example("determinize even.tmb --complete"))]
    Determinize(Determinize),
    /// Print the deterministic automaton with the fewest states
    #[command(alias = "minimise")]
    #[command(after_help = example("minimize circuit.twa -o circuit.tmb"))]
    Minimize(Determinize),
    /// Print it without what is in no accepting run
    #[command(after_help = example("trim even.tmb"))]
    Trim(Made<One>),
    /// Print it as an automaton of another kind, or as a caterpillar
    #[command(after_help = example("convert circuit.twa --to alternating"))]
    Convert(Convert),
    /// Print the automaton of a schema, a formula of MSO or a caterpillar
    #[command(after_help = example("export order.xsd -o order.tmb"))]
    Export(Exporting),
    /// Print the documents that it accepts as a schema
    #[command(after_help = example("types order.tmb -o order.rnc"))]
    Types(Types),
}

#[derive(Args)]
struct One {
    /// The automaton, or - for standard input
    automaton: PathBuf,
}

#[derive(Args)]
struct Two {
    /// An automaton, or - for standard input
    first: PathBuf,

    /// Another
    second: PathBuf,
}

/// The flags that all but `export` share.
#[derive(Args)]
struct Common {
    #[command(flatten)]
    voice: Voice,

    #[command(flatten)]
    budget: Budget,

    /// One file that is read whole: an automaton or a term
    #[arg(long, value_name = "SIZE", help_heading = "Limits", default_value_t = Size(Limit::TokenSize.default_value()))]
    max_token_size: Size,
}

#[derive(Args)]
struct Voice {
    #[command(flatten)]
    color: Color,

    /// Print no notes, and no sentence with the answer
    #[arg(short, long)]
    quiet: bool,
}

/// Why a command has no result.
pub(crate) enum Failure {
    Usage(io::Error),
    Refused(Error),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Usage(error)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

/// One run of a command.
struct Session {
    settings: Settings,
    /// The warnings and notes so far.
    remarks: Vec<Diagnostic>,
    /// Whether it has come as far as reading a tree.
    is_on_tree: bool,
}

/// What a command prints, beside its remarks.
struct Outcome {
    verdict: Verdict,
    /// For standard error.
    sentence: String,
    results: String,
}

impl Outcome {
    fn done(results: String) -> Self {
        Self {
            verdict: Verdict::Valid,
            sentence: String::new(),
            results,
        }
    }
}

impl Session {
    /// Keeps the remarks on an automaton.
    fn take(&mut self, automaton: Result<Automaton, Error>) -> Result<Automaton, Failure> {
        let automaton = automaton?;
        self.remarks.extend_from_slice(automaton.diagnostics());
        Ok(automaton)
    }

    fn one(&mut self, operand: &One) -> Result<Automaton, Failure> {
        self.take(operand::automaton(&operand.automaton, &self.settings))
    }

    fn two(&mut self, Two { first, second }: &Two) -> Result<[Automaton; 2], Failure> {
        files::check_standard_input([first, second])?;
        let mut load = |path| self.take(operand::automaton(path, &self.settings));
        Ok([load(first)?, load(second)?])
    }
}

impl Common {
    fn settings(&self) -> Settings {
        self.budget
            .limit(Settings::new().limit(Limit::TokenSize, self.max_token_size.0))
    }
}

impl Voice {
    /// Runs a command and prints what comes of it. `refusal` gives the results if it has none.
    fn report(
        &self,
        settings: Settings,
        refusal: impl FnOnce(&Error, Verdict) -> String,
        command: impl FnOnce(&mut Session) -> Result<Outcome, Failure>,
    ) -> io::Result<Verdict> {
        let mut session = Session {
            settings,
            remarks: Vec::new(),
            is_on_tree: false,
        };
        let outcome = match command(&mut session) {
            Ok(outcome) => outcome,
            Err(Failure::Usage(error)) => return Err(error),
            Err(Failure::Refused(error)) => {
                session.remarks.extend_from_slice(error.diagnostics());
                // A document that is not well-formed is a no, as it is for every command.
                let verdict = match session.is_on_tree && error.verdict() == Verdict::Invalid {
                    true => Verdict::Invalid,
                    false => printer::refusal(&error),
                };
                Outcome {
                    verdict,
                    ..Outcome::done(refusal(&error, verdict))
                }
            }
        };
        let remarks = session.remarks.iter();
        let remarks: Vec<_> = remarks
            .filter(|it| printer::is_shown(it, self.quiet))
            .collect();
        let mut page = Format::Human.remarks(&remarks);
        if !self.quiet && !outcome.sentence.is_empty() {
            page.notes += &format!("{}\n", visible(&outcome.sentence));
        }
        // The sentence leads in to the tree, so it goes first.
        let verdict = printer::print(&page, self.color.when, outcome.verdict)?;
        printer::print_made(&outcome.results, &[], true, self.color.when, verdict)
    }
}

impl Automata {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        match self.command {
            Command::Accepts(it) => it.run(),
            Command::Select(it) => it.run(),
            Command::Empty(it) => it.of_one(Automaton::is_empty),
            Command::Included(it) => it.of_two(Automaton::is_included_in),
            Command::Equivalent(it) => it.of_two(Automaton::is_equivalent_to),
            Command::Deterministic(it) => it.run(),
            Command::Unambiguous(it) => it.of_one(Automaton::is_unambiguous),
            Command::Union(it) => it.of_two(Automaton::union),
            Command::Intersect(it) => it.of_two(Automaton::intersection),
            Command::Complement(it) => it.of_one(Automaton::complement),
            Command::Determinize(it) => it.run(Automaton::determinize),
            Command::Minimize(it) => it.run(Automaton::minimize),
            Command::Trim(it) => it.of_one(Automaton::trim),
            Command::Convert(it) => it.run(),
            Command::Export(it) => it.run(),
            Command::Types(it) => it.run(),
        }
    }
}
