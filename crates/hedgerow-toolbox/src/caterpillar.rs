//! Caterpillars to walkers and back. They select the same nodes (§12.2.2).

use hedgerow_automata::ranked::State;
use hedgerow_automata::walking::{Action, Body, Boolean, Condition, Guard, Motion, Program, Test};
use hedgerow_automata::{Instruction, Kleene, Paths, Probe, Walker, WalkerState};
use hedgerow_query::caterpillar::Expr;
use hedgerow_query::elements::{self, Name, Property};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{chars, with_stack};

use crate::expression::{Expression, Expressions, Shape};
use crate::subject::{join, split};
use crate::walker::{LACKS, MOTIONS, called};
use crate::work::{undecided, unsupported};
use crate::{Automaton, Domain, Kind, Result, Walking, Work};

/// The automaton of a caterpillar, and what its tests are.
pub(crate) fn compile(expr: &Expr) -> (Walker, Vec<Test>) {
    let mut property = Property::default();
    let walker = expr.walker(&mut property);
    let name = |it: &Name| join(&it.namespace, &it.local);
    let tests = property.tests.iter().filter_map(|test| match test {
        elements::Test::Name(it) => Some(Test::Label(name(it))),
        elements::Test::Attribute(it, value) => Some(Test::Attribute(name(it), value.clone())),
        elements::Test::Context => None,
    });
    (walker, tests.collect())
}

impl Automaton {
    /// The walker that selects what a caterpillar does, and so accepts where that selects anything.
    pub fn of_caterpillar(expr: &Expr) -> Self {
        let ((walker, tests), mut program) = (compile(expr), Program::default());
        let state = |it: WalkerState| match it {
            Walker::START => State(1),
            Walker::END => Program::ACCEPT,
            WalkerState(number) => State(number),
        };
        program.start = Body::going([], state(Walker::START));
        for transition in walker.transitions() {
            let (from, to) = (state(transition.from), state(transition.to));
            while program.modes.len() <= from.max(to).index() {
                program.add_state(format!("q{}", program.modes.len()));
            }
            let (guard, motion) = match transition.instruction {
                Instruction::Stay => (Guard::All(Vec::new()), None),
                Instruction::Go(direction) => (Guard::All(Vec::new()), Some(Motion::To(direction))),
                Instruction::Check(probe, answer) => {
                    let (condition, holds) = match probe {
                        Probe::Test(it) => (Condition::Test(tests[it.0 as usize].clone()), answer),
                        Probe::Has(direction) => (Condition::Lacks(direction), !answer),
                    };
                    let guard = Boolean::Atom(condition);
                    (if holds { guard } else { guard.negated() }, None)
                }
            };
            program.add(from, guard, Body::going(motion, to));
        }
        Self::new(
            "caterpillar",
            Kind::Walking(Walking::new(program, Domain::Any, false)),
        )
    }

    /// The caterpillar that selects what a walker does.
    pub fn to_caterpillar(&self, work: &mut Work) -> Result<String> {
        let Kind::Walking(walking) = &self.kind else {
            return Err(unsupported("only a walker can be written as a caterpillar").into());
        };
        let program = &walking.program;
        if walking.modal().is_err() {
            let message = "this walker has pebbles or registers, or compares values, which a caterpillar cannot";
            return Err(undecided(message).into());
        } else if program.is_alternating() {
            let message = "this automaton has `&` in a body, and a caterpillar cannot alternate";
            return Err(unsupported(message).into());
        } else if !program.modes[Program::ACCEPT.index()].selects {
            let message =
                "this walker declares `select`, and a caterpillar selects only where it ends";
            let help = "leave `select` out, and go to `accept` on the nodes that are wanted";
            return Err(unsupported(message).with_help(help).into());
        }
        let (mut out, mut paths) = (Expressions::new(), Paths::default());
        let always = Guard::All(Vec::new());
        let rules = (program.rules()).map(|(state, it)| (state.index(), &it.guard, &it.body));
        // No rule leaves `accept`, so its number is free for the start.
        for (from, guard, body) in rules.chain([(0, &always, &program.start)]) {
            let check = checking(guard, true, &mut out)?;
            for branch in body.atoms() {
                let mut items = vec![check];
                for action in &branch.actions {
                    if let Action::Go(motion) = action {
                        items.extend(words(*motion).map(|it| out.atom(it.into())));
                    }
                }
                let to = Some(branch.to.index()).filter(|_| branch.to != Program::ACCEPT);
                paths.add(from, to, out.sequence(&items));
            }
        }
        let (whole, mut text) = (out.of(paths, &mut work.steps)?, String::new());
        work.steps.spend(out.size(whole).saturating_mul(8))?;
        if !matches!(walking.domain, Domain::Any) {
            text += "# Unlike the walker, this has no alphabet.\n";
        }
        write(&out, whole, 0, &mut text);
        Ok(text + "\n")
    }
}

