//! Sets of XSD files, `--lenient`, and the schemas that `xsi` attributes name.

use crate::{Folder, run};

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";

fn schema(attributes: &str, body: &str) -> String {
    format!("<schema xmlns='http://www.w3.org/2001/XMLSchema' {attributes}>{body}</schema>")
}

/// `a.xsd` has an element that holds one of `b.xsd`, and does not say where that file is.
fn two_schemas() -> Folder {
    let outer = "<import namespace='urn:b'/>
        <element name='a'><complexType><all><element ref='b:b'/></all></complexType></element>";
    Folder::new()
        .with("a.xsd", schema("xmlns:b='urn:b'", outer))
        .with(
            "b.xsd",
            schema("targetNamespace='urn:b'", "<element name='b' type='int'/>"),
        )
}

fn hinted(pairs: &str, value: &str) -> String {
    format!(
        "<a {XSI} xsi:noNamespaceSchemaLocation='a.xsd' xsi:schemaLocation='{pairs}'><b xmlns='urn:b'>{value}</b></a>"
    )
}

#[test]
fn several_files_are_one_set() {
    let folder = two_schemas().with("d.xml", "<a><b xmlns='urn:b'>1</b></a>");
    folder
        .run("check a.xsd b.xsd", 1)
        .says("pass that schema too");
    folder.run("check --together a.xsd b.xsd ./b.xsd", 0);
    folder.run("validate -s a.xsd -s b.xsd d.xml", 0);
    folder.run("validate -s a.xsd -s b.xsd --root b:b d.xml", 1);
    folder
        .run("validate -s a.xsd -s p.rnc d.xml", 2)
        .says("several files");
}

#[test]
fn a_catalog_may_map_an_imported_namespace() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'><uri name='urn:b' uri='b.xsd'/></catalog>";
    two_schemas()
        .with("catalog.xml", catalog)
        .run("check --catalog catalog.xml a.xsd", 0);
}

#[test]
fn all_hints_on_the_root_are_one_set() {
    let validate = |pairs, value, status| {
        two_schemas()
            .with("d.xml", hinted(pairs, value))
            .run("validate d.xml", status)
    };
    validate("urn:b b.xsd", "1", 0).never_says("warning");
    validate("urn:b b.xsd", "x", 1);
    validate("urn:b b.xsd urn:c lost.xsd", "1", 0)
        .says("warning")
        .says("lost.xsd");
    validate("urn:b lost.xsd", "1", 2).says("lost.xsd");
}

#[test]
fn a_location_without_its_namespace_is_explained() {
    two_schemas()
        .with("d.xml", format!("<a {XSI} xsi:schemaLocation='a.xsd'/>"))
        .run("validate d.xml", 2)
        .says("a namespace before each location");
}

#[test]
fn a_hinted_schema_reads_only_what_its_document_may() {
    let document = format!("<b {XSI} xsi:noNamespaceSchemaLocation='s.xsd'/>");
    let folder = Folder::new()
        .with("other.xsd", schema("", "<element name='b'/>"))
        .with(
            "work/s.xsd",
            schema("", "<include schemaLocation='../other.xsd'/>"),
        )
        .with("work/d.xml", document);
    for (arguments, status) in [
        ("validate d.xml", 2),
        ("validate --allow-read .. d.xml", 0),
        ("validate -s s.xsd d.xml", 0),
    ] {
        run(
            folder.command(arguments).current_dir(folder.path("work")),
            status,
        );
    }
}

#[test]
fn lenient_turns_a_harmless_fault_into_a_warning() {
    let slash = r"<element name='e'><simpleType><restriction base='string'><pattern value='\/'/></restriction></simpleType></element>";
    let folder = Folder::new().with("s.xsd", schema("", slash)).with(
        "d.xml",
        format!("<e {XSI} xsi:noNamespaceSchemaLocation='s.xsd'>/</e>"),
    );
    folder.run("check s.xsd", 1).says("--lenient");
    folder.run("check --lenient s.xsd", 0).says("warning");
    folder.run("validate d.xml", 2).says("--lenient");
    folder.run("validate --lenient -s s.xsd d.xml", 0);
    let said = folder.run("validate --lenient --format short d.xml d.xml", 0);
    assert_eq!(said.out.matches(": warning: ").count(), 1);
}
