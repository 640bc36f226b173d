//! Drafts of XSD schemas.

use std::sync::Arc;

use hedgerow_grammar::draft::{Component, Derivation, Draft, Element, Pattern};

#[track_caller]
fn drafted(body: &str, expected: &str) -> Draft {
    let body = body.replace('<', "<xs:").replace("<xs:/", "</xs:");
    let text = format!("<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>{body}</xs:schema>");
    crate::drafted(&text, expected)
}

fn element(draft: &Draft, index: usize) -> &Element {
    match &draft.definitions[index].pattern {
        Pattern::Element(element) => element,
        other => panic!("{other:?}"),
    }
}

fn note(text: &str) -> String {
    format!("<annotation><documentation>{text}</documentation></annotation>")
}

#[test]
fn components_are_definitions_with_their_documentation() {
    let [top, root, reference, ty, value, group] =
        ["Top", "Root", "Use", "Type", "Red", "Group"].map(note);
    drafted(
        &format!(
            "{top}<element name='r' type='T'>{root}</element>
            <complexType name='T'>{ty}
              <sequence><group ref='G' maxOccurs='3'/><element ref='r' minOccurs='0'>{reference}</element></sequence>
              <attributeGroup ref='A'/><attribute name='n' type='xs:int' fixed='1' use='required'/>
            </complexType>
            <group name='G'><choice>{group}<element name='a' type='Colour' default='red'/><element name='b' type='U'/></choice></group>
            <attributeGroup name='A'><attribute ref='g'/></attributeGroup>
            <attribute name='g' type='Colour' default='blue'/>
            <simpleType name='Colour'><restriction base='xs:token'>
              <enumeration value='red'>{value}</enumeration><enumeration value='blue'/>
            </restriction></simpleType>
            <simpleType name='U'><union memberTypes='Colour xs:int'/></simpleType>"
        ),
        "[Top] start = r
        r = [Root] <r>T
        [Type] T = (A, @n:'1', G{1,3}, [Use] r?)
        [Group] G = (<a=red>Colour | <b>U)
        A = g?
        g = @g=blue:Colour
        Colour = ([Red] 'red' | 'blue')
        U = (Colour | data)",
    );
}

#[test]
fn an_extension_follows_its_base_and_is_a_variant_unless_blocked() {
    let draft = drafted(
        "<element name='a' type='Base' nillable='true'/>
        <element name='b' type='Base'/>
        <element name='c' type='Base' block='extension'/>
        <complexType name='Base' abstract='true'><attribute name='id'/></complexType>
        <complexType name='More'><complexContent><extension base='Base'>
          <sequence><element name='x' type='xs:int' fixed='1'/></sequence>
        </extension></complexContent></complexType>
        <complexType name='Less'><complexContent><restriction base='Base'>
          <attribute name='id' use='prohibited'/>
        </restriction></complexContent></complexType>",
        "start = (a | b | c)
        a = <a>Base
        b = <b>Base
        c = <c>Base
        Base = @id:text?
        More = (Base, <x=1>'1')
        Less = empty",
    );
    let variants = |index| {
        element(&draft, index)
            .variants
            .iter()
            .map(|&it| &*draft[it].name.local)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (variants(0), variants(2)),
        (vec!["More", "Less"], vec!["Less"])
    );
    assert!(Arc::ptr_eq(
        &element(&draft, 0).variants,
        &element(&draft, 1).variants
    ));
    let (base, derivation) = draft.definitions[4].lineage.as_ref().unwrap().base.unwrap();
    assert_eq!(
        (&*draft[base].name.local, derivation),
        ("Base", Derivation::Extension)
    );
}

#[test]
fn a_substitution_group_is_a_choice_and_shares_its_anonymous_type() {
    let draft = drafted(
        "<element name='head' abstract='true'>
          <complexType><sequence><element ref='head' minOccurs='0'/></sequence></complexType>
        </element>
        <element name='a' substitutionGroup='head'/>
        <element name='b' substitutionGroup='a'/>",
        "start = (a | b)
        head = nothing
        head.class = (a | b)
        a = <a>head.type
        a.class = (a | b)
        b = <b>head.type
        head.type = head.class?",
    );
    assert!(matches!(
        draft.definitions[0].component,
        Some(Component::AbstractElement { .. })
    ));
}

#[test]
fn wildcards_refer_to_the_global_declarations() {
    drafted(
        "<element name='r'><complexType>
          <sequence>
            <any processContents='lax' namespace='##local'/><any/><any processContents='skip'/>
          </sequence>
          <anyAttribute processContents='lax'/>
        </complexType></element>
        <attribute name='n' type='xs:int'/>
        <attribute name='id' type='xs:ID'/>",
        "start = r
        r = <r>(@lax, lax, strict, skip)
        n = @n:data
        id = @id:data
        anyAttribute.lax = (id?, (n | @*:text)*)
        anyElement.lax = (r | <*>(@{http://www.w3.org/2001/XMLSchema-instance}nil:data?, anyType))
        anyElement.strict = r
        anyContent.skip = (@*:text*, (text & <*>anyContent.skip*))
        anyType = (@lax, (text & lax*))
        anyElement.lax = (r | <*>(@{http://www.w3.org/2001/XMLSchema-instance}nil:data?, anyType))",
    );
}

#[test]
fn an_attribute_that_a_wildcard_would_admit_keeps_a_type_from_referring_to_that() {
    drafted(
        "<element name='r' type='Base'/>
        <attributeGroup name='Open'><attribute name='a'/><anyAttribute processContents='skip'/></attributeGroup>
        <complexType name='Base'>
          <sequence><element name='x' minOccurs='0' type='More'/></sequence><attributeGroup ref='Open'/>
        </complexType>
        <complexType name='More'><complexContent><extension base='Base'>
          <attribute name='b' type='xs:int'/>
        </extension></complexContent></complexType>",
        "start = r
        r = <r>Base
        Open = (@a:text?, @skip)
        Base = (Open, Base.content)
        More = (@a:text?, @b:data?, @skip, Base.content)
        Base.content = <x>More?",
    );
}

#[test]
fn identity_constraints_are_kept() {
    let draft = drafted(
        "<element name='r'>
          <complexType mixed='true'><sequence><element name='i' maxOccurs='unbounded'><complexType>
            <attribute name='k' type='xs:int'/><attribute name='to' type='xs:int'/>
          </complexType></element></sequence></complexType>
          <keyref name='R' refer='K'><selector xpath='i'/><field xpath='@to'/></keyref>
          <key name='K'><selector xpath='i'/><field xpath='@k'/></key>
        </element>",
        "start = r
        r = <r>(text & <i>(@k:data?, @to:data?)+)",
    );
    let names = element(&draft, 0)
        .constraints
        .iter()
        .map(|&it| &*draft.constraints[it].name.local);
    assert_eq!(names.collect::<Vec<_>>(), ["R", "K"]);
}
