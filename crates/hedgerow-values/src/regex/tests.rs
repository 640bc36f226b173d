//! The table and the simulation, held against a matcher that follows the definitions.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::program::Program;
use super::table::Table;
use super::{Names, Options, Regex};

const OPTIONS: Options = Options {
    names: Names::SecondEdition,
    surrogate_blocks: false,
    max_nesting: 200,
    max_steps: 1 << 30,
};

/// Each class, with those of the characters `a`, `b` and `é` that it has.
const CLASSES: [(&str, &str); 7] = [
    ("a", "a"),
    ("b", "b"),
    ("[ab]", "ab"),
    ("[^a]", "bé"),
    (".", "abé"),
    (r"[\w-[b]]", "aé"),
    ("[a-[a]]", ""),
];

#[derive(Clone, Debug)]
enum Plain {
    Class(&'static str, &'static str),
    Sequence(Vec<Plain>),
    Choice(Vec<Plain>),
    Repeat(Box<Plain>, usize, Option<usize>),
}

impl Plain {
    fn source(&self) -> String {
        let join = |parts: &[Self], mark| {
            parts
                .iter()
                .map(Self::source)
                .collect::<Vec<_>>()
                .join(mark)
        };
        match self {
            Self::Class(source, _) => source.to_string(),
            Self::Sequence(parts) => join(parts, ""),
            Self::Choice(branches) => format!("({})", join(branches, "|")),
            Self::Repeat(body, min, None) => format!("({}){{{min},}}", body.source()),
            Self::Repeat(body, min, Some(max)) => format!("({}){{{min},{max}}}", body.source()),
        }
    }

    /// Where a match can end, if it begins at one of `starts`.
    fn ends(&self, text: &[char], mut starts: BTreeSet<usize>) -> BTreeSet<usize> {
        match self {
            Self::Class(_, members) => {
                starts.retain(|&start| text.get(start).is_some_and(|&c| members.contains(c)));
                starts.iter().map(|start| start + 1).collect()
            }
            Self::Sequence(parts) => parts
                .iter()
                .fold(starts, |starts, part| part.ends(text, starts)),
            Self::Choice(branches) => branches
                .iter()
                .flat_map(|branch| branch.ends(text, starts.clone()))
                .collect(),
            Self::Repeat(body, min, max) => {
                let mut ends = (0..*min).fold(starts, |starts, _| body.ends(text, starts));
                for _ in *min..max.unwrap_or(usize::MAX) {
                    let further = body.ends(text, ends.clone());
                    if further.is_subset(&ends) {
                        break;
                    }
                    ends.extend(further);
                }
                ends
            }
        }
    }
}

fn pattern() -> impl Strategy<Value = Plain> {
    let class =
        prop::sample::select(&CLASSES).prop_map(|(source, members)| Plain::Class(source, members));
    class.prop_recursive(5, 20, 3, |inner| {
        let counts = (0..4usize, prop::option::weighted(0.8, 0..3usize));
        prop_oneof![
            2 => prop::collection::vec(inner.clone(), 0..4).prop_map(Plain::Sequence),
            1 => prop::collection::vec(inner.clone(), 2..4).prop_map(Plain::Choice),
            3 => (inner, counts).prop_map(|(body, (min, more))| {
                Plain::Repeat(body.into(), min, more.map(|more| min + more))
            }),
        ]
    })
}

fn texts() -> impl Strategy<Value = Vec<Vec<char>>> {
    let character = prop::sample::select(&['a', 'a', 'a', 'a', 'b', 'b', 'é']);
    prop::collection::vec(prop::collection::vec(character, 0..14), 4)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn tables_of_every_size_agree_with_the_definitions(pattern in pattern(), texts in texts()) {
        let (regex, _) = Regex::parse(&pattern.source(), OPTIONS).unwrap();
        let program = Program::compile(regex.tree(), OPTIONS.max_steps);
        for budget in [0, 60, 5000] {
            let table = Table::build(program.clone(), budget);
            for text in &texts {
                let ends = pattern.ends(text, [0].into());
                for end in 0..=text.len() {
                    let prefix: String = text[..end].iter().collect();
                    prop_assert_eq!(table.decide(&prefix), Ok(ends.contains(&end)), "{:?}", prefix);
                }
            }
        }
    }

    #[test]
    fn a_starved_matcher_is_right_or_gives_up(pattern in pattern(), texts in texts()) {
        let (regex, _) = Regex::parse(&pattern.source(), OPTIONS).unwrap();
        let program = Program { allowance: 1, ..Program::compile(regex.tree(), 0) };
        let table = Table::build(program, 5000);
        for text in &texts {
            let matches = pattern.ends(text, [0].into()).contains(&text.len());
            prop_assert_ne!(table.decide(&String::from_iter(text)), Ok(!matches));
        }
    }
}
