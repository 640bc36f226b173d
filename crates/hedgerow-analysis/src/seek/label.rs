//! What a move writes, what it has to assume, and how the run goes on after a call.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_automata::{Action, Frame, Move};
use hedgerow_grammar::{AttributeId, ElementId, ExpandedName, Symbol, TermId, TypeId, ValuesId};

use super::lens::Sight;
use super::machine::{Outcome, Quest, State};
use super::text::Room;
use crate::model::Technicality;
use crate::weight::Weight;

#[derive(Debug, Default)]
pub(super) struct Label {
    pub(super) writes: Writes,
    pub(super) guess: Option<Guess>,
    pub(super) technicality: Option<Technicality>,
    pub(super) onward: Onward,
}

/// What a move adds to the document. A sight has the value to use, unless any will do.
#[derive(Debug, Default)]
pub(super) enum Writes {
    #[default]
    Nothing,
    /// The smallest match of a term.
    Smallest(TermId),
    /// The string that is chosen for the next element.
    Chosen(Rc<Sight>),
    /// An element, whose inside is written by the run that the move calls.
    Child(ElementId, ExpandedName),
    /// The smallest inside that the element's type allows.
    Inside,
    Variant(Symbol, TypeId, Rc<Sight>),
    Attribute(AttributeId, ExpandedName, Rc<Sight>),
    /// The whole content of an element of a simple type.
    Value(ValuesId, Option<Rc<Sight>>),
    /// A text node, and what it is if any will do.
    Text(Rc<Sight>, Rc<str>),
    Comment(Rc<Sight>),
    Instruction(Arc<str>, Rc<Sight>),
}

/// Why a move may be in no valid document.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Guess {
    /// It has a value from a set that may be empty, for this reason.
    Value(String),
    Order,
    Pairing,
    Pieces,
    ValueAmongElements,
    Namespace,
}

impl fmt::Display for Guess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Value(reason) => return write!(f, "it is not known {reason}"),
            Self::Order => "it depends on the order of many children that may come in any",
            Self::Pairing => "it depends on which of many attributes go with which children",
            Self::Pieces => "it depends on how comments could cut a typed value into text nodes",
            Self::ValueAmongElements => "it depends on a typed value that stands beside elements",
            Self::Namespace => "it depends on the namespace axis",
        })
    }
}

/// How the run goes on when a call returns.
#[derive(Debug, Default)]
pub(super) enum Onward {
    /// It has the callee's outcome.
    #[default]
    Exit,
    /// The document has been read, and the run ends if it is accepted.
    Verdict(Frame),
    /// An element has been read.
    Close(Frame, Room),
    /// The content has been read.
    End,
    /// These children are still to come.
    Children(TermId, Room),
    /// These attributes are.
    Attributes(TermId),
    /// The attributes have been read, and this content comes next.
    Body(TermId),
}

impl Label {
    pub(super) fn writing(writes: Writes) -> Self {
        Self {
            writes,
            ..Self::default()
        }
    }

    pub(super) fn then(onward: Onward) -> Self {
        Self {
            onward,
            ..Self::default()
        }
    }

    pub(super) fn guessing(self, guess: Option<Guess>) -> Self {
        let guess = self.guess.or(guess);
        Self { guess, ..self }
    }

    pub(super) fn needing(self, technicality: Option<Technicality>) -> Self {
        Self {
            technicality: technicality.or(self.technicality),
            ..self
        }
    }

    pub(super) fn step<'a>(self, size: u64, next: State) -> Move<Quest<'a>> {
        self.costing(size, Action::Step(next))
    }

    pub(super) fn call<'a>(self, size: u64, entry: State) -> Move<Quest<'a>> {
        let (times, rest) = (1, Weight::default());
        self.costing(size, Action::Call { entry, times, rest })
    }

    pub(super) fn exit<'a>(self, size: u64, outcome: Outcome) -> Move<Quest<'a>> {
        self.costing(size, Action::Exit(outcome))
    }

    pub(super) fn is_markup(&self) -> bool {
        matches!(self.writes, Writes::Comment(_) | Writes::Instruction(..))
    }

    fn costing(self, size: u64, action: Action<Quest<'_>>) -> Move<Quest<'_>> {
        let cost = Weight {
            guesses: self.guess.is_some().into(),
            technicalities: (self.technicality.is_some() || self.is_markup()).into(),
            ..Weight::of_size(size)
        };
        Move {
            label: self,
            cost,
            action,
        }
    }
}
