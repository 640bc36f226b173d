//! Terms as a deterministic automaton, built as it is explored (Brzozowski, 1964).

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::fact::FactId;
use super::letter::{self, Letter};
use super::term::{Node, Spacing, Term, Terms, Traits, UNBOUNDED};
use crate::set::descend;
use crate::whitespace::WhiteSpace;

pub(super) struct Automaton {
    pub(super) terms: Terms,
    pub(super) letters: Vec<Letter>,
    /// The character that stands for a letter is all that a transition needs to know of it.
    transitions: FxHashMap<(Term, char), Term>,
    /// How many derivatives have been asked for.
    pub(super) work: u64,
}

impl Automaton {
    /// After this, no class may be added to the terms.
    pub(super) fn new(terms: Terms) -> Self {
        Self {
            letters: letter::cut(terms.classes.iter().map(|class| &class[..])),
            terms,
            transitions: FxHashMap::default(),
            work: 0,
        }
    }

    /// What may follow `c` in a string of `term`.
    pub(super) fn derive(&mut self, term: Term, c: char) -> Term {
        self.work += 1;
        match *self.terms.node(term) {
            Node::Nothing | Node::Empty => return Term::NOTHING,
            Node::Any | Node::AtLeast(..) => return term,
            Node::Class(class) if self.has(class, c) => return Term::EMPTY,
            Node::Class(_) => return Term::NOTHING,
            Node::Sequence(head, tail) => {
                if let Node::Class(class) = *self.terms.node(head) {
                    let is_match = self.has(class, c);
                    return if is_match { tail } else { Term::NOTHING };
                }
            }
            _ => {}
        }
        if let Some(&known) = self.transitions.get(&(term, c)) {
            return known;
        }
        let next = descend(|| self.derive_parts(term, c));
        self.transitions.insert((term, c), next);
        next
    }

    fn has(&self, class: usize, c: char) -> bool {
        let ranges = &self.terms.classes[class];
        let range = ranges.get(ranges.partition_point(|&(_, last)| last < c));
        range.is_some_and(|&(first, _)| first <= c)
    }

    fn derive_parts(&mut self, term: Term, c: char) -> Term {
        match *self.terms.node(term) {
            Node::Sequence(head, tail) => {
                let rest = self.derive(head, c);
                let in_head = self.terms.then(rest, tail);
                if !self.terms.traits(head).is_nullable {
                    return in_head;
                }
                let in_tail = self.derive(tail, c);
                self.terms.or(&[in_head, in_tail])
            }
            Node::Repeat(body, min, max) => {
                let rest = self.derive(body, c);
                let max = max - u64::from(max != UNBOUNDED);
                let again = self.terms.repeat(body, min.saturating_sub(1), max);
                self.terms.then(rest, again)
            }
            Node::Spaced(rule, spacing, inner) => self.derive_spaced(rule, spacing, inner, c),
            Node::Checked(form, fact) => {
                let rest = self.derive(form, c);
                self.terms.checked(rest, fact)
            }
            _ => self.map(term, |this, part| this.derive(part, c)),
        }
    }

    fn derive_spaced(&mut self, rule: WhiteSpace, spacing: Spacing, inner: Term, c: char) -> Term {
        let is_space = u8::try_from(c).is_ok_and(|byte| rule.separates(byte));
        let (spacing, inner) = match (rule, spacing, is_space) {
            (WhiteSpace::Replace, _, true) => (spacing, self.derive(inner, ' ')),
            (WhiteSpace::Replace, _, false) => (spacing, self.derive(inner, c)),
            (_, Spacing::Leading, true) => (spacing, inner),
            (_, _, true) => (Spacing::Gap, inner),
            (_, Spacing::Gap, false) => {
                let after_space = self.derive(inner, ' ');
                (Spacing::Word, self.derive(after_space, c))
            }
            (_, _, false) => (Spacing::Word, self.derive(inner, c)),
        };
        self.terms.spaced(rule, spacing, inner)
    }

    /// Rebuilds a union, an intersection or a complement from changed parts.
    fn map(&mut self, term: Term, mut change: impl FnMut(&mut Self, Term) -> Term) -> Term {
        let node = self.terms.node(term).clone();
        let mut changed = |parts: &[Term]| -> SmallVec<[Term; 8]> {
            parts.iter().map(|&part| change(self, part)).collect()
        };
        match node {
            Node::Or(parts) => {
                let parts = changed(&parts);
                self.terms.or(&parts)
            }
            Node::And(parts) => {
                let parts = changed(&parts);
                self.terms.and(&parts)
            }
            Node::Not(inner) => {
                let inner = changed(&[inner])[0];
                self.terms.not(inner)
            }
            _ => term,
        }
    }

    /// The facts and lengths that are reached by way of terms whose traits are `wanted`.
    pub(super) fn leaves(&self, mut roots: Vec<Term>, wanted: fn(Traits) -> bool) -> Vec<&Node> {
        let mut seen = FxHashSet::default();
        let mut leaves = Vec::new();
        while let Some(term) = roots.pop() {
            match self.terms.node(term) {
                _ if !wanted(self.terms.traits(term)) || !seen.insert(term) => {}
                Node::Or(parts) | Node::And(parts) => roots.extend(parts.iter()),
                Node::Sequence(part, _) | Node::Not(part) | Node::Spaced(.., part) => {
                    roots.push(*part);
                }
                leaf => leaves.push(leaf),
            }
        }
        leaves
    }

    /// The term once its token has ended, if `holding` are the facts that hold of that token.
    pub(super) fn settle(&mut self, term: Term, holding: &[FactId]) -> Term {
        self.rewrite(
            term,
            &mut FxHashMap::default(),
            &|terms, term| match terms.node(term) {
                _ if !terms.traits(term).is_pending => Some(term),
                Node::Checked(_, fact) if holding.contains(fact) => Some(Term::EMPTY),
                Node::Checked(..) => Some(Term::NOTHING),
                _ => None,
            },
        )
    }

    /// Whether the text may end here: [`Term::ANY`], [`Term::NOTHING`] or a condition on lengths.
    pub(super) fn verdict(&mut self, term: Term) -> Term {
        self.rewrite(term, &mut FxHashMap::default(), &|terms, term| {
            let traits = terms.traits(term);
            (!traits.has_lengths).then(|| Term::all_if(traits.is_nullable))
        })
    }

    /// Replaces the outermost parts for which `replacement` has something.
    pub(super) fn rewrite(
        &mut self,
        term: Term,
        done: &mut FxHashMap<Term, Term>,
        replacement: &dyn Fn(&Terms, Term) -> Option<Term>,
    ) -> Term {
        self.work += 1;
        if let Some(known) = replacement(&self.terms, term).or_else(|| done.get(&term).copied()) {
            return known;
        }
        let rewritten = descend(|| match *self.terms.node(term) {
            Node::Sequence(head, tail) => {
                let head = self.rewrite(head, done, replacement);
                self.terms.then(head, tail)
            }
            Node::Spaced(rule, spacing, inner) => {
                let inner = self.rewrite(inner, done, replacement);
                self.terms.spaced(rule, spacing, inner)
            }
            _ => self.map(term, |this, part| this.rewrite(part, done, replacement)),
        });
        done.insert(term, rewritten);
        rewritten
    }
}
