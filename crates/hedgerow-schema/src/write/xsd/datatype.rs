//! The nearest datatype of XSD to any set of strings.

use std::collections::BTreeMap;

use hedgerow_values::compare::Comparer;
use hedgerow_values::{
    Builtin, Datatype, Facet, SetKind, TokenKind, TokenPattern, Value, ValueSet, Variety,
};
use hedgerow_xml::with_stack;

/// The steps that may go into showing that a list type is exact.
const PROOF_STEPS: u64 = 20_000;

/// The parts of a pattern of tokens that are looked at, with repeats.
const MOST_PARTS: usize = 10_000;

/// A pattern nests as deep as the longest constant that it leaves out.
const LONGEST_EXCLUDED: usize = 64;

/// A datatype that has all the strings of the set, and whether it has no others.
pub(super) fn nearest_datatype(values: &ValueSet) -> (Datatype, bool) {
    let builtin = Datatype::builtin;
    let or_base = |base: Datatype, facets: &[(Facet, String)]| {
        base.restricted(facets.iter().map(|it| (it.0, &it.1)))
            .map_or((base, false), |it| (it, true))
    };
    with_stack(|| match values.kind() {
        SetKind::Any => (builtin(Builtin::String), true),
        SetKind::Nothing => or_base(
            builtin(Builtin::String),
            &[(Facet::Pattern, "[a-[a]]".into())],
        ),
        SetKind::EmptyString => or_base(builtin(Builtin::String), &[(Facet::Length, "0".into())]),
        SetKind::Blank => or_base(builtin(Builtin::Token), &[(Facet::Length, "0".into())]),
        SetKind::Datatype(datatype) => (datatype.clone(), true),
        SetKind::Constants(datatype, constants) => {
            let facet = |(value, _): &(Value, _)| match (datatype.nearest_builtin(), value.text()) {
                (Builtin::Boolean, "true" | "1") => (Facet::Pattern, "true|1".to_owned()),
                (Builtin::Boolean, _) => (Facet::Pattern, "false|0".to_owned()),
                (_, text) => (Facet::Enumeration, text.to_owned()),
            };
            // A qualified name cannot be read again without its bindings.
            if constants.iter().any(|it| it.0.expanded_name().is_some()) {
                return (datatype.clone(), false);
            }
            or_base(
                datatype.clone(),
                &Vec::from_iter(constants.iter().map(facet)),
            )
        }
        SetKind::Union(members) => {
            let (members, exact): (Vec<_>, Vec<_>) = members.iter().map(nearest_datatype).unzip();
            (Datatype::union(members), !exact.contains(&false))
        }
        SetKind::Except(base, excluded) => {
            let (base, is_exact) = nearest_datatype(base);
            let narrower =
                exclusion(&base, excluded).and_then(|it| base.restricted([(Facet::Pattern, it)]));
            narrower.map_or((base, false), |it| (it, is_exact))
        }
        SetKind::Tokens(pattern) => {
            let list = list(pattern).unwrap_or_else(|| builtin(Builtin::String));
            let surplus = ValueSet::except(ValueSet::of(list.clone()), values.clone());
            (list, Comparer::new(PROOF_STEPS).is_empty(&surplus, false))
        }
    })
}

/// A list of any of the pattern's tokens, with as few and as many as it can have.
fn list(pattern: &TokenPattern) -> Option<Datatype> {
    let (mut tokens, mut parts_left) = (Vec::new(), MOST_PARTS);
    let (min, max) = lengths(pattern, &mut tokens, &mut parts_left)?;
    let list = Datatype::list(&nearest_datatype(&ValueSet::union(tokens)).0).ok()?;
    let facets = match max {
        Some(max) if max == min => vec![(Facet::Length, Some(min))],
        _ => vec![
            (Facet::MinLength, Some(min).filter(|&it| it > 0)),
            (Facet::MaxLength, max),
        ],
    };
    let facets = facets
        .into_iter()
        .filter_map(|(facet, count)| Some((facet, count?.to_string())));
    list.restricted(facets)
}

fn lengths(
    pattern: &TokenPattern,
    tokens: &mut Vec<ValueSet>,
    parts_left: &mut usize,
) -> Option<(usize, Option<usize>)> {
    *parts_left = parts_left.checked_sub(1)?;
    let mut of = |part| with_stack(|| lengths(part, tokens, parts_left));
    Some(match pattern.kind() {
        TokenKind::Empty | TokenKind::Nothing => (0, Some(0)),
        TokenKind::Sequence(first, second) => {
            let (first, second) = (of(first)?, of(second)?);
            (
                first.0 + second.0,
                first.1.zip(second.1).map(|it| it.0 + it.1),
            )
        }
        TokenKind::Choice(one, other) => {
            let (one, other) = (of(one)?, of(other)?);
            (
                one.0.min(other.0),
                one.1.zip(other.1).map(|it| it.0.max(it.1)),
            )
        }
        TokenKind::OneOrMore(body) => (of(body)?.0, None),
        TokenKind::Token(values) => {
            tokens.push(values.clone());
            (1, Some(1))
        }
    })
}

/// A pattern for all strings but some constants, if they and `base` read whitespace alike.
fn exclusion(base: &Datatype, excluded: &ValueSet) -> Option<String> {
    let (datatype, constants) = excluded.constants()?;
    let is_string = |it: &Datatype| it.variety() == Variety::Atomic(Builtin::String);
    let words: Vec<_> = constants.iter().map(|it| it.0.text()).collect();
    let fits = is_string(base)
        && is_string(datatype)
        && base.facets().white_space == datatype.facets().white_space
        && words.iter().all(|it| it.len() <= LONGEST_EXCLUDED);
    fits.then(|| all_but(&words))
}

fn all_but(words: &[&str]) -> String {
    let mut rests = BTreeMap::<_, Vec<_>>::new();
    for mut word in words.iter().map(|it| it.chars()) {
        if let Some(first) = word.next() {
            let escape = if r"\|.?*+(){}-[]^".contains(first) {
                "\\"
            } else {
                ""
            };
            rests
                .entry(format!("{escape}{first}"))
                .or_default()
                .push(word.as_str());
        }
    }
    let mut branches: Vec<_> = rests
        .iter()
        .map(|(first, rests)| format!("{first}{}", all_but(rests)))
        .collect();
    branches.push(match String::from_iter(rests.into_keys()) {
        firsts if firsts.is_empty() => r"[\s\S]+".to_owned(),
        firsts => format!(r"[^{firsts}][\s\S]*"),
    });
    let optional = if words.contains(&"") { "" } else { "?" };
    format!("({}){optional}", branches.join("|"))
}
