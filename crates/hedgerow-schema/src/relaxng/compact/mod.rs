//! The compact syntax, by recursive descent over the grammar in appendix A of *RELAX NG Compact
//! Syntax* (2002). After a syntax error, parsing resumes at the next definition.

mod annotation;
mod comment;
mod escape;
mod grammar;
mod pattern;
mod preamble;
mod token;

use std::sync::Arc;

use hedgerow_xml::{Diagnostic, Result, Source, Span};

use self::escape::Unescaped;
use self::preamble::Declarations;
pub(crate) use self::token::KEYWORDS;
use self::token::{Lexeme, Token};
use super::notes::Detail;
use super::tree::{File, Kind, NodeId};
use crate::report::{Descent, Report};

pub(super) fn parse(source: &Arc<Source>, detail: Detail, report: &mut Report) -> Result<File> {
    let input = Unescaped::of(source)?;
    let mut parser = Parser {
        input: &input,
        lexemes: token::scan(&input)?,
        next: 0,
        report,
        file: File::for_length(source.text().len()),
        declarations: Declarations::default(),
        detail,
        commented: 0,
        last_particle: None,
        followed: None,
        skips: 0,
        is_lost: false,
    };
    parser.preamble()?;
    parser.file.prefixes = parser.declarations.prefixes();
    parser.file.root = parser.body()?;
    if parser.is_lost {
        parser.file.root = parser.file.add(Kind::Faulty, parser.span());
    }
    Ok(parser.file)
}

struct Parser<'s, 'r> {
    input: &'s Unescaped,
    lexemes: Vec<Lexeme<'s>>,
    /// The index of the next token, which never passes the last.
    next: usize,
    report: &'r mut Report,
    file: File,
    declarations: Declarations<'s>,
    detail: Detail,
    /// The number of tokens whose comments have been given a place.
    commented: usize,
    /// The last operand that was read, and the index of the token after it.
    last_particle: Option<(NodeId, usize)>,
    /// The last pattern that had `>>` after it, and the place of that.
    followed: Option<(NodeId, Span)>,
    /// How often tokens were skipped after an error.
    skips: usize,
    /// Whether that happened between braces, so that it is unclear which grammar a definition is in.
    is_lost: bool,
}

impl Descent for Parser<'_, '_> {
    fn report(&mut self) -> &mut Report {
        self.report
    }
}

impl<'s> Parser<'s, '_> {
    fn body(&mut self) -> Result<NodeId> {
        if self.is_at_grammar() {
            let span = self.span();
            let grammar = self.top_level_grammar()?;
            return Ok(self.file.add(Kind::Grammar(grammar), span));
        }
        let root = self.pattern()?;
        self.closing_comments();
        if self.peek() != Token::End {
            return Err(self.expected("the end of the file").into());
        }
        match self.followed.take() {
            Some((pattern, span)) if pattern == root => Err(span
                .error("an annotation cannot follow the pattern that is a whole file")
                .into()),
            _ => Ok(root),
        }
    }

    fn token_at(&self, index: usize) -> Token<'s> {
        self.lexemes
            .get(index)
            .map_or(Token::End, |lexeme| lexeme.token)
    }

    fn peek(&self) -> Token<'s> {
        self.token_at(self.next)
    }

    fn peek_second(&self) -> Token<'s> {
        self.token_at(self.next + 1)
    }

    /// The place of the next token.
    fn span(&self) -> Span {
        self.input.span(self.lexemes[self.next].range.clone())
    }

    /// Passes the next token, and gives its place.
    fn advance(&mut self) -> Span {
        let span = self.span();
        self.next += usize::from(self.peek() != Token::End);
        span
    }

    /// Passes the next token if it is this one.
    fn eat(&mut self, token: Token<'_>) -> bool {
        let is_next = self.peek() == token;
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, symbol: &'static str) -> Result<Span> {
        if self.peek() != Token::Symbol(symbol) {
            return Err(self.expected(&format!("`{symbol}`")).into());
        }
        Ok(self.advance())
    }

    /// Passes the `symbol` that closes the bracket at `opening`.
    fn close(&mut self, symbol: &'static str, opening: &Span) -> Result<()> {
        if self.eat(Token::Symbol(symbol)) || (self.is_lost && self.peek() == Token::End) {
            return Ok(());
        }
        let error = self.expected(&format!("`{symbol}`"));
        Err(error
            .with_related("to close this", opening.location())
            .into())
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let Lexeme { token, range, .. } = &self.lexemes[self.next];
        let text = &self.input.text[range.clone()];
        let error = self
            .span()
            .error(format!("expected {what}, found {}", token.describe(text)));
        match token {
            Token::Documentation(_) => error.with_help(
                "`##` documents the definition or pattern after it; other comments start with one `#`",
            ),
            Token::Stray if text == "<" => {
                error.with_help("this file is read in the compact syntax, and not as XML")
            }
            _ => error,
        }
    }

    /// One or more strings, joined by `~`.
    fn literal(&mut self) -> Result<String> {
        let mut whole = String::new();
        loop {
            let Token::Literal(segment) = self.peek() else {
                return Err(self.expected("a string").into());
            };
            whole.push_str(segment);
            self.next += 1;
            if !self.eat(Token::Symbol("~")) {
                return Ok(whole);
            }
        }
    }

    /// An identifier or a keyword.
    fn word(&mut self, what: &str) -> Result<(&'s str, Span)> {
        match self.peek() {
            Token::Identifier(word) | Token::Keyword(word) => Ok((word, self.advance())),
            _ => Err(self.expected(what).into()),
        }
    }

    /// The error for a token that is not `what`, where a keyword may have been meant as a name.
    fn expected_name(&self, what: &str) -> Box<Diagnostic> {
        Box::new(match self.peek() {
            Token::Keyword(word) => self
                .expected(what)
                .with_help(format!("to use it as a name, write `\\{word}`")),
            _ => self.expected(what),
        })
    }
}
