//! Expressions as [`Term`]s.

use super::{Compiler, Refusal, Result, implied, reach};
use crate::xpath::operand::Scalar;
use crate::xpath::stream::Reason;
use crate::xpath::stream::program::Goal;
use crate::xpath::stream::term::{Near, Property, Summary, Term};
use crate::xpath::stream::test::Test;
use crate::xpath::{Axis, Comparison, Expr, ExprKind, Function, Path, Start, Type};

/// The context of a term, and so what it can see.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// The whole document, as totals.
    Document,
    /// A start tag.
    Element,
    /// A node that has neither children nor attributes.
    Leaf,
}

impl Compiler {
    /// A term that is true if the expression is.
    pub(super) fn boolean(&mut self, expr: &Expr, scope: Scope) -> Result<Term> {
        match expr.result() {
            Type::Nodes => Ok(truth(self.summary(Summary::Count, expr, scope)?)),
            _ => self.scalar(expr, scope),
        }
    }

    /// A term for the expression's value. That of nodes is their string value.
    pub(super) fn scalar(&mut self, expr: &Expr, scope: Scope) -> Result<Term> {
        Ok(match &expr.kind {
            ExprKind::Literal(text) => Term::Constant(Scalar::String(text.clone().into())),
            ExprKind::Number(number) => Term::Constant(Scalar::Number(*number)),
            ExprKind::Or(operands) => Term::Or(self.booleans(operands, scope)?),
            ExprKind::And(operands) => Term::And(self.booleans(operands, scope)?),
            ExprKind::Arithmetic(operator, left, right) => {
                let operands = [self.scalar(left, scope)?, self.scalar(right, scope)?];
                Term::Arithmetic(*operator, operands.into())
            }
            ExprKind::Negate(operand) => Term::Negate(self.scalar(operand, scope)?.into()),
            ExprKind::Compare(comparison, left, right) if left.result() == Type::Nodes => {
                self.compare_nodes(expr, left, *comparison, right, scope)?
            }
            ExprKind::Compare(comparison, left, right) if right.result() == Type::Nodes => {
                self.compare_nodes(expr, right, comparison.flipped(), left, scope)?
            }
            ExprKind::Compare(comparison, left, right) => {
                let operands = [self.scalar(left, scope)?, self.scalar(right, scope)?];
                Term::Compare(*comparison, operands.into())
            }
            ExprKind::Union(_) | ExprKind::Path(_) => {
                self.summary(Summary::First(Property::Value), expr, scope)?
            }
            ExprKind::Call(function, arguments) => self.call(expr, *function, arguments, scope)?,
        })
    }

    fn booleans(&mut self, exprs: &[Expr], scope: Scope) -> Result<Vec<Term>> {
        exprs.iter().map(|it| self.boolean(it, scope)).collect()
    }

    fn call(
        &mut self,
        call: &Expr,
        function: Function,
        arguments: &[Expr],
        scope: Scope,
    ) -> Result<Term> {
        use Function as F;
        let context = [implied(Start::Context, Vec::new(), &call.span)];
        let arguments = match arguments {
            [] if *function.arity().end() == 1 => &context,
            _ => arguments,
        };
        let summary = match function {
            F::Position | F::Last if scope == Scope::Document => {
                return Ok(Term::Constant(Scalar::Number(1.0)));
            }
            F::Position => return Ok(Term::Position),
            F::Last => return Err(Refusal::new(&call.span, Reason::Size)),
            F::Id | F::Lang => return Err(Refusal::new(&call.span, Reason::Outside)),
            F::Boolean | F::Not => {
                return Ok(Term::Call(function, self.booleans(arguments, scope)?));
            }
            F::Count => Summary::Count,
            F::Sum => Summary::Sum,
            F::Name => Summary::First(Property::Name),
            F::LocalName => Summary::First(Property::LocalName),
            F::NamespaceUri => Summary::First(Property::Namespace),
            _ => {
                let arguments = arguments.iter().map(|it| self.scalar(it, scope));
                return Ok(Term::Call(function, arguments.collect::<Result<_>>()?));
            }
        };
        self.summary(summary, &arguments[0], scope)
    }

