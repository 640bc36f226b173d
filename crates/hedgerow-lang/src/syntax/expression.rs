//! Functions, and the expressions that they are made of.

use hedgerow_xml::{Result, Span, with_stack};

use super::{Cursor, Mark, Name, QualifiedName, Type};

/// The binary operators, loosest first. Of two that begin alike, the longer comes first.
const OPERATORS: [&[&str]; 5] = [
    &["or"],
    &["and"],
    &["=", "!=", "<=", ">=", "<", ">"],
    &["+", "-"],
    &["*", "div", "idiv", "mod"],
];

/// `fun name(x: T, y: U): V = …`
#[derive(Debug)]
pub struct Function {
    /// Its name.
    pub name: Name,
    /// Each with its type.
    pub parameters: Vec<(Name, Type)>,
    /// The type of its result.
    pub result: Type,
    /// Its result.
    pub body: Expression,
}

/// Something that has a value.
#[derive(Debug)]
pub struct Expression {
    /// Its form.
    pub kind: ExpressionKind,
    /// Where it is written.
    pub span: Span,
}

/// The forms of an [`Expression`].
#[derive(Debug)]
pub enum ExpressionKind {
    /// `a, b`, or `()` for none. Parentheses make one too, even around a single member.
    Sequence(Vec<Expression>),
    /// `"text"`
    Text(String),
    /// `12.5`
    Number(String),
    /// A variable, `true` or `false`, or the name in `qname(p:a)`.
    Name(QualifiedName),
    /// `a[e]`
    Element(TagName, Box<Expression>),
    /// `@a[e]`
    Attribute(TagName, Box<Expression>),
    /// `f(a, b)` or `f(a; b)`: what stands between the semicolons.
    Call(Name, Vec<Expression>),
    /// `a + b`, with the operator.
    Binary(&'static str, Box<[Expression; 2]>),
    /// `let x: T = a in b`
    Let(Name, Option<Type>, Box<[Expression; 2]>),
    /// `if a then b else c`
    If(Box<[Expression; 3]>),
    /// `match e { … }`
    Match(Box<Expression>, Vec<Clause>),
}

/// The name of what is made.
#[derive(Debug)]
pub enum TagName {
    /// `a` or `p:a`
    Written(QualifiedName),
    /// `~x`: the name of what this variable holds.
    Of(Name),
}

/// `pattern => body;`
#[derive(Debug)]
pub struct Clause {
    /// What it matches.
    pub pattern: Type,
    /// Its result.
    pub body: Expression,
}

impl Expression {
    /// The expressions directly inside this one.
    pub fn parts(&self) -> impl Iterator<Item = &Self> {
        use ExpressionKind::*;
        let (parts, clauses): (&[Self], &[Clause]) = match &self.kind {
            Text(_) | Number(_) | Name(_) => (&[], &[]),
            Sequence(parts) | Call(_, parts) => (parts, &[]),
            Element(_, inner) | Attribute(_, inner) => (std::slice::from_ref(inner), &[]),
            Binary(_, parts) | Let(_, _, parts) => (&**parts, &[]),
            If(parts) => (&**parts, &[]),
            Match(subject, clauses) => (std::slice::from_ref(subject), clauses),
        };
        parts.iter().chain(clauses.iter().map(|it| &it.body))
    }
}

impl Drop for Expression {
    fn drop(&mut self) {
        let kind = std::mem::replace(&mut self.kind, ExpressionKind::Sequence(Vec::new()));
        with_stack(|| drop(kind));
    }
}

impl Cursor<'_> {
    pub(super) fn function(&mut self) -> Result<Function> {
        self.expect_keyword("fun")?;
        let name = self.name("a name for the function")?;
        let (opening, mut parameters) = (self.expect("(")?, Vec::new());
        while !self.sees(")") && (parameters.is_empty() || self.eat(",") || self.eat(";")) {
            let name = self.name("a parameter")?;
            self.annotation("a parameter has a type, as in: fun f(x: Book)")?;
            parameters.push((name, self.parameter_type()?));
        }
        self.close(")", &opening)?;
        self.annotation("a function has the type of its result, as in: fun f(x: Book): Title")?;
        let result = self.whole_type()?;
        self.expect("=")?;
        Ok(Function {
            name,
            parameters,
            result,
            body: self.expression()?,
        })
    }

    /// Reads the colon before a type.
    pub(super) fn annotation(&mut self, help: &str) -> Result<Span> {
        (self.expect(":")).map_err(|error| Box::new(error.with_help(help)))
    }

    fn built(&self, start: Mark, kind: ExpressionKind) -> Expression {
        let span = self.since(start);
        Expression { kind, span }
    }

    fn expression(&mut self) -> Result<Expression> {
        self.nested(|cursor| {
            let start = cursor.mark();
            let first = cursor.binary(0)?;
            if !cursor.sees(",") {
                return Ok(first);
            }
            let mut members = vec![first];
            while cursor.eat(",") {
                members.push(cursor.binary(0)?);
            }
            Ok(cursor.built(start, ExpressionKind::Sequence(members)))
        })
    }

