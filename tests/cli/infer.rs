//! `hedgerow infer`.

use std::fs;
use std::io::Write;

use flate2::write::GzEncoder;

use crate::{Folder, run};

#[test]
fn it_reads_what_validate_does() {
    let mut packed = GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(b"<r><a/><b/></r>").unwrap();
    let folder = Folder::new()
        .with("in/one.xml", "<r><a/></r>")
        .with("in/two.xml.gz", packed.finish().unwrap())
        .with("three.txt", "<r><a/><c/></r>")
        .with("other.xml", "<r><b/><a/></r>");
    for schema in ["s.rnc", "s.rng", "s.xsd", "s.dtd"] {
        let mut command = folder.command(&format!("infer in - -o {schema}"));
        run(
            command.stdin(fs::File::open(folder.path("three.txt")).unwrap()),
            0,
        );
        folder.run(&format!("validate -s {schema} in three.txt"), 0);
        folder.run(&format!("validate -s {schema} other.xml"), 1);
    }
}

#[test]
fn threads_make_no_difference() {
    let folder = (0..60).fold(Folder::new(), |folder, n| {
        let (a, b, rows) = (n % 3, n % 7, "<row/>".repeat(n * 20));
        let document = format!("<r k='v{a}'><a{a}>{n}</a{a}><b{b}/>{rows}</r>");
        folder.with(&format!("in/{n}.xml"), document)
    });
    let alone = folder
        .run("infer in --to rnc -j 1", 0)
        .says(r#""v0" | "v1" | "v2""#);
    assert_eq!(folder.run("infer in --to rnc -j 4", 0).out, alone.out);
    folder
        .run("infer in --to rnc --max-enum 2", 0)
        .never_says("v0");
    folder
        .run("infer in --to rnc --max-enum 0", 0)
        .never_says("v0");
}

#[test]
fn after_a_fault_nothing_is_written() {
    let folder = Folder::new()
        .with("good.xml", "<r/>")
        .with("bad.xml", "<r>\n<a></r>")
        .with("deep.xml", "<r><a/></r>")
        .with("s.rnc", "as it was");
    folder
        .run("infer good.xml bad.xml -o s.rnc --format short", 1)
        .says("bad.xml:2:");
    folder
        .run("infer good.xml absent.xml -o s.rnc", 2)
        .says("absent.xml");
    folder
        .run("infer deep.xml --max-depth 1 -o s.rnc", 3)
        .says("--max-depth");
    folder
        .run("infer s.rnc -o s.rnc", 2)
        .says("both an input and the output");
    assert_eq!(
        fs::read_to_string(folder.path("s.rnc")).unwrap(),
        "as it was"
    );
    assert_eq!(
        folder.run("infer bad.xml --to rnc", 1).says("bad.xml").out,
        ""
    );
    folder.run("infer good.xml", 2).says("--to");
}

#[test]
fn a_dtd_declares_what_the_documents_took_from_their_own() {
    let old = "<!ATTLIST r xmlns:p CDATA #FIXED 'urn:p'>
        <!ENTITY nbsp '&#160;'> <!ENTITY firm 'A&nbsp;&amp; B, 5&#37;'> <!ENTITY unused ''>
        <!ENTITY mark '<p:m k=\"&#38;#60;\"/>'>";
    let document = "<!DOCTYPE r SYSTEM 'old.dtd'><r by='&firm;'>&mark;</r>";
    let folder = Folder::new().with("old.dtd", old).with("d.xml", document);
    folder.run("infer d.xml -o new.dtd", 0);
    folder.run("validate -s new.dtd d.xml", 0);
    folder.run("infer d.xml --to dtd", 0).never_says("unused");
}

#[test]
fn a_note_says_what_standalone_documents_cost_a_dtd() {
    let document = "<?xml version='1.0' standalone='yes'?><r> <a/> </r>";
    let said = Folder::new()
        .with("d.xml", document)
        .run("infer d.xml --to dtd", 0);
    assert!(said.err.contains("standalone") && !said.out.contains("standalone"));
}

#[test]
fn names_are_limited_however_the_files_are_shared_out() {
    let folder = Folder::new()
        .with("a.xml", "<r><a x=''/><a x=''/></r>")
        .with("b.xml", "<r><b/></r>");
    for jobs in [1, 2] {
        let infer = format!("infer a.xml b.xml --to rnc --format short -j {jobs} --max-names");
        folder.run(&format!("{infer} 4"), 0).says("element b");
        let said = folder.run(&format!("{infer} 3"), 3);
        assert_eq!(said.says("raise it with --max-names").out, "");
    }
    folder
        .run("infer a.xml --to dtd --format short --max-names 2", 3)
        .says("a.xml:1:5");
}
