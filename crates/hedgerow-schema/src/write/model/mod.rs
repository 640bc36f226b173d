//! Deterministic content models, as XSD and DTDs demand.
//!
//! A model that is deterministic is left alone. Any other is mended from the inside out, so that
//! the names and the shape of its sound parts survive: first by rules, then by way of its automaton.
//! Only if no equivalent of a reasonable size turns up is it widened, again from the inside out.

mod automaton;
mod class;
mod orbit;
mod parts;
pub(super) mod term;

use hedgerow_grammar::Count;
use hedgerow_xml::with_stack;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use self::automaton::{Automaton, Derivatives};
pub(super) use self::class::gathered;
use self::class::{Classes, cover};
use self::orbit::{Obstacle, Orbits};
use self::term::{Id, NameId, Term, Terms};
use crate::determinism::{Attribution, Rivalry};

/// A rewritten model may have three times the leaves, and this many more: enough for every order
/// of four children.
const SPARE_LEAVES: u64 = 64;

/// The highest count that is written out where there are no counts, or is given to a shuffle.
const MOST_ROUNDS: u64 = 20;

/// The leaves that a count may be written out to.
const MOST_UNROLLED: u64 = 1000;

/// Why a model had to allow more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cause {
    Shuffle,
    Count,
    Ambiguity,
}

/// Makes models that have no shuffle and no name that can match at two places.
pub(super) struct Models {
    /// Whether the target has counts beyond `?`, `*` and `+`.
    has_counts: bool,
    namesakes: Attribution<Terms>,
    overlaps: Attribution<Terms>,
    equivalents: FxHashMap<Id, Id>,
    widened: FxHashMap<Id, Id>,
}

impl Models {
    pub(super) fn new(has_counts: bool) -> Self {
        Self {
            has_counts,
            namesakes: Attribution::new(Rivalry::Namesakes),
            overlaps: Attribution::new(Rivalry::Overlap),
            equivalents: FxHashMap::default(),
            widened: FxHashMap::default(),
        }
    }

    /// A model that the target can have, and the cause if that allows more than `model`.
    pub(super) fn deterministic(&mut self, model: Id, terms: &mut Terms) -> (Id, Option<Cause>) {
        let best = self.equivalent(model, terms);
        let cause = self.fault(best, terms);
        (self.wider(best, terms), cause)
    }

    /// In a model that fits: a wildcard, and another wildcard or a name that competes with it.
    pub(super) fn overlap(&mut self, model: Id, terms: &Terms) -> Option<[NameId; 2]> {
        self.overlaps.check(terms, model).err().map(|it| it.rivals)
    }

    /// Whether it is shown that the model allows its children in any order and number.
    pub(super) fn is_free(model: Id, terms: &mut Terms) -> bool {
        let outline = Classes::of(model, terms).outline;
        Automaton::of(outline, terms).is_some_and(|it| it.0.len() == 1)
    }

    /// The choice of all the children of a model, by the names that it has for groups of them.
    fn alphabet(model: Id, terms: &mut Terms) -> Id {
        cover(terms.leaves(model).into_iter().collect(), &[model], terms)
    }

    /// The same, where the name of any part of the model stands for the choice of its children.
    pub(super) fn named_alphabet(model: Id, terms: &mut Terms) -> Id {
        let flat = terms.transform(model, |terms, id, members| match terms[id] {
            Term::Child(..) => id,
            Term::Labelled(label, _) => terms.labelled(label, members[0]),
            _ => {
                let leaves = members.iter().flat_map(|&it| terms.leaves(it)).collect();
                cover(leaves, &members, terms)
            }
        });
        Self::alphabet(flat, terms)
    }

    fn fault(&mut self, id: Id, terms: &Terms) -> Option<Cause> {
        match terms.measures(id) {
            it if it.has_shuffle => Some(Cause::Shuffle),
            it if it.has_count && !self.has_counts => Some(Cause::Count),
            _ => self
                .namesakes
                .check(terms, id)
                .err()
                .map(|_| Cause::Ambiguity),
        }
    }

    fn fits(&mut self, id: Id, terms: &Terms) -> bool {
        self.fault(id, terms).is_none()
    }

    /// A model with the same matches, which fits if one can be found.
    fn equivalent(&mut self, id: Id, terms: &mut Terms) -> Id {
        if self.fits(id, terms) {
            return id;
        }
        if let Some(&known) = self.equivalents.get(&id) {
            return known;
        }
        let mut best = as_repeated_choice(id, terms)
            .unwrap_or_else(|| self.with_members(id, terms, Self::equivalent));
        if !self.fits(best, terms) {
            let by_rule = match terms[best] {
                Term::Choice(_) => self.with_shared_starts(best, terms),
                Term::Repeat(body, count) if !self.has_counts => unrolled(body, count, terms),
                _ => None,
            };
            let is_inherited = matches!(terms[best], Term::Labelled(..));
            best = by_rule
                .filter(|&it| self.fits(it, terms))
                .or_else(|| (!is_inherited).then(|| by_automaton(best, false, terms))?)
                .unwrap_or(best);
        }
        self.equivalents.extend([(id, best), (best, best)]);
        best
    }

