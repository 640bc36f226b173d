//! Exports of schemas and formulas, against the validator and the evaluator.

use fastrand::Rng;
use hedgerow::automata::{Automaton, Export, Format};
use hedgerow::query::{Document, Notation, Query};
use hedgerow::{Input, Language, Schema};

use crate::trees::{Sample, documents};
use crate::{accepts, holds, load, through, tree};

fn content(rng: &mut Rng, depth: usize) -> String {
    let mut part = || content(rng, depth.saturating_sub(1));
    let (one, other) = if depth > 0 {
        (part(), part())
    } else {
        Default::default()
    };
    match rng.u8(if depth > 0 { 0..10 } else { 7..10 }) {
        0..2 => format!("({one}, {other})"),
        2..4 => format!("({one} | {other})"),
        4 => format!("({one})*"),
        5 => format!("({one})+"),
        6 => format!("({one})?"),
        7 => ["text", "empty"][rng.usize(..2)].into(),
        _ => format!("t{}", rng.u8(..3)),
    }
}

fn schema(rng: &mut Rng) -> (String, Schema) {
    const NAMES: [&str; 5] = ["a", "b", "a | c", "*", "* - b"];
    const ATTRIBUTES: [&str; 5] = [
        "attribute k { text }?, attribute j { text }?",
        "attribute * { text }*",
        "attribute k { text }, attribute * - k { text }*",
        "(attribute z { text } | attribute k { text } | empty)",
        "((attribute k { text }, t0?) | attribute * - (j | k) { text }*)",
    ];
    let mut text = String::from("start = t0 | t1\n");
    for number in 0..3 {
        let (name, attributes) = (NAMES[rng.usize(..5)], ATTRIBUTES[rng.usize(..5)]);
        let model = format!("{attributes}, ({})?", content(rng, 2));
        text += &format!("t{number} = element {name} {{ {model} }}\n");
    }
    let schema = Schema::load(Input::bytes(&text)).unwrap();
    (text, schema)
}

fn valid(schema: &Schema, samples: &[Sample]) -> Vec<bool> {
    let is_valid = |it: &Sample| schema.validate(Input::bytes(&it.text)).is_valid();
    samples.iter().map(is_valid).collect()
}

fn export(schema: &Schema) -> Automaton {
    through(&Export::of_schema(schema).run().unwrap(), Format::Timbuk)
}

#[test]
fn a_schema_keeps_its_documents_there_and_back() {
    let samples = Vec::from_iter(documents().into_iter().step_by(3));
    for seed in 0..24 {
        let (text, schema) = schema(&mut Rng::with_seed(seed));
        let (automaton, wanted) = (export(&schema), valid(&schema, &samples));
        holds(&automaton, &samples, &wanted, &text);
        // From the bottom up, a minimal automaton can be far larger, and so slow to test.
        let minimal = (seed % 4 == 0).then(|| automaton.minimize().unwrap());
        for source in minimal.iter().chain([&automaton]) {
            let written = source.to_schema(Language::RelaxNgCompact, None).unwrap();
            assert!(
                written.approximations().is_empty(),
                "{text}{}",
                written.text()
            );
            assert_eq!(
                valid(written.schema(), &samples),
                wanted,
                "{text}{}",
                written.text()
            );
            assert!(
                export(written.schema())
                    .is_equivalent_to(&automaton)
                    .unwrap()
                    .is_yes(),
                "{text}"
            );
        }
    }
}

#[test]
fn exports_with_different_alphabets_are_compared_as_documents() {
    let samples = Vec::from_iter(documents().into_iter().step_by(3));
    for seed in 0..24 {
        let rng = &mut Rng::with_seed(seed);
        let ((one, left), (other, right)) = (schema(rng), schema(rng));
        let (context, automata) = (one + &other, [&left, &right].map(export));
        let both = valid(&left, &samples)
            .into_iter()
            .zip(valid(&right, &samples));
        let wanted: Vec<_> = both.map(|(one, other)| one && !other).collect();
        let excess = automata[0]
            .intersection(&automata[1].complement().unwrap())
            .unwrap();
        holds(&excess, &samples, &wanted, &context);
        let answer = automata[0].is_included_in(&automata[1]).unwrap();
        assert_eq!(
            answer.is_yes(),
            excess.is_empty().unwrap().is_yes(),
            "{context}"
        );
        if let Some(witness) = answer.witness().map(ToString::to_string) {
            let verdicts = [&left, &right].map(|it| it.validate(Input::bytes(&witness)).is_valid());
            assert_eq!(verdicts, [true, false], "{witness} in\n{context}");
        }
    }
}

