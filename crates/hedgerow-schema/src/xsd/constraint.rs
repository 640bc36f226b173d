//! Identity constraints, in the form that grammars and drafts have them.

use hedgerow_grammar::{Constraint, ConstraintId, ConstraintKind};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::component::{Components, IdentityId, IdentityKind};

pub(super) type Constraints = IndexMap<IdentityId, Constraint, FxBuildHasher>;

impl Components {
    /// All of them, with the references last. A reference knows its key by its place here.
    pub(super) fn constraints(&self) -> Constraints {
        let (references, keys): (Vec<_>, Vec<_>) = (0..)
            .map(IdentityId)
            .zip(&self.identities)
            .partition(|(_, it)| matches!(it.kind, IdentityKind::KeyRef(_)));
        let mut made = Constraints::default();
        for (id, identity) in keys.into_iter().chain(references) {
            let kind = match identity.kind {
                IdentityKind::Unique => ConstraintKind::Unique,
                IdentityKind::Key => ConstraintKind::Key,
                IdentityKind::KeyRef(key) => match made.get_index_of(&key) {
                    Some(place) => ConstraintKind::KeyRef(ConstraintId::new(place)),
                    // It refers to another reference, which the rules refuse.
                    None => continue,
                },
            };
            let constraint = Constraint {
                name: identity.name.clone(),
                kind,
                selector: identity.selector.clone(),
                fields: identity.fields.clone(),
                span: identity.span.clone(),
            };
            made.insert(id, constraint);
        }
        made
    }
}
