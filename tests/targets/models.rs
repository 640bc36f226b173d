//! Content models, in the notation of DTDs.

use hedgerow::Language;

use super::assert_rows;

#[track_caller]
fn assert_models(widening: &str, rows: &[(&str, &str)]) {
    let children = "abcdefg"
        .chars()
        .map(|it| format!("{it} = element {it} {{ empty }}\n"));
    let children: String = children.collect();
    let sources: Vec<_> = rows
        .iter()
        .map(|it| format!("start = element r {{ {} }}\n{children}", it.0))
        .collect();
    let models: Vec<_> = rows.iter().map(|it| [it.1]).collect();
    let rows: Vec<_> = sources
        .iter()
        .zip(&models)
        .map(|(source, model)| (&**source, widening, &model[..]))
        .collect();
    assert_rows(Language::Dtd, &rows);
}

#[test]
fn a_deterministic_model_is_left_alone() {
    assert_models(
        "",
        &[
            ("a?, (c | b)*, d+", "r (a?, (c | b)*, d+)>"),
            ("(a?, b?)*", "r (a?, b?)*>"),
            ("(a* | b)+, c", "r ((a* | b)+, c)>"),
            ("a, a?", "r (a, a?)>"),
        ],
    );
}

#[test]
fn an_equivalent_is_found() {
    assert_models(
        "",
        &[
            ("(a, b) | (a, c)", "r (a, (b | c))>"),
            ("a?, a", "r (a, a?)>"),
            ("a*, a", "r (a+)>"),
            ("(a | b)*, a", "r (b*, a)+>"),
            ("(a, b)*, a", "r (a, (b, a)*)>"),
            (
                "a?, a?, b?, c?, d?, e?, f?, g?",
                "r ((a, a?)?, b?, c?, d?, e?, f?, g?)>",
            ),
            ("a* & b* & c*", "r (a | b | c)*>"),
            ("(a? & b? & c?)+", "r (a | b | c)*>"),
            ("a & b*", "r (b*, a, b*)>"),
            ("a & b & c & d", "r ((a, "),
        ],
    );
}

#[test]
fn the_rest_is_widened() {
    assert_models(
        "no deterministic",
        &[
            ("c, (a | b)*, a, (a | b), d", "r (c, "),
            ("(a, b)*, a?", "r (a, b?)*>"),
        ],
    );
    assert_models(
        "interleaved",
        &[(
            "g, (a & b & c & d & e & f?)",
            "r (g, (a | b | c | d | e | f)+)>",
        )],
    );
}
