//! `hedgerow check`, and schemas that `validate` cannot use.

use crate::Folder;

#[test]
fn an_incorrect_schema_is_a_no_to_check_and_stops_validate() {
    let folder = Folder::new()
        .with("bad.rnc", "start = Missing")
        .with("d.xml", "<a/>");
    folder.run("check p.rnc", 0).says("p.rnc is correct");
    folder
        .run("check .", 1)
        .says("bad.rnc:1:9")
        .says("1 correct, 1 incorrect");
    let said = folder.run("validate -s bad.rnc d.xml", 2).says("`Missing`");
    assert_eq!(said.out, "");
}

#[test]
fn warnings_count_only_on_request() {
    let conflict =
        "element a { element b { attribute c { xsd:ID } }, element b { attribute c { text } } }";
    let folder = Folder::new().with("s.rnc", conflict);
    folder.run("check s.rnc", 0).says("warning");
    folder.run("check --deny-warnings s.rnc", 1);
}

#[test]
fn what_is_no_supported_schema_is_refused_by_name() {
    let folder = Folder::new()
        .with(
            "s.xml",
            "<schema xmlns='http://purl.oclc.org/dsdl/schematron'/>",
        )
        .with("d.xml", "<people/>");
    folder.run("check s.xml", 2).says("Schematron");
    folder
        .run("validate -s d.xml p.rnc", 2)
        .says("not a schema")
        .says("`people`");
    folder
        .run("check --together p.rnc p.rnc", 2)
        .says("several files");
    folder
        .run("validate -s p.rnc -s p.rnc d.xml", 2)
        .says("several files");
}

const LOOP: &str = "<!ELEMENT r (loop?)><!ELEMENT loop (loop)><!ELEMENT spare EMPTY>";

#[test]
fn every_format_has_the_warnings_and_the_explanation() {
    let folder = Folder::new().with("s.dtd", LOOP);
    for format in ["human", "short", "json", "github", "sarif", "junit"] {
        let said = folder.run(&format!("check --explain --format {format} s.dtd"), 0);
        assert_eq!(said.err, "");
        said.says("recursion cannot end")
            .says("the greatest depth is 1");
    }
    let said = folder.run("check --explain --format json s.dtd p.rnc", 0);
    let json: serde_json::Value = serde_json::from_str(&said.out).unwrap();
    let explanation = &json["files"][1]["explanation"];
    assert_eq!(explanation["class"], "local");
    assert_eq!(explanation["depth"], 3);
    assert_eq!(
        explanation["properties"]["recursive"]["example"][1],
        "person"
    );
    folder
        .run("check --format json s.dtd", 0)
        .never_says("explanation");
    folder.run("check --deny-warnings s.dtd", 1);
}

#[test]
fn a_root_makes_other_elements_unreachable() {
    let folder = Folder::new().with("s.dtd", LOOP);
    folder.run("check s.dtd", 0).never_says("`spare`");
    folder
        .run("check --root r s.dtd", 0)
        .says("`spare` can never be reached");
    folder
        .run("check --root spar s.dtd", 2)
        .says("did you mean `spare`?");
}

#[test]
fn an_included_grammar_may_have_unused_elements() {
    let folder = Folder::new()
        .with(
            "library.rnc",
            "a = element a { empty }  b = element b { empty }",
        )
        .with("s.rnc", "include 'library.rnc'  start = a");
    folder.run("check --deny-warnings s.rnc", 0);
}

#[test]
fn only_an_undecided_explanation_changes_the_status() {
    let folder = Folder::new().with("s.dtd", "<!ELEMENT r (a, a, a?)><!ELEMENT a EMPTY>");
    let check = "check --deny-warnings --max-search-steps 1";
    folder.run(&format!("{check} s.dtd"), 0).says("undecided");
    folder
        .run(&format!("{check} --explain s.dtd"), 3)
        .says("--max-search-steps");
}
