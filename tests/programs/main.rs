//! Programs through the library: examples of each rule, and random ones against plain twins.

mod functions;
mod plain;
mod random_functions;
mod random_transducers;
mod reading;
mod scale;
mod transducers;

use hedgerow::check::Check;
use hedgerow::program::Program;
use hedgerow::{Diagnostic, Input, Schema, Verdict};

fn source(text: &str) -> Input<'_> {
    Input::bytes(text).named("p.hedge")
}

/// The verdict of `check`, and all that it says.
fn check(text: &str) -> (Verdict, Vec<Diagnostic>) {
    match Check::load(Schema::builder().input(source(text))).and_then(|it| it.run()) {
        Ok(report) => (Verdict::Valid, report.diagnostics().to_vec()),
        Err(error) => (error.verdict(), error.diagnostics().to_vec()),
    }
}

#[track_caller]
fn load(text: &str) -> Program {
    Program::load(source(text)).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

#[track_caller]
fn run(text: &str, document: &str) -> String {
    let output = load(text).run(Input::bytes(document));
    let output = output.unwrap_or_else(|error| panic!("{text}\n{error}"));
    output.text().trim_end_matches('\n').to_owned()
}

#[track_caller]
fn assert_clean(text: &str) {
    let (verdict, said) = check(text);
    assert!(
        verdict == Verdict::Valid && said.is_empty(),
        "{text}\n{said:#?}"
    );
}

/// Asserts that `check` says just one thing, which has this code and these words.
#[track_caller]
fn assert_says(text: &str, code: &str, words: &str) {
    let (_, diagnostics) = check(text);
    let is_it = |it: &Diagnostic| it.code() == code && it.to_string().contains(words);
    let said = Vec::from_iter(diagnostics.iter().map(|it| format!("{}: {it}", it.code())));
    assert!(
        matches!(&*diagnostics, [only] if is_it(only)),
        "{text}\n{said:#?}"
    );
}
