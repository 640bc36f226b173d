//! Each way of being malformed, with its message and place.

use hedgerow_xml::{Code, Mode, Severity};

use crate::transcript::{in_mode, read};

/// The paragraphs of `faults.txt`: a document, and on the last line its error.
pub(crate) fn cases() -> impl Iterator<Item = (&'static str, &'static str)> {
    let paragraphs = include_str!("faults.txt").trim_end().split("\n\n");
    paragraphs.map(|paragraph| paragraph.rsplit_once('\n').unwrap())
}

#[test]
fn each_fault_has_its_message_and_place() {
    for (document, expected) in cases() {
        let transcript = read(document);
        assert_eq!(transcript.fault(), expected, "{document}");
        assert_eq!(transcript.code(), Some(Code::Malformed), "{document}");
    }
}

#[test]
fn forbidden_characters_are_found_wherever_they_are() {
    for (document, column) in [
        ("<a>\u{1}</a>", 4),
        ("<a b='\u{1}'/>", 7),
        ("<a/> \u{1}", 6),
    ] {
        let expected = format!("1:{column} the character U+0001 is not allowed in XML");
        assert_eq!(read(document).fault(), expected);
    }
    assert_eq!(
        read("<a>\u{FFFE}</a>").fault(),
        "1:4 the character U+FFFE is not allowed in XML"
    );
}

#[test]
fn a_mismatch_points_at_the_start_tag_however_far_back() {
    let error = read(format!("<a>\n <b>{}</a>", "text\n".repeat(50_000)))
        .error
        .unwrap();
    assert_eq!(error.related[0].1.to_string(), "doc:2:3");
}

#[test]
fn after_a_parameter_entity_an_undeclared_entity_is_only_invalid() {
    let document = "<!DOCTYPE a [<!ENTITY % p ''>%p;<!ENTITY copy ''>]><a>&coyp;&coyp;</a>";
    for (mode, severity) in [
        (Mode::WellFormed, Severity::Warning),
        (Mode::Validating, Severity::Error),
    ] {
        let transcript = in_mode(mode).read(document);
        assert_eq!(transcript.ok(), "<a></>");
        assert_eq!(
            transcript.reported(),
            ["1:55 entity `coyp` is not declared"]
        );
        assert_eq!(transcript.reports[0].severity, severity);
        assert_eq!(transcript.reports[0].help, ["did you mean `copy`?"]);
    }
}

#[test]
fn a_standalone_document_may_not_lean_on_external_declarations() {
    let document = "<?xml version='1.0' standalone='yes'?><!DOCTYPE a [<!ENTITY % p \"
        <!ELEMENT a (a*)><!ATTLIST a d CDATA 'x' t NMTOKEN #IMPLIED>\">%p;]>\n<a t=' x'> <a/> </a>";
    let expected = [
        ("3:4", "the spaces in attribute `t` are normalised"),
        ("3:2", "attribute `d` is given a default"),
        ("3:11", "the whitespace in element `a` is made ignorable"),
    ]
    .map(|(at, what)| {
        format!("{at} the document is standalone, but {what} by an external declaration")
    });
    assert_eq!(
        in_mode(Mode::Validating).read(document).reported(),
        expected
    );
    assert_eq!(read(document).reports, []);
}
