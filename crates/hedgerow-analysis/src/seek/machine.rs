//! The product of a schema and an observer.
//!
//! A term is walked by its structure, and each subterm at each gap is a goal of its own. Whatever
//! the schema's types share is therefore explored once.

use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use hedgerow_automata::{Gap, Machine, Move, Summary};
use hedgerow_grammar::{ExpandedName, Grammar, Term, TermId, TypeId};
use hedgerow_values::ValueSet;
use rustc_hash::FxBuildHasher;

use super::attribute::Attributes;
use super::child::{GroupId, Groups};
use super::label::{Guess, Label, Onward, Writes};
use super::lens::{Lens, Sight, Sights, Values};
use super::letter::{Class, Kind, Vocabulary};
use super::shuffle::{Shuffles, Unfolder};
use super::text::{Rest, Room, Sets};
use super::{Question, Seeker};
use crate::form::Forms;
use crate::model::{Model, Technicality};
use crate::weight::Weight;

/// A gap in an element's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) gap: Gap,
    /// If so, no text node can come next.
    pub(super) is_after_text: bool,
}

impl From<Gap> for Place {
    fn from(gap: Gap) -> Self {
        let is_after_text = false;
        Self { gap, is_after_text }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Outcome {
    /// Some siblings have been read.
    Place(Place),
    /// All of a node's children have.
    Summary(Summary),
}

/// What is still to be written, and the observer's gap before it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum State {
    Document,
    Done(Outcome),
    /// The inside of any one of some elements.
    Group(GroupId, Gap),
    /// The inside of an element, from its first namespace node or from a later one.
    Namespaces(TypeId, Gap, bool),
    /// The inside of an element, from its attributes on.
    Type(TypeId, Gap),
    /// The same, with an `xsi:type`.
    Variants(TypeId, Gap),
    /// Attributes and content.
    Content(TermId, Gap),
    Attributes(TermId, Gap),
    /// Some of a repeat's attributes, from this one on, and whether at least one is needed.
    Repeated(TermId, Gap, usize, bool),
    /// Content.
    Body(TermId, Gap),
    /// Children, and what may stand before the first.
    Opening(TermId, Room, Gap),
    /// Children, each with what may stand after it.
    Children(TermId, Room, Place),
    /// Text, comments and processing instructions.
    Text(Rest, Place),
}

pub(super) type Moves<'a> = Vec<Move<Quest<'a>>>;

pub(super) struct Quest<'a> {
    pub(super) grammar: Arc<Grammar>,
    pub(super) model: &'a mut Model,
    pub(super) lens: Lens<'a>,
    pub(super) vocabulary: Vocabulary,
    roots: TermId,
    pub(super) root: Option<&'a ExpandedName>,
    pub(super) is_dtd: bool,
    pub(super) has_markup: bool,
    pub(super) forms: Forms,
    pub(super) groups: Groups,
    pub(super) attributes: Attributes,
    pub(super) unfolder: Unfolder,
    pub(super) sets: Sets,
}

impl<'a> Quest<'a> {
    pub(super) fn new(
        seeker: &'a mut Seeker,
        question: &'a mut Question<'_>,
        shuffles: Shuffles,
    ) -> Self {
        let vocabulary = Vocabulary::new(question.tests);
        Self {
            grammar: Arc::clone(&seeker.model.grammar),
            model: &mut seeker.model,
            lens: Lens::new(question.tests, question.observer),
            roots: seeker.roots,
            root: seeker.schema.root.as_ref(),
            is_dtd: seeker.schema.style.subject.is_some(),
            has_markup: !seeker.ignores_markup,
            forms: Forms::default(),
            groups: Groups::default(),
            attributes: Attributes::default(),
            unfolder: Unfolder::new(shuffles, question.is_ordered),
            sets: Sets::new(&vocabulary),
            vocabulary,
        }
    }

    /// Every way to see a node that has one of these values.
    pub(super) fn sights(&mut self, gap: Gap, class: Class, values: Values) -> Sights {
        (self.lens).sights(gap, class, values, &mut self.model.comparer)
    }

    /// The label of a move that writes a node of a type with these `values`, unless the sight needs
    /// whitespace that is ignored.
    pub(super) fn valued(&self, writes: Writes, sight: &Sight, values: &ValueSet) -> Option<Label> {
        let label = Label::writing(writes);
        let Some(block) = &sight.block else {
            return Some(label);
        };
        let is_padded = !block.may_be_tidy && !values.is_any();
        if is_padded && !self.allows_padding(values) {
            return None;
        }
        let doubt = block.sample.as_ref().err().cloned().map(Guess::Value);
        Some((label.guessing(doubt)).needing(is_padded.then_some(Technicality::Whitespace)))
    }

