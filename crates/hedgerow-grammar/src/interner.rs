//! Numbers the distinct strings of a document: its IDs, or the values of one key.

use std::hash::BuildHasher;

use foldhash::fast::RandomState;
use hashbrown::HashTable;

/// A set of byte strings, numbered from 0 as they arrive.
///
/// The strings lie end to end, and a slot points straight at its string. Finding one in a table of
/// millions thus misses the processor's cache twice, and adding one allocates nothing.
#[derive(Debug, Default)]
pub(crate) struct Interner {
    bytes: Vec<u8>,
    /// Where each string ends.
    ends: Vec<usize>,
    slots: HashTable<Slot>,
    hasher: RandomState,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    start: usize,
    length: u32,
    number: u32,
}

impl Slot {
    fn of(self, bytes: &[u8]) -> &[u8] {
        &bytes[self.start..][..self.length as usize]
    }
}

impl Interner {
    /// The number of a string, and whether it is new.
    pub(crate) fn intern(&mut self, string: &[u8]) -> (usize, bool) {
        let Self {
            bytes,
            ends,
            slots,
            hasher,
        } = self;
        let next = ends.len();
        let entry = slots.entry(
            hasher.hash_one(string),
            |slot| slot.of(bytes) == string,
            |slot| hasher.hash_one(slot.of(bytes)),
        );
        let new = Slot {
            start: bytes.len(),
            length: string.len() as u32,
            number: next as u32,
        };
        let number = entry.or_insert(new).get().number as usize;
        if number == next {
            bytes.extend_from_slice(string);
            ends.push(bytes.len());
        }
        (number, number == next)
    }

    pub(crate) fn contains(&self, string: &[u8]) -> bool {
        let is_equal = |slot: &Slot| slot.of(&self.bytes) == string;
        self.slots
            .find(self.hasher.hash_one(string), is_equal)
            .is_some()
    }

    /// The strings, in the order of their numbers.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[u8]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts
            .zip(&self.ends)
            .map(|(&start, &end)| &self.bytes[start..end])
    }
}
