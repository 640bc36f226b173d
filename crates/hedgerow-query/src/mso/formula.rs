//! Formulas, interned, with definitions expanded.
//!
//! Negations are pushed down to atoms and quantifiers, and each quantifier is pushed down to the
//! part that has its variable. That keeps few variables free at once, on which the size of an
//! automaton chiefly depends.

use std::ops::{Index, Range};

use hedgerow_automata::{Relation, Spent, Steps, TestId};
use hedgerow_xml::{Code, with_stack};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::test::Field;
use super::{Fault, Result};
use crate::xpath::{Comparison, scalar};

type Span = Range<usize>;

/// A variable. No two binders have the same, so none is ever captured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Variable(u32);

impl Variable {
    pub(super) fn is_set(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize >> 1
    }

    pub(super) fn mark(self) -> TestId {
        TestId(self.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Formula(u32);

/// What is said of one element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Property {
    Passes(TestId),
    Root,
    Leaf,
    Depth { modulus: u32, remainder: u32 },
}

/// A comparison of two elements' values: as text for `=` and `!=`, and else as numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Join {
    pub(super) comparison: Comparison,
    pub(super) sides: [(Variable, Field); 2],
}

impl Join {
    /// Whether it holds of two values.
    pub(super) fn holds(self, left: &str, right: &str) -> bool {
        match self.comparison {
            Comparison::Equal => left == right,
            Comparison::NotEqual => left != right,
            order => order.holds(scalar::number(left), scalar::number(right)),
        }
    }
}

/// `tc[u, v: step](x, y)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Closure {
    /// `u` and `v`.
    pub(super) link: [Variable; 2],
    pub(super) step: Formula,
    /// `x` and `y`.
    pub(super) ends: [Variable; 2],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Has(Variable, Property),
    In([Variable; 2]),
    Related(Relation, [Variable; 2]),
    Join(Join),
    Closure(Closure),
    Exists(Variable, Formula),
    /// Of anything but a negation, a conjunction or a disjunction.
    Not(Formula),
    /// True, if it has no members.
    And(Vec<Formula>),
    Or(Vec<Formula>),
}

pub(super) struct Facts {
    /// In order.
    pub(super) free: Vec<Variable>,
    pub(super) has_join: bool,
    pub(super) has_quantifier: bool,
    /// Where it was first met.
    span: Span,
    negation: Option<Formula>,
}

/// The store of formulas, and the budget for all work on them.
pub(super) struct Formulas {
    formulas: IndexMap<Shape, Facts, FxBuildHasher>,
    variables: u32,
    steps: Steps,
    limit: u64,
}

impl Index<Formula> for Formulas {
    type Output = Facts;

    fn index(&self, formula: Formula) -> &Facts {
        &self.formulas[formula.0 as usize]
    }
}

impl Formulas {
    pub(super) fn new(limit: u64) -> Self {
        Self {
            formulas: IndexMap::default(),
            variables: 0,
            steps: Steps(limit),
            limit,
        }
    }

    /// Does some work within the budget, or blames a part of the query.
    pub(super) fn budgeted<T>(
        &mut self,
        span: &Span,
        work: impl FnOnce(&mut Steps) -> std::result::Result<T, Spent>,
    ) -> Result<T> {
        work(&mut self.steps).map_err(|Spent| {
            let message = format!(
                "the automaton for this formula passes the limit of {} steps",
                self.limit
            );
            Fault::new(Code::Limit, message, span).with_help("raise it with --max-automaton-steps")
        })
    }

    pub(super) fn variable(&mut self, is_set: bool) -> Variable {
        self.variables += 1;
        Variable((self.variables - 1) << 1 | u32::from(is_set))
    }

    pub(super) fn variable_count(&self) -> usize {
        self.variables as usize
    }

    /// Whether any formula tells one order of siblings from another.
    pub(super) fn speaks_of_order(&self) -> bool {
        let mut shapes = self.formulas.keys();
        shapes.any(|it| matches!(it, Shape::Related(Relation::Before | Relation::Next, _)))
    }

    pub(super) fn shape(&self, formula: Formula) -> Shape {
        self.formulas.keys()[formula.0 as usize].clone()
    }

    pub(super) fn span(&self, formula: Formula) -> Span {
        self[formula].span.clone()
    }

