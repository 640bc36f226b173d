//! The comparisons that can be said exactly: those with a constant, a position or a truth value.

use hedgerow_automata::Formula;
use hedgerow_query::xpath::{Comparison, Expr, ExprKind, Function, Type, Value, scalar};

use super::Translator;
use super::position::Focus;
use crate::strings::Quality;

impl Translator<'_> {
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        left: &Expr,
        right: &Expr,
        focus: Focus,
    ) -> Option<Formula> {
        let is_boolean = [left, right].map(|it| it.result() == Type::Boolean);
        if is_boolean.contains(&true) {
            let is_truth = |it: &Expr| matches!(it.result(), Type::Boolean | Type::Nodes);
            (is_equality(comparison) || (is_truth(left) && is_truth(right))).then_some(())?;
            let sides = [self.condition(left, focus)?, self.condition(right, focus)?];
            let holds = |[left, right]: [bool; 2]| comparison.holds(left.into(), right.into());
            return Some(self.logic.combined(sides, holds));
        }
        if left.uses_focus() || right.uses_focus() {
            return self.positions(comparison, [left, right], focus);
        }
        match (self.constant(left), self.constant(right)) {
            (_, Some(value)) => self.against(comparison, left, &value, focus),
            (Some(value), _) => self.against(comparison.flipped(), right, &value, focus),
            _ => None,
        }
    }

    /// Compares anything but a truth value with a string or a number.
    pub(super) fn against(
        &mut self,
        comparison: Comparison,
        expr: &Expr,
        constant: &Value,
        focus: Focus,
    ) -> Option<Formula> {
        let number = match constant {
            Value::String(text) => scalar::number(text),
            Value::Number(number) => *number,
            Value::Boolean(_) | Value::Nodes(_) => return None,
        };
        if expr.uses_focus() {
            let number = super::derived(ExprKind::Number(number), expr);
            return self.positions(comparison, [expr, &number], focus);
        }
        let is_negated = comparison == Comparison::NotEqual;
        let quality = match (&expr.kind, constant) {
            (ExprKind::Call(Function::Count, nodes), _) => {
                let at_least = |this: &mut Self, count| this.has_at_least(&nodes[0], count);
                return self.quantity(comparison, number, at_least);
            }
            (ExprKind::Call(Function::StringLength, text), _) => {
                let at_least =
                    |this: &mut Self, it| this.string(text.first(), Quality::AtLeast(it), expr);
                return self.quantity(comparison, number, at_least);
            }
            (_, Value::String(text))
                if is_equality(comparison) && expr.result() != Type::Number =>
            {
                Quality::Equal(text.clone())
            }
            _ if is_negated => Quality::Number(Comparison::Equal, number),
            _ => Quality::Number(comparison, number),
        };
        let signed = |this: &mut Self, formula| {
            if is_negated {
                this.logic.not(formula)
            } else {
                formula
            }
        };
        let holds = match &expr.kind {
            _ if expr.result() == Type::Nodes => {
                let holds = self.has(quality, false, expr)?;
                let holds = signed(self, holds);
                return Some(self.exists(expr, holds));
            }
            ExprKind::Call(Function::Number, text) => self.string(text.first(), quality, expr)?,
            _ => self.string(Some(expr), quality, expr)?,
        };
        Some(signed(self, holds))
    }
}

fn is_equality(comparison: Comparison) -> bool {
    matches!(comparison, Comparison::Equal | Comparison::NotEqual)
}
