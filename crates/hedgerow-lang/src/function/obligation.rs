//! The places where one type must be within another, and the errors where it is not.

use hedgerow_analysis::explorer::{Containment, Subtyping};
use hedgerow_grammar::{ElementId, ExpandedName, Term, TermId};
use hedgerow_xml::{Code, Diagnostic, Span};

use super::Checker;
use crate::compiler::{Compiler, Declared, undecided};
use crate::evaluation::Sort;
use crate::heap::Value;
use crate::judge::{HOLDER, Identity, Judge};

/// The type that a value must have.
#[derive(Clone, Debug)]
pub(super) struct Expectation {
    /// What the value is for, as in "the result of `f`".
    role: String,
    pub(super) term: TermId,
    /// What messages call the type.
    title: String,
    /// Where it is declared, unless it is built in.
    declaration: Option<Span>,
}

pub(super) struct Obligation {
    term: TermId,
    span: Span,
    expected: Expectation,
    /// Whether `term` may have values that the expression never has.
    is_approximate: bool,
}

impl Expectation {
    pub(super) fn declared(role: String, declared: &Declared) -> Self {
        Self {
            role,
            term: declared.term,
            title: format!("of the type {}", declared.quoted()),
            declaration: Some(declared.span.clone()),
        }
    }
}

impl Checker<'_, '_> {
    pub(super) fn expect(&mut self, role: &str, sort: Sort, span: &Span) -> Expectation {
        Expectation {
            role: role.to_owned(),
            term: self.sort(sort, span),
            title: sort.phrase().to_owned(),
            declaration: None,
        }
    }

    /// Takes note that the expression at `span`, which has this type, must be as expected.
    pub(super) fn oblige(&mut self, term: TermId, expected: Option<&Expectation>, span: &Span) {
        let types = &self.compiler.types;
        let is_plain = |wide| wide == types.any() || types.grammar().terms.includes(wide, term);
        let open = expected.filter(|it| term != TermId::NOTHING && !is_plain(it.term));
        self.obligations.extend(open.map(|expected| Obligation {
            term,
            span: span.clone(),
            expected: expected.clone(),
            is_approximate: self.is_approximate,
        }));
    }

    pub(super) fn discharge(self) {
        let compiler = self.compiler;
        let holders = |it: &Obligation| {
            [it.term, it.expected.term].map(|term| compiler.holder(term, &it.span))
        };
        let holders = Vec::from_iter(self.obligations.iter().map(holders));
        if holders.is_empty() {
            return;
        }
        let mut subtyping =
            Subtyping::new(compiler.types.snapshot(TermId::NOTHING), compiler.limits);
        let mut matcher = None;
        for (obligation, [narrow, wide]) in self.obligations.iter().zip(holders) {
            let Obligation {
                term,
                span,
                expected,
                is_approximate,
            } = obligation;
            let question = format!("{} is always {}", expected.role, expected.title);
            let error = match subtyping.compare(narrow, wide) {
                Containment::Holds => continue,
                Containment::Undecided(reason) => undecided(span, &question, &reason),
                Containment::Fails(events) if *is_approximate => {
                    let value = compiler.heap.example(events);
                    let reason = format!(
                        "it seems that it can be {}, but a `match` in this function has too wide a shuffle to follow exactly",
                        compiler.heap.show(value)
                    );
                    undecided(span, &question, &reason)
                }
                Containment::Fails(events) => {
                    let value = compiler.heap.example(events);
                    let matcher = matcher.get_or_insert_with(|| compiler.matcher());
                    match matcher.fitting(&[*term, expected.term], value, &mut compiler.heap)
                        == [*term]
                    {
                        true => compiler.misfit(obligation, value),
                        false => undecided(
                            span,
                            &question,
                            "no value was found that shows the opposite",
                        ),
                    }
                }
            };
            compiler.diagnostics.push(error);
        }
    }
}

impl Compiler<'_> {
    /// An element that has just the values of a type inside it.
    pub(crate) fn holder(&mut self, term: TermId, span: &Span) -> ElementId {
        let leaf = (self.types).element(ExpandedName::new("", HOLDER).into(), term, span);
        match self.types.grammar().terms[leaf] {
            Term::Element(id) => id,
            _ => unreachable!("an element has just been made"),
        }
    }

    fn misfit(&mut self, obligation: &Obligation, value: Value) -> Diagnostic {
        let Expectation {
            role,
            term,
            title,
            declaration,
        } = &obligation.expected;
        let message = format!(
            "{role} must be {title}, but this can be {}",
            self.heap.show(value)
        );
        let mut error = Diagnostic::error(Code::Type, message).at(obligation.span.location());
        let Some(span) = declaration else {
            return error;
        };
        let mut judge = Judge::new(*term, span, Identity::Ignored, self.types, self.limits);
        let objection = judge.objection(value, &mut self.heap).ok().flatten();
        error.help.extend(objection.map(|it| it.error.message));
        error.with_related("that type is asked for here", span.location())
    }
}
