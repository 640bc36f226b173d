//! The components of a schema (Structures §3): plain data, with every reference resolved.
//!
//! Whoever fills them in breaks all cycles first. No type is its own base, item or member, no
//! model group contains itself, and no element is in its own substitution group.

use std::ops::{BitOr, Index, IndexMut};
use std::sync::Arc;

use hedgerow_grammar::{Count, ExpandedName, NameSet, Selection};
use hedgerow_values::{Builtin, Context, Datatype, NoContext};
use hedgerow_xml::{Origin, Source, Span};
use indexmap::IndexMap;

use super::wildcard::{Process, Wildcard};

/// The namespace of schema documents and of the built-in types.
pub(crate) const XSD_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema";

/// Global components by name, in the order in which they were declared.
pub(crate) type Table<Id> = IndexMap<ExpandedName, Id, foldhash::fast::RandomState>;

/// A whole schema. Index it with any of the ids.
#[derive(Debug, Default)]
pub(crate) struct Components {
    pub(crate) types: Vec<TypeDef>,
    pub(crate) elements: Vec<Element>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) uses: Vec<AttributeUse>,
    pub(crate) groups: Vec<Group>,
    pub(crate) attribute_groups: Vec<AttributeGroup>,
    pub(crate) identities: Vec<Identity>,
    /// With the built-in types.
    pub(crate) global_types: Table<TypeDefId>,
    pub(crate) global_elements: Table<ElementId>,
    pub(crate) global_attributes: Table<AttributeId>,
    /// Redefined without a reference to the original, which they must therefore restrict.
    pub(crate) redefined_groups: Vec<Redefinition<GroupId>>,
    /// Likewise.
    pub(crate) redefined_attribute_groups: Vec<Redefinition<AttributeGroupId>>,
}

macro_rules! arenas {
    ($($id:ident: $item:ident in $field:ident by $add:ident,)*) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) struct $id(pub(crate) u32);

        impl Components {
            pub(crate) fn $add(&mut self, item: $item) -> $id {
                self.$field.push(item);
                $id(self.$field.len() as u32 - 1)
            }
        }

        impl Index<$id> for Components {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Components {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }
    )*};
}

arenas! {
    TypeDefId: TypeDef in types by add_type,
    ElementId: Element in elements by add_element,
    AttributeId: Attribute in attributes by add_attribute,
    UseId: AttributeUse in uses by add_use,
    GroupId: Group in groups by add_group,
    AttributeGroupId: AttributeGroup in attribute_groups by add_attribute_group,
    IdentityId: Identity in identities by add_identity,
}

impl TypeDefId {
    pub(crate) const ANY_TYPE: Self = Self(0);
    pub(crate) const ANY_SIMPLE_TYPE: Self = Self::builtin(Builtin::AnySimpleType);

    pub(crate) const fn builtin(builtin: Builtin) -> Self {
        Self(builtin as u32 + 1)
    }

    pub(crate) fn is_builtin(self) -> bool {
        self.0 as usize <= Builtin::ALL.len()
    }
}

/// A simple or complex type definition.
#[derive(Clone, Debug)]
pub(crate) struct TypeDef {
    /// A type that was redefined keeps its name, but is not among the global types.
    pub(crate) name: Option<ExpandedName>,
    /// That of a list or a union is `anySimpleType`, and that of `anyType` is itself.
    pub(crate) base: TypeDefId,
    /// `EXTENSION` or `RESTRICTION` for a complex type; `RESTRICTION`, `LIST` or `UNION` for a
    /// simple one, after the child that it is written with.
    pub(crate) method: Methods,
    pub(crate) finals: Methods,
    pub(crate) kind: TypeKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeKind {
    Simple(SimpleType),
    Complex(ComplexType),
}

#[derive(Clone, Debug)]
pub(crate) struct SimpleType {
    pub(crate) datatype: Datatype,
    /// A restriction has that of its base.
    pub(crate) variety: Variety,
}

#[derive(Clone, Debug)]
pub(crate) enum Variety {
    Atomic,
    List(TypeDefId),
    /// The members as written: some may be unions.
    Union(Arc<[TypeDefId]>),
}

/// What a complex type allows, with all that it inherits.
#[derive(Clone, Debug, Default)]
pub(crate) struct ComplexType {
    pub(crate) is_abstract: bool,
    pub(crate) block: Methods,
    pub(crate) attributes: Attributes,
    pub(crate) content: Content,
}

/// The attributes of a complex type or an attribute group.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes {
    /// Each id once, and none that is prohibited. Two may share a name, which the rules refuse.
    pub(crate) uses: Vec<UseId>,
    pub(crate) wildcard: Option<Wildcard>,
    /// The groups that it refers to itself. What they have is among the above.
    pub(crate) groups: Vec<AttributeGroupId>,
}

