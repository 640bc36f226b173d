//! Terms as text: `f(a, g[@id="1"](b))`.

use std::sync::Arc;

use hedgerow_automata::Term;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, Source};

use super::Subject;
use crate::cursor::{Cursor, is_space, spelt, string};
use crate::timbuk;

/// The length of a label, which is a name of Timbuk up to any attributes.
fn label(text: &str) -> usize {
    let name = &text[..timbuk::name(text)];
    name.find("[@").unwrap_or(name.len())
}

/// The length of an attribute's name, or of a value that has no quotes.
fn field(text: &str) -> usize {
    let braces = text.strip_prefix('{').and_then(|it| it.find('}'));
    let start = braces.map_or(0, |it| it + 2);
    let end = text[start..].find(|it| is_space(it) || "=[],()@".contains(it));
    end.map_or(text.len(), |it| start + it)
}

impl Subject {
    /// Reads a term.
    pub fn parse(source: &Arc<Source>) -> Result<Self> {
        let (mut cursor, mut term) = (Cursor::new(source, |_| 0), Term::default());
        let mut parent = None;
        loop {
            let node = term.push(parent, &cursor.name(label, "a symbol")?.text);
            while cursor.eat("[") {
                attributes(&mut cursor, &mut term, node)?;
            }
            if cursor.eat("(") && !cursor.eat(")") {
                parent = Some(node);
                continue;
            }
            loop {
                match parent {
                    None if cursor.is_at_end() => return Ok(term.into()),
                    None => return Err(cursor.expected("the end of the term")),
                    Some(_) if cursor.eat(",") => break,
                    Some(open) if cursor.eat(")") => parent = term.parent(open),
                    Some(_) => return Err(cursor.expected("`,` or `)`")),
                }
            }
        }
    }

    /// As a term, with any `note` on a node after its label and a colon.
    pub(crate) fn to_term(&self, note: impl Fn(u32) -> Option<String>) -> String {
        let (term, mut text) = (&self.term, String::new());
        let mut is_first = true;
        for (node, is_opening) in term.tour() {
            let is_leaf = term.children(node).next().is_none();
            if is_opening {
                let name = term.label(node);
                let is_bare = label(name) == name.len() && !name.starts_with(['<', '[']);
                text.extend([if is_first { "" } else { ", " }, &spelt(name, is_bare)]);
                for (name, value) in term.attributes(node) {
                    let name = spelt(name, field(name) == name.len());
                    text.extend(["[@", &name, "=", &string(value), "]"]);
                }
                text.extend(note(node).map(|it| format!(":{it}")));
            }
            if !is_leaf {
                text.push(if is_opening { '(' } else { ')' });
            }
            is_first = is_opening;
        }
        text
    }
}

/// Reads what follows a `[`.
fn attributes(cursor: &mut Cursor<'_>, term: &mut Term, node: u32) -> Result<()> {
    while !cursor.eat("]") {
        if !cursor.eat("@") {
            return Err(cursor.expected("`@` or `]`"));
        }
        let name = cursor.name(field, "an attribute's name")?;
        if term.attribute(node, &name.text).is_some() {
            let message = format!("the attribute {} is given twice", quoted(&name.text));
            return Err(cursor.error(name.span, message));
        }
        cursor.expect("=")?;
        let value = match cursor.string()? {
            Some(value) => value,
            None => cursor.name(field, "a value")?.text,
        };
        term.attach(&name.text, &value);
        cursor.eat(",");
    }
    Ok(())
}
