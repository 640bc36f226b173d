//! Sentences about attributes.

use std::sync::Arc;

use hedgerow_grammar::{Parts, Symbol};

use super::{Occasion, Writer};

impl Writer<'_> {
    pub(super) fn removed_attribute(
        &mut self,
        name: Option<Symbol>,
        occasion: &Occasion<'_>,
    ) -> String {
        let (grammar, names) = (Arc::clone(&self.grammar), self.symbols_read(occasion));
        let owners = self.owners_without(occasion, |it| {
            names.iter().all(|&name| it.has_attribute(name, &grammar))
        });
        let owners = self.owners(&owners);
        match name {
            Some(name) => format!(
                "{} {} on {owners}",
                self.attributes(&[name], "and"),
                self.not_allowed(false)
            ),
            None => {
                let example =
                    self.example(occasion, |it| it.attribute.clone().map(|name| (name, true)));
                format!(
                    "attributes of a wildcard{example} {} on {owners}",
                    self.not_allowed(true)
                )
            }
        }
    }

    pub(super) fn combination(&mut self, name: Symbol, occasion: &Occasion<'_>) -> String {
        let name = self.attributes(&[name], "and");
        let owners = self.owners(&occasion.owners);
        let condition = self.condition(occasion);
        let condition = condition.as_deref().unwrap_or(" in every form");
        format!("{name} {} on {owners}{condition}", self.not_allowed(false))
    }

    pub(super) fn missing_attribute(
        &mut self,
        names: &[Symbol],
        occasion: &Occasion<'_>,
    ) -> String {
        let (what, owners) = (self.attributes(names, "or"), self.owners(&occasion.owners));
        let is_plain = self.is_always_needed(names, Parts::ATTRIBUTES, occasion);
        let condition = self
            .condition(occasion)
            .filter(|_| !is_plain)
            .unwrap_or_default();
        format!(
            "{what} of {owners} {}{condition}",
            self.tense("is now required", "was required")
        )
    }
}
