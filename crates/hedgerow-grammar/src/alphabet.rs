//! Cuts the infinite set of names into the few classes that a grammar tells apart.

use std::sync::Arc;

use foldhash::HashMap;

use crate::id::Symbol;
use crate::{ExpandedName, NameSet};

/// The names that one symbol stands for.
#[derive(Debug)]
pub enum Letter {
    /// One name.
    Name(ExpandedName),
    /// The names of this namespace that the grammar never mentions.
    RestOf(Arc<str>),
    /// The names of the namespaces that it never mentions.
    Rest,
}

/// The names of a declaration, ready to be tested against symbols.
#[derive(Debug)]
pub struct Names {
    /// The names.
    pub set: NameSet,
    /// The symbol of its only name, as nearly all have just one.
    pub single: Option<Symbol>,
}

impl Names {
    /// The names that the declaration spells out, and does not just allow by a wildcard.
    pub fn listed(&self) -> impl Iterator<Item = &ExpandedName> {
        self.set
            .names()
            .iter()
            .filter(|name| !self.set.covers(&name.namespace))
    }
}

/// The symbols of a grammar.
#[derive(Debug)]
pub struct Alphabet {
    letters: Vec<Letter>,
    namespaces: HashMap<Arc<str>, Namespace>,
}

#[derive(Debug)]
struct Namespace {
    names: HashMap<Arc<str>, Symbol>,
    rest: Symbol,
}

impl Symbol {
    /// Stands for the namespaces that a grammar never mentions.
    pub const REST: Self = Self(0);
}

impl Alphabet {
    pub(crate) fn new() -> Self {
        let (mut letters, mut namespaces) = (vec![Letter::Rest], HashMap::default());
        Self::namespace(&mut namespaces, &mut letters, &Arc::from(""));
        Self {
            letters,
            namespaces,
        }
    }

    /// Gives a symbol to each name and namespace that the set mentions.
    pub(crate) fn add(&mut self, set: NameSet) -> Names {
        for namespace in set.namespaces() {
            Self::namespace(&mut self.namespaces, &mut self.letters, namespace);
        }
        let last = set
            .names()
            .iter()
            .fold(None, |_, name| Some(self.add_name(name)));
        Names {
            single: set.single().and(last),
            set,
        }
    }

    pub(crate) fn add_name(&mut self, name: &ExpandedName) -> Symbol {
        let Self {
            letters,
            namespaces,
        } = self;
        let names = &mut Self::namespace(namespaces, letters, &name.namespace).names;
        *names.entry(Arc::clone(&name.local)).or_insert_with(|| {
            letters.push(Letter::Name(name.clone()));
            Symbol::new(letters.len() - 1)
        })
    }

    fn namespace<'a>(
        namespaces: &'a mut HashMap<Arc<str>, Namespace>,
        letters: &mut Vec<Letter>,
        uri: &Arc<str>,
    ) -> &'a mut Namespace {
        namespaces.entry(Arc::clone(uri)).or_insert_with(|| {
            letters.push(Letter::RestOf(Arc::clone(uri)));
            Namespace {
                names: HashMap::default(),
                rest: Symbol::new(letters.len() - 1),
            }
        })
    }

    /// The symbol of a name.
    pub fn symbol(&self, namespace: &str, local: &str) -> Symbol {
        match self.namespaces.get(namespace) {
            Some(namespace) => namespace
                .names
                .get(local)
                .copied()
                .unwrap_or(namespace.rest),
            None => Symbol::REST,
        }
    }

    /// The symbol of a name.
    pub fn symbol_of(&self, name: &ExpandedName) -> Symbol {
        self.symbol(&name.namespace, &name.local)
    }

    /// The symbol of the names in a namespace that the grammar never mentions.
    pub fn rest_of(&self, namespace: &str) -> Symbol {
        self.namespaces
            .get(namespace)
            .map_or(Symbol::REST, |namespace| namespace.rest)
    }

    /// What a symbol stands for.
    pub fn letter(&self, symbol: Symbol) -> &Letter {
        &self.letters[symbol.index()]
    }

    /// The one name that the symbol stands for, if the grammar mentions it.
    pub fn name(&self, symbol: Symbol) -> Option<&ExpandedName> {
        match &self.letters[symbol.index()] {
            Letter::Name(name) => Some(name),
            Letter::RestOf(_) | Letter::Rest => None,
        }
    }

    /// Whether the names that a symbol stands for are among these.
    #[inline]
    pub fn contains(&self, names: &Names, symbol: Symbol) -> bool {
        if let Some(single) = names.single {
            return single == symbol;
        }
        match &self.letters[symbol.index()] {
            Letter::Name(name) => names.set.contains(name),
            Letter::RestOf(namespace) => names.set.covers(namespace),
            Letter::Rest => names.set.covers_others(),
        }
    }
}
