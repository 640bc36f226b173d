//! The rules on content models.

use hedgerow_schema::xsd::Options;

use crate::{assert_verdict, derived, group, load, load_with, particles};

const HEADS: &str = "<element name='head'/><element name='one' substitutionGroup='t:head'/>
    <element name='two' substitutionGroup='t:one'/>
    <element name='shut' block='substitution'/><element name='out' substitutionGroup='t:shut'/>";

fn typed(notation: &str) -> String {
    format!(
        "<complexType name='T'>{}</complexType>",
        particles(notation)
    )
}

#[test]
fn a_child_matches_one_particle() {
    for (model, phrase) in [
        ("(a{2,2} a)", ""),
        ("(a{1,2} a)", "after `a`, `a` can match in two places"),
        ("[(a b) (a c)]", "as the first child, `a`"),
        ("(a b? c b)", ""),
        ("(a b a?)+", "after `a`, `b`, `a` can"),
        ("(a+ b?)*", ""),
        ("([a{3,4} b]{3,3} b)", ""),
        ("([a{3,4} b]{4,4} b)", "after `a` 12 times, `b`"),
        ("(([a{3,4} b]{2,2}){2,2} b)", "after `a` 12 times, `b`"),
        (
            "((a b){900000000,900000001} a)",
            "after (`a`, `b`) 900000000 times, `a`",
        ),
        ("(#other* a)", ""),
        ("(#any? a)", "narrow the wildcard's"),
        ("[#any #other]", "an element can match"),
        ("<a a>", "is ambiguous"),
        ("(@head? @two)", "`two` can match"),
        ("(@shut? @out)", ""),
        ("(%g %g)", ""),
        ("(%g? %g)", "as the first child, `x`"),
    ] {
        assert_verdict(
            &format!("{HEADS}{}{}", group("g", "(x)"), typed(model)),
            phrase,
        );
    }
}

#[test]
fn an_ambiguity_has_both_places_and_is_forgivable() {
    let schema = "<complexType name='T'><choice>\n<element name='a'/>\n<element name='a'/></choice></complexType>";
    let error = &load(schema).diagnostics[0];
    assert_eq!(
        (
            error.related[0].1.line,
            error.location.as_ref().unwrap().line
        ),
        (3, 4)
    );
    assert!(error.to_string().contains("--lenient"));
    let lenient = load_with(schema, Options { lenient: true });
    assert!(lenient.grammar.is_some());
    assert_eq!(lenient.diagnostics.len(), 1);
}

#[test]
fn one_name_has_one_type() {
    for (members, phrase) in [
        (
            "<element name='a' type='int'/><element name='a' type='int'/>",
            "",
        ),
        (
            "<element name='a' type='int'/><element name='a' type='long'/>",
            "type `xs:long` here, and type `xs:int`",
        ),
        (
            "<element ref='t:head'/><element name='two' type='int'/>",
            "element `two` has",
        ),
        (
            "<element ref='t:shut'/><element name='out' type='int'/>",
            "",
        ),
    ] {
        assert_verdict(
            &format!("{HEADS}<group name='g'><sequence>{members}</sequence></group>"),
            phrase,
        );
    }
}

#[test]
fn an_all_group_stands_alone() {
    for (model, phrase) in [
        ("%g?", ""),
        ("%g+", "must be 1"),
        ("(%g)", "the whole content"),
    ] {
        assert_verdict(&(group("g", "<a b?>") + &typed(model)), phrase);
    }
}

#[test]
fn a_restriction_narrows_the_particles_of_its_base() {
    for (base, own, phrase) in [
        ("(a b? c)", "(a c)", ""),
        ("(a b c)", "(a c)", "leaves out element `b`"),
        ("(a b)", "(a)", "leaves out element `b`"),
        (
            "(a b?)",
            "(a b c)",
            "nothing at this point that allows element `c`",
        ),
        ("(a? b?)", "(b a)", "has element `a` in another place"),
        ("(a)", "(b)", "element `b` where the base has `a`"),
        (
            "(a{1,3} b)",
            "(a{2,4} b)",
            "occurs 2 to 4 times, but in the base 1 to 3 times",
        ),
        ("(a (b (c)) [d])", "((a b) () c d)", ""),
        ("(a b)?", "(a b)+", "a sequence occurs 1 or more times"),
        ("[a b c]", "[a c]", ""),
        ("[a b c]", "[c a]", "in another place"),
        ("[a b]", "(b)", ""),
        (
            "[a b]{2,3}",
            "(b)",
            "stands once for a group that occurs 2 to 3 times",
        ),
        ("[a b]{2,3}", "(b a b)", ""),
        ("[a b]*", "(b*)", "put the count on a group around it"),
        ("[a b]*", "[b]*", ""),
        (
            "[a b]{2,3}",
            "(b a){2,2}",
            "takes the base's choice 4 times",
        ),
        ("(a? b?)", "[a b]", "a choice cannot stand for a sequence"),
        ("<a b? c>", "(c a)", ""),
        ("<a b? c>", "(c b)", "leaves out element `a`"),
        ("<a b? c>", "(c a a)", "in another place"),
        ("<a b? c>", "<a c>", ""),
        ("(#any)", "(a)", ""),
        (
            "(#other)",
            "(a)",
            "a namespace that the base's wildcard does not",
        ),
        ("(#any*)", "(#other+)", ""),
        (
            "(#other)",
            "(#any)",
            "a namespace that the base's wildcard does not",
        ),
        ("(#any{2,4})", "(a [b (c d)] e?)", ""),
        ("(#any{2,4})", "(a b){1,3}", "matches a child 2 to 6 times"),
        ("(a)", "(#any)", "a wildcard cannot stand for element `a`"),
        ("(@head x)", "(@two x)", ""),
        ("(@head*)", "[@two @head]*", "is ambiguous"),
        ("(@head*)", "(@one+)", ""),
        ("(@one x)", "(@head x)", "element `head`"),
        ("(@shut x)", "(@out x)", "element `out`"),
    ] {
        assert_verdict(
            &(derived("restriction", &particles(base), &particles(own)) + HEADS),
            phrase,
        );
    }
}

#[test]
fn a_restriction_narrows_each_declaration() {
    let key = "<key name='k'><selector xpath='.'/><field xpath='.'/></key>";
    for (base, own, phrase) in [
        ("type='decimal' nillable='true'>", "type='int'>", ""),
        (
            "type='int'>",
            "type='decimal'>",
            "`xs:decimal`, which does not restrict type `xs:int`",
        ),
        (">", "nillable='true'>", "is nillable"),
        ("type='decimal' fixed='1.0'>", "type='int' fixed='1'>", ""),
        (
            "type='int' fixed='1'>",
            "type='int' default='1'>",
            "is fixed to `1`",
        ),
        ("block='extension'>", "block='#all'>", ""),
        ("block='extension'>", ">", "blocks less"),
        (">", &format!(">{key}"), "identity constraints"),
    ] {
        let [base, own] =
            [base, own].map(|it| format!("<sequence><element name='a' {it}</element></sequence>"));
        assert_verdict(&derived("restriction", &base, &own), phrase);
    }
    let [strict, lax] =
        ["strict", "lax"].map(|it| format!("<sequence><any processContents='{it}'/></sequence>"));
    assert_verdict(&derived("restriction", &lax, &strict), "");
    assert_verdict(&derived("restriction", &strict, &lax), "is weaker");
}
