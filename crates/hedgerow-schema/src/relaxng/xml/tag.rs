//! One element of the XML syntax: its attributes, what it inherits, and its children without the
//! annotations and whitespace (§4.1–4.5, §4.9, §4.10).

use std::sync::Arc;

use hedgerow_xml::phrase::{one_of, quoted};
use hedgerow_xml::{Diagnostic, Node, Result, Span, TreeAttribute, XML_NAMESPACE, chars, uri};

use super::Parser;
use crate::relaxng::tree::{NameClass, Names, Namespace, Operator, check_name};
use crate::relaxng::{ANNOTATIONS, NAMESPACE, datatype};
use crate::report::suggest;

/// The elements that can stand in some place.
pub(super) struct Expected {
    noun: &'static str,
    names: &'static [&'static str],
}

#[rustfmt::skip]
pub(super) const PATTERN: Expected = Expected {
    noun: "a pattern",
    names: &[
        "ref", "element", "attribute", "group", "choice", "interleave", "optional", "zeroOrMore",
        "oneOrMore", "mixed", "list", "parentRef", "empty", "text", "value", "data", "notAllowed",
        "externalRef", "grammar",
    ],
};
pub(super) const NAME_CLASS: Expected = Expected {
    noun: "a name class",
    names: &["name", "anyName", "nsName", "choice"],
};
pub(super) const IN_GRAMMAR: Expected = Expected {
    noun: "`start`, `define`, `div` or `include`",
    names: &["define", "start", "div", "include"],
};
pub(super) const IN_INCLUDE: Expected = Expected {
    noun: "`start`, `define` or `div`",
    names: &["define", "start", "div"],
};
pub(super) const IN_DATA: Expected = Expected {
    noun: "`param` or `except`",
    names: &["param", "except"],
};
pub(super) const IN_WILDCARD: Expected = Expected {
    noun: "`except`",
    names: &["except"],
};

/// Whether the element is a pattern, and could not be a name class.
pub(super) fn is_only_a_pattern(node: Node<'_>) -> bool {
    let name = node.name().local;
    PATTERN.names.contains(&name) && !NAME_CLASS.names.contains(&name)
}

/// The attributes that an element may have, beside `ns` and `datatypeLibrary`.
fn attributes_of(element: &str) -> &'static [&'static str] {
    match element {
        "element" | "attribute" | "ref" | "parentRef" | "param" => &["name"],
        "define" => &["name", "combine"],
        "start" => &["combine"],
        "value" | "data" => &["type"],
        "externalRef" | "include" => &["href"],
        _ => &[],
    }
}

/// What an element passes on to those inside it.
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
    fn resolve(&self, reference: &str) -> String {
        let joined = uri::join(self.base.as_deref().unwrap_or_default(), reference);
        let is_directory = matches!(joined.rsplit('/').next(), Some("." | ".."));
        if is_directory { joined + "/" } else { joined }
    }
}

pub(super) struct Tag<'t> {
    pub(super) node: Node<'t>,
    pub(super) name: &'t str,
    pub(super) span: Span,
    /// Its `name`, `type` or `href` attribute. No element has two of these.
    pub(super) subject: Option<TreeAttribute<'t>>,
    combine: Option<TreeAttribute<'t>>,
    pub(super) has_own_namespace: bool,
    /// With its own attributes applied.
    pub(super) inherited: Inherited,
    pub(super) children: Vec<Node<'t>>,
    /// The content of a `name`, a `value` or a `param`.
    pub(super) text: String,
    pub(super) documentation: Option<String>,
    /// Whether an attribute or some text was refused, which may be what the element then lacks.
    pub(super) has_strays: bool,
}

impl Tag<'_> {
    /// The place of its subject, or else of the element.
    pub(super) fn subject_span(&self) -> Span {
        self.subject
            .map_or_else(|| self.span.clone(), |it| it.span())
    }

    pub(super) fn combine(&self) -> Result<Option<Operator>> {
        let Some(attribute) = self.combine else {
            return Ok(None);
        };
        match chars::trim(attribute.value) {
            "choice" => Ok(Some(Operator::Choice)),
            "interleave" => Ok(Some(Operator::Interleave)),
            other => {
                let message = format!(
                    "`combine` is `choice` or `interleave`, not {}",
                    quoted(other)
                );
                Err(attribute.span().error(message).into())
            }
        }
    }

    /// The name that `text` stands for here, in `default` if it has no prefix.
    pub(super) fn qualified_name(
        &self,
        text: &str,
        default: &Namespace,
        span: Span,
    ) -> Result<NameClass> {
        let text = chars::trim(text);
        let (namespace, local) = match text.split_once(':') {
            Some((prefix, local)) if !prefix.is_empty() => {
                check_name(prefix, || span.clone())?;
                let undeclared =
                    || span.error(format!("the prefix {} is not declared", quoted(prefix)));
                (
                    Namespace::given(self.node.namespace(prefix).ok_or_else(undeclared)?),
                    local,
                )
            }
            _ => (default.clone(), text),
        };
        check_name(local, || span.clone())?;
        NameClass::new(Names::One(namespace, local.into()), Vec::new(), span)
    }
}

