//! The names in the documents, and the prefixes that they are written with.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use foldhash::fast::RandomState;
use hedgerow_grammar::ExpandedName;
use hedgerow_xml::{XML_NAMESPACE, XMLNS_NAMESPACE, XSI_NAMESPACE};
use indexmap::{Equivalent, IndexMap, IndexSet};

/// The number of a name. Once observers are pooled, numbers are in the order of their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct NameId(pub(super) u32);

impl NameId {
    pub(super) const XSI_TYPE: Self = Self(0);
    pub(super) const XSI_NIL: Self = Self(1);
    /// The last of the four attributes that XSD gives a meaning.
    pub(super) const LAST_XSI: Self = Self(3);
    pub(super) const NONE: Self = Self(u32::MAX);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The local names of the attributes that say where a schema is.
pub(super) const HINTS: [&str; 2] = ["schemaLocation", "noNamespaceSchemaLocation"];

/// How a namespace is written.
#[derive(Clone, Default)]
struct Spelling {
    is_default: bool,
    /// The first of its prefixes in the alphabet.
    prefix: Option<Box<str>>,
}

impl Spelling {
    fn add(&mut self, prefix: &str) {
        if prefix.is_empty() {
            self.is_default = true;
        } else if self.prefix.as_deref().is_none_or(|known| prefix < known) {
            self.prefix = Some(prefix.into());
        }
    }
}

/// Looks a name up without allocating.
struct Borrowed<'a>(&'a str, &'a str);

impl Hash for Borrowed<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0, self.1).hash(state);
    }
}

impl Equivalent<ExpandedName> for Borrowed<'_> {
    fn equivalent(&self, name: &ExpandedName) -> bool {
        *self.1 == *name.local && *self.0 == *name.namespace
    }
}

/// The names that one observer has met.
pub(super) struct Vocabulary {
    names: IndexSet<ExpandedName, RandomState>,
    namespaces: IndexMap<Arc<str>, Spelling, RandomState>,
}

impl Vocabulary {
    pub(super) fn new() -> Self {
        let xsi = ["type", "nil"].into_iter().chain(HINTS);
        Self {
            names: xsi.map(|it| ExpandedName::new(XSI_NAMESPACE, it)).collect(),
            namespaces: IndexMap::default(),
        }
    }

    pub(super) fn intern(&mut self, namespace: &str, prefix: &str, local: &str) -> NameId {
        let known = self.namespaces.get_index_of(namespace);
        let place = known.unwrap_or_else(|| {
            let unspelled = Spelling::default();
            self.namespaces.insert_full(namespace.into(), unspelled).0
        });
        self.namespaces[place].add(prefix);
        let known = self.names.get_index_of(&Borrowed(namespace, local));
        NameId(known.unwrap_or_else(|| {
            let shared = Arc::clone(&self.namespaces.keys()[place]);
            self.names.insert_full(ExpandedName::new(shared, local)).0
        }) as u32)
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &ExpandedName> {
        self.names.iter()
    }
}

/// The spellings of all observers.
#[derive(Default)]
pub(super) struct Prefixes(BTreeMap<Arc<str>, Spelling>);

impl Prefixes {
    pub(super) fn add(&mut self, vocabulary: &Vocabulary) {
        for (namespace, spelling) in &vocabulary.namespaces {
            let pooled = self.0.entry(Arc::clone(namespace)).or_default();
            pooled.is_default |= spelling.is_default;
            spelling.prefix.iter().for_each(|it| pooled.add(it));
        }
    }

    /// Each prefix with one namespace. Only `main` may be the default one.
    pub(super) fn choose(&self, main: &str) -> Vec<(String, String)> {
        let mut chosen = BTreeMap::new();
        for (namespace, spelling) in &self.0 {
            if ["", XML_NAMESPACE, XMLNS_NAMESPACE].contains(&&**namespace) {
                continue;
            }
            let default = (spelling.is_default && **namespace == *main).then_some("");
            for prefix in default.into_iter().chain(spelling.prefix.as_deref()) {
                chosen
                    .entry(prefix.to_owned())
                    .or_insert_with(|| namespace.to_string());
            }
        }
        chosen.into_iter().collect()
    }
}
