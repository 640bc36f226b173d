//! Holds coverage against brute force, on random schemas.
//!
//! Each declaration has a name of its own and a bit in a mask. The plain twin works out every set of
//! declarations that one document can have, and from those the fewest documents that have them all.

use std::collections::BTreeSet;

use fastrand::Rng;
use hedgerow::Verdict;
use hedgerow::sample::Sampler;

use super::{schema, varied};

const SEEDS: u64 = 120;
const ELEMENTS: usize = 6;

/// The element `e2` has the bit 2, and its attribute `a2` the bit `ELEMENTS + 2`.
type Mask = u16;

enum Pattern {
    Empty,
    Element(usize),
    Sequence(Box<Self>, Box<Self>),
    Choice(Box<Self>, Box<Self>),
    OneOrMore(Box<Self>),
}

impl Pattern {
    fn random(rng: &mut Rng, depth: u32) -> Self {
        let inner = |rng: &mut Rng| Box::new(Self::random(rng, depth - 1));
        match rng.u32(..if depth == 0 { 3 } else { 12 }) {
            0 | 3 => Self::Empty,
            1 | 2 => Self::Element(rng.usize(1..ELEMENTS)),
            4 | 5 => Self::Sequence(inner(rng), inner(rng)),
            6 => Self::OneOrMore(inner(rng)),
            _ => Self::Choice(inner(rng), inner(rng)),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Empty => "empty".to_owned(),
            Self::Element(number) => format!("e{number}"),
            Self::Sequence(left, right) => format!("({}, {})", left.text(), right.text()),
            Self::Choice(left, right) => format!("({} | {})", left.text(), right.text()),
            Self::OneOrMore(body) => format!("({})+", body.text()),
        }
    }

    fn masks(&self, elements: &[BTreeSet<Mask>]) -> BTreeSet<Mask> {
        match self {
            Self::Empty => [0].into(),
            Self::Element(number) => elements[*number].clone(),
            Self::Sequence(left, right) => together(&left.masks(elements), &right.masks(elements)),
            Self::Choice(left, right) => &left.masks(elements) | &right.masks(elements),
            Self::OneOrMore(body) => {
                let all = body
                    .masks(elements)
                    .into_iter()
                    .reduce(|all, one| all | one);
                all.into_iter().collect()
            }
        }
    }
}

fn together(left: &BTreeSet<Mask>, right: &BTreeSet<Mask>) -> BTreeSet<Mask> {
    let with = |&left: &Mask| right.iter().map(move |right| left | right);
    left.iter().flat_map(with).collect()
}

/// Among these are the greatest sets that a document can have. An attribute excludes its element's
/// content.
fn documents(contents: &[(Pattern, bool)]) -> BTreeSet<Mask> {
    let mut elements = vec![BTreeSet::new(); ELEMENTS];
    loop {
        let before = elements.clone();
        for (number, (content, has_attribute)) in contents.iter().enumerate() {
            let mut inside = content.masks(&before);
            inside.extend(has_attribute.then_some(1 << (ELEMENTS + number)));
            elements[number].extend(together(&inside, &[1 << number].into()));
        }
        if elements == before {
            return elements.swap_remove(0);
        }
    }
}

fn found_in(texts: &[String]) -> Mask {
    let all = texts.concat();
    let bit = |words: String, bit: usize| Mask::from(all.contains(&words)) << bit;
    let bits = |it| bit(format!("<e{it}"), it) | bit(format!(" a{it}="), ELEMENTS + it);
    (0..ELEMENTS).map(bits).sum()
}

#[test]
fn the_fewest_documents_that_can_cover_a_random_schema_do() {
    let (mut empty, mut exclusive) = (0, 0);
    for seed in 0..SEEDS {
        let rng = &mut Rng::with_seed(seed);
        let contents = [(); ELEMENTS].map(|()| (Pattern::random(rng, 2), rng.u32(..4) == 0));
        let mut text = "start = e0\n".to_owned();
        for (number, (content, has_attribute)) in contents.iter().enumerate() {
            let attribute = format!(" | attribute a{number} {{ xsd:ID }}");
            let attribute = if *has_attribute { &attribute } else { "" };
            text += &format!(
                "e{number} = element e{number} {{ {}{attribute} }}\n",
                content.text()
            );
        }
        let single = documents(&contents);
        let Some(reachable) = single.iter().copied().reduce(|all, one| all | one) else {
            let error = Sampler::new(&schema(&text)).run().unwrap_err();
            assert_eq!(error.verdict(), Verdict::Invalid, "{text}");
            empty += 1;
            continue;
        };
        let (mut fewest, mut several) = (1, single.clone());
        while !several.contains(&reachable) {
            (fewest, several) = (fewest + 1, together(&several, &single));
        }
        exclusive += usize::from(fewest > 1);
        for count in [1, fewest, fewest + 3] {
            let (texts, coverage) = varied(&text, count, seed);
            let found = found_in(&texts);
            let counts = [found, reachable].map(|it| it.count_ones() as usize);
            assert_eq!([coverage.covered(), coverage.reachable()], counts, "{text}");
            assert_eq!(
                found == reachable,
                count >= fewest,
                "{count} of\n{text}{}",
                texts.concat()
            );
        }
    }
    assert!(empty > 0 && exclusive > 15, "{empty} and {exclusive}");
}
