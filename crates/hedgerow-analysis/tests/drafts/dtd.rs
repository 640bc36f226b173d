//! Drafts of DTDs.

use crate::drafted;

#[test]
fn parameter_entities_become_definitions() {
    drafted(
        r#"<!ENTITY % phrase "em | code">
        <!ENTITY % local "">
        <!ENTITY % more "| br">
        <!ENTITY % inline "%phrase; %more; %local;">
        <!ENTITY % Inline "(#PCDATA | %inline;)*">
        <!ENTITY % head "title, code?,">
        <!ENTITY % URI "CDATA">
        <!ENTITY % core "id ID #IMPLIED">
        <!ENTITY % common "%core; base %URI; #IMPLIED">
        <!ELEMENT doc (%head; (%phrase;)+)>
        <!ATTLIST doc %common; v (a|b) "a">
        <!ELEMENT title %Inline;>
        <!ELEMENT em (#PCDATA %more;)*>
        <!ATTLIST em %common;>
        <!ELEMENT code (#PCDATA)>
        <!ELEMENT br EMPTY>"#,
        "start = (doc | title | em | code | br)
        phrase = (em | code)
        more = br
        inline = (phrase | more)
        Inline = (text | inline)*
        head = (title, code?)
        URI = text
        core = @id:data?
        common = (core, @base:URI?)
        doc = <doc>(common, @v=a:'a''b'?, head, phrase+)
        title = <title>Inline
        em = <em>(common, (text | more)*)
        code = <code>text
        br = <br>empty",
    );
}

#[test]
fn an_entity_with_an_overridden_attribute_gets_a_second_definition() {
    drafted(
        r#"<!ENTITY % both "x CDATA #IMPLIED y CDATA #IMPLIED">
        <!ELEMENT a EMPTY> <!ATTLIST a %both;>
        <!ELEMENT b EMPTY> <!ATTLIST b x CDATA #FIXED "1" %both;>"#,
        "start = (a | b)
        both = (@x:text?, @y:text?)
        both = @y:text?
        a = <a>both
        b = <b>(@x=1:'1'?, both)",
    );
}

#[test]
fn comments_document_the_nearest_declaration() {
    drafted(
        "<!-- The whole -->

        <!-- ======== -->
        <!-- === An   a === -->
        <!ELEMENT a ANY> <!-- Beside -->

        <!-- Stray -->

        <!-- A b -->
        <!ELEMENT b (a | c)>
        <!-- Its size -->
        <!ATTLIST b size NMTOKEN #REQUIRED>
        <!-- Below -->

        <!-- ==== A heading ==== -->

        <!ATTLIST a>",
        "[The whole] start = (a | b)
        a = [An a] [Beside] <a>any
        b = [A b] [Its size] [Below] <b>(@size:data, (a | c))
        any = (text | a | b)*
        c = nothing",
    );
}

#[test]
fn names_are_expanded_and_declarations_dropped() {
    let draft = drafted(
        "<!ELEMENT r (m:x)>
        <!ATTLIST r xmlns CDATA #FIXED 'urn:r' xmlns:m CDATA #FIXED 'urn:m' m:a CDATA #IMPLIED>
        <!ELEMENT m:x (#PCDATA)>",
        "start = r
        r = <{urn:r}r>(@{urn:m}a:text?, m.x)
        m.x = <{urn:m}x>text",
    );
    assert_eq!(
        draft.prefixes,
        [("".into(), "urn:r".into()), ("m".into(), "urn:m".into())]
    );
}
