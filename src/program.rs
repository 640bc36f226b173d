//! Runs `.hedge` programs, which are proved to give only valid output before they start.
//!
//! ```
//! use hedgerow::Input;
//! use hedgerow::program::Program;
//!
//! let program = Program::load(Input::bytes(
//!     "transducer main: list[old[]*] -> list[new[]*] {
//!        go(old[c], rest) => new[], go(rest);
//!        go(~[c], rest) => ~[go(c)], go(rest);
//!        go() => ();
//!      }",
//! ))?;
//! let output = program.run(Input::bytes("<list><old/><old/></list>"))?;
//! assert_eq!(output.text(), "<list><new/><new/></list>\n");
//! # Ok::<(), hedgerow::Error>(())
//! ```
//!
//! To check a file that has no `main`, use [`Check::load`](crate::check::Check::load).

use std::fmt;
use std::sync::Arc;

use hedgerow_lang::program::{self as lang, Options};
use hedgerow_xml::{self as xml, Code, Mode, Reader};

use crate::report::Report;
use crate::{Diagnostic, Error, Input, Schema, Settings, hedge};

/// A program whose `main` gives a value of its output type for every valid document. It is
/// `Send + Sync`, and clones are cheap.
#[derive(Clone)]
#[must_use]
pub struct Program {
    checked: Arc<Checked>,
    options: Options,
    validates_output: bool,
}

struct Checked {
    program: lang::Program,
    input: Schema,
    output: Schema,
    diagnostics: Vec<Diagnostic>,
}

/// The result of a run. It displays as its text.
#[derive(Clone, Debug)]
pub struct Output {
    text: String,
    diagnostics: Vec<Diagnostic>,
}

impl Program {
    /// Reads and typechecks a program, with the default [`Settings`].
    ///
    /// # Errors
    ///
    /// If it has a mistake or a type error, a check is undecided, or it has no `main` for documents.
    pub fn load(input: Input<'_>) -> Result<Self, Error> {
        Self::load_with(input, &Settings::new())
    }

    /// Reads and typechecks a program. The settings hold for its runs too.
    ///
    /// # Errors
    ///
    /// As for [`Self::load`].
    pub fn load_with(input: Input<'_>, settings: &Settings) -> Result<Self, Error> {
        let source = input.read(settings).map_err(Error::new)?;
        let mut loaded = hedge::load(&source, settings);
        let program = hedge::typecheck(&mut loaded, settings);
        let report = Report::of(loaded.diagnostics, settings);
        let program = match program {
            Ok(program) if report.is_valid() => program,
            Err(Some(error)) if report.is_valid() => return Err(Error::new(error)),
            _ => return Err(Error(report)),
        };
        let schema = |grammar| Schema::of_hedge(grammar, &source, settings);
        let checked = Checked {
            input: schema(program.inputs()),
            output: schema(program.outputs()),
            program,
            diagnostics: report.diagnostics,
        };
        Ok(Self {
            checked: Arc::new(checked),
            options: Options::default(),
            validates_output: false,
        })
    }

    /// The warnings and notes from checking it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.checked.diagnostics
    }

    /// Whether each element gets a line of its own, where the output type ignores whitespace.
    pub fn indent(mut self, indents: bool) -> Self {
        self.options.indents = indents;
        self
    }

    /// Makes a transducer's free choices at random from this seed. By default the first is taken.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = Some(seed);
        self
    }

    /// Whether the output is validated too, for its IDs, references and keys, which no type covers.
    pub fn validate_output(mut self, validates: bool) -> Self {
        self.validates_output = validates;
        self
    }

    /// Validates a document against the input type, and applies `main` to its root.
    ///
    /// # Errors
    ///
    /// If the document is not valid, the program calls `fail` or divides by zero, a limit is passed,
    /// or the output is validated and is not valid.
    pub fn run(&self, document: Input<'_>) -> Result<Output, Error> {
        let Checked { program, input, .. } = &*self.checked;
        let Settings {
            resolver, limits, ..
        } = &input.0.settings;
        let buffered = document.buffered(resolver).map_err(Error::new)?;
        let mut diagnostics = accepted(input.validate(buffered.input()))?;
        let run = || {
            let options = xml::Options::new(resolver, limits);
            let mut reader = Reader::new(
                buffered.input().document_origin(),
                buffered.bytes(),
                options,
            )?;
            reader.set_dtd_cache(&input.0.dtds.parsed);
            reader.set_mode(Mode::Entities);
            program.run(&mut reader, &self.options, limits)
        };
        let transformed = run().map_err(Error::new)?;
        let mut text = transformed.xml;
        text.push('\n');
        diagnostics.extend(transformed.note.map(Diagnostic::new));
        if self.validates_output && !transformed.is_document {
            let message = "the output is not one element, so it cannot be validated as a document";
            return Err(Error::new(xml::Diagnostic::error(
                Code::Unsupported,
                message,
            )));
        } else if self.validates_output {
            let output = Input::bytes(&text).named("<output>");
            diagnostics.extend(accepted(self.checked.output.validate(output))?);
        }
        Ok(Output { text, diagnostics })
    }
}

/// The warnings and notes on a document, if it is valid.
fn accepted(report: Report) -> Result<Vec<Diagnostic>, Error> {
    match report.is_valid() {
        true => Ok(report.diagnostics),
        false => Err(Error(report)),
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.checked.input.0.sources[0].origin().name();
        f.debug_tuple("Program").field(name).finish()
    }
}

impl Output {
    /// The XML, in UTF-8 with no declaration, and a line end after it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The same, without a copy.
    pub fn into_text(self) -> String {
        self.text
    }

    /// The warnings and notes on the input and the output.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
