//! Boolean functions of types, in disjunctive normal form.

use hedgerow_grammar::{TypeId, sorted};

use crate::combine::product::{Exhausted, Step};

/// That an element has a type, or that it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal {
    pub(super) is_negated: bool,
    pub(super) ty: TypeId,
}

/// The elements that satisfy all the literals of some clause.
///
/// Both levels are sorted sets, so some types have only finitely many formulas. No clause
/// contradicts itself or says more than another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Formula(Vec<Vec<Literal>>);

impl Formula {
    pub(super) fn always() -> Self {
        Self(vec![Vec::new()])
    }

    pub(super) fn of(ty: TypeId) -> Self {
        let is_negated = false;
        Self(vec![vec![Literal { is_negated, ty }]])
    }

    /// In each, the negated literals come last.
    pub(super) fn clauses(&self) -> &[Vec<Literal>] {
        &self.0
    }

    pub(super) fn and(&self, other: &Self, steps: &mut u64) -> Step<Self> {
        let pairs = (self.0.len() as u64).saturating_mul(other.0.len() as u64);
        let length = self
            .0
            .iter()
            .chain(&other.0)
            .map(Vec::len)
            .max()
            .unwrap_or(0);
        let cost = pairs.saturating_mul(pairs.saturating_add(length as u64));
        *steps = steps.checked_sub(cost).ok_or(Exhausted)?;
        let mut clauses = Vec::new();
        for ours in &self.0 {
            let agree = |theirs: &&Vec<Literal>| !theirs.iter().any(|it| has(ours, it.opposite()));
            let joined = |theirs| sorted(ours.iter().chain(theirs).copied());
            clauses.extend(other.0.iter().filter(agree).map(joined));
        }
        let clauses = sorted(clauses);
        let is_needed = |clause: &&Vec<Literal>| {
            let mut shorter = clauses.iter().filter(|other| other.len() < clause.len());
            !shorter.any(|other| other.iter().all(|&it| has(clause, it)))
        };
        Ok(Self(clauses.iter().filter(is_needed).cloned().collect()))
    }

    pub(super) fn and_not(&self, other: &Self, steps: &mut u64) -> Step<Self> {
        other.0.iter().try_fold(self.clone(), |formula, clause| {
            let failures = clause.iter().map(|literal| vec![literal.opposite()]);
            formula.and(&Self(failures.collect()), steps)
        })
    }
}

impl Literal {
    fn opposite(self) -> Self {
        let is_negated = !self.is_negated;
        Self { is_negated, ..self }
    }
}

fn has(clause: &[Literal], literal: Literal) -> bool {
    clause.binary_search(&literal).is_ok()
}
