//! Looking at the start of a document, and the DTD that it brings.

use std::sync::Arc;

use hedgerow_xml::dtd::Dtd;
use hedgerow_xml::{DtdCache, Mode, Origin, Reader, Source};

use crate::transcript::{Setup, brief, in_mode};

fn reader<'a>(setup: &'a Setup, document: &'a str) -> Reader<'a> {
    Reader::new(
        Origin::document_stream("doc"),
        document.as_bytes(),
        setup.options(),
    )
    .unwrap()
}

fn dtd(text: &str) -> Arc<Source> {
    Source::new(Origin::schema_stream("dtd"), text)
}

#[test]
fn peeking_finds_the_hints_and_changes_nothing() {
    let document = "<?xml-model href='a&amp;b.rnc' title='=' type=\"t\"?><?xml-model no-href='x'?>
<!DOCTYPE p:r><p:r xmlns:p='u' xmlns:i='http://www.w3.org/2001/XMLSchema-instance'
  i:schemaLocation='u u.xsd\n v v.xsd' i:noNamespaceSchemaLocation=' n.xsd'/>";
    let setup = Setup {
        places: true,
        buffer_size: Some(1),
        ..Setup::default()
    };
    let mut reader = reader(&setup, document);
    let prolog = reader.peek().unwrap();
    let [model] = &prolog.models[..] else {
        panic!("{:?}", prolog.models)
    };
    assert_eq!(
        (&*model.href, model.media_type.as_deref()),
        ("a&b.rnc", Some("t"))
    );
    let pairs: Vec<_> = prolog
        .schema_locations
        .iter()
        .map(|it| (&*it.namespace, &*it.href))
        .collect();
    assert_eq!(pairs, [("u", "u.xsd"), ("v", "v.xsd"), ("", "n.xsd")]);
    assert_eq!(prolog.doctype.unwrap().name, "p:r");
    assert_eq!((&*prolog.root.namespace, &*prolog.root.local), ("u", "r"));
    assert_eq!(prolog.root.location.to_string(), "doc:2:16");
    assert_eq!(setup.run(&mut reader), setup.read(document));
}

#[test]
fn a_given_dtd_stands_in_for_the_external_subset() {
    let setup = in_mode(Mode::Validating);
    for (prolog, value) in [
        ("", "given"),
        ("<?xml version='1.0' standalone='yes'?>", "given"),
        ("<!DOCTYPE a SYSTEM 'missing.dtd'>", "given"),
        ("<!DOCTYPE a [<!ENTITY e 'own'>]>", "own"),
    ] {
        let document = format!("{prolog}<a/>");
        let mut reader = reader(&setup, &document);
        reader.peek().unwrap();
        reader.set_external_subset(dtd("<!ENTITY e 'given'><!ATTLIST a b CDATA '&e;'>"));
        let transcript = setup.run(&mut reader);
        assert_eq!(transcript.ok(), format!("<a b~[{value}]></>"));
        assert_eq!(transcript.reports, []);
    }
}

#[test]
fn only_documents_without_an_internal_subset_share_a_dtd() {
    let (setup, cache) = (Setup::default(), DtdCache::default());
    let [first, second, own] = [
        "<!DOCTYPE a><a/>",
        "<!DOCTYPE b><b/>",
        "<!DOCTYPE a []><a/>",
    ]
    .map(|text| {
        let mut reader = reader(&setup, text);
        reader.set_dtd_cache(&cache);
        reader.set_external_subset(dtd("<!ELEMENT a ANY>"));
        reader.peek().unwrap().doctype.unwrap().dtd
    });
    assert!(Arc::ptr_eq(&first, &second) && !Arc::ptr_eq(&first, &own));
}

fn parse(text: &str) -> Result<Arc<Dtd>, String> {
    let setup = Setup::default();
    DtdCache::default()
        .parse(&dtd(text), &setup.resolver, &setup.limits)
        .map_err(|error| brief(&error))
}

#[test]
fn parameter_entities_build_declarations_and_choose_sections() {
    let dtd = parse(
        "<!ENTITY % on 'INCLUDE'><!ENTITY % p 'x:'><!ENTITY % name '%p;a'>
         <![%on;[<![ IGNORE [<!ELEMENT no ANY><![ ' ]]>]]><!ELEMENT%name;ANY>]]>",
    );
    assert_eq!(
        dtd.unwrap()
            .elements
            .keys()
            .map(|name| &**name)
            .collect::<Vec<_>>(),
        ["x:a"]
    );
    let unclosed = parse("<![INCLUDE[").unwrap_err();
    assert_eq!(unclosed, "1:1 the DTD ends inside a conditional section");
}

#[test]
fn a_repeated_entity_shows_each_fault_once() {
    let text =
        "<!ENTITY % p '<!ELEMENT a ANY><!ELEMENT b ANY>'><!ENTITY % q '&#37;p;&#37;p;&#37;p;'>%q;";
    let faults: Vec<_> = parse(text).unwrap().faults.iter().map(brief).collect();
    assert_eq!(
        faults,
        [
            "1:86 element `a` is declared twice",
            "1:86 element `b` is declared twice"
        ]
    );
}

#[test]
fn bad_nesting_is_invalid_and_not_malformed() {
    for (value, text, at, what) in [
        ("(a", "<!ELEMENT a %p;)>", "2:13", "group"),
        ("ANY>", "<!ELEMENT a %p;", "2:1", "declaration"),
        ("INCLUDE[", "<![%p;]]>", "2:1", "conditional section"),
    ] {
        let faults = parse(&format!("<!ENTITY % p '{value}'>\n{text}"))
            .unwrap()
            .faults
            .clone();
        let expected =
            format!("{at} this {what} does not start and end in the same parameter entity");
        assert_eq!(faults.iter().map(brief).collect::<Vec<_>>(), [expected]);
    }
}
