//! What few documents cover, and what is said of the rest.

use super::{root, varied};

/// Compact RELAX NG in which each capital letter stands for an empty element.
fn short(text: &str) -> String {
    let expand = |it: char| match it {
        'A'..='Z' => format!("element {it} {{ empty }}"),
        _ => it.to_string(),
    };
    text.chars().map(expand).collect()
}

#[test]
fn the_fewest_documents_that_can_cover_a_schema_do() {
    let derived = "<xs:element name='r' type='T'/><xs:complexType name='T' abstract='true'/>"
        .to_owned()
        + &["a", "b"]
            .map(|name| {
                format!(
                    "<xs:complexType name='{name}'><xs:complexContent><xs:extension base='T'>
            <xs:attribute name='{name}'/></xs:extension></xs:complexContent></xs:complexType>"
                )
            })
            .concat();
    let thrice = "<xs:choice maxOccurs='3'><xs:element name='a'/><xs:element name='b'/>
        <xs:element name='c'/><xs:element name='d'/><xs:element name='e'/><xs:element name='f'/></xs:choice>";
    let strict =
        root("<xs:sequence><xs:any/></xs:sequence>", "") + "<xs:element name='g' type='xs:int'/>";
    for (text, count, declarations) in [
        (short("element r { (A | B | C)* }"), 1, 4),
        (short("element r { A | B | C }"), 3, 4),
        (short("element r { (A | B), (C | D) }"), 2, 5),
        (short("start = element r { (a | B), a? } a = A"), 1, 3),
        (
            short("start = element r { e } e = A | B | C | D | element add { e, e }"),
            1,
            6,
        ),
        (short("start = e e = element e { (A | B | C), e? }"), 1, 4),
        (short("element r { (A | B)* | (C | D)+ }"), 2, 5),
        (
            "element r { element a | b | c { attribute x | y { text } }+ }".to_owned(),
            1,
            6,
        ),
        (
            "element r { attribute x | y | z { text }+ }".to_owned(),
            1,
            4,
        ),
        (
            "<!ELEMENT a EMPTY><!ELEMENT b EMPTY><!ATTLIST b c CDATA #IMPLIED>".to_owned(),
            2,
            3,
        ),
        (root(thrice, "").replace("'/>", "' type='xs:int'/>"), 2, 7),
        (derived, 2, 3),
        (strict, 1, 2),
    ] {
        for seed in 0..4 {
            let (texts, coverage) = varied(&text, count, seed);
            let counts = [coverage.covered(), coverage.reachable()];
            assert_eq!(counts, [declarations; 2], "{text}\n{}", texts.concat());
        }
    }
}

#[test]
fn what_is_left_is_named_with_its_reason() {
    let optional = |inside: &str| {
        let x = format!(
            "<xs:element name='x' minOccurs='0'><xs:complexType>{inside}</xs:complexType></xs:element>"
        );
        root(&format!("<xs:sequence>{x}</xs:sequence>"), "")
    };
    let many = "<xs:sequence><xs:element name='y' type='xs:int' minOccurs='99999999' maxOccurs='unbounded'/></xs:sequence>";
    for (text, words) in [
        (
            short("element r { A | (B, C) }"),
            "raise --count to cover `A`",
        ),
        (
            "element r { attribute e { xsd:ENTITY }? }".to_owned(),
            "unparsed entity is needed for `r/@e`",
        ),
        (
            "element r { attribute to { xsd:IDREF }? }".to_owned(),
            "allows no ID, and one is needed for `r/@to`",
        ),
        (optional(many), "too large with `x` and `y`"),
        (
            optional("<xs:sequence><xs:any namespace='urn:none'/></xs:sequence>"),
            "validators dispute, is needed for `x`",
        ),
    ] {
        let coverage = varied(&text, 1, 0).1;
        let note = coverage.to_diagnostic().to_string();
        assert!(
            !coverage.is_complete() && note.contains(words),
            "{text}: {note}"
        );
    }
}

#[test]
fn a_declaration_that_spoils_its_document_does_not_take_others_with_it() {
    let text = short("start = element r { A?, B?, bad?, C?, D? }")
        + "bad = element bad { attribute to { xsd:IDREF 'a' }, attribute id { xsd:ID 'b' } }";
    let coverage = varied(&text, 1, 0).1;
    assert_eq!((coverage.covered(), coverage.reachable()), (5, 8));
    let note = coverage.to_diagnostic().to_string();
    assert!(note.contains("no valid document was found with"), "{note}");
}

#[test]
fn many_references_find_the_one_id_or_are_all_left() {
    let each = |piece: fn(usize) -> String| (0..500).map(piece).collect::<String>();
    let text = format!(
        "<!ELEMENT r ({} x?)><!ELEMENT x EMPTY>",
        each(|n| format!("e{n}?, "))
    ) + &each(|n| format!("<!ELEMENT e{n} EMPTY><!ATTLIST e{n} to IDREF #REQUIRED>"));
    let without = varied(&text, 20, 0).1;
    assert_eq!((without.covered(), without.reachable()), (2, 1_002));
    let with = varied(&(text + "<!ATTLIST x id ID #IMPLIED>"), 20, 0).1;
    assert!(with.is_complete());
}

#[test]
fn keys_and_references_hold() {
    let list = |name: &str, ty: &str| {
        format!(
            "<xs:element name='{name}' minOccurs='0' maxOccurs='unbounded'><xs:complexType>
        <xs:attribute name='n' type='{ty}'/></xs:complexType></xs:element>"
        )
    };
    let inside = format!(
        "<xs:sequence>{}{}</xs:sequence>",
        list("part", "xs:byte"),
        list("use", "xs:int")
    );
    let constraints = "<xs:key name='k'><xs:selector xpath='part'/><xs:field xpath='@n'/></xs:key>
        <xs:keyref name='f' refer='k'><xs:selector xpath='use'/><xs:field xpath='@n'/></xs:keyref>";
    let (texts, coverage) = varied(&root(&inside, constraints), 30, 0);
    assert!(coverage.is_complete());
    assert!(texts.iter().filter(|it| it.contains("<use n=")).count() > 5);
}

#[test]
fn declarations_that_a_key_keeps_apart_go_to_different_documents() {
    let member = |it| format!("<xs:element name='e{it}' type='xs:boolean'/>");
    let members: String = (0..8).map(member).collect();
    let inside = format!("<xs:choice maxOccurs='unbounded'>{members}</xs:choice>");
    let key = "<xs:key name='k'><xs:selector xpath='*'/><xs:field xpath='.'/></xs:key>";
    assert!(varied(&root(&inside, key), 5, 0).1.is_complete());
}

#[test]
fn many_documents_share_the_work() {
    let members: Vec<_> = (0..600)
        .map(|it| format!("element e{it} {{ empty }}"))
        .collect();
    let (texts, coverage) = varied(&format!("element r {{ ({})* }}", members.join("|")), 20, 0);
    assert!(coverage.is_complete());
    assert!(texts.iter().all(|it| it.lines().count() < 100));
}

#[test]
fn a_leftover_element_is_not_taken_for_a_root() {
    let attributes: String = (0..200)
        .map(|it| format!(" a{it} CDATA #IMPLIED"))
        .collect();
    let text = format!("<!ELEMENT stray EMPTY><!ELEMENT r EMPTY><!ATTLIST r{attributes}>");
    assert!(!varied(&text, 8, 0).0.concat().contains("<stray"));
}
