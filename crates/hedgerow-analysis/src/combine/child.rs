//! Children whose arrangement differs between the sides, taken one at a time.
//!
//! The pairs of derivatives are the states of an automaton, which is then turned back into a term. In
//! a difference a child is not classified exactly: it is held to fail some of the rivals' types, and
//! is taken to pass the rest. That can only keep a rival alive too long, and the guess that is right
//! is among those made.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use hedgerow_grammar::{ElementId, Input, Term, TermId, TypeId};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::class::{Class, union};
use super::product::{Excess, Exhausted, Method, Product, Step, Task};
use super::stranger::Strangers;
use crate::elimination::Graph;

/// What is left to match, and whether that must have a child.
type State = (Task, bool);

impl Product {
    pub(super) fn by_children(&mut self, task: &Task, needs_child: bool) -> Step<TermId> {
        let task = Task {
            is_whole: false,
            ..task.clone()
        };
        let method = Method::Children { needs_child };
        self.once(&task, method, |it| it.walk((task.clone(), needs_child)))
    }

    fn walk(&mut self, start: State) -> Step<TermId> {
        let (rivals, mut strangers) = (start.0.rivals.clone(), FxHashMap::default());
        let mut states = IndexSet::<State, FxBuildHasher>::from_iter([start]);
        let (mut graph, mut done) = (Graph::default(), 0);
        while let Some((mut task, needs_child)) = states.get_index(done).cloned() {
            let from = done;
            done += 1;
            if from > 0 && !needs_child {
                let whole = match self.settle(&mut task) {
                    None => self.shortcut(&task)?,
                    settled => settled,
                };
                if let Some(term) = whole {
                    graph.add(from, None, term);
                    continue;
                }
            }
            let is_nullable = |&term: &TermId| self.model.rewriter.terms.is_nullable(term);
            let is_final = task
                .rivals
                .iter()
                .all(|it| is_nullable(it) != self.is_difference);
            if is_final && is_nullable(&task.subject) && !needs_child {
                graph.add(from, None, TermId::EMPTY);
            }
            let known = match strangers.entry(task.subject) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert(self.strangers(task.subject, &rivals)?),
            };
            let children = match known {
                Some(Strangers { familiar, term }) => {
                    graph.add(from, None, *term);
                    self.children(&task, familiar)?
                }
                None => {
                    let terms = Vec::from_iter(task.terms());
                    let (_, firsts) = self.model.derive(&terms, Input::AnyChild);
                    self.children(&task, &self.model.classes(&firsts))?
                }
            };
            let text = self
                .after_text(&task)
                .map(|next| (TermId::TEXT, (next, needs_child)));
            for (label, next) in children
                .into_iter()
                .map(|(label, next)| (label, (next, false)))
                .chain(text)
            {
                graph.add(from, Some(states.insert_full(next).0), label);
            }
        }
        graph
            .into_term(&mut self.out, &mut self.steps)
            .ok_or(Exhausted)
    }

    /// Each child of these classes that may come next, and what it leaves to do.
    pub(super) fn children(&mut self, task: &Task, classes: &[Class]) -> Step<Vec<(TermId, Task)>> {
        let grammar = Arc::clone(&self.model.grammar);
        let mut edges = IndexMap::<(Task, TypeId), (_, Vec<_>), FxBuildHasher>::default();
        for class in classes {
            let (_, ours) = self
                .model
                .derive(&[task.subject], Input::Child(class.symbol, None));
            let (_, theirs) = self
                .model
                .derive(&task.rivals, Input::Child(class.symbol, None));
            let (candidates, mut seen) = (grammar.types_of(&theirs), FxHashSet::default());
            for leaf in ours {
                let Term::Element(id) = leaf else { continue };
                if !seen.insert(grammar[id].ty) {
                    continue;
                }
                let own = Input::Child(class.symbol, Some(&[grammar[id].ty]));
                let subject = self.model.derivative(task.subject, own);
                // The groups so far for each way to go on. A larger one has nothing to add to them.
                let mut tried = Vec::<(Task, Vec<TypeId>)>::new();
                for group in self.groups(&candidates)? {
                    self.spend(1)?;
                    let passed = self.passed(&candidates, &group);
                    let (rivals, _) = self
                        .model
                        .derive(&task.rivals, Input::Child(class.symbol, Some(&passed)));
                    let mut next = Task {
                        subject,
                        rivals,
                        ..*task
                    };
                    let is_hopeless = self.is_hopeless(subject, &mut next.rivals);
                    let covers = |(other, less): &(Task, Vec<_>)| {
                        *other == next && less.iter().all(|it| group.contains(it))
                    };
                    if !is_hopeless && !tried.iter().any(covers) {
                        let edge = edges.entry((next.clone(), self.type_for(id, &group)));
                        edge.or_insert((id, Vec::new())).1.push(&class.names);
                        tried.push((next, group));
                    }
                }
            }
        }
        let edge = |((next, ty), (id, names)): ((Task, _), (ElementId, Vec<_>))| {
            (self.element(&union(&names), ty, &grammar[id].span), next)
        };
        Ok(edges.into_iter().map(edge).collect())
    }

    /// What some text leaves to do. A term cannot insist on that text, which does no harm unless a
    /// difference relies on what it does to a rival.
    fn after_text(&mut self, task: &Task) -> Option<Task> {
        let (terms, _) = self
            .model
            .derive(&Vec::from_iter(task.terms()), Input::Text(Some(&[])));
        let mut next = Task {
            subject: terms[0],
            rivals: terms[1..].into(),
            ..*task
        };
        if self.is_hopeless(next.subject, &mut next.rivals) {
            return None;
        }
        if self.is_difference && next.rivals != task.rivals {
            self.excess.get_or_insert(Excess::Text);
        }
        Some(next)
    }
}
