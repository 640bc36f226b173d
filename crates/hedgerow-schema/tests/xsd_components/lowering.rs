//! The documents that each construct allows.

use crate::{assert_language, derived, particles};

fn root(content: &str) -> String {
    format!("<element name='r'><complexType>{content}</complexType></element>")
}

#[test]
fn kinds_of_content() {
    assert_language(
        &root(""),
        &["<r/>", "<r xsi:schemaLocation='a b'/>"],
        &["<r> </r>", "<r a=''/>", "<r xsi:other=''/>"],
    );
    assert_language(
        &root(&particles("(a{2,3})")),
        &["<r> <a/><a/> </r>"],
        &["<r><a/></r>", "<r>x<a/><a/></r>"],
    );
    assert_language(
        &root(&particles("<a b?>?")),
        &["<r/>", "<r><b/><a/></r>"],
        &["<r><b/></r>", "<r><a/><a/></r>"],
    );
    assert_language(&root(&particles("[]")), &[], &["<r/>"]);
    let mixed = root(&particles("(a)")).replace("<complexType>", "<complexType mixed='true'>");
    assert_language(&mixed, &["<r>x<a/>y</r>"], &["<r>x</r>"]);
}

#[test]
fn substitution_groups() {
    let schema = |head: &str| {
        derived("extension", "", "")
            + &root(&particles("(@h)"))
            + &format!("<element name='h' type='t:B' {head}/>")
            + "<element name='same' abstract='true' substitutionGroup='t:h'/>
               <element name='deep' substitutionGroup='t:same'/>
               <element name='wide' type='t:D' substitutionGroup='t:same'/>"
    };
    let [h, same, deep, wide] = [
        "<r><h/></r>",
        "<r><same/></r>",
        "<r><deep/></r>",
        "<r><wide/></r>",
    ];
    assert_language(&schema(""), &[h, deep, wide], &[same, "<same/>"]);
    assert_language(&schema("abstract='true'"), &[deep, wide], &[h]);
    assert_language(&schema("block='extension'"), &[h, deep], &[wide]);
    assert_language(&schema("block='substitution'"), &[h], &[deep, wide]);
    assert_language(
        &schema("").replace("name='B'", "name='B' block='extension'"),
        &[deep],
        &[wide],
    );
}

#[test]
fn xsi_type() {
    let schema = derived("extension", "", "<attribute name='a' use='required'/>")
        + "<element name='r' type='t:B'/>";
    let [plain, base, heir] = ["<r/>", "<r xsi:type='B'/>", "<r a='' xsi:type='D'/>"];
    assert_language(
        &schema,
        &[plain, base, heir],
        &[
            "<r xsi:type='D'/>",
            "<r a=''/>",
            "<r xsi:type='xs:string'/>",
        ],
    );
    assert_language(
        &schema.replace("name='B'", "name='B' abstract='true'"),
        &[heir],
        &[plain, base],
    );
    assert_language(
        &schema.replace("name='B'", "name='B' block='extension'"),
        &[base],
        &[heir],
    );
    assert_language(
        &schema.replace("name='r'", "name='r' block='#all'"),
        &[base],
        &[heir],
    );
    assert_language(
        "<element name='r'><simpleType><union memberTypes='date int'/></simpleType></element>",
        &["<r xsi:type='xs:byte'>1</r>", "<x xsi:type='xs:int'>1</x>"],
        &[
            "<r xsi:type='xs:date'>1</r>",
            "<r xsi:type='xs:long'>1</r>",
            "<x>1</x>",
        ],
    );
}

#[test]
fn xsi_nil() {
    let [nil, not_nil] = ["<r xsi:nil='true'/>", "<r xsi:nil='0'>1</r>"];
    assert_language(
        "<element name='r' type='int' nillable='true'/>",
        &[nil, not_nil, "<r xsi:nil='1' xsi:type='xs:byte'/>"],
        &[
            "<r/>",
            "<r xsi:nil='true'>1</r>",
            "<r xsi:nil='true'> </r>",
            "<r xsi:nil='false'/>",
        ],
    );
    assert_language(
        "<element name='r' type='int' nillable='true' fixed='1'/>",
        &[not_nil],
        &[nil],
    );
    assert_language(
        "<element name='r'/>",
        &["<r><x xsi:nil='true'>1</x></r>"],
        &[nil, not_nil],
    );
}