/// The effective content type.
#[derive(Clone, Debug, Default)]
pub(crate) enum Content {
    #[default]
    Empty,
    /// Always a simple type.
    Simple(TypeDefId),
    /// An extension of a base with a particle has a new sequence of that and its own.
    Elements { particle: Particle, mixed: bool },
}

/// A term with a count. One with `maxOccurs="0"` is no particle: leave it out of its group.
#[derive(Clone, Debug)]
pub(crate) struct Particle {
    pub(crate) term: Term,
    pub(crate) count: Count,
    /// Of the reference, if it is one.
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Element(ElementId),
    Wildcard(Arc<Wildcard>),
    Group(GroupId),
}

/// A model group. All references to a named one share it.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub(crate) name: Option<ExpandedName>,
    pub(crate) compositor: Compositor,
    pub(crate) particles: Vec<Particle>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Compositor {
    Sequence,
    Choice,
    All,
}

/// An element declaration.
#[derive(Clone, Debug)]
pub(crate) struct Element {
    pub(crate) name: ExpandedName,
    pub(crate) ty: TypeDefId,
    pub(crate) value: Option<ValueConstraint>,
    pub(crate) nillable: bool,
    pub(crate) is_abstract: bool,
    /// The head of the substitution group that it joins.
    pub(crate) head: Option<ElementId>,
    pub(crate) block: Methods,
    pub(crate) finals: Methods,
    pub(crate) identities: Vec<IdentityId>,
    pub(crate) span: Span,
}

/// An attribute declaration.
#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub(crate) name: ExpandedName,
    /// Always a simple type.
    pub(crate) ty: TypeDefId,
    /// Only a global declaration has one: that of a local one is on its use.
    pub(crate) value: Option<ValueConstraint>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct AttributeUse {
    pub(crate) attribute: AttributeId,
    pub(crate) required: bool,
    pub(crate) value: Option<ValueConstraint>,
    pub(crate) span: Span,
}

/// A named attribute group, with the groups that it refers to merged in.
#[derive(Clone, Debug)]
pub(crate) struct AttributeGroup {
    pub(crate) name: ExpandedName,
    pub(crate) attributes: Attributes,
    pub(crate) span: Span,
}

/// A `default` or `fixed` value.
#[derive(Clone, Debug)]
pub(crate) struct ValueConstraint {
    pub(crate) fixed: bool,
    pub(crate) text: Box<str>,
    pub(crate) bindings: Bindings,
    pub(crate) span: Span,
}

/// Prefixes with their namespaces: at least those that a value uses. The default one is `""`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Bindings(pub(crate) Vec<(Box<str>, Box<str>)>);

impl Bindings {
    /// Those that `text` would need as a QName or a list of them.
    pub(crate) fn used_by<'a>(text: &str, namespace: impl Fn(&str) -> Option<&'a str>) -> Self {
        let tokens = text.split_ascii_whitespace();
        let mut prefixes: Vec<&str> = tokens
            .map(|token| token.split_once(':').map_or("", |(prefix, _)| prefix))
            .collect();
        prefixes.sort_unstable();
        prefixes.dedup();
        let bind = |prefix: &str| Some((prefix.into(), namespace(prefix)?.into()));
        Self(prefixes.into_iter().filter_map(bind).collect())
    }
}

