//! Sentences about `xsi:type`, and about elements that a wildcard lets pass undeclared.

use hedgerow_grammar::Symbol;

use super::{Occasion, Writer};

impl Writer<'_> {
    pub(super) fn removed_type(&mut self, name: Symbol) -> String {
        let verb = self.tense(
            "is gone, so `xsi:type` can no longer name it",
            "is new, so `xsi:type` could not name it",
        );
        format!("the type {} {verb}", self.elements(&[name], "and"))
    }

    pub(super) fn removed_variants(&mut self, has_others: bool, occasion: &Occasion<'_>) -> String {
        let owners = self.owners(&occasion.owners);
        if !has_others {
            return format!("`xsi:type` {} on {owners}", self.not_allowed(false));
        }
        let names = self.elements(&self.symbols_read(occasion), "or");
        let verb = self.tense("can no longer name", "could not name");
        format!("`xsi:type` on {owners} {verb} {names}")
    }

    pub(super) fn declared(&mut self, occasion: &Occasion<'_>) -> String {
        let owners = self.owners(&occasion.owners);
        let verb = self.tense("can no longer", "could not");
        let reason = self.tense("which are now declared", "which were declared");
        format!("under a wildcard, `xsi:type` {verb} give any type to {owners}, {reason}")
    }

    pub(super) fn abstract_type(&mut self, occasion: &Occasion<'_>) -> String {
        let verb = self.tense(
            "is now abstract, so an `xsi:type` is required",
            "was abstract, so an `xsi:type` was required",
        );
        format!("the type of {} {verb}", self.owners(&occasion.owners))
    }

    pub(super) fn checked(&mut self, occasion: &Occasion<'_>) -> String {
        let owners = self.owners(&occasion.owners);
        let verb = self.tense("now checks", "checked");
        let reason = self.tense("used to let", "now lets");
        format!("a lax wildcard {verb} {owners}, which it {reason} pass undeclared")
    }
}
