//! The types of `.hedge` files, as schemas.

mod imports;
mod plain;
mod random;
mod table;
mod writing;

use hedgerow::convert::{Conversion, Report};
use hedgerow::{Error, Input, Language, Schema};

fn try_load(text: &str) -> Result<Schema, Error> {
    Schema::load(Input::bytes(text).named("t.hedge"))
}

#[track_caller]
fn load(text: &str) -> Schema {
    try_load(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn accepts(schema: &Schema, document: &str) -> bool {
    schema.validate(Input::bytes(document)).is_valid()
}

#[track_caller]
fn convert(schema: &Schema, language: Language) -> Report {
    let report = Conversion::new(schema, language).run();
    report.unwrap_or_else(|error| panic!("{error}"))
}

/// Users keep these files, so this one must mean the same in every release. Never edit it.
#[test]
fn a_stored_file_still_means_the_same() {
    let stored = Schema::load(Input::file("tests/data/stored.hedge")).unwrap();
    let meaning = Schema::load(Input::file("tests/data/stored.rnc")).unwrap();
    let comparison = hedgerow::compat::Comparison::new(&stored, &meaning);
    let report = comparison
        .direction(hedgerow::compat::Direction::Both)
        .run()
        .unwrap();
    assert_eq!(
        report.verdict(),
        hedgerow::compat::Verdict::Compatible,
        "{:#?}",
        report.findings()
    );
}
