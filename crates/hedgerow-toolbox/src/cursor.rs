//! A place in the text of an automaton or a term, and the words that they are made of.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Result, Severity, Source};

/// A name, with its place.
#[derive(Clone)]
pub(crate) struct Word<'a> {
    pub(crate) text: Cow<'a, str>,
    pub(crate) span: Range<usize>,
    /// Such a word is never a keyword.
    pub(crate) is_quoted: bool,
}

/// It stands at the start of a token.
#[derive(Clone, Copy)]
pub(crate) struct Cursor<'a> {
    source: &'a Arc<Source>,
    text: &'a str,
    /// The length of the comment that some text starts with.
    comment: fn(&str) -> usize,
    pub(crate) at: usize,
    /// The end of the last token.
    pub(crate) end: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(source: &'a Arc<Source>, comment: fn(&str) -> usize) -> Self {
        let mut cursor = Self {
            source,
            text: source.text(),
            comment,
            at: 0,
            end: 0,
        };
        cursor.advance(0);
        cursor
    }

    pub(crate) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// Passes `length` bytes, and the space and comments after them.
    pub(crate) fn advance(&mut self, length: usize) {
        self.end = self.at + length;
        let text = self.text;
        let mut rest = text[self.end..].trim_start_matches(is_space);
        while let length @ 1.. = (self.comment)(rest) {
            rest = rest[length..].trim_start_matches(is_space);
        }
        self.at = text.len() - rest.len();
    }

    #[inline]
    pub(crate) fn is_at(&self, token: &str) -> bool {
        self.rest().starts_with(token)
    }

    pub(crate) fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    /// Whether the next token is on the line of the last.
    pub(crate) fn is_on_line(&self) -> bool {
        !self.is_at_end() && !self.text[self.end..self.at].contains('\n')
    }

    #[inline]
    pub(crate) fn eat(&mut self, token: &str) -> bool {
        let is_next = self.is_at(token);
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    pub(crate) fn expect(&mut self, token: &str) -> Result<()> {
        match self.eat(token) {
            true => Ok(()),
            false => Err(self.expected(&quoted(token))),
        }
    }

    /// Reads a word in backquotes, or one whose `length` is not 0.
    pub(crate) fn word(&mut self, length: fn(&str) -> usize) -> Result<Option<Word<'a>>> {
        let (start, rest, is_quoted) = (self.at, self.rest(), self.is_at("`"));
        let text = match (is_quoted, length(rest)) {
            (true, _) => self.quotation('`')?,
            (false, 0) => return Ok(None),
            (false, length) => {
                self.advance(length);
                rest[..length].into()
            }
        };
        Ok(Some(Word {
            text,
            span: start..self.end,
            is_quoted,
        }))
    }

    /// The same, where there must be one.
    pub(crate) fn name(&mut self, length: fn(&str) -> usize, what: &str) -> Result<Word<'a>> {
        self.word(length)?.ok_or_else(|| self.expected(what))
    }

    /// Reads a string in either kind of quotes, if one is next.
    pub(crate) fn string(&mut self) -> Result<Option<Cow<'a, str>>> {
        let quote = self.rest().chars().next().filter(|it| "\"'".contains(*it));
        quote.map(|it| self.quotation(it)).transpose()
    }

    /// Reads from the quote that is next to the one that closes it. Two in a row stand for one.
    fn quotation(&mut self, quote: char) -> Result<Cow<'a, str>> {
        let (rest, mut end) = (self.rest(), 0);
        while rest[end..].starts_with(quote) {
            let Some(length) = rest[end + 1..].find(quote) else {
                return Err(self.error(self.at..self.at + 1, "this quote is never closed"));
            };
            end += length + 2;
        }
        self.advance(end);
        Ok(match &rest[1..end - 1] {
            inside if inside.contains(quote) => {
                (inside.replace(&format!("{quote}{quote}"), &rest[..1])).into()
            }
            inside => inside.into(),
        })
    }

    pub(crate) fn error(&self, span: Range<usize>, message: impl fmt::Display) -> Box<Diagnostic> {
        let error = Diagnostic::error(Code::Automaton, message);
        error.at(self.source.span(span).location()).into()
    }

    pub(crate) fn warning(&self, span: Range<usize>, message: impl fmt::Display) -> Diagnostic {
        self.error(span, message).with_severity(Severity::Warning)
    }

    /// An error about the next token.
    pub(crate) fn expected(&self, what: &str) -> Box<Diagnostic> {
        let rest = self.rest();
        let Some(first) = rest.chars().next() else {
            return self.error(
                self.end..self.end,
                format!("expected {what}, but the text ends"),
            );
        };
        let word = rest.find(|it: char| !it.is_alphanumeric() && it != '_');
        let least = if self.is_at("->") {
            2
        } else {
            first.len_utf8()
        };
        let length = word.unwrap_or(rest.len()).max(least);
        let message = format!("expected {what}, but found {}", quoted(&rest[..length]));
        self.error(self.at..self.at + length, message)
    }
}

/// A byte-order mark counts, since files that each have one get joined.
pub(crate) fn is_space(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

/// The length of the first line of some text.
pub(crate) fn line(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// A word as a [`Cursor`] reads it: bare if it may be, and else in backquotes.
pub(crate) fn spelt(text: &str, is_bare: bool) -> Cow<'_, str> {
    match is_bare && !text.is_empty() && !text.starts_with('`') {
        true => text.into(),
        false => format!("`{}`", text.replace('`', "``")).into(),
    }
}

/// A string as a [`Cursor`] reads it.
pub(crate) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}
