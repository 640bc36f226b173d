//! Each format holds the findings, and keeps users' text as text.

use hedgerow::{Input, Settings, Validator};
use serde_json::{Value, json};

use crate::{Folder, Said};

/// Reports on a valid file, one with an awkward name and value, and one that is missing.
fn report(format: &str) -> Said {
    let bad = "<people>\n<person name=''><city>\"&lt;%0A\u{202e}\u{9b}</city></person></people>";
    let folder = Folder::new()
        .with("ok.xml", "<people/>")
        .with("é,&%.xml", bad);
    let said = folder.run(
        &format!("validate -s p.rnc --format {format} ok.xml é,&%.xml lost.xml"),
        2,
    );
    said.never_says("\u{202e}")
        .never_says("\u{9b}")
        .never_says("\u{1b}")
}

#[test]
fn human() {
    let said = report("human")
        .says(r"\u{202e}\u{9b}</city>")
        .says("--> é,&%.xml:2:23");
    assert!(
        said.out
            .ends_with("3 files: 1 valid, 1 invalid, 1 unchecked\n")
    );
    assert!(said.err.contains("lost.xml"));
}

#[test]
fn columns_are_true_in_a_line_that_is_cut() {
    let document = format!("<people>{}<x/></people>", " ".repeat(5000));
    Folder::new()
        .with("d.xml", document)
        .run("validate -s p.rnc d.xml", 1)
        .says("d.xml:1:5010");
}

#[test]
fn colour_is_for_terminals_unless_asked_for() {
    let folder = Folder::new().with("d.xml", "<x/>");
    folder
        .run("validate -s p.rnc d.xml", 1)
        .never_says("\u{1b}");
    folder
        .run("validate -s p.rnc --color always d.xml", 1)
        .says("\u{1b}[");
}

#[test]
fn short() {
    let said = report("short").errors(1);
    assert!(said.out.starts_with("é,&%.xml:2:23: error: ") && said.out.lines().count() == 1);
    assert!(said.err.starts_with("lost.xml: error: "));
}

#[test]
fn json() {
    let report: Value = serde_json::from_str(&report("json").out).unwrap();
    let files = report["files"].as_array().unwrap();
    let verdicts: Vec<_> = files.iter().map(|file| &file["verdict"]).collect();
    assert_eq!(verdicts, ["valid", "invalid", "unchecked"]);
    assert_eq!(report["verdict"], "unchecked");
    let error = &files[1]["diagnostics"][0];
    assert_eq!(error["code"], "invalid-value");
    assert_eq!(
        error["location"],
        json!({ "file": "é,&%.xml", "line": 2, "column": 23 })
    );
    assert_eq!(files[2]["diagnostics"][0]["location"], Value::Null);
}

#[test]
fn github() {
    let said = report("github")
        .says("<%250A")
        .says("::error file=lost.xml,title=unreadable::");
    assert!(
        said.out
            .starts_with("::error file=é%2C&%25.xml,line=2,col=23,title=invalid-value::")
    );
    assert_eq!(said.out.lines().count(), 2);
}

#[test]
fn sarif() {
    let log: Value = serde_json::from_str(&report("sarif").out).unwrap();
    let run = &log["runs"][0];
    let place = json!({
        "artifactLocation": { "uri": "%C3%A9%2C%26%25.xml" },
        "region": { "startLine": 2, "startColumn": 23 },
    });
    assert_eq!(run["results"][0]["locations"][0]["physicalLocation"], place);
    assert_eq!(
        run["tool"]["driver"]["rules"],
        json!([{ "id": "invalid-value" }, { "id": "unreadable" }])
    );
    assert_eq!(run["invocations"][0]["executionSuccessful"], false);
}

#[test]
fn junit() {
    let said = report("junit")
        .says(r#"<testsuite name="é,&amp;%.xml" tests="1" failures="1" errors="0">"#)
        .says(r#"<failure type="invalid-value""#)
        .says(r#"<error type="unreadable""#);
    let report = Validator::well_formed(&Settings::new()).validate(Input::bytes(said.out));
    assert!(report.is_valid(), "{report}");
}

#[test]
fn a_schema_that_does_not_load_still_gives_a_whole_report() {
    let folder = Folder::new().with("bad.rnc", "start = Missing");
    let run = |format| folder.run(&format!("validate -s bad.rnc --format {format} d.xml"), 2);
    let report: Value = serde_json::from_str(&run("json").out).unwrap();
    assert_eq!(report["diagnostics"][0]["code"], "incorrect-schema");
    assert_eq!(
        (&report["files"], &report["verdict"]),
        (&json!([]), &json!("unchecked"))
    );
    let log: Value = serde_json::from_str(&run("sarif").out).unwrap();
    assert_eq!(log["runs"][0]["results"][0]["ruleId"], "incorrect-schema");
    run("junit")
        .says(r#"<error type="incorrect-schema""#)
        .says("</testsuites>");
    run("github").says("::error file=bad.rnc,line=1");
}
