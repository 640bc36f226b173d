//! What some patterns do to all the values of a type: the product, explored and kept as a graph.

use std::rc::Rc;

use hedgerow_analysis::explorer::Event;
use hedgerow_automata::{Action, Budget, GoalId, Machine, Search, Site};
use hedgerow_grammar::{Builder, NameSet, Term, TermId, TypeId};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::automaton::{Matcher, Probe, StateId, Step, Verdict};
use super::example;
use super::product::{Grain, Product, Reads, State};
use super::shape::Variable;
use crate::typing::Typing;

/// The budget is spent.
#[derive(Debug)]
pub(crate) struct Exhausted;

/// The values that start in a state and end with a verdict.
pub(super) type Goal = (State, Verdict);

/// A move of the product, with one outcome of any run that it calls.
pub(super) struct Edge {
    pub(super) reads: Reads,
    /// What the automaton does, and its origins for what is inside the node.
    pub(super) step: Option<(Rc<Step>, Rc<Probe>)>,
    pub(super) callee: Option<Goal>,
    pub(super) end: End,
}

#[derive(Clone, Copy)]
pub(super) enum End {
    State(State),
    Exit(Verdict),
}

/// The edges of a goal that lead to its verdict, by the state that they leave.
pub(super) type Paths = IndexMap<State, Vec<Edge>, FxBuildHasher>;

pub(crate) struct Analysis<'m> {
    pub(super) search: Search<Product<'m>>,
    entry: State,
    top: GoalId,
    pub(super) steps: u64,
    paths: FxHashMap<Goal, Rc<Paths>>,
    /// The type of what is inside an element, by its goal. Those from `defined` on are only declared.
    pub(super) types: IndexMap<Goal, TypeId, FxBuildHasher>,
    defined: usize,
    pub(super) leaves: FxHashMap<(Term, NameSet, Option<Goal>), TermId>,
    pub(super) parts: FxHashMap<(Goal, u32, Variable), TermId>,
}

impl<'m> Analysis<'m> {
    /// Explores all the values of `subject`, with the patterns that `start` tries.
    pub(crate) fn new(
        matcher: &'m mut Matcher,
        subject: TermId,
        start: StateId,
        grain: Grain,
        steps: u64,
    ) -> Result<Self, Exhausted> {
        let entry = State::new(matcher.explorer.trimmed(subject), start).first_only();
        let mut search = Search::new(Product::new(matcher, grain), Budget::of(steps));
        let top = search.explore(entry);
        let analysis = Self {
            search,
            entry,
            top,
            steps,
            paths: FxHashMap::default(),
            types: IndexMap::default(),
            defined: 0,
            leaves: FxHashMap::default(),
            parts: FxHashMap::default(),
        };
        (analysis.search.is_complete().then_some(analysis)).ok_or(Exhausted)
    }

    /// Whether it has taken the type to have more values than it has.
    pub(crate) fn is_approximate(&self) -> bool {
        self.search.machine.has_folded
    }

    pub(super) fn matcher(&mut self) -> &mut Matcher {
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
        let pieces = example::pieces(&mut self.search, exit, |label| &label.reads);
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

    pub(super) fn paths(&mut self, goal: Goal) -> Rc<Paths> {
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

    pub(super) fn verdicts(search: &mut Search<Product<'m>>, entry: State) -> Vec<Verdict> {
        let goal = search.explore(entry);
        let exits = search.exits(goal).iter();
        exits
            .filter_map(|&it| search.outcome(it).copied())
            .collect()
    }
}
