//! The elements that a goal of the search is about.

use std::rc::Rc;

use hedgerow_automata::{Contexts, GoalId, Search, Site};
use hedgerow_grammar::{ElementId, Symbol, TypeId, sorted};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::product::{Product, Reads, State};
use crate::model::Technicality;
use crate::weight::Weight;

/// An element, with its declaration and its types on both sides.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Owner {
    /// Whether it takes a technicality to get there.
    pub(super) is_technical: bool,
    pub(super) name: Symbol,
    pub(super) leaf: ElementId,
    pub(super) rival_leaf: ElementId,
    /// After any `xsi:type`.
    pub(super) subject: TypeId,
    pub(super) rivals: SmallVec<[TypeId; 2]>,
}

/// Finds owners, and remembers them.
pub(super) struct Owners {
    pub(super) contexts: Contexts<Weight>,
    known: FxHashMap<GoalId, Rc<[Owner]>>,
}

impl Owners {
    pub(super) fn new(contexts: Contexts<Weight>) -> Self {
        Self {
            contexts,
            known: FxHashMap::default(),
        }
    }

    /// What a whole run through a move costs, about.
    pub(super) fn weight(&self, site: Site, search: &Search<Product>) -> Weight {
        let outside = self.contexts.cost(search.goal_of(site)).unwrap_or_default();
        let inside = search
            .callee(site)
            .and_then(|goal| search.exits(goal).first());
        outside + search.cost(site) + inside.map_or(Weight::default(), |&exit| search.cost(exit))
    }

    /// The move, and the calls that lead to it most cheaply, innermost first.
    pub(super) fn spine(&self, site: Site, search: &Search<Product>) -> impl Iterator<Item = Site> {
        [site]
            .into_iter()
            .chain(self.contexts.calls(search.goal_of(site), search))
    }

    /// The outermost technicality on the cheapest way to a move.
    pub(super) fn technicality(
        &self,
        site: Site,
        search: &Search<Product>,
    ) -> Option<Technicality> {
        self.spine(site, search)
            .filter_map(|site| search[site.taken].label.technicality)
            .last()
    }

    /// The element in which a move is made on the cheapest way to it, unless it writes the root.
    pub(super) fn nearest(&self, site: Site, search: &Search<Product>) -> Option<Owner> {
        let mut inner = site;
        for call in self.contexts.calls(search.goal_of(site), search) {
            if matches!(search[call.taken].label.reads, Reads::Child { .. }) {
                return self.owner(call, inner, search);
            }
            inner = call;
        }
        None
    }

    /// All the elements that have this goal as a part of their attributes and content.
    pub(super) fn all(&mut self, goal: GoalId, search: &Search<Product>) -> Rc<[Owner]> {
        if let Some(known) = self.known.get(&goal) {
            return Rc::clone(known);
        }
        let (mut owners, mut pending, mut seen) = (Vec::new(), vec![goal], FxHashSet::default());
        while let Some(callee) = pending.pop() {
            for &call in search.callers(callee) {
                let caller = search.goal_of(call);
                if matches!(search.entry(caller), State::Element { .. }) {
                    owners.extend(
                        search
                            .callers(caller)
                            .iter()
                            .filter_map(|&child| self.owner(child, call, search)),
                    );
                } else if seen.insert(caller) {
                    pending.push(caller);
                }
            }
        }
        Rc::clone(self.known.entry(goal).or_insert(sorted(owners).into()))
    }

    /// The owners of a move, which may be one of an element's own first moves.
    pub(super) fn of(&mut self, site: Site, search: &Search<Product>) -> Rc<[Owner]> {
        let goal = search.goal_of(site);
        match search.entry(goal) {
            State::Element { .. } => search
                .callers(goal)
                .iter()
                .filter_map(|&child| self.owner(child, site, search))
                .collect(),
            _ => self.all(goal, search),
        }
    }

    /// The element that the call `child` writes, when its first move is `first`.
    pub(super) fn owner(
        &self,
        child: Site,
        first: Site,
        search: &Search<Product>,
    ) -> Option<Owner> {
        let grammar = &*search.machine.model.grammar;
        let (call, choice) = (&search[child.taken].label, &search[first.taken].label);
        let (
            &Reads::Child {
                leaf,
                symbol,
                rival,
            },
            State::Element { subject, rivals },
        ) = (&call.reads, search.state_of(first))
        else {
            return None;
        };
        let (subject, rivals) = match choice.reads {
            Reads::Variant {
                symbol,
                ty,
                is_filled: false,
            } => {
                let chosen = |&rival: &TypeId| {
                    grammar.variant(rival, symbol).or(grammar[rival]
                        .traits
                        .variants
                        .is_none()
                        .then_some(rival))
                };
                (ty, rivals.iter().filter_map(chosen).collect())
            }
            _ => (*subject, rivals.clone()),
        };
        let is_technical = call.technicality.or(choice.technicality).is_some()
            || self.contexts.cost(search.goal_of(child))?.is_technical();
        Some(Owner {
            is_technical,
            name: symbol,
            leaf,
            rival_leaf: rival,
            subject,
            rivals,
        })
    }
}
