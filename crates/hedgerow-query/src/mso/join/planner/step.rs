//! Chooses where the candidates for one variable come from.

use std::ops::Range;

use hedgerow_automata::Relation;
use hedgerow_xml::with_stack;

use super::Planner;
use crate::mso::Result;
use crate::mso::formula::{Formula, Shape, Variable};
use crate::mso::join::{Check, Link, Part, Sieve, Source, Step};
use crate::xpath::Comparison;

/// How many candidates a step is likely to have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Breadth {
    One,
    Few,
    /// Those in a table, which may be long.
    Listed,
    Reachable,
    Subtree,
    Domain,
    Document,
}

/// A step that might be next.
pub(super) struct Choice {
    pub(super) step: Step,
    pub(super) breadth: Breadth,
    /// The conjunct that all its candidates make true, if there is one.
    pub(super) settled: Option<Formula>,
}

impl Planner<'_, '_> {
    pub(super) fn step(
        &mut self,
        variable: Variable,
        mut breadth: Breadth,
        conjuncts: &[Formula],
        span: &Range<usize>,
    ) -> Result<Choice> {
        let links = conjuncts.iter().filter_map(|&it| self.link(it, variable));
        let is_range = |it: &Link| {
            it.relation == Relation::Before
                || (it.relation == Relation::Descendant && it.is_forward)
        };
        let bounds: Vec<_> = links.filter(is_range).collect();
        if bounds.iter().any(|it| it.relation == Relation::Descendant) {
            breadth = Breadth::Subtree;
        }
        let any = Shape::Related(Relation::Equal, [variable; 2]);
        let domain = self
            .domain(variable)
            .map_or_else(|| self.compiler.formulas.add(any, span), Ok)?;
        let domain = self.part(domain)?;
        let mut step = Step {
            variable,
            domain,
            source: None,
            sieve: None,
            bounds,
            checks: Vec::new(),
        };
        let mut settled = None;
        if let Some((source, narrower, conjunct)) = self.narrowest(conjuncts, variable, domain)? {
            (step.source, breadth) = (Some(source), narrower);
            settled = self.is_exact(conjunct, variable).then_some(conjunct);
        } else if let Some((sieve, conjunct)) = conjuncts
            .iter()
            .find_map(|&it| Some((self.sieve(it, variable)?, it)))
        {
            (step.sieve, settled) = (Some(sieve), Some(conjunct));
        }
        Ok(Choice {
            step,
            breadth,
            settled,
        })
    }

    /// Whether the source that a formula gives has only elements that make it true.
    fn is_exact(&self, formula: Formula, variable: Variable) -> bool {
        let free = self.free(formula);
        let is_whole = match self.formulas().shape(formula) {
            _ if self.is_part(formula) => free.len() == 2,
            Shape::And(_) | Shape::Or(_) => false,
            _ => true,
        };
        is_whole
            && free
                .iter()
                .all(|it| *it == variable || self.bound.contains(it))
    }

    fn sieve(&mut self, formula: Formula, variable: Variable) -> Option<Sieve> {
        let (atom, wanted) = match self.formulas().shape(formula) {
            Shape::Not(inner) => (self.formulas().shape(inner), false),
            atom => (atom, true),
        };
        let Shape::Join(join) = atom else {
            return None;
        };
        let is_numeric = match (join.comparison, wanted) {
            (Comparison::Equal, true) | (Comparison::NotEqual, false) => return None,
            (Comparison::Equal | Comparison::NotEqual, _) => false,
            _ => true,
        };
        let (side, check) = (
            self.side(join.sides.map(|it| it.0), variable)?,
            Check::Join(join),
        );
        Some(Sieve {
            cache: self.cache(),
            field: join.sides[side].1,
            is_numeric,
            check: if wanted {
                check
            } else {
                Check::Not(check.into())
            },
        })
    }

    fn link(&self, formula: Formula, variable: Variable) -> Option<Link> {
        let Shape::Related(relation, pair) = self.formulas().shape(formula) else {
            return None;
        };
        let side = self.side(pair, variable)?;
        Some(Link {
            relation,
            other: pair[1 - side],
            is_forward: side == 1,
        })
    }

