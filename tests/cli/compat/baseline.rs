//! The file of accepted findings.

use std::fs;

use super::release;

#[test]
fn only_new_findings_count() {
    let folder = release();
    folder.run("compat old.rnc new.rnc --write-baseline b", 1);
    let run = |flags: &str, status| {
        folder.run(
            &format!("compat old.rnc new.rnc --baseline b{flags}"),
            status,
        )
    };
    run("", 0).says("accepts 3 findings").never_says("proved");
    let report = run(" --format json", 0).json();
    assert_eq!(report["proved"], false);
    assert_eq!(report["accepted"].as_array().unwrap().len(), 3);
    run(" --format junit", 0).says(r#"failures="0" errors="0" skipped="3""#);
    run(" --direction both", 1).says("old documents stay valid; old readers may reject");

    let edited = "# Moved down.\n\nelement r { attribute id { text }, attribute v { text },
        element a { xsd:int } }";
    fs::write(folder.path("new.rnc"), edited).unwrap();
    run("", 1).says("(1 break)").says("accepts 3 findings");
}

#[test]
fn an_entry_that_matches_nothing_gets_a_note() {
    let entries = "hedgerow-baseline 1\nbackward later-kind x y\nforward text-value z\n";
    let said = release().with("b", entries);
    let said = said.run("compat old.rnc old.rnc --baseline b", 0);
    said.says("b:2:1: note: the accepted finding `backward later-kind x y` no longer occurs")
        .never_says("forward");
}

/// Every release must go on accepting these findings, so the sample is never written again.
#[test]
fn version_1_still_opens() {
    let sample = include_str!("../../data/baseline-1.txt");
    for text in [sample.to_owned(), sample.replace('\n', "\r\n")] {
        release()
            .with("b", text)
            .run("compat old.rnc new.rnc --baseline b --direction both", 0)
            .never_says("no longer occurs");
    }
}

#[test]
fn a_faulty_file_is_refused_with_its_line() {
    for (text, complaint) in [
        ("", "b:1:1: error: a baseline starts with"),
        (
            "#\nhedgerow-baseline 2",
            "b:2:1: error: the baseline's version",
        ),
        (
            "hedgerow-baseline 1\n\n<<<<<<< HEAD",
            "b:3:1: error: this is no",
        ),
    ] {
        release()
            .with("b", text)
            .run("compat old.rnc new.rnc --baseline b --format short", 2)
            .says(complaint);
    }
}

#[test]
fn accepting_a_doubt_does_not_accept_a_break() {
    let sample = include_str!("../../data/baseline-1.txt");
    release()
        .with("b", sample.replace("backward ", "backward undecided:"))
        .run("compat old.rnc new.rnc --baseline b", 1)
        .says("(3 breaks)");
}
