//! To a DTD.

use hedgerow::{Input, Language};

use super::{assert_rows, convert};

#[test]
fn what_a_dtd_can_say_is_kept() {
    assert_rows(Language::Dtd, &[
        (
            "start = element r { common, block+ }
             ## Things -- in a row
             block = element p { common, (text | inline)* } | element hr { empty }
             inline = element b { text } | element i { text }
             common = attribute id { xsd:ID }?, attribute dir { direction }?
             direction = 'ltr' | 'rtl'",
            "",
            &[
                "<!-- Things - - in a row --> <!ENTITY % block 'p | hr'>",
                "<!ELEMENT r (%block;)+>",
                "<!ELEMENT p (#PCDATA | %inline;)*>",
                "<!ENTITY % direction '(ltr | rtl)'>",
                "<!ENTITY % common 'id ID #IMPLIED dir %direction; #IMPLIED'>",
            ],
        ),
        (
            "default namespace = 'urn:d' namespace x = 'urn:x'
             element r { attribute x:a { xsd:boolean }, attribute xml:lang { text }?, element x:b { empty } }",
            "",
            &["xmlns CDATA #FIXED 'urn:d' xmlns:x CDATA #FIXED 'urn:x'", "x:a (true | false | 1 | 0) #REQUIRED", "<!ELEMENT x:b EMPTY>"],
        ),
        (
            "<!ENTITY % list \"a CDATA '5&#38;#37; &lt;'\"><!ENTITY e '&#38;#60;%list;'><!ELEMENT r EMPTY><!ATTLIST r v CDATA #FIXED '\"%'>",
            "",
            &["v CDATA #FIXED '&quot;&#37;'", "<!ENTITY e '&#38;#60;"],
        ),
        (
            "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' type='xs:string' minOccurs='2' maxOccurs='4'/></xs:sequence></xs:complexType></xs:element>",
            "",
            &["r (a, a, (a, a?)?)>"],
        ),
        ("element r { element a { notAllowed }?, element b { text } }", "", &["r (b)>"]),
    ]);
}

#[test]
fn the_rest_is_reported() {
    assert_rows(
        Language::Dtd,
        &[
            (
                "element r { attribute a { text } | element a { text } }",
                "depend on",
                &["r (a?)>", "a CDATA #IMPLIED"],
            ),
            (
                "element r { element a { text }, element b { element a { empty } } }",
                "several definitions",
                &["a (#PCDATA)>"],
            ),
            (
                "element r { mixed { element a { text } } }",
                "order and number",
                &["r (#PCDATA | a)*>"],
            ),
            (
                "element r { attribute n { xsd:int }, attribute m { xsd:NCName } }",
                "attribute `n`",
                &["n CDATA", "m NMTOKEN"],
            ),
            (
                "element r { attribute a { xsd:ID }, attribute b { xsd:ID }, attribute c { xsd:IDREF } }",
                "references",
                &["a ID", "b NMTOKEN", "c NMTOKEN"],
            ),
            (
                "element r { element * - r { empty }*, element a { empty } }",
                "cannot be avoided",
                &["r (a+)>"],
            ),
            (
                "element r { attribute * { text }* }",
                "cannot be avoided",
                &[],
            ),
            (
                "<xs:element name='r'><xs:complexType><xs:sequence><xs:element name='a' type='xs:string' maxOccurs='99'/></xs:sequence></xs:complexType></xs:element>",
                "too large",
                &["r (a+)>"],
            ),
        ],
    );
}

#[test]
fn nil_and_derived_types_stay_valid() {
    let source = "<xs:element name='r' type='Base' nillable='true'/>
        <xs:complexType name='Base'><xs:sequence><xs:element name='a' type='xs:string'/></xs:sequence></xs:complexType>
        <xs:complexType name='More'><xs:complexContent><xs:extension base='Base'>
        <xs:sequence><xs:element name='b' type='xs:string'/></xs:sequence></xs:extension></xs:complexContent></xs:complexType>";
    let report = convert(source, Language::Dtd);
    for (rest, is_valid) in [
        ("xsi:nil='true'>", true),
        ("xsi:type='More'><a/><b/>", true),
        ("><b/>", false),
    ] {
        let document =
            format!("<r xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' {rest}</r>");
        let verdict = report.written().schema().validate(Input::bytes(&document));
        assert_eq!(verdict.is_valid(), is_valid, "{document}");
    }
}

#[test]
fn a_dtd_keeps_what_only_a_dtd_has() {
    assert_rows(
        Language::Dtd,
        &[
            (
                "<!ELEMENT r (x:a)><!ELEMENT x:a EMPTY>
                 <!ATTLIST x:a xmlns:x CDATA #FIXED 'urn:x' xmlns:y CDATA #IMPLIED z:b CDATA #IMPLIED>",
                "",
                &[
                    "<!ELEMENT r (x:a)> <!ELEMENT x:a EMPTY>",
                    "xmlns:x CDATA #FIXED 'urn:x' xmlns:y CDATA #IMPLIED z:b CDATA #IMPLIED>",
                ],
            ),
            (
                "<!NOTATION gif PUBLIC '-//G//EN'><!NOTATION png SYSTEM 'png'>
                 <!ENTITY logo SYSTEM 'l.gif' NDATA gif><!ENTITY part PUBLIC 'p' 'p.xml'>
                 <!ELEMENT r (#PCDATA)><!ATTLIST r f NOTATION (gif|png) #IMPLIED e ENTITY #IMPLIED>",
                "",
                &[
                    "f NOTATION (gif | png) #IMPLIED",
                    "<!NOTATION gif PUBLIC '-//G//EN'> <!NOTATION png SYSTEM 'png'>",
                    "<!ENTITY logo SYSTEM 'l.gif' NDATA gif> <!ENTITY part PUBLIC 'p' 'p.xml'>",
                ],
            ),
            (
                "<!ELEMENT r (a | undeclared)><!ELEMENT a ANY><!ATTLIST a to IDREF #FIXED 'k' id ID #IMPLIED>",
                "",
                &["r (a | undeclared)>", "a ANY>", "to IDREF #FIXED 'k'"],
            ),
        ],
    );
}

#[test]
fn a_default_of_tokens_is_normalised() {
    let source = "<xs:element name='r'><xs:complexType>
        <xs:attribute name='a' type='xs:NMTOKENS' default='u&#10;&#9;v '/>
      </xs:complexType></xs:element>";
    assert_rows(Language::Dtd, &[(source, "", &["a NMTOKENS 'u v'"])]);
}