    fn binary(&mut self, level: usize) -> Result<Expression> {
        let Some(operators) = OPERATORS.get(level) else {
            return self.operand();
        };
        self.chain(|cursor| {
            let start = cursor.mark();
            let mut left = cursor.binary(level + 1)?;
            while let Some(operator) = operators.iter().find(|it| cursor.eat_operator(it)) {
                cursor.deepen()?;
                let operands = Box::new([left, cursor.binary(level + 1)?]);
                left = cursor.built(start, ExpressionKind::Binary(operator, operands));
            }
            Ok(left)
        })
    }

    fn eat_operator(&mut self, operator: &str) -> bool {
        match operator.starts_with(char::is_alphabetic) {
            true => self.eat_keyword(operator),
            false => self.eat(operator),
        }
    }

    fn operand(&mut self) -> Result<Expression> {
        let start = self.mark();
        let kind = if self.eat_keyword("let") {
            self.binding()?
        } else if self.eat_keyword("if") {
            self.conditional()?
        } else if self.eat_keyword("match") {
            ExpressionKind::Match(Box::new(self.expression()?), self.clauses()?)
        } else if self.sees_string() {
            ExpressionKind::Text(self.string()?.0)
        } else if let Some((number, _)) = self.number() {
            ExpressionKind::Number(number.to_owned())
        } else if self.eat("-") {
            let zero = self.built(start, ExpressionKind::Number("0".to_owned()));
            ExpressionKind::Binary("-", Box::new([zero, self.nested(Self::operand)?]))
        } else if self.sees("(") {
            ExpressionKind::Sequence(vec![self.enclosed("(", ")")?])
        } else if self.eat("@") {
            ExpressionKind::Attribute(self.tag_name()?, Box::new(self.enclosed("[", "]")?))
        } else if self.sees("~") || self.sees_tag() {
            ExpressionKind::Element(self.tag_name()?, Box::new(self.enclosed("[", "]")?))
        } else if self.sees_call() {
            let name = self.name("a function")?;
            ExpressionKind::Call(name, self.arguments()?)
        } else if self.sees_name() {
            ExpressionKind::Name(self.qualified_name("a variable")?)
        } else {
            return Err(self.expected("an expression").into());
        };
        Ok(self.built(start, kind))
    }

    /// Whether a name comes next with a `[` after it.
    pub(super) fn sees_tag(&mut self) -> bool {
        self.sees_name() && self.peek(|it| it.qualified_name("a name").is_ok() && it.sees("["))
    }

    /// Whether a name comes next with a `(` after it.
    pub(super) fn sees_call(&mut self) -> bool {
        self.sees_name() && self.peek(|it| it.name("a name").is_ok() && it.sees("("))
    }

    fn tag_name(&mut self) -> Result<TagName> {
        if !self.eat("~") {
            return Ok(TagName::Written(self.qualified_name("a name")?));
        }
        let help = "in a function, `~x[…]` has the name of what the variable x holds";
        let variable = self.name("a variable");
        (variable.map(TagName::Of)).map_err(|error| error.with_help(help).into())
    }

    fn enclosed(&mut self, open: &str, close: &str) -> Result<Expression> {
        let (start, opening) = (self.mark(), self.expect(open)?);
        if self.eat(close) {
            return Ok(self.built(start, ExpressionKind::Sequence(Vec::new())));
        }
        let inner = self.expression()?;
        self.close(close, &opening).map(|_| inner)
    }

    fn arguments(&mut self) -> Result<Vec<Expression>> {
        let (opening, mut arguments) = (self.expect("(")?, Vec::new());
        while !self.sees(")") && (arguments.is_empty() || self.eat(";")) {
            arguments.push(self.expression()?);
        }
        self.close(")", &opening).map(|_| arguments)
    }

    fn binding(&mut self) -> Result<ExpressionKind> {
        let name = self.name("a variable")?;
        let declared = self.eat(":").then(|| self.whole_type()).transpose()?;
        self.expect("=")?;
        let value = self.expression()?;
        self.expect_keyword("in")?;
        let parts = Box::new([value, self.expression()?]);
        Ok(ExpressionKind::Let(name, declared, parts))
    }

    fn conditional(&mut self) -> Result<ExpressionKind> {
        let condition = self.expression()?;
        self.expect_keyword("then")?;
        let consequent = self.expression()?;
        let help = "to give nothing otherwise, write: else ()";
        (self.expect_keyword("else")).map_err(|error| error.with_help(help))?;
        let parts = Box::new([condition, consequent, self.expression()?]);
        Ok(ExpressionKind::If(parts))
    }

    fn clauses(&mut self) -> Result<Vec<Clause>> {
        self.braced(|cursor| {
            let pattern = cursor.whole_type()?;
            cursor.expect("=>")?;
            let body = cursor.expression()?;
            Ok(Clause { pattern, body })
        })
    }

    /// Reads one item or more in braces. Each ends in a semicolon, which the last may lack.
    pub(super) fn braced<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let opening = self.expect("{")?;
        let mut items = vec![item(self)?];
        while !self.sees("}") {
            if self.is_at_end() {
                break;
            }
            self.expect(";")?;
            if !(self.sees("}") || self.is_at_end()) {
                items.push(item(self)?);
            }
        }
        self.close("}", &opening).map(|_| items)
    }
}
