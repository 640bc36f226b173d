//! The product of two grammars, as a machine for the one search.
//!
//! A run writes a document of the *subject*, and keeps track of which of the *rival's* types still
//! fit (§8.3). Where none does, the move has a [`Fault`], and the run goes on as a validator would
//! after an error, so that one break does not hide the next. The subject is within the rival exactly
//! when no whole run has a fault.
//!
//! Walking a content model letter by letter is the last resort. [`crate::split`] first cuts it into parts
//! that can be compared alone, and [`rounds`] reasons on counts without walking them.

mod attribute;
mod branch;
mod chain;
mod child;
mod element;
mod label;
mod rounds;
mod text;

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use hedgerow_automata::{Action, Machine, Move};
use hedgerow_grammar::{Grammar, Input, Parts, Symbol, TermId, Terms, TypeId, sorted};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::chain::Chain;
use self::label::Onward;
pub(super) use self::label::{Fault, Label, Reads};
use crate::model::Model;
use crate::residual::Rivals;
use crate::weight::Weight;

/// The places, in a list of rivals, of those that accept. It is sorted and never empty.
pub(super) type Survivors = SmallVec<[u32; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum State {
    /// Before the root, which has the name `root` if that is given.
    Document {
        roots: Pair,
        root: Option<Symbol>,
    },
    /// Just after an element's name.
    Element {
        subject: TypeId,
        rivals: SmallVec<[TypeId; 2]>,
    },
    Content(Pair),
    /// Among the independent parts of some content.
    Chain {
        chain: usize,
        next: usize,
        alive: Survivors,
    },
    Done(Survivors),
}

/// The rest of an element, or of one part of it, on both sides.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub(super) subject: TermId,
    pub(super) rivals: Rivals,
    /// Attributes are written in the order of their symbols, and those before this one are past.
    /// Forty optional ones are thus forty steps.
    from: Symbol,
    /// Whether content with no child element has been dealt with elsewhere.
    needs_child: bool,
}

impl Pair {
    pub(super) fn new(subject: TermId, rivals: Rivals) -> Self {
        Self {
            subject,
            rivals,
            from: Symbol::new(0),
            needs_child: false,
        }
    }

    /// The pair of a subject and the distinct rivals that still fit, to be called.
    fn entry(subject: TermId, rivals: &[TermId]) -> Self {
        Self::new(subject, distinct(rivals))
    }

    fn terms(&self) -> impl Iterator<Item = TermId> + Clone {
        [self.subject]
            .into_iter()
            .chain(self.rivals.iter().copied())
    }

    fn alive(&self) -> Survivors {
        places(&self.rivals, |rival| rival != TermId::NOTHING)
    }

    /// The rival, if all that still fit have the same left to match.
    fn only_rival(&self) -> Option<TermId> {
        match *distinct(&self.rivals) {
            [only] => Some(only),
            _ => None,
        }
    }
}

fn distinct(rivals: &[TermId]) -> Rivals {
    sorted(
        rivals
            .iter()
            .copied()
            .filter(|&rival| rival != TermId::NOTHING),
    )
    .into()
}

fn places(rivals: &[TermId], mut holds: impl FnMut(TermId) -> bool) -> Survivors {
    (0..)
        .zip(rivals)
        .filter(|&(_, &rival)| holds(rival))
        .map(|(place, _)| place)
        .collect()
}

/// Which of these rivals are left after a call of their [`Pair::entry`].
fn surviving(rivals: &[TermId], outcome: &[u32]) -> Survivors {
    let called = distinct(rivals);
    places(rivals, |rival| {
        called
            .binary_search(&rival)
            .is_ok_and(|at| outcome.contains(&(at as u32)))
    })
}

fn are_dead(rivals: &[TermId]) -> bool {
    rivals.iter().all(|&rival| rival == TermId::NOTHING)
}

pub(super) struct Product {
    pub(super) model: Model,
    grammar: Arc<Grammar>,
    /// The names that `xsi:type` can have somewhere in the rival.
    type_names: FxHashSet<Symbol>,
    chains: Vec<Chain>,
    embeddings: FxHashMap<(TermId, TermId), bool>,
    lenient: FxHashMap<TermId, TermId>,
}

impl Product {
    pub(super) fn new(model: Model, rival_types: Range<usize>) -> Self {
        let mut lists = FxHashSet::default();
        let types = rival_types
            .map(TypeId::new)
            .filter(|&ty| lists.insert(model.grammar[ty].traits.variants));
        Self {
            type_names: types
                .flat_map(|ty| model.grammar.variants_of(ty))
                .map(|&(name, _)| name)
                .collect(),
            grammar: Arc::clone(&model.grammar),
            model,
            chains: Vec::new(),
            embeddings: FxHashMap::default(),
            lenient: FxHashMap::default(),
        }
    }

