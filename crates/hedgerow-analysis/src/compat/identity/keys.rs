//! The findings about `xs:unique`, `xs:key` and `xs:keyref`: one for each that is not proved.

use std::sync::Arc;

use hedgerow_grammar::{Constraint, ConstraintId, TypeId};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::graph::{Graph, Typing};
use super::proof::{Obstacle, Prover};
use super::rule::Rule;
use super::trial::Trial;
use super::{Checker, Claim};
use crate::compat::Finding;

/// How many scopes are tried for a witness.
const TRIES: usize = 4;

/// How many obstacles in one scope a witness is sought for.
const OBSTACLES: usize = 12;

impl Checker<'_> {
    pub(super) fn keys(&mut self) -> Vec<Finding> {
        let grammar = Arc::clone(&self.inquiry.model().grammar);
        let constraints = |ty: TypeId| &grammar[ty].traits.constraints;
        let sides = &mut self.inquiry.sides;
        let starts = [sides.subject.start, sides.rival.start];
        if (sides.rival.types.clone()).all(|ty| constraints(TypeId::new(ty)).is_empty()) {
            return Vec::new();
        }
        let has_ids = sides.subject_checks_ids;
        let model = self.inquiry.model();
        let graph = &Graph::new(model, &self.pairs, starts);
        let mut prover = Prover {
            model,
            graph,
            has_ids,
            visits: 0,
        };
        let mut open = IndexMap::<ConstraintId, Vec<_>, FxBuildHasher>::default();
        for (&scope, _) in graph.actuals.iter().filter(|it| !it.1.is_empty()) {
            for &id in constraints(scope.rival) {
                let obstacles = prover.obstacles(scope, &Rule::new(&grammar, scope.rival, id));
                if !obstacles.is_empty() {
                    open.entry(id).or_default().push((scope, obstacles));
                }
            }
        }
        let finding = |(id, scopes): (ConstraintId, Vec<_>)| {
            self.judge(graph, &grammar[id].declaration, &scopes)
        };
        open.into_iter().map(finding).collect()
    }

    fn judge(
        &mut self,
        graph: &Graph,
        goal: &Constraint,
        scopes: &[(Typing, Vec<Obstacle>)],
    ) -> Finding {
        let pair = |scope| {
            graph
                .pair(scope)
                .or_else(|| graph.pair(graph.actuals[&scope][0]))
        };
        let mut best = None;
        'search: for (scope, obstacles) in scopes.iter().take(TRIES) {
            for is_emptied in [false, true] {
                let base = pair(*scope).and_then(|pair| self.base(pair, is_emptied));
                let Some((document, home)) = base else {
                    continue;
                };
                let trial = Trial {
                    graph,
                    scope: *scope,
                    goal,
                    home,
                };
                for obstacle in obstacles.iter().take(OBSTACLES) {
                    let Some((shown, message)) = self.refute(&trial, document.clone(), obstacle)
                    else {
                        continue;
                    };
                    let is_ordinary = !shown.kind.is_technical();
                    if is_ordinary || best.is_none() {
                        best = Some((*scope, shown, message));
                    }
                    if is_ordinary {
                        break 'search;
                    }
                }
            }
        }
        let (scope, shown, message) = best.unwrap_or_else(|| {
            let (scope, obstacles) = &scopes[0];
            let message = self.doubt(goal, &obstacles[0].flaw);
            (*scope, self.undecided(pair(*scope)), message)
        });
        let grammar = &self.inquiry.model().grammar;
        let given = grammar[scope.subject].traits.constraints.iter();
        let mut given = given.map(|&id| &grammar[id].declaration);
        let twin = given.find(|given| given.name == goal.name);
        let claim = Claim {
            message,
            fingerprint: format!("constraint {}", goal.name.local),
            subject: twin
                .map_or(grammar[scope.subject].span(), |it| &it.span)
                .location(),
            rival: goal.span.location(),
        };
        self.finding(shown, claim)
    }
}
