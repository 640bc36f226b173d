//! What becomes of a schema in XSD and in a DTD. Each conversion loads its result, and compares
//! that with the source in both directions.

mod dtd;
mod models;
mod random;
mod xsd;

use hedgerow::check::Check;
use hedgerow::convert::{Conversion, Report, Verdict};
use hedgerow::{Input, Language, Schema};

/// `source` is a DTD, the top-level components of an XSD, or compact RELAX NG.
#[track_caller]
fn convert(source: &str, language: Language) -> Report {
    let input = match source {
        _ if source.starts_with("<!") => Input::bytes(source).named("source.dtd"),
        _ if source.starts_with('<') => {
            let namespace = "xmlns:xs='http://www.w3.org/2001/XMLSchema'";
            Input::bytes(format!("<xs:schema {namespace}>{source}</xs:schema>")).named("source.xsd")
        }
        _ => Input::bytes(source).named("source.rnc"),
    };
    let report = Schema::load(input).and_then(|it| Conversion::new(&it, language).run());
    let report = report.unwrap_or_else(|error| panic!("{source}\n{error}"));
    // Unlike an XSD, a DTD loads even if it is not deterministic.
    if language == Language::Dtd {
        let checked = Check::new(report.written().schema()).run().unwrap();
        let mut codes = checked.diagnostics().iter().map(|it| it.code());
        assert!(
            codes.all(|it| it != "nondeterministic-model"),
            "{source}\n{}",
            text(&report)
        );
    }
    report
}

/// All its files, with each run of whitespace as one space.
fn text(report: &Report) -> String {
    let words = report
        .written()
        .files()
        .flat_map(|it| it.1.split_whitespace());
    Vec::from_iter(words).join(" ").replace('"', "'")
}

fn approximations(report: &Report) -> Vec<String> {
    report
        .written()
        .approximations()
        .iter()
        .map(ToString::to_string)
        .collect()
}

/// Each row has a source, words from a widening unless it must be equivalent, and pieces
/// of the result.
#[track_caller]
fn assert_rows(language: Language, rows: &[(&str, &str, &[&str])]) {
    let mut faults = Vec::new();
    for &(source, widening, pieces) in rows {
        let report = convert(source, language);
        let (verdict, said, text) = (report.verdict(), approximations(&report), text(&report));
        let narrows = (report.written().approximations().iter()).any(|it| it.code() == "narrowed");
        let is_reported = match &said[..] {
            [] => widening.is_empty() && verdict == Verdict::Equivalent,
            _ if !said.iter().all(|it| it.contains("source.")) => false,
            _ if widening.is_empty() || !said.iter().any(|it| it.contains(widening)) => false,
            _ if widening.contains("cannot be avoided") => verdict == Verdict::Narrowed && narrows,
            _ => verdict == Verdict::Widened && !narrows,
        };
        let missing: Vec<_> = pieces.iter().filter(|it| !text.contains(**it)).collect();
        if !is_reported || !missing.is_empty() {
            let found: Vec<_> = report.findings().iter().map(|it| it.message()).collect();
            faults.push(format!(
                "{source}\n{verdict} {said:?} {found:?}\nlacks {missing:?}\n{text}"
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
