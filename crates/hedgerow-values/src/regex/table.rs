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
use crate::error::Limit;

#[derive(Clone, Debug)]
pub(super) struct Table {
    alphabet: Alphabet,
    /// A state is the offset of its row, which has the next state for each letter and then 1 if it
    /// accepts. The start is state 0.
    cells: Vec<u32>,
    /// The states after the last row, in order. There are none if even the start is over the limit.
    frontier: Vec<Snapshot>,
    program: Program,
}

impl Table {
    /// The work, in threads and cells, that a table is worth. It grows with the program, so that
    /// a long list of alternatives still gets a whole table.
    pub(super) fn budget(program: &Program) -> usize {
        (60_000 + 200 * program.instructions.len()).min(1 << 23)
    }

    pub(super) fn build(program: Program, budget: usize) -> Self {
        let alphabet = Alphabet::new(&program.sets);
        let (cells, frontier) = determinise(&program, &alphabet, budget).unwrap_or_default();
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
    pub(super) fn decide(&self, text: &str) -> Result<bool, Limit> {
        let mut state = 0;
        let mut characters = text.chars();
        loop {
            let rest = characters.as_str();
            let Some(c) = characters.next() else { break };
            match self.cells.get(state + self.alphabet.letter(c)) {
                Some(&next) => state = next as usize,
                None => return self.simulate(state, rest),
            }
        }
        match self.cells.get(state + self.alphabet.samples.len()) {
            Some(&accepts) => Ok(accepts == 1),
            None => self.simulate(state, ""),
        }
    }

    #[cold]
    fn simulate(&self, state: usize, rest: &str) -> Result<bool, Limit> {
        let width = self.alphabet.samples.len() + 1;
        let mut simulation = match self.frontier.get((state - self.cells.len()) / width) {
            Some(snapshot) => Simulation::resume(&self.program, snapshot),
            None => Simulation::start(&self.program)?,
        };
        simulation.read(rest)?;
        Ok(simulation.accepts())
    }
}

/// The cells and the frontier of a table.
fn determinise(
    program: &Program,
    alphabet: &Alphabet,
    budget: usize,
) -> Result<(Vec<u32>, Vec<Snapshot>), Limit> {
    let width = alphabet.samples.len() + 1;
    let mut simulation = Simulation::start(program)?;
    let mut states = IndexSet::<Snapshot, FxBuildHasher>::default();
    states.insert(simulation.snapshot());
    let mut cells = Vec::new();
    let mut rows = 0;
    // Every state must have an offset that fits a cell, even if the next row finds only new ones.
    'rows: while rows < states.len()
        && u32::try_from((states.len() + width).saturating_mul(width)).is_ok()
    {
        let state = states[rows].clone();
        for &sample in &alphabet.samples {
            simulation.restore(&state);
            if simulation.work + cells.len() >= budget || simulation.step(sample).is_err() {
                break 'rows;
            }
            let (target, _) = states.insert_full(simulation.snapshot());
            cells.push((target * width) as u32);
        }
        let accepts = state.iter().any(|&(address, _)| address == program.accept);
        cells.push(accepts.into());
        rows += 1;
    }
    cells.truncate(rows * width);
    Ok((cells, states.into_iter().skip(rows).collect()))
}
