//! The types of variables (§7.3).
//!
//! The product is an automaton for the values that reach each pattern. The type of a variable is that
//! automaton, cut down to the thread that wins and the nodes that it marks.

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_analysis::elimination::Graph;
use hedgerow_grammar::{Builder, Parts, Term, TermId};
use hedgerow_xml::with_stack;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::analysis::{Analysis, Edge, End, Exhausted, Goal};
use super::bystander::Bystanders;
use super::product::{Reads, State};
use super::shape::Variable;
use super::way::Marks;
use crate::typing::Typing;

/// A state of the product, with the thread and the variable that are followed, if any are.
type Node = (State, Option<(usize, Variable)>);

impl Analysis<'_> {
    /// The term for all the values of a goal.
    pub(super) fn whole(&mut self, goal: Goal, out: &mut Builder) -> Result<TermId, Exhausted> {
        self.project(goal, None, None, out)
    }

    /// The term for what the winner among the threads of one origin gives to a variable.
    pub(super) fn part(
        &mut self,
        goal: Goal,
        origin: u32,
        variable: Variable,
        out: &mut Builder,
    ) -> Result<TermId, Exhausted> {
        if let Some(&known) = self.parts.get(&(goal, origin, variable)) {
            return Ok(known);
        }
        let threads = &self.matcher().state(goal.0.automaton).threads;
        let term = match threads.iter().position(|it| it.origin == origin) {
            Some(thread) => self.project(goal, Some((thread, variable)), None, out)?,
            None => TermId::NOTHING,
        };
        Ok(*self.parts.entry((goal, origin, variable)).or_insert(term))
    }

    /// The term for what the heirs of a thread give to a variable or, with `None`, for all of a goal.
    fn project(
        &mut self,
        goal: Goal,
        taker: Option<(usize, Variable)>,
        folded: Option<Bystanders>,
        out: &mut Builder,
    ) -> Result<TermId, Exhausted> {
        let (paths, mut graph) = (self.paths(goal), Graph::default());
        let mut nodes = IndexSet::<_, FxBuildHasher>::from_iter([(goal.0, taker)]);
        let (fold, mut has_all, mut from) = (folded.map(|it| (it, it.stand_in(out))), true, 0);
        while let Some(&(state, taker)) = nodes.get_index(from) {
            for edge in &paths[&state] {
                if let (&Reads::Fold(bystanders), End::State(next)) = (&edge.reads, edge.end) {
                    graph.add(
                        from,
                        None,
                        self.project((next, goal.1), taker, Some(bystanders), out)?,
                    );
                    continue;
                }
                for (next, mut term, is_taken) in self.steps_along(edge, state, taker, out)? {
                    if let Some((bystanders, stand_in)) =
                        fold.filter(|it| self.reads(edge, it.0.proxy))
                    {
                        let mark =
                            |_: &mut _, it| if it == bystanders.proxy { stand_in } else { it };
                        term = out.replace(term, Parts::ELEMENTS, mark);
                        has_all &= is_taken;
                    }
                    graph.add(from, next.map(|it| nodes.insert_full(it).0), term);
                }
            }
            from += 1;
        }
        let term = graph.into_term(out, &mut self.steps).ok_or(Exhausted)?;
        Ok(fold.map_or(term, |it| self.matcher().unfold(term, it, has_all, out)))
    }

    /// Where an edge leads in a projection, what that gets, and whether that is all that the edge reads.
    fn steps_along(
        &mut self,
        edge: &Edge,
        state: State,
        taker: Option<(usize, Variable)>,
        out: &mut Builder,
    ) -> Result<Vec<(Option<Node>, TermId, bool)>, Exhausted> {
        let Some((thread, variable)) = taker else {
            let next = match edge.end {
                End::State(next) => Some((next, None)),
                End::Exit(_) => None,
            };
            return Ok(vec![(next, self.node(edge, out)?, true)]);
        };
        let courses = self.courses(edge, state, thread).into_iter();
        let step = |(next, marks): (Option<_>, Marks)| {
            let next = next.map(|(state, heir)| (state, Some((heir, variable))));
            let term = self.marked(edge, &marks, variable, out)?;
            Ok((next, term, marks.variables.contains(&variable)))
        };
        courses.map(step).collect()
    }

    /// Whether an edge may read this element.
    fn reads(&mut self, edge: &Edge, leaf: TermId) -> bool {
        let terms = self.matcher().explorer.terms();
        match &edge.reads {
            Reads::Tag(own, ..) => *own == terms[leaf],
            Reads::Rest(rest) => terms
                .subterms([*rest], Parts::ELEMENTS)
                .any(|it| it == leaf),
            _ => false,
        }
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
            Reads::Nothing | Reads::Fold(_) => return Ok(TermId::EMPTY),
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
