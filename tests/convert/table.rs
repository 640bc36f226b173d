//! The cases of `tests/data/convert.toml`.

use hedgerow::{Input, Language};
use toml_edit::{DocumentMut, Table};

use crate::{SYNTAXES, convert, load};

fn strings<'a>(case: &'a Table, key: &str) -> impl Iterator<Item = &'a str> {
    let array = case.get(key).and_then(|it| it.as_array());
    array.into_iter().flatten().map(|it| it.as_str().unwrap())
}

fn source(case: &Table) -> String {
    let Some(components) = case.get("xsd") else {
        return case["schema"].as_str().unwrap().to_owned();
    };
    let components = components.as_str().unwrap();
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{components}</xs:schema>")
}

/// What is not as the case says.
fn faults(case: &Table, language: Language) -> Vec<String> {
    let report = convert(&load(&source(case)), language);
    let written = report.written();
    let mut faults = Vec::new();
    let verdict = case.get("verdict").and_then(|it| it.as_str());
    if report.verdict().to_string() != verdict.unwrap_or("equivalent") {
        let findings: Vec<_> = report.findings().iter().map(|it| it.message()).collect();
        faults.push(format!("it is {}: {findings:?}", report.verdict()));
    }
    let lacked = strings(case, language.extension()).filter(|it| !written.text().contains(it));
    faults.extend(lacked.map(|it| format!("it lacks {it:?}")));
    let wanted: Vec<_> = strings(case, "approximations").collect();
    let found: Vec<_> = written
        .approximations()
        .iter()
        .map(|it| it.message())
        .collect();
    if found.len() != wanted.len()
        || found
            .iter()
            .zip(wanted)
            .any(|(it, part)| !it.contains(part))
    {
        faults.push(format!("its approximations are {found:?}"));
    }
    for (key, wanted) in [("valid", true), ("invalid", false)] {
        for document in strings(case, key) {
            let text = document.replace(
                "XSI",
                "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'",
            );
            if written.schema().validate(Input::bytes(text)).is_valid() != wanted {
                faults.push(format!("{document} is not {key}"));
            }
        }
    }
    if !faults.is_empty() {
        faults.push(written.text().to_owned());
    }
    faults
}

#[test]
fn each_case_is_written_as_it_says() {
    let table: DocumentMut = include_str!("../data/convert.toml").parse().unwrap();
    let mut failures = String::new();
    for case in table["case"].as_array_of_tables().unwrap() {
        for fault in SYNTAXES.into_iter().flat_map(|it| faults(case, it)) {
            failures += &format!("{}: {fault}\n", case["id"]);
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn nested_counts_take_linear_room() {
    let mut particle = "<xs:element name='a'/>".to_owned();
    for level in 0..12 {
        particle = format!(
            "<xs:sequence minOccurs='3' maxOccurs='3'><xs:element name='b{level}'/>{particle}</xs:sequence>"
        );
    }
    let schema = load(&format!(
        "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>\
         <xs:complexType name='T'>{particle}</xs:complexType><xs:element name='r'/></xs:schema>"
    ));
    let report = convert(&schema, Language::RelaxNgCompact);
    assert_eq!(report.written().text().matches("element a ").count(), 1);
}

#[test]
fn a_long_choice_comes_in_bundles() {
    let codes: Vec<_> = (0..640).map(|code| format!("'c{code}'")).collect();
    let schema = load(&format!("element r {{ {} }}", codes.join("|")));
    let [compact, xml] = SYNTAXES.map(|it| convert(&schema, it));
    assert_eq!(compact.written().text().matches('(').count(), 10);
    assert!(compact.written().text().lines().all(|it| it.len() <= 100));
    assert_eq!(xml.written().text().matches("<choice>").count(), 11);
}
