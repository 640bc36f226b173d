//! Carries out a [`Plan`] on one document. Tables and indexes are made when they are first needed.

use std::iter::successors;
use std::ops::Range;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use hedgerow_automata::Relation;
use hedgerow_xml::with_stack;

use super::extremes::Extremes;
use super::{Check, Link, Part, Plan, Reach, Search, Sieve, Source, Step};
use crate::document::{Kind, NodeId};
use crate::mso::formula::Variable;
use crate::mso::regular::Subject;
use crate::mso::rows::Rows;
use crate::mso::test::Field;
use crate::mso::{Fault, Result};
use crate::xpath::scalar;

/// Elements by their indices, in order.
type Elements = Rc<[u32]>;

/// Takes the values of all the variables, and tells whether to stop.
type Visit<'v> = dyn FnMut(&[u32]) -> Result<bool> + 'v;

/// What a source remembers.
#[derive(Clone, Default)]
enum Cache<'a> {
    #[default]
    Empty,
    ByValue(HashMap<&'a str, Elements>),
    ByElement(HashMap<u32, Elements>),
    Extremes(Rc<Extremes>),
    /// The last walk, after its inputs.
    Walk(Vec<u32>, Elements),
}

pub(super) struct Searcher<'a> {
    plan: &'a Plan,
    subject: &'a Subject<'a>,
    tables: Vec<Option<Rc<Rows>>>,
    /// For each part that has been counted, whether its table is short.
    is_short: Vec<Option<bool>>,
    caches: Vec<Cache<'a>>,
    /// By [`Variable::index`].
    values: Vec<u32>,
}

impl<'a> Searcher<'a> {
    pub(super) fn new(plan: &'a Plan, subject: &'a Subject<'a>) -> Self {
        Self {
            plan,
            subject,
            tables: vec![None; plan.parts.len()],
            is_short: vec![None; plan.parts.len()],
            caches: vec![Cache::Empty; plan.caches],
            values: vec![0; plan.variables],
        }
    }

    /// Shows each answer, as the values of all the variables.
    pub(super) fn each(
        &mut self,
        search: &Search,
        visit: &mut dyn FnMut(&[u32]) -> Result<()>,
    ) -> Result<()> {
        self.search(search, &mut |values| visit(values).map(|()| false))
            .map(drop)
    }

    fn node(&self, variable: Variable) -> NodeId {
        NodeId::at(self.values[variable.index()])
    }

    pub(super) fn table(&mut self, part: Part) -> Result<Rc<Rows>> {
        let rows = match self.tables[part].take() {
            Some(rows) => rows,
            None => self.plan.parts[part].rows(self.subject)?.into(),
        };
        Ok(Rc::clone(self.tables[part].insert(rows)))
    }

    fn is_short(&mut self, part: Part) -> bool {
        let (regular, most) = (&self.plan.parts[part], self.subject.document.size().into());
        *self.is_short[part]
            .get_or_insert_with(|| regular.count(self.subject).is_ok_and(|it| it <= most))
    }

    /// Tells whether `visit` has stopped it.
    fn search(&mut self, search: &Search, visit: &mut Visit<'_>) -> Result<bool> {
        self.proceed(&search.checks, &search.steps, visit)
    }