fn formula(rng: &mut Rng, depth: usize, bound: usize) -> String {
    let [x, y] = [(); 2].map(|()| format!("x{}", rng.usize(..bound.max(1))));
    if bound == 0 || (depth > 0 && bound < 3 && rng.bool()) {
        let quantifier = ["exists", "forall"][rng.usize(..2)];
        return format!(
            "({quantifier} x{bound}: {})",
            formula(rng, depth, bound + 1)
        );
    } else if depth > 0 {
        let joint = ["and", "or", "=>", "and not"][rng.usize(..4)];
        let [one, other] = [(); 2].map(|()| formula(rng, depth - 1, bound));
        return format!("({one} {joint} {other})");
    }
    match rng.u8(..9) {
        0 => format!("{x} is a"),
        1 => format!("{x} is b"),
        2 => format!("{x}/@k = '1'"),
        3 => format!("{x}/@k != '0'"),
        4 => format!("child({x}, {y})"),
        5 => format!("{x} < {y}"),
        6 => format!("next({x}, {y})"),
        7 => format!("depth({x}) % 2 = 0"),
        _ => format!("leaf({x})"),
    }
}

fn mso(text: &str) -> Query {
    Query::builder()
        .notation(Notation::Mso)
        .parse(text)
        .unwrap()
}

#[test]
fn a_sentence_keeps_its_models() {
    let samples = documents();
    let read = |it: &Sample| Document::load(Input::bytes(&it.text)).unwrap();
    let documents: Vec<_> = samples.iter().map(read).collect();
    for seed in 0..40 {
        let text = formula(&mut Rng::with_seed(seed), 2, 0);
        let query = mso(&text);
        let is_model = |it| query.evaluate(it).unwrap().to_string() == "true";
        let wanted: Vec<_> = documents.iter().map(is_model).collect();
        holds(
            &Export::of_query(&query).run().unwrap(),
            &samples,
            &wanted,
            &text,
        );
    }
}

#[test]
fn a_free_variable_is_a_mark_on_one_element() {
    let automaton = Export::of_query(&mso("x is b")).run().unwrap();
    let marked = |inside| tree(&format!("<a xmlns:m='urn:hedgerow:mark'>{inside}</a>"));
    assert!(accepts(&automaton, &marked("<b/><b m:x=''/>")));
    for inside in ["<b/>", "<c m:x=''/>", "<b m:x=''/><b m:x=''/>"] {
        assert!(!accepts(&automaton, &marked(inside)), "{inside}");
    }
}

#[test]
fn an_export_of_elements_allows_any_attributes_and_text() {
    let schema = Schema::load(Input::bytes("element a { attribute k { text } }")).unwrap();
    let elements = Export::of_schema(&schema)
        .elements_only(true)
        .run()
        .unwrap();
    assert!(accepts(&elements, &tree("<a j=''>text</a>")));
    assert!(export(&schema).is_included_in(&elements).unwrap().is_yes());
    let answer = elements.is_included_in(&export(&schema)).unwrap();
    assert_eq!(answer.witness().unwrap().to_string(), "<a/>");
}

#[test]
fn every_schema_language_is_exported() {
    const XSD: &str = r#"<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="u" targetNamespace="u">
        <element name="a" type="t:base"/><complexType name="base"/>
        <complexType name="more"><complexContent><extension base="t:base">
          <sequence><element name="b" type="int" minOccurs="2" maxOccurs="3"/></sequence>
        </extension></complexContent></complexType></schema>"#;
    const DTD: &str =
        "<!ELEMENT t:a (b, b)?> <!ATTLIST t:a xmlns:t CDATA #FIXED 'u'> <!ELEMENT b (#PCDATA)>";
    let typed = "xmlns:i='http://www.w3.org/2001/XMLSchema-instance' i:type='t:more'";
    for (text, attributes) in [(XSD, typed), (DTD, "")] {
        let automaton = export(&Schema::load(Input::bytes(text)).unwrap());
        let with = |count| {
            format!(
                "<t:a xmlns:t='u' {attributes}>{}</t:a>",
                "<b>1</b>".repeat(count)
            )
        };
        assert_eq!(
            [1, 2, 4].map(|it| accepts(&automaton, &tree(&with(it)))),
            [false, true, false]
        );
    }
}

#[test]
fn a_row_of_optional_items_is_read_back_as_one() {
    let row = |kind: &'static str| (10..50).map(move |it| format!("{kind} n{it} {{ text }}?"));
    let items: Vec<_> = row("attribute").chain(row("element")).collect();
    let schema = Schema::load(Input::bytes(format!(
        "element r {{ {} }}",
        items.join(", ")
    )))
    .unwrap();
    let written = export(&schema)
        .to_schema(Language::RelaxNgCompact, None)
        .unwrap();
    assert_eq!(
        written.text().matches('?').count(),
        80,
        "{}",
        written.text()
    );
}

#[test]
fn a_ranked_automaton_is_read_as_types() {
    let automaton = load(include_str!("../../examples/automata/circuit.tmb"));
    let written = automaton.to_schema(Language::RelaxNgCompact, None).unwrap();
    let is_valid = |xml| written.schema().validate(Input::bytes(xml)).is_valid();
    assert!(is_valid("<or><_0/><_1/></or>") && !is_valid("<and><_0/><_1/></and>"));
}
