//! The promises of the public API.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::{fs, thread};

use hedgerow::{Diagnostic, Error, Input, Limit, Report, Schema, Settings, Validator, Verdict};

fn schema(text: &str) -> Schema {
    Schema::load(Input::bytes(text)).unwrap()
}

fn codes(report: &Report) -> Vec<&str> {
    report.diagnostics().iter().map(Diagnostic::code).collect()
}

#[test]
fn one_schema_serves_many_threads() {
    fn shareable<T: Send + Sync + Clone + 'static>() {}
    shareable::<(Schema, Validator, Settings, Report, Error)>();

    let schema = schema("element a { xsd:byte }");
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                for number in 0..200 {
                    let report = schema.validate(Input::bytes(format!("<a>{number}</a>")));
                    assert_eq!(report.is_valid(), number < 128, "{number}");
                }
            });
        }
    });
}

#[test]
fn a_diagnostic_has_its_place_and_excerpt() {
    let document = Input::bytes("<a>\n <é/></a>").named("upload");
    let report = schema("element a { empty }").validate(document);
    assert_eq!(codes(&report), ["unexpected-element"]);
    let location = report.diagnostics()[0].location().unwrap();
    assert_eq!(
        (location.file(), location.line(), location.column()),
        ("upload", 2, 3)
    );
    let (line, marked) = location.excerpt().unwrap();
    assert_eq!((line, &line[marked]), (" <é/></a>", "é"));
    assert!(report.to_string().starts_with("upload:2:3: error: "));
}

#[test]
fn nothing_of_one_document_reaches_the_next() {
    let schema = schema("<!ELEMENT a (a?)><!ATTLIST a id ID #IMPLIED>");
    let verdict = |document| schema.validate(Input::bytes(document)).verdict();
    assert_eq!(verdict("<a id='x'><a>"), Verdict::Invalid);
    assert_eq!(verdict("<a id='x'/>"), Verdict::Valid);
    assert_eq!(
        verdict("<!DOCTYPE a [<!ATTLIST a b CDATA #IMPLIED>]><a b=''/>"),
        Verdict::Valid
    );
    assert_eq!(verdict("<!DOCTYPE a []><a b=''/>"), Verdict::Invalid);
    assert_eq!(verdict("<!DOCTYPE b><a/>"), Verdict::Invalid);
}

#[test]
fn a_document_reads_nothing_unless_allowed() {
    let directory = tempfile::tempdir().unwrap();
    fs::write(directory.path().join("a.dtd"), "<!ELEMENT a EMPTY>").unwrap();
    for text in [
        "<!DOCTYPE a SYSTEM 'a.dtd'><a/>",
        "<?xml-model href='a.dtd'?><a/>",
    ] {
        let validate = |settings| {
            Validator::from_hints(&settings)
                .validate(Input::bytes(text).at(directory.path().join("d.xml")))
        };
        let refused = validate(Settings::new());
        assert_eq!(
            (refused.verdict(), codes(&refused)),
            (Verdict::Unchecked, vec!["read-refused"])
        );
        assert!(validate(Settings::new().allow_read(directory.path())).is_valid());
        assert!(validate(Settings::new().allow_read_beside_document(true)).is_valid());
    }
}

#[test]
fn a_named_schema_is_loaded_once() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("a.dtd");
    for text in [
        "<!DOCTYPE a SYSTEM 'a.dtd'><a/>",
        "<?xml-model href='a.dtd'?><a/>",
    ] {
        let validator = Validator::from_hints(&Settings::new().allow_read(directory.path()));
        for content in ["<!ELEMENT a EMPTY>", "<!spoilt"] {
            fs::write(&path, content).unwrap();
            assert!(
                validator
                    .validate(Input::bytes(text).at(directory.path().join("d.xml")))
                    .is_valid()
            );
        }
    }
}

#[test]
fn a_callback_can_stop_an_endless_document() {
    let endless = b"<a><b/>".chain(io::repeat(b' '));
    let validator = Validator::new(&schema("element a { empty }"));
    let verdict = validator.validate_with(Input::reader(endless), |_| ControlFlow::Break(()));
    assert_eq!(verdict, Verdict::Invalid);
}

#[test]
fn stopping_at_a_warning_decides_nothing() {
    let document = "<?xml-model href='a.sch'?><!DOCTYPE a [<!ELEMENT a EMPTY>]><a>text</a>";
    let validator = Validator::from_hints(&Settings::new());
    let verdict = validator.validate_with(Input::bytes(document), |_| ControlFlow::Break(()));
    assert_eq!(verdict, Verdict::Undecided);
}

#[test]
fn a_failing_stream_is_not_an_invalid_document() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::ConnectionReset.into())
        }
    }
    let report = schema("element a { text }").validate(Input::reader(b"<a>text".chain(Broken)));
    assert_eq!(
        (report.verdict(), codes(&report)),
        (Verdict::Unchecked, vec!["unreadable"])
    );
}

#[test]
fn progress_counts_every_byte() {
    let (document, mut seen) = (format!("<a>{}</a>", "x".repeat(300_000)), 0);
    let input = Input::bytes(&document).with_progress(|count| seen += count);
    assert!(
        Validator::well_formed(&Settings::new())
            .validate(input)
            .is_valid()
    );
    assert_eq!(seen, document.len() as u64);
}

#[test]
fn a_schemas_limits_apply_to_its_documents() {
    let load = |limit, value| {
        let builder = Schema::builder().settings(&Settings::new().limit(limit, value));
        builder
            .input(Input::bytes("start = A  A = element a { A? }"))
            .load()
            .unwrap()
    };
    let verdict = |schema: Schema, text| schema.validate(Input::bytes(text)).verdict();
    assert_eq!(
        verdict(load(Limit::Depth, 2), "<a><a><a/></a></a>"),
        Verdict::Undecided
    );
    assert_eq!(
        verdict(load(Limit::CacheSize, 0), "<a><a><a/></a></a>"),
        Verdict::Valid
    );
    assert_eq!(verdict(load(Limit::Errors, 0), "<b/>"), Verdict::Invalid);
}

#[test]
fn an_error_says_whether_the_schema_is_at_fault() {
    assert_eq!(
        Schema::load(Input::bytes("start = A"))
            .unwrap_err()
            .verdict(),
        Verdict::Invalid
    );
    assert_eq!(
        Schema::load(Input::file("no/such.rnc"))
            .unwrap_err()
            .verdict(),
        Verdict::Unchecked
    );
    assert_eq!(
        Schema::builder().load().unwrap_err().verdict(),
        Verdict::Unchecked
    );
}

#[test]
fn a_limit_of_no_errors_means_all_of_them() {
    let settings = Settings::new().limit(Limit::Errors, 0);
    let text = "element a { element b { xsd:int }* }";
    let schema = Schema::builder()
        .settings(&settings)
        .input(Input::bytes(text))
        .load()
        .unwrap();
    let report = schema.validate(Input::bytes(format!("<a>{}</a>", "<b/>".repeat(150))));
    assert_eq!(report.diagnostics().len(), 150);
}
