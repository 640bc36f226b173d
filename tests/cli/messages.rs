//! One mistake gives one error, which names its cause.

use crate::{Folder, Said};

#[track_caller]
fn invalid(document: impl AsRef<[u8]>) -> Said {
    Folder::new()
        .with("d.xml", document)
        .run("validate --format short -s p.rnc d.xml", 1)
}

#[test]
fn broken_syntax_is_explained() {
    invalid("\n<?xml version='1.0'?><people/>")
        .says("declaration")
        .errors(1);
    invalid("<people><person name='R&D'/></people>")
        .says("&amp;")
        .errors(1);
    invalid(b"<people><person name='Zo\xeb'/></people>")
        .says("UTF-8")
        .says("encoding")
        .errors(1);
    invalid("<people>\n<person name='a'>\n<city>Os")
        .says("d.xml:3:")
        .says("`city`")
        .errors(1);
}

#[test]
fn broken_structure_is_explained() {
    invalid("<people><person name='a'/></people>")
        .says("`city`")
        .errors(1);
    let typo = "<people><person name='a' agee='3'><city>Oslo</city></person></people>";
    invalid(typo).says("`agee`").says("`age`").errors(1);
    let foreign = "<people xmlns='urn:x'><person name='a'><city>Oslo</city></person></people>";
    invalid(foreign).says("namespace").says("urn:x").errors(1);
}

#[test]
fn later_mistakes_are_still_found() {
    let good = "<person name='a'><city>Oslo</city></person>\n".repeat(69_998);
    let bad = "<person name='a' age='-1'><city>Oslo</city></person>
               <person name='a'><city>Rome</city></person>";
    let said = invalid(format!("<people>\n{good}{bad}</people>"));
    said.says("d.xml:70000:")
        .says("d.xml:70001:")
        .says("Oslo")
        .errors(2);
}

#[test]
fn the_root_can_be_demanded() {
    let folder = Folder::new()
        .with("all.xml", "<people/>")
        .with("one.xml", "<city>Oslo</city>");
    folder.run("validate -s p.rnc one.xml", 1);
    folder.run("validate -s p.rnc --root city one.xml", 0);
    folder.run("validate -s p.rnc --root city all.xml", 1);
    folder
        .run("validate -s p.rnc --root persn all.xml", 2)
        .says("`person`");
}

#[test]
fn id_checks_can_be_skipped() {
    let folder = Folder::new()
        .with("s.dtd", "<!ELEMENT a EMPTY><!ATTLIST a to IDREF #IMPLIED>")
        .with("d.xml", "<a to='nowhere'/>");
    folder.run("validate -s s.dtd d.xml", 1).says("nowhere");
    folder.run("validate -s s.dtd --no-id-check d.xml", 0);
}
