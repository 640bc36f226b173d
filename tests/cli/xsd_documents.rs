//! What XSD asks of a document beside its structure: identity constraints, `xsi:type` and `xsi:nil`.

use crate::{Folder, Said};

fn validate(schema: &str, document: &str, errors: usize) -> Said {
    let schema =
        format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{schema}</xs:schema>");
    let bindings = "<r xmlns:xs='http://www.w3.org/2001/XMLSchema' \
        xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'>";
    let folder = Folder::new()
        .with("s.xsd", schema)
        .with("d.xml", format!("{bindings}{document}</r>"));
    let said = folder.run(
        "validate --format short -s s.xsd d.xml",
        i32::from(errors > 0),
    );
    said.errors(errors)
}

/// Stops and calls, at the root and in nested groups, under these constraints.
fn network(on_root: &str, on_group: &str) -> String {
    format!(
        "<xs:element name='r' type='Items'>{on_root}</xs:element>
        <xs:complexType name='Items'><xs:choice minOccurs='0' maxOccurs='unbounded'>
          <xs:element name='group' type='Items'>{on_group}</xs:element>
          <xs:element name='stop' type='Item'/>
          <xs:element name='call' type='Item'/>
        </xs:choice></xs:complexType>
        <xs:complexType name='Item'>
          <xs:choice minOccurs='0' maxOccurs='unbounded'>
            <xs:element name='code' type='xs:decimal' default='0'/>
            <xs:element name='note' type='xs:string' nillable='true'/>
            <xs:element name='stop' type='Item'/>
          </xs:choice>
          <xs:attribute name='id' type='xs:int'/>
          <xs:attribute name='version' type='xs:token' default='any'/>
        </xs:complexType>"
    )
}

fn constraint(head: &str, selector: &str, fields: &[&str]) -> String {
    let kind = head.split(' ').next().unwrap();
    let fields: String = fields
        .iter()
        .map(|it| format!("<xs:field xpath='{it}'/>"))
        .collect();
    format!("<xs:{head}><xs:selector xpath='{selector}'/>{fields}</xs:{kind}>")
}

#[test]
fn keys_are_compared_by_value_with_their_defaults() {
    let schema = network(
        &constraint("key name='k'", ".//stop", &["@id", "@version"]),
        "",
    );
    validate(&schema, "<stop id='1'/><stop id='1' version='2'/>", 0);
    validate(
        &schema,
        "<stop id='1'/>\n<group><stop id='+01' version=' any'/></group>",
        1,
    )
    .says("d.xml:2:9: error: value (`+01`, `any`) of key `k` is already used on line 1");
    validate(&schema, "<stop/>", 1).says("the field `@id` of key `k` is missing");
    validate(&schema, "<stop id='x'/><stop id='y'/>", 2).never_says("key");
}

#[test]
fn elements_can_be_fields() {
    let unique = |field| {
        network(
            &constraint("unique name='u'", ".//stop | stop", &[field]),
            "",
        )
    };
    validate(
        &unique("code"),
        "<stop/><stop/><stop><code>1</code></stop>",
        0,
    );
    validate(
        &unique("code"),
        "<stop><code/></stop><stop><code>0<!---->.0</code></stop>",
        1,
    );
    validate(
        &unique("code"),
        "<stop><code>1</code>\n<stop><code>1</code></stop></stop>",
        1,
    )
    .says("d.xml:2:2: error: value `1` of unique constraint `u` is already used on line 1");
    validate(
        &unique("code"),
        "<stop><code>1</code><code>2</code><code/></stop>",
        1,
    )
    .says("more than one node");
    validate(&unique("."), "<stop/>", 1).says("no simple type");
    validate(
        &unique("note"),
        &"<stop><note xsi:nil='true'/></stop>".repeat(2),
        0,
    );
    validate(&unique("note"), &"<stop><note/></stop>".repeat(2), 1);
    let key = network(&constraint("key name='k'", "stop", &["note"]), "");
    validate(&key, "<stop><note>a</note></stop>", 1).says("nillable");
}

#[test]
fn references_find_keys_before_and_after_them() {
    let key = constraint("key name='k'", "stop", &["@id"]);
    let reference = constraint("keyref name='f' refer='k'", ".//call", &["code"]);
    let schema = network(&(key + &reference), "");
    let call = |code| format!("<call><code>{code}</code></call>");
    validate(
        &schema,
        &format!("{}<stop id='1'/>{}<call/>", call("1.0"), call("1")),
        0,
    );
    validate(
        &schema,
        &format!("<stop id='1'/>\n{}{}", call("2"), call("2")),
        1,
    )
    .says("d.xml:2:2: error: value `2` of keyref `f` matches no value of key `k`");
}

