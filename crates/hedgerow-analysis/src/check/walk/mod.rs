//! Two readings of one element side by side, as a machine for the one search.
//!
//! This is the self-product of §14.1.3, built on derivatives as far as it is reached. Both readings
//! get the same attributes and the same children. Each takes a child for a declaration of its own,
//! and the [`Question`] says what it means when they differ.

mod attribute;
mod follow;
mod rivals;

use std::num::Saturating;
use std::sync::Arc;

use hedgerow_automata::{Action, Budget, Machine, Move, Search, Visit};
use hedgerow_grammar::{ElementId, Input, Parts, Symbol, Term, TermId, TypeId};
use hedgerow_values::ValueSet;
use rustc_hash::FxHashMap;

pub(super) use self::rivals::{contested, overlapping};
use super::wording;
use crate::model::Model;

/// The most moves in a run that is read out.
const LONGEST_RUN: u64 = 100_000;

/// What a walk looks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    /// A child whose name fits two places, after the same children.
    TwoPlaces,
    /// A child whose name fits two types, after the same children.
    TwoTypes,
    /// A child whose start tag fits two types, after the same attributes and children.
    TwoTypesForTag,
    /// Whole content, in which some child matches either of two places.
    TwoMatches,
    /// Attributes that both terms allow.
    SharedTag,
    /// Attributes and content that both terms allow.
    SharedTree,
}

/// Says whether two types accept the same trees, if it can.
pub(super) type Equivalence<'a> = &'a mut dyn FnMut([TypeId; 2]) -> Option<bool>;

/// Children that two readings take differently.
pub(super) struct Conflict {
    /// Their names, unless there are too many.
    pub(super) children: Option<Vec<String>>,
    /// The first of them that is taken differently, if they are known.
    pub(super) parting: Option<Parting>,
}

pub(super) struct Parting {
    /// Its place among the children.
    pub(super) index: usize,
    pub(super) leaves: [ElementId; 2],
}

/// Asks about any number of content models, within one budget.
pub(super) struct Walker<'a>(Search<Walk<'a>>);

impl<'a> Walker<'a> {
    pub(super) fn new(model: &'a mut Model, are_alike: Equivalence<'a>, steps: u64) -> Self {
        let machine = Walk {
            model,
            are_alike,
            effort: steps.saturating_mul(4),
            is_in_doubt: false,
            rests: FxHashMap::default(),
        };
        let steps_per_goal = steps / 8;
        let budget = Budget {
            steps,
            steps_per_goal,
        };
        Self(Search::new(machine, budget))
    }

    /// Whether no conflict has been missed so far.
    pub(super) fn is_complete(&self) -> bool {
        self.0.is_complete() && !self.0.machine.is_in_doubt
    }

