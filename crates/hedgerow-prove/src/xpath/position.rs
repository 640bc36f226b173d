//! `position()` and `last()`, as the numbers of nodes before and after a node in its list.

use hedgerow_automata::Formula;
use hedgerow_query::xpath::{Comparison, Expr, ExprKind, Function, Operator, Type, Value};
use hedgerow_xml::with_stack;

use super::{Translator, derived};
use crate::walk::Walk;

/// A number of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tally {
    Exactly(u64),
    /// Nothing more is known.
    AtLeast(u64),
    /// How often this walk can be repeated from the node.
    Along(Walk),
}

impl Tally {
    /// How far formulas count.
    pub(super) const MOST: u64 = 128;
}

/// Where a node stands in its list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Focus {
    pub(super) before: Tally,
    pub(super) after: Tally,
}

impl Focus {
    pub(super) const ONLY: Self = Self {
        before: Tally::Exactly(0),
        after: Tally::Exactly(0),
    };
    pub(super) const UNKNOWN: Self = Self {
        before: Tally::AtLeast(0),
        after: Tally::AtLeast(0),
    };

    /// Whether the node decides the position and the size.
    pub(super) fn is_known(self) -> bool {
        !matches!(self.before, Tally::AtLeast(_)) && !matches!(self.after, Tally::AtLeast(_))
    }
}

/// How many nodes of a list a predicate can keep.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pick {
    /// The first, or the last.
    AnEnd,
    AtMostOne,
    Many,
}

/// `before × the nodes before + after × those after + constant`
#[derive(Clone, Copy, Default)]
struct Linear {
    before: i64,
    after: i64,
    constant: f64,
}

impl Linear {
    fn plus(self, sign: i64, other: Self) -> Self {
        Self {
            before: self.before + sign * other.before,
            after: self.after + sign * other.after,
            constant: self.constant + sign as f64 * other.constant,
        }
    }
}

impl Translator<'_> {
    /// As [`Self::condition`], but a number stands for a position.
    pub(super) fn predicate(&mut self, predicate: &Expr, focus: Focus) -> Option<Formula> {
        match spelt_out(predicate) {
            Some(comparison) => self.condition(&comparison, focus),
            None => self.condition(predicate, focus),
        }
    }

    pub(super) fn pick(&self, predicate: &Expr) -> Pick {
        let spelt = spelt_out(predicate);
        let ExprKind::Compare(Comparison::Equal, left, right) =
            &spelt.as_ref().unwrap_or(predicate).kind
        else {
            return Pick::Many;
        };
        match self.difference(left, right) {
            Some(it) if it.before == it.after => Pick::Many,
            Some(it) if it.constant == 0.0 && it.before * it.after == 0 => Pick::AnEnd,
            Some(_) => Pick::AtMostOne,
            None => Pick::Many,
        }
    }

    /// Compares two sums of `position()`, `last()` and constants.
    pub(super) fn positions(
        &mut self,
        comparison: Comparison,
        [left, right]: [&Expr; 2],
        focus: Focus,
    ) -> Option<Formula> {
        let mut sum = self.difference(left, right)?;
        let mut comparison = comparison;
        if sum.before + sum.after < 0 {
            (sum, comparison) = (Linear::default().plus(-1, sum), comparison.flipped());
        }
        let at_least = |this: &mut Self, count| match (sum.before, sum.after) {
            (0, 0) => Some(Formula::constant(count == 0)),
            (1, 0) => this.at_least(focus.before, count),
            (0, 1) => this.at_least(focus.after, count),
            (1, 1) => this.others(focus, count),
            _ => None,
        };
        self.quantity(comparison, -sum.constant, at_least)
    }

    /// Compares a whole number with a constant, given where it is at least so much.
    pub(super) fn quantity(
        &mut self,
        comparison: Comparison,
        constant: f64,
        mut at_least: impl FnMut(&mut Self, u64) -> Option<Formula>,
    ) -> Option<Formula> {
        use Comparison::*;
        if !constant.is_finite() {
            return Some(Formula::constant(comparison.holds(0.0, constant)));
        }
        // The casts saturate, at both ends.
        let (reaches, passes) = (constant.ceil() as u64, (constant.floor() + 1.0) as u64);
        let formula = match comparison {
            GreaterOrEqual | Less => at_least(self, reaches)?,
            Greater | LessOrEqual => at_least(self, passes)?,
            Equal | NotEqual => {
                let (reaches, passes) = (at_least(self, reaches)?, at_least(self, passes)?);
                self.logic.except(reaches, passes)
            }
        };
        Some(match comparison {
            Less | LessOrEqual | NotEqual => self.logic.not(formula),
            Greater | GreaterOrEqual | Equal => formula,
        })
    }

    pub(super) fn at_least(&mut self, tally: Tally, count: u64) -> Option<Formula> {
        match tally {
            Tally::Exactly(own) => Some(Formula::constant(own >= count)),
            Tally::AtLeast(own) => (own >= count).then_some(Formula::TRUE),
            Tally::Along(walk) => (count <= Tally::MOST).then(|| {
                self.logic.is_ordered = true;
                (0..count).fold(Formula::TRUE, |rest, _| self.logic.reach(walk, rest))
            }),
        }
    }

    /// The list has at least so many other nodes.
    fn others(&mut self, focus: Focus, count: u64) -> Option<Formula> {
        let mut ways = Vec::new();
        for before in 0..=count {
            let both = [
                self.at_least(focus.before, before)?,
                self.at_least(focus.after, count - before)?,
            ];
            ways.push(self.logic.all(both));
        }
        Some(self.logic.any(ways))
    }

    fn difference(&self, left: &Expr, right: &Expr) -> Option<Linear> {
        Some(self.linear(left)?.plus(-1, self.linear(right)?))
    }

    fn linear(&self, expr: &Expr) -> Option<Linear> {
        let linear = |before, after, constant| {
            Some(Linear {
                before,
                after,
                constant,
            })
        };
        match (&expr.kind, self.constant(expr)) {
            // Sums of these are exact.
            (_, Some(Value::Number(it))) if (it * 2.0).fract() == 0.0 && it.abs() < 1e9 => {
                linear(0, 0, it)
            }
            (ExprKind::Call(Function::Position, _), _) => linear(1, 0, 1.0),
            (ExprKind::Call(Function::Last, _), _) => linear(1, 1, 1.0),
            (
                ExprKind::Arithmetic(operator @ (Operator::Add | Operator::Subtract), left, right),
                None,
            ) => {
                let sign = if *operator == Operator::Add { 1 } else { -1 };
                with_stack(|| Some(self.linear(left)?.plus(sign, self.linear(right)?)))
            }
            _ => None,
        }
    }
}

/// `position() = n`, for a predicate that is a number.
fn spelt_out(predicate: &Expr) -> Option<Expr> {
    (predicate.result() == Type::Number).then(|| {
        let position = derived(ExprKind::Call(Function::Position, Vec::new()), predicate);
        let sides = (position.into(), predicate.clone().into());
        derived(
            ExprKind::Compare(Comparison::Equal, sides.0, sides.1),
            predicate,
        )
    })
}
