//! How a front end makes a grammar.

use hedgerow_values::ValueSet;
use hedgerow_xml::{Span, XSI_NAMESPACE};
use indexmap::IndexSet;

use crate::alphabet::Alphabet;
use crate::grammar::{Attribute, Element, Identity, Type, is_free};
use crate::id::{AttributeId, ElementId, ValuesId};
use crate::name::sorted;
use crate::path::{Paths, Roots};
use crate::term::{Parts, Term, Terms};
use crate::{
    Constraint, ConstraintId, Count, Dialect, ExpandedName, Grammar, NameSet, Path, TermId, Traits,
    TypeId, VariantsId,
};

/// A grammar under construction.
///
/// A type is declared first and defined later, so that types can refer to each other through
/// elements. Terms may be shared freely, and sharing costs nothing when they are run.
///
/// Whitespace alone is skipped wherever it is not matched by a value. To forbid it, give an element
/// the value set of the empty string.
#[derive(Clone, Debug)]
pub struct Builder {
    pub(crate) grammar: Grammar,
}

impl Builder {
    /// A grammar with no declarations.
    pub fn new(dialect: Dialect) -> Self {
        let grammar = Grammar {
            dialect,
            checks_ids: true,
            start: TermId::NOTHING,
            prefixes: Vec::new(),
            other_prefixes: Vec::new(),
            target_namespace: None,
            terms: Terms::new(),
            alphabet: Alphabet::new(),
            types: Vec::new(),
            elements: Vec::new(),
            attributes: Vec::new(),
            values: IndexSet::default(),
            variants: Vec::new(),
            constraints: Vec::new(),
            paths: Paths::default(),
            xsi_type: None,
            has_default_references: false,
        };
        Self { grammar }
    }

    /// The grammar so far, which has no roots.
    pub fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// A new type, which matches nothing until it is defined. `name` is its author's name for it.
    pub fn declare_type(&mut self, name: Option<ExpandedName>, span: Span) -> TypeId {
        self.grammar.types.push(Type {
            content: TermId::NOTHING,
            name,
            span,
            traits: Traits::default(),
            selectors: Roots::new(),
        });
        TypeId::new(self.grammar.types.len() - 1)
    }

    /// Gives a type its attributes and content.
    pub fn define_type(&mut self, id: TypeId, content: TermId) {
        self.grammar.types[id.index()].content = content;
    }

    /// Gives a type its side table.
    pub fn describe_type(&mut self, id: TypeId, traits: Traits) {
        let attributes = traits.attribute_defaults.iter().map(|(_, preset)| preset);
        let mut presets = attributes.chain(&traits.default);
        self.grammar.has_default_references |= presets.any(|preset| preset.values.has_roles());
        let Grammar {
            constraints,
            paths,
            alphabet,
            types,
            ..
        } = &mut self.grammar;
        let selectors = traits
            .constraints
            .iter()
            .map(|id| &constraints[id.index()].declaration.selector);
        let ty = &mut types[id.index()];
        ty.selectors = paths.add(selectors, alphabet);
        ty.traits = traits;
    }

    /// A list of the types that `xsi:type` may choose, by name. Any number of types may share it.
    pub fn variants(
        &mut self,
        types: impl IntoIterator<Item = (ExpandedName, TypeId)>,
    ) -> VariantsId {
        let Grammar {
            alphabet,
            variants,
            xsi_type,
            ..
        } = &mut self.grammar;
        xsi_type
            .get_or_insert_with(|| alphabet.add_name(&ExpandedName::new(XSI_NAMESPACE, "type")));
        variants.push(sorted(
            types
                .into_iter()
                .map(|(name, ty)| (alphabet.add_name(&name), ty)),
        ));
        VariantsId::new(variants.len() - 1)
    }

    /// A new identity constraint. A key is made before the references to it.
    pub fn constraint(&mut self, constraint: Constraint) -> ConstraintId {
        let Grammar {
            constraints,
            paths,
            alphabet,
            ..
        } = &mut self.grammar;
        let fields = paths.add(&constraint.fields, alphabet);
        let is_own_attribute =
            |path: &Path| !path.anywhere && path.steps.is_empty() && path.attribute.is_some();
        let is_in_start_tag = constraint
            .fields
            .iter()
            .flat_map(|field| &field.paths)
            .all(is_own_attribute);
        constraints.push(Identity {
            declaration: constraint,
            fields,
            is_in_start_tag,
        });
        ConstraintId::new(constraints.len() - 1)
    }

    /// One element with any of these names. Each call makes a new declaration.
    pub fn element(&mut self, names: impl Into<NameSet>, ty: TypeId, span: Span) -> TermId {
        let id = ElementId::new(self.grammar.elements.len());
        let names = self.grammar.alphabet.add(names.into());
        let leaf = self.grammar.terms.leaf(Term::Element(id), names.single);
        self.grammar.elements.push(Element { names, ty, span });
        leaf
    }

    /// One attribute with any of these names. Each call makes a new declaration.
    pub fn attribute(&mut self, names: impl Into<NameSet>, values: ValueSet, span: Span) -> TermId {
        let id = AttributeId::new(self.grammar.attributes.len());
        let names = self.grammar.alphabet.add(names.into());
        let values = self.values(values);
        let leaf = self.grammar.terms.leaf(Term::Attribute(id), names.single);
        self.grammar.attributes.push(Attribute {
            names,
            values,
            span,
        });
        leaf
    }

    /// All the text of an element, as one value. It may have attributes beside it, but no text or
    /// elements, and it may not be repeated.
    ///
    /// Each value in a choice is tested in turn, so join them with [`ValueSet::union`] first.
    pub fn value(&mut self, values: ValueSet) -> TermId {
        if is_free(&values) {
            return TermId::TEXT;
        }
        let id = self.values(values);
        self.grammar.terms.intern(Term::Value(id))
    }

    /// The terms one after another. Attributes among them are in no order.
    pub fn sequence(&mut self, terms: &[TermId]) -> TermId {
        let has_content = |&term: &TermId| self.grammar.terms.has(term, Parts::CONTENT);
        let (content, attributes): (Vec<_>, Vec<_>) = terms.iter().copied().partition(has_content);
        let attributes = self.shuffle(&attributes);
        let store = &mut self.grammar.terms;
        let content = content
            .iter()
            .rfold(TermId::EMPTY, |rest, &first| store.sequence(first, rest));
        store.sequence(attributes, content)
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

    /// The terms so far, to make more.
    pub fn terms_mut(&mut self) -> &mut Terms {
        &mut self.grammar.terms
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
        ValuesId::new(self.grammar.values.insert_full(values).0)
    }
}