    /// A formula of just this shape.
    pub(super) fn add(&mut self, shape: Shape, span: &Span) -> Result<Formula> {
        let (mut free, parts, bound): (Vec<_>, &[Formula], &[Variable]) = match &shape {
            Shape::Has(variable, _) => (vec![*variable], &[], &[]),
            Shape::In(pair) | Shape::Related(_, pair) => (pair.to_vec(), &[], &[]),
            Shape::Join(join) => (join.sides.map(|it| it.0).to_vec(), &[], &[]),
            Shape::Closure(it) => (it.ends.to_vec(), std::slice::from_ref(&it.step), &it.link),
            Shape::Exists(variable, body) => (
                Vec::new(),
                std::slice::from_ref(body),
                std::slice::from_ref(variable),
            ),
            Shape::Not(inner) => (Vec::new(), std::slice::from_ref(inner), &[]),
            Shape::And(members) | Shape::Or(members) => (Vec::new(), members, &[]),
        };
        free.extend(
            parts
                .iter()
                .flat_map(|&it| &self[it].free)
                .filter(|it| !bound.contains(it)),
        );
        self.budgeted(span, |steps| {
            steps.spend(4 * Steps::KEPT + parts.len() + free.len())
        })?;
        free.sort_unstable();
        free.dedup();
        let facts = Facts {
            free,
            has_join: matches!(shape, Shape::Join(_)) || parts.iter().any(|&it| self[it].has_join),
            has_quantifier: !bound.is_empty() || parts.iter().any(|&it| self[it].has_quantifier),
            span: span.clone(),
            negation: None,
        };
        let entry = self.formulas.entry(shape);
        let formula = Formula(entry.index() as u32);
        entry.or_insert(facts);
        Ok(formula)
    }

    /// Whether a formula has no join, and no free variable but these.
    pub(super) fn is_regular_on(&self, formula: Formula, variables: &[Variable]) -> bool {
        !self[formula].has_join && self[formula].free.iter().all(|it| variables.contains(it))
    }

    /// The members of a conjunction, or else the formula alone.
    pub(super) fn conjuncts(&self, formula: Formula) -> Vec<Formula> {
        match self.shape(formula) {
            Shape::And(members) => members,
            _ => vec![formula],
        }
    }

    pub(super) fn and(&mut self, members: &[Formula], span: &Span) -> Result<Formula> {
        let members: Vec<_> = members.iter().flat_map(|&it| self.conjuncts(it)).collect();
        match members[..] {
            [only] => Ok(only),
            _ => self.add(Shape::And(members), span),
        }
    }

    pub(super) fn or(&mut self, members: &[Formula], span: &Span) -> Result<Formula> {
        match members {
            [only] => Ok(*only),
            _ => self.add(Shape::Or(members.to_vec()), span),
        }
    }

    pub(super) fn not(&mut self, formula: Formula) -> Result<Formula> {
        if let Some(negation) = self[formula].negation {
            return Ok(negation);
        }
        let (shape, span) = (self.shape(formula), self.span(formula));
        let mut negated = |members: &[Formula]| {
            with_stack(|| {
                members
                    .iter()
                    .map(|&it| self.not(it))
                    .collect::<Result<Vec<_>>>()
            })
        };
        let negation = match shape {
            Shape::Not(inner) => inner,
            Shape::And(members) => negated(&members).and_then(|it| self.or(&it, &span))?,
            Shape::Or(members) => negated(&members).and_then(|it| self.and(&it, &span))?,
            _ => self.add(Shape::Not(formula), &span)?,
        };
        self.formulas[formula.0 as usize].negation = Some(negation);
        Ok(negation)
    }

    pub(super) fn implies(
        &mut self,
        premise: Formula,
        conclusion: Formula,
        span: &Span,
    ) -> Result<Formula> {
        let members = [self.not(premise)?, conclusion];
        self.or(&members, span)
    }

    pub(super) fn equivalent(
        &mut self,
        left: Formula,
        right: Formula,
        span: &Span,
    ) -> Result<Formula> {
        let members = [
            self.implies(left, right, span)?,
            self.implies(right, left, span)?,
        ];
        self.and(&members, span)
    }

