//! Nondeterministic tree-walking automata on unranked trees (§12.2).

use rustc_hash::FxHashSet;

use crate::{Direction, Formula, Formulas, Spent, Steps, TestId, Tree};

/// A state of some [`Walker`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct WalkerState(pub u32);

/// Something that a walker can see of the node that it is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Probe {
    /// Its letter passes a test.
    Test(TestId),
    /// It has this neighbour.
    Has(Direction),
}

/// What a walker does as it changes state. If it cannot, that run is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Instruction {
    /// Nothing.
    Stay,
    /// Moves to a neighbour.
    Go(Direction),
    /// Stays, if the probe gives this answer.
    Check(Probe, bool),
}

/// One way for a walker to go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    /// The state before.
    pub from: WalkerState,
    /// What it does.
    pub instruction: Instruction,
    /// The state after.
    pub to: WalkerState,
}

/// An automaton with one head, which is on one node at a time.
#[derive(Clone, Debug)]
pub struct Walker {
    states: u32,
    transitions: Vec<Transition>,
}

impl Default for Walker {
    fn default() -> Self {
        Self {
            states: 2,
            transitions: Vec::new(),
        }
    }
}

impl Walker {
    /// Every run begins in this state.
    pub const START: WalkerState = WalkerState(0);
    /// A node is selected if some run is on it in this state.
    pub const END: WalkerState = WalkerState(1);

    /// A new state.
    pub fn add_state(&mut self) -> WalkerState {
        self.states += 1;
        WalkerState(self.states - 1)
    }

    /// A new transition, between states of this walker.
    pub fn add(&mut self, from: WalkerState, instruction: Instruction, to: WalkerState) {
        self.transitions.push(Transition {
            from,
            instruction,
            to,
        });
    }

    /// Its transitions, in the order in which they were added.
    pub fn transitions(&self) -> &[Transition] {
        &self.transitions
    }

    /// The formula for the nodes that it selects, when it begins wherever `start` holds.
    ///
    /// Each state is a variable, which holds at the nodes that a run can be on in that state. The
    /// least fixed point leaves out the runs that only loop. The size is linear in the walker's.
    pub fn selection(&self, start: Formula, formulas: &mut Formulas) -> Formula {
        let states: Vec<_> = (0..self.states).map(|_| formulas.variable()).collect();
        let mut arrivals = vec![Vec::new(); states.len()];
        arrivals[Self::START.0 as usize].push(start);
        for transition in &self.transitions {
            let before = states[transition.from.0 as usize];
            let after = transition.instruction.after(before, formulas);
            arrivals[transition.to.0 as usize].push(after);
        }
        for (&state, arrivals) in states.iter().zip(arrivals) {
            let definition = formulas.any(arrivals);
            formulas.define(state, definition);
        }
        states[Self::END.0 as usize]
    }

    /// The nodes that it selects from one node, in order. It visits only what it can reach.
    pub(crate) fn reach(
        &self,
        tree: &Tree,
        from: u32,
        passes: impl Fn(TestId, u32) -> bool,
        steps: &mut Steps,
    ) -> Result<Vec<u32>, Spent> {
        let mut pending = vec![(Self::START, from)];
        let (mut seen, mut selected) = (FxHashSet::default(), Vec::new());
        while let Some(at @ (state, node)) = pending.pop() {
            if !seen.insert(at) {
                continue;
            }
            steps.spend(2 + self.transitions.len() / 8)?;
            selected.extend((state == Self::END).then_some(node));
            let sees = |probe| match probe {
                Probe::Test(test) => passes(test, node),
                Probe::Has(direction) => tree.neighbour(node, direction).is_some(),
            };
            for transition in self.transitions.iter().filter(|it| it.from == state) {
                let next = match transition.instruction {
                    Instruction::Stay => Some(node),
                    Instruction::Go(direction) => tree.neighbour(node, direction),
                    Instruction::Check(probe, answer) => (sees(probe) == answer).then_some(node),
                };
                pending.extend(next.map(|node| (transition.to, node)));
            }
        }
        selected.sort_unstable();
        Ok(selected)
    }
}

impl Instruction {
    /// Where it can leave a walker that was where `before` holds.
    pub(crate) fn after(self, before: Formula, formulas: &mut Formulas) -> Formula {
        match self {
            Self::Stay => before,
            Self::Go(Direction::Next) => formulas.at(Direction::Previous, before),
            Self::Go(Direction::Previous) => formulas.at(Direction::Next, before),
            Self::Go(Direction::Parent) => formulas.at_some_child(before),
            Self::Go(Direction::First) => {
                let (below, is_later) = (
                    formulas.at(Direction::Parent, before),
                    formulas.has(Direction::Previous),
                );
                formulas.except(below, is_later)
            }
            Self::Check(probe, answer) => {
                let seen = match probe {
                    Probe::Test(test) => formulas.test(test),
                    Probe::Has(direction) => formulas.has(direction),
                };
                match answer {
                    true => formulas.all([before, seen]),
                    false => formulas.except(before, seen),
                }
            }
        }
    }
}
