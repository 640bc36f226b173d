//! What a wildcard admits, given the declarations beside it and the global ones.

use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_xml::XSI_NAMESPACE;

use super::component::{AttributeId, Attributes, Components, ElementId, TypeDefId};
use super::wildcard::Process;

/// The `xsi` attributes that say where schemas are.
pub(super) const HINTS: [&str; 2] = ["schemaLocation", "noNamespaceSchemaLocation"];

/// The attributes that no wildcard has a say in. A use can only require one.
const XSI: [&str; 4] = [HINTS[0], HINTS[1], "type", "nil"];

pub(super) fn is_xsi(name: &ExpandedName) -> bool {
    *name.namespace == *XSI_NAMESPACE && XSI.contains(&&*name.local)
}

/// An attribute wildcard in one type. Two that are equal mean the same.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Admitted {
    /// Without those that the type declares.
    pub(super) names: NameSet,
    pub(super) process: Process,
    /// Whether the type has an ID already, and the wildcard would admit another.
    bars_ids: bool,
}

/// The attributes that a wildcard admits.
pub(super) struct Matches {
    /// The global ones that are IDs, of which an element has at most one.
    pub(super) ids: Vec<AttributeId>,
    /// The other global ones.
    pub(super) declared: Vec<AttributeId>,
    /// Those that may have any value.
    pub(super) others: NameSet,
}

impl Components {
    /// Whether a type has a required use of this `xsi` attribute.
    pub(super) fn requires_xsi(&self, ty: TypeDefId, local: &str) -> bool {
        let uses = self[ty].complex().map_or(&[][..], |it| &it.attributes.uses);
        let required = uses.iter().map(|&id| &self[id]).filter(|it| it.required);
        required
            .map(|it| &self[it.attribute].name)
            .any(|name| *name.namespace == *XSI_NAMESPACE && *name.local == *local)
    }

    /// What is left to the wildcard among these attributes, if there is one.
    pub(super) fn admitted(&self, attributes: &Attributes) -> Option<Admitted> {
        let wildcard = attributes.wildcard.as_ref()?;
        let declared = || attributes.uses.iter().map(|&id| &self[self[id].attribute]);
        let xsi = XSI.map(|local| ExpandedName::new(XSI_NAMESPACE, local));
        let taken = declared().map(|it| it.name.clone()).chain(xsi).collect();
        let mut admitted = Admitted {
            names: wildcard.names.difference(&taken),
            process: wildcard.process,
            bars_ids: false,
        };
        admitted.bars_ids = declared().any(|it| self.is_id(it.ty))
            && self.held_to(&admitted).any(|id| self.is_id(self[id].ty));
        Some(admitted)
    }

    pub(super) fn matches(&self, admitted: &Admitted) -> Matches {
        let names = self.held_to(admitted).map(|id| self[id].name.clone());
        let others = match admitted.process {
            Process::Strict => NameSet::default(),
            Process::Lax | Process::Skip => admitted.names.difference(&names.collect()),
        };
        let (mut ids, declared): (Vec<_>, _) = self
            .held_to(admitted)
            .partition(|&id| self.is_id(self[id].ty));
        if admitted.bars_ids {
            ids.clear();
        }
        Matches {
            ids,
            declared,
            others,
        }
    }

    /// The global attributes that a wildcard checks values against.
    fn held_to(&self, admitted: &Admitted) -> impl Iterator<Item = AttributeId> {
        let globals = self.global_attributes.iter();
        globals
            .filter(|(name, _)| admitted.process != Process::Skip && admitted.names.contains(name))
            .map(|(_, &id)| id)
    }

    /// The global elements that a wildcard holds children to, and the rest of its names.
    pub(super) fn children(&self, names: &NameSet, process: Process) -> (Vec<ElementId>, NameSet) {
        let globals = self.global_elements.iter();
        let (taken, declared): (Vec<_>, _) = globals
            .filter(|(name, _)| process != Process::Skip && names.contains(name))
            .map(|(name, &id)| (name.clone(), id))
            .unzip();
        (declared, names.difference(&taken.into_iter().collect()))
    }
}
