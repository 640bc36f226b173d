//! Cuts the names of some declarations into classes that none of them tells apart.

use hedgerow_grammar::{Letter, NameSet, Symbol, Term};

use crate::model::Model;

pub(super) struct Class {
    /// The letter of some of its names.
    pub(super) symbol: Symbol,
    /// One name, or infinitely many.
    pub(super) names: NameSet,
}

impl Model {
    pub(super) fn classes<'a>(&self, leaves: impl IntoIterator<Item = &'a Term>) -> Vec<Class> {
        let grammar = &*self.grammar;
        let declarations = leaves.into_iter().filter_map(|it| grammar.declaration(it));
        let letters = self.letters(declarations.map(|(names, _)| names));
        let extent = |symbol| match grammar.alphabet.letter(symbol) {
            Letter::Name(name) => name.clone().into(),
            Letter::RestOf(namespace) => NameSet::namespace(namespace.clone()),
            Letter::Rest => NameSet::any(),
        };
        let is_name = |&symbol: &Symbol| grammar.alphabet.name(symbol).is_some();
        let (named, wild): (Vec<_>, Vec<_>) = letters.into_iter().partition(is_name);
        let mut classes = Vec::from_iter(named.into_iter().map(|symbol| Class {
            symbol,
            names: extent(symbol),
        }));
        if wild.is_empty() {
            return classes;
        }
        let mut taken = union(&Vec::from_iter(classes.iter().map(|it| &it.names)));
        let namespaces = wild.iter().filter(|&&symbol| symbol != Symbol::REST);
        for &symbol in namespaces.chain(wild.iter().filter(|&&it| it == Symbol::REST)) {
            let names = extent(symbol).difference(&taken);
            if symbol != Symbol::REST {
                taken = taken.union(&extent(symbol));
            }
            classes.push(Class { symbol, names });
        }
        classes
    }
}

/// The names of some classes, of which few have more than one.
pub(super) fn union(sets: &[&NameSet]) -> NameSet {
    let named: NameSet = sets.iter().filter_map(|it| it.single()).cloned().collect();
    let wild = sets.iter().filter(|it| it.single().is_none());
    wild.fold(NameSet::default(), |all, it| all.union(it))
        .union(&named)
}
