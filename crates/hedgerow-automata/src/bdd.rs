//! Boolean functions as shared, reduced, ordered decision diagrams (Bryant, 1986).
//!
//! These are our own because their callers walk the nodes, to cut a diagram at a level, and need a
//! budget in steps that is the same on every machine.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// A function, as a node of some [`Bdds`]. Equal functions have equal numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Bdd(u32);

impl Bdd {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    pub(crate) fn constant(value: bool) -> Self {
        Self(value.into())
    }

    pub(crate) fn is_constant(self) -> bool {
        self <= Self::TRUE
    }
}

/// A variable. Lower ones are tested first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Level(pub(crate) u32);

impl Level {
    /// That of the constants.
    const BOTTOM: Self = Self(u32::MAX);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    level: Level,
    /// What the function is if the variable is false, and if it is true.
    branches: [Bdd; 2],
}

/// What some functions are to be replaced with.
pub(crate) type Replacements = FxHashMap<Bdd, Bdd>;

/// The store of diagrams.
pub(crate) struct Bdds {
    nodes: IndexSet<Node, FxBuildHasher>,
    choices: FxHashMap<[Bdd; 3], Bdd>,
    steps_left: u64,
}

impl Bdds {
    pub(crate) fn new(steps: u64) -> Self {
        let leaf = |value| Node {
            level: Level::BOTTOM,
            branches: [value; 2],
        };
        Self {
            nodes: [Bdd::FALSE, Bdd::TRUE].map(leaf).into_iter().collect(),
            choices: FxHashMap::default(),
            steps_left: steps,
        }
    }

    /// Whether the steps have run out. From then on, results mean nothing.
    pub(crate) fn is_spent(&self) -> bool {
        self.steps_left == 0
    }

    /// Counts some steps.
    pub(crate) fn spend(&mut self, steps: usize) {
        self.steps_left = self.steps_left.saturating_sub(steps as u64);
    }

    pub(crate) fn variable(&mut self, level: Level) -> Bdd {
        self.node(level, [Bdd::FALSE, Bdd::TRUE])
    }

    pub(crate) fn not(&mut self, function: Bdd) -> Bdd {
        self.choose(function, Bdd::FALSE, Bdd::TRUE)
    }

    pub(crate) fn and(&mut self, left: Bdd, right: Bdd) -> Bdd {
        self.choose(left.min(right), left.max(right), Bdd::FALSE)
    }

    pub(crate) fn or(&mut self, left: Bdd, right: Bdd) -> Bdd {
        self.choose(left.min(right), Bdd::TRUE, left.max(right))
    }

    /// If, then, else.
    fn choose(&mut self, condition: Bdd, then: Bdd, otherwise: Bdd) -> Bdd {
        let operands = [condition, then, otherwise];
        match operands {
            [Bdd::TRUE, ..] => return then,
            [Bdd::FALSE, ..] => return otherwise,
            [_, Bdd::TRUE, Bdd::FALSE] => return condition,
            _ if then == otherwise || self.is_spent() => return then,
            _ => {}
        }
        if let Some(&known) = self.choices.get(&operands) {
            return known;
        }
        // It is kept, so it weighs more than a step that is not.
        self.spend(8);
        let nodes = operands.map(|it| self.get(it));
        let level = nodes[0].level.min(nodes[1].level).min(nodes[2].level);
        let branches = [0, 1].map(|side| {
            let given = |at: usize| match nodes[at].level == level {
                true => nodes[at].branches[side],
                false => operands[at],
            };
            descend(|| self.choose(given(0), given(1), given(2)))
        });
        let result = self.node(level, branches);
        self.choices.insert(operands, result);
        result
    }

    /// Replaces, all at once, the parts of a function that `known` lists, and the other variables
    /// for which `by` has a function. `known` gains what is worked out on the way.
    pub(crate) fn substitute(
        &mut self,
        function: Bdd,
        known: &mut Replacements,
        by: &impl Fn(Level) -> Option<Bdd>,
    ) -> Bdd {
        if function.is_constant() {
            return function;
        }
        if let Some(&result) = known.get(&function) {
            return result;
        }
        self.spend(1);
        let Node { level, branches } = self.get(function);
        let condition = by(level).unwrap_or_else(|| self.variable(level));
        let mut branch = |side: usize| descend(|| self.substitute(branches[side], known, by));
        let result = match condition {
            Bdd::FALSE => branch(0),
            Bdd::TRUE => branch(1),
            _ => {
                let (then, otherwise) = (branch(1), branch(0));
                self.choose(condition, then, otherwise)
            }
        };
        known.insert(function, result);
        result
    }

    /// The variables that these functions depend on, in order.
    pub(crate) fn support(&self, functions: impl IntoIterator<Item = Bdd>) -> Vec<Level> {
        let mut levels = Vec::new();
        self.walk(functions, |_, level| {
            levels.push(level);
            true
        });
        levels.sort_unstable();
        levels.dedup();
        levels
    }

    /// What these functions can come to, other than constants, once every variable before `level`
    /// has a value.
    pub(crate) fn cut(&self, functions: impl IntoIterator<Item = Bdd>, level: Level) -> Vec<Bdd> {
        let mut parts = Vec::new();
        self.walk(functions, |function, own| {
            parts.extend((own >= level).then_some(function));
            own < level
        });
        parts.sort_unstable();
        parts
    }

    /// Shows each node but the constants to `enter`, which says whether to go on below it.
    fn walk(
        &self,
        functions: impl IntoIterator<Item = Bdd>,
        mut enter: impl FnMut(Bdd, Level) -> bool,
    ) {
        let mut pending: Vec<_> = functions.into_iter().collect();
        let mut seen = FxHashSet::default();
        while let Some(function) = pending.pop() {
            let Node { level, branches } = self.get(function);
            if !function.is_constant() && seen.insert(function) && enter(function, level) {
                pending.extend(branches);
            }
        }
    }

    fn get(&self, function: Bdd) -> Node {
        self.nodes[function.0 as usize]
    }

    fn node(&mut self, level: Level, branches: [Bdd; 2]) -> Bdd {
        if branches[0] == branches[1] {
            return branches[0];
        }
        Bdd(self.nodes.insert_full(Node { level, branches }).0 as u32)
    }
}

/// Runs one level of a recursion, on a new piece of stack if need be.
pub(crate) fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, level)
}
