//! To XSD.

use hedgerow::combine::{Combination, Operation};
use hedgerow::convert::Verdict;
use hedgerow::{Input, Language, Schema};

use super::assert_rows;

#[test]
fn definitions_become_components() {
    assert_rows(
        Language::Xsd,
        &[
            (
                "start = element r { common, block+, para? }
             ## Things & more
             block = element hr { empty } | element ul { para+ }
             para = element p { common, text }
             common = attribute dir { direction }?
             direction =
               ## Left
               'ltr' | 'rtl'",
                "",
                &[
                    "<xs:group name='block'> <xs:annotation> <xs:documentation>Things &amp; more<",
                    "<xs:element name='p' type='para' minOccurs='0'/>",
                    "<xs:attributeGroup name='common'> <xs:attribute name='dir' type='direction'/>",
                    "<xs:enumeration value='ltr'> <xs:annotation>",
                ],
            ),
            (
                "element r { element a { xsd:int } & element b { text }? }",
                "",
                &["<xs:all>"],
            ),
            (
                "element r { element a { xsd:int } | element a { xsd:date } }",
                "",
                &["memberTypes='xs:int xs:date'"],
            ),
            (
                "element r { element a { text }, element b { element a { empty } } }",
                "",
                &[],
            ),
            (
                "element r { attribute a { 'x' } | attribute a { 'y' } }",
                "",
                &["use='required'"],
            ),
            (
                "element r { (attribute a { text } | element b { empty } | text)* }",
                "",
                &["mixed='true'"],
            ),
            (
                "start = element r { any } any = (attribute * { text } | text | element * { any })*",
                "",
                &["<xs:anyAttribute processContents='skip'/>"],
            ),
        ],
    );
}

#[test]
fn a_definition_of_an_element_keeps_its_name_and_copies_become_a_count() {
    assert_rows(
        Language::Xsd,
        &[(
            "start = element r { Trip }
             Trip = element trip { Call, Call+ }
             Call = element call { attribute at { xsd:time } }",
            "",
            &[
                "<xs:element name='trip' type='Trip'/>",
                "<xs:element name='call' type='Call' minOccurs='2' maxOccurs='unbounded'/>",
            ],
        )],
    );
}

#[test]
fn each_namespace_has_a_file_and_roots_stay_the_same() {
    let prefixes = "default namespace = 'urn:d' namespace x = 'urn:x' namespace local = ''";
    let any = "any = (attribute * { text } | text | element * { any })*";
    let rows = [
        (
            "element x:a { xsd:int }, element local:b { element x:a { text } }",
            "<xs:group ref='x:a-2'/>",
        ),
        (
            "element x:a { text } & element x:b { text }",
            "<xs:group ref='x:all'/>",
        ),
        (
            "attribute xml:lang { text }, element a { attribute xml:lang { 'en' } }",
            "schemaLocation='schema-xml.xsd'",
        ),
        ("element * - x:* { any }", "<xs:any namespace='##other'"),
        (
            "attribute * - (x:* | local:*) { text }*",
            "<xs:attributeGroup ref='x:other'/>",
        ),
        ("xsd:QName 'x:a'", "<xs:enumeration value='x:a'/>"),
    ];
    for (content, piece) in rows {
        let source = format!("{prefixes} start = element r {{ {content} }} {any}");
        assert_rows(Language::Xsd, &[(&source, "", &[piece])]);
    }
}

#[test]
fn values_become_simple_types() {
    let rows = [
        (
            "xsd:string { pattern = 'a.*' pattern = '.*b' maxLength = '5' }",
            "",
            "<xs:maxLength value='5'/>",
        ),
        ("xsd:int { minExclusive = '3' }?", "", "<xs:union>"),
        ("xsd:boolean 'true'", "", "true|1"),
        ("list { xsd:int, xsd:int }", "", "<xs:length value='2'/>"),
        ("list { ('a' | 'b')+ }", "", "<xs:minLength value='1'/>"),
        ("xsd:NCName - ('no' | 'n-a')", "", "<xs:pattern"),
        ("list { xsd:int, xsd:date }", "attribute `a`", "<xs:list>"),
        ("xsd:int - xsd:int '0'", "attribute `a`", "xs:int"),
    ];
    for (value, widening, piece) in rows {
        let source = format!("element r {{ attribute a {{ {value} }} }}");
        assert_rows(Language::Xsd, &[(&source, widening, &[piece])]);
    }
}

#[test]
fn the_rest_is_reported() {
    assert_rows(
        Language::Xsd,
        &[
            (
                "element r { (attribute a { text }, attribute b { text })? }",
                "depend on",
                &[],
            ),
            (
                "element r { element a { xsd:int }, element a { xsd:date } }",
                "several definitions",
                &["<xs:simpleType name='a'>"],
            ),
            (
                "element r { element a { empty }, text }",
                "any text",
                &["mixed='true'"],
            ),
            (
                "element r { xsd:int | element a { empty } }",
                "any text",
                &["mixed='true'"],
            ),
            (
                "element r { element a { xsd:int }?, element * { empty } }",
                "wildcard",
                &[],
            ),
            (
                "element r { attribute * - a { xsd:int }* }",
                "attribute wildcard",
                &[],
            ),
            (
                "element r { attribute a { xsd:ID }, attribute b { xsd:ID } }",
                "as an ID",
                &["name='b' type='xs:NCName'"],
            ),
            (
                "start = element r { (a & b & c? & d? & e?) | (a & b? & c? & d? & f) }
                 a = element a { empty } b = element b { empty } c = element c { empty }
                 d = element d { empty } e = element e { empty } f = element f { empty }",
                "choice of interleavings",
                &[
                    "<xs:all> <xs:element name='a' type='a'/> <xs:element name='b' type='b' minOccurs='0'/>",
                ],
            ),
            ("element * { empty }", "cannot be avoided", &[]),
        ],
    );
}