    /// Which of a pair the variable is, if the other has its value.
    fn side(&self, pair: [Variable; 2], variable: Variable) -> Option<usize> {
        (0..2).find(|&side| pair[side] == variable && self.bound.contains(&pair[1 - side]))
    }

    /// The best source that any of some conjuncts gives, with that conjunct.
    fn narrowest(
        &mut self,
        conjuncts: &[Formula],
        variable: Variable,
        domain: Part,
    ) -> Result<Option<(Source, Breadth, Formula)>> {
        let mut sources = Vec::new();
        for &conjunct in conjuncts {
            let source = with_stack(|| self.source(conjunct, variable, domain))?;
            sources.extend(source.map(|(source, breadth)| (source, breadth, conjunct)));
        }
        Ok(sources.into_iter().min_by_key(|it| it.1))
    }

    fn source(
        &mut self,
        formula: Formula,
        variable: Variable,
        domain: Part,
    ) -> Result<Option<(Source, Breadth)>> {
        let span = self.spend(formula)?;
        let free = self.free(formula);
        let (Some(column), Some(key)) = (
            free.iter().position(|&it| it == variable),
            free.iter().position(|it| self.bound.contains(it)),
        ) else {
            return Ok(None);
        };
        if self.is_part(formula) {
            let (cache, part) = (self.cache(), self.part(formula)?);
            return Ok(Some((
                Source::Lookup {
                    cache,
                    part,
                    column,
                    key,
                },
                Breadth::Listed,
            )));
        }
        Ok(match self.formulas().shape(formula) {
            Shape::Related(..) => self.link(formula, variable).and_then(|link| {
                match (link.relation, link.is_forward) {
                    (Relation::Before, _) | (Relation::Descendant, true) => None,
                    (Relation::Child, true) | (Relation::Descendant, false) => {
                        Some((Source::Link(link), Breadth::Few))
                    }
                    _ => Some((Source::Link(link), Breadth::One)),
                }
            }),
            Shape::Join(join) if join.comparison == Comparison::Equal => {
                self.side(join.sides.map(|it| it.0), variable).map(|side| {
                    let (cache, field, other) =
                        (self.cache(), join.sides[side].1, join.sides[1 - side]);
                    (
                        Source::Equal {
                            cache,
                            domain,
                            field,
                            other,
                        },
                        Breadth::Few,
                    )
                })
            }
            Shape::And(members) => self
                .narrowest(&members, variable, domain)?
                .map(|it| (it.0, it.1)),
            Shape::Or(members) => {
                let sources = members
                    .into_iter()
                    .map(|it| with_stack(|| self.source(it, variable, domain)));
                let sources: Option<(Vec<_>, Vec<_>)> = sources.collect::<Result<_>>()?;
                sources.map(|(all, breadths)| {
                    (
                        Source::Union(all),
                        breadths.into_iter().fold(Breadth::One, Ord::max),
                    )
                })
            }
            Shape::Exists(inner, body) if !inner.is_set() => {
                let is_known =
                    |it: &Variable| [variable, inner].contains(it) || self.bound.contains(it);
                let mut conjuncts = self.formulas().conjuncts(body);
                conjuncts.retain(|&it| self.free(it).iter().all(is_known));
                conjuncts.extend(self.domain(variable));
                let (search, breadth) = self.search(&[variable, inner], conjuncts, &span)?;
                (breadth <= Breadth::Subtree).then_some((Source::Found(search, variable), breadth))
            }
            Shape::Closure(closure) => {
                let is_known = |it: &Variable| closure.link.contains(it) || self.bound.contains(it);
                let side = self
                    .side(closure.ends, variable)
                    .filter(|_| self.free(closure.step).iter().all(is_known));
                side.map(|it| self.reach(closure, it, &span))
                    .transpose()?
                    .map(|it| (Source::Reach(it), Breadth::Reachable))
            }
            _ => None,
        })
    }
}
