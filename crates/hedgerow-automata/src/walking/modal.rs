//! A walker with no pebbles or registers as modal formulas, with a variable for each state.
//!
//! A [`Tree`](crate::Tree) then runs it with a bit for each state and node, and
//! [`Behaviours`](crate::Behaviours) makes it an ordinary automaton.

use indexmap::IndexSet;

use super::{Action, Body, Boolean, Condition, Guard, Motion, Program, Test};
use crate::bdd::descend;
use crate::{Direction, Formula, Formulas, Instruction, Term, TestId};

/// What a walker does, as properties of nodes.
#[derive(Debug)]
pub struct Modal {
    /// Where they are kept.
    pub formulas: Formulas,
    /// What each [`TestId`] means.
    pub tests: IndexSet<Test>,
    /// Holds at the root of a tree that it accepts.
    pub accepts: Formula,
    /// Holds at the nodes that it selects.
    pub selects: Formula,
    /// By state: holds where it has more than one thing to do.
    pub forks: Vec<Formula>,
    /// By state: holds where it can go on to accept.
    wins: Vec<Formula>,
    /// By state: the ways for an accepting run to arrive in it.
    arrivals: Vec<Vec<Formula>>,
}

impl Modal {
    /// The formulas of a walker, unless it remembers anything or compares two values.
    pub fn new(program: &Program) -> Option<Self> {
        let mut formulas = Formulas::default();
        let mut variables = || Vec::from_iter(program.modes.iter().map(|_| formulas.variable()));
        let (wins, visits) = (variables(), variables());
        let mut it = Self {
            formulas,
            tests: IndexSet::new(),
            accepts: Formula::FALSE,
            selects: Formula::FALSE,
            forks: Vec::new(),
            arrivals: vec![Vec::new(); wins.len()],
            wins,
        };
        let has_parent = it.formulas.has(Direction::Parent);
        let is_root = it.formulas.not(has_parent);
        it.accepts = it.body(&program.start, is_root)?;
        for (state, mode) in program.modes.iter().enumerate() {
            let mut wins = Formula::constant(state == Program::ACCEPT.index());
            let (mut applies, mut forks) = (Formula::FALSE, Formula::FALSE);
            for rule in &mode.rules {
                let guard = it.guard(&rule.guard)?;
                let taken = it.formulas.all([visits[state], guard]);
                let body = it.body(&rule.body, taken)?;
                let is_single = rule.body.atoms().nth(1).is_none();
                let rival = if is_single { applies } else { Formula::TRUE };
                let [win, fork] = [body, rival].map(|other| it.formulas.all([guard, other]));
                [wins, forks, applies] = [[wins, win], [forks, fork], [applies, guard]]
                    .map(|either| it.formulas.any(either));
            }
            it.formulas.define(it.wins[state], wins);
            it.forks.push(forks);
        }
        for (&visit, arrivals) in visits.iter().zip(std::mem::take(&mut it.arrivals)) {
            let definition = it.formulas.any(arrivals);
            it.formulas.define(visit, definition);
        }
        let selecting = visits.iter().zip(&program.modes).filter(|it| it.1.selects);
        it.selects = it.formulas.any(selecting.map(|it| *it.0));
        Some(it)
    }

    /// The nodes of a tree at which one of its formulas holds, in order.
    pub fn select(&self, term: &Term, goal: Formula) -> Vec<u32> {
        term.shape().select(&self.formulas, goal, |test| {
            let test = &self.tests[test.0 as usize];
            (0..term.size()).filter(move |&node| test.passes(term, node))
        })
    }

    fn guard(&mut self, guard: &Guard) -> Option<Formula> {
        let mut each = |guards: &[Guard]| -> Option<Vec<_>> {
            guards.iter().map(|it| descend(|| self.guard(it))).collect()
        };
        Some(match guard {
            Boolean::All(guards) => each(guards).map(|it| self.formulas.all(it))?,
            Boolean::Any(guards) => each(guards).map(|it| self.formulas.any(it))?,
            Boolean::Atom(Condition::Not(guards)) => {
                let all = each(guards).map(|it| self.formulas.all(it))?;
                self.formulas.not(all)
            }
            Boolean::Atom(Condition::Test(test)) => {
                let test = TestId(self.tests.insert_full(test.clone()).0 as u32);
                self.formulas.test(test)
            }
            Boolean::Atom(Condition::Lacks(direction)) => self.lacking(*direction, Formula::TRUE),
            &Boolean::Atom(Condition::IsChild(number)) => {
                self.after(Motion::Child(number), Formula::TRUE)
            }
            Boolean::Atom(_) => return None,
        })
    }

    /// Where a body leads to acceptance. It also notes where that takes an accepting run that has
    /// `taken` the rule.
    fn body(&mut self, body: &Body, taken: Formula) -> Option<Formula> {
        let branch = match body {
            Boolean::Atom(branch) => branch,
            Boolean::All(members) | Boolean::Any(members) => {
                // A member is in an accepting run only if the whole succeeds.
                let whole = self.formulas.variable();
                let taken = self.formulas.all([taken, whole]);
                let members = members.iter().map(|it| descend(|| self.body(it, taken)));
                let members: Vec<_> = members.collect::<Option<_>>()?;
                let definition = match body {
                    Boolean::All(_) => self.formulas.all(members),
                    _ => self.formulas.any(members),
                };
                self.formulas.define(whole, definition);
                return Some(definition);
            }
        };
        let motion = |action: &Action| match action {
            Action::Go(motion) => Some(*motion),
            _ => None,
        };
        let motions: Vec<_> = branch.actions.iter().map(motion).collect::<Option<_>>()?;
        let wins = self.wins[branch.to.index()];
        let arrives = motions.iter().fold(taken, |from, &it| self.after(it, from));
        let arrival = self.formulas.all([arrives, wins]);
        self.arrivals[branch.to.index()].push(arrival);
        Some(motions.iter().rfold(wins, |to, &it| self.before(it, to)))
    }

    fn lacking(&mut self, direction: Direction, formula: Formula) -> Formula {
        let has = self.formulas.has(direction);
        self.formulas.except(formula, has)
    }

    /// Where a move leads to a node at which `to` holds.
    fn before(&mut self, motion: Motion, to: Formula) -> Formula {
        match motion {
            Motion::To(direction) => self.formulas.at(direction, to),
            Motion::Last => {
                let last = self.lacking(Direction::Next, to);
                self.formulas.at_some_child(last)
            }
            Motion::Child(number) => {
                let first = (1..number).fold(to, |it, _| self.formulas.at(Direction::Next, it));
                self.formulas.at(Direction::First, first)
            }
        }
    }

    /// Where a move leads from the nodes at which `from` holds.
    fn after(&mut self, motion: Motion, from: Formula) -> Formula {
        let mut go = |direction, from| Instruction::Go(direction).after(from, &mut self.formulas);
        match motion {
            Motion::To(direction) => go(direction, from),
            Motion::Child(number) => {
                let first = go(Direction::First, from);
                (1..number).fold(first, |it, _| go(Direction::Next, it))
            }
            Motion::Last => {
                let below = self.formulas.at(Direction::Parent, from);
                self.lacking(Direction::Next, below)
            }
        }
    }
}
