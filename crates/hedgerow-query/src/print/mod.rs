//! Selected nodes as text, with their paths and lines.
//!
//! One printer serves the stream and the tree. It is shown a document in order and told which nodes
//! are selected, so what it writes cannot depend on which of them found the nodes.

mod markup;
mod queue;
mod scope;
mod trail;
mod tree;

use std::ops::Range;

use hedgerow_xml::{Flow, Name, XSI_NAMESPACE};

use self::queue::Queue;
use self::scope::Scope;
pub use self::trail::Paths;
use self::trail::Trail;
pub use self::tree::{selections, xml};
use crate::document::Kind;
use crate::item::{Item, Tag};

/// What to say of each node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    /// Its content.
    pub content: Content,
    /// Whether to give its path and its line.
    pub places: bool,
}

/// The forms of a node's content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content {
    /// An element declares the inherited namespaces that it needs or, if it is too long to wait
    /// for, all of them. An attribute or a namespace node is as in a tag.
    Xml,
    /// The string-value.
    Text,
    /// None.
    Nothing,
}

/// A part of a match. Matches come in document order, and one ends before the next starts.
#[derive(Clone, Copy, Debug)]
pub enum Event<'a> {
    /// What and where it is.
    Start(Head<'a>),
    /// The next piece of its content.
    Content(&'a str),
    /// It is complete.
    End,
}

/// All of a match but its content.
#[derive(Clone, Copy, Debug)]
pub struct Head<'a> {
    /// The index of the query that selects it.
    pub query: usize,
    /// The kind of node.
    pub kind: Kind,
    /// Where it is, if the [`Style`] asks.
    pub place: Option<Place<'a>>,
}

/// Where a node is.
#[derive(Clone, Copy, Debug)]
pub struct Place<'a> {
    /// As in `/order/line[2]/@code`.
    pub path: &'a str,
    /// The line on which it starts.
    pub line: u64,
}

/// Takes matches.
pub trait Sink {
    /// Takes the next part of one.
    fn event(&mut self, event: Event<'_>) -> Flow;
}

impl<F: FnMut(Event<'_>) -> Flow> Sink for F {
    fn event(&mut self, event: Event<'_>) -> Flow {
        self(event)
    }
}

/// A selected node that is open.
struct Capture {
    /// Its numbers in the queue.
    matches: Range<usize>,
    depth: usize,
    /// The offset of its content.
    start: usize,
    /// Its own bindings in the scope. It inherits those before.
    own: Range<usize>,
}

/// Each method takes the queries that select the node.
pub(crate) struct Printer<S> {
    pub(crate) sink: S,
    content: Content,
    trail: Option<Trail>,
    scope: Scope,
    queue: Queue,
    captures: Vec<Capture>,
    /// How many nodes are open.
    depth: usize,
    /// The names in the start tags that have been written and not yet ended, each after a space.
    names: String,
    /// Whether the last start tag still lacks its `>` or `/>`.
    is_tag_open: bool,
    /// The offset after the last start tag that depends on the default namespace.
    default_used: usize,
}

impl<S: Sink> Printer<S> {
    pub(crate) fn new(style: Style, sink: S) -> Self {
        Self {
            sink,
            content: style.content,
            trail: style.places.then(Trail::default),
            scope: Scope::default(),
            queue: Queue::default(),
            captures: Vec::new(),
            depth: 0,
            names: String::new(),
            is_tag_open: false,
            default_used: 0,
        }
    }

    /// Whether it needs to be shown even the nodes that have nothing selected in them.
    #[inline]
    pub(crate) fn is_capturing(&self) -> bool {
        !self.captures.is_empty() && self.content != Content::Nothing
    }

    fn is_writing_xml(&self) -> bool {
        !self.captures.is_empty() && self.content == Content::Xml
    }

    pub(crate) fn start_document(&mut self, queries: &[u32]) {
        self.depth += 1;
        self.capture(queries, Kind::Document, || 1, 0, 0..0);
    }

    pub(crate) fn end_document(&mut self) -> Flow {
        self.release()
    }

    /// An element that is not gone into.
    #[inline]
    pub(crate) fn pass(&mut self, tag: &impl Tag) {
        if let Some(trail) = &mut self.trail {
            trail.step(&Item::element(tag.name()));
        }
    }

    pub(crate) fn start_element(&mut self, tag: &impl Tag, queries: &[u32]) -> Flow {
        self.start_child();
        self.pass(tag);
        let inherited = self.scope.len();
        if self.content == Content::Xml {
            for (prefix, namespace) in tag.declarations() {
                self.scope.declare(self.depth, prefix, namespace);
            }
        }
        if !queries.is_empty() {
            let lead = match self.content {
                Content::Xml => "<".len() + tag.name().qualified.len(),
                _ => 0,
            };
            self.capture(
                queries,
                Kind::Element,
                || tag.line(),
                lead,
                inherited..self.scope.len(),
            );
        }
        if let Some(trail) = &mut self.trail {
            trail.enter();
        }
        if self.is_writing_xml() {
            self.write_tag(tag);
            self.relieve()?;
        }
        Ok(())
    }

