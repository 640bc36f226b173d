//! `hedgerow diagram`.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use hedgerow::diagram::{Drawing, View};
use hedgerow::{Schema, Verdict};

use crate::files::{self, File};
use crate::options::{Color, Loading};
use crate::printer;
use crate::save::save;

const EXAMPLES: &str = "\
Examples:
  hedgerow diagram order.xsd -o order.svg                          Which elements contain which
  hedgerow diagram order.xsd --root line --depth 2 -o line.svg     Two levels below one element
  hedgerow diagram order.xsd --root line --content -o line.dot     Its content model, for Graphviz

Exit status: 0 done, 2 could not run.";

/// Draw which elements of a schema contain which, or the content model of one
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Diagram {
    /// The schema, or - for standard input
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

    #[command(flatten)]
    color: Color,

    /// Print no notes
    #[arg(short, long)]
    quiet: bool,

    #[command(flatten)]
    loading: Loading,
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
        let loaded = Schema::builder()
            .settings(&self.loading.settings())
            .input(file.input())
            .load();
        let made = loaded.and_then(|schema| Ok((self.drawing(&schema).run()?, schema)));
        let (diagram, schema) = match made {
            Ok(made) => made,
            Err(error) => return print("", error.diagnostics(), printer::refusal(&error)),
        };
        let text = match format {
            Format::Svg => diagram.to_svg(),
            Format::Dot => diagram.to_dot(),
        };
        path.map_or(Ok(()), |path| save(path, &text))?;
        let remarks = [schema.diagnostics(), diagram.diagnostics()].concat();
        print(path.map_or(&text, |_| ""), &remarks, Verdict::Valid)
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
