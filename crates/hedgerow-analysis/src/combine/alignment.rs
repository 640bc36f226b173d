//! Terms that have the same shape on both sides, as most do in two versions of a schema.
//!
//! If the rival has one declaration for each name, and plainly allows every arrangement of names that
//! the subject does, then only the leaves are left to compare. The result keeps the subject's shape,
//! and no count or shuffle is walked.

use std::sync::Arc;

use hedgerow_grammar::{Count, NameSet, Parts, Term, TermId, TermList};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use super::product::{Product, Task};
use crate::footprint::overlap;

/// The greatest count for which a difference says exactly where the odd round may be. Past it, that
/// round may have the whole count on either side.
pub(super) const SPELLED: u64 = 64;

/// For each leaf of the subject the rival's of the same names, and what has been made of each term.
struct Alignment {
    partners: FxHashMap<TermId, TermId>,
    made: FxHashMap<TermId, Option<TermId>>,
}

impl Product {
    pub(super) fn aligned(&mut self, task: &Task) -> Option<TermId> {
        let (subject, &[rival]) = (task.subject, &*task.rivals) else {
            return None;
        };
        if self.has(task, Parts::VALUES) {
            return None;
        }
        let (mut alignment, [ours, theirs]) = self.align(subject, rival)?;
        if self.model.rewriter.terms.includes(theirs, ours) {
            return self.leafwise(subject, &mut alignment);
        }
        let [(body, own), (ours, _), (theirs, count)] =
            [subject, ours, theirs].map(|it| self.rounds(it));
        let terms = &self.model.rewriter.terms;
        let is_child = |&member: &TermId| matches!(terms[member], Term::Element(_));
        if ours != theirs || !terms.alternatives(&body).iter().all(is_child) {
            return None;
        }
        let mut counts = Vec::new();
        let mut members = Vec::new();
        if self.is_difference {
            counts.extend(
                count
                    .min
                    .checked_sub(1)
                    .map(|max| (own.min, own.max.min(max))),
            );
            counts.extend(
                count
                    .max
                    .checked_add(1)
                    .map(|min| (own.min.max(min), own.max)),
            );
            members.push(self.leafwise(subject, &mut alignment)?);
        } else {
            counts.push((own.min.max(count.min), own.max.min(count.max)));
        }
        for (min, max) in counts.into_iter().filter(|(min, max)| min <= max) {
            let round = match self.is_difference {
                true => self.copy(body),
                false => self.leafwise(body, &mut alignment)?,
            };
            members.push(self.out.repeat(round, Count { min, max }));
        }
        Some(self.out.choice(&members))
    }

    /// A term as so many rounds of another.
    fn rounds(&mut self, term: TermId) -> (TermId, Count) {
        let terms = &mut self.model.rewriter.terms;
        match (&terms[term], terms.alternatives(&term)) {
            (&Term::Repeat(body, count), _) => (body, count),
            (_, [TermId::EMPTY, rest @ ..]) => {
                let members = TermList::from_slice(rest);
                (terms.choice(&members), Count::OPTIONAL)
            }
            _ => (term, Count::ONCE),
        }
    }

    /// Pairs the leaves, and gives both terms with one of the subject's leaves standing for each name.
    fn align(&mut self, subject: TermId, rival: TermId) -> Option<(Alignment, [TermId; 2])> {
        let grammar = Arc::clone(&self.model.grammar);
        let terms = &self.model.rewriter.terms;
        let key = |leaf: &Term| -> Option<(bool, &NameSet)> {
            Some((
                matches!(leaf, Term::Attribute(_)),
                &grammar.declaration(leaf)?.0.set,
            ))
        };
        let both = Parts::ELEMENTS | Parts::ATTRIBUTES;
        let leaves = |term| {
            terms
                .subterms([term], both)
                .filter_map(|id| Some((key(&terms[id])?, id)))
        };
        let (ours, theirs): (Vec<_>, Vec<_>) = (leaves(subject).collect(), leaves(rival).collect());
        let inside = |id: TermId| match terms[id] {
            Term::Element(id) => (Some(grammar[id].ty), None),
            ref leaf => (None, grammar.values_of(leaf)),
        };
        let mut declared = FxHashMap::default();
        for &(key, id) in &theirs {
            if inside(*declared.entry(key).or_insert(id)) != inside(id) {
                return None;
            }
        }
        for (wild, others) in [(&ours, &theirs), (&theirs, &ours)] {
            for &(key, id) in wild
                .iter()
                .filter(|((_, names), _)| names.single().is_none())
            {
                let clashes = |&(other, leaf): &(_, TermId)| {
                    other != key && overlap(&terms[id], &terms[leaf], &grammar)
                };
                if others.iter().any(clashes) {
                    return None;
                }
            }
        }
        let partner = |(key, id): &(_, TermId)| Some((*id, *declared.get(key)?));
        let alignment = Alignment {
            partners: ours.iter().filter_map(partner).collect(),
            made: FxHashMap::default(),
        };
        let letters: FxHashMap<_, _> = ours.into_iter().collect();
        let mut shapes = [subject, rival];
        self.model
            .rewriter
            .substitute(&mut shapes, both, |_, leaf| {
                Some(letters.get(&key(leaf)?).copied().unwrap_or(TermId::NOTHING))
            });
        Some((alignment, shapes))
    }

