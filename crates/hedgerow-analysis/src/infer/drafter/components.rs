//! The definitions of a draft for XSD: named types, and the global elements and attributes.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use foldhash::fast::RandomState;
use hedgerow_grammar::draft::{
    Attribute, Component, DefinitionId, Derivation, Element, Lineage, Pattern,
};
use hedgerow_grammar::{Count, ExpandedName, NameSet};

use super::{Drafter, Subject, group, is_leaf};
use crate::infer::evidence::Evidence;
use crate::infer::profile::{Label, Marks, ProfileId};
use crate::infer::values::Values;
use crate::infer::vocabulary::NameId;
use crate::infer::xsd::{self, XSD_NAMESPACE};

/// What a component needs to know of the whole schema.
pub(super) struct Components {
    /// The values of each attribute that has a namespace, wherever it stands.
    attributes: BTreeMap<NameId, Values>,
    /// For each type that `xsi:type` names and is not built in: its profile, and that of its base.
    variants: BTreeMap<NameId, (ProfileId, ProfileId)>,
    /// The list of those, for each base that has been asked about.
    lists: BTreeMap<ProfileId, Arc<[DefinitionId]>>,
    /// The names of types so far, each with how often it has been wanted.
    taken: HashMap<ExpandedName, usize, RandomState>,
}

impl Components {
    pub(super) fn new(evidence: &Evidence) -> Self {
        let (mut attributes, mut variants) = (BTreeMap::new(), BTreeMap::new());
        for (id, profile) in evidence.each() {
            let qualified = profile.attributes.iter();
            for attribute in qualified.filter(|it| !evidence[it.name].namespace.is_empty()) {
                let values = attributes.entry(attribute.name).or_insert_with(Values::new);
                values.absorb(&attribute.values, evidence.options.max_enumeration);
            }
            let named = profile.variants.iter();
            let named = named.filter(|it| !xsd::is_built_in(evidence, &evidence[it.1]));
            variants.extend(named.map(|&(name, variant)| (name, (variant, id))));
        }
        let taken = variants.keys().map(|&name| (evidence[name].clone(), 1));
        Self {
            attributes,
            taken: taken.collect(),
            variants,
            lists: BTreeMap::new(),
        }
    }

    fn fresh_name(&mut self, namespace: &str, title: &str) -> ExpandedName {
        let mut name = ExpandedName::new(namespace, format!("{title}Type"));
        loop {
            let uses = self.taken.entry(name.clone()).or_default();
            *uses += 1;
            if *uses == 1 {
                return name;
            }
            name.local = format!("{}{uses}", name.local).into();
        }
    }
}

impl Drafter<'_> {
    /// Defines all that `xsi:type` names, even where no declaration leads to it.
    pub(super) fn define_named_types(&mut self) {
        let names: Vec<_> = self.components.variants.keys().copied().collect();
        for name in names {
            self.define(Subject::Variant(name), |this| this.evidence[name].clone());
        }
    }

    pub(super) fn particle(&mut self, name: NameId, id: ProfileId, home: &str) -> Pattern {
        if self.evidence[id].has(Marks::GLOBAL) {
            let subject = Subject::Element(name, id);
            Pattern::Reference(self.define(subject, |this| this.evidence[name].clone()))
        } else {
            self.typed_element(name, id, home)
        }
    }

    fn typed_element(&mut self, name: NameId, id: ProfileId, home: &str) -> Pattern {
        let (profile, name) = (&self.evidence[id], &self.evidence[name]);
        let home = Some(&*name.namespace)
            .filter(|it| !it.is_empty())
            .unwrap_or(home);
        let content = if is_leaf(profile) && profile.variants.is_empty() {
            self.body(profile, home)
        } else {
            Pattern::Reference(self.declared_type(id, home))
        };
        let mut element = Element::new(name.clone(), content);
        element.is_nillable = profile.has(Marks::NILLABLE);
        if !profile.variants.is_empty() {
            element.variants = self.variants(id);
        }
        Pattern::Element(element.into())
    }

    fn declared_type(&mut self, id: ProfileId, home: &str) -> DefinitionId {
        let profile = &self.evidence[id];
        match profile.key.label {
            Label::Element(name) if !profile.has(Marks::ANY_TYPE) => {
                self.define(Subject::Type(id), |this| {
                    let title = this.title(name, id);
                    this.components.fresh_name(home, &title)
                })
            }
            _ => self.define(Subject::AnyType, |_| {
                ExpandedName::new(XSD_NAMESPACE, "anyType")
            }),
        }
    }

    fn variants(&mut self, base: ProfileId) -> Arc<[DefinitionId]> {
        let (ids, variants) = (&self.ids, &self.evidence[base].variants);
        let id = |&(name, _): &_| ids.get(&Subject::Variant(name)).copied();
        let list = self.components.lists.entry(base);
        Arc::clone(list.or_insert_with(|| variants.iter().filter_map(id).collect()))
    }

    pub(super) fn fill_component(&mut self, id: DefinitionId, subject: Subject) {
        let (evidence, home) = (self.evidence, self.definitions[id.0].name.namespace.clone());
        let (pattern, component, lineage) = match subject {
            Subject::Element(name, profile) => {
                let element = self.typed_element(name, profile, &home);
                (element, Component::Element { head: None }, None)
            }
            Subject::Attribute(name) => {
                let value =
                    self.attribute_value(&evidence[name], &self.components.attributes[&name]);
                let attribute = Attribute::new(evidence[name].clone(), value);
                (
                    Pattern::Attribute(attribute.into()),
                    Component::Attribute,
                    None,
                )
            }
            Subject::Type(profile) if evidence[profile].census.elements == 0 => {
                let lineage = Lineage {
                    is_abstract: true,
                    ..Lineage::default()
                };
                (Pattern::Empty, Component::ComplexType, Some(lineage))
            }
            Subject::Type(profile) => {
                let body = self.body(&evidence[profile], &home);
                (body, Component::ComplexType, Some(Lineage::default()))
            }
            Subject::Variant(name) => {
                let (pattern, lineage) = self.variant(name, &home);
                (pattern, Component::ComplexType, Some(lineage))
            }
            Subject::AnyType => (anything(id), Component::AnyType, Some(Lineage::default())),
        };
        let definition = &mut self.definitions[id.0];
        definition.pattern = pattern;
        definition.component = Some(component);
        definition.lineage = lineage;
    }

    fn variant(&mut self, name: NameId, home: &str) -> (Pattern, Lineage) {
        let (own, base) = self.components.variants[&name];
        let addition = (own != base).then(|| self.body(&self.evidence[own], home));
        if self.evidence[base].has(Marks::ANY_TYPE) {
            return (addition.unwrap_or_default(), Lineage::default());
        }
        let base = self.declared_type(base, home);
        let lineage = Lineage {
            base: Some((base, Derivation::Extension)),
            ..Lineage::default()
        };
        let parts = [Pattern::Reference(base)].into_iter().chain(addition);
        (Pattern::Sequence(parts.collect()), lineage)
    }
}

/// Any attributes and any content, as the definition `itself`.
fn anything(itself: DefinitionId) -> Pattern {
    let attribute = Attribute::new(NameSet::any(), Pattern::Text);
    let element = Element::new(NameSet::any(), Pattern::Reference(itself));
    let parts = vec![
        Pattern::Attribute(attribute.into()),
        Pattern::Element(element.into()),
        Pattern::Text,
    ];
    Pattern::Repeat(group(Pattern::Choice, parts).into(), Count::ZERO_OR_MORE)
}
