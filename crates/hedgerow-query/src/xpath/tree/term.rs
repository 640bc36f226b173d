//! Scalar expressions whose node sets have been boiled down to tables.

use std::ops::BitOr;

use hedgerow_xml::with_stack;

use super::join::{Index, Key, Variety};
use super::{Column, Contexts, Evaluator};
use crate::document::NodeId;
use crate::xpath::operand::Scalar;
use crate::xpath::scalar::{self, Translation};
use crate::xpath::{Comparison, Expr, Function, Operator, Type};

/// One context.
pub(super) struct Row {
    /// The node's place among the contexts that the term was prepared for.
    pub(super) index: usize,
    pub(super) node: NodeId,
    pub(super) position: u32,
    pub(super) size: u32,
}

impl Row {
    /// A row for a term that does not look at it.
    const ANY: Self = Self {
        index: 0,
        node: NodeId::ROOT,
        position: 1,
        size: 1,
    };

    /// The rows for a term that does not ask for positions.
    pub(super) fn each(nodes: &[NodeId]) -> impl Iterator<Item = Self> {
        let row = |(index, &node)| Self {
            index,
            node,
            ..Self::ANY
        };
        nodes.iter().enumerate().map(row)
    }
}

/// The parts of a row that a term depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Uses(u8);

impl Uses {
    const NOTHING: Self = Self(0);
    const NODE: Self = Self(1);
    const POSITION: Self = Self(2);
    const SIZE: Self = Self(4);

    /// Whether the term is the same all along one list.
    fn is_uniform(self) -> bool {
        self | Self::SIZE == Self::SIZE
    }
}

impl BitOr for Uses {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub(super) struct Term<'a> {
    operation: Operation<'a>,
    operands: Vec<Term<'a>>,
    uses: Uses,
}

