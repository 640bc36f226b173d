//! Text to [`Expr`], by recursive descent.
//!
//! There is no lexer. Whether `*` or `div` is a name or an operator depends on what precedes it
//! (XPath §3.7), which is just what the descent knows.

mod foreign;
mod path;

use hedgerow_xml::{chars, phrase, with_stack};

use self::foreign::{XPATH_2, XPATH_3};
use super::{Comparison, Expr, ExprKind, Function, Operator, Type};
use crate::bindings::Prefixes;
use crate::error::Result;
use crate::names::{leading_name, leading_qname};
use crate::{Bindings, SyntaxError, SyntaxErrorKind};

/// Reads an expression, resolves its names and checks its types.
pub fn parse(text: &str, bindings: &Bindings) -> Result<Expr> {
    Parser::new(text, bindings, Prefixes::Needed).whole()
}

/// Finds every fault that [`parse`] would but an unbound prefix, which a document may yet bind.
/// Tells what the expression evaluates to.
pub fn check(text: &str, bindings: &Bindings) -> Result<Type> {
    let expr = Parser::new(text, bindings, Prefixes::Pending).whole()?;
    Ok(expr.result())
}

/// An operator between two operands.
#[derive(Clone, Copy)]
enum Infix {
    Or,
    And,
    Compare(Comparison),
    Arithmetic(Operator),
}

impl Infix {
    fn of(token: &str) -> Option<Self> {
        Some(match token {
            "or" => Self::Or,
            "and" => Self::And,
            "=" => Self::Compare(Comparison::Equal),
            "!=" => Self::Compare(Comparison::NotEqual),
            "<" => Self::Compare(Comparison::Less),
            "<=" => Self::Compare(Comparison::LessOrEqual),
            ">" => Self::Compare(Comparison::Greater),
            ">=" => Self::Compare(Comparison::GreaterOrEqual),
            "+" => Self::Arithmetic(Operator::Add),
            "-" => Self::Arithmetic(Operator::Subtract),
            "*" => Self::Arithmetic(Operator::Multiply),
            "div" => Self::Arithmetic(Operator::Divide),
            "mod" => Self::Arithmetic(Operator::Remainder),
            _ => return None,
        })
    }

    fn precedence(self) -> u8 {
        match self {
            Self::Or => 0,
            Self::And => 1,
            Self::Compare(Comparison::Equal | Comparison::NotEqual) => 2,
            Self::Compare(_) => 3,
            Self::Arithmetic(Operator::Add | Operator::Subtract) => 4,
            Self::Arithmetic(_) => 5,
        }
    }
}

