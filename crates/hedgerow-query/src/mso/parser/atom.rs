//! Atomic formulas, closures and calls.

use std::ops::Range;

use hedgerow_automata::Relation;
use hedgerow_xml::chars;
use hedgerow_xml::phrase::{nearest, quoted};

use super::{KEYWORDS, Parser};
use crate::mso::formula::{Closure, Formula, Join, Property, Shape, Variable};
use crate::mso::test::{Constant, Field, Name, Qualifier, Test};
use crate::mso::{Fault, Result};
use crate::xpath::{Comparison, scalar};

pub(super) const BUILT_IN: [&str; 9] = [
    "child",
    "depth",
    "descendant",
    "dtc",
    "leaf",
    "next",
    "root",
    "tc",
    "text",
];

impl<'a> Parser<'a> {
    pub(super) fn atom(&mut self) -> Result<Formula> {
        let (start, word) = (self.cursor.start(), self.cursor.peek());
        let shape = match (word, self.cursor.peek_second()) {
            _ if self.cursor.eat("true") => Shape::And(Vec::new()),
            _ if self.cursor.eat("false") => Shape::Or(Vec::new()),
            _ if !self.cursor.is_at_word() || KEYWORDS.contains(&word) => {
                return Err(self.cursor.unexpected("a formula"));
            }
            ("tc" | "dtc", "[") => self.closure()?,
            ("text", "(") | (_, "/") => self.on_value()?,
            ("depth", "(") => self.depth()?,
            ("root", "(") => Shape::Has(self.elements::<1>()?[0], Property::Root),
            ("leaf", "(") => Shape::Has(self.elements::<1>()?[0], Property::Leaf),
            ("child", "(") => Shape::Related(Relation::Child, self.elements()?),
            ("descendant", "(") => Shape::Related(Relation::Descendant, self.elements()?),
            ("next", "(") => Shape::Related(Relation::Next, self.elements()?),
            (_, "(") => return self.call(),
            (_, "is") => self.on_name()?,
            (_, "in") => {
                let element = self.variable_for(false)?;
                self.cursor.advance();
                Shape::In([element, self.variable_for(true)?])
            }
            _ => return self.on_variables(),
        };
        self.formulas.add(shape, &self.cursor.since(start))
    }

    /// Passes a token, and reads the arguments after it. `kinds` says which are sets.
    fn arguments(&mut self, kinds: &[bool]) -> Result<Vec<Variable>> {
        self.cursor.advance();
        self.cursor.expect("(", "`(`")?;
        let mut arguments = Vec::new();
        for &is_set in kinds {
            if !arguments.is_empty() {
                self.cursor.expect(",", "`,` and another argument")?;
            }
            arguments.push(self.variable_for(is_set)?);
        }
        self.cursor
            .expect(")", "`)` after the last argument")
            .map(|()| arguments)
    }

    fn elements<const N: usize>(&mut self) -> Result<[Variable; N]> {
        let arguments = self.arguments(&[false; N])?;
        Ok(std::array::from_fn(|it| arguments[it]))
    }

    fn call(&mut self) -> Result<Formula> {
        let name = self.cursor.peek();
        let Some(definition) = self.definitions.get(name) else {
            let fault = Fault::mistake(
                format!("{} is not defined", quoted(name)),
                &self.cursor.token(),
            );
            let help = match nearest(name, self.definitions.keys().copied().chain(BUILT_IN)) {
                Some(nearest) if nearest != name => format!("did you mean {}?", quoted(nearest)),
                _ => "a definition may use only those before it; to repeat a step, write `tc[u, v: …](x, y)`".into(),
            };
            return Err(fault.with_help(help));
        };
        let (parameters, body) = (definition.parameters.clone(), definition.body);
        let kinds: Vec<_> = parameters.iter().map(|it| it.is_set()).collect();
        let names: Vec<_> = parameters
            .into_iter()
            .zip(self.arguments(&kinds)?)
            .collect();
        self.formulas.rename(body, &names)
    }