    pub(super) fn rival_names_type(&self, name: Symbol) -> bool {
        self.type_names.contains(&name)
    }

    fn terms(&self) -> &Terms {
        &self.model.rewriter.terms
    }

    fn terms_mut(&mut self) -> &mut Terms {
        &mut self.model.rewriter.terms
    }

    fn has(&self, pair: &Pair, parts: Parts) -> bool {
        pair.terms().any(|term| self.terms().has(term, parts))
    }

    fn content_moves(&mut self, pair: &Pair) -> Vec<Move<Self>> {
        if let Some(chain) = self.split(pair) {
            self.chains.push(chain);
            let chain = self.chains.len() - 1;
            return vec![Label::SILENT.step(State::Chain {
                chain,
                next: 0,
                alive: pair.alive(),
            })];
        }
        if self.has(pair, Parts::ATTRIBUTES) {
            return self.attribute_moves(pair);
        }
        if self.has(pair, Parts::VALUES) {
            return self.value_moves(pair);
        }
        let short = self.shortcut(pair).or_else(|| self.branch_moves(pair));
        short.unwrap_or_else(|| {
            let mut moves = self.child_moves(pair, None);
            moves.extend(self.text_move(pair));
            moves.extend(self.end_move(pair));
            moves
        })
    }

    /// The move that writes the smallest match of a term, whatever the rivals make of it.
    fn fill(&mut self, term: TermId, fault: Fault, alive: Survivors) -> Move<Self> {
        Label::new(Reads::Smallest(term))
            .with_fault(Some(fault))
            .costing(self.model.size(term), Action::Exit(alive))
    }
}

impl Machine for Product {
    type State = State;
    type Label = Label;
    type Outcome = Survivors;
    type Cost = Weight;

    fn moves(&mut self, state: &State) -> Vec<Move<Self>> {
        match state {
            State::Document { roots, root } => self.child_moves(roots, *root),
            State::Element { subject, rivals } => self.element_moves(*subject, rivals),
            State::Content(pair) => self.content_moves(pair),
            State::Chain { chain, next, alive } => {
                vec![self.chains[*chain].move_from(*next, alive)]
            }
            State::Done(alive) => vec![Label::SILENT.costing(0, Action::Exit(alive.clone()))],
        }
    }

    fn give_up(&mut self, state: &State) -> Vec<Move<Self>> {
        match state {
            State::Content(pair) if pair.subject != TermId::EMPTY => {
                vec![self.fill(pair.subject, Fault::Budget, pair.alive())]
            }
            _ => self.moves(state),
        }
    }

    fn resume(&mut self, state: &State, call: &Label, outcome: &Survivors) -> Option<State> {
        Some(match (state, &call.onward) {
            (State::Chain { chain, next, alive }, _) => {
                self.chains[*chain].after(*chain, *next, alive, outcome)
            }
            (
                State::Document { roots: pair, .. } | State::Content(pair),
                Onward::Child {
                    symbol,
                    rest,
                    types,
                },
            ) => {
                let accepted: SmallVec<[_; 2]> =
                    outcome.iter().map(|&at| types[at as usize]).collect();
                let (rivals, _) = self
                    .model
                    .derive(&pair.rivals, Input::Child(*symbol, Some(&accepted)));
                State::Content(Pair::new(*rest, rivals))
            }
            (_, Onward::Exit(rivals)) => State::Done(surviving(rivals, outcome)),
            (_, Onward::Branches { branches, places }) => {
                let left = surviving(branches, outcome).into_iter();
                State::Done(sorted(left.map(|at| places[at as usize])).into())
            }
            _ => return None,
        })
    }

    /// Fewer survivors can only bring a fault sooner.
    fn outcome_covers(&self, earlier: &Survivors, later: &Survivors) -> bool {
        earlier
            .iter()
            .all(|place| later.binary_search(place).is_ok())
    }

    fn family(&self, state: &State) -> Option<u64> {
        let State::Content(pair) = state else {
            return None;
        };
        let is_wide = self
            .terms()
            .has(pair.subject, Parts::COUNTS | Parts::SHUFFLES);
        is_wide.then(|| FxBuildHasher.hash_one(&pair.rivals))
    }

    /// Against the same rivals, a subject that can write less has nothing new to show.
    fn state_covers(&self, earlier: &State, later: &State) -> bool {
        let (State::Content(earlier), State::Content(later)) = (earlier, later) else {
            return false;
        };
        (&earlier.rivals, earlier.from, earlier.needs_child)
            == (&later.rivals, later.from, later.needs_child)
            && self.terms().includes(earlier.subject, later.subject)
    }
}
