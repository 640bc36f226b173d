//! Prefixes for namespaces: the author's, the customary ones, or else words from the namespace.

use std::collections::HashMap;

use hedgerow_xml::{XML_NAMESPACE, XSI_NAMESPACE, chars};
use indexmap::IndexMap;

use super::names::Names;

const CUSTOMARY: [(&str, &str); 11] = [
    ("xsi", XSI_NAMESPACE),
    ("xs", "http://www.w3.org/2001/XMLSchema"),
    ("xlink", "http://www.w3.org/1999/xlink"),
    ("html", "http://www.w3.org/1999/xhtml"),
    ("mml", "http://www.w3.org/1998/Math/MathML"),
    ("ds", "http://www.w3.org/2000/09/xmldsig#"),
    ("xi", "http://www.w3.org/2001/XInclude"),
    ("sch", "http://purl.oclc.org/dsdl/schematron"),
    ("dc", "http://purl.org/dc/elements/1.1/"),
    ("rng", crate::relaxng::NAMESPACE),
    ("a", "http://relaxng.org/ns/compatibility/annotations/1.0"),
];

/// The longest word of a namespace that will do as its prefix.
const LONGEST: usize = 10;

/// One prefix for each namespace that is asked about. None is empty.
#[derive(Debug)]
pub struct Prefixes {
    names: Names,
    /// Prefixes by namespace, whether or not they are used.
    reserved: HashMap<String, String>,
    /// Prefixes by namespace, in the order of their first use.
    used: IndexMap<String, String>,
}

impl Prefixes {
    /// Prefers these prefixes, each with its namespace. Of two that conflict, the first wins.
    pub fn new<'a>(preferred: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let mut prefixes = Self {
            names: Names::default(),
            reserved: HashMap::new(),
            used: IndexMap::new(),
        };
        prefixes.names.claim("xmlns");
        for (prefix, namespace) in [("xml", XML_NAMESPACE)].into_iter().chain(preferred) {
            if prefixes.names.is_free(prefix) && !prefixes.reserved.contains_key(namespace) {
                let prefix = prefixes.names.claim(prefix);
                prefixes.reserved.insert(namespace.to_owned(), prefix);
            }
        }
        prefixes
    }

    /// The prefix of `namespace`, which from now on counts as used.
    pub fn of(&mut self, namespace: &str) -> &str {
        if !self.used.contains_key(namespace) {
            let reserved = self.reserved.remove(namespace);
            let prefix = reserved.unwrap_or_else(|| self.names.claim(&suggestion(namespace)));
            self.used.insert(namespace.to_owned(), prefix);
        }
        &self.used[namespace]
    }

    /// The prefixes to declare, each with its namespace: those that are used, but for `xml`.
    pub fn declarations(&self) -> impl Iterator<Item = (&str, &str)> {
        let used = self.used.iter().filter(|it| it.0 != XML_NAMESPACE);
        used.map(|(namespace, prefix)| (prefix.as_str(), namespace.as_str()))
    }
}

/// The customary prefix, or the last word in the namespace that is not a version or a commonplace.
fn suggestion(namespace: &str) -> String {
    const DULL: [&str; 12] = [
        "http",
        "https",
        "www",
        "urn",
        "com",
        "org",
        "net",
        "ns",
        "xsd",
        "schema",
        "schemas",
        "namespace",
    ];
    if let Some((prefix, _)) = CUSTOMARY.iter().find(|it| it.1 == namespace) {
        return (*prefix).to_owned();
    }
    let is_telling = |word: &&str| {
        let stem = word.trim_end_matches(|it: char| it.is_ascii_digit());
        chars::is_ncname(word)
            && stem.len() > 1
            && word.len() <= LONGEST
            && !word.starts_with("xml")
            && !DULL.contains(word)
    };
    let lower = namespace.to_ascii_lowercase();
    let mut words = lower.rsplit(|it: char| !it.is_ascii_alphanumeric());
    let fallback = if namespace.is_empty() { "local" } else { "ns" };
    words.find(is_telling).unwrap_or(fallback).to_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefixes_are_the_authors_or_telling() {
        let mut prefixes = Prefixes::new([("", "urn:shop:v2"), ("shop", "urn:a"), ("b", "urn:b")]);
        assert_eq!(prefixes.of("urn:shop:v2"), "shop-2");
        assert_eq!(prefixes.of("urn:a"), "shop");
        assert_eq!(prefixes.of(XML_NAMESPACE), "xml");
        assert_eq!(prefixes.of(XSI_NAMESPACE), "xsi");
        assert_eq!(prefixes.of("urn:1"), "ns");
        assert_eq!(prefixes.declarations().count(), 4);
    }
}
