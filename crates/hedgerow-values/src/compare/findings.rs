//! The classes of one question so far: those that have a sample, and those that may exist.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::Class;
use super::fact::Reading;
use super::product::Label;
use super::sample::{Attempt, Sample};
use crate::set::ValueSet;

/// How many spellings of a token are tried.
const MOST_SPELLINGS: usize = 64;

pub(super) struct Findings<'a> {
    pub(super) set: &'a ValueSet,
    /// `None` for a test that the whole set is known to pass.
    pub(super) tests: Vec<Option<&'a ValueSet>>,
    /// The positions of those tests: the least class there can be.
    least: Vec<usize>,
    /// The positions of all tests.
    greatest: Vec<usize>,
    found: IndexMap<Vec<usize>, Sample, FxBuildHasher>,
    /// Classes that the automata do not rule out, each with whether its strings may be tidy.
    expected: IndexSet<(Vec<usize>, bool), FxBuildHasher>,
    /// Whether the value checker gave up on some string.
    pub(super) met_limit: bool,
}

impl<'a> Findings<'a> {
    pub(super) fn new(set: &'a ValueSet, tests: Vec<Option<&'a ValueSet>>) -> Self {
        Self {
            set,
            least: (0..tests.len()).filter(|&at| tests[at].is_none()).collect(),
            greatest: (0..tests.len()).collect(),
            tests,
            found: IndexMap::default(),
            expected: IndexSet::default(),
            met_limit: false,
        }
    }

    /// Asks the value checker for the class of a string, and keeps the string if it is the best.
    pub(super) fn offer(&mut self, sample: Sample) -> Option<Vec<usize>> {
        let mut decide = |set: &ValueSet| {
            let answer = set.decide(&sample.text, &sample).ok();
            self.met_limit |= answer.is_none();
            answer
        };
        decide(self.set)?.then_some(())?;
        let mut passed = Vec::new();
        for (position, test) in self.tests.iter().enumerate() {
            passed.extend(test.map_or(Some(true), &mut decide)?.then_some(position));
        }
        self.record(passed.clone(), sample);
        Some(passed)
    }

    /// Offers ways to write a path until one is in the set and passes just the `wanted` tests.
    pub(super) fn offer_path(
        &mut self,
        path: &[Label],
        readings: &[Reading],
        wanted: Option<&[usize]>,
    ) -> bool {
        let taken = path.iter().filter_map(|label| match *label {
            Label::Reading(index) => Some(&readings[index as usize]),
            _ => None,
        });
        let has_names = taken.clone().any(|reading| reading.namespace.is_some());
        let choices = taken.map(|reading| reading.spellings.len()).max();
        let spellings = (0..choices.unwrap_or(0).min(MOST_SPELLINGS)).map(Some);
        let attempts = spellings.chain([None]).flat_map(|spelling| {
            let prefixes = [false].into_iter().chain(has_names.then_some(true));
            prefixes.map(move |keeps_prefixes| Attempt {
                spelling,
                keeps_prefixes,
            })
        });
        attempts
            .filter_map(|attempt| self.offer(Sample::along(path, readings, attempt)))
            .any(|passed| wanted.is_none_or(|wanted| passed == wanted))
    }

    pub(super) fn record(&mut self, passed: Vec<usize>, sample: Sample) {
        let known = self.found.get(&passed);
        if known.is_none_or(|known| sample.blemishes() < known.blemishes()) {
            self.found.insert(passed, sample);
        }
    }

    pub(super) fn expect(&mut self, passed: &[usize], is_tidy: bool) {
        self.expected.insert((passed.to_vec(), is_tidy));
    }

    pub(super) fn forget_expectations(&mut self) {
        self.expected.clear();
    }

    /// Whether a class that has been found makes this one needless.
    fn covers(&self, passed: &[usize], is_tidy: bool) -> bool {
        let will_do = |sample: &Sample| sample.is_tidy || !is_tidy;
        let is_within = |own: &[usize]| own.iter().all(|at| passed.binary_search(at).is_ok());
        self.found.get(passed).is_some_and(will_do)
            || (passed != self.greatest
                && (self.found.iter()).any(|(own, sample)| will_do(sample) && is_within(own)))
    }

    pub(super) fn could_improve(&self, passed: &[usize], is_tidy: bool) -> bool {
        match self.found.get(passed) {
            Some(sample) if is_tidy => !sample.is_flawless(),
            _ => !self.covers(passed, is_tidy),
        }
    }

    /// Whether only the class that passes every test is still of interest.
    pub(super) fn has_least(&self) -> bool {
        self.found.get(&self.least).is_some_and(Sample::is_flawless)
    }

    /// Whether nothing that could still be found is of interest.
    pub(super) fn is_settled(&self) -> bool {
        let greatest = self.found.get(&self.greatest);
        self.has_least() && greatest.is_some_and(Sample::is_flawless)
    }

    /// Whether no class is missing, given that the automata have or have not been exhausted.
    pub(super) fn is_complete(&self, is_exhausted: bool) -> bool {
        let mut expected = self.expected.iter();
        (is_exhausted && expected.all(|(passed, is_tidy)| self.covers(passed, *is_tidy)))
            || (self.covers(&self.least, true) && self.covers(&self.greatest, true))
    }

    /// The classes, but for needless ones whose sample may not be the best that they have.
    pub(super) fn classes(&self) -> Vec<Class> {
        let is_kept =
            |&(passed, sample): &(&Vec<_>, &Sample)| sample.is_tidy || !self.covers(passed, true);
        let class = |(passed, sample): (&Vec<_>, &Sample)| Class {
            passed: passed.clone(),
            sample: sample.clone(),
        };
        self.found.iter().filter(is_kept).map(class).collect()
    }
}
