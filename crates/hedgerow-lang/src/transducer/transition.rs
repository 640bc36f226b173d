//! Evaluates a rule on states of the output type, in place of values.
//!
//! A parameter is a table from states to states. It starts empty, and the callee says which entries
//! it needs, so only those that matter are made. All the entries of one table come from one outcome
//! of the free choices, which is call by value.

use std::rc::Rc;

use hedgerow_grammar::{Input, Symbol, Term, TermId, sorted};
use hedgerow_values::ValueSet;
use hedgerow_xml::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::preimage::{
    Answer, AnswerId, DemandId, Ends, First, Knowledge, Preimage, Question, States, Subject, Table,
    Writer,
};
use super::{Condition, Element, Head, Output, Part};
use crate::heap::NameId;

/// Why an evaluation has no ends.
enum Stop {
    Asks(Question),
    Answers(Answer),
}

/// Where some output stands in its rule.
#[derive(Clone, Copy)]
struct Scope<'s> {
    tables: &'s [Table],
    /// Whether nothing follows it, so that all that matters of a state is whether it accepts.
    is_last: bool,
}

impl Scope<'_> {
    fn last(self, is_last: bool) -> Self {
        Self { is_last, ..self }
    }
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

impl Preimage<'_> {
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
}

impl Evaluation<'_, '_> {
    fn procedure(&mut self, id: DemandId) -> Result<Answer, Question> {
        let demand = self.preimage.demanded(id);
        let &Writer::Procedure {
            procedure,
            ref tables,
            is_last,
        } = &demand.writer
        else {
            return Ok(Answer::Stuck);
        };
        let scope = Scope { tables, is_last };
        match with_stack(|| self.first_rule(procedure, &demand.starts, scope)) {
            Ok(ends) if is_last => {
                let explorer = &mut *self.preimage.explorer;
                let mut verdict = |it| {
                    [TermId::NOTHING, TermId::EMPTY][usize::from(explorer.matches_nothing(it))]
                };
                let verdicts = |end: States| end.into_iter().map(&mut verdict).collect();
                Ok(Answer::Ends(sorted(ends.into_iter().map(verdicts))))
            }
            Ok(ends) => Ok(Answer::Ends(ends)),
            Err(Stop::Answers(answer)) => Ok(answer),
            Err(Stop::Asks(question)) => Err(question),
        }
    }

    fn first_rule(
        &mut self,
        procedure: usize,
        starts: &States,
        scope: Scope<'_>,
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
                return self.write(&rule.output, starts, scope);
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
        let (copy, tables) = (Output::Copy(condition.part), &[]);
        let scope = Scope {
            tables,
            is_last: true,
        };
        let ends = self.inside(starts, &[], copied.as_ref(), &copy, scope)?;
        Ok(ends
            .iter()
            .any(|it| self.preimage.explorer.matches_nothing(it[0])))
    }

    fn write(&mut self, output: &Output, starts: &States, scope: Scope<'_>) -> Result<Ends, Stop> {
        let have_rejected = !starts.is_empty() && starts.iter().all(|&it| it == TermId::NOTHING);
        self.preimage.steps = self.preimage.steps.saturating_sub(1);
        if (have_rejected && !self.preimage.may_loop) || self.preimage.steps == 0 {
            return Ok(vec![starts.clone()]);
        }
        with_stack(|| match *output {
            Output::Sequence(ref members) => {
                let mut ends = vec![starts.clone()];
                for (place, member) in (1..).zip(members) {
                    let scope = scope.last(scope.is_last && place == members.len());
                    ends = self.each(ends, |this, states| this.write(member, states, scope))?;
                }
                Ok(ends)
            }
            Output::Choice(ref members) => {
                self.each(members, |this, it| this.write(it, starts, scope))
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
                self.call(self.preimage.transducer.copier(), part, &[], starts, scope)
            }
            Output::Call {
                procedure,
                part,
                ref arguments,
            } => self.call(procedure, part, arguments, starts, scope),
            Output::Value(name) => self.ask(
                Some(Subject::Attributes),
                Writer::Value(self.preimage.symbol(name)),
                starts,
            ),
            Output::Parameter(place) => parameter(place, &scope.tables[place], starts),
            Output::Element(ref element) => self.element(element, starts, scope),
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
        scope: Scope<'_>,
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
                scope,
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
        scope: Scope<'_>,
    ) -> Result<Ends, Stop> {
        let mut ends = vec![starts];
        for (name, value) in attributes {
            let input = Input::Attribute(self.preimage.symbol(*name), None);
            ends = self.each(ends, |this, states| {
                this.tag(input, states, |this, insides| {
                    this.value(value, insides, scope)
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
            this.write(content, &states, scope.last(true))
        })
    }

    /// Writes the value of an attribute. One with an element in it is an error whatever the type is.
    fn value(
        &mut self,
        value: &Output,
        mut starts: States,
        scope: Scope<'_>,
    ) -> Result<Ends, Stop> {
        starts.push(TermId::TEXT);
        let ends = self.write(value, &starts, scope.last(true))?;
        match ends.iter().any(|it| it.last() == Some(&TermId::NOTHING)) {
            true => Err(Stop::Answers(Answer::Stuck)),
            false => Ok(ends),
        }
    }

    fn call(
        &mut self,
        procedure: usize,
        part: Part,
        arguments: &[Output],
        starts: &States,
        scope: Scope<'_>,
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
                let ends = self.write(argument, states, scope.last(false))?;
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
                let (tables, is_last) = (tables.clone(), scope.is_last);
                this.ask(
                    subject,
                    Writer::Procedure {
                        procedure,
                        tables,
                        is_last,
                    },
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
        // Content does nothing to a state that takes any.
        let is_content = !matches!(writer, Writer::Attributes(_));
        let mut live = starts.clone();
        live.retain(|it| !(is_content && self.preimage.explorer.is_universal(*it, false)));
        let copier = self.preimage.transducer.copier();
        let may_be_stuck =
            matches!(writer, Writer::Procedure { procedure, .. } if procedure != copier);
        if !may_be_stuck && live.iter().all(|&it| it == TermId::NOTHING) {
            return Ok(vec![starts.clone()]);
        }
        let id = self.preimage.demand(writer, &live);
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
            let own = |start: &TermId| asked.binary_search(start).map_or(*start, |it| end[it]);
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
