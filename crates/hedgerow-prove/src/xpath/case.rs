//! Bounds on what cannot be said exactly, from the cases in which it can.
//!
//! A join is known to hold where both sides are "1", and to fail where one is "1" and the other
//! "2". In general each operand gets a few values that a formula can recognise, and the evaluator
//! is run on every combination.

use hedgerow_automata::Formula;
use hedgerow_query::xpath::{self, Comparison, Expr, ExprKind, Function, Type, Value, scalar};
use hedgerow_xml::with_stack;

use super::position::Focus;
use super::{Translator, derived};
use crate::logic::Effort;
use crate::strings::Quality;

/// The most combinations that are tried for one operator.
const COMBINATIONS: usize = 64;

/// The most strings that a node is compared with.
const PROBES: usize = 4;

/// Formulas, each with the value that an expression has where it holds.
type Cases = Vec<(Formula, ExprKind)>;

impl Translator<'_> {
    /// Where an expression is sure to be true, and where it may be.
    pub(super) fn bounds(&mut self, expr: &Expr, focus: Focus) -> [Formula; 2] {
        if !focus.is_known() || expr.result() == Type::Nodes {
            return [Formula::FALSE, Formula::TRUE];
        }
        let mut probes = Vec::new();
        self.constants(expr, &mut probes);
        probes.truncate(PROBES - 2);
        probes.extend(["1", "2"].map(String::from));
        let [mut holds, mut fails] = [Vec::new(), Vec::new()];
        let cases =
            (self.logic.effort == Effort::Cases).then(|| self.combinations(expr, focus, &probes));
        for (formula, value) in cases.into_iter().flatten() {
            let value = xpath::evaluate(&derived(value, expr), self.blank).boolean();
            if value { &mut holds } else { &mut fails }.push(formula);
        }
        if let ExprKind::Compare(_, left, right) = &expr.kind {
            for (nodes, other) in [(left, right), (right, left)] {
                if nodes.result() == Type::Nodes && other.result() != Type::Boolean {
                    let exists = self.condition(nodes, focus);
                    fails.extend(exists.map(|it| self.logic.not(it)));
                }
            }
        }
        let fails = self.logic.any(fails);
        [self.logic.any(holds), self.logic.not(fails)]
    }

    fn constants(&self, expr: &Expr, found: &mut Vec<String>) {
        match &expr.kind {
            ExprKind::Literal(text) => found.insert(0, text.clone()),
            ExprKind::Number(number) => found.push(scalar::string(*number)),
            _ => with_stack(|| {
                expr.operands()
                    .into_iter()
                    .for_each(|it| self.constants(it, found))
            }),
        }
    }

    fn cases(&mut self, expr: &Expr, focus: Focus, probes: &[String]) -> Cases {
        if let Some(value) = self.constant(expr) {
            return Vec::from_iter(written(value).map(|it| (Formula::TRUE, it)));
        }
        let mut equal = |value: Value| {
            let formula = self.against(Comparison::Equal, expr, &value, focus)?;
            Some((formula, written(value)?))
        };
        match &expr.kind {
            ExprKind::Call(Function::Count | Function::Position | Function::Last, _) => (0..=3)
                .filter_map(|it| equal(Value::Number(it.into())))
                .collect(),
            ExprKind::Call(Function::Name | Function::LocalName | Function::NamespaceUri, _) => {
                probes
                    .iter()
                    .filter_map(|it| equal(Value::String(it.clone())))
                    .collect()
            }
            _ if expr.result() == Type::Boolean => self.truths(expr, focus),
            _ if expr.result() == Type::Nodes => self.strings(Some(expr), expr, probes),
            _ => with_stack(|| self.combinations(expr, focus, probes)),
        }
    }

    fn truths(&mut self, expr: &Expr, focus: Focus) -> Cases {
        let Some(holds) = self.condition(expr, focus) else {
            return Cases::new();
        };
        let cases = [
            (holds, Function::True),
            (self.logic.not(holds), Function::False),
        ];
        cases
            .map(|(formula, value)| (formula, ExprKind::Call(value, Vec::new())))
            .into()
    }

    /// Where a set is not empty and all its nodes have one string-value, or the context has it.
    fn strings(&mut self, nodes: Option<&Expr>, source: &Expr, probes: &[String]) -> Cases {
        let walk = match nodes {
            Some(nodes) if nodes.uses_focus() => return Cases::new(),
            Some(nodes) => self.nodes(nodes, false),
            None => self.logic.along([]),
        };
        let case = |probe: &String| {
            let has = self.has(Quality::Equal(probe.clone()), false, source)?;
            Some((
                self.logic.reach_only(walk, has),
                ExprKind::Literal(probe.clone()),
            ))
        };
        probes.iter().filter_map(case).collect()
    }

    /// The cases of an operator or a function, from those of its operands.
    fn combinations(&mut self, expr: &Expr, focus: Focus, probes: &[String]) -> Cases {
        use Function::*;
        let operands = expr.operands();
        let has_truth = operands.iter().any(|it| it.result() == Type::Boolean);
        let mut each = Vec::new();
        match &expr.kind {
            ExprKind::Call(
                Lang | Sum | Count | Position | Last | Name | LocalName | NamespaceUri,
                _,
            ) => {
                return Cases::new();
            }
            ExprKind::Call(..) if operands.is_empty() => {
                each.push(self.strings(None, expr, probes))
            }
            _ => {}
        }
        for &operand in &operands {
            let is_compared = matches!(expr.kind, ExprKind::Compare(..));
            let is_nodes = operand.result() == Type::Nodes;
            if is_nodes && is_compared && has_truth {
                each.push(self.truths(operand, focus));
                continue;
            }
            let mut cases = self.cases(operand, focus, probes);
            if is_nodes && !is_compared {
                let exists = self.condition(operand, focus);
                cases.extend(exists.map(|it| (self.logic.not(it), ExprKind::Literal("".into()))));
            }
            each.push(cases);
        }
        let mut rows = vec![(Formula::TRUE, Vec::new())];
        for cases in each {
            let pairs = rows
                .iter()
                .flat_map(|row| cases.iter().map(move |case| (row, case)));
            let longer = |((all, values), (one, value)): (&(_, Vec<_>), &(_, ExprKind))| {
                let values = values.iter().cloned().chain([derived(value.clone(), expr)]);
                (self.logic.all([*all, *one]), values.collect())
            };
            rows = pairs.take(COMBINATIONS).map(longer).collect();
        }
        let case = |(formula, values)| {
            let value = xpath::evaluate(&derived(applied(&expr.kind, values)?, expr), self.blank);
            Some((formula, written(value)?))
        };
        rows.into_iter().filter_map(case).collect()
    }
}

/// The same operator or function, of other operands.
fn applied(kind: &ExprKind, mut operands: Vec<Expr>) -> Option<ExprKind> {
    let mut pair = || Some([operands.pop()?, operands.pop()?].map(Box::new));
    match *kind {
        ExprKind::Compare(it, ..) => pair().map(|[right, left]| ExprKind::Compare(it, left, right)),
        ExprKind::Arithmetic(it, ..) => {
            pair().map(|[right, left]| ExprKind::Arithmetic(it, left, right))
        }
        ExprKind::Negate(_) => Some(ExprKind::Negate(operands.pop()?.into())),
        ExprKind::Call(function, _) => Some(ExprKind::Call(function, operands)),
        _ => None,
    }
}

fn written(value: Value) -> Option<ExprKind> {
    match value {
        Value::Boolean(true) => Some(ExprKind::Call(Function::True, Vec::new())),
        Value::Boolean(false) => Some(ExprKind::Call(Function::False, Vec::new())),
        Value::Number(number) => Some(ExprKind::Number(number)),
        Value::String(text) => Some(ExprKind::Literal(text)),
        Value::Nodes(_) => None,
    }
}
