//! A regular tree grammar (§3): types, the declarations that they use, and the possible roots.

use std::ops::Index;

use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::{self, quoted};
use hedgerow_xml::{Code, Diagnostic, Result, Span};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::alphabet::{Alphabet, Names};
use crate::id::{AttributeId, ElementId, Symbol, ValuesId};
use crate::name::sorted;
use crate::path::{Paths, Roots};
use crate::term::{Term, Terms};
use crate::{Constraint, ConstraintId, ExpandedName, TermId, Traits, TypeId};

/// A schema, whatever language it was written in. It is immutable, and shared between threads.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(crate) dialect: Dialect,
    /// Whether IDs must be unique, and references must find one.
    pub checks_ids: bool,
    /// The choice of its roots.
    pub start: TermId,
    /// Each prefix that the top of its first file binds, with its namespace. Users may write these
    /// in the names that they give on the command line.
    pub prefixes: Vec<(String, String)>,
    /// The prefixes that its other files bind, which people will expect in its documents too.
    pub other_prefixes: Vec<(String, String)>,
    /// The namespace that its first file is for, if its language says so.
    pub target_namespace: Option<String>,
    /// Its terms.
    pub terms: Terms,
    /// Its symbols.
    pub alphabet: Alphabet,
    /// Its types, by number.
    pub types: Vec<Type>,
    /// Its element declarations, by number.
    pub elements: Vec<Element>,
    /// Its attribute declarations, by number.
    pub attributes: Vec<Attribute>,
    pub(crate) values: IndexSet<ValueSet, FxBuildHasher>,
    /// Each is sorted.
    pub(crate) variants: Vec<Vec<(Symbol, TypeId)>>,
    pub(crate) constraints: Vec<Identity>,
    pub(crate) paths: Paths,
    /// The symbol of `xsi:type`, if any type has variants.
    pub(crate) xsi_type: Option<Symbol>,
    /// Whether an attribute or an element that is left out can refer to an ID.
    pub(crate) has_default_references: bool,
}

/// How a grammar sees a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Names are expanded, and namespace declarations are not attributes.
    Namespaces,
    /// Names are as written, in no namespace, and `xmlns` is an attribute like any other.
    /// Whitespace between elements must be literal, and an empty element may not hold even a comment.
    Dtd,
}

/// What an element may have as attributes and content.
#[derive(Clone, Debug)]
pub struct Type {
    /// Its attributes and content.
    pub content: TermId,
    pub(crate) name: Option<ExpandedName>,
    pub(crate) span: Span,
    /// Its side table.
    pub traits: Traits,
    /// The selectors of its constraints.
    pub(crate) selectors: Roots,
}

impl Type {
    /// Its author's name for it, if it has one.
    pub fn name(&self) -> Option<&ExpandedName> {
        self.name.as_ref()
    }

    /// Where it is defined.
    pub fn span(&self) -> &Span {
        &self.span
    }
}

/// An identity constraint, ready to run.
#[derive(Clone, Debug)]
pub struct Identity {
    /// The constraint.
    pub declaration: Constraint,
    pub(crate) fields: Roots,
    /// Whether all its fields are attributes of the selected element itself.
    pub(crate) is_in_start_tag: bool,
}

/// An element declaration.
#[derive(Clone, Debug)]
pub struct Element {
    /// The names that it may have.
    pub names: Names,
    /// Its type.
    pub ty: TypeId,
    /// Where it is.
    pub span: Span,
}

/// An attribute declaration.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// The names that it may have.
    pub names: Names,
    /// The values that it may have.
    pub values: ValuesId,
    /// Where it is.
    pub span: Span,
}

/// The name that a document's root must have, from [`Grammar::root`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Root(pub Symbol);

impl Grammar {
    /// How it sees a document.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The same grammar, knowing its author's prefixes.
    pub fn with_prefixes(self, prefixes: Vec<(String, String)>) -> Self {
        Self { prefixes, ..self }
    }

    /// The element that a user means by `{namespace}local`, or by a local name that only one
    /// namespace has. A prefix is part of the name in a DTD, and is otherwise ignored: it is up to
    /// the caller to expand one that it knows.
    pub fn root(&self, name: &str) -> Result<Root> {
        let (namespace, local) = match name.strip_prefix('{').and_then(|it| it.split_once('}')) {
            Some((namespace, local)) => (Some(namespace), local),
            None if self.dialect == Dialect::Dtd => (None, name),
            None => (None, name.rsplit(':').next().unwrap_or(name)),
        };
        let declared = || {
            self.elements
                .iter()
                .flat_map(|element| element.names.listed())
        };
        let fits = |it: &&ExpandedName| {
            *it.local == *local && namespace.is_none_or(|namespace| *it.namespace == *namespace)
        };
        let error = |message: String| Diagnostic::error(Code::NoSchema, message);
        match *sorted(declared().filter(fits)) {
            [only] => Ok(Root(self.alphabet.symbol_of(only))),
            [] => {
                let mut error = error(format!("the schema has no element {}", quoted(name)));
                let same = declared()
                    .find(|it| *it.local == *local)
                    .map(ToString::to_string);
                let near = || phrase::nearest(local, declared().map(|it| &*it.local));
                let guess = same.as_deref().or_else(near);
                error
                    .help
                    .extend(guess.map(|guess| format!("did you mean {}?", quoted(guess))));
                Err(error.into())
            }
            ref several => {
                let spell = |it: &&ExpandedName| format!("`{{{}}}{}`", it.namespace, it.local);
                let names: Vec<_> = several.iter().map(spell).collect();
                let message = format!("several namespaces have an element {}", quoted(local));
                Err(error(message)
                    .with_help(format!("write {}", phrase::one_of(&names)))
                    .into())
            }
        }
    }

