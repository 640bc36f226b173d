//! The product of a formula's observer and some marking automata, all of which must accept.
//!
//! The automata see only elements, and want to know at once what depends on an element's attributes
//! and text. So the search claims that by a flag, and the formula checks each claim that was made.

use hedgerow_analysis::seek::{Kind, Test};
use hedgerow_automata::{
    Behaviours, Frame, Gap, Letter, Marking, Observer, Opening, Summary, TestId, Watch,
};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// An automaton that must accept the tree of elements.
pub(crate) struct Member {
    pub(crate) marking: Marking,
    /// Each of its own tests, as a conjunction of the search's.
    pub(crate) meanings: FxHashMap<TestId, Vec<TestId>>,
}

/// Two flags.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    /// Whether something holds at an element.
    pub(crate) says: TestId,
    /// Whether any member has asked for that. The panel answers this one itself.
    pub(crate) is_made: TestId,
}

/// The gap, frame or summary of every tree that some member is sure to reject.
const LOST: u32 = 0;

/// The numbers that the observers give their gaps, frames or summaries, the formula's first. The
/// tuple for [`LOST`] is empty.
type Tuple = Box<[u32]>;

pub(crate) struct Panel<'a> {
    behaviours: Behaviours,
    members: &'a [Member],
    watches: Vec<Watch<'a>>,
    /// By either of its flags.
    claims: FxHashMap<TestId, Claim>,
    is_element: Vec<TestId>,
    /// The tests of an element's string-value. The search must settle them before any flag.
    chosen: Vec<TestId>,
    tuples: IndexSet<Tuple, FxBuildHasher>,
    steps_left: u64,
}

impl<'a> Panel<'a> {
    pub(crate) fn new(
        behaviours: Behaviours,
        members: &'a [Member],
        claims: impl Iterator<Item = Claim>,
        tests: &[Test],
        steps: u64,
    ) -> Self {
        let those = |fits: fn(&Test) -> bool| {
            let tests = (0..).map(TestId).zip(tests);
            tests.filter(|it| fits(it.1)).map(|it| it.0).collect()
        };
        Self {
            behaviours,
            members,
            watches: members.iter().map(|it| Watch::new(&it.marking)).collect(),
            claims: (claims.flat_map(|it| [(it.says, it), (it.is_made, it)])).collect(),
            is_element: those(|it| *it == Test::Kind(Kind::Element)),
            chosen: those(|it| matches!(it, Test::Chosen(_))),
            tuples: IndexSet::from_iter([Tuple::default()]),
            steps_left: steps,
        }
    }

    fn tuple(&mut self, number: u32) -> Option<(u32, Vec<u32>)> {
        self.steps_left = self.steps_left.saturating_sub(1);
        let (first, rest) = self.tuples[number as usize].split_first()?;
        Some((*first, rest.to_vec()))
    }

    fn number(&mut self, first: u32, rest: impl IntoIterator<Item = u32>) -> u32 {
        let tuple = [first].into_iter().chain(rest).collect();
        self.tuples.insert_full(tuple).0 as u32
    }

    fn gap(&mut self, first: Gap, rest: Vec<Gap>) -> Gap {
        let is_lost = self
            .watches
            .iter()
            .zip(&rest)
            .any(|(it, &gap)| it.is_lost(gap));
        Gap(if is_lost {
            LOST
        } else {
            self.number(first.0, rest.iter().map(|it| it.0))
        })
    }

