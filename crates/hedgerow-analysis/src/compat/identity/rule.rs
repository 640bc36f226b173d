//! A constraint as it is seen from its scope, or from an element inside that.

use hedgerow_grammar::{
    Constraint, ConstraintId, ConstraintKind, Grammar, NameSet, Path, Selection, TypeId,
};

use crate::witness::Progress;

/// What is left of a constraint at some element.
#[derive(Clone)]
pub(super) struct Rule<'g> {
    constraint: &'g Constraint,
    /// From this element on.
    pub(super) selector: Vec<Path>,
    pub(super) fields: &'g [Selection],
    /// For a keyref whose key has the same scope, the key's selector from this element on.
    pub(super) keys: Option<Vec<Path>>,
    /// Whether this element is the scope.
    pub(super) is_at_home: bool,
}

impl<'g> Rule<'g> {
    /// One of the constraints of a declared type.
    pub(super) fn new(grammar: &'g Grammar, scope: TypeId, id: ConstraintId) -> Self {
        let constraint = &grammar[id].declaration;
        let keys = match constraint.kind {
            ConstraintKind::KeyRef(key) if grammar[scope].traits.constraints.contains(&key) => {
                Some(grammar[key].declaration.selector.paths.clone())
            }
            _ => None,
        };
        Self {
            constraint,
            selector: constraint.selector.paths.clone(),
            fields: &constraint.fields,
            keys,
            is_at_home: true,
        }
    }

    /// All the constraints of a declared type.
    pub(super) fn all(grammar: &'g Grammar, scope: TypeId) -> impl Iterator<Item = Self> {
        let constraints = grammar[scope].traits.constraints.iter();
        constraints.map(move |&id| Self::new(grammar, scope, id))
    }

    pub(super) fn is_key(&self) -> bool {
        self.constraint.kind == ConstraintKind::Key
    }

    pub(super) fn is_reference(&self) -> bool {
        self.key().is_some()
    }

    /// What a keyref refers to.
    pub(super) fn key(&self) -> Option<ConstraintId> {
        match self.constraint.kind {
            ConstraintKind::KeyRef(key) => Some(key),
            ConstraintKind::Key | ConstraintKind::Unique => None,
        }
    }

    /// The rule at a child, with the paths that go into it whichever of these names it has.
    pub(super) fn inside(&self, names: &NameSet) -> Self {
        let rest = |paths: &[Path]| {
            let admits = |step: &NameSet| names.difference(step).is_empty();
            Progress::start(paths).step(paths, admits).rest(paths)
        };
        Self {
            selector: rest(&self.selector),
            keys: self.keys.as_deref().map(rest),
            is_at_home: false,
            ..*self
        }
    }

    /// The constraints of a type of the subject's that might imply this one, the likeliest first.
    pub(super) fn premises<'s>(&self, grammar: &'s Grammar, scope: TypeId) -> Vec<Rule<'s>> {
        let fits = |given: &Rule<'_>| match self.is_reference() {
            true => given.is_reference() && given.fields.len() == self.fields.len(),
            false => !given.is_reference() && given.fields.len() <= self.fields.len(),
        };
        let mut premises: Vec<_> = Rule::all(grammar, scope).filter(fits).collect();
        premises.sort_by_key(|it| {
            (
                it.constraint.name != self.constraint.name,
                it.selector != self.selector,
            )
        });
        premises
    }
}
