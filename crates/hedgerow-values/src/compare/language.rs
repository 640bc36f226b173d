//! The term of a set: its strings as they stand in a document, before any whitespace handling.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::fact::Fact;
use super::length::Measure;
use super::term::{Spacing, Term, Terms, UNBOUNDED};
use crate::builtin::Builtin;
use crate::datatype::{Datatype, Variety};
use crate::regex::Class;
use crate::set::{SetKind, TokenKind, TokenPattern, ValueSet, descend};
use crate::value::Value;
use crate::whitespace::WhiteSpace;

/// How a bound on the length of a text is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Lengths {
    /// In the states, one for each length.
    Unrolled,
    /// Beside the automaton, unless it is small. Only the whole text can be measured so.
    Measured,
}

pub(super) struct Compiler {
    pub(super) terms: Terms,
    pub(super) facts: IndexSet<Fact, FxBuildHasher>,
    pub(super) classes: FxHashMap<Class, Term>,
    pub(super) forms: FxHashMap<&'static str, Term>,
    sets: FxHashMap<(ValueSet, Lengths), Term>,
    token_patterns: FxHashMap<TokenPattern, Term>,
}

impl Compiler {
    /// Up to this length, a state for each is the cheaper way.
    pub(super) const SHORT: u64 = 16;

    pub(super) fn new() -> Self {
        Self {
            terms: Terms::new(),
            facts: IndexSet::default(),
            classes: FxHashMap::default(),
            forms: FxHashMap::default(),
            sets: FxHashMap::default(),
            token_patterns: FxHashMap::default(),
        }
    }

    pub(super) fn set(&mut self, set: &ValueSet, lengths: Lengths) -> Term {
        if let Some(&known) = self.sets.get(&(set.clone(), lengths)) {
            return known;
        }
        let term = descend(|| match set.kind() {
            SetKind::Any => Term::ANY,
            SetKind::Nothing => Term::NOTHING,
            SetKind::EmptyString => Term::EMPTY,
            SetKind::Blank => self.normalized(WhiteSpace::Collapse, Term::EMPTY),
            SetKind::Datatype(datatype) => self.datatype(datatype, lengths),
            SetKind::Constants(datatype, values) => {
                let values: Vec<_> = values.iter().map(|(value, _)| value).collect();
                let literals = self.datatype(datatype, lengths);
                let spellings = self.spellings(datatype, &values, lengths);
                self.terms.and(&[literals, spellings])
            }
            SetKind::Union(members) => {
                let members: Vec<_> = members.iter().map(|set| self.set(set, lengths)).collect();
                self.terms.or(&members)
            }
            SetKind::Except(base, excluded) => {
                let [base, excluded] = [base, excluded].map(|set| self.set(set, lengths));
                self.terms.minus(base, excluded)
            }
            SetKind::Tokens(pattern) => {
                let items = self.token_pattern(pattern);
                self.list(WhiteSpace::Collapse, items)
            }
        });
        self.sets.insert((set.clone(), lengths), term);
        term
    }

    fn token_pattern(&mut self, pattern: &TokenPattern) -> Term {
        if let Some(&known) = self.token_patterns.get(pattern) {
            return known;
        }
        let term = descend(|| match pattern.kind() {
            TokenKind::Empty => Term::EMPTY,
            TokenKind::Nothing => Term::NOTHING,
            TokenKind::Token(set) => {
                let token = self.set(set, Lengths::Unrolled);
                self.item(WhiteSpace::Collapse, token)
            }
            TokenKind::Sequence(first, second) => {
                let parts = [first, second].map(|part| self.token_pattern(part));
                self.terms.sequence(&parts)
            }
            TokenKind::Choice(first, second) => {
                let parts = [first, second].map(|part| self.token_pattern(part));
                self.terms.or(&parts)
            }
            TokenKind::OneOrMore(body) => {
                let body = self.token_pattern(body);
                self.terms.repeat(body, 1, UNBOUNDED)
            }
        });
        self.token_patterns.insert(pattern.clone(), term);
        term
    }

    fn normalized(&mut self, rule: WhiteSpace, term: Term) -> Term {
        self.terms.spaced(rule, Spacing::Leading, term)
    }

    /// A space, and then one token of `term`.
    fn item(&mut self, rule: WhiteSpace, term: Term) -> Term {
        let word = self.form(match rule {
            WhiteSpace::CollapseSpaces => "[^ ]+",
            _ => r"\S+",
        });
        let token = self.terms.and(&[word, term]);
        self.terms.literal(" ", token)
    }