    fn proceed(&mut self, checks: &[Check], steps: &[Step], visit: &mut Visit<'_>) -> Result<bool> {
        if self.any_is(false, checks)? {
            return Ok(false);
        }
        let Some((step, rest)) = steps.split_first() else {
            return visit(&self.values);
        };
        let (domain, found) = (
            self.table(step.domain)?,
            step.source
                .as_ref()
                .map(|it| self.candidates(it))
                .transpose()?,
        );
        let candidates = found.as_deref().unwrap_or(domain.elements());
        let mut places = 0..candidates.len();
        for Range { start, end } in step.bounds.iter().map(|&it| self.range(it)) {
            places.start = places
                .start
                .max(candidates.partition_point(|&it| it < start));
            places.end = places.end.min(candidates.partition_point(|&it| it < end));
        }
        let is_within = matches!(step.source, None | Some(Source::Equal { .. }));
        while let Some(place) = self.next_place(step, candidates, &mut places)? {
            let candidate = candidates[place];
            self.values[step.variable.index()] = candidate;
            if (is_within || domain.elements().binary_search(&candidate).is_ok())
                && with_stack(|| self.proceed(&step.checks, rest, visit))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes from `places` that of the next candidate that passes the step's sieve.
    fn next_place(
        &mut self,
        step: &Step,
        candidates: &[u32],
        places: &mut Range<usize>,
    ) -> Result<Option<usize>> {
        if let Some(sieve) = &step.sieve {
            let first = self
                .extremes(sieve, candidates)
                .first(places.start, |place| {
                    self.values[step.variable.index()] = candidates[place];
                    self.holds(&sieve.check)
                })?;
            places.start = first.unwrap_or(places.end);
        }
        Ok(places.next())
    }

    fn extremes(&mut self, sieve: &Sieve, domain: &[u32]) -> Rc<Extremes> {
        if let Cache::Extremes(extremes) = &self.caches[sieve.cache] {
            return Rc::clone(extremes);
        }
        let values = domain
            .iter()
            .map(|&it| self.value(NodeId::at(it), sieve.field));
        let extremes = Rc::new(if sieve.is_numeric {
            let numbers = values.map(|it| it.map(scalar::number).filter(|it| !it.is_nan()));
            Extremes::new(&numbers.collect::<Vec<_>>())
        } else {
            Extremes::new(&values.collect::<Vec<_>>())
        });
        self.caches[sieve.cache] = Cache::Extremes(Rc::clone(&extremes));
        extremes
    }

    fn range(&self, link: Link) -> Range<u32> {
        let other = self.node(link.other);
        match link.relation {
            Relation::Descendant => self.subject.document.inside(other),
            _ if link.is_forward => other.index() + 1..u32::MAX,
            _ => 0..other.index(),
        }
    }

    fn any_is(&mut self, truth: bool, checks: &[Check]) -> Result<bool> {
        for check in checks {
            if self.holds(check)? == truth {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn holds(&mut self, check: &Check) -> Result<bool> {
        Ok(match check {
            Check::ShortPart(part, otherwise) if !self.is_short(*part) => self.holds(otherwise)?,
            Check::Part(part) | Check::ShortPart(part, _) => {
                let (table, variables) = (self.table(*part)?, &self.plan.parts[*part].variables);
                table.contains(variables.iter().map(|it| self.values[it.index()]))
            }
            Check::Related(relation, pair) => {
                let (document, [x, y]) = (self.subject.document, pair.map(|it| self.node(it)));
                match relation {
                    Relation::Equal => x == y,
                    Relation::Before => x < y,
                    Relation::Child => document.parent(y) == Some(x),
                    Relation::Descendant => document.is_ancestor(x, y),
                    Relation::Next => self.sibling(x, true) == Some(y),
                }
            }
            Check::Join(join) => {
                let [left, right] = join.sides.map(|it| self.value(self.node(it.0), it.1));
                left.zip(right)
                    .is_some_and(|(left, right)| join.holds(left, right))
            }
            Check::Reaches(reach, end) => self
                .walk(reach)?
                .binary_search(&self.values[end.index()])
                .is_ok(),
            Check::Exists(search) => with_stack(|| self.search(search, &mut |_| Ok(true)))?,
            Check::Not(inner) => !self.holds(inner)?,
            Check::All(members) => !with_stack(|| self.any_is(false, members))?,
            Check::Any(members) => with_stack(|| self.any_is(true, members))?,
        })
    }

    fn value(&self, element: NodeId, field: Field) -> Option<&'a str> {
        let Subject {
            document, names, ..
        } = self.subject;
        let Field::Attribute(wanted) = field else {
            return Some(document.string_value(element));
        };
        let is_it = |&it: &NodeId| {
            let name = document.name(it);
            (name.namespace, Some(name.local)) == names[wanted]
        };
        document
            .attributes(element)
            .find(is_it)
            .map(|it| document.string_value(it))
    }

    fn sibling(&self, element: NodeId, is_forward: bool) -> Option<NodeId> {
        let document = self.subject.document;
        let next = |&it: &NodeId| {
            if is_forward {
                document.next_sibling(it)
            } else {
                document.previous_sibling(it)
            }
        };
        successors(next(&element), next).find(|&it| document.kind(it) == Kind::Element)
    }

    fn candidates(&mut self, source: &Source) -> Result<Elements> {
        Ok(match *source {
            Source::Link(link) => self.linked(link),
            Source::Equal {
                cache,
                domain,
                field,
                other,
            } => {
                if matches!(self.caches[cache], Cache::Empty) {
                    let domain = self.table(domain)?;
                    let pairs = domain
                        .elements()
                        .iter()
                        .filter_map(|&it| Some((self.value(NodeId::at(it), field)?, it)));
                    self.caches[cache] = Cache::ByValue(grouped(pairs));
                }
                match (&self.caches[cache], self.value(self.node(other.0), other.1)) {
                    (Cache::ByValue(index), Some(value)) => {
                        index.get(value).cloned().unwrap_or_default()
                    }
                    _ => Elements::default(),
                }
            }
            Source::Lookup {
                cache,
                part,
                column,
                key,
            } => {
                if matches!(self.caches[cache], Cache::Empty) {
                    let table = self.table(part)?;
                    let pairs = (0..table.len())
                        .map(|it| table.row(it))
                        .map(|row| (row[key], row[column]));
                    self.caches[cache] = Cache::ByElement(grouped(pairs));
                }
                let key = self.node(self.plan.parts[part].variables[key]).index();
                match &self.caches[cache] {
                    Cache::ByElement(index) => index.get(&key).cloned().unwrap_or_default(),
                    _ => Elements::default(),
                }
            }
            Source::Union(ref members) => {
                let members = members.iter().map(|it| with_stack(|| self.candidates(it)));
                in_order(members.collect::<Result<Vec<_>>>()?.concat())
            }
            Source::Found(ref search, variable) => in_order(self.found(search, variable)?),
            Source::Reach(ref reach) => self.walk(reach)?,
        })
    }

    fn linked(
        &self,
        Link {
            relation,
            other,
            is_forward,
        }: Link,
    ) -> Elements {
        let (document, other) = (self.subject.document, self.node(other));
        let ancestors = successors(document.parent(other), |&it| document.parent(it));
        let nodes: Vec<_> = match relation {
            Relation::Next => self.sibling(other, is_forward).into_iter().collect(),
            Relation::Child if is_forward => document.children(other).collect(),
            Relation::Child => ancestors.take(1).collect(),
            Relation::Descendant => ancestors.collect(),
            Relation::Equal | Relation::Before => vec![other],
        };
        in_order(nodes.into_iter().map(NodeId::index).collect())
    }

    fn found(&mut self, search: &Search, variable: Variable) -> Result<Vec<u32>> {
        let mut found = Vec::new();
        let visit = &mut |values: &[u32]| {
            found.push(values[variable.index()]);
            Ok::<_, Fault>(false)
        };
        with_stack(|| self.search(search, visit))?;
        Ok(found)
    }

    fn walk(&mut self, reach: &Reach) -> Result<Elements> {
        let inputs: Vec<_> = reach
            .inputs
            .iter()
            .map(|it| self.values[it.index()])
            .collect();
        if let Cache::Walk(last, reached) = &self.caches[reach.cache]
            && *last == inputs
        {
            return Ok(Rc::clone(reached));
        }
        let (mut pending, mut seen) = (vec![inputs[0]], HashSet::default());
        while let Some(element) = pending.pop() {
            self.values[reach.link[0].index()] = element;
            pending.extend(
                self.found(&reach.step, reach.link[1])?
                    .into_iter()
                    .filter(|&it| seen.insert(it)),
            );
        }
        let reached = in_order(seen.into_iter().collect());
        self.caches[reach.cache] = Cache::Walk(inputs, Rc::clone(&reached));
        Ok(reached)
    }
}

fn in_order(mut elements: Vec<u32>) -> Elements {
    elements.sort_unstable();
    elements.dedup();
    elements.into()
}

fn grouped<K: Eq + std::hash::Hash>(pairs: impl Iterator<Item = (K, u32)>) -> HashMap<K, Elements> {
    let mut groups = HashMap::<K, Vec<u32>>::default();
    pairs.for_each(|(key, element)| groups.entry(key).or_default().push(element));
    groups
        .into_iter()
        .map(|(key, elements)| (key, in_order(elements)))
        .collect()
}
