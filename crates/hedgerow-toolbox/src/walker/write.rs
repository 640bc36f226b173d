//! A walker to text, whole or in parts.

use std::borrow::Cow;

use hedgerow_automata::ranked::State;
use hedgerow_automata::walking::{Action, Body, Boolean, Condition, Guard, Motion, Operand};
use hedgerow_automata::walking::{Program, Test};
use hedgerow_xml::with_stack;

use super::{LACKS, MOTIONS, body, called, guard, qualified, word};
use crate::automaton::distinct;
use crate::cursor::{spelt, string};
use crate::{Domain, Walking};

pub(crate) struct Writer<'a> {
    program: &'a Program,
    states: Vec<String>,
    /// Variables are this and a number. No register starts so.
    variable: String,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(program: &'a Program) -> Self {
        let spell = |name: &String| {
            let is_special =
                body::KEYWORDS.contains(&&**name) || MOTIONS.iter().any(|it| it.0 == name);
            spelt(
                name,
                word(name) == name.len() && !is_special && name != "at",
            )
            .into()
        };
        let names = distinct(program.modes[1..].iter().map(|it| &*it.name));
        let mut variable = String::from("x");
        while (program.registers.iter()).any(|it| it.name.starts_with(&variable)) {
            variable.push('x');
        }
        Self {
            program,
            states: (std::iter::once("accept".into()).chain(names.iter().map(spell))).collect(),
            variable,
        }
    }

    /// The whole file. `heading` is its first word.
    pub(crate) fn file(&self, heading: &str, name: &str, walking: &Walking) -> String {
        let program = self.program;
        let mut text = format!("{heading} {}\n", plain(name));
        for (prefix, namespace) in &walking.prefixes {
            text += &format!("namespace {} = {}\n", plain(prefix), string(namespace));
        }
        let mut list = |keyword: &str, items: Vec<String>| {
            if !items.is_empty() {
                text += &format!("{keyword} {}\n", items.join(" "));
            }
        };
        let label = |label: &str| self.label(label, 0);
        let alphabet = match &walking.domain {
            Domain::Any => Vec::new(),
            Domain::Labels(labels) => labels.iter().map(|it| label(it)).collect(),
            Domain::Ranked(all) => {
                let symbol = |it| format!("{}:{}", label(all.name(it)), all.arity(it));
                all.symbols().map(symbol).collect()
            }
        };
        list("alphabet", alphabet);
        list(
            "pebbles",
            program.pebbles.iter().map(|it| plain(it).into()).collect(),
        );
        for register in &program.registers {
            match register.arity {
                Some(arity) => list("relations", vec![format!("{}:{arity}", register.name)]),
                None => list("registers", vec![register.name.clone()]),
            }
        }
        let selecting = self.states.iter().zip(&program.modes).skip(1);
        let selecting = selecting.filter(|it| it.1.selects).map(|it| it.0.clone());
        list("select", selecting.collect());
        text += &format!("start {}\n\n", self.body(&program.start));
        for (state, rule) in program.rules() {
            let guard = self.condition(&rule.guard);
            let space = if guard.is_empty() { "" } else { " " };
            let body = self.body(&rule.body);
            text += &format!("{}{space}{guard} -> {body}\n", self.state(state));
        }
        text
    }

    pub(crate) fn state(&self, state: State) -> &str {
        &self.states[state.index()]
    }

    /// A guard in its brackets, or nothing if it always holds.
    pub(crate) fn condition(&self, guard: &Guard) -> String {
        match guard {
            Boolean::All(all) if all.is_empty() => String::new(),
            _ => format!("[{}]", self.guard(guard, 0)),
        }
    }

    fn body(&self, body: &Body) -> String {
        boolean(body, ["reject", "accept"], false, &|branch| {
            let actions = branch.actions.iter().map(|it| self.action(it));
            let words: Vec<_> = actions.chain([self.state(branch.to).into()]).collect();
            words.join(" ")
        })
    }

    pub(crate) fn action(&self, action: &Action) -> String {
        let (pebbles, registers) = (&self.program.pebbles, &self.program.registers);
        let (register, value) = match action {
            Action::Go(Motion::Child(number)) => return format!("child({number})"),
            Action::Go(motion) => return called(&MOTIONS, motion).into(),
            Action::Drop(pebble) => return format!("drop({})", plain(&pebbles[*pebble])),
            Action::Lift(pebble) => return format!("lift({})", plain(&pebbles[*pebble])),
            Action::Copy(register, operand) => (*register, self.operand(operand)),
            Action::Define(register, Boolean::Any(none)) if none.is_empty() => {
                (*register, "{}".into())
            }
            Action::Define(register, guard) => {
                let arity = registers[*register].arity.unwrap_or(1);
                let guard = self.guard(guard, arity);
                (
                    *register,
                    format!("{{{}: {guard}}}", self.variables(0, arity)),
                )
            }
            Action::Call(call) => {
                let (state, selector) = (self.state(call.state), string(&call.text));
                (call.register, format!("call {state} at {selector}"))
            }
        };
        format!("{} := {value}", registers[register].name)
    }

    /// `bound` is the number of variables in scope.
    fn guard(&self, guard: &Guard, bound: usize) -> String {
        let all = |guards: &[Guard], bound| {
            let each = guards.iter().map(|it| with_stack(|| self.guard(it, bound)));
            match <[_; 1]>::try_from(each.collect::<Vec<_>>()) {
                Ok([only]) => only,
                Err(each) => format!("({})", each.join(") & (")),
            }
        };
        let pebble = |number: &usize| plain(&self.program.pebbles[*number]);
        boolean(guard, ["!()", "()"], false, &|condition| match condition {
            Condition::Test(Test::Label(label)) => self.label(label, bound),
            Condition::Test(Test::Attribute(name, value)) => {
                let value = value.iter().map(|it| format!(" = {}", string(it)));
                format!("@{}{}", attribute(name), String::from_iter(value))
            }
            Condition::Lacks(direction) => called(&LACKS, direction).into(),
            Condition::IsChild(number) => format!("isChild({number})"),
            Condition::IsOn(number) => format!("isOn({})", pebble(number)),
            Condition::IsPlaced(number) => format!("isPlaced({})", pebble(number)),
            Condition::Equal(left, right) => {
                format!("{} = {}", self.operand(left), self.operand(right))
            }
            Condition::Related(register, operands) => {
                let operands: Vec<_> = operands.iter().map(|it| self.operand(it)).collect();
                format!(
                    "{}({})",
                    self.program.registers[*register].name,
                    operands.join(", ")
                )
            }
            Condition::Not(guards) => match all(guards, bound) {
                inner if inner.contains(' ') => format!("!({inner})"),
                inner => format!("!{inner}"),
            },
            &Condition::Exists(count, ref guards) => {
                let variables = self.variables(bound, count);
                format!("(exists {variables}: {})", all(guards, bound + count))
            }
        })
    }

    fn variables(&self, first: usize, count: usize) -> String {
        let names = (first..first + count).map(|it| self.operand(&Operand::Variable(it)));
        names.collect::<Vec<_>>().join(", ")
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Attribute(name) => format!("@{}", attribute(name)),
            Operand::Register(register) => self.program.registers[*register].name.clone(),
            Operand::Variable(number) => format!("{}{}", self.variable, number + 1),
            Operand::Constant(value) => string(value),
        }
    }

    fn label(&self, label: &str, bound: usize) -> String {
        let is_special = guard::KEYWORDS.contains(&label)
            || LACKS.iter().any(|it| it.0 == label)
            || self.program.registers.iter().any(|it| it.name == label)
            || (bound > 0 && label.starts_with(&self.variable));
        match is_special {
            true => spelt(label, false).into(),
            false => attribute(label).into(),
        }
    }
}

fn plain(name: &str) -> Cow<'_, str> {
    spelt(name, word(name) == name.len())
}

/// A name that may be in a namespace.
fn attribute(name: &str) -> Cow<'_, str> {
    match name.starts_with('{') {
        true => spelt(name, qualified(name) == name.len()),
        false => plain(name),
    }
}

/// `constants` are the words for false and true.
fn boolean<A>(
    formula: &Boolean<A>,
    constants: [&str; 2],
    is_in_all: bool,
    atom: &dyn Fn(&A) -> String,
) -> String {
    let (members, is_all) = match formula {
        Boolean::Atom(it) => return atom(it),
        Boolean::All(members) => (members, true),
        Boolean::Any(members) => (members, false),
    };
    let inner = |it, is_in_all| with_stack(|| boolean(it, constants, is_in_all, atom));
    match &**members {
        [] => constants[usize::from(is_all)].into(),
        [only] => inner(only, is_in_all),
        _ => {
            let members: Vec<_> = members.iter().map(|it| inner(it, is_all)).collect();
            match (is_all, is_in_all) {
                (true, _) => members.join(" & "),
                (false, true) => format!("({})", members.join(" | ")),
                (false, false) => members.join(" | "),
            }
        }
    }
}
