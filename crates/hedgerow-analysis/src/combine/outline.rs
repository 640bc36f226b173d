//! Makes a draft of a grammar that nobody wrote: each element is a definition, and so is each large
//! term that is used twice.

use std::sync::Arc;

use hedgerow_grammar::draft::{Attribute, Definition, DefinitionId, Draft, Element, Pattern};
use hedgerow_grammar::{
    ConstraintId, Count, ElementId, Grammar, Parts, Symbol, Term, TermId, TypeId,
};
use hedgerow_values::ValueSet;
use hedgerow_xml::{Limits, XSI_NAMESPACE, with_stack};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::congruence::Merged;
use super::documentation::Authors;
use crate::model::Model;
use crate::residual::xsi_type;

/// A term with more leaves than this is not written twice.
const SMALL: usize = 3;

/// The attributes by which any element of XSD may name its schema.
const HINTS: [&str; 2] = ["schemaLocation", "noNamespaceSchemaLocation"];

pub(super) struct Outline {
    model: Model,
    starts: Vec<TermId>,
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

/// The patterns of some terms that `grammar`'s start leads to, and a draft with the definitions that
/// they need. Its first definitions are left for the caller to fill, and are known to be `named`.
///
/// Documentation is taken from `drafts`. What XSD allows in every schema is left out, as in any draft.
pub fn spell_out(
    grammar: Arc<Grammar>,
    terms: &[TermId],
    named: &[TermId],
    drafts: &[Draft],
    limits: &Limits,
) -> (Draft, Vec<Pattern>) {
    let is_technical = |&id: &TermId| match &grammar.terms[id] {
        leaf @ Term::Attribute(_) => grammar
            .listed_names([leaf])
            .any(|name| *name.namespace == *XSI_NAMESPACE && HINTS.contains(&&*name.local)),
        leaf => grammar.is_strict_wildcard(leaf),
    };
    let all = (0..grammar.terms.len()).map(TermId::new);
    let (types, steps) = (grammar.types.len(), limits.search_steps / 4);
    let mut model = Model::new(Arc::clone(&grammar), types, &[], steps);
    model.bar(all.filter(is_technical).collect());
    let mut outline = Outline::of(model, terms.to_vec());
    // A definition that is one of the terms cannot stand for itself.
    let spelled = FxHashSet::from_iter([terms, &outline.starts].concat());
    for (place, &term) in named.iter().enumerate() {
        outline
            .definitions
            .push(Definition::new("", Pattern::Nothing));
        if matches!(grammar.terms[term], Term::Element(_)) && !spelled.contains(&term) {
            outline.defined.entry(term).or_insert(DefinitionId(place));
        }
    }
    outline.patterns(Authors::of(&Vec::from_iter(drafts)))
}

impl Outline {
    /// The outline of a grammar's roots.
    pub(super) fn new(model: Model) -> Self {
        let start = model.grammar.start;
        Self::of(model, vec![start])
    }

    fn of(mut model: Model, mut starts: Vec<TermId>) -> Self {
        model.trim(&mut starts);
        let (types, _) = model.survey(&starts, |ty| model.content(ty));
        let Merged { starts, contents } = model.merge(&starts, &Vec::from_iter(types.clone()));
        let (_, uses) = model.survey(&starts, |ty| contents[&ty]);
        Self {
            model,
            starts,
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
        self.starts == [TermId::NOTHING]
    }

    pub(super) fn draft(self, authors: Authors) -> Draft {
        let (draft, starts) = self.patterns(authors);
        let start = joined(starts, Pattern::Choice);
        Draft { start, ..draft }
    }

    /// A draft with no start, and the pattern of each of the starts.
    fn patterns(mut self, authors: Authors) -> (Draft, Vec<Pattern>) {
        self.authors = authors;
        let grammar = Arc::clone(&self.model.grammar);
        let starts = std::mem::take(&mut self.starts).into_iter();
        let starts = starts.map(|it| self.pattern(it)).collect();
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
        let draft = Draft {
            prefixes: grammar.prefixes.clone(),
            ignores_ids: !grammar.checks_ids,
            definitions: self.definitions,
            constraints: (0..count).map(constraint).collect(),
            ..Draft::default()
        };
        (draft, starts)
    }

    fn element(&mut self, id: ElementId) -> Pattern {
        let grammar = Arc::clone(&self.model.grammar);
        let (own, ty) = (&grammar[id], grammar[id].ty);
        let mut forms = Vec::new();
        if self.contents[&ty] != TermId::NOTHING {
            forms.push(self.pattern(self.contents[&ty]));
        }
        for (name, variant) in Vec::from_iter(self.model.written_variants(ty)) {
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
        let (names, values) = xsi_type(self.model.grammar.alphabet.name(name)?)?;
        let attribute = Attribute::new(names, Pattern::Value(values));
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
    /// The variants that its author means documents to use.
    pub(super) fn written_variants(&self, ty: TypeId) -> impl Iterator<Item = (Symbol, TypeId)> {
        let names = self.intended_variants(ty);
        names.filter_map(move |name| Some((name, self.grammar.variant(ty, name)?)))
    }

    /// The types that some roots lead to, and how often each term is used on the way.
    fn survey(
        &self,
        starts: &[TermId],
        content: impl Fn(TypeId) -> TermId,
    ) -> (IndexSet<TypeId, FxBuildHasher>, FxHashMap<TermId, usize>) {
        let (mut types, mut uses) = (IndexSet::default(), FxHashMap::default());
        let mut pending = starts.to_vec();
        while let Some(term) = pending.pop() {
            let count = uses.entry(term).or_insert(0);
            *count += 1;
            if *count > 1 {
                continue;
            }
            pending.extend(self.rewriter.terms.operands(term));
            if let Term::Element(id) = self.rewriter.terms[term] {
                let ty = self.grammar[id].ty;
                for ty in self.written_variants(ty).map(|(_, it)| it).chain([ty]) {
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
