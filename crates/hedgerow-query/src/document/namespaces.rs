//! Which prefixes are in scope at each element, and what they are bound to.
//!
//! The room taken grows with the declarations, not with the elements under them. The prefixes in
//! scope are a linked list, which a declaration joins only if it hides none. What a prefix means
//! is a timeline of its own. So listing a scope never passes over hidden declarations.

use std::iter::successors;

use foldhash::fast::RandomState;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::table::Timeline;

/// A declaration by its number, or none.
type Link = Option<u32>;

#[derive(Debug)]
struct Declaration {
    element: u32,
    /// The prefix's symbol.
    prefix: u32,
    uri: u32,
    /// The declaration of the same prefix that it hides.
    hidden: Link,
    /// The rest of the list of prefixes.
    outer: Link,
}

#[derive(Debug, Default)]
pub(super) struct Namespaces {
    declarations: Vec<Declaration>,
    uris: IndexSet<Box<str>, RandomState>,
    /// The head of the list of prefixes.
    scopes: Timeline<Link>,
    bindings: FxHashMap<u32, Timeline<Link>>,
}

impl Namespaces {
    /// How many declarations there are.
    pub(super) fn len(&self) -> usize {
        self.declarations.len()
    }

    /// Binds a prefix from an element on, and returns the number of the declaration.
    pub(super) fn declare(&mut self, element: u32, prefix: u32, uri: &str) -> u32 {
        let number = self.declarations.len() as u32;
        let known = self.uris.get_index_of(uri);
        let uri = known.unwrap_or_else(|| self.uris.insert_full(uri.into()).0) as u32;
        let binding = self.bindings.entry(prefix).or_default();
        let (hidden, outer) = (binding.latest(), self.scopes.latest());
        binding.set(element, Some(number));
        if hidden.is_none() {
            self.scopes.set(element, Some(number));
        }
        self.declarations.push(Declaration {
            element,
            prefix,
            uri,
            hidden,
            outer,
        });
        number
    }

    /// Ends the innermost declaration before the node at `end`.
    pub(super) fn retract(&mut self, number: u32, end: u32) {
        let declaration = &self.declarations[number as usize];
        let binding = self.bindings.entry(declaration.prefix).or_default();
        binding.set(end, declaration.hidden);
        if declaration.hidden.is_none() {
            self.scopes.set(end, declaration.outer);
        }
    }

    fn follow(&self, link: Link) -> Option<&Declaration> {
        Some(&self.declarations[link? as usize])
    }

    /// What a prefix is bound to at an element, which is empty if nothing.
    pub(super) fn uri(&self, prefix: u32, element: u32) -> &str {
        let binding = self.bindings.get(&prefix).and_then(|it| it.at(element));
        let declaration = self.follow(binding);
        declaration.map_or("", |it| &self.uris[it.uri as usize])
    }

    pub(super) fn in_scope(&self, element: u32) -> impl Iterator<Item = u32> {
        let innermost = self.follow(self.scopes.at(element));
        successors(innermost, |it| self.follow(it.outer))
            .map(|it| it.prefix)
            .filter(move |&prefix| !self.uri(prefix, element).is_empty())
    }

    pub(super) fn declared_at(&self, element: u32) -> impl Iterator<Item = (u32, &str)> {
        let first = self.declarations.partition_point(|it| it.element < element);
        self.declarations[first..]
            .iter()
            .take_while(move |it| it.element == element)
            .map(|it| (it.prefix, &*self.uris[it.uri as usize]))
    }
}
