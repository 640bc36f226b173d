//! Sets of names that are cheap to keep for every pattern.
//!
//! The names are cut into letters that the schema cannot tell apart: each name that it mentions,
//! the rest of each namespace that it mentions, and all others. A set of letters is a binary trie
//! with bitmaps for leaves. Sets share their nodes, so adding a few letters to a large set costs a
//! few paths and not a copy.

use foldhash::fast::RandomState;
use hedgerow_grammar::ExpandedName;
use hedgerow_xml::phrase::quoted;
use indexmap::IndexSet;

use super::pattern::{Kind, PatternId, Schema, Table};

/// A bitmap at height 0, and above that the index of a pair of halves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Set(u64);

impl Set {
    pub(super) const EMPTY: Self = Self(0);
}

/// The letters in a leaf, as a power of two.
const LEAF: u32 = 6;

/// The names come first, then the namespaces, then the letter for all others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Letter(usize);

#[derive(Clone, Copy)]
enum Merge {
    Union,
    /// Keeps the letters that are in just one of the sets.
    Toggle,
}

pub(super) struct Letters<'s> {
    names: IndexSet<&'s ExpandedName, RandomState>,
    /// The names of each element and attribute.
    classes: Table<Set>,
    /// The first is that of the empty set.
    halves: Vec<[Set; 2]>,
    height: u32,
}

impl<'s> Letters<'s> {
    pub(super) fn of(schema: &'s Schema<'_>) -> Self {
        let classes = || {
            schema
                .iter()
                .filter_map(|(id, pattern)| Some((id, pattern.kind.names()?)))
        };
        let names: IndexSet<_, _> = classes().flat_map(|(_, class)| class.names()).collect();
        let namespaces: IndexSet<_, RandomState> = classes()
            .flat_map(|(_, class)| class.namespaces())
            .collect();
        let mut members = vec![Vec::new(); namespaces.len()];
        let homes = names.iter().map(|name: &&ExpandedName| &name.namespace);
        for (letter, namespace) in homes.chain(namespaces.iter().copied()).enumerate() {
            if let Some(index) = namespaces.get_index_of(namespace) {
                members[index].push(letter);
            }
        }
        let all: Vec<_> = (0..=names.len() + namespaces.len()).collect();
        let height = all.len().div_ceil(1 << LEAF).next_power_of_two().ilog2();
        let mut letters = Self {
            names,
            classes: schema.patterns.filled(Set::EMPTY),
            halves: vec![[Set::EMPTY; 2]],
            height,
        };
        let everything = letters.build(&all, height);
        let members: Vec<_> = members.iter().map(|it| letters.build(it, height)).collect();
        for (id, class) in classes() {
            let named = class
                .names()
                .iter()
                .filter_map(|it| letters.names.get_index_of(it));
            let mut named: Vec<_> = named.collect();
            named.sort_unstable();
            let named = letters.build(&named, height);
            // A class is a rule with exceptions, each of which reverses the wider ones.
            let wider = class
                .namespaces()
                .iter()
                .filter_map(|it| namespaces.get_index_of(it));
            let wider = wider
                .map(|index| members[index])
                .chain(class.covers_others().then_some(everything));
            letters.classes[id] = wider.fold(named, |set, it| {
                letters.merge(set, it, Merge::Toggle, height)
            });
        }
        letters
    }

    /// For each pattern, the names of the elements or attributes in it that are `wanted`.
    ///
    /// `meet` sees each pattern with each of its operands, the names in that, and those before it.
    pub(super) fn collect(
        &mut self,
        schema: &Schema<'_>,
        wanted: impl Fn(&Kind<'_>) -> bool,
        mut meet: impl FnMut(&Self, [PatternId; 2], [Set; 2]),
    ) -> Table<Set> {
        let mut sets = schema.patterns.filled(Set::EMPTY);
        for (id, pattern) in schema.iter() {
            let mut all = if wanted(&pattern.kind) {
                self.classes[id]
            } else {
                Set::EMPTY
            };
            for &operand in pattern.kind.operands() {
                meet(self, [id, operand], [sets[operand], all]);
                all = self.union(all, sets[operand]);
            }
            sets[id] = all;
        }
        sets
    }

    /// The declaration in the pattern `id` that gave its set in `sets` this letter.
    pub(super) fn declaration(
        &self,
        schema: &Schema<'_>,
        sets: &Table<Set>,
        id: PatternId,
        letter: Letter,
    ) -> PatternId {
        schema.origin(id, |operand| self.contains(sets[operand], letter))
    }

    /// The letter as a message names it.
    pub(super) fn describe(&self, Letter(index): Letter) -> Option<String> {
        self.names
            .get_index(index)
            .map(|name| quoted(&name.to_string()))
    }

    fn build(&mut self, sorted: &[usize], height: u32) -> Set {
        if height == 0 || sorted.is_empty() {
            return Set(sorted.iter().fold(0, |bits, &index| bits | bit(index)));
        }
        let (low, high) = sorted.split_at(sorted.partition_point(|&it| side(it, height) == 0));
        let halves = [self.build(low, height - 1), self.build(high, height - 1)];
        self.pair(halves)
    }

    fn pair(&mut self, halves: [Set; 2]) -> Set {
        self.halves.push(halves);
        Set(self.halves.len() as u64 - 1)
    }

    fn split(&self, set: Set) -> [Set; 2] {
        self.halves[set.0 as usize]
    }

    pub(super) fn contains(&self, set: Set, Letter(index): Letter) -> bool {
        let leaf = (1..=self.height).rfold(set, |set, height| self.split(set)[side(index, height)]);
        leaf.0 & bit(index) != 0
    }

    pub(super) fn union(&mut self, left: Set, right: Set) -> Set {
        self.merge(left, right, Merge::Union, self.height)
    }

    fn merge(&mut self, left: Set, right: Set, how: Merge, height: u32) -> Set {
        // These are the cases in which indices can be treated as bitmaps.
        if height == 0 || left == right || left == Set::EMPTY || right == Set::EMPTY {
            return Set(match how {
                Merge::Union => left.0 | right.0,
                Merge::Toggle => left.0 ^ right.0,
            });
        }
        let (lefts, rights) = (self.split(left), self.split(right));
        match [0, 1].map(|side| self.merge(lefts[side], rights[side], how, height - 1)) {
            [Set::EMPTY, Set::EMPTY] => Set::EMPTY,
            halves if halves == lefts => left,
            halves if halves == rights => right,
            halves => self.pair(halves),
        }
    }

    /// The first letter that is in both sets.
    pub(super) fn common(&self, left: Set, right: Set) -> Option<Letter> {
        self.common_at(left, right, self.height).map(Letter)
    }

    fn common_at(&self, left: Set, right: Set, height: u32) -> Option<usize> {
        if height == 0 || left == Set::EMPTY || right == Set::EMPTY {
            let both = left.0 & right.0;
            return (both != 0).then(|| both.trailing_zeros() as usize);
        }
        let (lefts, rights) = (self.split(left), self.split(right));
        [0, 1].into_iter().find_map(|side| {
            let within = self.common_at(lefts[side], rights[side], height - 1)?;
            Some(side << (LEAF + height - 1) | within)
        })
    }
}

/// Which half a letter is in, at a height above the leaves.
fn side(index: usize, height: u32) -> usize {
    index >> (LEAF + height - 1) & 1
}

/// A letter within its leaf.
fn bit(index: usize) -> u64 {
    1 << (index % (1 << LEAF))
}
