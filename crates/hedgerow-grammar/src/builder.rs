//! How a front end makes a grammar.

use hedgerow_values::ValueSet;
use hedgerow_xml::Span;

use crate::alphabet::Alphabet;
use crate::grammar::{Attribute, Element, Type};
use crate::id::{AttributeId, ElementId, ValuesId};
use crate::term::{Term, Terms};
use crate::{Count, Dialect, ExpandedName, Grammar, NameSet, TermId, TypeId};

/// A grammar under construction.
///
/// A type is declared first and defined later, so that types can refer to each other through
/// elements. Terms may be shared freely, and sharing costs nothing when they are run.
///
/// Whitespace alone is skipped wherever it is not matched by a value. To forbid it, give an element
/// the value set of the empty string.
#[derive(Debug)]
pub struct Builder {
    grammar: Grammar,
}

impl Builder {
    /// A grammar with no declarations.
    pub fn new(dialect: Dialect) -> Self {
        let grammar = Grammar {
            dialect,
            checks_ids: true,
            start: TermId::NOTHING,
            terms: Terms::new(),
            alphabet: Alphabet::new(),
            types: Vec::new(),
            elements: Vec::new(),
            attributes: Vec::new(),
            values: vec![ValueSet::any()],
        };
        Self { grammar }
    }

    /// A new type, which matches nothing until it is defined. `name` is its author's name for it.
    pub fn declare_type(&mut self, name: Option<ExpandedName>, span: Span) -> TypeId {
        self.grammar.types.push(Type {
            content: TermId::NOTHING,
            name,
            span,
        });
        TypeId::new(self.grammar.types.len() - 1)
    }

    /// Gives a type its attributes and content.
    pub fn define_type(&mut self, id: TypeId, content: TermId) {
        self.grammar.types[id.index()].content = content;
    }

    /// One element with any of these names. Each call makes a new declaration.
    pub fn element(&mut self, names: impl Into<NameSet>, ty: TypeId, span: Span) -> TermId {
        let id = ElementId::new(self.grammar.elements.len());
        let names = self.grammar.alphabet.add(names.into());
        self.grammar.elements.push(Element { names, ty, span });
        self.grammar.terms.intern(Term::Element(id))
    }

    /// One attribute with any of these names. Each call makes a new declaration.
    pub fn attribute(&mut self, names: impl Into<NameSet>, values: ValueSet, span: Span) -> TermId {
        let id = AttributeId::new(self.grammar.attributes.len());
        let names = self.grammar.alphabet.add(names.into());
        let values = self.values(values);
        self.grammar.attributes.push(Attribute {
            names,
            values,
            span,
        });
        self.grammar.terms.intern(Term::Attribute(id))
    }

    /// All the text of an element, as one value. It may have attributes beside it, but no text or
    /// elements, and it may not be repeated.
    ///
    /// Each value in a choice is tested in turn, so join them with [`ValueSet::union`] first.
    pub fn value(&mut self, values: ValueSet) -> TermId {
        match self.values(values) {
            ValuesId::ANY => TermId::TEXT,
            id => self.grammar.terms.intern(Term::Value(id)),
        }
    }

    /// The terms one after another. Attributes among them are in no order.
    pub fn sequence(&mut self, terms: &[TermId]) -> TermId {
        let store = &mut self.grammar.terms;
        terms
            .iter()
            .rfold(TermId::EMPTY, |rest, &first| store.sequence(first, rest))
    }

    /// Any one of the terms.
    pub fn choice(&mut self, terms: &[TermId]) -> TermId {
        self.grammar.terms.choice(terms)
    }

    /// All of the terms, interleaved in any way.
    pub fn shuffle(&mut self, terms: &[TermId]) -> TermId {
        match terms {
            [] => TermId::EMPTY,
            [only] => *only,
            // Halving keeps the path to each member short, and a step rebuilds only that path.
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                let (left, right) = (self.shuffle(left), self.shuffle(right));
                self.grammar.terms.shuffle(left, right)
            }
        }
    }

    /// The term, so many times. An attribute that can repeat must be a whole round: it may not
    /// stand in a sequence or a shuffle inside `body`.
    pub fn repeat(&mut self, body: TermId, count: Count) -> TermId {
        self.grammar.terms.repeat(body, count)
    }

    /// The term, or nothing at all.
    pub fn optional(&mut self, term: TermId) -> TermId {
        self.repeat(term, Count::OPTIONAL)
    }

    /// Makes validation ignore the ID and IDREF roles of values.
    pub fn skip_id_checks(&mut self) {
        self.grammar.checks_ids = false;
    }

    /// The grammar whose documents have one of the elements in the choice `start` as their root.
    pub fn finish(self, start: TermId) -> Grammar {
        Grammar {
            start,
            ..self.grammar
        }
    }

    fn values(&mut self, values: ValueSet) -> ValuesId {
        if values.is_any() && !values.has_roles() {
            return ValuesId::ANY;
        }
        self.grammar.values.push(values);
        ValuesId::new(self.grammar.values.len() - 1)
    }
}
