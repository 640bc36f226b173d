//! Terms: regular expressions over attributes, text and child elements (§15.1).
//!
//! Terms are interned, and simplified as they are made. In particular a choice is a sorted set,
//! which is why a term has only finitely many derivatives.

use std::ops::{BitOr, Index};
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::Count;
use crate::id::{AttributeId, ElementId, Symbol, TermId, ValuesId};
use crate::name::sorted;

/// One level of a term.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// No attributes and no content.
    Empty,
    /// What never matches.
    Nothing,
    /// Any text, or none.
    Text,
    /// One whole run of text, perhaps empty, that is in the set.
    Value(ValuesId),
    /// One attribute.
    Attribute(AttributeId),
    /// One child.
    Element(ElementId),
    /// Attributes are in no order, wherever they stand in a sequence.
    Sequence(TermId, TermId),
    /// Two or more terms, sorted, none of them a choice.
    Choice(Arc<[TermId]>),
    /// Two terms, interleaved in any way.
    Shuffle(TermId, TermId),
    /// A term, so many times.
    Repeat(TermId, Count),
    /// What is left of a `Repeat` whose rounds are being counted outside the term. Only the
    /// automaton makes these.
    Counter(TermId, Round),
}

/// What the last step did to a [`Term::Counter`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Round {
    /// Nothing.
    Same,
    /// It began the first round.
    First,
    /// It began another.
    Next,
}

/// The kinds of term that occur in a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parts(u8);

impl Parts {
    const NONE: Self = Self(0);
    /// Text of any kind.
    pub const TEXT: Self = Self(1);
    /// Values.
    pub const VALUES: Self = Self(2);
    /// Attributes.
    pub const ATTRIBUTES: Self = Self(4);
    /// Elements.
    pub const ELEMENTS: Self = Self(8);
    /// Repeats with a numeric count.
    pub const COUNTS: Self = Self(16);
    pub(crate) const COUNTERS: Self = Self(32);
    /// Shuffles with children on both sides.
    pub const SHUFFLES: Self = Self(64);
    /// What stands between an element's tags.
    pub const CONTENT: Self = Self(Self::TEXT.0 | Self::VALUES.0 | Self::ELEMENTS.0);
}

impl BitOr for Parts {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Debug)]
struct Facts {
    nullable: bool,
    parts: Parts,
    /// The least and the greatest symbol that it can match. Names that are declared together have
    /// symbols that are close, so this rules out most of a long term at once.
    symbols: (Symbol, Symbol),
}

/// The fewest members for which a choice is worth an index.
const WIDE: usize = 32;

/// A short list of terms.
pub type TermList = SmallVec<[TermId; 8]>;

/// The store of terms. A term's operands have lower numbers than it has.
#[derive(Clone, Debug)]
pub struct Terms {
    terms: IndexSet<Term, FxBuildHasher>,
    facts: Vec<Facts>,
    /// For some wide choices, their members by the one symbol that each can match, and first, with
    /// none, those that can match several.
    directories: FxHashMap<TermId, Vec<(Option<Symbol>, TermId)>>,
    /// Roughly the bytes in use.
    size: usize,
}

impl Terms {
    pub(crate) fn new() -> Self {
        let mut terms = Self {
            terms: IndexSet::default(),
            facts: Vec::new(),
            directories: FxHashMap::default(),
            size: 0,
        };
        for constant in [Term::Empty, Term::Nothing, Term::Text] {
            terms.intern(constant);
        }
        terms
    }

