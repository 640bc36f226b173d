//! Random RELAX NG schemas. Each result must load, include its source, and equal it unless a
//! widening is reported.

use fastrand::Rng;
use hedgerow::convert::Verdict;
use hedgerow::{Input, Language, Schema};

use super::{approximations, convert, text};

const SEEDS: u64 = 80;

const VALUES: [&str; 7] = [
    "text",
    "'x'",
    "('x' | 'y')",
    "xsd:int",
    "xsd:NMTOKEN",
    "list { xsd:int+ }",
    "empty",
];

fn schema(rng: &mut Rng) -> String {
    let mut text = format!("start = element r {{ {} }}\n", pattern(rng, 3, true));
    for (number, name) in ["a", "b", "c", "a", "n:d"].into_iter().enumerate() {
        let content = match rng.u8(..4) {
            0 => pattern(rng, 2, true),
            1 => VALUES[rng.usize(..VALUES.len())].to_owned(),
            _ => "empty".to_owned(),
        };
        text += &format!("e{number} = element {name} {{ {content} }}\n");
    }
    format!(
        "namespace n = 'urn:n'\n{text}group = {}\n",
        pattern(rng, 2, false)
    )
}

fn pattern(rng: &mut Rng, depth: u8, may_refer: bool) -> String {
    let part = |rng: &mut Rng| pattern(rng, depth - 1, may_refer);
    match rng.u8(if depth == 0 { 10..24 } else { 0..13 }) {
        0..=2 => format!("({}, {})", part(rng), part(rng)),
        3..=5 => format!("({} | {})", part(rng), part(rng)),
        6 => format!("({} & {})", part(rng), part(rng)),
        7..=9 => format!("({}){}", part(rng), ["?", "*", "+"][rng.usize(..3)]),
        13 => "text".to_owned(),
        14 | 15 => format!(
            "attribute {} {{ {} }}",
            ["p", "q", "n:s"][rng.usize(..3)],
            VALUES[rng.usize(..VALUES.len())]
        ),
        16 if may_refer => "group".to_owned(),
        _ => format!("e{}", rng.u8(..5)),
    }
}

fn check(language: Language) {
    let (mut equal, mut widened) = (0, 0);
    for seed in 0..SEEDS {
        let source = schema(&mut Rng::with_seed(seed));
        if Schema::load(Input::bytes(&source).named("source.rnc")).is_err() {
            continue;
        }
        let report = convert(&source, language);
        let found: Vec<_> = report.findings().iter().map(|it| it.message()).collect();
        let case = format!("seed {seed}\n{source}\n{}\n{found:#?}", text(&report));
        match report.verdict() {
            Verdict::Equivalent => equal += 1,
            Verdict::Widened if !approximations(&report).is_empty() => widened += 1,
            verdict => panic!("{verdict}: {case}"),
        }
    }
    assert!(
        equal > SEEDS / 10 && widened > SEEDS / 10,
        "{equal} equal, {widened} widened"
    );
}

#[test]
fn to_xsd() {
    check(Language::Xsd);
}

#[test]
fn to_dtd() {
    check(Language::Dtd);
}
