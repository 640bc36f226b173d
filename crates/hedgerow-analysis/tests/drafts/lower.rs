//! The grammar of a draft, by the letter of the draft's documentation.

use std::collections::HashMap;

use hedgerow_grammar::draft::{Component, DefinitionId, Draft, Element, Pattern};
use hedgerow_grammar::{
    Builder, ConstraintId, Dialect, ExpandedName, Grammar, Preset, TermId, Traits, TypeId,
    VariantsId,
};
use hedgerow_values::{Builtin, Datatype, NoContext, ValueSet};
use hedgerow_xml::{Origin, Source, Span, XSI_NAMESPACE};

/// With `is_xsd`, elements have the `xsi` attributes that a draft leaves out.
pub(crate) fn lower(draft: &Draft, is_xsd: bool) -> Grammar {
    let mut lowering = Lowering {
        draft,
        is_xsd,
        builder: Builder::new(Dialect::Namespaces),
        span: Source::new(Origin::schema_stream("draft"), "").span(0..0),
        terms: HashMap::new(),
        variants: HashMap::new(),
        pending: Vec::new(),
    };
    for constraint in &draft.constraints {
        lowering.builder.constraint(constraint.clone());
    }
    if draft.ignores_ids {
        lowering.builder.skip_id_checks();
    }
    let start = lowering.term(&draft.start, Keep::All);
    while let Some((ty, element)) = lowering.pending.pop() {
        lowering.define(ty, element);
    }
    lowering.builder.finish(start)
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Keep {
    All,
    Attributes,
}

/// The variants of an element, whether it is nillable, whether it is fixed, and its default.
type Usage<'d> = (&'d [DefinitionId], bool, bool, Option<&'d str>);

struct Lowering<'d> {
    draft: &'d Draft,
    is_xsd: bool,
    builder: Builder,
    span: Span,
    terms: HashMap<(DefinitionId, Keep), TermId>,
    variants: HashMap<Usage<'d>, VariantsId>,
    pending: Vec<(TypeId, &'d Element)>,
}

impl<'d> Lowering<'d> {
    fn term(&mut self, pattern: &'d Pattern, keep: Keep) -> TermId {
        match pattern {
            Pattern::Sequence(members) => {
                let terms = self.terms(members, keep);
                self.builder.sequence(&terms)
            }
            Pattern::Choice(members)
                if keep == Keep::All && self.is_data(pattern) && !members.is_empty() =>
            {
                let values = self.values(pattern);
                self.builder.value(values)
            }
            Pattern::Choice(members) => {
                let terms = self.terms(members, keep);
                self.builder.choice(&terms)
            }
            Pattern::Shuffle(members) => {
                let terms = self.terms(members, keep);
                self.builder.shuffle(&terms)
            }
            Pattern::Repeat(body, count) => {
                let body = self.term(body, keep);
                self.builder.repeat(body, *count)
            }
            Pattern::Documented(_, body) => self.term(body, keep),
            Pattern::Wildcard(wildcard) => self.term(&wildcard.meaning, keep),
            Pattern::Reference(id) => self.definition(*id, keep),
            Pattern::Attribute(it) => {
                let values = self.values(&it.value);
                self.builder
                    .attribute(it.names.clone(), values, self.span.clone())
            }
            Pattern::Empty => TermId::EMPTY,
            _ if keep == Keep::Attributes => TermId::EMPTY,
            Pattern::Nothing => TermId::NOTHING,
            Pattern::Text => TermId::TEXT,
            Pattern::Value(values) => self.builder.value(values.clone()),
            Pattern::Element(element) => {
                let ty = self.builder.declare_type(None, self.span.clone());
                self.pending.push((ty, element));
                self.builder
                    .element(element.names.clone(), ty, self.span.clone())
            }
        }
    }

    fn terms(&mut self, members: &'d [Pattern], keep: Keep) -> Vec<TermId> {
        members.iter().map(|it| self.term(it, keep)).collect()
    }

    fn definition(&mut self, id: DefinitionId, keep: Keep) -> TermId {
        if let Some(&known) = self.terms.get(&(id, keep)) {
            return known;
        }
        let term = self.term(&self.draft[id].pattern, keep);
        self.terms.insert((id, keep), term);
        term
    }

    fn is_data(&self, pattern: &Pattern) -> bool {
        match pattern {
            Pattern::Value(_) => true,
            Pattern::Choice(members) => members.iter().all(|it| self.is_data(it)),
            Pattern::Documented(_, body) => self.is_data(body),
            Pattern::Reference(id) => self.is_data(&self.draft[*id].pattern),
            _ => false,
        }
    }

    fn values(&self, pattern: &Pattern) -> ValueSet {
        match pattern {
            Pattern::Text => ValueSet::any(),
            Pattern::Empty => ValueSet::blank(),
            Pattern::Nothing => ValueSet::nothing(),
            Pattern::Value(values) => values.clone(),
            Pattern::Choice(members) => ValueSet::union(members.iter().map(|it| self.values(it))),
            Pattern::Documented(_, body) => self.values(body),
            Pattern::Reference(id) => self.values(&self.draft[*id].pattern),
            other => panic!("not a value: {other:?}"),
        }
    }

    fn define(&mut self, ty: TypeId, element: &'d Element) {
        let named = match element.content {
            Pattern::Reference(id) => Some(&self.draft[id]),
            _ => None,
        };
        let is_skipped = named.is_some_and(|it| matches!(it.component, Some(Component::Wildcard)));
        let is_abstract =
            named.is_some_and(|it| it.lineage.as_ref().is_some_and(|it| it.is_abstract));
        let content = match &element.content {
            _ if is_skipped => self.term(&element.content, Keep::All),
            _ if is_abstract => TermId::NOTHING,
            Pattern::Nothing => TermId::NOTHING,
            content => self.content(element, content, element.forbids_whitespace),
        };
        let traits = Traits {
            variants: (self.is_xsd && !is_skipped).then(|| self.variants(element)),
            default: element
                .default
                .as_ref()
                .and_then(|it| Preset::new(ValueSet::any(), it, &NoContext)),
            nillable: element.is_nillable,
            constraints: element
                .constraints
                .iter()
                .map(|&it| ConstraintId::new(it))
                .collect(),
            ..Traits::default()
        };
        self.builder.define_type(ty, content);
        self.builder.describe_type(ty, traits);
    }

    fn variants(&mut self, element: &'d Element) -> VariantsId {
        let key = (
            &*element.variants,
            element.is_nillable,
            element.fixed.is_some(),
            element.default.as_deref(),
        );
        if let Some(&known) = self.variants.get(&key) {
            return known;
        }
        let mut types = Vec::new();
        for &id in element.variants.iter() {
            let definition = &self.draft[id];
            let is_empty = definition.lineage.as_ref().unwrap().forbids_whitespace;
            let whole = self.definition(id, Keep::All);
            let attributes = self.definition(id, Keep::Attributes);
            let content = match element.fixed {
                Some(_) => self.content(element, &element.content, is_empty),
                None => self.complete(element, whole, attributes, is_empty),
            };
            let ty = self
                .builder
                .declare_type(Some(definition.name.clone()), self.span.clone());
            self.builder.define_type(ty, content);
            types.push((definition.name.clone(), ty));
        }
        let id = self.builder.variants(types);
        self.variants.insert(key, id);
        id
    }

    fn content(&mut self, element: &Element, pattern: &'d Pattern, is_empty: bool) -> TermId {
        let whole = self.term(pattern, Keep::All);
        let attributes = self.term(pattern, Keep::Attributes);
        self.complete(element, whole, attributes, is_empty)
    }

    /// Adds what the element says to the term of its content.
    fn complete(
        &mut self,
        element: &Element,
        mut whole: TermId,
        attributes: TermId,
        is_empty: bool,
    ) -> TermId {
        let nothing_at_all = self.builder.value(ValueSet::empty_string());
        let bare = self.builder.sequence(&[attributes, nothing_at_all]);
        if is_empty {
            whole = self.builder.sequence(&[whole, nothing_at_all]);
        } else if element.default.is_some() {
            whole = self.builder.choice(&[whole, bare]);
        }
        if element.is_nillable {
            let boolean = Datatype::builtin(Builtin::Boolean);
            let [nil, not_nil] = ["true", "false"].map(|it| {
                self.xsi(
                    "nil",
                    ValueSet::constant(boolean.clone(), it, &NoContext).unwrap(),
                )
            });
            let not_nil = self.builder.optional(not_nil);
            whole = self.builder.sequence(&[not_nil, whole]);
            if element.fixed.is_none() {
                let nilled = self.builder.sequence(&[nil, bare]);
                whole = self.builder.choice(&[nilled, whole]);
            }
        }
        if self.is_xsd {
            let uri = Datatype::builtin(Builtin::AnyUri);
            let uris = Datatype::list(&uri).unwrap();
            for (local, datatype) in [("schemaLocation", uris), ("noNamespaceSchemaLocation", uri)]
            {
                let hint = self.xsi(local, ValueSet::of(datatype));
                let hint = self.builder.optional(hint);
                whole = self.builder.sequence(&[hint, whole]);
            }
        }
        whole
    }

    fn xsi(&mut self, local: &str, values: ValueSet) -> TermId {
        self.builder.attribute(
            ExpandedName::new(XSI_NAMESPACE, local),
            values,
            self.span.clone(),
        )
    }
}
