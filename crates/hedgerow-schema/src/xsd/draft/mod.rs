//! From components to a draft, in which each top-level component is a definition.
//!
//! An anonymous type or group stands where it is written. If a second place needs it too, it is
//! given a name, so nothing is ever copied. A first pass finds those.

mod attributes;
mod elements;
mod remarks;
mod types;

use std::sync::Arc;

use foldhash::fast::RandomState;
use foldhash::{HashMap, HashSet};
use hedgerow_grammar::draft::{Component, Definition, DefinitionId, Draft, Pattern};
use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_xml::{Span, XSI_NAMESPACE};
use indexmap::IndexSet;

use self::remarks::Remarks;
use super::admission::{Admitted, is_xsi};
use super::component::{
    AttributeGroupId, AttributeId, Components, ElementId, GroupId, Methods, TypeDefId,
    XSD_NAMESPACE,
};
use super::compose::Composition;
use super::constraint::Constraints;
use super::derivation::{Heirs, Substitutes};
use super::wildcard::Process;
use crate::drafting::{choice, prefixes};
use crate::write::prefixes::Prefixes;

pub(super) fn draft(composition: &Composition, components: &Components) -> Draft {
    let bindings = composition.parts.iter().flat_map(|part| {
        let mut own: Vec<_> = part.document.root_bindings().collect();
        own.sort_unstable();
        own
    });
    let bindings = bindings.filter(|it| ![XSD_NAMESPACE, XSI_NAMESPACE].contains(&it.1));
    let reserved = [("xs", XSD_NAMESPACE)].into_iter().chain(bindings.clone());
    let mut drafter = Drafter {
        prefixes: Prefixes::new(reserved),
        components,
        remarks: Remarks::new(composition),
        substitutes: Substitutes::new(components),
        heirs: Heirs::new(components),
        constraints: components.constraints(),
        subjects: IndexSet::default(),
        variants: HashMap::default(),
        current: ExpandedName::new("", ""),
        owners: HashMap::default(),
        shared: HashSet::default(),
        is_final: false,
    };
    drafter.subjects = drafter.top_level(composition);
    let mut definitions = drafter.definitions();
    if !drafter.shared.is_empty() {
        drafter.owners.retain(|it, _| drafter.shared.contains(it));
        drafter.is_final = true;
        definitions = drafter.definitions();
    }
    let roots = components.global_elements.values();
    let roots = roots.filter(|&&id| !components[id].is_abstract);
    let start = choice(
        roots
            .map(|&id| drafter.reference(Subject::Element(id)))
            .collect(),
    );
    let main = composition.parts.first();
    Draft {
        documentation: main
            .map(|it| drafter.remarks.on(&it.document.root().span()))
            .unwrap_or_default(),
        prefixes: prefixes(
            main.map_or("", |it| &it.namespace),
            drafter.prefixes.declarations().chain(bindings),
        ),
        start,
        definitions,
        constraints: drafter.constraints.into_values().collect(),
        ..Draft::default()
    }
}

/// What a definition is made from.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Subject {
    Type(TypeDefId),
    Element(ElementId),
    SubstitutionGroup(ElementId),
    Attribute(AttributeId),
    Group(GroupId),
    AttributeGroup(AttributeGroupId),
    /// One child that a lax or strict wildcard admits.
    AnyElement(NameSet, Process),
    /// The attributes that one admits.
    AnyAttributes(Admitted),
    /// What is in an element that a wildcard skips.
    Skipped,
}

struct Drafter<'a> {
    components: &'a Components,
    remarks: Remarks,
    /// Those of the qualified names in default and fixed values.
    prefixes: Prefixes,
    substitutes: Substitutes,
    heirs: Heirs<'a>,
    constraints: Constraints,
    /// Those that have a definition, in its place.
    subjects: IndexSet<Subject, RandomState>,
    variants: HashMap<(TypeDefId, Methods), Arc<[DefinitionId]>>,
    /// The name of the definition in hand.
    current: ExpandedName,
    /// The anonymous components that have been met, each with the definition that it was first in.
    owners: HashMap<Subject, ExpandedName>,
    /// Those that have been met twice.
    shared: HashSet<Subject>,
    /// Whether this is the second pass, in which they are known.
    is_final: bool,
}

