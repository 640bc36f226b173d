//! Rewrites a shuffle into terms that can be walked from left to right.
//!
//! Every order of `n` members takes 2^n states. None are needed if the question is blind to order.
//! Otherwise a wide shuffle is first bounded from both sides, in its members that the question does
//! not name: they come in one order, or else, as a guess, any of them comes in each one's place.

use hedgerow_grammar::{Count, Input, Parts, Term, TermId, Terms};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::letter::{Kind, Vocabulary};
use crate::model::Model;

/// The most unnamed members whose orders are all tried at first.
const FEW: usize = 4;

/// What becomes of wide shuffles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shuffles {
    Bounded,
    Exact,
}

pub(super) struct Unfolder {
    shuffles: Shuffles,
    is_ordered: bool,
    known: FxHashMap<TermId, (TermId, Option<TermId>)>,
}

impl Unfolder {
    pub(super) fn new(shuffles: Shuffles, is_ordered: bool) -> Self {
        Self {
            shuffles,
            is_ordered,
            known: FxHashMap::default(),
        }
    }

    /// A term with some of the shuffle's matches that are not empty and, unless the question can see no others, one
    /// with all of them and more.
    pub(super) fn unfold(
        &mut self,
        shuffle: TermId,
        model: &mut Model,
        vocabulary: &Vocabulary,
    ) -> (TermId, Option<TermId>) {
        if let Some(&known) = self.known.get(&shuffle) {
            return known;
        }
        let members = members(shuffle, &model.rewriter.terms);
        let has_text = model
            .rewriter
            .terms
            .has(shuffle, Parts::TEXT | Parts::VALUES);
        let is_unnamed = |&member: &TermId| {
            !model
                .rewriter
                .terms
                .has(member, Parts::TEXT | Parts::VALUES)
                && !is_named(member, model, vocabulary)
        };
        let (unnamed, named): (Vec<_>, Vec<_>) = members.iter().copied().partition(is_unnamed);
        let terms = &mut model.rewriter.terms;
        let unfolded = if !self.is_ordered && !has_text {
            (in_order(&members, terms), None)
        } else if unnamed.len() > FEW && self.shuffles == Shuffles::Bounded {
            let bounds = [in_order(&unnamed, terms), alike(&unnamed, terms)];
            let beside = |rest| named.iter().fold(rest, |all, &one| terms.shuffle(one, all));
            let [tight, loose] = bounds.map(beside);
            (tight, Some(loose))
        } else {
            (by_first(shuffle, model), None)
        };
        *self.known.entry(shuffle).or_insert(unfolded)
    }
}

fn members(shuffle: TermId, terms: &Terms) -> Vec<TermId> {
    let (mut members, mut pending) = (Vec::new(), vec![shuffle]);
    while let Some(term) = pending.pop() {
        match terms[term] {
            Term::Shuffle(left, right) => pending.extend([right, left]),
            _ => members.push(term),
        }
    }
    members
}

fn is_named(member: TermId, model: &Model, vocabulary: &Vocabulary) -> bool {
    let leaves = model.leaves(member, Parts::ELEMENTS);
    let sets = leaves.filter_map(|leaf| model.grammar.declaration(leaf));
    let mut names = sets.flat_map(|(names, _)| vocabulary.names(Kind::Element, &names.set));
    names.any(|name| name.class.is_mentioned())
}

fn in_order(members: &[TermId], terms: &mut Terms) -> TermId {
    let members = members.iter().rev();
    members.fold(TermId::EMPTY, |rest, &first| terms.sequence(first, rest))
}

/// Any of the members' elements, about as many times as they have elements.
fn alike(members: &[TermId], terms: &mut Terms) -> TermId {
    let is_element = |it: &TermId| matches!(terms[*it], Term::Element(_));
    let is_single = |member| {
        let mut alternatives = terms.alternatives(member).iter();
        alternatives.all(|it| *it == TermId::EMPTY || is_element(it))
    };
    let count = Count {
        min: members.iter().filter(|&&it| !terms.is_nullable(it)).count() as u64,
        max: match members.iter().all(is_single) {
            true => members.len() as u64,
            false => Count::UNBOUNDED,
        },
    };
    let subterms = terms.subterms(members.iter().copied(), Parts::ELEMENTS);
    let leaves: Vec<_> = subterms.filter(is_element).collect();
    let any = terms.choice(&leaves);
    terms.repeat(any, count)
}

/// The choice of what may come first, each followed by the derivative. It lacks the empty match.
fn by_first(shuffle: TermId, model: &mut Model) -> TermId {
    let (grammar, rewriter) = (&*model.grammar, &mut model.rewriter);
    let firsts = rewriter.derive(grammar, &mut [shuffle], Input::AnyChild);
    let mut by_rest = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    let mut seen = FxHashSet::default();
    for first in firsts.into_iter().chain([Term::Text]) {
        let input = match first {
            Term::Element(id) if !seen.insert(id) => continue,
            Term::Element(id) => Input::Declared(id),
            _ => Input::Text(None),
        };
        let mut rest = [shuffle];
        rewriter.derive(grammar, &mut rest, input);
        let first = rewriter.terms.intern(first);
        by_rest.entry(rest[0]).or_default().push(first);
    }
    let terms = &mut rewriter.terms;
    let way = |(rest, firsts): (_, Vec<_>)| {
        let first = terms.choice(&firsts);
        terms.sequence(first, rest)
    };
    let ways: Vec<_> = by_rest.into_iter().map(way).collect();
    terms.choice(&ways)
}