    /// There is always an element, so a variable that is not used needs no quantifier.
    pub(super) fn exists(
        &mut self,
        variable: Variable,
        body: Formula,
        span: &Span,
    ) -> Result<Formula> {
        if !self[body].free.contains(&variable) {
            return Ok(body);
        } else if let Shape::Or(members) = self.shape(body) {
            let members = members
                .into_iter()
                .map(|it| with_stack(|| self.exists(variable, it, span)));
            let members = members.collect::<Result<Vec<_>>>()?;
            return self.or(&members, span);
        } else if variable.is_set() && self.tangle(body, &[variable]).is_some() {
            return self.exists_by_cases(variable, body, span);
        }
        let uses = |&it: &Formula| self[it].free.contains(&variable);
        let (inner, mut outer): (Vec<_>, Vec<_>) = self.conjuncts(body).into_iter().partition(uses);
        let inner = self.and(&inner, span)?;
        outer.push(self.add(Shape::Exists(variable, inner), span)?);
        self.and(&outer, span)
    }

    pub(super) fn forall(
        &mut self,
        variable: Variable,
        body: Formula,
        span: &Span,
    ) -> Result<Formula> {
        let exception = self
            .not(body)
            .and_then(|it| self.exists(variable, it, span))?;
        self.not(exception)
    }

    /// Replaces some free variables, all at once.
    pub(super) fn rename(
        &mut self,
        formula: Formula,
        names: &[(Variable, Variable)],
    ) -> Result<Formula> {
        self.rename_once(formula, names, &mut FxHashMap::default())
    }

    fn rename_once(
        &mut self,
        formula: Formula,
        names: &[(Variable, Variable)],
        known: &mut FxHashMap<Formula, Formula>,
    ) -> Result<Formula> {
        let new = |old: Variable| names.iter().find(|it| it.0 == old).map_or(old, |it| it.1);
        if self[formula].free.iter().all(|&it| new(it) == it) {
            return Ok(formula);
        } else if let Some(&renamed) = known.get(&formula) {
            return Ok(renamed);
        }
        let mut shape = self.shape(formula);
        let (variables, parts): (Vec<&mut Variable>, &mut [Formula]) = match &mut shape {
            Shape::Has(variable, _) => (vec![variable], &mut []),
            Shape::In(pair) | Shape::Related(_, pair) => (pair.iter_mut().collect(), &mut []),
            Shape::Join(join) => (join.sides.iter_mut().map(|it| &mut it.0).collect(), &mut []),
            Shape::Closure(it) => (
                it.ends.iter_mut().collect(),
                std::slice::from_mut(&mut it.step),
            ),
            Shape::Exists(_, inner) | Shape::Not(inner) => {
                (Vec::new(), std::slice::from_mut(inner))
            }
            Shape::And(members) | Shape::Or(members) => (Vec::new(), members),
        };
        variables.into_iter().for_each(|it| *it = new(*it));
        for part in parts {
            *part = with_stack(|| self.rename_once(*part, names, known))?;
        }
        let renamed = self.add(shape, &self.span(formula))?;
        known.insert(formula, renamed);
        Ok(renamed)
    }

    /// The step of `dtc`: `step`, where it leads from `u` to no element but `v`.
    pub(super) fn only_step(&mut self, v: Variable, step: Formula, span: &Span) -> Result<Formula> {
        let other = self.variable(false);
        let rival = self.rename(step, &[(v, other)])?;
        let same = self.add(Shape::Related(Relation::Equal, [v, other]), span)?;
        let unique = self
            .implies(rival, same, span)
            .and_then(|it| self.forall(other, it, span))?;
        self.and(&[step, unique], span)
    }

    /// A closure without `tc`: `y` is in each set that a step from `x`, or from a member, leads into.
    pub(super) fn spell_out(
        &mut self,
        Closure {
            link: [u, v],
            step,
            ends: [x, y],
        }: Closure,
        span: &Span,
    ) -> Result<Formula> {
        let set = self.variable(true);
        let [has_u, has_v, has_y] = [u, v, y].map(|it| self.add(Shape::In([it, set]), span));
        let starts = [
            self.add(Shape::Related(Relation::Equal, [u, x]), span)?,
            has_u?,
        ];
        let (starts, stays) = (self.or(&starts, span)?, self.implies(step, has_v?, span)?);
        let stays = self.forall(v, stays, span)?;
        let closed = self
            .implies(starts, stays, span)
            .and_then(|it| self.forall(u, it, span))?;
        self.implies(closed, has_y?, span)
            .and_then(|it| self.forall(set, it, span))
    }
}
