//! Runs a program on all its paths at once, one character at a time.
//!
//! A thread is an instruction with the counters of the loops around it. Threads at one
//! instruction are merged (see [`admit`]), so a character costs time in the size of the pattern,
//! times the number of gaps in its counters, of which most patterns have none. A count on a single
//! class is a queue of the positions where it may end, and costs constant time even with gaps.
//!
//! Ambiguous counts inside counts can still need threads without number. So each character earns
//! a fixed number of steps, a little of which can be saved up, and a simulation that has spent
//! them all gives up. Time is therefore linear in the text for every pattern.

use std::collections::VecDeque;

use smallvec::smallvec;

use super::counts::{Counters, Counts, Span, admit, size};
use super::program::{Address, Instruction, Program};
use crate::error::Limit;

/// The number of characters whose steps can be saved up. A simulation starts with as many.
const SAVINGS: usize = 1000;

/// All that matters of a simulation between two characters, whatever its position.
pub(super) type Snapshot = Vec<(Address, Counters)>;

pub(super) struct Simulation<'a> {
    program: &'a Program,
    /// The number of characters read.
    position: u64,
    slots: Vec<Slot>,
    /// The instructions that have been reached since the last character.
    reached: Vec<Address>,
    /// The `Run` instructions that have `ends`.
    running: Vec<Address>,
    /// Threads still to be followed, outside and inside counted loops.
    plain: Vec<Address>,
    counted: Vec<(Address, Counters)>,
    /// The steps so far: one for each thread handled, and one for each span compared.
    pub(super) work: usize,
    /// The `work` at which to give up.
    most_work: usize,
}

/// The state of one instruction.
#[derive(Clone, Default)]
struct Slot {
    is_reached: bool,
    /// Empty outside counted loops.
    threads: Vec<Counters>,
    /// For a `Run`, the positions at which it may end, in ascending order.
    ends: VecDeque<Span>,
}

impl<'a> Simulation<'a> {
    fn idle(program: &'a Program) -> Self {
        Self {
            program,
            position: 0,
            slots: vec![Slot::default(); program.instructions.len()],
            reached: Vec::new(),
            running: Vec::new(),
            plain: Vec::new(),
            counted: Vec::new(),
            work: 0,
            most_work: program.allowance.saturating_mul(SAVINGS),
        }
    }

    pub(super) fn start(program: &'a Program) -> Result<Self, Limit> {
        let mut simulation = Self::idle(program);
        simulation.plain.push(program.start);
        simulation.follow()?;
        Ok(simulation)
    }

    pub(super) fn resume(program: &'a Program, snapshot: &Snapshot) -> Self {
        let mut simulation = Self::idle(program);
        simulation.restore(snapshot);
        simulation
    }

    pub(super) fn accepts(&self) -> bool {
        self.slots[self.program.accept].is_reached
    }

    /// Reads as far as any thread survives, and gives the number of bytes.
    pub(super) fn read(&mut self, text: &str) -> Result<usize, Limit> {
        let allowance = self.program.allowance;
        let savings = allowance.saturating_mul(SAVINGS);
        for (offset, c) in text.char_indices() {
            let earned = self.most_work.saturating_add(allowance);
            self.most_work = earned.min(self.work.saturating_add(savings));
            self.step(c)?;
            if self.reached.is_empty() && self.running.is_empty() {
                return Ok(offset);
            }
        }
        Ok(text.len())
    }

    /// Reads one character. After an error, the simulation is of no more use.
    #[inline]
    pub(super) fn step(&mut self, c: char) -> Result<(), Limit> {
        let Program {
            instructions, sets, ..
        } = self.program;
        self.position += 1;
        for address in self.reached.drain(..) {
            let slot = &mut self.slots[address];
            slot.is_reached = false;
            match instructions[address] {
                Instruction::Read { set, next } if sets[set].contains(c) => {
                    if slot.threads.is_empty() {
                        self.plain.push(next);
                    } else {
                        self.counted
                            .extend(slot.threads.drain(..).map(|counters| (next, counters)));
                    }
                }
                _ => slot.threads.clear(),
            }
        }
        self.running.retain(|&address| {
            let ends = &mut self.slots[address].ends;
            match instructions[address] {
                Instruction::Run { set, next, .. } if sets[set].contains(c) => {
                    if ends.front().is_some_and(|end| end.max < self.position) {
                        ends.pop_front();
                    }
                    if ends.front().is_some_and(|end| end.min <= self.position) {
                        self.plain.push(next);
                    }
                }
                _ => ends.clear(),
            }
            !ends.is_empty()
        });
        self.follow()
    }

