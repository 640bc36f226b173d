//! Schemas that are deep, or that would be huge if anything were expanded.

use hedgerow_xml::{Code, Limits};

use crate::{assert_errors, assert_language, load, load_with};

/// Definitions numbered from 1, each made from the one before it.
fn chain(length: usize, link: &str) -> Vec<String> {
    let link = |n: usize| {
        link.replace("THIS", &format!("d{n}"))
            .replace("LAST", &format!("d{}", n - 1))
    };
    (1..=length).map(link).collect()
}

#[test]
fn chains_are_bounded_in_either_order_and_the_bound_can_be_raised() {
    for (first, link) in [
        (
            "<xs:simpleType name='d0'><xs:restriction base='xs:int'/></xs:simpleType>",
            "<xs:simpleType name='THIS'><xs:restriction base='LAST'/></xs:simpleType>",
        ),
        (
            "<xs:group name='d0'><xs:choice/></xs:group>",
            "<xs:group name='THIS'><xs:choice><xs:group ref='LAST'/></xs:choice></xs:group>",
        ),
        (
            "<xs:attributeGroup name='d0'/>",
            "<xs:attributeGroup name='THIS'><xs:attributeGroup ref='LAST'/></xs:attributeGroup>",
        ),
    ] {
        let mut links = chain(6_000, link);
        for _ in 0..2 {
            let schema = format!("{first}{}", links.concat());
            let loaded = load(&schema);
            assert_errors(&loaded, &["--max-schema-depth"]);
            assert_eq!(loaded.diagnostics[0].code, Code::Limit);
            let limits = Limits {
                schema_depth: 10_000,
                ..Limits::default()
            };
            assert!(load_with(&schema, false, &limits).grammar.is_some());
            links.reverse();
        }
    }
}

#[test]
fn nesting_is_bounded() {
    let (open, close) = ("<xs:choice>".repeat(50_000), "</xs:choice>".repeat(50_000));
    let schema = format!("<xs:complexType name='T'>{open}{close}</xs:complexType>");
    assert_errors(&load(&schema), &["--max-schema-depth"]);
}

#[test]
fn an_attribute_group_that_is_reached_many_ways_counts_once() {
    let link = "<xs:attributeGroup name='THIS'><xs:attributeGroup ref='LAST'/><xs:attributeGroup ref='LAST-twin'/></xs:attributeGroup>
        <xs:attributeGroup name='THIS-twin'><xs:attributeGroup ref='THIS'/></xs:attributeGroup>";
    let schema = format!(
        "<xs:attributeGroup name='d0'><xs:attribute name='a'/></xs:attributeGroup><xs:attributeGroup name='d0-twin'/>
         {}<xs:element name='e'><xs:complexType><xs:attributeGroup ref='d100'/></xs:complexType></xs:element>",
        chain(100, link).concat()
    );
    assert_language(load(&schema), &["<e a=''/>"], &["<e b=''/>"]);
}

#[test]
fn counts_saturate() {
    let schema = "<xs:element name='e'><xs:complexType><xs:sequence>
        <xs:element name='a' minOccurs='+02' maxOccurs='999999999999999999999999999'/>
        </xs:sequence></xs:complexType></xs:element>";
    assert_language(load(schema), &["<e><a/><a/><a/></e>"], &["<e><a/></e>"]);
}
