//! Which places of a content model compete for a name, and the model without what does not matter.

use std::sync::Arc;

use hedgerow_grammar::{
    ElementId, Grammar, Input, NameSet, Parts, Symbol, Term, TermId, TermList, Terms, sorted,
};
use hedgerow_xml::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Question, follow};
use crate::model::Model;

/// For each set, whether another has one of its names.
pub(in crate::check) fn contested(sets: &[&NameSet]) -> Vec<bool> {
    let mut counts = foldhash::HashMap::<&NameSet, usize>::default();
    sets.iter()
        .for_each(|set| *counts.entry(set).or_default() += 1);
    let all: Vec<_> = counts.keys().copied().collect();
    for wide in all.iter().filter(|set| set.single().is_none()) {
        for other in all
            .iter()
            .filter(|other| *other != wide && wide.overlaps(other))
        {
            counts.extend([(*wide, 2), (*other, 2)]);
        }
    }
    sets.iter().map(|set| counts[set] > 1).collect()
}

/// The pairs of one declaration from each list that have a name in common. Those that are not
/// wildcards come first.
pub(in crate::check) fn overlapping<'a>(
    grammar: &'a Grammar,
    left: &'a [ElementId],
    right: &'a [ElementId],
) -> impl Iterator<Item = [ElementId; 2]> {
    let symbol = |id: ElementId| grammar[id].names.single;
    let index: Arc<[_]> = sorted(right.iter().map(|&id| (symbol(id), id))).into();
    let wide: Vec<_> = right
        .iter()
        .copied()
        .filter(|&id| symbol(id).is_none())
        .collect();
    let namesakes = left.iter().filter(move |&&id| symbol(id).is_some());
    let namesakes = namesakes.flat_map(move |&one| {
        let start = index.partition_point(|it| it.0 < symbol(one));
        let end = index.partition_point(|it| it.0 <= symbol(one));
        let index = Arc::clone(&index);
        (start..end).map(move |at| [one, index[at].1])
    });
    let others = left.iter().flat_map(move |&one| {
        let candidates = if symbol(one).is_some() {
            &wide[..]
        } else {
            right
        };
        let meets =
            |&&other: &&ElementId| grammar[one].names.set.overlaps(&grammar[other].names.set);
        let pairs = candidates.iter().filter(meets).map(|&other| [one, other]);
        pairs.collect::<Vec<_>>()
    });
    namesakes.chain(others)
}

impl Model {
    /// A name that two [`overlapping`] declarations have.
    pub(in crate::check) fn common_letter(&self, leaves: [ElementId; 2]) -> Symbol {
        let names = leaves.map(|id| &self.grammar[id].names);
        let is_common = |&symbol: &Symbol| {
            names
                .iter()
                .all(|it| self.grammar.alphabet.contains(it, symbol))
        };
        let single = names.iter().find_map(|it| it.single);
        let common = single.or_else(|| self.letters(names).into_iter().rev().find(is_common));
        common.unwrap_or(Symbol::REST)
    }

    /// The term, as if it had whichever attributes it needs.
    pub(in crate::check) fn without_attributes(&mut self, mut term: TermId) -> TermId {
        self.rewriter
            .substitute([&mut term], Parts::ATTRIBUTES, |_, term| {
                matches!(term, Term::Attribute(_)).then_some(TermId::EMPTY)
            });
        term
    }

    /// Whether these children are the start of a match of a term without attributes, or a whole one.
    pub(in crate::check) fn admits(
        &mut self,
        mut term: TermId,
        children: impl IntoIterator<Item = ElementId>,
        is_whole: bool,
    ) -> bool {
        for id in children {
            self.rewriter
                .derive(&self.grammar, [&mut term], Input::Declared(id));
        }
        let terms = &self.rewriter.terms;
        term != TermId::NOTHING
            && (!is_whole || terms.is_nullable(term) || terms.has(term, Parts::VALUES))
    }

    /// The declarations that can match a term's first child, from left to right.
    pub(super) fn next_children(&self, term: TermId) -> Vec<ElementId> {
        let terms = &self.rewriter.terms;
        let (mut children, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![term]);
        while let Some(id) = pending.pop() {
            match terms[id] {
                _ if !terms.has(id, Parts::ELEMENTS) || !seen.insert(id) => {}
                Term::Element(child) => children.push(child),
                Term::Sequence(first, _) if !terms.is_nullable(first) => pending.push(first),
                _ => pending.extend(terms.operands(id).into_iter().rev()),
            }
        }
        children
    }

