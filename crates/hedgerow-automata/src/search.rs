//! Explores a machine on the fly, cheapest run first.
//!
//! Each state that is called becomes a *goal*, and is explored once for all its callers, who are
//! told each of its outcomes. This is the bottom-up containment check with top-down filtering of
//! §8.3. The order is Knuth's generalisation of Dijkstra's (1977), so the first run to a state or
//! an outcome is a cheapest one. What an earlier one covers is dropped, which leaves antichains
//! (Bouajjani and others, 2008). The cost is `O(n log n)` in the steps taken.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::ops::{Index, Range};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Action, Cost, Machine, Move};

/// How many of a family's states a new one is compared with.
const RELATIVES: usize = 64;

/// How far a search may go. A step is one move that is tried, so it is the same on every machine.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    /// In all.
    pub steps: u64,
    /// In one goal, so that a hard one leaves some for the others.
    pub steps_per_goal: u64,
}

impl Budget {
    /// So many steps, which one goal may use up.
    pub fn of(steps: u64) -> Self {
        Self {
            steps,
            steps_per_goal: steps,
        }
    }
}

/// A state that is run from its start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GoalId(pub(crate) u32);

/// A move of some state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct MoveId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct StateId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ItemId(u32);

/// A move, as one goal has reached it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub(crate) item: ItemId,
    /// The move.
    pub taken: MoveId,
}

/// A move that was taken and, if it was a call, the exit of the run that it called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Link {
    pub(crate) site: Site,
    pub(crate) callee: Option<Site>,
}

/// A state that a goal has reached, with the end of the cheapest way there.
pub(crate) struct Item<C> {
    pub(crate) goal: GoalId,
    state: StateId,
    pub(crate) cost: C,
    pub(crate) from: Option<Link>,
    moves: Range<u32>,
}

#[derive(Default)]
pub(crate) struct Goal {
    /// One for each outcome, cheapest first.
    pub(crate) exits: Vec<Site>,
    pub(crate) callers: Vec<Site>,
    steps: u64,
}

type Way<C> = Option<(C, Link)>;

/// What is waiting on the agenda.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Task {
    Exit(Site),
    Reach {
        goal: GoalId,
        from: Option<Link>,
        state: StateId,
    },
}

/// What is known so far about the runs of a machine.
pub struct Search<M: Machine> {
    /// The machine.
    pub machine: M,
    budget: Budget,
    steps: u64,
    is_complete: bool,
    states: IndexSet<M::State, FxBuildHasher>,
    pub(crate) moves: Vec<Move<M>>,
    moves_of: FxHashMap<StateId, Range<u32>>,
    pub(crate) goals: IndexMap<StateId, Goal, FxBuildHasher>,
    items: Vec<Item<M::Cost>>,
    /// The best way that is on the agenda to each state, or none once the state is reached.
    ways: FxHashMap<(GoalId, StateId), Way<M::Cost>>,
    families: FxHashMap<(GoalId, u64), Vec<StateId>>,
    agenda: BinaryHeap<Reverse<(M::Cost, Task)>>,
}

impl<M: Machine> Search<M> {
    /// A search that has not begun.
    pub fn new(machine: M, budget: Budget) -> Self {
        Self {
            machine,
            budget,
            steps: 0,
            is_complete: true,
            states: IndexSet::default(),
            moves: Vec::new(),
            moves_of: FxHashMap::default(),
            goals: IndexMap::default(),
            items: Vec::new(),
            ways: FxHashMap::default(),
            families: FxHashMap::default(),
            agenda: BinaryHeap::new(),
        }
    }

    /// Finds all that can be reached from a state.
    pub fn explore(&mut self, entry: M::State) -> GoalId {
        self.explore_until(entry, |_| false).0
    }

