//! Regular expressions with intersection and complement, interned so that each is one state.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::fact::FactId;
use super::length::Measure;
use crate::whitespace::WhiteSpace;

/// As the upper end of a count: there is none.
pub(super) const UNBOUNDED: u64 = u64::MAX;

/// A language, as a position in [`Terms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Term(u32);

impl Term {
    pub(super) const NOTHING: Self = Self(0);
    pub(super) const EMPTY: Self = Self(1);
    pub(super) const ANY: Self = Self(2);

    /// Every string, or none.
    pub(super) fn all_if(holds: bool) -> Self {
        if holds { Self::ANY } else { Self::NOTHING }
    }
}

/// What came last, as far as the collapsing of whitespace cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Spacing {
    /// Nothing but whitespace.
    Leading,
    Word,
    /// Whitespace that becomes a space if a word follows.
    Gap,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Nothing,
    Empty,
    Any,
    /// One character of the class at this position in [`Terms::classes`].
    Class(usize),
    Sequence(Term, Term),
    Repeat(Term, u64, u64),
    Or(Rc<[Term]>),
    And(Rc<[Term]>),
    Not(Term),
    /// The strings that a whitespace rule turns into strings of the term.
    Spaced(WhiteSpace, Spacing, Term),
    /// A whole token of this form, of which a fact holds. The form has no whitespace and no `""`.
    Checked(Term, FactId),
    /// The whole text is at least so long. It never stands in a sequence or a repeat.
    AtLeast(Measure, u64),
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Traits {
    /// Whether it has `""`. This means nothing if one of the other two is set.
    pub(super) is_nullable: bool,
    /// Whether a fact must be settled if the token ends here.
    pub(super) is_pending: bool,
    pub(super) has_lengths: bool,
}

/// The terms of one question.
pub(super) struct Terms {
    nodes: IndexSet<Node, FxBuildHasher>,
    traits: Vec<Traits>,
    pub(super) classes: IndexSet<Box<[(char, char)]>, FxBuildHasher>,
}

impl Terms {
    pub(super) fn new() -> Self {
        let mut terms = Self {
            nodes: IndexSet::default(),
            traits: Vec::new(),
            classes: IndexSet::default(),
        };
        for node in [Node::Nothing, Node::Empty, Node::Any] {
            terms.intern(node);
        }
        terms
    }

    pub(super) fn node(&self, term: Term) -> &Node {
        &self.nodes[term.0 as usize]
    }

    pub(super) fn traits(&self, term: Term) -> Traits {
        self.traits[term.0 as usize]
    }

    fn intern(&mut self, node: Node) -> Term {
        let (index, is_new) = self.nodes.insert_full(node);
        if is_new {
            self.traits.push(self.traits_of(&self.nodes[index]));
        }
        Term(index as u32)
    }

    fn traits_of(&self, node: &Node) -> Traits {
        let is_nullable = |&term: &Term| self.traits(term).is_nullable;
        let of = |is_nullable, parts: &[Term]| Traits {
            is_nullable,
            is_pending: parts.iter().any(|&part| self.traits(part).is_pending),
            has_lengths: parts.iter().any(|&part| self.traits(part).has_lengths),
        };
        match node {
            Node::Nothing | Node::Class(_) => Traits::default(),
            Node::Empty | Node::Any => of(true, &[]),
            Node::Sequence(head, tail) => of(is_nullable(head) && is_nullable(tail), &[*head]),
            Node::Repeat(_, min, _) => of(*min == 0, &[]),
            Node::Or(parts) => of(parts.iter().any(is_nullable), parts),
            Node::And(parts) => of(parts.iter().all(is_nullable), parts),
            Node::Not(inner) => of(!is_nullable(inner), &[*inner]),
            Node::Spaced(.., inner) => self.traits(*inner),
            Node::Checked(form, _) => Traits {
                is_pending: is_nullable(form),
                ..Traits::default()
            },
            Node::AtLeast(..) => Traits {
                has_lengths: true,
                ..Traits::default()
            },
        }
    }

