//! Events to a [`Document`].

use std::ops::Range;
use std::sync::Arc;

use hedgerow_xml::{
    Attribute, Code, Context, Diagnostic, Flow, Halt, Handler, Markup, Name, Result, StartTag,
    Text, XML_NAMESPACE,
};

use super::namespaces::Namespaces;
use super::table::{Carries, Rising};
use super::{Document, Kind, Label, Links, OwnedName};

/// The most nodes, and the most namespace declarations, that 32 bits can number.
const CAPACITY: usize = 4_000_000_000;

/// Whether a document knows the line of each node, which takes time and four bytes a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lines {
    /// It does.
    Kept,
    /// [`Document::line`] has no answer.
    Dropped,
}

/// The handler that builds a [`Document`], for a reader in [`hedgerow_xml::Mode::Infoset`].
///
/// It halts at the first error that is reported to it.
#[derive(Debug)]
pub struct Builder {
    document: Document,
    /// The innermost open element, or the document node.
    parent: u32,
    /// Whether the last node is text that may go on.
    in_text: bool,
    /// The declarations in scope, each after its element.
    declared: Vec<(u32, u32)>,
    notes: Vec<Diagnostic>,
    error: Option<Diagnostic>,
    is_finished: bool,
}

impl Builder {
    /// A builder that has only the document node.
    pub fn new(lines: Lines) -> Self {
        let mut builder = Self {
            document: Document {
                lines: (lines == Lines::Kept).then(Rising::default),
                ..Document::default()
            },
            parent: 0,
            in_text: false,
            declared: Vec::new(),
            notes: Vec::new(),
            error: None,
            is_finished: false,
        };
        let nameless = builder.intern("", "");
        builder.declare_xml();
        builder.push(Label::new(Kind::Document, nameless), 0, || 1);
        builder
    }

    fn declare_xml(&mut self) {
        let xml = self.intern("", "xml");
        self.document.namespaces.declare(0, xml, XML_NAMESPACE);
    }

    /// The notes and warnings that have been reported since the last call.
    pub fn take_notes(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.notes)
    }

    /// The document, once the reader has run, or the error that halted it.
    pub fn build(self) -> Result<Document> {
        let unfinished = || Diagnostic::error(Code::Unreadable, "the document was read in part");
        match self.error {
            None if self.is_finished => Ok(self.document),
            error => Err(error.unwrap_or_else(unfinished).into()),
        }
    }

    /// The error that has halted it, if any.
    pub(crate) fn take_error(&mut self) -> Option<Diagnostic> {
        self.error.take()
    }

    /// Shows the whole elements that it has been given as a document of their own, and then forgets
    /// all but their names. It keeps its memory, so that many small documents cost little.
    pub(crate) fn lend<T>(&mut self, look: impl FnOnce(&Document) -> T) -> T {
        self.seal();
        let seen = look(&self.document);
        let document = &mut self.document;
        document.labels.clear();
        document.links.clear();
        document.text.clear();
        document.text_carries = Carries::default();
        document.values.clear();
        document.value_starts.clear();
        document.lines.iter_mut().for_each(Rising::clear);
        (document.ids, document.languages) = Default::default();
        if document.namespaces.len() > 1 {
            document.namespaces = Namespaces::default();
            self.declare_xml();
        }
        self.push(Label::new(Kind::Document, 0), 0, || 1);
        seen
    }

    /// Marks the ends of the tables.
    fn seal(&mut self) {
        self.link(0);
        let document = &mut self.document;
        document.links[0].extent = document.size();
        document.value_starts.push(document.values.len() as u64);
    }

    fn intern(&mut self, namespace: &str, qualified: &str) -> u32 {
        let (namespace, qualified) = (namespace.into(), qualified.into());
        let name = OwnedName {
            namespace,
            qualified,
        };
        self.document.names.insert_full(name).0 as u32
    }

    #[inline(always)]
    fn link(&mut self, extent: u32) {
        let document = &mut self.document;
        let (index, text) = (document.links.len() as u32, document.text.len() as u64);
        document.links.push(Links {
            parent: self.parent,
            extent,
            text: document.text_carries.narrow(index, text),
        });
    }

    #[inline(always)]
    fn push(&mut self, label: Label, extent: u32, line: impl FnOnce() -> u64) {
        self.link(extent);
        self.document.labels.push(label);
        if let Some(lines) = &mut self.document.lines {
            lines.push(line());
        }
    }

    #[inline(always)]
    fn push_value(&mut self, label: Label, value: &str, line: impl FnOnce() -> u64) {
        let document = &mut self.document;
        let number = document.value_starts.push(document.values.len() as u64);
        document.values.push_str(value);
        self.push(label, number, line);
    }

    fn push_markup(&mut self, markup: Markup<'_>, line: impl FnOnce() -> u64) -> Flow {
        let (label, value) = match markup {
            Markup::Comment(text) => (Label::new(Kind::Comment, 0), text),
            Markup::Instruction { target, data } => {
                (Label::new(Kind::Instruction, self.intern("", target)), data)
            }
            Markup::Reference(_) => return Ok(()),
        };
        self.in_text = false;
        self.push_value(label, value, line);
        self.check_room()
    }

    #[inline(never)]
    fn push_attributes(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        // A default has no place of its own, and lines must not fall.
        let mut at = tag.name_range().start;
        for attribute in tag.attributes() {
            at = at.max(attribute.range().start);
            if attribute.is_declaration() {
                self.declare(attribute)?;
            } else {
                let label = Label::new(Kind::Attribute, attribute.symbol());
                self.push_value(label, attribute.value(), || context.line(at));
            }
        }
        Ok(())
    }

    fn declare(&mut self, attribute: Attribute<'_>) -> Flow {
        let prefix = attribute.name().qualified.strip_prefix("xmlns:");
        let prefix = prefix.map_or(0, |prefix| self.intern("", prefix));
        let namespaces = &mut self.document.namespaces;
        let number = namespaces.declare(self.parent, prefix, attribute.value());
        self.declared.push((self.parent, number));
        if namespaces.len() > CAPACITY {
            return self.overflow(CAPACITY, "namespace declarations");
        }
        Ok(())
    }

    /// Halts before an index can wrap.
    #[inline(always)]
    fn check_room(&mut self) -> Flow {
        if self.document.labels.len() > CAPACITY {
            return self.overflow(CAPACITY, "nodes");
        }
        Ok(())
    }

    #[cold]
    fn overflow(&mut self, limit: usize, what: &str) -> Flow {
        let message = format!("a document that is held in memory may have at most {limit} {what}");
        self.report(Diagnostic::error(Code::Limit, message))
    }
}

