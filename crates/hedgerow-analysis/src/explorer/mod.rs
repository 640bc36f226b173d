//! Takes the values of a type apart, for the machines that check programs.
//!
//! A *value* is what an element has: attributes and content. Unlike a document it is exact about
//! whitespace that stands alone, which is text like any other. An [`Explorer`] tells each way in
//! which a value can begin, and writes out the one that a machine has chosen.

mod example;
mod flatten;
mod head;
mod subtyping;
mod universal;

use std::rc::Rc;
use std::sync::Arc;

use hedgerow_grammar::{
    Builder, Grammar, Input, Letter, NameSet, Parts, Symbol, Term, TermId, Terms, TypeId, ValuesId,
    sorted,
};
use hedgerow_values::{NoContext, ValueSet};
use hedgerow_xml::{Limits, with_stack};
use rustc_hash::FxHashMap;

pub use self::example::{Event, Piece};
pub use self::flatten::flatten;
pub use self::head::{Case, Head, Place};
pub use self::subtyping::{Containment, Subtyping};
pub use crate::form::Form;
use crate::form::Forms;
use crate::model::Model;
pub use crate::weight::over_budget;

/// What a term is asked to do without.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Loss {
    /// Those of one name, or all.
    Attributes(Option<Symbol>),
    Values,
}

/// A grammar without variants, and room for the terms that are derived from it.
pub struct Explorer {
    model: Model,
    forms: Forms,
    cases: FxHashMap<Vec<ValueSet>, Rc<[Case]>>,
    universal: FxHashMap<(TermId, bool), bool>,
    remains: FxHashMap<(TermId, Loss), TermId>,
    absorbs: FxHashMap<TermId, bool>,
    /// For terms that the grammar lacks, their numbers in the builder that it came from.
    exported: FxHashMap<TermId, TermId>,
}

impl Explorer {
    /// Takes time about linear in the grammar.
    pub fn new(grammar: Arc<Grammar>, limits: &Limits) -> Self {
        Self {
            model: Model::of_values(grammar, limits),
            forms: Forms::default(),
            cases: FxHashMap::default(),
            universal: FxHashMap::default(),
            remains: FxHashMap::default(),
            absorbs: FxHashMap::default(),
            exported: FxHashMap::default(),
        }
    }

    /// The grammar.
    pub fn grammar(&self) -> &Arc<Grammar> {
        &self.model.grammar
    }

    /// Its terms, and those that have been made since.
    pub fn terms(&self) -> &Terms {
        &self.model.rewriter.terms
    }

