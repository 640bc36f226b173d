//! The terms of attribute uses, of attribute wildcards and of the `xsi` attributes.

use foldhash::HashMap;
use hedgerow_grammar::{Builder, Count, ExpandedName, Preset, TermId};
use hedgerow_values::{Builtin, Datatype, NoContext, ValueSet};
use hedgerow_xml::{Span, XSI_NAMESPACE};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowering;
use crate::xsd::admission::{Admitted, HINTS, Matches, is_xsi};
use crate::xsd::component::{
    Attribute, AttributeId, ComplexType, TypeDefId, UseId, ValueConstraint,
};

/// The leaves that every type is made with.
pub(super) struct Xsi {
    /// One for each of [`HINTS`].
    hints: [TermId; 2],
    /// No text, not even whitespace.
    pub(super) empty: TermId,
    /// `xsi:nil="true"`, and no content.
    pub(super) nilled: TermId,
    /// `xsi:nil="false"`.
    pub(super) not_nilled: TermId,
    /// `xsi:nil`, with either value.
    pub(super) any_nil: TermId,
}

impl Xsi {
    pub(super) fn new(builder: &mut Builder, span: &Span) -> Self {
        let name = |local| ExpandedName::new(XSI_NAMESPACE, local);
        let [boolean, uri] = [Builtin::Boolean, Builtin::AnyUri].map(Datatype::builtin);
        let constant = |text| {
            ValueSet::constant(boolean.clone(), text, &NoContext).expect("a boolean literal")
        };
        let uris = Datatype::list(&uri).expect("a URI is atomic");
        let mut leaf = |local, values| builder.attribute(name(local), values, span.clone());
        let hints = [
            leaf(HINTS[0], ValueSet::of(uris)),
            leaf(HINTS[1], ValueSet::of(uri)),
        ];
        let values = [
            constant("true"),
            constant("false"),
            ValueSet::of(boolean.clone()),
        ];
        let [nil, not_nilled, any_nil] = values.map(|it| leaf("nil", it));
        let empty = builder.value(ValueSet::empty_string());
        Self {
            hints,
            empty,
            nilled: builder.sequence(&[nil, empty]),
            not_nilled,
            any_nil,
        }
    }
}

/// The terms that are made once.
#[derive(Default)]
pub(super) struct AttributeTerms {
    uses: FxHashMap<UseId, TermId>,
    globals: FxHashMap<AttributeId, TermId>,
    wildcards: HashMap<Admitted, TermId>,
}

impl Lowering<'_> {
    /// A leaf for an `xsi` attribute, which is optional unless the type requires it.
    pub(super) fn xsi_attribute(&mut self, ty: TypeDefId, local: &str, leaf: TermId) -> TermId {
        if self.components.requires_xsi(ty, local) {
            leaf
        } else {
            self.builder.optional(leaf)
        }
    }

    /// The terms for all the attributes of a type but `xsi:nil`, and the defaults among them.
    pub(super) fn attributes(
        &mut self,
        ty: TypeDefId,
    ) -> (Vec<TermId>, Vec<(ExpandedName, Preset)>) {
        let components = self.components;
        let hints = HINTS.into_iter().zip(self.xsi.hints);
        let mut terms: Vec<_> = hints
            .map(|(local, leaf)| self.xsi_attribute(ty, local, leaf))
            .collect();
        let mut defaults = Vec::new();
        let Some(ComplexType { attributes, .. }) = components[ty].complex() else {
            return (terms, defaults);
        };
        let mut seen = FxHashSet::default();
        for &id in &attributes.uses {
            let used = &components[id];
            let attribute = &components[used.attribute];
            if is_xsi(&attribute.name) || !seen.insert(used.attribute) {
                continue;
            }
            terms.push(self.attribute_use(id));
            if let Some(value) = components.value_of(used).filter(|_| !used.required) {
                let preset =
                    Preset::new(self.values(attribute, None), &value.text, &value.bindings);
                defaults.extend(preset.map(|it| (attribute.name.clone(), it)));
            }
        }
        if let Some((wildcard, admitted)) = attributes
            .wildcard
            .as_ref()
            .zip(components.admitted(attributes))
        {
            terms.push(self.attribute_wildcard(admitted, &wildcard.span));
        }
        (terms, defaults)
    }

    fn attribute_use(&mut self, id: UseId) -> TermId {
        if let Some(&known) = self.attributes.uses.get(&id) {
            return known;
        }
        let used = &self.components[id];
        let attribute = &self.components[used.attribute];
        let values = self.values(attribute, self.components.value_of(used));
        let leaf = self
            .builder
            .attribute(attribute.name.clone(), values, used.span.clone());
        let term = if used.required {
            leaf
        } else {
            self.builder.optional(leaf)
        };
        self.attributes.uses.insert(id, term);
        term
    }

    fn global_attribute(&mut self, id: AttributeId) -> TermId {
        if let Some(&known) = self.attributes.globals.get(&id) {
            return known;
        }
        let attribute = &self.components[id];
        let values = self.values(attribute, attribute.value.as_ref());
        let leaf = self
            .builder
            .attribute(attribute.name.clone(), values, attribute.span.clone());
        self.attributes.globals.insert(id, leaf);
        leaf
    }

    fn attribute_wildcard(&mut self, admitted: Admitted, span: &Span) -> TermId {
        if let Some(&known) = self.attributes.wildcards.get(&admitted) {
            return known;
        }
        let Matches {
            ids,
            declared,
            others,
        } = self.components.matches(&admitted);
        let [ids, mut leaves]: [Vec<_>; 2] = [ids, declared].map(|all| {
            all.into_iter()
                .map(|id| self.global_attribute(id))
                .collect()
        });
        let builder = &mut self.builder;
        if !others.is_empty() {
            leaves.push(builder.attribute(others, ValueSet::any(), span.clone()));
        }
        let (id, other) = (builder.choice(&ids), builder.choice(&leaves));
        let parts = [
            builder.optional(id),
            builder.repeat(other, Count::ZERO_OR_MORE),
        ];
        let term = builder.sequence(&parts);
        self.attributes.wildcards.insert(admitted, term);
        term
    }

    fn values(&self, attribute: &Attribute, value: Option<&ValueConstraint>) -> ValueSet {
        let Some(datatype) = self.components.datatype(attribute.ty).cloned() else {
            return ValueSet::nothing();
        };
        match value.filter(|it| it.fixed) {
            Some(fixed) => ValueSet::constant(datatype, &fixed.text, &fixed.bindings)
                .unwrap_or_else(|_| ValueSet::nothing()),
            None => ValueSet::of(datatype),
        }
    }
}
