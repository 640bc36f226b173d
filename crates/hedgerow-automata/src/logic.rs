//! Properties of a node, as modal formulas with least fixed points.
//!
//! A system of them is a two-way alternating automaton, with a state for each formula (§12.2). So
//! it can say what XPath's axes, a tree-walking automaton or a monadic datalog program say.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::bdd::descend;
use crate::{Digraph, TestId};

/// A formula of some [`Formulas`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Formula(pub(crate) u32);

impl Formula {
    /// Holds nowhere.
    pub const FALSE: Self = Self(0);
    /// Holds everywhere.
    pub const TRUE: Self = Self(1);

    /// One of those two.
    pub fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A neighbour of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Its first child.
    First,
    /// Its next sibling.
    Next,
    /// Its previous sibling.
    Previous,
    /// Its parent, whichever child it is.
    Parent,
}

/// One level of a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// True or false.
    Constant(bool),
    /// The node's letter passes a test.
    Test(TestId),
    /// The formula does not hold.
    Not(Formula),
    /// Both hold.
    And(Formula, Formula),
    /// Either holds.
    Or(Formula, Formula),
    /// The node has this neighbour, and the formula holds there.
    At(Direction, Formula),
    /// What [`Formulas::define`] says, at as few nodes as that allows.
    Variable(u32),
}

/// The store of formulas. They are interned, and simplified as they are made.
///
/// No variable may depend on itself through a negation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formulas {
    shapes: IndexSet<Shape, FxBuildHasher>,
    definitions: Vec<Formula>,
}

impl Default for Formulas {
    fn default() -> Self {
        Self {
            shapes: [false, true].map(Shape::Constant).into_iter().collect(),
            definitions: Vec::new(),
        }
    }
}

impl Formulas {
    /// The node's letter passes a test.
    pub fn test(&mut self, test: TestId) -> Formula {
        self.intern(Shape::Test(test))
    }

    /// The formula does not hold.
    pub fn not(&mut self, formula: Formula) -> Formula {
        match self[formula] {
            Shape::Constant(value) => Formula::constant(!value),
            Shape::Not(inner) => inner,
            _ => self.intern(Shape::Not(formula)),
        }
    }

    /// All of them hold.
    pub fn all(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        self.join(formulas, true, Shape::And)
    }

    /// Some of them holds.
    pub fn any(&mut self, formulas: impl IntoIterator<Item = Formula>) -> Formula {
        self.join(formulas, false, Shape::Or)
    }

    /// The first holds, and the second does not.
    pub fn except(&mut self, wanted: Formula, excluded: Formula) -> Formula {
        let rest = self.not(excluded);
        self.all([wanted, rest])
    }

    /// Both hold, or neither.
    pub fn same(&mut self, left: Formula, right: Formula) -> Formula {
        let ways = [self.except(left, right), self.except(right, left)];
        let differ = self.any(ways);
        self.not(differ)
    }

    /// The node has this neighbour, and the formula holds there.
    pub fn at(&mut self, direction: Direction, formula: Formula) -> Formula {
        match formula {
            Formula::FALSE => formula,
            _ => self.intern(Shape::At(direction, formula)),
        }
    }

    /// The node has this neighbour.
    pub fn has(&mut self, direction: Direction) -> Formula {
        self.at(direction, Formula::TRUE)
    }

    /// The formula holds here, or after any number of steps in these directions.
    pub fn towards<const N: usize>(
        &mut self,
        directions: [Direction; N],
        formula: Formula,
    ) -> Formula {
        let found = self.variable();
        let further = directions.map(|direction| self.at(direction, found));
        let definition = self.any(further.into_iter().chain([formula]));
        self.define(found, definition);
        found
    }

    /// The formula holds at some child.
    pub fn at_some_child(&mut self, formula: Formula) -> Formula {
        let among = self.towards([Direction::Next], formula);
        self.at(Direction::First, among)
    }

    /// A new variable. It holds nowhere until it is defined.
    pub fn variable(&mut self) -> Formula {
        self.definitions.push(Formula::FALSE);
        self.intern(Shape::Variable(self.definitions.len() as u32 - 1))
    }

