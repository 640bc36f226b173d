//! Complement, product and projection: `not`, `and` and `or`, and `exists`.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::diagram::{Diagram, Diagrams, Top};
use super::{Draft, EMPTY, Marking, Spent, State, Steps};
use crate::TestId;
use crate::bdd::descend;

impl Marking {
    /// Accepts the marked trees that it did not.
    pub fn complement(mut self) -> Self {
        self.accepting.iter_mut().for_each(|it| *it = !*it);
        self
    }

    /// Accepts what both do.
    pub fn intersection(&self, other: &Self, steps: &mut Steps) -> Result<Self, Spent> {
        Product::of([self, other], false, steps)
    }

    /// Accepts what either does.
    pub fn union(&self, other: &Self, steps: &mut Steps) -> Result<Self, Spent> {
        Product::of([self, other], true, steps)
    }

    /// Accepts a tree if it does for some way to mark the nodes with `variable`. This is the subset
    /// construction, and may take exponential time.
    pub fn projection(&self, variable: TestId, steps: &mut Steps) -> Result<Self, Spent> {
        let mut subsets = Subsets {
            marking: self,
            variable,
            sinks: [false, true].map(|it| self.sink(it)),
            sets: [Box::default()].into_iter().collect(),
            diagrams: Diagrams::default(),
            projections: FxHashMap::default(),
            unions: FxHashMap::default(),
            rows: FxHashMap::default(),
            copies: FxHashMap::default(),
        };
        let draft = Draft::explore(subsets.intern(vec![EMPTY]), steps, |draft, sets, steps| {
            let diagram = subsets.step(sets, steps)?;
            subsets.copy(diagram, draft, steps)
        })?;
        let accepts = |set: u32| {
            subsets.sets[set as usize]
                .iter()
                .any(|&it| self.accepting[it as usize])
        };
        draft.finish(accepts, steps)
    }
}

/// A state of each factor, or none if either has settled the answer.
type Pair = Option<[State; 2]>;

struct Product<'a> {
    factors: [&'a Marking; 2],
    /// For each factor, the leaf that settles the answer.
    sinks: [Option<Diagram>; 2],
    known: FxHashMap<[Diagram; 2], Diagram>,
}

impl<'a> Product<'a> {
    /// The product whose answer is `decisive` if that of either factor is.
    fn of(factors: [&'a Marking; 2], decisive: bool, steps: &mut Steps) -> Result<Marking, Spent> {
        let sinks = factors.map(|it| it.sink(decisive).map(Diagram::leaf));
        let mut product = Self {
            factors,
            sinks,
            known: FxHashMap::default(),
        };
        let empty = (!product.is_settled([Diagram::leaf(EMPTY); 2])).then_some([EMPTY; 2]);
        let draft = Draft::explore(empty, steps, |draft, pairs, steps| match pairs {
            [Some(previous), Some(children)] => {
                let diagrams = [0, 1].map(|it| factors[it].step(previous[it], children[it]));
                product.pair(diagrams, draft, steps)
            }
            _ => Ok(draft.leaf(None)),
        })?;
        let decides = |pair: [State; 2]| {
            (0..2).any(|it| factors[it].accepting[pair[it] as usize] == decisive)
        };
        draft.finish(|pair| pair.is_none_or(decides) == decisive, steps)
    }

    fn is_settled(&self, diagrams: [Diagram; 2]) -> bool {
        (0..2).any(|it| Some(diagrams[it]) == self.sinks[it])
    }

    fn pair(
        &mut self,
        diagrams: [Diagram; 2],
        draft: &mut Draft<Pair>,
        steps: &mut Steps,
    ) -> Result<Diagram, Spent> {
        if self.is_settled(diagrams) {
            return Ok(draft.leaf(None));
        } else if let [Top::Leaf(left), Top::Leaf(right)] = diagrams.map(Diagram::top) {
            return Ok(draft.leaf(Some([left, right])));
        } else if let Some(&known) = self.known.get(&diagrams) {
            return Ok(known);
        }
        steps.spend(Steps::KEPT)?;
        let stores = self.factors.map(|it| &it.diagrams);
        let test = stores[0]
            .first_test(diagrams[0])
            .min(stores[1].first_test(diagrams[1]));
        let [left, right] = [0, 1].map(|it| stores[it].split(diagrams[it], test));
        let mut branch =
            |side: usize| descend(|| self.pair([left[side], right[side]], draft, steps));
        let branches = [branch(0)?, branch(1)?];
        let result = draft.diagrams.node(test, branches);
        self.known.insert(diagrams, result);
        Ok(result)
    }
}

/// Diagrams whose leaves are sets of states.
struct Subsets<'a> {
    marking: &'a Marking,
    variable: TestId,
    /// The state that rejects for good, which no set needs, and the one that accepts for good, which
    /// needs no other.
    sinks: [Option<State>; 2],
    /// The first is empty.
    sets: IndexSet<Box<[State]>, FxBuildHasher>,
    diagrams: Diagrams,
    /// For a diagram of `marking`.
    projections: FxHashMap<Diagram, Diagram>,
    unions: FxHashMap<[Diagram; 2], Diagram>,
    /// The step from one previous state and a set of states of the children.
    rows: FxHashMap<(State, u32), Diagram>,
    /// For a node, its counterpart in the draft.
    copies: FxHashMap<usize, Diagram>,
}

