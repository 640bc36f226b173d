//! Text to [`Expr`], by recursive descent.

use hedgerow_xml::with_stack;

use super::{Expr, ExprKind, Move, Repetition, Test};
use crate::bindings::Prefixes;
use crate::elements::{self, cursor::Cursor};
use crate::error::Result;
use crate::{Bindings, SyntaxError, SyntaxErrorKind};

/// Reads an expression and resolves its names.
pub fn parse(text: &str, bindings: &Bindings) -> Result<Expr> {
    whole(Cursor::new(text, bindings, Prefixes::Needed))
}

/// Finds every fault that [`parse`] would but an unbound prefix, which a document may yet bind.
pub fn check(text: &str, bindings: &Bindings) -> Result<()> {
    whole(Cursor::new(text, bindings, Prefixes::Pending)).map(drop)
}

fn whole(cursor: Cursor<'_>) -> Result<Expr> {
    let mut parser = Parser { cursor, depth: 0 };
    let expr = parser.choice()?;
    match parser.cursor.token() {
        "" => Ok(expr),
        _ => Err(parser.expected("a move, a test or `|`")),
    }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    depth: usize,
}

impl Parser<'_> {
    fn since(&self, start: usize, kind: ExprKind) -> Expr {
        let span = self.cursor.since(start);
        Expr { kind, span }
    }

    /// One item stands for itself.
    fn group(&self, start: usize, items: Vec<Expr>, make: fn(Vec<Expr>) -> ExprKind) -> Expr {
        match <[_; 1]>::try_from(items) {
            Ok([only]) => only,
            Err(items) => self.since(start, make(items)),
        }
    }

    fn choice(&mut self) -> Result<Expr> {
        let (start, mut choices) = (self.cursor.at, vec![self.sequence()?]);
        while self.cursor.eat("|") {
            choices.push(self.sequence()?);
        }
        Ok(self.group(start, choices, ExprKind::Choice))
    }

    fn sequence(&mut self) -> Result<Expr> {
        let (start, mut items) = (self.cursor.at, vec![self.repeated()?]);
        while !matches!(self.cursor.token(), "" | "|" | ")") {
            items.push(self.repeated()?);
        }
        Ok(self.group(start, items, ExprKind::Sequence))
    }

    fn repeated(&mut self) -> Result<Expr> {
        let start = self.cursor.at;
        let (inner, mut repetition) = (self.atom()?, None);
        loop {
            let next = match self.cursor.token() {
                "*" => Repetition::Any,
                "+" => Repetition::AtLeastOnce,
                "?" => Repetition::AtMostOnce,
                _ => break,
            };
            self.cursor.advance(1);
            // Any two that differ make a star.
            let is_mixed = repetition.is_some_and(|it| it != next);
            repetition = Some(if is_mixed { Repetition::Any } else { next });
        }
        Ok(match repetition {
            Some(repetition) => self.since(start, ExprKind::Repeat(inner.into(), repetition)),
            None => inner,
        })
    }

    fn atom(&mut self) -> Result<Expr> {
        let start = self.cursor.at;
        let kind = if self.cursor.token() == "(" {
            return self.bracketed();
        } else if let Some(step) = move_named(self.cursor.token()) {
            self.cursor.advance(self.cursor.token().len());
            ExprKind::Move(step)
        } else if self.cursor.eat("!") {
            ExprKind::Test(self.test("a test after `!`")?, false)
        } else {
            ExprKind::Test(self.test("a move, a test or `(`")?, true)
        };
        Ok(self.since(start, kind))
    }

    fn bracketed(&mut self) -> Result<Expr> {
        let (opening, limit) = (self.cursor.at, self.cursor.bindings.depth);
        if self.depth >= limit {
            return Err(self.cursor.here(SyntaxErrorKind::TooDeep(limit)));
        }
        self.cursor.advance(1);
        let inner = match self.cursor.token() {
            ")" | "" => None,
            _ => {
                self.depth += 1;
                let inner = with_stack(|| self.choice())?;
                self.depth -= 1;
                Some(inner)
            }
        };
        self.cursor.close(opening, "`)`")?;
        Ok(inner.unwrap_or_else(|| self.since(opening, ExprKind::Sequence(Vec::new()))))
    }

    fn test(&mut self, expected: &'static str) -> Result<Test> {
        let token = self.cursor.token();
        let test = match token {
            "isFirst" => Test::IsFirst,
            "isLast" => Test::IsLast,
            "isLeaf" => Test::IsLeaf,
            "isRoot" => Test::IsRoot,
            "@" => return self.attribute().map(Test::Element),
            _ if move_named(token).is_some() => {
                let help = "a move is not a test; an element of that name goes in backquotes";
                return Err(self.cursor.here(SyntaxErrorKind::misplaced(token, help)));
            }
            _ => {
                let name = self.cursor.name()?.ok_or_else(|| self.expected(expected))?;
                return Ok(Test::Element(elements::Test::Name(name)));
            }
        };
        self.cursor.advance(token.len());
        Ok(test)
    }

    fn attribute(&mut self) -> Result<elements::Test> {
        let cursor = &mut self.cursor;
        cursor.advance(1);
        let name = cursor
            .name()?
            .ok_or_else(|| cursor.expected("a name after `@`"))?;
        if cursor.rest().starts_with("!=") {
            let kind = SyntaxErrorKind::misplaced("!=", "write `!@name = \"value\"`");
            return Err(kind.at(cursor.at..cursor.at + 2));
        } else if !cursor.eat("=") {
            return Ok(elements::Test::Attribute(name, None));
        }
        let value = cursor
            .string()?
            .ok_or_else(|| cursor.expected("a value in quotes"))?;
        Ok(elements::Test::Attribute(name, Some(value.into())))
    }

    /// An error at the next token, with a way round if it is a habit from elsewhere.
    fn expected(&self, expected: &'static str) -> SyntaxError {
        let token = self.cursor.token();
        let help = match token {
            "/" => "a child is `first right*`, and a descendant `first (first | right)*`",
            "," | ";" => "write the steps one after another, with spaces between them",
            "[" => "a test stands by itself, as in `item @id`",
            "\"" | "'" => "write an element's name bare, or in backquotes",
            _ => return self.cursor.expected(expected),
        };
        self.cursor.here(SyntaxErrorKind::misplaced(token, help))
    }
}

fn move_named(word: &str) -> Option<Move> {
    Some(match word {
        "up" => Move::Up,
        "left" => Move::Left,
        "right" => Move::Right,
        "first" => Move::First,
        "last" => Move::Last,
        _ => return None,
    })
}
