//! Include, import and redefine.

use hedgerow_xml::Code;

use crate::{assert_errors, assert_language, assert_says, load, load_files};

#[test]
fn a_chameleon_takes_each_namespace_that_includes_it() {
    let loaded = load_files(&[
        (
            "a.xsd",
            "targetNamespace='urn:a'><xs:include schemaLocation='c.xsd'/><xs:import namespace='urn:b' schemaLocation='b.xsd'/>",
        ),
        (
            "b.xsd",
            "targetNamespace='urn:b'><xs:include schemaLocation='c.xsd'/>",
        ),
        (
            "c.xsd",
            "<xs:include schemaLocation='d.xsd'/><xs:element name='e' type='T'/>",
        ),
        (
            "d.xsd",
            "<xs:include schemaLocation='c.xsd'/><xs:complexType name='T'/>",
        ),
    ]);
    assert_language(
        loaded,
        &["<e xmlns='urn:a'/>", "<e xmlns='urn:b'/>"],
        &["<e/>"],
    );
}

#[test]
fn a_file_counts_once_under_any_name_and_so_does_a_copy() {
    let main = "<xs:include schemaLocation='b.xsd'/><xs:include schemaLocation='sub/../b.xsd'/>
        <xs:include schemaLocation='sub/b.xsd'/><xs:include schemaLocation='./a.xsd'/>";
    let part = "<xs:element name='e'/>";
    assert_language(
        load_files(&[("a.xsd", main), ("b.xsd", part), ("sub/b.xsd", part)]),
        &["<e/>"],
        &[],
    );
    let other = "<xs:element name='e' type='xs:int'/>";
    assert_errors(
        &load_files(&[("a.xsd", main), ("b.xsd", part), ("sub/b.xsd", other)]),
        &["defined twice; to use the schema as it is, pass --lenient"],
    );
}

#[test]
fn namespaces_must_agree() {
    let other = (
        "b.xsd",
        "targetNamespace='urn:b'><xs:complexType name='T'/>",
    );
    for (main, phrase) in [
        ("<xs:include schemaLocation='b.xsd'/>", "takes `xs:import`"),
        (
            "<xs:import namespace='urn:a' schemaLocation='b.xsd'/><xs:element name='e' type='a:T'/>",
            "but the import is for",
        ),
    ] {
        assert_errors(&load_files(&[("a.xsd", main), other]), &[phrase]);
    }
}

#[test]
fn an_import_serves_only_its_own_document() {
    let loaded = load_files(&[
        (
            "a.xsd",
            "<xs:include schemaLocation='c.xsd'/><xs:element name='e' type='b:T'/>",
        ),
        (
            "c.xsd",
            "<xs:import namespace='urn:b' schemaLocation='b.xsd'/>",
        ),
        (
            "b.xsd",
            "targetNamespace='urn:b'><xs:complexType name='T'/>",
        ),
    ]);
    assert_errors(&loaded, &["which this document does not import"]);
}

#[test]
fn an_absent_file_is_an_error_only_if_it_is_needed() {
    let import =
        "<xs:import namespace='urn:b' schemaLocation='http://schemas.invalid/absent.xsd'/>";
    let unneeded = load(&format!("{import}<xs:element name='e'/>"));
    assert_says(&unneeded, &["http://schemas.invalid/absent.xsd"]);
    assert_language(unneeded, &["<e/>"], &[]);
    let needed = load(&format!(
        "{import}<xs:element name='e' type='b:T'/><xs:element name='f' type='b:U'/>"
    ));
    assert_errors(&needed, &["--catalog"]);
    assert_eq!(needed.diagnostics[0].code, Code::Url);
}

#[test]
fn xml_and_xlink_are_built_in() {
    let main = "xmlns:l='http://www.w3.org/1999/xlink'>
        <xs:import namespace='http://www.w3.org/XML/1998/namespace'/>
        <xs:import namespace='http://www.w3.org/1999/xlink' schemaLocation='http://schemas.invalid/xlink.xsd'/>
        <xs:element name='e'><xs:complexType>
          <xs:attributeGroup ref='xml:specialAttrs'/><xs:attributeGroup ref='l:simpleAttrs'/>
        </xs:complexType></xs:element>";
    let loaded = load_files(&[("a.xsd", main), ("xlink.xsd", "<unread/>")]);
    assert_says(&loaded, &[]);
    assert_language(
        loaded,
        &["<e xml:lang='' l:href='x' l:show='new' xmlns:l='http://www.w3.org/1999/xlink'/>"],
        &[
            "<e xml:space='no'/>",
            "<e l:type='arc' xmlns:l='http://www.w3.org/1999/xlink'/>",
        ],
    );
}

