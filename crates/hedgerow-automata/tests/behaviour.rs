//! Holds the determinised formula against fixed points that are worked out on the whole tree.

use std::collections::HashMap;

use fastrand::Rng;
use hedgerow_automata::{
    Behaviours, Direction, Formula, Formulas, Gap, Letter, Observer, Opening, Shape, TestId,
};

const DIRECTIONS: [Direction; 4] = [
    Direction::First,
    Direction::Next,
    Direction::Previous,
    Direction::Parent,
];

/// Each node's parent and letter. Bit `n` of a letter says whether it passes test `n`.
struct Tree(Vec<(Option<usize>, u32)>);

impl Tree {
    fn random(rng: &mut Rng) -> Self {
        let node = |at| ((at > 0).then(|| rng.usize(..at)), rng.u32(..8));
        Self((0..7).map(node).collect())
    }

    fn children(&self, parent: Option<usize>) -> impl DoubleEndedIterator<Item = usize> {
        (0..self.0.len()).filter(move |&at| self.0[at].0 == parent)
    }

    fn neighbour(&self, node: usize, direction: Direction) -> Option<usize> {
        let parent = self.0[node].0;
        match direction {
            Direction::First => self.children(Some(node)).next(),
            Direction::Next => self.children(parent).find(|&at| at > node),
            Direction::Previous => self.children(parent).rfind(|&at| at < node),
            Direction::Parent => parent,
        }
    }

    /// Reads a list of siblings. The observer is told of a test only when it asks.
    fn read(&self, parent: Option<usize>, mut gap: Gap, observer: &mut Behaviours) -> Gap {
        for node in self.children(parent) {
            let mut told = Vec::new();
            let (inner, frame) = loop {
                let letter = self.0[node].1;
                let passes = |it: TestId| told.contains(&it).then_some(letter >> it.0 & 1 == 1);
                let letter = Letter {
                    passes: &passes,
                    is_leaf: node % 2 == 0 && self.children(Some(node)).next().is_none(),
                };
                match observer.open(gap, letter) {
                    Opening::Enters(inner, frame) => break (inner, frame),
                    Opening::Asks(tests) => told.push(tests[0]),
                }
            };
            let last = match observer.is_settled(inner) {
                true => inner,
                false => self.read(Some(node), inner, observer),
            };
            let summary = observer.end(last);
            gap = observer.close(frame, summary);
        }
        gap
    }
}

/// Variables in strata. Each may use those of its own, and negate those of earlier ones.
#[derive(Default)]
struct System {
    formulas: Formulas,
    strata: Vec<Vec<Formula>>,
}

impl System {
    fn random(rng: &mut Rng) -> Self {
        let mut system = Self::default();
        for stratum in 0..rng.usize(1..4) {
            let variables: Vec<_> = (0..rng.u8(1..4))
                .map(|_| system.formulas.variable())
                .collect();
            system.strata.push(variables.clone());
            for variable in variables {
                let definition = system.formula(rng, stratum + 1, 3);
                system.formulas.define(variable, definition);
            }
        }
        system
    }

    fn formula(&mut self, rng: &mut Rng, strata: usize, depth: u8) -> Formula {
        let mut inner = |rng: &mut Rng, strata| self.formula(rng, strata, depth.saturating_sub(1));
        match rng.u8(if depth == 0 { 0..2 } else { 1..9 }) {
            1 if strata > 0 => {
                let variables = &self.strata[strata - 1 - rng.usize(..strata) * rng.usize(..2)];
                variables[rng.usize(..variables.len())]
            }
            0 | 1 => self.formulas.test(TestId(rng.u32(..3))),
            2 => {
                let inner = inner(rng, strata.saturating_sub(1));
                self.formulas.not(inner)
            }
            3 => {
                let both = [inner(rng, strata), inner(rng, strata)];
                self.formulas.all(both)
            }
            4 | 5 => {
                let both = [inner(rng, strata), inner(rng, strata)];
                self.formulas.any(both)
            }
            _ => {
                let inner = inner(rng, strata);
                self.formulas.at(DIRECTIONS[rng.usize(..4)], inner)
            }
        }
    }

    fn holds_at_root(&self, root: Formula, tree: &Tree) -> bool {
        let mut known = HashMap::new();
        for stratum in &self.strata {
            let mut is_growing = true;
            while std::mem::take(&mut is_growing) {
                for (&variable, node) in stratum.iter().flat_map(|it| (0..7).map(move |n| (it, n)))
                {
                    let mut definition = self.formulas.operands(variable);
                    if definition.any(|it| self.holds(it, node, tree, &known)) {
                        is_growing |= known.insert((variable, node), true).is_none();
                    }
                }
            }
        }
        self.holds(root, 0, tree, &known)
    }

    fn holds(
        &self,
        formula: Formula,
        node: usize,
        tree: &Tree,
        known: &HashMap<(Formula, usize), bool>,
    ) -> bool {
        let holds = |formula, node| self.holds(formula, node, tree, known);
        match self.formulas[formula] {
            Shape::Constant(value) => value,
            Shape::Test(test) => tree.0[node].1 >> test.0 & 1 == 1,
            Shape::Not(inner) => !holds(inner, node),
            Shape::And(left, right) => holds(left, node) && holds(right, node),
            Shape::Or(left, right) => holds(left, node) || holds(right, node),
            Shape::At(direction, inner) => {
                let neighbour = tree.neighbour(node, direction);
                neighbour.is_some_and(|it| holds(inner, it))
            }
            Shape::Variable(_) => known.contains_key(&(formula, node)),
        }
    }
}

fn accepts(observer: &mut Behaviours, tree: &Tree) -> bool {
    let start = observer.start();
    let last = tree.read(None, start, observer);
    let summary = observer.end(last);
    observer.accepts(summary)
}

#[test]
fn the_observer_accepts_where_the_formula_holds() {
    let mut verdicts = [0, 0];
    for seed in 0..3_000 {
        let rng = &mut Rng::with_seed(seed);
        let mut system = System::random(rng);
        let last = system.strata[system.strata.len() - 1][0];
        let root = (0..rng.u8(..4)).fold(last, |it, _| {
            system.formulas.at(DIRECTIONS[rng.usize(..2)], it)
        });
        let root = system.formulas.at(Direction::First, root);
        let mut observer = Behaviours::new(system.formulas.clone(), root, u64::MAX);
        for _ in 0..8 {
            let tree = Tree::random(rng);
            let expected = system.holds_at_root(root, &tree);
            assert_eq!(accepts(&mut observer, &tree), expected, "seed {seed}");
            verdicts[usize::from(expected)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 2_000), "{verdicts:?}");
}

#[test]
fn what_holds_regardless_of_a_test_holds_however_it_turns_out() {
    let mut accepted = 0;
    for seed in 0..1_000 {
        let rng = &mut Rng::with_seed(seed);
        let system = System::random(rng);
        let root = system.strata[system.strata.len() - 1][0];
        let mut formulas = system.formulas.clone();
        let bound = formulas.regardless(root, |test| test == TestId(0));
        let mut tree = Tree::random(rng);
        if accepts(&mut Behaviours::new(formulas, bound, u64::MAX), &tree) {
            accepted += 1;
            for _ in 0..8 {
                tree.0.iter_mut().for_each(|it| it.1 ^= rng.u32(..2));
                assert!(system.holds_at_root(root, &tree), "seed {seed}");
            }
        }
    }
    assert!(accepted > 100, "{accepted}");
}
