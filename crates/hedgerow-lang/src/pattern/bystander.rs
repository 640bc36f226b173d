//! Folds the members of a wide shuffle that no pattern tells apart.
//!
//! A shuffle of thirty members has 2^30 states. Those that the patterns take only by a wildcard are
//! all one letter to the automaton, so any number of one of them can stand in for all. The type then
//! has more values: what is proved of it still holds, and what is found may be false.

use std::rc::Rc;

use hedgerow_grammar::{Builder, Count, Parts, Symbol, Term, TermId, sorted};

use super::automaton::{Matcher, StateId};
use super::shape::Shape;

/// Fewer members than this are not worth folding.
const FEWEST: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bystanders {
    /// The shuffle of them.
    members: TermId,
    /// The element that stands in for them.
    pub(super) proxy: TermId,
}

impl Bystanders {
    /// An element like the proxy that occurs nowhere yet.
    pub(super) fn stand_in(self, out: &mut Builder) -> TermId {
        let grammar = out.grammar();
        let Term::Element(id) = grammar.terms[self.proxy] else {
            return self.proxy;
        };
        let own = grammar[id].clone();
        out.element(own.names.set, own.ty, own.span)
    }
}

impl Matcher {
    /// The bystanders of some content, if it has enough, and the content with their proxy in their place.
    pub(super) fn fold(&mut self, content: TermId, state: StateId) -> Option<(Bystanders, TermId)> {
        let (mut members, mut pending) = (Vec::new(), vec![content]);
        while let Some(term) = pending.pop() {
            match self.explorer.terms()[term] {
                Term::Shuffle(left, right) => pending.extend([right, left]),
                _ => members.push((term, self.names(term)?)),
            }
        }
        let names = Vec::from_iter(members.iter().flat_map(|it| &it.1));
        if members.len() < FEWEST || sorted(&names).len() < names.len() {
            return None;
        }
        let (mut folded, mut others, mut common) = (Vec::new(), Vec::new(), None);
        for (member, names) in members {
            let is_plain = !(self.explorer.terms()).has(member, Parts::TEXT | Parts::VALUES);
            let mut is_alike = |&name: &Symbol| {
                (self.wildcards(name, state))
                    .is_some_and(|own| *common.get_or_insert_with(|| own.clone()) == own)
            };
            match is_plain && names.iter().all(&mut is_alike) {
                true => folded.push(member),
                false => others.push(member),
            }
        }
        let first = *folded.first().filter(|_| folded.len() >= FEWEST)?;
        let proxy = self.explorer.leaves(first, Parts::ELEMENTS).next()?.clone();
        let terms = self.explorer.terms_mut();
        let proxy = terms.intern(proxy);
        others.push(terms.repeat(proxy, Count::ZERO_OR_MORE));
        let [members, content] = [folded, others].map(|all| {
            all.into_iter()
                .fold(TermId::EMPTY, |left, right| terms.shuffle(left, right))
        });
        Some((Bystanders { members, proxy }, content))
    }

    /// The names of a term's elements, unless it has a wildcard.
    fn names(&self, term: TermId) -> Option<Vec<Symbol>> {
        let (grammar, leaves) = (
            self.explorer.grammar(),
            self.explorer.leaves(term, Parts::ELEMENTS),
        );
        let names: Option<Vec<_>> = leaves.map(|it| grammar.declaration(it)?.0.single).collect();
        names.map(sorted)
    }

    /// The elements in a state's patterns that have this name, if all are wildcards that do not look inside.
    fn wildcards(&mut self, name: Symbol, state: StateId) -> Option<Vec<Term>> {
        let (threads, mut leaves) = (Rc::clone(&self.state(state).threads), Vec::new());
        for thread in threads.iter() {
            let binds = |it: &Shape| matches!(it, Shape::Tag(leaf, _) if self.explorer.grammar().is_named(leaf, name));
            if self.patterns.parts(thread.pattern).any(binds) {
                return None;
            }
            leaves.extend(self.stepper().leaves(thread.pattern, Parts::ELEMENTS));
        }
        leaves.retain(|it| self.explorer.grammar().is_named(it, name));
        let takes_all = |leaf: &Term| {
            let inside = self.explorer.inside(leaf);
            let is_wild =
                (self.explorer.grammar().declaration(leaf)).is_some_and(|it| it.0.single.is_none());
            is_wild && self.explorer.is_universal(inside, true)
        };
        leaves.iter().all(takes_all).then_some(leaves)
    }

    /// A type that has been inferred with `stand_in` for the proxy, with the bystanders put back. If
    /// it is not sure to have got them all, it may have any of them any number of times.
    pub(super) fn unfold(
        &mut self,
        term: TermId,
        (bystanders, stand_in): (Bystanders, TermId),
        has_all: bool,
        out: &mut Builder,
    ) -> TermId {
        let members = self.explorer.export(bystanders.members, out);
        let terms = &out.grammar().terms;
        let mut leaves = Vec::from_iter(terms.subterms([members], Parts::ELEMENTS));
        leaves.retain(|&it| matches!(terms[it], Term::Element(_)));
        let (each, beside) = match has_all {
            true => (TermId::EMPTY, members),
            false => (out.choice(&leaves), TermId::EMPTY),
        };
        let term = out.replace(term, Parts::ELEMENTS, |_, it| {
            if it == stand_in { each } else { it }
        });
        out.shuffle(&[term, beside])
    }
}