    /// A model that fits, with at least the same matches.
    fn wider(&mut self, id: Id, terms: &mut Terms) -> Id {
        if self.fits(id, terms) {
            return id;
        }
        if let Some(&known) = self.widened.get(&id) {
            return known;
        }
        let loose = match terms[id] {
            Term::Shuffle(_) => self.in_any_order(id, terms),
            Term::Repeat(body, count) if count.is_numeric() && !self.has_counts => {
                let body = with_stack(|| self.wider(body, terms));
                terms.repeat(body, unbounded(count))
            }
            _ => self.with_members(id, terms, Self::wider),
        };
        let mut best = self.equivalent(loose, terms);
        if !self.fits(best, terms) {
            best = by_automaton(best, true, terms).unwrap_or_else(|| self.collapsed(best, terms));
        }
        self.widened.insert(id, best);
        best
    }

    fn with_members(
        &mut self,
        id: Id,
        terms: &mut Terms,
        mend: fn(&mut Self, Id, &mut Terms) -> Id,
    ) -> Id {
        let mut members = terms[id].members().to_vec();
        for member in &mut members {
            *member = with_stack(|| mend(self, *member, terms));
        }
        terms.rebuild(id, members)
    }

    /// `(a, x) | (a, y)` as `a, (x | y)`.
    fn with_shared_starts(&mut self, choice: Id, terms: &mut Terms) -> Option<Id> {
        let mut by_start = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
        let members = terms[choice].members().to_vec();
        for &member in &members {
            let items = terms.items(terms.bare(member));
            let (&start, rest) = items.split_first()?;
            by_start
                .entry(start)
                .or_default()
                .push((member, terms.sequence(rest.iter().copied())));
        }
        if by_start.len() == members.len() {
            return None;
        }
        let mut branches = Vec::new();
        for (start, alike) in by_start {
            branches.push(if let [(member, _)] = *alike {
                member
            } else {
                let rest = terms.choice(alike.into_iter().map(|it| it.1));
                let rest = with_stack(|| self.equivalent(rest, terms));
                terms.sequence([start, rest])
            });
        }
        Some(terms.choice(branches))
    }

    /// Any of the model's children, about as many times as it has them.
    fn in_any_order(&self, id: Id, terms: &mut Terms) -> Id {
        let length = terms.measures(id).length;
        let is_counted = self.has_counts && length.max <= MOST_ROUNDS;
        let any = Self::alphabet(id, terms);
        terms.repeat(
            any,
            if is_counted {
                length
            } else {
                unbounded(length)
            },
        )
    }

    /// The last resort. In a sequence, only the members that compete lose their order.
    fn collapsed(&mut self, id: Id, terms: &mut Terms) -> Id {
        let mut kept = Vec::new();
        for item in terms.items(id) {
            let (mut last, mut is_loose) = (item, false);
            loop {
                let so_far = terms.sequence(kept.iter().copied().chain([last]));
                if self.fits(so_far, terms) {
                    break;
                }
                if std::mem::replace(&mut is_loose, true) {
                    last = terms.sequence(kept.pop().into_iter().chain([last]));
                }
                let (any, length) = (Self::alphabet(last, terms), terms.measures(last).length);
                last = terms.repeat(any, unbounded(length));
            }
            kept.push(last);
        }
        terms.sequence(kept)
    }
}

/// `*` or `+`, whichever is the nearest that includes `count`.
fn unbounded(count: Count) -> Count {
    Count {
        min: count.min.min(1),
        max: Count::UNBOUNDED,
    }
}

/// `(a? & b?)+` as `(a | b)*`: a repeat of something that each of its children matches alone.
fn as_repeated_choice(id: Id, terms: &mut Terms) -> Option<Id> {
    let Term::Repeat(body, Count::ZERO_OR_MORE | Count::ONE_OR_MORE) = terms[id] else {
        return None;
    };
    if terms.measures(body).is_class {
        return None;
    }
    let outline = Classes::of(body, terms).outline;
    let leaves = terms.leaves(outline);
    let mut derivatives = Derivatives::new(terms);
    leaves
        .iter()
        .all(|&it| derivatives.accepts_alone(outline, it))
        .then(|| {
            let any = Models::alphabet(body, terms);
            terms.repeat(any, unbounded(terms.measures(id).length))
        })
}

/// `x{2,4}` as `x, x, (x, x?)?`.
fn unrolled(body: Id, count: Count, terms: &mut Terms) -> Option<Id> {
    let is_open = count.max == Count::UNBOUNDED;
    let rounds = if is_open { count.min } else { count.max };
    if !count.is_numeric()
        || rounds > MOST_ROUNDS
        || terms.measures(body).size > MOST_UNROLLED / rounds
    {
        return None;
    }
    let mut rest = if is_open {
        terms.repeat(body, Count::ONE_OR_MORE)
    } else {
        Id::EMPTY
    };
    for round in (u64::from(is_open)..rounds).rev() {
        rest = terms.sequence([body, rest]);
        if round >= count.min {
            rest = terms.repeat(rest, Count::OPTIONAL);
        }
    }
    Some(rest)
}

/// A deterministic expression for the model's automaton. To widen is to add the edges whose lack
/// stands in the way of one.
fn by_automaton(model: Id, may_widen: bool, terms: &mut Terms) -> Option<Id> {
    let classes = Classes::of(model, terms);
    let largest = terms
        .measures(classes.outline)
        .size
        .saturating_mul(3)
        .saturating_add(SPARE_LEAVES);
    let mut automaton = Automaton::of(classes.outline, terms)?;
    let mut orbits = Orbits::new(terms, largest);
    loop {
        match orbits.expression(&automaton) {
            Ok(outline) => return Some(classes.fill(outline, terms)),
            Err(Obstacle::Lack(states, wanted)) if may_widen => {
                automaton = automaton.widened(&states, &wanted)
            }
            Err(_) => return None,
        }
    }
}