fn words(motion: Motion) -> impl Iterator<Item = &'static str> {
    let (first, rights) = match motion {
        Motion::Child(number) => ("first", number - 1),
        _ => (called(&MOTIONS, &motion), 0),
    };
    std::iter::once(first).chain(std::iter::repeat_n("right", rights))
}

/// The walk that stays where a guard has this `answer`.
fn checking(guard: &Guard, answer: bool, out: &mut Expressions<String>) -> Result<Expression> {
    let (members, answer, is_all) = match guard {
        Boolean::All(members) => (members, answer, answer),
        Boolean::Any(members) => (members, answer, !answer),
        Boolean::Atom(Condition::Not(members)) => (members, !answer, !answer),
        &Boolean::Atom(Condition::IsChild(number)) => return Ok(position(number, answer, out)),
        Boolean::Atom(condition) => {
            let sign = if answer { "" } else { "!" };
            return Ok(out.atom(format!("{sign}{}", test(condition)?)));
        }
    };
    let each = members
        .iter()
        .map(|it| with_stack(|| checking(it, answer, out)));
    let each = each.collect::<Result<Vec<_>>>()?;
    Ok(if is_all {
        out.sequence(&each)
    } else {
        out.choice(&each)
    })
}

/// Tells a child's number by going left and coming back.
fn position(number: usize, answer: bool, out: &mut Expressions<String>) -> Expression {
    let [left, right, is_first, is_later, is_root, is_child] =
        ["left", "right", "isFirst", "!isFirst", "isRoot", "!isRoot"].map(|it| out.atom(it.into()));
    let (mut check, early) = match answer {
        true => (is_first, Expression::NOTHING),
        false => (is_later, is_first),
    };
    for _ in 1..number {
        let there = out.sequence(&[left, check, right]);
        check = out.choice(&[early, there]);
    }
    match answer {
        true => out.then(is_child, check),
        false => out.choice(&[is_root, check]),
    }
}

fn test(condition: &Condition) -> Result<String> {
    let name = |name: &str| -> Result<String> {
        let is_special =
            LACKS.iter().any(|it| it.0 == name) || MOTIONS.iter().any(|it| it.0 == name);
        match chars::is_ncname(split(name).1) {
            true if is_special => Ok(format!("`{name}`")),
            true => Ok(name.to_owned()),
            false => Err(unsupported(format!(
                "a caterpillar tests only names of XML, and {} is none",
                quoted(name)
            ))
            .with_help("rename it: a name starts with a letter or `_`")
            .into()),
        }
    };
    Ok(match condition {
        Condition::Lacks(direction) => called(&LACKS, direction).into(),
        Condition::Test(Test::Label(label)) => name(label)?,
        Condition::Test(Test::Attribute(it, None)) => format!("@{}", name(it)?),
        Condition::Test(Test::Attribute(it, Some(value))) => {
            let Some(quote) = ['"', '\''].into_iter().find(|&it| !value.contains(it)) else {
                return Err(
                    unsupported("a caterpillar cannot test a value that has both quotes").into(),
                );
            };
            format!("@{}={quote}{value}{quote}", name(it)?)
        }
        _ => return Err(undecided("a caterpillar remembers nothing").into()),
    })
}

/// `tightness` is 0 in a choice, 1 in a sequence and 2 before `*`.
fn write(all: &Expressions<String>, expression: Expression, tightness: u8, text: &mut String) {
    let (items, sign) = match &all[expression] {
        Shape::Atom(atom) => return text.push_str(atom),
        Shape::Empty => return text.push_str("()"),
        Shape::Choice(none) if none.is_empty() => return text.push_str("isRoot !isRoot"),
        Shape::Choice(members) if members[0] == Expression::EMPTY => (members[1..].to_vec(), "?"),
        Shape::Choice(members) => (members.clone(), ""),
        Shape::Sequence(..) => (all.items(expression), ""),
        Shape::Star(body) => (vec![*body], "*"),
        Shape::Plus(body) => (vec![*body], "+"),
    };
    let (separator, own) = match all[expression] {
        _ if items.len() == 1 => ("", 2),
        Shape::Sequence(..) => (" ", 1),
        _ => (" | ", 0),
    };
    let is_bracketed = own < if sign.is_empty() { tightness } else { 2 };
    text.push_str(if is_bracketed { "(" } else { "" });
    for (place, item) in items.into_iter().enumerate() {
        text.push_str(if place == 0 { "" } else { separator });
        with_stack(|| write(all, item, own, text));
    }
    text.extend([if is_bracketed { ")" } else { "" }, sign]);
}
