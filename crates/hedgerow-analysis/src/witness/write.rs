//! Writes a document as XML.

use hedgerow_values::compare::Sample;
use hedgerow_xml::escape;

use super::{Child, Document, Node, NodeId};

/// The most bytes that a witness may have.
const MOST_BYTES: usize = 10_000_000;

/// Deeper elements are indented no further, so that size stays in proportion to depth.
const DEEPEST_INDENT: usize = 40;

/// In a document on display, the longest start tag that stays on one line, and the most children.
const WIDEST_TAG: usize = 100;
const LONGEST_RUN: usize = 5;

/// What whitespace is added.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Verbatim,
    Indented,
    Wrapped,
}

/// An element whose children are being written.
struct Open<'a> {
    node: &'a Node,
    rest: std::slice::Iter<'a, Child>,
    /// Whether its children get a line each. They do not below an element whose do not.
    is_indented: bool,
}

impl Document {
    /// The document's text and the line of `focus`, unless it is over 10 MB.
    ///
    /// Its names must be as a DTD sees them: qualified, with namespace declarations as attributes.
    pub(crate) fn write(&self, focus: NodeId) -> Option<(String, u64)> {
        self.lay_out(focus, Layout::Indented, MOST_BYTES)
    }

    /// As [`Self::write`], but with no whitespace between elements that is not in the document.
    pub(crate) fn verbatim(&self) -> Option<String> {
        let (text, _) = self.lay_out(NodeId(0), Layout::Verbatim, MOST_BYTES)?;
        Some(text)
    }

    /// As [`Self::write`], but long tags and long mixed content are broken into lines, which adds
    /// whitespace to the text that stands beside elements. The caller sets the limit.
    pub(crate) fn display(&self, most_bytes: usize) -> Option<String> {
        let (text, _) = self.lay_out(NodeId(0), Layout::Wrapped, most_bytes)?;
        Some(text)
    }

    fn lay_out(&self, focus: NodeId, layout: Layout, most_bytes: usize) -> Option<(String, u64)> {
        let wraps = layout == Layout::Wrapped;
        let mut text = String::new();
        let mut before_focus = 0;
        let mut open = Vec::<Open<'_>>::new();
        let root = Child::Element(NodeId(0));
        let mut next = self.nodes.first().map(|_| &root);
        loop {
            let is_indented = open
                .last()
                .map_or(layout != Layout::Verbatim, |parent| parent.is_indented);
            match next {
                Some(&Child::Element(id)) => {
                    if is_indented && !open.is_empty() {
                        new_line(&mut text, open.len());
                    }
                    if id == focus {
                        before_focus = text.len();
                    }
                    let node = &self[id];
                    let start = text.len();
                    start_tag(&mut text, node, None)?;
                    if wraps && text.len() - start > WIDEST_TAG && node.attributes.len() > 1 {
                        text.truncate(start);
                        start_tag(&mut text, node, Some(open.len() + 2))?;
                    }
                    let has_text = node.children.iter().any(is_inline);
                    let is_element = |child: &Child| matches!(child, Child::Element(_));
                    if has_text || node.children.iter().any(is_element) {
                        text.push('>');
                        open.push(Open {
                            node,
                            rest: node.children.iter(),
                            is_indented: is_indented && (!has_text || (wraps && self.is_long(id))),
                        });
                    } else {
                        text.push_str("/>");
                    }
                }
                Some(Child::Text(value)) if is_indented && wraps => {
                    new_line(&mut text, open.len());
                    escape::push_text(&mut text, value.text()?.trim());
                }
                Some(Child::Text(value)) => escape::push_text(&mut text, value.text()?),
                Some(Child::Markup(markup)) => text.push_str(markup),
                None => {
                    let Some(Open { node, .. }) = open.pop() else {
                        break;
                    };
                    if is_indented {
                        new_line(&mut text, open.len());
                    }
                    text.extend(["</", &node.name.local, ">"]);
                }
            }
            if text.len() >= most_bytes {
                return None;
            }
            next = open.last_mut().and_then(|parent| parent.rest.next());
        }
        text.push('\n');
        let line = text[..before_focus].matches('\n').count() as u64 + 1;
        Some((text, line))
    }

    /// Whether an element has many children, or children that have elements or many attributes.
    fn is_long(&self, node: NodeId) -> bool {
        let is_busy = |it| self.elements(it).next().is_some() || self[it].attributes.len() > 2;
        self[node].children.len() > LONGEST_RUN || self.elements(node).any(is_busy)
    }
}

impl super::Value {
    /// Its string, unless that is too long to write.
    fn text(&self) -> Option<&str> {
        (self.sample.length <= Sample::LONGEST).then_some(&self.sample.text)
    }
}

/// Whether a child must stay on the line of its neighbours.
fn is_inline(child: &Child) -> bool {
    match child {
        Child::Text(value) => value.text() != Some(""),
        Child::Markup(_) => true,
        Child::Element(_) => false,
    }
}

fn new_line(text: &mut String, depth: usize) {
    text.push('\n');
    text.extend(std::iter::repeat_n("  ", depth.min(DEEPEST_INDENT)));
}

/// Writes all but the closing bracket. With a depth, each attribute gets a line.
fn start_tag(text: &mut String, node: &Node, depth: Option<usize>) -> Option<()> {
    text.extend(["<", &node.name.local]);
    for (name, value) in &node.attributes {
        match depth {
            Some(depth) => new_line(text, depth),
            None => text.push(' '),
        }
        text.extend([&name.local, "=\""]);
        escape::push_value(text, value.text()?);
        text.push('"');
    }
    Some(())
}