    fn closure(&mut self) -> Result<Shape> {
        let (start, is_deterministic) = (self.cursor.start(), self.cursor.peek() == "dtc");
        self.cursor.advance();
        self.cursor.advance();
        let (link, mut step) = self.bound_formula()?;
        let link: [Variable; 2] = match link[..] {
            [u, v] if !u.is_set() && !v.is_set() => [u, v],
            _ => {
                return Err(Fault::mistake(
                    "a step needs two variables for elements",
                    &self.cursor.since(start),
                ));
            }
        };
        if self.cursor.peek() != "]" {
            return Err(self.cursor.unexpected("`]`"));
        }
        let ends = self.elements()?;
        if is_deterministic {
            step = self
                .formulas
                .only_step(link[1], step, &self.cursor.since(start))?;
        }
        Ok(Shape::Closure(Closure { link, step, ends }))
    }

    /// `depth(x) % m = k`.
    fn depth(&mut self) -> Result<Shape> {
        let [element] = self.elements()?;
        let mut number = |sign, expected| {
            self.cursor.expect(sign, expected)?;
            let (number, span) = (self.cursor.peek().parse::<u32>(), self.cursor.token());
            let number = number.map_err(|_| self.cursor.unexpected("a whole number"))?;
            self.cursor.advance();
            Ok::<_, Fault>((number, span))
        };
        let ((modulus, _), (remainder, span)) = (number("%", "`%`")?, number("=", "`=`")?);
        if remainder >= modulus {
            return Err(Fault::mistake(
                format!("a remainder must be less than the modulus, {modulus}"),
                &span,
            ));
        }
        Ok(Shape::Has(element, Property::Depth { modulus, remainder }))
    }

    /// `x is NAME`.
    fn on_name(&mut self) -> Result<Shape> {
        let (start, element) = (self.cursor.start(), self.variable_for(false)?);
        self.cursor.advance();
        if matches!(self.cursor.peek(), "and" | "or" | "not") && self.cursor.peek_second() != ":" {
            let help = "a name that is also a keyword goes in backquotes, and `not` goes before the variable";
            return Err(self.cursor.unexpected("a name").with_help(help));
        } else if self.cursor.eat("*") {
            return Ok(Shape::Related(Relation::Equal, [element; 2]));
        }
        let name = self.name(true)?;
        Ok(self.passes(element, Test::Is(name), start))
    }

    fn passes(&mut self, element: Variable, test: Test, start: usize) -> Shape {
        Shape::Has(
            element,
            Property::Passes(self.tests.test(test, self.cursor.since(start))),
        )
    }

    fn name(&mut self, allows_wildcard: bool) -> Result<usize> {
        let start = self.cursor.start();
        let (qualifier, local) = if let Some(text) = self.cursor.quoted(&['`'])? {
            let message = || format!("{} is not a name", quoted(text));
            match chars::split_qname(text) {
                Some(("", local)) => (Qualifier::None, Some(local)),
                Some((prefix, local)) => (Qualifier::Prefix(prefix.into()), Some(local)),
                None => return Err(Fault::mistake(message(), &self.cursor.since(start))),
            }
        } else if let Some(namespace) = self.cursor.quoted(&['{'])? {
            (
                Qualifier::Namespace(namespace.into()),
                self.local_name(allows_wildcard)?,
            )
        } else {
            match self.part_of_name()? {
                local if !self.cursor.eat(":") => (Qualifier::None, Some(local)),
                prefix => (
                    Qualifier::Prefix(prefix.into()),
                    self.local_name(allows_wildcard)?,
                ),
            }
        };
        let local = local.map(String::from);
        Ok(self
            .tests
            .name(Name { qualifier, local }, self.cursor.since(start)))
    }

