//! A schema as a person would write it, in no particular language.
//!
//! A [`Grammar`](crate::Grammar) forgets all that does not bear on validity. A draft has the same
//! operators with the same meaning, but keeps definitions, their order and their documentation.
//! Every schema that Hedgerow writes is written from one.

use hedgerow_values::ValueSet;
use hedgerow_xml::Span;

use crate::{Constraint, Count, ExpandedName, NameSet};

/// A whole schema. Its names are expanded, even if it comes from a DTD.
#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// What its author says about it.
    pub documentation: Documentation,
    /// Prefixes, the empty one among them, each with its namespace. Others are made up as needed.
    pub prefixes: Vec<(String, String)>,
    /// The choice of its roots.
    pub start: Pattern,
    /// In its author's order. Every cycle of references passes through an element.
    pub definitions: Vec<Definition>,
    /// Identity constraints, which elements and each other know by their place here.
    pub constraints: Vec<Constraint>,
}

/// Paragraphs of plain text.
pub type Documentation = Vec<String>;

/// The place of a definition in its draft.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionId(pub usize);

/// A pattern with a name.
#[derive(Clone, Debug)]
pub struct Definition {
    /// Only XSD gives it a namespace. Two may share a name, and a writer then tells them apart.
    pub name: ExpandedName,
    /// What it stands for.
    pub pattern: Pattern,
    /// What it was in XSD, if it comes from there and is a type.
    pub lineage: Option<Lineage>,
    /// What its author says about it.
    pub documentation: Documentation,
    /// Where it comes from.
    pub span: Option<Span>,
}

/// The place of a type among those that `xsi:type` can name.
#[derive(Clone, Debug, Default)]
pub struct Lineage {
    /// The type that it is derived from, unless that is built in. The pattern of an extension is a
    /// sequence that starts with a reference to its base. That of a restriction is complete.
    pub base: Option<(DefinitionId, Derivation)>,
    /// Whether an element must name some other type in its place.
    pub is_abstract: bool,
}

/// How a type is made from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivation {
    /// It adds attributes, or content at the end.
    Extension,
    /// It allows less.
    Restriction,
}

/// As [`Term`](crate::Term), with references, and with nothing simplified or reordered.
#[derive(Clone, Debug, Default)]
pub enum Pattern {
    /// No attributes and no content.
    #[default]
    Empty,
    /// What never matches.
    Nothing,
    /// Any text, or none.
    Text,
    /// One whole run of text that is in the set.
    Value(ValueSet),
    /// One attribute.
    Attribute(Box<Attribute>),
    /// One child.
    Element(Box<Element>),
    /// The pattern of a definition.
    Reference(DefinitionId),
    /// One after another.
    Sequence(Vec<Self>),
    /// One of them.
    Choice(Vec<Self>),
    /// Interleaved in any way. Mixed content is a shuffle with `Text`.
    Shuffle(Vec<Self>),
    /// So many times.
    Repeat(Box<Self>, Count),
    /// A pattern that has documentation, and no other place for it.
    Documented(Documentation, Box<Self>),
}

/// An element declaration, or a wildcard.
#[derive(Clone, Debug)]
pub struct Element {
    /// The names that it may have.
    pub names: NameSet,
    /// Its attributes and content, when it has no `xsi:type` and is not nil.
    pub content: Pattern,
    /// The definitions that `xsi:type` may name in place of `content`.
    pub variants: Vec<DefinitionId>,
    /// Whether it may have `xsi:nil="true"`, with its attributes and no content.
    pub is_nillable: bool,
    /// Its value when it is empty, which `content` need not allow.
    pub default: Option<String>,
    /// Its identity constraints.
    pub constraints: Vec<usize>,
    /// What its author says about it.
    pub documentation: Documentation,
    /// Where it comes from.
    pub span: Option<Span>,
}

/// An attribute declaration, or a wildcard.
#[derive(Clone, Debug)]
pub struct Attribute {
    /// The names that it may have.
    pub names: NameSet,
    /// Its value: `Text`, `Empty` or a `Value`, or choices of and references to those.
    pub value: Pattern,
    /// Its value when it is left out.
    pub default: Option<String>,
    /// What its author says about it.
    pub documentation: Documentation,
    /// Where it comes from.
    pub span: Option<Span>,
}

impl Element {
    /// One with nothing but its names and its content.
    pub fn new(names: impl Into<NameSet>, content: Pattern) -> Self {
        Self {
            names: names.into(),
            content,
            variants: Vec::new(),
            is_nillable: false,
            default: None,
            constraints: Vec::new(),
            documentation: Vec::new(),
            span: None,
        }
    }
}

impl Attribute {
    /// One with nothing but its names and its value.
    pub fn new(names: impl Into<NameSet>, value: Pattern) -> Self {
        Self {
            names: names.into(),
            value,
            default: None,
            documentation: Vec::new(),
            span: None,
        }
    }
}

impl Definition {
    /// One with nothing but its name and its pattern.
    pub fn new(name: &str, pattern: Pattern) -> Self {
        Self {
            name: ExpandedName::new("", name),
            pattern,
            lineage: None,
            documentation: Vec::new(),
            span: None,
        }
    }
}

impl std::ops::Index<DefinitionId> for Draft {
    type Output = Definition;

    fn index(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id.0]
    }
}
