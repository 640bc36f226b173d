//! Backward inference (§11.2): what the output of a procedure does to the automaton of the output type.
//!
//! A state of that automaton is the term that it has left to match. A [`Demand`] with its [`Answer`]
//! is a state of the alternating automaton for the inputs: "started in these states, this procedure
//! ends in those". Its transition is worked out here by evaluating the rule that fits on states in
//! place of values. Where that depends on a part of the input, the evaluation stops with a
//! [`Question`], and is made again with each answer that the search finds.
//!
//! A parameter is a table from states to states. It starts empty, and the callee says which entries
//! it needs, so only those that matter are made. All the entries of one table come from one outcome
//! of the free choices, which is call by value.

use std::rc::Rc;

use hedgerow_analysis::explorer::Explorer;
use hedgerow_grammar::{Input, Symbol, Term, TermId, sorted};
use hedgerow_values::ValueSet;
use hedgerow_xml::with_stack;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Condition, Element, Head, Output, Part, Transducer};
use crate::heap::{Heap, NameId};

/// States that read the same output side by side. One that has rejected it is `NOTHING`.
pub(super) type States = SmallVec<[TermId; 2]>;

/// What they are left with, for each outcome of the free choices. It is sorted.
type Ends = Vec<States>;

/// What a parameter does to each state that it is needed in. It is sorted.
type Table = Vec<(TermId, TermId)>;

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
    Procedure(usize, Vec<Table>),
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
    /// No rule fits somewhere.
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

/// Why an evaluation has no ends.
enum Stop {
    Asks(Question),
    Answers(Answer),
}

pub(super) struct Preimage<'a> {
    pub(super) explorer: &'a mut Explorer,
    pub(super) heap: &'a Heap,
    transducer: &'a Transducer,
    demands: IndexSet<Rc<Demand>, FxBuildHasher>,
    answers: IndexSet<Answer, FxBuildHasher>,
    /// The state after a whole value, where nothing more may come, not even whitespace.
    sealed: TermId,
    /// A leaf for all attributes.
    everything: Option<Term>,
    /// Whether an evaluation must go on after all its states have rejected, as it may never end.
    may_loop: bool,
    /// The steps that are left for the work that the search does not see.
    pub(super) steps: u64,
}

/// The evaluation of some demands on one sequence.
struct Evaluation<'e, 'a> {
    preimage: &'e mut Preimage<'a>,
    known: &'e Knowledge,
    /// What stay calls are taken to give. These rise to a least fixed point.
    stays: FxHashMap<DemandId, Answer>,
    visited: FxHashSet<DemandId>,
    has_risen: bool,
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

    /// The answers to some demands on a sequence, or what must be known of it first.
    pub(super) fn evaluate(
        &mut self,
        demands: &[DemandId],
        known: &Knowledge,
    ) -> Result<Rc<[AnswerId]>, Question> {
        let mut evaluation = Evaluation {
            preimage: self,
            known,
            stays: FxHashMap::default(),
            visited: FxHashSet::default(),
            has_risen: false,
        };
        loop {
            let answers = demands.iter().map(|&it| evaluation.procedure(it));
            let answers: Vec<_> = answers.collect::<Result<_, _>>()?;
            evaluation.visited.clear();
            if !std::mem::take(&mut evaluation.has_risen) || evaluation.preimage.steps == 0 {
                return Ok(answers.into_iter().map(|it| self.answer(it)).collect());
            }
        }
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

    fn symbol(&self, name: NameId) -> Symbol {
        self.explorer.grammar().alphabet.symbol_of(&self.heap[name])
    }
}

impl Evaluation<'_, '_> {
    fn procedure(&mut self, id: DemandId) -> Result<Answer, Question> {
        let demand = self.preimage.demanded(id);
        let Writer::Procedure(procedure, tables) = &demand.writer else {
            return Ok(Answer::Stuck);
        };
        match with_stack(|| self.first_rule(*procedure, &demand.starts, tables)) {
            Ok(ends) => Ok(Answer::Ends(ends)),
            Err(Stop::Answers(answer)) => Ok(answer),
            Err(Stop::Asks(question)) => Err(question),
        }
    }

    fn first_rule(
        &mut self,
        procedure: usize,
        starts: &States,
        tables: &[Table],
    ) -> Result<Ends, Stop> {
        'rules: for rule in &self.preimage.transducer.procedures[procedure].rules {
            let fits = match (&rule.head, self.known.first) {
                (Head::Any, _) | (Head::End, First::None) | (Head::Text, First::Text) => true,
                (Head::Element(leaf), First::Element(symbol)) => {
                    self.preimage.explorer.grammar().is_named(leaf, symbol)
                }
                _ => false,
            };
            if fits {
                for &condition in &rule.conditions {
                    if !self.holds(condition)? {
                        continue 'rules;
                    }
                }
                return self.write(&rule.output, starts, tables);
            }
        }
        Err(Stop::Answers(Answer::Stuck))
    }

