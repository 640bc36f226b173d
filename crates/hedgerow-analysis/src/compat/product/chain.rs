//! The moves through the parts of some content that can be compared alone.

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{Parts, Term, TermId, TermList};

use super::label::Label;
use super::{Pair, Product, Rivals, State, Survivors, surviving};
use crate::weight::Weight;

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

impl Product {
    /// The parts of a pair, if it has several.
    pub(super) fn split(&mut self, pair: &Pair) -> Option<Chain> {
        if pair.needs_child {
            return None;
        }
        let split = self.model.split(&TermList::from_iter(pair.terms()))?;
        let part = |terms: &TermList| {
            let mut part = Pair::new(terms[0], terms[1..].into());
            if self.has(&part, Parts::ATTRIBUTES) {
                part.from = pair.from;
            }
            part
        };
        Some(self.chain(split.parts.iter().map(part).collect()))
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
}
