//! From the syntax of a type to its term.
//!
//! The content of an element is put off until the type around it is done, so recursion through
//! elements needs nothing more. A faulty part stands for `Nothing`, so one run finds many faults.

use std::ops::Range;
use std::ptr;
use std::sync::Arc;

use hedgerow_grammar::{Count, ExpandedName, TermId, TypeId};
use hedgerow_values::ValueSet;
use hedgerow_xml::{Code, Diagnostic, Result, Severity, Span, with_stack};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::definition::Equation;
use super::module::{Module, ModuleId, NameKind};
use super::store::Order;
use super::{Types, value};
use crate::syntax::{NameClass, Type, TypeKind};

/// The most errors that one file gets. To suggest a name takes a look at all the others.
const MOST_ERRORS: usize = 200;

/// What a type comes to.
#[derive(Clone)]
pub(super) enum Meaning {
    /// Text alone, which can also be an attribute's value, or be restricted.
    Values(ValueSet),
    Term(TermId),
    /// It may end in a type whose definition is still being lowered.
    Open(Equation),
}

/// The term of each element and attribute, by the address of its source and its bytes there. The
/// grammar keeps that source alive.
pub(super) type Leaves = FxHashMap<(usize, Range<usize>), TermId>;

pub(super) struct Lowering<'a> {
    pub(super) modules: &'a [Module],
    pub(super) types: &'a mut Types,
    /// How many definitions are being lowered, each from within the one before.
    pub(super) depth: usize,
    /// The elements whose content has been put off.
    pending: Vec<(TypeId, ModuleId, &'a Type)>,
    /// By the address of their syntax, as a draft asks again at every level.
    meanings: FxHashMap<*const Type, Meaning>,
    errors: Vec<Diagnostic>,
}

impl<'a> Lowering<'a> {
    pub(super) fn new(modules: &'a [Module], types: &'a mut Types) -> Self {
        Self {
            modules,
            types,
            depth: 0,
            pending: Vec::new(),
            meanings: FxHashMap::default(),
            errors: Vec::new(),
        }
    }

    /// Does all that was put off, and gives the errors, file by file from the top.
    pub(super) fn finish(mut self) -> Vec<Diagnostic> {
        let mut done = 0;
        while let Some(&(ty, module, written)) = self.pending.get(done) {
            done += 1;
            let content = self.term(module, written);
            self.types.store.builder.define_type(ty, content);
            let checked = self.types.store.check_wildcards(content);
            self.keep(checked);
        }
        let store = &mut self.types.store;
        let completed = store.algebra.complete(&mut store.builder);
        if !self.has_errors() {
            self.keep(completed);
        }
        let (mut files, is_cut_short) = (IndexSet::new(), self.errors.len() >= MOST_ERRORS);
        self.errors.sort_by_cached_key(|error| {
            let place = error.location.as_ref()?;
            let (file, _) = files.insert_full(Arc::clone(&place.file));
            Some((file, place.line, place.column))
        });
        self.errors.dedup();
        if is_cut_short {
            let message = format!("checking the types stopped after {MOST_ERRORS} errors");
            let note = Diagnostic::error(Code::Schema, message).with_severity(Severity::Note);
            self.errors.push(note);
        }
        self.errors
    }

