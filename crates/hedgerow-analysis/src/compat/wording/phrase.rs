//! The parts that sentences share: names, lists, tenses and conditions.

use hedgerow_grammar::{ExpandedName, Parts, Symbol};
use hedgerow_xml::phrase::quoted;

use super::{Occasion, Writer};
use crate::compat::Direction;
use crate::compat::breach::needs;
use crate::compat::owner::Owner;
use crate::compat::replay::Replay;
use crate::witness::Child;

/// How many names a sentence spells out before it counts the rest.
const LONGEST_LIST: usize = 4;

impl Writer<'_> {
    /// What else the witness has in the element that may bear on the break: " after `a`", or
    /// " with `@b`".
    pub(super) fn condition(&mut self, occasion: &Occasion<'_>) -> Option<String> {
        let (replay, owner) = (occasion.replay?, occasion.owner.as_ref()?);
        let node = &replay.document[replay.owner?];
        if let Some(child) = node.children[..replay.earlier_children].last() {
            return Some(match *child {
                Child::Element(sibling) => format!(
                    " after {}",
                    quoted(&self.spell(&replay.document[sibling].name, false))
                ),
                Child::Text(_) | Child::Markup(_) => " after text".to_owned(),
            });
        }
        let content = self.search.machine.model.content(owner.subject);
        let always = self.names_of(
            &needs(self.search, Parts::ATTRIBUTES)
                .before_end([content])
                .each,
        );
        let others = node
            .attributes
            .iter()
            .filter(|(name, _)| Some(name) != replay.attribute.as_ref());
        let is_choice =
            |name: &ExpandedName| !always.contains(&self.grammar.alphabet.symbol_of(name));
        let telling = others
            .filter(|(name, value)| value.is_pinned || is_choice(name))
            .map(|(name, value)| {
                let is_constant = value
                    .values
                    .is_some_and(|id| self.grammar[id].constants().is_some());
                match value.is_pinned || is_constant {
                    true => quoted(&format!(
                        "{}=\"{}\"",
                        self.spell(name, true),
                        value.sample.text
                    )),
                    false => quoted(&self.spell(name, true)),
                }
            });
        let telling: Vec<_> = telling.collect();
        (!telling.is_empty()).then(|| format!(" with {}", list(&telling, "and")))
    }

    /// ", such as `x`,".
    pub(super) fn example(
        &self,
        occasion: &Occasion<'_>,
        name: impl Fn(&Replay) -> Option<(ExpandedName, bool)>,
    ) -> String {
        let spell = |(name, is_attribute)| {
            format!(", such as {},", quoted(&self.spell(&name, is_attribute)))
        };
        occasion
            .replay
            .and_then(name)
            .map(spell)
            .unwrap_or_default()
    }

    pub(super) fn tense(&self, backward: &'static str, forward: &'static str) -> &'static str {
        match self.direction {
            Direction::Backward => backward,
            Direction::Forward => forward,
        }
    }

    pub(super) fn not_allowed(&self, is_plural: bool) -> &'static str {
        match is_plural {
            true => self.tense("are no longer allowed", "were not allowed"),
            false => self.tense("is no longer allowed", "was not allowed"),
        }
    }

    /// The witness's element first, then the rest.
    pub(super) fn owners(&mut self, owners: &[Owner]) -> String {
        let mut seen = rustc_hash::FxHashSet::default();
        let names: Vec<_> = owners
            .iter()
            .map(|owner| owner.name)
            .filter(|&name| seen.insert(name))
            .collect();
        self.elements(&names, "and")
    }

    pub(super) fn elements(&mut self, names: &[Symbol], conjunction: &str) -> String {
        self.names(names, false, conjunction)
    }

    pub(super) fn attributes(&mut self, names: &[Symbol], conjunction: &str) -> String {
        self.names(names, true, conjunction)
    }

    fn names(&mut self, names: &[Symbol], is_attribute: bool, conjunction: &str) -> String {
        let spell = |&symbol: &Symbol| match self.grammar.alphabet.name(symbol) {
            Some(name) => quoted(&self.spell(name, is_attribute)),
            None if is_attribute => "an undeclared attribute".to_owned(),
            None => "an undeclared element".to_owned(),
        };
        let mut spelled: Vec<_> = names.iter().map(spell).collect();
        spelled.dedup();
        self.listed.extend(spelled.iter().cloned());
        list(&spelled, conjunction)
    }

    pub(super) fn spell(&self, name: &ExpandedName, is_attribute: bool) -> String {
        format!(
            "{}{}",
            if is_attribute { "@" } else { "" },
            self.sides.spell(name, is_attribute)
        )
    }
}

/// "a, b and c", or "a, b, c and 9 others".
fn list(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        [most @ .., last] if items.len() <= LONGEST_LIST => {
            format!("{} {conjunction} {last}", most.join(", "))
        }
        _ => format!(
            "{} {conjunction} {} others",
            items[..LONGEST_LIST - 1].join(", "),
            items.len() + 1 - LONGEST_LIST
        ),
    }
}
