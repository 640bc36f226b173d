//! A DTD knows nothing of namespaces, so each gets one prefix, which a fixed attribute binds.

use std::sync::Arc;

use hedgerow_grammar::ExpandedName;

use super::layout::literal;
use crate::write::plan::Plan;
use crate::write::prefixes::Prefixes;

pub(super) struct Namespaces {
    /// That of the elements without a prefix.
    default: Arc<str>,
    prefixes: Prefixes,
}

impl Namespaces {
    /// The first root has no prefix, unless other elements have no namespace.
    pub(super) fn of(plan: &Plan) -> Self {
        let authors = plan.source.draft.prefixes.iter();
        let names = plan.elements.iter().map(|it| &it.name);
        let preferred = authors
            .clone()
            .find(|it| it.0.is_empty())
            .map_or("", |it| &it.1);
        let default = names
            .clone()
            .find(|it| it.namespace.is_empty())
            .or_else(|| names.clone().find(|it| *it.namespace == *preferred));
        let mut namespaces = Self {
            default: default
                .or(names.clone().next())
                .map(|it| Arc::clone(&it.namespace))
                .unwrap_or_default(),
            prefixes: Prefixes::new(authors.map(|(prefix, namespace)| (&**prefix, &**namespace))),
        };
        names.for_each(|it| drop(namespaces.element(it)));
        plan.uses()
            .for_each(|it| drop(namespaces.attribute(plan.name(it.name))));
        namespaces
    }

    pub(super) fn element(&mut self, name: &ExpandedName) -> String {
        if name.namespace == self.default {
            name.local.to_string()
        } else {
            self.attribute(name)
        }
    }

    pub(super) fn attribute(&mut self, name: &ExpandedName) -> String {
        match &*name.namespace {
            "" => name.local.to_string(),
            namespace => format!("{}:{}", self.prefixes.of(namespace), name.local),
        }
    }

    /// The declarations that every element has, so that a document may bind a prefix anywhere.
    pub(super) fn attributes(&self) -> Vec<String> {
        let default = (!self.default.is_empty()).then(|| ("xmlns".to_owned(), &*self.default));
        let others = self
            .prefixes
            .declarations()
            .map(|(prefix, namespace)| (format!("xmlns:{prefix}"), namespace));
        let all = default.into_iter().chain(others);
        all.map(|(name, namespace)| format!("{name} CDATA #FIXED {}", literal(namespace)))
            .collect()
    }
}