    /// What one member makes of a letter, or else the tests that it needs.
    fn show(
        &mut self,
        at: usize,
        gap: Gap,
        letter: Letter<'_>,
    ) -> Result<(Gap, Frame), Vec<TestId>> {
        let (member, watch) = (&self.members[at], &mut self.watches[at]);
        let passes_all = |tests: &[TestId]| {
            (tests.iter()).try_fold(true, |all, &it| Some(all && (letter.passes)(it)?))
        };
        if passes_all(&self.is_element) != Some(true) {
            return Ok(watch.overlook(gap));
        }
        self.steps_left = self.steps_left.saturating_sub(member.marking.size() as u64);
        let passes = &|test| passes_all(&member.meanings[&test]);
        match watch.open(gap, Letter { passes, ..letter }) {
            Opening::Enters(inner, frame) => Ok((inner, frame)),
            Opening::Asks(own) => {
                let needed = own
                    .iter()
                    .flat_map(|it| &member.meanings[it])
                    .chain(&self.chosen);
                Err(needed
                    .copied()
                    .filter(|&it| (letter.passes)(it).is_none())
                    .collect())
            }
        }
    }
}

impl Observer for Panel<'_> {
    fn start(&mut self) -> Gap {
        let first = self.behaviours.start();
        let rest = self.watches.iter_mut().map(Watch::start).collect();
        self.gap(first, rest)
    }

    fn open(&mut self, gap: Gap, letter: Letter<'_>) -> Opening {
        let lost = Opening::Enters(Gap(LOST), Frame(LOST));
        let Some((first, rest)) = self.tuple(gap.0) else {
            return lost;
        };
        let (mut gaps, mut frames) = (Vec::new(), Vec::new());
        for (at, gap) in rest.into_iter().enumerate() {
            match self.show(at, Gap(gap), letter) {
                Err(tests) => return Opening::Asks(tests),
                Ok((_, frame)) if self.watches[at].will_lose(frame) => return lost,
                Ok((inner, frame)) => {
                    gaps.push(inner);
                    frames.push(frame.0);
                }
            }
        }
        let passes = &|test| match self.claims.get(&test) {
            Some(claim) if test == claim.is_made => Some((letter.passes)(claim.says).is_some()),
            Some(_) => Some((letter.passes)(test) == Some(true)),
            None => (letter.passes)(test),
        };
        match self
            .behaviours
            .open(Gap(first), Letter { passes, ..letter })
        {
            Opening::Enters(inner, frame) => {
                Opening::Enters(self.gap(inner, gaps), Frame(self.number(frame.0, frames)))
            }
            asks @ Opening::Asks(_) => asks,
        }
    }

    fn end(&mut self, gap: Gap) -> Summary {
        let Some((first, rest)) = self.tuple(gap.0) else {
            return Summary(LOST);
        };
        let first = self.behaviours.end(Gap(first));
        let ends = self.watches.iter_mut().zip(rest);
        let rest: Vec<_> = ends.map(|(watch, gap)| watch.end(Gap(gap)).0).collect();
        Summary(self.number(first.0, rest))
    }

    fn close(&mut self, frame: Frame, children: Summary) -> Gap {
        let Some((frames, summaries)) = self.tuple(frame.0).zip(self.tuple(children.0)) else {
            return Gap(LOST);
        };
        let first = self.behaviours.close(Frame(frames.0), Summary(summaries.0));
        let parts = self.watches.iter_mut().zip(frames.1).zip(summaries.1);
        let rest = parts.map(|((watch, frame), it)| watch.close(Frame(frame), Summary(it)));
        let rest = rest.collect();
        self.gap(first, rest)
    }

    fn accepts(&self, summary: Summary) -> bool {
        let parts = self.tuples[summary.0 as usize].split_first();
        parts.is_some_and(|(&first, rest)| {
            self.behaviours.accepts(Summary(first))
                && (self.watches.iter().zip(rest)).all(|(watch, &it)| watch.accepts(Summary(it)))
        })
    }

    fn is_settled(&self, gap: Gap) -> bool {
        let parts = self.tuples[gap.0 as usize].split_first();
        parts.is_none_or(|(&first, rest)| {
            self.behaviours.is_settled(Gap(first))
                && (self.watches.iter().zip(rest)).all(|(watch, &it)| watch.is_settled(Gap(it)))
        })
    }

    fn is_spent(&self) -> bool {
        self.steps_left == 0 || self.behaviours.is_spent()
    }
}
