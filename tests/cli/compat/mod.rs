//! `compat`: its verdicts and options.

mod baseline;
mod formats;
mod git;

use std::fs;

use serde_json::Value;

use crate::{Folder, Said};

/// Two schemas, of which the second differs in three ways that break documents.
fn release() -> Folder {
    let old = "element r {\n  element a { text },\n  element b { empty }?\n}";
    let new = "element r {\n  attribute id { text },\n  element a { xsd:int }\n}";
    pair(old, new)
}

fn pair(old: &str, new: &str) -> Folder {
    Folder::new().with("old.rnc", old).with("new.rnc", new)
}

fn xsd(body: &str) -> String {
    format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>")
}

/// Two schemas that differ only in the name of a type.
fn renamed_type() -> Folder {
    let schema = |ty| {
        xsd(&format!(
            "<xs:element name='r' type='{ty}'/><xs:complexType name='{ty}'/>"
        ))
    };
    let folder = Folder::new().with("old.xsd", schema("T"));
    folder.with("new.xsd", schema("U"))
}

impl Said {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

#[test]
fn each_direction_is_worded_for_people() {
    let folder = pair("element r { empty }", "element r { element a { empty }? }");
    folder
        .run("compat old.rnc new.rnc", 0)
        .says("Compatible: old documents stay valid (proved)");
    folder
        .run("compat old.rnc new.rnc --direction forward", 1)
        .says("Breaking: old readers may reject new documents (1 break)");
    folder
        .run("compat old.rnc new.rnc --direction both", 1)
        .says("old documents stay valid; old readers may reject new documents");
}

#[test]
fn namespaces_are_mapped_in_both_directions() {
    let schema = |uri| format!("namespace p = '{uri}' element p:r {{ empty }}");
    let folder = pair(&schema("urn:a?v=1"), &schema("urn:a?v=2"));
    folder.run("compat old.rnc new.rnc", 1).says("namespace");
    let mapped = "compat old.rnc new.rnc --direction both --map-ns {urn:a?v=1}={urn:a?v=2}";
    for root in ["r", "p:r", "{urn:a?v=1}r", "{urn:a?v=2}r"] {
        folder.run(&format!("{mapped} --root {root}"), 0);
    }
    folder
        .run("compat old.rnc new.rnc --map-ns urn:a?v=1=urn:a?v=2", 2)
        .says("{OLD}={NEW}");
}

#[test]
fn a_root_narrows_the_question() {
    let folder = pair(
        "namespace p = 'urn:p' element p:r { empty } | element s { text }",
        "namespace q = 'urn:p' element q:r { empty } | element s { empty }",
    );
    folder.run("compat old.rnc new.rnc", 1);
    folder.run("compat old.rnc new.rnc --root p:r", 0);
    folder.run("compat old.rnc new.rnc --root q:r", 0);
    folder
        .run("compat old.rnc new.rnc --root z:r", 2)
        .says("neither schema binds the prefix `z`");
    folder
        .run("compat old.rnc new.rnc --root t", 2)
        .says("no element `t`");
}

#[test]
fn ignoring_a_kind_is_no_proof() {
    let folder = renamed_type();
    folder
        .run("compat old.xsd new.xsd", 1)
        .says("(--ignore xsi-type)");
    folder
        .run("compat old.xsd new.xsd --ignore whitespace,xsi-type", 0)
        .says("Ignored: whitespace, xsi-type.")
        .never_says("proved");
    folder
        .run("compat old.xsd new.xsd --ignore xsi-typo", 2)
        .says("the kinds are namespace, element-removed,");
}

#[test]
fn a_search_that_runs_out_is_undecided_and_cannot_be_waved_through() {
    let folder = pair(
        "element r { element a { empty }, element b { empty }* }",
        "element r { element a { empty } & element b { empty }* }",
    );
    let run = |flags: &str, status| folder.run(&format!("compat old.rnc new.rnc {flags}"), status);
    run("--max-search-steps 1 --write-baseline b", 3).says("Undecided: cannot tell");
    run("--max-search-steps 1 --baseline b", 3);
    run("--max-search-steps 1 --ignore budget", 3);
    run("--max-search-steps 100000", 0);
}

#[test]
fn a_break_counts_even_if_its_witness_is_too_large() {
    let schema = |most| {
        let child = format!("<xs:element name='a' maxOccurs='{most}'/>");
        let content =
            format!("<xs:complexType><xs:sequence>{child}</xs:sequence></xs:complexType>");
        xsd(&format!("<xs:element name='r'>{content}</xs:element>"))
    };
    let folder = Folder::new().with("old.xsd", schema("unbounded"));
    let folder = folder.with("new.xsd", schema("999999999"));
    let report = folder.run("compat old.xsd new.xsd --format json", 1).json();
    assert_eq!(report["findings"][0]["witness"], Value::Null);
}

#[test]
fn witnesses_are_files_that_show_their_breaks() {
    let folder = release();
    folder.run("compat old.rnc new.rnc --witnesses out/w", 1);
    assert_eq!(fs::read_dir(folder.path("out/w")).unwrap().count(), 3);
    folder
        .run("validate -s old.rnc out/w", 0)
        .says("3 files: 3 valid");
    folder
        .run("validate -s new.rnc out/w", 1)
        .says("3 files: 3 invalid");
    folder
        .run("compat old.rnc new.rnc --witnesses old.rnc", 2)
        .says("cannot write `old.rnc`");
}

#[test]
fn a_schema_that_does_not_load_is_no_verdict() {
    let folder = pair("element r { empty }", "element r { missing }");
    folder.run("compat old.rnc new.rnc", 2).says("new.rnc:1:");
    let report = folder
        .run("compat lost.rnc old.rnc --format json", 2)
        .json();
    assert_eq!(report["verdict"], "unchecked");
    assert_eq!(report["diagnostics"][0]["code"], "unreadable");
}

#[test]
fn a_schema_may_be_a_url_that_a_catalog_maps() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
        <rewriteURI uriStartString='https://schemas.invalid/' rewritePrefix='./'/></catalog>";
    let folder = release().with("c.xml", catalog).with("d.xml", "<people/>");
    let urls = "https://schemas.invalid/old.rnc https://schemas.invalid/new.rnc";
    folder.run(&format!("compat {urls} --catalog c.xml"), 1);
    folder
        .run(&format!("compat {urls}"), 2)
        .says("map it in a catalog");
    folder.run(
        "validate -s https://schemas.invalid/p.rnc --catalog c.xml d.xml",
        0,
    );
}