#[test]
fn a_file_for_the_namespace_keeps_the_built_in_schema_out() {
    let xml = "http://www.w3.org/XML/1998/namespace";
    let main = format!(
        "<xs:import namespace='{xml}'/><xs:import namespace='{xml}' schemaLocation='own.xsd'/>
         <xs:element name='e'><xs:complexType><xs:attribute ref='xml:lang'/></xs:complexType></xs:element>"
    );
    let own = format!("targetNamespace='{xml}'><xs:attribute name='lang' fixed='en'/>");
    assert_language(
        load_files(&[("a.xsd", &main), ("own.xsd", &own)]),
        &["<e xml:lang='en'/>"],
        &["<e xml:lang='de'/>"],
    );
}

const ORIGINAL: &str =
    "<xs:group name='G'><xs:sequence><xs:element name='a' minOccurs='0'/></xs:sequence></xs:group>
    <xs:attributeGroup name='A'><xs:attribute name='n' type='S'/></xs:attributeGroup>
    <xs:simpleType name='S'><xs:restriction base='xs:int'/></xs:simpleType>
    <xs:complexType name='T'><xs:group ref='G'/><xs:attributeGroup ref='A'/></xs:complexType>
    <xs:element name='e' type='T'/>";

fn redefine(file: &str, definitions: &str) -> String {
    format!("<xs:redefine schemaLocation='{file}'>{definitions}</xs:redefine>")
}

fn longer_group(name: &str) -> String {
    format!(
        "<xs:group name='G'><xs:sequence><xs:group ref='G'/><xs:element name='{name}'/></xs:sequence></xs:group>"
    )
}

#[test]
fn redefinitions_pervade_and_stack() {
    let others = "<xs:simpleType name='S'><xs:restriction base='S'><xs:maxInclusive value='5'/></xs:restriction></xs:simpleType>
        <xs:attributeGroup name='A'><xs:attributeGroup ref='A'/><xs:attribute name='m'/></xs:attributeGroup>
        <xs:complexType name='T'><xs:complexContent><xs:extension base='T'>
          <xs:attribute name='t'/></xs:extension></xs:complexContent></xs:complexType>";
    let loaded = load_files(&[
        ("c.xsd", &redefine("b.xsd", &(longer_group("c") + others))),
        ("b.xsd", &redefine("a.xsd", &longer_group("b"))),
        ("a.xsd", ORIGINAL),
    ]);
    assert_language(
        loaded,
        &["<e n='5' m='' t=''><a/><b/><c/></e>"],
        &["<e><b/></e>", "<e><c/><b/></e>", "<e n='6'><b/><c/></e>"],
    );
}

#[test]
fn a_redefinition_builds_on_the_original_or_restricts_it() {
    let group =
        |content| format!("<xs:group name='G'><xs:sequence>{content}</xs:sequence></xs:group>");
    for (definition, phrase) in [
        ("<xs:complexType name='U'/>".to_owned(), "has no type `U`"),
        (
            "<xs:complexType name='T'/>".to_owned(),
            "must have `T` as its base",
        ),
        (group("<xs:group ref='G'/><xs:group ref='G'/>"), "only once"),
        (
            group("<xs:group ref='G' minOccurs='0'/>"),
            "`minOccurs` must be 1",
        ),
        (group("<xs:element name='z'/>"), "not a restriction"),
        (longer_group("b") + &longer_group("c"), "defined twice"),
    ] {
        assert_errors(
            &load_files(&[
                ("b.xsd", &redefine("a.xsd", &definition)),
                ("a.xsd", ORIGINAL),
            ]),
            &[phrase],
        );
    }
}

#[test]
fn two_files_cannot_redefine_each_other() {
    let first = redefine("b.xsd", &longer_group("a"));
    let second = redefine("a.xsd", &longer_group("b")) + ORIGINAL;
    let loaded = load_files(&[("a.xsd", &first), ("b.xsd", &second)]);
    assert_errors(&loaded, &["in turn"]);
}
