//! Chooses the prefixes that people expect.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use hedgerow_grammar::Grammar;
use hedgerow_xml::{XML_NAMESPACE, XSI_NAMESPACE};

/// Those that are kept, whatever a schema says.
const FIXED: [(&str, &str); 2] = [("xml", XML_NAMESPACE), ("xsi", XSI_NAMESPACE)];

const CUSTOMARY: [(&str, &str); 7] = [
    ("xs", "http://www.w3.org/2001/XMLSchema"),
    ("xlink", "http://www.w3.org/1999/xlink"),
    ("html", "http://www.w3.org/1999/xhtml"),
    ("svg", "http://www.w3.org/2000/svg"),
    ("mml", "http://www.w3.org/1998/Math/MathML"),
    ("xi", "http://www.w3.org/2001/XInclude"),
    ("ds", "http://www.w3.org/2000/09/xmldsig#"),
];

/// A different prefix for each namespace that a grammar mentions.
#[derive(Default)]
pub(crate) struct Prefixes {
    by_namespace: HashMap<Arc<str>, String>,
    taken: HashSet<String>,
}

impl Prefixes {
    /// `wished` has the authors' prefixes, each with its namespace. The first to claim one gets it.
    pub(crate) fn new(wished: &[(String, String)], grammar: &Grammar, home: &str) -> Self {
        let mut prefixes = Self::default();
        let wished = wished.iter().map(|(prefix, it)| (&**prefix, &**it));
        for (prefix, namespace) in FIXED.into_iter().chain(wished).chain(CUSTOMARY) {
            if !prefix.is_empty() && !prefixes.taken.contains(prefix) {
                prefixes.add(namespace, prefix);
            }
        }
        let elements = grammar.elements.iter().map(|it| &it.names.set);
        for names in elements.chain(grammar.attributes.iter().map(|it| &it.names.set)) {
            let listed = names.names().iter().map(|it| &it.namespace);
            for namespace in listed.chain(names.namespaces()).filter(|it| ***it != *home) {
                prefixes.add(namespace, "ns");
            }
        }
        // It seldom needs one, so the others choose first.
        prefixes.add(home, "ns");
        prefixes
    }

    fn add(&mut self, namespace: &str, stem: &str) {
        if !namespace.is_empty() && !self.by_namespace.contains_key(namespace) {
            let prefix = numbered(stem, |it| !self.taken.contains(it));
            self.taken.insert(prefix.clone());
            self.by_namespace.insert(namespace.into(), prefix);
        }
    }

    pub(crate) fn of(&self, namespace: &str) -> String {
        let known = self.by_namespace.get(namespace).cloned();
        known.unwrap_or_else(|| numbered("ext", |it| !self.taken.contains(it)))
    }
}

/// The first of `stem`, `stem2`, `stem3` and so on that is free.
pub(crate) fn numbered(stem: &str, is_free: impl Fn(&str) -> bool) -> String {
    let mut prefix = stem.to_owned();
    let mut number = 1_usize;
    while !is_free(&prefix) {
        number += 1;
        prefix = format!("{stem}{number}");
    }
    prefix
}
