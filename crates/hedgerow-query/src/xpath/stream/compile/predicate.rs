//! Predicates as guards. What a start tag does not decide becomes a look-up in a held subtree.

use std::ops::Range;

use super::reach::{self, Reach};
use super::scalar::Scope;
use super::{Compiler, Refusal, Result, implied};
use crate::xpath::stream::program::{Counter, Guard, Instruction, Lookup};
use crate::xpath::stream::term::{Question, Term};
use crate::xpath::stream::test::{Kinds, Test};
use crate::xpath::stream::{Hold, Reason};
use crate::xpath::{Axis, Comparison, Expr, ExprKind, Function, NodeTest, Start, Step, Type};

/// How the nodes of a step get their positions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbering {
    /// They have one context node.
    Global,
    ByParent,
    /// A node may have a position for each of many context nodes.
    Ambiguous,
}

/// What some predicates filter.
#[derive(Clone, Copy)]
pub(super) struct Subject<'a> {
    /// A test that all its elements pass.
    pub(super) test: &'a NodeTest,
    pub(super) span: &'a Range<usize>,
    pub(super) numbering: Numbering,
}

impl Compiler {
    pub(super) fn predicates(
        &mut self,
        mut reach: Reach,
        predicates: &[Expr],
        subject: Subject<'_>,
    ) -> Result<Reach> {
        for predicate in predicates {
            self.predicate(reach, predicate, subject)?;
            reach.has_root &= reach.is_single;
            reach.is_single |= subject.numbering == Numbering::Global
                && matches!(predicate.kind, ExprKind::Number(_));
        }
        Ok(reach)
    }

    fn predicate(&mut self, reach: Reach, predicate: &Expr, subject: Subject<'_>) -> Result<()> {
        let is_positional = predicate.is_positional();
        if reach.kinds.meets(Kinds::DOCUMENT) {
            return Err(Refusal::new(&predicate.span, Reason::Root));
        } else if is_positional && subject.numbering == Numbering::Ambiguous {
            return Err(Refusal::new(subject.span, Reason::Positions));
        }
        let (mut for_elements, mut for_others) = (Term::FALSE, Term::FALSE);
        if reach.kinds.meets(Kinds::ELEMENT) {
            for_elements = match self.condition(predicate, Scope::Element) {
                Ok(term) => term,
                Err(refusal) => self.deferred(reach, predicate, subject, refusal)?,
            };
        }
        if reach.kinds.meets(Kinds::LEAF | Kinds::ATTRIBUTE) {
            for_others = self.condition(predicate, Scope::Leaf)?;
        }
        let counter = is_positional.then_some(Counter {
            index: self.counters,
            is_global: subject.numbering == Numbering::Global,
        });
        self.counters += usize::from(is_positional);
        self.guard(for_elements, for_others, counter);
        Ok(())
    }

    fn condition(&mut self, predicate: &Expr, scope: Scope) -> Result<Term> {
        if predicate.result() == Type::Number {
            let operands = [Term::Position, self.scalar(predicate, scope)?];
            Ok(Term::Compare(Comparison::Equal, operands.into()))
        } else {
            self.boolean(predicate, scope)
        }
    }

    /// A predicate that a start tag does not always decide. The operands of `and` or `or` that it
    /// does decide come first, so that an element is held only if they leave the matter open.
    fn deferred(
        &mut self,
        reach: Reach,
        predicate: &Expr,
        subject: Subject<'_>,
        refusal: Refusal,
    ) -> Result<Term> {
        reach::confine(predicate, 0)?;
        let (operands, is_or) = match &predicate.kind {
            ExprKind::Or(operands) => (&operands[..], true),
            ExprKind::And(operands) => (&operands[..], false),
            _ if predicate.result() == Type::Number => return Err(refusal),
            _ => (std::slice::from_ref(predicate), false),
        };
        let (mut terms, mut rest) = (Vec::new(), Vec::new());
        for operand in operands {
            match self.boolean(operand, Scope::Element) {
                Ok(term) => terms.push(term),
                Err(refusal) if operand.uses_focus() => return Err(refusal),
                Err(_) => rest.push(operand.clone()),
            }
        }
        if reach.has_root && (reach.is_single || is_or || terms.is_empty()) {
            return Err(Refusal::new(&predicate.span, Reason::Root));
        }
        let kind = match rest.len() {
            1 => ExprKind::Call(Function::Boolean, rest),
            _ if is_or => ExprKind::Or(rest),
            _ => ExprKind::And(rest),
        };
        let span = predicate.span.clone();
        let step = |axis| Step {
            axis,
            test: subject.test.clone(),
            predicates: vec![Expr {
                kind: kind.clone(),
                span: span.clone(),
            }],
            span: span.clone(),
        };
        let [at_level, anywhere] = [Axis::Child, Axis::Descendant].map(|axis| vec![step(axis)]);
        terms.push(Term::Held(self.lookup(at_level, anywhere, subject.span)));
        Ok(if is_or {
            Term::Or(terms)
        } else {
            Term::And(terms)
        })
    }

    /// Holds each element that `origin` has led to, and lets the tree take a child step from it.
    pub(super) fn step_in_parent(&mut self, step: &Step, test: Test, origin: &Range<usize>) {
        let [at_level, anywhere] = [Axis::Child, Axis::Descendant].map(|axis| {
            let parent = Step {
                axis,
                test: NodeTest::AnyName,
                predicates: Vec::new(),
                span: origin.clone(),
            };
            vec![parent, step.clone()]
        });
        let question = self.lookup(at_level, anywhere, origin);
        self.guard(Term::Held(Question::Any), Term::FALSE, None);
        self.emit(Instruction::Move(Axis::Child, test));
        self.guard(Term::Held(question), Term::Held(question), None);
    }

    fn lookup(
        &mut self,
        at_level: Vec<Step>,
        anywhere: Vec<Step>,
        held: &Range<usize>,
    ) -> Question {
        self.lookups.push(Lookup {
            level: at_level.len() - 1,
            at_level: implied(Start::Root, at_level, held),
            anywhere: implied(Start::Root, anywhere, held),
        });
        let (query, span) = (self.query, held.clone());
        self.holds.push(Hold { query, span });
        Question::Lookup(self.lookups.len() - 1)
    }

    fn guard(&mut self, for_elements: Term, for_others: Term, counter: Option<Counter>) {
        self.emit(Instruction::Guard(self.guards.len() as u32));
        self.guards.push(Guard {
            for_elements,
            for_others,
            counter,
        });
    }
}
