//! RELAX NG schemas, through `load`: what they mean, how they can be wrong, and how they scale.

mod faults;
mod files;
mod meaning;
mod overlap;
mod scale;
mod writing;

use std::path::Path;
use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, Grammar, validate};
use hedgerow_schema::Loaded;
use hedgerow_schema::relaxng::{self, NAMESPACE, Syntax};
use hedgerow_xml::{Diagnostic, Limits, Options, Origin, Reader, Resolver, Source};

/// A schema's syntax, and its text with the usual declarations put on the root of an XML one.
fn prepare(schema: &str) -> (Syntax, String) {
    let Some(end) = schema
        .find([' ', '>', '/'])
        .filter(|_| schema.starts_with('<'))
    else {
        return (Syntax::Compact, schema.to_owned());
    };
    let schema = schema.replace(
        "XSD>",
        "datatypeLibrary='http://www.w3.org/2001/XMLSchema-datatypes'>",
    );
    let (name, rest) = schema.split_at(end);
    (Syntax::Xml, format!("{name} xmlns='{NAMESPACE}'{rest}"))
}

fn load_within(schema: &str, limits: &Limits) -> Loaded {
    let (syntax, text) = prepare(schema);
    let source = Source::new(Origin::schema_stream("schema"), text);
    relaxng::load(source, syntax, &Resolver::default(), limits)
}

fn load(schema: &str) -> Loaded {
    load_within(schema, &Limits::default())
}

/// Saves the files, and loads the first.
fn load_files(files: &[(impl AsRef<Path>, impl AsRef<str>)]) -> Loaded {
    let directory = tempfile::tempdir().unwrap();
    for (name, schema) in files {
        let path = directory.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, prepare(schema.as_ref()).1).unwrap();
    }
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let (name, schema) = &files[0];
    let source = resolver
        .read(Origin::schema(&directory.path().join(name)), &limits)
        .unwrap();
    relaxng::load(source, prepare(schema.as_ref()).0, &resolver, &limits)
}

fn is_valid(grammar: &Arc<Grammar>, document: &str) -> bool {
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let source = Source::new(Origin::document_stream("document"), document);
    let mut reader = Reader::of_source(&source, Options::new(&resolver, &limits));
    let mut automaton = Automaton::new(Arc::clone(grammar), &limits);
    let mut is_valid = true;
    let mut report = |diagnostic: Diagnostic| {
        is_valid &= !diagnostic.is_error();
        Ok(())
    };
    validate(&mut automaton, &mut reader, &Checks::default(), &mut report).unwrap();
    is_valid
}

#[track_caller]
fn assert_language(loaded: Loaded, valid: &[&str], invalid: &[&str]) {
    let Some(grammar) = loaded.grammar.map(Arc::new) else {
        panic!("the schema is refused: {:#?}", loaded.diagnostics);
    };
    for document in valid {
        assert!(is_valid(&grammar, document), "{document} is refused");
    }
    for document in invalid {
        assert!(!is_valid(&grammar, document), "{document} is accepted");
    }
}

/// Asserts that the schema has one error for each phrase, which says it, and no other.
#[track_caller]
fn assert_errors(loaded: &Loaded, phrases: &[&str]) {
    let errors: Vec<_> = loaded
        .diagnostics
        .iter()
        .map(Diagnostic::to_string)
        .collect();
    let agree = errors
        .iter()
        .zip(phrases)
        .all(|(error, phrase)| error.contains(phrase));
    assert!(
        agree && errors.len() == phrases.len(),
        "expected {phrases:?}, found {errors:#?}"
    );
    assert!(loaded.grammar.is_none());
}