    /// The types that `xsi:type` may choose in place of this one.
    pub fn variants_of(&self, ty: TypeId) -> &[(Symbol, TypeId)] {
        self[ty]
            .traits
            .variants
            .map_or(&[], |id| &self.variants[id.index()])
    }

    /// The one of them that has this name.
    pub fn variant(&self, ty: TypeId, name: Symbol) -> Option<TypeId> {
        named(self.variants_of(ty), name)
    }

    /// A type that this name chooses somewhere.
    pub(crate) fn any_variant(&self, name: Symbol) -> Option<TypeId> {
        self.variants
            .iter()
            .find_map(|variants| named(variants, name))
    }

    /// Whether an element of this type has some content to be checked against.
    pub fn is_defined(&self, ty: TypeId) -> bool {
        self[ty].content != TermId::NOTHING || !self.variants_of(ty).is_empty()
    }

    /// Whether the leaf is a wildcard for elements that are valid only by an `xsi:type`.
    pub fn is_strict_wildcard(&self, leaf: &Term) -> bool {
        let Term::Element(id) = *leaf else {
            return false;
        };
        !self[id].names.set.is_finite() && self[self[id].ty].content == TermId::NOTHING
    }

    /// The types of the elements among these leaves, sorted.
    pub fn types_of(&self, leaves: &[Term]) -> Vec<TypeId> {
        sorted(leaves.iter().filter_map(|leaf| match *leaf {
            Term::Element(id) => Some(self[id].ty),
            _ => None,
        }))
    }

    /// The names of an element or an attribute, and where it is declared.
    pub fn declaration(&self, leaf: &Term) -> Option<(&Names, &Span)> {
        match *leaf {
            Term::Element(id) => Some((&self[id].names, &self[id].span)),
            Term::Attribute(id) => Some((&self[id].names, &self[id].span)),
            _ => None,
        }
    }

    /// The values of an attribute, or of a value leaf.
    pub fn values_of(&self, leaf: &Term) -> Option<ValuesId> {
        match *leaf {
            Term::Value(values) => Some(values),
            Term::Attribute(id) => Some(self[id].values),
            _ => None,
        }
    }

    /// Whether the leaf is an element or an attribute that may have this name.
    pub fn is_named(&self, leaf: &Term, symbol: Symbol) -> bool {
        self.declaration(leaf)
            .is_some_and(|(names, _)| self.alphabet.contains(names, symbol))
    }

    /// The names that these elements or attributes spell out.
    pub fn listed_names<'a>(
        &self,
        leaves: impl IntoIterator<Item = &'a Term>,
    ) -> impl Iterator<Item = &ExpandedName> {
        let declarations = leaves.into_iter().filter_map(|leaf| self.declaration(leaf));
        declarations.flat_map(|(names, _)| names.listed())
    }

    /// The roots that are declared, or those of them that can have one name.
    pub fn declared_roots(&self, name: Option<Symbol>) -> Vec<TermId> {
        let is_root = |&id: &TermId| {
            let leaf = &self.terms[id];
            !self.is_strict_wildcard(leaf) && name.is_none_or(|it| self.is_named(leaf, it))
        };
        let all = self.terms.alternatives(&self.start).iter().copied();
        all.filter(is_root).collect()
    }

    /// The elements that spell out this name and have a type that is defined.
    pub fn elements_named(&self, symbol: Symbol) -> impl Iterator<Item = ElementId> {
        (0..self.elements.len())
            .map(ElementId::new)
            .filter(move |&id| {
                let Element { names, ty, .. } = &self[id];
                names.set.is_finite()
                    && self.alphabet.contains(names, symbol)
                    && self.is_defined(*ty)
            })
    }
}

/// Whether a string needs no look at all to be in this set.
pub(crate) fn is_free(values: &ValueSet) -> bool {
    values.is_any() && !values.has_roles()
}

fn named(variants: &[(Symbol, TypeId)], name: Symbol) -> Option<TypeId> {
    let index = variants
        .binary_search_by_key(&name, |&(symbol, _)| symbol)
        .ok()?;
    Some(variants[index].1)
}

macro_rules! index {
    ($($id:ty => $table:ident: $item:ty,)*) => {$(
        impl Index<$id> for Grammar {
            type Output = $item;

            #[inline]
            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }
    )*};
}

index! {
    TypeId => types: Type,
    ElementId => elements: Element,
    AttributeId => attributes: Attribute,
    ValuesId => values: ValueSet,
    ConstraintId => constraints: Identity,
}
