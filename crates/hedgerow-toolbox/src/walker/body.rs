//! Reads what follows the arrow of a rule: actions and states, joined by `&` and `|`.

use hedgerow_automata::walking::{Action, Body, Boolean, Branch, Call, Motion, Program};
use hedgerow_query::caterpillar;
use hedgerow_xml::Result;
use hedgerow_xml::phrase::quoted;

use super::read::Parser;
use super::{MOTIONS, word};
use crate::caterpillar::compile;

/// The words that mean something in a body, beside those of [`MOTIONS`].
pub(super) const KEYWORDS: [&str; 6] = ["stay", "child", "drop", "lift", "accept", "reject"];

impl Parser<'_> {
    pub(super) fn body(&mut self) -> Result<Body> {
        self.boolean(Self::branch)
    }

    fn branch(&mut self) -> Result<Body> {
        if self.cursor.is_at("(") {
            return self.bracketed(Self::body);
        }
        let mut actions = Vec::new();
        while self.action(&mut actions)? {
            self.cursor.eat(",");
        }
        let before = self.cursor;
        let to = if self.keyword("reject") {
            return Ok(Boolean::Any(Vec::new()));
        } else if self.keyword("accept") {
            Program::ACCEPT
        } else {
            self.state()?
        };
        if self.cursor.is_at("->") || self.cursor.is_at("[") {
            let message = "this rule ends without a state, `accept` or `reject`";
            return Err(before.error(before.end..before.end, message));
        } else if self.cursor.is_at(":=") {
            let names = self.program.registers.iter().map(|it| &it.name);
            let word = { before }.name(word, "a register")?;
            return Err(self.unknown(&word, "among the `registers` or the `relations`", names));
        }
        Ok(Boolean::Atom(Branch { actions, to }))
    }

    /// Reads an action, if one is next.
    fn action(&mut self, actions: &mut Vec<Action>) -> Result<bool> {
        let action = if let Some(register) = self.assigned() {
            self.assignment(register)?
        } else if let Some(&(_, motion)) = MOTIONS.iter().find(|it| self.keyword(it.0)) {
            Action::Go(motion)
        } else if self.keyword("child") {
            Action::Go(Motion::Child(self.bracketed(|it| it.number(1))?))
        } else if self.keyword("drop") {
            Action::Drop(self.bracketed(Self::pebble)?)
        } else if self.keyword("lift") {
            Action::Lift(self.bracketed(Self::pebble)?)
        } else {
            return Ok(self.keyword("stay"));
        };
        actions.push(action);
        Ok(true)
    }

    /// Reads `register :=`, if that is next.
    fn assigned(&mut self) -> Option<usize> {
        let (register, mut after) = (self.register()?, self.cursor);
        after.advance(word(after.rest()));
        after.eat(":=").then(|| {
            self.cursor = after;
            register
        })
    }

    fn assignment(&mut self, register: usize) -> Result<Action> {
        let (start, arity) = (self.cursor.at, self.program.registers[register].arity);
        let (action, given) = if self.cursor.eat("{") {
            if self.cursor.eat("}") {
                return Ok(Action::Define(register, Boolean::Any(Vec::new())));
            }
            let (count, guard) = self.binding()?;
            self.cursor.expect("}")?;
            (Action::Define(register, guard), Some(count))
        } else if self.keyword("call") {
            (Action::Call(self.call(register)?), arity.or(Some(1)))
        } else {
            (Action::Copy(register, self.value()?), arity.map(|_| 1))
        };
        let name = quoted(&self.program.registers[register].name);
        let message = match arity {
            _ if given == arity => return Ok(action),
            Some(arity) => format!("{name} has arity {arity}, and this has another"),
            None => format!("{name} holds one value, and this is a relation"),
        };
        Err(self.cursor.error(start..self.cursor.end, message))
    }

    /// Reads `state at "caterpillar"`.
    fn call(&mut self, register: usize) -> Result<Call> {
        let state = self.state()?;
        let is_elsewhere = self.keyword("at");
        let start = self.cursor.at + 1;
        let text = match is_elsewhere {
            true => self.cursor.string()?,
            false => Some("()".into()),
        };
        let text = text.ok_or_else(|| self.cursor.expected("a caterpillar in quotes"))?;
        let expr = caterpillar::parse(&text, &self.bindings).map_err(|fault| {
            let mut error =
                (self.cursor).error(start + fault.span.start..start + fault.span.end, &fault);
            error.help.extend(fault.help());
            error
        })?;
        let (selector, tests) = compile(&expr);
        Ok(Call {
            register,
            state,
            selector,
            tests,
            text: text.into(),
        })
    }
}
