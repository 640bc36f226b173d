use super::*;

const ANYTHING: &str = "start = any any = element * { (attribute * { text } | text | any)* }";

fn written(document: &Document) -> String {
    witness(&mut sides(ANYTHING, "element never { empty }"), document)
}

#[test]
fn no_whitespace_is_added_in_or_below_text() {
    let mut document = Document::default();
    add(&mut document, None, "r");
    let mixed = add(&mut document, Some(ROOT), "p");
    let inner = add(&mut document, Some(mixed), "b");
    add(&mut document, Some(inner), "i");
    document[mixed].children.push(Child::Text(value("a", &[])));
    let empty = add(&mut document, Some(ROOT), "e");
    document[empty].children.push(Child::Text(value("", &[])));
    assert_eq!(
        written(&document),
        "<r>\n  <p><b><i/></b>a</p>\n  <e/>\n</r>\n"
    );
}

#[test]
fn values_survive_parsing() {
    let literal = r#"string "\x{9}\x{A}\x{D}<&]]>" ~ '"'"#;
    let subject = format!("element r {{ attribute a {{ {literal} }}, {literal} }}");
    let mut sides = sides(&subject, "element r { empty }");
    let mut document = Document::default();
    add(&mut document, None, "r");
    let awkward = value("\t\n\r<&]]>\"", &[]);
    document[ROOT].attributes.push((name("a"), awkward.clone()));
    document[ROOT].children.push(Child::Text(awkward));
    assert_eq!(
        witness(&mut sides, &document),
        "<r a=\"&#x9;&#xA;&#xD;&lt;&amp;]]&gt;&quot;\">\t\n&#xD;&lt;&amp;]]&gt;\"</r>\n"
    );
}

#[test]
fn namespaces_are_declared_on_the_root_with_the_expected_prefixes() {
    let subject = "default namespace = 'urn:r' namespace own = 'urn:own'
        namespace l = 'http://www.w3.org/1999/xlink'
        element r { element own:a { attribute xml:lang { 'en' }, attribute l:href { 'b' } } }";
    let mut sides = sides(subject, "element never { empty }");
    let document = smallest(&sides);
    assert_eq!(
        witness(&mut sides, &document),
        "<r xmlns=\"urn:r\" xmlns:own=\"urn:own\" xmlns:l=\"http://www.w3.org/1999/xlink\">\n  \
         <own:a xml:lang=\"en\" l:href=\"b\"/>\n</r>\n"
    );
    assert_eq!(sides.spell(&name("{urn:r}r"), false), "r");
    assert_eq!(sides.spell(&name("{urn:r}r"), true), "ns:r");
    assert_eq!(sides.spell(&name("{urn:own}a"), false), "own:a");
    assert_eq!(
        sides.spell(&name("{http://www.w3.org/2000/svg}g"), false),
        "svg:g"
    );
}

#[test]
fn foreign_namespaces_get_different_prefixes() {
    let mut document = Document::default();
    add(&mut document, None, "{urn:a}r");
    add(&mut document, Some(ROOT), "{urn:b}x");
    add(&mut document, Some(ROOT), "y");
    assert_eq!(
        written(&document),
        "<ext:r xmlns:ext=\"urn:a\" xmlns:ext2=\"urn:b\">\n  <ext2:x/>\n  <y/>\n</ext:r>\n"
    );
}

#[test]
fn a_prefix_that_two_values_want_is_renamed_in_one() {
    let subject = "namespace a = 'urn:a' namespace b = 'urn:b'
        element r { attribute x { xsd:QName 'a:n' }, list { xsd:QName 'b:n', xsd:QName 'a:m' } }";
    let mut sides = sides(subject, "element r { empty }");
    let mut document = Document::default();
    add(&mut document, None, "r");
    document[ROOT]
        .attributes
        .push((name("x"), value("p:n", &[("p", "urn:a")])));
    let list = value("p:n m", &[("p", "urn:b"), ("", "urn:a")]);
    document[ROOT].children.push(Child::Text(list));
    assert_eq!(
        witness(&mut sides, &document),
        "<r xmlns:p=\"urn:a\" xmlns:b=\"urn:b\" xmlns:a=\"urn:a\" x=\"p:n\">b:n a:m</r>\n"
    );
}

#[test]
fn a_name_in_no_namespace_in_a_value_prevents_a_default() {
    let mut sides = sides(
        "namespace p = 'u' element p:r { xsd:QName 'n' }",
        "element s { empty }",
    );
    let document = smallest(&sides);
    assert_eq!(
        witness(&mut sides, &document),
        "<p:r xmlns:p=\"u\">n</p:r>\n"
    );
}

#[test]
fn a_variant_is_written_as_xsi_type() {
    let subject = schema(
        "targetNamespace='u' xmlns='u'",
        "<xs:element name='r' type='A'/><xs:complexType name='A' abstract='true'/>
         <xs:complexType name='B'><xs:complexContent><xs:extension base='A'/></xs:complexContent>
         </xs:complexType>",
    );
    let mut sides = sides_with(&subject, "element s { empty }", Some("r"), &[]).unwrap();
    let document = smallest(&sides);
    assert_eq!(
        witness(&mut sides, &document),
        "<r xmlns=\"u\" xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" xsi:type=\"B\"/>\n"
    );
}

#[test]
fn depth_needs_no_stack_and_little_indentation() {
    let mut document = Document::default();
    let deepest = (0..50_000).fold(None, |parent, _| Some(add(&mut document, parent, "e")));
    let (text, line) = document.write(deepest.unwrap()).unwrap();
    assert_eq!((text.lines().count(), line), (99_999, 50_000));
}

#[test]
fn over_ten_megabytes_is_too_large() {
    let mut sides = sides("element r { text }", "element r { empty }");
    let mut unwritten = value("", &[]);
    unwritten.sample.length = 20_000_000;
    for text in [unwritten, value(&"<".repeat(3_000_000), &[])] {
        let mut document = smallest(&sides);
        document[ROOT].children.push(Child::Text(text));
        assert_eq!(sides.confirm(&document, ROOT).unwrap(), Evidence::TooLarge);
    }
}
