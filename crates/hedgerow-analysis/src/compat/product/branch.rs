//! Opens a choice among wide shuffles, so that each branch can be cut into parts.
//!
//! The subject takes one branch. Each branch of a rival becomes a rival of its own. Walking such a
//! choice letter by letter would meet every subset of a shuffle's members.

use hedgerow_automata::{Action, Move};

use super::label::{Label, Onward};
use super::{Pair, Product, Rivals, State};
use crate::weight::Weight;

impl Product {
    pub(super) fn branch_moves(&mut self, pair: &Pair) -> Option<Vec<Move<Self>>> {
        if pair.needs_child {
            return None;
        }
        let own = self.model.branches(pair.subject);
        if own.len() > 1 {
            let take = |subject| {
                Label::SILENT.step(State::Content(Pair {
                    subject,
                    ..pair.clone()
                }))
            };
            return Some(own.into_iter().map(take).collect());
        }
        let (mut branches, mut places) = (Rivals::new(), Vec::new());
        for (place, &rival) in (0..).zip(&pair.rivals) {
            branches.extend(self.model.branches(rival));
            places.resize(branches.len(), place);
        }
        (branches.len() > pair.rivals.len()).then(|| {
            let call = Action::Call {
                entry: State::Content(Pair::entry(pair.subject, &branches)),
                times: 1,
                rest: Weight::default(),
            };
            let onward = Onward::Branches { branches, places };
            vec![
                Label {
                    onward,
                    ..Label::SILENT
                }
                .costing(0, call),
            ]
        })
    }
}
