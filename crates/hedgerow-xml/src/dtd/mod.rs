//! The syntax of DTDs: declarations as they are written, once parameter entities are expanded.
//!
//! Parsing is tolerant. Only broken syntax and limits are errors; a part that cannot be read, and
//! the validity errors that show while parsing, are kept in the [`Dtd`] for whoever needs them.

mod amendment;
mod attribute;
mod cache;
mod element;
mod entity;
mod input;
mod subset;
mod token;
mod trace;

use indexmap::IndexMap;

pub use self::attribute::{AttributeDeclaration, AttributeType, DefaultValue};
pub use self::cache::DtdCache;
pub use self::element::{Content, ElementDeclaration, Occurrence, Particle, Term};
pub(crate) use self::entity::{Entity, Replacement};
pub(crate) use self::subset::{Environment, doctype_end};
pub use self::trace::{
    Commentary, External, ExternalKind, Inclusion, Provenance, Remark, parse_traced,
};
use crate::{Diagnostic, Span};

/// Declarations by name, in the order in which they were read.
pub type Declarations<T> = IndexMap<Box<str>, T, foldhash::fast::RandomState>;

/// A document type definition: an internal subset, an external one, or both.
#[derive(Debug, Default)]
pub struct Dtd {
    /// The element types.
    pub elements: Declarations<ElementDeclaration>,
    /// The attributes of each element type, which need not itself be declared.
    pub attributes: Declarations<Declarations<AttributeDeclaration>>,
    /// The notations.
    pub notations: Declarations<Span>,
    /// Why an external part was not read. Declarations after that part are missing too.
    pub unread: Option<Diagnostic>,
    /// The validity errors that show while parsing.
    pub faults: Vec<Diagnostic>,
    /// Guesses that were made in finding external parts, and warnings about the internal subset.
    pub notes: Vec<Diagnostic>,
    pub(crate) entities: Declarations<Entity>,
    /// Whether there is an external subset or a reference to a parameter entity. An undeclared
    /// entity then makes a document invalid, where it would otherwise make it malformed.
    pub(crate) is_open_ended: bool,
}

/// A name or token in a declaration.
#[derive(Clone, Debug)]
pub struct Word {
    /// As it is written.
    pub text: Box<str>,
    /// Where it is, or the reference to the parameter entity that it came from.
    pub span: Span,
    /// The parameter entities that it came through.
    pub provenance: Provenance,
}

impl Dtd {
    /// Each unparsed entity, with the notation that it names.
    pub fn unparsed_entities(&self) -> impl Iterator<Item = (&str, &Word)> {
        self.entities
            .iter()
            .filter_map(|(name, entity)| match &entity.replacement {
                Replacement::Unparsed(notation) => Some((&**name, notation)),
                _ => None,
            })
    }

    /// Each internal general entity, with its replacement text.
    pub fn internal_entities(&self) -> impl Iterator<Item = (&str, &str)> {
        let entities = self.entities.iter();
        entities.filter_map(|(name, entity)| Some((&**name, entity.text()?)))
    }

    /// Whether an entity of this name is declared with `NDATA`.
    pub fn is_unparsed_entity(&self, name: &str) -> bool {
        let entity = self.entities.get(name);
        entity.is_some_and(|entity| matches!(entity.replacement, Replacement::Unparsed(_)))
    }
}
