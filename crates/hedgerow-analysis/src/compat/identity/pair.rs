//! The types that one element can have on both sides, as the search has met them.

use hedgerow_automata::Site;
use hedgerow_grammar::{Symbol, TypeId};
use rustc_hash::FxHashSet;

use crate::compat::inquiry::Inquiry;
use crate::compat::product::{Reads, State};
use crate::compat::replay::{self, Attempt};
use crate::model::Technicality;
use crate::witness::{Document, NodeId};

/// A type of the subject, and the rival's types that the same element may have.
#[derive(Clone, Debug)]
pub(super) struct Pair {
    /// The name of one such element.
    pub(super) name: Symbol,
    /// Whether the subject gives the same type to other names there, as a wildcard does.
    pub(super) is_wild: bool,
    pub(super) subject: TypeId,
    pub(super) rivals: Vec<TypeId>,
    /// What it takes to get there.
    pub(super) technicality: Option<Technicality>,
    /// The move that writes the element, or its `xsi:type`.
    site: Site,
}

impl Inquiry {
    /// All that some valid document reaches, the ordinary and cheap ones first. An element with an
    /// `xsi:type` gives two: one of its declared types, even if abstract, and one of the variants.
    pub(super) fn pairs(&self) -> Vec<Pair> {
        let (search, owners) = (&self.search, &self.owners);
        let is_reached = |site: &Site| owners.contexts.cost(search.goal_of(*site)).is_some();
        let pair = |site: Site| {
            let (name, leaf, subject, rivals) = match search[site.taken].label.reads {
                Reads::Child { symbol, leaf, .. } => match search.entry(search.callee(site)?) {
                    State::Element { subject, rivals } => (symbol, leaf, *subject, rivals.to_vec()),
                    _ => return None,
                },
                Reads::Variant { is_filled, .. } if !is_filled => {
                    let owner = owners.nearest(site, search)?;
                    (owner.name, owner.leaf, owner.subject, owner.rivals.to_vec())
                }
                _ => return None,
            };
            Some(Pair {
                name,
                is_wild: search.machine.model.grammar[leaf].names.single.is_none(),
                subject,
                rivals,
                technicality: None,
                site,
            })
        };
        let mut pairs: Vec<_> = search.sites().filter(is_reached).filter_map(pair).collect();
        pairs.sort_by_cached_key(|pair| (owners.weight(pair.site, search), pair.site));
        let mut seen = FxHashSet::default();
        pairs.retain(|pair| seen.insert((pair.subject, pair.rivals.clone())));
        for pair in &mut pairs {
            pair.technicality = owners.technicality(pair.site, search);
        }
        pairs
    }

    /// A small document of the subject, not yet repaired, and an element in it that has this pair.
    pub(super) fn document(&mut self, pair: &Pair) -> Option<(Document, NodeId)> {
        match replay::through(pair.site, &mut self.search, &self.owners.contexts) {
            Attempt::Written(replay, _) => {
                let focus = replay.focus();
                Some((replay.document, focus))
            }
            Attempt::TooLarge(_) | Attempt::DeadEnd => None,
        }
    }
}
