//! The patterns of attributes, of their groups and of their wildcards.
//!
//! A component lists all its attributes. A group that it refers to takes the place of its members
//! again if they are all there, and if the group's wildcard means the same as the component's.

use std::iter;

use foldhash::{HashMap, HashSet};
use hedgerow_grammar::Count;
use hedgerow_grammar::draft::{Attribute, Fixed, Pattern, Wildcard};

use super::{Drafter, Subject};
use crate::drafting::{choice, documented, repeat, sequence};
use crate::xsd::admission::{Admitted, Matches, is_xsi};
use crate::xsd::component::{
    AttributeGroupId, AttributeId, Attributes, TypeDefId, UseId, ValueConstraint,
};

impl Drafter<'_> {
    /// All the attributes of a type.
    pub(super) fn attributes_of(&mut self, id: TypeDefId) -> Vec<Pattern> {
        let components = self.components;
        let Some(complex) = components[id].complex() else {
            return Vec::new();
        };
        let line = iter::successors(Some(id), |&it| {
            Some(components[it].base).filter(|it| !it.is_builtin())
        });
        let groups = line
            .filter_map(|it| components[it].complex())
            .flat_map(|it| &it.attributes.groups);
        self.attributes(&complex.attributes, None, groups.copied().collect())
    }

    /// Those of `all` that are not inherited.
    pub(super) fn added_attributes(
        &mut self,
        all: &Attributes,
        inherited: Option<&Attributes>,
    ) -> Vec<Pattern> {
        self.attributes(all, inherited, all.groups.clone())
    }

    pub(super) fn attribute_group(&mut self, id: AttributeGroupId) -> Pattern {
        sequence(self.added_attributes(&self.components[id].attributes, None))
    }

    fn attributes(
        &mut self,
        all: &Attributes,
        inherited: Option<&Attributes>,
        mut groups: Vec<AttributeGroupId>,
    ) -> Vec<Pattern> {
        let components = self.components;
        let inherited_uses = inherited.into_iter().flat_map(|it| &it.uses);
        let mut seen: HashSet<_> = inherited_uses.map(|&id| components[id].attribute).collect();
        let declarations = all.uses.iter().map(|&id| (id, components[id].attribute));
        let uses: Vec<_> = declarations
            .filter(|&(_, it)| !is_xsi(&components[it].name) && seen.insert(it))
            .map(|(id, _)| id)
            .collect();
        let mut wildcard = components.admitted(all);
        wildcard
            .take_if(|it| inherited.and_then(|it| components.admitted(it)).as_ref() == Some(it));

        // Each member with its place among the uses that no group has taken yet.
        let mut places: HashMap<_, _> = uses.iter().copied().zip(0..).collect();
        let mut members: Vec<(usize, Pattern)> = Vec::new();
        let mut tried = HashSet::default();
        groups.reverse();
        while let Some(id) = groups.pop() {
            if !tried.insert(id) {
                continue;
            }
            let group = &components[id].attributes;
            let admitted = components.admitted(group);
            if group.uses.iter().all(|it| places.contains_key(it))
                && (admitted.is_none() || admitted == wildcard)
            {
                let place = group.uses.iter().filter_map(|it| places.remove(it)).min();
                wildcard.take_if(|_| admitted.is_some());
                members.push((
                    place.unwrap_or(usize::MAX),
                    self.reference(Subject::AttributeGroup(id)),
                ));
            } else {
                groups.extend(group.groups.iter().rev());
            }
        }
        for id in uses {
            members.extend(
                places
                    .get(&id)
                    .map(|&place| (place, self.attribute_use(id))),
            );
        }
        members.sort_by_key(|&(place, _)| place);
        let wildcard = all
            .wildcard
            .as_ref()
            .zip(wildcard)
            .map(|(written, admitted)| {
                let wildcard = Wildcard {
                    is_for_attributes: true,
                    names: written.names.clone(),
                    process: written.process,
                    meaning: self.attribute_wildcard(admitted),
                };
                documented(
                    self.remarks.on(&written.span),
                    Pattern::Wildcard(wildcard.into()),
                )
            });
        members
            .into_iter()
            .map(|(_, it)| it)
            .chain(wildcard)
            .collect()
    }

    fn attribute_use(&mut self, id: UseId) -> Pattern {
        let components = self.components;
        let used = &components[id];
        let subject = Subject::Attribute(used.attribute);
        let global = self.subjects.contains(&subject).then(|| self.id(subject));
        let attribute = match global {
            Some(global) if used.value.is_none() => Pattern::Reference(global),
            _ => {
                let mut attribute = self.attribute(used.attribute, components.value_of(used));
                attribute.default.take_if(|_| used.required);
                Pattern::Attribute(Box::new(Attribute {
                    global,
                    ..attribute
                }))
            }
        };
        let count = if used.required {
            Count::ONCE
        } else {
            Count::OPTIONAL
        };
        documented(self.remarks.on(&used.span), repeat(attribute, count))
    }

    pub(super) fn global_attribute(&mut self, id: AttributeId) -> Pattern {
        Pattern::Attribute(
            self.attribute(id, self.components[id].value.as_ref())
                .into(),
        )
    }

    fn attribute(&mut self, id: AttributeId, value: Option<&ValueConstraint>) -> Attribute {
        let declared = &self.components[id];
        let mut attribute = Attribute {
            default: value.map(|it| self.literal(declared.ty, it)),
            documentation: self.remarks.on(&declared.span),
            span: Some(declared.span.clone()),
            ..Attribute::new(declared.name.clone(), self.simple_type(declared.ty))
        };
        if let Some(value) = value.filter(|it| it.fixed) {
            attribute.fixed = Some(Fixed {
                text: self.literal(declared.ty, value),
                declared: std::mem::replace(
                    &mut attribute.value,
                    self.constant(declared.ty, value),
                ),
            });
        }
        attribute
    }

    /// A wildcard that refers to declarations has a definition, so that they are listed only once.
    fn attribute_wildcard(&mut self, admitted: Admitted) -> Pattern {
        let Matches { ids, declared, .. } = self.components.matches(&admitted);
        if ids.is_empty() && declared.is_empty() {
            self.any_attributes(&admitted)
        } else {
            self.reference(Subject::AnyAttributes(admitted))
        }
    }

    pub(super) fn any_attributes(&mut self, admitted: &Admitted) -> Pattern {
        let Matches {
            ids,
            declared,
            others,
        } = self.components.matches(admitted);
        let [ids, mut declared]: [Vec<_>; 2] = [ids, declared].map(|all| {
            all.into_iter()
                .map(|id| self.reference(Subject::Attribute(id)))
                .collect()
        });
        if !others.is_empty() {
            declared.push(Pattern::Attribute(
                Attribute::new(others, Pattern::Text).into(),
            ));
        }
        let parts = [(ids, Count::OPTIONAL), (declared, Count::ZERO_OR_MORE)].into_iter();
        let parts = parts.filter(|(members, _)| !members.is_empty());
        sequence(
            parts
                .map(|(members, count)| repeat(choice(members), count))
                .collect(),
        )
    }
}
