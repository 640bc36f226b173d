//! The search for an input on which a transducer fails.
//!
//! A goal is a place in the input type with some demands, and its outcomes are the answers that one
//! sequence can give to all of them. A question about a part is a call, with the demands that have
//! been made of that part already: only an outcome that repeats their answers lets the run go on.

use std::num::Saturating;
use std::ops::Range;
use std::rc::Rc;

use hedgerow_analysis::explorer::{Head, Piece, Place};
use hedgerow_automata::{Action, Machine, Move, Search, Site, Visit};
use hedgerow_grammar::{Symbol, Term, TermId, ValuesId, sorted};
use hedgerow_values::ValueSet;
use rustc_hash::FxHashMap;

use super::attribute::Attributes;
use super::preimage::{
    Answer, AnswerId, DemandId, First, Knowledge, Preimage, Question, States, Subject,
};
use crate::judge::LONGEST;

pub(super) type Answers = Rc<[AnswerId]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum State {
    /// Before the input, which has this type.
    Start(TermId, DemandId),
    /// After an input that fails in this way.
    Failed(Answers),
    Sequence(Place, Rc<[DemandId]>),
    Reading(Rc<Reading>),
    Attributes(Attributes),
}

/// A sequence whose head has been chosen.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Reading {
    demands: Rc<[DemandId]>,
    /// By its place in [`Inputs::shapes`].
    shape: usize,
    known: Knowledge,
}

/// One way for a sequence to begin.
#[derive(Debug)]
enum Shape {
    End,
    Text(ValueSet, Option<ValuesId>, Place),
    Element {
        leaf: Term,
        symbol: Symbol,
        attributes: TermId,
        content: Place,
        rest: Place,
    },
}

#[derive(Debug)]
pub(super) enum Label {
    Silent,
    Asks(Rc<Reading>, Subject, DemandId),
    /// A sequence has given all its answers.
    Ends(Rc<Reading>),
    Writes(Vec<Piece>),
}

pub(super) struct Inputs<'a> {
    pub(super) preimage: Preimage<'a>,
    shapes: Vec<Shape>,
    shapes_at: FxHashMap<Place, Range<usize>>,
    /// All the elements and attributes of the grammar, as `~` and `@*` can take a name anywhere.
    pub(super) elements: Vec<Term>,
    pub(super) attributes: Vec<Term>,
    pub(super) letters: FxHashMap<TermId, Rc<[Symbol]>>,
}

impl<'a> Inputs<'a> {
    pub(super) fn new(preimage: Preimage<'a>) -> Self {
        let grammar = preimage.explorer.grammar();
        let terms = (0..grammar.terms.len()).map(|it| &grammar.terms[TermId::new(it)]);
        let leaves = terms
            .filter(|it| grammar.declaration(it).is_some())
            .cloned();
        let (elements, attributes) = leaves.partition(|it| matches!(it, Term::Element(_)));
        Self {
            preimage,
            shapes: Vec::new(),
            shapes_at: FxHashMap::default(),
            elements,
            attributes,
            letters: FxHashMap::default(),
        }
    }

    fn shapes_at(&mut self, place: Place) -> Range<usize> {
        if let Some(known) = self.shapes_at.get(&place) {
            return known.clone();
        }
        let first = self.shapes.len();
        for head in self.preimage.explorer.heads(place, &self.elements) {
            match head {
                Head::End => self.shapes.push(Shape::End),
                Head::Text {
                    set, values, rest, ..
                } => self.shapes.push(Shape::Text(set, values, rest)),
                Head::Child {
                    leaf, symbol, rest, ..
                } => {
                    let inside = self.preimage.explorer.inside(&Term::Element(leaf));
                    for form in self.preimage.explorer.forms(inside).iter() {
                        self.shapes.push(Shape::Element {
                            leaf: Term::Element(leaf),
                            symbol,
                            attributes: form.attributes,
                            content: Place::start(form.content),
                            rest,
                        });
                    }
                }
            }
        }
        self.shapes_at
            .entry(place)
            .or_insert(first..self.shapes.len())
            .clone()
    }

    fn sequence(
        &mut self,
        shapes: impl IntoIterator<Item = usize>,
        demands: &Rc<[DemandId]>,
    ) -> Vec<Move<Self>> {
        let mut moves = Vec::new();
        for shape in shapes {
            let known = Knowledge {
                first: match self.shapes[shape] {
                    Shape::End => First::None,
                    Shape::Text(..) => First::Text,
                    Shape::Element { symbol, .. } => First::Element(symbol),
                },
                answers: Default::default(),
                tests: Vec::new(),
            };
            let demands = Rc::clone(demands);
            moves.extend(
                self.read(
                    &Reading {
                        demands,
                        shape,
                        known,
                    }
                    .into(),
                ),
            );
        }
        moves
    }

