//! The states of the automaton, and the operations that make one from another.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::Probe;
use crate::derivative::{Counting, Input};
use crate::id::{StateId, Symbol, TypesId};
use crate::name::sorted;
use crate::term::{Parts, Term, TermList, Terms};
use crate::{Grammar, Rewriter, TermId, TypeId};

/// One type that the current element may still have, and what that type has yet to match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Thread {
    pub(crate) ty: TypeId,
    pub(crate) rest: TermId,
}

pub(crate) type Threads = SmallVec<[Thread; 2]>;

/// What is asked of a state at nearly every event, kept where no hashing is needed to find it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Row {
    /// The types that the element has if it ends here.
    pub(super) accepted: TypesId,
    /// Whether text has to be seen whole, to be tested as a value.
    pub(super) reads_value: bool,
    /// The state after the last attribute, once it is known.
    pub(super) closed: Option<StateId>,
    /// The step on text that is not blank, once it is known.
    pub(super) text: Option<Probe>,
}

/// The states met so far. A state is a set of threads, one for each type, sorted.
#[derive(Debug)]
pub(crate) struct States {
    pub(crate) grammar: Arc<Grammar>,
    pub(crate) rewriter: Rewriter,
    threads: IndexSet<Threads, FxBuildHasher>,
    type_sets: IndexSet<SmallVec<[TypeId; 4]>, FxBuildHasher>,
    pub(super) rows: Vec<Row>,
    size: usize,
}

impl StateId {
    /// The state with no threads, which a fault leads to.
    pub(crate) const DEAD: Self = Self(0);
}

impl TypesId {
    pub(crate) const NONE: Self = Self(0);
}

impl States {
    pub(super) fn new(grammar: Arc<Grammar>) -> Self {
        let mut states = Self {
            rewriter: Rewriter::new(&grammar),
            grammar,
            threads: IndexSet::default(),
            type_sets: IndexSet::default(),
            rows: Vec::new(),
            size: 0,
        };
        states.intern(Threads::new());
        states
    }

    /// Roughly the bytes in use, beyond the grammar's own.
    pub(super) fn size(&self) -> usize {
        self.size + self.rewriter.terms.size() - self.grammar.terms.size()
    }

    pub(crate) fn threads(&self, state: StateId) -> &[Thread] {
        &self.threads[state.index()]
    }

    /// What the threads of a state have yet to match.
    pub(crate) fn rests(&self, state: StateId) -> impl Iterator<Item = TermId> {
        self.threads(state).iter().map(|thread| thread.rest)
    }

    pub(super) fn types(&self, types: TypesId) -> &[TypeId] {
        &self.type_sets[types.index()]
    }

    /// The number of a sorted list of types.
    pub(super) fn type_set(&mut self, types: SmallVec<[TypeId; 4]>) -> TypesId {
        let size = 2 * size_of_val(&types) + size_of_val(&*types);
        let (index, is_new) = self.type_sets.insert_full(types);
        self.size += if is_new { size } else { 0 };
        TypesId::new(index)
    }

    /// The state of these threads, which are sorted and have a type each.
    pub(crate) fn intern(&mut self, mut threads: Threads) -> StateId {
        threads.retain(|thread| thread.rest != TermId::NOTHING);
        if let Some(index) = self.threads.get_index_of(&threads) {
            return StateId::new(index);
        }
        let ending = threads
            .iter()
            .filter(|thread| self.rewriter.terms.is_nullable(thread.rest));
        let accepted = self.type_set(ending.map(|thread| thread.ty).collect());
        let reads_value = threads
            .iter()
            .any(|thread| self.rewriter.terms.has(thread.rest, Parts::VALUES));
        self.rows.push(Row {
            accepted,
            reads_value,
            closed: None,
            text: None,
        });
        self.size += size_of::<Row>() + 2 * size_of::<Threads>() + size_of_val(&*threads);
        StateId::new(self.threads.insert_full(threads).0)
    }

    /// The state in which an element starts, if it may have any of these types, which are sorted.
    pub(crate) fn initial(&mut self, types: &[TypeId]) -> StateId {
        let thread = |&ty: &TypeId| Thread {
            ty,
            rest: self.grammar[ty].content,
        };
        self.intern(types.iter().map(thread).collect())
    }

    /// The state of a document, which has to match `roots`.
    pub(crate) fn document(&mut self, roots: TermId) -> StateId {
        self.intern(Threads::from_slice(&[Thread {
            ty: TypeId::DOCUMENT,
            rest: roots,
        }]))
    }

