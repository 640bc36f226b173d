//! What inferred schemas accept and refuse, in each language.

mod random;
mod scale;

use hedgerow::Language::{self, Dtd, RelaxNg, RelaxNgCompact, Xsd};
use hedgerow::infer::{Inference, Inferred};
use hedgerow::{Input, Verdict};

const ALL: &[Language] = &[RelaxNgCompact, RelaxNg, Xsd, Dtd];
const TYPED: &[Language] = &[RelaxNgCompact, RelaxNg, Xsd];

const XSI: &str = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' \
                   xmlns:xs='http://www.w3.org/2001/XMLSchema'";

/// Infers a schema, which must accept the documents and must have needed no widening.
#[track_caller]
fn infer(language: Language, documents: &[impl AsRef<str>]) -> Inferred {
    let documents: Vec<_> = documents
        .iter()
        .map(|it| it.as_ref().replace("XSI", XSI))
        .collect();
    let inference = Inference::new(language);
    for document in &documents {
        let report = inference.add(Input::bytes(document));
        assert!(report.is_valid(), "{report}\n{document}");
    }
    let inferred = inference
        .run()
        .unwrap_or_else(|error| panic!("{error}\n{documents:#?}"));
    let (written, text) = (inferred.written(), text(&inferred));
    assert!(
        written.approximations().is_empty(),
        "{:?}\n{text}\n{documents:#?}",
        written.approximations()
    );
    for document in &documents {
        let report = written.schema().validate(Input::bytes(document));
        assert!(
            report.is_valid(),
            "{report}\n{text}\n{document}\n{documents:#?}"
        );
    }
    inferred
}

fn text(inferred: &Inferred) -> String {
    inferred.written().files().map(|it| it.1).collect()
}

/// Lines that start with `+` must be accepted and with `-` refused, by what is learnt from the rest.
#[track_caller]
fn check(languages: &[Language], lines: &str) {
    let lines = lines.lines().map(str::trim).filter(|it| !it.is_empty());
    let (documents, trials): (Vec<_>, Vec<_>) = lines.partition(|it| it.starts_with('<'));
    for &language in languages {
        let inferred = infer(language, &documents);
        for trial in &trials {
            let document = Input::bytes(trial[1..].trim().replace("XSI", XSI));
            let verdict = inferred.written().schema().validate(document).verdict();
            let expected = if trial.starts_with('+') {
                Verdict::Valid
            } else {
                Verdict::Invalid
            };
            assert_eq!(verdict, expected, "{trial}\n{}", text(&inferred));
        }
    }
}

#[test]
fn order_counts_and_attributes_are_learnt() {
    check(
        ALL,
        "
        <r id='a' n='x'><a/><b/><b/></r>
        <r id='b'><a/></r>
        + <r n='y' id='c'><a/><b/><b/><b/></r>
        - <r id='c'><b/><a/></r>
        - <r id='c'><a/><a/></r>
        - <r id='c'><a>text</a></r>
        - <r><a/></r>",
    );
    check(
        ALL,
        "
        <p>Some <b>bold</b> and <i>italic</i></p>
        + <p><i>a</i><b>b</b>c<b>d</b></p>
        - <p><u/></p>",
    );
    check(
        TYPED,
        "
        <r><a/><b/></r>
        <r><b/><a/></r>
        - <r><a/><b/><a/></r>
        - <r><a/></r>",
    );
}

#[test]
fn a_child_is_counted_once_in_each_of_nested_parents() {
    check(
        ALL,
        "
        <s><s><t/><s><t/></s><t/></s></s>
        <s><s><u/><s><u/><s><u/></s></s></s></s>",
    );
    check(
        ALL,
        "
        <r><s><t/><s><t/><s><t/><e/></s><e/></s><e/></s></r>
        - <r><s><t/><s><e/></s><e/></s></r>",
    );
}

#[test]
fn values_are_typed_whole() {
    check(
        TYPED,
        "
        <r on='true'><n> 1<!-- -->2<![CDATA[3]]> </n><d>2024-01-31</d></r>
        <r on=' 0 '><n>&#52;</n><d/></r>
        + <r on='false'><n>-5</n><d> </d></r>
        - <r on='yes'><n>5</n><d/></r>
        - <r on='1'><n>5.5</n><d/></r>
        - <r on='1'><n/><d/></r>
        - <r on='1'><n>5</n><d>today</d></r>",
    );
    check(ALL, "<r><n>1<!-- --> <!-- -->2</n></r>");
    check(ALL, &format!("<r>{}x</r>", "1".repeat(40_000)));
    let uses = "<a k='on'/><a k='off'/>".repeat(5);
    check(ALL, &format!("<r>{uses}</r>\n- <r><a k='half'/></r>"));
    check(ALL, &format!("<r>{uses}<a k='&#9;on'/><a k=''/></r>"));
}

#[test]
fn one_name_has_several_types_when_the_documents_show_it() {
    let names = "
        <r><person><name><first>A</first></name></person><firm><name>B</name></firm></r>";
    let crossed = "<r><person><name>B</name></person><firm><name>B</name></firm></r>";
    check(TYPED, &format!("{names}\n- {crossed}"));
    check(&[Dtd], &format!("{names}\n+ {crossed}"));

    let (old, new) = ("<ad><model/><year/></ad>", "<ad><model/></ad>");
    let dealer = |used: &str, new: &str| format!("<r><used>{used}</used><new>{new}</new></r>");
    let (thin, crossed) = (dealer(old, new), dealer(new, old));
    check(ALL, &format!("{thin}\n+ {crossed}"));
    check(TYPED, &format!("{thin}\n{thin}\n- {crossed}"));
}

