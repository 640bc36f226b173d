//! A schema as a person would write it, in no particular language.
//!
//! A [`Grammar`](crate::Grammar) forgets all that does not bear on validity. A draft has the same
//! operators with the same meaning, but keeps definitions, their order and their documentation.
//! Every schema that Hedgerow writes is written from one.
//!
//! A *transcript* is a draft that will be written in the language that it came from, and so keeps
//! what only that language has.
//!
//! What XSD allows in every schema is left out: `xsi:schemaLocation`, an `xsi:type` that names a
//! built-in type, and a root that has an `xsi:type` in place of a declaration.

use std::sync::Arc;

use hedgerow_values::ValueSet;
use hedgerow_xml::Span;
use hedgerow_xml::dtd::External;

use crate::annotation::{Entry, Remarks};
use crate::{Constraint, Count, ExpandedName, NameSet};

/// A whole schema. Its names are expanded, even if it comes from a DTD, unless it is verbatim.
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
    /// General entities that documents rely on, each with its replacement text. Only a DTD has them.
    pub entities: Vec<(String, String)>,
    /// Whether its IDs and references are only names, as in RELAX NG whose ID types conflict.
    pub ignores_ids: bool,
    /// Whether it is a transcript of a DTD. Its names are then qualified names in no namespace,
    /// `xmlns` is an attribute like any other, and an undeclared element has `Nothing` as content.
    pub is_verbatim: bool,
    /// In a transcript of a DTD, its notations and external entities.
    pub externals: Vec<External>,
    /// In a transcript of RELAX NG, how its definitions are arranged and what stands between them.
    pub outline: Vec<Entry>,
}

/// Paragraphs of plain text. One may have several lines, none of them blank.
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
    /// What it was in XSD, if it was a top-level component there.
    pub component: Option<Component>,
    /// What it was in XSD, if it comes from there and is a type.
    pub lineage: Option<Lineage>,
    /// What its author says about it.
    pub documentation: Documentation,
    /// Where it comes from.
    pub span: Option<Span>,
}

/// What a definition stands for in XSD.
#[derive(Clone, Debug)]
pub enum Component {
    /// A global element, which is the whole pattern.
    Element {
        /// The element whose substitution group it joins.
        head: Option<DefinitionId>,
    },
    /// A global element that no document may have. The pattern is `Nothing`.
    AbstractElement {
        /// The element whose substitution group it joins.
        head: Option<DefinitionId>,
        /// What it is declared as.
        declaration: Box<Element>,
    },
    /// The choice of an element and all that may stand for it. XSD writes a reference to the head.
    SubstitutionGroup {
        /// That element.
        head: DefinitionId,
    },
    /// A global attribute, which is the whole pattern.
    Attribute,
    /// A named simple type.
    SimpleType,
    /// A named complex type.
    ComplexType,
    /// `xs:anyType`.
    AnyType,
    /// A named model group.
    Group,
    /// A named attribute group.
    AttributeGroup,
    /// Part of the meaning of a [`Wildcard`], for which XSD needs no definition.
    Wildcard,
}

/// The place of a type among those that `xsi:type` can name.
#[derive(Clone, Debug, Default)]
pub struct Lineage {
    /// The type that it is derived from, unless that is built in. The pattern of an extension is a
    /// sequence that starts with a reference to its base. That of a restriction is complete.
    pub base: Option<(DefinitionId, Derivation)>,
    /// What an extension adds, if its base has an attribute wildcard that means something else in
    /// it. Its pattern is then complete, and does not refer to the base.
    pub addition: Option<Pattern>,
    /// Whether an element must name some other type in its place. An element whose content is just
    /// a reference to such a type has only its variants.
    pub is_abstract: bool,
    /// As [`Element::forbids_whitespace`], for an element that names this type.
    pub forbids_whitespace: bool,
    /// Its `block`, which variants and substitution groups take account of already.
    pub block: Block,
}