    fn summary(&mut self, summary: Summary, nodes: &Expr, scope: Scope) -> Result<Term> {
        Ok(match scope {
            Scope::Document => Term::Total(self.goal(nodes, None, Goal::Total(summary))?),
            _ if summary.needs_values() => Term::Summary(summary, self.values(nodes, scope)?),
            _ => Term::Summary(summary, self.near(nodes, scope)?),
        })
    }

    fn compare_nodes(
        &mut self,
        whole: &Expr,
        nodes: &Expr,
        comparison: Comparison,
        other: &Expr,
        scope: Scope,
    ) -> Result<Term> {
        let join = || Refusal::new(&whole.span, Reason::Join);
        if other.result() == Type::Boolean {
            let operands = [self.boolean(nodes, scope)?, self.scalar(other, scope)?];
            return Ok(Term::Compare(comparison, operands.into()));
        }
        if scope == Scope::Document {
            // `a > 5` is `boolean(a[. > 5])`, as long as the other side is constant.
            let goals = self.goals.len();
            self.scalar(other, scope)?;
            if self.goals.len() > goals || other.uses_focus() {
                return Err(join());
            }
            let context = implied(Start::Context, Vec::new(), &whole.span);
            let filter = Expr {
                kind: ExprKind::Compare(comparison, context.into(), other.clone().into()),
                span: whole.span.clone(),
            };
            let goal = self.goal(nodes, Some(&filter), Goal::Total(Summary::Count))?;
            return Ok(truth(Term::Total(goal)));
        }
        let mut operands = Vec::new();
        if other.result() == Type::Nodes {
            // With one node on that side, the comparison is with its value.
            match self.near(other, scope)?.attributes.as_deref() {
                Some([Term::Is(test), ..]) if !test.takes_one_name() => return Err(join()),
                _ => operands.push(self.boolean(other, scope)?),
            }
        }
        let (near, other) = (self.values(nodes, scope)?, self.scalar(other, scope)?);
        operands.push(Term::Any(near, comparison, other.into()));
        Ok(Term::And(operands))
    }

    /// Nodes whose values are at hand.
    fn values(&mut self, nodes: &Expr, scope: Scope) -> Result<Near> {
        let near = self.near(nodes, scope)?;
        if scope == Scope::Element && near.attributes.is_none() {
            return Err(Refusal::new(&nodes.span, Reason::Outside));
        }
        Ok(near)
    }

    /// Nodes that are at hand.
    fn near(&mut self, nodes: &Expr, mut scope: Scope) -> Result<Near> {
        reach::confine(nodes, 0)?;
        let outside = |span| Err(Refusal::new(span, Reason::Outside));
        let ExprKind::Path(Path {
            start: Start::Context,
            steps,
        }) = &nodes.kind
        else {
            return outside(&nodes.span);
        };
        let mut near = Near::default();
        for step in steps {
            match (step.axis, scope) {
                (Axis::Itself, _) | (Axis::DescendantOrSelf, Scope::Leaf) => {}
                (Axis::Attribute, Scope::Element) => {
                    (near.attributes, scope) = (Some(Vec::new()), Scope::Leaf)
                }
                (Axis::Child | Axis::Descendant | Axis::Attribute, Scope::Leaf) => {
                    near.conditions.push(Term::FALSE);
                    break;
                }
                _ => return outside(&step.span),
            }
            let conditions = near.attributes.as_mut().unwrap_or(&mut near.conditions);
            conditions.push(Term::Is(Test::new(step.axis, &step.test)));
            for predicate in &step.predicates {
                if predicate.is_positional() {
                    return Err(Refusal::new(&step.span, Reason::Positions));
                }
                conditions.push(self.boolean(predicate, scope)?);
            }
        }
        Ok(near)
    }
}

fn truth(term: Term) -> Term {
    Term::Call(Function::Boolean, vec![term])
}
