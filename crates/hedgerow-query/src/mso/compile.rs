//! From formulas to marking automata (§13.3).
//!
//! The automaton for a formula accepts only if each of its free element variables marks exactly one
//! element. So all that a conjunction rules out falls into one state, and its automaton stays small.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_automata::{Atom, Marking};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Property, Shape, Variable};
use super::test::Tests;
use super::{Fault, Result};

pub(super) struct Compiler<'a> {
    pub(super) formulas: Formulas,
    tests: &'a Tests,
    known: FxHashMap<Formula, Arc<Marking>>,
}

impl<'a> Compiler<'a> {
    pub(super) fn new(formulas: Formulas, tests: &'a Tests) -> Self {
        Self {
            formulas,
            tests,
            known: FxHashMap::default(),
        }
    }

    /// The automaton for a formula, over these variables, which include its free ones.
    pub(super) fn automaton(
        &mut self,
        formula: Formula,
        variables: &[Variable],
    ) -> Result<Arc<Marking>> {
        let marking = self.compile(formula)?;
        let unused: Vec<_> = variables
            .iter()
            .copied()
            .filter(|it| !self.formulas[formula].free.contains(it))
            .collect();
        self.restrict(marking, &unused, &self.formulas.span(formula))
    }

    fn compile(&mut self, formula: Formula) -> Result<Arc<Marking>> {
        if let Some(known) = self.known.get(&formula) {
            return Ok(Arc::clone(known));
        }
        let marking = with_stack(|| self.build(formula))?;
        self.known.insert(formula, Arc::clone(&marking));
        Ok(marking)
    }

    fn build(&mut self, formula: Formula) -> Result<Arc<Marking>> {
        let (span, free) = (
            &self.formulas.span(formula),
            self.formulas[formula].free.clone(),
        );
        match self.formulas.shape(formula) {
            Shape::Not(inner) if self.formulas[inner].has_quantifier => {
                let marking = Arc::unwrap_or_clone(self.compile(inner)?).complement();
                self.restrict(marking.into(), &free, span)
            }
            Shape::Not(inner) => self.atom(inner, false),
            Shape::And(members) => self.fold(&members, true, span),
            Shape::Or(members) => {
                let marking = self.fold(&members, false, span)?;
                let is_in_all = |variable: &Variable| {
                    members
                        .iter()
                        .all(|&it| self.formulas[it].free.contains(variable))
                };
                let partial: Vec<_> = free.into_iter().filter(|it| !is_in_all(it)).collect();
                self.restrict(marking, &partial, span)
            }
            Shape::Exists(variable, body) => {
                let body = self.compile(body)?;
                self.formulas.budgeted(span, |steps| {
                    body.projection(variable.mark(), steps).map(Arc::new)
                })
            }
            Shape::Closure(closure) => {
                let spelt = self.formulas.spell_out(closure, span)?;
                self.automaton(spelt, &free)
            }
            _ => self.atom(formula, true),
        }
    }

    fn fold(
        &mut self,
        members: &[Formula],
        is_and: bool,
        span: &Range<usize>,
    ) -> Result<Arc<Marking>> {
        let Some((&first, rest)) = members.split_first() else {
            return Ok(Marking::constant(is_and).into());
        };
        let combine = if is_and {
            Marking::intersection
        } else {
            Marking::union
        };
        rest.iter().try_fold(self.compile(first)?, |all, &member| {
            let member = self.compile(member)?;
            self.formulas
                .budgeted(span, |steps| combine(&all, &member, steps).map(Arc::new))
        })
    }

    fn atom(&mut self, formula: Formula, wanted: bool) -> Result<Arc<Marking>> {
        let outcomes;
        let span = self.formulas.span(formula);
        let (x, atom) = match self.formulas.shape(formula) {
            Shape::Has(x, Property::Passes(test)) => {
                outcomes = self.tests.outcomes(test);
                (x, Atom::Passes(&outcomes))
            }
            Shape::Has(x, Property::Root) => (x, Atom::Root),
            Shape::Has(x, Property::Leaf) => (x, Atom::Leaf),
            Shape::Has(x, Property::Depth { modulus, remainder }) => {
                (x, Atom::Depth { modulus, remainder })
            }
            Shape::In([x, set]) => (x, Atom::Passes(&[(set.mark(), true)])),
            Shape::Related(relation, [x, y]) => (x, Atom::Related(relation, y.mark())),
            _ => return Err(Fault::join_under_set(&span)),
        };
        self.formulas.budgeted(&span, |steps| {
            Marking::atom(x.mark(), atom, wanted, steps).map(Arc::new)
        })
    }

    /// Rejects also unless each element variable among these marks exactly one element.
    fn restrict(
        &mut self,
        marking: Arc<Marking>,
        variables: &[Variable],
        span: &Range<usize>,
    ) -> Result<Arc<Marking>> {
        self.formulas.budgeted(span, |steps| {
            variables
                .iter()
                .filter(|it| !it.is_set())
                .try_fold(marking, |marking, variable| {
                    let single = Marking::atom(variable.mark(), Atom::Passes(&[]), true, steps)?;
                    marking.intersection(&single, steps).map(Arc::new)
                })
        })
    }
}
