//! `hedgerow query`.

use std::cell::RefCell;
use std::io::{self, IsTerminal, Read};
use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::{Arg, Args};
use hedgerow::query::{self, Content, Event, Scanner, Value};
use hedgerow::{Error, Input, Limit, Settings, Verdict};

use crate::batch::Emit;
use crate::files::{self, File};
use crate::format::results::{Results, Shape};
use crate::format::{Format, Question};
use crate::notation::{Bindings, Lang};
use crate::options::Options;
use crate::printer::{self, Printer, Stage};
use crate::progress::Progress;

const USAGE: &str = "\
hedgerow query [OPTIONS] QUERY FILE...
       hedgerow query [OPTIONS] (-e QUERY | -f QUERY_FILE)... FILE...";

const EXAMPLES: &str = "\
Examples:
  hedgerow query '//_:trip[_:fare > 5]' timetable.xml     `_` is the root's default namespace
  hedgerow query --text '//@id' feed.xml.gz               Values, one to a line
  hedgerow query --count -e //order -e //line orders/     Two counts in one pass over each file";

/// The bytes of results that are gathered before they are passed on, except for a terminal.
const CHUNK: usize = 8 << 10;

/// Print the parts of documents that a query selects, or its value
#[derive(Args)]
#[command(
    override_usage = USAGE,
    after_help = EXAMPLES,
    mut_args = hide_if_for_schemas,
)]
pub(crate) struct Query {
    /// The query, unless -e or -f gives one; then documents, directories to search for .xml files, or - for standard input
    #[arg(
        value_name = "QUERY FILE",
        required = true,
        allow_negative_numbers = true
    )]
    operands: Vec<PathBuf>,

    /// A query; several share one pass
    #[arg(
        short = 'e',
        long = "expression",
        value_name = "QUERY",
        allow_hyphen_values = true
    )]
    expressions: Vec<String>,

    /// A file that holds a query, which is numbered after those of -e
    #[arg(short = 'f', long = "file", value_name = "QUERY_FILE")]
    query_files: Vec<PathBuf>,

    /// The language of the queries
    #[arg(long, value_enum, default_value_t = Lang::Xpath)]
    lang: Lang,

    #[command(flatten)]
    bindings: Bindings,

    /// Print only the number of matches
    #[arg(short, long)]
    count: bool,

    /// Print the text of each match, and not its XML
    #[arg(short, long, conflicts_with = "count")]
    text: bool,

    /// Exit with 1 unless each query is true, or has a match, in each file
    #[arg(long)]
    assert: bool,

    /// Say whether each file is streamed or loaded, and why
    #[arg(long, conflicts_with = "quiet")]
    explain: bool,

    /// Do not start results with the file or the query's number, where there are several
    #[arg(long)]
    no_labels: bool,

    /// Rows that a formula of MSO may list
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limit::Rows.default_value())]
    max_rows: u64,

    #[command(flatten)]
    options: Options,
}

fn hide_if_for_schemas(arg: Arg) -> Arg {
    match arg.get_id().as_str() {
        "lenient" | "max_errors" | "max_schema_depth" | "max_type_depth" | "max_pattern_steps" => {
            arg.hide(true)
        }
        "format" => arg
            .help("How to print the results: human, short or json")
            .hide_possible_values(true),
        _ => arg,
    }
}

