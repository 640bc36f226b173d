//! What well-formed documents mean.

use hedgerow_xml::{Limits, Mode, Origin, Resolver, Source, Tree};

use crate::transcript::{Setup, in_mode, read};

#[track_caller]
fn check(cases: &[(&str, &str)]) {
    for (document, events) in cases {
        assert_eq!(read(document).ok(), *events, "{document}");
    }
}

#[test]
fn content() {
    check(&[
        ("<a/>", "<a></>"),
        (
            "<?xml version='1.1'?><!--x--><?p?> <a\n></a\n> <!--y-->",
            "<a></>",
        ),
        ("<a>x\r\ny\rz&#13;</a>", "<a>x\ny\nz\r</>"),
        ("<a>&lt;&#65;&#x1F600;]]&gt;] ]></a>", "<a><A😀]]>] ]></>"),
        ("<a><![CDATA[<&]]]]></a>", "<a><&]]</>"),
        ("<a><!-- - --><?p  q ?></a>", "<a>(! - )(?p|q )</>"),
        ("<é·1 ü = '\"' b=\"'>\"/>", "<é·1 ü=[\"] b=['>]></>"),
        ("<a b=' x\r\n\ty&#10;&amp;'/>", "<a b=[ x  y\n&]></>"),
        (
            "<sixteen-letters-a><sixteen-letters-b/></sixteen-letters-a>",
            "<sixteen-letters-a><sixteen-letters-b></></>",
        ),
    ]);
}

#[test]
fn namespaces() {
    check(&[
        (
            "<a xmlns='u' b=''><a xmlns=''/><a/></a>",
            "<{u}a b=[]><a></><{u}a></></>",
        ),
        (
            "<p:a p:b='' xmlns:p='u'><p:a xmlns:p='v' p:b=''/><p:a/></p:a>",
            "<{u}a {u}b=[]><{v}a {v}b=[]></><{u}a></></>",
        ),
        (
            "<a xml:id=''/>",
            "<a {http://www.w3.org/XML/1998/namespace}id=[]></>",
        ),
        (
            "<xmlns xmlns='u' xmlns:p='u' b='' p:b=''/>",
            "<{u}xmlns b=[] {u}b=[]></>",
        ),
    ]);
}

#[test]
fn entities() {
    check(&[
        (
            "<!DOCTYPE a [<!ENTITY e '<b>&f;</b>'><!ENTITY f 'x'>]><a>&e;</a>",
            "<a>(&e)<b>(&f)x</></>",
        ),
        (
            "<!DOCTYPE a [<!ENTITY e '1'><!ENTITY e '2'>]><a b='&e;&e;'/>",
            "<a b=[11]></>",
        ),
        (
            "<!DOCTYPE a [<!ENTITY e '&#38;#60;&#9;&#39;'>]><a b='&e;'>&e;</a>",
            "<a b=[< ']>(&e)<\t'</>",
        ),
        (
            "<!DOCTYPE a [<!ENTITY % p '&#60;!ENTITY e \"]>\">'>%p;]><a>&e;</a>",
            "<a>(&e)]></>",
        ),
        ("<!DOCTYPE a [<!-- ' ]> --><?p \" ]> ?>]><a/>", "<a></>"),
    ]);
}

#[test]
fn the_mode_says_what_attribute_lists_do() {
    let document = "<!DOCTYPE a [<!ATTLIST a t NMTOKENS #IMPLIED c CDATA #IMPLIED d NMTOKEN ' x '
        xmlns CDATA #FIXED 'u'><!ATTLIST a d CDATA 'late'>]><a t=' 1  2&#9;' c=' 1 '><a d='y'/></a>";
    for mode in [Mode::WellFormed, Mode::Defaults, Mode::Validating] {
        let expected = "<{u}a t=[1 2\t] c=[ 1 ] d~[x]><{u}a d=[y]></></>";
        assert_eq!(in_mode(mode).read(document).ok(), expected);
    }
    let expected = "<{u}a t=[ 1  2\t] c=[ 1 ]><{u}a d=[y]></></>";
    assert_eq!(in_mode(Mode::Entities).read(document).ok(), expected);
}

#[test]
fn a_bare_tag_takes_defaults_every_time() {
    let dtd = "<!DOCTYPE r [<!ATTLIST a b CDATA '1'>]>";
    let document = format!("{dtd}<r><a b='2'></a>{}</r>", "<a></a>".repeat(9));
    assert_eq!(
        read(document).ok(),
        format!("<r><a b=[2]></>{}</>", "<a b~[1]></>".repeat(9))
    );
}

#[test]
fn text_says_how_it_was_written() {
    let flags = |content: &str| -> Vec<_> {
        read(format!("<a>{content}</a>"))
            .pieces
            .iter()
            .map(|piece| piece.1)
            .collect()
    };
    assert_eq!(flags(" <b/>x"), [[true, true, false], [false, true, true]]);
    assert_eq!(flags("x&#32;"), [[false, true, false], [true, false, true]]);
    assert_eq!(flags("<![CDATA[]]>"), [[true, false, true]]);
}

#[test]
fn each_name_is_asked_about_once() {
    let record = "<p:a xmlns:p='u' a=''/><p:a xmlns:p='v'/><a/>";
    let transcript = read(format!("<a>{}</a>", record.repeat(3)));
    assert_eq!(
        transcript.symbols,
        ["a", "{u}a", "{http://www.w3.org/2000/xmlns/}p", "{v}a"]
    );
}

#[test]
fn places_count_characters_and_point_at_the_outermost_reference() {
    let setup = Setup {
        places: true,
        ..Setup::default()
    };
    let transcript =
        setup.read("<!DOCTYPE a [<!ENTITY e '&f;'><!ENTITY f '<c/>'>]>\r\n<a>é<b/>&e;</a>");
    let shown = transcript.late_places.iter().map(|place| {
        let excerpt = place.excerpt.as_ref().unwrap();
        format!("{place} {}", &excerpt.text[excerpt.marked.clone()])
    });
    assert_eq!(
        shown.collect::<Vec<_>>(),
        ["doc:2:2 a", "doc:2:6 b", "doc:2:9 &e;"]
    );
}

#[test]
fn a_tree_keeps_elements_text_and_scopes() {
    let text = "<a xmlns:p='u' k='v'>x&amp;<!-- -->y<b xmlns='w'>\n<p:c/></b></a>";
    let source = Source::new(Origin::schema_stream("tree"), text);
    let tree = Tree::parse(source, &Resolver::default(), &Limits::default()).unwrap();
    let root = tree.root();
    assert_eq!(
        root.attributes().map(|it| it.value).collect::<Vec<_>>(),
        ["v"]
    );
    assert_eq!(
        root.children().map(|it| it.text()).collect::<Vec<_>>(),
        [Some("x&y"), None]
    );
    let leaf = root.elements().next().unwrap().elements().next().unwrap();
    assert_eq!(
        (leaf.namespace("p"), leaf.namespace("")),
        (Some("u"), Some("w"))
    );
    assert_eq!(root.namespace(""), None);
    assert_eq!(leaf.span().location().to_string(), "tree:2:2");
}
