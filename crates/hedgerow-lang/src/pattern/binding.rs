//! The one match that is preferred, and what it gives to each variable (§8.2.1).
//!
//! The value is read from the left only until the first thread takes all that is left. So
//! `Any as rest` costs nothing, however long the rest is.

use std::rc::Rc;

use hedgerow_xml::with_stack;
use smallvec::SmallVec;

use super::automaton::{Matcher, Phase, StateId, Step, Token};
use super::shape::{Variable, Variables};
use super::verdict::Sight;
use super::way::Marks;
use crate::heap::{Cursor, Heap, NodeId, Stack, Value};

/// What becomes of the whitespace beside elements that a variable's part of a pattern could take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Blanks {
    /// Its type has no text.
    Dropped,
    /// Its type has text, but only beside elements.
    Accompanied,
    Kept,
}

/// The room that matching works in, which is kept for the next time.
#[derive(Default)]
pub(super) struct Scratch {
    trail: Vec<Footstep>,
    finds: Vec<Find>,
}

struct Footstep {
    /// Unless it is the turn from attributes to content.
    node: Option<NodeId>,
    is_attribute: bool,
    /// Unless the node is ignored.
    step: Option<Rc<Step>>,
    /// The place that the winner had after it.
    thread: usize,
}

/// A part of a variable's value.
#[derive(Clone, Copy)]
struct Find {
    variable: Variable,
    part: Value,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Taken,
    /// Whitespace beside elements.
    Gap,
    /// Content that has not been read, and comes after some that has.
    Rest,
}

/// How the reading of a value ended.
struct Finish {
    origin: u32,
    thread: usize,
    /// The variables that get all that was left, even whitespace that has been read.
    variables: Variables,
}

/// The bindings of the last match.
pub(crate) struct Binder<'a> {
    /// The place of the pattern that has matched.
    pub(crate) origin: usize,
    finds: &'a [Find],
}

