//! What XSD says about a type beside its content: variants, defaults and identity constraints.

use std::sync::Arc;

use hedgerow_values::{Context, ValueSet};
use hedgerow_xml::Span;
use hedgerow_xml::phrase::quoted;

use crate::{ConstraintId, ExpandedName, NameSet, VariantsId};

/// The side table of one type. Other schema languages leave it at its default.
#[derive(Clone, Debug, Default)]
pub struct Traits {
    /// The types that `xsi:type` may choose.
    ///
    /// With these, a type is a choice: its own content if there is no `xsi:type`, else that of the
    /// variant so named. No content then mentions or allows that attribute. An abstract type has
    /// variants, and no content of its own.
    pub variants: Option<VariantsId>,
    /// What its text is a value of, if it has simple content.
    pub values: Option<ValueSet>,
    /// The value of an element with no text. Its content must allow the empty string itself.
    pub default: Option<Preset>,
    /// The values of attributes that are left out. A DTD keeps only its namespace declarations here.
    pub attribute_defaults: Arc<[(ExpandedName, Preset)]>,
    /// Whether its content allows `xsi:nil`.
    pub nillable: bool,
    /// The identity constraints on each element of this type, whichever variant it chooses.
    pub constraints: Vec<ConstraintId>,
}

/// A default or fixed value.
#[derive(Clone, Debug)]
pub struct Preset {
    /// The set that it is in.
    pub values: ValueSet,
    /// As it is written.
    pub text: Box<str>,
    /// Bytes that are equal for equal values.
    pub key: Box<[u8]>,
}

impl Preset {
    /// The value of `text`, which is written in `context`, if it is one of `values`.
    pub fn new(values: ValueSet, text: &str, context: &dyn Context) -> Option<Self> {
        let mut key = Vec::new();
        values.write_key(text, context, &mut key).then(|| Self {
            values,
            text: text.into(),
            key: key.into(),
        })
    }
}

/// An `xs:unique`, `xs:key` or `xs:keyref`.
#[derive(Clone, Debug)]
pub struct Constraint {
    /// Its name.
    pub name: ExpandedName,
    /// What it demands.
    pub kind: ConstraintKind,
    /// The elements that it is about, from the element that it is declared on.
    pub selector: Selection,
    /// The parts of each one's value, from that element.
    pub fields: Vec<Selection>,
    /// Where it is declared.
    pub span: Span,
}

impl Constraint {
    /// What messages call it: "key `name`".
    pub fn title(&self) -> String {
        let kind = match self.kind {
            ConstraintKind::Unique => "unique constraint",
            ConstraintKind::Key => "key",
            ConstraintKind::KeyRef(_) => "keyref",
        };
        format!("{kind} {}", quoted(&self.name.local))
    }
}

/// What a [`Constraint`] demands of the elements that it selects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConstraintKind {
    /// No two that have all the fields are equal in them.
    Unique,
    /// Each has all the fields, and no two are equal in them.
    Key,
    /// Each that has all the fields is equal in them to one that this constraint selects.
    KeyRef(ConstraintId),
}

/// A union of paths.
#[derive(Clone, Debug)]
pub struct Selection {
    /// As it is written.
    pub text: Box<str>,
    /// Its alternatives.
    pub paths: Vec<Path>,
}

/// A way down from an element, without any `.` steps.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Path {
    /// Whether it starts with `.//`.
    pub anywhere: bool,
    /// The names of the children that it goes through.
    pub steps: Vec<NameSet>,
    /// The names of the attributes that it ends at, unless it ends at an element.
    pub attribute: Option<NameSet>,
}
