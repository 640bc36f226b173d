//! `hedgerow sample`.

use std::fs;

use super::Folder;

fn files(folder: &Folder, directory: &str) -> Vec<(String, String)> {
    let entries = fs::read_dir(folder.path(directory)).unwrap();
    let read = |entry: fs::DirEntry| {
        let name = entry.file_name().into_string().unwrap();
        (name, fs::read_to_string(entry.path()).unwrap())
    };
    let mut files: Vec<_> = entries.map(|entry| read(entry.unwrap())).collect();
    files.sort();
    files
}

#[test]
fn the_document_is_all_of_standard_output() {
    let folder = Folder::new().with("s.dtd", "<!ELEMENT b EMPTY><!ELEMENT a (b)>");
    let said = folder.run("sample s.dtd", 0).says("the root is `a`, of 2");
    let declaration = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>";
    assert_eq!(said.out, format!("{declaration}\n<a>\n  <b/>\n</a>\n"));
    assert_eq!(folder.run("sample s.dtd --quiet", 0).err, "");
    folder.run("sample s.dtd --root b", 0).never_says("note");
    folder.run("sample --help", 0).says("Examples:\n  hedgerow");
}

#[test]
fn a_seed_decides_the_files() {
    let folder = Folder::new();
    for (seed, directory) in [(5, "a"), (5, "b/c"), (6, "d")] {
        let arguments = format!("sample p.rnc --count 3 --seed {seed} --out {directory}");
        let said = folder.run(&arguments, 0);
        assert_eq!(said.out, "");
        said.says("the 3 documents cover 4 of 4 element and 2 of 2 attribute declarations");
    }
    let [first, same, other] = ["a", "b/c", "d"].map(|it| files(&folder, it));
    let names: Vec<_> = first.iter().map(|(name, _)| name).collect();
    assert_eq!(
        names,
        ["sample-001.xml", "sample-002.xml", "sample-003.xml"]
    );
    assert_eq!(first, same);
    assert_ne!(first, other);
    folder.run("validate -s p.rnc a d", 0).says("6 valid");
}

#[test]
fn each_failure_has_its_status() {
    let folder = Folder::new()
        .with("loop.dtd", "<!ELEMENT a (a)>")
        .with("entity.rnc", "element a { attribute e { xsd:ENTITY } }")
        .with("bad.rnc", "element a {")
        .with("file", "");
    for (arguments, status, words) in [
        ("sample loop.dtd", 1, "no valid document"),
        ("sample entity.rnc --count 2 --out o", 3, "unparsed entity"),
        ("sample bad.rnc", 2, "bad.rnc"),
        ("sample absent.rnc", 2, "absent.rnc"),
        ("sample p.rnc --root peeple", 2, "did you mean `people`?"),
        ("sample p.rnc --root x:people", 2, "binds the prefix `x`"),
        ("sample p.rnc --count 2", 2, "--out"),
        ("sample p.rnc --count 0 --out o", 2, "--count"),
        ("sample p.rnc --out file", 2, "cannot write `file`"),
    ] {
        assert_eq!(folder.run(arguments, status).says(words).out, "");
    }
    assert!(!folder.path("o").exists());
}

#[test]
fn an_included_schema_supplies_the_root_and_its_prefixes() {
    let schema = |attributes: &str, body: &str| {
        format!("<schema xmlns='http://www.w3.org/2001/XMLSchema' {attributes}>{body}</schema>")
    };
    let driver = "<include schemaLocation='order.xsd'/>";
    let order = "<import namespace='urn:part' schemaLocation='part.xsd'/>
        <element name='order'><complexType><sequence><element ref='p:part'/></sequence></complexType></element>";
    let part = "<element name='part'/><element name='large'><complexType>
        <attribute name='a'/><attribute name='b'/><attribute name='c'/></complexType></element>";
    Folder::new()
        .with("driver.xsd", schema("targetNamespace='urn:order'", driver))
        .with(
            "order.xsd",
            schema("targetNamespace='urn:order' xmlns:p='urn:part'", order),
        )
        .with("part.xsd", schema("targetNamespace='urn:part'", part))
        .run("sample driver.xsd", 0)
        .says("<order xmlns=\"urn:order\" xmlns:p=\"urn:part\">\n  <p:part/>");
}

#[test]
fn the_limit_on_size_can_be_moved() {
    let folder = Folder::new().with(
        "s.rnc",
        "element r { element a { empty }, element long { xsd:string { length = '3000' } }? }",
    );
    folder
        .run("sample s.rnc --max-sample-size 54", 3)
        .says("--max-sample-size");
    assert_eq!(
        folder.run("sample s.rnc --max-sample-size 55", 0).out.len(),
        55
    );
    let said = folder.run("sample s.rnc --seed 1 --max-sample-size 2K", 0);
    assert!(said.says("too large with `long`").out.len() <= 2_048);
    folder
        .run("sample s.rnc --seed 1 --max-sample-size 4K", 0)
        .says("<long>");
}