    fn write_tag(&mut self, tag: &impl Tag) {
        let (
            out,
            Name {
                local, qualified, ..
            },
        ) = (&mut self.queue.buffer, tag.name());
        let mut uses_default = local.len() == qualified.len();
        out.extend(["<", qualified]);
        for (prefix, namespace) in tag.declarations() {
            out.push(' ');
            markup::declaration(out, prefix, namespace);
        }
        for (Item { name, value, .. }, _) in tag.attributes() {
            out.push(' ');
            markup::attribute(out, name.qualified, value);
            uses_default |=
                name.local == "type" && name.namespace == XSI_NAMESPACE && !value.contains(':');
        }
        if uses_default {
            self.default_used = self.queue.offset();
        }
        self.names.extend([" ", qualified]);
        self.is_tag_open = true;
    }

    pub(crate) fn end_element(&mut self) -> Flow {
        if self.is_writing_xml() {
            let space = self.names.rfind(' ').unwrap_or_default();
            if std::mem::take(&mut self.is_tag_open) {
                self.queue.buffer.push_str("/>");
            } else {
                self.queue
                    .buffer
                    .extend(["</", &self.names[space + 1..], ">"]);
            }
            self.names.truncate(space);
        }
        if let Some(trail) = &mut self.trail {
            trail.leave();
        }
        self.release()?;
        self.scope.retract(self.depth + 1);
        Ok(())
    }

    pub(crate) fn start_text(&mut self, queries: &[u32], line: impl FnOnce() -> u64) {
        self.start_child();
        if let Some(trail) = &mut self.trail {
            trail.step(&Item::nameless(Kind::Text, ""));
        }
        self.capture(queries, Kind::Text, line, 0, 0..0);
    }

    pub(crate) fn text(&mut self, piece: &str) -> Flow {
        match self.content {
            _ if !self.is_capturing() => return Ok(()),
            Content::Xml => markup::text(&mut self.queue.buffer, piece),
            _ => self.queue.buffer.push_str(piece),
        }
        self.relieve()
    }

    pub(crate) fn end_text(&mut self) -> Flow {
        self.release()
    }

    /// A whole node that has no children. Attributes and namespace nodes need to be shown only if
    /// they are selected, just after their element's start.
    pub(crate) fn item(
        &mut self,
        item: &Item<'_>,
        queries: &[u32],
        line: impl FnOnce() -> u64,
    ) -> Flow {
        if item.kind == Kind::Text {
            self.start_text(queries, line);
            self.text(item.value)?;
            return self.end_text();
        }
        if let Some(trail) = &mut self.trail {
            trail.step(item);
        }
        if !item.kind.is_attached() && self.is_writing_xml() {
            self.close_tag();
            markup::item(&mut self.queue.buffer, item);
        }
        if !queries.is_empty() {
            let mut content = String::new();
            match self.content {
                Content::Xml => markup::item(&mut content, item),
                Content::Text => content.push_str(item.value),
                Content::Nothing => {}
            }
            let matches = self.open(queries, item.kind, line, 0);
            self.queue.close(matches, &content);
            self.queue.deliver(&mut self.sink)?;
        }
        self.relieve()
    }

    fn start_child(&mut self) {
        self.close_tag();
        self.depth += 1;
    }

    fn close_tag(&mut self) {
        if std::mem::take(&mut self.is_tag_open) {
            self.queue.buffer.push('>');
        }
    }

    fn open(
        &mut self,
        queries: &[u32],
        kind: Kind,
        line: impl FnOnce() -> u64,
        lead: usize,
    ) -> Range<usize> {
        let place = self.trail.as_ref().map(|trail| Place {
            path: trail.path(),
            line: line(),
        });
        self.queue.open(queries, kind, place, lead)
    }

    fn capture(
        &mut self,
        queries: &[u32],
        kind: Kind,
        line: impl FnOnce() -> u64,
        lead: usize,
        own: Range<usize>,
    ) {
        if !queries.is_empty() {
            let matches = self.open(queries, kind, line, lead);
            let (depth, start) = (self.depth, self.queue.offset());
            self.captures.push(Capture {
                matches,
                depth,
                start,
                own,
            });
        }
    }

    /// Ends the innermost node.
    fn release(&mut self) -> Flow {
        let capture = self.captures.pop_if(|it| it.depth == self.depth);
        self.depth -= 1;
        if let Some(Capture {
            matches,
            start,
            own,
            ..
        }) = capture
        {
            let declarations = match self.queue.short_since(start) {
                Some(xml) => self.scope.needed(own.start, xml, self.default_used > start),
                None => self.scope.inherited(own),
            };
            self.queue.close(matches, &declarations);
            self.queue.deliver(&mut self.sink)?;
        }
        self.relieve()
    }

    #[inline]
    fn relieve(&mut self) -> Flow {
        let Some(outermost) = self.captures.first() else {
            return Ok(());
        };
        self.queue.relieve(
            || self.scope.inherited(outermost.own.clone()),
            &mut self.sink,
        )
    }
}
