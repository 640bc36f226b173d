//! Reads the guard of a rule: a formula about the node, the pebbles and the registers.

use hedgerow_automata::walking::{Boolean, Condition, Guard, Operand, Test};
use hedgerow_xml::Result;
use hedgerow_xml::phrase::quoted;

use super::read::Parser;
use super::{LACKS, qualified, word};

/// The words that mean something in a guard, beside those of [`LACKS`].
pub(super) const KEYWORDS: [&str; 5] = ["isChild", "isOn", "isPlaced", "exists", "forall"];

impl Parser<'_> {
    pub(super) fn guard(&mut self) -> Result<Guard> {
        let premise = self.boolean(Self::unary)?;
        Ok(match self.cursor.eat("=>") {
            true => Boolean::Any(vec![premise.negated(), self.nested(Self::guard)?]),
            false => premise,
        })
    }

    fn unary(&mut self) -> Result<Guard> {
        let start = self.cursor.at;
        if self.cursor.eat("!") {
            return Ok(self.nested(Self::unary)?.negated());
        } else if self.cursor.eat("()") {
            return Ok(Boolean::All(Vec::new()));
        } else if self.cursor.is_at("(") {
            return self.bracketed(Self::guard);
        }
        let guard = self.atom()?;
        let is_label = matches!(guard, Boolean::Atom(Condition::Test(Test::Label(_))));
        match self.is_one_way && !is_label {
            true => Err(self.only_walkers(start, "test anything but labels")),
            false => Ok(guard),
        }
    }

    fn atom(&mut self) -> Result<Guard> {
        let condition = if let Some(&(_, lacks)) = LACKS.iter().find(|it| self.keyword(it.0)) {
            Condition::Lacks(lacks)
        } else if self.keyword("isChild") {
            Condition::IsChild(self.bracketed(|it| it.number(1))?)
        } else if self.keyword("isOn") {
            Condition::IsOn(self.bracketed(Self::pebble)?)
        } else if self.keyword("isPlaced") {
            Condition::IsPlaced(self.bracketed(Self::pebble)?)
        } else if self.keyword("exists") {
            let (count, inner) = self.binding()?;
            Condition::Exists(count, vec![inner])
        } else if self.keyword("forall") {
            let (count, inner) = self.binding()?;
            return Ok(Boolean::Atom(Condition::Exists(count, vec![inner.negated()])).negated());
        } else if let Some((register, arity)) = self.relation() {
            self.tuple(register, arity)?
        } else if let Some(left) = self.operand()? {
            return self.comparison(left);
        } else {
            Condition::Test(Test::Label(self.label()?))
        };
        Ok(Boolean::Atom(condition))
    }

    /// Reads `x, y: guard`, and counts the variables.
    pub(super) fn binding(&mut self) -> Result<(usize, Guard)> {
        let outer = self.variables.len();
        while self.variables.len() == outer || self.cursor.eat(",") {
            let name = self.cursor.name(word, "a variable")?;
            self.variables.push(name.text.into());
        }
        self.cursor.expect(":")?;
        let guard = self.nested(Self::guard)?;
        Ok((self.variables.drain(outer..).len(), guard))
    }

    pub(super) fn pebble(&mut self) -> Result<usize> {
        let (word, pebbles) = (self.cursor.name(word, "a pebble")?, &self.program.pebbles);
        let place = pebbles.iter().position(|it| *it == word.text);
        place.ok_or_else(|| self.unknown(&word, "among the `pebbles`", pebbles))
    }

    /// The register whose name is next.
    pub(super) fn register(&self) -> Option<usize> {
        let name = &self.cursor.rest()[..word(self.cursor.rest())];
        self.program.registers.iter().position(|it| it.name == name)
    }

    fn relation(&self) -> Option<(usize, usize)> {
        let register = self.register()?;
        Some((register, self.program.registers[register].arity?))
    }

    fn tuple(&mut self, register: usize, arity: usize) -> Result<Condition> {
        let name = self.cursor.name(word, "a relation")?;
        let operands = self.bracketed(|parser| {
            let mut operands = vec![parser.value()?];
            while parser.cursor.eat(",") {
                operands.push(parser.value()?);
            }
            Ok(operands)
        })?;
        if operands.len() != arity {
            let message = format!("{} has arity {arity}", quoted(&name.text));
            return Err(self.cursor.error(name.span.start..self.cursor.end, message));
        }
        Ok(Condition::Related(register, operands))
    }

    /// Reads what stands for a value, if that is next.
    fn operand(&mut self) -> Result<Option<Operand>> {
        let name = self.peek();
        let operand = if self.cursor.eat("@") {
            let word = self.cursor.name(qualified, "a name after `@`")?;
            return Ok(Some(Operand::Attribute(self.expanded(&word, false)?)));
        } else if let Some(value) = self.cursor.string()? {
            self.program.constants.push(value.to_string());
            return Ok(Some(Operand::Constant(value.into())));
        } else if let Some(variable) = self.variables.iter().rposition(|it| it == name) {
            Operand::Variable(variable)
        } else if let (Some(register), None) = (self.register(), self.relation()) {
            Operand::Register(register)
        } else {
            return Ok(None);
        };
        self.cursor.advance(word(name));
        Ok(Some(operand))
    }

    pub(super) fn value(&mut self) -> Result<Operand> {
        let what = "an attribute, a register, a variable or a value in quotes";
        self.operand()?.ok_or_else(|| self.cursor.expected(what))
    }

    /// Reads what follows an operand. Alone, it asks whether there is a value.
    fn comparison(&mut self, left: Operand) -> Result<Guard> {
        let is_unequal = self.cursor.eat("!=");
        let is_compared = is_unequal || (!self.cursor.is_at("=>") && self.cursor.eat("="));
        let right = is_compared.then(|| self.value()).transpose()?;
        let guard = Boolean::Atom(match (left, right) {
            (Operand::Attribute(name), None) => Condition::Test(Test::Attribute(name, None)),
            (Operand::Attribute(name), Some(Operand::Constant(value)))
            | (Operand::Constant(value), Some(Operand::Attribute(name))) => {
                Condition::Test(Test::Attribute(name, Some(value)))
            }
            (Operand::Constant(_), None) => {
                let error = self.cursor.expected("`=` after a value");
                return Err(error
                    .with_help("write a label bare, or in backquotes")
                    .into());
            }
            (left, right) => Condition::Equal(left.clone(), right.unwrap_or(left)),
        });
        Ok(if is_unequal { guard.negated() } else { guard })
    }

    fn label(&mut self) -> Result<String> {
        let word = self.cursor.name(qualified, "a test")?;
        let is_compared = self.cursor.is_at("!=") || self.cursor.is_at("=");
        if self.cursor.is_at("(") || (is_compared && !self.cursor.is_at("=>")) {
            let names = self.program.registers.iter().map(|it| &it.name);
            let what = "among the `registers`, the `relations` or the variables";
            return Err(self.unknown(&word, what, names.chain(&self.variables)));
        }
        let label = self.expanded(&word, true)?;
        match self.labels.is_empty() || self.labels.contains_key(&label) {
            true => Ok(label),
            false => Err(self.unknown(&word, "in the alphabet", self.labels.keys())),
        }
    }
}
