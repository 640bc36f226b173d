//! Annotations. All are checked, and only a transcript keeps more than documentation and defaults.

use std::collections::HashSet;
use std::mem::take;
use std::sync::Arc;

use hedgerow_grammar::ExpandedName;
use hedgerow_grammar::annotation::{Aside, Foreign};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Span};

use super::Parser;
use super::token::Token;
use crate::relaxng::notes::{Comment, Detail, Notes, plain_documentation};
use crate::relaxng::tree::Namespace;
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
    /// The comments and the `[…]` that may stand before something.
    pub(super) fn annotations(&mut self) -> Result<Option<Box<Notes>>> {
        let comments = self.comments();
        self.annotations_below(comments)
    }

    /// The same, if some of the comments have been read.
    pub(super) fn annotations_below(
        &mut self,
        mut comments: Vec<Comment>,
    ) -> Result<Option<Box<Notes>>> {
        let (mut lines, mut notes) = (Vec::new(), None);
        while let Token::Documentation(line) = self.peek() {
            lines.push(line);
            self.next += 1;
        }
        if !lines.is_empty() {
            Notes::remarks(&mut notes)
                .documentation
                .push(lines.join("\n"));
        }
        comments.extend(self.comments());
        if self.peek() == Token::Symbol("[") {
            self.initial_annotations(notes.get_or_insert_default())?;
            comments.extend(self.comments());
        }
        if !comments.is_empty() {
            Notes::remarks(&mut notes).comments = comments.into_iter().map(|it| it.text).collect();
        }
        Ok(notes)
    }

    fn initial_annotations(&mut self, Notes { remarks, default }: &mut Notes) -> Result<()> {
        let (opening, keeps_all) = (self.advance(), self.detail == Detail::Everything);
        for (name, value) in self.annotation_attributes(Level::Outer)? {
            if (&*name.namespace, &*name.local) == (ANNOTATIONS, "defaultValue") {
                *default = Some(value);
            } else if keeps_all {
                remarks.attributes.push((name, value));
            }
        }
        while self.is_at_name() {
            remarks
                .initial
                .extend(self.comments().into_iter().map(Comment::into_aside));
            let mut element = self.element_at(Level::Outer)?;
            if !keeps_all {
                element.attributes.clear();
                let text = text_of(&take(&mut element.children));
                element.push_text(&text);
            }
            match plain_documentation(&element) {
                Some(text) => remarks.documentation.push(text.to_owned()),
                None if keeps_all => remarks.initial.push(Aside::Element(element.into())),
                None => {}
            }
        }
        self.close("]", &opening)
    }

    /// Any number of `>> name […]`.
    pub(super) fn following_annotations(&mut self) -> Result<Vec<Aside>> {
        let mut elements = Vec::new();
        while self.eat(Token::Symbol(">>")) {
            elements.extend(self.comments().into_iter().map(Comment::into_aside));
            elements.push(self.annotation_element()?);
        }
        elements.retain(|_| self.detail == Detail::Everything);
        Ok(elements)
    }

    /// Those that follow a name or an exception, which go to the `notes` of its pattern.
    pub(super) fn part_annotations(&mut self, notes: &mut Option<Box<Notes>>) -> Result<()> {
        for element in self.following_annotations()? {
            Notes::remarks(notes).initial.push(element);
        }
        Ok(())
    }

    /// `name […]`
    pub(super) fn annotation_element(&mut self) -> Result<Aside> {
        Ok(Aside::Element(self.element_at(Level::Outer)?.into()))
    }

    fn element_at(&mut self, level: Level) -> Result<Foreign> {
        let Name {
            namespace,
            local,
            span,
        } = self.annotation_name()?;
        let namespace = namespace.unwrap_or_default();
        if level == Level::Outer && *namespace == *NAMESPACE {
            self.report
                .add(span.error("an annotation cannot be in the RELAX NG namespace"));
        }
        self.file.annotate(&namespace, local, || span.clone());
        let opening = self.expect("[")?;
        let mut element = Foreign {
            name: ExpandedName::new(namespace, local),
            attributes: self.annotation_attributes(Level::Inner)?,
            children: Vec::new(),
        };
        loop {
            element
                .children
                .extend(self.comments().into_iter().map(Comment::into_aside));
            if let Token::Literal(_) = self.peek() {
                element.push_text(&self.literal()?);
            } else if self.is_at_name() {
                let child = self.nested(&opening, |parser| parser.element_at(Level::Inner))?;
                element.children.push(Aside::Element(child.into()));
            } else {
                return self.close("]", &opening).map(|()| element);
            }
        }
    }

    fn annotation_attributes(&mut self, level: Level) -> Result<Vec<(ExpandedName, String)>> {
        let mut attributes = Vec::new();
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
            attributes.push((ExpandedName::new(Arc::clone(&namespace), local), value));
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
        Ok(attributes)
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

/// The text in some content, without its markup.
fn text_of(content: &[Aside]) -> String {
    let (mut whole, mut pending) = (String::new(), Vec::from_iter(content.iter().rev()));
    while let Some(aside) = pending.pop() {
        match aside {
            Aside::Text(text) => whole.push_str(text),
            Aside::Element(element) => pending.extend(element.children.iter().rev()),
            Aside::Comment(_) => {}
        }
    }
    whole
}
