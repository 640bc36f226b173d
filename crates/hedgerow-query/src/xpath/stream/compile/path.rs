//! Paths and their steps.

use std::ops::Range;

use super::predicate::{Numbering, Subject};
use super::reach::{self, Reach};
use super::{Compiler, Refusal, Result};
use crate::xpath::stream::Reason;
use crate::xpath::stream::program::Instruction;
use crate::xpath::stream::test::{Kinds, Test};
use crate::xpath::{Axis, Expr, ExprKind, NodeTest, Path, Start, Step};

/// The greatest `n` for which `following-sibling::a[n]` is spelt out as `n` moves.
const LONGEST_RELAY: f64 = 16.0;

impl Compiler {
    pub(super) fn path(&mut self, Path { start, steps }: &Path) -> Result<Reach> {
        let (mut reach, mut span) = (Reach::DOCUMENT, 0..0);
        if let Start::Filter { nodes, predicates } = start {
            span = nodes.span.clone();
            reach = self.nodes(nodes)?;
            reach = self.filter(reach, predicates, &span)?;
        }
        for (index, step) in steps.iter().enumerate() {
            let mut test = Test::new(step.axis, &step.test);
            // Leaves lead nowhere from here, as in `//a`, and then need not be looked at.
            let next = steps.get(index + 1).map(|next| next.axis);
            if step.predicates.is_empty()
                && matches!(next, Some(Axis::Child | Axis::Descendant | Axis::Attribute))
            {
                test.kinds = test.kinds & (Kinds::DOCUMENT | Kinds::ELEMENT);
            }
            reach = self.step(reach, step, test, &span)?;
            if step.test != NodeTest::Node || span.is_empty() {
                span = step.span.clone();
            }
        }
        Ok(reach)
    }

    /// Filters nodes as a whole, as in `(//a)[3]`.
    pub(super) fn filter(
        &mut self,
        reach: Reach,
        predicates: &[Expr],
        span: &Range<usize>,
    ) -> Result<Reach> {
        let subject = Subject {
            test: &NodeTest::AnyName,
            span,
            numbering: Numbering::Global,
        };
        self.predicates(reach, predicates, subject)
    }

    /// `origin` is the part of the query that has led to `from`.
    fn step(
        &mut self,
        from: Reach,
        step: &Step,
        mut test: Test,
        origin: &Range<usize>,
    ) -> Result<Reach> {
        let refuse = |reason| Err(Refusal::new(&step.span, reason));
        let numbering = match step.axis {
            Axis::Namespace => return refuse(Reason::Namespaces),
            axis if axis == Axis::Parent || axis.is_reverse() => return refuse(Reason::Backward),
            Axis::Following if from.kinds.meets(Kinds::ATTRIBUTE) => {
                return refuse(Reason::Outside);
            }
            Axis::Child | Axis::Attribute if from.is_single => Numbering::Global,
            Axis::Child | Axis::Attribute => Numbering::ByParent,
            _ if from.is_single => Numbering::Global,
            _ => Numbering::Ambiguous,
        };
        let to = from.along(step.axis, &test);
        test.kinds = to.kinds;
        let subject = Subject {
            test: &step.test,
            span: &step.span,
            numbering,
        };
        if let Some((before, position, after)) = relay(step).filter(|_| !from.is_single) {
            for _ in 0..position {
                let waiting = self.emit(Instruction::Move(step.axis, test.clone()));
                self.predicates(to, before, subject)?;
                self.emit(Instruction::Release(waiting));
            }
            return self.predicates(to, after, subject);
        }

        let mark = (self.instructions.len(), self.holds.len());
        self.emit(Instruction::Move(step.axis, test.clone()));
        let refusal = match self.predicates(to, &step.predicates, subject) {
            Ok(reach) => return Ok(reach),
            Err(refusal) => refusal,
        };
        // What a child cannot tell by itself, its parent's subtree may.
        if step.axis != Axis::Child || from.has_root || from.kinds.meets(Kinds::DOCUMENT) {
            return Err(refusal);
        }
        reach::confine_step(step, 0)?;
        self.instructions.truncate(mark.0);
        self.holds.truncate(mark.1);
        self.step_in_parent(step, test, origin);
        Ok(to)
    }
}

/// Splits the predicates of `following-sibling::a[p][n][q]` at the position. Threads that wait at
/// one move all find the same sibling next, so `n` moves in a row do the counting for all of them.
fn relay(step: &Step) -> Option<(&[Expr], usize, &[Expr])> {
    let index = step.predicates.iter().position(Expr::is_positional)?;
    let (before, after) = (&step.predicates[..index], &step.predicates[index + 1..]);
    match step.predicates[index].kind {
        ExprKind::Number(position @ 1.0..=LONGEST_RELAY)
            if step.axis == Axis::FollowingSibling && position.fract() == 0.0 =>
        {
            Some((before, position as usize, after))
        }
        _ => None,
    }
}