impl Drafter<'_> {
    /// The top-level components, in the order in which they are written.
    fn top_level(&self, composition: &Composition) -> IndexSet<Subject, RandomState> {
        let components = self.components;
        let types = components
            .global_types
            .values()
            .filter(|id| !id.is_builtin());
        let mut all: Vec<_> = types.map(|&id| Subject::Type(id)).collect();
        for &id in components.global_elements.values() {
            all.push(Subject::Element(id));
            all.extend(
                self.substitutes
                    .of(id)
                    .first()
                    .map(|_| Subject::SubstitutionGroup(id)),
            );
        }
        let attributes = components
            .global_attributes
            .iter()
            .filter(|it| !is_xsi(it.0));
        all.extend(attributes.map(|(_, &id)| Subject::Attribute(id)));
        let groups = (0..components.groups.len() as u32).map(GroupId);
        all.extend(
            groups
                .filter(|&id| components[id].name.is_some())
                .map(Subject::Group),
        );
        let groups = (0..components.attribute_groups.len() as u32).map(AttributeGroupId);
        all.extend(groups.map(Subject::AttributeGroup));
        let files = composition.parts.iter().rev();
        let files: HashMap<_, _> = files
            .map(|it| (Arc::as_ptr(&it.document.source), it.id))
            .collect();
        all.sort_by_cached_key(|subject| {
            let (name, span) = self.heading(subject);
            let span = span?;
            Some((
                files.get(&Arc::as_ptr(span.source())),
                name.namespace,
                span.range().start,
            ))
        });
        all.into_iter().collect()
    }

    /// The name of a subject's definition, and where it is written.
    fn heading(&self, subject: &Subject) -> (ExpandedName, Option<&Span>) {
        let components = self.components;
        let with_suffix = |name: &ExpandedName, suffix| {
            ExpandedName::new(
                Arc::clone(&name.namespace),
                format!("{}.{suffix}", name.local),
            )
        };
        let or_owners = |name: &Option<ExpandedName>, suffix| {
            let owner = self.owners.get(subject).unwrap_or(&self.current);
            name.clone().unwrap_or_else(|| with_suffix(owner, suffix))
        };
        let made_up = |stem, process: Process| {
            (
                ExpandedName::new("", format!("{stem}.{}", process.word())),
                None,
            )
        };
        let (name, span) = match *subject {
            Subject::Type(TypeDefId::ANY_TYPE) => {
                return (ExpandedName::new(XSD_NAMESPACE, "anyType"), None);
            }
            Subject::AnyElement(_, process) => return made_up("anyElement", process),
            Subject::AnyAttributes(Admitted { process, .. }) => {
                return made_up("anyAttribute", process);
            }
            Subject::Skipped => return made_up("anyContent", Process::Skip),
            Subject::Type(id) => (
                or_owners(&components[id].name, "type"),
                &components[id].span,
            ),
            Subject::Group(id) => (
                or_owners(&components[id].name, "content"),
                &components[id].span,
            ),
            Subject::Element(id) => (components[id].name.clone(), &components[id].span),
            Subject::SubstitutionGroup(id) => (
                with_suffix(&components[id].name, "class"),
                &components[id].span,
            ),
            Subject::Attribute(id) => (components[id].name.clone(), &components[id].span),
            Subject::AttributeGroup(id) => (components[id].name.clone(), &components[id].span),
        };
        (name, Some(span))
    }

    /// The definitions of the subjects so far, and of those that they lead to.
    fn definitions(&mut self) -> Vec<Definition> {
        let mut definitions = Vec::with_capacity(self.subjects.len());
        while let Some(subject) = self.subjects.get_index(definitions.len()).cloned() {
            definitions.push(self.definition(subject));
        }
        definitions
    }

    fn definition(&mut self, subject: Subject) -> Definition {
        let components = self.components;
        let (name, span) = self.heading(&subject);
        let span = span.cloned();
        self.current = name.clone();
        // A declaration carries its own.
        let documentation = match (&subject, &span) {
            (Subject::Type(_) | Subject::Group(_) | Subject::AttributeGroup(_), Some(span)) => {
                self.remarks.on(span)
            }
            _ => Vec::new(),
        };
        let mut lineage = None;
        let (component, pattern) = match subject {
            Subject::Type(id) => {
                let pattern = self.type_body(id);
                lineage = Some(self.lineage(id));
                match components[id].simple() {
                    _ if id == TypeDefId::ANY_TYPE => (Component::AnyType, pattern),
                    Some(_) => (Component::SimpleType, pattern),
                    None => (Component::ComplexType, pattern),
                }
            }
            Subject::Element(id) => self.global_element(id),
            Subject::SubstitutionGroup(id) => self.substitution_group(id),
            Subject::Attribute(id) => (Component::Attribute, self.global_attribute(id)),
            Subject::Group(id) => (Component::Group, self.group_body(id)),
            Subject::AttributeGroup(id) => (Component::AttributeGroup, self.attribute_group(id)),
            Subject::AnyElement(names, process) => {
                (Component::Wildcard, self.any_element(&names, process))
            }
            Subject::AnyAttributes(admitted) => {
                (Component::Wildcard, self.any_attributes(&admitted))
            }
            Subject::Skipped => (Component::Wildcard, self.skipped()),
        };
        Definition {
            name,
            pattern,
            component: Some(component),
            lineage,
            documentation,
            span,
        }
    }

    fn id(&mut self, subject: Subject) -> DefinitionId {
        DefinitionId(self.subjects.insert_full(subject).0)
    }

    fn reference(&mut self, subject: Subject) -> Pattern {
        Pattern::Reference(self.id(subject))
    }

    /// What stands for an anonymous component that another place has too, if one does.
    fn stand_in(&mut self, subject: Subject) -> Option<Pattern> {
        if !self.owners.contains_key(&subject) {
            self.owners.insert(subject, self.current.clone());
            None
        } else if self.is_final {
            Some(self.reference(subject))
        } else {
            self.shared.insert(subject);
            Some(Pattern::Nothing)
        }
    }
}
