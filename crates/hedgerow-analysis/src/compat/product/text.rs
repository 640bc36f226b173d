//! The moves that write text: as all that an element has, or between its children.

use std::rc::Rc;

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{Input, Parts, Term, TermId};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;
use hedgerow_xml::chars;

use super::label::{Fault, Label, Reads};
use super::{Pair, Product, State, are_dead, distinct, places};
use crate::model::Technicality;

/// Some of the strings of a set, which pass the same tests.
pub(super) struct Case {
    /// The places of those tests.
    pub(super) passed: Vec<usize>,
    /// One of the strings, unless any of the set will do.
    pub(super) sample: Option<Rc<Sample>>,
    /// Why there may be cases that are not known.
    pub(super) undecided: Option<String>,
}

impl Case {
    pub(super) fn technicality(&self) -> Option<Technicality> {
        self.sample
            .as_ref()
            .is_some_and(|it| !it.is_tidy)
            .then_some(Technicality::Whitespace)
    }

    /// What it adds to a document's size, beyond that of any value.
    pub(super) fn size(&self) -> u64 {
        self.sample.as_ref().map_or(0, |it| {
            it.length / 16 + if it.needs_entity { 1_000 } else { 0 }
        })
    }

    pub(super) fn fault(
        &self,
        subject: &ValueSet,
        tests: &[ValueSet],
        leaves: &[Term],
    ) -> Option<Fault> {
        let sets = || (subject.clone(), ValueSet::union(tests.iter().cloned()));
        match &self.undecided {
            Some(reason) => {
                let (subject, rival) = sets();
                Some(Fault::Undecided {
                    subject,
                    rival,
                    reason: reason.clone(),
                })
            }
            None => self.passed.is_empty().then(|| {
                let (subject, rival) = sets();
                Fault::Value {
                    subject,
                    rival,
                    leaves: leaves.to_vec(),
                }
            }),
        }
    }
}

impl Product {
    /// Cuts a set of strings by the tests that they pass.
    pub(super) fn cases(&mut self, set: &ValueSet, tests: &[ValueSet]) -> Vec<Case> {
        let all = |undecided| Case {
            passed: (0..tests.len()).collect(),
            sample: None,
            undecided,
        };
        if tests.iter().all(|test| test.is_any() || test == set) {
            return vec![all(None)];
        }
        let classes = self.model.comparer.classes(set, tests);
        let wants_tidy = self.model.ignores(Technicality::Whitespace);
        let found = classes
            .found
            .into_iter()
            .filter(|class| class.sample.is_tidy || !wants_tidy);
        let case = |class: hedgerow_values::compare::Class| Case {
            passed: class.passed,
            sample: Some(class.sample.into()),
            undecided: None,
        };
        let mut cases: Vec<_> = found.map(case).collect();
        match (&mut *cases, classes.undecided) {
            ([only], None) if only.passed.len() == tests.len() && only.technicality().is_none() => {
                only.sample = None
            }
            (known, Some(reason)) if known.iter().all(|it| !it.passed.is_empty()) => {
                cases.push(all(Some(reason)))
            }
            _ => {}
        }
        cases
    }

    /// The moves where either side has a value: a string alone, or content with some child.
    pub(super) fn value_moves(&mut self, pair: &Pair) -> Vec<Move<Self>> {
        let rivals = distinct(&pair.rivals);
        let union =
            |sets: Vec<(_, ValueSet)>| ValueSet::union(sets.into_iter().map(|(_, set)| set));
        let tests: Vec<_> = rivals
            .iter()
            .map(|&rival| union(self.model.sole_texts(rival)))
            .collect();
        let (_, leaves) = self.model.derive(&rivals, Input::Text(None));
        let takes_text = tests
            .iter()
            .any(|it| !it.is_nothing() && !it.is_empty_string() && *it != ValueSet::blank());
        let mut moves = Vec::new();
        for (values, set) in self.model.sole_texts(pair.subject) {
            for case in self.cases(&set, &tests) {
                let is_blank = case.sample.as_ref().is_some_and(|it| {
                    it.length as usize == it.text.len() && chars::is_blank(&it.text)
                });
                let fault = case.fault(&set, &tests, &leaves).map(|fault| match fault {
                    Fault::Value { .. } if !takes_text && !is_blank => Fault::NotAllowed,
                    Fault::Value { rival, .. } if rival.is_nothing() => Fault::MissingChild,
                    fault => fault,
                });
                let has_passed = |rival| {
                    rivals
                        .binary_search(&rival)
                        .is_ok_and(|at| case.passed.contains(&at))
                };
                let survivors = if case.passed.is_empty() {
                    pair.alive()
                } else {
                    places(&pair.rivals, has_passed)
                };
                let size =
                    case.size() + values.map_or(0, |id| self.model.own_size(&Term::Value(id)));
                let reads = match (values, &case.sample) {
                    (None, None) => Reads::Nothing,
                    (values, sample) => Reads::Text {
                        values,
                        sample: sample.clone(),
                    },
                };
                moves.push(
                    Label::new(reads)
                        .with_fault(fault)
                        .needing(case.technicality())
                        .costing(size, Action::Exit(survivors)),
                );
            }
        }
        if self.terms().has(pair.subject, Parts::ELEMENTS) {
            // Once there is a child, a value stands for nothing that can still be matched.
            let mut next = pair.clone();
            let terms = next.rivals.iter_mut().chain([&mut next.subject]);
            self.model
                .rewriter
                .substitute(terms, Parts::VALUES, |_, term| {
                    matches!(term, Term::Value(_)).then_some(TermId::EMPTY)
                });
            next.needs_child = self.terms().is_nullable(next.subject)
                || self.terms().has(next.subject, Parts::TEXT);
            moves.push(Label::SILENT.step(State::Content(next)));
        }
        moves
    }

    /// The move that writes some words between children.
    pub(super) fn text_move(&mut self, pair: &Pair) -> Option<Move<Self>> {
        let subject = self.model.derivative(pair.subject, Input::Text(Some(&[])));
        if subject == TermId::NOTHING {
            return None;
        }
        let (rivals, _) = self.model.derive(&pair.rivals, Input::Text(Some(&[])));
        let fault = are_dead(&rivals).then_some(Fault::NotAllowed);
        let rivals = if fault.is_some() {
            pair.rivals.clone()
        } else {
            rivals
        };
        let next = State::Content(Pair {
            subject,
            rivals,
            ..pair.clone()
        });
        Some(
            Label::new(Reads::Text {
                values: None,
                sample: None,
            })
            .with_fault(fault)
            .costing(1, Action::Step(next)),
        )
    }
}
