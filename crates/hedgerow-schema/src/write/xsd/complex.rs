//! Writes complex types, with their derivations.

use foldhash::fast::RandomState;
use hedgerow_grammar::draft::{
    Attribute, Component, DefinitionId, Derivation, Draft, Lineage, Pattern,
};
use hedgerow_grammar::{Count, ExpandedName};
use indexmap::IndexMap;

use super::declaration::{bare, blocked};
use super::scribe::Scribe;
use super::simple::{Simple, is_value};
use super::tag::Tag;

/// The pattern of a type, sorted into what XSD writes in different places.
#[derive(Default)]
pub(super) struct Parts<'a> {
    /// The complex type that it starts with.
    base: Option<DefinitionId>,
    pub(super) attributes: Vec<&'a Pattern>,
    value: Option<&'a Pattern>,
    particles: Vec<&'a Pattern>,
    is_mixed: bool,
}

impl<'a> Parts<'a> {
    pub(super) fn of(pattern: &'a Pattern, draft: &Draft) -> Self {
        let mut parts = Self::default();
        let mut pending = vec![pattern];
        while let Some(pattern) = pending.pop() {
            let component = match *bare(pattern) {
                Pattern::Reference(id) => draft[id].component.as_ref(),
                _ => None,
            };
            match (pattern, bare(pattern), component) {
                (Pattern::Empty, ..) => {}
                (Pattern::Text, ..) => parts.is_mixed = true,
                (Pattern::Sequence(members), ..) => pending.extend(members.iter().rev()),
                (Pattern::Shuffle(members), ..)
                    if members.iter().any(|it| matches!(it, Pattern::Text)) =>
                {
                    pending.extend(members.iter().rev())
                }
                (&Pattern::Reference(id), _, Some(Component::ComplexType | Component::AnyType)) => {
                    parts.base = Some(id)
                }
                (_, Pattern::Attribute(_), _)
                | (.., Some(Component::Attribute | Component::AttributeGroup)) => {
                    parts.attributes.push(pattern)
                }
                (_, Pattern::Wildcard(wildcard), _) if wildcard.is_for_attributes => {
                    parts.attributes.push(pattern)
                }
                _ if is_value(pattern, draft) => parts.value = Some(pattern),
                _ => parts.particles.push(pattern),
            }
        }
        parts
    }
}