    /// The same, to make more.
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.model.rewriter.terms
    }

    /// A term of the grammar without its dead ends. All that is derived from it has none either.
    pub fn trimmed(&mut self, term: TermId) -> TermId {
        let mut terms = [term];
        self.model.trim(&mut terms);
        terms[0]
    }

    /// What may be inside an element or an attribute, without dead ends.
    pub fn inside(&mut self, leaf: &Term) -> TermId {
        let grammar = &self.model.grammar;
        match *leaf {
            Term::Element(id) => self.model.content(grammar[id].ty),
            Term::Attribute(id) if !grammar[grammar[id].values].is_any() => {
                let value = Term::Value(grammar[id].values);
                self.terms_mut().intern(value)
            }
            _ => TermId::TEXT,
        }
    }

    /// The size of a term's smallest match.
    pub fn size(&mut self, term: TermId) -> u64 {
        match self.terms()[term] {
            Term::Value(_) => 1,
            _ => self.model.size(term),
        }
    }

    /// What an element or an attribute adds to a value's size, without what is inside it.
    pub fn own_size(&self, leaf: &Term, name: Symbol) -> u64 {
        self.model.own_size(leaf) + u64::from(name == Symbol::REST)
    }

    /// What a term has left to match after an input.
    pub fn derivative(&mut self, term: TermId, input: Input<'_>) -> TermId {
        self.model.derivative(term, input)
    }

    /// The leaves of some terms that can take an input.
    pub fn takers(&mut self, terms: &[TermId], input: Input<'_>) -> Vec<Term> {
        sorted(self.model.derive(terms, input).1)
    }

    /// The derivative by an element or an attribute that fits just these of its
    /// [takers](Self::takers).
    pub fn after(&mut self, term: TermId, input: Input<'_>, fitting: &[Term]) -> TermId {
        let grammar = &self.model.grammar;
        let types: Vec<TypeId> = grammar.types_of(fitting);
        let values: Vec<ValuesId> = sorted(fitting.iter().filter_map(|it| grammar.values_of(it)));
        let input = match input {
            Input::Attribute(symbol, _) => Input::Attribute(symbol, Some(&values)),
            Input::Child(symbol, _) => Input::Child(symbol, Some(&types)),
            Input::Text(_) => Input::Text(Some(&values)),
            other => other,
        };
        self.derivative(term, input)
    }

    /// The leaves of a term that are of these kinds.
    pub fn leaves(&self, term: TermId, parts: Parts) -> impl Iterator<Item = &Term> {
        self.model.leaves(term, parts)
    }

    /// A term without its attributes of one name, or without any.
    pub fn without(&mut self, term: TermId, name: Option<Symbol>) -> TermId {
        let remove = || {
            self.model
                .replace_attributes(&[term], name, TermId::NOTHING)[0]
        };
        *(self.remains.entry((term, Loss::Attributes(name)))).or_insert_with(remove)
    }

    /// A term without its values, which is what can follow whitespace that has been skipped.
    pub fn without_values(&mut self, mut term: TermId) -> TermId {
        let remove =
            |_: &mut Terms, term: &Term| matches!(term, Term::Value(_)).then_some(TermId::NOTHING);
        *self.remains.entry((term, Loss::Values)).or_insert_with(|| {
            (self.model.rewriter).substitute([&mut term], Parts::VALUES, remove);
            term
        })
    }

    /// Whether a term matches when there is no content, as the empty string or otherwise.
    pub fn matches_nothing(&mut self, term: TermId) -> bool {
        if self.terms().is_nullable(term) || !self.terms().has(term, Parts::VALUES) {
            return self.terms().is_nullable(term);
        }
        let grammar = Arc::clone(self.grammar());
        let mut takers = self.takers(&[term], Input::Text(None));
        takers.retain(|it| {
            (grammar.values_of(it)).is_some_and(|it| grammar[it].contains("", &NoContext))
        });
        let rest = self.after(term, Input::Text(None), &takers);
        self.terms().is_nullable(rest)
    }

    /// Whether any text may be put in front of whatever content a term matches.
    pub fn absorbs_text(&mut self, term: TermId) -> bool {
        if let Some(&known) = self.absorbs.get(&term) {
            return known;
        }
        let rest = self.derivative(term, Input::Text(Some(&[])));
        let (own, later) = (
            self.terms().alternatives(&term),
            self.terms().alternatives(&rest),
        );
        let is_kept = |it: &TermId| later.contains(it) || self.terms().includes(rest, *it);
        let absorbs = rest != TermId::NOTHING && own.iter().all(is_kept);
        *self.absorbs.entry(term).or_insert(absorbs)
    }

    /// Whether a term may have any text at its start, whatever its attributes are.
    pub fn is_mixed(&mut self, term: TermId) -> bool {
        let forms = self.forms(term);
        forms.iter().all(|it| self.absorbs_text(it.content))
    }

    /// The alternatives of a term, each as its attributes and the content that goes with them.
    pub fn forms(&mut self, term: TermId) -> Rc<[Form]> {
        self.forms.of(term, &mut self.model.rewriter)
    }

    /// One symbol for each class of names that these elements or attributes tell apart.
    pub fn letters<'a>(&self, leaves: impl IntoIterator<Item = &'a Term>) -> Vec<Symbol> {
        let grammar = self.grammar();
        let declarations = leaves.into_iter().filter_map(|it| grammar.declaration(it));
        self.model.letters(declarations.map(|(names, _)| names))
    }

    /// The names that one of some [letters](Self::letters) stands for.
    pub fn class(&self, symbol: Symbol, letters: &[Symbol]) -> NameSet {
        let extent = |symbol| match self.grammar().alphabet.letter(symbol) {
            Letter::Name(name) => (0, NameSet::from(name.clone())),
            Letter::RestOf(namespace) => (1, NameSet::namespace(Arc::clone(namespace))),
            Letter::Rest => (2, NameSet::any()),
        };
        let (width, names) = extent(symbol);
        let others = letters.iter().filter(|_| width > 0).map(|&it| extent(it));
        let narrower = others.filter(|other| other.0 < width);
        narrower.fold(names, |names, other| names.difference(&other.1))
    }

    /// The same term in the builder that the grammar is a snapshot of.
    pub fn export(&mut self, term: TermId, builder: &mut Builder) -> TermId {
        if term.index() < self.grammar().terms.len() {
            return term;
        } else if let Some(&known) = self.exported.get(&term) {
            return known;
        }
        let mut operands = self.terms().operands(term);
        for operand in &mut operands {
            *operand = with_stack(|| self.export(*operand, builder));
        }
        let copy = (builder.terms_mut()).rebuild(self.terms()[term].clone(), &operands);
        *self.exported.entry(term).or_insert(copy)
    }
}
