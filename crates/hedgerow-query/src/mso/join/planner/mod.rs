//! Chooses the order of the variables, and what to check after each.

mod step;

use std::ops::Range;

use hedgerow_automata::{Relation, Steps};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use self::step::{Breadth, Choice};
use super::{Branch, Check, Part, Plan, Reach, Search};
use crate::mso::cases::Case;
use crate::mso::compile::Compiler;
use crate::mso::formula::{Closure, Formula, Formulas, Shape, Variable};
use crate::mso::regular::Regular;
use crate::mso::{Fault, Result};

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

pub(in crate::mso) fn plan(
    compiler: &mut Compiler<'_>,
    formula: Formula,
    columns: &[Variable],
) -> Result<Plan> {
    let span = compiler.formulas.span(formula);
    let (sets, elements): (Vec<_>, Vec<_>) = columns.iter().partition(|it| it.is_set());
    let cases = compiler.formulas.cases(formula, &sets, &span)?;
    let mut planner = Planner {
        compiler,
        parts: Vec::new(),
        known: FxHashMap::default(),
        caches: 0,
        bound: Vec::new(),
        domains: Vec::new(),
    };
    let branches = cases
        .into_iter()
        .map(|it| planner.branch(it, &elements, &sets, &span));
    Ok(Plan {
        branches: branches.collect::<Result<_>>()?,
        columns: columns.to_vec(),
        variables: planner.formulas().variable_count(),
        parts: planner.parts,
        caches: planner.caches,
    })
}

impl Planner<'_, '_> {
    /// The search asks only that there be sets, and a table then says which.
    fn branch(
        &mut self,
        case: Case,
        elements: &[Variable],
        sets: &[Variable],
        span: &Range<usize>,
    ) -> Result<Branch> {
        let formulas = &mut self.compiler.formulas;
        let mut conjuncts = formulas.conjuncts(case.formula);
        let mut table = None;
        if !sets.is_empty() {
            let mut members: Vec<_> = conjuncts
                .extract_if(.., |it| formulas.mentions(*it, sets))
                .collect();
            let of_sets = formulas.and(&members, span)?;
            let mut variables = [&formulas[of_sets].free, sets].concat();
            variables.sort_unstable();
            variables.dedup();
            members.extend(
                conjuncts
                    .iter()
                    .filter(|&&it| formulas.is_regular_on(it, &variables)),
            );
            let are_some = sets
                .iter()
                .try_rfold(of_sets, |body, &set| formulas.exists(set, body, span))?;
            conjuncts.extend(formulas.conjuncts(are_some));
            let formula = formulas.and(&members, span)?;
            table = Some(self.parts.len());
            self.parts
                .push(Regular::new(self.compiler, formula, variables)?);
        }
        let (search, _) = self.search(&[elements, &case.witnesses].concat(), conjuncts, span)?;
        Ok(Branch {
            search,
            sets: table,
        })
    }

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
            let is_within = |&it: &Formula| self.formulas().is_regular_on(it, free);
            let members: Vec<_> = conjuncts.iter().copied().filter(is_within).collect();
            self.compiler.formulas.and(&members, &span)
        };
        conjuncts.iter().map(tighten).collect()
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