impl Matcher {
    /// Matches a value. Whitespace at its start is text like any other if `is_mixed`.
    pub(crate) fn bind(
        &mut self,
        start: StateId,
        value: Value,
        is_mixed: bool,
        heap: &mut Heap,
    ) -> Option<Binder<'_>> {
        self.memory.scratch.finds.clear();
        let origin = self.mark(start, value, is_mixed, heap)? as usize;
        let finds = &self.memory.scratch.finds;
        Some(Binder { origin, finds })
    }

    fn mark(
        &mut self,
        start: StateId,
        value: Value,
        is_mixed: bool,
        heap: &mut Heap,
    ) -> Option<u32> {
        if let Some(variables) = &Rc::clone(self.state(start)).leader {
            self.find(variables, value, Kind::Taken);
            return Some(self.state(start).threads[0].origin);
        }
        let base = self.memory.scratch.trail.len();
        let mut content = Cursor::from(value.content);
        let state = self.read_attributes(start, value, heap);
        let attributes = self.memory.scratch.trail.len();
        let finish = self.read_content(state, &mut content, is_mixed, heap);
        let trail = &mut self.memory.scratch.trail;
        let is_unread = trail.len() == attributes;
        if let Some(finish) = &finish {
            let mut thread = finish.thread;
            for footstep in trail[base..].iter_mut().rev() {
                footstep.thread = thread;
                thread = (footstep.step.as_ref()).map_or(thread, |it| it.sources[thread].0);
            }
            trail[base..attributes].sort_unstable_by_key(|it| it.node);
            self.follow(base, &finish.variables, heap);
            let kind = if is_unread { Kind::Taken } else { Kind::Rest };
            for run in content.runs().filter(|it| !it.is_empty()) {
                self.find(&finish.variables, Value::of_content(run), kind);
            }
        }
        self.memory.scratch.trail.truncate(base);
        finish.map(|it| it.origin)
    }

    /// They are read in the order of their symbols, as the checks read them.
    fn read_attributes(&mut self, mut state: StateId, value: Value, heap: &mut Heap) -> StateId {
        let mut attributes = SmallVec::<[_; 8]>::from_iter(value.attributes);
        if attributes.len() > 1 {
            attributes.sort_by_key(|&it| heap.tag(it).map(|(name, _)| self.symbol(name, heap)));
        }
        for node in attributes {
            let sight = self.see(state, node, false, heap);
            let step = self.step_on(sight, heap);
            state = self.tread(state, Some(node), step);
        }
        if self.state(state).phase != Phase::Attributes {
            return state;
        }
        let step = self.pass(state, Token::Past(None));
        self.tread(state, None, Some(step))
    }

    fn read_content(
        &mut self,
        mut id: StateId,
        content: &mut Cursor,
        is_mixed: bool,
        heap: &mut Heap,
    ) -> Option<Finish> {
        loop {
            let state = Rc::clone(self.state(id));
            let finish = |thread: usize, variables| Finish {
                origin: state.threads[thread].origin,
                thread,
                variables,
            };
            if let Some(variables) = &state.leader {
                return Some(finish(0, variables.clone()));
            } else if content.is_at_end() {
                let (thread, marks) = state.ending.first()?;
                return Some(finish(*thread, marks.gap.clone().unwrap_or_default()));
            } else if state.are_tails && !(is_mixed && state.phase == Phase::Start) {
                let tails = self.origins(state.phase, state.threads.iter().map(|it| it.pattern));
                let verdict = self.read(tails, Default::default(), content.clone(), heap);
                let thread = *self.accepted(verdict).first()? as usize;
                let (variables, _) = self.patterns.as_tail(state.threads[thread].pattern)?;
                return Some(finish(thread, variables));
            }
            let node = content.next(heap)?;
            let step = match self.see(id, node, content.is_at_end(), heap) {
                Sight::Ignored if is_mixed && state.phase == Phase::Start => {
                    Some(self.pass(id, Token::Text))
                }
                sight => self.step_on(sight, heap),
            };
            id = self.tread(id, Some(node), step);
        }
    }

    fn tread(&mut self, state: StateId, node: Option<NodeId>, step: Option<Rc<Step>>) -> StateId {
        let next = step.as_ref().map_or(state, |it| it.next);
        let is_attribute = self.state(state).phase == Phase::Attributes;
        self.memory.scratch.trail.push(Footstep {
            node,
            is_attribute,
            step,
            thread: 0,
        });
        next
    }

    /// Gives out the nodes on the trail from `base` on. A last gap goes to `last`.
    fn follow(&mut self, base: usize, last: &Variables, heap: &mut Heap) {
        let mut gap = None;
        for at in base..self.memory.scratch.trail.len() {
            let footstep = &self.memory.scratch.trail[at];
            let (is_attribute, thread) = (footstep.is_attribute, footstep.thread);
            let (Some(node), Some(step)) = (footstep.node, footstep.step.clone()) else {
                gap = footstep.node;
                continue;
            };
            let Marks {
                variables,
                inside,
                gap: takers,
            } = &step.sources[thread].1;
            if let (Some(gap), Some(takers)) = (gap.take(), takers) {
                self.find(takers, Value::of_content(gap), Kind::Gap);
            }
            let part = match is_attribute {
                true => Value::of_attributes(node),
                false => Value::of_content(node),
            };
            self.find(variables, part, Kind::Taken);
            if let (&Some(pattern), Some((_, value))) = (inside, heap.tag(node)) {
                let start = self.start_of(pattern);
                with_stack(|| self.mark(start, value, false, heap));
            }
        }
        if let Some(gap) = gap {
            self.find(last, Value::of_content(gap), Kind::Gap);
        }
    }

    fn find(&mut self, variables: &[Variable], part: Value, kind: Kind) {
        let find = |&variable| Find {
            variable,
            part,
            kind,
        };
        self.memory.scratch.finds.extend(variables.iter().map(find));
    }
}

impl Binder<'_> {
    /// All that a variable has matched, in document order.
    pub(crate) fn value(
        &self,
        variable: Variable,
        blanks: Blanks,
        stack: &mut Stack,
        heap: &mut Heap,
    ) -> Value {
        let (level, mut has_substance) = (stack.level(), blanks == Blanks::Kept);
        for find in self.finds.iter().filter(|it| it.variable == variable) {
            let is_gap = match find.kind {
                Kind::Taken => false,
                Kind::Gap => true,
                Kind::Rest => blanks != Blanks::Kept && heap.is_only_blank(find.part.content),
            };
            if !(is_gap && blanks == Blanks::Dropped) {
                stack.push(find.part);
                has_substance |= !is_gap && !find.part.content.is_empty();
            }
        }
        let value = stack.finish(level, heap);
        match has_substance {
            true => value,
            false => Value::of_attributes(value.attributes),
        }
    }
}
