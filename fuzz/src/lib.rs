//! What the fuzz targets share. Each function reads some bytes through the public API and, if they
//! load, puts the result to work. Any answer will do: the faults are panics, hangs and runaway memory.

use std::hint::black_box;
use std::io::{self, Read};
use std::ops::ControlFlow;
use std::path::Path;

use hedgerow::automata::{Automaton, Format, Tree};
use hedgerow::check::Check;
use hedgerow::query::{Document, Notation, Query, Scanner};
use hedgerow::{Input, Limit, Schema, SchemaBuilder, Settings, Store, Validator};

/// Parts a schema from a document, and that from the file that the schema includes.
const SEPARATOR: u8 = 0x0c;

const DOCUMENT: &str =
    "<r xmlns:p='urn:p' id='1'><a p:k='2'>x<b/>3</a><!--c--><?d e?><a/><h1/></r>";

/// Low limits, so that a slow input is one that escapes them.
fn settings() -> Settings {
    Settings::new()
        .limit(Limit::EntityExpansion, 100_000)
        .limit(Limit::SearchSteps, 2_000)
        .limit(Limit::AutomatonSteps, 20_000)
        .limit(Limit::Rows, 1_000)
        .limit(Limit::SampleSize, 10_000)
}

/// Stands in for the whole disk, so that no input can have a real file opened.
struct Disk {
    name: &'static str,
    schema: Vec<u8>,
    /// The content of every other path.
    included: Vec<u8>,
}

impl Store for Disk {
    fn name(&self, path: &Path) -> Option<String> {
        // Were `a/x` and `a/a/x` two files, one that includes `a/x` would make the disk endless.
        Some(path.file_name().unwrap_or_default().display().to_string())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        Ok(if path == self.name {
            self.schema.clone()
        } else {
            self.included.clone()
        })
    }
}

/// Gives one byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(1).read(buffer)
    }
}

/// Reads a document, whose verdict must not depend on how its bytes arrive.
pub fn document(bytes: &[u8]) {
    let settings = settings();
    let validator = Validator::well_formed(&settings);
    let whole = validator.validate(Input::bytes(bytes));
    let trickled = validator.validate(Input::reader(Trickle(bytes)));
    assert_eq!(whole.is_valid(), trickled.is_valid(), "{whole}\n{trickled}");
    black_box(
        Validator::from_hints(&settings)
            .validate(Input::bytes(bytes))
            .to_string(),
    );
    black_box(Document::load_with(Input::bytes(bytes), &settings).is_ok());
}

/// The files of a schema that is called `name`, and the document that comes with it.
fn files<'a>(name: &'static str, bytes: &'a [u8]) -> (SchemaBuilder<'a>, &'a [u8]) {
    let mut parts = bytes.splitn(3, |&byte| byte == SEPARATOR);
    let schema = parts.next().unwrap_or_default();
    let document = parts.next().unwrap_or(DOCUMENT.as_bytes());
    let files = Schema::builder()
        .settings(&settings())
        .store(Disk {
            name,
            schema: schema.to_vec(),
            included: parts.next().unwrap_or(schema).to_vec(),
        })
        .input(Input::file(name));
    (files, document)
}

/// Loads a schema, and validates a document with it.
pub fn schema(name: &'static str, bytes: &[u8]) {
    let (files, document) = files(name, bytes);
    black_box(match files.load() {
        Ok(schema) => schema.validate(Input::bytes(document)).to_string(),
        Err(error) => error.to_string(),
    });
}

/// Loads an XSD pattern, and matches a value with it.
pub fn regex(text: &str) {
    let escaped = |text: &str| {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        text.replace('"', "&quot;")
    };
    let (pattern, value) = text
        .split_once(char::from(SEPARATOR))
        .unwrap_or((text, "aab-12 é"));
    let (pattern, value) = (escaped(pattern), escaped(value));
    let parts = format!(
        r#"<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="r"><simpleType>
        <restriction base="string"><pattern value="{pattern}"/></restriction>
        </simpleType></element></schema>{}<r>{value}</r>"#,
        char::from(SEPARATOR)
    );
    schema("main.xsd", parts.as_bytes());
}

/// Loads and typechecks a `.hedge` file, which need not be a schema.
pub fn program(bytes: &[u8]) {
    let (files, _) = files("main.hedge", bytes);
    if let Err(error) = Check::load(files).and_then(|check| check.run()) {
        black_box(error.to_string());
    }
}

/// Reads a query, and evaluates it on a tree and on a stream.
pub fn query(notation: Notation, text: &str) {
    let settings = settings();
    let builder = Query::builder()
        .notation(notation)
        .settings(&settings)
        .variable("v", "2");
    let query = match builder.parse(text) {
        Ok(query) => query,
        Err(error) => return drop(black_box(error.to_string())),
    };
    let document = Document::load(Input::bytes(DOCUMENT)).expect("it is well-formed");
    black_box(query.evaluate(&document).map(|it| it.to_string()).is_ok());
    let scanner = Scanner::new([query]).settings(&settings);
    let _ = scanner.scan(Input::bytes(DOCUMENT), |_| ControlFlow::Continue(()));
}

/// Reads an automaton of any kind and a term, runs one on the other, and writes the automaton.
pub fn automaton(bytes: &[u8]) {
    let mut parts = bytes.splitn(2, |&byte| byte == SEPARATOR);
    let text = parts.next().unwrap_or_default();
    let term = parts.next().unwrap_or(b"and(1, or(0, 1))");
    let settings = settings();
    let tree = Tree::load_with(Input::bytes(term), &settings);
    let builder = Automaton::builder().settings(&settings);
    let automaton = match builder.load(Input::bytes(text)) {
        Ok(automaton) => automaton,
        Err(error) => return drop(black_box(error.to_string())),
    };
    black_box(tree.and_then(|tree| automaton.run(&tree)).is_ok());
    black_box(automaton.is_empty().is_ok());
    for format in [automaton.format(), Format::Timbuk] {
        if let Ok(written) = automaton.to_text(format)
            && let Err(error) = Automaton::load(Input::bytes(&written))
        {
            panic!("what was written does not load: {error}\n{written}");
        }
    }
}

/// Reads a tree, as a term or as XML.
pub fn term(bytes: &[u8]) {
    black_box(match Tree::load_with(Input::bytes(bytes), &settings()) {
        Ok(tree) => tree.to_string(),
        Err(error) => error.to_string(),
    });
}
