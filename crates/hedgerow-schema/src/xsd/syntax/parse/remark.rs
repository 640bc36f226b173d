//! Keeps the text of `xs:documentation` and of comments, when a draft is to be made.
//!
//! A comment is about what ends on its line, or else about what starts right after it. Those before
//! the first component are about the schema. Any other, such as a heading, is about nothing.

use std::mem::take;

use super::Parser;
use crate::drafting::prose;
use crate::xsd::syntax::{Remark, Tag};

/// The node that a remark is about, and the `xs:enumeration` in it if it is about only that.
type Subject = (usize, Option<usize>);

#[derive(Default)]
pub(super) struct Comments {
    /// Those that wait for a start tag.
    pending: Vec<String>,
    /// What the last tag belongs to, while its line lasts.
    last: Option<Subject>,
    /// The line ends since the last tag or comment.
    breaks: usize,
}

impl Parser<'_> {
    pub(super) fn is_in_remark(&self) -> bool {
        self.report.keeps_documentation
            && self
                .open
                .last()
                .is_some_and(|open| open.tag == Tag::Documentation)
    }

    /// Follows a start tag.
    pub(super) fn open_remarks(&mut self) {
        let subject = self.subject();
        self.place_comments(subject);
        self.pass_tag();
        if self.is_in_remark() {
            self.remark(subject, String::new());
        }
    }

    /// Notes a tag of the innermost open element.
    pub(super) fn pass_tag(&mut self) {
        self.comments = Comments {
            last: Some(self.subject()),
            ..Comments::default()
        };
    }

    pub(super) fn comment(&mut self, text: &str) {
        if self.skipped > 0 || self.open.last().is_some_and(|open| open.form.is_free()) {
            return;
        }
        self.comments.pending.push(text.to_owned());
        self.comments.breaks = 0;
        if let Some(subject) = self.comments.last {
            self.place_comments(subject);
        }
    }

    /// Takes the space between tags and comments.
    pub(super) fn pass_space(&mut self, text: &str) {
        self.comments.breaks += text.matches('\n').count();
        if self.comments.breaks > 0 {
            self.comments.last = None;
        }
        if self.comments.breaks > 1 {
            match self.document.nodes.len() {
                1 => self.place_comments((0, None)),
                _ => self.comments.pending.clear(),
            }
        }
    }

    fn place_comments(&mut self, subject: Subject) {
        for paragraph in prose(&take(&mut self.comments.pending)) {
            self.remark(subject, paragraph);
        }
    }

    fn remark(&mut self, (subject, value): Subject, text: String) {
        self.document.remarks.push(Remark {
            subject,
            value,
            text,
        });
    }

    /// What the innermost open element is, or is a part of.
    fn subject(&self) -> Subject {
        let mut pairs = self.open.windows(2);
        let subject = pairs.rfind(|pair| is_subject(pair[1].tag, pair[0].tag));
        let mut nearest = self.open.iter().rev().take(3);
        let value = nearest.find(|it| it.tag == Tag::Enumeration);
        (
            subject.map_or(0, |pair| pair[1].node),
            value.map(|it| it.node),
        )
    }
}

/// Whether an element is a thing of its own, and not just part of the definition around it.
fn is_subject(tag: Tag, parent: Tag) -> bool {
    use Tag::{All, Any, AnyAttribute, Attribute, AttributeGroup, Choice, ComplexType, Element};
    use Tag::{Group, Import, Include, Key, Keyref, Notation, Sequence, SimpleType, Unique};
    match tag {
        Sequence | Choice | All => parent != Group,
        Element | Attribute | SimpleType | ComplexType | Group | AttributeGroup => true,
        Any | AnyAttribute | Key | Keyref | Unique | Notation | Import | Include => true,
        _ => false,
    }
}
