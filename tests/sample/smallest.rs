//! The smallest document, its root, and the reasons for having none.

use hedgerow::Verdict;
use hedgerow::sample::Sampler;

use super::{documents, root, schema};

/// On one line, and without its XML declaration.
fn smallest(text: &str, root: Option<&str>) -> String {
    let schema = schema(text);
    let sampler = root.into_iter().fold(Sampler::new(&schema), Sampler::root);
    let (texts, _) = documents(&schema, sampler);
    texts[0].lines().skip(1).map(str::trim).collect()
}

fn keyed(count: usize, ty: &str) -> String {
    let items = format!(
        "<xs:sequence><xs:element name='k' type='{ty}' minOccurs='{count}' maxOccurs='9'/></xs:sequence>"
    );
    root(
        &items,
        "<xs:key name='u'><xs:selector xpath='k'/><xs:field xpath='.'/></xs:key>",
    )
}

#[test]
fn it_has_only_what_is_required() {
    for (text, expected) in [
        (
            "element r { element a { empty }?, attribute b { text }? }",
            "<r/>",
        ),
        (
            "element r { (element a { empty }, element a { empty }) | element b { empty } }",
            "<r><b/></r>",
        ),
        (
            "start = r r = element r { r | element end { empty } }",
            "<r><end/></r>",
        ),
        (
            "element r { xsd:int { minExclusive = '41' maxExclusive = '43' } }",
            "<r>42</r>",
        ),
        (
            "element r { xsd:string { pattern = '(ab)+' minLength = '3' maxLength = '5' } }",
            "<r>abab</r>",
        ),
        (
            "element r { attribute to { xsd:IDREF }, attribute id { xsd:ID }? }",
            r#"<r to="a" id="a"/>"#,
        ),
        (
            "element r { attribute e { xsd:ENTITY } | element a { empty } }",
            "<r><a/></r>",
        ),
        (&keyed(2, "xs:boolean"), "<r><k>true</k><k>false</k></r>"),
        (
            "<!ELEMENT x:r EMPTY><!ATTLIST x:r xmlns:x CDATA #FIXED 'urn:x'>",
            r#"<x:r xmlns:x="urn:x"/>"#,
        ),
    ] {
        assert_eq!(smallest(text, None), expected, "{text}");
    }
}

#[test]
fn the_root_is_the_one_that_people_mean() {
    for (text, root, expected) in [
        ("<!ELEMENT b EMPTY><!ELEMENT a (b?)>", None, "<a/>"),
        ("<!ELEMENT b EMPTY><!ELEMENT a (a | b)*>", None, "<a/>"),
        (
            "<!ELEMENT c EMPTY><!ELEMENT b EMPTY><!ELEMENT a (b?)>",
            None,
            "<a/>",
        ),
        ("<!ELEMENT b EMPTY><!ELEMENT a (b?)>", Some("b"), "<b/>"),
        (
            "<xs:element name='any'/><xs:element name='a'><xs:complexType><xs:attribute name='b'/></xs:complexType></xs:element>",
            None,
            "<a/>",
        ),
        (
            "element a { element c { empty } } | element b { empty }",
            None,
            "<b/>",
        ),
        ("element a | b { empty }", Some("a"), "<a/>"),
        (
            "namespace p = 'urn:p' element p:a { empty } | element a { empty }",
            Some("p:a"),
            r#"<a xmlns="urn:p"/>"#,
        ),
    ] {
        assert_eq!(smallest(text, root), expected, "{text}");
    }
}

#[test]
fn any_element_can_be_asked_for_as_the_root() {
    let sampler = Sampler::new(&schema("element a { element c { empty } }")).root("c");
    assert!(
        sampler
            .run()
            .unwrap()
            .all(|it| it.text().ends_with("\n<c/>\n"))
    );
}

#[test]
fn a_failure_names_its_cause() {
    let many = "<xs:sequence><xs:element name='a' minOccurs='999999999' maxOccurs='unbounded'/></xs:sequence>";
    let long = root(
        "<xs:sequence><xs:element name='a' minOccurs='90000' maxOccurs='90000'><xs:simpleType>
        <xs:restriction base='xs:string'><xs:length value='100000'/></xs:restriction>
        </xs:simpleType></xs:element></xs:sequence>",
        "",
    );
    for (text, verdict, words) in [
        (
            "start = r r = element r { r }",
            Verdict::Invalid,
            "no valid document",
        ),
        (
            "element r { xsd:int { pattern = '[a-z]' } }",
            Verdict::Invalid,
            "no valid document",
        ),
        (
            "<xs:complexType name='T'/>",
            Verdict::Invalid,
            "declares no element",
        ),
        (
            "element r { attribute e { xsd:ENTITY } }",
            Verdict::Undecided,
            "1:13: error: every valid document needs an unparsed entity",
        ),
        (
            "element r { attribute to { xsd:IDREF } }",
            Verdict::Invalid,
            "1:13: error: no document is valid: each needs a reference",
        ),
        (
            "<!ELEMENT r (a)><!ATTLIST r to IDREF #REQUIRED><!ELEMENT a EMPTY>",
            Verdict::Undecided,
            "a document with the root `r` needs a reference",
        ),
        (
            "element r { attribute to { xsd:IDREF 'a' }, attribute id { xsd:ID 'b' } }",
            Verdict::Undecided,
            "IDs, keys and references",
        ),
        (
            &keyed(3, "xs:boolean"),
            Verdict::Undecided,
            "IDs, keys and references",
        ),
        (&root(many, ""), Verdict::Undecided, "too large"),
        (&long, Verdict::Undecided, "too large"),
        (
            "element r { xsd:string { minLength = '999999999' } }",
            Verdict::Undecided,
            "too large",
        ),
    ] {
        let sampler = Sampler::new(&schema(text));
        for sampler in [sampler.clone(), sampler.count(2)] {
            let error = sampler.run().unwrap_err();
            assert_eq!(error.verdict(), verdict, "{text}: {error}");
            assert!(error.to_string().contains(words), "{text}: {error}");
        }
    }
}

#[test]
fn a_default_reference_in_a_dtd_is_never_left_dangling() {
    let text = "<!ELEMENT r EMPTY><!ATTLIST r to IDREF 'top' id ID #IMPLIED>";
    assert!(smallest(text, None).contains(" id="));
}

#[test]
fn depth_takes_no_stack() {
    const DEPTH: usize = 3_000;
    let level = |it| format!("<!ELEMENT e{it} (e{})>", it + 1);
    let text = (1..DEPTH).map(level).collect::<String>() + &format!("<!ELEMENT e{DEPTH} EMPTY>");
    assert_eq!(smallest(&text, None).matches("<e").count(), DEPTH);
    assert_eq!(super::varied(&text, 1, 0).1.covered(), DEPTH);
}
