//! What some patterns do to all the values of a type (§7.3).
//!
//! Once the product is explored, it is an automaton for the values that reach each pattern. The type
//! of a variable is that automaton, cut down to the thread that wins and the nodes that it marks.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_analysis::elimination::Graph;
use hedgerow_analysis::explorer::Event;
use hedgerow_automata::{Action, Budget, GoalId, Machine, Search, Site};
use hedgerow_grammar::{Builder, NameSet, Term, TermId, TypeId};
use hedgerow_xml::{Limits, with_stack};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::automaton::{Matcher, Probe, StateId, Step, Verdict};
use super::product::{self, Product, Reads, State};
use super::shape::Variable;
use super::way::Marks;
use crate::typing::Typing;

/// The budget is spent.
#[derive(Debug)]
pub(crate) struct Exhausted;

/// The values that start in a state and end with a verdict.
type Goal = (State, Verdict);

/// A move of the product, with one outcome of any run that it calls.
struct Edge {
    reads: Reads,
    /// What the automaton does, and its origins for what is inside the node.
    step: Option<(Rc<Step>, Rc<Probe>)>,
    callee: Option<Goal>,
    end: End,
}

#[derive(Clone, Copy)]
enum End {
    State(State),
    Exit(Verdict),
}

/// The edges of a goal that lead to its verdict, by the state that they leave.
type Paths = IndexMap<State, Vec<Edge>, FxBuildHasher>;

pub(crate) struct Analysis<'m> {
    search: Search<Product<'m>>,
    entry: State,
    top: GoalId,
    steps: u64,
    paths: FxHashMap<Goal, Rc<Paths>>,
    /// The type of what is inside an element, by its goal. Those from `defined` on are only declared.
    types: IndexMap<Goal, TypeId, FxBuildHasher>,
    defined: usize,
    leaves: FxHashMap<(Term, NameSet, Option<Goal>), TermId>,
    parts: FxHashMap<(Goal, u32, Variable), TermId>,
}

impl<'m> Analysis<'m> {
    /// Explores all the values of `subject`, with the patterns that `start` tries.
    pub(crate) fn new(
        matcher: &'m mut Matcher,
        subject: TermId,
        start: StateId,
        limits: &Limits,
    ) -> Result<Self, Exhausted> {
        let entry = State::new(matcher.explorer.trimmed(subject), start).first_only();
        let mut search = Search::new(Product::new(matcher), Budget::of(limits.search_steps));
        let top = search.explore(entry);
        let analysis = Self {
            search,
            entry,
            top,
            steps: limits.search_steps,
            paths: FxHashMap::default(),
            types: IndexMap::default(),
            defined: 0,
            leaves: FxHashMap::default(),
            parts: FxHashMap::default(),
        };
        (analysis.search.is_complete().then_some(analysis)).ok_or(Exhausted)
    }

    fn matcher(&mut self) -> &mut Matcher {
        self.search.machine.matcher
    }

    /// The cheapest exit at which this pattern is the first to match, or with `None` none does.
    fn exit(&mut self, origin: Option<u32>) -> Option<Site> {
        let verdict = self.matcher().verdict(origin);
        let mut exits = self.search.exits(self.top).iter().copied();
        exits.find(|&it| self.search.outcome(it) == Some(&verdict))
    }

    /// Whether this pattern is the first to match some value.
    pub(crate) fn reaches(&mut self, origin: u32) -> bool {
        self.exit(Some(origin)).is_some()
    }

    /// If some value matches no pattern, a smallest such value, unless that is too large.
    pub(crate) fn unmatched(&mut self) -> Option<Option<Vec<Event>>> {
        self.exit(None).map(|it| self.example(it))
    }

    /// A smallest value that this pattern is the first to match, unless that is too large.
    pub(crate) fn matched(&mut self, origin: u32) -> Option<Vec<Event>> {
        self.exit(Some(origin)).and_then(|it| self.example(it))
    }

    fn example(&mut self, exit: Site) -> Option<Vec<Event>> {
        let pieces = product::pieces(&mut self.search, exit, |label| &label.reads);
        self.matcher().explorer.example(&pieces, None)
    }

