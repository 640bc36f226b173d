//! A draft as a grammar that keeps each content model as it is written.
//!
//! A model in which two places can have one name gets a *marked* copy, with a declaration of its own
//! for each place (§14.1.1). Terms then cannot merge the two, and a derivative can tell them apart.

use std::slice;
use std::sync::Arc;

use hedgerow_grammar::draft::{DefinitionId, Draft, Element, Pattern};
use hedgerow_grammar::{
    Builder, Dialect, ElementId, ExpandedName, Grammar, NameSet, TermId, Traits, TypeId, VariantsId,
};
use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Span, XSI_NAMESPACE, with_stack};
use rustc_hash::FxHashMap;

use super::walk::contested;
use super::{Subject, wording};

/// A marked place takes about as long to make as so many patterns take to visit.
const MARK_COST: u64 = 16;

pub(super) struct Outline<'d> {
    pub(super) grammar: Arc<Grammar>,
    /// The start comes first.
    pub(super) models: Vec<Content<'d>>,
    leaves: FxHashMap<*const Element, Leaf>,
}

/// The content model of an element, of a named type, or of the document.
pub(super) struct Content<'d> {
    pub(super) title: String,
    pub(super) span: Span,
    pub(super) pattern: &'d Pattern,
    pub(super) ty: TypeId,
    pub(super) marks: Marks,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Marks {
    /// No two of its places compete.
    Needless,
    /// This type has the marked copy.
    In(TypeId),
    /// Its groups expand past the budget.
    TooMany,
}

/// What an element of the draft has become.
#[derive(Clone, Copy)]
struct Leaf {
    id: ElementId,
    ty: TypeId,
    term: TermId,
}

impl<'d> Outline<'d> {
    pub(super) fn new(subject: &Subject<'d>) -> Self {
        let draft = subject.draft;
        let mut lowering = Lowering {
            draft,
            prefixes: &subject.grammar.prefixes,
            top: subject.source.span(0..0),
            builder: Builder::new(Dialect::Namespaces),
            models: Vec::new(),
            elements: Vec::new(),
            leaves: FxHashMap::default(),
            definitions: vec![None; draft.definitions.len()],
            named_types: FxHashMap::default(),
            variants: FxHashMap::default(),
            room: subject.steps.saturating_mul(4),
        };
        lowering.declare("the document".to_owned(), None, &draft.start, None);
        let start = lowering.term(&draft.start);
        let mut done = 0;
        while done < lowering.models.len() {
            lowering.define(done);
            done += 1;
        }
        if !subject.is_deterministic() {
            lowering.mark_all();
        }
        let grammar = lowering.builder.finish(start);
        Self {
            grammar: Arc::new(grammar.with_prefixes(subject.grammar.prefixes.clone())),
            models: lowering.models,
            leaves: lowering.leaves,
        }
    }

    /// The declaration of an element that the start leads to.
    pub(super) fn declaration(&self, element: &Element) -> Option<ElementId> {
        Some(self.leaves.get(&std::ptr::from_ref(element))?.id)
    }
}

/// The patterns that an operator applies to.
pub(super) fn operands(pattern: &Pattern) -> &[Pattern] {
    match pattern {
        Pattern::Sequence(members) | Pattern::Choice(members) | Pattern::Shuffle(members) => {
            members
        }
        Pattern::Repeat(inner, _) | Pattern::Documented(_, inner) => slice::from_ref(inner),
        Pattern::Wildcard(wildcard) => slice::from_ref(&wildcard.meaning),
        _ => &[],
    }
}

struct Lowering<'d> {
    draft: &'d Draft,
    prefixes: &'d wording::Prefixes,
    /// The place of what has none.
    top: Span,
    builder: Builder,
    models: Vec<Content<'d>>,
    /// By model, the element that has it.
    elements: Vec<Option<&'d Element>>,
    leaves: FxHashMap<*const Element, Leaf>,
    definitions: Vec<Option<TermId>>,
    named_types: FxHashMap<DefinitionId, TypeId>,
    variants: FxHashMap<*const DefinitionId, VariantsId>,
    /// How many more patterns may be visited in expanding references.
    room: u64,
}

impl<'d> Lowering<'d> {
    /// A type that is defined later. Its number is that of its model.
    fn declare(
        &mut self,
        title: String,
        span: Option<&Span>,
        pattern: &'d Pattern,
        element: Option<&'d Element>,
    ) -> TypeId {
        let span = span.unwrap_or(&self.top).clone();
        let ty = self.builder.declare_type(None, span.clone());
        self.models.push(Content {
            title,
            span,
            pattern,
            ty,
            marks: Marks::Needless,
        });
        self.elements.push(element);
        ty
    }

    fn define(&mut self, index: usize) {
        let Content { pattern, ty, .. } = self.models[index];
        let mut content = self.term(pattern);
        if let Some(element) = self.elements[index] {
            if let Pattern::Reference(id) = pattern
                && self.draft[*id]
                    .lineage
                    .as_ref()
                    .is_some_and(|it| it.is_abstract)
            {
                content = TermId::NOTHING;
            } else if element.is_nillable {
                let name = ExpandedName::new(XSI_NAMESPACE, "nil");
                let nil = self
                    .builder
                    .attribute(name, ValueSet::any(), self.top.clone());
                content = self.builder.choice(&[content, nil]);
            }
            let traits = Traits {
                variants: (!element.variants.is_empty()).then(|| self.variants(&element.variants)),
                ..Traits::default()
            };
            self.builder.describe_type(ty, traits);
        }
        self.builder.define_type(ty, content);
    }