#[test]
fn names_in_default_and_fixed_values_keep_their_namespaces() {
    let source = "<xs:element name='r' xmlns:s='http://www.w3.org/2001/XMLSchema'><xs:complexType>
        <xs:attribute name='a' type='xs:QName' default='s:int'/>
        <xs:attribute name='b' type='xs:QName' fixed='q:b' xmlns:q='urn:one'/>
        <xs:attribute name='c' type='xs:QName' fixed='q:c' xmlns:q='urn:two'/>
        <xs:attribute name='d' type='xs:QName' fixed='d' xmlns='urn:three'/>
      </xs:complexType></xs:element>";
    let pieces = [
        "default='xs:int'",
        "fixed='one:b'",
        "fixed='two:c'",
        "fixed='three:d'",
    ];
    assert_rows(Language::Xsd, &[(source, "", &pieces)]);
}

#[test]
fn a_restriction_keeps_the_group_that_has_its_count() {
    let source = "<xs:element name='r' type='Wide'/>
        <xs:complexType name='Wide'>
          <xs:choice maxOccurs='2'><xs:element name='a'/><xs:element name='b'/></xs:choice>
        </xs:complexType>
        <xs:complexType name='Narrow'><xs:complexContent><xs:restriction base='Wide'>
          <xs:choice maxOccurs='2'><xs:element name='a'/></xs:choice>
        </xs:restriction></xs:complexContent></xs:complexType>";
    let piece = "<xs:restriction base='Wide'> <xs:choice maxOccurs='2'>";
    assert_rows(Language::Xsd, &[(source, "", &[piece])]);
}

#[test]
fn a_sound_model_that_xerces_refuses_is_rewritten() {
    let source = "<schema xmlns='http://www.w3.org/2001/XMLSchema'>
        <element name='r'><complexType><sequence>
          <choice minOccurs='2' maxOccurs='2'>
            <element name='a' type='int' minOccurs='2' maxOccurs='3'/><element name='b' type='int'/>
          </choice>
          <element name='b' type='int'/>
        </sequence></complexType></element></schema>";
    let schema = Schema::load(Input::bytes(source)).unwrap();
    let combination = Combination::new(Operation::Union, &schema, &schema, Language::Xsd);
    let report = combination.run().unwrap();
    assert_eq!(report.verdict(), Verdict::Equivalent);
    let text = super::text(&report);
    assert!(!text.contains("minOccurs='2' maxOccurs='2'"), "{text}");
}

#[test]
fn xsd_stays_as_it_is() {
    assert_rows(Language::Xsd, &[
        (
            "<xs:element name='r'><xs:complexType><xs:sequence>
               <xs:element ref='head' minOccurs='2' maxOccurs='5'/>
               <xs:element name='n' type='xs:int' nillable='true' default='3'/>
               <xs:element name='f' type='xs:decimal' fixed='1.0'/>
               <xs:any namespace='urn:a urn:b' processContents='lax' minOccurs='0'/>
             </xs:sequence></xs:complexType>
             <xs:key name='k'><xs:selector xpath='.//member'/><xs:field xpath='@a'/></xs:key>
             <xs:keyref name='to' refer='k'><xs:selector xpath='n'/><xs:field xpath='.'/></xs:keyref></xs:element>
             <xs:element name='head' type='Base' abstract='true'/>
             <xs:element name='member' type='Base' substitutionGroup='head' block='restriction'/>
             <xs:complexType name='Base' abstract='true'><xs:attribute name='a' type='xs:int'/></xs:complexType>
             <xs:complexType name='More'><xs:complexContent><xs:extension base='Base'>
               <xs:sequence><xs:element name='b'/></xs:sequence><xs:anyAttribute/></xs:extension></xs:complexContent></xs:complexType>",
            "",
            &["substitutionGroup='head'", "<xs:extension base='Base'>", "xpath='.//member'", "fixed='1.0'"],
        ),
        (
            "<xs:element name='r' type='Amount'/>
             <xs:element name='names' xmlns:q='urn:q'><xs:simpleType><xs:restriction>
               <xs:simpleType><xs:list itemType='xs:QName'/></xs:simpleType><xs:enumeration value='q:a b'/>
             </xs:restriction></xs:simpleType></xs:element>
             <xs:simpleType name='Code'><xs:restriction base='xs:token'><xs:pattern value='[A-Z]+'/></xs:restriction></xs:simpleType>
             <xs:simpleType name='Short'><xs:restriction base='Code'><xs:maxLength value='3'/></xs:restriction></xs:simpleType>
             <xs:simpleType name='Codes'><xs:list itemType='Short'/></xs:simpleType>
             <xs:complexType name='Amount'><xs:simpleContent><xs:extension base='xs:decimal'>
               <xs:attribute name='unit' type='Code'/><xs:attribute name='note'/>
               <xs:attribute name='kept'><xs:simpleType><xs:list itemType='xs:int'/></xs:simpleType></xs:attribute>
             </xs:extension></xs:simpleContent></xs:complexType>
             <xs:complexType name='Price'><xs:simpleContent><xs:restriction base='Amount'><xs:minInclusive value='0'/>
               <xs:attribute name='unit'><xs:simpleType><xs:restriction base='Code'><xs:length value='3'/></xs:restriction></xs:simpleType></xs:attribute>
               <xs:attribute name='note' use='prohibited'/></xs:restriction></xs:simpleContent></xs:complexType>",
            "",
            &["<xs:restriction base='Code'> <xs:maxLength", "itemType='Short'", "use='prohibited'"],
        ),
    ]);
}
