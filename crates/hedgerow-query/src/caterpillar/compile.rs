//! Expressions to tree-walking automata, with a few states and transitions for each operator.

use hedgerow_automata::{Direction, Instruction, Probe, Walker, WalkerState};
use hedgerow_xml::with_stack;

use super::{Expr, ExprKind, Move, Repetition, Test};
use crate::elements::{self, Property};

impl Expr {
    /// The elements that it selects.
    pub fn property(&self) -> Property {
        let mut property = Property::default();
        let walker = self.walker(&mut property);
        let context = property.intern(&elements::Test::Context, &self.span);
        let start = property.formulas.test(context);
        property.goal = walker.selection(start, &mut property.formulas);
        property
    }

    /// Its automaton, whose tests are numbered as in `property`.
    pub fn walker(&self, property: &mut Property) -> Walker {
        let walker = Walker::default();
        let mut compiler = Compiler { walker, property };
        compiler.join(Walker::START, self, Walker::END);
        compiler.walker
    }
}

struct Compiler<'a> {
    walker: Walker,
    property: &'a mut Property,
}

impl Compiler<'_> {
    /// Adds the walks of an expression between two states. If they differ, nothing new leads to
    /// the first or from the second, so other expressions can share them.
    fn join(&mut self, from: WalkerState, expr: &Expr, to: WalkerState) {
        with_stack(|| match &expr.kind {
            ExprKind::Move(step) => self.step(from, *step, to),
            ExprKind::Test(test, answer) => {
                let lacks = |direction| Instruction::Check(Probe::Has(direction), !answer);
                let check = match test {
                    Test::IsFirst => lacks(Direction::Previous),
                    Test::IsLast => lacks(Direction::Next),
                    Test::IsLeaf => lacks(Direction::First),
                    Test::IsRoot => lacks(Direction::Parent),
                    Test::Element(test) => {
                        let test = self.property.intern(test, &expr.span);
                        Instruction::Check(Probe::Test(test), *answer)
                    }
                };
                self.walker.add(from, check, to);
            }
            ExprKind::Sequence(items) => {
                let Some((last, items)) = items.split_last() else {
                    return self.walker.add(from, Instruction::Stay, to);
                };
                let mut state = from;
                for item in items {
                    let next = self.walker.add_state();
                    self.join(state, item, next);
                    state = next;
                }
                self.join(state, last, to);
            }
            ExprKind::Choice(choices) => choices.iter().for_each(|it| self.join(from, it, to)),
            ExprKind::Repeat(inner, repetition) => self.repeat(from, inner, *repetition, to),
        });
    }

    fn repeat(&mut self, from: WalkerState, inner: &Expr, repetition: Repetition, to: WalkerState) {
        let (before, after) = match repetition {
            Repetition::AtMostOnce => {
                self.walker.add(from, Instruction::Stay, to);
                return self.join(from, inner, to);
            }
            Repetition::Any => {
                let state = self.walker.add_state();
                (state, state)
            }
            Repetition::AtLeastOnce => {
                let (before, after) = (self.walker.add_state(), self.walker.add_state());
                self.walker.add(after, Instruction::Stay, before);
                (before, after)
            }
        };
        self.walker.add(from, Instruction::Stay, before);
        self.join(before, inner, after);
        self.walker.add(after, Instruction::Stay, to);
    }

    fn step(&mut self, from: WalkerState, step: Move, to: WalkerState) {
        let walker = &mut self.walker;
        let direction = match step {
            Move::Up => Direction::Parent,
            Move::Left => Direction::Previous,
            Move::Right => Direction::Next,
            Move::First => Direction::First,
            Move::Last => {
                let child = walker.add_state();
                walker.add(from, Instruction::Go(Direction::First), child);
                walker.add(child, Instruction::Go(Direction::Next), child);
                return walker.add(
                    child,
                    Instruction::Check(Probe::Has(Direction::Next), false),
                    to,
                );
            }
        };
        walker.add(from, Instruction::Go(direction), to);
    }
}
