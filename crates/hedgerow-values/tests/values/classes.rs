//! Random sets, with the value checker as the judge of every class that is found or left out.

use std::collections::HashSet;
use std::ops::Range;

use hedgerow_values::compare::{Classes, Comparer, Sample};
use hedgerow_values::{
    Builtin, Datatype, DtdType, Facet, Restriction, TokenPattern, ValueSet, WhiteSpace,
};
use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::{Scope, builtin};

/// Types that are worth comparing, and the strings that their facets are made of.
const FAMILIES: [(&str, &str); 9] = [
    (
        "string normalizedString token NMTOKEN Name NCName language anyURI boolean",
        "a|b|ab|a b| a|a  b|a\tb||1|true|a:b|a-1|%41|a#b|é|aaaaaaaaaaaaaaaaaa|a a a a a a a a a a",
    ),
    (
        "decimal integer byte nonNegativeInteger token boolean",
        "0|1|-1|+1|01|10|99|100|-0|1.0|1.5|-1.5|.05|0.050|12.34|127|-128|1.",
    ),
    (
        "float double decimal int",
        "0|-0|1|-1|0.1|1e0|1E-1|1.00000001|16777217|1e39|1e-46|-1e400|INF|-INF|NaN|2.5",
    ),
    (
        "date gYear gYearMonth",
        "2020-02-29|2020-03-01Z|2020-03-01+14:00|2020-02-28-10:00|2019-12-31|2020|2020Z|2021+01:00\
         |2020-01|2020-01-14:00|-0001-02-29|0001-01-01Z|-0001|2100-02-28",
    ),
    (
        "dateTime time",
        "2020-01-01T00:00:00|2020-01-01T14:00:00Z|2019-12-31T24:00:00|2020-01-01T00:00:00.5-01:00\
         |00:00:00|24:00:00Z|23:59:59.9|10:00:00+14:00|14:00:00Z|23:00:00-12:00",
    ),
    (
        "gDay gMonth gMonthDay",
        "---01|---02Z|---31-14:00|--01|--12Z|--02+14:00|--02-29|--01-01+10:00|--12-31Z",
    ),
    (
        "duration",
        "P1D|PT24H|P1M|P28D|P31D|P1Y|P365D|PT0S|-P1D|-P1M|PT.5S|P1MT1S",
    ),
    (
        "hexBinary base64Binary token",
        "|AA|aa|0A1b|AAAA|AA==|A A = =|AAA=|AAAAAAAAAAAAAAAAAAAAAAAA|AAAAAAAAAAAAAAAAAAAAAA==",
    ),
    (
        "QName NCName ENTITY Name token",
        "x|logo|a:x|also:x|b:x|a:y|xml:x|c:x",
    ),
];

const PATTERNS: [&str; 14] = [
    "[ab]*",
    "a.*",
    ".{2}",
    ".{3,18}",
    r"\S+",
    r"\d+",
    "[^Z]*",
    ".*0",
    "(a ?)+",
    r"[+\-].*",
    "[^.:]*",
    "(..)*",
    "a(..){0,17}",
    "[^eE]*",
];

struct Generator {
    random: TestRng,
    types: Vec<&'static str>,
    texts: Vec<&'static str>,
}

impl Generator {
    fn new(seed: u32) -> Self {
        let (types, texts) = FAMILIES[seed as usize % FAMILIES.len()];
        Self {
            random: TestRng::from_seed(RngAlgorithm::ChaCha, &seed.to_le_bytes().repeat(8)),
            types: types.split(' ').collect(),
            texts: texts.split('|').collect(),
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.next_u32() as usize % bound
    }

    fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn text(&mut self) -> &'static str {
        self.pick(&self.texts.clone())
    }

