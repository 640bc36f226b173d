//! The patterns of simple and complex types, and their lineage.

use std::iter;

use hedgerow_grammar::draft::{Block, Derivation, Lineage, Pattern};
use hedgerow_values::{Builtin, Datatype, NoContext, Value, ValueSet};
use hedgerow_xml::with_stack;

use super::{Drafter, Subject};
use crate::drafting::{choice, documented, sequence};
use crate::xsd::component::{
    ComplexType, Content, Methods, Particle, SimpleType, Term, TypeDef, TypeDefId, TypeKind,
    ValueConstraint, Variety,
};

impl Drafter<'_> {
    /// A simple type, where something else uses it.
    pub(super) fn simple_type(&mut self, id: TypeDefId) -> Pattern {
        match &self.components[id] {
            ty if id.is_builtin() || ty.name.is_none() => {
                documented(self.remarks.on(&ty.span), self.type_body(id))
            }
            _ => self.reference(Subject::Type(id)),
        }
    }

    pub(super) fn type_body(&mut self, id: TypeDefId) -> Pattern {
        let ty = &self.components[id];
        with_stack(|| match &ty.kind {
            _ if id == TypeDefId::ANY_SIMPLE_TYPE => Pattern::Text,
            TypeKind::Simple(simple) if id.is_builtin() => {
                Pattern::Value(ValueSet::of(simple.datatype.clone()))
            }
            TypeKind::Simple(simple) => self.simple_body(ty, simple),
            TypeKind::Complex(_) if self.follows_base(ty) => {
                let base = self.reference(Subject::Type(ty.base));
                Pattern::Sequence(iter::once(base).chain(self.addition(id)).collect())
            }
            TypeKind::Complex(complex) => {
                let mut members = self.attributes_of(id);
                members.extend(self.content(&complex.content));
                sequence(members)
            }
        })
    }

    fn simple_body(&mut self, ty: &TypeDef, simple: &SimpleType) -> Pattern {
        match &simple.variety {
            Variety::Union(members) if ty.method == Methods::UNION => {
                choice(members.iter().map(|&it| self.simple_type(it)).collect())
            }
            _ if self.components.datatype(ty.base) == Some(&simple.datatype) => {
                self.simple_type(ty.base)
            }
            _ => self
                .documented_values(ty, &simple.datatype)
                .unwrap_or_else(|| Pattern::Value(ValueSet::of(simple.datatype.clone()))),
        }
    }

    /// The values of a mere enumeration of a built-in type one by one, if some have documentation.
    fn documented_values(&self, ty: &TypeDef, datatype: &Datatype) -> Option<Pattern> {
        let remarks = self.remarks.on_values(&ty.span)?;
        let base = self
            .components
            .datatype(ty.base)
            .filter(|_| ty.base.is_builtin())?;
        let mut others = datatype.facets().clone();
        let enumeration = others
            .enumeration
            .take()
            .filter(|_| others == *base.facets())?;
        let values = enumeration.values().iter().map(|(value, text)| {
            // A qualified name cannot be read without the bindings that it was written under.
            let constant = ValueSet::constant(base.clone(), text, &NoContext).ok();
            let constant = constant.filter(|_| value.expanded_name().is_none())?;
            let documentation = remarks.get(text).cloned().unwrap_or_default();
            Some(documented(documentation, Pattern::Value(constant)))
        });
        values.collect::<Option<_>>().map(choice)
    }

    /// The one value that a declaration of this type is fixed to. Mixed content is a string.
    pub(super) fn constant(&self, ty: TypeDefId, value: &ValueConstraint) -> Pattern {
        let string = TypeDefId::builtin(Builtin::String);
        let datatype = self
            .components
            .datatype(ty)
            .or(self.components.datatype(string));
        let constant = datatype
            .and_then(|it| ValueSet::constant(it.clone(), &value.text, &value.bindings).ok());
        constant.map_or(Pattern::Nothing, Pattern::Value)
    }

    /// A default or fixed value. Its qualified names get prefixes that hold in the whole draft.
    pub(super) fn literal(&mut self, ty: TypeDefId, value: &ValueConstraint) -> String {
        let datatype = self.components.datatype(ty);
        let read = datatype.and_then(|it| it.value(&value.text, &value.bindings).ok());
        let items = read.map_or_else(Vec::new, |it| it.items().unwrap_or_else(|| vec![it]));
        if items.iter().all(|it| it.expanded_name().is_none()) {
            return value.text.to_string();
        }
        let spell = |item: &Value| match item.expanded_name() {
            Some(("", local)) => local.to_owned(),
            Some((namespace, local)) => format!("{}:{local}", self.prefixes.of(namespace)),
            None => item.text().to_owned(),
        };
        Vec::from_iter(items.iter().map(spell)).join(" ")
    }

    /// The members that content adds to a sequence.
    fn content(&mut self, content: &Content) -> Vec<Pattern> {
        match content {
            Content::Empty => Vec::new(),
            Content::Simple(simple) => vec![self.simple_type(*simple)],
            Content::Elements { particle, mixed } => self.children(particle, *mixed),
        }
    }

    fn children(&mut self, particle: &Particle, mixed: bool) -> Vec<Pattern> {
        match (self.particle(particle), mixed) {
            (Pattern::Empty, true) => vec![Pattern::Text],
            (model, true) => vec![Pattern::Shuffle(vec![Pattern::Text, model])],
            (Pattern::Empty, false) => Vec::new(),
            (Pattern::Sequence(members), false) => members,
            (model, false) => vec![model],
        }
    }

    /// Whether a type is an extension that can be written as its base and then more.
    fn follows_base(&self, ty: &TypeDef) -> bool {
        let components = self.components;
        let fits = |(own, base): (&ComplexType, &ComplexType)| {
            let is_mixed_alike = match (&own.content, &base.content) {
                (Content::Elements { mixed, .. }, Content::Elements { mixed: was, .. }) => {
                    mixed == was
                }
                _ => true,
            };
            let inherited = components.admitted(&base.attributes);
            is_mixed_alike
                && (inherited.is_none() || inherited == components.admitted(&own.attributes))
        };
        is_extension(ty)
            && ty
                .complex()
                .zip(components[ty.base].complex())
                .is_none_or(fits)
    }

    /// The attributes and the children that an extension has and its base has not.
    fn addition(&mut self, id: TypeDefId) -> Vec<Pattern> {
        let components = self.components;
        let Some(own) = components[id].complex() else {
            return Vec::new();
        };
        let base = components[components[id].base].complex();
        let mut members = self.added_attributes(&own.attributes, base.map(|it| &it.attributes));
        let Content::Elements { particle, mixed } = &own.content else {
            return members;
        };
        let added = match (base.map(|it| &it.content), &particle.term) {
            (
                Some(Content::Elements {
                    particle: inherited,
                    ..
                }),
                &Term::Group(whole),
            ) => {
                let is_inherited = matches!(inherited.term, Term::Group(id) if id == whole);
                components[whole].particles.last().filter(|_| !is_inherited)
            }
            _ => Some(particle),
        };
        members.extend(added.into_iter().flat_map(|it| self.children(it, *mixed)));
        members
    }

    pub(super) fn lineage(&mut self, id: TypeDefId) -> Lineage {
        let components = self.components;
        let ty = &components[id];
        let mut bases = iter::successors(Some(ty.base), |&it| Some(components[it].base));
        let base = bases
            .find(|&it| components[it].name.is_some())
            .filter(|it| !it.is_builtin());
        let derivation = if is_extension(ty) {
            Derivation::Extension
        } else {
            Derivation::Restriction
        };
        Lineage {
            base: base.map(|it| (self.id(Subject::Type(it)), derivation)),
            addition: (is_extension(ty) && !self.follows_base(ty))
                .then(|| sequence(self.addition(id))),
            is_abstract: ty.is_abstract(),
            forbids_whitespace: is_empty(ty),
            block: block(ty.block()),
        }
    }
}

/// Whether a type extends one that has a definition.
fn is_extension(ty: &TypeDef) -> bool {
    ty.method == Methods::EXTENSION && !ty.base.is_builtin()
}

pub(super) fn is_empty(ty: &TypeDef) -> bool {
    ty.complex()
        .is_some_and(|it| matches!(it.content, Content::Empty))
}

pub(super) fn block(methods: Methods) -> Block {
    Block {
        extension: methods.meets(Methods::EXTENSION),
        restriction: methods.meets(Methods::RESTRICTION),
        substitution: methods.meets(Methods::SUBSTITUTION),
    }
}
