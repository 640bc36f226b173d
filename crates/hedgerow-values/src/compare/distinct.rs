//! Many strings with different values, as IDs and keys need.
//!
//! Changing one character of a sample for one of its kind usually gives another. When that runs
//! dry, bolder changes are tried, and only then a search for a string whose value is not yet taken.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::sample::Sample;
use super::{dispute, question, seed};
use crate::builtin::Builtin;
use crate::datatype::Datatype;
use crate::set::{SetKind, ValueSet};

/// The places at which a sample is changed first, and then later, counted from its end.
const NEAR: Range<usize> = 0..12;
const FAR: Range<usize> = 12..200;

struct Collection<'a> {
    sets: &'a [ValueSet],
    count: usize,
    samples: Vec<Sample>,
    /// For each set, the values that are taken.
    keys: Vec<FxHashSet<Vec<u8>>>,
}

/// Up to `count` strings that are in all of `sets`, and differ in value in each.
pub(super) fn collect(sets: &[ValueSet], count: usize, steps: u64) -> Vec<Sample> {
    let shared = ValueSet::intersection(sets);
    let mut collection = Collection {
        sets,
        count,
        samples: Vec::new(),
        keys: vec![FxHashSet::default(); sets.len()],
    };
    let constants = seed::ingredients(&shared).into_iter();
    let constants = constants.flat_map(|own| own.constants().map(|(sample, _)| sample));
    for constant in constants.filter(Sample::is_flawless) {
        if collection.is_full() {
            break;
        }
        collection.add(constant);
    }
    let (mut varied, mut grown, mut excluded, mut effort) = (0, 0, Vec::<Sample>::new(), 0);
    while !collection.is_full() {
        if let Some(sample) = collection.samples.get(varied).cloned() {
            collection.add_variants(&sample, near_variants(&sample.text));
            varied += 1;
            continue;
        }
        if let Some(sample) = collection.samples.get(grown).cloned() {
            collection.add_variants(&sample, far_variants(&sample.text));
            grown += 1;
            excluded.push(sample);
            continue;
        }
        effort += excluded.iter().map(|taken| 1 + taken.length).sum::<u64>();
        if effort > steps {
            break;
        }
        let taken = excluded
            .iter()
            .flat_map(|s| sets.iter().map(move |set| equals(set, s)));
        let rest = ValueSet::except(shared.clone(), ValueSet::union(taken));
        let Some(class) = question::classes(&rest, &[], steps).found.pop() else {
            break;
        };
        if !collection.add(class.sample.clone()) {
            excluded.push(class.sample);
            effort += steps / 64;
        }
    }
    collection.samples.sort_by_key(Sample::blemishes);
    collection.samples
}

impl Collection<'_> {
    fn is_full(&self) -> bool {
        self.samples.len() >= self.count
    }

    fn add_variants(&mut self, sample: &Sample, texts: impl Iterator<Item = String>) {
        let mut key = Vec::new();
        for text in texts {
            if self.is_full() {
                break;
            }
            // Most variants are invalid or taken, which the first set is enough to show.
            key.clear();
            let is_new = |(set, taken): (&ValueSet, &FxHashSet<_>)| {
                set.write_key(&text, sample, &mut key) && !taken.contains(&key)
            };
            let first = self.sets.first().zip(self.keys.first());
            if first.is_none_or(is_new) && !dispute::is_misspelled(&text) {
                self.add(sample.clone().with_text(text));
            }
        }
    }

    fn add(&mut self, sample: Sample) -> bool {
        if sample.length > Sample::LONGEST {
            self.samples.push(sample);
            self.count = self.samples.len();
            return true;
        }
        let new_key = |(set, taken): (&ValueSet, &FxHashSet<_>)| {
            let mut key = Vec::new();
            let is_in = set.write_key(&sample.text, &sample, &mut key);
            (is_in && !taken.contains(&key)).then_some(key)
        };
        let keys = self.sets.iter().zip(&self.keys).map(new_key);
        let Some(keys) = keys.collect::<Option<Vec<_>>>() else {
            return false;
        };
        for (taken, key) in self.keys.iter_mut().zip(keys) {
            taken.insert(key);
        }
        self.samples.push(sample);
        true
    }
}

/// `text` with the character at one of `places` changed for each of some others.
fn replaced<I: Iterator<Item = char>>(
    text: &str,
    places: Range<usize>,
    others: fn(char) -> I,
) -> impl Iterator<Item = String> {
    let places = text
        .char_indices()
        .rev()
        .take(places.end)
        .skip(places.start);
    places.flat_map(move |(at, c)| {
        let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
        others(c).map(move |c| format!("{before}{c}{after}"))
    })
}

/// The letters or digits that follow `c` without a break, up to an alphabet's worth.
fn later(c: char) -> impl Iterator<Item = char> {
    let run = (c..=char::MAX).take_while(|c| c.is_alphanumeric());
    run.skip(1).take(25)
}

/// For a letter or a digit, those from which [`later`] leads to the rest.
fn earlier(c: char) -> impl Iterator<Item = char> {
    let previous = ('\u{80}'..c).next_back();
    let firsts = ['0', 'a', 'A'].into_iter().chain(previous);
    firsts.filter(move |first| c.is_alphanumeric() && first.is_alphanumeric())
}

/// `text` with a letter or a digit near its end changed, or with one more digit.
fn near_variants(text: &str) -> impl Iterator<Item = String> {
    let last_digit = text.rfind(|c: char| c.is_ascii_digit());
    let (before, after) = text.split_at(last_digit.map_or(text.len(), |at| at + 1));
    let longer = ('0'..='9').map(move |digit| format!("{before}{digit}{after}"));
    replaced(text, NEAR, later).chain(longer)
}

/// `text` changed in other places or in other ways, or with its end repeated, or with a sign.
fn far_variants(text: &str) -> impl Iterator<Item = String> {
    let ends = text.char_indices().rev().take(4);
    replaced(text, FAR, later)
        .chain(ends.map(move |(at, _)| format!("{text}{}", &text[at..])))
        .chain(replaced(text, 0..FAR.end, earlier))
        .chain([format!("-{text}")])
}

/// Strings that have the value of `sample` in `set`.
fn equals(set: &ValueSet, sample: &Sample) -> ValueSet {
    let datatype = match set.source_of(&sample.text, sample).map(ValueSet::kind) {
        Some(SetKind::Datatype(datatype) | SetKind::Constants(datatype, _)) => datatype.clone(),
        Some(SetKind::Tokens(_)) => Datatype::builtin(Builtin::Token),
        _ => Datatype::builtin(Builtin::String),
    };
    ValueSet::constant(datatype, &sample.text, sample).unwrap_or_else(|_| ValueSet::nothing())
}
