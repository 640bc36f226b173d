//! The validity constraints of XML 1.0, each with its message and place.

use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, validate};
use hedgerow_schema::dtd;
use hedgerow_xml::{
    Code, Diagnostic, DtdCache, Limits, Mode, Options, Origin, Reader, Resolver, Source,
};

/// What is said of a document with the subset on line 2 and the root on line 3.
fn messages(subset: &str, root: &str) -> Vec<String> {
    let (resolver, limits) = (Resolver::default(), Limits::default());
    let text = format!("<!DOCTYPE a [\n{subset}]>\n{root}");
    let source = Source::new(Origin::document_stream("d"), text);
    let mut reader = Reader::of_source(&source, Options::new(&resolver, &limits));
    let doctype = reader.peek().unwrap().doctype.unwrap();
    let loaded = dtd::lower(&doctype.dtd);
    let mut automaton = Automaton::new(Arc::new(loaded.grammar.unwrap()), &limits);
    let checks = Checks {
        doctype: Some(doctype.name),
        ..Checks::default()
    };
    let mut diagnostics = loaded.diagnostics;
    reader.set_mode(Mode::Validating);
    let mut report = |diagnostic| {
        diagnostics.push(diagnostic);
        Ok(())
    };
    validate(&mut automaton, &mut reader, &checks, &mut report).unwrap();
    let brief = |it: Diagnostic| format!("{} {}", it.location.unwrap(), it.message);
    diagnostics.into_iter().map(brief).collect()
}

#[test]
fn a_faulty_declaration_is_one_error() {
    for (subset, expected) in [
        (
            "<!ELEMENT b ANY><!ELEMENT b EMPTY>",
            "d:2:27 element `b` is declared twice",
        ),
        (
            "<!NOTATION n SYSTEM ''>",
            "d:2:62 notation `n` is declared twice",
        ),
        (
            "<!ELEMENT b (#PCDATA|a|a)*>",
            "d:2:24 `a` is listed twice in the content of `b`",
        ),
        (
            "<!ATTLIST a x (y|y) #IMPLIED>",
            "d:2:18 `y` is listed twice in the values of attribute `x` of `a`",
        ),
        (
            "<!ATTLIST a x ID #IMPLIED y ID #IMPLIED>",
            "d:2:27 element `a` has a second ID attribute, `y`",
        ),
        (
            "<!ATTLIST a x ID 'y'>",
            "d:2:19 attribute `x` of `a` is an ID, but has a default",
        ),
        (
            "<!ATTLIST a x (y|z) 'w'>",
            "d:2:22 the default `w` for attribute `x` of `a` is not `y` or `z`",
        ),
        (
            "<!ATTLIST a x NOTATION (m) #IMPLIED>",
            "d:2:25 notation `m` is not declared",
        ),
        (
            "<!ENTITY e SYSTEM '' NDATA m>",
            "d:2:28 notation `m` is not declared",
        ),
        (
            "<!ATTLIST a x NOTATION (n) #IMPLIED y NOTATION (n) #IMPLIED>",
            "d:2:37 element `a` has a second NOTATION attribute, `y`",
        ),
        (
            "<!ATTLIST b x NOTATION (n) #IMPLIED><!ELEMENT b EMPTY>",
            "d:2:13 attribute `x` of `b` is a NOTATION, but the element is EMPTY",
        ),
        (
            "<!ATTLIST a xml:space CDATA #IMPLIED>",
            "d:2:13 attribute `xml:space` of `a` should have the type (default | preserve)",
        ),
        ("%p;", "d:2:1 parameter entity `p` is not declared"),
    ] {
        let subset = format!("{subset}<!ELEMENT a (#PCDATA | b)*><!NOTATION n PUBLIC 'n'>");
        assert_eq!(messages(&subset, "<a/>"), [expected]);
    }
    let [only] = &messages(
        "<!ATTLIST a x NMTOKEN #FIXED '?'><!ELEMENT a ANY>",
        "<a><a/></a>",
    )[..] else {
        panic!("a bad default is reported once");
    };
    assert!(
        only.starts_with("d:2:31 the default `?` for attribute `x` of `a` "),
        "{only}"
    );
}

const SUBSET: &str = "<!ELEMENT a ((e, m) | (e, any+) | ghost)?><!ELEMENT e EMPTY>\
    <!ELEMENT m (#PCDATA | e)*><!ELEMENT any ANY><!ELEMENT p:q (#PCDATA)>\
    <!NOTATION n SYSTEM ''><!ENTITY pic SYSTEM '' NDATA n><!ENTITY none ''>\
    <!ATTLIST a id ID #IMPLIED refs IDREFS #IMPLIED pic ENTITY #IMPLIED fixed CDATA #FIXED ' x'\
    \tkind (b | c) 'b' note NOTATION (n) #IMPLIED tokens NMTOKENS #IMPLIED>\
    <!ATTLIST m id ID #IMPLIED><!ATTLIST p:q xmlns:p CDATA #REQUIRED>";

#[test]
fn valid_documents() {
    for root in [
        "<a/>",
        "<a> <e></e> <!-- --> &none; <m>x<e/>y</m> </a>",
        "<a><e/><any>x<a/><p:q xmlns:p='u'>y</p:q></any><any/></a>",
        "<a id='i' refs=' i  j ' pic='pic' fixed=' x' kind=' c ' note='n' tokens='1 2'><e/><m id='j'/></a>",
    ] {
        assert_eq!(messages(SUBSET, root), [""; 0], "{root}");
    }
}

#[test]
fn an_invalid_document_is_told_where() {
    for (root, column, word) in [
        ("<e/>", 2, "DOCTYPE"),
        ("<a><e/></a>", 8, "`m`"),
        ("<a><ghost/></a>", 5, "`ghost`"),
        ("<a><e/><any><ghost/></any></a>", 14, "`ghost`"),
        ("<a>text</a>", 4, "`text`"),
        ("<a><![CDATA[ ]]></a>", 13, "CDATA"),
        ("<a>&#32;</a>", 4, "character reference"),
        ("<a><e> </e><m/></a>", 7, "EMPTY"),
        ("<a><e><!-- --></e><m/></a>", 7, "EMPTY"),
        ("<a><e>&none;</e><m/></a>", 7, "EMPTY"),
        ("<a xmlns='u'/>", 4, "`xmlns`"),
        ("<a fixed='x'/>", 11, "` x`"),
        ("<a kind='d'/>", 10, "`b` or `c`"),
        ("<a pic='none'/>", 9, "entity"),
        ("<a tokens='1&#9;2'/>", 12, "`tokens`"),
        ("<a refs='i'/>", 10, "`i`"),
        ("<a id='i'><e/><m id='i'/></a>", 22, "`i`"),
    ] {
        let said = messages(SUBSET, root);
        let fits = |only: &str| only.starts_with(&format!("d:3:{column} ")) && only.contains(word);
        assert!(
            matches!(&said[..], [only] if fits(only)),
            "{root}: {said:?}"
        );
    }
}

#[test]
fn a_dtd_with_a_missing_part_has_no_grammar() {
    let text = "<!ELEMENT a ANY><!ENTITY % p SYSTEM 'http://schemas.invalid/p.ent'>%p;";
    let source = Source::new(Origin::schema_stream("s"), text);
    let parsed = DtdCache::default().parse(&source, &Resolver::default(), &Limits::default());
    let loaded = dtd::lower(&parsed.unwrap());
    assert!(loaded.grammar.is_none());
    assert_eq!(
        loaded
            .diagnostics
            .iter()
            .map(|it| it.code)
            .collect::<Vec<_>>(),
        [Code::Url]
    );
}
