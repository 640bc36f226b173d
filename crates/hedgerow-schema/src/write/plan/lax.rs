//! Recognises wildcards whose content is what XSD calls lax: anything, except that the roots, which
//! are the global elements, are held to their declarations.

use hedgerow_grammar::{ExpandedName, NameSet};
use hedgerow_xml::XSI_NAMESPACE;
use rustc_hash::FxHashSet;

use super::Planner;
use super::attributes::Attributes;
use crate::write::model::Models;
use crate::write::model::term::{Id, NameId, Term};

impl Planner<'_> {
    /// Whether a lax wildcard accepts all that this one does, and is closer to it than one that skips.
    pub(super) fn is_lax(&mut self, name: NameId, declaration: usize) -> bool {
        if let Some(&known) = self.lax.get(&(name, declaration)) {
            return known;
        }
        let (mut pending, mut seen) = (vec![(name, declaration)], FxHashSet::default());
        let mut is_lax = true;
        while is_lax && let Some((name, declaration)) = pending.pop() {
            if !seen.insert((name, declaration)) {
                continue;
            }
            let content = self.content(self.plan.source.kind(declaration).content);
            let terms = self.plan.terms();
            let children = terms.children(content.children).into_iter();
            let (named, open): (Vec<_>, Vec<_>) = children.partition(|it| terms[it.0].is_finite());
            let mut roots = self
                .plan
                .roots
                .iter()
                .map(|&it| self.plan.name(self.merges[it].0));
            is_lax = !roots.any(|root| terms[name].contains(root))
                && self.are_roots(&named)
                && self.hold_global_attributes(&content.attributes)
                && content.is_mixed
                && Models::is_free(content.children, self.terms());
            pending.extend(open);
        }
        self.lax.insert((name, declaration), is_lax);
        is_lax
    }

    /// Whether there are some of these children, and each is declared as a root of its name is.
    fn are_roots(&self, children: &[(NameId, usize)]) -> bool {
        let roots = self.plan.roots.iter().map(|&it| &self.merges[it]);
        let roots = roots.flat_map(|(name, all)| all.iter().map(|&it| (*name, it)));
        let roots = FxHashSet::from_iter(roots);
        !children.is_empty() && children.iter().all(|it| roots.contains(it))
    }

    /// Whether these keep to whatever a lax wildcard would check: `xsi:type`, and each attribute in a
    /// namespace, as that may become a global one.
    fn hold_global_attributes(&self, Attributes { uses, wildcard, .. }: &Attributes) -> bool {
        let terms = self.plan.terms();
        let is_free = |name: &ExpandedName| wildcard.as_ref().is_some_and(|it| it.0.contains(name));
        let holds = |id: Id| {
            let Term::Attribute(name, number) = terms[id] else {
                return true;
            };
            match (terms[name].single(), uses.get(&name)) {
                (None, _) => true,
                (Some(name), _)
                    if name.namespace.is_empty() || *name.namespace == *XSI_NAMESPACE =>
                {
                    true
                }
                (_, Some(own)) => own.value == self.plan.source.attributes.keys()[number].value,
                (Some(name), None) => !is_free(name),
            }
        };
        let xsi_type = ExpandedName::new(XSI_NAMESPACE, "type");
        !is_free(&xsi_type)
            && uses.keys().all(|&it| *self.plan.name(it) != xsi_type)
            && terms.ids().all(holds)
    }
}

/// The attributes that XSD gives a meaning of its own, so that no wildcard matches them.
pub(super) fn instance_attributes() -> NameSet {
    let locals = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"];
    NameSet::from_iter(locals.map(|it| ExpandedName::new(XSI_NAMESPACE, it)))
}
