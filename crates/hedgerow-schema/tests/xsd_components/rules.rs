//! The rules on types, attributes and declarations.

use crate::{assert_verdict, derived, particles};

#[test]
fn a_final_type_has_no_heirs() {
    for (method, derivation) in [
        ("restriction", "<restriction base='t:B'/>"),
        ("list", "<list itemType='t:B'/>"),
        ("union", "<union memberTypes='date t:B'/>"),
    ] {
        for finals in ["restriction", "list", "union"] {
            let schema = format!(
                "<simpleType name='B' final='{finals}'><restriction base='int'/></simpleType>
                 <simpleType name='D'>{derivation}</simpleType>"
            );
            assert_verdict(
                &schema,
                if method == finals {
                    "which is final"
                } else {
                    ""
                },
            );
        }
    }
    let sealed =
        |method| derived(method, "", "").replacen("name='B'", "name='B' final='extension'", 1);
    assert_verdict(&sealed("extension"), "final for extension");
    assert_verdict(&sealed("restriction"), "");
}

#[test]
fn the_kind_of_content_suits_the_base() {
    let (a, maybe, b) = (particles("(a)"), particles("(a?)"), particles("(b)"));
    let mixed = |name: &str, schema: String| {
        schema.replacen(
            &format!("name='{name}'"),
            &format!("name='{name}' mixed='true'"),
            1,
        )
    };
    let text = |ty| format!("<simpleContent><extension base='{ty}'/></simpleContent>");
    let narrowed = |base: &str, ty| {
        format!(
            "<complexType name='B'>{base}</complexType>
             <complexType name='D'><simpleContent><restriction base='t:B'>
               <simpleType><restriction base='{ty}'/></simpleType>
             </restriction></simpleContent></complexType>"
        )
    };
    for (schema, phrase) in [
        (derived("extension", &a, &b), ""),
        (mixed("D", derived("extension", &a, &b)), "the same `mixed`"),
        (mixed("B", derived("extension", &a, &b)), "the same `mixed`"),
        (mixed("B", derived("restriction", &a, &a)), ""),
        (
            mixed("D", derived("restriction", &a, &a)),
            "only if its base is mixed",
        ),
        (derived("restriction", &maybe, ""), ""),
        (derived("restriction", &a, ""), "the base requires children"),
        (derived("restriction", "", &maybe), "cannot add content"),
        (
            derived("restriction", &text("int"), ""),
            "does not restrict the simple content",
        ),
        (narrowed(&text("int"), "byte"), ""),
        (
            narrowed(&text("int"), "long"),
            "derive the type of its content",
        ),
        (mixed("B", narrowed(&maybe, "int")), ""),
        (
            mixed("B", narrowed(&a, "int")),
            "the base requires children",
        ),
    ] {
        assert_verdict(&schema, phrase);
    }
}

#[test]
fn attributes_are_distinct() {
    let (a, id) = ("<attribute name='a'/>", |name| {
        format!("<attribute name='{name}' type='ID'/>")
    });
    assert_verdict(&derived("extension", a, a), "has attribute `a` twice");
    assert_verdict(
        &derived("extension", &a.repeat(2), ""),
        "type `B` has attribute `a` twice",
    );
    assert_verdict(
        &derived("extension", &id("a"), &id("b")),
        "two ID attributes, `a` and `b`",
    );
    assert_verdict(&derived("restriction", &id("a"), &id("a")), "");
}

