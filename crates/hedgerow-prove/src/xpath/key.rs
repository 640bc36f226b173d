//! Numbers expressions, so that those written alike get the same number wherever they stand.

use foldhash::HashMap;
use hedgerow_query::xpath::{
    Axis, Comparison, Expr, ExprKind, Function, NodeTest, Operator, Start, Step,
};
use hedgerow_xml::with_stack;

/// One level of an expression, without its operands or its place.
#[derive(PartialEq, Eq, Hash)]
enum Head {
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Operator),
    Negate,
    Union,
    Path,
    Root,
    Context,
    Filter,
    Step(Axis, NodeTest),
    Literal(String),
    Number(u64),
    Call(Function),
}

#[derive(Default)]
pub(super) struct Keys(HashMap<(Head, Vec<usize>), usize>);

impl Keys {
    pub(super) fn of(&mut self, expr: &Expr) -> usize {
        let head = match &expr.kind {
            ExprKind::Path(path) => {
                let mut parts = vec![self.of_start(&path.start)];
                parts.extend(path.steps.iter().map(|step| self.of_step(step)));
                return self.number(Head::Path, parts);
            }
            ExprKind::Or(_) => Head::Or,
            ExprKind::And(_) => Head::And,
            ExprKind::Compare(comparison, ..) => Head::Compare(*comparison),
            ExprKind::Arithmetic(operator, ..) => Head::Arithmetic(*operator),
            ExprKind::Negate(_) => Head::Negate,
            ExprKind::Union(_) => Head::Union,
            ExprKind::Literal(text) => Head::Literal(text.clone()),
            ExprKind::Number(number) => Head::Number(number.to_bits()),
            ExprKind::Call(function, _) => Head::Call(*function),
        };
        self.with(head, expr.operands())
    }

    fn of_start(&mut self, start: &Start) -> usize {
        match start {
            Start::Root => self.with(Head::Root, []),
            Start::Context => self.with(Head::Context, []),
            Start::Filter { nodes, predicates } => {
                self.with(Head::Filter, [&**nodes].into_iter().chain(predicates))
            }
        }
    }

    fn of_step(&mut self, step: &Step) -> usize {
        self.with(Head::Step(step.axis, step.test.clone()), &step.predicates)
    }

    fn with<'e>(&mut self, head: Head, operands: impl IntoIterator<Item = &'e Expr>) -> usize {
        let operands = with_stack(|| operands.into_iter().map(|it| self.of(it)).collect());
        self.number(head, operands)
    }

    fn number(&mut self, head: Head, operands: Vec<usize>) -> usize {
        let next = self.0.len();
        *self.0.entry((head, operands)).or_insert(next)
    }
}
