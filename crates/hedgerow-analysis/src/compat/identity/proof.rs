//! Proves that a constraint of the rival's holds: because one of the subject's implies it, or
//! because the grammar leaves it nothing to compare.
//!
//! Selectors and fields are compared by the nodes that they can select, and not as they are written.

use std::sync::Arc;

use hedgerow_grammar::{Path, Selection, TypeId};
use hedgerow_values::Role;
use rustc_hash::FxHashSet;

use super::change::is_atomic;
use super::equality::Readings;
use super::field::{Likeness, is_one_attribute};
use super::graph::{Graph, Stop, Typing, trail};
use super::rule::Rule;
use super::tally::Tally;
use crate::model::Model;
use crate::witness::Roles;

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
    /// A field may select an element of a complex type.
    Complex(usize),
    /// A key's field may select a nillable element.
    Nillable(usize),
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

/// An element that a selector of the rival's picks.
pub(super) struct Pick {
    /// The number of its stop.
    pub(super) at: usize,
    /// Whether the subject's selector picks it too.
    pub(super) is_shared: bool,
}

/// Where two selectors lead.
pub(super) struct Selections {
    pub(super) stops: Vec<Stop>,
    pub(super) picks: Vec<Pick>,
    /// Whether the subject's picks an element that the rival's does not.
    pub(super) drops: bool,
}

pub(super) struct Prover<'a> {
    pub(super) model: &'a mut Model,
    pub(super) graph: &'a Graph,
    /// Whether the subject keeps its IDs apart.
    pub(super) has_ids: bool,
    /// How many more elements around and inside the scope may be looked at.
    pub(super) visits: usize,
}

