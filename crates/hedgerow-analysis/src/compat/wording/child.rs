//! Sentences about children.

use std::sync::Arc;

use hedgerow_grammar::{Count, ElementId, Parts, Symbol, Term, TermId};
use hedgerow_xml::phrase::quoted;

use super::{Occasion, Writer};
use crate::compat::breach::has_place;
use crate::compat::product::State;
use crate::footprint::Footprint;
use crate::witness::Child;

impl Writer<'_> {
    pub(super) fn removed_child(&mut self, leaf: ElementId, occasion: &Occasion<'_>) -> String {
        let (grammar, names) = (Arc::clone(&self.grammar), self.symbols_read(occasion));
        let owners = self.owners_without(occasion, |it| {
            names.iter().all(|&name| it.has_place(leaf, name, &grammar))
        });
        let is_root = occasion
            .sites
            .iter()
            .any(|&site| matches!(self.search.state_of(site), State::Document { .. }));
        let place = match (owners.is_empty(), is_root) {
            (true, _) => "as the root".to_owned(),
            (false, false) => format!("in {}", self.owners(&owners)),
            (false, true) => format!("in {}, or as the root", self.owners(&owners)),
        };
        if grammar[leaf].names.set.is_finite() {
            return format!(
                "{} {} {place}",
                self.elements(&names, "and"),
                self.not_allowed(names.len() > 1)
            );
        }
        let has_children = |owner| has_place(owner, self.search, Footprint::has_children);
        if !is_root && !owners.iter().any(has_children) {
            return format!("child elements {} {place}", self.not_allowed(true));
        }
        let example = self.example(occasion, |it| {
            it.child
                .map(|child| (it.document[child].name.clone(), false))
        });
        format!(
            "elements of a wildcard{example} {} {place}",
            self.not_allowed(true)
        )
    }

    pub(super) fn arrangement(&mut self, occasion: &Occasion<'_>) -> String {
        let mut names = self.symbols_read(occasion);
        let first = self.search[occasion.site.taken].label.reads.symbol();
        names.retain(|&name| Some(name) != first);
        let (name, owners) = (
            self.elements(first.as_slice(), "and"),
            self.owners(&occasion.owners),
        );
        let condition = self
            .condition(occasion)
            .unwrap_or_else(|| " as the first child".into());
        let others = match &*names {
            [] => String::new(),
            _ => format!(
                "; the places of {} are narrower too",
                self.elements(&names, "and")
            ),
        };
        format!(
            "{name} {} in {owners}{condition}{others}",
            self.not_allowed(false)
        )
    }

    pub(super) fn missing_child(&mut self, leaves: &[Term], occasion: &Occasion<'_>) -> String {
        let names = self.names_of(leaves);
        let (what, owners) = (self.elements(&names, "or"), self.owners(&occasion.owners));
        let condition = match occasion
            .replay
            .and_then(|it| Some(&it.document[it.child?].name))
        {
            _ if self.is_always_needed(&names, Parts::ELEMENTS, occasion)
                && !self.is_given(&names, occasion) =>
            {
                String::new()
            }
            Some(next) => format!(" before {}", quoted(&self.spell(next, false))),
            None => self.condition(occasion).unwrap_or_default(),
        };
        let verb = self.tense("is now required", "was required");
        match &*names {
            [] => format!("some content {verb} in {owners}{condition}"),
            _ => format!("{what} {verb} in {owners}{condition}"),
        }
    }

    /// Whether the witness has one of these children somewhere else in the element.
    fn is_given(&self, names: &[Symbol], occasion: &Occasion<'_>) -> bool {
        let Some((replay, owner)) = occasion.replay.and_then(|it| Some((it, it.owner?))) else {
            return false;
        };
        replay.document[owner].children.iter().any(|child| {
            matches!(*child, Child::Element(node) if names.contains(&self.grammar.alphabet.symbol_of(&replay.document[node].name)))
        })
    }

    pub(super) fn rounds(
        &mut self,
        body: TermId,
        count: Count,
        is_excess: bool,
        occasion: &Occasion<'_>,
    ) -> String {
        let names = self.names_of(&self.leaves(body));
        let terms = &self.search.machine.model.rewriter.terms;
        let what = match terms[body] {
            Term::Element(_) => self.elements(&names, "and"),
            Term::Choice(_) => format!("the choice of {}", self.elements(&names, "or")),
            _ => format!("the group of {}", self.elements(&names, "and")),
        };
        let times = |count: u64| match count {
            1 => "once".to_owned(),
            2 => "twice".to_owned(),
            _ => format!("{count} times"),
        };
        let bound = match is_excess {
            true => format!(
                "{} occur at most {}",
                self.tense("may now", "could"),
                times(count.max)
            ),
            false => format!(
                "{} occur at least {}",
                self.tense("must now", "had to"),
                times(count.min)
            ),
        };
        format!("{what} {bound} in {}", self.owners(&occasion.owners))
    }

    pub(super) fn closed(&mut self, occasion: &Occasion<'_>) -> String {
        let (owners, verb) = (self.owners(&occasion.owners), self.not_allowed(true));
        format!("arbitrary attributes and content {verb} in {owners}")
    }
}
