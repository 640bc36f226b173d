//! Is there a value that a pattern can bind in two ways (§14.2)?
//!
//! The machine is the product of the type and the patterns, with two readings of one pattern beside
//! it. Both must match, after they have marked some node differently.

use std::num::Saturating;

use hedgerow_analysis::explorer::Event;
use hedgerow_automata::{Action, Budget, Machine, Move, Search};
use hedgerow_grammar::TermId;
use hedgerow_xml::Limits;

use super::automaton::{Matcher, StateId, Token, Verdict};
use super::example;
use super::product::{self, Grain, Product, Reads};
use super::shape::{Pattern, Shape};
use super::way::Marks;

/// Finds the ambiguities of the patterns of one match.
pub(crate) struct Ambiguities<'m> {
    search: Search<Twins<'m>>,
    entry: product::State,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Readings {
    /// What each has left.
    patterns: [Pattern; 2],
    have_parted: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    product: product::State,
    /// Without them it is the product alone.
    readings: Option<Readings>,
    /// The node that the product has read and they have not.
    unread: Option<Unread>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Unread {
    seen: (StateId, Token, Verdict),
    /// A pattern that can bind what is inside it in two ways, and that both readings must use.
    inside: Option<Pattern>,
}

struct Label {
    product: Option<product::Label>,
    inside: Option<Pattern>,
}

struct Twins<'m>(Product<'m>);

impl<'m> Ambiguities<'m> {
    pub(crate) fn new(
        matcher: &'m mut Matcher,
        subject: TermId,
        start: StateId,
        grain: Grain,
        limits: &Limits,
    ) -> Self {
        let entry = product::State::new(matcher.explorer.trimmed(subject), start).first_only();
        let search = Search::new(
            Twins(Product::new(matcher, grain)),
            Budget::of(limits.search_steps),
        );
        Self { search, entry }
    }

    /// A smallest value that reaches the pattern at this place, and that it seems to bind in two ways.
    pub(crate) fn of(&mut self, origin: u32, pattern: Pattern) -> Option<Vec<Event>> {
        let verdict = self.search.machine.0.matcher.verdict([origin]);
        let entry = State::new(self.entry, Some(pattern));
        let exit = self.search.explore_until(entry, |it| *it == verdict).1?;
        let pieces = example::pieces(&mut self.search, exit, |label| {
            (label.product.as_ref()).map_or(&Reads::Nothing, |it| &it.reads)
        });
        let explorer = &mut self.search.machine.0.matcher.explorer;
        explorer.example(&pieces, None)
    }
}

impl State {
    fn new(product: product::State, pattern: Option<Pattern>) -> Self {
        let twice = |pattern| Readings {
            patterns: [pattern; 2],
            have_parted: false,
        };
        Self {
            product,
            readings: pattern.map(twice),
            unread: None,
        }
    }
}

impl<'m> Twins<'m> {
    /// Each pair of ways for the readings to take a node.
    fn catch_up(&mut self, state: &State, readings: Readings, unread: Unread) -> Vec<Move<Self>> {
        let ((automaton, token, verdict), matcher) = (unread.seen, &mut *self.0.matcher);
        let probe = matcher.probe(automaton, token);
        let [lefts, rights] = readings.patterns.map(|pattern| {
            let mut moves = matcher.moves(pattern, &probe, verdict);
            moves.retain(|(marks, _)| unread.inside.is_none_or(|it| marks.inside == Some(it)));
            moves
        });
        let pairs = lefts
            .iter()
            .flat_map(|left| rights.iter().map(move |right| (left, right)));
        let step = |((ours, left), (theirs, right)): (&(Marks, Pattern), &(Marks, Pattern))| {
            let differ = (&ours.variables, ours.inside) != (&theirs.variables, theirs.inside);
            let readings = Readings {
                patterns: [*left.min(right), *left.max(right)],
                have_parted: readings.have_parted || differ || unread.inside.is_some(),
            };
            let next = State {
                readings: Some(readings),
                unread: None,
                ..*state
            };
            let (product, inside) = (None, None);
            Move {
                label: Label { product, inside },
                cost: Saturating(0),
                action: Action::Step(next),
            }
        };
        pairs.map(step).collect()
    }

    /// What a move of the product becomes, each with the pattern whose readings it follows inwards.
    fn actions(
        &mut self,
        state: &State,
        taken: &Move<Product<'m>>,
    ) -> Vec<(Action<Self>, Option<Pattern>)> {
        let label = &taken.label;
        match taken.action {
            Action::Step(next) => vec![(Action::Step(state.after(next, label, None, None)), None)],
            Action::Exit(verdict) => {
                let is_wanted = state
                    .readings
                    .is_none_or(|it| self.have_ended(it, state, label));
                Vec::from_iter(is_wanted.then_some((Action::Exit(verdict), None)))
            }
            Action::Call { entry, times, rest } => {
                let is_united = state.readings.is_some_and(|it| !it.have_parted);
                let tests = label
                    .seen
                    .iter()
                    .filter(|_| is_united)
                    .flat_map(|it| &it.0.tests);
                let matcher = &mut *self.0.matcher;
                let binding = tests.filter(|&&it| !matches!(matcher.patterns[it], Shape::Type(_)));
                let insides = [None].into_iter().chain(binding.copied().map(Some));
                let call = |inside: Option<Pattern>| {
                    let entry = State::new(entry, inside);
                    (Action::Call { entry, times, rest }, inside)
                };
                insides.map(call).collect()
            }
        }
    }

    fn have_ended(&mut self, readings: Readings, state: &State, exit: &product::Label) -> bool {
        let matcher = &mut *self.0.matcher;
        let phase = matcher.state(state.product.automaton).phase;
        let may_end = |&it: &Pattern| {
            matches!(exit.reads, Reads::Rest(_)) || matcher.end_in(phase, it).is_some()
        };
        readings.have_parted && readings.patterns.iter().all(may_end)
    }
}

impl State {
    /// The state after a move of the product. `verdict` is the outcome of any run that it has called.
    fn after(
        &self,
        product: product::State,
        label: &product::Label,
        verdict: Option<Verdict>,
        inside: Option<Pattern>,
    ) -> Self {
        let seen = label.seen.as_ref().filter(|_| self.readings.is_some());
        let seen = seen.and_then(|(probe, own)| Some((probe.state, probe.token, own.or(verdict)?)));
        Self {
            product,
            readings: self.readings,
            unread: seen.map(|seen| Unread { seen, inside }),
        }
    }
}

impl Machine for Twins<'_> {
    type State = State;
    type Label = Label;
    /// A run that has readings exits only if they show an ambiguity.
    type Outcome = Verdict;
    type Cost = Saturating<u64>;

    fn moves(&mut self, state: &State) -> Vec<Move<Self>> {
        if let Some((readings, unread)) = state.readings.zip(state.unread) {
            return self.catch_up(state, readings, unread);
        }
        let mut moves = Vec::new();
        for taken in self.0.moves(&state.product) {
            for (action, inside) in self.actions(state, &taken) {
                let product = Some(taken.label.clone());
                moves.push(Move {
                    label: Label { product, inside },
                    cost: taken.cost,
                    action,
                });
            }
        }
        moves
    }

    fn resume(&mut self, state: &State, call: &Label, &verdict: &Verdict) -> Option<State> {
        let label = call.product.as_ref()?;
        let next = self.0.after(label, verdict);
        Some(state.after(next, label, Some(verdict), call.inside))
    }
}
