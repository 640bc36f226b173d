//! Which schema a document is checked against when none is given.

use crate::{Folder, run};

#[track_caller]
fn validate(document: &str, status: i32) -> crate::Said {
    Folder::new()
        .with("d.xml", document)
        .with("p.dtd", "<!ELEMENT people EMPTY>")
        .with("broken.rnc", "element people {")
        .run("validate --format short d.xml", status)
}

#[test]
fn having_no_schema_says_what_to_pass() {
    validate("<people/>", 2)
        .says("-s SCHEMA")
        .says("--well-formed");
}

#[test]
fn a_doctype_wins_if_it_declares_elements() {
    let document =
        |doctype| format!("<?xml-model href='p.rnc'?><!DOCTYPE people {doctype}><people/>");
    validate(&document("[<!ELEMENT people (x)>]"), 1).says("not checked against `p.rnc`");
    validate(&document("[<!ENTITY e ''>]"), 0);
    validate(&document("SYSTEM 'http://schemas.invalid/p0.dtd'"), 0);
    validate("<!DOCTYPE people []><people/>", 1);
}

#[test]
fn a_model_may_be_a_dtd() {
    validate("<?xml-model href='p.dtd'?><people/>", 0);
    validate("<?xml-model href='p.dtd'?><people>text</people>", 1);
}

#[test]
fn other_languages_are_named_and_never_silently_skipped() {
    let rules = "<?xml-model href='rules.sch'?>";
    validate(&format!("{rules}<people/>"), 2).says("Schematron");
    validate(&format!("{rules}<?xml-model href='p.rnc'?><people/>"), 0)
        .says("warning")
        .says("Schematron");
    let xsi = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    validate(
        &format!("<people {xsi} xsi:noNamespaceSchemaLocation='p.xsd'/>"),
        2,
    )
    .says("cannot read `p.xsd`");
}

#[test]
fn a_schema_that_does_not_load_is_not_the_documents_fault() {
    validate("<?xml-model href='broken.rnc'?><people/>", 2).says("broken.rnc:1:");
    validate("<?xml-model href='lost.rnc'?><people/>", 2)
        .says("d.xml:1:1")
        .says("lost.rnc");
}

#[test]
fn references_survive_spaces_and_accents() {
    Folder::new()
        .with("docs/é #1/main.rnc", "include 'part.rnc'")
        .with("docs/é #1/part.rnc", "start = element a { empty }")
        .with("docs/é #1/d.xml", "<?xml-model href='main.rnc'?><a/>")
        .run("validate docs", 0);
}

#[test]
fn a_cached_schema_lends_no_document_the_rights_of_another() {
    let document = "<?xml-model href='../work/s.rnc'?><a/>";
    let folder = Folder::new()
        .with("work/s.rnc", "include '../first/part.rnc'")
        .with("first/part.rnc", "start = element a { empty }")
        .with("first/d.xml", document)
        .with("second/d.xml", document);
    let mut command = folder.command("validate -j1 ../first ../second");
    run(command.current_dir(folder.path("work")), 2)
        .says("1 valid, 1 unchecked")
        .says("--allow-read");
}

#[test]
fn a_schemas_warnings_are_printed_once() {
    let conflict =
        "element a { element b { attribute c { xsd:ID } }?, element b { attribute c { text } }? }";
    let folder = Folder::new()
        .with("s.rnc", conflict)
        .with("d.xml", "<?xml-model href='s.rnc'?><a/>");
    let said = folder.run("validate --format short d.xml d.xml d.xml", 0);
    assert_eq!(said.out.matches(": warning: ").count(), 1);
}

#[test]
fn a_doctype_with_no_elements_says_what_to_pass() {
    validate("<!DOCTYPE html><html><p/><p/></html>", 1)
        .errors(1)
        .says("-s SCHEMA")
        .says("--well-formed");
    validate("<!DOCTYPE html><html><p></html>", 1).errors(2);
}

#[test]
fn an_internal_subset_that_changes_a_given_dtd_gets_a_warning() {
    let dtd = "<!ENTITY % model 'EMPTY'><!ENTITY % model 'ANY'><!ELEMENT a %model;>";
    let given = |subset: &str, root: &str| {
        Folder::new()
            .with("a.dtd", dtd)
            .with("d.xml", format!("<!DOCTYPE a [{subset}]>{root}"))
            .run("validate --format short -s a.dtd d.xml", 0)
    };
    given("<!ENTITY % model 'ANY'><!ELEMENT b EMPTY>", "<a><b/></a>")
        .says("d.xml:1:25: warning: the internal subset overrides parameter entity `model`")
        .says("warning: the internal subset declares element `b`");
    given("<!ATTLIST a c CDATA #IMPLIED>", "<a c=''/>").says("declares attribute `c` of `a`");
    given("<!ENTITY e ''><!ENTITY % p ''><!ENTITY % p ''>", "<a/>").never_says("warning");
}

#[test]
fn a_roots_prefix_is_bound_by_the_schema_or_else_by_the_document() {
    let rng = "<choice xmlns='http://relaxng.org/ns/structure/1.0' xmlns:p='urn:p'>
        <element name='p:a'><empty/></element><element name='a' ns='urn:q'><empty/></element>
        </choice>";
    let folder = Folder::new()
        .with("s.rng", rng)
        .with(
            "s.rnc",
            "namespace p = 'urn:p' default namespace = 'urn:q' element p:a | a { empty }",
        )
        .with("p.xml", "<a xmlns='urn:p' xmlns:q='urn:q'/>")
        .with("q.xml", "<q:a xmlns:q='urn:q' xmlns:p='urn:q'/>");
    for schema in ["s.rng", "s.rnc"] {
        let run = |rest, status| folder.run(&format!("validate -s {schema} --root {rest}"), status);
        run("p:a p.xml", 0);
        run("p:a q.xml", 1);
        run("q:a q.xml", 0);
        run("q:a p.xml", 1);
        run("r:a p.xml", 2).says("binds the prefix `r`");
        run("p:b p.xml", 2).says("no element");
    }
}
