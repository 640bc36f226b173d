//! Many strings with different values, as IDs and keys need.
//!
//! Changing one character of a sample usually gives another. Only when that runs dry is there a
//! search, for a string whose value is not yet taken.

use rustc_hash::FxHashSet;

use super::sample::Sample;
use super::{question, seed};
use crate::builtin::Builtin;
use crate::datatype::Datatype;
use crate::set::{SetKind, ValueSet};

/// How far from its end a sample is changed.
const REACH: usize = 12;

struct Collection<'a> {
    sets: &'a [ValueSet],
    count: usize,
    samples: Vec<Sample>,
    /// The values that are taken, each with the position of its set.
    keys: FxHashSet<(usize, Vec<u8>)>,
}

/// Up to `count` strings that are in all of `sets`, and differ in value in each.
pub(super) fn collect(sets: &[ValueSet], count: usize, steps: u64) -> Vec<Sample> {
    let shared = ValueSet::intersection(sets);
    let mut collection = Collection {
        sets,
        count,
        samples: Vec::new(),
        keys: FxHashSet::default(),
    };
    let constants = seed::ingredients(&shared).into_iter();
    let constants = constants.flat_map(|own| own.constants().map(|(sample, _)| sample));
    collection.add_all(constants.filter(Sample::is_flawless));
    let (mut varied, mut excluded, mut effort) = (0, Vec::new(), 0);
    while !collection.is_full() && effort <= steps {
        if let Some(sample) = collection.samples.get(varied).cloned() {
            collection.add_all(variants(&sample));
            varied += 1;
            excluded.push(sample);
            continue;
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
        effort += 1 + excluded.iter().map(|sample| sample.length).sum::<u64>();
    }
    collection.samples.sort_by_key(Sample::blemishes);
    collection.samples
}

impl Collection<'_> {
    fn is_full(&self) -> bool {
        self.samples.len() >= self.count
    }

    fn add_all(&mut self, mut samples: impl Iterator<Item = Sample>) {
        while let Some(sample) = samples.next().filter(|_| !self.is_full()) {
            self.add(sample);
        }
    }

    fn add(&mut self, sample: Sample) -> bool {
        if sample.length > Sample::LONGEST {
            self.samples.push(sample);
            self.count = self.samples.len();
            return true;
        }
        let new_key = |(position, set): (usize, &ValueSet)| {
            let mut key = (position, Vec::new());
            let is_in = set.write_key(&sample.text, &sample, &mut key.1);
            (is_in && !self.keys.contains(&key)).then_some(key)
        };
        let keys: Option<Vec<_>> = self.sets.iter().enumerate().map(new_key).collect();
        keys.map(|keys| {
            self.keys.extend(keys);
            self.samples.push(sample);
        })
        .is_some()
    }
}

/// The sample with a letter or a digit changed for a later one, or with a digit added.
fn variants(sample: &Sample) -> impl Iterator<Item = Sample> {
    let text = &sample.text;
    let places = text.char_indices().rev().take(REACH);
    let changed = places.flat_map(move |(at, c)| {
        let last = match c {
            '0'..='9' => '9',
            'a'..='z' => 'z',
            'A'..='Z' => 'Z',
            _ => c,
        };
        let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
        (c..=last)
            .skip(1)
            .map(move |c| format!("{before}{c}{after}"))
    });
    let longer = ('0'..='9').map(move |digit| format!("{text}{digit}"));
    changed
        .chain(longer)
        .map(|text| sample.clone().with_text(text))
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