    /// Facets that do not apply are left out.
    fn restricted(&mut self, mut datatype: Datatype) -> Datatype {
        for _ in 0..self.below(7) {
            let facet = self.pick(&Facet::ALL);
            let values = match facet {
                Facet::Pattern => vec![self.pick(&PATTERNS)],
                Facet::WhiteSpace => vec![self.pick(&["replace", "collapse"])],
                Facet::Enumeration => vec![self.text(), self.text()],
                Facet::TotalDigits | Facet::FractionDigits => {
                    vec![self.pick(&["0", "1", "2", "3"])]
                }
                Facet::Length | Facet::MinLength | Facet::MaxLength => {
                    vec![self.pick(&["0", "1", "2", "3", "10", "17", "18", "19"])]
                }
                _ => vec![self.text()],
            };
            let mut step = Restriction::of(&datatype);
            if (values.iter()).all(|value| step.add(facet, value, false, &Scope).is_ok()) {
                datatype = step.finish().unwrap_or(datatype);
            }
        }
        datatype
    }

    fn datatype(&mut self, depth: usize) -> Datatype {
        let base = match self.below(if depth == 0 { 1 } else { 6 }) {
            4 => Datatype::union(vec![self.datatype(depth - 1), self.datatype(depth - 1)]),
            5 => Datatype::list(&self.datatype(depth - 1))
                .unwrap_or_else(|_| Datatype::builtin(Builtin::NmTokens)),
            _ => builtin(self.pick(&self.types.clone())),
        };
        self.restricted(base)
    }

    fn set(&mut self, depth: usize) -> ValueSet {
        match self.below(if depth == 0 { 12 } else { 17 }) {
            0 | 1 => ValueSet::constant(self.datatype(1), self.text(), &Scope)
                .unwrap_or_else(|_| self.pick(&[ValueSet::blank, ValueSet::empty_string])()),
            12 | 13 => ValueSet::union([self.set(depth - 1), self.set(depth - 1)]),
            14 => ValueSet::except(self.set(depth - 1), self.set(depth - 1)),
            15 => {
                let [first, second] = [(); 2].map(|()| TokenPattern::token(self.set(0)));
                let rest = TokenPattern::one_or_more(second);
                let rest = TokenPattern::choice(rest, TokenPattern::empty());
                ValueSet::tokens(TokenPattern::sequence(first, rest))
            }
            16 if self.below(3) == 0 => {
                ValueSet::of(Datatype::dtd(self.pick(&[DtdType::Id, DtdType::NmTokens])))
            }
            _ => ValueSet::of(self.datatype(2)),
        }
    }

    /// One of `starts` after a few slips of the pen, in a document that may or may not suit it.
    fn string(&mut self, starts: &[String]) -> Sample {
        let mut text: Vec<char> = starts[self.below(starts.len())].chars().collect();
        for _ in 0..self.below(3) {
            let at = self.below(text.len() + 1);
            let c = char::from(self.pick(b"0011223459  \t-+.:aabeAZ=DM"));
            match self.below(7) {
                0 | 1 => text.insert(at, c),
                2 | 3 if at < text.len() => text[at] = c,
                4 if at < text.len() => drop(text.remove(at)),
                5 => text.extend(self.pick(&["Z", "+14:00", "-13:59", "e1", " "]).chars()),
                _ => text.extend(format!(" {}", self.text()).chars()),
            }
        }
        let bind = |prefix: &str| {
            (
                prefix.into(),
                self.pick(&["urn:a", "urn:b", "urn:c"]).into(),
            )
        };
        let mut bindings = Vec::from(["a", "also", "b", "q1", ""].map(bind));
        bindings.truncate(self.below(6));
        Sample {
            text: text.into_iter().collect(),
            bindings,
            needs_entity: self.below(2) == 0,
            ..Sample::default()
        }
    }
}

fn class_of(sample: &Sample, set: &ValueSet, tests: &[ValueSet]) -> Option<Vec<usize>> {
    let passed = (0..tests.len()).filter(|&at| tests[at].contains(&sample.text, sample));
    set.contains(&sample.text, sample).then(|| passed.collect())
}