    /// Whether these values may have whitespace that collapsing would remove.
    pub(super) fn allows_padding(&self, values: &ValueSet) -> bool {
        values.is_any() || !self.model.ignores(Technicality::Whitespace)
    }

    /// Writes the smallest match of a term, of which the observer takes no notice.
    pub(super) fn smallest(&mut self, term: TermId, outcome: Outcome) -> Moves<'a> {
        let is_possible = self.model.has_match(term);
        let exit = Label::writing(Writes::Smallest(term)).exit(self.model.size(term), outcome);
        Vec::from_iter(is_possible.then_some(exit))
    }

    fn document(&mut self) -> Moves<'a> {
        let start = self.lens.start();
        let values = Values::In(ValueSet::any());
        let enter = |sight: &Rc<Sight>| {
            let root = State::Opening(self.roots, Room::Top, sight.inner);
            Label::then(Onward::Verdict(sight.frame)).call(0, root)
        };
        let comparer = &mut self.model.comparer;
        let sights = self
            .lens
            .sights(start, Class::of(Kind::Document), values, comparer);
        sights.iter().map(enter).collect()
    }

    /// The repeat that a state is in, if it may end there, with the rounds that it has left.
    fn spare_rounds(&self, state: &State) -> Option<((TermId, Room, Place), u64)> {
        let State::Children(term, room, place) = *state else {
            return None;
        };
        match self.model.rewriter.terms[term] {
            Term::Repeat(body, count) if count.min == 0 && count.is_numeric() => {
                Some(((body, room, place), count.max))
            }
            _ => None,
        }
    }
}

impl Machine for Quest<'_> {
    type State = State;
    type Label = Label;
    type Outcome = Outcome;
    type Cost = Weight;

    fn moves(&mut self, state: &State) -> Vec<Move<Self>> {
        match *state {
            _ if self.lens.is_spent() => Vec::new(),
            State::Document => self.document(),
            State::Done(outcome) => vec![Label::default().exit(0, outcome)],
            State::Group(group, gap) => self.group(group, gap),
            State::Namespaces(ty, gap, is_first) => self.namespaces(ty, gap, is_first),
            State::Type(ty, gap) => self.inside(ty, gap),
            State::Variants(ty, gap) => self.variants(ty, gap),
            State::Content(term, gap) => self.content(term, gap),
            State::Attributes(term, gap) => self.attributes(term, gap),
            State::Repeated(term, gap, from, needs) => self.repeated(term, gap, from, needs),
            State::Body(term, gap) => self.body(term, gap),
            State::Opening(term, room, gap) => {
                let first = State::Text(Rest::Filler(room), gap.into());
                vec![Label::then(Onward::Children(term, room)).call(0, first)]
            }
            State::Children(term, room, place) => self.children(term, room, place),
            State::Text(ref rest, place) => self.text(rest, place),
        }
    }

    fn resume(&mut self, _: &State, call: &Label, &outcome: &Outcome) -> Option<State> {
        let place = match (&call.onward, outcome) {
            (&Onward::Close(frame, room), Outcome::Summary(children)) => {
                let after = self.lens.close(frame, children);
                return Some(State::Text(Rest::Filler(room), after.into()));
            }
            (_, Outcome::Summary(_)) => return Some(State::Done(outcome)),
            (_, Outcome::Place(place)) => place,
        };
        Some(match call.onward {
            Onward::Exit | Onward::Close(..) => State::Done(outcome),
            Onward::Verdict(frame) => {
                let children = self.lens.end(place.gap);
                let after = self.lens.close(frame, children);
                self.lens.accepts(after).then_some(State::Done(outcome))?
            }
            Onward::End => State::Done(Outcome::Summary(self.lens.end(place.gap))),
            Onward::Children(term, room) => State::Children(term, room, place),
            Onward::Attributes(term) => State::Attributes(term, place.gap),
            Onward::Body(term) => State::Body(term, place.gap),
        })
    }

    fn outcome_covers(&self, earlier: &Outcome, later: &Outcome) -> bool {
        earlier == later
            || matches!(later, Outcome::Place(it) if *earlier == Outcome::Place(it.gap.into()))
    }

    fn family(&self, state: &State) -> Option<u64> {
        Some(FxBuildHasher.hash_one(self.spare_rounds(state)?.0))
    }

    fn state_covers(&self, earlier: &State, later: &State) -> bool {
        let both = self.spare_rounds(earlier).zip(self.spare_rounds(later));
        both.is_some_and(|(earlier, later)| earlier.0 == later.0 && earlier.1 >= later.1)
    }
}
