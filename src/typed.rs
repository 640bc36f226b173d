//! The types that validation gives to a document's elements.

use hedgerow_grammar::{Type, Typed};
use hedgerow_xml as xml;

use crate::{Diagnostic, Location};

/// The namespace of XSD's own types.
const BUILT_IN: &str = "http://www.w3.org/2001/XMLSchema";

/// What [`Validator::validate_with_types`](crate::Validator::validate_with_types) finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Event {
    /// An error, a warning or a note.
    Diagnostic(Diagnostic),
    /// An element. They come in document order.
    Element(TypedElement),
}

/// An element of a document, with its type.
#[derive(Clone, Debug)]
pub struct TypedElement {
    path: String,
    line: u64,
    types: Vec<ElementType>,
}

impl TypedElement {
    pub(crate) fn new(Typed { path, line, types }: Typed<'_>) -> Self {
        Self {
            path,
            line,
            types: types.into_iter().map(ElementType::new).collect(),
        }
    }

    /// The way to it, with names as they are written: `/order/line[2]/price[1]`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The line of its start tag, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Its type. There is none if an error kept it from being checked.
    ///
    /// There are several if RELAX NG has competing definitions for it, and neither what precedes
    /// it nor its own attributes and content decide among them.
    pub fn types(&self) -> &[ElementType] {
        &self.types
    }
}

/// An XSD type, a RELAX NG element pattern, or a DTD's element declaration.
#[derive(Clone, Debug)]
pub struct ElementType {
    name: Option<hedgerow_grammar::ExpandedName>,
    location: Option<xml::Location>,
}

impl ElementType {
    fn new(ty: &Type) -> Self {
        let is_built_in = ty.name().is_some_and(|name| *name.namespace == *BUILT_IN);
        Self {
            name: ty.name().cloned(),
            location: (!is_built_in).then(|| ty.span().location()),
        }
    }

    /// The name of the type, of the definition or of the declared element, unless it is anonymous.
    pub fn name(&self) -> Option<&str> {
        self.name.as_ref().map(|name| &*name.local)
    }

    /// The namespace of that name. Only an XSD type can have one.
    pub fn namespace(&self) -> Option<&str> {
        self.name
            .as_ref()
            .map(|name| &*name.namespace)
            .filter(|namespace| !namespace.is_empty())
    }

    /// Where it is defined, unless it is one of XSD's own.
    pub fn location(&self) -> Option<Location<'_>> {
        self.location.as_ref().map(Location)
    }
}
