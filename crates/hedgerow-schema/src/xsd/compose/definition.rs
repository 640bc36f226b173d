//! The top-level definitions of a schema, by symbol space and name.

use std::collections::hash_map::Entry;
use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use hedgerow_grammar::ExpandedName;
use hedgerow_values::Builtin;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Diagnostic, Span};

use super::Part;
use crate::report::Report;
use crate::xsd::component::XSD_NAMESPACE;
use crate::xsd::syntax::{Key, Node, Tag};

/// A kind of component within which names are unique (Structures §2.5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Space {
    Type,
    Attribute,
    AttributeGroup,
    Group,
    Element,
    Notation,
}

impl Space {
    pub(crate) const ALL: [Self; 6] = [
        Self::Type,
        Self::Attribute,
        Self::AttributeGroup,
        Self::Group,
        Self::Element,
        Self::Notation,
    ];

    pub(super) fn of(tag: Tag) -> Option<Self> {
        match tag {
            Tag::SimpleType | Tag::ComplexType => Some(Self::Type),
            Tag::Attribute => Some(Self::Attribute),
            Tag::AttributeGroup => Some(Self::AttributeGroup),
            Tag::Group => Some(Self::Group),
            Tag::Element => Some(Self::Element),
            Tag::Notation => Some(Self::Notation),
            _ => None,
        }
    }
}

impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Type => "type",
            Self::Attribute => "attribute",
            Self::AttributeGroup => "attribute group",
            Self::Group => "group",
            Self::Element => "element",
            Self::Notation => "notation",
        })
    }
}

/// A child of `xs:schema` or `xs:redefine` that gives a component.
#[derive(Clone, Copy)]
pub(crate) struct Definition<'a> {
    pub(crate) part: &'a Part,
    pub(crate) node: Node<'a>,
    /// It is empty if the name is missing or faulty.
    pub(crate) local: &'a str,
    /// The definition that it replaces without referring to it, and so has to restrict.
    pub(crate) restricts: Option<usize>,
}

impl<'a> Definition<'a> {
    pub(super) fn new(part: &'a Part, node: Node<'a>) -> Self {
        Self {
            part,
            node,
            local: node.get(Key::Name).unwrap_or_default(),
            restricts: None,
        }
    }

    pub(super) fn key(&self) -> (&'a str, &'a str) {
        (&self.part.namespace, self.local)
    }

    pub(crate) fn name(&self) -> ExpandedName {
        ExpandedName::new(Arc::clone(&self.part.namespace), self.local)
    }

    pub(crate) fn span(&self) -> Span {
        self.node.span_of(Key::Name)
    }

    pub(super) fn duplicate(&self, first: &Self, space: Space) -> Diagnostic {
        let message = format!("the {space} {} is defined twice", quoted(self.local));
        self.span()
            .error(message)
            .with_related("also defined here", first.span().location())
    }
}

/// The definitions of one symbol space.
#[derive(Default)]
pub(crate) struct Table<'a> {
    /// With those that were redefined.
    pub(crate) all: Vec<Definition<'a>>,
    /// The one in force for each namespace and local name.
    pub(super) by_name: HashMap<(&'a str, &'a str), usize>,
}

impl Table<'_> {
    pub(crate) fn find(&self, name: (&str, &str)) -> Option<usize> {
        self.by_name.get(&name).copied()
    }
}

#[derive(Default)]
pub(crate) struct Definitions<'a> {
    pub(super) tables: [Table<'a>; Space::ALL.len()],
    /// For the part and the node where a redefinition names itself, the original that is meant.
    pub(super) originals: HashMap<(usize, usize), usize>,
}

impl<'a> Definitions<'a> {
    pub(crate) fn of(parts: &'a [Part], report: &mut Report) -> Self {
        let mut definitions = Self::default();
        let mut texts = HashSet::default();
        // Schemas that are published together often bring a copy each of one that they all import.
        let is_new =
            |part: &&'a Part| texts.insert((&*part.namespace, part.document.source.text()));
        for part in parts.iter().filter(is_new) {
            for node in part.document.root().children() {
                if let Some(space) = Space::of(node.tag()) {
                    definitions.add(space, Definition::new(part, node), report);
                }
            }
        }
        definitions.redefine(parts, report);
        definitions
    }

    fn add(&mut self, space: Space, definition: Definition<'a>, report: &mut Report) {
        let (namespace, local) = definition.key();
        // The schema for schemas spells out the built-in types.
        let is_builtin = || local == "anyType" || Builtin::from_name(local).is_some();
        if space == Space::Type && namespace == XSD_NAMESPACE && is_builtin() {
            return;
        }
        let Table { all, by_name } = &mut self.tables[space as usize];
        match by_name.entry((namespace, local)) {
            _ if local.is_empty() => {}
            Entry::Vacant(entry) => _ = entry.insert(all.len()),
            Entry::Occupied(entry) => {
                let first = &all[*entry.get()];
                let error = definition.duplicate(first, space);
                if first.part.id == definition.part.id {
                    return report.error(error);
                }
                // Two editions of one schema, most likely. Other validators read only the first.
                return report.forgivable(error);
            }
        }
        all.push(definition);
    }

    /// The original that `node` refers to, if it is where a redefinition names itself.
    pub(crate) fn original(&self, part: &Part, node: Node<'_>) -> Option<usize> {
        self.originals.get(&(part.id, node.index)).copied()
    }
}

impl<'a> Index<Space> for Definitions<'a> {
    type Output = Table<'a>;

    fn index(&self, space: Space) -> &Table<'a> {
        &self.tables[space as usize]
    }
}
