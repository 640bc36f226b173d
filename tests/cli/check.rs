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
