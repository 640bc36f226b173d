//! What the ways of writing a component come to.

use crate::{assert_language, assert_says, load};

#[test]
fn annotations_and_foreign_attributes_are_free() {
    let schema = "a:note='1'><xs:annotation><xs:appinfo>x<xs:element/></xs:appinfo></xs:annotation>
        <xs:element name=' e ' type=' xs:int ' b:type='none'/><xs:annotation/>";
    assert_language(load(schema), &["<e>1</e>"], &["<e>x</e>"]);
}

#[test]
fn forms_put_local_names_in_the_namespace() {
    let schema = "targetNamespace='urn:a' elementFormDefault='qualified'>
        <xs:element name='e'><xs:complexType>
          <xs:choice><xs:element name='q'/><xs:element name='u' form='unqualified'/></xs:choice>
          <xs:attribute name='u'/><xs:attribute name='q' form='qualified'/>
        </xs:complexType></xs:element>";
    assert_language(
        load(schema),
        &[
            "<a:e xmlns:a='urn:a' u='' a:q=''><a:q/></a:e>",
            "<a:e xmlns:a='urn:a'><u/></a:e>",
        ],
        &[
            "<e xmlns='urn:a'><u/></e>",
            "<e xmlns='urn:a' q=''><q/></e>",
        ],
    );
}

#[test]
fn derived_types_inherit() {
    let schema = "<xs:complexType name='B'><xs:sequence><xs:element name='b' minOccurs='0'/></xs:sequence>
          <xs:attribute name='kept'/><xs:attribute name='gone'/></xs:complexType>
        <xs:element name='x'><xs:complexType><xs:complexContent><xs:extension base='B'>
          <xs:sequence><xs:element name='c'/><xs:element name='never' minOccurs='0' maxOccurs='0'/></xs:sequence>
        </xs:extension></xs:complexContent></xs:complexType></xs:element>
        <xs:element name='r'><xs:complexType><xs:complexContent><xs:restriction base='B'>
          <xs:attribute name='gone' use='prohibited'/>
        </xs:restriction></xs:complexContent></xs:complexType></xs:element>";
    assert_language(
        load(schema),
        &["<x gone=''><b/><c/></x>", "<r kept=''/>"],
        &[
            "<x><c/><b/></x>",
            "<x><c/><never/></x>",
            "<r gone=''/>",
            "<r><b/></r>",
        ],
    );
}

#[test]
fn simple_content_takes_facets() {
    let schema = "<xs:simpleType name='L'><xs:list><xs:simpleType>
          <xs:union memberTypes='xs:int xs:date'/></xs:simpleType></xs:list></xs:simpleType>
        <xs:complexType name='B'><xs:simpleContent><xs:extension base='L'>
          <xs:attribute name='a'/></xs:extension></xs:simpleContent></xs:complexType>
        <xs:element name='e'><xs:complexType><xs:simpleContent><xs:restriction base='B'>
          <xs:length value='2'/></xs:restriction></xs:simpleContent></xs:complexType></xs:element>";
    assert_language(
        load(schema),
        &["<e a=''>1 2001-01-01</e>"],
        &["<e>1</e>", "<e>1 x</e>"],
    );
}

#[test]
fn attribute_wildcards_meet_in_groups_and_join_in_extensions() {
    let schema =
        "<xs:attributeGroup name='G'><xs:anyAttribute namespace='urn:a urn:b'/></xs:attributeGroup>
        <xs:complexType name='B'><xs:attributeGroup ref='G'/>
          <xs:anyAttribute namespace='urn:a urn:c' processContents='skip'/></xs:complexType>
        <xs:element name='e'><xs:complexType><xs:complexContent><xs:extension base='B'>
          <xs:anyAttribute namespace='##local' processContents='lax'/>
        </xs:extension></xs:complexContent></xs:complexType></xs:element>";
    assert_language(
        load(schema),
        &["<e x='' p:x='' xmlns:p='urn:a'/>"],
        &["<e p:x='' xmlns:p='urn:b'/>", "<e p:x='' xmlns:p='urn:c'/>"],
    );
}

#[test]
fn a_member_without_a_type_has_that_of_its_head() {
    let schema = "<xs:element name='c' substitutionGroup='b'/><xs:element name='b' substitutionGroup='a'/>
        <xs:element name='a'><xs:simpleType><xs:restriction base='xs:int'/></xs:simpleType></xs:element>";
    assert_language(load(schema), &["<c>1</c>"], &["<c>x</c>"]);
}

#[test]
fn recursion_through_an_element_is_no_cycle() {
    let schema = "<xs:group name='G'><xs:sequence><xs:element name='g' minOccurs='0'><xs:complexType>
          <xs:complexContent><xs:extension base='T'/></xs:complexContent>
        </xs:complexType></xs:element></xs:sequence></xs:group>
        <xs:complexType name='T'><xs:group ref='G'/></xs:complexType><xs:element name='e' type='T'/>";
    assert_language(load(schema), &["<e><g><g/></g></e>"], &["<e><g/><g/></e>"]);
}

#[test]
fn notations_are_compared_as_names() {
    let schema = "targetNamespace='urn:a'><xs:notation name='gif' public='gif'/>
        <xs:element name='e'><xs:simpleType><xs:restriction base='xs:NOTATION'>
        <xs:enumeration value='a:gif'/></xs:restriction></xs:simpleType></xs:element>";
    assert_language(
        load(schema),
        &["<e xmlns='urn:a'>gif</e>"],
        &["<p:e xmlns:p='urn:a'>gif</p:e>"],
    );
}

#[test]
fn paths_may_spell_out_their_axes() {
    let schema = "<xs:element name='e'><xs:complexType><xs:choice maxOccurs='9'>
          <xs:element name='child'><xs:complexType><xs:attribute name='k' type='xs:int'/></xs:complexType></xs:element>
        </xs:choice></xs:complexType>
        <xs:key name='k'><xs:selector xpath=' . // child :: child | a:* '/><xs:field xpath='./attribute::k'/></xs:key>
        </xs:element>";
    let twice = "<e><child k='1'/><child k='01'/></e>";
    assert_language(
        load(schema),
        &["<e><child k='1'/><child k='2'/></e>"],
        &[twice],
    );
}

#[test]
fn parts_for_another_version_are_left_out_with_a_warning() {
    let loaded = load(
        "vc:minVersion='1.1'>
        <xs:element name='e' type='xs:dateTimeStamp' vc:typeAvailable='xs:dateTimeStamp'/>
        <xs:element name='e' type='xs:int' vc:maxVersion='1.1'/>
        <xs:element name='f' vc:minVersion='1.1'/>",
    );
    assert_says(
        &loaded,
        &["it is read as that", "is left out", "is left out"],
    );
    assert_language(loaded, &["<e>1</e>"], &["<e>x</e>", "<f/>"]);
}