pub(super) enum Operation<'a> {
    Constant(Scalar<'a>),
    Booleans(Vec<bool>),
    Numbers(Vec<f64>),
    /// `string()` or one of the functions for names, of the context node.
    Own(Function),
    /// The same, of the first node of a set.
    First(Function, Column<Option<NodeId>>),
    /// Whether the operand equals the value of some node of a set.
    Among(Index<'a>),
    /// Whether the operand differs from the value of some node of a set.
    Unlike(Column<Variety<'a>>),
    /// An expression whose node sets depend on the position, as with `id(position())`.
    Late(&'a Expr, Type),
    Or,
    And,
    /// Its operands have the same type.
    Compare(Comparison),
    Arithmetic(Operator),
    Negate,
    Translate(Translation),
    /// A function of scalars.
    Call(Function),
}

impl Drop for Term<'_> {
    fn drop(&mut self) {
        if !self.operands.is_empty() {
            with_stack(|| self.operands.clear());
        }
    }
}

impl<'a> Term<'a> {
    /// A term, which is evaluated here and now if no context can change it.
    pub(super) fn new(
        operation: Operation<'a>,
        operands: Vec<Self>,
        evaluator: Evaluator<'a>,
    ) -> Self {
        use Operation::*;
        let own = match &operation {
            Call(Function::Position) => Uses::POSITION,
            Call(Function::Last) => Uses::SIZE,
            Late(..) => Uses::NODE | Uses::POSITION | Uses::SIZE,
            Among(index) if !index.is_constant() => Uses::NODE,
            Booleans(_) | Numbers(_) | Own(_) | Call(Function::Lang) => Uses::NODE,
            First(_, Column::Each(_)) | Unlike(Column::Each(_)) => Uses::NODE,
            _ => Uses::NOTHING,
        };
        let uses = operands.iter().fold(own, |uses, it| uses | it.uses);
        let term = Self {
            operation,
            operands,
            uses,
        };
        if term.is_constant() && !term.operands.is_empty() {
            return Self::constant(term.value(&Row::ANY, evaluator).into_owned());
        }
        term
    }

    pub(super) fn constant(value: Scalar<'a>) -> Self {
        Self {
            operation: Operation::Constant(value),
            operands: Vec::new(),
            uses: Uses::NOTHING,
        }
    }

    pub(super) fn booleans(column: Column<bool>, evaluator: Evaluator<'a>) -> Self {
        match column {
            Column::Same(value) => Self::constant(Scalar::Boolean(value)),
            Column::Each(values) => Self::new(Operation::Booleans(values), Vec::new(), evaluator),
        }
    }

    pub(super) fn numbers(column: Column<f64>, evaluator: Evaluator<'a>) -> Self {
        match column {
            Column::Same(value) => Self::constant(Scalar::Number(value)),
            Column::Each(values) => Self::new(Operation::Numbers(values), Vec::new(), evaluator),
        }
    }

    /// What a number means as a predicate.
    pub(super) fn is_position(number: Self, evaluator: Evaluator<'a>) -> Self {
        let position = Self::new(Operation::Call(Function::Position), Vec::new(), evaluator);
        Self::new(
            Operation::Compare(Comparison::Equal),
            vec![position, number],
            evaluator,
        )
    }

    pub(super) fn is_constant(&self) -> bool {
        self.uses == Uses::NOTHING
    }

    /// Its value, if no context can change it.
    pub(super) fn known(&self, evaluator: Evaluator<'a>) -> Option<Scalar<'_>> {
        self.is_constant().then(|| self.value(&Row::ANY, evaluator))
    }

    /// Collects the uniform terms that the position is compared with, and tells whether the term
    /// depends on its place in a list in no other way.
    pub(super) fn find_cuts<'t>(&'t self, cuts: &mut Vec<&'t Self>) -> bool {
        let is_position = |it: &Self| matches!(it.operation, Operation::Call(Function::Position));
        if let (Operation::Compare(_), [left, right]) = (&self.operation, &self.operands[..]) {
            for (one, other) in [(left, right), (right, left)] {
                if is_position(one) && other.uses.is_uniform() {
                    cuts.push(other);
                    return true;
                }
            }
        }
        let ignores_node = self.uses | Uses::NODE != self.uses;
        let operands = || with_stack(|| self.operands.iter().all(|it| it.find_cuts(cuts)));
        self.uses.is_uniform() || ignores_node && !is_position(self) && { operands }()
    }

    #[inline]
    pub(super) fn value<'t>(&'t self, row: &Row, evaluator: Evaluator<'a>) -> Scalar<'t> {
        match &self.operation {
            Operation::Constant(value) => value.borrow(),
            Operation::Booleans(values) => Scalar::Boolean(values[row.index]),
            Operation::Numbers(values) => Scalar::Number(values[row.index]),
            Operation::Call(Function::Position) => Scalar::Number(row.position.into()),
            Operation::Call(Function::Last) => Scalar::Number(row.size.into()),
            _ => with_stack(|| self.compute(row, evaluator)),
        }
    }

    fn compute<'t>(&'t self, row: &Row, evaluator: Evaluator<'a>) -> Scalar<'t> {
        let operand = |index: usize| self.operands[index].value(row, evaluator);
        let mut truths = self
            .operands
            .iter()
            .map(|it| it.value(row, evaluator).boolean());
        let property = |function, node: Option<NodeId>| {
            let document = evaluator.document;
            let text = node.map_or("", |node| match function {
                Function::Name => document.name(node).qualified,
                Function::LocalName => document.name(node).local,
                Function::NamespaceUri => document.name(node).namespace,
                _ => document.string_value(node),
            });
            Scalar::String(text.into())
        };
        match &self.operation {
            Operation::Own(function) => property(*function, Some(row.node)),
            Operation::First(function, nodes) => property(*function, nodes.get(row.index)),
            Operation::Among(index) => {
                Scalar::Boolean(Key::of(&operand(0)).is_some_and(|it| index.has(row.index, it)))
            }
            Operation::Unlike(varieties) => {
                let own = operand(0);
                Scalar::Boolean(Variety::of(Key::of(&own)).differs(varieties.get(row.index)))
            }
            Operation::Late(expr, wanted) => {
                let term = evaluator.prepare(expr, *wanted, Contexts::of_row(row));
                term.value(&Row { index: 0, ..*row }, evaluator)
                    .into_owned()
            }
            Operation::Or => Scalar::Boolean(truths.any(|it| it)),
            Operation::And => Scalar::Boolean(truths.all(|it| it)),
            Operation::Compare(how) => Scalar::Boolean(match (operand(0), operand(1)) {
                (Scalar::String(left), Scalar::String(right)) => {
                    (left == right) == (*how == Comparison::Equal)
                }
                (left, right) => how.holds(left.number(), right.number()),
            }),
            Operation::Arithmetic(how) => {
                Scalar::Number(how.apply(operand(0).number(), operand(1).number()))
            }
            Operation::Negate => Scalar::Number(-operand(0).number()),
            Operation::Translate(table) => Scalar::String(table.apply(&operand(0).string()).into()),
            Operation::Constant(_)
            | Operation::Booleans(_)
            | Operation::Numbers(_)
            | Operation::Call(Function::Position | Function::Last) => self.value(row, evaluator),
            Operation::Call(function) => self.call(*function, row, evaluator),
        }
    }

    fn call<'t>(&'t self, function: Function, row: &Row, evaluator: Evaluator<'a>) -> Scalar<'t> {
        let operand = |index: usize| self.operands[index].value(row, evaluator);
        if function != Function::Lang {
            return Scalar::call(function, self.operands.len(), operand);
        }
        let language = evaluator.document.language(row.node);
        Scalar::Boolean(language.is_some_and(|it| scalar::is_language(it, &operand(0).string())))
    }
}
