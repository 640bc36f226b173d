//! The deterministic automaton of a pattern, or as much of it as a budget pays for.
//!
//! The subset construction runs breadth first over snapshots of the simulation, so the states
//! that get a row are those that short values reach. The others keep their snapshot, and a value
//! that arrives at one goes on in the simulation. A table never changes once it is built.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::alphabet::Alphabet;
use super::program::Program;
use super::simulation::{Simulation, Snapshot};

#[derive(Clone, Debug)]
pub(super) struct Table {
    alphabet: Alphabet,
    /// A state is the offset of its row, which has the next state for each letter and then 1 if it
    /// accepts. The start is state 0.
    cells: Vec<u32>,
    /// The states after the last row, in order.
    frontier: Vec<Snapshot>,
    program: Program,
}

impl Table {
    /// The work, in threads and cells, that a table is worth. It grows with the program, so that
    /// a long list of alternatives still gets a whole table.
    pub(super) fn budget(program: &Program) -> usize {
        (30_000 + 200 * program.instructions.len()).min(1 << 23)
    }

    pub(super) fn build(program: Program, budget: usize) -> Self {
        let alphabet = Alphabet::new(&program.sets);
        let width = alphabet.samples.len() + 1;
        let mut simulation = Simulation::start(&program);
        let mut states = IndexSet::<Snapshot, FxBuildHasher>::default();
        states.insert(simulation.snapshot());
        let mut cells = Vec::new();
        let mut rows = 0;
        // Every state must have an offset that fits a cell, even if the next row finds only new ones.
        while rows < states.len()
            && simulation.work + cells.len() + width * states[rows].len() < budget
            && u32::try_from((states.len() + width).saturating_mul(width)).is_ok()
        {
            for &sample in &alphabet.samples {
                simulation.restore(&states[rows]);
                simulation.step(sample);
                let (target, _) = states.insert_full(simulation.snapshot());
                cells.push((target * width) as u32);
            }
            let accepts = states[rows]
                .iter()
                .any(|&(address, _)| address == program.accept);
            cells.push(accepts.into());
            rows += 1;
        }
        let frontier = states.into_iter().skip(rows).collect();
        Self {
            alphabet,
            cells,
            frontier,
            program,
        }
    }

    pub(super) fn program(&self) -> &Program {
        &self.program
    }

    #[inline]
    pub(super) fn is_match(&self, text: &str) -> bool {
        let mut state = 0;
        for (offset, c) in text.char_indices() {
            match self.cells.get(state + self.alphabet.letter(c)) {
                Some(&next) => state = next as usize,
                None => return self.simulate(state, &text[offset..]),
            }
        }
        match self.cells.get(state + self.alphabet.samples.len()) {
            Some(&accepts) => accepts == 1,
            None => self.simulate(state, ""),
        }
    }

    #[cold]
    fn simulate(&self, state: usize, rest: &str) -> bool {
        let width = self.alphabet.samples.len() + 1;
        let snapshot = &self.frontier[(state - self.cells.len()) / width];
        let mut simulation = Simulation::resume(&self.program, snapshot);
        simulation.read(rest);
        simulation.accepts()
    }
}