#[test]
fn a_use_can_require_an_xsi_attribute() {
    for (local, value) in [("type", "T"), ("nil", "false"), ("schemaLocation", "a b")] {
        let xsi = "http://www.w3.org/2001/XMLSchema-instance";
        let schema = format!(
            "<import namespace='{xsi}'/><element name='r' type='t:T' nillable='true'/>
             <complexType name='T' xmlns:i='{xsi}'><attribute ref='i:{local}' use='required'/></complexType>"
        );
        assert_language(
            &schema,
            &[&format!("<r xsi:{local}='{value}'/>")],
            &["<r/>"],
        );
    }
}

#[test]
fn default_and_fixed_values() {
    assert_language(
        "<element name='r' type='int' default='300'/>",
        &[
            "<r/>",
            "<r>2</r>",
            "<r xsi:type='xs:short'/>",
            "<r xsi:type='xs:byte'>2</r>",
        ],
        &["<r> </r>", "<r xsi:type='xs:byte'/>"],
    );
    assert_language(
        "<element name='r' type='int' fixed='1'/>",
        &["<r/>", "<r> 01 </r>"],
        &["<r>2</r>"],
    );
    assert_language(
        "<element name='r' fixed='x'/>",
        &["<r/>", "<r>x</r>"],
        &["<r> x</r>", "<r>x<a/></r>"],
    );
    assert_language(
        &root("<attribute name='a' type='int' fixed='1'/>"),
        &["<r/>", "<r a='+1'/>"],
        &["<r a=''/>"],
    );
}

#[test]
fn a_default_is_no_text_for_element_only_content() {
    for model in [
        "(a? b?)",
        "<a? b?>",
        "[a b]{0,2}",
        "([a? c] b?)?",
        "((a b)? c?)*",
    ] {
        let schema = format!(
            "<complexType name='T'>{}</complexType><element name='r' default='x'/>",
            particles(model)
        );
        assert_language(
            &schema,
            &["<r xsi:type='T'> <a/> <b/> </r>", "<r xsi:type='T'> </r>"],
            &["<r xsi:type='T'/>", "<r xsi:type='T'><a/><b/><b/></r>"],
        );
    }
}

#[test]
fn element_wildcards() {
    let schema = |process| {
        root(&format!(
            "<sequence><any namespace='t' processContents='{process}'/></sequence>"
        )) + "<element name='n' type='int'/>"
    };
    let [good, bad, unknown, inside, typed, mistyped, foreign] = [
        "<r><n>1</n></r>",
        "<r><n>x</n></r>",
        "<r><u a=''>x<v/></u></r>",
        "<r><u><n>x</n></u></r>",
        "<r><u xsi:type='xs:int'>1</u></r>",
        "<r><u xsi:type='xs:int'>x</u></r>",
        "<r><o:n/></r>",
    ];
    assert_language(
        &schema("strict"),
        &[good, typed],
        &[bad, unknown, inside, mistyped, foreign],
    );
    assert_language(
        &schema("lax"),
        &[good, unknown, typed],
        &[bad, inside, mistyped, foreign],
    );
    assert_language(
        &schema("skip"),
        &[good, bad, unknown, inside, mistyped],
        &[foreign],
    );
}

#[test]
fn attribute_wildcards() {
    let schema = |process| {
        root(&format!(
            "<attribute name='own' type='int'/><anyAttribute processContents='{process}'/>"
        )) + "<attribute name='n' type='int'/><attribute name='i' type='ID'/><attribute name='j' type='ID'/>"
    };
    let [good, bad, unknown, own, ids] = [
        "<r t:n='1' t:i='x'/>",
        "<r t:n='x'/>",
        "<r u='' v=''/>",
        "<r own='x'/>",
        "<r t:i='x' t:j='y'/>",
    ];
    assert_language(&schema("strict"), &[good], &[bad, unknown, own, ids]);
    assert_language(&schema("lax"), &[good, unknown], &[bad, own, ids]);
    assert_language(
        &schema("skip"),
        &[bad, unknown, ids],
        &[own, "<r xsi:nil='true'/>"],
    );
}

#[test]
fn identity_constraints_see_defaults_and_variants() {
    let items = "<sequence><element name='i' maxOccurs='9'><complexType>
        <attribute name='k' type='int' default='1'/></complexType></element></sequence>";
    let schema = derived("extension", items, "")
        + "<element name='r' type='t:B'><key name='k'><selector xpath='t:i'/><field xpath='@k'/></key></element>
           <element name='free' type='t:B'/>";
    assert_language(
        &schema,
        &["<r><i/><i k='2'/></r>", "<free><i/><i/></free>"],
        &["<r><i/><i k='01'/></r>", "<r xsi:type='D'><i/><i/></r>"],
    );
}