impl Prover<'_> {
    /// What stands in the way of a proof from the constraints of the scope itself, or from none.
    pub(super) fn obstacles_at(&mut self, scope: Typing, goal: &Rule<'_>) -> Vec<Obstacle> {
        let grammar = Arc::clone(&self.model.grammar);
        let premises = goal.premises(&grammar, scope.subject);
        let mut obstacles = Vec::new();
        for premise in premises.iter().map(Some).chain([None]) {
            match self.attempt(scope, goal, premise) {
                Some(found) if found.is_empty() => return found,
                Some(found) => obstacles.extend(found),
                None => obstacles.push(Obstacle {
                    flaw: Flaw::Budget,
                    selected: None,
                }),
            }
        }
        obstacles
    }

    /// What stands in the way of a proof from one premise, unless the paths lead too far.
    ///
    /// Each selected element must have fields of the right number and sort. Then those that can
    /// have all their fields must be compared by the premise as they are by the goal.
    pub(super) fn attempt(
        &mut self,
        scope: Typing,
        goal: &Rule<'_>,
        given: Option<&Rule<'_>>,
    ) -> Option<Vec<Obstacle>> {
        let selector = given.map_or(&[][..], |given| &given.selector);
        let Selections { stops, picks, .. } = self.select(scope, selector, &goal.selector)?;
        let shared = picks.iter().filter(|pick| pick.is_shared);
        let shared: Vec<_> = shared.map(|pick| &stops[pick.at]).collect();
        let partners = match given {
            Some(given) => self.partners(given, goal, &shared)?,
            None => vec![&[][..]; goal.fields.len()],
        };
        let types: Vec<_> = picks.iter().map(|it| stops[it.at].actual.subject).collect();
        let (is_key, has_key) = (goal.is_key(), given.is_some_and(Rule::is_key));
        let (mut flaws, mut gaps, mut readings) = (Vec::new(), Vec::new(), Vec::new());
        let mut can_be_whole = vec![true; stops.len()];
        for (field, (selection, partner)) in goal.fields.iter().zip(&partners).enumerate() {
            let paths = &selection.paths;
            let tallies = self.graph.tally_field(self.model, &types, paths)?;
            let (mut all, mut suspect, mut faults) = (Readings::default(), None, Vec::new());
            for (&Pick { at, is_shared }, tally) in picks.iter().zip(tallies) {
                let partner = if is_shared { partner } else { &[][..] };
                let likeness = self
                    .graph
                    .likeness(self.model, &stops[at], partner, paths)?;
                // A key has made documents write the attribute, so no new default applies.
                let is_written =
                    has_key && partner == paths && is_one_attribute(paths) && !likeness.drops;
                let is_checked = !partner.is_empty() && (!likeness.adds || is_written);
                let is_there = tally.least > 0 || (is_checked && has_key && !likeness.drops);
                let is_nillable = likeness.is_newly_nillable || (likeness.is_nillable && !has_key);
                can_be_whole[at] &= tally.most > 0;
                let found = [
                    (is_key && !is_there).then_some(Flaw::Missing(field)),
                    (tally.most > 1 && !is_checked).then_some(Flaw::Repeated(field)),
                    likeness.is_complex.then_some(Flaw::Complex(field)),
                    (is_key && is_nillable).then_some(Flaw::Nillable(field)),
                ];
                faults.extend(found.into_iter().flatten().map(|flaw| (flaw, at)));
                if !is_checked && !partner.is_empty() {
                    let default = likeness.default.map(|text| Flaw::Default(field, text));
                    gaps.push((default.unwrap_or(Flaw::Unchecked), at));
                }
                if suspect.is_none() && !self.model.agrees(&likeness.readings) {
                    suspect = Some(at);
                }
                all.add(likeness.readings);
            }
            if !faults.is_empty() {
                self.excuse(scope, goal, selection, &mut faults)?;
            }
            flaws.append(&mut faults);
            if !goal.is_reference() && !self.model.keeps_apart(&all) {
                let at = suspect.or(picks.first().map(|pick| pick.at));
                flaws.extend(at.map(|at| (Flaw::Equality(field), at)));
            }
            readings.push(all);
        }
        let whole: Vec<_> = picks.iter().filter(|it| can_be_whole[it.at]).collect();
        let unshared = whole.iter().filter(|pick| !pick.is_shared);
        gaps.retain(|&(_, at)| can_be_whole[at]);
        gaps.extend(unshared.map(|pick| (Flaw::Unchecked, pick.at)));
        flaws.append(&mut gaps);
        if let (true, Some(given), Some(first)) = (goal.is_reference(), given, whole.first()) {
            if !self.keeps_keys(scope, given, goal, &mut readings)? {
                flaws.push((Flaw::Keys, first.at));
            }
            let field = readings.iter().position(|it| !self.model.agrees(it));
            flaws.extend(field.map(|field| (Flaw::Equality(field), first.at)));
        }
        let whole: Vec<_> = whole.iter().map(|pick| &stops[pick.at]).collect();
        if flaws.iter().any(|it| it.0.is_of_values()) && self.is_trivial(scope, goal, &whole)? {
            flaws.retain(|it| !it.0.is_of_values());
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

    /// Follows a selector of the subject's and one of the rival's together.
    pub(super) fn select(
        &self,
        scope: Typing,
        subject: &[Path],
        rival: &[Path],
    ) -> Option<Selections> {
        let paths = [rival, subject].concat();
        let stops = self.graph.stops(scope, &paths)?;
        let (mut picks, mut drops) = (Vec::new(), false);
        for (at, stop) in stops.iter().enumerate() {
            let is_shared = stop.progress.ends(&paths).any(|path| path >= rival.len());
            if stop.progress.ends(&paths).any(|path| path < rival.len()) {
                picks.push(Pick { at, is_shared });
            } else {
                drops |= is_shared;
            }
        }
        Some(Selections {
            stops,
            picks,
            drops,
        })
    }

    /// Drops the faults of a field that any constraint of the scope rules out, by having that field
    /// on all the same elements.
    fn excuse(
        &self,
        scope: Typing,
        goal: &Rule<'_>,
        field: &Selection,
        faults: &mut Vec<(Flaw, usize)>,
    ) -> Option<()> {
        let (grammar, paths) = (&*self.model.grammar, &field.paths);
        for given in Rule::all(grammar, scope.subject) {
            if given.fields.iter().all(|own| own.paths != *paths) {
                continue;
            }
            let Selections { stops, picks, .. } =
                self.select(scope, &given.selector, &goal.selector)?;
            if picks.iter().any(|pick| !pick.is_shared) {
                continue;
            }
            let likeness = |it: &Pick| self.graph.likeness(self.model, &stops[it.at], paths, paths);
            let all: Vec<_> = picks.iter().map(likeness).collect::<Option<_>>()?;
            let never = |is_so: fn(&Likeness) -> bool| !all.iter().any(is_so);
            faults.retain(|(flaw, _)| match flaw {
                Flaw::Missing(_) => !(given.is_key() && never(|it| it.drops)),
                Flaw::Repeated(_) => !never(|it| it.adds),
                Flaw::Complex(_) => !never(|it| it.is_complex),
                _ => !(given.is_key() && never(|it| it.is_newly_nillable)),
            });
        }
        Some(())
    }

    /// For each field of the goal, the paths of the given field that it is taken for, if any.
    /// Tuples that differ in some fields differ in more, so the goal may have fields to spare.
    fn partners<'c>(
        &self,
        given: &Rule<'c>,
        goal: &Rule<'_>,
        shared: &[&Stop],
    ) -> Option<Vec<&'c [Path]>> {
        if goal.is_reference() {
            return Some(given.fields.iter().map(|field| &*field.paths).collect());
        }
        let mut partners = vec![&[][..]; goal.fields.len()];
        for field in given.fields {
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

    /// Whether the values of these elements pass whatever the subject's constraints are: because
    /// each reference is its own key, or there is one element at most, or a field is an ID.
    fn is_trivial(&mut self, scope: Typing, goal: &Rule<'_>, whole: &[&Stop]) -> Option<bool> {
        if goal.is_reference() {
            return Some(whole.is_empty() || self.is_own_key(scope, goal)?);
        }
        let counted: FxHashSet<_> = whole.iter().map(|stop| stop.actual.subject).collect();
        let is_id = |field| self.is_id(whole, field);
        Some(
            goal.fields.iter().any(is_id)
                || !self.may_select_two(scope, &goal.selector, |ty| counted.contains(&ty))?,
        )
    }

    /// Whether a field is an attribute of these elements that the subject keeps apart as an ID.
    fn is_id(&mut self, selected: &[&Stop], field: &Selection) -> bool {
        let (paths, mut all) = (&field.paths, Readings::default());
        if !self.has_ids || !is_one_attribute(paths) {
            return false;
        }
        for stop in selected {
            match self.graph.likeness(self.model, stop, paths, paths) {
                Some(likeness) if !likeness.adds => all.add(likeness.readings),
                _ => return false,
            }
        }
        let is_id = |it| Roles::of(it).must(Role::Id) && is_atomic(it);
        all.sets.iter().all(|(subject, _)| is_id(subject)) && self.model.keeps_apart(&all)
    }

    /// Whether some paths can pick two elements, of the subject's types that count, in one scope.
    pub(super) fn may_select_two(
        &self,
        scope: Typing,
        paths: &[Path],
        counts: impl Fn(TypeId) -> bool,
    ) -> Option<bool> {
        let actuals = self.graph.actuals[&scope].iter();
        let types: Vec<_> = actuals.map(|actual| actual.subject).collect();
        let tallies = self.model.tally(&types, paths, |ty, progress| {
            Tally::at_most((counts(ty) && progress.ends(paths).next().is_some()).into())
        })?;
        Some(tallies.iter().any(|tally| tally.most > 1))
    }
}

impl Flaw {
    /// Whether it is about comparing tuples, and not about making them.
    fn is_of_values(&self) -> bool {
        matches!(
            self,
            Self::Unchecked | Self::Equality(_) | Self::Default(..) | Self::Keys
        )
    }
}
