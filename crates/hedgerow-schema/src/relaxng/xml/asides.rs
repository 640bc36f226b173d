//! Gives comments and foreign markup their places in the syntax tree.
//!
//! A comment is about the next pattern, unless it is on the line where the last one ends. A foreign
//! element belongs to the pattern before it, or else to the one that it is in.

use std::mem::take;
use std::sync::Arc;

use hedgerow_grammar::ExpandedName;
use hedgerow_grammar::annotation::{Aside, Foreign};
use hedgerow_xml::{Name, StartTag, XML_NAMESPACE};

use super::place::Place;
use super::tag::Tag;
use crate::relaxng::ANNOTATIONS;
use crate::relaxng::notes::{Comment, Notes, plain_documentation};
use crate::relaxng::tree::{Component, File, Kind};

#[derive(Default)]
pub(super) struct Asides {
    /// Those since the last tag.
    comments: Vec<Comment>,
    /// The line ends since the last tag or comment.
    breaks: usize,
    /// The foreign elements that are open.
    open: Vec<Foreign>,
}

impl Asides {
    /// Takes the comments in the text before the root or after it, of which the reader says nothing.
    pub(super) fn outside(&mut self, mut text: &str) {
        while let Some((comment, rest)) = text
            .split_once("<!--")
            .and_then(|it| it.1.split_once("-->"))
        {
            self.comments.push(Comment::new(comment, true));
            text = rest;
        }
    }

    pub(super) fn comment(&mut self, text: &str, parent: &mut Tag, file: &mut File) {
        let comment = Comment::new(text, true);
        if let Some(element) = self.open.last_mut() {
            return element.children.push(comment.into_aside());
        }
        let is_trailing = take(&mut self.breaks) == 0 && self.comments.is_empty();
        let content = &mut parent.content;
        match (
            content.patterns.last(),
            content.grammar.components.last_mut(),
        ) {
            (Some(&last), _) if is_trailing => file.remarks(last).comments.push(comment.text),
            (_, Some(Component::Definition(last))) if is_trailing => {
                Notes::remarks(&mut last.notes).comments.push(comment.text);
            }
            _ => self.comments.push(comment),
        }
    }

    pub(super) fn text(&mut self, text: &str) {
        if let Some(element) = self.open.last_mut() {
            return element.push_text(text);
        }
        self.breaks += text.matches('\n').count();
        if let Some(last) = self.comments.last_mut() {
            last.is_detached = self.breaks > 1;
        }
    }

    /// The start of an element of RELAX NG.
    pub(super) fn enter(
        &mut self,
        tag: &mut Tag,
        start: &StartTag<'_>,
        parent: &mut Tag,
        file: &mut File,
    ) {
        self.breaks = 0;
        if parent.holds_components() {
            parent.content.grammar.take_detached(&mut self.comments);
        }
        let mut attributes = attributes(start, file);
        attributes.retain(|(name, _)| {
            let name = (&*name.namespace, &*name.local);
            !matches!(
                name,
                ("", _) | (XML_NAMESPACE, "base") | (ANNOTATIONS, "defaultValue")
            )
        });
        if !attributes.is_empty() || !self.comments.is_empty() {
            let remarks = Notes::remarks(&mut tag.content.notes);
            remarks.comments = self.comments.drain(..).map(|it| it.text).collect();
            remarks.attributes = attributes;
        }
    }

    /// The end of one. What is said about a name, a parameter or an exception goes to its parent.
    pub(super) fn leave(&mut self, tag: &mut Tag, parent: &mut Tag, file: &mut File) {
        self.breaks = 0;
        self.place_comments(tag, file);
        if matches!(
            tag.place,
            Place::NameClass | Place::InWildcard | Place::InData
        ) {
            Notes::add(&mut parent.content.notes, tag.content.notes.take());
        }
    }

    /// Puts the comments so far at the end of what an element holds.
    fn place_comments(&mut self, tag: &mut Tag, file: &mut File) {
        for comment in self.comments.drain(..) {
            if tag.content.patterns.is_empty() && !tag.holds_components() {
                Notes::remarks(&mut tag.content.notes)
                    .comments
                    .push(comment.text);
            } else {
                place(comment.into_aside(), tag, file);
            }
        }
    }

    /// The start of a foreign element, or of any element in one.
    pub(super) fn enter_foreign(&mut self, start: &StartTag<'_>, file: &mut File) {
        self.open.push(Foreign {
            name: expanded(start.name()),
            attributes: attributes(start, file),
            children: Vec::new(),
        });
    }

    /// The end of one, which is somewhere in `parent`.
    pub(super) fn leave_foreign(&mut self, parent: &mut Tag, file: &mut File) {
        let Some(element) = self.open.pop() else {
            return;
        };
        if let Some(outer) = self.open.last_mut() {
            return outer.children.push(Aside::Element(Arc::new(element)));
        }
        // No comment trails a pattern from beyond this element.
        self.breaks = 1;
        let content = &mut parent.content;
        let is_own =
            content.count == 0 && parent.name != "grammar" && content.grammar.components.is_empty();
        match (plain_documentation(&element), content.patterns.last()) {
            (Some(text), None) if is_own => {
                Notes::remarks(&mut content.notes)
                    .documentation
                    .push(text.to_owned());
            }
            (Some(text), Some(&last)) if matches!(file[last].kind, Kind::Value(_)) => {
                file.remarks(last).documentation.push(text.to_owned());
            }
            _ => {
                let comments = self.comments.drain(..).map(Comment::into_aside);
                for aside in comments.chain([Aside::Element(Arc::new(element))]) {
                    place(aside, parent, file);
                }
            }
        }
    }
}

/// Adds something at the end of what `parent` holds so far.
fn place(aside: Aside, parent: &mut Tag, file: &mut File) {
    if parent.holds_components() {
        return parent
            .content
            .grammar
            .components
            .push(Component::Aside(aside));
    }
    match parent.content.patterns.last() {
        Some(&last) => file.remarks(last).following.push(aside),
        None => Notes::remarks(&mut parent.content.notes)
            .initial
            .push(aside),
    }
}

/// The attributes of a tag. The prefixes that it declares are kept too, as values may use them.
fn attributes(start: &StartTag<'_>, file: &mut File) -> Vec<(ExpandedName, String)> {
    file.prefixes.extend(start.prefixes());
    let proper = start.attributes().filter(|it| !it.is_declaration());
    proper
        .map(|it| (expanded(it.name()), it.value().to_owned()))
        .collect()
}

fn expanded(name: Name<'_>) -> ExpandedName {
    ExpandedName::new(name.namespace, name.local)
}
