//! Cuts a comparison into parts that share no name.
//!
//! If `A` and `B` have no name in common, a language is within `A && B` exactly when its projection
//! on each is within that side. The same goes for `A, B` if the subject too has its `A`s before its
//! `B`s, and for attributes however they are combined. So a shuffle of thirty members is thirty
//! small questions, each asked once for all the types that share it. The cost is near linear in
//! the names that occur.

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{Parts, Term, TermId, TermList, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use super::footprint::{admits, overlap};
use super::label::{Label, Weight};
use super::{Pair, Product, Rivals, State, Survivors, surviving};

/// The parts of one pair. To write the subject's parts in this order is to write the subject.
#[derive(Debug)]
pub(super) struct Chain {
    /// Each has the rivals of the whole pair, in their order.
    parts: Vec<Pair>,
    /// For each part, the least size of those after it.
    rests: Vec<u64>,
}

impl Chain {
    /// The part's rivals, without those that an earlier part has ruled out.
    fn rivals(&self, next: usize, alive: &[u32]) -> Rivals {
        let all = (0..).zip(&self.parts[next].rivals);
        all.map(|(place, &rival)| {
            if alive.contains(&place) {
                rival
            } else {
                TermId::NOTHING
            }
        })
        .collect()
    }

    pub(super) fn move_from(&self, next: usize, alive: &Survivors) -> Move<Product> {
        let action = match self.parts.get(next) {
            Some(part) => Action::Call {
                entry: State::Content(Pair {
                    from: part.from,
                    ..Pair::entry(part.subject, &self.rivals(next, alive))
                }),
                times: 1,
                rest: Weight::of_size(self.rests[next]),
            },
            None => Action::Exit(alive.clone()),
        };
        Label::SILENT.costing(0, action)
    }

    pub(super) fn after(&self, chain: usize, next: usize, alive: &[u32], outcome: &[u32]) -> State {
        State::Chain {
            chain,
            next: next + 1,
            alive: surviving(&self.rivals(next, alive), outcome),
        }
    }
}

/// A term as the sequence or the shuffle of some others.
#[derive(Debug, Default)]
pub(super) struct Factors {
    /// Those that are only attributes, and so have no order.
    attributes: TermList,
    pub(super) content: TermList,
    /// Whether `content` is a shuffle, if it has more than one member.
    pub(super) is_shuffle: Option<bool>,
}

impl Factors {
    pub(super) fn of(term: TermId, terms: &Terms) -> Self {
        let mut factors = Self::default();
        let (mut pending, mut opened) = (vec![term], FxHashSet::default());
        while let Some(term) = pending.pop() {
            let has_content = |term| terms.has(term, Parts::CONTENT);
            // A term that is shared is opened only once, lest the list grow exponentially.
            if let Term::Sequence(left, right) | Term::Shuffle(left, right) = terms[term]
                && let is_shuffle = matches!(terms[term], Term::Shuffle(..))
                && (!has_content(left)
                    || !has_content(right)
                    || *factors.is_shuffle.get_or_insert(is_shuffle) == is_shuffle)
                && opened.insert(term)
            {
                pending.extend([right, left]);
            } else if has_content(term) {
                factors.content.push(term);
            } else if terms.has(term, Parts::ATTRIBUTES) {
                factors.attributes.push(term);
            }
        }
        factors
    }

    fn term(&self, terms: &mut Terms) -> TermId {
        let join = |terms: &mut Terms, list: &[TermId], is_shuffle: bool| {
            list.iter()
                .rfold(TermId::EMPTY, |rest, &first| match is_shuffle {
                    true => terms.shuffle(first, rest),
                    false => terms.sequence(first, rest),
                })
        };
        let attributes = join(terms, &self.attributes, true);
        let content = join(terms, &self.content, self.is_shuffle == Some(true));
        terms.sequence(attributes, content)
    }
}

/// One factor of the subject, which is side 0, or of a rival.
#[derive(Clone, Copy)]
struct Factor {
    term: TermId,
    side: usize,
    is_content: bool,
}

/// Which factors have to be compared together: a union-find, in which a group goes by its first.
struct Groups(Vec<usize>);

impl Groups {
    fn find(&mut self, mut member: usize) -> usize {
        while self.0[member] != member {
            self.0[member] = self.0[self.0[member]];
            member = self.0[member];
        }
        member
    }

    fn join(&mut self, left: usize, right: usize) {
        let (left, right) = (self.find(left), self.find(right));
        self.0[left.max(right)] = left.min(right);
    }

    fn join_all(&mut self, members: impl IntoIterator<Item = usize>) {
        members.into_iter().reduce(|left, right| {
            self.join(left, right);
            right
        });
    }
}

impl Product {
    /// The parts of a pair, if it has several.
    pub(super) fn split(&mut self, pair: &Pair) -> Option<Chain> {
        if pair.needs_child {
            return None;
        }
        let sides: Vec<_> = pair
            .terms()
            .map(|term| Factors::of(term, self.terms()))
            .collect();
        let mut factors = Vec::new();
        // The subject's content comes first, so a group that has any goes by its place in that.
        for (side, own) in sides.iter().enumerate() {
            factors.extend(own.content.iter().map(|&term| Factor {
                term,
                side,
                is_content: true,
            }));
            factors.extend(own.attributes.iter().map(|&term| Factor {
                term,
                side,
                is_content: false,
            }));
        }
        if sides
            .iter()
            .all(|side| side.content.len() + side.attributes.len() < 2)
            && self.may_be_whole(&factors)
        {
            return None;
        }
        let mut groups = Groups((0..factors.len()).collect());
        self.join_by_name(&factors, &mut groups);
        if self.has(pair, Parts::VALUES) {
            groups.join_all((0..factors.len()).filter(|&index| factors[index].is_content));
        }
        join_by_order(&sides, &factors, &mut groups);

        let mut parts = FxHashMap::<usize, Vec<Factors>>::default();
        for (index, factor) in factors.iter().enumerate() {
            let blank = |side: &Factors| Factors {
                is_shuffle: side.is_shuffle,
                ..Factors::default()
            };
            let part = parts
                .entry(groups.find(index))
                .or_insert_with(|| sides.iter().map(blank).collect());
            let own = &mut part[factor.side];
            if factor.is_content {
                own.content.push(factor.term)
            } else {
                own.attributes.push(factor.term)
            }
        }
        if parts.len() < 2 {
            return None;
        }
        // Attributes come first, as they do for a validator.
        let mut parts: Vec<_> = parts.into_iter().collect();
        parts.sort_by_key(|(first, part)| {
            (part.iter().any(|side| !side.content.is_empty()), *first)
        });
        let parts = parts.iter().map(|(_, part)| {
            let mut terms = part.iter().map(|side| side.term(self.terms_mut()));
            let subject = terms.next().unwrap_or(TermId::EMPTY);
            let rivals = terms
                .zip(&pair.rivals)
                .map(|(own, &whole)| if whole == TermId::NOTHING { whole } else { own });
            let part = Pair::new(subject, rivals.collect());
            if self.has(&part, Parts::ATTRIBUTES) {
                Pair {
                    from: pair.from,
                    ..part
                }
            } else {
                part
            }
        });
        let parts = parts.collect();
        Some(self.chain(parts))
    }

    /// Whether there is no point in parting sides that have one factor each: it pays only to keep
    /// attributes away from content.
    fn may_be_whole(&self, factors: &[Factor]) -> bool {
        factors
            .windows(2)
            .all(|pair| pair[0].is_content == pair[1].is_content)
    }

    pub(super) fn chain(&mut self, mut parts: Vec<Pair>) -> Chain {
        parts.retain(|part| !self.is_trivial(part));
        let mut rests = vec![0_u64; parts.len()];
        for index in (1..parts.len()).rev() {
            rests[index - 1] = rests[index].saturating_add(self.model.size(parts[index].subject));
        }
        Chain { parts, rests }
    }

    /// Whether a part plainly has no fault, and need not be written: as a rule, an optional
    /// attribute that has not changed.
    fn is_trivial(&self, part: &Pair) -> bool {
        let (grammar, terms) = (&*self.grammar, self.terms());
        let optional = |term: &TermId| match *terms.alternatives(term) {
            [TermId::EMPTY, only] => match terms[only] {
                Term::Attribute(id) => Some((grammar[id].names.single?, grammar[id].values)),
                _ => None,
            },
            _ => None,
        };
        let mut alive = part
            .rivals
            .iter()
            .filter(|&&rival| rival != TermId::NOTHING);
        match part.subject {
            TermId::EMPTY => {
                alive.all(|&rival| terms.is_nullable(rival) && !terms.has(rival, Parts::VALUES))
            }
            subject => optional(&subject)
                .is_some_and(|ours| alive.all(|rival| optional(rival) == Some(ours))),
        }
    }

    fn join_by_name(&mut self, factors: &[Factor], groups: &mut Groups) {
        let (mut holders, mut wild) = (FxHashMap::default(), Vec::new());
        for (index, factor) in factors.iter().enumerate() {
            let footprint = self.footprint(factor.term);
            for &token in &footprint.tokens {
                groups.join(*holders.entry(token).or_insert(index), index);
            }
            wild.extend(footprint.wild.iter().map(|leaf| (leaf.clone(), index)));
        }
        for (at, (leaf, index)) in wild.iter().enumerate() {
            let named = holders
                .iter()
                .filter(|(token, _)| admits(leaf, **token, &self.grammar));
            let others = wild[..at]
                .iter()
                .filter(|(other, _)| overlap(leaf, other, &self.grammar));
            for holder in named
                .map(|(_, holder)| holder)
                .chain(others.map(|(_, holder)| holder))
            {
                groups.join(*holder, *index);
            }
        }
    }
}

/// Joins the groups whose order matters to a rival and is not settled by the subject, and those
/// that lie among each other in the subject.
fn join_by_order(sides: &[Factors], factors: &[Factor], groups: &mut Groups) {
    let count = sides[0].content.len();
    // For each of the subject's factors, the last that it has to be in one run with.
    let mut reach: Vec<_> = (0..count).collect();
    for index in 0..count {
        reach[groups.find(index)] = index;
    }
    for side in (1..sides.len()).filter(|&side| sides[side].is_shuffle == Some(false)) {
        let own = (0..factors.len())
            .filter(|&index| factors[index].side == side && factors[index].is_content);
        let places: Vec<_> = own
            .map(|index| groups.find(index))
            .filter(|&first| first < count)
            .collect();
        if sides[0].is_shuffle == Some(true) {
            groups.join_all(places);
            continue;
        }
        places.iter().fold(0, |furthest, &place| {
            reach[place] = reach[place].max(furthest);
            place.max(furthest)
        });
    }
    if sides[0].is_shuffle != Some(true) {
        reach.iter().enumerate().fold(0, |furthest, (index, &own)| {
            if index > 0 && index <= furthest {
                groups.join(index - 1, index);
            }
            own.max(furthest)
        });
    }
}