    /// The subject's matches in which every leaf is also its partner or, in a difference, some is not.
    fn leafwise(&mut self, term: TermId, alignment: &mut Alignment) -> Option<TermId> {
        if let Some(&made) = alignment.made.get(&term) {
            return made;
        }
        let grammar = Arc::clone(&self.model.grammar);
        let terms = &self.model.rewriter.terms;
        let partner = alignment.partners.get(&term).map(|&it| &terms[it]);
        let made = match (&terms[term], partner) {
            (&Term::Element(id), Some(&Term::Element(rival))) => {
                let ty = self.type_for(id, &[grammar[rival].ty]);
                Some(self.element(&grammar[id].names.set, ty, &grammar[id].span))
            }
            (&Term::Attribute(id), Some(&Term::Attribute(rival))) => {
                let [own, rival] = [id, rival].map(|it| &grammar[grammar[it].values]);
                let values = self.values(own, rival);
                Some(self.attribute(&grammar[id].names.set, values, &grammar[id].span))
            }
            (Term::Element(_) | Term::Attribute(_), _) => None,
            _ if self.is_difference => with_stack(|| self.with_odd_leaf(term, alignment)),
            _ => {
                let mut is_made = true;
                let made = self.rebuild(term, |product, operand| {
                    let made = product.leafwise(operand, alignment);
                    is_made &= made.is_some();
                    made.unwrap_or(TermId::NOTHING)
                });
                is_made.then_some(made)
            }
        };
        alignment.made.insert(term, made);
        made
    }

    fn with_odd_leaf(&mut self, term: TermId, alignment: &mut Alignment) -> Option<TermId> {
        let mut members = Vec::new();
        let operands = self.model.rewriter.terms.operands(term);
        for (place, &operand) in operands.iter().enumerate() {
            let odd = self.leafwise(operand, alignment)?;
            match self.model.rewriter.terms[term] {
                _ if odd == TermId::NOTHING => {}
                Term::Choice(_) => members.push(odd),
                // An attribute cannot be declared beside a wildcard that has its name.
                Term::Repeat(..) if self.model.rewriter.terms.has(term, Parts::ATTRIBUTES) => {
                    return None;
                }
                Term::Repeat(body, count) => members.extend(self.with_odd_round(body, odd, count)),
                _ => {
                    let mut places = 0..;
                    members.push(self.rebuild(term, |product, other| {
                        match places.next() == Some(place) {
                            true => odd,
                            false => product.copy(other),
                        }
                    }));
                }
            }
        }
        Some(self.out.choice(&members))
    }

    /// The ways for one round of a repeat to be `odd`.
    fn with_odd_round(&mut self, body: TermId, odd: TermId, count: Count) -> Vec<TermId> {
        let body = self.copy(body);
        let is_bounded = count.max != Count::UNBOUNDED;
        let (min, max) = (
            count.min.saturating_sub(1),
            count.max - u64::from(is_bounded),
        );
        let exactly = |rounds| Count {
            min: rounds,
            max: rounds,
        };
        let after = |rounds: u64| Count {
            min: min.saturating_sub(rounds),
            max: if is_bounded { max - rounds } else { max },
        };
        let last = if is_bounded { max } else { min };
        let ways = if last > SPELLED {
            self.odd_rounds.push(odd);
            vec![[Count { min: 0, max }; 2]]
        } else {
            let early = (0..last).map(|rounds| [exactly(rounds), after(rounds)]);
            early
                .chain([[Count { min: last, max }, after(last)]])
                .collect()
        };
        let way = |counts: [Count; 2]| {
            let [before, after] = counts.map(|count| self.out.repeat(body, count));
            self.out.sequence(&[before, odd, after])
        };
        ways.into_iter().map(way).collect()
    }
}
