//! Compares the pairs of small schemas in `data`, through the library.

use hedgerow::compat::Comparison;
use hedgerow::{Input, Schema};
use toml_edit::{DocumentMut, Table};

/// The file of a case whose name starts with `side`. A bare XSD body gets its `xs:schema`.
fn schema(case: &Table, side: &str) -> Schema {
    let mut files = case["files"].as_table_like().unwrap().iter();
    let (name, text) = files.find(|(name, _)| name.starts_with(side)).unwrap();
    let mut text = text.as_str().unwrap().to_owned();
    if name.ends_with(".xsd") && !text.contains("<xs:schema") {
        text = format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{text}</xs:schema>");
    }
    Schema::load(Input::bytes(text).named(name)).unwrap()
}

/// What is wrong with the answer to a case, if anything.
fn fault(case: &Table) -> Option<String> {
    let (old, new) = (schema(case, "old."), schema(case, "new."));
    let report = Comparison::new(&old, &new).root("r").run().unwrap();
    if Some(&*report.verdict().to_string()) != case["verdict"].as_str() {
        return Some(format!("it is {}", report.verdict()));
    }
    let is_valid = |schema: &Schema, text: &str| schema.validate(Input::bytes(text)).is_valid();
    let mut witnesses = report.findings().iter().filter_map(|it| it.witness());
    let wrong = witnesses.find(|it| !is_valid(&old, it.text()) || is_valid(&new, it.text()));
    wrong.map(|witness| format!("this shows no break: {}", witness.text()))
}

#[test]
fn each_case_has_its_verdict_and_true_witnesses() {
    let table: DocumentMut = include_str!("data/compat.toml").parse().unwrap();
    let cases = table["case"].as_array_of_tables().unwrap().iter();
    let faults = cases.filter_map(|case| Some(format!("{}: {}", case["id"], fault(case)?)));
    assert_eq!(faults.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn each_break_is_reported_once_and_in_plain_words() {
    let table: DocumentMut = include_str!("data/findings.toml").parse().unwrap();
    for case in table["case"].as_array_of_tables().unwrap() {
        let (old, new) = (schema(case, "old."), schema(case, "new."));
        let report = Comparison::new(&old, &new).root("r").run().unwrap();
        let findings = report.findings().iter();
        let said = findings.map(|it| format!("{} {}: {}", it.kind(), it.path(), it.message()));
        let expected = case["findings"].as_array().unwrap().iter();
        assert_eq!(
            Vec::from_iter(said),
            Vec::from_iter(expected.filter_map(|line| line.as_str())),
            "{}",
            case["id"]
        );
    }
}