#[test]
fn recursion_is_closed() {
    check(
        ALL,
        "
        <book><s><h/><s><h/><p/></s></s><s><h/><s><h/><p/></s></s></book>
        + <book><s><h/><s><h/><s><h/><s><h/><p/></s></s></s></s></book>",
    );
}

#[test]
fn whatever_is_in_an_empty_element_is_allowed() {
    for filling in [" ", "<!-- -->", "<?p?>", "<![CDATA[]]>", "&#32;"] {
        check(
            ALL,
            &format!("<r><a>{filling}</a><a/><b>{filling}<c/></b></r>"),
        );
    }
    check(ALL, "<?xml version='1.0' standalone='yes'?><r> <a/> </r>");
    check(ALL, "<r><v>1</v><v><w/></v><v/></r>");
}

#[test]
fn namespaces_and_several_roots_are_kept() {
    check(
        ALL,
        "
        <a xmlns='urn:a' xmlns:p='urn:b' p:k='1' xml:lang='en'><p:b xml:space='preserve'/></a>
        <q:a xmlns:q='urn:a' xml:id='x'><b xmlns='urn:b'><c xmlns=''><q:d/></c></b></q:a>
        <p:b xmlns:p='urn:c' p:k='one' xml:base='../'/>
        - <a xmlns='urn:a'><e/></a>",
    );
    let inferred = infer(RelaxNgCompact, &["<r xmlns:inv='urn:a'><inv:a/></r>"]);
    assert!(text(&inferred).contains("element inv:a"));
}

#[test]
fn what_a_doctype_supplies_is_allowed_and_not_required() {
    check(
        TYPED,
        "
        <!DOCTYPE r [<!ATTLIST r xmlns CDATA 'urn:a' k CDATA 'v'><!ENTITY e '<a/>'>]><r>&e;</r>
        + <r xmlns='urn:a' k='w'><a/></r>
        - <r><a/></r>",
    );
}

#[test]
fn xsi_attributes_are_allowed() {
    check(
        ALL,
        "<r XSI xsi:noNamespaceSchemaLocation='r.xsd'/>\n+ <r XSI/>",
    );
    for content in [
        "<n>1</n><n xsi:nil='true'/><m xsi:nil='1' k='v'/><o xsi:nil='false'><p/></o>",
        "<v xsi:type='xs:int'>1</v><v xsi:type='xs:string'>a</v><v>b</v>",
        "<v xsi:type='A'><a/></v><v><b/></v><w xsi:type='A' xsi:nil='true'/>",
        "<v xsi:type='A'>1</v><v xsi:type='B'><b/></v>",
        "<v xsi:type='A'>1</v><v>2</v>",
        "<v xsi:type='xs:anyType'><r/></v><v><r>text</r></v>",
        "<v xmlns:t='urn:t' xsi:type='t:A'><t:a/><b/></v>",
    ] {
        check(ALL, &format!("<r XSI>{content}</r>"));
    }
    check(
        &[Xsd],
        "
        <r XSI><n>1</n><n xsi:nil='true'/></r>
        - <r><n/></r>",
    );
    check(
        &[Xsd],
        "
        <r XSI><v xsi:type='Box' w='1'/><v xsi:type='Ball'><r>2</r></v></r>
        - <r XSI><v xsi:type='Ball' w='1'/></r>
        - <r><v/></r>",
    );
}

#[test]
fn a_document_that_no_xsd_accepts_is_refused() {
    for (element, fault) in [
        ("<a xsi:nil='true'> </a>", "nil has content"),
        ("<a xsi:nil='true'><b/></a>", "nil has content"),
        ("<a xsi:nil='yes'/>", "not a boolean"),
        ("<a xsi:type='p:T'/>", "cannot be the name of a type"),
        ("<a xsi:type='xs:number'/>", "cannot be the name of a type"),
        ("<a xsi:type='xs:int'>one</a>", "is not of its xsi:type"),
        ("<a xsi:type='xs:int' k=''>1</a>", "has an attribute"),
        ("<a xsi:type='xs:string'><b/></a>", "has a child"),
        ("<a xsi:other=''/>", "cannot be declared"),
    ] {
        let document = format!("<r {XSI}>{element}</r>");
        let inference = Inference::new(Xsd);
        let report = inference.add(Input::bytes(&document));
        assert!(report.to_string().contains(fault), "{report}");
        assert_eq!(inference.run().unwrap_err().verdict(), Verdict::Unchecked);
        check(&[RelaxNg, Dtd], &document);
    }
}

#[test]
fn nothing_is_learnt_from_a_broken_document_or_from_none() {
    let inference = Inference::new(Dtd);
    assert!(!inference.add(Input::bytes("<r><a></r>")).is_valid());
    assert!(inference.add(Input::bytes("<r><a/></r>")).is_valid());
    assert_eq!(inference.run().unwrap_err().verdict(), Verdict::Invalid);
    assert!(Inference::new(Dtd).run().is_err());
}
