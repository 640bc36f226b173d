//! Determinism (§4.3): tests for it, the subset construction, and the minimal automaton.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::subsets::{Set, Subsets};
use super::{Ranked, Rule, State, Symbol, compound, numbered};
use crate::{Spent, Steps};

impl Ranked {
    /// Two rules that differ only in their targets, unless it is deterministic from the bottom up.
    pub fn bottom_up_conflict(&self) -> Option<[&Rule; 2]> {
        let mut seen = FxHashMap::default();
        let mut rules = self.rules.iter();
        rules.find_map(|rule| Some([seen.insert((rule.symbol, &rule.children), rule)?, rule]))
    }

    /// Two rules that differ only in their children. If there are none, and at most one state is
    /// final, it is deterministic from the top down.
    pub fn top_down_conflict(&self) -> Option<[&Rule; 2]> {
        let mut pairs = self.rules.windows(2).map(|it| [&it[0], &it[1]]);
        pairs.find(|[one, other]| (one.target, one.symbol) == (other.target, other.symbol))
    }

    /// The same trees, deterministically from the bottom up. A state is a set of the old ones, and
    /// the empty set is left out.
    pub fn determinized(&self, steps: &mut Steps) -> Result<Self, Spent> {
        let source = self.trimmed();
        if source.bottom_up_conflict().is_none() {
            return Ok(source);
        }
        let mut construction = Construction {
            subsets: Subsets::new(&source),
            states: IndexSet::default(),
            prefixes: IndexSet::default(),
            edges: Vec::new(),
        };
        let starts = source.signature.symbols().filter_map(|symbol| {
            let (set, arity) = (
                construction.subsets.start(symbol),
                self.signature.arity(symbol),
            );
            Some((symbol, construction.add(set, arity)?))
        });
        let starts: Vec<_> = starts.collect();
        construction.close(steps)?;
        let mut rules = Vec::new();
        for (symbol, start) in starts {
            construction.list(
                symbol,
                self.signature.arity(symbol),
                start,
                &mut rules,
                steps,
            )?;
        }
        let (mut names, mut finals) = (Vec::new(), Vec::new());
        for (number, &set) in construction.states.iter().enumerate() {
            let members = || construction.subsets.states(set);
            let name = compound(members().map(|it| source.name(it)));
            names.push(name.map_or(numbered(number), Into::into));
            if members().any(|it| source.is_final(it)) {
                finals.push(State(number as u32));
            }
        }
        Ok(Self::new(source.signature, names, finals, rules))
    }

    /// The deterministic automaton with the fewest states, but for one that rejects.
    ///
    /// Two states are merged unless, in the same place of rules that are otherwise the same, they
    /// lead to states that differ (Comon and others, *Tree Automata Techniques and Applications*).
    pub fn minimal(&self, steps: &mut Steps) -> Result<Self, Spent> {
        let mut source = self.trimmed();
        if source.bottom_up_conflict().is_some() {
            source = source.merged(steps)?.reduced(steps).determinized(steps)?;
        }
        // What stands on either side of a child gets a number, one state at a time.
        let mut numbers = FxHashMap::default();
        let mut extend = |side: &mut u32, state: &State| {
            let next = (numbers.len() + self.signature.symbols().len()) as u32;
            Some(std::mem::replace(
                side,
                *numbers.entry((*side, *state)).or_insert(next),
            ))
        };
        let mut uses = vec![Vec::new(); source.names.len()];
        for Rule {
            target,
            symbol,
            children,
        } in &source.rules
        {
            steps.spend(4 * children.len())?;
            let before: Vec<_> = children.iter().scan(symbol.0, &mut extend).collect();
            let after = children.iter().rev().scan(symbol.0, &mut extend);
            for ((child, before), after) in children.iter().zip(before).rev().zip(after) {
                uses[child.index()].push(([before, after], target.index()));
            }
        }
        let blocks = source.graph().refine(steps, |state, of| {
            let leads = uses[state].iter().map(|&(it, to)| Some((it, of[to])));
            let accepts = source.is_final(State(state as u32)).then_some(None);
            leads.chain(accepts).collect()
        })?;
        Ok(source.image(&Vec::from_iter(blocks.of.into_iter().map(Some))))
    }
}

/// The sets that some tree leads to.
struct Construction {
    subsets: Subsets,
    states: IndexSet<Set, FxBuildHasher>,
    /// Those of nodes that are partly read, each with the number of children that are left.
    prefixes: IndexSet<(Set, usize), FxBuildHasher>,
    /// By prefix: how many states it has been tried with, and where those lead.
    edges: Vec<(usize, Vec<(State, usize)>)>,
}

impl Construction {
    /// The number of a prefix or, if no children are left, of a state.
    fn add(&mut self, set: Set, left: usize) -> Option<usize> {
        (set != Set::EMPTY).then(|| match left {
            0 => self.states.insert_full(set).0,
            _ => self.prefixes.insert_full((set, left)).0,
        })
    }

    fn close(&mut self, steps: &mut Steps) -> Result<(), Spent> {
        let mut is_closed = false;
        while !is_closed {
            is_closed = true;
            steps.spend(self.prefixes.len())?;
            self.edges.resize(self.prefixes.len(), (0, Vec::new()));
            for prefix in 0..self.edges.len() {
                let (from, left) = self.prefixes[prefix];
                let tried = std::mem::replace(&mut self.edges[prefix].0, self.states.len());
                for child in tried..self.states.len() {
                    is_closed = false;
                    let set = self.subsets.step(from, self.states[child], steps)?;
                    if let Some(to) = self.add(set, left - 1) {
                        // It will be in at least one rule, so a result that is too large ends here.
                        steps.spend(3 * Steps::KEPT)?;
                        self.edges[prefix].1.push((State(child as u32), to));
                    }
                }
            }
        }
        Ok(())
    }

    /// Adds a rule for each way through the prefixes of a symbol.
    fn list(
        &self,
        symbol: Symbol,
        arity: usize,
        start: usize,
        rules: &mut Vec<Rule>,
        steps: &mut Steps,
    ) -> Result<(), Spent> {
        let onward = |from: usize| self.edges[from].1.iter().copied();
        tuples(start, arity, onward, steps, |children, target| {
            rules.push(Rule {
                target: State(target as u32),
                symbol,
                children: children.into(),
            });
        })
    }
}

/// Visits each path of so many edges from `start`, with its labels and its end.
pub(super) fn tuples<N: Copy, L: Copy, I: Iterator<Item = (L, N)>>(
    start: N,
    length: usize,
    onward: impl Fn(N) -> I,
    steps: &mut Steps,
    mut visit: impl FnMut(&[L], N),
) -> Result<(), Spent> {
    if length == 0 {
        visit(&[], start);
        return Ok(());
    }
    let (mut open, mut labels) = (vec![onward(start)], Vec::new());
    while let Some(edges) = open.last_mut() {
        steps.spend(1)?;
        let Some((label, to)) = edges.next() else {
            open.pop();
            continue;
        };
        labels.truncate(open.len() - 1);
        labels.push(label);
        if labels.len() < length {
            open.push(onward(to));
        } else {
            steps.spend(Steps::KEPT + length)?;
            visit(&labels, to);
        }
    }
    Ok(())
}
