//! A run of the automaton over the nodes of one document, in order.

use std::cell::Cell;

use hedgerow_xml::{Flow, Halt};
use smallvec::SmallVec;

use super::automaton::{Automaton, Goals, Outcome, State};
use super::outlet::Outlet;
use super::program::Program;
use super::term::{Focus, Question};
use super::test::Letter;
use crate::document::Kind;
use crate::item::{Item, Tag};
use crate::print::{Sink, Style};

/// Answers questions about the node at hand, if that is in a held subtree.
pub(super) type Oracle<'a> = Option<&'a dyn Fn(Question) -> bool>;

/// What to do about an element.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Descent {
    /// Show its content, and then its end.
    Enter,
    /// Show nothing more of it.
    Skip,
    /// Nothing has happened: show it again, with an oracle.
    Hold,
}

pub(super) struct Machine<'p, S> {
    pub(super) program: &'p Program,
    automaton: Automaton<'p>,
    pub(super) outlet: Outlet<'p, S>,
    /// [`Outlet::prints`], which never changes.
    prints: bool,
    pub(super) has_places: bool,
    /// The state for the next node.
    state: State,
    /// For each open element, the state for its next sibling.
    stack: Vec<State>,
    /// A row of counters for the document node, and one for each open element.
    counts: Vec<u64>,
    /// The counters that the node at hand has come to.
    counted: Vec<usize>,
}

impl<'p, S: Sink> Machine<'p, S> {
    /// A machine that has passed the document node.
    pub(super) fn new(program: &'p Program, cache_size: usize, style: Style, sink: S) -> Self {
        let (mut automaton, mut outlet) = (
            Automaton::new(program, cache_size),
            Outlet::new(program, style, sink),
        );
        let start = automaton.start();
        // No guard is compiled for the document node.
        let outcome = automaton.step(start, Kind::Document, Letter::OTHER, |_| Some(false));
        let (state, goals) =
            outcome.map_or((State::DEAD, Goals::NONE), |it| (it.children, it.goals));
        outlet.start_document(Item::nameless(Kind::Document, ""), automaton.goals(goals));
        Self {
            program,
            automaton,
            prints: outlet.prints(),
            outlet,
            has_places: style.places,
            state,
            stack: Vec::new(),
            counts: vec![0; program.counters],
            counted: Vec::new(),
        }
    }

    /// Whether text, comments and instructions need to be shown here.
    #[inline(always)]
    pub(super) fn wants_leaves(&self) -> bool {
        self.program.sees_leaves || (self.prints && self.outlet.is_capturing())
    }

    #[inline(always)]
    pub(super) fn start_element(
        &mut self,
        letter: Letter,
        tag: &impl Tag,
        oracle: Oracle<'_>,
    ) -> Result<Descent, Halt> {
        let known = self.automaton.known(self.state, Kind::Element, letter);
        let Some(outcome) = known.or_else(|| self.decide_element(letter, tag, oracle)) else {
            return Ok(Descent::Hold);
        };
        let is_eventful = outcome.goals != Goals::NONE || outcome.attributes != State::DEAD;
        if outcome.children == State::DEAD
            && !is_eventful
            && !(self.prints && self.outlet.is_capturing())
        {
            self.state = outcome.sibling;
            self.outlet.pass(tag);
            return Ok(Descent::Skip);
        }
        self.stack.push(outcome.sibling);
        self.state = outcome.children;
        if self.program.counters > 0 {
            self.counts
                .resize(self.counts.len() + self.program.counters, 0);
        }
        if is_eventful || self.prints {
            self.show_element(outcome, tag)?;
        }
        Ok(Descent::Enter)
    }

    #[inline(never)]
    fn decide_element(
        &mut self,
        letter: Letter,
        tag: &impl Tag,
        oracle: Oracle<'_>,
    ) -> Option<Outcome> {
        self.make_room();
        let attributes: SmallVec<[_; 8]> = tag.attributes().map(|(item, _)| item).collect();
        self.decide(
            self.state,
            letter,
            &Item::element(tag.name()),
            &attributes,
            oracle,
        )
    }

