//! Chooses the order of the variables, and where the candidates for each come from.

use std::ops::Range;

use hedgerow_automata::{Relation, Steps};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use super::{Check, Link, Part, Plan, Reach, Search, Source, Step};
use crate::mso::compile::Compiler;
use crate::mso::formula::{Closure, Formula, Formulas, Shape, Variable};
use crate::mso::regular::Regular;
use crate::mso::{Fault, Result};
use crate::xpath::Comparison;

/// How many candidates a step is likely to have.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Breadth {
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
struct Choice {
    step: Step,
    breadth: Breadth,
    /// The conjunct that all its candidates make true, if there is one.
    settled: Option<Formula>,
}

struct Planner<'c, 'a> {
    compiler: &'c mut Compiler<'a>,
    parts: Vec<Regular>,
    known: FxHashMap<Formula, Part>,
    caches: usize,
    /// The variables that have values here, in the order in which they get them.
    bound: Vec<Variable>,
    /// What is known of each variable of the searches under way, by itself. The innermost is last.
    domains: Vec<(Variable, Formula)>,
}

pub(super) fn plan(
    compiler: &mut Compiler<'_>,
    formula: Formula,
    columns: &[Variable],
) -> Result<Plan> {
    let (conjuncts, span) = (
        compiler.formulas.conjuncts(formula),
        compiler.formulas.span(formula),
    );
    if columns.iter().any(|it| it.is_set()) {
        return Err(Fault::join_under_set(&span));
    }
    let mut planner = Planner {
        compiler,
        parts: Vec::new(),
        known: FxHashMap::default(),
        caches: 0,
        bound: Vec::new(),
        domains: Vec::new(),
    };
    Ok(Plan {
        search: planner.search(columns, conjuncts, &span)?.0,
        columns: columns.to_vec(),
        variables: planner.formulas().variable_count(),
        parts: planner.parts,
        caches: planner.caches,
    })
}

impl Planner<'_, '_> {
    fn formulas(&self) -> &Formulas {
        &self.compiler.formulas
    }

    fn free(&self, formula: Formula) -> &[Variable] {
        &self.formulas()[formula].free
    }

    /// Whether a formula is best left to an automaton. The rest of the regular ones are checked in
    /// constant time, and may have too many answers to list.
    fn is_part(&self, formula: Formula) -> bool {
        let facts = &self.formulas()[formula];
        !facts.has_join && (facts.free.len() <= 1 || facts.has_quantifier)
    }

    /// The table for a formula, less the rows that are outside their variables' domains.
    fn part(&mut self, formula: Formula) -> Result<Part> {
        let (free, span) = (self.free(formula).to_vec(), self.formulas().span(formula));
        let domains = free
            .iter()
            .filter_map(|&it| self.domain(it))
            .filter(|&it| it != formula);
        let members: Vec<_> = domains.chain([formula]).collect();
        let formula = self.compiler.formulas.and(&members, &span)?;
        if !self.known.contains_key(&formula) {
            self.known.insert(formula, self.parts.len());
            self.parts.push(Regular::new(self.compiler, formula, free)?);
        }
        Ok(self.known[&formula])
    }

    fn domain(&self, variable: Variable) -> Option<Formula> {
        self.domains
            .iter()
            .rfind(|it| it.0 == variable)
            .map(|it| it.1)
    }

    fn cache(&mut self) -> usize {
        self.caches += 1;
        self.caches - 1
    }

    /// A search, and the breadth of its broadest step. It takes the narrowest step first.
    fn search(
        &mut self,
        variables: &[Variable],
        mut conjuncts: Vec<Formula>,
        span: &Range<usize>,
    ) -> Result<(Search, Breadth)> {
        let outer = (self.bound.len(), self.domains.len());
        let mut open = Vec::new();
        for &variable in variables {
            let is_own = |it: &mut Formula| self.is_part(*it) && self.free(*it) == [variable];
            let mut own: Vec<_> = conjuncts.extract_if(.., is_own).collect();
            open.push((
                variable,
                if own.is_empty() {
                    Breadth::Document
                } else {
                    Breadth::Domain
                },
            ));
            if own.is_empty() {
                own.push(
                    self.compiler
                        .formulas
                        .add(Shape::Related(Relation::Equal, [variable; 2]), span)?,
                );
            }
            let domain = self.compiler.formulas.and(&own, span)?;
            self.domains.push((variable, domain));
        }
        let mut conjuncts = self.tightened(&conjuncts)?;
        let mut search = Search {
            checks: self.checks(&mut conjuncts)?,
            steps: Vec::new(),
        };
        let mut broadest = Breadth::One;
        loop {
            let steps = open
                .iter()
                .map(|&(variable, breadth)| self.step(variable, breadth, &conjuncts, span));
            let steps = steps.collect::<Result<Vec<_>>>()?;
            let Some(Choice {
                mut step,
                breadth,
                settled,
            }) = steps.into_iter().min_by_key(|it| it.breadth)
            else {
                break;
            };
            conjuncts.retain(|&it| Some(it) != settled);
            open.retain(|it| it.0 != step.variable);
            self.bound.push(step.variable);
            step.checks = self.checks(&mut conjuncts)?;
            search.steps.push(step);
            broadest = broadest.max(breadth);
        }
        self.bound.truncate(outer.0);
        self.domains.truncate(outer.1);
        Ok((search, broadest))
    }

