//! Annotations. They are checked, and all but documentation and defaults is dropped.

use std::collections::HashSet;
use std::sync::Arc;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Span};

use super::Parser;
use super::token::Token;

use crate::relaxng::tree::{Namespace, Notes};
use crate::relaxng::{ANNOTATIONS, NAMESPACE, XMLNS};
use crate::report::Descent;

/// Where part of an annotation stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Level {
    /// Directly on the schema, where it must not look like RELAX NG.
    Outer,
    /// Inside an annotation element.
    Inner,
}

/// A name in an annotation. It has no namespace if its prefix is at fault.
struct Name<'s> {
    namespace: Option<Arc<str>>,
    local: &'s str,
    span: Span,
}

impl<'s> Parser<'s, '_> {
    /// The `##` comments and the `[…]` that may stand before something.
    pub(super) fn annotations(&mut self) -> Result<Option<Box<Notes>>> {
        let mut lines = Vec::new();
        while let Token::Documentation(line) = self.peek() {
            lines.push(line);
            self.next += 1;
        }
        let mut notes = Notes::default();
        notes
            .documentation
            .extend((!lines.is_empty()).then(|| lines.join("\n")));
        if self.peek() == Token::Symbol("[") {
            let opening = self.advance();
            notes.default = self.annotation_attributes(Level::Outer)?;
            while self.is_at_name() {
                notes.documentation.extend(self.element_at(Level::Outer)?);
            }
            self.close("]", &opening)?;
        }
        let is_empty = notes.documentation.is_empty() && notes.default.is_none();
        Ok((!is_empty).then(|| notes.into()))
    }

    /// Any number of `>> name […]`. Gives the place of the first.
    pub(super) fn following_annotations(&mut self) -> Result<Option<Span>> {
        let mut first = None;
        while self.peek() == Token::Symbol(">>") {
            first.get_or_insert(self.advance());
            self.annotation_element()?;
        }
        Ok(first)
    }

    /// `name […]`
    pub(super) fn annotation_element(&mut self) -> Result<()> {
        self.element_at(Level::Outer).map(drop)
    }

    /// Gives the element's text, if it is `a:documentation`.
    fn element_at(&mut self, level: Level) -> Result<Option<String>> {
        let Name {
            namespace,
            local,
            span,
        } = self.annotation_name()?;
        let namespace = namespace.as_deref().unwrap_or_default();
        if level == Level::Outer && namespace == NAMESPACE {
            self.report
                .add(span.error("an annotation cannot be in the RELAX NG namespace"));
        }
        self.file.annotate(namespace, local, || span.clone());
        let opening = self.expect("[")?;
        self.annotation_attributes(Level::Inner)?;
        let mut text = String::new();
        loop {
            if let Token::Literal(_) = self.peek() {
                text += &self.literal()?;
            } else if self.is_at_name() {
                self.nested(&opening, |parser| parser.element_at(Level::Inner))?;
            } else {
                self.close("]", &opening)?;
                return Ok(((namespace, local) == (ANNOTATIONS, "documentation")).then_some(text));
            }
        }
    }

    /// Gives the `a:defaultValue` among them.
    fn annotation_attributes(&mut self, level: Level) -> Result<Option<String>> {
        let mut default = None;
        let mut seen = HashSet::new();
        while self.is_at_name() && self.peek_second() == Token::Symbol("=") {
            let Name {
                namespace,
                local,
                span,
            } = self.annotation_name()?;
            self.advance();
            let value = self.literal()?;
            let Some(namespace) = namespace else { continue };
            if (&*namespace, local) == (ANNOTATIONS, "defaultValue") {
                default = Some(value);
            }
            let problem = match (&*namespace, level) {
                ("", _) if local == "xmlns" => "would be a namespace declaration",
                (uri, _) if uri.trim_end_matches('/') == XMLNS => {
                    "would be a namespace declaration"
                }
                ("", Level::Outer) => "needs a namespace",
                (NAMESPACE, Level::Outer) => "cannot be in the RELAX NG namespace",
                _ if !seen.insert((Arc::clone(&namespace), local)) => "is given twice",
                _ => continue,
            };
            self.report.add(span.error(format!(
                "the annotation attribute {} {problem}",
                quoted(local)
            )));
        }
        Ok(default)
    }

    fn is_at_name(&self) -> bool {
        matches!(
            self.peek(),
            Token::Identifier(_) | Token::Keyword(_) | Token::Prefixed(..)
        )
    }

    fn annotation_name(&mut self) -> Result<Name<'s>> {
        let Token::Prefixed(prefix, local) = self.peek() else {
            let (local, span) = self.word("the name of an annotation")?;
            return Ok(Name {
                namespace: Some("".into()),
                local,
                span,
            });
        };
        let span = self.advance();
        let namespace = match self.namespace(prefix, &span) {
            Some(Namespace::Given(uri)) => Some(uri),
            Some(Namespace::Inherited) => {
                self.report
                    .add(span.error("an annotation cannot use a prefix bound to `inherit`"));
                None
            }
            None => None,
        };
        Ok(Name {
            namespace,
            local,
            span,
        })
    }
}
