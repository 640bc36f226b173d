//! Gives keys their fields, makes tuples distinct, and gives each keyref a key.

use std::sync::Arc;

use foldhash::HashSet;
use hedgerow_grammar::{Constraint, ConstraintId, ConstraintKind, Selection, TypeId};

use super::{CANDIDATES, Repair};
use crate::model::Model;
use crate::witness::{Document, NodeId, Slot, Wish, everywhere};

/// The fields of one selected element.
type Tuple = Vec<Slot>;

/// How many types of element are tried as a new key, in case the cheapest cannot have the fields.
const HOSTS: usize = 8;

impl Model {
    /// The fields of a selected element, with those added that it lacks, if it can have them all.
    pub(crate) fn complete(
        &mut self,
        document: &mut Document,
        node: NodeId,
        fields: &[Selection],
    ) -> Option<Tuple> {
        let field = |field: &Selection| {
            let found = self.slots(document, node, &field.paths).into_iter().next();
            found.or_else(|| self.add_field(document, node, field))
        };
        fields.iter().map(field).collect()
    }

    /// Adds one more attribute, or element with text, that a field selects.
    pub(crate) fn add_field(
        &mut self,
        document: &mut Document,
        node: NodeId,
        field: &Selection,
    ) -> Option<Slot> {
        let wish = Wish {
            values: Some(&|_| true),
            ..Wish::at(&field.paths)
        };
        self.graft(document, node, wish)
    }

    fn tuple(&self, document: &Document, node: NodeId, constraint: &Constraint) -> Option<Tuple> {
        let field = |field: &Selection| self.slots(document, node, &field.paths).into_iter().next();
        constraint.fields.iter().map(field).collect()
    }

    fn value_of(&self, document: &Document, tuple: &[Slot]) -> Option<Vec<Vec<u8>>> {
        tuple.iter().map(|it| self.key_in(document, it)).collect()
    }
}

