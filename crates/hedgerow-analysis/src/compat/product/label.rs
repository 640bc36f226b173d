//! What a move of the product writes, and what is wrong with that.

use std::rc::Rc;

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{AttributeId, Count, ElementId, Symbol, Term, TermId, TypeId, ValuesId};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;
use smallvec::SmallVec;

use super::{Pair, Product, Rivals, State};
use crate::model::Technicality;
use crate::weight::Weight;

#[derive(Debug)]
pub(crate) struct Label {
    pub(crate) reads: Reads,
    pub(crate) fault: Option<Box<Fault>>,
    pub(crate) technicality: Option<Technicality>,
    pub(super) onward: Onward,
}

/// What a move adds to the document. Where there is no sample, any value will do.
#[derive(Debug)]
pub(crate) enum Reads {
    Nothing,
    Attribute {
        leaf: AttributeId,
        symbol: Symbol,
        sample: Option<Rc<Sample>>,
    },
    Text {
        values: Option<ValuesId>,
        sample: Option<Rc<Sample>>,
    },
    /// A child, whose inside is written by the run that the move calls.
    Child {
        leaf: ElementId,
        symbol: Symbol,
        rival: ElementId,
    },
    /// A child with the smallest inside.
    SmallestChild {
        leaf: ElementId,
        symbol: Symbol,
    },
    /// An `xsi:type`. Unless the move is a call, the smallest content of that type comes with it.
    Variant {
        symbol: Symbol,
        ty: TypeId,
        is_filled: bool,
    },
    /// The smallest match of a term.
    Smallest(TermId),
}

impl Reads {
    /// The name of the attribute, the child or the type that it writes.
    pub(crate) fn symbol(&self) -> Option<Symbol> {
        match *self {
            Self::Attribute { symbol, .. }
            | Self::Child { symbol, .. }
            | Self::SmallestChild { symbol, .. }
            | Self::Variant { symbol, .. } => Some(symbol),
            Self::Nothing | Self::Text { .. } | Self::Smallest(_) => None,
        }
    }
}

/// What a call needs to know when it returns.
#[derive(Debug)]
pub(super) enum Onward {
    Nothing,
    /// The subject goes on with `rest`. The outcome says which of `types` the child has.
    Child {
        symbol: Symbol,
        rest: TermId,
        types: SmallVec<[TypeId; 2]>,
    },
    /// The run ends. These are the rivals that were called, in the caller's order.
    Exit(Rivals),
    /// The run ends. The branches of the rivals were called, and each is of the rival at this place.
    Branches {
        branches: Rivals,
        places: Vec<u32>,
    },
}

/// Why no rival accepts what a move reads.
#[derive(Clone, Debug)]
pub(crate) enum Fault {
    /// There is no place for this child, attribute, text or `xsi:type`.
    NotAllowed,
    /// Its value is not in the set, which these attributes or values of the rival make up.
    Value {
        subject: ValueSet,
        rival: ValueSet,
        leaves: Vec<Term>,
    },
    /// Its value might not be, for this reason.
    Undecided {
        subject: ValueSet,
        rival: ValueSet,
        reason: String,
    },
    /// An attribute of this name, or of some name, is needed and is not there.
    MissingAttribute(Option<Symbol>),
    /// A child is needed and is not there.
    MissingChild,
    /// An `xsi:type` is needed and is not there.
    MissingVariant,
    /// There are so many rounds of `body`, outside the rival's count of `rival`.
    Rounds {
        body: TermId,
        rounds: u64,
        rival: TermId,
        count: Count,
    },
    /// The subject's type allows anything, and the rival's does not.
    Closed,
    /// The budget was spent before the rest could be compared.
    Budget,
}

impl Label {
    pub(crate) const SILENT: Self = Self::new(Reads::Nothing);

    pub(super) const fn new(reads: Reads) -> Self {
        Self {
            reads,
            fault: None,
            technicality: None,
            onward: Onward::Nothing,
        }
    }

    pub(super) fn with_fault(self, fault: Option<Fault>) -> Self {
        Self {
            fault: fault.map(Box::new),
            ..self
        }
    }

    pub(super) fn needing(self, technicality: Option<Technicality>) -> Self {
        Self {
            technicality,
            ..self
        }
    }

    /// A move that adds so much to the document's size.
    pub(super) fn costing(self, size: u64, action: Action<Product>) -> Move<Product> {
        let cost = Weight {
            technicalities: self.technicality.is_some().into(),
            faults: self.fault.is_some().into(),
            ..Weight::of_size(size)
        };
        Move {
            label: self,
            cost,
            action,
        }
    }

    /// A move that adds nothing.
    pub(super) fn step(self, next: State) -> Move<Product> {
        self.costing(0, Action::Step(next))
    }

    /// A move that compares a term with these rivals, reads it so many times, and ends the run.
    pub(super) fn last_call(
        self,
        size: u64,
        subject: TermId,
        rivals: Rivals,
        times: u64,
    ) -> Move<Product> {
        let entry = State::Content(Pair::entry(subject, &rivals));
        Self {
            onward: Onward::Exit(rivals),
            ..self
        }
        .costing(
            size,
            Action::Call {
                entry,
                times,
                rest: Weight::default(),
            },
        )
    }
}
