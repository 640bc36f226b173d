//! Ways to compare children without walking counts and shuffles state by state.

use hedgerow_automata::{Action, Move};
use hedgerow_grammar::{Count, Parts, Term, TermId, TermList, Terms};
use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use super::label::{Fault, Label};
use super::{Pair, Product, State};
use crate::footprint::overlap;
use crate::split::Factors;

impl Product {
    /// The moves of a pair that has no attributes or values, if there is a short way.
    pub(super) fn shortcut(&mut self, pair: &Pair) -> Option<Vec<Move<Self>>> {
        let rival = pair.only_rival().filter(|_| !pair.needs_child)?;
        if is_free(rival, self.terms()) {
            return self.piece_by_piece(pair);
        }
        self.round_by_round(pair, rival).or_else(|| {
            // With no fault to be found in their order, only the children themselves are left.
            let is_known = self.has(pair, Parts::COUNTS | Parts::SHUFFLES)
                && self.embeds(pair.subject, rival)
                && self.has_one_type_for_each_name(rival);
            is_known.then(|| {
                vec![Label::SILENT.step(State::Content(Pair::new(
                    pair.subject,
                    self.lenient(&pair.rivals),
                )))]
            })
        })
    }

    /// For each rival, a term that takes the same children in any order and number.
    pub(super) fn lenient(&mut self, rivals: &[TermId]) -> super::Rivals {
        let terms = &mut self.model.rewriter.terms;
        let loosen = |&rival: &TermId| {
            *self.lenient.entry(rival).or_insert_with(|| {
                if rival == TermId::NOTHING {
                    return rival;
                }
                let leaves: TermList = terms
                    .subterms([rival], Parts::CONTENT)
                    .filter(|&it| is_simple(it, terms))
                    .collect();
                let any = terms.choice(&leaves);
                terms.repeat(any, Count::ZERO_OR_MORE)
            })
        };
        rivals.iter().map(loosen).collect()
    }

    /// Against a rival that cares for neither order nor number, each operand stands alone.
    fn piece_by_piece(&mut self, pair: &Pair) -> Option<Vec<Move<Self>>> {
        let piece = |subject| Pair::new(subject, pair.rivals.clone());
        match self.terms()[pair.subject].clone() {
            Term::Sequence(left, right) | Term::Shuffle(left, right) => {
                let chain = self.chain(vec![piece(left), piece(right)]);
                self.chains.push(chain);
                let chain = self.chains.len() - 1;
                Some(vec![Label::SILENT.step(State::Chain {
                    chain,
                    next: 0,
                    alive: pair.alive(),
                })])
            }
            Term::Repeat(body, count) => {
                let some = Label::SILENT.last_call(0, body, pair.rivals.clone(), count.min.max(1));
                let none =
                    (count.min == 0).then(|| Label::SILENT.costing(0, Action::Exit(pair.alive())));
                Some(none.into_iter().chain([some]).collect())
            }
            Term::Choice(members) => {
                let (simple, mut pieces): (TermList, TermList) = members
                    .iter()
                    .copied()
                    .partition(|&it| is_simple(it, self.terms()));
                if pieces.is_empty() {
                    return None;
                }
                pieces.extend((!simple.is_empty()).then(|| self.terms_mut().choice(&simple)));
                Some(
                    pieces
                        .into_iter()
                        .map(|it| Label::SILENT.step(State::Content(piece(it))))
                        .collect(),
                )
            }
            _ => None,
        }
    }

    /// If both sides repeat something whose rounds must line up, compares one round, and the two
    /// counts as intervals.
    fn round_by_round(&mut self, pair: &Pair, rival: TermId) -> Option<Vec<Move<Self>>> {
        let (body, ours) = as_repeat(pair.subject, self.terms_mut());
        let (rival, theirs) = as_repeat(rival, self.terms_mut());
        if (ours, theirs) == (Count::ONCE, Count::ONCE) || !self.line_up(body, rival) {
            return None;
        }
        let bodies: super::Rivals = pair
            .rivals
            .iter()
            .map(|&it| if it == TermId::NOTHING { it } else { rival })
            .collect();
        // The fewest, the fewest that have a round to look into, the fewest that both allow, and
        // the fewest that are too many.
        let telling = [
            ours.min,
            ours.min.max(1),
            theirs.min,
            theirs.max.saturating_add(1),
        ];
        let possible = telling.into_iter().filter(|&rounds| {
            (ours.min..=ours.max).contains(&rounds) && rounds != Count::UNBOUNDED
                || rounds == ours.min
        });
        let moves = hedgerow_grammar::sorted(possible)
            .into_iter()
            .map(|rounds| {
                let is_allowed = (theirs.min..=theirs.max).contains(&rounds);
                let fault = match rounds {
                    _ if is_allowed => None,
                    0 if theirs.min == 1 => Some(Fault::MissingChild),
                    _ => Some(Fault::Rounds {
                        body,
                        rounds,
                        rival,
                        count: theirs,
                    }),
                };
                match rounds {
                    0 => Label::SILENT
                        .with_fault(fault)
                        .costing(0, Action::Exit(pair.alive())),
                    _ => Label::SILENT
                        .with_fault(fault)
                        .last_call(0, body, bodies.clone(), rounds),
                }
            });
        Some(moves.collect())
    }

