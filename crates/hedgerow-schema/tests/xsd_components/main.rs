//! The rules on the components of XML Schema, and what those components mean.

mod lowering;
mod models;
mod rules;
mod scale;

use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, Grammar, validate};
use hedgerow_schema::{Loaded, xsd};
use hedgerow_xml::{Diagnostic, Limits, Options, Origin, Reader, Resolver, Source};

/// Loads these declarations. XSD's elements need no prefix, and the schema's own names have `t:`.
fn load_with(declarations: &str, options: xsd::Options) -> Loaded {
    let text = format!(
        "<schema xmlns='http://www.w3.org/2001/XMLSchema' xmlns:t='t' targetNamespace='t' \
         elementFormDefault='qualified'>\n{declarations}</schema>"
    );
    let source = Source::new(Origin::schema_stream("s"), text);
    xsd::load(
        vec![source],
        options,
        &Resolver::default(),
        &Limits::default(),
    )
}

fn load(declarations: &str) -> Loaded {
    load_with(declarations, xsd::Options::default())
}

/// Asserts that the only error says `phrase` or, if that is empty, that there is none.
#[track_caller]
fn assert_verdict(declarations: &str, phrase: &str) {
    let errors: Vec<_> = load(declarations)
        .diagnostics
        .iter()
        .map(Diagnostic::to_string)
        .collect();
    let agrees = match &*errors {
        [] => phrase.is_empty(),
        [only] => !phrase.is_empty() && only.contains(phrase),
        _ => false,
    };
    assert!(
        agrees,
        "{declarations:.2000}\nexpected {phrase:?}, got {errors:#?}"
    );
}

fn is_valid(grammar: &Arc<Grammar>, document: &str) -> bool {
    let root = document.find([' ', '/', '>']).unwrap();
    let text = format!(
        "{} xmlns='t' xmlns:t='t' xmlns:o='other' xmlns:xs='http://www.w3.org/2001/XMLSchema' \
         xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'{}",
        &document[..root],
        &document[root..]
    );
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let source = Source::new(Origin::document_stream("d"), text);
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
fn assert_language(declarations: &str, valid: &[&str], invalid: &[&str]) {
    let loaded = load(declarations);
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

/// The particles for a short notation: `(a b)` is a sequence, `[a b]` a choice and `<a b>` an
/// `all`. `@a` refers to a global element and `%a` to a group. `#any` and `#other` are wildcards.
/// `?`, `*`, `+` or `{m,n}` may follow each.
fn particles(notation: &str) -> String {
    let mut open = vec![String::new()];
    let spaced = ["(", "[", "<"]
        .iter()
        .fold(notation.to_owned(), |text, it| {
            text.replace(it, &format!("{it} "))
        });
    let spaced = [")", "]", ">"]
        .iter()
        .fold(spaced, |text, it| text.replace(it, &format!(" {it}")));
    for token in spaced.split_whitespace() {
        let (term, count) = token.split_at(token.find(['?', '*', '+', '{']).unwrap_or(token.len()));
        let (min, max) = match count {
            "" => ("1", "1"),
            "?" => ("0", "1"),
            "*" => ("0", "unbounded"),
            "+" => ("1", "unbounded"),
            _ => count.trim_matches(['{', '}']).split_once(',').unwrap(),
        };
        let count = format!("minOccurs='{min}' maxOccurs='{max}'");
        let mut close = |tag| format!("<{tag} {count}>{}</{tag}>", open.pop().unwrap());
        let particle = match term.split_at(1) {
            ("(" | "[" | "<", _) => {
                open.push(String::new());
                continue;
            }
            (")", _) => close("sequence"),
            ("]", _) => close("choice"),
            (">", _) => close("all"),
            ("@", name) => format!("<element ref='t:{name}' {count}/>"),
            ("%", name) => format!("<group ref='t:{name}' {count}/>"),
            ("#", names) => format!("<any namespace='##{names}' {count}/>"),
            _ => format!("<element name='{term}' {count}/>"),
        };
        open.last_mut().unwrap().push_str(&particle);
    }
    open.concat()
}

/// The type `B` with the content `base`, and `D`, which derives from it by `method`.
fn derived(method: &str, base: &str, own: &str) -> String {
    format!(
        "<complexType name='B'>{base}</complexType>
         <complexType name='D'><complexContent>
           <{method} base='t:B'>{own}</{method}>
         </complexContent></complexType>"
    )
}

fn group(name: &str, notation: &str) -> String {
    let body = particles(notation).replacen(" minOccurs='1' maxOccurs='1'", "", 1);
    format!("<group name='{name}'>{body}</group>")
}
