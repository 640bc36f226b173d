//! Nondeterministic automata on ranked trees (§4), with all their operations and decisions.

mod boolean;
mod deterministic;
mod inclusion;
mod membership;
mod observed;
mod reduction;
mod simulation;
mod subsets;
mod unfolding;
mod witness;

use std::ops::Range;

use foldhash::fast::RandomState;
use indexmap::{Equivalent, IndexSet};

pub use self::membership::Rejection;
pub use self::observed::{Lists, Passage};
pub use self::unfolding::{Branches, TopDown};
pub use self::witness::Witness;
use crate::Term;

/// A symbol of some [`Signature`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(pub u32);

/// A state of some automaton.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct State(pub u32);

impl State {
    /// Its place in a table of states.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A ranked alphabet. A symbol is a name with an arity, so two symbols may share a name.
#[derive(Clone, Debug, Default)]
pub struct Signature(IndexSet<(Box<str>, usize), RandomState>);

#[derive(Hash)]
struct Lookup<'a>(&'a str, usize);

impl Equivalent<(Box<str>, usize)> for Lookup<'_> {
    fn equivalent(&self, (name, arity): &(Box<str>, usize)) -> bool {
        self.0 == &**name && self.1 == *arity
    }
}

impl Signature {
    /// A symbol, which is added if it is new.
    pub fn add(&mut self, name: &str, arity: usize) -> Symbol {
        let known = self.find(name, arity);
        known.unwrap_or_else(|| Symbol(self.0.insert_full((name.into(), arity)).0 as u32))
    }

    /// A symbol, if it has it.
    pub fn find(&self, name: &str, arity: usize) -> Option<Symbol> {
        Some(Symbol(self.0.get_index_of(&Lookup(name, arity))? as u32))
    }

    /// The symbol at a node, if it has it.
    pub fn at(&self, term: &Term, node: u32) -> Option<Symbol> {
        self.find(term.label(node), term.children(node).count())
    }

    /// All its symbols, in the order in which they were added.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = Symbol> + Clone + use<> {
        (0..self.0.len() as u32).map(Symbol)
    }

    /// A symbol's name.
    pub fn name(&self, symbol: Symbol) -> &str {
        &self.0[symbol.0 as usize].0
    }

    /// How many children a symbol has.
    pub fn arity(&self, symbol: Symbol) -> usize {
        self.0[symbol.0 as usize].1
    }

    /// Its symbols, under the same numbers, and then those that only the other has.
    pub fn joined(&self, other: &Self) -> Self {
        Self(&self.0 | &other.0)
    }
}

/// `symbol(children…) -> target`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    /// The state of the node.
    pub target: State,
    /// Its symbol.
    pub symbol: Symbol,
    /// The states of its children.
    pub children: Box<[State]>,
}

/// A tree automaton. It accepts a tree if its rules can give the root a final state.
#[derive(Clone, Debug)]
pub struct Ranked {
    signature: Signature,
    /// By state. They are for people, and need not differ.
    names: Vec<Box<str>>,
    /// Sorted.
    finals: Vec<State>,
    /// Sorted.
    rules: Vec<Rule>,
    /// Where the rules of each state start, and then their end.
    starts: Vec<u32>,
}

impl Ranked {
    /// An automaton with a state for each name. A rule or a final state may be given twice.
    pub fn new(
        signature: Signature,
        names: Vec<Box<str>>,
        mut finals: Vec<State>,
        mut rules: Vec<Rule>,
    ) -> Self {
        finals.sort_unstable();
        finals.dedup();
        rules.sort_unstable();
        rules.dedup();
        let start = |state| rules.partition_point(|it| it.target.index() < state) as u32;
        Self {
            starts: (0..=names.len()).map(start).collect(),
            signature,
            names,
            finals,
            rules,
        }
    }

    /// Its alphabet.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// All its states.
    pub fn states(&self) -> impl ExactSizeIterator<Item = State> + Clone + use<> {
        (0..self.names.len() as u32).map(State)
    }

    /// What a state is called.
    pub fn name(&self, state: State) -> &str {
        &self.names[state.index()]
    }

    /// Its final states, in order.
    pub fn finals(&self) -> &[State] {
        &self.finals
    }

    /// Whether a state is final.
    pub fn is_final(&self, state: State) -> bool {
        self.finals.binary_search(&state).is_ok()
    }

    /// All its rules, in order.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules that lead to a state, in order.
    pub fn rules_to(&self, state: State) -> &[Rule] {
        let Range { start, end } = self.places(state);
        &self.rules[start as usize..end as usize]
    }

    /// Those of them that have a symbol.
    pub fn rules_for(&self, state: State, symbol: Symbol) -> &[Rule] {
        let rules = self.rules_to(state);
        let rules = &rules[rules.partition_point(|it| it.symbol < symbol)..];
        &rules[..rules.partition_point(|it| it.symbol == symbol)]
    }

    fn places(&self, state: State) -> Range<u32> {
        self.starts[state.index()]..self.starts[state.index() + 1]
    }

    /// The same over another alphabet, in which each symbol behaves as the one that it is `like`.
    /// A symbol that is like none has no rules.
    pub fn over(&self, signature: &Signature, like: impl Fn(Symbol) -> Option<Symbol>) -> Self {
        let mut images = vec![Vec::new(); self.signature.0.len()];
        for symbol in signature.symbols() {
            if let Some(own) = like(symbol) {
                images[own.0 as usize].push(symbol);
            }
        }
        let rules = self.rules.iter().flat_map(|rule| {
            let copy = |&symbol| Rule {
                symbol,
                ..rule.clone()
            };
            images[rule.symbol.0 as usize].iter().map(copy)
        });
        let (names, finals) = (self.names.clone(), self.finals.clone());
        Self::new(signature.clone(), names, finals, rules.collect())
    }

    /// The same trees over an alphabet that has all its symbols.
    pub fn within(&self, signature: &Signature) -> Self {
        let own = |it| self.signature.find(signature.name(it), signature.arity(it));
        self.over(signature, own)
    }

    /// The same with its states called `q0`, `q1` and so on.
    pub fn numbered(self) -> Self {
        let names = (0..self.names.len()).map(numbered).collect();
        Self { names, ..self }
    }
}

fn numbered(state: usize) -> Box<str> {
    format!("q{state}").into()
}

/// A name for a state that is made of others, unless it would be too long to help.
pub(crate) fn compound<'a>(parts: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const LONGEST: usize = 24;
    let mut name = String::new();
    for part in parts {
        name.push_str(if name.is_empty() { "" } else { "_" });
        name.push_str(part);
        if name.len() > LONGEST {
            return None;
        }
    }
    Some(name)
}