    #[inline(never)]
    fn show_element(&mut self, outcome: Outcome, tag: &impl Tag) -> Flow {
        self.outlet
            .start_element(tag, self.automaton.goals(outcome.goals))?;
        if outcome.attributes != State::DEAD {
            for (item, line) in tag.attributes() {
                let letter = self.program.alphabet.letter(item.name);
                let decided = self.decide(outcome.attributes, letter, &item, &[], None);
                if let Some(Outcome { goals, .. }) = decided.filter(|it| it.goals != Goals::NONE) {
                    self.outlet.item(&item, self.automaton.goals(goals), line)?;
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn end_element(&mut self) -> Flow {
        let sibling = self.stack.pop().unwrap_or(State::DEAD);
        self.state = self.automaton.after(sibling, self.state);
        self.counts
            .truncate(self.counts.len() - self.program.counters);
        if self.prints {
            self.outlet.end_element()?;
        }
        Ok(())
    }

    /// Starts a text node and returns true, unless its value may matter: then it is to be shown
    /// whole, as a [leaf](Self::leaf).
    pub(super) fn start_text(&mut self, line: impl FnOnce() -> u64) -> bool {
        self.make_room();
        let step = self
            .automaton
            .step(self.state, Kind::Text, Letter::OTHER, |_| None);
        let Some(outcome) = step else { return false };
        self.state = outcome.sibling;
        let goals = self.automaton.goals(outcome.goals);
        self.outlet
            .start_text(Item::nameless(Kind::Text, ""), goals, line);
        true
    }

    pub(super) fn leaf(
        &mut self,
        item: &Item<'_>,
        line: impl FnOnce() -> u64,
        oracle: Oracle<'_>,
    ) -> Flow {
        self.make_room();
        let letter = match item.kind {
            Kind::Instruction => self.program.alphabet.letter(item.name),
            _ => Letter::OTHER,
        };
        // A leaf asks an oracle only if its parent is held.
        let Some(outcome) = self.decide(self.state, letter, item, &[], oracle) else {
            return Ok(());
        };
        self.state = outcome.sibling;
        self.outlet
            .item(item, self.automaton.goals(outcome.goals), line)
    }

    /// Takes a step, asking the guards. Nothing is counted unless the step is taken.
    fn decide(
        &mut self,
        state: State,
        letter: Letter,
        item: &Item<'_>,
        attributes: &[Item<'_>],
        oracle: Oracle<'_>,
    ) -> Option<Outcome> {
        let is_open = Cell::new(false);
        let note_question = |_| is_open.replace(true);
        let held = oracle.unwrap_or(&note_question);
        let row = self.counts.len() - self.program.counters;
        self.counted.clear();
        let outcome = self.automaton.step(state, item.kind, letter, |guard| {
            let guard = &self.program.guards[guard as usize];
            let counter = guard
                .counter
                .map(|it| it.index + if it.is_global { 0 } else { row });
            self.counted.extend(counter);
            let position = counter.map_or(1, |it| self.counts[it] + 1);
            let term = match item.kind {
                Kind::Element => &guard.for_elements,
                _ => &guard.for_others,
            };
            let passes = term.holds(&Focus {
                item,
                attributes,
                position,
                held,
                totals: &[],
            });
            (!is_open.get()).then_some(passes)
        })?;
        // After a miss in the table, guards are asked again.
        self.counted.sort_unstable();
        self.counted.dedup();
        for &counter in &self.counted {
            self.counts[counter] += 1;
        }
        Some(outcome)
    }

    fn make_room(&mut self) {
        if self.automaton.is_full() {
            self.automaton
                .clear(self.stack.iter_mut().chain([&mut self.state]));
        }
    }
}