    /// Joins to each part the other regular conjuncts on its variables, so that its table is small.
    fn tightened(&mut self, conjuncts: &[Formula]) -> Result<Vec<Formula>> {
        let tighten = |&conjunct: &Formula| {
            let (free, span) = (self.free(conjunct), self.formulas().span(conjunct));
            if !self.is_part(conjunct) || free.len() < 2 {
                return Ok(conjunct);
            }
            let is_within = |&it: &Formula| {
                !self.formulas()[it].has_join && self.free(it).iter().all(|it| free.contains(it))
            };
            let members: Vec<_> = conjuncts.iter().copied().filter(is_within).collect();
            self.compiler.formulas.and(&members, &span)
        };
        conjuncts.iter().map(tighten).collect()
    }

    fn step(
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
            bounds,
            checks: Vec::new(),
        };
        let mut settled = None;
        if let Some((source, narrower, conjunct)) = self.narrowest(conjuncts, variable, domain)? {
            (step.source, breadth) = (Some(source), narrower);
            settled = self.is_exact(conjunct, variable).then_some(conjunct);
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

    /// A walk towards one end of a closure, from the other.
    fn reach(&mut self, closure: Closure, towards: usize, span: &Range<usize>) -> Result<Reach> {
        let link = [closure.link[1 - towards], closure.link[towards]];
        let mut inputs = vec![closure.ends[1 - towards]];
        inputs.extend(
            self.free(closure.step)
                .iter()
                .filter(|it| !link.contains(it)),
        );
        self.bound.push(link[0]);
        let (step, _) = self.search(&link[1..], self.formulas().conjuncts(closure.step), span)?;
        self.bound.pop();
        Ok(Reach {
            cache: self.cache(),
            inputs,
            link,
            step,
        })
    }

    /// Takes out the conjuncts whose variables all have values.
    fn checks(&mut self, conjuncts: &mut Vec<Formula>) -> Result<Vec<Check>> {
        let is_due = |it: &mut Formula| self.free(*it).iter().all(|it| self.bound.contains(it));
        let mut due: Vec<_> = conjuncts.extract_if(.., is_due).collect();
        due.sort_by_key(|&it| self.formulas()[it].has_quantifier);
        self.all(due)
    }

    fn all(&mut self, formulas: Vec<Formula>) -> Result<Vec<Check>> {
        formulas
            .into_iter()
            .map(|it| with_stack(|| self.check(it)))
            .collect()
    }

    fn check(&mut self, formula: Formula) -> Result<Check> {
        if !self.is_part(formula) {
            return self.take_apart(formula);
        }
        let part = self.part(formula)?;
        Ok(match self.formulas().shape(formula) {
            _ if self.free(formula).len() < 2 => Check::Part(part),
            Shape::Exists(variable, _) if variable.is_set() => Check::Part(part),
            _ => Check::ShortPart(part, self.take_apart(formula)?.into()),
        })
    }

    fn take_apart(&mut self, formula: Formula) -> Result<Check> {
        let span = self.spend(formula)?;
        Ok(match self.formulas().shape(formula) {
            Shape::Related(relation, pair) => Check::Related(relation, pair),
            Shape::Join(join) => Check::Join(join),
            Shape::Not(inner) => Check::Not(self.check(inner)?.into()),
            Shape::And(members) => Check::All(self.all(members)?),
            Shape::Or(members) => Check::Any(self.all(members)?),
            Shape::Exists(variable, body) if !variable.is_set() => Check::Exists(
                self.search(&[variable], self.formulas().conjuncts(body), &span)?
                    .0,
            ),
            Shape::Closure(closure) => {
                // A walk is remembered, so it starts from the end that changes less often.
                let [first, second] = closure
                    .ends
                    .map(|end| self.bound.iter().position(|&it| it == end));
                let towards = usize::from(first <= second);
                Check::Reaches(self.reach(closure, towards, &span)?, closure.ends[towards])
            }
            _ => return Err(Fault::join_under_set(&span)),
        })
    }

    /// A formula may be planned many times over. Returns its place.
    fn spend(&mut self, formula: Formula) -> Result<Range<usize>> {
        let span = self.formulas().span(formula);
        self.compiler
            .formulas
            .budgeted(&span, |steps| steps.spend(8 * Steps::KEPT))?;
        Ok(span)
    }
}
