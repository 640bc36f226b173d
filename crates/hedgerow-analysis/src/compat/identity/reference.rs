//! Proves that a keyref of the rival's has the keys that one of the subject's has.

use hedgerow_grammar::{ConstraintId, Path, Selection, TypeId, sorted};

use super::equality::Readings;
use super::graph::Typing;
use super::proof::Prover;
use super::rule::Rule;
use crate::witness::everywhere;

/// The selectors of the subject's key and of the rival's, from an element of these declared types.
type Table<'a> = (Typing, &'a [Path], Vec<Path>);

impl Prover<'_> {
    /// Whether each value of the subject's key that a reference in this scope can find is a value of
    /// the rival's key too. The key's fields are added to `readings`.
    pub(super) fn keeps_keys(
        &self,
        scope: Typing,
        given: &Rule<'_>,
        goal: &Rule<'_>,
        readings: &mut [Readings],
    ) -> Option<bool> {
        let (grammar, own, other) = (&*self.model.grammar, given.key()?, goal.key()?);
        let [ours, theirs] = [own, other].map(|key| &grammar[key].declaration);
        let fields = [&*ours.fields, &*theirs.fields];
        let keys = goal.keys.as_deref().unwrap_or_default();
        let paths = [keys, &[everywhere(None)]].concat();
        let stops = self.graph.stops(scope, &paths)?;
        let inner = || stops.iter().filter(|stop| !stop.is_start());
        let homes = || inner().filter(|stop| self.declares(stop.declared.subject, own));

        // Either the rival's key in this scope has them all,
        if goal.keys.is_some() {
            let here = given.keys.as_deref().map(|own| (scope, own, keys.to_vec()));
            let below = homes().map(|stop| {
                let mut rest = stop.progress.rest(&paths);
                // The last is the path that goes everywhere.
                rest.pop();
                (stop.declared, &*ours.selector.paths, rest)
            });
            if self.has_all(here.into_iter().chain(below), fields, false, readings)? {
                return Some(true);
            }
        }
        // or each scope of the subject's key is one of the rival's. A value that two inner scopes
        // have is lost, so there more keys can be fewer.
        let (is_exact, mut tables) = (homes().next().is_some(), Vec::new());
        for home in sorted(stops.iter().map(|stop| stop.declared)) {
            match (
                self.declares(home.subject, own),
                self.declares(home.rival, other),
            ) {
                (true, true) => {
                    tables.push((home, &*ours.selector.paths, theirs.selector.paths.clone()))
                }
                (false, is_theirs) if !(is_theirs && is_exact) => {}
                _ => return Some(false),
            }
        }
        let is_unmoved = given.is_at_home && goal.is_at_home;
        Some(is_unmoved && self.has_all(tables.into_iter(), fields, is_exact, readings)?)
    }

    /// Whether the rival's key has all the tuples of the subject's and, if `is_exact`, no others.
    fn has_all<'t>(
        &self,
        tables: impl Iterator<Item = Table<'t>>,
        [ours, theirs]: [&[Selection]; 2],
        is_exact: bool,
        readings: &mut [Readings],
    ) -> Option<bool> {
        for (home, subject, rival) in tables {
            let found = self.select(home, subject, &rival)?;
            if found.drops || (is_exact && found.picks.iter().any(|pick| !pick.is_shared)) {
                return Some(false);
            }
            for pick in found.picks.iter().filter(|pick| pick.is_shared) {
                for ((own, other), all) in ours.iter().zip(theirs).zip(&mut *readings) {
                    let stop = &found.stops[pick.at];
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

    /// Whether all that a keyref selects is selected by its key too, with the same fields.
    pub(super) fn is_own_key(&self, scope: Typing, goal: &Rule<'_>) -> Option<bool> {
        let key = &self.model.grammar[goal.key()?].declaration;
        let mut fields = key.fields.iter().zip(goal.fields);
        let keys = goal.keys.as_deref().unwrap_or_default();
        Some(
            fields.all(|(own, other)| own.paths == other.paths)
                && !self.select(scope, &goal.selector, keys)?.drops,
        )
    }

    /// Whether elements of a declared type are scopes of a constraint.
    pub(super) fn declares(&self, ty: TypeId, constraint: ConstraintId) -> bool {
        self.model.grammar[ty]
            .traits
            .constraints
            .contains(&constraint)
    }
}
