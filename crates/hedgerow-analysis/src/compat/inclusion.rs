//! Whether one type of a grammar is within another: the product, stopped at its first fault.

use std::sync::Arc;

use hedgerow_automata::{Action, Budget, Machine, Move, Search};
use hedgerow_grammar::{ElementId, Grammar, Term, TypeId};

use super::product::{Fault, Label, Pair, Product, State, Survivors};
use super::replay::{self, Attempt};
use crate::model::{Model, Technicality};
use crate::weight::{TOO_LARGE, Weight, over_budget};
use crate::witness::Document;

/// Compares types on the trees that have an `xsi:type` only where they must. All its questions
/// share one search and one budget.
pub(crate) struct Inclusion(Search<Refutation>);

impl Inclusion {
    pub(crate) fn new(grammar: &Arc<Grammar>, steps: u64) -> Self {
        let types = grammar.types.len();
        let ignored = [Technicality::XsiType];
        let model = Model::new(Arc::clone(grammar), types, &ignored, steps / 4);
        Self::within(model, steps)
    }

    /// Compares types on the trees that a model has.
    pub(crate) fn within(model: Model, steps: u64) -> Self {
        let types = model.grammar.types.len();
        let machine = Refutation {
            product: Product::new(model, 0..types),
            is_in_doubt: false,
        };
        let steps_per_goal = steps / 8;
        let budget = Budget {
            steps,
            steps_per_goal,
        };
        Self(Search::new(machine, budget))
    }

    /// Whether `wide` accepts all that `narrow` does, unless that is undecided.
    pub(crate) fn holds(&mut self, narrow: TypeId, wide: TypeId) -> Option<bool> {
        let entry = State::Element {
            subject: narrow,
            rivals: [wide].as_slice().into(),
        };
        match self.0.explore_until(Some(entry), Option::is_none) {
            (_, Some(_)) => Some(false),
            (_, None) => (self.0.is_complete() && !self.0.machine.is_in_doubt).then_some(true),
        }
    }
}

/// A smallest element of one declaration that does not fit another, if there is any. Fails with the
/// reason if that is undecided.
pub(crate) fn outsider(
    mut model: Model,
    narrow: ElementId,
    wide: ElementId,
    steps: u64,
) -> Result<Option<Document>, String> {
    let mut leaves = [narrow, wide].map(|it| model.rewriter.terms.intern(Term::Element(it)));
    model.trim(&mut leaves[..1]);
    let (roots, root) = (Pair::new(leaves[0], leaves[1..].into()), None);
    let types = 0..model.grammar.types.len();
    let steps_per_goal = steps / 8;
    let budget = Budget {
        steps,
        steps_per_goal,
    };
    let mut search = Search::new(Product::new(model, types), budget);
    let top = search.explore(State::Document { roots, root });
    let contexts = search.contexts(top);
    let (mut faults, mut doubt) = (Vec::new(), None);
    for site in search.sites() {
        let around = contexts.cost(search.goal_of(site));
        match (search[site.taken].label.fault.as_deref(), around) {
            (Some(Fault::Undecided { reason, .. }), Some(_)) => doubt = Some(reason.clone()),
            (Some(Fault::Budget), Some(_)) => doubt = Some(over_budget(steps)),
            (Some(_), Some(around)) => faults.push((around + search.cost(site), site)),
            _ => {}
        }
    }
    faults.sort_unstable();
    for (_, site) in faults {
        match replay::through(site, &mut search, &contexts) {
            Attempt::Written(replay, _) => return Ok(Some(replay.document)),
            Attempt::TooLarge(_) => doubt = Some(TOO_LARGE.into()),
            Attempt::DeadEnd => {}
        }
    }
    let doubt = doubt.or_else(|| (!search.is_complete()).then(|| over_budget(steps)));
    doubt.map_or(Ok(None), Err)
}

/// As a state and as an outcome, `None` says that a fault has been met.
struct Refutation {
    product: Product,
    is_in_doubt: bool,
}

impl Refutation {
    fn exit(outcome: Option<Survivors>) -> Move<Self> {
        Move {
            label: Label::SILENT,
            cost: Weight::default(),
            action: Action::Exit(outcome),
        }
    }

    fn adopt(&mut self, taken: Move<Product>) -> Option<Move<Self>> {
        let action = match (taken.label.fault.as_deref(), taken.action) {
            (Some(Fault::Undecided { .. } | Fault::Budget), _) => {
                self.is_in_doubt = true;
                return None;
            }
            (Some(_), _) => return Some(Self::exit(None)),
            (None, Action::Step(next)) => Action::Step(Some(next)),
            (None, Action::Exit(survivors)) => Action::Exit(Some(survivors)),
            (None, Action::Call { entry, times, rest }) => Action::Call {
                entry: Some(entry),
                times,
                rest,
            },
        };
        Some(Move {
            label: taken.label,
            cost: taken.cost,
            action,
        })
    }
}

impl Machine for Refutation {
    type State = Option<State>;
    type Label = Label;
    type Outcome = Option<Survivors>;
    type Cost = Weight;

    fn moves(&mut self, state: &Self::State) -> Vec<Move<Self>> {
        match state {
            None => vec![Self::exit(None)],
            Some(State::Element { subject, rivals }) if **rivals == [*subject] => {
                vec![Self::exit(Some([0].as_slice().into()))]
            }
            Some(state) => {
                let moves = self.product.moves(state).into_iter();
                moves.filter_map(|taken| self.adopt(taken)).collect()
            }
        }
    }

    fn resume(
        &mut self,
        state: &Self::State,
        call: &Label,
        outcome: &Self::Outcome,
    ) -> Option<Self::State> {
        match (state, outcome) {
            (Some(state), Some(survivors)) => self.product.resume(state, call, survivors).map(Some),
            _ => Some(None),
        }
    }

    fn outcome_covers(&self, earlier: &Self::Outcome, later: &Self::Outcome) -> bool {
        match (earlier, later) {
            (Some(earlier), Some(later)) => self.product.outcome_covers(earlier, later),
            _ => earlier.is_none(),
        }
    }

    fn family(&self, state: &Self::State) -> Option<u64> {
        self.product.family(state.as_ref()?)
    }

    fn state_covers(&self, earlier: &Self::State, later: &Self::State) -> bool {
        let both = earlier.as_ref().zip(later.as_ref());
        both.is_some_and(|(earlier, later)| self.product.state_covers(earlier, later))
    }
}
