//! Schemas in several files.

use hedgerow_xml::{Code, Severity};

use crate::{assert_errors, assert_language, load_files};

#[test]
fn an_include_overrides_and_passes_on_its_namespace() {
    let compact = load_files(&[
        (
            "main",
            "namespace p = 'u' include 'sub/a' inherit = p { x = element new { empty } }  y |= text",
        ),
        ("sub/a", "include 'b'  start = element r { x, y }"),
        (
            "sub/b",
            "div { x = element old { undefined } }  y = notAllowed",
        ),
    ]);
    let xml = load_files(&[
        (
            "main",
            "<grammar xml:base='sub/deep/..'><include href='a' ns='u'><div ns=''><define name='x'>
            <element name='new'><empty/></element></define></div></include>
            <define name='y' combine='choice'><text/></define></grammar>",
        ),
        (
            "sub/a",
            "<grammar><include href='b'/><start><element name='r'><ref name='x'/><ref name='y'/>
            </element></start></grammar>",
        ),
        (
            "sub/b",
            "<grammar><define name='x'><element name='old'><empty/></element></define>
            <define name='y'><notAllowed/></define></grammar>",
        ),
    ]);
    for loaded in [compact, xml] {
        let invalid = ["<r xmlns='u'><old/></r>", "<r><new/></r>"];
        assert_language(loaded, &["<r xmlns='u'><new xmlns=''/>x</r>"], &invalid);
    }
}

#[test]
fn an_external_pattern_takes_its_meaning_from_each_use() {
    for part in [
        "element e { x }",
        "start = element e { parent x }",
        "external 'other'",
    ] {
        let loaded = load_files(&[
            (
                "main",
                "namespace p = 'u'  x = 'outer'
                start = element r { external 'part', external 'part' inherit = p,
                                    grammar { start = external 'part'  x = 'inner' } }",
            ),
            ("part", part),
            ("other", "element e { x }"),
        ]);
        let valid = "<r><e>outer</e><e xmlns='u'>outer</e><e>inner</e></r>";
        assert_language(loaded, &[valid], &[&valid.replace("inner", "outer")]);
    }
}

#[test]
fn a_datatype_library_is_not_inherited_across_files() {
    let loaded = load_files(&[
        (
            "main",
            "<element name='r' XSD><externalRef href='part'/></element>",
        ),
        ("part", "<data type='int'/>"),
    ]);
    assert_errors(&loaded, &["the built-in library has no datatype `int`"]);
}

#[test]
fn faults_in_references() {
    let cases = [
        ("include 'part'", "include './main'", "includes itself"),
        (
            "external 'part'",
            "element a { external 'part' }",
            "includes itself",
        ),
        (
            "include 'part'  start = a",
            "element a { empty }",
            "is not a grammar",
        ),
        ("include 'absent'  start = a", "", "cannot read"),
        ("include 'part#a'", "", "fragment identifier"),
        (
            "include 'part' { titel = text }  start = notAllowed",
            "title = text",
            "mean `title`?",
        ),
        (
            "include 'part' { start = notAllowed }",
            "",
            "no `start` to override",
        ),
        (
            "include 'part' { include 'part' }",
            "",
            "found the keyword `include`",
        ),
        (
            "include 'part'  include 'part'",
            "start = notAllowed",
            "included twice",
        ),
        ("include 'part'  start = a", "<grammar/>", "compact syntax"),
        (
            "start = element r { a }  a = external 'part'",
            "a",
            "refers to itself",
        ),
    ];
    for (main, part, phrase) in cases {
        assert_errors(&load_files(&[("main", main), ("part", part)]), &[phrase]);
    }
}

#[test]
fn a_url_is_read_from_beside_the_schema_with_a_note() {
    let loaded = load_files(&[
        ("main", "include 'https://schemas.invalid/part'"),
        ("part", "start = element r { empty }"),
    ]);
    let [note] = &*loaded.diagnostics else {
        panic!("{:?}", loaded.diagnostics)
    };
    assert_eq!((note.code, note.severity), (Code::Url, Severity::Note));
    assert_language(loaded, &["<r/>"], &[]);
}
