//! Runs any walker on a tree, as a game on its configurations.
//!
//! A configuration is a state, a node and a store. Each that can be reached is visited once, and
//! those from which the walker can force acceptance are found from the end backwards, as for Horn
//! clauses. A loop is never among them, so none can make a run go on for ever. The cost is linear
//! in the configurations that are reached.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::store::{Relation, Relations, Store, View};
use super::{Action, Body, Boolean, Branch, Call, Program};
use crate::bdd::descend;
use crate::ranked::State;
use crate::{Digraph, Spent, Steps, Term, TestId};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Configuration {
    pub(super) state: State,
    pub(super) node: u32,
    pub(super) store: u32,
}

/// A configuration, or an "and" or an "or" in one of its rules.
#[derive(Default)]
pub(super) struct Vertex {
    pub(super) configuration: Option<Configuration>,
    pub(super) needs_all: bool,
    edges: Range<u32>,
}

/// The vertices that one computation has reached.
pub(super) struct Arena<'a> {
    pub(super) vertices: Vec<Vertex>,
    /// Each leads to a vertex, by a branch unless that is an "and" or an "or".
    edges: Vec<(usize, Option<&'a Branch>)>,
    numbers: FxHashMap<Configuration, usize>,
    pending: VecDeque<(usize, Configuration)>,
    pub(super) root: usize,
    /// By vertex: if it is won, the vertex that decided that.
    pub(super) reasons: Vec<Option<usize>>,
}

impl<'a> Arena<'a> {
    /// Where a branch leads if it cannot be carried out.
    pub(super) const FAILURE: usize = 0;

    fn new() -> Self {
        Self {
            vertices: vec![Vertex::default()],
            edges: Vec::new(),
            numbers: FxHashMap::default(),
            pending: VecDeque::new(),
            root: Self::FAILURE,
            reasons: Vec::new(),
        }
    }

