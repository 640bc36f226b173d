//! The entities that documents take from their DTDs, which a DTD in place of those must declare.

use std::collections::{BTreeMap, HashSet};

use foldhash::fast::RandomState;
use hedgerow_xml::{Context, chars};

#[derive(Default)]
pub(super) struct Entities {
    /// Of several texts for one name, the least.
    texts: BTreeMap<String, String>,
    /// The names that the current document has used.
    seen: HashSet<Box<str>, RandomState>,
}

impl Entities {
    pub(super) fn begin_document(&mut self) {
        self.seen.clear();
    }

    /// Adds an entity, and those that it refers to.
    pub(super) fn add<'a>(&mut self, name: &'a str, context: &Context<'a>) {
        let (mut next, mut pending) = (Some(name), Vec::new());
        while let Some(name) = next {
            if !self.seen.contains(name)
                && let Some((text, is_external)) = context.entity(name)
            {
                self.seen.insert(name.into());
                pending.extend(references(text));
                if is_external {
                    self.declare(name, text);
                }
            }
            next = pending.pop();
        }
    }

    pub(super) fn add_all_in<'a>(&mut self, text: &'a str, context: &Context<'a>) {
        references(text).for_each(|name| self.add(name, context));
    }

    pub(super) fn absorb(&mut self, other: &Self) {
        for (name, text) in &other.texts {
            self.declare(name, text);
        }
    }

    fn declare(&mut self, name: &str, text: &str) {
        if self.texts.get(name).is_none_or(|known| text < &**known) {
            self.texts.insert(name.to_owned(), text.to_owned());
        }
    }

    pub(super) fn declarations(&self) -> Vec<(String, String)> {
        self.texts.clone().into_iter().collect()
    }
}

/// The entities that a text refers to, but for the five that need no declaration.
fn references(text: &str) -> impl Iterator<Item = &str> {
    let names = text.split('&').skip(1).map(chars::leading_name);
    names.filter(|name| !["", "amp", "lt", "gt", "quot", "apos"].contains(name))
}
