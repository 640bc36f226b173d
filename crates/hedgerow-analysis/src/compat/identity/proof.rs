//! Proves that a constraint of the rival's holds: because one of the subject's implies it, or
//! because the grammar leaves it nothing to compare.
//!
//! Selectors and fields are compared by the nodes that they can select, and not as they are written.

use std::sync::Arc;

use hedgerow_grammar::{Constraint, ConstraintId, ConstraintKind, Grammar, NameSet, Path, TypeId};
use rustc_hash::FxHashSet;

use super::equality::Readings;
use super::field::Likeness;
use super::graph::{Graph, Stop, Typing, trail};
use super::tally::Tally;
use crate::model::Model;
use crate::witness::{Progress, everywhere};

/// How many levels up a constraint is looked for, if its scope has become narrower.
const LEVELS: usize = 3;

/// How many obstacles are kept from one attempt at a proof.
const OBSTACLES: usize = 4;

/// Why a proof fails, and at which selected element.
#[derive(Clone, Debug)]
pub(super) struct Obstacle {
    pub(super) flaw: Flaw,
    pub(super) selected: Option<Selected>,
}

/// An element that a selector picks, and a way to it from the scope.
#[derive(Clone, Debug)]
pub(super) struct Selected {
    pub(super) stop: Stop,
    pub(super) trail: Path,
}

/// A number is that of a field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    /// A key's field may be missing.
    Missing(usize),
    /// A field may select several nodes.
    Repeated(usize),
    /// A field may select an element of a complex type or, in a key, a nillable one.
    Unfit(usize),
    /// The subject does not ask the same of this element.
    Unchecked,
    /// The sides may differ on which values of a field are equal.
    Equality(usize),
    /// A field has this default for the rival alone.
    Default(usize, Box<str>),
    /// A keyref may have fewer keys to refer to.
    Keys,
    /// The paths lead to too many places.
    Budget,
}

/// A constraint of the subject's, and how far its selector has got at the rival's scope.
type Premise<'a> = (&'a Constraint, Progress);

pub(super) struct Prover<'a> {
    pub(super) model: &'a mut Model,
    pub(super) graph: &'a Graph,
}

