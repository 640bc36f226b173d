//! `hedgerow::convert` to RELAX NG: what is written, and how it compares with its source.

mod random;
mod remarks;
mod table;

use hedgerow::convert::{Conversion, Report};
use hedgerow::{Diagnostic, Input, Language, Schema, Severity};

const SYNTAXES: [Language; 2] = [Language::RelaxNgCompact, Language::RelaxNg];

#[track_caller]
fn load(text: &str) -> Schema {
    Schema::load(Input::bytes(text)).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

#[track_caller]
fn convert(schema: &Schema, language: Language) -> Report {
    let report = Conversion::new(schema, language).run();
    let report = report.unwrap_or_else(|error| panic!("{error}"));
    let said = report.written().schema().diagnostics();
    let is_note = |it: &Diagnostic| it.severity() == Severity::Note;
    assert!(said.iter().all(is_note), "{said:?}");
    report
}