impl Context for Bindings {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        let bound = self.0.iter().find(|(it, _)| **it == *prefix);
        bound.map_or_else(|| NoContext.namespace(prefix), |(_, uri)| Some(uri))
    }

    fn is_unparsed_entity(&self, _name: &str) -> bool {
        true
    }
}

/// An identity constraint.
#[derive(Clone, Debug)]
pub(crate) struct Identity {
    pub(crate) name: ExpandedName,
    pub(crate) kind: IdentityKind,
    pub(crate) selector: Selection,
    pub(crate) fields: Vec<Selection>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IdentityKind {
    Unique,
    Key,
    KeyRef(IdentityId),
}

/// A component inside `xs:redefine`, and the one that it replaces.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Redefinition<Id> {
    pub(crate) new: Id,
    pub(crate) original: Id,
}

/// A set of the words that `final` and `block` take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Methods(u8);

impl Methods {
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const EXTENSION: Self = Self(1);
    pub(crate) const RESTRICTION: Self = Self(2);
    pub(crate) const SUBSTITUTION: Self = Self(4);
    pub(crate) const LIST: Self = Self(8);
    pub(crate) const UNION: Self = Self(16);

    /// Those in both sets.
    pub(crate) const fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub(crate) fn meets(self, other: Self) -> bool {
        self.within(other) != Self::NONE
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.within(other) == other
    }
}

impl BitOr for Methods {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl TypeDef {
    pub(crate) fn simple(&self) -> Option<&SimpleType> {
        match &self.kind {
            TypeKind::Simple(simple) => Some(simple),
            TypeKind::Complex(_) => None,
        }
    }

    pub(crate) fn complex(&self) -> Option<&ComplexType> {
        match &self.kind {
            TypeKind::Simple(_) => None,
            TypeKind::Complex(complex) => Some(complex),
        }
    }
}

impl Components {
    /// A schema with only `anyType` and the built-in simple types.
    pub(crate) fn new() -> Self {
        let span = Source::new(Origin::schema_stream("the built-in types"), "").span(0..0);
        let mut components = Self::default();
        let any_type = components.any_type(&span);
        components.add_builtin("anyType", TypeDefId::ANY_TYPE, any_type, &span);
        for builtin in Builtin::ALL {
            let variety = match builtin {
                Builtin::NmTokens => Variety::List(TypeDefId::builtin(Builtin::NmToken)),
                Builtin::IdRefs => Variety::List(TypeDefId::builtin(Builtin::IdRef)),
                Builtin::Entities => Variety::List(TypeDefId::builtin(Builtin::Entity)),
                _ => Variety::Atomic,
            };
            let datatype = Datatype::builtin(builtin);
            let kind = TypeKind::Simple(SimpleType { datatype, variety });
            let base = builtin
                .base()
                .map_or(TypeDefId::ANY_TYPE, TypeDefId::builtin);
            components.add_builtin(builtin.name(), base, kind, &span);
        }
        components
    }

    fn add_builtin(&mut self, local: &str, base: TypeDefId, kind: TypeKind, span: &Span) {
        let name = ExpandedName::new(XSD_NAMESPACE, local);
        let id = self.add_type(TypeDef {
            name: Some(name.clone()),
            base,
            method: Methods::RESTRICTION,
            finals: Methods::NONE,
            kind,
            span: span.clone(),
        });
        self.global_types.insert(name, id);
    }

    fn any_type(&mut self, span: &Span) -> TypeKind {
        let wildcard = Wildcard {
            names: NameSet::any(),
            process: Process::Lax,
            span: span.clone(),
        };
        let particle = |term, count| Particle {
            term,
            count,
            span: span.clone(),
        };
        let children = Term::Wildcard(Arc::new(wildcard.clone()));
        let group = self.add_group(Group {
            name: None,
            compositor: Compositor::Sequence,
            particles: vec![particle(children, Count::ZERO_OR_MORE)],
            span: span.clone(),
        });
        TypeKind::Complex(ComplexType {
            attributes: Attributes {
                wildcard: Some(wildcard),
                ..Attributes::default()
            },
            content: Content::Elements {
                particle: particle(Term::Group(group), Count::ONCE),
                mixed: true,
            },
            ..ComplexType::default()
        })
    }
}
