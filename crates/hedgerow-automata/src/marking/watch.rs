//! A marking automaton as an [`Observer`], so that a search can run it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{EMPTY, Marking, State};
use crate::{Frame, Gap, Letter, Observer, Opening, Summary};

/// Reads a marked tree. Whether a node is marked with a variable is a test like any other.
#[derive(Debug)]
pub struct Watch<'a> {
    marking: &'a Marking,
    sinks: [Option<State>; 2],
    /// What an open node's state will be, for each state of its children.
    frames: IndexSet<Box<[State]>, FxBuildHasher>,
}

impl<'a> Watch<'a> {
    /// An observer that accepts what the automaton does.
    pub fn new(marking: &'a Marking) -> Self {
        Self {
            marking,
            sinks: [false, true].map(|it| marking.sink(it)),
            frames: IndexSet::default(),
        }
    }

    /// Opens a node that is not in its tree. That node's children take its place.
    pub fn overlook(&mut self, gap: Gap) -> (Gap, Frame) {
        (gap, self.frame(self.marking.states().collect()))
    }

    /// Whether it rejects every tree that has this gap.
    pub fn is_lost(&self, gap: Gap) -> bool {
        self.sinks[0] == Some(gap.0)
    }

    /// Whether it rejects every tree in which this node is open.
    pub fn will_lose(&self, frame: Frame) -> bool {
        let mut states = self.frames[frame.0 as usize].iter();
        states.all(|&it| self.is_lost(Gap(it)))
    }

    fn frame(&mut self, states: Box<[State]>) -> Frame {
        Frame(self.frames.insert_full(states).0 as u32)
    }
}

impl Observer for Watch<'_> {
    fn start(&mut self) -> Gap {
        Gap(EMPTY)
    }

    fn open(&mut self, gap: Gap, letter: Letter<'_>) -> Opening {
        let marking = self.marking;
        let children = marking
            .states()
            .map(|it| if letter.is_leaf { EMPTY } else { it });
        let states = children.map(|it| {
            marking
                .diagrams
                .follow(marking.step(gap.0, it), letter.passes)
        });
        match states.collect() {
            Ok(states) => Opening::Enters(Gap(EMPTY), self.frame(states)),
            Err(test) => Opening::Asks(vec![test]),
        }
    }

    fn end(&mut self, gap: Gap) -> Summary {
        Summary(gap.0)
    }

    fn close(&mut self, frame: Frame, children: Summary) -> Gap {
        Gap(self.frames[frame.0 as usize][children.0 as usize])
    }

    fn accepts(&self, summary: Summary) -> bool {
        self.marking.accepting[summary.0 as usize]
    }

    fn is_settled(&self, gap: Gap) -> bool {
        self.sinks.contains(&Some(gap.0))
    }

    fn is_spent(&self) -> bool {
        false
    }
}
