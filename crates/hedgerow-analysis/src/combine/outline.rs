//! Makes a draft of a grammar that nobody wrote: each element is a definition, and so is each large
//! term that is used twice.

use std::sync::Arc;

use hedgerow_grammar::draft::{Attribute, Definition, DefinitionId, Draft, Element, Pattern};
use hedgerow_grammar::{
    ConstraintId, Count, ElementId, ExpandedName, Parts, Symbol, Term, TermId, TypeId,
};
use hedgerow_values::{Builtin, Datatype, ValueSet};
use hedgerow_xml::{XSI_NAMESPACE, with_stack};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::congruence::Merged;
use super::documentation::Authors;
use crate::model::Model;
use crate::residual::Binding;

/// A term with more leaves than this is not written twice.
const SMALL: usize = 3;

pub(super) struct Outline {
    model: Model,
    start: TermId,
    contents: FxHashMap<TypeId, TermId>,
    /// Those that some valid document has.
    pub(super) types: IndexSet<TypeId, FxBuildHasher>,
    uses: FxHashMap<TermId, usize>,
    defined: FxHashMap<TermId, DefinitionId>,
    definitions: Vec<Definition>,
    /// The definitions that have yet to be given their element.
    pending: Vec<(DefinitionId, ElementId)>,
    /// The name of the element being written, which its shared parts are named after.
    owner: Arc<str>,
    authors: Authors,
}

