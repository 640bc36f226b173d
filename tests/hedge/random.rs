//! Seeded random types, against the plain matcher and through the writers.

use fastrand::Rng;
use hedgerow::convert::Verdict;
use hedgerow::{Input, Language, Limit, Schema, Settings};

use crate::plain::{Class, Item, Type};
use crate::{accepts, convert};

const NAMES: [Class; 5] = [
    ("a", &["a"]),
    ("b", &["b"]),
    ("(a | b)", &["a", "b"]),
    ("(~ \\ a)", &["b", "c"]),
    ("~", &["a", "b", "c"]),
];
const VALUES: [Class; 4] = [
    ("Integer", &["1", "2"]),
    ("('1' | 'x')", &["1", "x"]),
    ("Integer{minInclusive = 2}", &["2"]),
    ("String", &["1", "2", "x"]),
];
const COUNTS: [(usize, Option<usize>); 5] =
    [(0, None), (0, None), (0, Some(1)), (1, None), (1, Some(2))];

const ROUNDS: usize = 200;

/// The first two named types are elements, and the last is a tail-recursive sequence.
const TAIL: usize = 2;

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

fn pair(left: Type, sign: &'static str, right: Type) -> Type {
    Type::Pair(left.into(), sign, right.into())
}

fn element(rng: &mut Rng, depth: u32) -> Type {
    match rng.u32(..4) {
        0 if depth > 0 => pair(
            element(rng, depth - 1),
            pick(rng, &["&", "\\", "|"]),
            element(rng, depth - 1),
        ),
        _ => Type::Element(pick(rng, &NAMES), content(rng, depth).into()),
    }
}

fn content(rng: &mut Rng, depth: u32) -> Type {
    match rng.u32(..8) {
        0 if depth > 0 => pair(
            content(rng, depth - 1),
            pick(rng, &["&", "\\", "|"]),
            content(rng, depth - 1),
        ),
        1 => pair(attributes(rng), ",", Type::Value(pick(rng, &VALUES[..3]))),
        2 | 3 => pair(
            attributes(rng),
            pick(rng, &[",", "&&"]),
            children(rng, depth, false),
        ),
        _ => children(rng, depth, true),
    }
}

fn attributes(rng: &mut Rng) -> Type {
    let mut attribute = |names, counts: &[_]| {
        let (min, max) = pick(rng, counts);
        Type::Repeat(Type::Attribute(names, pick(rng, &VALUES)).into(), min, max)
    };
    let listed = attribute(("p", &["p"]), &[(0, Some(1)), (1, Some(1))]);
    let other = attribute(("q", &["q"]), &[(0, Some(1))]);
    // Beside `p`, the wildcard stands for the others.
    let others = attribute(("~", &["q"]), &[(0, None)]);
    match rng.u32(..4) {
        0 => listed,
        1 => pair(listed, ",", others),
        _ => pair(listed, pick(rng, &[",", "|"]), other),
    }
}

fn children(rng: &mut Rng, depth: u32, may_be_any: bool) -> Type {
    let inner = |rng: &mut Rng| children(rng, depth.saturating_sub(1), may_be_any);
    match rng.u32(..if depth == 0 { 7 } else { 18 }) {
        0 => Type::Empty,
        1 => Type::Text,
        2 if may_be_any => Type::Any,
        2..=4 => Type::Named(rng.usize(..=TAIL)),
        5 | 6 => Type::Repeat(Type::Named(rng.usize(..TAIL)).into(), 0, None),
        7 | 8 => element(rng, depth - 1),
        9..=11 => {
            let (min, max) = pick(rng, &COUNTS);
            Type::Repeat(inner(rng).into(), min, max)
        }
        _ => pair(
            inner(rng),
            pick(rng, &[",", "|", "&&", "&", "\\"]),
            inner(rng),
        ),
    }
}

fn document(rng: &mut Rng, depth: u32) -> Item {
    let value = |rng: &mut Rng| pick(rng, &["1", "2", "x"]);
    let mut inside = Vec::new();
    for name in ["p", "q"] {
        inside.extend((rng.u32(..5) == 0).then(|| Item::Attribute(name, value(rng))));
    }
    for _ in 0..rng.u32(..=depth) {
        inside.extend((rng.u32(..8) == 0).then(|| Item::Text(value(rng))));
        inside.push(document(rng, depth - 1));
    }
    inside.extend((rng.u32(..5) == 0).then(|| Item::Text(value(rng))));
    Item::Element(pick(rng, &["a", "b", "c"]), inside)
}

/// Some named types, their file, and its schema unless that is refused.
fn draw(rng: &mut Rng) -> ([Type; 3], String, Option<Schema>) {
    let step = pair(Type::Named(rng.usize(..TAIL)), ",", Type::Named(TAIL));
    let tail = pair(step, "|", pair(Type::Named(0), "|", Type::Empty));
    let named = [element(rng, 3), element(rng, 2), tail];
    let [first, second, tail] = &named;
    let text = format!("schema T0\ntype T0 = {first}\ntype T1 = {second}\ntype T2 = {tail}");
    let settings = Settings::new().limit(Limit::SearchSteps, 5_000);
    let loaded = Schema::builder()
        .settings(&settings)
        .input(Input::bytes(&text))
        .load();
    (named, text, loaded.ok())
}

#[test]
fn validation_agrees_with_the_plain_matcher() {
    let (mut rng, mut loaded, mut valid) = (Rng::with_seed(1), 0, 0);
    for _ in 0..ROUNDS {
        let (named, text, Some(schema)) = draw(&mut rng) else {
            continue;
        };
        loaded += 1;
        for round in 0..120 {
            let root = document(&mut rng, round % 4);
            let (document, expected) = (root.to_string(), named[0].matches(&[&root], &named));
            assert_eq!(accepts(&schema, &document), expected, "{text}\n{document}");
            valid += usize::from(expected);
        }
    }
    assert!(
        10 * loaded > 9 * ROUNDS && valid > 4 * loaded,
        "{loaded} load, {valid} are valid"
    );
}

#[test]
fn what_is_written_means_the_same() {
    let (mut rng, mut tried, mut proved) = (Rng::with_seed(2), 0, 0);
    while tried < ROUNDS / 5 {
        let (named, text, Some(schema)) = draw(&mut rng) else {
            continue;
        };
        tried += 1;
        let report = convert(&schema, Language::Hedge);
        let written = report.written();
        let mut kinds = report.findings().iter().map(|it| it.kind().as_str());
        assert!(
            kinds.all(|it| it == "budget"),
            "{text}\n{}\n{:?}",
            written.text(),
            report.findings()
        );
        proved += usize::from(report.verdict() == Verdict::Equivalent);
        // RELAX NG may have to allow more, but never less.
        let wider = convert(&schema, Language::RelaxNgCompact);
        for round in 0..40 {
            let root = document(&mut rng, round % 4);
            let (document, expected) = (root.to_string(), named[0].matches(&[&root], &named));
            assert_eq!(
                accepts(written.schema(), &document),
                expected,
                "{text}\n{document}"
            );
            assert!(
                !expected || accepts(wider.written().schema(), &document),
                "{text}\n{document}"
            );
        }
    }
    assert!(10 * proved >= 9 * tried, "{proved} of {tried} are proved");
}