impl Subsets<'_> {
    fn intern(&mut self, mut states: Vec<State>) -> u32 {
        match self.sinks {
            [_, Some(accepting)] if states.contains(&accepting) => states = vec![accepting],
            [rejecting, _] => states.retain(|&it| Some(it) != rejecting),
        }
        states.sort();
        states.dedup();
        self.sets.insert_full(states.into()).0 as u32
    }

    fn step(
        &mut self,
        [previous, children]: [u32; 2],
        steps: &mut Steps,
    ) -> Result<Diagram, Spent> {
        self.gather(previous, steps, |subsets, previous, steps| {
            if let Some(&row) = subsets.rows.get(&(previous, children)) {
                return Ok(row);
            }
            steps.spend(Steps::KEPT)?;
            let row = subsets.gather(children, steps, |subsets, children, steps| {
                subsets.project(subsets.marking.step(previous, children), steps)
            })?;
            subsets.rows.insert((previous, children), row);
            Ok(row)
        })
    }

    /// The union of a diagram for each member of a set.
    fn gather(
        &mut self,
        set: u32,
        steps: &mut Steps,
        each: impl Fn(&mut Self, State, &mut Steps) -> Result<Diagram, Spent>,
    ) -> Result<Diagram, Spent> {
        (0..self.sets[set as usize].len()).try_fold(Diagram::leaf(0), |union, index| {
            steps.spend(2)?;
            let diagram = each(self, self.sets[set as usize][index], steps)?;
            self.unite([union, diagram], steps)
        })
    }

    fn project(&mut self, diagram: Diagram, steps: &mut Steps) -> Result<Diagram, Spent> {
        if let Some(&known) = self.projections.get(&diagram) {
            return Ok(known);
        }
        steps.spend(Steps::KEPT)?;
        let result = match diagram.top() {
            Top::Leaf(state) => Diagram::leaf(self.intern(vec![state])),
            Top::Node(index) => {
                let (test, branches) = self.marking.diagrams.get(index);
                let mut branch = |side: usize| descend(|| self.project(branches[side], steps));
                let branches = [branch(0)?, branch(1)?];
                if test == self.variable {
                    self.unite(branches, steps)?
                } else {
                    self.diagrams.node(test, branches)
                }
            }
        };
        self.projections.insert(diagram, result);
        Ok(result)
    }

    fn unite(&mut self, [left, right]: [Diagram; 2], steps: &mut Steps) -> Result<Diagram, Spent> {
        let key = [left.min(right), left.max(right)];
        if left == right || right == Diagram::leaf(0) {
            return Ok(left);
        } else if left == Diagram::leaf(0) {
            return Ok(right);
        } else if let Some(&known) = self.unions.get(&key) {
            return Ok(known);
        }
        steps.spend(Steps::KEPT)?;
        let result = if let [Top::Leaf(left), Top::Leaf(right)] = key.map(Diagram::top) {
            let states = [left, right].map(|it| &*self.sets[it as usize]).concat();
            steps.spend(states.len())?;
            Diagram::leaf(self.intern(states))
        } else {
            let test = self
                .diagrams
                .first_test(left)
                .min(self.diagrams.first_test(right));
            let [left, right] = key.map(|it| self.diagrams.split(it, test));
            let mut branch = |side: usize| descend(|| self.unite([left[side], right[side]], steps));
            let branches = [branch(0)?, branch(1)?];
            self.diagrams.node(test, branches)
        };
        self.unions.insert(key, result);
        Ok(result)
    }

    /// Copies a diagram into the draft, where its sets become states.
    fn copy(
        &mut self,
        diagram: Diagram,
        draft: &mut Draft<u32>,
        steps: &mut Steps,
    ) -> Result<Diagram, Spent> {
        let index = match diagram.top() {
            Top::Leaf(set) => return Ok(draft.leaf(set)),
            Top::Node(index) => index,
        };
        if let Some(&known) = self.copies.get(&index) {
            return Ok(known);
        }
        steps.spend(Steps::KEPT)?;
        let (test, branches) = self.diagrams.get(index);
        let mut branch = |side: usize| descend(|| self.copy(branches[side], draft, steps));
        let branches = [branch(0)?, branch(1)?];
        let result = draft.diagrams.node(test, branches);
        self.copies.insert(index, result);
        Ok(result)
    }
}
