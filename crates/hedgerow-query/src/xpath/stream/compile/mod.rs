//! From expressions to a [`Program`], or to the reason why there is none.

mod path;
mod predicate;
mod reach;
mod scalar;

use std::ops::Range;

use self::reach::Reach;
use self::scalar::Scope;
use super::program::{Address, Goal, Guard, Instruction, Lookup, Program};
use super::test::{Alphabet, Kinds, Test};
use super::{Hold, Obstacle, Plan, Reason};
use crate::xpath::{Axis, Expr, ExprKind, Path, Start, Step, Type};

/// An [`Obstacle`] in the query at hand.
struct Refusal {
    span: Range<usize>,
    reason: Reason,
}

impl Refusal {
    fn new(span: &Range<usize>, reason: Reason) -> Self {
        let span = span.clone();
        Self { span, reason }
    }
}

type Result<T> = std::result::Result<T, Refusal>;

#[derive(Default)]
struct Compiler {
    instructions: Vec<Instruction>,
    entries: Vec<Address>,
    guards: Vec<Guard>,
    counters: usize,
    lookups: Vec<Lookup>,
    goals: Vec<Goal>,
    holds: Vec<Hold>,
    /// The index of the query at hand.
    query: usize,
}

pub(super) fn compile(queries: &[Expr]) -> std::result::Result<Plan, Obstacle> {
    let mut compiler = Compiler::default();
    let mut values = Vec::new();
    for (query, expr) in queries.iter().enumerate() {
        compiler.query = query;
        let value = reach::check_nesting(expr, 0).and_then(|()| match expr.result() {
            Type::Nodes => compiler
                .goal(expr, None, Goal::Answer(query as u32))
                .map(|_| None),
            _ => compiler.scalar(expr, Scope::Document).map(Some),
        });
        values.push(value.map_err(|Refusal { span, reason }| Obstacle {
            query,
            span,
            reason,
        })?);
    }
    let tests = compiler.instructions.iter().filter_map(|it| match it {
        Instruction::Move(_, test) => Some(test),
        _ => None,
    });
    let program = Program {
        sees_leaves: tests.clone().any(|it| it.kinds.meets(Kinds::LEAF)),
        alphabet: Alphabet::new(tests),
        instructions: compiler.instructions,
        entries: compiler.entries,
        guards: compiler.guards,
        counters: compiler.counters,
        lookups: compiler.lookups,
        goals: compiler.goals,
        values,
    };
    let mut holds = compiler.holds;
    holds.dedup();
    Ok(Plan { program, holds })
}

impl Compiler {
    fn here(&self) -> Address {
        self.instructions.len() as Address
    }

    fn emit(&mut self, instruction: Instruction) -> Address {
        self.instructions.push(instruction);
        self.here() - 1
    }

    /// Adds a goal for the nodes of an expression that pass `filter`, and returns its index.
    fn goal(&mut self, nodes: &Expr, filter: Option<&Expr>, goal: Goal) -> Result<usize> {
        let entry = self.emit(Instruction::Move(
            Axis::Child,
            Test::of_kinds(Kinds::DOCUMENT),
        ));
        self.entries.push(entry);
        let reach = self.nodes(nodes)?;
        self.filter(reach, filter.map_or(&[], std::slice::from_ref), &nodes.span)?;
        self.emit(Instruction::Accept(self.goals.len() as u32));
        self.goals.push(goal);
        Ok(self.goals.len() - 1)
    }

    /// Compiles a node set whose context is the document node.
    fn nodes(&mut self, expr: &Expr) -> Result<Reach> {
        match &expr.kind {
            ExprKind::Union(members) => self.union(members),
            ExprKind::Path(path) => self.path(path),
            _ => Err(Refusal::new(&expr.span, Reason::Outside)),
        }
    }

    fn union(&mut self, members: &[Expr]) -> Result<Reach> {
        let Some((last, others)) = members.split_last() else {
            return Ok(Reach::DOCUMENT);
        };
        let (mut exits, mut reaches) = (Vec::new(), Vec::new());
        for member in others {
            let fork = self.emit(Instruction::Fork(0));
            reaches.push(self.nodes(member)?);
            exits.push(self.emit(Instruction::Jump(0)));
            self.instructions[fork as usize] = Instruction::Fork(self.here());
        }
        let reach = reaches.into_iter().fold(self.nodes(last)?, Reach::union);
        for exit in exits {
            self.instructions[exit as usize] = Instruction::Jump(self.here());
        }
        Ok(reach)
    }
}

/// A path that the query does not spell out.
fn implied(start: Start, steps: Vec<Step>, span: &Range<usize>) -> Expr {
    Expr {
        kind: ExprKind::Path(Path { start, steps }),
        span: span.clone(),
    }
}