    /// None for `*`.
    fn local_name(&mut self, allows_wildcard: bool) -> Result<Option<&'a str>> {
        if allows_wildcard && self.cursor.eat("*") {
            return Ok(None);
        }
        self.part_of_name().map(Some)
    }

    fn part_of_name(&mut self) -> Result<&'a str> {
        let word = self.cursor.peek();
        if !self.cursor.is_at_word() {
            return Err(self.cursor.unexpected("a name"));
        }
        self.cursor.advance();
        Ok(word)
    }

    fn comparison(&mut self) -> Option<Comparison> {
        use Comparison::*;
        let signs = [
            ("=", Equal),
            ("!=", NotEqual),
            ("<", Less),
            ("<=", LessOrEqual),
            (">", Greater),
            (">=", GreaterOrEqual),
        ];
        signs
            .into_iter()
            .find(|it| self.cursor.eat(it.0))
            .map(|it| it.1)
    }

    /// `x = y`, `x < y` and the like.
    fn on_variables(&mut self) -> Result<Formula> {
        use Comparison::*;
        let (start, x) = (self.cursor.start(), self.variable()?);
        let is_in_order = !x.is_set() || matches!(self.cursor.peek(), "=" | "!=");
        let Some(comparison) = is_in_order.then(|| self.comparison()).flatten() else {
            return Err(self.cursor.unexpected(if x.is_set() {
                "`=` or `!=`"
            } else {
                "`is`, `in`, `/@` or a comparison"
            }));
        };
        let y = self.variable_for(x.is_set())?;
        let span = self.cursor.since(start);
        let formula = match comparison {
            _ if x.is_set() => self.same_members([x, y], &span)?,
            Equal | NotEqual => self
                .formulas
                .add(Shape::Related(Relation::Equal, [x, y]), &span)?,
            Less | GreaterOrEqual => self
                .formulas
                .add(Shape::Related(Relation::Before, [x, y]), &span)?,
            Greater | LessOrEqual => self
                .formulas
                .add(Shape::Related(Relation::Before, [y, x]), &span)?,
        };
        match comparison {
            NotEqual | GreaterOrEqual | LessOrEqual => self.formulas.not(formula),
            Equal | Less | Greater => Ok(formula),
        }
    }

    fn same_members(&mut self, sets: [Variable; 2], span: &Range<usize>) -> Result<Formula> {
        let member = self.formulas.variable(false);
        let [left, right] = sets.map(|set| self.formulas.add(Shape::In([member, set]), span));
        let agree = self.formulas.equivalent(left?, right?, span)?;
        self.formulas.forall(member, agree, span)
    }

    /// `x/@a`, alone or compared with something, or `text(x)` compared with something.
    fn on_value(&mut self) -> Result<Shape> {
        let (start, (element, field)) = (self.cursor.start(), self.value()?);
        let test = match self.comparison() {
            None if field == Field::Text => return Err(self.cursor.unexpected("a comparison")),
            None => Test::Has(field),
            Some(comparison) if self.cursor.is_at_word() => {
                let sides = [(element, field), self.value()?];
                self.join = Some(self.cursor.since(start));
                return Ok(Shape::Join(Join { comparison, sides }));
            }
            Some(comparison) => Test::Compares(field, comparison, self.constant()?),
        };
        Ok(self.passes(element, test, start))
    }

    fn value(&mut self) -> Result<(Variable, Field)> {
        if (self.cursor.peek(), self.cursor.peek_second()) == ("text", "(") {
            return Ok((self.elements::<1>()?[0], Field::Text));
        }
        let element = self.variable_for(false)?;
        for sign in ["/", "@"] {
            let help = "a value is `x/@name`, `text(x)`, a number, or a string in quotes";
            self.cursor
                .expect(sign, "`/@`")
                .map_err(|it| it.with_help(help))?;
        }
        Ok((element, Field::Attribute(self.name(false)?)))
    }

    fn constant(&mut self) -> Result<Constant> {
        let start = self.cursor.start();
        if let Some(text) = self.cursor.quoted(&['"', '\''])? {
            return Ok(Constant::String(text.into()));
        } else if self.cursor.eat("$") {
            let value = self.bindings.variable(self.part_of_name()?);
            return value
                .map(|it| Constant::String(it.into()))
                .map_err(|it| Fault::syntax(it, &self.cursor.since(start)));
        }
        let sign = if self.cursor.eat("-") { -1.0 } else { 1.0 };
        let number = scalar::number(self.cursor.peek());
        if number.is_nan() {
            return Err(self.cursor.unexpected("a value"));
        }
        self.cursor.advance();
        Ok(Constant::Number((sign * number).to_bits()))
    }
}
