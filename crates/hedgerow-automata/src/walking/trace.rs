//! Tells a run step by step: one that accepts or, if there is none, how each attempt fails.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::game::{Arena, Configuration, Game};
use super::{Action, Branch, Program, Relation};
use crate::bdd::descend;
use crate::ranked::State;
use crate::{Spent, Steps, Term};

/// One configuration of a run.
#[derive(Debug)]
pub struct Step<'a> {
    /// How many forks and calls it is inside.
    pub level: usize,
    /// Whether it starts one of several branches, or a subcomputation.
    pub is_first: bool,
    /// Its state.
    pub state: State,
    /// Its node.
    pub node: u32,
    /// The nodes of the pebbles that are placed.
    pub pebbles: Vec<u32>,
    /// What is in each register.
    pub registers: Vec<Rc<Relation<'a>>>,
    /// Why its branch goes no further, if it does not.
    pub ending: Option<Ending<'a>>,
}

/// How a branch ends.
#[derive(Clone, Copy, Debug)]
pub enum Ending<'a> {
    /// It has succeeded.
    Accepts,
    /// The rule that applies says to fail.
    Rejects,
    /// No rule applies.
    Stuck,
    /// It cannot do this.
    Blocked(&'a Action),
    /// It has come back to the configuration of this earlier step, from 0.
    Loops(usize),
    /// It goes on as another branch did from this step.
    Repeats(usize),
}

impl Program {
    /// Whether it accepts a tree, and the steps that show it, each branch after the one before.
    pub fn trace<'a>(
        &'a self,
        term: &'a Term,
        steps: &mut Steps,
    ) -> Result<(bool, Vec<Step<'a>>), Spent> {
        let mut tracer = Tracer {
            game: Game::new(self, term, steps),
            told: Vec::new(),
            calls: FxHashMap::default(),
        };
        Ok((tracer.tell(None, 0)?, tracer.told))
    }
}

struct Tracer<'a, 's> {
    game: Game<'a, 's>,
    told: Vec<Step<'a>>,
    /// The step at which each subcomputation was told, and how one that starts so again ends.
    calls: FxHashMap<Configuration, Ending<'a>>,
}

enum Work<'a> {
    /// Goes along an edge that leaves a configuration, or the start.
    Follow(Option<(Configuration, usize)>, Edge<'a>, usize, bool),
    Leave(usize),
}

type Edge<'a> = (usize, Option<&'a Branch>);

impl<'a> Tracer<'a, '_> {
    fn tell(&mut self, from: Option<Configuration>, level: usize) -> Result<bool, Spent> {
        let arena = self.game.play(from, false)?;
        let (mut places, mut open) = (FxHashMap::default(), FxHashSet::default());
        let mut work = Vec::new();
        plan(
            &mut work,
            None,
            ways(&arena, (arena.root, None)),
            level,
            from.is_some(),
        );
        while let Some(next) = work.pop() {
            let (source, (vertex, branch), level, is_first) = match next {
                Work::Follow(source, edge, level, is_first) => (source, edge, level, is_first),
                Work::Leave(vertex) => {
                    open.remove(&vertex);
                    continue;
                }
            };
            let mut failure = Ending::Rejects;
            if let Some(((at, _), branch)) = source.zip(branch) {
                let mut calls = Vec::new();
                if let Err(action) = self.game.perform(branch, at, &mut calls)? {
                    failure = Ending::Blocked(action);
                }
                (calls.into_iter()).try_for_each(|it| self.tell_call(it, level + 1))?;
            }
            let Some(at) = arena.vertices[vertex].configuration else {
                match source {
                    Some((_, place)) if !is_first => self.told[place].ending = Some(failure),
                    Some((at, _)) => self.push(at, level, true, Some(failure))?,
                    None => {}
                }
                continue;
            };
            let ending = match places.get(&vertex) {
                _ if at.state == Program::ACCEPT => Some(Ending::Accepts),
                Some(&place) if open.contains(&vertex) => Some(Ending::Loops(place)),
                Some(&place) => Some(Ending::Repeats(place)),
                None => arena.edges(vertex).is_empty().then_some(Ending::Stuck),
            };
            let place = self.told.len();
            self.push(at, level, is_first, ending)?;
            if ending.is_none() {
                places.insert(vertex, place);
                open.insert(vertex);
                work.push(Work::Leave(vertex));
                let edges = chosen(&arena, vertex).into_iter();
                let edges = edges.flat_map(|edge| ways(&arena, edge)).collect();
                plan(&mut work, Some((at, place)), edges, level, false);
            }
        }
        Ok(arena.is_won())
    }

    fn tell_call(&mut self, start: Configuration, level: usize) -> Result<(), Spent> {
        if let Some(&ending) = self.calls.get(&start) {
            return self.push(start, level, true, Some(ending));
        }
        let place = self.told.len();
        self.calls.insert(start, Ending::Loops(place));
        descend(|| self.tell(Some(start), level))?;
        self.calls.insert(start, Ending::Repeats(place));
        Ok(())
    }

    fn push(
        &mut self,
        Configuration { state, node, store }: Configuration,
        level: usize,
        is_first: bool,
        ending: Option<Ending<'a>>,
    ) -> Result<(), Spent> {
        self.game.steps.spend(Steps::KEPT)?;
        let store = &self.game.stores[store as usize];
        let relation = |&it: &u32| Rc::clone(&self.game.relations[it as usize]);
        self.told.push(Step {
            level,
            is_first,
            state,
            node,
            pebbles: store.pebbles.clone(),
            registers: store.registers.iter().map(relation).collect(),
            ending,
        });
        Ok(())
    }
}

fn plan<'a>(
    work: &mut Vec<Work<'a>>,
    source: Option<(Configuration, usize)>,
    edges: Vec<Edge<'a>>,
    level: usize,
    is_first: bool,
) {
    let forks = edges.len() > 1;
    let follow = |edge| Work::Follow(source, edge, level + usize::from(forks), is_first || forks);
    work.extend(edges.into_iter().rev().map(follow));
}

/// The edges that show why a vertex is won or lost: all of them, or one that decides it.
fn chosen<'a>(arena: &Arena<'a>, vertex: usize) -> Vec<Edge<'a>> {
    let mut edges = arena.edges(vertex).iter().copied();
    match (arena.vertices[vertex].needs_all, arena.reasons[vertex]) {
        (false, Some(reason)) => Vec::from_iter(edges.find(|it| it.0 == reason)),
        (true, None) => Vec::from_iter(edges.find(|it| arena.reasons[it.0].is_none())),
        _ => edges.collect(),
    }
}

/// The same through any "and" or "or" that an edge leads to, as far as configurations and failures.
fn ways<'a>(arena: &Arena<'a>, edge: Edge<'a>) -> Vec<Edge<'a>> {
    let (mut pending, mut found) = (vec![edge], Vec::new());
    while let Some(edge @ (vertex, _)) = pending.pop() {
        if arena.vertices[vertex].configuration.is_some() || arena.edges(vertex).is_empty() {
            found.push(edge);
        } else {
            pending.extend(chosen(arena, vertex).into_iter().rev());
        }
    }
    found
}
