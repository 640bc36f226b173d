//! Looks by chance for strings of a set that the exact search leaves undecided, such as the dates that
//! fit both a pattern and a range.
//!
//! One proposal follows the pattern and another the range, and the start of one joined to the end of
//! the other often fits both.

use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;

use super::pattern::Alphabets;
use super::{Proposal, fitting};
use crate::sample::dice::Dice;

/// The most strings that are wanted.
const PLENTY: usize = 32;

/// The tries that go into more strings, once there is one.
const AFTERTHOUGHT: u64 = 2_000;

/// How often the end of a string is replaced before a new one is begun.
const SPLICES: u64 = 4;

/// The steps that a try counts as.
const TRY_STEPS: u64 = 4;

/// The fewest tries for a set, however many the others took.
const FEWEST_TRIES: u64 = 500;

/// Searches any number of sets within one budget. What it finds depends on no seed.
pub(crate) struct Splicer {
    alphabets: Alphabets,
    tries: u64,
}

impl Splicer {
    pub(crate) fn new(steps: u64) -> Self {
        Self {
            alphabets: Alphabets::default(),
            tries: steps / TRY_STEPS,
        }
    }

    /// Some strings of a set, shortest first.
    pub(crate) fn find(&mut self, set: &ValueSet) -> Vec<Sample> {
        let (mut dice, mut found) = (Dice::new(0), Vec::<Sample>::new());
        let (mut text, mut tried) = (String::new(), 0);
        let mut most = (self.tries / 4).max(FEWEST_TRIES);
        while tried < most && found.len() < PLENTY {
            let other = Proposal::new(&mut dice, &mut self.alphabets, "").of_set(set);
            text = match tried % SPLICES {
                0 => other.unwrap_or_default(),
                _ => spliced(&text, &other.unwrap_or_default(), &mut dice),
            };
            tried += 1;
            if let Some(sample) = fitting(set, &text, false).filter(|it| !found.contains(it)) {
                found.push(sample);
                most = most.min(tried + AFTERTHOUGHT);
            }
        }
        self.tries = self.tries.saturating_sub(tried);
        found.sort_by(|one, other| (one.length, &one.text).cmp(&(other.length, &other.text)));
        found
    }
}

/// Half of the cuts are at the same place in both, as the fields of dates have fixed widths.
fn spliced(start: &str, end: &str, dice: &mut Dice) -> String {
    let kept = dice.index(start.chars().count() + 1);
    let dropped = match dice.one_in(2) {
        true => kept,
        false => dice.index(end.chars().count() + 1),
    };
    let start = start.chars().take(kept);
    start.chain(end.chars().skip(dropped)).collect()
}
