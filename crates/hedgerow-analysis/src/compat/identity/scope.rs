//! Proofs for a constraint whose scope has moved, from those of the elements around it or inside it.

use std::sync::Arc;

use hedgerow_grammar::{NameSet, Path};

use super::graph::Typing;
use super::proof::{Obstacle, Prover};
use super::rule::Rule;
use crate::witness::{Progress, everywhere};

/// How many levels a scope may have moved.
const LEVELS: usize = 12;

/// How many elements are looked at for one constraint.
const VISITS: usize = 256;

/// A step down: the declared types of a parent, and the names of its child.
type Descent<'a> = (Typing, &'a NameSet);

impl Prover<'_> {
    /// What stands in the way of a proof for one constraint on the elements of one declaration.
    pub(super) fn obstacles(&mut self, scope: Typing, goal: &Rule<'_>) -> Vec<Obstacle> {
        let mut obstacles = self.obstacles_at(scope, goal);
        if !obstacles.is_empty() {
            self.visits = VISITS;
            if self.follows_from_above(scope, goal, &[]) || self.follows_from_below(scope, goal, 0)
            {
                obstacles.clear();
            }
        }
        obstacles
    }

    fn may_visit(&mut self, level: usize) -> bool {
        self.visits = self.visits.saturating_sub(1);
        self.visits > 0 && level < LEVELS
    }

    /// Whether, wherever the start of a way down to the scope stands, some element around it has a
    /// constraint that implies the goal.
    fn follows_from_above(&mut self, scope: Typing, goal: &Rule<'_>, way: &[Descent<'_>]) -> bool {
        let (graph, grammar) = (self.graph, Arc::clone(&self.model.grammar));
        let top = way.first().map_or(scope, |step| step.0);
        self.may_visit(way.len())
            && graph.roots.iter().all(|(_, root)| *root != top)
            && graph.parents(top).all(|step| {
                let way = [&[step], way].concat();
                let mut premises = goal.premises(&grammar, step.0.subject).into_iter();
                premises.any(|premise| {
                    let given = self.bring_down(premise, &way);
                    let obstacles = given.and_then(|it| self.attempt(scope, goal, Some(&it)));
                    obstacles.is_some_and(|it| it.is_empty())
                }) || self.follows_from_above(scope, goal, &way)
            })
    }

    /// What a constraint says about the element at the end of a way. A keyref says something only
    /// if all its keys are in there.
    fn bring_down<'g>(&self, mut given: Rule<'g>, way: &[Descent<'_>]) -> Option<Rule<'g>> {
        if let Some(key) = given.key() {
            let stops = self.graph.stops(way[0].0, &[everywhere(None)])?;
            let mut inner = stops.iter().filter(|stop| !stop.is_start());
            if inner.any(|stop| self.declares(stop.declared.subject, key)) {
                return None;
            }
        }
        for &(parent, names) in way {
            if given.is_reference() {
                let mut entered = self.entered(parent, given.keys.as_deref()?)?;
                let is_elsewhere = entered.iter().any(|(own, _)| own != names);
                entered.push((names.clone(), parent));
                if is_elsewhere
                    || names.single().is_none()
                    || self.may_have_two(parent, &entered)?
                {
                    return None;
                }
            }
            given = given.inside(names);
        }
        Some(given).filter(|given| !given.selector.is_empty())
    }

    /// Whether the goal holds in each child that has elements for it. Unless it is a keyref, there
    /// must be one such child at most.
    fn follows_from_below(&mut self, scope: Typing, goal: &Rule<'_>, level: usize) -> bool {
        let Some(entered) = self.entered(scope, &goal.selector) else {
            return false;
        };
        self.may_visit(level)
            && (goal.is_reference() || self.may_have_two(scope, &entered) == Some(false))
            && entered.iter().all(|(names, child)| {
                let goal = goal.inside(names);
                self.obstacles_at(*child, &goal).is_empty()
                    || self.follows_from_below(*child, &goal, level + 1)
            })
    }

    /// The children at or in which a selector can pick an element, unless it picks the scope. It
    /// does not tell the names of one child apart.
    fn entered(&self, scope: Typing, paths: &[Path]) -> Option<Vec<(NameSet, Typing)>> {
        let (start, mut entered) = (Progress::start(paths), Vec::new());
        if start.ends(paths).next().is_some() {
            return None;
        }
        for (names, child) in self.graph.children(scope) {
            for (names, progress) in start.branches(paths, names) {
                if !self
                    .select(*child, &[], &progress.rest(paths))?
                    .picks
                    .is_empty()
                {
                    entered.push((names, *child));
                }
            }
        }
        Some(entered)
    }

    /// Whether an element can have two children with names among these.
    fn may_have_two(&self, scope: Typing, children: &[(NameSet, Typing)]) -> Option<bool> {
        let names = children.iter().map(|(names, _)| names);
        let path = Path {
            anywhere: false,
            steps: vec![names.fold(NameSet::default(), |all, it| all.union(it))],
            attribute: None,
        };
        self.may_select_two(scope, &[path], |_| true)
    }
}