    /// Whether each round of either term starts, or each ends, with one child whose name occurs
    /// nowhere else in them.
    fn line_up(&mut self, left: TermId, right: TermId) -> bool {
        let sides = [left, right].map(|term| Factors::of(term, self.terms()));
        if sides.iter().any(|side| side.is_shuffle == Some(true)) {
            return false;
        }
        [<[TermId]>::split_first, <[TermId]>::split_last]
            .into_iter()
            .any(|split| {
                let (Some((&ours, before)), Some((&theirs, after))) =
                    (split(&sides[0].content), split(&sides[1].content))
                else {
                    return false;
                };
                [ours, theirs].into_iter().all(|mark| {
                    let terms = self.terms();
                    terms
                        .alternatives(&mark)
                        .iter()
                        .all(|&it| matches!(terms[it], Term::Element(_)))
                        && before.iter().chain(after).all(|&other| {
                            let (mark, other) =
                                (self.model.footprint(mark), self.model.footprint(other));
                            mark.is_apart_from(&other, &self.grammar)
                        })
                })
            })
    }

    /// Whether, going by names alone, the rival is the subject with wider counts and more choices.
    fn embeds(&mut self, subject: TermId, rival: TermId) -> bool {
        if let Some(&known) = self.embeddings.get(&(subject, rival)) {
            return known;
        }
        let verdict =
            with_stack(
                || match (self.terms()[subject].clone(), self.terms()[rival].clone()) {
                    (Term::Empty, _) => self.terms().is_nullable(rival),
                    (Term::Text, Term::Text) => true,
                    (Term::Element(ours), Term::Element(theirs)) => {
                        self.grammar[ours].names.set == self.grammar[theirs].names.set
                    }
                    (Term::Choice(members), _) => {
                        members.iter().all(|&member| self.embeds(member, rival))
                    }
                    (ours, Term::Choice(members)) => {
                        let single = self
                            .grammar
                            .declaration(&ours)
                            .and_then(|(names, _)| names.single);
                        members.iter().any(|&member| {
                            single.is_none_or(|symbol| self.terms().may_name(member, symbol))
                                && self.embeds(subject, member)
                        })
                    }
                    (
                        Term::Sequence(first, second),
                        Term::Sequence(third, fourth) | Term::Shuffle(third, fourth),
                    )
                    | (Term::Shuffle(first, second), Term::Shuffle(third, fourth)) => {
                        self.embeds(first, third) && self.embeds(second, fourth)
                    }
                    (Term::Repeat(body, ours), Term::Repeat(other, theirs))
                        if theirs.min <= ours.min && ours.max <= theirs.max =>
                    {
                        self.embeds(body, other)
                    }
                    (_, Term::Repeat(body, count)) => count.min <= 1 && self.embeds(subject, body),
                    _ => false,
                },
            );
        self.embeddings.insert((subject, rival), verdict);
        verdict
    }

    fn has_one_type_for_each_name(&self, rival: TermId) -> bool {
        let (grammar, terms) = (&*self.grammar, self.terms());
        let (mut named, mut wild) = (FxHashMap::default(), Vec::new());
        for leaf in terms
            .subterms([rival], Parts::ELEMENTS)
            .map(|id| &terms[id])
        {
            let Term::Element(id) = *leaf else { continue };
            match grammar[id].names.single {
                Some(symbol)
                    if *named.entry(symbol).or_insert(grammar[id].ty) != grammar[id].ty =>
                {
                    return false;
                }
                Some(_) => {}
                None => wild.push((leaf, grammar[id].ty)),
            }
        }
        wild.iter().all(|&(leaf, ty)| {
            named
                .iter()
                .all(|(&symbol, &other)| other == ty || !grammar.is_named(leaf, symbol))
                && wild
                    .iter()
                    .all(|&(rest, other)| other == ty || !overlap(leaf, rest, grammar))
        })
    }
}

/// Whether a term is one child, text, or nothing at all.
fn is_simple(term: TermId, terms: &Terms) -> bool {
    matches!(terms[term], Term::Empty | Term::Text | Term::Element(_))
}

/// Whether a term takes any sequence of what it takes at all.
fn is_free(term: TermId, terms: &Terms) -> bool {
    match terms[term] {
        Term::Empty | Term::Text => true,
        Term::Repeat(body, Count::ZERO_OR_MORE) => terms
            .alternatives(&body)
            .iter()
            .all(|&it| is_simple(it, terms)),
        _ => false,
    }
}

/// A term as so many rounds of something.
fn as_repeat(term: TermId, terms: &mut Terms) -> (TermId, Count) {
    let (body, count) = match terms[term] {
        Term::Repeat(body, count) => (body, count),
        _ => (term, Count::ONCE),
    };
    match terms.alternatives(&body) {
        [TermId::EMPTY, rest @ ..] if !rest.is_empty() => {
            let rest = TermList::from_slice(rest);
            (terms.choice(&rest), Count { min: 0, ..count })
        }
        _ => (body, count),
    }
}
