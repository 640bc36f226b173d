//! What the parsers keep of annotations and comments.

use hedgerow_grammar::annotation::{Aside, Foreign, Remarks};

use super::ANNOTATIONS;
use super::tree::{Component, File, Grammar, NodeId};

/// How much of what is not a pattern goes into the syntax tree.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// The text of documentation, and default values.
    Documentation,
    /// Also comments.
    Comments,
    /// Also divisions and foreign markup.
    Everything,
}

/// The annotations of a pattern, a definition or a division.
#[derive(Debug, Default)]
pub(super) struct Notes {
    /// Its documentation is each `##` comment and `a:documentation`, not yet cut into paragraphs.
    pub(super) remarks: Remarks,
    /// Its `a:defaultValue`.
    pub(super) default: Option<String>,
}

impl Notes {
    /// Adds further notes, if there are any.
    pub(super) fn add(known: &mut Option<Box<Self>>, more: Option<Box<Self>>) {
        match (known, more) {
            (Some(known), Some(more)) => {
                known.remarks.extend(&more.remarks);
                known.default = known.default.take().or(more.default);
            }
            (known @ None, more) => *known = more,
            (Some(_), None) => {}
        }
    }

    /// The remarks among some notes, which are made if there are none.
    pub(super) fn remarks(notes: &mut Option<Box<Self>>) -> &mut Remarks {
        &mut notes.get_or_insert_default().remarks
    }
}

impl File {
    /// Adds to what is said about a pattern.
    pub(super) fn note(&mut self, id: NodeId, notes: Option<Box<Notes>>) {
        Notes::add(self.notes_mut(id), notes);
    }

    /// Makes the comments before one pattern those of another, which starts at the same place.
    pub(super) fn move_comments(&mut self, from: NodeId, to: NodeId) {
        if let Some(notes) = self.notes_mut(from) {
            let comments = std::mem::take(&mut notes.remarks.comments);
            self.remarks(to).comments = comments;
        }
    }

    /// What is said about a pattern, to be added to.
    pub(super) fn remarks(&mut self, id: NodeId) -> &mut Remarks {
        Notes::remarks(self.notes_mut(id))
    }
}

/// A comment that has yet to be given a place.
pub(super) struct Comment {
    pub(super) text: String,
    /// Whether a blank line follows it. Between definitions, it is then not about the next one.
    pub(super) is_detached: bool,
}

impl Comment {
    /// The comment with these lines, less their common indentation. The first has none of its own
    /// if it starts right after the delimiter.
    pub(super) fn new(text: &str, starts_inline: bool) -> Self {
        let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
        let lines = text.lines().map(str::trim_end).enumerate();
        let is_inline = |index| starts_inline && index == 0;
        let indented =
            (lines.clone()).filter(|&(index, line)| !is_inline(index) && !line.is_empty());
        let common = indented.map(|it| indent(it.1)).min().unwrap_or(0);
        let dedented = lines.map(|(index, line)| match is_inline(index) {
            true => line.trim_start(),
            false => line.get(common..).unwrap_or_default(),
        });
        Self {
            text: Vec::from_iter(dedented)
                .join("\n")
                .trim_matches('\n')
                .into(),
            is_detached: false,
        }
    }

    pub(super) fn into_aside(self) -> Aside {
        Aside::Comment(self.text)
    }
}

impl Grammar {
    /// Takes those of the comments before a component that are not about it.
    pub(super) fn take_detached(&mut self, comments: &mut Vec<Comment>) {
        let last = comments.iter().rposition(|it| it.is_detached);
        self.set_aside(comments.drain(..last.map_or(0, |last| last + 1)));
    }

    /// Adds comments that stand between components.
    pub(super) fn set_aside(&mut self, comments: impl IntoIterator<Item = Comment>) {
        let asides = comments.into_iter().map(Comment::into_aside);
        self.components.extend(asides.map(Component::Aside));
    }
}

/// The text of an `a:documentation` that has nothing else.
pub(super) fn plain_documentation(element: &Foreign) -> Option<&str> {
    let name = (&*element.name.namespace, &*element.name.local);
    match &*element.children {
        _ if name != (ANNOTATIONS, "documentation") || !element.attributes.is_empty() => None,
        [] => Some(""),
        [Aside::Text(text)] => Some(text),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_loses_only_its_common_indentation() {
        assert_eq!(
            Comment::new(" a\n     b\n\n       c ", true).text,
            "a\nb\n\n  c"
        );
        assert_eq!(Comment::new("\n\t a\n\tb\n  ", true).text, " a\nb");
        assert_eq!(Comment::new("   a\n b", false).text, "  a\nb");
    }
}
