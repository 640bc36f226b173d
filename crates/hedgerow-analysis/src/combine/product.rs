//! The product of two grammars, written out as a third.
//!
//! Each new type stands for a type of the left grammar, the *subject*, with some of the right, its
//! *rivals*. In an intersection it matches the subject and its one rival, and in a difference the
//! subject and none of them. With no rivals it is a copy. Attributes and elements that do not depend
//! on each other are taken apart, so forty optional attributes cost forty steps (§15.3).

use std::sync::Arc;

use hedgerow_grammar::{
    Builder, ElementId, NameSet, Parts, Symbol, Term, TermId, TermList, Traits, TypeId, sorted,
};
use hedgerow_values::ValueSet;
use hedgerow_xml::{Span, with_stack};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::model::Model;
use crate::residual::Rivals;

/// The budget is spent.
#[derive(Debug)]
pub(super) struct Exhausted;

pub(super) type Step<T> = Result<T, Exhausted>;

/// Why a type has more matches than it should. Of several reasons, the last is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Excess {
    /// It would have to demand text between children.
    Text,
    /// It would have to demand an odd value of just one of a wildcard's attributes.
    Wildcard,
    /// The subject has `xsi:type` as an attribute, and a rival has it as a choice of type.
    XsiType,
}

/// What a new type stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub(super) subject: TypeId,
    pub(super) rivals: Vec<TypeId>,
    /// The `xsi:type` that the element has.
    variant: Option<Symbol>,
}

/// Some of an element's attributes and content, on both sides.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Task {
    pub(super) subject: TermId,
    pub(super) rivals: Rivals,
    /// Whether the subject has no content elsewhere, so that its text can be one value.
    pub(super) is_whole: bool,
}

/// How a task is taken on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Method {
    /// In whichever way suits it.
    Any,
    /// Child by child, and perhaps only for the matches that have one.
    Children { needs_child: bool },
}

pub(super) struct Product {
    pub(super) model: Model,
    /// It starts as a copy of the model's grammar, so constraints keep their numbers.
    pub(super) out: Builder,
    pub(super) is_difference: bool,
    /// The type being defined, and its excess so far.
    pub(super) current: Option<TypeId>,
    pub(super) excess: Option<Excess>,
    pub(super) excesses: FxHashMap<TypeId, Excess>,
    /// The odd rounds of the counts that are not spelled out. Any match of one makes an excess.
    pub(super) odd_rounds: Vec<TermId>,
    pub(super) goals: IndexMap<Goal, TypeId, FxBuildHasher>,
    results: FxHashMap<(Task, Method), (TermId, Option<Excess>)>,
    copies: FxHashMap<TermId, TermId>,
    elements: FxHashMap<(NameSet, TypeId), TermId>,
    attributes: FxHashMap<(NameSet, ValueSet), TermId>,
    pub(super) steps: u64,
}

impl Product {
    pub(super) fn new(model: Model, is_difference: bool, steps: u64) -> Self {
        let mut out = Builder::new(model.grammar.dialect());
        out.import(&model.grammar, &());
        Self {
            model,
            out,
            is_difference,
            current: None,
            excess: None,
            excesses: FxHashMap::default(),
            odd_rounds: Vec::new(),
            goals: IndexMap::default(),
            results: FxHashMap::default(),
            copies: FxHashMap::default(),
            elements: FxHashMap::default(),
            attributes: FxHashMap::default(),
            steps,
        }
    }

