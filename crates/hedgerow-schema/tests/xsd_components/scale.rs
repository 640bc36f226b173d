//! Schemas that would never load if groups or counts were expanded, or recursion were unguarded.

use crate::{assert_language, assert_verdict, derived, group, particles};

/// The groups `g0` to `g{last}`, each made from the one before, which `pattern` calls `%`.
fn tower(last: usize, pattern: &str) -> String {
    let level = |at: usize| {
        group(
            &format!("g{at}"),
            &pattern.replace('%', &format!("%g{}", at - 1)),
        )
    };
    group("g0", "(a)") + &(1..=last).map(level).collect::<String>()
}

#[test]
fn shared_groups_are_not_expanded() {
    let top = particles("%g60");
    let doubling = tower(60, "(% %)");
    assert_verdict(
        &format!("{doubling}<complexType name='T'>{top}</complexType>"),
        "",
    );
    assert_verdict(
        &(doubling.clone() + &derived("extension", &particles("%g60?"), &top)),
        "is ambiguous",
    );
    assert_verdict(&(doubling + &derived("restriction", &top, &top)), "");
    let counted = tower(60, "(%{2,2} %{2,2})");
    assert_verdict(
        &(counted + &derived("restriction", &particles("(#any*)"), &top)),
        "",
    );
}

#[test]
fn a_restriction_that_expands_too_far_is_undecided() {
    let schema =
        tower(60, "(% %)") + &derived("restriction", &particles("(%g60 b?)"), &particles("%g60"));
    assert_verdict(&schema, "cannot be checked");
}

#[test]
fn deep_groups_do_not_overflow_the_stack() {
    let schema =
        tower(1500, "(x %?)") + &derived("restriction", &particles("%g1500"), &particles("%g1499"));
    assert_verdict(&schema, "leaves out element `x`");
}

#[test]
fn wide_choices_and_substitution_groups() {
    let members: String = (0..2000)
        .map(|at| format!("<element name='m{at}' substitutionGroup='t:h'/>"))
        .collect();
    let listed: String = (0..2000).map(|at| format!("@m{at} ")).collect();
    let types = derived(
        "restriction",
        &particles("(@h @h*)"),
        &particles(&format!("(@m7 [{listed}]*)")),
    );
    let schema = format!("<element name='h'/>{members}{types}<element name='r' type='t:D'/>");
    assert_language(
        &schema,
        &["<r><m7/><m1999/><m0/></r>"],
        &["<r><m7/><h/></r>"],
    );
}