impl Repair<'_> {
    pub(super) fn keys(&mut self) -> Option<()> {
        let grammar = Arc::clone(&self.model.grammar);
        let mut references = Vec::new();
        for scope in (0..self.document.nodes.len()).map(NodeId) {
            for &id in &grammar[self.document[scope].ty].traits.constraints {
                let constraint = &grammar[id].declaration;
                match constraint.kind {
                    ConstraintKind::KeyRef(key) => references.push((scope, constraint, key)),
                    ConstraintKind::Key => {
                        self.require_fields(scope, constraint)?;
                        self.tell_apart(self.tuples(scope, constraint))?;
                    }
                    ConstraintKind::Unique => self.tell_apart(self.tuples(scope, constraint))?,
                }
            }
        }
        let mut references = references.into_iter();
        references.try_for_each(|(scope, reference, key)| self.resolve(scope, reference, key))
    }

    fn tuples(&self, scope: NodeId, constraint: &Constraint) -> Vec<Tuple> {
        let selected = self.document.select(scope, &constraint.selector.paths);
        let tuple = |node| self.model.tuple(self.document, node, constraint);
        let tuples = selected.into_iter().filter_map(tuple);
        tuples.filter(|it| self.value(it).is_some()).collect()
    }

    fn value(&self, tuple: &[Slot]) -> Option<Vec<Vec<u8>>> {
        self.model.value_of(self.document, tuple)
    }

    fn require_fields(&mut self, scope: NodeId, key: &Constraint) -> Option<()> {
        for node in self.document.select(scope, &key.selector.paths) {
            if self.model.tuple(self.document, node, key).is_none() {
                self.has_changed = true;
                self.model.complete(self.document, node, &key.fields)?;
            }
        }
        Some(())
    }

    fn tell_apart(&mut self, mut tuples: Vec<Tuple>) -> Option<()> {
        let is_free = |slot: &&Slot| self.model.is_free(self.document, slot);
        tuples.sort_by_cached_key(|tuple| tuple.iter().filter(is_free).count());
        let mut taken = HashSet::default();
        for tuple in tuples {
            let is_new = |model: &Model, document: &Document| {
                let value = model.value_of(document, &tuple);
                value.is_some_and(|value| !taken.contains(&value))
            };
            if !is_new(self.model, self.document) {
                self.vary(&tuple, taken.len(), is_new)?;
            }
            taken.extend(self.value(&tuple));
        }
        Some(())
    }

    fn resolve(&mut self, scope: NodeId, reference: &Constraint, id: ConstraintId) -> Option<()> {
        let references = self.tuples(scope, reference);
        if references.is_empty() {
            return Some(());
        }
        let grammar = Arc::clone(&self.model.grammar);
        let key = &grammar[id].declaration;
        let declares = |ty: TypeId| grammar[ty].traits.constraints.contains(&id);
        let below = [everywhere(None)];
        let mut homes = self.document.select(scope, &below);
        homes.retain(|&node| declares(self.document[node].ty));
        let mut keys: Vec<_> = homes.iter().flat_map(|&it| self.tuples(it, key)).collect();
        let values = |tuples: &[Tuple]| tuples.iter().filter_map(|it| self.value(it)).collect();
        let (mut known, mut referred): (HashSet<_>, HashSet<_>) =
            (values(&keys), values(&references));
        // A value that two scopes inside this one have is a key of neither.
        if homes.len() > 1 && homes[0] != scope && known.len() < keys.len() {
            return self.tell_apart(keys);
        }
        for tuple in references {
            if known.contains(&self.value(&tuple)?) {
                continue;
            }
            self.has_changed = true;
            if !keys
                .iter()
                .take(CANDIDATES)
                .any(|key| self.copy(&tuple, key))
            {
                let unused = keys.iter().rev().take(CANDIDATES).find_map(|key| {
                    let old = self.value(key).filter(|it| !referred.contains(it))?;
                    self.copy(key, &tuple).then_some(old)
                });
                if let Some(old) = unused {
                    known.remove(&old);
                } else {
                    self.add_target()?;
                    if homes.is_empty() {
                        let wish = Wish {
                            host: &|declared, _| declares(declared),
                            ..Wish::at(&below)
                        };
                        self.model.graft(self.document, scope, wish)?;
                        return Some(());
                    }
                    keys.push(self.add_key(homes[0], key, &tuple)?);
                }
            }
            known.extend(self.value(&tuple));
            referred.extend(self.value(&tuple));
        }
        Some(())
    }

    /// Gives a tuple the value of another, if it may have it.
    fn copy(&mut self, tuple: &[Slot], other: &[Slot]) -> bool {
        let (model, document) = (&*self.model, &mut *self.document);
        let fields = || tuple.iter().zip(other);
        let samples = fields().map(|(slot, other)| model.copy(document, slot, other));
        let Some(samples) = samples.collect::<Option<Vec<_>>>() else {
            return false;
        };
        for ((slot, other), sample) in fields().zip(samples) {
            if model.key_in(document, slot) != model.key_in(document, other) {
                model.put(document, slot, sample, false);
            }
        }
        true
    }

    /// Makes a key that equals a reference: from an element that lacks fields, or else a new one.
    fn add_key(&mut self, home: NodeId, key: &Constraint, reference: &[Slot]) -> Option<Tuple> {
        let mut lacking = self.document.select(home, &key.selector.paths);
        lacking.retain(|&node| self.model.tuple(self.document, node, key).is_none());
        lacking.truncate(HOSTS);
        let mut refused = Vec::new();
        for attempt in 0..lacking.len() + HOSTS {
            let mut document = self.document.clone();
            let node = match lacking.get(attempt) {
                Some(&node) => node,
                None => {
                    let wish = Wish {
                        host: &|_, actual| !refused.contains(&actual),
                        ..Wish::at(&key.selector.paths)
                    };
                    let node = self.model.graft(&mut document, home, wish)?.node;
                    refused.push(document[node].actual_type());
                    node
                }
            };
            let Some(tuple) = self.model.complete(&mut document, node, &key.fields) else {
                continue;
            };
            let mut fields = tuple.iter().zip(reference);
            if fields.all(|(own, other)| self.model.equate(&mut document, own, other)) {
                *self.document = document;
                return Some(tuple);
            }
        }
        None
    }
}