    fn read(&mut self, reading: &Rc<Reading>) -> Vec<Move<Self>> {
        match self.preimage.evaluate(&reading.demands, &reading.known) {
            Ok(answers) => vec![Move {
                cost: Saturating(self.size(reading)),
                label: Label::Ends(Rc::clone(reading)),
                action: Action::Exit(answers),
            }],
            Err(Question::Demand(subject, demand)) => {
                let entry = self.goal(reading, subject, Some(demand));
                Vec::from_iter(
                    entry
                        .map(|entry| call(entry, Label::Asks(Rc::clone(reading), subject, demand))),
                )
            }
            Err(Question::Text(test)) => {
                let mut moves = Vec::new();
                for passes in [true, false] {
                    let mut next = Reading::clone(reading);
                    next.known.tests.push((test.clone(), passes));
                    moves.extend(self.text(&next).map(|_| Move {
                        label: Label::Silent,
                        cost: Saturating(0),
                        action: Action::Step(State::Reading(next.into())),
                    }));
                }
                moves
            }
        }
    }

    /// The strings that the head may be and the size of one, if it is text and there are any.
    fn text(&mut self, reading: &Reading) -> Option<(ValueSet, u64)> {
        let Shape::Text(set, ..) = &self.shapes[reading.shape] else {
            return None;
        };
        let (tests, passes): (Vec<_>, Vec<_>) = reading.known.tests.iter().cloned().unzip();
        let cases = self.preimage.explorer.cases(set, &tests);
        let case = cases.iter().find(|it| it.passes == passes)?;
        Some((case.set.clone(), case.size))
    }

    /// The goal for a part of a sequence, with the demands so far and perhaps one more.
    fn goal(
        &mut self,
        reading: &Reading,
        subject: Subject,
        more: Option<DemandId>,
    ) -> Option<State> {
        let earlier = reading.known.answers[subject as usize]
            .iter()
            .map(|it| it.0);
        let demands: Rc<[_]> = sorted(earlier.chain(more)).into();
        Some(match (&self.shapes[reading.shape], subject) {
            _ if demands.is_empty() => return None,
            (&Shape::Element { attributes, .. }, Subject::Attributes) => {
                State::Attributes(self.first_attribute(attributes, demands))
            }
            (&Shape::Element { content: place, .. }, Subject::Content)
            | (&(Shape::Element { rest: place, .. } | Shape::Text(.., place)), Subject::Rest) => {
                State::Sequence(place, demands)
            }
            _ => return None,
        })
    }

    /// What a part of a sequence is if nothing has been asked of it.
    fn filler(&mut self, reading: &Reading, subject: Subject) -> TermId {
        match (&self.shapes[reading.shape], subject) {
            _ if !reading.known.answers[subject as usize].is_empty() => TermId::EMPTY,
            (&Shape::Element { attributes, .. }, Subject::Attributes) => attributes,
            (&Shape::Element { content: place, .. }, Subject::Content)
            | (&(Shape::Element { rest: place, .. } | Shape::Text(.., place)), Subject::Rest) => {
                self.preimage.explorer.completion(place)
            }
            _ => TermId::EMPTY,
        }
    }

    /// The size of a sequence, but for the parts that have been asked about.
    fn size(&mut self, reading: &Reading) -> u64 {
        let own = match &self.shapes[reading.shape] {
            Shape::Element { leaf, symbol, .. } => self.preimage.explorer.own_size(leaf, *symbol),
            _ => self.text(reading).map_or(0, |it| it.1),
        };
        let fillers = SUBJECTS.map(|it| self.filler(reading, it));
        (fillers.into_iter()).fold(own, |size, it| {
            size.saturating_add(self.preimage.explorer.size(it))
        })
    }

    /// Whether an answer to the first demand shows a failure.
    fn fails(&mut self, answer: AnswerId) -> bool {
        match self.preimage.answered(answer).clone() {
            Answer::Ends(ends) => {
                let explorer = &mut *self.preimage.explorer;
                let is_valid = |end: &States| end.iter().any(|&it| explorer.matches_nothing(it));
                ends.is_empty() || !ends.iter().all(is_valid)
            }
            Answer::Needs(..) | Answer::Stuck => true,
        }
    }
}

const SUBJECTS: [Subject; 3] = [Subject::Attributes, Subject::Content, Subject::Rest];

