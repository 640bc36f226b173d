use super::*;

const PAGE: &str = "<!ELEMENT page (link, m:math)> <!ATTLIST page xmlns CDATA #FIXED 'urn:page'>
    <!ELEMENT link EMPTY>
    <!ATTLIST link xmlns:l CDATA 'urn:link' l:to CDATA #REQUIRED xml:lang (en) #REQUIRED>
    <!ELEMENT m:math (m:pi)> <!ATTLIST m:math xmlns:m CDATA #FIXED 'urn:math'>
    <!ELEMENT m:pi EMPTY>";

fn page(extra: &str) -> String {
    format!(
        "default namespace = 'urn:page' namespace x = 'urn:link' namespace y = 'urn:math'
         element page {{ {extra} element link {{ attribute x:to {{ 'a' }}, attribute xml:lang {{ 'en' }} }},
         element y:math {{ element y:pi {{ empty }} }} }}"
    )
}

fn elements(sides: &Sides) -> Vec<String> {
    let ours = sides
        .joint
        .elements
        .iter()
        .filter(|it| sides.subject.types.contains(&it.ty.index()));
    ours.flat_map(|it| it.names.listed())
        .map(ToString::to_string)
        .collect()
}

#[test]
fn against_another_language_it_has_namespaces() {
    let sides = sides(PAGE, &page(""));
    assert_eq!(
        elements(&sides),
        [
            "{urn:page}page",
            "{urn:page}link",
            "{urn:math}math",
            "{urn:math}pi"
        ]
    );
    let mut attributes = sides
        .joint
        .attributes
        .iter()
        .flat_map(|it| it.names.listed());
    assert!(attributes.all(|it| ["to", "lang"].contains(&&*it.local)));
    assert!(sides.notes[0].message.contains("`xmlns:l=\"urn:link\"`"));
    assert_eq!(sides.spell(&name("{urn:math}pi"), false), "m:pi");
}

#[test]
fn declarations_go_where_the_dtd_has_them() {
    let expected = |attribute| {
        format!(
            "<page xmlns=\"urn:page\"{attribute}>\n  <link xmlns:l=\"urn:link\" l:to=\"a\" xml:lang=\"en\"/>\n  \
             <m:math xmlns:m=\"urn:math\">\n    <m:pi/>\n  </m:math>\n</page>\n"
        )
    };
    let other = page("attribute v { '1' },");
    for (subject, rival, attribute) in [(PAGE, &*other, ""), (&*other, PAGE, " v=\"1\"")] {
        let mut sides = sides_with(subject, rival, Some("{urn:page}page"), &[]).unwrap();
        let document = smallest(&sides);
        assert_eq!(witness(&mut sides, &document), expected(attribute));
    }
    let mut same = sides(&page(""), PAGE);
    let document = smallest(&same);
    assert!(matches!(
        same.confirm(&document, ROOT),
        Err(Doubt::RivalAccepts)
    ));
}

#[test]
fn an_embedded_vocabulary_keeps_its_namespace_to_itself() {
    let subject = "<!ELEMENT doc (title, math)> <!ELEMENT title EMPTY>
        <!ELEMENT math (pi)> <!ATTLIST math xmlns CDATA #FIXED 'urn:m'> <!ELEMENT pi ANY>";
    let mut sides = sides_with(subject, "element doc { empty }", Some("doc"), &[]).unwrap();
    assert_eq!(
        elements(&sides),
        ["doc", "title", "{urn:m}math", "{urn:m}pi"]
    );
    let document = smallest(&sides);
    assert_eq!(
        witness(&mut sides, &document),
        "<doc>\n  <title/>\n  <math xmlns=\"urn:m\">\n    <pi/>\n  </math>\n</doc>\n"
    );
}

#[test]
fn a_prefix_must_be_bound() {
    let open = "<!ELEMENT r EMPTY> <!ATTLIST r xmlns:p CDATA #REQUIRED p:a CDATA #IMPLIED>";
    let error = sides_with(open, "element r { empty }", None, &[])
        .err()
        .unwrap();
    assert!(
        error
            .message
            .ends_with("nothing binds the prefix `p` of `p:a`")
    );

    let mut sides = sides(
        open,
        "namespace p = 'urn:p' element r { attribute p:a { text } }",
    );
    let document = smallest(&sides);
    assert_eq!(witness(&mut sides, &document), "<r xmlns:p=\"urn:p\"/>\n");
}

#[test]
fn two_dtds_are_compared_as_written() {
    let rival = PAGE.replace("<!ELEMENT m:pi EMPTY>", "");
    let mut sides = sides_with(PAGE, &rival, Some("{urn:math}math"), &[]).unwrap();
    assert_eq!(elements(&sides), ["page", "link", "m:math", "m:pi"]);
    assert!(sides.notes.is_empty());
    let document = smallest(&sides);
    assert_eq!(
        witness(&mut sides, &document),
        "<m:math xmlns:m=\"urn:math\">\n  <m:pi/>\n</m:math>\n"
    );
    assert!(sides_with(PAGE, &rival, Some("{urn:other}page"), &[]).is_err());
}

#[test]
fn a_declaration_gets_a_value_that_parsers_take() {
    let subject = "<!ELEMENT r EMPTY> <!ATTLIST r xmlns:p CDATA #IMPLIED>";
    let mut sides = sides(subject, "<!ELEMENT r EMPTY>");
    let mut document = smallest(&sides);
    document[ROOT]
        .attributes
        .push((name("xmlns:p"), value("", &[])));
    assert_eq!(
        witness(&mut sides, &document),
        "<r xmlns:p=\"urn:example:p\"/>\n"
    );

    let fixed = subject.replace("#IMPLIED", "#FIXED 'v1'");
    let mut sides = super::sides(&fixed, subject.replace("#IMPLIED", "#FIXED 'v2'").as_str());
    document[ROOT].attributes[0].1 = value("v1", &[]);
    assert_eq!(witness(&mut sides, &document), "<r xmlns:p=\"v1\"/>\n");
}

#[test]
fn a_given_mapping_reads_two_dtds_with_namespaces() {
    let version = |it| format!("<!ELEMENT r EMPTY> <!ATTLIST r xmlns CDATA #FIXED '{it}'>");
    let mut sides = sides_with(&version("v1"), &version("v2"), None, &[("v1", "v2")]).unwrap();
    assert_eq!(elements(&sides), ["{v1}r"]);
    let document = smallest(&sides);
    assert!(matches!(
        sides.confirm(&document, ROOT),
        Err(Doubt::RivalAccepts)
    ));
}

#[test]
fn a_root_must_be_able_to_declare_its_namespace() {
    let subject = "namespace m = 'urn:math' element m:pi { empty }";
    let mut sides = sides(subject, PAGE);
    let joint = &sides.joint;
    let roots = joint
        .terms
        .alternatives(&sides.rival.start)
        .iter()
        .map(|&it| &joint.terms[it]);
    let roots: Vec<_> = joint.listed_names(roots).map(|it| &*it.local).collect();
    assert_eq!(roots, ["page", "math"]);
    let document = smallest(&sides);
    assert_eq!(
        witness(&mut sides, &document),
        "<m:pi xmlns:m=\"urn:math\"/>\n"
    );
}
