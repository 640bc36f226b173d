//! Runs the automaton of a formula that has no join.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use hedgerow_automata::{Counts, Evaluation, Lazy, Marking, Multisets};
use hedgerow_xml::{Code, Limits};

use super::compile::Compiler;
use super::formula::{Formula, Variable};
use super::letters::Letters;
use super::rows::{Gathering, Rows};
use super::{Fault, Result};
use crate::document::{Document, Kind, NodeId};

/// A document, as one query sees it.
pub(super) struct Subject<'a> {
    pub(super) document: &'a Document,
    pub(super) letters: Letters,
    /// The namespace and the local part of each of the query's names.
    pub(super) names: Vec<(&'a str, Option<&'a str>)>,
    pub(super) limits: &'a Limits,
}

#[derive(Debug)]
pub(super) struct Regular {
    marking: Arc<Marking>,
    /// The columns of its answers, in order.
    pub(super) variables: Vec<Variable>,
    span: Range<usize>,
}

impl Regular {
    pub(super) fn new(
        compiler: &mut Compiler<'_>,
        formula: Formula,
        variables: Vec<Variable>,
    ) -> Result<Self> {
        let marking = compiler.automaton(formula, &variables)?;
        Ok(Self {
            marking,
            variables,
            span: compiler.formulas.span(formula),
        })
    }

    pub(super) fn marking(&self) -> Arc<Marking> {
        Arc::clone(&self.marking)
    }

    pub(super) fn count(&self, subject: &Subject<'_>) -> Result<u128> {
        match self.run(subject, Counts).1 {
            Some(u128::MAX) => Err(self.too_many("count")),
            count => Ok(count.unwrap_or(0)),
        }
    }

    pub(super) fn rows(&self, subject: &Subject<'_>) -> Result<Rows> {
        let (multisets, answers) = self.run(subject, Lazy::default());
        if multisets.is_full() {
            return Err(self.too_many("list"));
        }
        let mut rows = Gathering::of(&self.variables, subject.limits, &self.span);
        let outcome = answers.map(|answers| {
            multisets.each(answers, |marks| match rows.add(marks.iter().copied()) {
                Ok(()) => ControlFlow::Continue(()),
                Err(fault) => ControlFlow::Break(fault),
            })
        });
        match outcome {
            Some(ControlFlow::Break(fault)) => Err(fault),
            _ => Ok(rows.sorted()),
        }
    }

    fn too_many(&self, verb: &str) -> Fault {
        Fault::new(
            Code::Limit,
            format!("this formula has too many answers to {verb}"),
            &self.span,
        )
    }

    fn run<M: Multisets>(
        &self,
        Subject {
            document,
            letters,
            limits,
            ..
        }: &Subject<'_>,
        multisets: M,
    ) -> (M, Option<M::Set>) {
        let marks: Vec<_> = self.variables.iter().map(|it| it.mark()).collect();
        let mut evaluation = Evaluation::new(&self.marking, &marks, multisets, limits.cache_size);
        let elements = (0..)
            .zip(document.labels())
            .filter(|it| it.1.kind() == Kind::Element);
        // Each open element, with the index at which it ends.
        let mut open: Vec<(NodeId, u32)> = Vec::new();
        for index in elements.map(|it| it.0).chain([document.size()]) {
            while let Some((element, _)) = open.pop_if(|it| it.1 <= index) {
                let letter = letters.of(element);
                evaluation.close(element.index(), letter, |test| letters.passes(letter, test));
            }
            if index < document.size() {
                let element = NodeId::at(index);
                open.push((element, document.end(element)));
                evaluation.open();
            }
        }
        evaluation.finish()
    }
}