impl Parser<'_> {
    /// Reads an element, if it is one of those `expected`.
    pub(super) fn open<'t>(
        &mut self,
        node: Node<'t>,
        outer: &Inherited,
        expected: &Expected,
    ) -> Option<Tag<'t>> {
        let name = node.name().local;
        if !expected.names.contains(&name) {
            let message = format!("expected {}, found {}", expected.noun, quoted(name));
            let error = node.span().error(message);
            self.report
                .add(suggest(error, name, expected.names.iter().copied()));
            return None;
        }
        let mut tag = Tag {
            node,
            name,
            span: node.span(),
            subject: None,
            combine: None,
            has_own_namespace: false,
            inherited: outer.clone(),
            children: Vec::new(),
            text: String::new(),
            documentation: None,
            has_strays: false,
        };
        node.attributes()
            .for_each(|attribute| self.attribute(&mut tag, attribute));
        node.children()
            .for_each(|child| self.child(&mut tag, child));
        Some(tag)
    }

    fn attribute<'t>(&mut self, tag: &mut Tag<'t>, attribute: TreeAttribute<'t>) {
        let TreeAttribute { name, value, .. } = attribute;
        let inherited = &mut tag.inherited;
        match (name.namespace, name.local) {
            ("", "ns") => {
                inherited.namespace = Namespace::given(value);
                tag.has_own_namespace = true;
            }
            ("", "datatypeLibrary") => {
                let checked = self
                    .report
                    .keep(datatype::check_library(value, &attribute.span()));
                inherited.library = checked.map(|()| value.into());
            }
            ("", local) if attributes_of(tag.name).contains(&local) => match local {
                "combine" => tag.combine = Some(attribute),
                _ => tag.subject = Some(attribute),
            },
            ("" | NAMESPACE, _) => {
                tag.has_strays = true;
                self.report.add(stray_attribute(tag.name, attribute));
            }
            (XML_NAMESPACE, "base") => inherited.base = Some(inherited.resolve(value).into()),
            _ => {}
        }
    }

    fn child<'t>(&mut self, tag: &mut Tag<'t>, child: Node<'t>) {
        let holds_text = matches!(tag.name, "name" | "value" | "param");
        let problem = match child.text() {
            Some(text) if holds_text => return tag.text.push_str(text),
            Some(text) if chars::is_blank(text) => return,
            Some(text) => format!("the text {}", quoted(chars::trim(text))),
            None if holds_text => "elements, not even annotations".to_owned(),
            None if child.name().namespace != NAMESPACE => return self.annotation(tag, child),
            None => match tag.name {
                "ref" | "parentRef" | "externalRef" | "empty" | "text" | "notAllowed" => {
                    quoted(child.name().local)
                }
                _ => return tag.children.push(child),
            },
        };
        tag.has_strays = true;
        self.report.add(
            child
                .span()
                .error(format!("`{}` cannot contain {problem}", tag.name)),
        );
    }

    fn annotation(&mut self, tag: &mut Tag<'_>, annotation: Node<'_>) {
        let name = annotation.name();
        if (name.namespace, name.local) == (ANNOTATIONS, "documentation") {
            let all = tag.documentation.get_or_insert_default();
            all.extend((!all.is_empty()).then_some('\n'));
            all.extend(annotation.children().filter_map(Node::text));
            return;
        }
        let mut pending = vec![annotation];
        while let Some(node) = pending.pop() {
            self.file
                .annotate(node.name().namespace, node.name().local, || node.span());
            pending.extend(node.elements());
        }
    }

    /// Reports that something required is missing, unless another error accounts for it.
    pub(super) fn lacks(&mut self, tag: &Tag<'_>, what: &str) {
        if !tag.has_strays {
            self.report
                .add(tag.span.error(format!("`{}` needs {what}", tag.name)));
        }
    }

    fn required_subject<'t>(&mut self, tag: &Tag<'t>) -> Option<TreeAttribute<'t>> {
        if let (None, [name, ..]) = (tag.subject, attributes_of(tag.name)) {
            self.lacks(tag, &format!("the attribute `{name}`"));
        }
        tag.subject
    }

    /// The subject of an element that requires it to be a name without a colon.
    pub(super) fn name(&mut self, tag: &Tag<'_>) -> Option<Box<str>> {
        let attribute = self.required_subject(tag)?;
        let name = chars::trim(attribute.value);
        self.report
            .keep(check_name(name, || attribute.span()))
            .map(|()| name.into())
    }

    /// Records the reference in an `include` or an `externalRef`.
    pub(super) fn link(&mut self, tag: &Tag<'_>) -> Option<usize> {
        let href = self.required_subject(tag)?;
        let namespace = tag.inherited.namespace.clone();
        Some(
            self.file
                .link(tag.inherited.resolve(href.value), namespace, href.span()),
        )
    }
}

fn stray_attribute(element: &str, attribute: TreeAttribute<'_>) -> Diagnostic {
    let name = attribute.name.qualified;
    let known = || {
        attributes_of(element)
            .iter()
            .copied()
            .chain(["ns", "datatypeLibrary"])
    };
    let error = attribute
        .span()
        .error(format!("`{element}` has no attribute {}", quoted(name)));
    match suggest(error, name, known()) {
        error if error.help.is_empty() => error.with_help(format!(
            "it can have {}",
            one_of(&known().map(quoted).collect::<Vec<_>>())
        )),
        error => error,
    }
}
