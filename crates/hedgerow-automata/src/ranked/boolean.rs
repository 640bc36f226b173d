//! Union, intersection and complement (§4.4.1).

use std::iter::repeat_n;

use rustc_hash::FxHashSet;

use super::deterministic::tuples;
use super::simulation::Overlap;
use super::{Branches, Ranked, Rule, Signature, State, Symbol, TopDown, compound};
use crate::{Spent, Steps};

/// The most rules that a complement may have and still be kept deterministic.
const SMALL: usize = 10_000;

/// Two automata with more rules than this are reduced before they are multiplied.
const LARGE: usize = 1_000;

impl Ranked {
    /// The trees of either. It has the states and the rules of both, side by side.
    pub fn union(&self, other: &Self) -> Self {
        let other = other.within(&self.signature.joined(&other.signature));
        let moved = |state: &State| State(state.0 + self.names.len() as u32);
        let rules = other.rules.iter().map(|rule| Rule {
            target: moved(&rule.target),
            symbol: rule.symbol,
            children: rule.children.iter().map(moved).collect(),
        });
        let rules = self.rules.iter().cloned().chain(rules).collect();
        let finals = (self.finals.iter().copied()).chain(other.finals.iter().map(moved));
        let (names, finals) = ([&*self.names, &other.names].concat(), finals.collect());
        Self::new(other.signature, names, finals, rules)
    }

    /// The trees of both. A state is a pair, and only those that are of use are kept.
    pub fn intersection(&self, other: &Self, steps: &mut Steps) -> Result<Self, Spent> {
        let signature = self.signature.joined(&other.signature);
        let mut factors = [self, other].map(|it| it.within(&signature).trimmed());
        if factors.iter().all(|it| it.rules.len() > LARGE) {
            factors = factors.map(|it| it.reduced(steps));
        }
        let overlap = Overlap::new(&factors[0], &factors[1], steps);
        Self::unfold(Product(factors, overlap), steps)
    }

    /// The trees over its alphabet that it rejects.
    ///
    /// A small one is the complete deterministic automaton with its final states exchanged. That
    /// has a rule for every tuple of states, so a large one has a state for any tree instead, which
    /// stands for the children that come after all hope of a rule is gone.
    pub fn complement(&self, steps: &mut Steps) -> Result<Self, Spent> {
        let source = self.minimal(steps)?;
        let count = source.names.len() + 1;
        let tuples = |it| count.saturating_pow(self.signature.arity(it).min(64) as u32);
        let size = (self.signature.symbols().map(tuples)).fold(0, usize::saturating_add);
        let total = match size <= SMALL {
            true => source.completed(steps)?,
            false => source.with_failures(steps)?,
        };
        let finals = (0..count.min(total.names.len()) as u32).map(State);
        let finals = finals.filter(|&it| !source.is_final(it)).collect();
        Ok(Self { finals, ..total }.trimmed())
    }

    /// With a rule for every symbol and tuple of states. What had none leads to a new state.
    pub fn completed(&self, steps: &mut Steps) -> Result<Self, Spent> {
        let known: FxHashSet<_> =
            (self.rules.iter().map(|it| (it.symbol, &*it.children))).collect();
        let (sink, mut rules) = (State(self.names.len() as u32), self.rules.clone());
        let mut is_needed = false;
        for symbol in self.signature.symbols() {
            let onward = |()| (0..=sink.0).map(|it| (State(it), ()));
            tuples(
                (),
                self.signature.arity(symbol),
                onward,
                steps,
                |children, ()| {
                    if !known.contains(&(symbol, children)) {
                        is_needed |= !children.contains(&sink);
                        rules.push(rule(symbol, children.iter().copied(), sink));
                    }
                },
            )?;
        }
        Ok(match is_needed {
            true => self.extended(&["sink"], rules),
            false => self.clone(),
        })
    }

    /// With two more states: for the trees that have no run, and for all trees.
    fn with_failures(&self, steps: &mut Steps) -> Result<Self, Spent> {
        let [sink, any] = [0, 1].map(|it| State(self.names.len() as u32 + it));
        let mut sides = vec![Vec::new(); self.signature.symbols().len()];
        (self.rules.iter()).for_each(|it| sides[it.symbol.0 as usize].push(&*it.children));
        let mut rules = self.rules.clone();
        for (symbol, mut sides) in self.signature.symbols().zip(sides) {
            let arity = self.signature.arity(symbol);
            steps.spend(arity)?;
            rules.push(rule(symbol, repeat_n(any, arity), any));
            if sides.is_empty() {
                rules.push(rule(symbol, repeat_n(any, arity), sink));
                continue;
            }
            sides.sort_unstable();
            for done in 0..arity {
                for group in sides.chunk_by(|one, other| one[..done] == other[..done]) {
                    steps.spend((Steps::KEPT + arity) * (sink.index() + 1))?;
                    let is_lost =
                        |it: &State| group.binary_search_by_key(it, |it| it[done]).is_err();
                    for child in (0..=sink.0).map(State).filter(is_lost) {
                        let children = group[0][..done].iter().copied().chain([child]);
                        let rest = repeat_n(any, arity - done - 1);
                        rules.push(rule(symbol, children.chain(rest), sink));
                    }
                }
            }
        }
        Ok(self.extended(&["sink", "any"], rules))
    }

    fn extended(&self, names: &[&str], rules: Vec<Rule>) -> Self {
        let names = (self.names.iter().cloned()).chain(names.iter().map(|&it| it.into()));
        let (signature, finals) = (self.signature.clone(), self.finals.clone());
        Self::new(signature, names.collect(), finals, rules)
    }
}

fn rule(symbol: Symbol, children: impl Iterator<Item = State>, target: State) -> Rule {
    Rule {
        target,
        symbol,
        children: children.collect(),
    }
}

/// Two automata over one alphabet.
struct Product([Ranked; 2], Overlap);

impl TopDown for Product {
    type Key = (State, State);

    fn signature(&self) -> &Signature {
        &self.0[0].signature
    }

    fn roots(&mut self, steps: &mut Steps) -> Result<Vec<Self::Key>, Spent> {
        let [left, right] = self.0.each_ref().map(|it| &it.finals);
        steps.spend(left.len() * right.len())?;
        let pairs = |&one| right.iter().map(move |&other| (one, other));
        Ok(left.iter().flat_map(pairs).collect())
    }

    fn branches(
        &mut self,
        &(left, right): &Self::Key,
        steps: &mut Steps,
    ) -> Result<Branches<Self::Key>, Spent> {
        let mut branches = Vec::new();
        for one in self.0[0].rules_to(left) {
            let others = self.0[1].rules_for(right, one.symbol);
            steps.spend(1 + others.len())?;
            for other in others.iter().filter(|it| self.1.admits(one, it)) {
                steps.spend(Steps::KEPT / 2)?;
                let pairs = one.children.iter().zip(&other.children);
                branches.push((one.symbol, pairs.map(|(&it, &other)| (it, other)).collect()));
            }
        }
        Ok(branches)
    }

    fn name(&self, &(left, right): &Self::Key) -> Option<String> {
        compound([self.0[0].name(left), self.0[1].name(right)])
    }
}
