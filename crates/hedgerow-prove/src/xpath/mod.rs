//! Translates XPath into formulas.
//!
//! A node set becomes a [`Walk`], and a filter a formula. What neither can say exactly lies
//! [between](Logic::between) two that they can, with a flag for the rest. Subexpressions that are
//! written alike get the same flag, so a join is still known to imply itself.

mod axis;
mod case;
mod comparison;
mod count;
mod key;
mod path;
mod position;
mod string;

use hedgerow_automata::Formula;
use hedgerow_query::document::Document;
use hedgerow_query::xpath::{self, Comparison, Expr, ExprKind, Function, Type, Value};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use self::key::Keys;
use self::position::Focus;
use crate::logic::{Excerpt, Logic};
use crate::walk::Walk;

/// What the XPath queries of one question share.
#[derive(Default)]
pub(crate) struct Memory {
    keys: Keys,
    /// By the key of an expression, and the focus if it uses that.
    conditions: FxHashMap<(usize, Option<Focus>), Option<Formula>>,
    /// Where a node's name is written with each prefix.
    prefixes: foldhash::HashMap<String, Formula>,
}

pub(crate) struct Translator<'a> {
    logic: &'a mut Logic,
    memory: &'a mut Memory,
    query: usize,
    /// Any document, for expressions that look at none.
    blank: &'a Document,
}

impl<'a> Translator<'a> {
    pub(crate) fn new(
        logic: &'a mut Logic,
        memory: &'a mut Memory,
        query: usize,
        blank: &'a Document,
    ) -> Self {
        Self {
            logic,
            memory,
            query,
            blank,
        }
    }

    /// From the document node to what a query selects. One that is true selects that node.
    pub(crate) fn selection(&mut self, query: &Expr) -> Walk {
        if query.result() == Type::Nodes {
            return self.nodes(query, true);
        }
        let holds = self.truth(query);
        self.logic.stay(holds)
    }

    /// Where an expression that does not look at positions is true.
    pub(crate) fn truth(&mut self, expr: &Expr) -> Formula {
        self.condition(expr, Focus::ONLY).unwrap_or(Formula::FALSE)
    }

    /// Where an expression is true. There is no formula if that depends on more than the node and
    /// what the focus says.
    fn condition(&mut self, expr: &Expr, focus: Focus) -> Option<Formula> {
        let key = (
            self.memory.keys.of(expr),
            expr.uses_focus().then_some(focus),
        );
        if let Some(&known) = self.memory.conditions.get(&key) {
            return known;
        }
        let focus = key.1.unwrap_or(Focus::ONLY);
        let exact = with_stack(|| self.exactly(expr, focus));
        let formula = exact.or_else(|| {
            let bounds = with_stack(|| self.bounds(expr, focus));
            let source = self.excerpt(expr);
            (focus.is_known()).then(|| self.logic.between(bounds, None, &source))
        });
        *self.memory.conditions.entry(key).or_insert(formula)
    }

    fn exactly(&mut self, expr: &Expr, focus: Focus) -> Option<Formula> {
        if let Some(value) = self.constant(expr) {
            return Some(Formula::constant(value.boolean()));
        }
        let mut each = |operands: &[Expr]| -> Option<Vec<_>> {
            (operands.iter().map(|it| self.condition(it, focus))).collect()
        };
        match (&expr.kind, expr.result()) {
            (ExprKind::Or(operands), _) => each(operands).map(|it| self.logic.any(it)),
            (ExprKind::And(operands), _) => each(operands).map(|it| self.logic.all(it)),
            (ExprKind::Call(Function::Boolean, operand), _) => each(operand)?.pop(),
            (ExprKind::Call(Function::Not, operand), _) => {
                each(operand)?.pop().map(|it| self.logic.not(it))
            }
            (ExprKind::Compare(comparison, left, right), _) => {
                self.compare(*comparison, left, right, focus)
            }
            (ExprKind::Call(function, operands), Type::Boolean) => self.search(*function, operands),
            (_, Type::Nodes) if expr.uses_focus() => None,
            (_, Type::Nodes) => Some(self.exists(expr, Formula::TRUE)),
            (_, Type::String) => self.against(
                Comparison::NotEqual,
                expr,
                &Value::String(String::new()),
                focus,
            ),
            _ => {
                let sides = [Comparison::Less, Comparison::Greater];
                let [less, greater] =
                    sides.map(|it| self.against(it, expr, &Value::Number(0.0), focus));
                Some(self.logic.any([less?, greater?]))
            }
        }
    }

    /// Some node of a set satisfies a formula.
    fn exists(&mut self, nodes: &Expr, formula: Formula) -> Formula {
        let walk = self.nodes(nodes, false);
        self.logic.reach(walk, formula)
    }

    /// The value of an expression that does not look at the document.
    fn constant(&self, expr: &Expr) -> Option<Value> {
        is_constant(expr).then(|| xpath::evaluate(expr, self.blank))
    }

    fn excerpt(&self, expr: &Expr) -> Excerpt {
        Excerpt {
            query: self.query,
            span: expr.span.clone(),
        }
    }
}

fn is_constant(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Path(_) | ExprKind::Call(Function::Id | Function::Lang, _) => false,
        ExprKind::Call(Function::True | Function::False, _) => true,
        // Without an argument, the others look at the context.
        ExprKind::Call(_, operands) if operands.is_empty() => false,
        _ => with_stack(|| expr.operands().into_iter().all(is_constant)),
    }
}

/// An expression that is made from another, and is blamed on it.
fn derived(kind: ExprKind, source: &Expr) -> Expr {
    let span = source.span.clone();
    Expr { kind, span }
}