    /// All the values that a variable of this pattern can get.
    pub(crate) fn variable(
        &mut self,
        origin: u32,
        variable: Variable,
        out: &mut Builder,
    ) -> Result<TermId, Exhausted> {
        let goal = (self.entry, self.matcher().verdict([origin]));
        let term = self.part(goal, origin, variable, out)?;
        while let Some((&goal, &ty)) = self.types.get_index(self.defined) {
            self.defined += 1;
            let content = self.whole(goal, out)?;
            out.define_type(ty, content);
        }
        Ok(out.regular(term))
    }

    fn paths(&mut self, goal: Goal) -> Rc<Paths> {
        if let Some(known) = self.paths.get(&goal) {
            return Rc::clone(known);
        }
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter([goal.0]);
        let (mut paths, mut sources) = (Paths::default(), FxHashMap::<_, Vec<_>>::default());
        let mut pending = Vec::new();
        while let Some(&state) = states.get_index(paths.len()) {
            let edges = self.edges(state);
            for edge in &edges {
                match edge.end {
                    End::State(next) => {
                        states.insert(next);
                        sources.entry(next).or_default().push(state);
                    }
                    End::Exit(verdict) => pending.extend((verdict == goal.1).then_some(state)),
                }
            }
            paths.insert(state, edges);
        }
        let mut live = FxHashSet::default();
        while let Some(state) = pending.pop() {
            live.insert(state);
            pending.extend(sources.remove(&state).into_iter().flatten());
        }
        for edges in paths.values_mut() {
            edges.retain(|edge| match edge.end {
                End::State(next) => live.contains(&next),
                End::Exit(verdict) => verdict == goal.1,
            });
        }
        Rc::clone(self.paths.entry(goal).or_insert(paths.into()))
    }

    fn edges(&mut self, state: State) -> Vec<Edge> {
        let mut edges = Vec::new();
        for taken in self.search.machine.moves(&state) {
            let label = taken.label;
            let ends = match taken.action {
                Action::Step(next) => vec![(None, End::State(next))],
                Action::Exit(verdict) => vec![(None, End::Exit(verdict))],
                Action::Call { entry, .. } => {
                    let verdicts = Self::verdicts(&mut self.search, entry);
                    let after = |it| {
                        (
                            Some((entry, it)),
                            End::State(self.search.machine.after(&label, it)),
                        )
                    };
                    verdicts.into_iter().map(after).collect()
                }
            };
            for (callee, end) in ends {
                let step = label.seen.as_ref().and_then(|(probe, verdict)| {
                    let verdict = verdict.or(callee.map(|it: Goal| it.1))?;
                    Some((self.matcher().step(probe, verdict), Rc::clone(probe)))
                });
                edges.push(Edge {
                    reads: label.reads.clone(),
                    step,
                    callee,
                    end,
                });
            }
        }
        edges
    }

    fn verdicts(search: &mut Search<Product<'m>>, entry: State) -> Vec<Verdict> {
        let goal = search.explore(entry);
        let exits = search.exits(goal).iter();
        exits
            .filter_map(|&it| search.outcome(it).copied())
            .collect()
    }

    /// The term for all the values of a goal.
    fn whole(&mut self, goal: Goal, out: &mut Builder) -> Result<TermId, Exhausted> {
        let (paths, mut graph) = (self.paths(goal), Graph::default());
        for (from, edges) in paths.values().enumerate() {
            for edge in edges {
                let to = match edge.end {
                    End::State(next) => paths.get_index_of(&next),
                    End::Exit(_) => None,
                };
                graph.add(from, to, self.node(edge, out)?);
            }
        }
        graph.into_term(out, &mut self.steps).ok_or(Exhausted)
    }

    /// The term for what the winner among the threads of one origin gives to a variable.
    fn part(
        &mut self,
        goal: Goal,
        origin: u32,
        variable: Variable,
        out: &mut Builder,
    ) -> Result<TermId, Exhausted> {
        if let Some(&known) = self.parts.get(&(goal, origin, variable)) {
            return Ok(known);
        }
        let (paths, mut graph) = (self.paths(goal), Graph::default());
        let threads = Rc::clone(&self.matcher().state(goal.0.automaton).threads);
        let first = threads.iter().position(|it| it.origin == origin);
        let mut nodes = IndexSet::<_, FxBuildHasher>::from_iter(first.map(|it| (goal.0, it)));
        let mut from = 0;
        while let Some(&(state, thread)) = nodes.get_index(from) {
            for edge in &paths[&state] {
                for (next, marks) in self.courses(edge, state, thread) {
                    let to = next.map(|it| nodes.insert_full(it).0);
                    graph.add(from, to, self.marked(edge, &marks, variable, out)?);
                }
            }
            from += 1;
        }
        let term = graph.into_term(out, &mut self.steps).ok_or(Exhausted)?;
        Ok(*self.parts.entry((goal, origin, variable)).or_insert(term))
    }

