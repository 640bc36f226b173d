//! What a reader tells its handler.
//!
//! A range is a pair of indices that only the [`Context`] of the same event understands.

use std::ops::Range;

use super::Context;
use super::names::{NameId, Names, Role};
use crate::Diagnostic;

/// A handler's wish to read no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halt;

/// Whether to go on reading.
pub type Flow = Result<(), Halt>;

/// Receives a document, in order. The events do not depend on how the input arrives.
pub trait Handler {
    /// The handler's own number for a name. The reader keeps the answer, and asks again only in a
    /// document with tens of thousands of distinct names.
    fn symbol(&mut self, name: Name<'_>) -> u32;

    /// A start tag or an empty-element tag.
    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow;

    /// An end tag, or an empty-element tag again. The element is still open.
    fn end(&mut self, range: Range<usize>, context: &Context<'_>) -> Flow;

    /// A piece of text. One run of text may come in many pieces.
    fn text(&mut self, text: &Text<'_>, context: &Context<'_>) -> Flow;

    /// Anything else inside the root element.
    fn markup(
        &mut self,
        _markup: Markup<'_>,
        _range: Range<usize>,
        _context: &Context<'_>,
    ) -> Flow {
        Ok(())
    }

    /// A comment or an instruction before or after the root element, and the line that it starts
    /// on. These are reported only in [`super::Mode::Infoset`].
    fn outer_markup(&mut self, _markup: Markup<'_>, _line: u64) -> Flow {
        Ok(())
    }

    /// The end of a well-formed document.
    fn finish(&mut self, _context: &Context<'_>) -> Flow {
        Ok(())
    }

    /// A note, a warning, or an error after which reading can go on.
    fn report(&mut self, diagnostic: Diagnostic) -> Flow;
}

/// The name of an element or an attribute.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Name<'a> {
    /// Its namespace, which is empty if it has none.
    pub namespace: &'a str,
    /// The part after any prefix.
    pub local: &'a str,
    /// As it is written.
    pub qualified: &'a str,
}

impl Name<'_> {
    /// The prefix that an attribute of this name binds, if any, with its value as the namespace.
    pub(crate) fn binding(self, value: &str) -> Option<(String, String)> {
        let prefix = self.qualified.strip_prefix("xmlns:")?;
        Some((prefix.to_owned(), value.to_owned()))
    }
}

/// A piece of character data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Text<'a> {
    /// The characters. Only an empty CDATA section has none.
    pub content: &'a str,
    /// Where they are.
    pub range: Range<usize>,
    /// Whether they are all whitespace.
    pub blank: bool,
    /// Whether they are written as themselves, and not as a reference or in a CDATA section.
    pub literal: bool,
    /// Whether the element's end tag follows directly, in the same entity.
    pub last: bool,
}

/// Content that is neither an element nor text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Markup<'a> {
    /// A comment's text.
    Comment(&'a str),
    /// A processing instruction.
    Instruction {
        /// Its first word.
        target: &'a str,
        /// The rest.
        data: &'a str,
    },
    /// A reference to the declared entity of this name, whose content comes next.
    Reference(&'a str),
}

/// An element's name and attributes.
pub struct StartTag<'a> {
    pub(super) name: NameId,
    pub(super) symbol: u32,
    /// The index of the name.
    pub(super) at: usize,
    pub(super) attributes: &'a [AttributeData],
    pub(super) names: &'a Names,
    pub(super) text: &'a str,
    pub(super) rewritten: &'a str,
}

impl StartTag<'_> {
    /// The handler's number for the name.
    #[inline]
    pub fn symbol(&self) -> u32 {
        self.symbol
    }

    /// The element's name.
    pub fn name(&self) -> Name<'_> {
        self.names.expanded(self.name, Role::Element)
    }

    /// Where the name is.
    #[inline]
    pub fn name_range(&self) -> Range<usize> {
        self.at..self.at + self.names[self.name].text.len()
    }

    /// The attributes as written, namespace declarations among them, and then any defaults.
    #[inline]
    pub fn attributes(&self) -> impl ExactSizeIterator<Item = Attribute<'_>> + Clone {
        self.attributes
            .iter()
            .map(move |data| Attribute { tag: self, data })
    }

    /// Each prefix that it binds, with the namespace.
    pub fn prefixes(&self) -> Vec<(String, String)> {
        self.attributes()
            .filter_map(|it| it.name().binding(it.value()))
            .collect()
    }
}

pub(super) struct AttributeData {
    pub(super) name: NameId,
    pub(super) symbol: u32,
    /// The index of the name.
    pub(super) at: usize,
    /// What is between the quotes.
    pub(super) literal: Range<usize>,
    /// The value among the tag's rewritten ones, unless it is the literal.
    pub(super) rewritten: Range<usize>,
    pub(super) form: Form,
    pub(super) is_declaration: bool,
}

/// How an attribute's value relates to what is written.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Form {
    /// It is the literal, which has no spaces.
    Solid,
    /// It is the literal, which has spaces.
    Spaced,
    Rewritten,
    Defaulted,
}

impl AttributeData {
    #[inline]
    pub(super) fn value<'a>(&self, text: &'a str, rewritten: &'a str) -> &'a str {
        if self.form < Form::Rewritten {
            &text[self.literal.clone()]
        } else {
            &rewritten[self.rewritten.clone()]
        }
    }

    #[inline]
    pub(super) fn range(&self) -> Range<usize> {
        self.at..self.literal.end + usize::from(self.form != Form::Defaulted)
    }
}

/// An attribute of a [`StartTag`]. All the ranges of a defaulted one are the element's name.
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    tag: &'a StartTag<'a>,
    data: &'a AttributeData,
}

impl<'a> Attribute<'a> {
    /// The handler's number for the name.
    #[inline]
    pub fn symbol(&self) -> u32 {
        self.data.symbol
    }

    /// Its name. That of a namespace declaration is in [`crate::XMLNS_NAMESPACE`].
    pub fn name(&self) -> Name<'a> {
        self.tag.names.expanded(self.data.name, Role::Attribute)
    }

    /// Its normalised value.
    #[inline]
    pub fn value(&self) -> &'a str {
        self.data.value(self.tag.text, self.tag.rewritten)
    }

    /// Its value as it is written, if that may have references in it.
    #[inline]
    pub fn unexpanded(&self) -> Option<&'a str> {
        (self.data.form == Form::Rewritten).then(|| &self.tag.text[self.data.literal.clone()])
    }

    /// From its name to its closing quote.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.data.range()
    }

    /// Where its name is.
    #[inline]
    pub fn name_range(&self) -> Range<usize> {
        if self.is_defaulted() {
            return self.range();
        }
        self.data.at..self.data.at + self.tag.names[self.data.name].text.len()
    }

    /// What is between its quotes.
    #[inline]
    pub fn value_range(&self) -> Range<usize> {
        self.data.literal.clone()
    }

    /// Whether it is `xmlns` or `xmlns:…`.
    #[inline]
    pub fn is_declaration(&self) -> bool {
        self.data.is_declaration
    }

    /// Whether it comes from the DTD, and is not in the tag.
    #[inline]
    pub fn is_defaulted(&self) -> bool {
        self.data.form == Form::Defaulted
    }
}
