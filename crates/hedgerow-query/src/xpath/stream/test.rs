//! Node tests, and the letters into which they cut all names.

use std::ops::{BitAnd, BitOr};

use foldhash::HashMap;
use hedgerow_xml::Name;

use crate::document::Kind;
use crate::xpath::{Axis, NodeTest};

/// A set of kinds of node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Kinds(u8);

impl Kinds {
    pub(super) const DOCUMENT: Self = Self::only(Kind::Document);
    pub(super) const ELEMENT: Self = Self::only(Kind::Element);
    pub(super) const ATTRIBUTE: Self = Self::only(Kind::Attribute);
    /// The children that have none of their own.
    pub(super) const LEAF: Self = Self(
        Self::only(Kind::Text).0 | Self::only(Kind::Comment).0 | Self::only(Kind::Instruction).0,
    );
    const ALL: Self = Self(u8::MAX);

    const fn only(kind: Kind) -> Self {
        Self(1 << kind as u8)
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Kinds {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

/// What is known of a name, or asked of it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Parts {
    namespace: Option<String>,
    local: Option<String>,
}

impl Parts {
    fn admit(&self, namespace: Option<&str>, local: Option<&str>) -> bool {
        let fits = |wanted: &Option<String>, part| wanted.is_none() || wanted.as_deref() == part;
        fits(&self.local, local) && fits(&self.namespace, namespace)
    }
}

/// A node test that no longer depends on its axis. An instruction's target is its local name.
#[derive(Clone, Debug)]
pub(super) struct Test {
    pub(super) kinds: Kinds,
    name: Parts,
}

impl Test {
    pub(super) fn new(axis: Axis, test: &NodeTest) -> Self {
        let principal = match axis {
            Axis::Attribute => Kinds::ATTRIBUTE,
            _ => Kinds::ELEMENT,
        };
        let (kinds, namespace, local) = match test {
            NodeTest::Node => (Kinds::ALL, None, None),
            NodeTest::Text => (Kinds::only(Kind::Text), None, None),
            NodeTest::Comment => (Kinds::only(Kind::Comment), None, None),
            NodeTest::Instruction(target) => {
                let namespace = target.as_ref().map(|_| String::new());
                (Kinds::only(Kind::Instruction), namespace, target.clone())
            }
            NodeTest::AnyName => (principal, None, None),
            NodeTest::Namespace(namespace) => (principal, Some(namespace.clone()), None),
            NodeTest::Name { namespace, local } => {
                (principal, Some(namespace.clone()), Some(local.clone()))
            }
        };
        let name = Parts { namespace, local };
        Self { kinds, name }
    }

    pub(super) fn of_kinds(kinds: Kinds) -> Self {
        let name = Parts::default();
        Self { kinds, name }
    }

    pub(super) fn takes_any_name(&self) -> bool {
        self.name.namespace.is_none()
    }

    pub(super) fn takes_one_name(&self) -> bool {
        self.name.local.is_some()
    }

    pub(super) fn admits(&self, kind: Kind, name: Name<'_>) -> bool {
        self.kinds.meets(Kinds::only(kind))
            && self.name.admit(Some(name.namespace), Some(name.local))
    }
}

/// A class of names that no test tells apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Letter(pub(super) u32);

impl Letter {
    /// The names that no test mentions, and the nodes that have no name.
    pub(super) const OTHER: Self = Self(0);
}

/// One letter for each name that is tested for, one for the rest of each namespace that is, and
/// [`Letter::OTHER`].
#[derive(Debug)]
pub(super) struct Alphabet {
    letters: Vec<Parts>,
    by_local: HashMap<String, Vec<Letter>>,
    by_namespace: HashMap<String, Letter>,
}

impl Alphabet {
    pub(super) fn new<'a>(tests: impl IntoIterator<Item = &'a Test>) -> Self {
        let mut alphabet = Self {
            letters: vec![Parts::default()],
            by_local: HashMap::default(),
            by_namespace: HashMap::default(),
        };
        for Test { name, .. } in tests {
            alphabet.add(name);
        }
        alphabet
    }

    fn add(&mut self, name: &Parts) {
        let letter = Letter(self.letters.len() as u32);
        match (&name.namespace, &name.local) {
            (Some(namespace), Some(local)) if self.exact(namespace, local).is_none() => {
                self.by_local.entry(local.clone()).or_default().push(letter);
            }
            (Some(namespace), None) if !self.by_namespace.contains_key(namespace) => {
                self.by_namespace.insert(namespace.clone(), letter);
            }
            _ => return,
        }
        self.letters.push(name.clone());
    }

    fn exact(&self, namespace: &str, local: &str) -> Option<Letter> {
        let mut namesakes = self.by_local.get(local)?.iter().copied();
        namesakes.find(|it| self.letters[it.0 as usize].namespace.as_deref() == Some(namespace))
    }

    pub(super) fn len(&self) -> usize {
        self.letters.len()
    }

    pub(super) fn letter(&self, name: Name<'_>) -> Letter {
        self.exact(name.namespace, name.local)
            .or_else(|| self.by_namespace.get(name.namespace).copied())
            .unwrap_or(Letter::OTHER)
    }

    /// Whether the nodes of this kind and letter pass a test.
    pub(super) fn passes(&self, kind: Kind, letter: Letter, test: &Test) -> bool {
        let Parts { namespace, local } = &self.letters[letter.0 as usize];
        test.kinds.meets(Kinds::only(kind))
            && test.name.admit(namespace.as_deref(), local.as_deref())
    }
}