fn call<'a>(entry: State, label: Label) -> Move<Inputs<'a>> {
    let (times, rest) = (1, Saturating(0));
    Move {
        label,
        cost: Saturating(0),
        action: Action::Call { entry, times, rest },
    }
}

impl Machine for Inputs<'_> {
    type State = State;
    type Label = Label;
    type Outcome = Answers;
    type Cost = Saturating<u64>;

    fn moves(&mut self, state: &State) -> Vec<Move<Self>> {
        match state {
            _ if self.preimage.steps == 0 => Vec::new(),
            &State::Start(input, demand) => vec![call(self.top(input, demand), Label::Silent)],
            State::Failed(answers) => vec![Move {
                label: Label::Silent,
                cost: Saturating(0),
                action: Action::Exit(Rc::clone(answers)),
            }],
            State::Sequence(place, demands) => {
                let shapes = self.shapes_at(*place);
                self.sequence(shapes, demands)
            }
            State::Reading(reading) => self.read(reading),
            State::Attributes(attributes) => self.next_attribute(attributes),
        }
    }

    /// A sequence may still end, so that what has been explored can come to an answer.
    fn give_up(&mut self, state: &State) -> Vec<Move<Self>> {
        match state {
            State::Sequence(place, demands) if self.preimage.steps > 0 => {
                let mut shapes = self.shapes_at(*place);
                let end = shapes.find(|&it| matches!(self.shapes[it], Shape::End));
                self.sequence(end, demands)
            }
            _ => self.moves(state),
        }
    }

    fn resume(&mut self, _: &State, call: &Label, answers: &Answers) -> Option<State> {
        let &Label::Asks(ref reading, subject, demand) = call else {
            return self
                .fails(answers[0])
                .then(|| State::Failed(Rc::clone(answers)));
        };
        let earlier = &reading.known.answers[subject as usize];
        let place = earlier.partition_point(|it| it.0 < demand);
        let others = answers[..place].iter().chain(&answers[place + 1..]);
        if !others.eq(earlier.iter().map(|it| &it.1)) {
            return None;
        }
        let mut next = Reading::clone(reading);
        next.known.answers[subject as usize].insert(place, (demand, answers[place]));
        Some(State::Reading(next.into()))
    }
}

impl Inputs<'_> {
    /// The goal for the whole input.
    pub(super) fn top(&mut self, input: TermId, demand: DemandId) -> State {
        let content = self.preimage.explorer.without(input, None);
        State::Sequence(Place::start(content), [demand].into())
    }
}

/// The choices that make the cheapest sequence, or the cheapest attributes, with these answers.
pub(super) fn pieces(
    search: &mut Search<Inputs<'_>>,
    goal: State,
    answers: Answers,
) -> Option<Vec<Piece>> {
    enum Work {
        Goal(State, Answers),
        Piece(Piece),
    }
    let (mut work, mut pieces) = (vec![Work::Goal(goal, answers)], Vec::new());
    while let Some(next) = work.pop().filter(|_| pieces.len() < LONGEST) {
        let exit: Site = match next {
            Work::Goal(goal, answers) => search.explore_until(goal, |it| *it == answers).1?,
            Work::Piece(piece) => {
                pieces.push(piece);
                continue;
            }
        };
        let Label::Ends(reading) = &search[exit.taken].label else {
            search.read(&search.run(exit), |_, visit| {
                if let Visit::Enter {
                    label: Label::Writes(own),
                    ..
                } = visit
                {
                    pieces.extend_from_slice(own);
                }
            });
            continue;
        };
        let (reading, inputs) = (Rc::clone(reading), &mut search.machine);
        let [attributes, content, rest] =
            SUBJECTS.map(|subject| match inputs.goal(&reading, subject, None) {
                Some(goal) => Work::Goal(
                    goal,
                    reading.known.answers[subject as usize]
                        .iter()
                        .map(|it| it.1)
                        .collect(),
                ),
                None => Work::Piece(Piece::Smallest(inputs.filler(&reading, subject))),
            });
        match inputs.shapes[reading.shape] {
            Shape::End => {}
            Shape::Text(_, values, _) => {
                pieces.push(Piece::Text(inputs.text(&reading)?.0, values));
                work.push(rest);
            }
            Shape::Element {
                ref leaf, symbol, ..
            } => {
                pieces.push(Piece::Open(leaf.clone(), symbol));
                work.extend([rest, Work::Piece(Piece::Close), content, attributes]);
            }
        }
    }
    work.is_empty().then_some(pieces)
}
