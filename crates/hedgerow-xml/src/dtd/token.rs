//! The tokens of a DTD. None reaches from one parameter entity into another.

use std::ops::Range;

use super::input::Parser;
use super::{Provenance, Word};
use crate::malformed::Malformed;
use crate::{Result, Span, chars, scan};

/// An opening delimiter, which must be closed in the same entity.
pub(super) struct Opening {
    pub(super) span: Span,
    pub(super) provenance: Provenance,
    serial: usize,
}

impl Parser<'_> {
    pub(super) fn eat(&mut self, token: &str) -> bool {
        let found = self.rest().starts_with(token);
        self.frame.at += if found { token.len() } else { 0 };
        found
    }

    /// Takes `keyword`, if it comes next and is not the start of a longer name.
    pub(super) fn keyword(&mut self, keyword: &str) -> bool {
        let after = self.rest().strip_prefix(keyword);
        after.is_some_and(|after| !after.starts_with(chars::is_name_char)) && self.eat(keyword)
    }

    /// Takes an opening delimiter, if it comes next.
    pub(super) fn open(&mut self, token: &str) -> Result<Option<Opening>> {
        let span = self
            .eat(token)
            .then(|| self.keep(token.len()))
            .transpose()?;
        Ok(span.map(|span| Opening {
            span,
            provenance: self.provenance(token.len()),
            serial: self.frame.serial,
        }))
    }

    /// Checks that `what`, which has just been closed, was opened in the same entity.
    pub(super) fn check_nesting(&mut self, opening: &Opening, what: &str) -> Result<()> {
        if opening.serial != self.frame.serial {
            let message = format!("{what} does not start and end in the same parameter entity");
            self.invalid(opening.span.error(message))?;
        }
        Ok(())
    }

    /// Skips whitespace in the current text, and tells whether there was any.
    pub(super) fn plain_space(&mut self) -> bool {
        let start = self.frame.at;
        self.frame.at = scan::space(self.frame.source.text().as_bytes(), start);
        self.frame.at > start
    }

    /// Skips whitespace in a declaration, where the edges of parameter entities count as such.
    pub(super) fn space(&mut self) -> Result<bool> {
        let mut found = false;
        loop {
            found |= self.plain_space();
            let rest = self.rest();
            if rest
                .strip_prefix('%')
                .is_some_and(|name| name.starts_with(chars::is_name_start))
            {
                self.enter(false)?;
            } else if rest.is_empty() && !self.frame.whole {
                self.leave();
            } else {
                return Ok(found);
            }
            found = true;
        }
    }

    pub(super) fn required_space(&mut self) -> Result<()> {
        if self.space()? {
            Ok(())
        } else {
            Err(self.expected("a space"))
        }
    }

    /// A name token.
    pub(super) fn token(&mut self, what: &'static str) -> Result<Word> {
        let text: Box<str> = chars::leading_token(self.rest()).into();
        if text.is_empty() {
            return Err(self.expected(what));
        }
        self.frame.at += text.len();
        Ok(Word {
            span: self.keep(text.len())?,
            provenance: self.provenance(text.len()),
            text,
        })
    }

    /// The name of an element or an attribute.
    pub(super) fn qualified_name(&mut self, what: &'static str) -> Result<Word> {
        self.name(
            what,
            |name| chars::split_qname(name).is_some(),
            Malformed::QualifiedName,
        )
    }

    /// The name of an entity or a notation.
    pub(super) fn simple_name(&mut self, what: &'static str) -> Result<Word> {
        self.name(what, |_| false, Malformed::Colon)
    }

    fn name(
        &mut self,
        what: &'static str,
        colon_fits: fn(&str) -> bool,
        misfit: fn(String) -> Malformed,
    ) -> Result<Word> {
        let start = self.frame.at;
        let word = self.token(what)?;
        let fault = if !word.text.starts_with(chars::is_name_start) {
            Malformed::Name
        } else if word.text.contains(':') && !colon_fits(&word.text) {
            misfit
        } else {
            return Ok(word);
        };
        Err(self.error(fault(word.text.into()).at(start..self.frame.at)))
    }

    /// The range, in the current text, of what is between a pair of quotes.
    pub(super) fn literal(&mut self, what: &'static str) -> Result<Range<usize>> {
        let Some(quote @ ('"' | '\'')) = self.rest().chars().next() else {
            return Err(self.expected(what));
        };
        let start = self.frame.at + 1;
        let length = self.rest()[1..]
            .find(quote)
            .ok_or_else(|| self.unfinished("a literal"))?;
        self.frame.at = start + length + 1;
        Ok(start..start + length)
    }
}