/// What may not stand for a type or an element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Block {
    /// Its extensions.
    pub extension: bool,
    /// Its restrictions.
    pub restriction: bool,
    /// The members of its substitution group.
    pub substitution: bool,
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
    /// A pattern that has annotations, or documentation and no other place for it.
    Documented(Box<Remarks>, Box<Self>),
    /// A wildcard of XSD, which stands for its [`meaning`](Wildcard::meaning).
    Wildcard(Box<Wildcard>),
}

/// An `xs:any` or an `xs:anyAttribute`.
#[derive(Clone, Debug)]
pub struct Wildcard {
    /// Whether it is for any number of attributes, and not for one child.
    pub is_for_attributes: bool,
    /// Its namespaces.
    pub names: NameSet,
    /// Its `processContents`.
    pub process: Process,
    /// The same in other patterns, given the declarations around it.
    pub meaning: Pattern,
}

/// How far a wildcard holds what it matches to the global declarations, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Process {
    /// Not at all.
    Skip,
    /// If there is one.
    Lax,
    /// There must be one.
    Strict,
}

impl Process {
    /// As XSD spells it.
    pub fn word(self) -> &'static str {
        match self {
            Self::Skip => "skip",
            Self::Lax => "lax",
            Self::Strict => "strict",
        }
    }
}

/// How a declaration came to have only one value. Its own pattern allows no other already.
#[derive(Clone, Debug)]
pub struct Fixed {
    /// The value. It holds for the variants of an element too.
    pub text: String,
    /// The content or the value that the declaration would have without it.
    pub declared: Pattern,
}

/// An element declaration, or a wildcard.
#[derive(Clone, Debug)]
pub struct Element {
    /// The names that it may have.
    pub names: NameSet,
    /// Its attributes and content, when it has no `xsi:type` and is not nil.
    pub content: Pattern,
    /// Whether it may not even have whitespace, as with `EMPTY` in a DTD. It has no content then.
    pub forbids_whitespace: bool,
    /// The definitions that `xsi:type` may name in place of `content`. Its own type is among them
    /// unless that is abstract or has no name. Elements of one type share the list.
    pub variants: Arc<[DefinitionId]>,
    /// That of its type, if that is an anonymous one of XSD with a base that is not built in.
    pub lineage: Option<Lineage>,
    /// Its `block`, which variants and substitution groups take account of already.
    pub block: Block,
    /// Whether it may have `xsi:nil="true"`, with its attributes and no content. If it is `fixed`,
    /// it may only have `xsi:nil="false"`.
    pub is_nillable: bool,
    /// Its value when it is empty, which `content` need not allow.
    pub default: Option<String>,
    /// Its `fixed` value, which is its default too.
    pub fixed: Option<Fixed>,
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
    /// Its `fixed` value, which is its default too unless it is required.
    pub fixed: Option<Fixed>,
    /// The global attribute that it repeats with a default or a fixed value of its own.
    pub global: Option<DefinitionId>,
    /// Whether its values are the names of notations, as with `NOTATION (…)` in a DTD.
    pub is_notation: bool,
    /// What its author says about it.
    pub documentation: Documentation,
    /// Where it comes from.
    pub span: Option<Span>,
}

impl Draft {
    /// Drops it level by level, as it may nest more deeply than the stack allows.
    pub fn dismantle(self) {
        let definitions = self.definitions.into_iter().map(|it| it.pattern);
        let mut pending: Vec<_> = definitions.chain([self.start]).collect();
        while let Some(pattern) = pending.pop() {
            match pattern {
                Pattern::Sequence(members)
                | Pattern::Choice(members)
                | Pattern::Shuffle(members) => {
                    pending.extend(members);
                }
                Pattern::Repeat(inner, _) | Pattern::Documented(_, inner) => pending.push(*inner),
                Pattern::Element(element) => pending.push(element.content),
                _ => {}
            }
        }
    }
}

impl Element {
    /// One with nothing but its names and its content.
    pub fn new(names: impl Into<NameSet>, content: Pattern) -> Self {
        Self {
            names: names.into(),
            content,
            forbids_whitespace: false,
            variants: Arc::default(),
            lineage: None,
            block: Block::default(),
            is_nillable: false,
            default: None,
            fixed: None,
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
            fixed: None,
            global: None,
            is_notation: false,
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
            component: None,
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
