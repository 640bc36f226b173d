//! Regular formulas that lie on either side of one that has joins.
//!
//! A join is known exactly where both its values are among a few that are tried. Elsewhere it is
//! taken to fail, or to hold if both values are there, whichever errs on the side that is asked for.

use std::ops::Range;

use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use super::Result;
use super::formula::{Closure, Formula, Formulas, Join, Property, Shape, Variable};
use super::test::{Constant, Field, Test, Tests};
use crate::xpath::Comparison;

/// Numbers, and names that can be IDs.
const USUAL: [&str; 4] = ["1", "2", "a", "b"];

/// How many of a formula's own strings are tried beside those.
const BORROWED: usize = 3;

/// Which way to err.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    /// Some answers may be missing.
    Lower,
    /// There may be some too many.
    Upper,
}

impl Side {
    /// The other.
    pub fn opposite(self) -> Self {
        match self {
            Self::Lower => Self::Upper,
            Self::Upper => Self::Lower,
        }
    }
}

pub(super) struct Bounds<'a> {
    formulas: &'a mut Formulas,
    tests: &'a mut Tests,
    values: Vec<String>,
    known: FxHashMap<(Formula, Side), Formula>,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(formulas: &'a mut Formulas, tests: &'a mut Tests, tries: bool) -> Self {
        let own = tests.strings().filter(|it| !USUAL.contains(it));
        let values = own.take(BORROWED).chain(USUAL).filter(|_| tries);
        Self {
            values: values.map(str::to_owned).collect(),
            formulas,
            tests,
            known: FxHashMap::default(),
        }
    }

    pub(super) fn of(&mut self, formula: Formula, side: Side) -> Result<Formula> {
        if !self.formulas[formula].has_join {
            return Ok(formula);
        } else if let Some(&known) = self.known.get(&(formula, side)) {
            return Ok(known);
        }
        let bound = with_stack(|| self.build(formula, side))?;
        self.known.insert((formula, side), bound);
        Ok(bound)
    }

    fn build(&mut self, formula: Formula, side: Side) -> Result<Formula> {
        let (shape, span) = (self.formulas.shape(formula), &self.formulas.span(formula));
        let mut each = |members: &[Formula]| -> Result<Vec<_>> {
            members.iter().map(|&it| self.of(it, side)).collect()
        };
        match shape {
            Shape::And(members) => each(&members).and_then(|it| self.formulas.and(&it, span)),
            Shape::Or(members) => each(&members).and_then(|it| self.formulas.or(&it, span)),
            Shape::Not(inner) => {
                (self.of(inner, side.opposite())).and_then(|it| self.formulas.not(it))
            }
            Shape::Exists(variable, body) => {
                (self.of(body, side)).and_then(|it| self.formulas.exists(variable, it, span))
            }
            Shape::Closure(closure) => {
                let step = self.of(closure.step, side)?;
                (self.formulas).add(Shape::Closure(Closure { step, ..closure }), span)
            }
            Shape::Join(join) if side == Side::Lower => self.cases(join, true, span),
            Shape::Join(join) => {
                let [left, right] = join.sides.map(|it| self.passes(it, Test::Has, span));
                let fails = self.cases(join, false, span)?;
                let members = [left?, right?, self.formulas.not(fails)?];
                self.formulas.and(&members, span)
            }
            Shape::Has(..) | Shape::In(_) | Shape::Related(..) => Ok(formula),
        }
    }

    /// Both values are among those that are tried, and the comparison then has this outcome.
    fn cases(&mut self, join: Join, outcome: bool, span: &Range<usize>) -> Result<Formula> {
        let (values, mut cases) = (self.values.clone(), Vec::new());
        for left in &values {
            let partners = values
                .iter()
                .filter(|right| join.holds(left, right) == outcome)
                .map(|right| self.equals(join.sides[1], right, span))
                .collect::<Result<Vec<_>>>()?;
            let both = [
                self.equals(join.sides[0], left, span)?,
                self.formulas.or(&partners, span)?,
            ];
            cases.push(self.formulas.and(&both, span)?);
        }
        self.formulas.or(&cases, span)
    }

    fn equals(
        &mut self,
        of: (Variable, Field),
        value: &str,
        span: &Range<usize>,
    ) -> Result<Formula> {
        let test = |field| Test::Compares(field, Comparison::Equal, Constant::String(value.into()));
        self.passes(of, test, span)
    }

    fn passes(
        &mut self,
        (element, field): (Variable, Field),
        test: impl FnOnce(Field) -> Test,
        span: &Range<usize>,
    ) -> Result<Formula> {
        let test = self.tests.test(test(field), span.clone());
        (self.formulas).add(Shape::Has(element, Property::Passes(test)), span)
    }
}
