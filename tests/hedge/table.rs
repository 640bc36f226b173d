//! The cases of `tests/data/types.toml`, and types that are large or deep.

use hedgerow::convert::Verdict;
use hedgerow::{Diagnostic, Language};
use toml_edit::{DocumentMut, Table};

use crate::{accepts, convert, load, try_load};

fn strings<'a>(case: &'a Table, key: &str) -> Vec<&'a str> {
    let array = case.get(key).and_then(|it| it.as_array());
    array
        .into_iter()
        .flatten()
        .map(|it| it.as_str().unwrap())
        .collect()
}

fn brief(error: &Diagnostic) -> String {
    let place = error.location().unwrap();
    format!("{}:{}: {}", place.line(), place.column(), error.message())
}

#[test]
fn each_case_means_what_it_says() {
    let table: DocumentMut = include_str!("../data/types.toml").parse().unwrap();
    for case in table["case"].as_array_of_tables().unwrap() {
        let (id, wanted) = (&case["id"], strings(case, "errors"));
        let loaded = try_load(case["file"].as_str().unwrap());
        let errors = loaded
            .as_ref()
            .err()
            .into_iter()
            .flat_map(|it| it.diagnostics());
        let errors = Vec::from_iter(errors.map(brief));
        let agree = errors
            .iter()
            .zip(&wanted)
            .all(|(it, start)| it.starts_with(start));
        assert!(agree && errors.len() == wanted.len(), "{id}: {errors:#?}");
        let Ok(schema) = loaded else { continue };
        let report = convert(&schema, Language::Hedge);
        assert_eq!(
            report.verdict(),
            Verdict::Equivalent,
            "{id}: {}",
            report.written().text()
        );
        for (key, is_valid) in [("valid", true), ("invalid", false)] {
            for document in strings(case, key) {
                assert_eq!(accepts(&schema, document), is_valid, "{id}: {document}");
            }
        }
    }
}

#[test]
fn a_long_chain_of_definitions_meets_the_limit() {
    let chain = |length: usize| {
        let links = (0..length).map(|it| format!("type T{it} = T{} | a[]\n", it + 1));
        format!(
            "schema T0\n{}type T{length} = b[]",
            String::from_iter(links)
        )
    };
    assert!(accepts(&load(&chain(1_000)), "<b/>"));
    assert_eq!(
        try_load(&chain(6_000)).unwrap_err().diagnostics()[0].code(),
        "limit"
    );
}

#[test]
fn an_operation_goes_as_deep_as_its_operands() {
    let nest = |inner: &str| format!("{}{inner}{}", "a[".repeat(2_000), "]".repeat(2_000));
    let schema = load(&format!("schema {} \\ {}", nest("b[] | c[]"), nest("b[]")));
    let document = |inner: &str| format!("{}{inner}{}", "<a>".repeat(2_000), "</a>".repeat(2_000));
    assert!(accepts(&schema, &document("<c/>")));
    assert!(!accepts(&schema, &document("<b/>")));
}