    /// A part has a type if its copy would be a valid output of that type.
    fn holds(&mut self, condition: Condition) -> Result<bool, Stop> {
        let starts = States::from_slice(&[self.preimage.explorer.trimmed(condition.term)]);
        let copied = self
            .preimage
            .everything
            .clone()
            .filter(|_| condition.has_attributes);
        let ends = self.inside(
            starts,
            &[],
            copied.as_ref(),
            &Output::Copy(condition.part),
            &[],
        )?;
        Ok(ends
            .iter()
            .any(|it| self.preimage.explorer.matches_nothing(it[0])))
    }

    fn write(&mut self, output: &Output, starts: &States, tables: &[Table]) -> Result<Ends, Stop> {
        let have_rejected = !starts.is_empty() && starts.iter().all(|&it| it == TermId::NOTHING);
        self.preimage.steps = self.preimage.steps.saturating_sub(1);
        if (have_rejected && !self.preimage.may_loop) || self.preimage.steps == 0 {
            return Ok(vec![starts.clone()]);
        }
        with_stack(|| match *output {
            Output::Sequence(ref members) => members
                .iter()
                .try_fold(vec![starts.clone()], |ends, member| {
                    self.each(ends, |this, states| this.write(member, states, tables))
                }),
            Output::Choice(ref members) => {
                self.each(members, |this, it| this.write(it, starts, tables))
            }
            Output::Text(ref text) => {
                let prefixes = &self.preimage.heap.prefixes;
                self.text(starts, |set| Ok(set.contains(text, prefixes)))
            }
            Output::Copy(Part::Text) => {
                let tests = &self.known.tests;
                self.text(starts, |set| {
                    let known = tests.iter().find(|it| it.0 == *set).map(|it| it.1);
                    known.ok_or_else(|| Stop::Asks(Question::Text(set.clone())))
                })
            }
            Output::Copy(part) => {
                self.call(self.preimage.transducer.copier(), part, &[], starts, tables)
            }
            Output::Call {
                procedure,
                part,
                ref arguments,
            } => self.call(procedure, part, arguments, starts, tables),
            Output::Value(name) => self.ask(
                Some(Subject::Attributes),
                Writer::Value(self.preimage.symbol(name)),
                starts,
            ),
            Output::Parameter(place) => parameter(place, &tables[place], starts),
            Output::Element(ref element) => self.element(element, starts, tables),
        })
    }

