//! Makes a document that matches a grammar satisfy its IDs and identity constraints too.
//!
//! Mending one thing can spoil another, since a new element may have keys and references of its
//! own. So it goes in rounds, each linear in the document, until one changes nothing.

mod ids;
mod keys;

use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;
use rustc_hash::FxHashMap;

use super::{Document, Slot};
use crate::model::Model;

/// The most rounds. A chain of references that is longer than this is left dangling.
const ROUNDS: usize = 12;

/// The most elements or attributes that are added as the targets of references.
const TARGETS: usize = 256;

/// How many existing targets a reference is tried with.
const CANDIDATES: usize = 64;

impl Model {
    /// Gives a document distinct IDs and keys, the fields that its keys need, and a target for each
    /// reference. It changes no pinned value, and removes and reorders nothing.
    ///
    /// What cannot be mended is left, so the document must still be validated.
    pub(crate) fn repair(&mut self, document: &mut Document, checks_ids: bool) {
        let mut repair = Repair {
            model: self,
            document,
            pools: FxHashMap::default(),
            turns: FxHashMap::default(),
            targets: 0,
            has_changed: false,
        };
        for _ in 0..ROUNDS {
            let mended = repair.keys();
            let mended = mended.and_then(|()| if checks_ids { repair.ids() } else { Some(()) });
            if mended.is_none() || !std::mem::take(&mut repair.has_changed) {
                break;
            }
        }
    }
}

/// A repair under way. Its steps return `None` for what cannot be mended, which ends it.
struct Repair<'a> {
    model: &'a mut Model,
    document: &'a mut Document,
    pools: FxHashMap<ValueSet, Pool>,
    /// For some sets, how many combinations of their values have been handed out.
    turns: FxHashMap<Vec<ValueSet>, usize>,
    /// How many targets have been added.
    targets: usize,
    has_changed: bool,
}

/// Different values of one set.
#[derive(Default)]
struct Pool {
    samples: Vec<Sample>,
    /// How many were asked for. If there are fewer, no more are to be had.
    asked: usize,
}

impl Repair<'_> {
    /// Tries other values in those of the slots that are free, until `is_good`, which may refuse
    /// `taken` combinations. No combination comes again before all have come, so that mending one
    /// clash seldom makes another, and `n` clashes take `O(n)` tries.
    fn vary(
        &mut self,
        slots: &[Slot],
        taken: usize,
        is_good: impl Fn(&Model, &Document) -> bool,
    ) -> Option<()> {
        let is_free = |slot: &&Slot| self.model.is_free(self.document, slot);
        let free: Vec<_> = slots.iter().filter(is_free).collect();
        let allowed = |slot: &&Slot| self.model.allowed(self.document, slot);
        let sets: Vec<_> = free.iter().map(allowed).collect();
        self.has_changed = true;
        for _ in 0..taken + 2 {
            let turn = self.turns.entry(sets.clone()).or_default();
            *turn += 1;
            let mut number = *turn;
            for (slot, set) in free.iter().zip(&sets) {
                let samples = self.samples(set, number + 1);
                let sample = samples[number.checked_rem(samples.len())?].clone();
                number /= samples.len();
                self.model.put(self.document, slot, sample, false);
            }
            if is_good(self.model, self.document) {
                return Some(());
            }
        }
        None
    }

    /// At least `count` values of a set, if it has so many.
    fn samples(&mut self, set: &ValueSet, count: usize) -> &[Sample] {
        let pool = self.pools.entry(set.clone()).or_default();
        if pool.asked < count && pool.samples.len() == pool.asked {
            pool.asked = 2 * count;
            pool.samples = self.model.comparer.samples(set, pool.asked);
        }
        &pool.samples
    }

    /// Counts one more target, if there may be one.
    fn add_target(&mut self) -> Option<()> {
        self.targets += 1;
        (self.targets <= TARGETS).then_some(())
    }
}
