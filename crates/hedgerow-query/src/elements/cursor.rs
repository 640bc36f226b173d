//! The tokens that these notations share: names, strings, and comments from `#` to the line's end.

use std::ops::Range;

use hedgerow_xml::chars;

use super::Name;
use crate::bindings::Prefixes;
use crate::error::Result;
use crate::names::{leading_name, leading_qname};
use crate::{Bindings, SyntaxError, SyntaxErrorKind};

/// A place in a query, at the start of a token.
pub(crate) struct Cursor<'a> {
    text: &'a str,
    pub(crate) bindings: &'a Bindings,
    prefixes: Prefixes,
    /// The start of the next token.
    pub(crate) at: usize,
    /// The end of the last token.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str, bindings: &'a Bindings, prefixes: Prefixes) -> Self {
        let mut cursor = Self {
            text,
            bindings,
            prefixes,
            at: 0,
            end: 0,
        };
        cursor.advance(0);
        cursor
    }

    pub(crate) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next name, or symbol, or else character. It is empty at the end.
    pub(crate) fn token(&self) -> &'a str {
        let rest = self.rest();
        match leading_qname(rest) {
            "" if rest.starts_with(":-") || rest.starts_with("?-") => &rest[..2],
            "" => &rest[..rest.chars().next().map_or(0, char::len_utf8)],
            name => name,
        }
    }

    /// Passes `length` bytes, and the whitespace and comments after them.
    pub(crate) fn advance(&mut self, length: usize) {
        self.end = self.at + length;
        let mut rest = self.text[self.end..].trim_start_matches(chars::is_space);
        while rest.starts_with('#') {
            let after = rest.split_once(['\n', '\r']).map_or("", |it| it.1);
            rest = after.trim_start_matches(chars::is_space);
        }
        self.at = self.text.len() - rest.len();
    }

    pub(crate) fn eat(&mut self, token: &str) -> bool {
        let is_next = self.token() == token;
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    /// The bytes from `start` to the end of the last token.
    pub(crate) fn since(&self, start: usize) -> Range<usize> {
        start..self.end
    }

    /// An error about the next token.
    pub(crate) fn here(&self, kind: SyntaxErrorKind) -> SyntaxError {
        match self.token().len() {
            0 => kind.at(self.end..self.end),
            length => kind.at(self.at..self.at + length),
        }
    }

    pub(crate) fn expected(&self, expected: &'static str) -> SyntaxError {
        let found = Some(self.token())
            .filter(|it| !it.is_empty())
            .map(Into::into);
        self.here(SyntaxErrorKind::Expected { expected, found })
    }

    /// Reads the `)` that closes the bracket at `opening`.
    pub(crate) fn close(&mut self, opening: usize, expected: &'static str) -> Result<()> {
        match self.token() {
            "" => Err(SyntaxErrorKind::Unclosed('(').at(opening..opening + 1)),
            _ if self.eat(")") => Ok(()),
            _ => Err(self.expected(expected)),
        }
    }

    /// Reads from the `opening` character, which is next, to `closing`, and returns what is between.
    fn enclosed(&mut self, opening: char, closing: char) -> Result<&'a str> {
        let inside = self.rest()[1..].split_once(closing);
        let (inside, _) = inside.ok_or_else(|| self.here(SyntaxErrorKind::Unclosed(opening)))?;
        self.advance(inside.len() + 2);
        Ok(inside)
    }

    /// Reads a string in either kind of quotes, or a variable, if one is next.
    pub(crate) fn string(&mut self) -> Result<Option<&'a str>> {
        match self.rest().chars().next() {
            Some(quote @ ('"' | '\'')) => self.enclosed(quote, quote).map(Some),
            Some('$') => {
                let (start, name) = (self.at, leading_qname(&self.rest()[1..]));
                self.advance(1 + name.len());
                if name.is_empty() {
                    return Err(self.expected("a name after `$`"));
                }
                self.bindings
                    .variable(name)
                    .map(Some)
                    .map_err(|it| it.at(self.since(start)))
            }
            _ => Ok(None),
        }
    }

    /// Reads a name, which may be in backquotes, if one is next.
    pub(crate) fn name(&mut self) -> Result<Option<Name>> {
        let start = self.at;
        let length = match self.token() {
            "`" => {
                let text = self.enclosed('`', '`')?;
                return self.resolve(text, self.since(start)).map(Some);
            }
            "{" => match self.rest().split_once('}') {
                Some((namespace, after)) => namespace.len() + 1 + leading_name(after).len(),
                None => return Err(self.here(SyntaxErrorKind::Unclosed('{'))),
            },
            token if token.starts_with(chars::is_name_start) && !token.starts_with(':') => {
                token.len()
            }
            _ => return Ok(None),
        };
        let text = &self.rest()[..length];
        self.advance(length);
        self.resolve(text, self.since(start)).map(Some)
    }

    /// What `local`, `prefix:local` or `{uri}local` stands for. It is written at `span`.
    pub(crate) fn resolve(&self, text: &str, span: Range<usize>) -> Result<Name> {
        let braced = text.strip_prefix('{').and_then(|it| it.split_once('}'));
        let (namespace, local) = match (braced, text.split_once(':')) {
            (Some((namespace, local)), _) if chars::is_ncname(local) => (namespace, local),
            (None, None) if chars::is_ncname(text) => ("", text),
            (None, Some((prefix, local)))
                if chars::is_ncname(prefix) && chars::is_ncname(local) =>
            {
                let namespace = self.bindings.resolve(prefix, self.prefixes);
                (namespace.map_err(|it| it.at(span))?, local)
            }
            _ => return Err(SyntaxErrorKind::NotAName(text.into()).at(span)),
        };
        let (namespace, local) = (namespace.into(), local.into());
        Ok(Name { namespace, local })
    }
}
