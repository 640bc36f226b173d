//! The subcommands that print an automaton or a schema.

use std::io;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use hedgerow::automata::{Automaton, Export, Format};
use hedgerow::{Error, Language, Schema, Settings, Verdict};

use super::{Common, Failure, One, Outcome, Session, Two, Voice};
use crate::files::{self, File};
use crate::notation::{Bindings, Lang};
use crate::options::Loading;
use crate::save::save;
use crate::target::Target;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Kind {
    Timbuk,
    Alternating,
    Walker,
    Caterpillar,
}

/// Where an automaton goes, and as what.
#[derive(Args)]
struct Destination {
    /// The format to write
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t = Kind::Timbuk)]
    to: Kind,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Destination {
    fn deliver<'a>(
        &self,
        voice: &Voice,
        settings: Settings,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
        make: impl FnOnce(&mut Session) -> Result<Automaton, Failure>,
    ) -> io::Result<Verdict> {
        let path = self.output.as_deref().filter(|path| *path != "-");
        let inputs: Vec<_> = inputs.into_iter().map(|it| File::new(it)).collect();
        path.map_or(Ok(()), |path| files::check_not_among(path, &inputs))?;
        voice.report(
            settings,
            |_, _| String::new(),
            |session| {
                let text = make(session)?.to_text(match self.to {
                    Kind::Timbuk => Format::Timbuk,
                    Kind::Alternating => Format::Alternating,
                    Kind::Walker => Format::Walker,
                    Kind::Caterpillar => Format::Caterpillar,
                })?;
                Ok(Outcome::done(match path {
                    Some(path) => save(path, &text).map(|()| String::new())?,
                    None => text,
                }))
            },
        )
    }
}

#[derive(Args)]
pub(super) struct Made<Operands: Args> {
    #[command(flatten)]
    operands: Operands,

    #[command(flatten)]
    destination: Destination,

    #[command(flatten)]
    common: Common,
}

impl Made<One> {
    pub(super) fn of_one(
        &self,
        operation: impl FnOnce(&Automaton) -> Result<Automaton, Error>,
    ) -> io::Result<Verdict> {
        self.with(|session, automaton| session.take(operation(&automaton)))
    }

    fn with(
        &self,
        make: impl FnOnce(&mut Session, Automaton) -> Result<Automaton, Failure>,
    ) -> io::Result<Verdict> {
        let (voice, inputs) = (&self.common.voice, [&self.operands.automaton]);
        (self.destination).deliver(voice, self.common.settings(), inputs, |session| {
            let automaton = session.one(&self.operands)?;
            make(session, automaton)
        })
    }
}

impl Made<Two> {
    pub(super) fn of_two(
        &self,
        operation: fn(&Automaton, &Automaton) -> Result<Automaton, Error>,
    ) -> io::Result<Verdict> {
        let (voice, inputs) = (
            &self.common.voice,
            [&self.operands.first, &self.operands.second],
        );
        (self.destination).deliver(voice, self.common.settings(), inputs, |session| {
            let [first, second] = session.two(&self.operands)?;
            session.take(operation(&first, &second))
        })
    }
}

#[derive(Args)]
pub(super) struct Determinize {
    /// Give every symbol and tuple of states a rule, with a state that rejects if need be
    #[arg(long)]
    complete: bool,

    #[command(flatten)]
    made: Made<One>,
}

impl Determinize {
    pub(super) fn run(
        self,
        operation: fn(&Automaton) -> Result<Automaton, Error>,
    ) -> io::Result<Verdict> {
        self.made.of_one(|automaton| match self.complete {
            true => operation(automaton)?.complete(),
            false => operation(automaton),
        })
    }
}

#[derive(Args)]
struct Encoding {
    /// Leave attributes and text out of the encoding of documents
    #[arg(long)]
    elements_only: bool,
}

impl Encoding {
    /// A walker for unranked trees stays as it is, unless it is to be written as an ordinary automaton.
    fn apply(
        &self,
        session: &mut Session,
        automaton: Automaton,
        to: Kind,
    ) -> Result<Automaton, Failure> {
        match self.elements_only && matches!(to, Kind::Timbuk | Kind::Alternating) {
            true => session.take(Export::of_automaton(&automaton).elements_only(true).run()),
            false => Ok(automaton),
        }
    }
}

