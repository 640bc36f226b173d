//! The subset automaton of a [`Program`], built as a document demands it.
//!
//! A state is the set of moves at which threads wait for the next node at some level. A node takes
//! it to three states: for its children, its attributes and its next sibling. Ancestors are on the
//! caller's stack, so the number of states does not grow with depth (Green, Miklau, Onizuka and
//! Suciu, "Processing XML streams with deterministic automata").
//!
//! Where guards have a say, a table entry is the root of a decision tree, of which only the paths
//! that were taken exist. A step costs one look-up and the guards that threads really reach, each
//! asked once. A miss costs time in proportion to the program.

use foldhash::fast::RandomState;
use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::program::{Address, Instruction, Program};
use super::test::Letter;
use crate::document::Kind;
use crate::xpath::Axis;

/// Columns for each letter: one for each kind of node.
const KINDS: usize = 7;

/// Roughly the bytes that a set takes in a table, beside its members.
const SET_WEIGHT: usize = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct State(u32);

impl State {
    /// No thread waits.
    pub(super) const DEAD: Self = Self(0);
}

/// A set of goals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Goals(u32);

impl Goals {
    pub(super) const NONE: Self = Self(0);
}

/// What one node brings about.
#[derive(Clone, Copy, Debug)]
pub(super) struct Outcome {
    pub(super) children: State,
    pub(super) attributes: State,
    pub(super) sibling: State,
    /// Those that take the node.
    pub(super) goals: Goals,
}

#[derive(Clone, Copy)]
enum Entry {
    Unknown,
    /// The entries for a no and for a yes are at `next` and after it.
    Ask {
        guard: u32,
        next: usize,
    },
    Known(Outcome),
}

type Sets = IndexSet<Box<[u32]>, RandomState>;

pub(super) struct Automaton<'p> {
    program: &'p Program,
    width: usize,
    states: Sets,
    /// For each state, its threads that wait on the `following` axis.
    following: Vec<State>,
    /// A row for each state.
    table: Vec<Entry>,
    /// The entries below the roots of the decision trees.
    branches: Vec<Entry>,
    goals: Sets,
    unions: HashMap<(State, State), State>,
    weight: usize,
    cache_size: usize,
    full_weight: usize,
}

impl<'p> Automaton<'p> {
    pub(super) fn new(program: &'p Program, cache_size: usize) -> Self {
        let mut automaton = Self {
            program,
            width: KINDS * program.alphabet.len(),
            states: Sets::default(),
            following: Vec::new(),
            table: Vec::new(),
            branches: Vec::new(),
            goals: [Box::default()].into_iter().collect(),
            unions: HashMap::default(),
            weight: 0,
            cache_size,
            full_weight: cache_size,
        };
        automaton.intern(Vec::new());
        automaton
    }

    /// The state before the document node.
    pub(super) fn start(&mut self) -> State {
        self.intern(self.program.entries.clone())
    }

    pub(super) fn goals(&self, goals: Goals) -> &[u32] {
        &self.goals[goals.0 as usize]
    }

    #[inline(always)]
    fn cell(&self, state: State, kind: Kind, letter: Letter) -> usize {
        state.0 as usize * self.width + letter.0 as usize * KINDS + kind as usize
    }

    /// The outcome of a node, if it is in the table and depends on no guard.
    #[inline(always)]
    pub(super) fn known(&self, state: State, kind: Kind, letter: Letter) -> Option<Outcome> {
        match self.table[self.cell(state, kind, letter)] {
            Entry::Known(outcome) => Some(outcome),
            _ => None,
        }
    }

    /// The outcome of a node, unless `ask` cannot yet tell whether it passes some guard.
    pub(super) fn step(
        &mut self,
        state: State,
        kind: Kind,
        letter: Letter,
        mut ask: impl FnMut(u32) -> Option<bool>,
    ) -> Option<Outcome> {
        let cell = self.cell(state, kind, letter);
        let mut entry = self.table[cell];
        loop {
            entry = match entry {
                Entry::Known(outcome) => return Some(outcome),
                Entry::Ask { guard, next } => self.branches[next + usize::from(ask(guard)?)],
                Entry::Unknown => break,
            };
        }
        self.fill(state, kind, letter, &mut ask)
    }

    /// Runs the threads, and enters the path that they took in the decision tree. They always run
    /// in the same order, so the path begins with the part of it that is there already.
    #[cold]
    fn fill(
        &mut self,
        state: State,
        kind: Kind,
        letter: Letter,
        ask: &mut dyn FnMut(u32) -> Option<bool>,
    ) -> Option<Outcome> {
        let mut answers = Vec::new();
        let outcome = self.derive(state, kind, letter, |guard| {
            let answer = ask(guard);
            answers.push((guard, answer));
            answer
        });
        let cell = self.cell(state, kind, letter);
        let mut branch = None;
        for (guard, answer) in answers {
            let fresh = self.branches.len();
            let entry = branch.map_or(&mut self.table[cell], |it| &mut self.branches[it]);
            let next = match *entry {
                Entry::Ask { next, .. } => next,
                _ => {
                    *entry = Entry::Ask { guard, next: fresh };
                    self.branches.extend([Entry::Unknown; 2]);
                    self.weight += 2 * size_of::<Entry>();
                    fresh
                }
            };
            branch = Some(next + usize::from(answer?));
        }
        *branch.map_or(&mut self.table[cell], |it| &mut self.branches[it]) = Entry::Known(outcome?);
        outcome
    }