    /// Explores until a state has an outcome that `is_wanted`, and returns the cheapest such exit.
    pub fn explore_until(
        &mut self,
        entry: M::State,
        is_wanted: impl Fn(&M::Outcome) -> bool,
    ) -> (GoalId, Option<Site>) {
        let goal = self.goal(entry);
        let mut checked = 0;
        loop {
            let exits = &self.exits(goal)[checked..];
            let found = exits
                .iter()
                .find(|&&exit| self.outcome(exit).is_some_and(&is_wanted));
            if let Some(&exit) = found {
                return (goal, Some(exit));
            }
            checked += exits.len();
            match self.agenda.pop() {
                Some(Reverse((_, Task::Exit(exit)))) => self.exit(exit),
                Some(Reverse((cost, Task::Reach { goal, from, state }))) => {
                    self.reach(goal, state, cost, from);
                }
                None => return (goal, None),
            }
        }
    }

    /// Whether the budget has sufficed, so that what was not found does not exist.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// The steps taken so far.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The state that a goal starts in.
    pub fn entry(&self, goal: GoalId) -> &M::State {
        let (state, _) = self
            .goals
            .get_index(goal.0 as usize)
            .expect("goals are never removed");
        &self.states[state.0 as usize]
    }

    /// All the goals.
    pub fn goals(&self) -> impl Iterator<Item = GoalId> + use<M> {
        (0..self.goals.len() as u32).map(GoalId)
    }

    /// The last move of the cheapest run to each of a goal's outcomes, cheapest first.
    pub fn exits(&self, goal: GoalId) -> &[Site] {
        &self.goals[goal.0 as usize].exits
    }

    /// The moves that call a goal.
    pub fn callers(&self, goal: GoalId) -> &[Site] {
        &self.goals[goal.0 as usize].callers
    }

