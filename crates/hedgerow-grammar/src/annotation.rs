//! What a schema says beside its meaning: documentation, comments and markup of other vocabularies.

use std::sync::Arc;

use hedgerow_xml::chars;

use crate::ExpandedName;
use crate::draft::{DefinitionId, Documentation};

/// All that is said about one pattern, definition or division.
#[derive(Clone, Debug, Default)]
pub struct Remarks {
    /// The comments before it.
    pub comments: Vec<String>,
    /// What its author says about it.
    pub documentation: Documentation,
    /// Its foreign attributes, each name once.
    pub attributes: Vec<(ExpandedName, String)>,
    /// The foreign elements at its start, and the comments among them.
    pub initial: Vec<Aside>,
    /// The foreign elements and comments after it.
    pub following: Vec<Aside>,
}

/// Markup that means nothing to validation.
#[derive(Clone, Debug)]
pub enum Aside {
    /// Its lines have no common indentation, and the first and the last are not blank.
    Comment(String),
    /// Only a foreign element holds any.
    Text(String),
    /// An element of another vocabulary, such as a Schematron rule.
    Element(Arc<Foreign>),
}

/// An element of another vocabulary.
#[derive(Debug)]
pub struct Foreign {
    /// Its name.
    pub name: ExpandedName,
    /// Its attributes, without namespace declarations.
    pub attributes: Vec<(ExpandedName, String)>,
    /// Its content, in which texts never touch.
    pub children: Vec<Aside>,
}

/// One step through the top level of a schema.
#[derive(Clone, Debug)]
pub enum Entry {
    /// The choice of its roots.
    Start(Remarks),
    /// A definition, whose documentation is its own and is not among these remarks.
    Definition(DefinitionId, Remarks),
    /// Something that stands between definitions.
    Aside(Aside),
    /// The start of a division.
    Open(Remarks),
    /// The end of the innermost one.
    Close,
}

impl Remarks {
    /// Whether there is nothing, or only documentation.
    pub fn is_plain(&self) -> bool {
        self.comments.is_empty() && self.following.is_empty() && !self.has_markup()
    }

    /// Whether there are foreign attributes or initial elements.
    pub fn has_markup(&self) -> bool {
        !self.attributes.is_empty() || !self.initial.is_empty()
    }

    /// Adds further remarks. Of two attributes with one name, the first stays.
    pub fn extend(&mut self, more: &Self) {
        self.comments.extend_from_slice(&more.comments);
        self.documentation.extend_from_slice(&more.documentation);
        for attribute in &more.attributes {
            if self.attributes.iter().all(|own| own.0 != attribute.0) {
                self.attributes.push(attribute.clone());
            }
        }
        self.initial.extend_from_slice(&more.initial);
        self.following.extend_from_slice(&more.following);
    }
}

impl From<Documentation> for Remarks {
    fn from(documentation: Documentation) -> Self {
        Self {
            documentation,
            ..Self::default()
        }
    }
}

impl Foreign {
    /// Adds text at the end of its content.
    pub fn push_text(&mut self, text: &str) {
        match self.children.last_mut() {
            Some(Aside::Text(last)) => last.push_str(text),
            _ => self.children.push(Aside::Text(text.to_owned())),
        }
    }

    /// Whether it has text other than the line breaks and indentation between its children.
    pub fn is_mixed(&self) -> bool {
        let is_layout = |text: &str| text.contains('\n') && chars::trim(text).is_empty();
        (self.children.iter()).any(|it| matches!(it, Aside::Text(text) if !is_layout(text)))
    }
}

/// Level by level, as it may nest more deeply than the stack allows.
impl Drop for Foreign {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.children);
        while let Some(child) = pending.pop() {
            if let Aside::Element(child) = child
                && let Some(mut child) = Arc::into_inner(child)
            {
                pending.append(&mut child.children);
            }
        }
    }
}
