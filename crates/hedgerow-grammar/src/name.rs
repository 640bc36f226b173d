//! Names, and the sets of them that name classes and wildcards denote.

use std::fmt;
use std::sync::Arc;

/// A local name in a namespace. No namespace is the empty string.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ExpandedName {
    /// The namespace.
    pub namespace: Arc<str>,
    /// The name within it.
    pub local: Arc<str>,
}

impl ExpandedName {
    /// The name `local` in `namespace`.
    pub fn new(namespace: impl Into<Arc<str>>, local: impl Into<Arc<str>>) -> Self {
        Self {
            namespace: namespace.into(),
            local: local.into(),
        }
    }
}

/// `local`, or `{namespace}local`.
impl fmt::Display for ExpandedName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.namespace.is_empty() {
            write!(f, "{{{}}}", self.namespace)?;
        }
        f.write_str(&self.local)
    }
}

/// Any set of names that union and difference can make from single names and whole namespaces.
///
/// It is kept as a rule with exceptions: all names are in, or none; but for some namespaces; but
/// for some names. Equal sets have equal forms.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct NameSet {
    everything: bool,
    /// Sorted. The rule is reversed in these.
    namespaces: Vec<Arc<str>>,
    /// Sorted. The rule for their namespace is reversed for these.
    names: Vec<ExpandedName>,
}

impl NameSet {
    /// Every name.
    pub fn any() -> Self {
        Self {
            everything: true,
            ..Self::default()
        }
    }

    /// Every name in one namespace.
    pub fn namespace(namespace: impl Into<Arc<str>>) -> Self {
        Self {
            namespaces: vec![namespace.into()],
            ..Self::default()
        }
    }

    /// The names in either set.
    pub fn union(&self, other: &Self) -> Self {
        self.combine(other, |left, right| left || right)
    }

    /// The names in both sets.
    pub fn intersection(&self, other: &Self) -> Self {
        self.combine(other, |left, right| left && right)
    }

    /// The names in this set and not in the other.
    pub fn difference(&self, other: &Self) -> Self {
        self.combine(other, |left, right| left && !right)
    }

    /// Whether some name is in both sets.
    pub fn overlaps(&self, other: &Self) -> bool {
        let (small, large) = match (!self.is_finite(), self.names.len())
            <= (!other.is_finite(), other.names.len())
        {
            true => (self, other),
            false => (other, self),
        };
        if small.is_finite() {
            return small.names.iter().any(|name| large.contains(name));
        }
        // What both cover, but for a few names, need not be looked at name by name.
        let is_shared = |namespace: &Arc<str>| self.covers(namespace) && other.covers(namespace);
        (self.everything && other.everything)
            || self
                .namespaces
                .iter()
                .chain(&other.namespaces)
                .any(is_shared)
            || self
                .names
                .iter()
                .chain(&other.names)
                .any(|it| self.contains(it) && other.contains(it))
    }

    /// Whether it has no name.
    pub fn is_empty(&self) -> bool {
        self.is_finite() && self.names.is_empty()
    }

    /// Whether its names can be listed.
    pub fn is_finite(&self) -> bool {
        !self.everything && self.namespaces.is_empty()
    }

    /// Its name, if it has exactly one.
    pub fn single(&self) -> Option<&ExpandedName> {
        match &*self.names {
            [name] if self.is_finite() => Some(name),
            _ => None,
        }
    }

    /// Whether it has this name.
    pub fn contains(&self, name: &ExpandedName) -> bool {
        self.covers(&name.namespace) != self.names.binary_search(name).is_ok()
    }

    /// Whether it has all of a namespace, but for a few names.
    pub fn covers(&self, namespace: &str) -> bool {
        self.everything
            != self
                .namespaces
                .binary_search_by(|it| (**it).cmp(namespace))
                .is_ok()
    }

    /// Whether it has the namespaces that it does not mention.
    pub fn covers_others(&self) -> bool {
        self.everything
    }

    /// The namespaces that it treats unlike the others.
    pub fn namespaces(&self) -> &[Arc<str>] {
        &self.namespaces
    }

    /// The names that it treats unlike the rest of their namespace: of a finite set, its members.
    pub fn names(&self) -> &[ExpandedName] {
        &self.names
    }

    fn combine(&self, other: &Self, keep: impl Fn(bool, bool) -> bool) -> Self {
        let everything = keep(self.everything, other.everything);
        let covers = |namespace: &str| keep(self.covers(namespace), other.covers(namespace));
        let contains = |name: &ExpandedName| keep(self.contains(name), other.contains(name));
        let namespaces = self.namespaces.iter().chain(&other.namespaces);
        let names = self.names.iter().chain(&other.names);
        Self {
            everything,
            namespaces: sorted(namespaces.filter(|it| covers(it) != everything).cloned()),
            names: sorted(
                names
                    .filter(|it| contains(it) != covers(&it.namespace))
                    .cloned(),
            ),
        }
    }
}

impl From<ExpandedName> for NameSet {
    fn from(name: ExpandedName) -> Self {
        Self {
            names: vec![name],
            ..Self::default()
        }
    }
}

impl FromIterator<ExpandedName> for NameSet {
    fn from_iter<I: IntoIterator<Item = ExpandedName>>(names: I) -> Self {
        Self {
            names: sorted(names),
            ..Self::default()
        }
    }
}

/// The items in order, each once.
pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items.dedup();
    items
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exceptions_nest() {
        let (kept, dropped) = (ExpandedName::new("u", "a"), ExpandedName::new("u", "b"));
        let inner = NameSet::namespace("u").difference(&kept.clone().into());
        let set = NameSet::any().difference(&inner);
        assert!(set.contains(&kept));
        assert!(!set.contains(&dropped));
        assert!(set.contains(&ExpandedName::new("v", "b")));
        assert_eq!(
            set.intersection(&NameSet::namespace("u")).single(),
            Some(&kept)
        );
        assert_eq!(set.union(&inner), NameSet::any());
        assert!(set.intersection(&inner).is_empty());
    }
}
