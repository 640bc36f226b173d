//! Cuts the infinite set of names into the few classes that a grammar tells apart.

use std::sync::Arc;

use foldhash::HashMap;

use crate::id::Symbol;
use crate::{ExpandedName, NameSet};

/// The names that one symbol stands for.
#[derive(Debug)]
pub(crate) enum Letter {
    Name(ExpandedName),
    /// The names of this namespace that the grammar never mentions.
    RestOf(Arc<str>),
    /// The names of the namespaces that it never mentions.
    Rest,
}

/// The names of a declaration, ready to be tested against symbols.
#[derive(Debug)]
pub(crate) struct Names {
    pub(crate) set: NameSet,
    /// The symbol of its only name, as nearly all have just one.
    pub(crate) single: Option<Symbol>,
}

impl Names {
    /// The names that the declaration spells out, and does not just allow by a wildcard.
    pub(crate) fn listed(&self) -> impl Iterator<Item = &ExpandedName> {
        self.set
            .names()
            .iter()
            .filter(|name| !self.set.covers(&name.namespace))
    }
}

#[derive(Debug)]
pub(crate) struct Alphabet {
    letters: Vec<Letter>,
    namespaces: HashMap<Arc<str>, Namespace>,
}

#[derive(Debug)]
struct Namespace {
    names: HashMap<Arc<str>, Symbol>,
    rest: Symbol,
}

impl Alphabet {
    pub(crate) fn new() -> Self {
        Self {
            letters: vec![Letter::Rest],
            namespaces: HashMap::default(),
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

    pub(crate) fn symbol(&self, namespace: &str, local: &str) -> Symbol {
        match self.namespaces.get(namespace) {
            Some(namespace) => namespace
                .names
                .get(local)
                .copied()
                .unwrap_or(namespace.rest),
            None => Symbol::new(0),
        }
    }

    pub(crate) fn symbol_of(&self, name: &ExpandedName) -> Symbol {
        self.symbol(&name.namespace, &name.local)
    }

    /// The one name that the symbol stands for, if the grammar mentions it.
    pub(crate) fn name(&self, symbol: Symbol) -> Option<&ExpandedName> {
        match &self.letters[symbol.index()] {
            Letter::Name(name) => Some(name),
            Letter::RestOf(_) | Letter::Rest => None,
        }
    }

    #[inline]
    pub(crate) fn contains(&self, names: &Names, symbol: Symbol) -> bool {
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
