//! Nondeterministic tree-walking automata on unranked trees (§12.2).

use crate::{Direction, Formula, Formulas, TestId};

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
}

impl Instruction {
    /// Where it can leave a walker that was where `before` holds.
    fn after(self, before: Formula, formulas: &mut Formulas) -> Formula {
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