    /// A term with fewer matches, which has a conflict just when this one has.
    ///
    /// A part is *quiet* if no other place has any of its names, so both readings match it with the
    /// same children. Where the question ends at the first child that they take differently, it is
    /// enough that no such place can come next together with one of its own.
    ///
    /// An optional one can be left out, and of several quiet children in one choice
    /// one will do. Two that are shuffled can be put in order, unless a repeat lets the readings
    /// disagree on their rounds. A wide shuffle is thus not walked subset by subset.
    pub(super) fn untangled(&mut self, term: TermId, question: Question) -> TermId {
        let (grammar, terms) = (&*self.grammar, &mut self.rewriter.terms);
        let inside = sorted(terms.subterms([term], Parts::ELEMENTS));
        let mut uses = FxHashMap::from_iter([(term, 1_u8)]);
        for id in inside.iter().rev() {
            let own = uses[id];
            for operand in terms.operands(*id) {
                let count = uses.entry(operand).or_default();
                *count = count.saturating_add(own);
            }
        }
        let names = |&id: &TermId| Some((id, &grammar.declaration(&terms[id])?.0.set));
        let (leaves, sets): (Vec<_>, Vec<_>) = inside.iter().filter_map(names).unzip();
        let mut is_loud: FxHashMap<_, _> = leaves.into_iter().zip(contested(&sets)).collect();
        let is_tree = inside.iter().all(|id| uses[id] == 1);
        if question == Question::TwoPlaces
            && is_tree
            && let Some(competing) = follow::competing(grammar, terms, term)
        {
            for (leaf, is_loud) in &mut is_loud {
                *is_loud = competing.contains(leaf);
            }
        }
        for id in &inside {
            let has_loud = terms
                .operands(*id)
                .iter()
                .any(|it| is_loud.get(it) == Some(&true));
            *is_loud.entry(*id).or_default() |= has_loud || uses[id] > 1;
        }
        let mut untangler = Untangler {
            terms,
            is_loud,
            done: FxHashMap::default(),
        };
        untangler.of(term, false)
    }
}

struct Untangler<'a> {
    terms: &'a mut Terms,
    /// For each subterm that has elements, whether any of them is contested.
    is_loud: FxHashMap<TermId, bool>,
    done: FxHashMap<(TermId, bool), TermId>,
}

impl Untangler<'_> {
    fn of(&mut self, term: TermId, is_repeated: bool) -> TermId {
        let Some(&is_loud) = self.is_loud.get(&term) else {
            return term;
        };
        if !is_loud && self.terms.is_nullable(term) && !self.terms.has(term, Parts::ATTRIBUTES) {
            return TermId::EMPTY;
        }
        if let Some(&known) = self.done.get(&(term, is_repeated)) {
            return known;
        }
        let result = with_stack(|| match self.terms[term] {
            Term::Shuffle(..) if !is_repeated => self.shuffle(term),
            _ => self.operator(term, is_repeated),
        });
        *self.done.entry((term, is_repeated)).or_insert(result)
    }

    fn is_quiet(&self, term: TermId) -> bool {
        self.is_loud.get(&term) == Some(&false)
    }

    /// The members of a nest of shuffles, with the quiet ones in one sequence.
    fn shuffle(&mut self, term: TermId) -> TermId {
        let (mut quiet, mut others) = (TermId::EMPTY, TermId::EMPTY);
        let mut pending = vec![term];
        while let Some(id) = pending.pop() {
            match self.terms[id] {
                Term::Shuffle(left, right) if self.is_loud.contains_key(&id) => {
                    pending.extend([left, right]);
                }
                _ => {
                    let member = self.of(id, false);
                    if self.is_quiet(id) {
                        quiet = self.terms.sequence(member, quiet);
                    } else {
                        others = self.terms.shuffle(member, others);
                    }
                }
            }
        }
        self.terms.shuffle(quiet, others)
    }

    fn operator(&mut self, term: TermId, is_repeated: bool) -> TermId {
        let (shape, mut operands) = (self.terms[term].clone(), self.terms.operands(term));
        if let Term::Choice(_) = shape {
            let mut has_one = false;
            operands.retain(|&mut id| {
                let is_spare = matches!(self.terms[id], Term::Element(_)) && self.is_quiet(id);
                !(is_spare && std::mem::replace(&mut has_one, true))
            });
        }
        let repeats = is_repeated || matches!(shape, Term::Repeat(..));
        let operands: TermList = operands.iter().map(|&it| self.of(it, repeats)).collect();
        self.terms.rebuild(shape, &operands)
    }
}
