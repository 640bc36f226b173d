//! Makes IDs distinct, and gives each reference one.

use foldhash::HashSet;
use hedgerow_grammar::NameSet;
use hedgerow_values::{Role, ValueSet};

use super::{CANDIDATES, Repair};
use crate::model::Model;
use crate::witness::{Document, NodeId, Roles, Slot, Wish, everywhere, names, sample};

impl Repair<'_> {
    pub(super) fn ids(&mut self) -> Option<()> {
        let slots = self.slots_with_roles();
        let (mut holders, mut ids) = (Vec::new(), HashSet::default());
        for slot in &slots {
            let own = |model: &Model, document: &Document| model.names_in(document, slot, Role::Id);
            let is_new = |model: &Model, document: &Document| {
                own(model, document).iter().all(|name| !ids.contains(name))
            };
            if !is_new(self.model, self.document) {
                self.vary(std::slice::from_ref(slot), ids.len(), is_new)?;
            }
            let own = own(self.model, self.document);
            holders.extend((!own.is_empty()).then(|| slot.clone()));
            ids.extend(own);
        }
        let mut referred = HashSet::default();
        for slot in &slots {
            referred.extend(self.names(slot, Role::IdRef));
        }
        for slot in &slots {
            let is_lost = |name: &String| !ids.contains(name);
            if !self.names(slot, Role::IdRef).iter().any(is_lost) {
                continue;
            }
            self.has_changed = true;
            if self.redirect(slot, &holders) {
                referred.extend(self.names(slot, Role::IdRef));
                continue;
            }
            for name in self.names(slot, Role::IdRef) {
                if ids.contains(&name) {
                    continue;
                }
                let holder = self.rename(&name, &holders, &referred, &mut ids);
                let holder = holder.or_else(|| self.add_id(&name));
                let holder = holder.or_else(|| self.add_other_id(slot))?;
                ids.extend(self.names(&holder, Role::Id));
                holders.push(holder);
            }
        }
        Some(())
    }

    /// The slots that may have IDs or references, those that cannot change first.
    fn slots_with_roles(&self) -> Vec<Slot> {
        let (model, document) = (&*self.model, &*self.document);
        let mut slots = Vec::new();
        for node in (0..document.nodes.len()).map(NodeId) {
            let element = &document[node];
            let traits = &model.grammar[element.actual_type()].traits;
            let given = element.attributes.iter().map(|(name, _)| name);
            let defaults = traits.attribute_defaults.iter();
            let defaults = defaults
                .filter(|(name, preset)| preset.values.has_roles() && !element.has_attribute(name))
                .map(|(name, _)| name);
            let attributes = given.chain(defaults).cloned().map(Some);
            for attribute in attributes.chain([None]) {
                let slot = Slot { node, attribute };
                let values = match model.default_in(document, &slot) {
                    Some(preset) => Some(&preset.values),
                    None => (document.written(&slot))
                        .and_then(|value| value.values)
                        .map(|id| &model.grammar[id]),
                };
                if values.is_some_and(ValueSet::has_roles) {
                    slots.push(slot);
                }
            }
        }
        slots.sort_by_key(|slot| model.is_free(document, slot));
        slots
    }

    fn names(&self, slot: &Slot, role: Role) -> Vec<String> {
        self.model.names_in(self.document, slot, role)
    }

    /// Points a reference that may change at an ID that is there already.
    fn redirect(&mut self, slot: &Slot, holders: &[Slot]) -> bool {
        // A default that is left to apply may be what the document is to show.
        if self.document.written(slot).is_none() || !self.model.is_free(self.document, slot) {
            return false;
        }
        let allowed = self.model.allowed(self.document, slot);
        let count = self.names(slot, Role::IdRef).len();
        let ids = holders.iter().flat_map(|it| self.names(it, Role::Id));
        let mut texts = ids
            .take(CANDIDATES)
            .map(|id| sample(&vec![id; count].join(" ")));
        let Some(text) = texts.find(|text| allowed.contains(&text.text, text)) else {
            return false;
        };
        self.model.put(self.document, slot, text, false);
        true
    }

    /// Gives a name to an ID that may change and that nothing refers to.
    fn rename(
        &mut self,
        name: &str,
        holders: &[Slot],
        referred: &HashSet<String>,
        ids: &mut HashSet<String>,
    ) -> Option<Slot> {
        let holder = holders.iter().rev().take(CANDIDATES).find(|holder| {
            let own = self.names(holder, Role::Id);
            self.model.is_free(self.document, holder)
                && own.iter().all(|own| !referred.contains(own))
                && defines(&self.model.allowed(self.document, holder), name)
        })?;
        for old in self.names(holder, Role::Id) {
            ids.remove(&old);
        }
        self.model.put(self.document, holder, sample(name), false);
        Some(holder.clone())
    }

    fn add_id(&mut self, name: &str) -> Option<Slot> {
        let holder = self.graft_id(&|values| defines(values, name))?;
        self.model.put(self.document, &holder, sample(name), false);
        Some(holder)
    }

    /// Adds an ID that cannot have the name that a reference has, and changes the reference.
    fn add_other_id(&mut self, reference: &Slot) -> Option<Slot> {
        let holder = self.graft_id(&|values| Roles::of(values).may(Role::Id))?;
        let has_met = self.model.equate(self.document, reference, &holder)
            || self.redirect(reference, std::slice::from_ref(&holder));
        has_met.then_some(holder)
    }

    fn graft_id(&mut self, fits: &dyn Fn(&ValueSet) -> bool) -> Option<Slot> {
        self.add_target()?;
        let paths = [everywhere(Some(NameSet::any())), everywhere(None)];
        let wish = Wish {
            values: Some(fits),
            ..Wish::at(&paths)
        };
        self.model.graft(self.document, NodeId(0), wish)
    }
}

fn defines(values: &ValueSet, name: &str) -> bool {
    values.has_roles() && names(values, &sample(name), Role::Id) == [name]
}
