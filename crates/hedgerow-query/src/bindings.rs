//! What the names in an expression stand for.

use std::collections::BTreeMap;

use hedgerow_xml::{Limits, XML_NAMESPACE, phrase};

use crate::SyntaxErrorKind;

/// Whether a prefix must be bound by now.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Prefixes {
    Needed,
    /// A document may yet bind it.
    Pending,
}

/// The prefixes and variables that an expression may use, and how deep it may nest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bindings {
    prefixes: BTreeMap<String, String>,
    variables: BTreeMap<String, String>,
    pub(crate) depth: usize,
}

impl Default for Bindings {
    fn default() -> Self {
        Self::new(&Limits::default())
    }
}

impl Bindings {
    /// Binds only the prefix `xml`.
    pub fn new(limits: &Limits) -> Self {
        Self {
            prefixes: BTreeMap::from([("xml".into(), XML_NAMESPACE.into())]),
            variables: BTreeMap::new(),
            depth: limits.query_depth,
        }
    }

    /// Binds a prefix, in place of any earlier binding. An empty namespace stands for none.
    pub fn bind_prefix(&mut self, prefix: impl Into<String>, namespace: impl Into<String>) {
        self.prefixes.insert(prefix.into(), namespace.into());
    }

    /// Gives `$name` a value, in place of any earlier one.
    pub fn bind_variable(&mut self, name: impl Into<String>, value: impl Into<String>) {
        self.variables.insert(name.into(), value.into());
    }

    /// Each prefix that is bound, with its namespace.
    pub fn prefixes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.prefixes.iter().map(|it| (&**it.0, &**it.1))
    }

    /// Some prefix that is bound to a namespace.
    pub fn prefix_of(&self, namespace: &str) -> Option<&str> {
        let mut prefixes = self.prefixes.iter();
        prefixes.find(|it| it.1 == namespace).map(|it| &**it.0)
    }

    /// The namespace that a prefix is bound to.
    pub fn namespace(&self, prefix: &str) -> Option<&str> {
        self.prefixes.get(prefix).map(String::as_str)
    }

    /// The namespace of a prefix in a query.
    pub(crate) fn resolve(
        &self,
        prefix: &str,
        prefixes: Prefixes,
    ) -> Result<&str, SyntaxErrorKind> {
        let pending = (prefixes == Prefixes::Pending).then_some("");
        self.namespace(prefix).or(pending).ok_or_else(|| {
            let bound = self.prefixes.keys().filter(|it| *it != "xml");
            let (prefix, bound) = (prefix.into(), bound.cloned().collect());
            SyntaxErrorKind::UnboundPrefix { prefix, bound }
        })
    }

    /// The value of a variable in a query.
    pub(crate) fn variable(&self, name: &str) -> Result<&str, SyntaxErrorKind> {
        self.variables.get(name).map(String::as_str).ok_or_else(|| {
            let nearest = phrase::nearest(name, self.variables.keys().map(String::as_str));
            let (name, nearest) = (name.into(), nearest.map(Into::into));
            SyntaxErrorKind::UnboundVariable { name, nearest }
        })
    }
}
