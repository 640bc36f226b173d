//! Each construct in both syntaxes, with documents that it allows and that it does not.

use hedgerow_xml::{Code, Severity};

use crate::{assert_language, load};

macro_rules! languages {
    ($($name:ident: $schemas:expr, valid $valid:expr, invalid $invalid:expr;)*) => {$(
        #[test]
        fn $name() {
            for schema in $schemas {
                let loaded = load(schema);
                assert_eq!(loaded.diagnostics, [], "{schema}");
                assert_language(loaded, &$valid, &$invalid);
            }
        }
    )*};
}

languages! {
    groups_and_counts: [
        "element r { element a { empty }?, element b { empty }*, element c { text }+ }",
        "<element name='r'><optional><element name='a'><empty/></element></optional>
          <zeroOrMore><element name='b'><empty/></element></zeroOrMore>
          <group><oneOrMore><element name=' c '><text/></element></oneOrMore></group></element>",
    ], valid ["<r><c/></r>", "<r> <a> </a><b/><b/><c>x</c><c/></r>"],
    invalid ["<r/>", "<r><a/><a/><c/></r>", "<r><c/><b/></r>", "<r>x<c/></r>"];

    interleave: [
        "element r { (element a { empty }, element b { empty }) & element c { empty } }",
        "<element name='r'><interleave><group><element name='a'><empty/></element>
          <element name='b'><empty/></element></group><element name='c'><empty/></element>
          </interleave></element>",
    ], valid ["<r><a/><c/><b/></r>", "<r><c/><a/><b/></r>"],
    invalid ["<r><b/><c/><a/></r>", "<r><a/><b/></r>"];

    mixed: [
        "element r { mixed { element a { empty } } }",
        "<element name='r'><mixed><element name='a'><empty/></element></mixed></element>",
    ], valid ["<r>x<a/>y</r>", "<r><a/></r>"], invalid ["<r>x</r>", "<r><a>x</a></r>"];

    attribute_or_element: [
        "element r { attribute a { text } | element a { text } }",
        "<element name='r'><choice><attribute name='a'/><element name='a'><text/></element>
          </choice></element>",
    ], valid ["<r a='x'/>", "<r><a/></r>"], invalid ["<r/>", "<r a='x'><a/></r>"];

    whitespace_matches_empty_in_an_attribute: [
        "element r { attribute a { empty }?, attribute b { xsd:int? }?, attribute c { text, text }? }",
        "<element name='r' XSD><optional><attribute name='a'><empty/></attribute></optional>
          <optional><attribute name='b'><optional><data type='int'/></optional></attribute></optional>
          <optional><attribute name='c'><mixed><empty/></mixed></attribute></optional></element>",
    ], valid ["<r a='' b=''/>", "<r a=' &#9;' b=' '/>", "<r b=' 1 ' c='x y'/>"],
    invalid ["<r a='x'/>", "<r b='x'/>"];

    values: [
        "element r { 'a b' | string ' c' | xsd:int '+1' | empty }",
        "<element name='r'><choice XSD><value>a b</value><value type='int'>+1</value><empty/>
          <value type='string' datatypeLibrary=''> c</value></choice></element>",
    ], valid ["<r> a  b </r>", "<r> c</r>", "<r>01</r>", "<r/>", "<r> </r>"],
    invalid ["<r>c</r>", "<r>2</r>"];

    data_or_elements: [
        "element r { string '' | xsd:int | element a { empty } }",
        "<element name='r' XSD><choice><value type='string'/><data type='int'/>
          <element name='a'><empty/></element></choice></element>",
    ], valid ["<r/>", "<r>1</r>", "<r> <a/> </r>"], invalid ["<r> </r>", "<r>1<a/></r>"];

    every_pattern_parameter_must_match: [
        "element r { xsd:string { pattern = 'a.*' maxLength = '3' pattern = '.*z' } }",
        "<element name='r' XSD><data type='string'><param name='pattern'>a.*</param>
          <param name='maxLength'>3</param><param name='pattern'>.*z</param></data></element>",
    ], valid ["<r>az</r>"], invalid ["<r>ab</r>", "<r>bz</r>", "<r>abcz</r>"];

    data_except: [
        "element r { xsd:int - ('3' | (xsd:negativeInteger - xsd:int '-1')) }",
        "<element name='r' XSD><data type='int'><except><value>3</value><data type='negativeInteger'>
          <except><value type='int'>-1</value></except></data></except></data></element>",
    ], valid ["<r>03</r>", "<r>-1</r>"], invalid ["<r>3</r>", "<r>-2</r>", "<r>x</r>"];

    lists: [
        "element r { list { (xsd:int, ('px' | 'em')?)* } }",
        "<element name='r' XSD><list><zeroOrMore><data type='int'/><optional><choice>
          <value>px</value><value>em</value></choice></optional></zeroOrMore></list></element>",
    ], valid ["<r/>", "<r> 1 px\n2 3 em</r>"], invalid ["<r>px</r>", "<r>1 px em</r>"];

    qualified_names_as_values: [
        "default namespace = 'd' namespace p = 'u' namespace none = ''
         element none:r { xsd:QName 'p:a' | xsd:QName 'b' }",
        "<element name='r' xmlns:p='u' XSD><choice ns='d'><value type='QName'>p:a</value>
          <value type='QName'>b</value></choice></element>",
    ], valid ["<r xmlns:q='u'>q:a</r>", "<r xmlns:q='d'>q:b</r>"],
    invalid ["<r xmlns:p='v'>p:a</r>", "<r>b</r>"];

    attributes_do_not_inherit_a_namespace: [
        "default namespace p = 'u' element r { attribute a { text }, attribute p:b { text } }",
        "<element name='r' ns='u'><attribute name='a'/><attribute><name>b</name></attribute></element>",
    ], valid ["<r xmlns='u' xmlns:p='u' a='' p:b=''/>"],
    invalid ["<r xmlns='u' a='' b=''/>", "<r xmlns:p='u' a='' p:b=''/>"];

    name_classes: [
        "namespace p = 'u' element * - ((p:* - p:a) | b) { attribute (x | p:*) { text }* }",
        "<element><anyName><except><nsName ns='u'><except><name>a</name></except></nsName>
          <name>b</name></except></anyName><zeroOrMore><attribute><choice><name>x</name>
          <nsName ns='u'/></choice></attribute></zeroOrMore></element>",
    ], valid ["<a xmlns='u' x=''/>", "<c xmlns:p='u' p:y='' p:z=''/>"],
    invalid ["<b/>", "<c xmlns='u'/>", "<c y=''/>"];

    combined_definitions: [
        "start = element r { all } start |= element s { empty }
         div { all &= element a { empty } div { all &= element b { empty } } }",
        "<grammar><start><element name='r'><ref name='all'/></element></start>
          <start combine='choice'><element name='s'><empty/></element></start>
          <div><define name='all' combine='interleave'><element name='a'><empty/></element></define>
          <div><define name='all'><element name='b'><empty/></element></define></div></div></grammar>",
    ], valid ["<s/>", "<r><b/><a/></r>"], invalid ["<r><a/></r>", "<a/>"];

    nested_grammars: [
        "start = element r { grammar { start = x, parent x  x = element in { x? } } }
         x = element out { empty }",
        "<grammar><start><element name='r'><grammar><start><group><ref name='x'/>
          <parentRef name='x'/></group></start><define name='x'><element name='in'><optional>
          <ref name='x'/></optional></element></define></grammar></element></start>
          <define name='x'><element name='out'><empty/></element></define></grammar>",
    ], valid ["<r><in><in/></in><out/></r>"], invalid ["<r><out/><in/></r>"];

    restrictions_spare_what_is_dead_or_unused: [
        "start = element r { (notAllowed, list { text }) | empty }  loop = loop",
        "<grammar><start><element name='r'><optional><attribute name='a'><notAllowed/></attribute>
          <list><text/></list></optional></element></start>
          <define name='loop'><ref name='loop'/></define></grammar>",
    ], valid ["<r/>"], invalid ["<r a=''/>", "<r>x</r>"];

    a_schema_may_allow_nothing: ["notAllowed", "<notAllowed/>"], valid [], invalid ["<r/>"];

    ids: [
        "datatypes d = 'http://relaxng.org/ns/compatibility/datatypes/1.0'
         start = r  r = element r { attribute id { d:ID }?, attribute to { xsd:IDREFS }?, r* }",
        "<grammar XSD><start><ref name='r'/></start><define name='r'><element name='r'>
          <optional><attribute name='id'><data type='ID'/></attribute></optional>
          <optional><attribute name='to'><data type='IDREFS'/></attribute></optional>
          <zeroOrMore><ref name='r'/></zeroOrMore></element></define></grammar>",
    ], valid ["<r to='a b' id='a'><r id='b'/></r>"],
    invalid ["<r id='a'><r id='a'/></r>", "<r to='a'/>"];

    ids_beside_wildcards: [
        "element r { element (a | b) { attribute id { xsd:ID } }+,
         element * - (a | b) { attribute id { text } }?, element * { attribute c { text } }? }",
    ], valid ["<r><a id='x'/><c id='x'/></r>"], invalid ["<r><a id='x'/><b id='x'/></r>"];

    annotations: [
        "namespace x = 'u'\n## About\n[ x:a = '1' x:b [ c = '2' 'text' d [] ] ]
         start = element [x:c []] r >> x:d [] { [x:e []] (text >> f [])* >> g [] }  x:h []",
        "namespace x = 'u' element [x:a = ''] r { text }",
        "<element name='r' xmlns:x='u' x:a='1'><x:b c='2'>text<empty/></x:b><text><x:c/></text></element>",
    ], valid ["<r>x</r>"], invalid ["<r><r/></r>"];

    escapes_and_strings: [
        "start = \\text  # comment\n\\text = \\x{65}lement element { string \"a\\xx{A}\" ~ '''\"\n''' }",
        "<element name='element'><value type='string'>a\n\"\n</value></element>",
    ], valid ["<element>a\n\"\n</element>"], invalid ["<element>a \" </element>"];
}

