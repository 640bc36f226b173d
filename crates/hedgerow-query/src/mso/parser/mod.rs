//! Text to formulas, by recursive descent.

mod atom;
mod cursor;

use std::ops::Range;

use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Limits, with_stack};
use indexmap::IndexMap;

use self::cursor::Cursor;
use super::formula::{Formula, Formulas, Variable};
use super::test::Tests;
use super::{Fault, Result};
use crate::{Bindings, SyntaxErrorKind};

/// Each free set doubles the ways in which one element may be marked, and each way is tried.
const MOST_FREE_SETS: usize = 16;

const KEYWORDS: [&str; 10] = [
    "and", "def", "exists", "false", "forall", "in", "is", "not", "or", "true",
];

pub(super) struct Parsed<'a> {
    pub(super) formulas: Formulas,
    pub(super) tests: Tests,
    pub(super) formula: Formula,
    /// As they first appear, which is also their order.
    pub(super) free: Vec<(&'a str, Variable)>,
    /// The last comparison of two elements' values.
    pub(super) join: Option<Range<usize>>,
}

struct Definition {
    parameters: Vec<Variable>,
    body: Formula,
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    bindings: &'a Bindings,
    formulas: Formulas,
    tests: Tests,
    definitions: IndexMap<&'a str, Definition>,
    /// The bound variables, the innermost last.
    scope: Vec<(&'a str, Variable)>,
    /// The free variables, except in a definition, which may have none.
    free: Option<Vec<(&'a str, Variable)>>,
    join: Option<Range<usize>>,
    depth: usize,
}

pub(super) fn parse<'a>(
    text: &'a str,
    bindings: &'a Bindings,
    limits: &Limits,
) -> Result<Parsed<'a>> {
    let mut parser = Parser {
        cursor: Cursor::new(text),
        bindings,
        formulas: Formulas::new(limits.automaton_steps),
        tests: Tests::default(),
        definitions: IndexMap::new(),
        scope: Vec::new(),
        free: None,
        join: None,
        depth: 0,
    };
    while parser.cursor.eat("def") {
        parser.definition()?;
    }
    parser.free = Some(Vec::new());
    let formula = parser.formula()?;
    parser.cursor.eat(";");
    if !parser.cursor.peek().is_empty() {
        return Err(parser
            .cursor
            .unexpected("`and`, `or`, `=>`, `<=>` or the end"));
    }
    let Parser {
        formulas,
        tests,
        free,
        join,
        ..
    } = parser;
    Ok(Parsed {
        formulas,
        tests,
        formula,
        free: free.unwrap_or_default(),
        join,
    })
}

impl<'a> Parser<'a> {
    fn definition(&mut self) -> Result<()> {
        let (name, span) = self.word("the name of a definition")?;
        if self.definitions.contains_key(name) || atom::BUILT_IN.contains(&name) {
            return Err(Fault::mistake(
                format!("{} is defined already", quoted(name)),
                &span,
            ));
        }
        self.cursor.expect("(", "`(`")?;
        let parameters = if self.cursor.peek() == ")" {
            Vec::new()
        } else {
            self.binders()?
        };
        self.cursor.expect(")", "`,` or `)`")?;
        self.cursor.expect("=", "`=`")?;
        let body = self.formula()?;
        self.cursor.expect(";", "`;`")?;
        self.scope.clear();
        self.definitions
            .insert(name, Definition { parameters, body });
        Ok(())
    }

    /// Runs one level of the descent.
    fn nested(&mut self, level: impl FnOnce(&mut Self) -> Result<Formula>) -> Result<Formula> {
        if self.depth >= self.bindings.depth {
            return Err(Fault::syntax(
                SyntaxErrorKind::TooDeep(self.bindings.depth),
                &self.cursor.token(),
            ));
        }
        self.depth += 1;
        let formula = with_stack(|| level(self));
        self.depth -= 1;
        formula
    }

    fn formula(&mut self) -> Result<Formula> {
        let start = self.cursor.start();
        let left = self.implication()?;
        if !self.cursor.eat("<=>") {
            return Ok(left);
        }
        let right = self.nested(Self::formula)?;
        self.formulas
            .equivalent(left, right, &self.cursor.since(start))
    }

    fn implication(&mut self) -> Result<Formula> {
        let start = self.cursor.start();
        let members = self.separated("or", Self::conjunction)?;
        let premise = self.formulas.or(&members, &self.cursor.since(start))?;
        if !self.cursor.eat("=>") {
            return Ok(premise);
        }
        let conclusion = self.nested(Self::implication)?;
        self.formulas
            .implies(premise, conclusion, &self.cursor.since(start))
    }