    /// Starting in a gap puts a space before the first item too.
    fn list(&mut self, rule: WhiteSpace, items: Term) -> Term {
        self.terms.spaced(rule, Spacing::Gap, items)
    }

    fn datatype(&mut self, datatype: &Datatype, lengths: Lengths) -> Term {
        if datatype.is_any() {
            return Term::ANY;
        }
        let facets = datatype.facets();
        let rule = facets.white_space;
        let shape = match datatype.variety() {
            Variety::Atomic(primitive) => {
                let atom = self.atom(datatype, primitive, lengths);
                self.normalized(rule, atom)
            }
            Variety::List(item) => {
                let token = self.datatype(item, Lengths::Unrolled);
                let item = self.item(rule, token);
                let (min, max) = facets.lengths();
                let items = self.counted(item, Measure::Items, (min, max), lengths);
                self.list(rule, items)
            }
            Variety::Union(members) => {
                let of_member = |member| self.datatype(member, lengths);
                let members: Vec<_> = members.iter().map(of_member).collect();
                self.terms.or(&members)
            }
        };
        let mut parts = vec![shape];
        for step in &facets.patterns {
            parts.push(self.by_member(datatype, lengths, &mut |this, member| {
                let rule = member.facets().white_space;
                let of_pattern = |pattern| this.pattern(pattern, Measure::of(rule), lengths);
                let patterns: Vec<_> = step.iter().map(of_pattern).collect();
                let any = this.terms.or(&patterns);
                this.normalized(rule, any)
            }));
        }
        if let Some(enumeration) = &facets.enumeration {
            let values: Vec<_> = enumeration
                .values()
                .iter()
                .map(|(value, _)| value)
                .collect();
            parts.push(self.spellings(datatype, &values, lengths));
        }
        self.terms.and(&parts)
    }

    /// From `min` to `max` copies of `unit`, each of which adds one to `measure`.
    pub(super) fn counted(
        &mut self,
        unit: Term,
        measure: Measure,
        (min, max): (u64, u64),
        lengths: Lengths,
    ) -> Term {
        let is_short = |count| count <= Self::SHORT || count == UNBOUNDED;
        if lengths == Lengths::Unrolled || (min <= Self::SHORT && is_short(max)) {
            return self.terms.repeat(unit, min, max);
        }
        let any_number = self.terms.repeat(unit, 0, UNBOUNDED);
        let measured = self.terms.measured(measure, min, max);
        self.terms.and(&[any_number, measured])
    }

    /// Puts on each literal of `datatype` the `condition` for the atomic or list type that gives
    /// it its value: in a union, the first member that accepts it.
    fn by_member(
        &mut self,
        datatype: &Datatype,
        lengths: Lengths,
        condition: &mut dyn FnMut(&mut Self, &Datatype) -> Term,
    ) -> Term {
        let Variety::Union(members) = datatype.variety() else {
            return condition(self, datatype);
        };
        members.iter().rev().fold(Term::NOTHING, |later, member| {
            let accepted = self.datatype(member, lengths);
            let met = self.by_member(member, lengths, condition);
            let here = self.terms.and(&[accepted, met]);
            let elsewhere = self.terms.minus(later, accepted);
            self.terms.or(&[here, elsewhere])
        })
    }

    /// A term that a literal of `datatype` is in exactly if it has one of `values`.
    fn spellings(&mut self, datatype: &Datatype, values: &[&Value], lengths: Lengths) -> Term {
        self.by_member(datatype, lengths, &mut |this, member| {
            let rule = member.facets().white_space;
            match member.variety() {
                Variety::Atomic(primitive) => {
                    let primitive = match primitive {
                        Builtin::AnySimpleType => Builtin::String,
                        other => other,
                    };
                    let mut values = values.to_vec();
                    values.retain(|value| value.is_of(primitive));
                    let atoms = this.atoms(primitive, &values);
                    this.normalized(rule, atoms)
                }
                Variety::List(item) => {
                    let lists = values.iter().filter_map(|value| value.items());
                    let lists: Vec<_> = lists.map(|list| this.items(rule, item, &list)).collect();
                    let any = this.terms.or(&lists);
                    this.list(rule, any)
                }
                Variety::Union(_) => Term::NOTHING,
            }
        })
    }

    fn items(&mut self, rule: WhiteSpace, datatype: &Datatype, values: &[Value]) -> Term {
        let of_value = |value| {
            let token = self.spellings(datatype, &[value], Lengths::Unrolled);
            self.item(rule, token)
        };
        let items: Vec<_> = values.iter().map(of_value).collect();
        self.terms.sequence(&items)
    }
}
