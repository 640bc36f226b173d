//! The one way in for these tests: read a document, and write down what happens.

use std::fmt::Write;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use hedgerow_xml::{
    Code, Context, Diagnostic, Flow, Handler, Limits, Location, Mark, Markup, Mode, Name, Options,
    Origin, Reader, Resolver, StartTag, Text,
};

#[derive(Default)]
pub(crate) struct Setup {
    pub(crate) resolver: Resolver,
    pub(crate) limits: Limits,
    pub(crate) mode: Mode,
    pub(crate) buffer_size: Option<usize>,
    /// Whether to work out the place of every event.
    pub(crate) places: bool,
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Transcript {
    /// The document again, with names expanded and values in brackets.
    pub(crate) events: String,
    /// The length of each piece of text, and whether it is blank, literal and last.
    pub(crate) pieces: Vec<(usize, [bool; 3])>,
    pub(crate) places: Vec<Location>,
    /// The place of each start tag, asked for at the end.
    pub(crate) late_places: Vec<Location>,
    pub(crate) reports: Vec<Diagnostic>,
    pub(crate) error: Option<Diagnostic>,
    pub(crate) symbols: Vec<String>,
    marks: Option<Vec<Mark>>,
}

impl Setup {
    pub(crate) fn read(&self, document: impl AsRef<[u8]>) -> Transcript {
        self.stream(Origin::document_stream("doc"), document.as_ref())
    }

    pub(crate) fn read_file(&self, path: &Path) -> Transcript {
        let origin = Origin::document(path);
        self.stream(origin.clone(), self.resolver.open(&origin).unwrap())
    }

    fn stream(&self, origin: Origin, input: impl Read) -> Transcript {
        match Reader::new(origin, input, self.options()) {
            Ok(mut reader) => self.run(&mut reader),
            Err(error) => Transcript {
                error: Some(*error),
                ..Transcript::default()
            },
        }
    }

    pub(crate) fn options(&self) -> Options<'_> {
        let mut options = Options::new(&self.resolver, &self.limits);
        options.buffer_size = self.buffer_size.unwrap_or(options.buffer_size);
        options
    }

    pub(crate) fn run(&self, reader: &mut Reader<'_>) -> Transcript {
        let mut transcript = Transcript {
            marks: self.places.then(Vec::new),
            ..Default::default()
        };
        reader.set_mode(self.mode);
        transcript.error = reader.run(&mut transcript).err().map(|error| *error);
        transcript
    }
}

pub(crate) fn read(document: impl AsRef<[u8]>) -> Transcript {
    Setup::default().read(document)
}

pub(crate) fn in_mode(mode: Mode) -> Setup {
    Setup {
        mode,
        ..Setup::default()
    }
}

/// `line:column message`.
pub(crate) fn brief(diagnostic: &Diagnostic) -> String {
    let Location { line, column, .. } = diagnostic.location.as_ref().unwrap();
    format!("{line}:{column} {}", diagnostic.message)
}

impl Transcript {
    /// The events of a document that must be well-formed.
    #[track_caller]
    pub(crate) fn ok(&self) -> &str {
        assert_eq!(self.error, None);
        &self.events
    }

    pub(crate) fn code(&self) -> Option<Code> {
        self.error.as_ref().map(|error| error.code)
    }

    pub(crate) fn fault(&self) -> String {
        self.error.as_ref().map(brief).unwrap_or_default()
    }

    pub(crate) fn reported(&self) -> Vec<String> {
        self.reports.iter().map(brief).collect()
    }

    fn place(&mut self, range: Range<usize>, context: &Context<'_>) {
        if self.marks.is_some() {
            self.places.push(context.location(range));
        }
    }
}

fn spelled(
    Name {
        namespace, local, ..
    }: Name<'_>,
) -> String {
    if namespace.is_empty() {
        local.to_owned()
    } else {
        format!("{{{namespace}}}{local}")
    }
}

impl Handler for Transcript {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        self.symbols.push(spelled(name));
        self.symbols.len() as u32 - 1
    }

    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        assert_eq!(self.symbols[tag.symbol() as usize], spelled(tag.name()));
        write!(self.events, "<{}", spelled(tag.name())).unwrap();
        self.place(tag.name_range(), context);
        for attribute in tag.attributes() {
            let name = spelled(attribute.name());
            assert_eq!(self.symbols[attribute.symbol() as usize], name);
            if !attribute.is_declaration() {
                let sign = if attribute.is_defaulted() { "~" } else { "=" };
                write!(self.events, " {name}{sign}[{}]", attribute.value()).unwrap();
            }
            self.place(attribute.value_range(), context);
        }
        self.events.push('>');
        if let Some(marks) = &mut self.marks {
            marks.push(context.mark(tag.name_range()));
        }
        Ok(())
    }

    fn end(&mut self, range: Range<usize>, context: &Context<'_>) -> Flow {
        self.events.push_str("</>");
        self.place(range, context);
        if self.marks.is_some() {
            self.places.push(context.open_location(context.depth() - 1));
        }
        Ok(())
    }

    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        self.events.push_str(text.content);
        self.pieces
            .push((text.content.len(), [text.blank, text.literal, text.last]));
        self.place(text.range.clone(), context);
        Ok(())
    }

    fn markup(&mut self, markup: Markup<'_>, range: Range<usize>, context: &Context<'_>) -> Flow {
        self.events += &match markup {
            Markup::Comment(text) => format!("(!{text})"),
            Markup::Instruction { target, data } => format!("(?{target}|{data})"),
            Markup::Reference(name) => format!("(&{name})"),
        };
        self.place(range, context);
        Ok(())
    }

    fn finish(&mut self, context: &Context<'_>) -> Flow {
        self.late_places = self
            .marks
            .iter()
            .flatten()
            .map(|&mark| context.locate(mark))
            .collect();
        Ok(())
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        self.reports.push(diagnostic);
        Ok(())
    }
}
