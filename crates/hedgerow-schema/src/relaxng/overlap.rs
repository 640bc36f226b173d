//! No attribute may be allowed twice (§7.3), and the sides of an interleave share nothing (§7.4).

use hedgerow_xml::Diagnostic;

use super::letters::{Letter, Letters, Set};
use super::pattern::{Kind, PatternId, Schema, Table};
use super::tree::Operator;
use crate::report::Report;

pub(super) fn check(schema: &Schema<'_>, letters: &mut Letters<'_>, report: &mut Report) {
    let is_attribute = |kind: &Kind<'_>| matches!(kind, Kind::Attribute { .. });
    let is_element = |kind: &Kind<'_>| matches!(kind, Kind::Element { .. });
    check_names(
        schema,
        letters,
        is_attribute,
        &[Operator::Group, Operator::Interleave],
        report,
    );
    check_names(schema, letters, is_element, &[Operator::Interleave], report);
    check_text(schema, report);
}

/// Checks that the members of these `operators` have no name of a `wanted` declaration in common.
fn check_names(
    schema: &Schema<'_>,
    letters: &mut Letters<'_>,
    wanted: impl Fn(&Kind<'_>) -> bool,
    operators: &[Operator],
    report: &mut Report,
) {
    let mut overlaps = Vec::new();
    let sets = letters.collect(schema, wanted, |letters, [join, member], [own, earlier]| {
        if matches!(&schema[join].kind, Kind::Join(operator, _) if operators.contains(operator)) {
            overlaps.extend(
                letters
                    .common(own, earlier)
                    .map(|letter| (join, member, letter)),
            );
        }
    });
    for (join, member, letter) in overlaps {
        report.add_with(|| explain(schema, letters, &sets, join, member, letter));
    }
}

fn check_text(schema: &Schema<'_>, report: &mut Report) {
    let mut has_text = schema.patterns.filled(false);
    for (id, pattern) in schema.iter() {
        let mut texts = pattern
            .kind
            .operands()
            .iter()
            .filter(|&&operand| has_text[operand]);
        let (first, second) = (texts.next(), texts.next());
        if let (Kind::Join(Operator::Interleave, _), Some(&first), Some(&second)) =
            (&pattern.kind, first, second)
        {
            report.add_with(|| {
                let pair = [first, second].map(|side| schema.origin(side, |it| has_text[it]));
                twice(
                    schema,
                    id,
                    pair,
                    "text is allowed on two sides of an interleave",
                )
            });
        }
        has_text[id] = matches!(pattern.kind, Kind::Text) || first.is_some();
    }
}

/// The error for a `letter` that `member` shares with an earlier member of `join`.
fn explain(
    schema: &Schema<'_>,
    letters: &Letters<'_>,
    sets: &Table<Set>,
    join: PatternId,
    member: PatternId,
    letter: Letter,
) -> Diagnostic {
    let pair = [join, member].map(|id| letters.declaration(schema, sets, id, letter));
    let (kind, fault) = match schema[pair[0]].kind {
        Kind::Attribute { .. } => ("attribute", "twice"),
        _ => ("element", "on two sides of an interleave"),
    };
    let message = match letters.describe(letter) {
        Some(name) => format!("{kind} {name} is allowed {fault}"),
        None => format!("two wildcards overlap, so an {kind} is allowed {fault}"),
    };
    let error = twice(schema, join, pair, &message);
    if pair.iter().any(|&id| {
        schema[id]
            .kind
            .names()
            .is_some_and(|names| !names.is_finite())
    }) {
        return error.with_help("make the shared names an exception to a wildcard");
    }
    error
}

/// An error at the second of two patterns, or at `join` if they are one pattern, used twice.
fn twice(
    schema: &Schema<'_>,
    join: PatternId,
    mut pair: [PatternId; 2],
    message: &str,
) -> Diagnostic {
    // In the order of their text, so that every use of the two gives the same error.
    pair.sort_by_key(|&id| {
        (
            schema[id].span.source().origin().name(),
            schema[id].span.range().start,
        )
    });
    let (at, label) = match pair {
        [first, second] if first == second => (join, "two references lead here"),
        [_, second] => (second, "also allowed here"),
    };
    schema[at]
        .span
        .error(message)
        .with_related(label, schema[pair[0]].span.location())
}