    /// What a thread becomes along an edge, and how it marks the node. At an exit it must win.
    fn courses(
        &mut self,
        edge: &Edge,
        state: State,
        thread: usize,
    ) -> Vec<(Option<(State, usize)>, Marks)> {
        let own = Rc::clone(self.matcher().state(state.automaton));
        match (edge.end, &edge.step, &edge.reads) {
            (End::State(next), None, _) => vec![(Some((next, thread)), Marks::default())],
            (End::State(next), Some((step, _)), _) => {
                let heirs = step
                    .sources
                    .iter()
                    .enumerate()
                    .filter(|it| it.1.0 == thread);
                heirs
                    .map(|(heir, (_, marks))| (Some((next, heir)), marks.clone()))
                    .collect()
            }
            (End::Exit(_), _, Reads::Rest(_)) => {
                let tail = self.matcher().patterns.as_tail(own.threads[thread].pattern);
                let marks = |(variables, _)| Marks {
                    variables,
                    ..Marks::default()
                };
                Vec::from_iter(tail.map(|it| (None, marks(it))))
            }
            (End::Exit(_), ..) => {
                let mut ending = own.ending.iter().map(|it| it.0);
                let winner =
                    ending.find(|&it| own.threads[it].origin == own.threads[thread].origin);
                Vec::from_iter((winner == Some(thread)).then(|| (None, Marks::default())))
            }
        }
    }

    /// What a variable gets of the node that an edge reads.
    fn marked(
        &mut self,
        edge: &Edge,
        marks: &Marks,
        variable: Variable,
        out: &mut Builder,
    ) -> Result<TermId, Exhausted> {
        if marks.variables.contains(&variable) {
            return self.node(edge, out);
        }
        let inside = (marks.inside).filter(|&it| self.matcher().patterns.binds(it, variable));
        let origin = inside.zip(edge.step.as_ref());
        let origin =
            origin.and_then(|(inside, (_, probe))| probe.tests.binary_search(&inside).ok());
        match edge.callee.zip(origin) {
            Some((goal, origin)) => with_stack(|| self.part(goal, origin as u32, variable, out)),
            None => Ok(TermId::EMPTY),
        }
    }

    /// The term for what an edge reads. It is the type's own where the patterns tell nothing apart.
    fn node(&mut self, edge: &Edge, out: &mut Builder) -> Result<TermId, Exhausted> {
        let (leaf, symbol, letters) = match &edge.reads {
            Reads::Nothing => return Ok(TermId::EMPTY),
            Reads::Text(set, _) => return Ok(out.value(set.clone())),
            Reads::Rest(term) => return Ok(self.matcher().explorer.export(*term, out)),
            Reads::Tag(leaf, symbol, letters) => (leaf, *symbol, letters.as_deref()),
        };
        let goal = (edge.callee).filter(|it| Self::verdicts(&mut self.search, it.0).len() > 1);
        let explorer = &self.matcher().explorer;
        let grammar = Arc::clone(explorer.grammar());
        let names = explorer.class(symbol, letters.unwrap_or_default());
        let Some((own, span)) = grammar.declaration(leaf) else {
            return Ok(TermId::NOTHING);
        };
        let key = (leaf.clone(), names.clone(), goal);
        if goal.is_none() && own.set == names {
            return Ok(out.terms_mut().intern(leaf.clone()));
        } else if let Some(&known) = self.leaves.get(&key) {
            return Ok(known);
        }
        let span = span.clone();
        let term = match (leaf, goal) {
            (&Term::Element(id), None) => out.element(names, grammar[id].ty, span),
            (&Term::Element(_), Some(goal)) => {
                let declare = || out.declare_type(None, span.clone());
                let ty = *self.types.entry(goal).or_insert_with(declare);
                out.element(names, ty, span)
            }
            (_, goal) => {
                let inside = self.matcher().explorer.inside(leaf);
                let inside = match goal {
                    Some(goal) => self.whole(goal, out)?,
                    None => self.matcher().explorer.export(inside, out),
                };
                out.attribute(names, out.strings(inside), span)
            }
        };
        Ok(*self.leaves.entry(key).or_insert(term))
    }
}