    /// One character out of inclusive ranges, which are in ascending order.
    pub(super) fn class(&mut self, ranges: &[(char, char)]) -> Term {
        if ranges.is_empty() {
            return Term::NOTHING;
        }
        let known = self.classes.get_index_of(ranges);
        let index = known.unwrap_or_else(|| self.classes.insert_full(ranges.into()).0);
        self.intern(Node::Class(index))
    }

    /// Exactly `text`, and then `tail`.
    pub(super) fn literal(&mut self, text: &str, tail: Term) -> Term {
        text.chars().rev().fold(tail, |tail, c| {
            let head = self.class(&[(c, c)]);
            self.then(head, tail)
        })
    }

    pub(super) fn then(&mut self, head: Term, tail: Term) -> Term {
        match (head, tail) {
            (Term::NOTHING, _) | (_, Term::EMPTY) => head,
            (_, Term::NOTHING) | (Term::EMPTY, _) => tail,
            _ => self.intern(Node::Sequence(head, tail)),
        }
    }

    pub(super) fn sequence(&mut self, parts: &[Term]) -> Term {
        let parts = parts.iter().rev();
        parts.fold(Term::EMPTY, |tail, &head| self.then(head, tail))
    }

    pub(super) fn repeat(&mut self, body: Term, min: u64, max: u64) -> Term {
        match (body, min, max) {
            _ if min > max => Term::NOTHING,
            (Term::EMPTY, ..) | (.., 0) | (Term::NOTHING, 0, _) => Term::EMPTY,
            (Term::NOTHING, ..) | (_, 1, 1) => body,
            _ if self.traits(body).is_nullable => self.intern(Node::Repeat(body, 0, max)),
            _ => self.intern(Node::Repeat(body, min, max)),
        }
    }

    pub(super) fn or(&mut self, parts: &[Term]) -> Term {
        self.join(parts, Term::NOTHING, Term::ANY)
    }

    pub(super) fn and(&mut self, parts: &[Term]) -> Term {
        self.join(parts, Term::ANY, Term::NOTHING)
    }

    /// A union or an intersection, flat, sorted and without repeats. That leaves each term a
    /// finite number of derivatives.
    fn join(&mut self, parts: &[Term], neutral: Term, absorbing: Term) -> Term {
        let is_union = neutral == Term::NOTHING;
        let mut flat = SmallVec::<[Term; 8]>::new();
        for &part in parts.iter().filter(|&&part| part != neutral) {
            match (self.node(part), is_union) {
                _ if part == absorbing => return absorbing,
                (Node::Or(inner), true) | (Node::And(inner), false) => {
                    flat.extend_from_slice(inner)
                }
                _ => flat.push(part),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => neutral,
            [only] => only,
            _ if is_union => self.intern(Node::Or(flat[..].into())),
            _ => self.intern(Node::And(flat[..].into())),
        }
    }

    pub(super) fn not(&mut self, term: Term) -> Term {
        match self.node(term) {
            Node::Nothing => Term::ANY,
            Node::Any => Term::NOTHING,
            Node::Not(inner) => *inner,
            _ => self.intern(Node::Not(term)),
        }
    }

    pub(super) fn minus(&mut self, base: Term, excluded: Term) -> Term {
        let rest = self.not(excluded);
        self.and(&[base, rest])
    }

    pub(super) fn spaced(&mut self, rule: WhiteSpace, spacing: Spacing, inner: Term) -> Term {
        match (rule, inner) {
            (WhiteSpace::Preserve, _) | (_, Term::NOTHING | Term::ANY) => inner,
            _ => self.intern(Node::Spaced(rule, spacing, inner)),
        }
    }

    pub(super) fn checked(&mut self, form: Term, fact: FactId) -> Term {
        match form {
            Term::NOTHING => form,
            _ => self.intern(Node::Checked(form, fact)),
        }
    }

    /// The texts whose length is from `min` to `max`, without a state for each length.
    pub(super) fn measured(&mut self, measure: Measure, min: u64, max: u64) -> Term {
        let enough = match min {
            0 => Term::ANY,
            _ => self.intern(Node::AtLeast(measure, min)),
        };
        let too_long = match max {
            UNBOUNDED => Term::NOTHING,
            _ => self.intern(Node::AtLeast(measure, max + 1)),
        };
        self.minus(enough, too_long)
    }
}