/// Attributes by name, each with the global declaration that it refers to.
type Declared<'a> = IndexMap<&'a ExpandedName, (&'a Attribute, Option<DefinitionId>), RandomState>;

impl<'a> Scribe<'a> {
    pub(super) fn complex_type(
        &mut self,
        pattern: &'a Pattern,
        lineage: Option<&'a Lineage>,
    ) -> Tag {
        let addition = lineage.and_then(|it| it.addition.as_ref());
        let parts = Parts::of(addition.unwrap_or(pattern), self.draft);
        let base = lineage.and_then(|it| it.base);
        let text = base.and_then(|it| self.text_of(it.0));
        let restricted = base
            .filter(|it| it.1 == Derivation::Restriction)
            .map(|it| it.0);
        let attributes = self.attribute_uses(&parts.attributes, restricted);
        let tag = Tag::new("complexType")
            .with_flag("abstract", lineage.is_some_and(|it| it.is_abstract))
            .with_some("block", lineage.and_then(|it| blocked(it.block)));
        if text.or(parts.value).is_some() {
            let derivation = self
                .simple_content(parts.value, base, text)
                .holding(attributes);
            return tag.holding([Tag::new("simpleContent").holding([derivation])]);
        }
        let model = match *parts.particles {
            [] => None,
            [only] => Some(self.particle(only).into_model()),
            _ => Some(self.compositor("sequence", parts.particles)),
        };
        let (tag, content) = (
            tag.with_flag("mixed", parts.is_mixed),
            model.into_iter().chain(attributes),
        );
        match base {
            Some((base, derivation)) => {
                let derivation = self.derivation(base, derivation).holding(content);
                tag.holding([Tag::new("complexContent").holding([derivation])])
            }
            None => tag.holding(content),
        }
    }

    fn derivation(&mut self, base: DefinitionId, derivation: Derivation) -> Tag {
        let name = match derivation {
            Derivation::Extension => "extension",
            Derivation::Restriction => "restriction",
        };
        Tag::new(name).with("base", self.reference(base))
    }

    /// The derivation in `xs:simpleContent`. `inherited` is the value of the base, if it has one.
    fn simple_content(
        &mut self,
        value: Option<&'a Pattern>,
        base: Option<(DefinitionId, Derivation)>,
        inherited: Option<&'a Pattern>,
    ) -> Tag {
        match (base, value) {
            (Some((base, Derivation::Restriction)), Some(value)) => {
                let restriction = self.derivation(base, Derivation::Restriction);
                restriction.holding(self.narrowing(value, inherited))
            }
            (Some((base, derivation)), _) => self.derivation(base, derivation),
            (None, value) => {
                let name = match self.simple_type(value.unwrap_or(&Pattern::Text), None) {
                    Simple::Named(name) => name,
                    Simple::Anonymous(tag) => self.annexed_type(tag),
                };
                Tag::new("extension").with("base", name)
            }
        }
    }

    /// The pattern of a type's text, if it is a simple type or has simple content.
    fn text_of(&self, mut id: DefinitionId) -> Option<&'a Pattern> {
        loop {
            let definition = &self.draft[id];
            if let Some(Component::SimpleType) = definition.component {
                return Some(&definition.pattern);
            }
            let parts = Parts::of(&definition.pattern, self.draft);
            match parts.base {
                Some(base) => id = base,
                None => return parts.value,
            }
        }
    }

    /// A restriction leaves out what it inherits unchanged, and prohibits what it lacks.
    pub(super) fn attribute_uses(
        &mut self,
        uses: &[&'a Pattern],
        restricted: Option<DefinitionId>,
    ) -> Vec<Tag> {
        let inherited = restricted
            .map(|it| self.declared(vec![&self.draft[it].pattern]))
            .unwrap_or_default();
        let mut tags = Vec::new();
        for &pattern in uses {
            let mut base = None;
            if let Pattern::Attribute(own) = bare(pattern)
                && let Some((theirs, None)) = own.names.single().and_then(|it| inherited.get(it))
            {
                if is_same_declaration(own, theirs) {
                    continue;
                }
                if let Pattern::Reference(id) = *theirs
                    .fixed
                    .as_ref()
                    .map_or(&theirs.value, |it| &it.declared)
                {
                    base = Some(id);
                }
            }
            tags.push(self.attribute_use(pattern, Count::ONCE, base));
        }
        if restricted.is_some() {
            let own = self.declared(uses.to_vec());
            let lacking = inherited.into_iter().filter(|it| !own.contains_key(it.0));
            tags.extend(lacking.map(|(name, (_, global))| self.prohibition(name, global)));
        }
        tags.sort_by_key(|it| it.name == "anyAttribute");
        tags
    }

    /// All the attributes of these patterns, those of groups and of bases among them.
    fn declared(&self, mut pending: Vec<&'a Pattern>) -> Declared<'a> {
        let (mut found, mut seen) = (Declared::default(), foldhash::HashSet::default());
        while let Some(pattern) = pending.pop() {
            let (attribute, global) = match bare(pattern) {
                Pattern::Attribute(attribute) => (attribute, attribute.global),
                &Pattern::Reference(id) => {
                    match (&self.draft[id].component, &self.draft[id].pattern) {
                        (Some(Component::Attribute), Pattern::Attribute(attribute)) => {
                            (attribute, Some(id))
                        }
                        (Some(Component::AttributeGroup | Component::ComplexType), pattern)
                            if seen.insert(id) =>
                        {
                            pending.push(pattern);
                            continue;
                        }
                        _ => continue,
                    }
                }
                Pattern::Sequence(members) => {
                    pending.extend(members.iter().rev());
                    continue;
                }
                _ => continue,
            };
            found.extend(
                attribute
                    .names
                    .single()
                    .map(|name| (name, (&**attribute, global))),
            );
        }
        found
    }
}

fn is_same_declaration(one: &Attribute, other: &Attribute) -> bool {
    let place = |it: &Attribute| {
        it.span
            .as_ref()
            .map(|it| (std::sync::Arc::as_ptr(it.source()), it.range()))
    };
    place(one).is_some() && place(one) == place(other)
}
