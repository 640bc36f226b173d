//! The tokens of the compact syntax.

use std::ops::Range;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Result, chars};

use super::escape::Unescaped;
use crate::relaxng::tree::check_name;

#[rustfmt::skip]
pub(crate) const KEYWORDS: [&str; 19] = [
    "attribute", "datatypes", "default", "div", "element", "empty", "external", "grammar",
    "include", "inherit", "list", "mixed", "namespace", "notAllowed", "parent", "start", "string",
    "text", "token",
];

const SYMBOLS: [&str; 18] = [
    "|=", "&=", ">>", "=", "{", "}", "(", ")", "[", "]", ",", "|", "&", "?", "*", "+", "-", "~",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'s> {
    Keyword(&'s str),
    /// A name that is not a keyword, or has a backslash before it.
    Identifier(&'s str),
    /// `prefix:local`
    Prefixed(&'s str, &'s str),
    /// `prefix:*`
    Wildcard(&'s str),
    /// A string without its quotes.
    Literal(&'s str),
    /// One line of a `##` comment.
    Documentation(&'s str),
    Symbol(&'static str),
    /// A quote that is not closed.
    Unclosed,
    /// A character that starts no token.
    Stray,
    End,
}

impl Token<'_> {
    pub(super) fn is_assignment(self) -> bool {
        matches!(self, Self::Symbol("=" | "|=" | "&="))
    }

    /// The token, which is written as `text`, as a message names it.
    pub(super) fn describe(self, text: &str) -> String {
        match self {
            Self::Keyword(word) => format!("the keyword `{word}`"),
            Self::Literal(_) => "a string".to_owned(),
            Self::Documentation(_) => "a documentation comment".to_owned(),
            Self::Unclosed => "a string with no closing quote".to_owned(),
            Self::End => "the end of the file".to_owned(),
            // It may look like a space or a sign that would be right here.
            Self::Stray if !text.is_ascii() => {
                let code = text.chars().next().map_or(0, u32::from);
                format!("{} (U+{code:04X})", quoted(text))
            }
            _ => quoted(text),
        }
    }
}

/// A token and its place.
pub(super) struct Lexeme<'s> {
    pub(super) token: Token<'s>,
    pub(super) range: Range<usize>,
    /// The bytes before it on its line, if it is the line's first token.
    pub(super) indent: Option<usize>,
}

/// All the tokens. The last is [`Token::End`].
pub(super) fn scan(input: &Unescaped) -> Result<Vec<Lexeme<'_>>> {
    let text = input.text.as_str();
    let mut lexemes = Vec::new();
    let (mut at, mut line_start) = (0, Some(0));
    while let Some(&byte) = text.as_bytes().get(at) {
        let rest = &text[at..];
        let (token, length) = match byte {
            b' ' | b'\t' | b'\n' => {
                at += 1;
                line_start = if byte == b'\n' { Some(at) } else { line_start };
                continue;
            }
            b'#' => {
                let line = rest.split('\n').next().unwrap_or(rest);
                if !line.starts_with("##") {
                    at += line.len();
                    continue;
                }
                let words = line.trim_start_matches('#');
                (
                    Token::Documentation(words.strip_prefix(' ').unwrap_or(words)),
                    line.len(),
                )
            }
            b'"' | b'\'' => literal(rest, |offset| input.is_escaped(at + offset)),
            _ => word(rest).unwrap_or_else(|| symbol(rest)),
        };
        let range = at..at + length;
        if let Token::Identifier(name) | Token::Prefixed(_, name) = token {
            check_name(name, || input.span(range.clone()))?;
        }
        lexemes.push(Lexeme {
            token,
            range,
            indent: line_start.take().map(|start| at - start),
        });
        at += length;
    }
    let end = text.trim_end().len();
    lexemes.push(Lexeme {
        token: Token::End,
        range: end..end,
        indent: None,
    });
    Ok(lexemes)
}

fn literal(text: &str, is_escaped: impl Fn(usize) -> bool) -> (Token<'_>, usize) {
    let bytes = text.as_bytes();
    if let Some(quotes @ ("\"\"\"" | "'''")) = text.get(..3) {
        return match text[3..].split_once(quotes) {
            Some((content, _)) => (Token::Literal(content), content.len() + 6),
            None => (Token::Unclosed, text.len()),
        };
    }
    let stops = |&at: &usize| bytes[at] == bytes[0] || (bytes[at] == b'\n' && !is_escaped(at));
    match (1..bytes.len()).find(stops) {
        Some(end) if bytes[end] == bytes[0] => (Token::Literal(&text[1..end]), end + 1),
        end => (Token::Unclosed, end.unwrap_or(text.len())),
    }
}

fn word(text: &str) -> Option<(Token<'_>, usize)> {
    if let Some(escaped) = text.strip_prefix('\\') {
        return leading_name(escaped).map(|name| (Token::Identifier(name), name.len() + 1));
    }
    let first = leading_name(text)?;
    let after_colon = text[first.len()..].strip_prefix(':').unwrap_or_default();
    Some(match leading_name(after_colon) {
        Some(local) => (Token::Prefixed(first, local), first.len() + 1 + local.len()),
        None if after_colon.starts_with('*') => (Token::Wildcard(first), first.len() + 2),
        None if KEYWORDS.contains(&first) => (Token::Keyword(first), first.len()),
        None => (Token::Identifier(first), first.len()),
    })
}

/// The name without a colon that the text starts with.
fn leading_name(text: &str) -> Option<&str> {
    let name = text
        .split(|it| it == ':' || !chars::is_name_char(it))
        .next()?;
    name.starts_with(chars::is_name_start).then_some(name)
}

fn symbol(text: &str) -> (Token<'_>, usize) {
    match SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol)) {
        Some(symbol) => (Token::Symbol(symbol), symbol.len()),
        None => (Token::Stray, text.chars().next().map_or(1, char::len_utf8)),
    }
}
