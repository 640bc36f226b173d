//! What is searched: an automaton that is given by its moves, and is built only as far as it runs.

use std::hash::Hash;
use std::ops::Add;

/// An automaton over trees, as procedures that call each other.
///
/// A run starts in some state and moves until it exits with an outcome. A move may first run
/// another state, as for a subtree, and then goes on according to that run's outcome.
///
/// For "is there a tree that A accepts and no B does?" a state pairs one state of A with the set
/// of states that the Bs are in, and an outcome is the set of Bs that accept the subtree.
pub trait Machine {
    /// All that the future of a run depends on.
    type State: Clone + Eq + Hash;
    /// What a move reads, and anything else that should be known about it afterwards.
    type Label;
    /// What a run tells its caller.
    type Outcome: Clone + Eq;
    /// What is minimised.
    type Cost: Cost;

    /// The moves from a state. It is asked once for each.
    fn moves(&mut self, state: &Self::State) -> Vec<Move<Self>>;

    /// The moves from a state once the budget is spent. They must lead to an exit in a few steps.
    fn give_up(&mut self, _state: &Self::State) -> Vec<Move<Self>> {
        Vec::new()
    }

    /// The state after a call from `state` has ended with `outcome`, if the run can go on.
    fn resume(
        &mut self,
        state: &Self::State,
        call: &Self::Label,
        outcome: &Self::Outcome,
    ) -> Option<Self::State>;

    /// Whether `later` is of no interest to any caller that has been told of `earlier`.
    fn outcome_covers(&self, earlier: &Self::Outcome, later: &Self::Outcome) -> bool {
        earlier == later
    }

    /// A number that this state shares with those that may cover it, if any may.
    fn family(&self, _state: &Self::State) -> Option<u64> {
        None
    }

    /// Whether all that is of interest from `later` can be reached from `earlier` too.
    fn state_covers(&self, _earlier: &Self::State, _later: &Self::State) -> bool {
        false
    }
}

/// A way to leave a state.
pub struct Move<M: Machine + ?Sized> {
    /// What it reads.
    pub label: M::Label,
    /// What it costs, beside any run that it calls.
    pub cost: M::Cost,
    /// What it does.
    pub action: Action<M>,
}

/// What a [`Move`] does.
pub enum Action<M: Machine + ?Sized> {
    /// Goes to a state.
    Step(M::State),
    /// Runs another state, and then [resumes](Machine::resume).
    Call {
        /// The state to run.
        entry: M::State,
        /// How many times its one run is read.
        times: u64,
        /// About what it will cost to exit afterwards. It only guides the choice of contexts.
        rest: M::Cost,
    },
    /// Ends the run.
    Exit(M::Outcome),
}

/// A measure of runs. The default is zero, adding never makes one less, and sums saturate.
pub trait Cost: Copy + Ord + Default + Add<Output = Self> {
    /// The cost of so many copies.
    fn times(self, count: u64) -> Self;
}

impl Cost for std::num::Saturating<u64> {
    fn times(self, count: u64) -> Self {
        self * Self(count)
    }
}
