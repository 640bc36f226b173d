//! The rules for a correct schema that are stated on finished components.
//!
//! A fault is forgivable if it leaves no doubt about which documents are valid.

mod attributes;
mod declarations;
mod misfit;
mod models;
mod outline;
mod particles;
mod restriction;
#[cfg(test)]
mod tests;
mod types;

use foldhash::HashMap;
use hedgerow_grammar::ExpandedName;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Span};

use super::component::{Components, ElementId, Methods, Particle, TypeDefId};
use super::derivation::Substitutes;
use super::emptiable::Emptiable;
use crate::report::Report;

/// Reports every rule that the components break.
pub(super) fn check(components: &Components, report: &mut Report) {
    let schema = Schema::new(components);
    types::check(&schema, report);
    attributes::check(&schema, report);
    declarations::check(&schema, report);
    models::check(&schema, report);
}

/// Equal for the elements that have the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct NameId(u32);

/// The components, and what several rules need to know about them.
struct Schema<'a> {
    components: &'a Components,
    substitutes: Substitutes,
    /// For each element. Each is less than the number of elements.
    names: Vec<NameId>,
    emptiable: Emptiable,
}

impl<'a> Schema<'a> {
    fn new(components: &'a Components) -> Self {
        let mut ids = HashMap::default();
        let names = (0..).zip(&components.elements);
        Self {
            components,
            substitutes: Substitutes::new(components),
            names: names
                .map(|(id, it)| *ids.entry(&it.name).or_insert(NameId(id)))
                .collect(),
            emptiable: Emptiable::new(components),
        }
    }

    fn name_id(&self, element: ElementId) -> NameId {
        self.names[element.0 as usize]
    }

    fn is_emptiable(&self, particle: &Particle) -> bool {
        self.emptiable.contains(particle)
    }

    /// "type `name`", or "an anonymous type".
    fn type_phrase(&self, id: TypeDefId) -> String {
        match &self.components[id].name {
            Some(name) if id.is_builtin() => format!("type `xs:{}`", name.local),
            Some(name) => format!("type {}", shown(name)),
            None => "an anonymous type".to_owned(),
        }
    }
}

/// A name for a message. The place that goes with it shows the namespace.
fn shown(name: &ExpandedName) -> String {
    quoted(&name.local)
}

/// The first of the methods, as `final` spells it.
fn method_word(methods: Methods) -> &'static str {
    match methods {
        _ if methods.meets(Methods::EXTENSION) => "extension",
        _ if methods.meets(Methods::LIST) => "list",
        _ if methods.meets(Methods::UNION) => "union",
        _ => "restriction",
    }
}

trait SecondPlace {
    /// Adds a second place, unless it is in a built-in component, which has no text.
    fn see(self, label: &str, span: &Span) -> Self;
}

impl SecondPlace for Diagnostic {
    fn see(self, label: &str, span: &Span) -> Self {
        if span.source().text().is_empty() {
            return self;
        }
        self.with_related(label, span.location())
    }
}