impl Outline {
    pub(super) fn new(mut model: Model) -> Self {
        let mut start = [model.grammar.start];
        model.trim(&mut start);
        let (types, _) = model.survey(start[0], |ty| model.content(ty));
        let Merged { start, contents } = model.merge(start[0], &Vec::from_iter(types.clone()));
        let (_, uses) = model.survey(start, |ty| contents[&ty]);
        Self {
            model,
            start,
            contents,
            types,
            uses,
            defined: FxHashMap::default(),
            definitions: Vec::new(),
            pending: Vec::new(),
            owner: "start".into(),
            authors: Authors::of(&[]),
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.start == TermId::NOTHING
    }

    pub(super) fn draft(mut self, authors: Authors) -> Draft {
        self.authors = authors;
        let grammar = Arc::clone(&self.model.grammar);
        let start = self.pattern(self.start);
        let mut done = 0;
        while let Some(&(definition, id)) = self.pending.get(done) {
            done += 1;
            self.owner = Arc::clone(&self.definitions[definition.0].name.local);
            self.definitions[definition.0].pattern = self.element(id);
            self.definitions[definition.0].documentation = self.authors.on(&grammar[id].span);
        }
        let constraints = self
            .types
            .iter()
            .flat_map(|&ty| &grammar[ty].traits.constraints);
        let count = constraints.map(|id| id.index() + 1).max().unwrap_or(0);
        let constraint = |index| grammar[ConstraintId::new(index)].declaration.clone();
        Draft {
            prefixes: grammar.prefixes.clone(),
            ignores_ids: !grammar.checks_ids,
            start,
            definitions: self.definitions,
            constraints: (0..count).map(constraint).collect(),
            ..Draft::default()
        }
    }

    fn element(&mut self, id: ElementId) -> Pattern {
        let grammar = Arc::clone(&self.model.grammar);
        let (own, ty) = (&grammar[id], grammar[id].ty);
        let mut forms = Vec::new();
        if self.contents[&ty] != TermId::NOTHING {
            forms.push(self.pattern(self.contents[&ty]));
        }
        for (name, variant) in Vec::from_iter(self.model.variants(ty)) {
            let content = self.pattern(self.contents[&variant]);
            forms.extend(
                self.xsi_type(name)
                    .map(|it| Pattern::Sequence(vec![it, content])),
            );
        }
        Pattern::Element(Box::new(Element {
            constraints: grammar[ty]
                .traits
                .constraints
                .iter()
                .map(|it| it.index())
                .collect(),
            span: Some(own.span.clone()),
            ..Element::new(own.names.set.clone(), joined(forms, Pattern::Choice))
        }))
    }

    fn xsi_type(&self, name: Symbol) -> Option<Pattern> {
        let name = self.model.grammar.alphabet.name(name)?;
        let datatype = Datatype::builtin(Builtin::QName);
        let value = ValueSet::constant(datatype, &name.local, &Binding(&name.namespace)).ok()?;
        let attribute = Attribute::new(
            ExpandedName::new(XSI_NAMESPACE, "type"),
            Pattern::Value(value),
        );
        Some(Pattern::Attribute(attribute.into()))
    }

    fn pattern(&mut self, term: TermId) -> Pattern {
        if let Some(&id) = self.defined.get(&term) {
            return Pattern::Reference(id);
        }
        let terms = &self.model.rewriter.terms;
        let definition = match terms[term] {
            Term::Element(id) => {
                self.pending
                    .push((DefinitionId(self.definitions.len()), id));
                let name = self.model.grammar[id].names.set.single();
                Definition::new(name.map_or("any", |it| &it.local), Pattern::Empty)
            }
            _ if self.is_shared(term) => {
                let part = if terms.has(term, Parts::CONTENT) {
                    "content"
                } else {
                    "attributes"
                };
                Definition::new(&format!("{}.{part}", self.owner), self.spelled(term))
            }
            _ => return self.spelled(term),
        };
        let id = DefinitionId(self.definitions.len());
        self.definitions.push(definition);
        self.defined.insert(term, id);
        Pattern::Reference(id)
    }

    fn is_shared(&self, term: TermId) -> bool {
        let terms = &self.model.rewriter.terms;
        let (mut pending, mut leaves) = (vec![term], 0);
        while let Some(operands) = pending.pop().map(|it| terms.operands(it)) {
            leaves += usize::from(operands.is_empty());
            pending.extend(operands.into_iter().filter(|&it| it != TermId::EMPTY));
            if leaves + pending.len() > SMALL {
                return self.uses.get(&term).is_some_and(|&count| count > 1);
            }
        }
        false
    }

    fn spelled(&mut self, term: TermId) -> Pattern {
        let grammar = Arc::clone(&self.model.grammar);
        let value = |values: &ValueSet| match values.is_any() && !values.has_roles() {
            true => Pattern::Text,
            false => Pattern::Value(values.clone()),
        };
        with_stack(|| match self.model.rewriter.terms[term].clone() {
            Term::Empty => Pattern::Empty,
            Term::Text => Pattern::Text,
            Term::Value(values) => value(&grammar[values]),
            Term::Attribute(id) => {
                let own = &grammar[id];
                Pattern::Attribute(Box::new(Attribute {
                    documentation: self.authors.on(&own.span),
                    span: Some(own.span.clone()),
                    ..Attribute::new(own.names.set.clone(), value(&grammar[own.values]))
                }))
            }
            Term::Sequence(..) | Term::Shuffle(..) => self.group(term),
            Term::Choice(members) => {
                let given = members.iter().filter(|&&it| it != TermId::EMPTY);
                let choice = joined(given.map(|&it| self.pattern(it)).collect(), Pattern::Choice);
                match members[0] {
                    TermId::EMPTY => Pattern::Repeat(choice.into(), Count::OPTIONAL),
                    _ => choice,
                }
            }
            Term::Repeat(body, count) => Pattern::Repeat(self.pattern(body).into(), count),
            Term::Nothing | Term::Element(_) | Term::Counter(..) => Pattern::Nothing,
        })
    }

    /// A nest of sequences or of shuffles as one, with `a+` for `a, a*`.
    fn group(&mut self, whole: TermId) -> Pattern {
        let terms = &self.model.rewriter.terms;
        let has_content = |term| terms.has(term, Parts::CONTENT);
        let is_shuffle = |term: TermId| matches!(terms[term], Term::Shuffle(left, right) if has_content(left) && has_content(right));
        let (mut members, mut pending) = (Vec::<(TermId, Count)>::new(), vec![whole]);
        while let Some(term) = pending.pop() {
            match (&terms[term], members.last_mut()) {
                (&Term::Sequence(left, right) | &Term::Shuffle(left, right), _)
                    if term == whole
                        || (is_shuffle(term) == is_shuffle(whole) && !self.is_shared(term)) =>
                {
                    pending.extend([right, left]);
                }
                (&Term::Repeat(body, Count::ZERO_OR_MORE), Some((last, count @ Count::ONCE)))
                    if body == *last && !is_shuffle(whole) =>
                {
                    *count = Count::ONE_OR_MORE;
                }
                _ => members.push((term, Count::ONCE)),
            }
        }
        let join = if is_shuffle(whole) {
            Pattern::Shuffle
        } else {
            Pattern::Sequence
        };
        let member = |(term, count)| match count {
            Count::ONCE => self.pattern(term),
            _ => Pattern::Repeat(self.pattern(term).into(), count),
        };
        joined(members.into_iter().map(member).collect(), join)
    }
}

impl Model {
    /// The types that some roots lead to, and how often each term is used on the way.
    fn survey(
        &self,
        start: TermId,
        content: impl Fn(TypeId) -> TermId,
    ) -> (IndexSet<TypeId, FxBuildHasher>, FxHashMap<TermId, usize>) {
        let (mut types, mut uses) = (IndexSet::default(), FxHashMap::default());
        let mut pending = vec![start];
        while let Some(term) = pending.pop() {
            let count = uses.entry(term).or_insert(0);
            *count += 1;
            if *count > 1 {
                continue;
            }
            pending.extend(self.rewriter.terms.operands(term));
            if let Term::Element(id) = self.rewriter.terms[term] {
                let ty = self.grammar[id].ty;
                for ty in self.variants(ty).map(|(_, it)| it).chain([ty]) {
                    types.insert(ty);
                    pending.push(content(ty));
                }
            }
        }
        (types, uses)
    }
}

fn joined(patterns: Vec<Pattern>, join: fn(Vec<Pattern>) -> Pattern) -> Pattern {
    <[_; 1]>::try_from(patterns).map_or_else(join, |[only]| only)
}
