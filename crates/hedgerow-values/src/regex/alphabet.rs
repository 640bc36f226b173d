//! Cuts the characters into letters: groups that no set of a pattern tells apart.

use rustc_hash::FxHashMap;

#[derive(Clone, Debug)]
pub(crate) struct Alphabet {
    ascii: [u32; 128],
    /// The first character of each stretch of like characters, in ascending order from U+0000.
    starts: Vec<char>,
    /// The letter of each stretch.
    letters: Vec<u32>,
    /// One character of each letter.
    pub(crate) samples: Vec<char>,
}

impl Alphabet {
    pub(crate) fn new(sets: &[impl AsRef<[(char, char)]>]) -> Self {
        let after = |c: char| (c..=char::MAX).nth(1);
        let ranges = sets.iter().flat_map(AsRef::as_ref);
        let edges = ranges.flat_map(|&(first, last)| [Some(first), after(last)]);
        let mut starts: Vec<char> = edges.flatten().chain(['\0']).collect();
        starts.sort_unstable();
        starts.dedup();

        let groups = group(sets, &starts);
        let mut samples = Vec::new();
        let mut numbers = FxHashMap::default();
        let number = |(&group, &start): (&usize, &char)| {
            *numbers.entry(group).or_insert_with(|| {
                samples.push(start);
                samples.len() as u32 - 1
            })
        };
        let letters = groups.iter().zip(&starts).map(number).collect();
        let mut alphabet = Self {
            ascii: [0; 128],
            starts,
            letters,
            samples,
        };
        alphabet.ascii = std::array::from_fn(|code| alphabet.search(char::from(code as u8)));
        alphabet
    }

    #[inline]
    pub(crate) fn letter(&self, c: char) -> usize {
        self.ascii
            .get(c as usize)
            .copied()
            .unwrap_or_else(|| self.search(c)) as usize
    }

    fn search(&self, c: char) -> u32 {
        self.letters[self.starts.partition_point(|&start| start <= c) - 1]
    }
}

/// For each stretch, a number that it shares only with stretches that are in the same sets.
fn group(sets: &[impl AsRef<[(char, char)]>], starts: &[char]) -> Vec<usize> {
    // Grouping takes quadratic time, and only makes the table narrower.
    const MOST_WORK: usize = 1 << 22;
    if sets.len().saturating_mul(starts.len()) > MOST_WORK {
        return (0..starts.len()).collect();
    }
    // Each set moves the stretches that it covers to new groups, one for each old group.
    let mut groups = vec![0; starts.len()];
    let mut unused = 1;
    for set in sets {
        let mut moved = FxHashMap::default();
        for &(first, last) in set.as_ref() {
            let covered =
                starts.partition_point(|&c| c < first)..starts.partition_point(|&c| c <= last);
            for group in &mut groups[covered] {
                let fresh = unused + moved.len();
                *group = *moved.entry(*group).or_insert(fresh);
            }
        }
        unused += moved.len();
    }
    groups
}
