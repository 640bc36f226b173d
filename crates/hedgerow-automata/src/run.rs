//! A run, and reading it out move by move.

use crate::search::Link;
use crate::{Action, Machine, MoveId, Search, Site};

/// A run of a machine. It shares its parts with the [`Search`] that found it, so it is small even
/// when what it reads is not.
#[derive(Clone, Debug)]
pub struct Run {
    /// The moves of each level, outermost last. [`Callee::Level`] is an index into this.
    pub(crate) levels: Vec<Vec<Edge>>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) taken: MoveId,
    pub(crate) callee: Callee,
    pub(crate) is_marked: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Callee {
    None,
    /// The cheapest run to this exit.
    Exit(Site),
    Level(usize),
}

/// One event of reading a [`Run`].
#[derive(Debug)]
pub enum Visit<'a, L> {
    /// A move begins. The moves of any run that it calls come next.
    Enter {
        /// What it reads.
        label: &'a L,
        /// Whether it is the move that the run was made to go through.
        is_marked: bool,
    },
    /// The move ends.
    Leave(&'a L),
}

impl<M: Machine> Search<M> {
    /// The cheapest run from the start of a goal to one of its exits.
    pub fn run(&self, exit: Site) -> Run {
        Run {
            levels: vec![self.edges_to(exit, Callee::None)],
        }
    }

    /// The cheapest way from the start of its goal to a move, and then that move.
    pub(crate) fn edges_to(&self, site: Site, callee: Callee) -> Vec<Edge> {
        let earlier = std::iter::successors(self.item(site).from, |link| self.item(link.site).from);
        let edge = |Link { site, callee }| Edge {
            taken: site.taken,
            callee: callee.map_or(Callee::None, Callee::Exit),
            is_marked: false,
        };
        let mut edges = vec![Edge {
            taken: site.taken,
            callee,
            is_marked: false,
        }];
        edges.extend(earlier.map(edge));
        edges.reverse();
        edges
    }

    /// Visits all the moves of a run in order, and those of a repeated call each time.
    pub fn read(&mut self, run: &Run, mut visit: impl FnMut(&mut M, Visit<'_, M::Label>)) {
        enum Work {
            Begin(Edge),
            Repeat(Callee, u64),
            End(MoveId),
        }
        let mut work = vec![Work::Repeat(Callee::Level(run.levels.len() - 1), 1)];
        while let Some(next) = work.pop() {
            match next {
                Work::Begin(Edge {
                    taken,
                    callee,
                    is_marked,
                }) => {
                    visit(
                        &mut self.machine,
                        Visit::Enter {
                            label: &self.moves[taken.0 as usize].label,
                            is_marked,
                        },
                    );
                    work.push(Work::End(taken));
                    if let Action::Call { times, .. } = self[taken].action {
                        work.push(Work::Repeat(callee, times));
                    }
                }
                Work::Repeat(_, 0) => {}
                Work::Repeat(callee, times) => {
                    work.push(Work::Repeat(callee, times - 1));
                    let edges = match callee {
                        Callee::None => Vec::new(),
                        Callee::Exit(exit) => self.edges_to(exit, Callee::None),
                        Callee::Level(level) => run.levels[level].clone(),
                    };
                    work.extend(edges.into_iter().rev().map(Work::Begin));
                }
                Work::End(taken) => visit(
                    &mut self.machine,
                    Visit::Leave(&self.moves[taken.0 as usize].label),
                ),
            }
        }
    }
}