#[test]
fn a_restriction_narrows_attributes() {
    for (base, own, phrase) in [
        (
            "attribute name='a' type='long'",
            "attribute name='a' type='int' use='required'",
            "",
        ),
        (
            "attribute name='a' type='int'",
            "attribute name='a' type='long'",
            "does not derive",
        ),
        (
            "attribute name='a' use='required'",
            "attribute name='a'",
            "is optional",
        ),
        (
            "attribute name='a' use='required'",
            "attribute name='a' use='prohibited'",
            "drops attribute `a`",
        ),
        (
            "attribute name='a'",
            "attribute name='a' use='prohibited'",
            "",
        ),
        (
            "attribute name='a' type='int' fixed='1'",
            "attribute name='a' type='int' fixed='01'",
            "",
        ),
        (
            "attribute name='a' type='int' fixed='1'",
            "attribute name='a' type='int' fixed='2'",
            "fixed to `1`",
        ),
        (
            "attribute name='a'",
            "attribute name='b'",
            "does not allow attribute `b`",
        ),
        ("anyAttribute", "attribute name='b'", ""),
        (
            "anyAttribute namespace='##other'",
            "attribute name='b'",
            "does not allow attribute `b`",
        ),
        (
            "attribute name='a'",
            "anyAttribute",
            "no attribute wildcard",
        ),
        ("anyAttribute", "anyAttribute namespace='u'", ""),
        (
            "anyAttribute namespace='u'",
            "anyAttribute namespace='u v'",
            "allows namespaces",
        ),
        (
            "anyAttribute",
            "anyAttribute processContents='lax'",
            "is `lax`, but the base's is `strict`",
        ),
    ] {
        assert_verdict(
            &derived("restriction", &format!("<{base}/>"), &format!("<{own}/>")),
            phrase,
        );
    }
}

#[test]
fn a_default_or_fixed_value_suits_its_type() {
    let holder = |mixed, model| {
        format!(
            "<element name='e' default='x'><complexType mixed='{mixed}'>{}</complexType></element>",
            particles(model)
        )
    };
    let reference = |value| {
        format!(
            "<attribute name='a' type='int' fixed='1'/>
             <complexType name='T'><attribute ref='t:a' {value}/></complexType>"
        )
    };
    for (schema, phrase) in [
        ("<element name='e' type='QName' default='t:x'/>", ""),
        (
            "<element name='e' type='QName' default='u:x'/>",
            "the default value `u:x` of element `e`",
        ),
        (
            "<attribute name='a' type='int' fixed='x'/>",
            "the fixed value `x` of attribute `a`",
        ),
        ("<attribute name='a' type='ID' default='x'/>", "is an ID"),
        (&holder(true, "(a?)"), ""),
        (&holder(true, "(a)"), "requires children"),
        (&holder(false, "(a?)"), "allows no text"),
        (&reference("fixed='+1'"), ""),
        (&reference("fixed='2'"), "declared with the fixed value `1`"),
        (
            &reference("default='1'"),
            "declared with the fixed value `1`",
        ),
    ] {
        assert_verdict(schema, phrase);
    }
}

#[test]
fn a_substitute_has_a_type_derived_from_its_heads() {
    for (head, member, phrase) in [
        ("type='long'", "int", ""),
        ("type='int'", "long", "does not derive"),
        ("type='t:U'", "byte", ""),
        (
            "type='long' final='restriction'",
            "int",
            "the head is final",
        ),
        ("type='long' final='restriction'", "long", ""),
    ] {
        let schema = format!(
            "<simpleType name='U'><union memberTypes='date int'/></simpleType>
             <element name='h' {head}/><element name='m' type='{member}' substitutionGroup='t:h'/>"
        );
        assert_verdict(&schema, phrase);
    }
}

#[test]
fn a_keyref_mirrors_a_key() {
    for (refer, fields, phrase) in [
        ("k", 1, ""),
        ("k", 2, "has 2 fields, but `k` has 1"),
        ("r", 1, "is an `xs:keyref`"),
    ] {
        let schema = format!(
            "<element name='e'><key name='k'><selector xpath='*'/><field xpath='.'/></key>
             <keyref name='r' refer='t:{refer}'><selector xpath='*'/>{}</keyref></element>",
            "<field xpath='.'/>".repeat(fields)
        );
        assert_verdict(&schema, phrase);
    }
}