    /// Says where a variable holds. The definition may use it, and any other.
    pub fn define(&mut self, variable: Formula, definition: Formula) {
        if let Shape::Variable(number) = self[variable] {
            self.definitions[number as usize] = definition;
        }
    }

    /// The formulas directly inside one, or a variable's definition.
    pub fn operands(&self, formula: Formula) -> impl Iterator<Item = Formula> + use<> {
        let operands = match self[formula] {
            Shape::Constant(_) | Shape::Test(_) => [None, None],
            Shape::Not(inner) | Shape::At(_, inner) => [Some(inner), None],
            Shape::And(left, right) | Shape::Or(left, right) => [Some(left), Some(right)],
            Shape::Variable(number) => [Some(self.definitions[number as usize]), None],
        };
        operands.into_iter().flatten()
    }

    /// A formula that holds only where this one would, whatever the `unknown` tests said. Each of
    /// them is taken to fail where that does harm, and to pass where that does.
    pub fn regardless(&mut self, formula: Formula, unknown: impl Fn(TestId) -> bool) -> Formula {
        let is_unknown = |at: &usize| matches!(self.shapes[*at], Shape::Test(it) if unknown(it));
        let mut is_vague = vec![false; self.shapes.len()];
        let tests = (0..self.shapes.len()).filter(is_unknown);
        self.graph().reversed().spread(tests, &mut is_vague);
        let mut bound = Bound {
            formulas: self,
            is_vague,
            known: FxHashMap::default(),
        };
        bound.of(formula, false)
    }

    /// Leads from each formula to its operands.
    pub(crate) fn graph(&self) -> Digraph {
        let operands = |at| self.operands(Formula(at)).map(Formula::index).collect();
        Digraph((0..self.shapes.len() as u32).map(operands).collect())
    }

    fn join(
        &mut self,
        formulas: impl IntoIterator<Item = Formula>,
        neutral: bool,
        make: fn(Formula, Formula) -> Shape,
    ) -> Formula {
        let (absorbing, neutral) = (Formula::constant(!neutral), Formula::constant(neutral));
        formulas.into_iter().fold(neutral, |left, right| {
            let (low, high) = (left.min(right), left.max(right));
            if low == absorbing || high == absorbing || self[high] == Shape::Not(low) {
                absorbing
            } else if low == neutral || low == high {
                high
            } else {
                self.intern(make(low, high))
            }
        })
    }

    fn intern(&mut self, shape: Shape) -> Formula {
        Formula(self.shapes.insert_full(shape).0 as u32)
    }
}

impl Index<Formula> for Formulas {
    type Output = Shape;

    fn index(&self, formula: Formula) -> &Shape {
        &self.shapes[formula.index()]
    }
}

/// Bounds on the formulas that have unknown tests in them.
struct Bound<'a> {
    formulas: &'a mut Formulas,
    is_vague: Vec<bool>,
    known: FxHashMap<(Formula, bool), Formula>,
}

impl Bound<'_> {
    fn of(&mut self, formula: Formula, is_upper: bool) -> Formula {
        if !self.is_vague[formula.index()] {
            return formula;
        }
        if let Some(&known) = self.known.get(&(formula, is_upper)) {
            return known;
        }
        let bound = descend(|| match self.formulas[formula] {
            Shape::Constant(_) | Shape::Test(_) => Formula::constant(is_upper),
            Shape::Not(inner) => {
                let inner = self.of(inner, !is_upper);
                self.formulas.not(inner)
            }
            Shape::And(left, right) => {
                let both = [left, right].map(|it| self.of(it, is_upper));
                self.formulas.all(both)
            }
            Shape::Or(left, right) => {
                let both = [left, right].map(|it| self.of(it, is_upper));
                self.formulas.any(both)
            }
            Shape::At(direction, inner) => {
                let inner = self.of(inner, is_upper);
                self.formulas.at(direction, inner)
            }
            Shape::Variable(number) => {
                let copy = self.formulas.variable();
                self.known.insert((formula, is_upper), copy);
                let definition = self.of(self.formulas.definitions[number as usize], is_upper);
                self.formulas.define(copy, definition);
                copy
            }
        });
        self.known.insert((formula, is_upper), bound);
        bound
    }
}