    fn variants(&mut self, list: &[DefinitionId]) -> VariantsId {
        if let Some(&known) = self.variants.get(&list.as_ptr()) {
            return known;
        }
        let draft = self.draft;
        let named = |&id: &DefinitionId| (draft[id].name.clone(), self.named_type(id));
        let types: Vec<_> = list.iter().map(named).collect();
        let variants = self.builder.variants(types);
        *self.variants.entry(list.as_ptr()).or_insert(variants)
    }

    fn named_type(&mut self, id: DefinitionId) -> TypeId {
        if let Some(&known) = self.named_types.get(&id) {
            return known;
        }
        let definition = &self.draft[id];
        let title = format!("type {}", quoted(&definition.name.local));
        let ty = self.declare(title, definition.span.as_ref(), &definition.pattern, None);
        *self.named_types.entry(id).or_insert(ty)
    }

    /// The term of a pattern, in which all the uses of a definition share one.
    fn term(&mut self, pattern: &'d Pattern) -> TermId {
        with_stack(|| match pattern {
            Pattern::Empty => TermId::EMPTY,
            Pattern::Nothing => TermId::NOTHING,
            Pattern::Text => TermId::TEXT,
            Pattern::Value(values) => self.builder.value(values.clone()),
            Pattern::Attribute(attribute) => {
                let values = self.values(&attribute.value);
                (self.builder).attribute(attribute.names.clone(), values, self.top.clone())
            }
            Pattern::Element(element) => self.leaf(element).term,
            Pattern::Reference(id) => self.definitions[id.0].unwrap_or_else(|| {
                let term = self.term(&self.draft[*id].pattern);
                *self.definitions[id.0].insert(term)
            }),
            _ => self.join(pattern, Self::term),
        })
    }

    fn join(
        &mut self,
        pattern: &'d Pattern,
        lower: fn(&mut Self, &'d Pattern) -> TermId,
    ) -> TermId {
        let members: Vec<_> = operands(pattern).iter().map(|it| lower(self, it)).collect();
        match pattern {
            Pattern::Sequence(_) => self.builder.sequence(&members),
            Pattern::Shuffle(_) => self.builder.shuffle(&members),
            Pattern::Repeat(_, count) => self.builder.repeat(members[0], *count),
            _ => self.builder.choice(&members),
        }
    }

    /// Declarations are numbered as they are made, and marked ones come after all of these.
    fn leaf(&mut self, element: &'d Element) -> Leaf {
        if let Some(&known) = self.leaves.get(&std::ptr::from_ref(element)) {
            return known;
        }
        let title = wording::title("element", &element.names, self.prefixes);
        let ty = self.declare(
            title,
            element.span.as_ref(),
            &element.content,
            Some(element),
        );
        let leaf = Leaf {
            id: ElementId::new(self.leaves.len()),
            ty,
            term: self.place(element, ty),
        };
        *self.leaves.entry(element).or_insert(leaf)
    }

    fn place(&mut self, element: &Element, ty: TypeId) -> TermId {
        let span = self.models[ty.index()].span.clone();
        self.builder.element(element.names.clone(), ty, span)
    }

    /// The strings that the value of an attribute allows.
    fn values(&self, pattern: &'d Pattern) -> ValueSet {
        let (mut sets, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Text => return ValueSet::any(),
                Pattern::Empty => sets.push(ValueSet::blank()),
                Pattern::Value(values) => sets.push(values.clone()),
                Pattern::Reference(id) if seen.insert(id) => pending.push(&self.draft[*id].pattern),
                _ => pending.extend(operands(pattern).iter().rev()),
            }
        }
        ValueSet::union(sets)
    }

    fn mark_all(&mut self) {
        let mut known = FxHashMap::default();
        for index in 0..self.models.len() {
            let pattern = self.resolved(self.models[index].pattern);
            let marks = known.entry(std::ptr::from_ref(pattern));
            self.models[index].marks = *marks.or_insert_with(|| self.marks(pattern));
        }
    }

    /// The pattern that a chain of references stands for.
    fn resolved(&self, mut pattern: &'d Pattern) -> &'d Pattern {
        while let Pattern::Reference(id) = pattern {
            pattern = &self.draft[*id].pattern;
        }
        pattern
    }

    fn marks(&mut self, pattern: &'d Pattern) -> Marks {
        let mut names: Vec<&NameSet> = Vec::new();
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            let Some(room) = self.room.checked_sub(1) else {
                return Marks::TooMany;
            };
            self.room = room;
            match pattern {
                Pattern::Element(element) => names.push(&element.names),
                Pattern::Reference(id) => pending.push(&self.draft[*id].pattern),
                _ => pending.extend(operands(pattern)),
            }
        }
        if !contested(&names).contains(&true) {
            return Marks::Needless;
        }
        let Some(room) = self.room.checked_sub(names.len() as u64 * MARK_COST) else {
            return Marks::TooMany;
        };
        self.room = room;
        let marked = self.marked(pattern);
        let ty = self.builder.declare_type(None, self.top.clone());
        self.builder.define_type(ty, marked);
        Marks::In(ty)
    }

    /// The term of a pattern, in which each place has a declaration of its own.
    fn marked(&mut self, pattern: &'d Pattern) -> TermId {
        with_stack(|| match pattern {
            Pattern::Element(element) => {
                let ty = self.leaf(element).ty;
                self.place(element, ty)
            }
            Pattern::Reference(id) => self.marked(&self.draft[*id].pattern),
            _ if operands(pattern).is_empty() => self.term(pattern),
            _ => self.join(pattern, Self::marked),
        })
    }
}
