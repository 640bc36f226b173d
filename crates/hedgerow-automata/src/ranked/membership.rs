//! Runs an automaton on a tree: up with sets of states (§4.4.3), then down to choose among them.

use super::subsets::{Set, Subsets};
use super::{Ranked, State};
use crate::{Spent, Steps, Term};

/// Why a tree has no accepting run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// The alphabet lacks this node's symbol.
    Foreign(u32),
    /// No rule fits this node, though each of its children can have some state.
    Stuck(u32),
    /// The root can have only these states, and none is final.
    NotFinal(Vec<State>),
}

impl Ranked {
    /// The state of each node in some accepting run.
    pub fn run(
        &self,
        term: &Term,
        steps: &mut Steps,
    ) -> Result<Result<Vec<State>, Rejection>, Spent> {
        let (mut subsets, size) = (Subsets::new(self), term.size() as usize);
        let (mut sets, mut symbols) = (vec![Set::EMPTY; size], vec![None; size]);
        for (node, _) in term.tour().filter(|&(_, is_opening)| !is_opening) {
            let Some(symbol) = self.signature.at(term, node) else {
                return Ok(Err(Rejection::Foreign(node)));
            };
            let children = term.children(node).map(|it| sets[it as usize]);
            let set = subsets.post(symbol, children, steps)?;
            if set == Set::EMPTY {
                return Ok(Err(Rejection::Stuck(node)));
            }
            (sets[node as usize], symbols[node as usize]) = (set, Some(symbol));
        }
        let Some(root) = subsets.states(sets[0]).find(|&it| self.is_final(it)) else {
            return Ok(Err(Rejection::NotFinal(subsets.states(sets[0]).collect())));
        };
        let mut states = vec![root; size];
        for (node, symbol) in (0..).zip(symbols.into_iter().flatten()) {
            let children = term.children(node).map(|it| it as usize);
            let is_possible = |(child, &state)| subsets.contains(sets[child], state);
            let rules = self.rules_for(states[node as usize], symbol).iter();
            let mut rules = rules.map(|rule| children.clone().zip(&rule.children));
            let chosen = rules.find(|pairs| pairs.clone().all(is_possible));
            for (child, &state) in chosen.expect("a state is in a set because a rule fits") {
                states[child] = state;
            }
        }
        Ok(Ok(states))
    }
}