#[derive(Args)]
pub(super) struct Convert {
    #[command(flatten)]
    encoding: Encoding,

    #[command(flatten)]
    made: Made<One>,
}

impl Convert {
    pub(super) fn run(self) -> io::Result<Verdict> {
        let to = self.made.destination.to;
        self.made
            .with(|session, automaton| self.encoding.apply(session, automaton, to))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Regular {
    Mso,
    Caterpillar,
}

#[derive(Args)]
pub(super) struct Exporting {
    /// A schema, or several XSD files. With --lang, the query itself
    #[arg(value_name = "SCHEMA|QUERY", required_unless_present = "file")]
    sources: Vec<PathBuf>,

    /// Export a query in this language, and not a schema
    #[arg(long, value_name = "LANG", value_enum)]
    lang: Option<Regular>,

    /// Read the query from a file, or - for standard input
    #[arg(
        short,
        long,
        value_name = "FILE",
        requires = "lang",
        conflicts_with = "sources"
    )]
    file: Option<PathBuf>,

    /// Demand this root: local, prefix:local or {uri}local
    #[arg(long, value_name = "NAME", conflicts_with = "lang")]
    root: Option<String>,

    #[command(flatten)]
    encoding: Encoding,

    #[command(flatten)]
    destination: Destination,

    #[command(flatten)]
    voice: Voice,

    #[command(flatten)]
    bindings: Bindings,

    #[command(flatten)]
    loading: Loading,
}

impl Exporting {
    pub(super) fn run(self) -> io::Result<Verdict> {
        let settings = self.bindings.budget.limit(self.loading.settings());
        let inputs = || self.sources.iter().chain(&self.file);
        files::check_standard_input(inputs())?;
        (self.destination).deliver(&self.voice, settings, inputs(), |session| {
            let export = self.export(session)?.settings(&session.settings);
            let automaton =
                session.take(export.elements_only(self.encoding.elements_only).run())?;
            self.encoding.apply(session, automaton, self.destination.to)
        })
    }

    fn export(&self, session: &mut Session) -> Result<Export, Failure> {
        let Some(lang) = self.lang else {
            let inputs = self.sources.iter().map(|it| File::new(it).input());
            let schema = Schema::builder()
                .settings(&session.settings)
                .inputs(inputs)
                .load()?;
            session.remarks.extend_from_slice(schema.diagnostics());
            return Ok(self
                .root
                .iter()
                .fold(Export::of_schema(&schema), Export::root));
        };
        let lang = match lang {
            Regular::Mso => Lang::Mso,
            Regular::Caterpillar => Lang::Caterpillar,
        };
        let builder = self.bindings.builder(lang, &session.settings);
        let query = match (&self.file, &*self.sources) {
            (Some(file), _) => builder.load(File::new(file).input()),
            (None, [text]) => builder.parse(&text.to_string_lossy()),
            (None, _) => return Err(io::Error::other("give one query, in quotes").into()),
        };
        Ok(Export::of_query(&query?))
    }
}

#[derive(Args)]
#[command(mut_arg("to", |it| it.help("The language to write [default: by the ending of the output file, or else hedge]")))]
pub(super) struct Types {
    #[command(flatten)]
    automaton: One,

    #[command(flatten)]
    target: Target,

    #[command(flatten)]
    common: Common,
}

impl Types {
    pub(super) fn run(self) -> io::Result<Verdict> {
        let (language, path) = (
            self.target.language().unwrap_or(Language::Hedge),
            self.target.path(),
        );
        let input = [File::new(&self.automaton.automaton)];
        path.map_or(Ok(()), |path| files::check_not_among(path, &input))?;
        self.common.voice.report(
            self.common.settings(),
            |_, _| String::new(),
            |session| {
                let schema = session.one(&self.automaton)?.to_schema(language, path)?;
                session.remarks.extend_from_slice(schema.approximations());
                let is_exact = schema.approximations().is_empty();
                Ok(Outcome {
                    verdict: if is_exact {
                        Verdict::Valid
                    } else {
                        Verdict::Undecided
                    },
                    ..Outcome::done(self.target.deliver(&schema)?.unwrap_or_default().into())
                })
            },
        )
    }
}
