//! Whether a content model is deterministic, from the names that begin and continue its parts.
//!
//! This is the test of the XSD front end (Hosoya §14.1) on terms, and without its witnesses. It
//! errs in one way: an exact count around a part of varying length is taken for a range.

use std::rc::Rc;

use hedgerow_grammar::{Count, sorted};
use hedgerow_xml::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Id, NameId, Term, Terms};

#[derive(Clone, Default)]
pub(super) struct Summary {
    /// The names that can begin it.
    first: Vec<NameId>,
    /// Those that can continue a match that is not empty, at a place where it can also begin.
    again: Vec<NameId>,
    /// Those that can continue one at some other place.
    inner: Vec<NameId>,
    /// Whether one name can match at two places.
    pub(super) is_ambiguous: bool,
    /// A wildcard, and something else that can match the same child.
    pub(super) overlap: Option<[NameId; 2]>,
    pub(super) has_shuffle: bool,
    /// Whether it has a count that `?`, `*` and `+` cannot say.
    pub(super) has_count: bool,
}

/// Names that compete for the next child.
#[derive(Default)]
struct Rivals {
    all: FxHashSet<NameId>,
    wildcards: Vec<NameId>,
}

impl Rivals {
    fn extend(&mut self, names: &[NameId], terms: &Terms) {
        for &name in names {
            if self.all.insert(name) && !terms[name].is_finite() {
                self.wildcards.push(name);
            }
        }
    }
}

impl Summary {
    fn keep_apart(&mut self, rivals: &Rivals, names: &[NameId], terms: &Terms) {
        for &name in names {
            self.is_ambiguous |= rivals.all.contains(&name);
            let overlaps =
                |&&it: &&NameId| it != name && !terms[it].intersection(&terms[name]).is_empty();
            let rival = if terms[name].is_finite() {
                rivals.wildcards.iter().find(overlaps)
            } else {
                rivals.all.iter().filter(overlaps).min()
            };
            self.overlap = self.overlap.or(rival.map(|&it| [it, name]));
        }
    }

    fn choose(&mut self, parts: &[Rc<Self>], terms: &Terms) {
        let mut rivals = Rivals::default();
        for part in parts {
            self.keep_apart(&rivals, &part.first, terms);
            rivals.extend(&part.first, terms);
            self.first.extend(&part.first);
            self.again.extend(&part.again);
            self.inner.extend(&part.inner);
        }
    }

    fn chain(&mut self, members: &[Id], parts: &[Rc<Self>], terms: &Terms) {
        let (mut rivals, mut at_start) = (Rivals::default(), true);
        for (index, (&member, part)) in members.iter().zip(parts).enumerate() {
            self.keep_apart(&rivals, &part.first, terms);
            let is_nullable = terms.is_nullable(member);
            if !is_nullable {
                rivals = Rivals::default();
                self.again.clear();
                self.inner.clear();
            }
            let skipped = if is_nullable { &part.first[..] } else { &[] };
            for names in [skipped, &part.again, &part.inner] {
                rivals.extend(names, terms);
            }
            self.inner.extend(&part.inner);
            let further = if at_start {
                &mut self.again
            } else {
                &mut self.inner
            };
            further.extend(&part.again);
            if index > 0 {
                further.extend(skipped);
            }
            if at_start {
                self.first.extend(&part.first);
            }
            at_start &= is_nullable;
        }
    }

    fn repeat(&mut self, count: Count, body: Id, terms: &Terms) {
        self.has_count |= count.is_numeric();
        if count.max > 1 {
            let (mut rivals, first) = (Rivals::default(), self.first.clone());
            rivals.extend(&self.inner, terms);
            self.keep_apart(&rivals, &first, terms);
            if count.min < count.max || terms.is_nullable(body) || !self.again.is_empty() {
                self.again = first;
            }
        }
    }
}

#[derive(Default)]
pub(super) struct Summaries(FxHashMap<Id, Rc<Summary>>);

impl Summaries {
    pub(super) fn of(&mut self, id: Id, terms: &Terms) -> Rc<Summary> {
        if let Some(known) = self.0.get(&id) {
            return Rc::clone(known);
        }
        let members = terms[id].members();
        let parts: Vec<_> = with_stack(|| members.iter().map(|&it| self.of(it, terms)).collect());
        let mut summary = Summary {
            is_ambiguous: parts.iter().any(|it| it.is_ambiguous),
            overlap: parts.iter().find_map(|it| it.overlap),
            has_shuffle: parts.iter().any(|it| it.has_shuffle),
            has_count: parts.iter().any(|it| it.has_count),
            ..Summary::default()
        };
        match terms[id] {
            Term::Child(name, _) => summary.first.push(name),
            Term::Sequence(_) => summary.chain(members, &parts, terms),
            _ => summary.choose(&parts, terms),
        }
        match terms[id] {
            Term::Shuffle(_) => summary.has_shuffle = true,
            Term::Repeat(body, count) => summary.repeat(count, body, terms),
            _ => {}
        }
        for names in [&mut summary.first, &mut summary.again, &mut summary.inner] {
            *names = sorted(names.drain(..));
        }
        Rc::clone(self.0.entry(id).or_insert(summary.into()))
    }
}