#[test]
fn conflicting_id_types_turn_id_checks_off() {
    let cases = [
        (
            "element a { attribute id { text } }",
            "`id` of `a` is both an `ID` and a plain value",
        ),
        (
            "element a { attribute id { xsd:IDREF } }",
            "both an `IDREF` and an `ID`",
        ),
        (
            "element * { attribute * { text }+ }",
            "both an `ID` and a plain value",
        ),
        ("element b { xsd:ID }", "other than as the whole value"),
        (
            "element b { attribute c { xsd:IDREF | 'none' } }",
            "other than as the whole value",
        ),
        (
            "element b { attribute (c | d) { xsd:ID } }",
            "attribute with more than one name",
        ),
        (
            "element * - a { attribute d { xsd:ID } }",
            "element with a wildcard name",
        ),
    ];
    for (rival, reason) in cases {
        let loaded = load(&format!(
            "element r {{ element a {{ attribute id {{ xsd:ID }} }}+, {rival}? }}"
        ));
        let [warning] = &*loaded.diagnostics else {
            panic!("{:?}", loaded.diagnostics)
        };
        assert_eq!(
            (warning.code, warning.severity),
            (Code::IdsUnchecked, Severity::Warning)
        );
        assert!(warning.message.contains(reason), "{warning}");
        assert_eq!(warning.related.len(), 1);
        assert_language(
            loaded,
            &["<r><a id='x'/><a id='x'/></r>"],
            &["<r><a id='1'/><a/></r>"],
        );
    }
}

#[test]
fn schematron_rules_get_one_note() {
    for schema in [
        "namespace s = 'http://www.ascc.net/xml/schematron'
         [ s:pattern [ s:rule [] ] s:pattern [] ] element r { empty }",
        "<element name='r' xmlns:s='http://purl.oclc.org/dsdl/schematron'><empty/>
          <x:notes xmlns:x='u'><s:assert test='false()'/></x:notes></element>",
    ] {
        let loaded = load(schema);
        let [note] = &*loaded.diagnostics else {
            panic!("{:?}", loaded.diagnostics)
        };
        assert!(note.severity == Severity::Note && note.message.contains("Schematron"));
        assert_language(loaded, &["<r/>"], &[]);
    }
}
