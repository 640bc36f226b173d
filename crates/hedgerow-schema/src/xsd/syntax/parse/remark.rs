//! Keeps the text of `xs:documentation`, when a draft is to be made.

use super::Parser;
use crate::xsd::syntax::{Remark, Tag};

impl Parser<'_> {
    pub(super) fn is_in_remark(&self) -> bool {
        self.report.keeps_documentation
            && self
                .open
                .last()
                .is_some_and(|open| open.tag == Tag::Documentation)
    }

    /// Starts the remark of the `xs:documentation` that has just been opened.
    pub(super) fn open_remark(&mut self) {
        let subject = self
            .open
            .windows(2)
            .rfind(|pair| is_subject(pair[1].tag, pair[0].tag));
        let value = self
            .open
            .iter()
            .rev()
            .nth(2)
            .filter(|it| it.tag == Tag::Enumeration);
        self.document.remarks.push(Remark {
            subject: subject.map_or(0, |pair| pair[1].node),
            value: value.map(|it| it.node),
            text: String::new(),
        });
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
