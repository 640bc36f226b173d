//! XSD documents, through `load`: how they are written, how they are composed, and how they scale.

mod faults;
mod files;
mod meaning;
mod scale;

use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, validate};
use hedgerow_schema::{Loaded, xsd};
use hedgerow_xml::{Diagnostic, Limits, Options, Origin, Reader, Resolver, Source};

/// A whole document. Attributes for its root may come first in `body`, before a `>`.
fn document(body: &str) -> String {
    let close = if body.starts_with('<') || body.is_empty() {
        ">"
    } else {
        ""
    };
    format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:a='urn:a' xmlns:b='urn:b' \
         xmlns:vc='http://www.w3.org/2007/XMLSchema-versioning' {close}{body}</xs:schema>"
    )
}

fn load_with(body: &str, lenient: bool, limits: &Limits) -> Loaded {
    let source = Source::new(Origin::schema_stream("schema"), document(body));
    xsd::load(
        vec![source],
        xsd::Options { lenient },
        &Resolver::default(),
        limits,
    )
}

fn load(body: &str) -> Loaded {
    load_with(body, false, &Limits::default())
}

/// Saves the files, and loads the first.
fn load_files(files: &[(&str, &str)]) -> Loaded {
    let directory = tempfile::tempdir().unwrap();
    for (name, body) in files {
        let path = directory.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, document(body)).unwrap();
    }
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let origin = Origin::schema(&directory.path().join(files[0].0));
    let source = resolver.read(origin, &limits).unwrap();
    xsd::load(vec![source], xsd::Options::default(), &resolver, &limits)
}

#[track_caller]
fn assert_language(loaded: Loaded, valid: &[&str], invalid: &[&str]) {
    let Some(grammar) = loaded.grammar.map(Arc::new) else {
        panic!("the schema is refused: {:#?}", loaded.diagnostics);
    };
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let is_valid = |document: &str| {
        let source = Source::new(Origin::document_stream("document"), document);
        let mut reader = Reader::of_source(&source, Options::new(&resolver, &limits));
        let mut automaton = Automaton::new(Arc::clone(&grammar), &limits);
        let mut is_valid = true;
        let mut report = |diagnostic: Diagnostic| {
            is_valid &= !diagnostic.is_error();
            Ok(())
        };
        validate(&mut automaton, &mut reader, &Checks::default(), &mut report).unwrap();
        is_valid
    };
    for document in valid {
        assert!(is_valid(document), "{document} is refused");
    }
    for document in invalid {
        assert!(!is_valid(document), "{document} is accepted");
    }
}

/// Asserts that there is one diagnostic for each phrase, which says it, and no other.
#[track_caller]
fn assert_says(loaded: &Loaded, phrases: &[&str]) {
    let said: Vec<_> = loaded
        .diagnostics
        .iter()
        .map(Diagnostic::to_string)
        .collect();
    let agree = said
        .iter()
        .zip(phrases)
        .all(|(it, phrase)| it.contains(phrase));
    assert!(
        agree && said.len() == phrases.len(),
        "expected {phrases:?}, found {said:#?}"
    );
}

#[track_caller]
fn assert_errors(loaded: &Loaded, phrases: &[&str]) {
    assert_says(loaded, phrases);
    assert!(loaded.grammar.is_none(), "it loads despite {phrases:?}");
}