    /// The threads after an input, and the leaves that it matched.
    pub(super) fn derive(
        &mut self,
        state: StateId,
        input: Input<'_>,
        counting: Counting,
    ) -> (Threads, Vec<Term>) {
        let mut threads = self.threads[state.index()].clone();
        let rests = threads.iter_mut().map(|thread| &mut thread.rest);
        let matched = self
            .rewriter
            .derive_counting(&self.grammar, rests, input, counting);
        (threads, matched)
    }

    /// The state after an input, and the leaves that it matched. If the input is a child, the state
    /// may not have counters.
    pub(crate) fn after(&mut self, state: StateId, input: Input<'_>) -> (StateId, Vec<Term>) {
        let (threads, matched) = self.derive(state, input, Counting::InTerms);
        (self.intern(threads), matched)
    }

    /// The leaves that an input would match, in the order of their declarations.
    pub(crate) fn matched(&mut self, state: StateId, input: Input<'_>) -> Vec<Term> {
        sorted(self.derive(state, input, Counting::InTerms).1)
    }

    /// The elements or the attributes that occur anywhere in these terms.
    pub(crate) fn leaves(
        &self,
        roots: impl IntoIterator<Item = TermId>,
        kind: Parts,
    ) -> impl Iterator<Item = Term> {
        let subterms = self
            .rewriter
            .terms
            .subterms(roots, kind)
            .map(|term| &self.rewriter.terms[term]);
        subterms
            .filter(|term| matches!(term, Term::Element(_) | Term::Attribute(_)))
            .cloned()
    }

    /// Whether one of the state's types has a place, anywhere, for a child of this name.
    pub(crate) fn has_place_for(&self, state: StateId, symbol: Symbol) -> bool {
        let contents = self
            .threads(state)
            .iter()
            .map(|thread| self.grammar[thread.ty].content);
        self.leaves(contents, Parts::ELEMENTS)
            .any(|leaf| self.grammar.is_named(&leaf, symbol))
    }

    /// The state that accepts what either does.
    pub(crate) fn union(&mut self, left: StateId, right: StateId) -> StateId {
        let mut all = [self.threads(left), self.threads(right)].concat();
        all.sort_unstable();
        let joined = all.chunk_by(|left, right| left.ty == right.ty).map(|same| {
            let rests: TermList = same.iter().map(|thread| thread.rest).collect();
            Thread {
                ty: same[0].ty,
                rest: self.rewriter.terms.merged(&rests),
            }
        });
        let joined = joined.collect();
        self.intern(joined)
    }

    /// The state in which an element needs nothing more, whatever its types say.
    pub(crate) fn excused(&mut self, state: StateId) -> StateId {
        let blank = self.threads(state).iter().map(|&thread| Thread {
            rest: TermId::TEXT,
            ..thread
        });
        let blank = self.intern(blank.collect());
        self.union(state, blank)
    }

    /// The state with `by` in place of each value or each attribute, as `leaves` says.
    pub(crate) fn replace(&mut self, state: StateId, leaves: Parts, by: TermId) -> StateId {
        let threads = self.threads[state.index()].clone();
        self.substitute(threads, leaves, |_, term| {
            matches!(term, Term::Value(_) | Term::Attribute(_)).then_some(by)
        })
    }

    /// The state of these threads with some of their subterms replaced.
    pub(super) fn substitute(
        &mut self,
        mut threads: Threads,
        within: Parts,
        replace: impl FnMut(&mut Terms, &Term) -> Option<TermId>,
    ) -> StateId {
        let rests = threads.iter_mut().map(|thread| &mut thread.rest);
        self.rewriter.substitute(rests, within, replace);
        self.intern(threads)
    }
}

/// Copies what is still in use out of states that are about to be dropped.
pub(super) struct Salvage(States);

impl Salvage {
    pub(super) fn new(mut old: States) -> Self {
        old.rewriter.memo.begin(&old.rewriter.terms);
        Self(old)
    }

    pub(super) fn state(&mut self, state: StateId, new: &mut States) -> StateId {
        let mut threads = self.0.threads[state.index()].clone();
        for thread in &mut threads {
            thread.rest = self.term(thread.rest, new);
        }
        new.intern(threads)
    }

    pub(super) fn term(&mut self, term: TermId, new: &mut States) -> TermId {
        if term.index() < new.grammar.terms.len() {
            return term;
        }
        if let Some(copy) = self.0.rewriter.memo.get(term) {
            return copy;
        }
        let operands = self.0.rewriter.terms.operands(term).into_iter();
        let operands: TermList =
            hedgerow_xml::with_stack(|| operands.map(|it| self.term(it, new)).collect());
        let copy = new
            .rewriter
            .terms
            .rebuild(self.0.rewriter.terms[term].clone(), &operands);
        self.0.rewriter.memo.set(term, copy)
    }
}
