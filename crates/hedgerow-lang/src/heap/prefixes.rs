//! One table of prefixes for all the values of a run, so that a qualified name in a text means the
//! same wherever it is copied to.

use std::sync::Arc;

use foldhash::HashMap;
use hedgerow_values::Context;
use hedgerow_xml::{XML_NAMESPACE, XSI_NAMESPACE, chars};
use indexmap::IndexSet;

/// No prefix is ever bound anew.
#[derive(Clone, Debug)]
pub(crate) struct Prefixes {
    namespaces: HashMap<Arc<str>, Arc<str>>,
    /// The prefix that each namespace is written with.
    usual: HashMap<Arc<str>, Arc<str>>,
    /// The namespaces that were declared as the default before they had a prefix.
    defaults: IndexSet<Arc<str>>,
    /// Whether some text is a name in no namespace, which a default namespace would change.
    has_bare_names: bool,
}

impl Default for Prefixes {
    fn default() -> Self {
        let mut prefixes = Self {
            namespaces: HashMap::default(),
            usual: HashMap::default(),
            defaults: IndexSet::new(),
            has_bare_names: false,
        };
        prefixes.offer("xml", XML_NAMESPACE);
        prefixes
    }
}

impl Prefixes {
    /// Takes note of a declaration, unless its prefix is bound already.
    pub(crate) fn offer(&mut self, prefix: &str, namespace: &str) {
        if prefix.is_empty() && !self.usual.contains_key(namespace) {
            self.defaults.insert(namespace.into());
        } else if !(prefix.is_empty() || namespace.is_empty() || self.is_bound(prefix)) {
            self.namespaces.insert(prefix.into(), namespace.into());
            (self.usual.entry(namespace.into())).or_insert_with(|| prefix.into());
        }
    }

    fn is_bound(&self, prefix: &str) -> bool {
        self.namespaces.contains_key(prefix)
    }

    /// A prefix for a namespace, which is made up if there is none.
    pub(crate) fn prefix(&mut self, namespace: &str) -> Arc<str> {
        let mut number = self.namespaces.len();
        if namespace == XSI_NAMESPACE && !self.usual.contains_key(namespace) {
            self.offer("xsi", namespace);
        }
        loop {
            if let Some(prefix) = self.usual.get(namespace) {
                return Arc::clone(prefix);
            }
            self.offer(&format!("ns{number}"), namespace);
            number += 1;
        }
    }

    /// The prefix that an element of this namespace is written with, if any.
    pub(crate) fn for_element(&mut self, namespace: &str) -> Option<Arc<str>> {
        let is_plain = self.defaults.contains(namespace) || !self.usual.contains_key(namespace);
        let needs_none = namespace.is_empty() || (is_plain && !self.has_bare_names);
        (!needs_none).then(|| self.prefix(namespace))
    }

    /// The prefix, perhaps empty, by which the author of the program knows a namespace.
    pub(crate) fn known(&self, namespace: &str, is_attribute: bool) -> Option<&str> {
        let home = self.defaults.first().filter(|_| !is_attribute);
        match home.map_or("", |it| it) == namespace {
            true => Some(""),
            false => self.usual.get(namespace).map(|it| &**it),
        }
    }

    /// The text that stands for a name.
    pub(crate) fn spell(&mut self, namespace: &str, local: &str) -> String {
        self.has_bare_names |= namespace.is_empty();
        match namespace {
            "" => local.to_owned(),
            _ => format!("{}:{local}", self.prefix(namespace)),
        }
    }

    /// A text whose words are qualified names where it comes from, as it is spelt here.
    pub(crate) fn respell(&mut self, text: &str, origin: &dyn Context) -> String {
        let spell = |word: &str| {
            let name = chars::split_qname(word).map(|(prefix, local)| {
                let namespace = origin.namespace(prefix);
                (namespace.or(prefix.is_empty().then_some("")), local)
            });
            match name {
                Some((Some(namespace), local)) => self.spell(namespace, local),
                _ => word.to_owned(),
            }
        };
        let words = text.split(chars::is_space).filter(|it| !it.is_empty());
        Vec::from_iter(words.map(spell)).join(" ")
    }

    /// Whether a text could use any prefix but `xml`.
    pub(crate) fn are_many(&self) -> bool {
        self.namespaces.len() > 1
    }

    /// The bindings that a text seems to use: those of the words that stand before its colons.
    pub(crate) fn used_by(&self, text: &str) -> impl Iterator<Item = (&Arc<str>, &Arc<str>)> {
        text.match_indices(':').filter_map(|(at, _)| {
            let is_outside = |it: char| it == ':' || !chars::is_name_char(it);
            let word = text[..at].rsplit(is_outside).next()?;
            self.namespaces.get_key_value(word)
        })
    }
}

impl Context for Prefixes {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.namespaces.get(prefix).map(|it| &**it)
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        true
    }
}
