//! Writes a document as XML.

use super::{Child, Document, Node, NodeId};

/// The most bytes that a document may have.
const LARGEST: usize = 10_000_000;

/// Deeper elements are indented no further, so that size stays in proportion to depth.
const DEEPEST_INDENT: usize = 40;

/// An element whose children are being written.
struct Open<'a> {
    node: &'a Node,
    rest: std::slice::Iter<'a, Child>,
    /// Whether its children get a line each. They do not in or below an element that has text.
    is_indented: bool,
}

impl Document {
    /// The document's text and the line of `focus`, unless it is over 10 MB.
    ///
    /// Its names must be as a DTD sees them: qualified, with namespace declarations as attributes.
    pub(crate) fn write(&self, focus: NodeId) -> Option<(String, u64)> {
        let mut text = String::new();
        let mut before_focus = 0;
        let mut open = Vec::<Open<'_>>::new();
        let root = Child::Element(NodeId(0));
        let mut next = self.nodes.first().map(|_| &root);
        loop {
            let is_indented = open.last().is_none_or(|parent| parent.is_indented);
            match next {
                Some(&Child::Element(id)) => {
                    if is_indented && !open.is_empty() {
                        new_line(&mut text, open.len());
                    }
                    if id == focus {
                        before_focus = text.len();
                    }
                    let node = &self[id];
                    start_tag(&mut text, node)?;
                    let has_text = node.children.iter().any(is_text);
                    let is_element = |child: &Child| matches!(child, Child::Element(_));
                    if has_text || node.children.iter().any(is_element) {
                        text.push('>');
                        open.push(Open {
                            node,
                            rest: node.children.iter(),
                            is_indented: is_indented && !has_text,
                        });
                    } else {
                        text.push_str("/>");
                    }
                }
                Some(Child::Text(value)) => escape(&mut text, value.text()?, false),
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
            if text.len() >= LARGEST {
                return None;
            }
            next = open.last_mut().and_then(|parent| parent.rest.next());
        }
        text.push('\n');
        let line = text[..before_focus].matches('\n').count() as u64 + 1;
        Some((text, line))
    }
}

impl super::Value {
    /// Its string, unless that is too long to write.
    fn text(&self) -> Option<&str> {
        (self.sample.length <= LARGEST as u64).then_some(&self.sample.text)
    }
}

fn is_text(child: &Child) -> bool {
    matches!(child, Child::Text(value) if value.text() != Some(""))
}

fn new_line(text: &mut String, depth: usize) {
    text.push('\n');
    text.extend(std::iter::repeat_n("  ", depth.min(DEEPEST_INDENT)));
}

/// Writes all but the closing bracket.
fn start_tag(text: &mut String, node: &Node) -> Option<()> {
    text.extend(["<", &node.name.local]);
    for (name, value) in &node.attributes {
        text.extend([" ", &name.local, "=\""]);
        escape(text, value.text()?, true);
        text.push('"');
    }
    Some(())
}

/// Writes a value so that a parser gives it back unchanged, and a terminal shows it.
fn escape(text: &mut String, value: &str, is_attribute: bool) {
    for character in value.chars() {
        match character {
            '&' => text.push_str("&amp;"),
            '<' => text.push_str("&lt;"),
            '>' => text.push_str("&gt;"),
            '"' if is_attribute => text.push_str("&quot;"),
            '\t' | '\n' if !is_attribute => text.push(character),
            _ if character.is_control() || (character.is_whitespace() && character != ' ') => {
                text.push_str(&format!("&#x{:X};", u32::from(character)));
            }
            _ => text.push(character),
        }
    }
}