    /// A shortest answer to the question in one content model.
    pub(super) fn find(&mut self, question: Question, content: TermId) -> Option<Conflict> {
        let model = &mut *self.0.machine.model;
        let bare = model.without_attributes(content);
        let reads_attributes = !matches!(question, Question::TwoPlaces | Question::TwoTypes);
        let term = model.untangled(if reads_attributes { content } else { bare }, question);
        let entry = State::new(question, [term; 2]);
        let exit = self.0.explore_until(entry, |()| true).1?;
        if self.0.cost(exit).0 > LONGEST_RUN {
            return Some(Conflict {
                children: None,
                parting: None,
            });
        }
        let (mut children, mut depth) = (Vec::new(), 0);
        self.0.read(&self.0.run(exit), |_, visit| match visit {
            Visit::Enter { label, .. } => {
                children.extend(label.filter(|_| depth == 0));
                depth += 1;
            }
            Visit::Leave(_) => depth -= 1,
        });
        let model = &mut *self.0.machine.model;
        let is_whole = question == Question::TwoMatches;
        let is_confirmed = [0, 1].into_iter().all(|side| {
            let reading = children.iter().map(|child| child.leaves[side]);
            model.admits(bare, reading, is_whole)
        });
        if !is_confirmed {
            self.0.machine.is_in_doubt = true;
            return None;
        }
        let name = |child: &Child| {
            let name = model.name(child.symbol, |_| false);
            wording::spell(&name, &model.grammar.prefixes)
        };
        let index = match is_whole {
            true => children.iter().position(|child| child.next.has_parted)?,
            false => children.len().checked_sub(1)?,
        };
        Some(Conflict {
            children: Some(children.iter().map(name).collect()),
            parting: Some(Parting {
                index,
                leaves: children[index].leaves,
            }),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct State {
    question: Question,
    /// What each reading has yet to match.
    terms: [TermId; 2],
    /// Attributes are read in the order of their symbols, and those before this one are past.
    from: Symbol,
    /// Whether the readings have taken some child for different places.
    has_parted: bool,
}

impl State {
    /// It has only to exit.
    const FOUND: Self = Self::new(Question::SharedTree, [TermId::EMPTY; 2]);

    const fn new(question: Question, terms: [TermId; 2]) -> Self {
        Self {
            question,
            terms,
            from: Symbol::new(0),
            has_parted: false,
        }
    }
}

/// A move that reads a child.
#[derive(Clone, Copy, Debug)]
struct Child {
    symbol: Symbol,
    leaves: [ElementId; 2],
    next: State,
}

struct Walk<'a> {
    model: &'a mut Model,
    are_alike: Equivalence<'a>,
    /// What is left of a second budget, for steps whose derivatives take long.
    effort: u64,
    is_in_doubt: bool,
    /// The derivatives by a child that the moves of one state have needed.
    rests: FxHashMap<(TermId, ElementId), TermId>,
}

impl Walk<'_> {
    fn silently(action: Action<Self>) -> Move<Self> {
        Move {
            label: None,
            cost: Saturating(0),
            action,
        }
    }

    /// Takes some effort, if that much is left.
    fn spend(&mut self, effort: usize) -> bool {
        self.effort = self.effort.saturating_sub(effort as u64);
        self.is_in_doubt |= self.effort == 0;
        self.effort > 0
    }

    /// The derivative of a term, and the leaves that the input matched.
    fn derive(&mut self, mut term: TermId, input: Input<'_>) -> (TermId, Vec<Term>) {
        let Model {
            rewriter, grammar, ..
        } = &mut *self.model;
        let matched = rewriter.derive(grammar, [&mut term], input);
        (term, matched)
    }

    /// What a term has yet to match after a child that is taken for this declaration.
    fn rest(&mut self, term: TermId, child: ElementId) -> TermId {
        if let Some(&known) = self.rests.get(&(term, child)) {
            return known;
        }
        let (rest, _) = self.derive(term, Input::Declared(child));
        *self.rests.entry((term, child)).or_insert(rest)
    }

    /// Whether some string is known to be in both sets.
    fn meet(&mut self, one: &ValueSet, other: &ValueSet) -> bool {
        let classes = self
            .model
            .comparer
            .classes(one, std::slice::from_ref(other));
        let is_shared = classes.found.iter().any(|class| !class.passed.is_empty());
        self.is_in_doubt |= !is_shared && classes.undecided.is_some();
        is_shared
    }

    /// The strings that match a term all by themselves.
    fn sole_texts(&mut self, term: TermId) -> ValueSet {
        let (after_text, _) = self.derive(term, Input::Text(Some(&[])));
        let (_, leaves) = self.derive(term, Input::Text(None));
        let (grammar, terms) = (&*self.model.grammar, &self.model.rewriter.terms);
        let values = leaves.iter().filter_map(|leaf| grammar.values_of(leaf));
        let values = values.map(|id| grammar[id].clone());
        let any = terms.is_nullable(after_text).then(ValueSet::any);
        let blank = terms.is_nullable(term).then(ValueSet::blank);
        ValueSet::union(values.chain(any).chain(blank))
    }

    fn can_end(&mut self, state: &State) -> bool {
        let [left, right] = state.terms;
        let terms = &self.model.rewriter.terms;
        let are_nullable = terms.is_nullable(left) && terms.is_nullable(right);
        match state.question {
            Question::TwoPlaces | Question::TwoTypes | Question::TwoTypesForTag => false,
            Question::TwoMatches => are_nullable && state.has_parted,
            Question::SharedTag => true,
            Question::SharedTree if are_nullable || left == right => true,
            Question::SharedTree => {
                (terms.has(left, Parts::VALUES) || terms.has(right, Parts::VALUES)) && {
                    let [left, right] = state.terms.map(|term| self.sole_texts(term));
                    self.meet(&left, &right)
                }
            }
        }
    }

    fn child_moves(&mut self, state: &State) -> Vec<Move<Self>> {
        if !self.spend(1) {
            return Vec::new();
        }
        let [left, right] = state.terms.map(|term| self.model.next_children(term));
        self.rests.clear();
        let grammar = Arc::clone(&self.model.grammar);
        let mut moves = Vec::new();
        for leaves in overlapping(&grammar, &left, &right) {
            if !self.spend(1 + (left.len() + right.len()) / 32) {
                break;
            }
            let symbol = self.model.common_letter(leaves);
            match self.child_move(state, symbol, leaves) {
                Some(last) if self.is_last(&last) => return vec![last],
                other => moves.extend(other),
            }
        }
        moves
    }

    /// Whether a run can end after this move. No other move can then end it sooner.
    fn is_last(&mut self, step: &Move<Self>) -> bool {
        match step.action {
            Action::Step(State::FOUND) => true,
            Action::Step(next) => next.has_parted && self.can_end(&next),
            _ => false,
        }
    }

    fn child_move(
        &mut self,
        state: &State,
        symbol: Symbol,
        leaves: [ElementId; 2],
    ) -> Option<Move<Self>> {
        let types = leaves.map(|id| self.model.grammar[id].ty);
        let is_parting = leaves[0] != leaves[1];
        let (is_found, call) = match state.question {
            Question::TwoPlaces => (is_parting, None),
            _ if types[0] == types[1] => (false, None),
            Question::TwoTypes => (self.differ(types)?, None),
            Question::TwoTypesForTag if self.differ(types)? => (true, Some(Question::SharedTag)),
            Question::TwoTypesForTag => (false, None),
            _ => (false, Some(Question::SharedTree)),
        };
        let next = if is_found {
            State::FOUND
        } else {
            let rest = |side: usize| self.rest(state.terms[side], leaves[side]);
            State {
                terms: [0, 1].map(rest),
                has_parted: state.has_parted
                    || (is_parting && state.question == Question::TwoMatches),
                ..*state
            }
        };
        let action = call.map_or(Action::Step(next), |question| {
            // Only the types' own contents are compared, and an `xsi:type` might choose others.
            self.is_in_doubt |= types
                .iter()
                .any(|&ty| self.model.variants(ty).next().is_some());
            Action::Call {
                entry: State::new(question, types.map(|ty| self.model.content(ty))),
                times: 1,
                rest: Saturating(0),
            }
        });
        Some(Move {
            label: Some(Child {
                symbol,
                leaves,
                next,
            }),
            cost: Saturating(1),
            action,
        })
    }

    fn differ(&mut self, types: [TypeId; 2]) -> Option<bool> {
        let are_alike = (self.are_alike)(types);
        self.is_in_doubt |= are_alike.is_none();
        are_alike.map(|it| !it)
    }

    fn has(&self, state: &State, parts: Parts) -> bool {
        let terms = &self.model.rewriter.terms;
        state.terms.iter().any(|&term| terms.has(term, parts))
    }
}

impl Machine for Walk<'_> {
    type State = State;
    type Label = Option<Child>;
    type Outcome = ();
    type Cost = Saturating<u64>;

    fn moves(&mut self, state: &State) -> Vec<Move<Self>> {
        if state.terms.contains(&TermId::NOTHING) {
            Vec::new()
        } else if self.has(state, Parts::ATTRIBUTES) {
            let steps = self.after_attribute(state).into_iter().map(Action::Step);
            steps.map(Self::silently).collect()
        } else if self.can_end(state) {
            vec![Self::silently(Action::Exit(()))]
        } else {
            self.child_moves(state)
        }
    }

    fn resume(&mut self, _: &State, call: &Option<Child>, (): &()) -> Option<State> {
        call.map(|child| child.next)
    }

    fn family(&self, state: &State) -> Option<u64> {
        let is_wide = self.has(state, Parts::COUNTS | Parts::SHUFFLES);
        (is_wide && !self.has(state, Parts::ATTRIBUTES)).then_some(state.has_parted.into())
    }

    /// Readings that can match less have nothing new to show.
    fn state_covers(&self, earlier: &State, later: &State) -> bool {
        let terms = &self.model.rewriter.terms;
        earlier.question == later.question
            && (0..2).all(|side| terms.includes(earlier.terms[side], later.terms[side]))
    }
}