impl Handler for Builder {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        self.intern(name.namespace, name.qualified)
    }

    #[inline(always)]
    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let (index, label) = (
            self.document.size(),
            Label::new(Kind::Element, tag.symbol()),
        );
        self.push(label, 0, || context.line(tag.name_range().start));
        (self.parent, self.in_text) = (index, false);
        if tag.attributes().len() > 0 {
            self.push_attributes(tag, context)?;
        }
        self.check_room()
    }

    #[inline(always)]
    fn end(&mut self, _: Range<usize>, _: &Context<'_>) -> Flow {
        let (element, end) = (self.parent, self.document.size());
        let links = &mut self.document.links[element as usize];
        links.extent = end;
        (self.parent, self.in_text) = (links.parent, false);
        while let Some((_, number)) = self.declared.pop_if(|it| it.0 == element) {
            self.document.namespaces.retract(number, end);
        }
        Ok(())
    }

    #[inline(always)]
    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow {
        if !self.in_text && !text.content.is_empty() {
            self.in_text = true;
            self.push(Label::new(Kind::Text, 0), 0, || {
                context.line(text.range.start)
            });
        }
        self.document.text.push_str(text.content);
        Ok(())
    }

    fn markup(&mut self, markup: Markup<'_>, range: Range<usize>, context: &Context<'_>) -> Flow {
        self.push_markup(markup, || context.line(range.start))
    }

    fn outer_markup(&mut self, markup: Markup<'_>, line: u64) -> Flow {
        self.push_markup(markup, || line)
    }

    fn finish(&mut self, context: &Context<'_>) -> Flow {
        self.check_room()?;
        if self.document.names.len() > Label::NAMES {
            return self.overflow(Label::NAMES, "distinct names");
        }
        self.seal();
        self.document.dtd = Arc::clone(context.dtd());
        self.is_finished = true;
        Ok(())
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Flow {
        if diagnostic.is_error() {
            self.error = Some(diagnostic);
            return Err(Halt);
        }
        self.notes.push(diagnostic);
        Ok(())
    }
}
