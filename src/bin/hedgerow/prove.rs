//! `hedgerow prove`.

use std::io;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use hedgerow::prove::{self, Answer, Prover, Technicality};
use hedgerow::query::Query;
use hedgerow::{Diagnostic, Error, Schema, Settings, Verdict};

use crate::files::{self, File};
use crate::format::proof::{Format, Proof};
use crate::notation::{Bindings, Lang};
use crate::options::{Color, Reasoning};
use crate::printer;

const EXAMPLES: &str = "\
Examples:
  hedgerow prove satisfiable -s order.xsd '//_:line/_:discount'   Can this path still match?
  hedgerow prove disjoint '//p[@role]' '//note/p'                 Can both rules fire?
  hedgerow prove equivalent '//a[1]' '(//a)[1]'                   Is this rewrite safe?

Exit status: 0 yes, 1 no, 2 could not run, 3 undecided.";

/// Answer a question about queries for all documents, or for all valid ones
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Prove {
    #[arg(value_enum)]
    question: Question,

    /// One query for `satisfiable`, and two for the others
    #[arg(value_name = "QUERY")]
    queries: Vec<String>,

    /// A file that holds a query, which counts after those on the command line
    #[arg(short = 'f', long = "file", value_name = "QUERY_FILE")]
    query_files: Vec<PathBuf>,

    /// Ask only about documents that are valid under this schema; several XSDs form one set
    #[arg(short, long = "schema", value_name = "SCHEMA")]
    schemas: Vec<PathBuf>,

    /// Ask only about documents with this root: local, prefix:local or {uri}local
    #[arg(long, value_name = "NAME", requires = "schemas")]
    root: Option<String>,

    /// The language of the queries, or of each in turn, as in xpath,datalog
    #[arg(long, value_enum, value_delimiter = ',', default_value = "xpath")]
    lang: Vec<Lang>,

    #[command(flatten)]
    bindings: Bindings,

    /// Leave out the documents that need these technicalities
    #[arg(long = "ignore", value_name = "KIND", value_delimiter = ',', value_parser = technicalities())]
    ignored: Vec<Technicality>,

    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Human)]
    format: Format,

    #[command(flatten)]
    color: Color,

    /// Print no notes
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    reasoning: Reasoning,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(crate) enum Question {
    /// Can the query select anything?
    Satisfiable,
    /// Does the second query select all that the first does?
    Contained,
    /// Do the two select the same nodes?
    Equivalent,
    /// Do they never select the same node?
    Disjoint,
}

impl Prove {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        let given = self.queries.len() + self.query_files.len();
        match (self.question, given) {
            (Question::Satisfiable, 1) => {}
            (Question::Satisfiable, _) => {
                return Err(io::Error::other("this question takes one query"));
            }
            (_, 2) => {}
            _ => return Err(io::Error::other("this question takes two queries")),
        }
        if self.lang.len() > given {
            return Err(io::Error::other(
                "--lang names more languages than there are queries",
            ));
        }
        files::check_standard_input(self.query_files.iter().chain(&self.schemas))?;
        let (page, verdict) = match self.ask() {
            Ok((answer, queries, remarks)) => {
                let is_shown = |it: &&Diagnostic| printer::is_shown(it, self.quiet);
                let remarks = remarks.iter().chain(answer.diagnostics()).filter(is_shown);
                let page = self.format.answer(&Proof {
                    question: self.question,
                    has_schema: !self.schemas.is_empty(),
                    selects_nodes: queries[0].selects_nodes(),
                    ignored: &self.ignored,
                    answer: &answer,
                    remarks: &remarks.collect::<Vec<_>>(),
                });
                let verdict = match answer.verdict() {
                    prove::Verdict::Yes => Verdict::Valid,
                    prove::Verdict::No => Verdict::Invalid,
                    _ => Verdict::Undecided,
                };
                (page, verdict)
            }
            Err(error) => {
                let verdict = printer::refusal(&error);
                (self.format.refuse(&error, verdict), verdict)
            }
        };
        printer::print(&page, self.color.when, verdict)
    }

    /// The answer, the queries, and the warnings and notes from loading the schema.
    fn ask(&self) -> Result<(Answer, Vec<Query>, Vec<Diagnostic>), Error> {
        let settings = self.reasoning.settings();
        let queries = self.queries(&settings)?;
        let prover = self
            .ignored
            .iter()
            .copied()
            .fold(Prover::new(), Prover::ignore);
        let mut prover = self
            .root
            .iter()
            .fold(prover.settings(&settings), Prover::root);
        let mut remarks = Vec::new();
        if !self.schemas.is_empty() {
            let inputs = self.schemas.iter().map(|path| File::new(path).input());
            let schema = Schema::builder()
                .settings(&settings)
                .inputs(inputs)
                .load()?;
            remarks.extend_from_slice(schema.diagnostics());
            prover = prover.schema(&schema);
        }
        let answer = match self.question {
            Question::Satisfiable => prover.satisfiable(&queries[0]),
            Question::Contained => prover.contained(&queries[0], &queries[1]),
            Question::Equivalent => prover.equivalent(&queries[0], &queries[1]),
            Question::Disjoint => prover.disjoint(&queries[0], &queries[1]),
        };
        Ok((answer?, queries, remarks))
    }

    fn queries(&self, settings: &Settings) -> Result<Vec<Query>, Error> {
        let mut builders =
            (self.lang.iter().cycle()).map(|&it| self.bindings.builder(it, settings));
        let written = self.queries.iter().zip(&mut builders);
        let mut queries: Vec<_> = written.map(|(text, builder)| builder.parse(text)).collect();
        let files = self.query_files.iter().map(|path| File::new(path).input());
        queries.extend(
            files
                .zip(builders)
                .map(|(input, builder)| builder.load(input)),
        );
        queries.into_iter().collect()
    }
}

fn technicalities() -> impl TypedValueParser<Value = Technicality> {
    let all = || Technicality::ALL.iter().copied();
    let find = move |word: String| {
        all()
            .find(|it| it.as_str() == word)
            .ok_or("there is no such kind")
    };
    PossibleValuesParser::new(all().map(Technicality::as_str)).try_map(find)
}