    /// How many there are. There are always the three constants.
    #[expect(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub(crate) fn size(&self) -> usize {
        self.size
    }

    /// Whether the term matches when there are no attributes and no content.
    #[inline]
    pub fn is_nullable(&self, term: TermId) -> bool {
        self.facts[term.index()].nullable
    }

    /// Whether any of these parts occurs in the term.
    #[inline]
    pub fn has(&self, term: TermId, parts: Parts) -> bool {
        self.facts[term.index()].parts.0 & parts.0 != 0
    }

    /// Whether an element or an attribute of this name might occur in the term.
    #[inline]
    pub fn may_name(&self, term: TermId, symbol: Symbol) -> bool {
        let (least, greatest) = self.facts[term.index()].symbols;
        least <= symbol && symbol <= greatest
    }

    /// Whether `wide` might have all the names of `narrow`.
    pub(crate) fn spans(&self, wide: TermId, narrow: TermId) -> bool {
        let (least, greatest) = self.facts[narrow.index()].symbols;
        least > greatest || (self.may_name(wide, least) && self.may_name(wide, greatest))
    }

    /// The members of a choice, or the term itself.
    pub fn alternatives<'a>(&'a self, term: &'a TermId) -> &'a [TermId] {
        match &self[*term] {
            Term::Choice(members) => members,
            Term::Nothing => &[],
            _ => std::slice::from_ref(term),
        }
    }

    /// The members of a choice that might have this name. A wide choice, such as a wildcard over
    /// thousands of declarations, is indexed when it is first asked.
    pub(crate) fn members_naming(&mut self, choice: TermId, symbol: Symbol) -> TermList {
        let members = self.alternatives(&choice);
        if members.len() < WIDE {
            return members
                .iter()
                .copied()
                .filter(|&member| self.may_name(member, symbol))
                .collect();
        }
        if !self.directories.contains_key(&choice) {
            let entry = |&member: &TermId| {
                let (least, greatest) = self.facts[member.index()].symbols;
                ((least == greatest).then_some(least), member)
            };
            let directory = sorted(members.iter().map(entry));
            self.size += size_of_val(&*directory);
            self.directories.insert(choice, directory);
        }
        let directory = &self.directories[&choice];
        let under = |key| {
            let start = directory.partition_point(|entry| entry.0 < key);
            directory[start..]
                .iter()
                .take_while(move |entry| entry.0 == key)
                .map(|entry| entry.1)
        };
        under(None).chain(under(Some(symbol))).collect()
    }

    /// The terms directly inside a term.
    pub fn operands(&self, term: TermId) -> TermList {
        match self[term] {
            Term::Sequence(left, right) | Term::Shuffle(left, right) => {
                TermList::from_slice(&[left, right])
            }
            Term::Choice(ref members) => TermList::from_slice(members),
            Term::Repeat(inner, _) | Term::Counter(inner, _) => TermList::from_slice(&[inner]),
            _ => TermList::new(),
        }
    }

    /// The terms in `roots` that have any of these parts, and those inside them that do, from
    /// left to right and each once.
    pub fn subterms(
        &self,
        roots: impl IntoIterator<Item = TermId>,
        parts: Parts,
    ) -> impl Iterator<Item = TermId> {
        let mut pending: Vec<TermId> = roots.into_iter().collect();
        pending.reverse();
        let mut seen = FxHashSet::default();
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                if self.has(term, parts) && seen.insert(term) {
                    pending.extend(self.operands(term).into_iter().rev());
                    return Some(term);
                }
            }
        })
    }

    /// A term of the same kind as `shape`, with other [`Self::operands`].
    pub fn rebuild(&mut self, shape: Term, operands: &[TermId]) -> TermId {
        match shape {
            Term::Sequence(..) => self.sequence(operands[0], operands[1]),
            Term::Shuffle(..) => self.shuffle(operands[0], operands[1]),
            Term::Choice(_) => self.choice(operands),
            Term::Repeat(_, count) => self.repeat(operands[0], count),
            Term::Counter(_, round) => self.intern(Term::Counter(operands[0], round)),
            leaf => self.intern(leaf),
        }
    }

    /// The number of a term that needs no simplifying.
    pub fn intern(&mut self, term: Term) -> TermId {
        let (index, is_new) = self.terms.insert_full(term);
        let id = TermId::new(index);
        if is_new {
            self.facts.push(self.facts_of(id));
            self.size += 2 * size_of::<Term>() + size_of_val(self.alternatives(&id));
        }
        id
    }

    /// A new element or attribute, which has just the name `single` if that is given.
    pub(crate) fn leaf(&mut self, leaf: Term, single: Option<Symbol>) -> TermId {
        let id = self.intern(leaf);
        if let Some(symbol) = single {
            self.facts[id.index()].symbols = (symbol, symbol);
        }
        id
    }

    /// One term and then the other.
    pub fn sequence(&mut self, first: TermId, second: TermId) -> TermId {
        self.pair(first, second, Term::Sequence)
    }

    /// Both terms, interleaved.
    pub fn shuffle(&mut self, left: TermId, right: TermId) -> TermId {
        self.pair(left, right, Term::Shuffle)
    }

    fn pair(&mut self, left: TermId, right: TermId, make: fn(TermId, TermId) -> Term) -> TermId {
        match (left, right) {
            (TermId::NOTHING, _) | (_, TermId::NOTHING) => TermId::NOTHING,
            (TermId::EMPTY, other) | (other, TermId::EMPTY) => other,
            (TermId::TEXT, TermId::TEXT) => TermId::TEXT,
            _ => self.intern(make(left, right)),
        }
    }

    /// One term or the other.
    pub fn either(&mut self, left: TermId, right: TermId) -> TermId {
        match (left, right) {
            (TermId::NOTHING, other) | (other, TermId::NOTHING) => other,
            _ => self.choice(&[left, right]),
        }
    }

    /// Any one of the terms.
    pub fn choice(&mut self, terms: &[TermId]) -> TermId {
        let mut members = TermList::new();
        for term in terms {
            members.extend_from_slice(self.alternatives(term));
        }
        members.sort_unstable();
        members.dedup();
        if let [TermId::EMPTY, rest @ ..] = &*members
            && rest.iter().any(|&member| self.is_nullable(member))
        {
            members.remove(0);
        }
        match *members {
            [] => TermId::NOTHING,
            [only] => only,
            _ => self.intern(Term::Choice(members.as_slice().into())),
        }
    }

    /// A term, so many times.
    pub fn repeat(&mut self, body: TermId, mut count: Count) -> TermId {
        if self.is_nullable(body) {
            count.min = 0;
        }
        match self[body] {
            _ if count.max == 0 => TermId::EMPTY,
            _ if count == Count::ONCE => body,
            _ if count == Count::OPTIONAL => self.either(TermId::EMPTY, body),
            Term::Nothing if count.min == 0 => TermId::EMPTY,
            Term::Nothing | Term::Empty | Term::Text => body,
            Term::Repeat(inner, each) => match count.times(each) {
                Some(total) => self.repeat(inner, total),
                None => self.intern(Term::Repeat(body, count)),
            },
            _ => self.intern(Term::Repeat(body, count)),
        }
    }

    fn facts_of(&self, id: TermId) -> Facts {
        let term = &self[id];
        let of = |term: &TermId| self.facts[term.index()];
        let (nullable, parts) = match term {
            Term::Empty => (true, Parts::NONE),
            Term::Nothing => (false, Parts::NONE),
            Term::Text => (true, Parts::TEXT),
            Term::Value(_) => (false, Parts::VALUES),
            Term::Attribute(_) => (false, Parts::ATTRIBUTES),
            Term::Element(_) => (false, Parts::ELEMENTS),
            Term::Sequence(left, right) | Term::Shuffle(left, right) => {
                let mut parts = of(left).parts | of(right).parts;
                if matches!(term, Term::Shuffle(..))
                    && [left, right]
                        .iter()
                        .all(|&&it| self.has(it, Parts::ELEMENTS))
                {
                    parts = parts | Parts::SHUFFLES;
                }
                (of(left).nullable && of(right).nullable, parts)
            }
            Term::Choice(members) => members
                .iter()
                .map(of)
                .fold((false, Parts::NONE), |(nullable, parts), member| {
                    (nullable || member.nullable, parts | member.parts)
                }),
            Term::Repeat(body, count) if count.is_numeric() => {
                (count.min == 0, of(body).parts | Parts::COUNTS)
            }
            Term::Repeat(body, count) => (count.min == 0, of(body).parts),
            Term::Counter(repeat, _) => (of(repeat).nullable, of(repeat).parts | Parts::COUNTERS),
        };
        let (first, last) = (Symbol(0), Symbol(u32::MAX));
        let symbols = match term {
            Term::Attribute(_) | Term::Element(_) => (first, last),
            _ => self
                .operands(id)
                .iter()
                .map(|it| of(it).symbols)
                .fold((last, first), |all, one| {
                    (all.0.min(one.0), all.1.max(one.1))
                }),
        };
        Facts {
            nullable,
            parts,
            symbols,
        }
    }
}

impl Index<TermId> for Terms {
    type Output = Term;

    #[inline]
    fn index(&self, term: TermId) -> &Term {
        &self.terms[term.index()]
    }
}
