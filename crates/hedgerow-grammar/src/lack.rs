//! What a term cannot do without: the children or attributes to name when some are missing.

use hedgerow_xml::with_stack;
use rustc_hash::FxHashMap;

use crate::id::Symbol;
use crate::name::sorted;
use crate::term::{Parts, Term, Terms};
use crate::{Grammar, TermId};

/// The most leaves that a lack lists. It keeps the analysis linear in the term.
const MOST: usize = 64;

/// What is missing. Nothing is if both lists are empty.
#[derive(Clone, Debug, Default)]
pub struct Lack {
    /// Leaves whose names are all needed, whichever way the term is matched.
    pub each: Vec<Term>,
    /// Leaves of which one is needed first.
    pub any: Vec<Term>,
}

/// Works out lacks of one kind of leaf, as if all other kinds were there.
pub struct Needs<'a> {
    grammar: &'a Grammar,
    terms: &'a Terms,
    kind: Parts,
    to_end: FxHashMap<TermId, Lack>,
    to_child: FxHashMap<(TermId, Symbol), Option<Lack>>,
}

impl<'a> Needs<'a> {
    /// For the leaves of one kind in these terms.
    pub fn new(grammar: &'a Grammar, terms: &'a Terms, kind: Parts) -> Self {
        Self {
            grammar,
            terms,
            kind,
            to_end: FxHashMap::default(),
            to_child: FxHashMap::default(),
        }
    }

    /// What has to come before any of these terms is matched.
    pub fn before_end(&mut self, terms: impl IntoIterator<Item = TermId>) -> Lack {
        let lacks: Vec<_> = terms.into_iter().map(|term| self.end_of(term)).collect();
        self.least(lacks).unwrap_or_default()
    }

    /// What has to come before any of these terms can match a child, if one ever can.
    pub fn before_child(
        &mut self,
        terms: impl IntoIterator<Item = TermId>,
        child: Symbol,
    ) -> Option<Lack> {
        let lacks: Vec<_> = terms
            .into_iter()
            .filter_map(|it| self.child_of(it, child))
            .collect();
        self.least(lacks)
    }

    fn end_of(&mut self, term: TermId) -> Lack {
        if self.terms.is_nullable(term) || !self.terms.has(term, self.kind) {
            return Lack::default();
        }
        if let Some(known) = self.to_end.get(&term) {
            return known.clone();
        }
        let terms = self.terms;
        let lack = with_stack(|| match &terms[term] {
            &Term::Sequence(left, right) | &Term::Shuffle(left, right) => {
                self.end_of(left).then(self.end_of(right))
            }
            Term::Choice(_) | Term::Repeat(..) | Term::Counter(..) => {
                self.before_end(terms.operands(term))
            }
            leaf => Lack {
                each: vec![leaf.clone()],
                any: vec![leaf.clone()],
            },
        });
        self.to_end.insert(term, lack.clone());
        lack
    }

    fn child_of(&mut self, term: TermId, child: Symbol) -> Option<Lack> {
        if let Some(known) = self.to_child.get(&(term, child)) {
            return known.clone();
        }
        let (grammar, terms) = (self.grammar, self.terms);
        let lack = with_stack(|| match terms[term] {
            Term::Element(id) => grammar
                .alphabet
                .contains(&grammar[id].names, child)
                .then(Lack::default),
            Term::Sequence(first, second) => {
                let early = self.child_of(first, child);
                let late = self
                    .child_of(second, child)
                    .map(|rest| self.end_of(first).then(rest));
                self.least(early.into_iter().chain(late).collect())
            }
            _ => self.before_child(terms.operands(term), child),
        });
        self.to_child.insert((term, child), lack.clone());
        lack
    }

    /// What is missing if any one of these may be made up for.
    fn least(&self, lacks: Vec<Lack>) -> Option<Lack> {
        let names = |leaf: &Term| self.grammar.declaration(leaf).map(|(names, _)| &names.set);
        let has = |list: &[Term], leaf: &Term| list.iter().any(|it| names(it) == names(leaf));
        if lacks.iter().any(|lack| lack.any.is_empty()) {
            return Some(Lack::default());
        }
        // The order of the alternatives depends on the cache's history, and the result must not.
        let first = lacks.iter().min_by_key(|lack| &lack.each)?;
        let is_common = |leaf: &&Term| lacks.iter().all(|lack| has(&lack.each, leaf));
        let each = first.each.iter().filter(is_common).cloned().collect();
        let mut any = sorted(lacks.iter().flat_map(|lack| &lack.any).cloned());
        any.truncate(MOST);
        Some(Lack { each, any })
    }
}

impl Lack {
    /// The leaves to blame: the first that cannot be done without, or else those of which one can't.
    pub fn culprits(mut self) -> Vec<Term> {
        self.each.truncate(1);
        if self.each.is_empty() {
            self.any
        } else {
            self.each
        }
    }

    /// What is missing if this is, and then also `later`.
    fn then(mut self, later: Self) -> Self {
        if self.any.is_empty() {
            return later;
        }
        self.each.extend(later.each);
        self.each.truncate(MOST);
        self
    }
}