    /// All the ends that some items lead to.
    fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, &T) -> Result<Ends, Stop>,
    ) -> Result<Ends, Stop> {
        let ends = items.into_iter().map(|it| write(self, &it));
        Ok(sorted(
            ends.collect::<Result<Vec<_>, _>>()?.into_iter().flatten(),
        ))
    }

    fn text(
        &mut self,
        starts: &States,
        mut passes: impl FnMut(&ValueSet) -> Result<bool, Stop>,
    ) -> Result<Ends, Stop> {
        let ends = starts
            .iter()
            .map(|&it| self.preimage.after_text(it, &mut passes));
        Ok(vec![ends.collect::<Result<_, _>>()?])
    }

    fn element(
        &mut self,
        element: &Element,
        starts: &States,
        tables: &[Table],
    ) -> Result<Ends, Stop> {
        let symbol = match (element.name, self.known.first) {
            (Some(name), _) => self.preimage.symbol(name),
            (None, First::Element(symbol)) => symbol,
            (None, _) => Symbol::REST,
        };
        self.tag(Input::Child(symbol, None), starts, |this, insides| {
            this.inside(
                insides,
                &element.attributes,
                element.copied.as_ref(),
                &element.content,
                tables,
            )
        })
    }

    /// Writes an element or an attribute. `write` is given what each of its declarations allows inside it.
    fn tag(
        &mut self,
        input: Input<'_>,
        starts: &States,
        write: impl FnOnce(&mut Self, States) -> Result<Ends, Stop>,
    ) -> Result<Ends, Stop> {
        let takers = self.preimage.explorer.takers(starts, input);
        let mut insides =
            States::from_iter(takers.iter().map(|it| self.preimage.explorer.inside(it)));
        if insides.is_empty() && !starts.is_empty() {
            insides.push(TermId::NOTHING);
        }
        let ends = write(self, insides)?;
        let explorer = &mut *self.preimage.explorer;
        let after = |end: States| {
            let fitting = takers
                .iter()
                .zip(end)
                .filter(|it| explorer.matches_nothing(it.1));
            let fitting = Vec::from_iter(fitting.map(|it| it.0.clone()));
            starts
                .iter()
                .map(|&it| explorer.after(it, input, &fitting))
                .collect()
        };
        Ok(sorted(ends.into_iter().map(after)))
    }

    fn inside(
        &mut self,
        starts: States,
        attributes: &[(NameId, Output)],
        copied: Option<&Term>,
        content: &Output,
        tables: &[Table],
    ) -> Result<Ends, Stop> {
        let mut ends = vec![starts];
        for (name, value) in attributes {
            let input = Input::Attribute(self.preimage.symbol(*name), None);
            ends = self.each(ends, |this, states| {
                this.tag(input, states, |this, insides| {
                    this.write(value, &insides, tables)
                })
            })?;
        }
        if let Some(leaf) = copied {
            let writer = Writer::Attributes(leaf.clone());
            ends = self.each(ends, |this, it| {
                this.ask(Some(Subject::Attributes), writer.clone(), it)
            })?;
        }
        self.each(ends, |this, states| {
            let states = states
                .iter()
                .map(|&it| this.preimage.explorer.without(it, None))
                .collect();
            this.write(content, &states, tables)
        })
    }

    fn call(
        &mut self,
        procedure: usize,
        part: Part,
        arguments: &[Output],
        starts: &States,
        tables: &[Table],
    ) -> Result<Ends, Stop> {
        let subject = match part {
            Part::Content => Some(Subject::Content),
            Part::Rest => Some(Subject::Rest),
            Part::Whole | Part::Text => None,
        };
        let mut needed = vec![States::new(); arguments.len()];
        loop {
            let mut combinations = vec![Vec::new()];
            for (argument, states) in arguments.iter().zip(&needed) {
                let table =
                    |end: &States| states.iter().copied().zip(end.iter().copied()).collect();
                let ends = self.write(argument, states, tables)?;
                let longer = |start: &Vec<Table>| {
                    Vec::from_iter(
                        ends.iter()
                            .map(|it| [start.clone(), vec![table(it)]].concat()),
                    )
                };
                combinations = combinations
                    .iter()
                    .flat_map(longer)
                    .take(self.preimage.steps as usize)
                    .collect();
                self.preimage.steps = self
                    .preimage
                    .steps
                    .saturating_sub(combinations.len() as u64);
            }
            let ask = |this: &mut Self, tables: &Vec<Table>| {
                this.ask(
                    subject,
                    Writer::Procedure(procedure, tables.clone()),
                    starts,
                )
            };
            match self.each(combinations, ask) {
                Err(Stop::Answers(Answer::Needs(place, states))) => {
                    needed[place] = sorted(needed[place].iter().copied().chain(states)).into();
                }
                ends => return ends,
            }
        }
    }

    /// What is written from a part of the input or, with `None`, from the whole of it.
    fn ask(
        &mut self,
        subject: Option<Subject>,
        writer: Writer,
        starts: &States,
    ) -> Result<Ends, Stop> {
        let id = self.preimage.demand(writer, starts);
        let answer = match subject {
            Some(subject) => {
                let known = self.known.answers[subject as usize]
                    .iter()
                    .find(|it| it.0 == id);
                let (_, answer) = known.ok_or(Stop::Asks(Question::Demand(subject, id)))?;
                self.preimage.answered(*answer).clone()
            }
            None => self.stay(id).map_err(Stop::Asks)?,
        };
        let Answer::Ends(ends) = answer else {
            return Err(Stop::Answers(answer));
        };
        let asked = &self.preimage.demanded(id).starts;
        let spread = |end: States| {
            let own = |start| {
                asked
                    .binary_search(start)
                    .map_or(TermId::NOTHING, |it| end[it])
            };
            starts.iter().map(own).collect()
        };
        Ok(sorted(ends.into_iter().map(spread)))
    }

    fn stay(&mut self, id: DemandId) -> Result<Answer, Question> {
        let never = Answer::Ends(Vec::new());
        let earlier = self.stays.get(&id).cloned().unwrap_or(never);
        if !self.visited.insert(id) || !matches!(earlier, Answer::Ends(_)) {
            return Ok(earlier);
        }
        let answer = self.procedure(id)?;
        self.has_risen |= answer != earlier;
        self.stays.insert(id, answer.clone());
        Ok(answer)
    }
}

fn parameter(place: usize, table: &Table, starts: &States) -> Result<Ends, Stop> {
    let entry = |state: &TermId| match *state {
        TermId::NOTHING => Some(TermId::NOTHING),
        _ => table.iter().find(|it| it.0 == *state).map(|it| it.1),
    };
    let end: Option<States> = starts.iter().map(entry).collect();
    end.map(|it| vec![it]).ok_or_else(|| {
        let lacking = sorted(starts.iter().copied().filter(|it| entry(it).is_none()));
        Stop::Answers(Answer::Needs(place, lacking.into()))
    })
}