struct Parser<'a> {
    text: &'a str,
    bindings: &'a Bindings,
    prefixes: Prefixes,
    /// The start of the next token.
    at: usize,
    /// The end of the last token.
    end: usize,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, bindings: &'a Bindings, prefixes: Prefixes) -> Self {
        let mut parser = Self {
            text,
            bindings,
            prefixes,
            at: 0,
            end: 0,
            depth: 0,
        };
        parser.advance(0);
        parser
    }

    fn whole(mut self) -> Result<Expr> {
        let expr = self.expr()?;
        match self.token() {
            "" => Ok(expr),
            "," => Err(self.here(foreign::construct("sequences", XPATH_2, Some("write `|`")))),
            _ => Err(self.expected("an operator")),
        }
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    /// The next name without a colon, or symbol, or else character. It is empty at the end.
    fn token(&self) -> &'a str {
        let rest = self.rest();
        let name = leading_name(rest);
        let mut symbols = ["//", "::", "..", "!=", "<=", ">="]
            .into_iter()
            .chain(foreign::SYMBOLS);
        if !name.is_empty() {
            name
        } else if let Some(symbol) = symbols.find(|it| rest.starts_with(it)) {
            symbol
        } else {
            &rest[..rest.chars().next().map_or(0, char::len_utf8)]
        }
    }

    /// Passes `length` bytes, and the whitespace after them.
    fn advance(&mut self, length: usize) {
        self.end = self.at + length;
        let rest = self.text[self.end..].trim_start_matches(chars::is_space);
        self.at = self.text.len() - rest.len();
    }

    fn eat(&mut self, token: &str) -> bool {
        let is_next = self.token() == token;
        if is_next {
            self.advance(token.len());
        }
        is_next
    }

    /// What follows the next `length` bytes and any whitespace.
    fn after(&self, length: usize) -> &'a str {
        self.rest()[length..].trim_start_matches(chars::is_space)
    }

    /// Reads the bracket that closes the one at `opening`.
    fn close(&mut self, opening: usize, closing: &str, expected: &'static str) -> Result<()> {
        if self.eat(closing) {
            Ok(())
        } else if self.rest().is_empty() {
            let bracket = self.text.as_bytes()[opening].into();
            Err(SyntaxErrorKind::Unclosed(bracket).at(opening..opening + 1))
        } else {
            Err(self.expected(expected))
        }
    }

    fn here(&self, kind: SyntaxErrorKind) -> SyntaxError {
        kind.at(self.at..self.at + self.token().len())
    }

    fn expected(&self, expected: &'static str) -> SyntaxError {
        if self.rest().starts_with("(:") {
            return foreign::construct("comments", XPATH_2, None).at(self.at..self.at + 2);
        }
        let found = Some(self.token()).filter(|it| !it.is_empty());
        let found = found.map(Into::into);
        self.here(SyntaxErrorKind::Expected { expected, found })
    }

    /// An expression that reaches from `start` to the last token.
    fn since(&self, start: usize, kind: ExprKind) -> Expr {
        let span = start..self.end;
        Expr { kind, span }
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > self.bindings.depth {
            return Err(self.here(SyntaxErrorKind::TooDeep(self.bindings.depth)));
        }
        Ok(())
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.descend()?;
        let result = with_stack(|| read(self));
        self.depth = depth;
        result
    }

    fn expr(&mut self) -> Result<Expr> {
        self.nested(|parser| parser.operation(0))
    }

    /// Operands joined by operators that bind at least as tightly as `precedence`.
    fn operation(&mut self, precedence: u8) -> Result<Expr> {
        let (start, depth) = (self.at, self.depth);
        let mut left = self.signed()?;
        loop {
            let token = self.token();
            if let Some(kind) = foreign::operator(token) {
                return Err(self.here(kind));
            }
            let Some(infix) = Infix::of(token).filter(|it| it.precedence() >= precedence) else {
                self.depth = depth;
                return Ok(left);
            };
            let operand = |parser: &mut Self| parser.operation(infix.precedence() + 1);
            let right = |parser: &mut Self| {
                // A chain leans left, so each link puts the tree a level deeper.
                parser.descend()?;
                parser.advance(token.len());
                operand(parser).map(Box::new)
            };
            let kind = match infix {
                Infix::Or => ExprKind::Or(self.list(left, token, operand)?),
                Infix::And => ExprKind::And(self.list(left, token, operand)?),
                Infix::Compare(how) => ExprKind::Compare(how, left.into(), right(self)?),
                Infix::Arithmetic(how) => ExprKind::Arithmetic(how, left.into(), right(self)?),
            };
            left = self.since(start, kind);
        }
    }

    fn list(
        &mut self,
        first: Expr,
        separator: &str,
        item: impl Fn(&mut Self) -> Result<Expr>,
    ) -> Result<Vec<Expr>> {
        let mut items = vec![first];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn signed(&mut self) -> Result<Expr> {
        let start = self.at;
        if self.eat("-") {
            let operand = self.nested(Self::signed)?;
            return Ok(self.since(start, ExprKind::Negate(operand.into())));
        }
        let first = self.path()?;
        if self.token() != "|" {
            return Ok(first);
        }
        let members = self.list(first, "|", Self::path)?;
        members.iter().try_for_each(|it| need_nodes(it, "`|`"))?;
        Ok(self.since(start, ExprKind::Union(members)))
    }

    /// A literal, a number, a variable, a call or an expression in brackets, if one is next.
    fn primary(&mut self) -> Result<Option<Expr>> {
        let (start, name) = (self.at, leading_qname(self.rest()));
        let after = self.after(name.len());
        let kind = match self.rest().as_bytes() {
            [b'"' | b'\'', ..] => ExprKind::Literal(self.literal()?.into()),
            [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => self.number()?,
            [b'$', ..] => self.variable()?,
            [b'(', b':', ..] => return Err(self.expected("an expression")),
            [b'(', ..] => return self.bracketed().map(Some),
            _ if name.is_empty() || path::NODE_TYPES.contains(&name) => return Ok(None),
            _ if after.starts_with('(') && !after.starts_with("(:") => self.call(name)?,
            _ if after.starts_with('$') && matches!(name, "for" | "some" | "every" | "let") => {
                let language = if name == "let" { XPATH_3 } else { XPATH_2 };
                return Err(self.here(foreign::construct(format!("`{name}`"), language, None)));
            }
            _ => return Ok(None),
        };
        Ok(Some(self.since(start, kind)))
    }

    fn bracketed(&mut self) -> Result<Expr> {
        let opening = self.at;
        let sequence = |parser: &Self| {
            let kind = foreign::construct("sequences", XPATH_2, Some("write `|`, or use `or`"));
            Err(kind.at(opening..parser.at + 1))
        };
        self.advance(1);
        if self.token() == ")" {
            return sequence(self);
        }
        let inner = self.expr()?;
        if self.token() == "," {
            return sequence(self);
        }
        self.close(opening, ")", "an operator or `)`")?;
        Ok(inner)
    }

    fn literal(&mut self) -> Result<&'a str> {
        let (quote, rest) = self.rest().split_at(1);
        let Some((value, after)) = rest.split_once(quote) else {
            return Err(self.here(SyntaxErrorKind::Unclosed(quote.as_bytes()[0].into())));
        };
        self.advance(value.len() + 2);
        if after.starts_with(quote) {
            let instead = Some("use the other kind of quote, or `concat()`");
            let kind = foreign::construct("doubled quotes", XPATH_2, instead);
            return Err(kind.at(self.end - 1..self.end + 1));
        }
        Ok(value)
    }

    fn number(&mut self) -> Result<ExprKind> {
        let (start, rest) = (self.at, self.rest());
        let is_digit = |it: char| it.is_ascii_digit();
        let mut after = rest.trim_start_matches(is_digit);
        if let Some(fraction) = after.strip_prefix('.') {
            after = fraction.trim_start_matches(is_digit);
        }
        if let Some(exponent) = after.strip_prefix(['e', 'E'])
            && let exponent = exponent.strip_prefix(['+', '-']).unwrap_or(exponent)
            && exponent.starts_with(is_digit)
        {
            let end = self.text.len() - exponent.trim_start_matches(is_digit).len();
            let kind = foreign::construct("exponents", XPATH_2, Some("write all the digits"));
            return Err(kind.at(start..end));
        }
        let digits = &rest[..rest.len() - after.len()];
        self.advance(digits.len());
        Ok(ExprKind::Number(super::scalar::number(digits)))
    }

    fn variable(&mut self) -> Result<ExprKind> {
        let (start, name) = (self.at, leading_qname(&self.rest()[1..]));
        if name.is_empty() {
            self.at += 1;
            return Err(self.expected("a name after `$`"));
        }
        self.advance(1 + name.len());
        let value = self
            .bindings
            .variable(name)
            .map_err(|kind| kind.at(start..self.end))?;
        Ok(ExprKind::Literal(value.into()))
    }

    fn call(&mut self, name: &str) -> Result<ExprKind> {
        let start = self.at;
        self.advance(name.len());
        let function = Function::ALL.into_iter().find(|it| it.name() == name);
        let function = function.ok_or_else(|| unknown_function(name).at(start..self.end))?;
        let opening = self.at;
        self.advance(1);
        let mut arguments = Vec::new();
        if !matches!(self.token(), ")" | "") {
            let first = self.expr()?;
            arguments = self.list(first, ",", Self::expr)?;
        }
        self.close(opening, ")", "an operator, `,` or `)`")?;
        let given = arguments.len();
        if !function.arity().contains(&given) {
            return Err(SyntaxErrorKind::Arity { function, given }.at(start..self.end));
        }
        if let Some(argument) = arguments.first().filter(|_| function.takes_nodes()) {
            need_nodes(argument, &format!("`{name}()`"))?;
        }
        Ok(ExprKind::Call(function, arguments))
    }
}

fn unknown_function(name: &str) -> SyntaxErrorKind {
    let bare = name.strip_prefix("fn:").unwrap_or(name);
    foreign::function(bare).unwrap_or_else(|| {
        let names = || Function::ALL.map(Function::name).into_iter();
        let nearest = match bare {
            "length" | "len" => Some(Function::StringLength.name()),
            "trim" | "normalize" => Some(Function::NormalizeSpace.name()),
            "ceil" => Some(Function::Ceiling.name()),
            _ => names().find(|&it| it == bare),
        };
        SyntaxErrorKind::UnknownFunction {
            name: name.into(),
            nearest: nearest.or_else(|| phrase::nearest(bare, names().chain(path::NODE_TYPES))),
        }
    })
}

fn need_nodes(expr: &Expr, user: &str) -> Result<()> {
    match expr.result() {
        Type::Nodes => Ok(()),
        found => {
            let user = user.into();
            Err(SyntaxErrorKind::NotNodes { user, found }.at(expr.span.clone()))
        }
    }
}
