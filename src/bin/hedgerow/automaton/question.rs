//! The subcommands that answer yes or no, and `select`.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use hedgerow::automata::{Answer, Automaton, Tree};
use hedgerow::{Error, Limit, Verdict};
use serde_json::{Value, json};

use super::{Common, Failure, One, Outcome, Session, Two, Voice, operand};
use crate::files;
use crate::format::visible;
use crate::options::{Budget, Documents};
use crate::size::Size;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Human,
    Json,
}

#[derive(Args)]
struct Reply {
    /// How to print the answer
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,
}

impl Reply {
    /// `lines` are for people, and `fields` for programs.
    fn outcome(
        &self,
        is_yes: bool,
        message: &str,
        lines: &str,
        fields: impl FnOnce() -> Value,
    ) -> Outcome {
        let verdict = if is_yes {
            Verdict::Valid
        } else {
            Verdict::Invalid
        };
        let (sentence, results) = match self.format {
            Format::Human => (
                message.into(),
                lines
                    .lines()
                    .map(|it| format!("{}\n", visible(it)))
                    .collect(),
            ),
            Format::Json => (String::new(), object(verdict, message, fields())),
        };
        Outcome {
            verdict,
            sentence,
            results,
        }
    }

    fn refusal(&self) -> impl FnOnce(&Error, Verdict) -> String {
        |error, verdict| match self.format {
            Format::Human => String::new(),
            Format::Json => object(verdict, &error.to_string(), json!({})),
        }
    }
}

fn object(verdict: Verdict, message: &str, fields: Value) -> String {
    let verdict = match verdict {
        Verdict::Valid => "yes",
        Verdict::Invalid => "no",
        Verdict::Undecided => "undecided",
        _ => "error",
    };
    let mut object = json!({ "verdict": verdict, "message": message });
    for (name, value) in fields.as_object().into_iter().flatten() {
        object[name] = value.clone();
    }
    format!("{object}\n")
}

#[derive(Args)]
pub(super) struct Asked<Operands: Args> {
    #[command(flatten)]
    operands: Operands,

    #[command(flatten)]
    reply: Reply,

    #[command(flatten)]
    common: Common,

    /// A tree that is printed. A node counts as ten bytes
    #[arg(long, value_name = "SIZE", help_heading = "Limits", default_value_t = Size(Limit::SampleSize.default_value()))]
    max_sample_size: Size,
}

impl<Operands: Args> Asked<Operands> {
    fn ask(
        &self,
        question: impl FnOnce(&mut Session) -> Result<Answer, Failure>,
    ) -> io::Result<Verdict> {
        let settings = self
            .common
            .settings()
            .limit(Limit::SampleSize, self.max_sample_size.0);
        self.common
            .voice
            .report(settings, self.reply.refusal(), |session| {
                let answer = question(session)?;
                session.remarks.extend_from_slice(answer.diagnostics());
                let (witness, conflict) = (
                    answer.witness().map(Tree::to_string),
                    Vec::from_iter(answer.conflict()),
                );
                let lines = witness.as_deref().into_iter().chain(answer.conflict());
                let (lines, fields) = (
                    Vec::from_iter(lines).join("\n"),
                    || json!({ "witness": witness, "conflict": conflict }),
                );
                Ok(self
                    .reply
                    .outcome(answer.is_yes(), answer.message(), &lines, fields))
            })
    }
}

impl Asked<One> {
    pub(super) fn of_one(
        &self,
        question: fn(&Automaton) -> Result<Answer, Error>,
    ) -> io::Result<Verdict> {
        self.ask(|session| Ok(question(&session.one(&self.operands)?)?))
    }
}

impl Asked<Two> {
    pub(super) fn of_two(
        &self,
        question: fn(&Automaton, &Automaton) -> Result<Answer, Error>,
    ) -> io::Result<Verdict> {
        self.ask(|session| {
            let [first, second] = session.two(&self.operands)?;
            Ok(question(&first, &second)?)
        })
    }
}

#[derive(Args)]
pub(super) struct Deterministic {
    /// Ask whether one state at most is final, and no two rules have the same symbol and right side
    #[arg(long, conflicts_with = "bottom_up")]
    top_down: bool,