    /// Every move that any goal has reached.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        (0..).map(ItemId).zip(&self.items).flat_map(|(id, item)| {
            item.moves.clone().map(move |index| Site {
                item: id,
                taken: MoveId(index),
            })
        })
    }

    /// The goal that has reached a move.
    pub fn goal_of(&self, site: Site) -> GoalId {
        self.item(site).goal
    }

    /// The state that a move leaves.
    pub fn state_of(&self, site: Site) -> &M::State {
        &self.states[self.item(site).state.0 as usize]
    }

    /// The outcome of a move, if it is an exit.
    pub fn outcome(&self, site: Site) -> Option<&M::Outcome> {
        match &self[site.taken].action {
            Action::Exit(outcome) => Some(outcome),
            Action::Step(_) | Action::Call { .. } => None,
        }
    }

    /// The cost from the start of its goal to just after a move, without any run that it calls.
    pub fn cost(&self, site: Site) -> M::Cost {
        self.item(site).cost + self[site.taken].cost
    }

    /// The goal that a move calls, if it is a call.
    pub fn callee(&self, site: Site) -> Option<GoalId> {
        let Action::Call { entry, .. } = &self[site.taken].action else {
            return None;
        };
        let state = StateId(self.states.get_index_of(entry)? as u32);
        Some(GoalId(self.goals.get_index_of(&state)? as u32))
    }

    pub(crate) fn item(&self, site: Site) -> &Item<M::Cost> {
        &self.items[site.item.0 as usize]
    }

    /// The state after a call, if its callee leaves by `exit`.
    pub(crate) fn after(&mut self, call: Site, exit: Site) -> Option<M::State> {
        let Action::Exit(outcome) = &self.moves[exit.taken.0 as usize].action else {
            return None;
        };
        let state = &self.states[self.item(call).state.0 as usize];
        self.machine
            .resume(state, &self.moves[call.taken.0 as usize].label, outcome)
    }

    fn intern(&mut self, state: M::State) -> StateId {
        StateId(self.states.insert_full(state).0 as u32)
    }

    fn goal(&mut self, entry: M::State) -> GoalId {
        let state = self.intern(entry);
        let known = self.goals.len();
        let entry = self.goals.entry(state);
        let goal = GoalId(entry.index() as u32);
        entry.or_default();
        if self.goals.len() > known {
            self.agenda.push(Reverse((
                M::Cost::default(),
                Task::Reach {
                    goal,
                    from: None,
                    state,
                },
            )));
        }
        goal
    }

    fn propose(&mut self, state: M::State, cost: M::Cost, from: Link) {
        let (goal, state) = (self.goal_of(from.site), self.intern(state));
        let way = Some((cost, from));
        match self.ways.entry((goal, state)) {
            Entry::Occupied(known) if *known.get() <= way => return,
            entry => entry.insert_entry(way),
        };
        let from = Some(from);
        (self.agenda).push(Reverse((cost, Task::Reach { goal, from, state })));
    }

    fn reach(&mut self, goal: GoalId, state: StateId, cost: M::Cost, from: Option<Link>) {
        if self.ways.insert((goal, state), None) == Some(None) || self.is_covered(goal, state) {
            return;
        }
        let moves = self.moves_within_budget(goal, state);
        let item = ItemId(self.items.len() as u32);
        self.items.push(Item {
            goal,
            state,
            cost,
            from,
            moves: moves.clone(),
        });
        for site in moves.map(|index| Site {
            item,
            taken: MoveId(index),
        }) {
            match &self[site.taken].action {
                Action::Exit(_) => self
                    .agenda
                    .push(Reverse((self.cost(site), Task::Exit(site)))),
                Action::Step(next) => {
                    self.propose(next.clone(), self.cost(site), Link { site, callee: None });
                }
                Action::Call { entry, .. } => {
                    let callee = self.goal(entry.clone());
                    self.goals[callee.0 as usize].callers.push(site);
                    for index in 0..self.exits(callee).len() {
                        self.resume(site, self.exits(callee)[index]);
                    }
                }
            }
        }
    }

    fn is_covered(&mut self, goal: GoalId, id: StateId) -> bool {
        let state = &self.states[id.0 as usize];
        let Some(family) = self.machine.family(state) else {
            return false;
        };
        let relatives = self.families.entry((goal, family)).or_default();
        let covers = |earlier: &StateId| {
            self.machine
                .state_covers(&self.states[earlier.0 as usize], state)
        };
        let is_covered = relatives.iter().any(covers);
        if !is_covered && relatives.len() < RELATIVES {
            relatives.push(id);
        }
        is_covered
    }

    fn moves_within_budget(&mut self, goal: GoalId, id: StateId) -> Range<u32> {
        let (state, steps) = (
            &self.states[id.0 as usize],
            &mut self.goals[goal.0 as usize].steps,
        );
        let mut store = |moves: Vec<Move<M>>| {
            let start = self.moves.len() as u32;
            self.moves.extend(moves);
            start..self.moves.len() as u32
        };
        if self.steps >= self.budget.steps || *steps >= self.budget.steps_per_goal {
            self.is_complete = false;
            return store(self.machine.give_up(state));
        }
        let moves = self
            .moves_of
            .entry(id)
            .or_insert_with(|| store(self.machine.moves(state)));
        *steps += 1 + moves.len() as u64;
        self.steps += 1 + moves.len() as u64;
        moves.clone()
    }

    fn exit(&mut self, exit: Site) {
        let goal = self.goal_of(exit);
        let covers = |&earlier: &Site| {
            let outcomes = self.outcome(earlier).zip(self.outcome(exit));
            outcomes.is_some_and(|(earlier, later)| self.machine.outcome_covers(earlier, later))
        };
        if self.exits(goal).iter().any(covers) {
            return;
        }
        self.goals[goal.0 as usize].exits.push(exit);
        for index in 0..self.callers(goal).len() {
            self.resume(self.callers(goal)[index], exit);
        }
    }

    fn resume(&mut self, site: Site, exit: Site) {
        let Action::Call { times, .. } = self[site.taken].action else {
            return;
        };
        self.steps += 1;
        if let Some(next) = self.after(site, exit) {
            let cost = self.cost(site) + self.cost(exit).times(times);
            self.propose(
                next,
                cost,
                Link {
                    site,
                    callee: Some(exit),
                },
            );
        }
    }
}

impl<M: Machine> Index<MoveId> for Search<M> {
    type Output = Move<M>;

    fn index(&self, id: MoveId) -> &Move<M> {
        &self.moves[id.0 as usize]
    }
}
