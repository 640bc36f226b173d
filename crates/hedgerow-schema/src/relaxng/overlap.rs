//! No attribute may be allowed twice (§7.3), and the sides of an interleave share nothing (§7.4).

use hedgerow_xml::Diagnostic;

use super::letters::{Letter, Letters, Set};
use super::pattern::{Kind, PatternId, Schema, Table};
use super::report::Report;
use super::tree::Operator;

pub(super) fn check<'s>(schema: &'s Schema<'_>, letters: &mut Letters<'s>, report: &mut Report) {
    let attributes = letters.collect(schema, |kind| matches!(kind, Kind::Attribute { .. }));
    let elements = letters.collect(schema, |kind| matches!(kind, Kind::Element { .. }));
    let mut has_text = schema.patterns.filled(false);
    for (id, pattern) in schema.iter() {
        let members = pattern.kind.operands();
        let mut texts = members.iter().filter(|&&member| has_text[member]);
        let texts = [texts.next(), texts.next()];
        let tables: &[_] = match pattern.kind {
            Kind::Join(Operator::Group, _) => &[&attributes],
            Kind::Join(Operator::Interleave, _) => {
                if let [Some(&first), Some(&second)] = texts {
                    report.add_with(|| {
                        let text = |id| schema.origin(id, |it| has_text[it]);
                        let message = "text is allowed on two sides of an interleave";
                        twice(schema, id, [text(first), text(second)], message)
                    });
                }
                &[&attributes, &elements]
            }
            _ => &[],
        };
        has_text[id] = matches!(pattern.kind, Kind::Text) || texts[0].is_some();
        for sets in tables {
            let mut seen = Set::EMPTY;
            for &member in members {
                if let Some(letter) = letters.common(seen, sets[member]) {
                    report.add_with(|| explain(schema, letters, sets, id, member, letter));
                }
                seen = letters.union(seen, sets[member]);
            }
        }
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