impl Prover<'_> {
    /// What stands in the way of a proof for one constraint on the elements of one declaration.
    pub(super) fn obstacles(&mut self, scope: Typing, goal: &Constraint) -> Vec<Obstacle> {
        let grammar = Arc::clone(&self.model.grammar);
        let premises = premises(&grammar, scope, goal, &[]);
        let mut obstacles = Vec::new();
        for premise in premises.iter().map(Some).chain([None]) {
            match self.attempt(scope, goal, premise) {
                Some(found) if found.is_empty() => return found,
                Some(found) => obstacles.extend(found.into_iter().take(OBSTACLES)),
                None => obstacles.push(Obstacle {
                    flaw: Flaw::Budget,
                    selected: None,
                }),
            }
        }
        if !is_reference(goal) && self.follows_from_above(scope, scope, goal, &[]) {
            return Vec::new();
        }
        obstacles
    }

    /// Whether, wherever `at` stands, some element around it has a constraint that implies the goal.
    /// The names in `way` lead from `at` down to the scope.
    fn follows_from_above(
        &mut self,
        scope: Typing,
        at: Typing,
        goal: &Constraint,
        way: &[&NameSet],
    ) -> bool {
        let (graph, grammar) = (self.graph, Arc::clone(&self.model.grammar));
        way.len() < LEVELS
            && graph.roots.iter().all(|(_, root)| *root != at)
            && graph.parents(at).all(|(parent, names)| {
                let way = [&[names], way].concat();
                premises(&grammar, parent, goal, &way)
                    .iter()
                    .any(|premise| {
                        let obstacles = self.attempt(scope, goal, Some(premise));
                        obstacles.is_some_and(|it| it.is_empty())
                    })
                    || self.follows_from_above(scope, parent, goal, &way)
            })
    }

    fn attempt(
        &mut self,
        scope: Typing,
        goal: &Constraint,
        premise: Option<&Premise<'_>>,
    ) -> Option<Vec<Obstacle>> {
        let (stops, picks) = self.select(scope, goal, premise)?;
        let picked: Vec<_> = (0..stops.len()).filter(|&at| picks[at].1).collect();
        let shared: Vec<_> = picked
            .iter()
            .filter(|&&at| picks[at].0)
            .map(|&at| &stops[at])
            .collect();
        let given = premise.map(|(given, _)| *given);
        let partners = match given {
            Some(given) => self.partners(given, goal, &shared)?,
            None => vec![&[][..]; goal.fields.len()],
        };
        let types: Vec<_> = picked.iter().map(|&at| stops[at].actual.subject).collect();
        let is_key = goal.kind == ConstraintKind::Key;
        let has_key = given.is_some_and(|it| it.kind == ConstraintKind::Key);
        let mut flaws = Vec::new();
        let mut can_be_whole = vec![true; picked.len()];
        let mut readings = Vec::new();
        for (field, (selection, partner)) in goal.fields.iter().zip(&partners).enumerate() {
            let tallies = self
                .graph
                .tally_field(self.model, &types, &selection.paths)?;
            let (mut all, mut suspect) = (Readings::default(), None);
            for (number, (&at, tally)) in picked.iter().zip(tallies).enumerate() {
                let partner = if picks[at].0 { partner } else { &[][..] };
                let likeness =
                    (self.graph).likeness(self.model, &stops[at], partner, &selection.paths)?;
                let is_checked = !partner.is_empty() && !likeness.adds;
                let is_there = tally.least > 0 || (is_checked && has_key && !likeness.drops);
                can_be_whole[number] &= tally.most > 0;
                let flaw = match &likeness {
                    _ if is_key && !is_there => Some(Flaw::Missing(field)),
                    _ if tally.most > 1 && !is_checked => Some(Flaw::Repeated(field)),
                    it if it.is_complex || (is_key && it.is_nillable) => Some(Flaw::Unfit(field)),
                    _ if is_checked || partner.is_empty() => None,
                    Likeness {
                        default: Some(text),
                        ..
                    } => Some(Flaw::Default(field, text.clone())),
                    _ => Some(Flaw::Unchecked),
                };
                flaws.extend(flaw.map(|flaw| (flaw, at)));
                if suspect.is_none() && !self.model.agrees(&likeness.readings) {
                    suspect = Some(at);
                }
                all.add(likeness.readings);
            }
            if !is_reference(goal) && !self.model.keeps_apart(&all) {
                flaws.extend(
                    suspect
                        .or(picked.first().copied())
                        .map(|at| (Flaw::Equality(field), at)),
                );
            }
            readings.push(all);
        }
        let whole = || {
            picked
                .iter()
                .zip(&can_be_whole)
                .filter(|it| *it.1)
                .map(|it| *it.0)
        };
        let unchecked: Vec<_> = whole().filter(|&at| !picks[at].0).collect();
        if !unchecked.is_empty()
            && (is_reference(goal)
                || self.may_select_two(scope, goal, whole().map(|at| &stops[at]))?)
        {
            flaws.extend(unchecked.into_iter().map(|at| (Flaw::Unchecked, at)));
        }
        if let (Some(ConstraintKind::KeyRef(own)), ConstraintKind::KeyRef(other), Some(at)) =
            (given.map(|it| it.kind), goal.kind, whole().next())
        {
            if !self.keeps_keys(scope, [own, other], &mut readings)? {
                flaws.push((Flaw::Keys, at));
            }
            let field = readings.iter().position(|it| !self.model.agrees(it));
            flaws.extend(field.map(|field| (Flaw::Equality(field), at)));
        }
        let obstacle = |(flaw, at): (Flaw, usize)| Obstacle {
            flaw,
            selected: Some(Selected {
                stop: stops[at].clone(),
                trail: trail(&stops, at),
            }),
        };
        Some(flaws.into_iter().take(OBSTACLES).map(obstacle).collect())
    }

    /// The stops of both selectors, and whether the subject's and the rival's pick each.
    fn select(
        &self,
        scope: Typing,
        goal: &Constraint,
        premise: Option<&Premise<'_>>,
    ) -> Option<(Vec<Stop>, Vec<(bool, bool)>)> {
        let mut paths = goal.selector.paths.clone();
        let (mut start, count) = (Progress::start(&paths), paths.len());
        if let Some((given, progress)) = premise {
            paths.extend_from_slice(&given.selector.paths);
            start = start.beside(progress, count);
        }
        let stops = (self.graph).walk(scope, &self.graph.actuals[&scope], &paths, &start)?;
        let pick = |stop: &Stop| {
            let ends = || stop.progress.ends(&paths);
            (
                ends().any(|path| path >= count),
                ends().any(|path| path < count),
            )
        };
        let picks = stops.iter().map(pick).collect();
        Some((stops, picks))
    }

    /// For each field of the goal, the paths of the given field that it is taken for, if any.
    /// Tuples that differ in some fields differ in more, so the goal may have fields to spare.
    fn partners<'c>(
        &self,
        given: &'c Constraint,
        goal: &Constraint,
        shared: &[&Stop],
    ) -> Option<Vec<&'c [Path]>> {
        if is_reference(goal) {
            return Some(given.fields.iter().map(|field| &*field.paths).collect());
        }
        let mut partners = vec![&[][..]; goal.fields.len()];
        for field in &given.fields {
            let paths = |index: usize| &goal.fields[index].paths;
            let is_within = |index: usize| {
                shared.iter().all(|stop| {
                    let likeness =
                        self.graph
                            .likeness(self.model, stop, &field.paths, paths(index));
                    likeness.is_some_and(|it| !it.adds)
                })
            };
            let free = || (0..partners.len()).filter(|&index| partners[index].is_empty());
            let same = free().find(|&index| *paths(index) == field.paths);
            let index = same
                .or_else(|| free().find(|&it| is_within(it)))
                .or_else(|| free().next())?;
            partners[index] = &field.paths;
        }
        Some(partners)
    }

    /// Whether a selector can pick two elements, of the types of these stops, in one scope.
    fn may_select_two<'s>(
        &self,
        scope: Typing,
        goal: &Constraint,
        stops: impl Iterator<Item = &'s Stop>,
    ) -> Option<bool> {
        let counted: FxHashSet<_> = stops.map(|stop| stop.actual.subject).collect();
        let actuals = self.graph.actuals[&scope].iter();
        let types: Vec<_> = actuals.map(|actual| actual.subject).collect();
        let paths = &goal.selector.paths;
        let tallies = self.model.tally(&types, paths, |ty, progress| {
            Tally::at_most((counted.contains(&ty) && progress.ends(paths).next().is_some()).into())
        })?;
        Some(tallies.iter().any(|tally| tally.most > 1))
    }

    /// Whether each value of the subject's key that a reference in this scope can find is a value of
    /// the rival's key too. The key's fields are added to `readings`.
    fn keeps_keys(
        &self,
        scope: Typing,
        [own, other]: [ConstraintId; 2],
        readings: &mut [Readings],
    ) -> Option<bool> {
        let grammar = &*self.model.grammar;
        let (given, goal) = (&grammar[own].declaration, &grammar[other].declaration);
        let has = |ty: TypeId, key| grammar[ty].traits.constraints.contains(&key);
        let below = [everywhere(None)];
        let actuals = &self.graph.actuals[&scope];
        let stops = self
            .graph
            .walk(scope, actuals, &below, &Progress::start(&below))?;
        // A value that two inner scopes have is lost, so there more keys can be fewer.
        let mut inner = stops[actuals.len()..].iter().map(|stop| stop.declared);
        let is_exact = inner.any(|home: Typing| has(home.subject, own));
        for home in hedgerow_grammar::sorted(stops.iter().map(|stop| stop.declared)) {
            match (has(home.subject, own), has(home.rival, other)) {
                (true, true) => {}
                (false, theirs) if !(theirs && is_exact) => continue,
                _ => return Some(false),
            }
            let premise = (given, Progress::start(&given.selector.paths));
            let (stops, picks) = self.select(home, goal, Some(&premise))?;
            for (stop, pick) in stops.iter().zip(picks) {
                match pick {
                    (true, true) => {}
                    (false, theirs) if !(theirs && is_exact) => continue,
                    _ => return Some(false),
                }
                for ((own, other), all) in given.fields.iter().zip(&goal.fields).zip(&mut *readings)
                {
                    let likeness =
                        self.graph
                            .likeness(self.model, stop, &own.paths, &other.paths)?;
                    if likeness.drops || (likeness.adds && is_exact) {
                        return Some(false);
                    }
                    all.add(likeness.readings);
                }
            }
        }
        Some(true)
    }
}

pub(super) fn is_reference(constraint: &Constraint) -> bool {
    matches!(constraint.kind, ConstraintKind::KeyRef(_))
}

/// The subject's constraints on an element that might imply a goal at the end of `way` below it,
/// the likeliest first.
fn premises<'g>(
    grammar: &'g Grammar,
    at: Typing,
    goal: &Constraint,
    way: &[&NameSet],
) -> Vec<Premise<'g>> {
    let constraints = grammar[at.subject].traits.constraints.iter();
    let premise = |&id: &ConstraintId| {
        let given = &grammar[id].declaration;
        let fits = match is_reference(goal) {
            true => is_reference(given) && given.fields.len() == goal.fields.len(),
            false => !is_reference(given) && given.fields.len() <= goal.fields.len(),
        };
        let paths = &given.selector.paths;
        let progress = way.iter().fold(Progress::start(paths), |progress, names| {
            progress.step(paths, |step| names.difference(step).is_empty())
        });
        (fits && !progress.is_lost()).then_some((given, progress))
    };
    let mut premises: Vec<_> = constraints.filter_map(premise).collect();
    premises.sort_by_key(|(it, _)| {
        (
            it.name != goal.name,
            it.selector.paths != goal.selector.paths,
        )
    });
    premises
}
