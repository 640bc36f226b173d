//! Makes all of an [`Observer`] over a finite alphabet, and from that a ranked automaton (§12.2.2).

use std::collections::{BTreeMap, BTreeSet};
use std::num::Saturating;

use super::deterministic::tuples;
use super::{Branches, Ranked, Signature, Symbol, TopDown};
use crate::{Action, Budget, Frame, Gap, Letter, Machine, Move, Observer, Opening, Search};
use crate::{Spent, Steps, Summary, TestId};

/// One way for an observer to get over a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Passage {
    /// The gap after the node.
    pub after: Gap,
    /// The number of the node's letter.
    pub letter: u32,
    /// The gap before its children.
    pub inner: Gap,
    /// What they come to.
    pub summary: Summary,
}

/// What an observer does on every list of siblings that it can meet.
#[derive(Debug)]
pub struct Lists {
    /// The gap before the root.
    pub start: Gap,
    /// The ways on from each gap.
    pub passages: BTreeMap<Gap, BTreeSet<Passage>>,
    /// What a list comes to if it ends at a gap.
    pub ends: BTreeMap<Gap, Summary>,
    /// The gaps after the roots of the trees that it accepts.
    pub accepted: BTreeSet<Gap>,
}

/// A letter's number, how many children it must have, and what the observer makes of it.
type Entry = (u32, Option<usize>, Gap, Frame);

impl Lists {
    /// Shows an observer every tree. `letters` opens each letter that can follow a gap.
    pub fn explore<O: Observer>(
        mut observer: O,
        steps: &mut Steps,
        letters: impl FnMut(&mut O, Gap, &mut Steps) -> Result<Vec<Entry>, Spent>,
    ) -> Result<Self, Spent> {
        let start = observer.start();
        let machine = Showing {
            observer,
            letters,
            steps,
            is_spent: false,
            entries: BTreeMap::new(),
            passages: BTreeMap::new(),
            ends: BTreeMap::new(),
        };
        let budget = Budget {
            steps: u64::MAX,
            steps_per_goal: u64::MAX,
        };
        let mut search = Search::new(machine, budget);
        search.explore((start, Some(1)));
        let Showing {
            observer,
            is_spent,
            passages,
            ends,
            ..
        } = search.machine;
        if is_spent || observer.is_spent() {
            return Err(Spent);
        }
        let roots = passages.get(&start).into_iter().flatten();
        let accepted = roots.map(|it| it.after);
        Ok(Self {
            start,
            accepted: accepted.filter(|it| observer.accepts(ends[it])).collect(),
            passages,
            ends,
        })
    }

    /// The ways on from a gap.
    pub fn from(&self, gap: Gap) -> impl Iterator<Item = &Passage> {
        self.passages.get(&gap).into_iter().flatten()
    }
}

/// Writes lists of siblings. A state is a gap, and how many siblings are to come if that is fixed.
struct Showing<'a, O, F> {
    observer: O,
    letters: F,
    steps: &'a mut Steps,
    is_spent: bool,
    entries: BTreeMap<Gap, Vec<Entry>>,
    passages: BTreeMap<Gap, BTreeSet<Passage>>,
    ends: BTreeMap<Gap, Summary>,
}

impl<O, F> Machine for Showing<'_, O, F>
where
    O: Observer,
    F: FnMut(&mut O, Gap, &mut Steps) -> Result<Vec<Entry>, Spent>,
{
    type State = (Gap, Option<usize>);
    type Label = Option<Entry>;
    type Outcome = Summary;
    type Cost = Saturating<u64>;

    fn moves(&mut self, &(gap, left): &Self::State) -> Vec<Move<Self>> {
        self.is_spent |= self.observer.is_spent();
        if self.is_spent {
            return Vec::new();
        }
        let (cost, times, rest) = (Saturating(1), 1, Saturating(0));
        let take = |label, action| Move {
            label,
            cost,
            action,
        };
        let end = *(self.ends.entry(gap)).or_insert_with(|| self.observer.end(gap));
        let mut moves = Vec::new();
        if left.is_none_or(|it| it == 0) {
            moves.push(take(None, Action::Exit(end)));
        }
        if left != Some(0) {
            let entries = self.entries.entry(gap).or_insert_with(|| {
                let entries = (self.letters)(&mut self.observer, gap, self.steps);
                self.is_spent |= entries.is_err();
                entries.unwrap_or_default()
            });
            moves.extend(entries.iter().map(|&label @ (_, arity, inner, _)| {
                let entry = (inner, arity);
                take(Some(label), Action::Call { entry, times, rest })
            }));
        }
        self.is_spent |= self.steps.spend(2 * Steps::KEPT * moves.len()).is_err();
        moves
    }

    fn resume(
        &mut self,
        &(gap, left): &Self::State,
        label: &Self::Label,
        &summary: &Summary,
    ) -> Option<Self::State> {
        self.is_spent |= self.steps.spend(Steps::KEPT).is_err();
        let (letter, _, inner, frame) = label.filter(|_| !self.is_spent)?;
        let after = self.observer.close(frame, summary);
        self.passages.entry(gap).or_default().insert(Passage {
            after,
            letter,
            inner,
            summary,
        });
        Some((after, left.map(|it| it - 1)))
    }
}

impl Ranked {
    /// The terms over an alphabet that an observer accepts. `passes` says what each symbol is like.
    pub fn observed(
        observer: impl Observer,
        signature: &Signature,
        passes: impl Fn(Symbol, TestId) -> bool,
        steps: &mut Steps,
    ) -> Result<Self, Spent> {
        let lists = Lists::explore(observer, steps, |observer, gap, _| {
            let open = |symbol| {
                let arity = signature.arity(symbol);
                let letter = Letter {
                    passes: &|test| Some(passes(symbol, test)),
                    is_leaf: arity == 0,
                };
                match observer.open(gap, letter) {
                    Opening::Enters(inner, frame) => Ok((symbol.0, Some(arity), inner, frame)),
                    // Each test has its answer, so only an observer that is spent can ask.
                    Opening::Asks(_) => Err(Spent),
                }
            };
            signature.symbols().map(open).collect()
        })?;
        let terms = Self::unfold(Terms { lists, signature }, steps)?;
        Ok(terms.merged(steps)?.numbered())
    }
}

/// A state is the gaps before and after a node.
struct Terms<'a> {
    lists: Lists,
    signature: &'a Signature,
}

impl TopDown for Terms<'_> {
    type Key = (Gap, Gap);

    fn signature(&self) -> &Signature {
        self.signature
    }

    fn roots(&mut self, _: &mut Steps) -> Result<Vec<Self::Key>, Spent> {
        let accepted = self.lists.accepted.iter();
        Ok(accepted.map(|&it| (self.lists.start, it)).collect())
    }

    fn branches(
        &mut self,
        &(before, after): &Self::Key,
        steps: &mut Steps,
    ) -> Result<Branches<Self::Key>, Spent> {
        let (lists, mut branches) = (&self.lists, Vec::new());
        let onward = |gap| {
            let mut last = None;
            let ends = lists.from(gap).map(|it| it.after);
            ends.filter(move |&it| last.replace(it) != Some(it))
                .map(move |it| ((gap, it), it))
        };
        for passage in lists.from(before).filter(|it| it.after == after) {
            let symbol = Symbol(passage.letter);
            let arity = self.signature.arity(symbol);
            tuples(passage.inner, arity, onward, steps, |children, end| {
                if lists.ends[&end] == passage.summary {
                    branches.push((symbol, children.to_vec()));
                }
            })?;
        }
        Ok(branches)
    }
}