    pub(super) fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// The value, or `None` once the error is kept.
    pub(super) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.errors.push(*error)).ok()
    }

    pub(super) fn term(&mut self, module: ModuleId, written: &'a Type) -> TermId {
        let meaning = self.meaning(module, written);
        let term = self.closed(meaning);
        self.keep(term).unwrap_or(TermId::NOTHING)
    }

    /// The term for a meaning, where something may follow it.
    pub(super) fn closed(&mut self, meaning: Meaning) -> Result<TermId> {
        match meaning {
            Meaning::Values(values) => Ok(self.types.store.text(&values)),
            Meaning::Term(term) => Ok(term),
            Meaning::Open(equation) => Err(self.unguarded(&equation)),
        }
    }

    pub(super) fn meaning(&mut self, module: ModuleId, written: &'a Type) -> Meaning {
        if self.errors.len() >= MOST_ERRORS {
            return Meaning::nothing();
        }
        if let Some(known) = self.meanings.get(&ptr::from_ref(written)) {
            return known.clone();
        }
        let meaning = with_stack(|| self.try_meaning(module, written));
        let meaning = self.keep(meaning).unwrap_or_else(Meaning::nothing);
        if !matches!(meaning, Meaning::Open(_)) {
            self.meanings.insert(written, meaning.clone());
        }
        meaning
    }

    fn try_meaning(&mut self, module: ModuleId, written: &'a Type) -> Result<Meaning> {
        let (scope, span) = (&self.modules[module.0], &written.span);
        Ok(match &written.kind {
            TypeKind::Empty => Meaning::Values(ValueSet::blank()),
            TypeKind::Nothing => Meaning::nothing(),
            TypeKind::Any => Meaning::Term(self.types.any()),
            TypeKind::Text => Meaning::Values(ValueSet::any()),
            TypeKind::Literal(text) => Meaning::Values(value::literal(text, span)?),
            TypeKind::Reference(name) => self.reference(module, name)?,
            TypeKind::Restriction(base, facets) => {
                let values = self.values(module, base, "only a datatype has facets")?;
                Meaning::Values(value::restricted(
                    &values,
                    &base.span,
                    facets,
                    &self.types.limits,
                )?)
            }
            TypeKind::Enumeration(base, texts) => {
                let values = self.values(module, base, "only a datatype has values to list")?;
                Meaning::Values(value::enumerated(&values, &base.span, texts, scope)?)
            }
            TypeKind::List(words) => Meaning::Values(self.list(module, words)?),
            TypeKind::Element(..) | TypeKind::Attribute(..) => {
                self.declaration(module, written, None)?
            }
            TypeKind::Binder(inner, _) => self.meaning(module, inner),
            TypeKind::Repeat(body, count) => self.repeat(module, body, *count, span)?,
            TypeKind::Sequence(parts) => self.join(module, Order::Sequence, parts)?,
            TypeKind::Shuffle(parts) => self.join(module, Order::Shuffle, parts)?,
            TypeKind::Intersection(left, right) => {
                self.operation(module, [left, right], false, span)?
            }
            TypeKind::Difference(left, right) => {
                self.operation(module, [left, right], true, span)?
            }
            TypeKind::Choice(parts) => {
                let members = parts.iter().map(|it| self.meaning(module, it)).collect();
                self.choice(members)
            }
        })
    }

    /// The strings of a type that must be text alone, as `rule` says.
    pub(super) fn values(
        &mut self,
        module: ModuleId,
        written: &'a Type,
        rule: &str,
    ) -> Result<ValueSet> {
        match self.meaning(module, written) {
            Meaning::Values(values) => Ok(values),
            Meaning::Term(TermId::TEXT) => Ok(ValueSet::any()),
            Meaning::Term(term) if term == self.types.any() => Ok(ValueSet::any()),
            Meaning::Term(TermId::EMPTY) => Ok(ValueSet::blank()),
            Meaning::Term(TermId::NOTHING) => Ok(ValueSet::nothing()),
            Meaning::Term(_) => {
                let error = written
                    .span
                    .error(format!("{rule}, and this is not text alone"));
                Err(error.with_help("any text is `String`").into())
            }
            Meaning::Open(equation) => Err(self.unguarded(&equation)),
        }
    }

    /// An element or an attribute. `title` is what messages call the element's type.
    pub(super) fn declaration(
        &mut self,
        module: ModuleId,
        written: &'a Type,
        title: Option<&str>,
    ) -> Result<Meaning> {
        let (kind, class, inside) = match &written.kind {
            TypeKind::Element(class, inside) => (NameKind::Element, class, inside),
            TypeKind::Attribute(class, inside) => (NameKind::Attribute, class, inside),
            _ => return Ok(self.meaning(module, written)),
        };
        if let Some(&known) = self.types.leaves.get(&place(class)) {
            return Ok(Meaning::Term(known));
        }
        let names = self.modules[module.0].names(class, kind)?;
        if names.is_empty() {
            return Err(class.span.error("no name is in this class").into());
        }
        let span = class.span.clone();
        let leaf = match kind {
            NameKind::Element => {
                let builder = &mut self.types.store.builder;
                let ty =
                    builder.declare_type(title.map(|it| ExpandedName::new("", it)), span.clone());
                self.pending.push((ty, module, inside));
                builder.element(names, ty, span)
            }
            NameKind::Attribute => {
                let values = self.values(module, inside, "an attribute holds only text")?;
                self.types.store.builder.attribute(names, values, span)
            }
        };
        self.types.leaves.insert(place(class), leaf);
        Ok(Meaning::Term(leaf))
    }

    pub(super) fn choice(&mut self, members: Vec<Meaning>) -> Meaning {
        let (mut sets, mut terms, mut equations) = (Vec::new(), Vec::new(), Vec::new());
        for member in members {
            match member {
                Meaning::Values(values) => sets.push(values),
                Meaning::Term(term) => terms.push(term),
                Meaning::Open(equation) => equations.push(equation),
            }
        }
        let values = ValueSet::union(sets);
        if terms.is_empty() && equations.is_empty() {
            return Meaning::Values(values);
        }
        let store = &mut self.types.store;
        terms.push(store.text(&values));
        Equation::choice(&terms, equations, &mut store.builder)
    }

    fn repeat(
        &mut self,
        module: ModuleId,
        body: &'a Type,
        count: Count,
        span: &Span,
    ) -> Result<Meaning> {
        let body = self.meaning(module, body);
        Ok(match count {
            Count::ONCE => body,
            Count::OPTIONAL => self.choice(vec![body, Meaning::Values(ValueSet::blank())]),
            _ => {
                let body = self.closed(body)?;
                Meaning::Term(self.types.store.repeat(body, count, span)?)
            }
        })
    }

    fn join(&mut self, module: ModuleId, order: Order, parts: &'a [Type]) -> Result<Meaning> {
        let mut meanings = Vec::from_iter(parts.iter().map(|it| self.meaning(module, it)));
        let spans = Vec::from_iter(parts.iter().map(|it| &it.span));
        let tail = meanings.pop_if(|it| order == Order::Sequence && matches!(it, Meaning::Open(_)));
        let terms = meanings.into_iter().map(|it| self.closed(it));
        let terms = terms.collect::<Result<Vec<_>>>()?;
        let store = &mut self.types.store;
        Ok(match tail {
            Some(Meaning::Open(tail)) => Meaning::Open(
                tail.map(|last| store.join(order, &[&terms[..], &[last]].concat(), &spans))?,
            ),
            _ => Meaning::Term(store.join(order, &terms, &spans)?),
        })
    }

    fn operation(
        &mut self,
        module: ModuleId,
        operands: [&'a Type; 2],
        is_difference: bool,
        span: &Span,
    ) -> Result<Meaning> {
        Ok(match operands.map(|it| self.meaning(module, it)) {
            [Meaning::Values(left), Meaning::Values(right)] => Meaning::Values(
                self.types
                    .store
                    .algebra
                    .values([&left, &right], is_difference),
            ),
            [left, right] => {
                let terms = [self.closed(left)?, self.closed(right)?];
                let store = &mut self.types.store;
                Meaning::Term(store.algebra.apply(
                    &mut store.builder,
                    terms,
                    is_difference,
                    span,
                )?)
            }
        })
    }
}

impl Meaning {
    pub(super) fn nothing() -> Self {
        Self::Values(ValueSet::nothing())
    }
}

fn place(class: &NameClass) -> (usize, Range<usize>) {
    (Arc::as_ptr(class.span.source()).addr(), class.span.range())
}
