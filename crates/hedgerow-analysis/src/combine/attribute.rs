//! Attributes that depend on each other or on the content, decided name by name in one fixed order.

use std::sync::Arc;

use hedgerow_grammar::{Count, Input, Parts, Term, TermId, ValuesId, sorted};
use hedgerow_values::ValueSet;
use hedgerow_xml::with_stack;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::class::Class;
use super::product::{Excess, Product, Step, Task};

/// The names that are still to be decided, and what has been made of the tasks that start at each.
struct Walk<'a> {
    classes: &'a [Class],
    made: FxHashMap<(usize, Task), TermId>,
}

impl Product {
    pub(super) fn by_attributes(&mut self, task: &Task) -> Step<TermId> {
        let terms = &self.model.rewriter.terms;
        let leaves = terms
            .subterms(task.terms(), Parts::ATTRIBUTES)
            .map(|id| &terms[id]);
        let classes = self
            .model
            .classes(leaves.filter(|it| matches!(it, Term::Attribute(_))));
        let mut walk = Walk {
            classes: &classes,
            made: FxHashMap::default(),
        };
        self.decide(0, task.clone(), &mut walk)
    }

    /// The term for a task that has none of the names before `next`.
    fn decide(&mut self, next: usize, mut task: Task, walk: &mut Walk<'_>) -> Step<TermId> {
        if self.is_hopeless(task.subject, &mut task.rivals) {
            return Ok(TermId::NOTHING);
        }
        let Some(class) = walk.classes.get(next) else {
            let task = self.without(task, None);
            return self.term(task);
        };
        let key = (next, task);
        if let Some(&made) = walk.made.get(&key) {
            return Ok(made);
        }
        self.spend(1)?;
        let (grammar, task) = (Arc::clone(&self.model.grammar), &key.1);
        let (_, leaves) = self
            .model
            .derive(&[task.subject], Input::Attribute(class.symbol, None));
        // For each way to go on, whether the attribute may be left out, and its values.
        let mut ways = IndexMap::<_, (bool, Vec<_>), FxBuildHasher>::default();
        let given = self.outcomes(task, class, &leaves)?.into_iter();
        let given = given.map(|(values, task)| (Some(values), task));
        for (values, task) in given.chain([(None, task.clone())]) {
            let task = self.without(task, Some(class));
            let rest = with_stack(|| self.decide(next + 1, task, walk))?;
            let (is_optional, sets) = ways.entry(rest).or_default();
            *is_optional |= values.is_none();
            sets.extend(values);
        }
        let span = leaves.first().and_then(|leaf| grammar.declaration(leaf));
        let way = |(rest, (is_optional, sets)): (_, (bool, Vec<_>))| {
            let values = ValueSet::union(sets);
            let one = span.map_or(TermId::NOTHING, |(_, span)| {
                self.attribute(&class.names, values, span)
            });
            let count = Count {
                min: u64::from(!is_optional),
                max: if class.names.is_finite() {
                    1
                } else {
                    Count::UNBOUNDED
                },
            };
            let first = self.out.repeat(one, count);
            self.out.sequence(&[first, rest])
        };
        let members: Vec<_> = ways.into_iter().map(way).collect();
        let made = self.out.choice(&members);
        walk.made.insert(key, made);
        Ok(made)
    }

    /// The values that an attribute of this class may have, each with what it leaves to do.
    fn outcomes(
        &mut self,
        task: &Task,
        class: &Class,
        leaves: &[Term],
    ) -> Step<Vec<(ValueSet, Task)>> {
        let grammar = Arc::clone(&self.model.grammar);
        let read = |passed| Input::Attribute(class.symbol, passed);
        let sets_of =
            |leaves: &[Term]| sorted(leaves.iter().filter_map(|it| grammar.values_of(it)));
        let tests = sets_of(&self.model.derive(&task.rivals, read(None)).1);
        let union = |ids: &[ValuesId]| ValueSet::union(ids.iter().map(|&id| grammar[id].clone()));
        let (ours, is_wild) = (sets_of(leaves), !class.names.is_finite());
        // The attributes of a wildcard are many, and each may be in another of its sets.
        if is_wild && !ours.is_empty() && ours.len().max(tests.len()) > 1 {
            self.excess = Some(Excess::Wildcard);
        }
        let owns = ours.chunks(if is_wild { ours.len().max(1) } else { 1 });
        let groups = match is_wild && !self.is_difference && !task.rivals.is_empty() {
            true => vec![tests.clone()],
            false if task.rivals.is_empty() => vec![Vec::new()],
            false => self.groups(&tests)?,
        };
        let mut outcomes = Vec::new();
        for own in owns {
            let subject = self
                .model
                .derivative(task.subject, Input::Attribute(class.symbol, Some(own)));
            for group in &groups {
                self.spend(1)?;
                let mut values = match task.rivals.is_empty() {
                    true => union(own),
                    false => self.values(&union(own), &union(group)),
                };
                if values.is_nothing() {
                    continue;
                }
                let mut passed = self.passed(&tests, group);
                if is_wild && self.is_difference && !group.is_empty() {
                    (values, passed, self.excess) =
                        (union(own), Vec::new(), Some(Excess::Wildcard));
                }
                let (rivals, _) = self
                    .model
                    .derive(&task.rivals, Input::Attribute(class.symbol, Some(&passed)));
                outcomes.push((
                    values,
                    Task {
                        subject,
                        rivals,
                        ..*task
                    },
                ));
            }
        }
        Ok(outcomes)
    }

    /// A task without the attributes that have only this name, or without any.
    fn without(&mut self, task: Task, class: Option<&Class>) -> Task {
        let terms = Vec::from_iter(task.terms());
        let terms =
            self.model
                .replace_attributes(&terms, class.map(|it| it.symbol), TermId::NOTHING);
        Task {
            subject: terms[0],
            rivals: terms[1..].into(),
            ..task
        }
    }
}
