//! Expressions to terms. This is where their node sets are evaluated.

use hedgerow_xml::with_stack;

use super::relation::Need;
use super::term::{Operation, Row, Term};
use super::{Column, Contexts, Evaluator, retain};
use crate::xpath::operand::Scalar;
use crate::xpath::scalar::{self, Translation};
use crate::xpath::{Expr, ExprKind, Function, Type};

impl<'a> Evaluator<'a> {
    /// The term for an expression, converted to a scalar type, in some contexts.
    pub(super) fn prepare(self, expr: &'a Expr, wanted: Type, contexts: Contexts<'_>) -> Term<'a> {
        if contexts.focus.is_none() && has_moving_nodes(expr) {
            return self.term(Operation::Late(expr, wanted), []);
        }
        with_stack(|| match (expr.result(), wanted) {
            (Type::Nodes, Type::Boolean) => {
                Term::booleans(self.relate(expr, contexts, Need::Any).exists(), self)
            }
            (Type::Nodes, _) => {
                let first = self.property(Function::String, Some(expr), contexts);
                self.convert(first, Type::String, wanted)
            }
            (own, _) => self.convert(self.scalar(expr, contexts), own, wanted),
        })
    }

    pub(super) fn term(
        self,
        operation: Operation<'a>,
        operands: impl Into<Vec<Term<'a>>>,
    ) -> Term<'a> {
        Term::new(operation, operands.into(), self)
    }

    fn convert(self, term: Term<'a>, own: Type, wanted: Type) -> Term<'a> {
        let function = match wanted {
            _ if own == wanted => return term,
            Type::Boolean => Function::Boolean,
            Type::Number => Function::Number,
            Type::String | Type::Nodes => Function::String,
        };
        self.term(Operation::Call(function), [term])
    }

    fn scalar(self, expr: &'a Expr, contexts: Contexts<'_>) -> Term<'a> {
        let number = |operand| self.prepare(operand, Type::Number, contexts);
        match &expr.kind {
            ExprKind::Or(operands) => self.connect(operands, true, contexts),
            ExprKind::And(operands) => self.connect(operands, false, contexts),
            ExprKind::Compare(how, left, right) => self.compare(*how, left, right, contexts),
            ExprKind::Arithmetic(how, left, right) => {
                self.term(Operation::Arithmetic(*how), [number(left), number(right)])
            }
            ExprKind::Negate(operand) => self.term(Operation::Negate, [number(operand)]),
            ExprKind::Literal(text) => Term::constant(Scalar::String(text.into())),
            ExprKind::Number(number) => Term::constant(Scalar::Number(*number)),
            ExprKind::Call(function, arguments) => self.call(*function, arguments, contexts),
            ExprKind::Union(_) | ExprKind::Path(_) => self.prepare(expr, Type::String, contexts),
        }
    }

    /// `or`, which is settled by a true operand, or `and`, by a false one. Unless positions are
    /// involved, each operand is evaluated only for the contexts that are still open.
    fn connect(self, operands: &'a [Expr], settling: bool, contexts: Contexts<'_>) -> Term<'a> {
        if contexts.focus.is_none() && operands.iter().any(Expr::uses_focus) {
            let terms = operands
                .iter()
                .map(|it| self.prepare(it, Type::Boolean, contexts));
            let operation = if settling {
                Operation::Or
            } else {
                Operation::And
            };
            return self.term(operation, terms.collect::<Vec<_>>());
        }
        let mut values = vec![!settling; contexts.nodes.len()];
        let (mut nodes, mut is_constant) = (contexts.nodes.to_vec(), true);
        let mut places: Vec<_> = (0..nodes.len() as u32).collect();
        for operand in operands {
            if nodes.is_empty() {
                break;
            }
            let term = self.prepare(
                operand,
                Type::Boolean,
                Contexts {
                    nodes: &nodes,
                    ..contexts
                },
            );
            let is_open = |row: Row| term.value(&row, self).boolean() != settling;
            let open: Vec<_> = Row::each(&nodes).map(is_open).collect();
            for (&place, _) in places.iter().zip(&open).filter(|it| !it.1) {
                values[place as usize] = settling;
            }
            is_constant &= term.is_constant();
            retain(&mut nodes, &open);
            retain(&mut places, &open);
        }
        match values.first() {
            Some(&value) if is_constant => Term::constant(Scalar::Boolean(value)),
            _ => Term::booleans(Column::Each(values), self),
        }
    }

    fn call(self, function: Function, arguments: &'a [Expr], contexts: Contexts<'_>) -> Term<'a> {
        use Function::*;
        let argument = |index: usize, wanted| match arguments.get(index) {
            Some(argument) => self.prepare(argument, wanted, contexts),
            None => self.convert(self.property(String, None, contexts), Type::String, wanted),
        };
        let constant = |number: u32| Term::constant(Scalar::Number(number.into()));
        let operands = match (function, contexts.focus) {
            (Position, Some((position, _))) => return constant(position),
            (Last, Some((_, size))) => return constant(size),
            (Position | Last, None) => Vec::new(),
            (True | False, _) => return Term::constant(Scalar::Boolean(function == True)),
            (Boolean | Number | String, _) => return argument(0, function.result()),
            (Name | LocalName | NamespaceUri, _) => {
                return self.property(function, arguments.first(), contexts);
            }
            (Count | Sum, _) => {
                let relation = self.relate(&arguments[0], contexts, Need::All);
                let sums = relation.sum(contexts.nodes.len(), |node| match function {
                    Count => 1.0,
                    _ => scalar::number(self.document.string_value(node)),
                });
                return Term::numbers(sums, self);
            }
            (Translate, _) => {
                let [text, from, to] = [0, 1, 2].map(|it| argument(it, Type::String));
                if let (Some(from), Some(to)) = (from.known(self), to.known(self)) {
                    let table = Translation::new(&from.string(), &to.string());
                    return self.term(Operation::Translate(table), [text]);
                }
                vec![text, from, to]
            }
            _ => {
                let wanted = |index| match function {
                    Not => Type::Boolean,
                    Floor | Ceiling | Round => Type::Number,
                    Substring if index > 0 => Type::Number,
                    _ => Type::String,
                };
                let count = arguments.len().max(1);
                (0..count).map(|it| argument(it, wanted(it))).collect()
            }
        };
        self.term(Operation::Call(function), operands)
    }

    /// The string-value or a name of the first of some nodes, or else of the context node.
    fn property(
        self,
        which: Function,
        nodes: Option<&'a Expr>,
        contexts: Contexts<'_>,
    ) -> Term<'a> {
        let Some(nodes) = nodes else {
            return self.term(Operation::Own(which), []);
        };
        let relation = self.relate(nodes, contexts, Need::First);
        match &relation.routes[..] {
            [route] if route.is_empty() => self.term(Operation::Own(which), []),
            _ => self.term(Operation::First(which, relation.extreme(false)), []),
        }
    }
}

/// Whether an expression is, or directly uses, a node set that depends on the position.
fn has_moving_nodes(expr: &Expr) -> bool {
    let moves = |it: &Expr| it.result() == Type::Nodes && it.uses_focus();
    match &expr.kind {
        ExprKind::Compare(_, left, right) => moves(left) || moves(right),
        ExprKind::Call(function, arguments) if function.takes_nodes() => {
            arguments.iter().any(moves)
        }
        _ => moves(expr),
    }
}
