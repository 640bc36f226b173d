//! What a term has left to match once a part of an element is known.

use hedgerow_grammar::{
    ExpandedName, Input, Parts, Symbol, Term, TermId, TypeId, ValuesId, sorted,
};
use hedgerow_values::{Builtin, Context, Datatype, SetKind, ValueSet};
use hedgerow_xml::XSI_NAMESPACE;
use smallvec::SmallVec;

use crate::model::Model;

/// What each of some types has yet to match. One that no longer fits is `NOTHING`.
pub(crate) type Rivals = SmallVec<[TermId; 2]>;

impl Model {
    /// The derivatives of some terms, and the leaves that the input matched.
    pub(crate) fn derive(&mut self, terms: &[TermId], input: Input<'_>) -> (Rivals, Vec<Term>) {
        let mut terms = Rivals::from_slice(terms);
        let matched = self.rewriter.derive(&self.grammar, &mut terms, input);
        (terms, matched)
    }

    pub(crate) fn derivative(&mut self, term: TermId, input: Input<'_>) -> TermId {
        self.derive(&[term], input).0[0]
    }

    /// Puts `by` in place of the attributes that have only this name, or of all attributes.
    pub(crate) fn replace_attributes(
        &mut self,
        terms: &[TermId],
        symbol: Option<Symbol>,
        by: TermId,
    ) -> Rivals {
        let (grammar, mut terms) = (&*self.grammar, Rivals::from_slice(terms));
        self.rewriter
            .substitute(&mut terms, Parts::ATTRIBUTES, |_, term| match *term {
                Term::Attribute(id) if symbol.is_none() || grammar[id].names.single == symbol => {
                    Some(by)
                }
                _ => None,
            });
        terms
    }

    /// The sets of strings that match a term all by themselves.
    pub(crate) fn sole_texts(&mut self, term: TermId) -> Vec<(Option<ValuesId>, ValueSet)> {
        let after_text = self.derivative(term, Input::Text(Some(&[])));
        if self.rewriter.terms.is_nullable(after_text) {
            return vec![(None, ValueSet::any())];
        }
        let (_, leaves) = self.derive(&[term], Input::Text(None));
        let values = leaves
            .iter()
            .filter_map(|leaf| self.grammar.values_of(leaf));
        let mut sets: Vec<_> = values
            .map(|id| (Some(id), self.grammar[id].clone()))
            .collect();
        sets.extend(
            self.rewriter
                .terms
                .is_nullable(term)
                .then(|| (None, self.no_text.clone())),
        );
        sets
    }

    /// What a type has left to match after an `xsi:type` that names `variant`.
    pub(crate) fn chosen(&mut self, ty: TypeId, variant: Symbol) -> TermId {
        let grammar = &*self.grammar;
        if grammar[ty].traits.variants.is_none() {
            return self.given_type(grammar[ty].content, variant);
        }
        let chosen = grammar.variant(ty, variant);
        chosen.map_or(TermId::NOTHING, |ty| grammar[ty].content)
    }

    /// The QNames that stand for a type's name.
    pub(crate) fn spellings(&self, name: Symbol) -> ValueSet {
        let name = self.name(name, |_| false);
        ValueSet::qname(&name.namespace, &name.local)
    }

    /// Whether some content declares `xsi:type` by name, as an attribute like the rest.
    pub(crate) fn spells_xsi_type(&mut self, content: TermId) -> bool {
        let symbol = self.grammar.alphabet.symbol(XSI_NAMESPACE, "type");
        let (_, leaves) = self.derive(&[content], Input::Attribute(symbol, None));
        self.grammar
            .listed_names(&leaves)
            .any(|name| *name.local == *"type")
    }

    /// As [`Self::chosen`], for a language to which `xsi:type` is an attribute like the rest.
    pub(crate) fn given_type(&mut self, content: TermId, variant: Symbol) -> TermId {
        let grammar = self.grammar.clone();
        let symbol = grammar.alphabet.symbol(XSI_NAMESPACE, "type");
        let (_, leaves) = self.derive(&[content], Input::Attribute(symbol, None));
        let sets = leaves.iter().filter_map(|leaf| grammar.values_of(leaf));
        let name = grammar.alphabet.name(variant);
        let passed = sorted(
            sets.filter(|&id| name.is_some_and(|name| has_each_spelling(&grammar[id], name))),
        );
        self.derivative(content, Input::Attribute(symbol, Some(&passed)))
    }
}

/// The name and the values of the attribute that chooses this variant.
pub(crate) fn xsi_type(variant: &ExpandedName) -> Option<(ExpandedName, ValueSet)> {
    let datatype = Datatype::builtin(Builtin::QName);
    let values = ValueSet::constant(datatype, &variant.local, &Binding(&variant.namespace)).ok()?;
    Some((ExpandedName::new(XSI_NAMESPACE, "type"), values))
}

/// A place where every prefix stands for one namespace.
pub(crate) struct Binding<'a>(pub(crate) &'a str);

impl Context for Binding<'_> {
    fn namespace(&self, _: &str) -> Option<&str> {
        Some(self.0).filter(|namespace| !namespace.is_empty())
    }

    fn is_unparsed_entity(&self, _: &str) -> bool {
        false
    }
}

/// Whether a set has a name however it is written, with any prefix and any whitespace.
fn has_each_spelling(set: &ValueSet, name: &ExpandedName) -> bool {
    match set.kind() {
        _ if set.is_any() => true,
        SetKind::Union(members) => members.iter().any(|member| has_each_spelling(member, name)),
        SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => {
            *datatype == Datatype::builtin(Builtin::QName)
                && set.contains(&name.local, &Binding(&name.namespace))
        }
        _ => false,
    }
}
