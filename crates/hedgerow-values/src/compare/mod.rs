//! Comparing and sampling sets of strings.

use rustc_hash::FxHashSet;

use crate::context::Context;
use crate::set::{SetKind, ValueSet};
use crate::whitespace::WhiteSpace;

/// A string of a set, with what a document must provide for it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    /// The string. It is left empty if it is longer than 10 million characters.
    pub text: String,
    /// The prefixes that the qualified names in it use, each with its namespace.
    pub bindings: Vec<(String, String)>,
    /// Whether collapsing its whitespace would leave it as it is.
    pub is_tidy: bool,
    /// Whether it is valid only in a document that declares it as an unparsed entity.
    pub needs_entity: bool,
    /// Its length in characters.
    pub length: u64,
}

impl Context for Sample {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        let binding = self.bindings.iter().find(|(bound, _)| bound == prefix);
        binding.map(|(_, namespace)| namespace.as_str())
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        self.needs_entity
    }
}

/// The strings of a set that pass the same tests.
#[derive(Clone, Debug)]
pub struct Class {
    /// The positions of those tests, in order.
    pub passed: Vec<usize>,
    /// The best of those strings.
    pub sample: Sample,
}

/// How some tests cut a set.
#[derive(Clone, Debug, Default)]
pub struct Classes {
    /// Every class that is minimal by the tests passed, the one that passes all, and maybe others.
    pub found: Vec<Class>,
    /// The construct or the budget because of which `found` may lack classes.
    pub undecided: Option<String>,
}

/// Answers questions about sets of strings.
#[derive(Debug)]
pub struct Comparer {
    steps: u64,
}

impl Comparer {
    /// A comparer that spends at most `steps` on each question.
    pub fn new(steps: u64) -> Self {
        Self { steps }
    }

    /// Cuts `set` by which of `tests` each string is in.
    pub fn classes(&mut self, set: &ValueSet, tests: &[ValueSet]) -> Classes {
        let mut found: Vec<Class> = Vec::new();
        for sample in self.candidates(std::iter::once(set).chain(tests)) {
            let passes = |&test: &usize| tests[test].contains(&sample.text, &sample);
            let passed: Vec<_> = (0..tests.len()).filter(passes).collect();
            if set.contains(&sample.text, &sample) && found.iter().all(|c| c.passed != passed) {
                found.push(Class { passed, sample });
            }
        }
        let is_plain = tests.iter().all(|test| test.is_any() || test == set);
        let is_proved = set.is_nothing() || (is_plain && !found.is_empty());
        let undecided = (!is_proved).then(|| format!("the values of {set}"));
        Classes { found, undecided }
    }

    /// Up to `count` strings of `set` that all have different values, the best first.
    pub fn samples(&mut self, set: &ValueSet, count: usize) -> Vec<Sample> {
        self.common(std::slice::from_ref(set), count)
    }

    /// As [`samples`](Self::samples), for the strings that are in all of `sets`.
    pub fn common(&mut self, sets: &[ValueSet], count: usize) -> Vec<Sample> {
        let numbered = (1..=count).flat_map(|n| [format!("{n}"), format!("a{n}")]);
        let mut seen = FxHashSet::default();
        let is_new = |sample: &Sample| {
            let mut key = Vec::new();
            let mut sets = sets.iter();
            sets.all(|set| set.write_key(&sample.text, sample, &mut key)) && seen.insert(key)
        };
        let candidates = self.candidates(sets).into_iter();
        let candidates = candidates.chain(numbered.map(|text| sample(&text)));
        candidates.filter(is_new).take(count).collect()
    }

    /// Whether `set` is proved to have no string, or no tidy one.
    pub fn is_empty(&mut self, set: &ValueSet, _tidy_only: bool) -> bool {
        set.is_nothing()
    }

    /// The enumerated constants of `old`, as written, that `new` rejects.
    pub fn lost(&mut self, old: &ValueSet, new: &ValueSet) -> Vec<String> {
        let mut lost = constants(old);
        lost.retain(|text| !new.contains(text, &Sample::default()));
        lost
    }

    /// A clause that says how `new` is narrower than `old`, if that is plain.
    pub fn change(&mut self, old: &ValueSet, new: &ValueSet) -> Option<String> {
        (old != new).then(|| format!("is {new}, not {old}"))
    }

    /// Whether it is proved that two strings of both sets are equal in both or in neither.
    pub fn keeps_equality(&mut self, old: &ValueSet, new: &ValueSet) -> bool {
        old == new
    }

    fn candidates<'a>(&self, sets: impl IntoIterator<Item = &'a ValueSet>) -> Vec<Sample> {
        let usual =
            "a 1 0 -1 1.5 true 2020-01-01 2020-01-01T00:00:00 00:00:00 2020 P1D AA AAA AAAA";
        let mut texts: Vec<_> = sets.into_iter().flat_map(constants).collect();
        texts.extend(usual.split(' ').chain(["a b", "", " "]).map(String::from));
        let affordable = usize::try_from(self.steps).unwrap_or(usize::MAX);
        let texts = texts.iter().take(affordable);
        texts.map(|text| sample(text)).collect()
    }
}

fn sample(text: &str) -> Sample {
    Sample {
        text: text.to_owned(),
        is_tidy: WhiteSpace::Collapse.normalize(text) == text,
        length: text.chars().count() as u64,
        ..Sample::default()
    }
}

fn constants(set: &ValueSet) -> Vec<String> {
    let values = match set.kind() {
        SetKind::Union(members) => return members.iter().flat_map(constants).collect(),
        SetKind::Constants(_, values) => values,
        SetKind::Datatype(datatype) => match &datatype.facets().enumeration {
            Some(values) => values.values(),
            None => &[],
        },
        _ => &[],
    };
    values.iter().map(|(_, text)| text.to_string()).collect()
}