    pub(super) fn edges(&self, vertex: usize) -> &[(usize, Option<&'a Branch>)] {
        let Range { start, end } = self.vertices[vertex].edges;
        &self.edges[start as usize..end as usize]
    }

    pub(super) fn is_won(&self) -> bool {
        self.reasons[self.root].is_some()
    }

    fn vertex(&mut self, configuration: Configuration) -> usize {
        *self.numbers.entry(configuration).or_insert_with(|| {
            self.pending.push_back((self.vertices.len(), configuration));
            self.vertices.push(Vertex {
                configuration: Some(configuration),
                needs_all: configuration.state == Program::ACCEPT,
                edges: 0..0,
            });
            self.vertices.len() - 1
        })
    }

    fn connect(&mut self, vertex: usize, edges: Vec<(usize, Option<&'a Branch>)>) {
        let start = self.edges.len() as u32;
        self.edges.extend(edges);
        self.vertices[vertex].edges = start..self.edges.len() as u32;
    }

    fn graph(&self, admits: impl Fn(usize) -> bool) -> Digraph {
        let targets = |vertex| self.edges(vertex).iter().map(|it| it.0);
        let lists =
            (0..self.vertices.len()).map(|it| targets(it).filter(|&it| admits(it)).collect());
        Digraph(lists.collect())
    }

    /// Finds the vertices that are won, nearest to acceptance first.
    fn solve(&mut self) {
        let sources = self.graph(|_| true).reversed();
        let needed = |it: &Vertex| if it.needs_all { it.edges.len() } else { 1 };
        let mut lacking: Vec<_> = self.vertices.iter().map(needed).collect();
        self.reasons = (0..lacking.len())
            .map(|it| (lacking[it] == 0).then_some(it))
            .collect();
        let mut won: VecDeque<_> = self.reasons.iter().flatten().copied().collect();
        while let Some(vertex) = won.pop_front() {
            for &source in &sources.0[vertex] {
                if lacking[source] == 1 {
                    self.reasons[source] = Some(vertex);
                    won.push_back(source);
                }
                lacking[source] = lacking[source].saturating_sub(1);
            }
        }
    }

    /// The configurations that are in some accepting run.
    fn useful(&self) -> impl Iterator<Item = Configuration> {
        let graph = self.graph(|it| self.reasons[it].is_some());
        let root = self.is_won().then_some(self.root);
        let useful = graph.spread(root, &mut vec![false; self.vertices.len()]);
        (useful.into_iter()).filter_map(|it| self.vertices[it].configuration)
    }
}

/// One walker on one tree.
pub(super) struct Game<'a, 's> {
    pub(super) program: &'a Program,
    term: &'a Term,
    pub(super) steps: &'s mut Steps,
    pub(super) stores: IndexSet<Store, FxBuildHasher>,
    pub(super) relations: Relations<'a>,
    /// The stores that each subcomputation accepts with.
    results: FxHashMap<Configuration, Rc<[u32]>>,
    /// The subcomputations that are under way.
    open: FxHashSet<Configuration>,
    /// How often one of them has been called again.
    cycles: u64,
}

impl<'a, 's> Game<'a, 's> {
    pub(super) fn new(program: &'a Program, term: &'a Term, steps: &'s mut Steps) -> Self {
        let empty = Store {
            pebbles: Vec::new(),
            registers: vec![0; program.registers.len()],
        };
        Self {
            program,
            term,
            steps,
            stores: [empty].into_iter().collect(),
            relations: [Rc::default()].into_iter().collect(),
            results: FxHashMap::default(),
            open: FxHashSet::default(),
            cycles: 0,
        }
    }

    /// Explores from a configuration, or from the start. Unless it `is_thorough`, it stops soon
    /// after the walker is sure to accept.
    pub(super) fn play(
        &mut self,
        from: Option<Configuration>,
        is_thorough: bool,
    ) -> Result<Arena<'a>, Spent> {
        let mut arena = Arena::new();
        let (state, node, store) = (Program::ACCEPT, 0, 0);
        let origin = Configuration { state, node, store };
        arena.root = match from {
            Some(configuration) => arena.vertex(configuration),
            None => self.follow(&self.program.start, origin, &mut arena)?.0,
        };
        let mut milestone = 1 << 10;
        while let Some((vertex, at)) = arena.pending.pop_front() {
            self.steps.spend(Steps::KEPT)?;
            let (store, mut edges) = (self.stores[at.store as usize].clone(), Vec::new());
            for rule in &self.program.modes[at.state.index()].rules {
                if self.view(&store, at.node).holds(&rule.guard)? {
                    edges.push(self.follow(&rule.body, at, &mut arena)?);
                }
            }
            arena.connect(vertex, edges);
            if !is_thorough && vertex >= milestone {
                milestone *= 4;
                arena.solve();
                if arena.is_won() {
                    return Ok(arena);
                }
            }
        }
        arena.solve();
        Ok(arena)
    }

    fn follow(
        &mut self,
        body: &'a Body,
        at: Configuration,
        arena: &mut Arena<'a>,
    ) -> Result<(usize, Option<&'a Branch>), Spent> {
        self.steps.spend(Steps::KEPT / 4)?;
        let members = match body {
            Boolean::Atom(branch) => {
                let next = self.perform(branch, at, &mut Vec::new())?;
                return Ok((
                    next.map_or(Arena::FAILURE, |it| arena.vertex(it)),
                    Some(branch),
                ));
            }
            Boolean::All(members) | Boolean::Any(members) => members,
        };
        let edges = members
            .iter()
            .map(|it| descend(|| self.follow(it, at, arena)));
        let edges = edges.collect::<Result<_, _>>()?;
        arena.vertices.push(Vertex {
            needs_all: matches!(body, Boolean::All(_)),
            ..Vertex::default()
        });
        arena.connect(arena.vertices.len() - 1, edges);
        Ok((arena.vertices.len() - 1, None))
    }

    fn view<'v>(&'v mut self, store: &'v Store, node: u32) -> View<'a, 'v> {
        View {
            program: self.program,
            term: self.term,
            relations: &self.relations,
            store,
            node,
            variables: Vec::new(),
            steps: self.steps,
        }
    }