#[test]
fn references_find_inner_keys_unless_two_scopes_have_them() {
    let key = constraint("key name='k'", "stop", &["@id"]);
    let schema = network(
        &constraint("keyref name='f' refer='k'", "call", &["@id"]),
        &key,
    );
    let group = |inner: &str| format!("<group>{inner}</group>");
    let one = group("<stop id='1'/>");
    validate(&schema, &format!("{one}{one}"), 0);
    validate(&schema, &format!("<call id='1'/>{}", group(&one)), 0);
    validate(&schema, &format!("<call id='1'/>{one}{one}"), 1);
    validate(
        &schema,
        &format!("<call id='1'/>{}{one}", group(&one.repeat(2))),
        0,
    );
    validate(
        &schema,
        &format!(
            "<call id='1'/>{}",
            group(&format!("<stop id='1'/>{one}{one}"))
        ),
        0,
    );
}

const SHAPES: &str = "
    <xs:element name='r'><xs:complexType><xs:choice maxOccurs='unbounded'>
      <xs:element name='shape' type='Shape'/>
      <xs:element name='size' type='xs:decimal' nillable='true'/>
      <xs:element name='link' type='xs:IDREF' default='home'/>
      <xs:element name='count' type='xs:int'/>
      <xs:any namespace='urn:other'/>
    </xs:choice></xs:complexType></xs:element>
    <xs:complexType name='Shape' abstract='true'><xs:attribute name='id' type='xs:ID'/></xs:complexType>
    <xs:complexType name='Circle'><xs:complexContent><xs:extension base='Shape'>
      <xs:attribute name='radius' use='required'/>
    </xs:extension></xs:complexContent></xs:complexType>";

#[test]
fn xsi_type_chooses_a_derived_type() {
    validate(
        SHAPES,
        "<shape radius='1' xsi:type='Circle'/><size xsi:type='xs:int'>1</size>",
        0,
    );
    validate(SHAPES, "<size xsi:type='xs:int'>1.5</size>", 1).says("`1.5`");
    validate(SHAPES, "<shape xsi:type='Circle'/>", 1).says("missing attribute `radius`");
    validate(SHAPES, "<shape radius='1'/>", 1)
        .says("has an abstract type, and needs an xsi:type; expected `Circle`");
    validate(SHAPES, "<shape xsi:type='Cirle' radius='1'/>", 1).says("did you mean `Circle`?");
    validate(SHAPES, "<shape xsi:type='xs:int'>1</shape>", 1).says("is not derived from `Shape`");
    validate(SHAPES, "<shape xsi:type='p:Circle'/>", 1).says("prefix `p`");
}

#[test]
fn a_strict_wildcard_needs_a_declaration_or_a_type() {
    validate(
        SHAPES,
        "<o:x xmlns:o='urn:other' xsi:type='xs:int'>1</o:x>",
        0,
    );
    validate(SHAPES, "<o:x xmlns:o='urn:other'><y/></o:x>", 1).says("the wildcard here is strict");
}

#[test]
fn xsi_nil_needs_a_nillable_element() {
    validate(
        SHAPES,
        "<size xsi:nil='true'/><size xsi:nil='0'>1</size>",
        0,
    );
    validate(SHAPES, "<size xsi:nil='true'>1</size>", 1).says("must be empty");
    validate(SHAPES, "<count xsi:nil='true'/>", 1).says("not nillable");
}

#[test]
fn a_default_can_refer_to_an_id() {
    validate(
        SHAPES,
        "<link/><shape id='home' xsi:type='Circle' radius=''/>",
        0,
    );
    validate(SHAPES, "<link/>", 1).says("no element has the ID `home`");
}

#[test]
fn a_hint_below_the_root_is_not_passed_over_in_silence() {
    let schema = "<schema xmlns='http://www.w3.org/2001/XMLSchema'><element name='r'/></schema>";
    let document = "<r xmlns:i='http://www.w3.org/2001/XMLSchema-instance' \
        i:noNamespaceSchemaLocation='s.xsd'><x xmlns='urn:x' i:schemaLocation='urn:x x.xsd'/></r>";
    let folder = Folder::new().with("s.xsd", schema).with("d.xml", document);
    folder
        .run("validate d.xml", 0)
        .says("followed only on the root");
    folder
        .run("validate -s s.xsd d.xml", 0)
        .never_says("followed");
}