    /// Takes every pending thread as far as it goes without reading.
    #[inline]
    fn follow(&mut self) -> Result<(), Limit> {
        while self.work <= self.most_work {
            if let Some(address) = self.plain.pop() {
                self.follow_plain(address);
            } else if let Some((address, counters)) = self.counted.pop() {
                self.follow_counted(address, counters);
            } else {
                return Ok(());
            }
            self.work += 1;
        }
        Err(Limit::PatternSteps)
    }

    /// Marks an instruction as reached, and tells whether that is news.
    #[inline]
    fn reach(&mut self, address: Address) -> bool {
        let is_new = !std::mem::replace(&mut self.slots[address].is_reached, true);
        if is_new {
            self.reached.push(address);
        }
        is_new
    }

    #[inline]
    fn follow_plain(&mut self, address: Address) {
        if !self.reach(address) {
            return;
        }
        match self.program.instructions[address] {
            Instruction::Fork(ref targets) => self.plain.extend(targets),
            Instruction::Count { rounds, next } => {
                self.counted.push((next, smallvec![Counts::of(rounds)]))
            }
            Instruction::Run { length, next, .. } => {
                let end = length.plus(self.position);
                let ends = &mut self.slots[address].ends;
                if ends.is_empty() {
                    self.running.push(address);
                }
                if !ends.back_mut().is_some_and(|last| last.absorb(end)) {
                    ends.push_back(end);
                }
                if length.min == 0 {
                    self.plain.push(next);
                }
            }
            Instruction::Accept | Instruction::Read { .. } | Instruction::Repeat { .. } => {}
        }
    }

    fn follow_counted(&mut self, address: Address, mut counters: Counters) {
        let threads = &mut self.slots[address].threads;
        self.work +=
            (threads.len() + 1) * size(&counters) + threads.iter().map(size).sum::<usize>();
        if !admit(threads, &mut counters) {
            return;
        }
        self.reach(address);
        match self.program.instructions[address] {
            Instruction::Fork(ref targets) => {
                self.work += targets.len() * size(&counters);
                self.counted
                    .extend(targets.iter().map(|&target| (target, counters.clone())));
            }
            Instruction::Count { rounds, next } => {
                counters.push(Counts::of(rounds));
                self.counted.push((next, counters));
            }
            Instruction::Repeat { body, next } => {
                let Some((own, outer)) = counters.split_last_mut() else {
                    return;
                };
                match (own.has_zero(), outer.is_empty()) {
                    (true, true) => self.plain.push(next),
                    (true, false) => self.counted.push((next, outer.iter().cloned().collect())),
                    (false, _) => {}
                }
                if own.decrement() {
                    self.counted.push((body, counters));
                }
            }
            Instruction::Accept | Instruction::Read { .. } | Instruction::Run { .. } => {}
        }
    }

    pub(super) fn snapshot(&self) -> Snapshot {
        let mut snapshot = Snapshot::new();
        for &address in &self.reached {
            if let Instruction::Read { .. } | Instruction::Accept =
                self.program.instructions[address]
            {
                match &self.slots[address].threads[..] {
                    [] => snapshot.push((address, Counters::new())),
                    threads => {
                        snapshot.extend(threads.iter().map(|counters| (address, counters.clone())))
                    }
                }
            }
        }
        for &address in &self.running {
            let remaining = self.slots[address]
                .ends
                .iter()
                .map(|end| end.minus(self.position));
            snapshot.push((address, smallvec![Counts(remaining.collect())]));
        }
        snapshot.sort_unstable();
        snapshot
    }

    pub(super) fn restore(&mut self, snapshot: &Snapshot) {
        for address in self.reached.drain(..).chain(self.running.drain(..)) {
            let slot = &mut self.slots[address];
            slot.is_reached = false;
            slot.threads.clear();
            slot.ends.clear();
        }
        self.position = 0;
        self.work += snapshot
            .iter()
            .map(|(_, counters)| 1 + size(counters))
            .sum::<usize>();
        for (address, counters) in snapshot {
            if let Instruction::Run { .. } = self.program.instructions[*address] {
                self.slots[*address]
                    .ends
                    .extend(counters.iter().flat_map(|counts| &counts.0));
                self.running.push(*address);
                continue;
            }
            self.reach(*address);
            if !counters.is_empty() {
                self.slots[*address].threads.push(counters.clone());
            }
        }
    }
}
