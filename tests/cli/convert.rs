//! `hedgerow convert`.

use std::fs;

use serde_json::Value;

use crate::Folder;

const KEYED: &str = r#"<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
<xs:element name="r">
<xs:complexType><xs:sequence><xs:element name="a" type="xs:int" maxOccurs="2"/></xs:sequence></xs:complexType>
<xs:unique name="u"><xs:selector xpath="a"/><xs:field xpath="."/></xs:unique>
</xs:element></xs:schema>"#;

#[test]
fn the_ending_gives_the_language() {
    let folder = Folder::new();
    folder
        .run("convert p.rnc -o p.rng", 0)
        .says("Equivalent: p.rng accepts the same documents as p.rnc (proved)");
    folder.run("compat p.rnc p.rng --direction both", 0);
    folder.run("convert p.rnc -o p.txt", 2).says("--to");
    folder.run("convert p.rnc", 2).says("--to");
    assert!(!folder.path("p.txt").exists());
}

#[test]
fn standard_output_has_only_the_schema() {
    let folder = Folder::new();
    let said = folder.run("convert p.rnc --to rnc", 0);
    assert!(said.out.starts_with("start =\n  element people {"));
    assert!(said.err.starts_with("Equivalent"));
    assert_eq!(folder.run("convert p.rnc --to rnc -q", 0).err, "");
}

#[test]
fn a_widening_has_a_place_and_a_witness_and_is_still_written() {
    let folder = Folder::new().with("k.xsd", KEYED);
    folder
        .run("convert k.xsd -o k.rnc --witnesses w", 3)
        .says("Widened: k.rnc accepts every document that k.xsd does, and more")
        .says("- k.xsd:4: RELAX NG cannot say the unique constraint `u`")
        .says("`xsi:schemaLocation`");
    folder.run("validate -s k.rnc w", 0);
    folder.run("validate -s k.xsd w", 1);
    folder
        .run("convert k.xsd -o k.rnc --format short", 3)
        .says("k.xsd:4:12: warning: widened: ");
    let said = folder.run("convert k.xsd -o k.rnc --format json", 3);
    let report: Value = serde_json::from_str(&said.out).unwrap();
    assert_eq!(report["verdict"], "widened");
    assert_eq!(report["files"][0], "k.rnc");
    assert_eq!(report["findings"][0]["kind"], "identity");
    assert_eq!(report["approximations"][0]["code"], "widened");
}

#[test]
fn a_search_that_is_cut_short_proves_nothing() {
    Folder::new()
        .run("convert p.rnc -o p.rng --max-search-steps 1", 3)
        .says("Undecided: cannot tell");
}

#[test]
fn a_root_becomes_the_start() {
    let folder = Folder::new().with("d.dtd", "<!ELEMENT a (b)><!ELEMENT b EMPTY>");
    folder
        .run("convert d.dtd --to rnc", 0)
        .says("start = a | b\n");
    folder
        .run("convert d.dtd --to rnc --root b", 0)
        .says("start = b\n");
    folder
        .run("convert p.rnc --to rng --root city", 2)
        .says("does not allow `city` as the root");
}

#[test]
fn a_failure_leaves_the_old_file() {
    let folder = Folder::new()
        .with("bad.rnc", "element {")
        .with("o.rng", "old");
    folder.run("convert bad.rnc -o o.rng", 2);
    assert_eq!(fs::read_to_string(folder.path("o.rng")).unwrap(), "old");
    folder
        .run("convert p.rnc -o no/o.rng", 2)
        .says("cannot write `no/o.rng`");
}

#[test]
fn a_dtd_is_not_blamed_for_its_other_roots() {
    let folder = Folder::new().with("s.rnc", "element a { element b { text }+ }");
    folder
        .run("convert s.rnc -o s.dtd", 0)
        .says("only the source's roots are compared");
    folder.run("convert s.dtd -o t.dtd", 0).never_says("roots");
}

#[test]
fn a_loss_of_documents_is_said_plainly() {
    Folder::new()
        .with("s.rnc", "element a { element * { empty } }")
        .run("convert s.rnc -o s.dtd", 3)
        .says("Narrowed: s.dtd rejects some documents that s.rnc accepts")
        .says("Valid before, and rejected now:");
}

#[test]
fn schematron_is_not_dropped_in_silence() {
    let schema =
        "namespace s = 'http://purl.oclc.org/dsdl/schematron'\n[ s:rule [ ] ] element a { text }";
    let folder = Folder::new().with("s.rnc", schema);
    let warning = "warning: embedded Schematron rules are left out";
    folder.run("convert s.rnc -o s.xsd -q", 0).says(warning);
    folder
        .run("combine union s.rnc s.rnc -o both.rng -q", 0)
        .says(warning);
    folder
        .run("convert s.rnc --to rng", 0)
        .says("<s:rule/>")
        .never_says(warning);
}