    fn derive(
        &mut self,
        state: State,
        kind: Kind,
        letter: Letter,
        mut ask: impl FnMut(u32) -> Option<bool>,
    ) -> Option<Outcome> {
        let Program {
            instructions,
            alphabet,
            ..
        } = self.program;
        let waiting = &self.states[state.0 as usize];
        let [
            mut children,
            mut attributes,
            mut sibling,
            mut goals,
            mut threads,
        ] = [const { Vec::new() }; 5];
        for &at in waiting {
            if let Instruction::Move(axis, test) = &instructions[at as usize] {
                threads.extend(alphabet.passes(kind, letter, test).then_some(at + 1));
                if matches!(
                    axis,
                    Axis::Descendant | Axis::DescendantOrSelf | Axis::Following
                ) {
                    children.push(at);
                }
            }
        }
        let (mut seen, mut released) = (HashSet::default(), HashSet::default());
        while let Some(at) = threads.pop() {
            if !seen.insert(at) {
                continue;
            }
            match &instructions[at as usize] {
                Instruction::Move(axis, test) => {
                    let stays = matches!(axis, Axis::Itself | Axis::DescendantOrSelf);
                    threads
                        .extend((stays && alphabet.passes(kind, letter, test)).then_some(at + 1));
                    match axis {
                        Axis::Itself => {}
                        Axis::Attribute => attributes.push(at),
                        Axis::FollowingSibling | Axis::Following => sibling.push(at),
                        _ => children.push(at),
                    }
                }
                Instruction::Guard(guard) => threads.extend(ask(*guard)?.then_some(at + 1)),
                Instruction::Release(other) => {
                    released.insert(*other);
                    threads.push(at + 1);
                }
                Instruction::Fork(other) => threads.extend([at + 1, *other]),
                Instruction::Jump(other) => threads.push(*other),
                Instruction::Accept(goal) => goals.push(*goal),
            }
        }
        sibling.extend(waiting.iter().filter(|it| !released.contains(*it)));
        goals.sort_unstable();
        self.weight += SET_WEIGHT + size_of_val(&goals[..]);
        Some(Outcome {
            children: self.intern(children),
            attributes: self.intern(attributes),
            sibling: self.intern(sibling),
            goals: Goals(self.goals.insert_full(goals.into()).0 as u32),
        })
    }

    /// The state after an element: `sibling` from its outcome, joined by the threads inside it that
    /// wait for whatever follows. `inner` is the state after its last child.
    #[inline(always)]
    pub(super) fn after(&mut self, sibling: State, inner: State) -> State {
        match self.following[inner.0 as usize] {
            State::DEAD => sibling,
            following => self.union(sibling, following),
        }
    }

    #[inline(never)]
    fn union(&mut self, left: State, right: State) -> State {
        if let Some(&union) = self.unions.get(&(left, right)) {
            return union;
        }
        let union = self.intern(
            [left, right]
                .map(|it| &*self.states[it.0 as usize])
                .concat(),
        );
        self.unions.insert((left, right), union);
        self.weight += SET_WEIGHT;
        union
    }

    fn intern(&mut self, mut moves: Vec<Address>) -> State {
        moves.sort_unstable();
        moves.dedup();
        let (index, is_new) = self.states.insert_full(moves.as_slice().into());
        let state = State(index as u32);
        if is_new {
            self.weight += SET_WEIGHT + size_of_val(&moves[..]) + self.width * size_of::<Entry>();
            self.table
                .resize(self.table.len() + self.width, Entry::Unknown);
            self.following.push(state);
            let instructions = &self.program.instructions;
            moves.retain(|&at| {
                matches!(
                    instructions[at as usize],
                    Instruction::Move(Axis::Following, _)
                )
            });
            self.following[index] = self.intern(moves);
        }
        state
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.weight > self.full_weight
    }

    /// Forgets all but the states in `kept`, which are renumbered. The cache then takes at least as
    /// long to fill as this has taken.
    #[cold]
    pub(super) fn clear<'a>(&mut self, kept: impl Iterator<Item = &'a mut State>) {
        let old = std::mem::replace(self, Self::new(self.program, self.cache_size)).states;
        let mut work = 0;
        for state in kept {
            let moves = old[state.0 as usize].to_vec();
            work += size_of::<State>() + size_of_val(&moves[..]);
            *state = self.intern(moves);
        }
        self.full_weight = self.cache_size.max(2 * self.weight + work);
    }
}
