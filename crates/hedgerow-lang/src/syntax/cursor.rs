//! A place in a source, and the steps that every parser takes from it.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use hedgerow_grammar::draft::Documentation;
use hedgerow_xml::{Diagnostic, Limits, Result, Source, Span, chars, with_stack};
use rustc_hash::FxHashSet;

/// Signs that begin with a shorter sign, and are never read as that.
const LONG_SIGNS: [&str; 3] = ["=>", "->", "&&"];

/// Reads a source from left to right. It always rests on something other than blanks and comments.
#[derive(Debug)]
pub struct Cursor<'a> {
    source: &'a Arc<Source>,
    limits: &'a Limits,
    mark: Mark,
    depth: usize,
    prefixes: FxHashSet<String>,
    /// The last stretch of names and parentheses that was looked through, and where the name class
    /// at its end starts, if one does.
    surveyed: (Range<usize>, Option<usize>),
}

/// A place that a cursor was at.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    /// Where what was last read ends.
    behind: usize,
    /// Where what comes next starts.
    ahead: usize,
}

impl<'a> Cursor<'a> {
    /// A cursor at the start of a source.
    pub fn new(source: &'a Arc<Source>, limits: &'a Limits) -> Self {
        let mut cursor = Self {
            source,
            limits,
            mark: Mark::default(),
            depth: 0,
            surveyed: (0..0, None),
            prefixes: FxHashSet::from_iter(["xml".to_owned()]),
        };
        cursor.advance(0);
        cursor
    }

    /// Makes `prefix:a` a name wherever it could also be a variable and its type.
    pub fn declare_prefix(&mut self, prefix: &str) {
        self.prefixes.insert(prefix.to_owned());
    }

    pub(super) fn is_prefix(&self, prefix: &str) -> bool {
        self.prefixes.contains(prefix)
    }

