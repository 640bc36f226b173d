//! Backward inference (§11.2): what the output of a procedure does to the automaton of the output type.
//!
//! A state of that automaton is the term that it has left to match. A [`Demand`] with its [`Answer`]
//! is a state of the alternating automaton for the inputs: "started in these states, this procedure
//! ends in those". Its transition is worked out by evaluating the rule that fits on states in
//! place of values. Where that depends on a part of the input, the evaluation stops with a
//! [`Question`], and is made again with each answer that the search finds.

use std::rc::Rc;

use hedgerow_analysis::explorer::Explorer;
use hedgerow_grammar::{Input, Symbol, Term, TermId, sorted};
use hedgerow_values::ValueSet;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Output, Part, Transducer};
use crate::heap::{Heap, NameId};

/// States that read the same output side by side. One that has rejected it is `NOTHING`.
pub(super) type States = SmallVec<[TermId; 2]>;

/// What they are left with, for each outcome of the free choices. It is sorted.
pub(super) type Ends = Vec<States>;

/// What a parameter does to each state that it is needed in. It is sorted.
pub(super) type Table = Vec<(TermId, TermId)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct DemandId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct AnswerId(usize);

/// Something that is written from a part of the input.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Demand {
    pub(super) writer: Writer,
    /// They are sorted, and none is `NOTHING`.
    pub(super) starts: States,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Writer {
    Procedure {
        procedure: usize,
        tables: Vec<Table>,
        /// Whether its output ends some content. Each state then ends as `EMPTY` or `NOTHING`.
        is_last: bool,
    },
    /// The attributes that have the names of this leaf.
    Attributes(Term),
    /// The value of an attribute, as text.
    Value(Symbol),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Answer {
    /// With none, the procedure never ends.
    Ends(Ends),
    /// The table of this parameter lacks these states.
    Needs(usize, States),
    /// Somewhere no rule fits, or an attribute gets an element.
    Stuck,
}

/// What a part of the input is asked about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Attributes,
    Content,
    Rest,
}

#[derive(Clone, Debug)]
pub(super) enum Question {
    Demand(Subject, DemandId),
    /// Whether the text that is read is in this set.
    Text(ValueSet),
}

/// All that is known of a sequence.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Knowledge {
    pub(super) first: First,
    /// By [`Subject`], and sorted.
    pub(super) answers: [Vec<(DemandId, AnswerId)>; 3],
    pub(super) tests: Vec<(ValueSet, bool)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum First {
    None,
    Text,
    Element(Symbol),
}

pub(super) struct Preimage<'a> {
    pub(super) explorer: &'a mut Explorer,
    pub(super) heap: &'a Heap,
    pub(super) transducer: &'a Transducer,
    demands: IndexSet<Rc<Demand>, FxBuildHasher>,
    answers: IndexSet<Answer, FxBuildHasher>,
    /// The state after a whole value, where nothing more may come, not even whitespace.
    sealed: TermId,
    /// A leaf for all attributes.
    pub(super) everything: Option<Term>,
    /// Whether an evaluation must go on after all its states have rejected, as it may never end.
    pub(super) may_loop: bool,
    /// The steps that are left for the work that the search does not see.
    pub(super) steps: u64,
}

impl<'a> Preimage<'a> {
    pub(super) fn new(
        transducer: &'a Transducer,
        explorer: &'a mut Explorer,
        heap: &'a Heap,
        sealed: TermId,
        steps: u64,
    ) -> Self {
        let rules = transducer.procedures.iter().flat_map(|it| &it.rules);
        let outputs = Vec::from_iter(rules.flat_map(|it| it.output.descendants()));
        let copied = |output: &&Output| match output {
            Output::Element(element) => element.copied.clone(),
            _ => None,
        };
        Self {
            may_loop: outputs.iter().any(|it| {
                matches!(
                    it,
                    Output::Call {
                        part: Part::Whole,
                        ..
                    }
                )
            }),
            everything: outputs.iter().rev().find_map(copied),
            explorer,
            heap,
            transducer,
            demands: IndexSet::default(),
            answers: IndexSet::default(),
            sealed,
            steps,
        }
    }

    pub(super) fn demand(&mut self, writer: Writer, starts: &[TermId]) -> DemandId {
        let starts = sorted(starts.iter().copied().filter(|&it| it != TermId::NOTHING)).into();
        DemandId(self.demands.insert_full(Demand { writer, starts }.into()).0)
    }

    pub(super) fn demanded(&self, id: DemandId) -> Rc<Demand> {
        Rc::clone(&self.demands[id.0])
    }

    pub(super) fn answer(&mut self, answer: Answer) -> AnswerId {
        AnswerId(self.answers.insert_full(answer).0)
    }

    pub(super) fn answered(&self, id: AnswerId) -> &Answer {
        &self.answers[id.0]
    }

    /// The state after some text, which is not empty and of which `passes` tells.
    pub(super) fn after_text<E>(
        &mut self,
        state: TermId,
        mut passes: impl FnMut(&ValueSet) -> Result<bool, E>,
    ) -> Result<TermId, E> {
        let (explorer, input) = (&mut *self.explorer, Input::Text(None));
        let mut rests = vec![explorer.after(state, input, &[])];
        for leaf in explorer.takers(&[state], input) {
            let values = explorer.grammar().values_of(&leaf);
            if values
                .map(|it| passes(&explorer.grammar()[it]))
                .transpose()?
                == Some(true)
            {
                rests.push(self.sealed);
                break;
            }
        }
        let skipped = explorer.without_values(state);
        if skipped != TermId::NOTHING
            && !explorer.absorbs_text(state)
            && passes(&ValueSet::blank())?
        {
            rests.push(skipped);
        }
        Ok(explorer.terms_mut().choice(&rests))
    }

    pub(super) fn symbol(&self, name: NameId) -> Symbol {
        self.explorer.grammar().alphabet.symbol_of(&self.heap[name])
    }
}