/// Every string of up to three characters that most types have an opinion on.
fn short_strings() -> impl Iterator<Item = Sample> {
    const CHARACTERS: [&str; 8] = ["", "0", "1", "-", ".", "a", ":", " "];
    (0..8 * 8 * 8).map(|n| Sample {
        text: [n / 64, n / 8 % 8, n % 8].map(|at| CHARACTERS[at]).concat(),
        ..Sample::default()
    })
}

fn key(set: &ValueSet, sample: &Sample) -> Option<Vec<u8>> {
    let mut key = Vec::new();
    set.write_key(&sample.text, sample, &mut key).then_some(key)
}

/// Checks one random question, and tells whether it was decided.
fn check(seed: u32) -> bool {
    let mut generator = Generator::new(seed);
    let set = generator.set(1);
    let tests: Vec<_> = (0..=generator.below(2)).map(|_| generator.set(1)).collect();
    let Classes { found, undecided } = Comparer::new(200_000).classes(&set, &tests);
    let question = format!("seed {seed}: {set:?} by {tests:?} gives {found:?}");
    let is_tidy = |text: &str| WhiteSpace::Collapse.normalize(text) == text;
    let mut starts: Vec<_> = generator.texts.iter().map(|&text| text.into()).collect();
    for class in &found {
        let passed = class_of(&class.sample, &set, &tests);
        assert_eq!(passed.as_ref(), Some(&class.passed), "{question}");
        assert_eq!(class.sample.is_tidy, is_tidy(&class.sample.text));
        starts.extend([&class.sample.text; 3].map(String::clone));
    }
    if undecided.is_some() {
        return false;
    }
    for string in short_strings().chain((0..500).map(|_| generator.string(&starts))) {
        let Some(passed) = class_of(&string, &set, &tests) else {
            continue;
        };
        let is_covered = found.iter().any(|class| {
            (class.sample.is_tidy || !is_tidy(&string.text))
                && class.passed.iter().all(|test| passed.contains(test))
                && (class.passed == passed || passed.len() < tests.len())
        });
        assert!(is_covered, "{question}, but {string:?} passes {passed:?}");
    }
    true
}

/// `HEDGEROW_SEEDS` asks for a longer run.
fn seeds(usual: u32) -> Range<u32> {
    0..std::env::var("HEDGEROW_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn no_string_falls_in_a_class_that_is_left_out() {
    let undecided = seeds(180).filter(|&seed| !check(seed)).count();
    assert!(undecided * 50 <= seeds(180).len(), "{undecided} undecided");
}

#[test]
fn samples_differ_in_value_and_are_few_only_if_the_values_are() {
    const COUNT: usize = 8;
    for seed in seeds(90) {
        let set = Generator::new(seed).set(1);
        let samples = Comparer::new(20_000).samples(&set, COUNT);
        let keys: HashSet<_> = samples.iter().filter_map(|own| key(&set, own)).collect();
        assert_eq!(keys.len(), samples.len(), "seed {seed}: {samples:?}");
        let mut others = short_strings().filter_map(|string| key(&set, &string));
        let is_enough = keys.len() == COUNT || others.all(|key| keys.contains(&key));
        assert!(is_enough, "seed {seed}: {set:?} gives {samples:?}");
    }
}

#[test]
fn strings_are_equal_in_both_sets_where_equality_is_kept() {
    for seed in seeds(180) {
        let mut generator = Generator::new(seed);
        let [old, new] = [(); 2].map(|()| generator.set(1));
        if !Comparer::new(20_000).keeps_equality(&old, &new) {
            continue;
        }
        let starts: Vec<_> = generator.texts.iter().map(|&text| text.into()).collect();
        let strings = short_strings().chain((0..300).map(|_| generator.string(&starts)));
        let pairs: HashSet<_> = strings
            .filter_map(|s| key(&old, &s).zip(key(&new, &s)))
            .collect();
        let (before, after): (HashSet<_>, HashSet<_>) = pairs.iter().cloned().unzip();
        let counts = [before.len(), after.len()];
        assert_eq!(counts, [pairs.len(); 2], "seed {seed}: {old:?} and {new:?}");
    }
}