    /// The configuration after a branch, or the action that fails. `calls` is told where each
    /// subcomputation starts.
    pub(super) fn perform(
        &mut self,
        branch: &'a Branch,
        Configuration {
            mut node, store, ..
        }: Configuration,
        calls: &mut Vec<Configuration>,
    ) -> Result<Result<Configuration, &'a Action>, Spent> {
        let mut store = self.stores[store as usize].clone();
        for action in &branch.actions {
            self.steps.spend(1)?;
            match action {
                Action::Go(motion) => match motion.from(self.term, node) {
                    Some(next) => node = next,
                    None => return Ok(Err(action)),
                },
                Action::Drop(pebble) if *pebble == store.pebbles.len() => store.pebbles.push(node),
                Action::Lift(pebble) if pebble + 1 == store.pebbles.len() => {
                    store.pebbles.pop();
                }
                Action::Drop(_) | Action::Lift(_) => return Ok(Err(action)),
                Action::Copy(register, operand) => {
                    let value = self.view(&store, node).value(operand);
                    store.registers[*register] =
                        self.keep(value.map(|it| vec![it]).into_iter().collect());
                }
                Action::Define(register, guard) => {
                    let arity = self.program.registers[*register].arity.unwrap_or(1);
                    let guards = std::slice::from_ref(guard);
                    let relation = self.view(&store, node).tuples(arity, guards, usize::MAX)?;
                    store.registers[*register] = self.keep(relation);
                }
                Action::Call(call) => match self.call(call, node, &store, calls)? {
                    Some(relation) => store.registers[call.register] = self.keep(relation),
                    None => return Ok(Err(action)),
                },
            }
        }
        let (state, store) = (branch.to, self.number(store)?);
        Ok(Ok(Configuration { state, node, store }))
    }

    fn keep(&mut self, relation: Relation<'a>) -> u32 {
        self.relations.insert_full(relation.into()).0 as u32
    }

    fn number(&mut self, store: Store) -> Result<u32, Spent> {
        let size = store.pebbles.len() + store.registers.len();
        let (number, is_new) = self.stores.insert_full(store);
        self.steps.spend(size + usize::from(is_new) * Steps::KEPT)?;
        Ok(number as u32)
    }

    /// The union of what the subcomputations return, if they all accept.
    fn call(
        &mut self,
        call: &'a Call,
        node: u32,
        store: &Store,
        calls: &mut Vec<Configuration>,
    ) -> Result<Option<Relation<'a>>, Spent> {
        let passes = |test: TestId, node| call.tests[test.0 as usize].passes(self.term, node);
        let nodes = (call.selector).reach(self.term.shape(), node, passes, self.steps)?;
        let (state, store, mut union) = (call.state, self.number(store.clone())?, Relation::new());
        for start in (nodes.into_iter()).map(|node| Configuration { state, node, store }) {
            calls.push(start);
            let results = descend(|| self.results(start))?;
            if results.is_empty() {
                return Ok(None);
            }
            for &result in &*results {
                let relation = self.stores[result as usize].registers[call.register];
                let relation = &self.relations[relation as usize];
                self.steps.spend(Steps::KEPT * relation.len())?;
                union.extend(relation.iter().cloned());
            }
        }
        Ok(Some(union))
    }

    /// The stores that a subcomputation accepts with. One that is under way already is a loop.
    fn results(&mut self, start: Configuration) -> Result<Rc<[u32]>, Spent> {
        if let Some(known) = self.results.get(&start) {
            return Ok(Rc::clone(known));
        } else if !self.open.insert(start) {
            self.cycles += 1;
            return Ok(Rc::default());
        }
        // It takes room on the stack too.
        self.steps.spend(8 * Steps::KEPT)?;
        let cycles = self.cycles;
        let arena = self.play(Some(start), true)?;
        let ends = arena.useful().filter(|it| it.state == Program::ACCEPT);
        let results: Rc<[_]> = ends.map(|it| it.store).collect();
        self.open.remove(&start);
        // Otherwise they depend on who is calling.
        if self.cycles == cycles {
            self.results.insert(start, Rc::clone(&results));
        }
        Ok(results)
    }
}

impl Program {
    /// Whether it accepts a tree.
    pub fn accepts(&self, term: &Term, steps: &mut Steps) -> Result<bool, Spent> {
        Ok(Game::new(self, term, steps).play(None, false)?.is_won())
    }

    /// The nodes that some accepting run is on in a state that selects, in order.
    pub fn select(&self, term: &Term, steps: &mut Steps) -> Result<Vec<u32>, Spent> {
        let arena = Game::new(self, term, steps).play(None, true)?;
        let selecting = (arena.useful()).filter(|it| self.modes[it.state.index()].selects);
        let mut nodes: Vec<_> = selecting.map(|it| it.node).collect();
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }
}