    pub(super) fn spend(&mut self, steps: usize) -> Step<()> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(Exhausted)?;
        Ok(())
    }

    /// Defines every type that the terms so far lead to.
    pub(super) fn define_types(&mut self) -> Step<()> {
        let mut done = 0;
        while let Some((goal, &ty)) = self.goals.get_index(done) {
            let goal = goal.clone();
            (self.current, done) = (Some(goal.subject), done + 1);
            let task = self.task_of(&goal);
            let content = self.term(task)?;
            self.out.define_type(ty, content);
            self.excesses.extend(self.excess.take().map(|it| (ty, it)));
            if goal.variant.is_none() {
                let traits = self.traits(&goal);
                self.out.describe_type(ty, traits);
            }
        }
        Ok(())
    }

    fn task_of(&mut self, goal: &Goal) -> Task {
        let grammar = Arc::clone(&self.model.grammar);
        let chosen = goal
            .variant
            .and_then(|it| grammar.variant(goal.subject, it));
        let subject = self.model.content(chosen.unwrap_or(goal.subject));
        let has_variants = |&ty: &TypeId| grammar[ty].traits.variants.is_some();
        if goal.rivals.iter().any(has_variants) && self.model.spells_xsi_type(subject) {
            self.excess = Some(Excess::XsiType);
        }
        let rival = |&ty: &TypeId| match goal.variant {
            Some(name) => self.model.chosen(ty, name),
            None => grammar[ty].content,
        };
        let mut terms: TermList = [subject]
            .into_iter()
            .chain(goal.rivals.iter().map(rival))
            .collect();
        self.model.flatten_repeats(&mut terms);
        Task {
            subject: terms[0],
            rivals: terms[1..].into(),
            is_whole: true,
        }
    }

    fn traits(&mut self, goal: &Goal) -> Traits {
        let grammar = Arc::clone(&self.model.grammar);
        let names: Vec<_> = self.model.intended_variants(goal.subject).collect();
        let variants = names.into_iter().filter_map(|name| {
            let variant = Some(name);
            let ty = self.declare(Goal {
                variant,
                ..goal.clone()
            });
            Some((grammar.alphabet.name(name)?.clone(), ty))
        });
        let variants: Vec<_> = variants.collect();
        let own = &grammar[goal.subject].traits;
        let partners = goal.rivals.iter().filter(|_| !self.is_difference);
        let theirs = partners.flat_map(|&ty| &grammar[ty].traits.constraints);
        Traits {
            variants: (!variants.is_empty()).then(|| self.out.variants(variants)),
            constraints: own.constraints.iter().chain(theirs).copied().collect(),
            ..own.clone()
        }
    }

    fn declare(&mut self, goal: Goal) -> TypeId {
        let grammar = &self.model.grammar;
        let chosen = goal
            .variant
            .and_then(|it| grammar.variant(goal.subject, it));
        let own = &grammar[chosen.unwrap_or(goal.subject)];
        let declare = || {
            self.out
                .declare_type(own.name().cloned(), own.span().clone())
        };
        *self.goals.entry(goal).or_insert_with(declare)
    }

    /// The new type for a declaration of the subject's and these rivals.
    pub(super) fn type_for(&mut self, leaf: ElementId, rivals: &[TypeId]) -> TypeId {
        self.declare(Goal {
            subject: self.model.grammar[leaf].ty,
            rivals: rivals.to_vec(),
            variant: None,
        })
    }

    pub(super) fn element(&mut self, names: &NameSet, ty: TypeId, span: &Span) -> TermId {
        let declare = || self.out.element(names.clone(), ty, span.clone());
        *(self.elements.entry((names.clone(), ty))).or_insert_with(declare)
    }

    pub(super) fn attribute(&mut self, names: &NameSet, values: ValueSet, span: &Span) -> TermId {
        if values.is_nothing() {
            return TermId::NOTHING;
        }
        let entry = self.attributes.entry((names.clone(), values.clone()));
        *entry.or_insert_with(|| self.out.attribute(names.clone(), values, span.clone()))
    }

    /// The new term for a task.
    pub(super) fn term(&mut self, mut task: Task) -> Step<TermId> {
        if let Some(term) = self.settle(&mut task) {
            return Ok(term);
        }
        self.once(&task, Method::Any, |it| match it.shortcut(&task)? {
            Some(term) => Ok(term),
            None if it.has(&task, Parts::ATTRIBUTES) => it.by_attributes(&task),
            None if it.is_about_values(&task) => it.by_values(&task),
            None => it.by_children(&task, false),
        })
    }

    /// What `make` gives for a task, which is remembered with its excess.
    pub(super) fn once(
        &mut self,
        task: &Task,
        method: Method,
        make: impl FnOnce(&mut Self) -> Step<TermId>,
    ) -> Step<TermId> {
        let key = (task.clone(), method);
        if let Some(&(term, excess)) = self.results.get(&key) {
            self.excess = self.excess.max(excess);
            return Ok(term);
        }
        self.spend(1)?;
        let outer = self.excess.take();
        let term = with_stack(|| make(self))?;
        self.results.insert(key, (term, self.excess));
        self.excess = self.excess.max(outer);
        Ok(term)
    }

    /// Drops the rivals that no longer matter, and gives the term if that leaves nothing to compare.
    pub(super) fn settle(&mut self, task: &mut Task) -> Option<TermId> {
        if self.is_hopeless(task.subject, &mut task.rivals) {
            return Some(TermId::NOTHING);
        }
        task.rivals.is_empty().then(|| self.copy(task.subject))
    }

    /// Drops the rivals that no longer matter, and says whether the result is plainly empty.
    pub(super) fn is_hopeless(&self, subject: TermId, rivals: &mut Rivals) -> bool {
        if self.is_difference {
            *rivals = sorted(rivals.drain(..).filter(|&it| it != TermId::NOTHING)).into();
        }
        subject == TermId::NOTHING || rivals.contains(&TermId::NOTHING)
    }

    /// The term, if it can be had without going letter by letter.
    pub(super) fn shortcut(&mut self, task: &Task) -> Step<Option<TermId>> {
        if let Some(term) = self.aligned(task) {
            return Ok(Some(term));
        }
        let split = self.model.split(&TermList::from_iter(task.terms()));
        match split {
            Some(split) => self.by_parts(task, &split).map(Some),
            None => self.by_branches(task),
        }
    }

    pub(super) fn has(&self, task: &Task, parts: Parts) -> bool {
        let terms = &self.model.rewriter.terms;
        task.terms().any(|term| terms.has(term, parts))
    }

    /// The groups of candidates that a part can be held against: in an intersection each alone, and in
    /// a difference any set of them, which it then has to fail.
    pub(super) fn groups<T: Copy>(&mut self, candidates: &[T]) -> Step<Vec<Vec<T>>> {
        if !self.is_difference {
            return Ok(candidates.iter().map(|&one| vec![one]).collect());
        }
        let mut groups = vec![Vec::new()];
        for &candidate in candidates {
            self.spend(groups.len())?;
            let with = groups
                .iter()
                .map(|group| [group, &[candidate][..]].concat());
            groups.extend(with.collect::<Vec<_>>());
        }
        Ok(groups)
    }

    /// The candidates that a part passes, or at least may pass, if it is held against `group`.
    pub(super) fn passed<T: Copy + PartialEq>(&self, candidates: &[T], group: &[T]) -> Vec<T> {
        let passes = |it: &T| group.contains(it) != self.is_difference;
        candidates.iter().copied().filter(passes).collect()
    }

    /// One of the subject's terms, whatever the rivals make of it.
    pub(super) fn copy(&mut self, term: TermId) -> TermId {
        if let Some(&copy) = self.copies.get(&term) {
            return copy;
        }
        let grammar = Arc::clone(&self.model.grammar);
        let copy = match self.model.rewriter.terms[term] {
            Term::Value(values) => self.out.value(grammar[values].clone()),
            Term::Attribute(id) => {
                let own = &grammar[id];
                self.attribute(&own.names.set, grammar[own.values].clone(), &own.span)
            }
            Term::Element(id) => {
                let ty = self.type_for(id, &[]);
                self.element(&grammar[id].names.set, ty, &grammar[id].span)
            }
            _ => self.rebuild(term, Self::copy),
        };
        self.copies.insert(term, copy);
        copy
    }

    /// A new term of the same kind as one that is no declaration, with its operands mapped.
    pub(super) fn rebuild(
        &mut self,
        term: TermId,
        mut map: impl FnMut(&mut Self, TermId) -> TermId,
    ) -> TermId {
        let operands = self.model.rewriter.terms.operands(term).into_iter();
        let operands: TermList = with_stack(|| operands.map(|it| map(self, it)).collect());
        match self.model.rewriter.terms[term] {
            Term::Sequence(..) => self.out.sequence(&operands),
            Term::Shuffle(..) => self.out.shuffle(&operands),
            Term::Choice(_) => self.out.choice(&operands),
            Term::Repeat(_, count) => self.out.repeat(operands[0], count),
            // The constants have the same numbers in every grammar.
            _ => term,
        }
    }
}

impl Task {
    pub(super) fn terms(&self) -> impl Iterator<Item = TermId> + Clone {
        std::iter::once(self.subject).chain(self.rivals.iter().copied())
    }
}
