//! Files as people save them, catalogs, and what a document may read.

use std::fs::File;
use std::io::Write;

use flate2::write::GzEncoder;

use crate::{Folder, run};

const REMOTE: &str = "<!DOCTYPE people SYSTEM 'http://schemas.invalid/people.dtd'><people/>";

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect()
}

#[test]
fn encodings_are_decoded() {
    let body = "<people>\r\n<person name='Zoë'><city>Köln</city></person>\r\n</people>";
    let declared = |name| format!("<?xml version='1.0' encoding='{name}'?>{body}");
    let latin: Vec<_> = declared("iso-8859-1").chars().map(|it| it as u8).collect();
    let japanese = b"<?xml version='1.0' encoding='Shift_JIS'?>\
        <people><person name='\x95\x5c\x8e\xa6'><city>Oslo</city></person></people>";
    let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(body.as_bytes()).unwrap();
    Folder::new()
        .with("in/bom.xml", format!("\u{feff}{body}"))
        .with("in/utf16.xml", utf16(&declared("UTF-16")))
        .with("in/latin.xml", latin)
        .with("in/japanese.xml", japanese)
        .with("in/packed.xml.gz", gzip.finish().unwrap())
        .run("validate -s p.rnc in", 0)
        .says("5 files: 5 valid");
}

#[test]
fn a_schema_may_be_utf16_and_have_any_name() {
    Folder::new()
        .with("schema.txt", utf16("element größe { empty }\r\n"))
        .with("d.xml", "<größe/>")
        .run("validate -s schema.txt d.xml", 0);
}

#[test]
fn standard_input_is_a_document_or_a_schema() {
    let folder = Folder::new().with("d.xml", "<people><x/></people>");
    let piped = |arguments, name, status| {
        run(
            folder
                .command(arguments)
                .stdin(File::open(folder.path(name)).unwrap()),
            status,
        )
    };
    piped("validate -s p.rnc -", "d.xml", 1).says("<stdin>:1:10");
    piped("validate -s - d.xml", "p.rnc", 1).says("d.xml:1:10");
    piped("validate -s - -", "p.rnc", 2).says("only once");
}

#[test]
fn a_url_needs_a_catalog_unless_the_dtd_is_not_needed() {
    let catalog = "<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>
        <system systemId='http://schemas.invalid/people.dtd' uri='copy.dtd'/></catalog>";
    let folder = Folder::new()
        .with("d.xml", REMOTE)
        .with("lib/catalog.xml", catalog)
        .with("lib/copy.dtd", "<!ELEMENT people EMPTY>");
    folder
        .run("validate d.xml", 2)
        .says("http://schemas.invalid/people.dtd")
        .says("--catalog");
    folder.run("validate -s p.rnc d.xml", 0);
    folder.run("validate -s lib/copy.dtd d.xml", 0);
    folder.run("validate --catalog lib/catalog.xml d.xml", 0);
    run(
        folder
            .command("validate d.xml")
            .env("XML_CATALOG_FILES", "lib/catalog.xml"),
        0,
    );
    folder
        .run("validate --catalog lost.xml -s p.rnc d.xml", 2)
        .says("lost.xml");
}

#[test]
fn a_copy_beside_the_document_is_used_with_a_note() {
    let folder = Folder::new()
        .with("d.xml", REMOTE)
        .with("people.dtd", "<!ELEMENT people EMPTY>");
    let said = folder.run("validate --format short d.xml", 0);
    assert_eq!(
        (said.out.as_str(), said.err.matches("note: reading").count()),
        ("", 1)
    );
    assert_eq!(folder.run("validate --quiet d.xml", 0).err, "");
}

#[test]
fn a_document_reads_only_what_is_allowed() {
    let document =
        "<!DOCTYPE a [<!ELEMENT a (#PCDATA)><!ENTITY e SYSTEM '../private.txt'>]><a>&e;</a>";
    let folder = Folder::new()
        .with("private.txt", "kept-to-itself")
        .with("in/d.xml", document);
    let inside = |arguments, status| {
        run(
            folder.command(arguments).current_dir(folder.path("in")),
            status,
        )
    };
    inside("validate d.xml", 2)
        .says("--allow-read")
        .never_says("kept-to-itself");
    inside("validate --allow-read .. d.xml", 0);
    folder.run("validate in/d.xml", 0);
}

#[test]
fn what_is_not_a_local_text_file_is_named_as_such() {
    let folder = Folder::new()
        .with("letter.docx", b"PK\x03\x04\x14\x00")
        .with("feed.xml.xz", b"\xFD7zXZ\x00")
        .with("entities.dtd", "<!ENTITY e ''>")
        .with("d.xml", "<people/>");
    folder
        .run("validate -s p.rnc letter.docx", 1)
        .says("is a ZIP archive");
    folder
        .run("validate -s p.rnc feed.xml.xz", 1)
        .says("compressed with xz");
    folder
        .run("validate -s https://schemas.invalid/p.rnc d.xml", 2)
        .says("never uses the network");
    folder
        .run("validate -s entities.dtd d.xml", 1)
        .says("declares no elements");
}

#[test]
fn a_catalog_in_no_namespace_is_told_which_it_needs() {
    Folder::new()
        .with("catalog.xml", "<catalog/>")
        .with(
            "d.xml",
            "<!DOCTYPE a SYSTEM 'http://schemas.invalid/a.dtd'><a/>",
        )
        .run("validate --catalog catalog.xml d.xml", 2)
        .says("urn:oasis:names:tc:entity:xmlns:xml:catalog");
}

#[test]
fn a_url_with_no_ending_finds_a_file_with_that_of_the_schema() {
    let names_units = "element r { external 'https://schemas.invalid/units' }";
    let folder = Folder::new().with("r.rnc", names_units);
    folder.run("check r.rnc", 2).says("has no local copy");
    let folder = folder.with("units.rnc", "text");
    folder
        .run("check r.rnc", 0)
        .says("reading `units.rnc` in place of");
    let folder = folder.with("units.rnc", names_units);
    folder.run("check units.rnc", 2).says("has no local copy");
}
