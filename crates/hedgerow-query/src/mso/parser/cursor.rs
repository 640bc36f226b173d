//! The tokens of a formula, one at a time.

use std::ops::Range;

use crate::SyntaxErrorKind;
use crate::mso::{Fault, Result};
use crate::names::leading_name;

/// The signs of more than one character, the longest first.
const SIGNS: [&str; 5] = ["<=>", "=>", "<=", ">=", "!="];

#[derive(Clone)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    /// The next token, which is empty at the end.
    token: Range<usize>,
    /// The end of the one before.
    end: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut cursor = Self {
            text,
            token: 0..0,
            end: 0,
        };
        cursor.advance();
        cursor
    }

    pub(super) fn advance(&mut self) {
        self.end = self.token.end;
        let mut rest = self.text[self.end..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n').map_or("", |it| it.1).trim_start();
        }
        let length = match rest.chars().next() {
            None => 0,
            Some(quote @ ('"' | '\'' | '`')) => {
                rest[1..].find(quote).map_or(1, |length| length + 2)
            }
            Some('{') => rest.find('}').map_or(1, |length| length + 1),
            Some('0'..='9') => rest
                .find(|it| !matches!(it, '0'..='9' | '.'))
                .unwrap_or(rest.len()),
            Some(_) if !leading_name(rest).is_empty() => leading_name(rest).len(),
            Some(first) => SIGNS
                .iter()
                .find(|it| rest.starts_with(**it))
                .map_or(first.len_utf8(), |it| it.len()),
        };
        let start = self.text.len() - rest.len();
        self.token = start..start + length;
    }

    pub(super) fn peek(&self) -> &'a str {
        &self.text[self.token()]
    }

    pub(super) fn peek_second(&self) -> &'a str {
        let mut ahead = self.clone();
        ahead.advance();
        ahead.peek()
    }

    pub(super) fn token(&self) -> Range<usize> {
        self.token.clone()
    }

    pub(super) fn start(&self) -> usize {
        self.token.start
    }

    /// From `start` to the end of the last token that was taken.
    pub(super) fn since(&self, start: usize) -> Range<usize> {
        start..self.end
    }

    pub(super) fn is_at_word(&self) -> bool {
        !leading_name(self.peek()).is_empty()
    }

    pub(super) fn eat(&mut self, token: &str) -> bool {
        let is_next = self.peek() == token;
        if is_next {
            self.advance();
        }
        is_next
    }

    pub(super) fn expect(&mut self, token: &str, expected: &'static str) -> Result<()> {
        if self.eat(token) {
            Ok(())
        } else {
            Err(self.unexpected(expected))
        }
    }

    /// What is between the quotes or braces, if the next token starts with one of these.
    pub(super) fn quoted(&mut self, quotes: &[char]) -> Result<Option<&'a str>> {
        let token = self.peek();
        match token.chars().next().filter(|it| quotes.contains(it)) {
            None => Ok(None),
            Some(quote) if token.len() == 1 => {
                Err(Fault::syntax(SyntaxErrorKind::Unclosed(quote), &self.token))
            }
            Some(_) => {
                self.advance();
                Ok(Some(&token[1..token.len() - 1]))
            }
        }
    }

    pub(super) fn unexpected(&self, expected: &'static str) -> Fault {
        let found = Some(self.peek().to_owned()).filter(|it| !it.is_empty());
        Fault::syntax(SyntaxErrorKind::Expected { expected, found }, &self.token)
    }
}
