//! `hedgerow diagram`.

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use hedgerow::automata::Automaton;
use hedgerow::diagram::{self, Drawing, View};
use hedgerow::{Diagnostic, Input, Schema, Verdict};

use crate::automaton::{Failure, operand};
use crate::files::{self, File};
use crate::options::{Budget, Color, Loading};
use crate::printer;
use crate::save::save;

const EXAMPLES: &str = "\
Examples:
  hedgerow diagram order.xsd -o order.svg                          Which elements contain which
  hedgerow diagram order.xsd --root line --depth 2 -o line.svg     Two levels below one element
  hedgerow diagram order.xsd --root line --content -o line.dot     Its content model, for Graphviz
  hedgerow diagram even.tmb -o even.svg                            An automaton
  hedgerow diagram even.tmb --run 'f(a, b)' -o run.svg             Its run on a tree

Exit status: 0 done, 2 could not run.";

/// Draw a schema, the content model of one element, an automaton, or its run on a tree
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Diagram {
    /// The schema or the automaton, or - for standard input
    file: PathBuf,

    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The format to write [default: by the ending of the output file, or svg if there is no file]
    #[arg(long, value_name = "FORMAT", value_enum)]
    to: Option<Format>,

    /// The element to start from: local, prefix:local or {uri}local [default: the likeliest root]
    #[arg(long, value_name = "NAME")]
    root: Option<String>,

    /// Levels of children to draw [default: what stays legible, or 1 with --content]
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// Draw content models: attributes, sequences, choices and interleavings
    #[arg(long)]
    content: bool,

    /// Draw the automaton's run on this tree: a term, XML, a file with either, or -
    #[arg(long, value_name = "TREE", conflicts_with_all = ["root", "depth", "content"])]
    run: Option<PathBuf>,

    #[command(flatten)]
    color: Color,

    /// Print no notes
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    loading: Loading,

    #[command(flatten)]
    budget: Budget,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Svg,
    Dot,
}

impl Diagram {
    pub(crate) fn run(self) -> io::Result<Verdict> {
        let path = self.output.as_deref().filter(|path| *path != "-");
        let format = self
            .to
            .map_or_else(|| path.map_or(Ok(Format::Svg), format_of), Ok)?;
        let file = File::new(&self.file);
        if let Some(path) = path {
            files::check_not_among(path, std::slice::from_ref(&file))?;
        }
        let print = |text, remarks: &[_], verdict| {
            printer::print_made(text, remarks, self.quiet, self.color.when, verdict)
        };
        files::check_standard_input([&self.file].into_iter().chain(&self.run))?;
        let (diagram, remarks) = match self.draw(&file) {
            Ok(made) => made,
            Err(Failure::Usage(error)) => return Err(error),
            Err(Failure::Refused(error)) => {
                return print("", error.diagnostics(), printer::refusal(&error));
            }
        };
        let text = match format {
            Format::Svg => diagram.to_svg(),
            Format::Dot => diagram.to_dot(),
        };
        path.map_or(Ok(()), |path| save(path, &text))?;
        let remarks = [&remarks, diagram.diagnostics()].concat();
        print(path.map_or(&text, |_| ""), &remarks, Verdict::Valid)
    }

    /// The diagram, and the remarks from loading what it shows.
    fn draw(&self, file: &File) -> Result<(diagram::Diagram, Vec<Diagnostic>), Failure> {
        let settings = self.budget.limit(self.loading.settings());
        // What is no regular file can be read only once, and it may have to be read as a schema too.
        let bytes = match file {
            File::StandardInput => Some(read_all(io::stdin())?),
            File::Path(path) if file.size().is_none() && !path.is_dir() => Some(fs::read(path)?),
            File::Path(_) => None,
        };
        let input = || match &bytes {
            Some(bytes) => Input::bytes(bytes).named(file.name()),
            None => file.input(),
        };
        let loaded = match &bytes {
            Some(_) => Automaton::builder().settings(&settings).load(input()),
            None => operand::automaton(&self.file, &settings),
        };
        let is_other =
            |it: &Diagnostic| ["no-automaton", "unreadable", "encoding"].contains(&it.code());
        let automaton = match loaded {
            Err(error) if self.run.is_none() && error.diagnostics().iter().any(is_other) => {
                let schema = Schema::builder()
                    .settings(&settings)
                    .input(input())
                    .load()?;
                return Ok((self.drawing(&schema).run()?, schema.diagnostics().into()));
            }
            loaded => loaded?,
        };
        if self.root.is_some() || self.depth.is_some() || self.content {
            let message = "--root, --depth and --content are for schemas, and this is an automaton";
            return Err(io::Error::other(message).into());
        }
        let diagram = match &self.run {
            Some(tree) => automaton.trace(&operand::tree(tree, &settings)?)?.diagram(),
            None => automaton.diagram(),
        };
        Ok((diagram, automaton.diagnostics().into()))
    }

    fn drawing(&self, schema: &Schema) -> Drawing {
        let view = if self.content {
            View::Content
        } else {
            View::Containment
        };
        let drawing = self
            .root
            .iter()
            .fold(Drawing::new(schema).view(view), Drawing::root);
        self.depth.into_iter().fold(drawing, Drawing::depth)
    }
}

fn format_of(path: &Path) -> io::Result<Format> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    match ending.to_str() {
        Some("svg") => Ok(Format::Svg),
        Some("dot" | "gv") => Ok(Format::Dot),
        _ => Err(io::Error::other(format!(
            "`{}` ends in neither .svg nor .dot: rename it, or pass --to svg or --to dot",
            path.display()
        ))),
    }
}

fn read_all(mut reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map(|_| bytes)
}
