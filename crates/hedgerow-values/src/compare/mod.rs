//! Comparing and sampling sets of strings.
//!
//! A question is answered from the forms of the sets where they tell (`inclusion`), or by strings
//! that are likely to (`seed`). Otherwise each set becomes a `term`: a regular expression for its
//! text as it stands in a document. The search explores the `product` of the terms, cheapest
//! string first. Two things stay out of the states: large lengths (`length`), and the order of
//! floats, dates and durations, along with what depends on the document (`fact`). Of the strings
//! that would do, the sample is one that other validators do not `dispute`.
//!
//! ```
//! use hedgerow_values::compare::Comparer;
//! use hedgerow_values::{Builtin, Datatype, ValueSet};
//!
//! let [short, byte] = [Builtin::Short, Builtin::Byte].map(Datatype::builtin).map(ValueSet::of);
//! let classes = Comparer::new(100_000).classes(&short, &[byte]);
//! let rejected = classes.found.iter().find(|class| class.passed.is_empty());
//! assert_eq!(rejected.map(|class| &*class.sample.text), Some("-32768"));
//! ```

mod algebra;
mod atom;
mod cell;
mod change;
mod derivative;
mod dispute;
mod distinct;
mod equality;
mod fact;
mod findings;
mod inclusion;
mod language;
mod length;
mod letter;
mod number;
mod partition;
mod pattern;
mod probe;
mod product;
mod question;
mod rounding;
mod sample;
mod seed;
mod term;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub use self::partition::Block;
pub use self::sample::Sample;

use self::equality::Equality;
use crate::set::ValueSet;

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

/// Answers questions about sets of strings, and remembers the answers.
#[derive(Debug)]
pub struct Comparer {
    steps: u64,
    /// By the tests, and then the set.
    answers: FxHashMap<Vec<ValueSet>, Classes>,
}

impl Comparer {
    /// A comparer that spends at most `steps` on each search.
    pub fn new(steps: u64) -> Self {
        let answers = FxHashMap::default();
        Self { steps, answers }
    }

    /// Cuts `set` by which of `tests` each string is in.
    pub fn classes(&mut self, set: &ValueSet, tests: &[ValueSet]) -> Classes {
        self.answer(set, tests).clone()
    }

    fn answer(&mut self, set: &ValueSet, tests: &[ValueSet]) -> &Classes {
        let key = tests.iter().chain([set]).cloned().collect();
        let entry = self.answers.entry(key);
        entry.or_insert_with(|| question::classes(set, tests, self.steps))
    }

    /// Up to `count` strings of `set` that all have different values, the best first.
    pub fn samples(&mut self, set: &ValueSet, count: usize) -> Vec<Sample> {
        self.common(std::slice::from_ref(set), count)
    }

    /// As [`samples`](Self::samples), for the strings that are in all of `sets`. Their values
    /// differ in each of the sets.
    pub fn common(&mut self, sets: &[ValueSet], count: usize) -> Vec<Sample> {
        if let ([set], 1) = (sets, count) {
            let classes = self.answer(set, &[]).found.iter();
            return classes.map(|class| class.sample.clone()).collect();
        }
        distinct::collect(sets, count, self.steps)
    }

    /// Whether `set` is proved to have no string, or no tidy one.
    pub fn is_empty(&mut self, set: &ValueSet, tidy_only: bool) -> bool {
        if set.is_any() {
            return false;
        }
        let Classes { found, undecided } = self.answer(set, &[]);
        undecided.is_none() && found.iter().all(|class| tidy_only && !class.sample.is_tidy)
    }

    /// The enumerated constants of `old`, as written, that `new` rejects.
    pub fn lost(&mut self, old: &ValueSet, new: &ValueSet) -> Vec<String> {
        let is_lost = |(sample, _): &(Sample, &str)| {
            new.decide(&sample.text, sample) == Ok(false) && old.contains(&sample.text, sample)
        };
        let constants = seed::ingredients(old)
            .into_iter()
            .flat_map(|own| own.constants());
        let lost = constants.filter(is_lost).map(|(_, written)| written);
        let lost: IndexSet<_, FxBuildHasher> = lost.collect();
        lost.into_iter().map(String::from).collect()
    }

    /// A clause that says how `new` is narrower than `old`, if that is plain, such as
    /// "it must have at most 35 characters rather than 140". It has its own subject, and no tense.
    pub fn change(&mut self, old: &ValueSet, new: &ValueSet) -> Option<String> {
        change::clause(old, new)
    }

    /// Whether it is proved that two strings of both sets are equal in both or in neither.
    pub fn keeps_equality(&mut self, old: &ValueSet, new: &ValueSet) -> bool {
        match (Equality::of(old), Equality::of(new)) {
            (Some(before), Some(after)) if before == after => true,
            // Whitespace rules differ only on strings that are not tidy.
            (Some(Equality::Text(_)), Some(Equality::Text(_))) => {
                let shared = ValueSet::intersection(&[old.clone(), new.clone()]);
                let tidy = ValueSet::matching(r"(\S+( \S+)*)?");
                self.is_empty(&ValueSet::except(shared, tidy), false)
            }
            _ => equality::extends(old, new),
        }
    }
}
