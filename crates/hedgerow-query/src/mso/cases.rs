//! Parts joins from set variables. An automaton can find a set, and a search can follow a join, but
//! neither can do both.

use std::ops::Range;

use super::formula::{Formula, Formulas, Shape, Variable};
use super::{Fault, Result};

/// One way for a formula to be true. No conjunct of it has both a join and one of the sets in question.
pub(super) struct Case {
    /// Elements that must exist, which are free in `formula`.
    pub(super) witnesses: Vec<Variable>,
    pub(super) formula: Formula,
}

impl Formulas {
    /// Whether one of these sets is free in a formula.
    pub(super) fn mentions(&self, formula: Formula, sets: &[Variable]) -> bool {
        self[formula].free.iter().any(|it| sets.contains(it))
    }

    /// The place of the first conjunct that has both a join and one of these sets.
    pub(super) fn tangle(&self, formula: Formula, sets: &[Variable]) -> Option<usize> {
        let is_tangled = |&it: &Formula| self[it].has_join && self.mentions(it, sets);
        self.conjuncts(formula).iter().position(is_tangled)
    }

    /// Multiplies out each `or`, and moves out each `exists`, that holds a join and a set together.
    /// Any other such formula could be decided only by trying every set.
    pub(super) fn cases(
        &mut self,
        formula: Formula,
        sets: &[Variable],
        span: &Range<usize>,
    ) -> Result<Vec<Case>> {
        let (mut pending, mut cases) = (vec![(Vec::new(), formula)], Vec::new());
        while let Some((mut witnesses, formula)) = pending.pop() {
            let Some(tangle) = self.tangle(formula, sets) else {
                cases.push(Case { witnesses, formula });
                continue;
            };
            let mut conjuncts = self.conjuncts(formula);
            let alternatives = match self.shape(conjuncts[tangle]) {
                Shape::Or(members) => members,
                Shape::Exists(variable, body) if !variable.is_set() => {
                    // Two uses of a definition have the same binders.
                    let witness = self.variable(false);
                    witnesses.push(witness);
                    vec![self.rename(body, &[(variable, witness)])?]
                }
                _ => return Err(Fault::join_under_set(&self.span(conjuncts[tangle]))),
            };
            for alternative in alternatives {
                conjuncts[tangle] = alternative;
                pending.push((witnesses.clone(), self.and(&conjuncts, span)?));
            }
        }
        Ok(cases)
    }

    /// `exists set: body`, with the joins outside the quantifier.
    pub(super) fn exists_by_cases(
        &mut self,
        set: Variable,
        body: Formula,
        span: &Range<usize>,
    ) -> Result<Formula> {
        let mut members = Vec::new();
        for Case { witnesses, formula } in self.cases(body, &[set], span)? {
            let mut variables = witnesses.into_iter().chain([set]);
            members.push(variables.try_rfold(formula, |body, it| self.exists(it, body, span))?);
        }
        self.or(&members, span)
    }
}
