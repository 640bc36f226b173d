//! Cuts the infinite set of names into the few classes that a grammar tells apart.

use std::sync::Arc;

use foldhash::HashMap;

use crate::id::Symbol;
use crate::{ExpandedName, NameSet, sorted};

/// The names that one symbol stands for.
#[derive(Clone, Debug)]
pub enum Letter {
    /// One name.
    Name(ExpandedName),
    /// The names of this namespace that the grammar never mentions.
    RestOf(Arc<str>),
    /// The names of the namespaces that it never mentions.
    Rest,
}

/// The names of a declaration, ready to be tested against symbols.
#[derive(Clone, Debug)]
pub struct Names {
    /// The names.
    pub set: NameSet,
    /// The symbol of its only name, as nearly all have just one.
    pub single: Option<Symbol>,
    /// Unless it is `single`, the symbols of the names and namespaces that it mentions, sorted.
    mentioned: Box<[Symbol]>,
}

impl Names {
    /// The symbols that it treats unlike the others of their namespace, or unlike [`Symbol::REST`].
    pub fn mentioned(&self) -> &[Symbol] {
        match &self.single {
            Some(single) => std::slice::from_ref(single),
            None => &self.mentioned,
        }
    }

    /// The names that the declaration spells out, and does not just allow by a wildcard.
    pub fn listed(&self) -> impl Iterator<Item = &ExpandedName> {
        self.set
            .names()
            .iter()
            .filter(|name| !self.set.covers(&name.namespace))
    }
}

/// The symbols of a grammar.
#[derive(Clone, Debug)]
pub struct Alphabet {
    /// Each with the symbol for the rest of its namespace.
    letters: Vec<(Letter, Symbol)>,
    namespaces: HashMap<Arc<str>, Namespace>,
}

#[derive(Clone, Debug)]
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
        let (mut letters, mut namespaces) =
            (vec![(Letter::Rest, Symbol::REST)], HashMap::default());
        Self::namespace(&mut namespaces, &mut letters, &Arc::from(""));
        Self {
            letters,
            namespaces,
        }
    }

    /// Gives a symbol to each name and namespace that the set mentions.
    pub(crate) fn add(&mut self, set: NameSet) -> Names {
        if let Some(name) = set.single() {
            return Names {
                single: Some(self.add_name(name)),
                mentioned: Box::default(),
                set,
            };
        }
        for namespace in set.namespaces() {
            Self::namespace(&mut self.namespaces, &mut self.letters, namespace);
        }
        for name in set.names() {
            self.add_name(name);
        }
        self.spell(set)
    }

    /// A set in these symbols. What it says of names and namespaces that have none is not seen.
    pub fn spell(&self, set: NameSet) -> Names {
        let namespaces = set.namespaces().iter().map(|it| self.rest_of(it));
        let namespaces = namespaces.filter(|&it| it != Symbol::REST);
        let names = set.names().iter().map(|it| self.symbol_of(it));
        let names = names.filter(|&it| self.name(it).is_some());
        Names {
            single: None,
            mentioned: sorted(namespaces.chain(names)).into(),
            set,
        }
    }

    pub(crate) fn add_name(&mut self, name: &ExpandedName) -> Symbol {
        let Self {
            letters,
            namespaces,
        } = self;
        let Namespace { names, rest } = Self::namespace(namespaces, letters, &name.namespace);
        *names.entry(Arc::clone(&name.local)).or_insert_with(|| {
            letters.push((Letter::Name(name.clone()), *rest));
            Symbol::new(letters.len() - 1)
        })
    }

    fn namespace<'a>(
        namespaces: &'a mut HashMap<Arc<str>, Namespace>,
        letters: &mut Vec<(Letter, Symbol)>,
        uri: &Arc<str>,
    ) -> &'a mut Namespace {
        namespaces.entry(Arc::clone(uri)).or_insert_with(|| {
            let rest = Symbol::new(letters.len());
            letters.push((Letter::RestOf(Arc::clone(uri)), rest));
            Namespace {
                names: HashMap::default(),
                rest,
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
        &self.letters[symbol.index()].0
    }

    /// The one name that the symbol stands for, if the grammar mentions it.
    pub fn name(&self, symbol: Symbol) -> Option<&ExpandedName> {
        match self.letter(symbol) {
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
        // As in a `NameSet`, each mention reverses the rule around it.
        let is_mentioned = |symbol| names.mentioned.binary_search(&symbol).is_ok();
        let rest = self.letters[symbol.index()].1;
        names.set.covers_others() ^ is_mentioned(rest) ^ (symbol != rest && is_mentioned(symbol))
    }
}
