//! The instructions that functions and transducers are both compiled to.
//!
//! No instruction returns a value: each adds to the one that is being made. A call at the end of a
//! sequence has nothing left to do afterwards, so the usual recursion over siblings needs no stack.

use hedgerow_grammar::Term;
use hedgerow_xml::Span;

use super::Builtin;
use crate::heap::{NameId, Value};
use crate::pattern::{Blanks, Pattern};

/// A place for a value in a call's frame. The arguments come first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Slot(pub(crate) usize);

/// A place in the code, which may be named before it is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Label(usize);

/// A function or a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct RoutineId(usize);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Naming {
    Fixed(NameId),
    /// That of the one element or attribute in this slot.
    Of(Slot),
}

#[derive(Debug)]
pub(crate) enum Instruction {
    Push(Slot),
    Constant(Value),
    /// Begins another value, which one of the next three ends.
    Open,
    Store(Slot),
    Element(Naming),
    Attribute(Naming),
    Builtin(Builtin, Box<[Slot]>),
    /// A call just before [`Self::Return`] takes over its caller's frame.
    Call(RoutineId, Box<[Slot]>),
    Return,
    Jump(Label),
    /// Jumps if the test fails.
    Unless(Test, Label),
    /// Goes to the first clause that matches what is in the slot.
    Match(Slot, Box<Clauses>),
    /// Goes to any one of the labels.
    Choose(Box<[Label]>),
    /// Takes the sequence in the first slot apart, into the four [`Parts`] that begin at this one.
    Split(Slot),
    /// Adds the attributes in a slot that have the names of this leaf.
    Attributes(Slot, Term),
    /// Adds the value of the attribute of this name in a slot, if there is one.
    AttributeValue(Slot, NameId),
    /// The rule that is written here is applied. With `true` it only copies what it reads.
    Apply(bool),
    /// No rule fits.
    Stuck,
}

#[derive(Debug)]
pub(crate) enum Test {
    True(Slot),
    Empty(Slot),
    Text(Slot),
    /// It is an element with one of the names of this leaf.
    Named(Slot, Term),
    Matches(Slot, Pattern),
}

#[derive(Debug)]
pub(crate) struct Clauses {
    pub(crate) patterns: Vec<Pattern>,
    /// For each pattern, where to go, and what each of its variables keeps.
    pub(crate) targets: Vec<(Label, Vec<Blanks>)>,
    /// The slot of each clause's first variable.
    pub(crate) first: Slot,
    /// Whether the type of the subject lets any text stand at its start.
    pub(crate) is_mixed: bool,
}

/// The slots that a sequence is taken apart into.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parts {
    /// Its first element or text.
    pub(crate) head: Slot,
    /// The attributes and the content of that.
    pub(crate) inside: Slot,
    pub(crate) content: Slot,
    pub(crate) rest: Slot,
}

impl Parts {
    pub(crate) const COUNT: usize = 4;

    pub(crate) fn from(head: Slot) -> Self {
        Self {
            head,
            inside: Slot(head.0 + 1),
            content: Slot(head.0 + 2),
            rest: Slot(head.0 + 3),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Routine {
    pub(super) start: usize,
    pub(super) slots: usize,
}

/// All the routines of a program, or as many as have been compiled.
#[derive(Debug, Default)]
pub(crate) struct Code {
    pub(super) instructions: Vec<Instruction>,
    /// Where each instruction comes from.
    pub(super) spans: Vec<Span>,
    labels: Vec<usize>,
    routines: Vec<Routine>,
    /// The routine that is being compiled.
    current: usize,
    /// Its first slot that is not in use.
    pub(crate) free: Slot,
}

impl Code {
    pub(crate) fn declare(&mut self) -> RoutineId {
        self.routines.push(Routine::default());
        RoutineId(self.routines.len() - 1)
    }

    /// What is emitted from now on is this routine.
    pub(crate) fn begin(&mut self, routine: RoutineId, parameters: usize) {
        self.routines[routine.0].start = self.instructions.len();
        (self.current, self.free) = (routine.0, Slot(0));
        self.claim(parameters);
    }

    /// The first of so many slots.
    pub(crate) fn claim(&mut self, count: usize) -> Slot {
        let (first, routine) = (self.free, &mut self.routines[self.current]);
        self.free.0 += count;
        routine.slots = routine.slots.max(self.free.0);
        first
    }

    pub(crate) fn emit(&mut self, instruction: Instruction, span: &Span) {
        self.instructions.push(instruction);
        self.spans.push(span.clone());
    }

    pub(crate) fn label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() - 1)
    }

    /// Makes a label stand for what is emitted next.
    pub(crate) fn place(&mut self, label: Label) {
        self.labels[label.0] = self.instructions.len();
    }

    /// Turns each jump that leads to a return into one, so that the calls before those are tail calls.
    pub(crate) fn shorten(&mut self) {
        for at in (0..self.instructions.len()).rev() {
            if let Instruction::Jump(label) = self.instructions[at]
                && let Instruction::Return = self.instructions[self.target(label)]
            {
                self.instructions[at] = Instruction::Return;
            }
        }
    }

    pub(super) fn target(&self, label: Label) -> usize {
        self.labels[label.0]
    }

    pub(super) fn routine(&self, id: RoutineId) -> Routine {
        self.routines[id.0]
    }
}