    /// Ask whether no two rules have the same left side
    #[arg(long)]
    bottom_up: bool,

    #[command(flatten)]
    asked: Asked<One>,
}

impl Deterministic {
    pub(super) fn run(self) -> io::Result<Verdict> {
        self.asked.of_one(match (self.top_down, self.bottom_up) {
            (true, _) => Automaton::is_top_down_deterministic,
            (_, true) => Automaton::is_bottom_up_deterministic,
            _ => Automaton::is_deterministic,
        })
    }
}

/// An automaton, and a tree to run it on.
#[derive(Args)]
struct Running {
    #[command(flatten)]
    automaton: One,

    /// A term such as 'f(a, b)', XML, a file with either, or - for standard input
    #[arg(required_unless_present = "file")]
    tree: Option<PathBuf>,

    /// Read the tree from this file, whatever its name looks like
    #[arg(short, long, value_name = "FILE", conflicts_with = "tree")]
    file: Option<PathBuf>,

    #[command(flatten)]
    reply: Reply,

    #[command(flatten)]
    voice: Voice,

    #[command(flatten)]
    documents: Documents,

    #[command(flatten)]
    budget: Budget,
}

impl Running {
    fn run(
        &self,
        command: impl FnOnce(&mut Session, Automaton, Tree) -> Result<Outcome, Failure>,
    ) -> io::Result<Verdict> {
        let settings = self.budget.limit(self.documents.settings());
        let paths = self.tree.iter().chain(&self.file);
        files::check_standard_input(paths.chain([&self.automaton.automaton]))?;
        self.voice
            .report(settings, self.reply.refusal(), |session| {
                let automaton = session.one(&self.automaton)?;
                session.is_on_tree = true;
                let tree = match (&self.file, self.tree.clone().unwrap_or_default()) {
                    (Some(file), _) => {
                        Tree::load_with(files::File::new(file).input(), &session.settings)
                    }
                    (None, argument) => operand::tree(&argument, &session.settings),
                };
                command(session, automaton, tree?)
            })
    }
}

#[derive(Args)]
#[command(mut_arg("lenient", |it| it.hide(true)))]
pub(super) struct Accepts {
    /// Print the run step by step
    #[arg(long)]
    trace: bool,

    #[command(flatten)]
    running: Running,
}

impl Accepts {
    pub(super) fn run(self) -> io::Result<Verdict> {
        self.running.run(|_, automaton, tree| {
            let run = match self.trace {
                true => automaton.trace(&tree)?,
                false => automaton.run(&tree)?,
            };
            let lines = match self.trace {
                true => run.to_table(),
                false => run.to_term().unwrap_or_default(),
            };
            let fields = || {
                let steps = run
                    .steps()
                    .map(|(state, path)| json!({ "state": state, "path": path }));
                json!({ "run": run.to_term(), "steps": self.trace.then(|| Vec::from_iter(steps)) })
            };
            Ok((self.running.reply).outcome(run.is_accepted(), run.message(), &lines, fields))
        })
    }
}

#[derive(Args)]
#[command(mut_arg("lenient", |it| it.hide(true)))]
pub(super) struct Select {
    /// Print only how many there are
    #[arg(long)]
    count: bool,

    #[command(flatten)]
    running: Running,
}

impl Select {
    pub(super) fn run(self) -> io::Result<Verdict> {
        self.running.run(|session, automaton, tree| {
            let selection = automaton.select(&tree)?;
            session.remarks.extend_from_slice(selection.diagnostics());
            let count = selection.positions().len();
            let paths = (!self.count).then(|| Vec::from_iter(selection.paths()));
            Ok(Outcome::done(match (self.running.reply.format, paths) {
                (Format::Json, paths) => format!("{}\n", json!({ "count": count, "paths": paths })),
                (_, Some(paths)) => paths
                    .iter()
                    .map(|it| format!("{}\n", visible(it)))
                    .collect(),
                (_, None) => format!("{count}\n"),
            }))
        })
    }
}
