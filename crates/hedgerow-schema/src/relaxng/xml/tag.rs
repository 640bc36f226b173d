//! An open element: its attributes, what it inherits, and what its children have come to.

use std::ops::Range;
use std::sync::Arc;

use hedgerow_xml::phrase::{one_of, quoted};
use hedgerow_xml::{Attribute, Diagnostic, Result, Span, XML_NAMESPACE, chars, uri};

use super::place::{Place, attributes_of};
use crate::relaxng::notes::Notes;
use crate::relaxng::tree::{Grammar, NameClass, Namespace, NodeId, Operator, Parameter};
use crate::relaxng::{ANNOTATIONS, NAMESPACE, datatype};
use crate::report::suggest;

/// What an element passes on to those inside it (§4.3, §4.5, §4.9).
#[derive(Clone)]
pub(super) struct Inherited {
    pub(super) namespace: Namespace,
    /// `None` if the library's URI is at fault.
    pub(super) library: Option<Arc<str>>,
    base: Option<Arc<str>>,
}

impl Default for Inherited {
    fn default() -> Self {
        Self {
            namespace: Namespace::Inherited,
            library: Some("".into()),
            base: None,
        }
    }
}

impl Inherited {
    /// The reference, joined with any `xml:base`.
    pub(super) fn resolve(&self, reference: &str) -> String {
        uri::join(self.base.as_deref().unwrap_or_default(), reference)
    }
}

pub(super) struct Tag {
    pub(super) name: &'static str,
    pub(super) place: Place,
    pub(super) range: Range<usize>,
    /// Its `name`, `type` or `href` attribute. No element has two of these.
    pub(super) subject: Option<(Box<str>, Span)>,
    pub(super) combine: Option<Operator>,
    pub(super) has_own_namespace: bool,
    /// With its own attributes applied.
    pub(super) inherited: Inherited,
    /// Whether it has had an error, which may account for what it then lacks.
    pub(super) has_faults: bool,
    pub(super) content: Content,
}

#[derive(Default)]
pub(super) struct Content {
    /// The child elements so far, without annotations.
    pub(super) count: usize,
    pub(super) has_except: bool,
    pub(super) patterns: Vec<NodeId>,
    pub(super) names: Vec<NameClass>,
    pub(super) parameters: Vec<Parameter>,
    pub(super) grammar: Grammar,
    /// The text of an element that [holds text](Tag::holds_text), and else of its open documentation.
    pub(super) text: String,
    pub(super) notes: Option<Box<Notes>>,
}

impl Tag {
    pub(super) fn new(
        name: &'static str,
        place: Place,
        range: Range<usize>,
        inherited: Inherited,
    ) -> Self {
        Self {
            name,
            place,
            range,
            subject: None,
            combine: None,
            has_own_namespace: false,
            inherited,
            has_faults: false,
            content: Content::default(),
        }
    }

    pub(super) fn holds_text(&self) -> bool {
        matches!(self.name, "name" | "value" | "param")
    }

    pub(super) fn holds_components(&self) -> bool {
        matches!(self.name, "grammar" | "div" | "include")
    }

    /// Whether it is an `element` or an `attribute` that is still to be given its names.
    pub(super) fn awaits_names(&self) -> bool {
        self.subject.is_none()
            && self.content.count == 0
            && matches!(self.name, "element" | "attribute")
    }

    pub(super) fn set(&mut self, attribute: Attribute<'_>, span: Span) -> Result<()> {
        let (name, value) = (attribute.name(), attribute.value());
        match (name.namespace, name.local) {
            ("", "ns") => {
                self.inherited.namespace = Namespace::given(value);
                self.has_own_namespace = true;
            }
            ("", "datatypeLibrary") => {
                self.inherited.library = None;
                datatype::check_library(value, &span)?;
                self.inherited.library = Some(value.into());
            }
            ("", local) if attributes_of(self.name).contains(&local) => match local {
                "combine" => self.combine = Some(operator(value, &span)?),
                "href" => self.subject = Some((value.into(), span)),
                _ => self.subject = Some((chars::trim(value).into(), span)),
            },
            ("" | NAMESPACE, _) => {
                return Err(stray_attribute(self.name, name.qualified, &span).into());
            }
            (XML_NAMESPACE, "base") => {
                self.inherited.base = Some(self.inherited.resolve(value).into())
            }
            (ANNOTATIONS, "defaultValue") => {
                self.content.notes.get_or_insert_default().default = Some(value.to_owned());
            }
            _ => {}
        }
        Ok(())
    }
}

fn operator(combine: &str, span: &Span) -> Result<Operator> {
    match chars::trim(combine) {
        "choice" => Ok(Operator::Choice),
        "interleave" => Ok(Operator::Interleave),
        other => {
            let message = format!(
                "`combine` is `choice` or `interleave`, not {}",
                quoted(other)
            );
            Err(span.error(message).into())
        }
    }
}

fn stray_attribute(element: &str, name: &str, span: &Span) -> Diagnostic {
    let known = || {
        attributes_of(element)
            .iter()
            .copied()
            .chain(["ns", "datatypeLibrary"])
    };
    let error = span.error(format!("`{element}` has no attribute {}", quoted(name)));
    let mut error = suggest(error, name, known());
    if error.help.is_empty() {
        let known: Vec<_> = known().map(quoted).collect();
        error.help.push(format!("it can have {}", one_of(&known)));
    }
    error
}
