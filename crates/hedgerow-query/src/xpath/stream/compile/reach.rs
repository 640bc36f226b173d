//! What an expression may look at, and what is known of the nodes that a path has come to.

use super::{Refusal, Result};
use crate::xpath::stream::Reason;
use crate::xpath::stream::test::{Kinds, Test};
use crate::xpath::{Axis, Expr, ExprKind, Function, Path, Start, Step};

/// The deepest nesting that is compiled, so that nothing on the stream needs a growing stack.
const DEEPEST: usize = 64;

/// The nodes that a path has come to.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub(super) kinds: Kinds,
    /// Whether there is at most one.
    pub(super) is_single: bool,
    /// Whether the root element is to be expected among them.
    pub(super) has_root: bool,
}

impl Reach {
    pub(super) const DOCUMENT: Self = Self {
        kinds: Kinds::DOCUMENT,
        is_single: true,
        has_root: false,
    };

    /// Where a move along a forward axis leads.
    pub(super) fn along(self, axis: Axis, test: &Test) -> Self {
        let content = Kinds::ELEMENT | Kinds::LEAF;
        let kinds = match axis {
            Axis::Itself => self.kinds,
            Axis::DescendantOrSelf => self.kinds | content,
            Axis::Attribute => Kinds::ATTRIBUTE,
            _ => content,
        } & test.kinds;
        let is_top = axis == Axis::Child && self.kinds == Kinds::DOCUMENT;
        let from_document = self.kinds.meets(Kinds::DOCUMENT);
        let passes_root = match axis {
            Axis::Itself => self.has_root,
            Axis::DescendantOrSelf => self.has_root || from_document,
            Axis::Child | Axis::Descendant => from_document,
            _ => false,
        };
        Self {
            kinds,
            is_single: (axis == Axis::Itself && self.is_single)
                || (is_top && kinds == Kinds::ELEMENT),
            has_root: passes_root
                && kinds.meets(Kinds::ELEMENT)
                && (is_top || test.takes_any_name()),
        }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self {
            kinds: self.kinds | other.kinds,
            is_single: false,
            has_root: self.has_root || other.has_root,
        }
    }
}

pub(super) fn check_nesting(expr: &Expr, depth: usize) -> Result<()> {
    if depth > DEEPEST {
        return Err(Refusal::new(&expr.span, Reason::Nesting));
    }
    expr.parts()
        .into_iter()
        .try_for_each(|it| check_nesting(it, depth + 1))
}

/// Checks that an expression looks at nothing outside some subtree, if its context is at least
/// `level` levels down in that. Returns how far down its nodes are at least.
pub(super) fn confine(expr: &Expr, level: usize) -> Result<usize> {
    let outside = || Err(Refusal::new(&expr.span, Reason::Outside));
    match &expr.kind {
        ExprKind::Call(Function::Id | Function::Lang, _) => outside(),
        ExprKind::Path(Path { start, steps }) => {
            let level = match start {
                Start::Root => return outside(),
                Start::Context => level,
                Start::Filter { nodes, predicates } => filter(predicates, confine(nodes, level)?)?,
            };
            steps
                .iter()
                .try_fold(level, |level, it| confine_step(it, level))
        }
        _ => expr
            .operands()
            .into_iter()
            .try_fold(usize::MAX, |least, it| Ok(least.min(confine(it, level)?))),
    }
}

/// As [`confine`], for one step.
pub(super) fn confine_step(step: &Step, level: usize) -> Result<usize> {
    let level = match step.axis {
        Axis::Child | Axis::Descendant | Axis::Attribute => level + 1,
        Axis::Itself | Axis::DescendantOrSelf => level,
        Axis::Parent if level > 0 => level - 1,
        Axis::FollowingSibling | Axis::PrecedingSibling if level > 0 => level,
        Axis::Following | Axis::FollowingSibling => {
            return Err(Refusal::new(&step.span, Reason::Outside));
        }
        Axis::Namespace => return Err(Refusal::new(&step.span, Reason::Namespaces)),
        _ => return Err(Refusal::new(&step.span, Reason::Backward)),
    };
    filter(&step.predicates, level)
}

fn filter(predicates: &[Expr], level: usize) -> Result<usize> {
    for predicate in predicates {
        confine(predicate, level)?;
    }
    Ok(level)
}
