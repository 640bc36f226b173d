//! Classes, depth and ambiguity of schemas whose answers are known.

use hedgerow::check::{Check, Class, Explanation, Property};
use hedgerow::{Limit, Settings};

use crate::{element, explain, load, try_load};

const LEAVES: &str = "a = element a { empty }  b = element b { empty }  c = element c { empty }
    number = element n { xsd:int }  word = element n { xsd:NCName }  any = element n { text }";

fn of_model(model: &str) -> Explanation {
    explain(Check::new(&load(&format!(
        "start = element r {{ {model} }}  {LEAVES}"
    ))))
}

/// The example of a property that is decided as `holds`, with spaces between its names.
#[track_caller]
fn example(explanation: &Explanation, property: Property, holds: bool) -> String {
    let answer = explanation.answer(property);
    assert_eq!(answer.holds(), Some(holds), "{answer:?}");
    answer.example().unwrap_or_default().join(" ")
}

#[test]
fn the_class_counts_types_that_are_alike_as_one() {
    for (model, class) in [
        ("a, b", Class::Local),
        ("element x { a+ } | element x { a*, a }", Class::Local),
        (
            "element x { xsd:byte }, element x { xsd:int { minInclusive = '-128' maxInclusive = '127' } }",
            Class::Local,
        ),
        ("number | (word, element dead { notAllowed })", Class::Local),
        ("number, element p { word }", Class::SingleType),
        (
            "element * - r { empty }, element * - (r | b) { empty }, element x { empty }",
            Class::Local,
        ),
        ("number, word", Class::RestrainedCompetition),
        ("a, element * { text }", Class::RestrainedCompetition),
        ("number*, word", Class::Regular),
    ] {
        assert_eq!(of_model(model).class(), Some(class), "{model}");
    }
    let explanation = of_model("a, (number | word)");
    assert_eq!(
        example(&explanation, Property::RestrainedCompetition, false),
        "a n"
    );
    let local = explanation.answer(Property::Local);
    assert!(local.message().contains("`number` and `word`"), "{local:?}");
    assert_eq!(local.note().related().count(), 2);
}

#[test]
fn attributes_can_decide_a_type_in_one_pass() {
    for (model, holds) in [
        (
            "element x { attribute k { '1' }, a } | element x { attribute k { '2' }, b }",
            true,
        ),
        (
            "element x { attribute k { xsd:int }, a } | element x { attribute k { '2' }, b }",
            false,
        ),
        (
            "element x { attribute * { text }+, a } | element x { b }",
            true,
        ),
        (
            "element x { attribute * { text }+, a } | element x { attribute k { text }?, b }",
            false,
        ),
        ("(attribute k { text }, number) | word", true),
        ("number | word", false),
    ] {
        let explanation = of_model(model);
        assert_eq!(explanation.class(), Some(Class::Regular));
        assert_eq!(
            explanation.answer(Property::OnePassTyping).holds(),
            Some(holds),
            "{model}"
        );
    }
}

#[test]
fn each_kind_of_ambiguity_has_an_example() {
    for (model, places, weak, strong) in [
        ("(text | a)*, attribute k { text }?", None, None, None),
        ("mixed { a* & b? }", None, None, None),
        ("c, (a+)+", None, None, Some("c a a a")),
        ("(a & b?)*", None, None, Some("a b a")),
        ("((a | text), (b | text))*", None, None, Some("a b")),
        ("(a?)?, b", None, None, Some("b")),
        ("(a, b) | (a, c)", Some("a"), None, None),
        ("number | word", Some("n"), None, None),
        ("a, (number | any)", Some("a n"), Some("a n"), Some("a n")),
        ("(a | (a, b)), b?", Some("a"), Some("a b"), Some("a b")),
    ] {
        let explanation = of_model(model);
        let found = |property, is_flaw: bool| {
            let answer = explanation.answer(property);
            (answer.holds().unwrap() == is_flaw).then(|| answer.example().unwrap().join(" "))
        };
        assert_eq!(
            found(Property::Deterministic, false).as_deref(),
            places,
            "{model}"
        );
        assert_eq!(
            found(Property::WeaklyAmbiguous, true).as_deref(),
            weak,
            "{model}"
        );
        assert_eq!(
            found(Property::StronglyAmbiguous, true).as_deref(),
            strong,
            "{model}"
        );
    }
}

#[test]
fn depth_is_that_of_valid_documents_with_the_given_root() {
    let dtd = load(
        "<!ELEMENT r (a, loop?)><!ELEMENT a (b?)><!ELEMENT b EMPTY><!ELEMENT loop (loop)>
         <!ELEMENT list (item | item)*><!ELEMENT item (list?)>",
    );
    let whole = explain(Check::new(&dtd));
    assert_eq!(example(&whole, Property::Recursive, true), "list item list");
    assert_eq!(example(&whole, Property::Deterministic, false), "item");
    let rooted = explain(Check::new(&dtd).root("r"));
    assert_eq!(example(&rooted, Property::Recursive, false), "r a b");
    assert_eq!(example(&rooted, Property::Deterministic, true), "");
    assert_eq!((whole.depth(), rooted.depth()), (None, Some(3)));
}

#[test]
fn wildcards_and_derived_types_count_in_an_xsd() {
    let of = |text: &str| explain(Check::new(&load(text)));
    let local = "<xs:element name='a' type='xs:int'/>";
    assert_eq!(of(&element("r", local)).depth(), Some(2));
    let open = of(&element(
        "r",
        &format!("{local}<xs:any processContents='lax'/>"),
    ));
    assert_eq!(
        (open.class(), open.depth()),
        (Some(Class::RestrainedCompetition), None)
    );
    let derived = format!(
        "<xs:element name='r' type='Base'/><xs:complexType name='Base'/>
         <xs:complexType name='More'><xs:complexContent><xs:extension base='Base'>
         <xs:sequence>{local}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>"
    );
    assert_eq!(of(&derived).depth(), Some(2));
}

#[test]
fn counts_and_shuffles_are_not_expanded() {
    let members: Vec<_> = (0..40)
        .map(|it| format!("element m{it} {{ empty }}"))
        .collect();
    let wide = of_model(&format!("({} & number), word, word?", members.join(" & ")));
    assert_eq!(wide.class(), Some(Class::RestrainedCompetition));
    assert_eq!(wide.answer(Property::WeaklyAmbiguous).holds(), Some(false));
    let many = "<xs:element name='a' type='xs:int' minOccurs='999999998' maxOccurs='999999999'/>";
    let twice = format!("<xs:sequence minOccurs='2' maxOccurs='2'>{many}</xs:sequence>");
    let counted = explain(Check::new(&load(&element("r", &twice))));
    let answer = counted.answer(Property::StronglyAmbiguous);
    assert_eq!((answer.holds(), answer.example()), (Some(true), None));
}

#[test]
fn what_the_budget_stops_is_undecided() {
    let text = format!(
        "start = element r {{ element x {{ a+, b }}, element x {{ a*, a, b }} }}  {LEAVES}"
    );
    let settings = Settings::new().limit(Limit::SearchSteps, 4);
    let explanation = explain(Check::new(&try_load(&text, &settings).unwrap()));
    assert_eq!(explanation.class(), None);
    assert_eq!(explanation.answer(Property::Deterministic).holds(), None);
    assert_eq!(
        explain(Check::new(&load(&text))).class(),
        Some(Class::Local)
    );
}

#[test]
fn one_name_in_hundreds_of_optional_places_is_found_ambiguous() {
    let explanation = of_model(&["a?"; 400].join(", "));
    assert_eq!(example(&explanation, Property::WeaklyAmbiguous, true), "a");
}
