//! The type and the code of a `match`.

use hedgerow_grammar::{Parts, TermId};

use super::examination::Examination;
use super::obligation::Expectation;
use super::{Binding, Checker};
use crate::evaluation::{Clauses, Instruction, Slot};
use crate::pattern::{Blanks, Grain, Matcher};
use crate::syntax::{Clause, Expression};
use crate::typing::takes_text_alone;

impl<'a> Checker<'_, 'a> {
    pub(super) fn clauses(
        &mut self,
        whole: &Expression,
        subject: &'a Expression,
        clauses: &'a [Clause],
        expected: Option<&Expectation>,
    ) -> TermId {
        let span = (whole.span.source()).span(whole.span.range().start..subject.span.range().end);
        let (slot, subject) = self.operand(subject, None);
        let Some(patterns) = self.patterns.remove(&&raw const *whole) else {
            return TermId::NOTHING;
        };
        let knows = |it: &Matcher, term: TermId| term.index() < it.explorer.grammar().terms.len();
        self.matcher.take_if(|it| !knows(it, subject));
        let matcher = self.matcher.get_or_insert_with(|| self.compiler.matcher());
        let list = Vec::from_iter(patterns.iter().map(|it| it.pattern));
        let mut examination = Examination {
            compiler: self.compiler,
            start: matcher.start(&list),
            matcher,
            subject,
            patterns: &patterns,
            clauses,
            span: span.clone(),
            grain: Grain::Exact,
            is_approximate: false,
        };
        let types = examination.variables();
        self.is_approximate |= examination.is_approximate;
        let is_mixed = matcher.explorer.is_mixed(subject);

        let first = self.compiler.code.free;
        let mut target = |terms: &Vec<TermId>| {
            let blanks = terms.iter().map(|&it| self.blanks(it)).collect();
            (self.compiler.code.label(), blanks)
        };
        let targets = Vec::from_iter(types.iter().map(&mut target));
        let labels = Vec::from_iter(targets.iter().map(|it| it.0));
        let table = Clauses {
            patterns: list,
            targets,
            first,
            is_mixed,
        };
        self.emit(Instruction::Match(slot, table.into()), &span);
        let (end, mut results) = (self.compiler.code.label(), Vec::new());
        for ((clause, terms), label) in clauses.iter().zip(types).zip(labels) {
            self.compiler.code.place(label);
            results.push(self.scoped(|this| this.clause(clause, terms, expected)));
            self.emit(Instruction::Jump(end), &span);
        }
        self.compiler.code.place(end);
        self.compiler.types.builder().choice(&results)
    }

    fn clause(
        &mut self,
        clause: &'a Clause,
        terms: Vec<TermId>,
        expected: Option<&Expectation>,
    ) -> TermId {
        let first = self.compiler.code.claim(terms.len());
        let variables = clause
            .pattern
            .variables()
            .into_iter()
            .zip(terms)
            .zip(first.0..);
        self.scope
            .extend(variables.map(|((name, term), slot)| Binding {
                name: &name.text,
                slot: Slot(slot),
                term,
            }));
        self.expression(&clause.body, expected)
    }

    fn blanks(&self, term: TermId) -> Blanks {
        let terms = &self.compiler.types.grammar().terms;
        match terms.has(term, Parts::TEXT) {
            false => Blanks::Dropped,
            true if takes_text_alone(terms, term) => Blanks::Kept,
            true => Blanks::Accompanied,
        }
    }
}
