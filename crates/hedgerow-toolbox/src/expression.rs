//! Regular expressions that are tidied as they are made, for people to read.

use std::hash::Hash;
use std::ops::Index;

use hedgerow_automata::{Kleene, Paths, Spent, Steps};
use hedgerow_grammar::sorted;
use indexmap::IndexMap;

/// An expression of some [`Expressions`]. Those inside it are less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Expression(usize);

impl Expression {
    pub(crate) const NOTHING: Self = Self(0);
    pub(crate) const EMPTY: Self = Self(1);
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Shape<A> {
    /// Sorted, and none is a choice. With no members it matches nothing.
    Choice(Vec<Expression>),
    Empty,
    Atom(A),
    /// The first is no sequence.
    Sequence(Expression, Expression),
    Star(Expression),
    Plus(Expression),
}

pub(crate) struct Expressions<A> {
    /// Each with the number of atoms that it has when it is written out.
    shapes: IndexMap<Shape<A>, usize>,
    /// What has been done since it was last paid for.
    work: usize,
}

impl<A: Clone + Eq + Hash> Expressions<A> {
    pub(crate) fn new() -> Self {
        let shapes = [(Shape::Choice(Vec::new()), 0), (Shape::Empty, 0)].into();
        Self { shapes, work: 0 }
    }

    pub(crate) fn atom(&mut self, atom: A) -> Expression {
        self.intern(Shape::Atom(atom))
    }

    pub(crate) fn size(&self, expression: Expression) -> usize {
        self.shapes[expression.0]
    }

    /// The expression for the runs of an automaton.
    pub(crate) fn of(
        &mut self,
        paths: Paths<Expression>,
        steps: &mut Steps,
    ) -> Result<Expression, Spent> {
        paths.eliminate(self, |it, paths| {
            steps.spend(Steps::KEPT * paths + std::mem::take(&mut it.work))
        })
    }

    /// One after another.
    pub(crate) fn sequence(&mut self, items: &[Expression]) -> Expression {
        (items.iter()).rfold(Expression::EMPTY, |rest, &item| self.then(item, rest))
    }

    /// The items of a sequence, or the expression itself.
    pub(crate) fn items(&self, mut expression: Expression) -> Vec<Expression> {
        let mut items = Vec::new();
        while let Shape::Sequence(first, rest) = self[expression] {
            items.push(first);
            expression = rest;
        }
        items.push(expression);
        items
    }

    /// What is directly inside an expression.
    pub(crate) fn operands(&self, expression: Expression) -> Vec<Expression> {
        Self::inside(&self[expression])
    }

    fn inside(shape: &Shape<A>) -> Vec<Expression> {
        match *shape {
            Shape::Choice(ref members) => members.clone(),
            Shape::Empty | Shape::Atom(_) => Vec::new(),
            Shape::Sequence(first, rest) => vec![first, rest],
            Shape::Star(body) | Shape::Plus(body) => vec![body],
        }
    }

    fn intern(&mut self, shape: Shape<A>) -> Expression {
        let (own, inside) = (matches!(shape, Shape::Atom(_)).into(), Self::inside(&shape));
        let size = (inside.iter().map(|&it| self.size(it))).fold(own, usize::saturating_add);
        self.work += Steps::KEPT + inside.len();
        Expression(self.shapes.insert_full(shape, size).0)
    }

    fn alternatives(&self, expression: Expression) -> Vec<Expression> {
        match &self[expression] {
            Shape::Choice(members) => members.clone(),
            _ => vec![expression],
        }
    }

    /// Puts something that is no sequence in front of an expression. `x x*` is `x+`.
    fn prepend(&mut self, item: Expression, rest: Expression) -> Expression {
        let (next, after) = match self[rest] {
            Shape::Empty => return item,
            Shape::Sequence(next, after) => (next, after),
            _ => (rest, Expression::EMPTY),
        };
        if self[next] == Shape::Star(item) {
            let repeated = self.intern(Shape::Plus(item));
            return self.prepend(repeated, after);
        }
        self.intern(Shape::Sequence(item, rest))
    }
}

impl<A: Clone + Eq + Hash> Kleene for Expressions<A> {
    type Expression = Expression;

    fn choice(&mut self, members: &[Expression]) -> Expression {
        let all = sorted(members.iter().flat_map(|&it| self.alternatives(it)));
        if let [Expression::EMPTY, only] = *all
            && let Shape::Star(body) | Shape::Plus(body) = self[only]
        {
            return self.star(body);
        }
        match *all {
            [only] => only,
            _ => self.intern(Shape::Choice(all)),
        }
    }

    fn then(&mut self, first: Expression, second: Expression) -> Expression {
        match (first, second) {
            (Expression::NOTHING, _) | (_, Expression::NOTHING) => Expression::NOTHING,
            (Expression::EMPTY, _) => second,
            _ => (self.items(first).into_iter()).rfold(second, |rest, it| self.prepend(it, rest)),
        }
    }

    fn star(&mut self, body: Expression) -> Expression {
        let once = |it| match self[it] {
            Shape::Empty => None,
            Shape::Star(inner) | Shape::Plus(inner) => Some(inner),
            _ => Some(it),
        };
        let members: Vec<_> = self
            .alternatives(body)
            .into_iter()
            .filter_map(once)
            .collect();
        match self.choice(&members) {
            Expression::NOTHING => Expression::EMPTY,
            body => self.intern(Shape::Star(body)),
        }
    }
}

impl<A> Index<Expression> for Expressions<A> {
    type Output = Shape<A>;

    fn index(&self, expression: Expression) -> &Shape<A> {
        let entry = self.shapes.get_index(expression.0);
        entry.expect("expressions are never removed").0
    }
}