impl Query {
    pub(crate) fn run(mut self) -> io::Result<Verdict> {
        if self.expressions.is_empty() && self.query_files.is_empty() {
            let first = self.operands.remove(0).into_os_string().into_string();
            self.expressions
                .push(first.map_err(|_| io::Error::other("the query is not in UTF-8"))?);
        }
        let output = &self.options.output;
        if self.operands.is_empty() {
            return Err(io::Error::other(
                "give a query and then a file, or `-` for standard input",
            ));
        } else if !matches!(output.format, Format::Human | Format::Short | Format::Json) {
            return Err(io::Error::other(
                "`query` needs the human, short or json format",
            ));
        }
        files::check_standard_input(self.query_files.iter().chain(&self.operands))?;

        let settings = self.options.settings().limit(Limit::Rows, self.max_rows);
        let mut printer = Printer::new(output, Question::Query);
        let queries = match self.queries(&settings) {
            Ok(queries) => queries,
            Err(error) => return printer.refuse(&error),
        };
        if self.count
            && matches!(self.lang, Lang::Xpath)
            && !queries.iter().all(query::Query::selects_nodes)
        {
            return Err(io::Error::other("--count needs a query that selects nodes"));
        }
        let files = files::find(&self.operands, &["xml"])?;
        let has_several = files.len() > 1 || self.operands[0].is_dir();
        let shape = Shape {
            format: output.format,
            content: if self.text {
                Content::Text
            } else {
                Content::Xml
            },
            names_file: has_several && !self.no_labels,
            numbers_query: queries.len() > 1 && !self.no_labels,
            is_for_terminal: io::stdout().is_terminal(),
        };
        let scanner = Scanner::new(queries)
            .settings(&settings)
            .content(shape.content)
            .places(!matches!(shape.format, Format::Human))
            .count(self.count)
            .explain(self.explain);
        match printer.start(&[], &files, |file, progress, emit| {
            self.scan(&scanner, shape, file, progress, emit)
        }) {
            Ok(_) => printer.close(),
            // Whoever closes the pipe has all that they wanted, unless that was a verdict.
            Err(error) if self.assert => {
                printer::unless_failed(error, printer.verdict().max(Verdict::Undecided))
            }
            Err(error) => printer::unless_failed(error, printer.verdict()),
        }
    }

    fn queries(&self, settings: &Settings) -> Result<Vec<query::Query>, Error> {
        let builder = self.bindings.builder(self.lang, settings);
        let given = self.expressions.iter().map(|text| builder.parse(text));
        let loaded = self
            .query_files
            .iter()
            .map(|path| builder.load(File::new(path).input()));
        given.chain(loaded).collect()
    }

    fn scan(
        &self,
        scanner: &Scanner,
        shape: Shape,
        file: &File,
        progress: &Progress<'_>,
        emit: &mut Emit<'_, Stage>,
    ) -> Verdict {
        let name = file.name();
        let outbox = RefCell::new(Outbox {
            results: Results::new(shape, &name),
            emit,
        });
        let input = match file {
            File::StandardInput => Input::reader(Prompt(&outbox)).named(file.name()),
            File::Path(_) => file.input(),
        };
        let mut holds = vec![false; self.expressions.len() + self.query_files.len()];
        let verdict = scanner.scan(progress.watch(input), |event| {
            match &event {
                Event::Start(found) => holds[found.query()] = true,
                Event::Value { query, value, .. } => holds[*query] = value.is_true(),
                Event::Count { query, count, .. } => holds[*query] = *count > 0,
                _ => {}
            }
            outbox.borrow_mut().add(event, shape.is_for_terminal)
        });
        // The run is over if no more is wanted.
        let _ = outbox.borrow_mut().send();
        if verdict == Verdict::Valid && self.assert && holds.contains(&false) {
            return Verdict::Invalid;
        }
        verdict
    }
}

/// The results of one file on their way to the printer.
struct Outbox<'a, 'e> {
    results: Results<'a>,
    emit: &'a mut Emit<'e, Stage>,
}

impl Outbox<'_, '_> {
    fn add(&mut self, event: Event<'_>, is_urgent: bool) -> ControlFlow<()> {
        match event {
            Event::Value {
                query,
                value: Value::Rows(rows),
                ..
            } => rows.iter().try_for_each(|row| {
                self.results.row(query, &rows, row);
                self.send_if_long()
            }),
            event => {
                self.results.add(&event);
                match event {
                    Event::Diagnostic(diagnostic) => {
                        self.send()?;
                        (self.emit)(hedgerow::Event::Diagnostic(diagnostic).into())
                    }
                    Event::End if is_urgent => self.send(),
                    _ => self.send_if_long(),
                }
            }
        }
    }

    fn send_if_long(&mut self) -> ControlFlow<()> {
        if self.results.text.len() < CHUNK {
            return ControlFlow::Continue(());
        }
        self.send()
    }

    fn send(&mut self) -> ControlFlow<()> {
        match std::mem::take(&mut self.results.text) {
            text if text.is_empty() => ControlFlow::Continue(()),
            text => (self.emit)(Stage::Results(text)),
        }
    }
}

/// Standard input, which may be slow to come. No result waits for it.
struct Prompt<'o, 'a, 'e>(&'o RefCell<Outbox<'a, 'e>>);

impl Read for Prompt<'_, '_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.0.borrow_mut().send().is_break() {
            return Err(io::Error::other("no more results are wanted"));
        }
        io::stdin().read(buffer)
    }
}