    fn conjunction(&mut self) -> Result<Formula> {
        let start = self.cursor.start();
        let members = self.separated("and", Self::unary)?;
        self.formulas.and(&members, &self.cursor.since(start))
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.cursor.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn unary(&mut self) -> Result<Formula> {
        let opening = self.cursor.token();
        if self.cursor.eat("not") {
            let inner = self.nested(Self::unary)?;
            self.formulas.not(inner)
        } else if self.cursor.eat("exists") {
            self.quantified(opening.start, Formulas::exists)
        } else if self.cursor.eat("forall") {
            self.quantified(opening.start, Formulas::forall)
        } else if self.cursor.eat("(") {
            let inner = self.nested(Self::formula)?;
            if self.cursor.peek().is_empty() {
                return Err(Fault::syntax(SyntaxErrorKind::Unclosed('('), &opening));
            }
            self.cursor
                .expect(")", "`and`, `or`, `=>`, `<=>` or `)`")
                .map(|()| inner)
        } else {
            self.atom()
        }
    }

    fn quantified(
        &mut self,
        start: usize,
        quantify: fn(&mut Formulas, Variable, Formula, &Range<usize>) -> Result<Formula>,
    ) -> Result<Formula> {
        let (variables, body) = self.bound_formula()?;
        let span = self.cursor.since(start);
        variables.into_iter().try_rfold(body, |body, it| {
            quantify(&mut self.formulas, it, body, &span)
        })
    }

    /// `x, Y: formula`.
    fn bound_formula(&mut self) -> Result<(Vec<Variable>, Formula)> {
        let (outer, variables) = (self.scope.len(), self.binders()?);
        self.cursor.expect(":", "`,` or `:`")?;
        let body = self.nested(Self::formula)?;
        self.scope.truncate(outer);
        Ok((variables, body))
    }

    fn binders(&mut self) -> Result<Vec<Variable>> {
        let outer = self.scope.len();
        self.separated(",", |parser| {
            let (name, span) = parser.word("a variable")?;
            if parser.scope[outer..].iter().any(|it| it.0 == name) {
                return Err(Fault::mistake(
                    format!("{} is listed twice", quoted(name)),
                    &span,
                ));
            }
            let variable = parser
                .formulas
                .variable(name.starts_with(char::is_uppercase));
            parser.scope.push((name, variable));
            Ok(variable)
        })
    }

    /// A variable that is in scope, or else a free one.
    fn variable(&mut self) -> Result<Variable> {
        let (name, span) = self.word("a variable")?;
        let mut known = self.scope.iter().rev().chain(self.free.iter().flatten());
        if let Some(&(_, variable)) = known.find(|it| it.0 == name) {
            return Ok(variable);
        }
        let Some(free) = &mut self.free else {
            let message = format!(
                "{} is neither a parameter nor bound by a quantifier",
                quoted(name)
            );
            return Err(Fault::mistake(message, &span));
        };
        let variable = self.formulas.variable(name.starts_with(char::is_uppercase));
        free.push((name, variable));
        if free.iter().filter(|it| it.1.is_set()).count() > MOST_FREE_SETS {
            let message = format!("a formula may have at most {MOST_FREE_SETS} free set variables");
            return Err(Fault::new(Code::Limit, message, &span));
        }
        Ok(variable)
    }

    /// A variable for a set, or one for an element.
    fn variable_for(&mut self, is_set: bool) -> Result<Variable> {
        let (name, span, variable) = (self.cursor.peek(), self.cursor.token(), self.variable()?);
        if variable.is_set() == is_set {
            return Ok(variable);
        }
        let [wanted, found] = [is_set, !is_set].map(|it| if it { "a set" } else { "an element" });
        let message = format!("expected {wanted}, and {} stands for {found}", quoted(name));
        Err(Fault::mistake(message, &span)
            .with_help("a variable is a set if it starts with a capital"))
    }

    /// A word that is no keyword.
    fn word(&mut self, expected: &'static str) -> Result<(&'a str, Range<usize>)> {
        let (word, span) = (self.cursor.peek(), self.cursor.token());
        if !self.cursor.is_at_word() || KEYWORDS.contains(&word) {
            return Err(self.cursor.unexpected(expected));
        }
        self.cursor.advance();
        Ok((word, span))
    }
}
