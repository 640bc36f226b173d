//! Cuts a comparison into parts that share no name.
//!
//! If `A` and `B` have no name in common, a language is within `A && B` exactly when its projection
//! on each is within that side. The same goes for `A, B` if the subject too has its `A`s before its
//! `B`s, and for attributes however they are combined. So a shuffle of thirty members is thirty
//! small questions, each asked once for all the types that share it. The cost is near linear in
//! the names that occur.

use hedgerow_grammar::{Count, Parts, Term, TermId, TermList, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::Model;

/// A shuffle of no more names than this is cheap to walk.
const NARROW: usize = 6;

/// A subject and its rivals, cut up. A match of the subject matches a rival exactly when each of its
/// parts matches that rival's part.
pub(crate) struct Split {
    /// In the subject's order. Each has the subject's term, and then each rival's.
    pub(crate) parts: Vec<TermList>,
    /// Whether the subject's parts are interleaved, and not one after another.
    pub(crate) is_shuffle: bool,
}

/// A term as the sequence or the shuffle of some others.
#[derive(Debug, Default)]
pub(crate) struct Factors {
    /// Those that are only attributes, and so have no order.
    attributes: TermList,
    pub(crate) content: TermList,
    /// Whether `content` is a shuffle, if it has more than one member.
    pub(crate) is_shuffle: Option<bool>,
}

impl Factors {
    pub(crate) fn of(term: TermId, terms: &Terms) -> Self {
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

    /// Takes `(a | b)*` as `a* && b*`, so that it can be cut as a shuffle on another side is.
    fn loosen(&mut self, terms: &mut Terms) {
        let [only] = *self.content else { return };
        let Term::Repeat(body, Count::ZERO_OR_MORE) = terms[only] else {
            return;
        };
        let members = TermList::from_slice(terms.alternatives(&body));
        if members
            .iter()
            .all(|&it| matches!(terms[it], Term::Element(_) | Term::Text))
        {
            let starred = members
                .iter()
                .map(|&it| terms.repeat(it, Count::ZERO_OR_MORE));
            (self.content, self.is_shuffle) = (starred.collect(), Some(true));
        }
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

    fn are_apart(&mut self, left: usize, right: usize) -> bool {
        self.find(left) != self.find(right)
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

impl Model {
    /// The parts of a subject and its rivals, if they have several.
    pub(crate) fn split(&mut self, wholes: &[TermId]) -> Option<Split> {
        let terms = &self.rewriter.terms;
        let mut sides = Vec::from_iter(wholes.iter().map(|&term| Factors::of(term, terms)));
        let is_wide = |it: &Factors| it.is_shuffle == Some(true) && it.content.len() > NARROW;
        if sides.iter().any(is_wide) {
            sides
                .iter_mut()
                .for_each(|it| it.loosen(&mut self.rewriter.terms));
        }
        let terms = &self.rewriter.terms;
        let has_values = wholes.iter().any(|&term| terms.has(term, Parts::VALUES));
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
            && may_be_whole(&factors)
        {
            return None;
        }
        let mut groups = Groups((0..factors.len()).collect());
        self.join_by_name(&factors, &mut groups);
        if has_values {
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
        let terms = &mut self.rewriter.terms;
        let parts = parts.iter().map(|(_, part)| {
            let term = |(side, &whole): (&Factors, &TermId)| match whole {
                TermId::NOTHING => whole,
                _ => side.term(terms),
            };
            part.iter().zip(wholes).map(term).collect()
        });
        Some(Split {
            parts: parts.collect(),
            is_shuffle: sides[0].is_shuffle == Some(true),
        })
    }

    /// The members of a choice among wide shuffles, each of which may be cut though the choice
    /// cannot, or else the term itself.
    pub(crate) fn branches(&mut self, term: TermId) -> TermList {
        let terms = &self.rewriter.terms;
        let is_wide = matches!(terms[term], Term::Choice(_))
            && terms.has(term, Parts::SHUFFLES)
            && self.footprint(term).tokens.len() > NARROW;
        match is_wide {
            true => self.rewriter.terms.operands(term),
            false => [term].as_slice().into(),
        }
    }

    fn join_by_name(&mut self, factors: &[Factor], groups: &mut Groups) {
        let footprints = Vec::from_iter(factors.iter().map(|it| self.footprint(it.term)));
        let mut holders = FxHashMap::default();
        for (index, footprint) in footprints.iter().enumerate() {
            for &token in &footprint.tokens {
                groups.join(*holders.entry(token).or_insert(index), index);
            }
        }
        // Wildcards are compared last, since most factors are joined by now.
        for (index, own) in footprints
            .iter()
            .enumerate()
            .filter(|it| !it.1.wild.is_empty())
        {
            for (holder, other) in footprints.iter().enumerate() {
                if groups.are_apart(holder, index) && own.has_wildcard_on(other, &self.grammar) {
                    groups.join(holder, index);
                }
            }
        }
    }
}

/// Whether there is no point in parting sides that have one factor each: it pays only to keep
/// attributes away from content.
fn may_be_whole(factors: &[Factor]) -> bool {
    let mut neighbours = factors.windows(2);
    neighbours.all(|pair| pair[0].is_content == pair[1].is_content)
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