    /// What is left to read.
    pub fn rest(&self) -> &'a str {
        &self.source.text()[self.mark.ahead..]
    }

    /// Whether nothing is left.
    pub fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    /// Whether what comes next follows what was last read at once, with no blank between.
    pub fn is_adjacent(&self) -> bool {
        self.mark.behind == self.mark.ahead
    }

    /// Reads so many bytes of [`Self::rest`], then any blanks and comments. Gives the bytes' span.
    pub fn advance(&mut self, bytes: usize) -> Span {
        let (text, start) = (self.source.text(), self.mark.ahead);
        let behind = start + bytes;
        let mut rest = text[behind..].trim_start_matches(chars::is_space);
        while rest.starts_with('#') {
            let end = rest.find('\n').unwrap_or(rest.len());
            rest = rest[end..].trim_start_matches(chars::is_space);
        }
        let ahead = text.len() - rest.len();
        self.mark = Mark { behind, ahead };
        self.source.span(start..behind)
    }

    /// The present place.
    pub fn mark(&self) -> Mark {
        self.mark
    }

    /// Goes back to a place.
    pub fn reset(&mut self, mark: Mark) {
        self.mark = mark;
    }

    /// Looks ahead with `look`, and comes back.
    pub fn peek<T>(&mut self, look: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.mark;
        let seen = look(self);
        self.mark = mark;
        seen
    }

    /// Reads with `parse`, and comes back if that gives nothing.
    pub fn attempt<T>(&mut self, parse: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mark = self.mark;
        let parsed = parse(self);
        if parsed.is_none() {
            self.mark = mark;
        }
        parsed
    }

    /// All that has been read since a place.
    pub fn since(&self, mark: Mark) -> Span {
        let end = self.mark.behind.max(mark.ahead);
        self.source.span(mark.ahead..end)
    }

    /// The word or the sign that comes next. At the end, the place after what was last read.
    pub fn here(&self) -> Span {
        match self.upcoming().len() {
            0 => self.source.span(self.mark.behind..self.mark.behind),
            bytes => self.source.span(self.mark.ahead..self.mark.ahead + bytes),
        }
    }

    fn upcoming(&self) -> &'a str {
        let rest = self.rest();
        let sign = LONG_SIGNS.into_iter().find(|it| rest.starts_with(it));
        match self.word() {
            "" => sign.unwrap_or(&rest[..rest.chars().next().map_or(0, char::len_utf8)]),
            word => word,
        }
    }

    /// The name or the keyword that comes next, up to any colon or arrow. Empty if there is none.
    pub fn word(&self) -> &'a str {
        leading_word(self.rest())
    }

    /// Whether this sign comes next. The start of `=>`, `->` or `&&` is not a sign of its own.
    pub fn sees(&self, sign: &str) -> bool {
        let rest = self.rest();
        let is_longer = |long: &&str| long.len() > sign.len() && rest.starts_with(long);
        rest.starts_with(sign) && !LONG_SIGNS.iter().any(is_longer)
    }

    /// Reads this sign, if it comes next.
    pub fn eat(&mut self, sign: &str) -> bool {
        let is_next = self.sees(sign);
        if is_next {
            self.advance(sign.len());
        }
        is_next
    }

    /// Reads this sign, which must come next.
    pub fn expect(&mut self, sign: &str) -> Result<Span> {
        match self.sees(sign) {
            true => Ok(self.advance(sign.len())),
            false => Err(self.expected(format_args!("`{sign}`")).into()),
        }
    }

    /// Reads the sign that closes the bracket at `opening`.
    pub fn close(&mut self, sign: &str, opening: &Span) -> Result<Span> {
        self.expect(sign)
            .map_err(|error| Box::new(error.with_related("to close this", opening.location())))
    }

    /// Whether this word comes next, and is not an element's name or a declared prefix.
    pub fn sees_keyword(&self, keyword: &str) -> bool {
        self.word() == keyword && {
            let after = &self.rest()[keyword.len()..];
            !(after.starts_with('[') || after.starts_with(':') && self.is_prefix(keyword))
        }
    }

    /// Reads this keyword, if it comes next.
    pub fn eat_keyword(&mut self, keyword: &str) -> bool {
        let is_next = self.sees_keyword(keyword);
        if is_next {
            self.advance(keyword.len());
        }
        is_next
    }

    /// Reads this keyword, which must come next.
    pub fn expect_keyword(&mut self, keyword: &str) -> Result<Span> {
        match self.sees_keyword(keyword) {
            true => Ok(self.advance(keyword.len())),
            false => Err(self.expected(format_args!("`{keyword}`")).into()),
        }
    }

    /// Whether the `(` that comes next has only names in it, and `[` after its `)`. One look serves
    /// all the parentheses that it passes, so nesting them costs linear time.
    pub(super) fn sees_name_group(&mut self) -> bool {
        let start = self.mark.ahead;
        if !self.surveyed.0.contains(&start) {
            self.surveyed = self.peek(|cursor| {
                let (mut open, mut closed) = (Vec::new(), None);
                loop {
                    let (at, upcoming) = (cursor.mark.ahead, cursor.upcoming());
                    closed = match upcoming {
                        "(" => {
                            open.push(at);
                            None
                        }
                        ")" => open.pop(),
                        "|" | "\\" | "~" | ":" | "`" => None,
                        _ if !cursor.word().is_empty() => None,
                        _ => return (start..at, closed.filter(|_| upcoming == "[")),
                    };
                    cursor.advance(upcoming.len());
                }
            });
        }
        self.surveyed.1 == Some(start)
    }

    /// The error for finding what comes next in place of `what`.
    pub fn expected(&self, what: impl fmt::Display) -> Diagnostic {
        let found = match self.upcoming() {
            "" => "the end of the file".to_owned(),
            "\"" | "'" => "a string".to_owned(),
            "`" => "a name in backquotes".to_owned(),
            upcoming => match upcoming.chars().next() {
                Some(odd) if self.word().is_empty() && !odd.is_ascii() => {
                    format!("the character U+{:04X}", u32::from(odd))
                }
                _ => format!("`{upcoming}`"),
            },
        };
        self.here().error(format!("expected {what}, found {found}"))
    }

    /// Runs a parser one level deeper. Every recursion goes through here.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.chain(|cursor| {
            cursor.deepen()?;
            with_stack(|| parse(cursor))
        })
    }

    /// Runs a parser whose loop wraps what it has read, as for `a**`, and calls [`Self::deepen`].
    pub fn chain<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let parsed = parse(self);
        self.depth = depth;
        parsed
    }

    /// Counts one more level, until the enclosing [`Self::chain`] or [`Self::nested`] ends.
    pub fn deepen(&mut self) -> Result<()> {
        if self.depth >= self.limits.schema_depth {
            let error = self.limits.schema_depth_exceeded();
            return Err(error.at(self.here().location()).into());
        }
        self.depth += 1;
        Ok(())
    }

    /// The paragraphs of the `##` comments that stand just before what comes next.
    pub fn documentation(&self) -> Documentation {
        let (read, between) = self.source.text()[..self.mark.ahead].split_at(self.mark.behind);
        // A comment at the end of a line is about that line, unless it has only just opened something.
        let is_open = read.is_empty() || read.ends_with(['(', '[', '|', '&', '\\', '=']);
        let lines = between.lines().skip(usize::from(!is_open));
        let lines: Vec<&str> = lines
            .map(|line| chars::trim(line).strip_prefix("##").unwrap_or_default())
            .map(|line| line.trim_start_matches('#'))
            .map(|line| line.strip_prefix(' ').unwrap_or(line))
            .collect();
        let paragraphs = lines.split(|line| line.is_empty());
        paragraphs
            .filter(|lines| !lines.is_empty())
            .map(|lines| lines.join("\n"))
            .collect()
    }
}

/// The name without a colon that the text starts with, which stops before an arrow.
pub(super) fn leading_word(text: &str) -> &str {
    if !text.starts_with(chars::is_name_start) {
        return "";
    }
    let ends = |&(at, character): &(usize, char)| {
        character == ':' || !chars::is_name_char(character) || text[at..].starts_with("->")
    };
    let end = text.char_indices().find(ends);
    &text[..end.map_or(text.len(), |(at, _)| at)]
}
