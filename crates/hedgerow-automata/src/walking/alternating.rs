//! Alternating tree automata (§9): walkers that see only labels, and go down at each step.

use std::collections::BTreeSet;
use std::convert::Infallible;

use indexmap::IndexMap;

use super::{Action, Body, Boolean, Condition, Guard, Motion, Program, Test};
use crate::bdd::descend;
use crate::ranked::{Branches, Ranked, Signature, State, Symbol, TopDown, compound};
use crate::{Spent, Steps};

/// A walker over an alphabet, as an automaton whose states are sets of the walker's (§9.2.1).
///
/// Its guards must test only labels. Its start must not move, and each other branch must either
/// accept at once, or go to a child that every symbol of its rule has.
#[derive(Clone, Copy, Debug)]
pub struct Alternating<'a> {
    /// The walker.
    pub program: &'a Program,
    /// The alphabet.
    pub signature: &'a Signature,
}

/// States that must all accept, each at the child of some number, or at 0 for the root.
type Clause = BTreeSet<(usize, State)>;

impl Alternating<'_> {
    /// The places of the rules of a state that apply to a symbol.
    fn applying(&self, state: State, symbol: Symbol) -> impl Iterator<Item = usize> {
        let rules = self.program.modes[state.index()].rules.iter().enumerate();
        let name = self.signature.name(symbol);
        rules.filter_map(move |(place, rule)| rule.guard.admits(name).then_some(place))
    }

    /// The automaton for the other trees over the alphabet (§9.3.2). It has the same states, and
    /// "and" and "or" change places in the formula for each state and symbol.
    pub fn complement(&self) -> Program {
        let mut dual = Program {
            start: dual(&self.program.start),
            ..Program::default()
        };
        for mode in &self.program.modes[1..] {
            let state = dual.add_state(&mode.name);
            let mut groups = IndexMap::<Vec<_>, Vec<_>>::new();
            for symbol in self.signature.symbols() {
                let names = groups.entry(self.applying(state, symbol).collect());
                names.or_default().push(self.signature.name(symbol));
            }
            // The symbols that had no rule can be most of them, so it is the others that are named.
            if groups.shift_remove(&Vec::new()).is_some() {
                let guard = match groups.is_empty() {
                    true => Boolean::All(Vec::new()),
                    false => Guard::labels(groups.values().flatten().copied()).negated(),
                };
                dual.add(state, guard, Body::going([], Program::ACCEPT));
            }
            for (places, names) in groups {
                let bodies = places.iter().map(|&it| self::dual(&mode.rules[it].body));
                dual.add(state, Guard::labels(names), Boolean::All(bodies.collect()));
            }
        }
        dual
    }
}

impl Program {
    /// An ordinary automaton as an alternating one. Each name in its alphabet must have one arity.
    pub fn of(automaton: &Ranked) -> Self {
        let mut program = Self::default();
        let add = |state| program.add_state(automaton.name(state));
        let states: Vec<_> = automaton.states().map(add).collect();
        let starts = automaton.finals().iter();
        program.start = Boolean::Any(
            starts
                .map(|it| Body::going([], states[it.index()]))
                .collect(),
        );
        for rule in automaton.rules() {
            let children = (1..).map(Motion::Child).zip(&rule.children);
            let body = match rule.children.is_empty() {
                true => Body::going([], Self::ACCEPT),
                false => Boolean::All(
                    (children.map(|(to, it)| Body::going([to], states[it.index()]))).collect(),
                ),
            };
            let guard = Guard::labels([automaton.signature().name(rule.symbol)]);
            program.add(states[rule.target.index()], guard, body);
        }
        program
    }
}

impl Guard {
    /// Whether a guard that tests only labels holds for one.
    pub fn admits(&self, label: &str) -> bool {
        let Ok(admits) = self.holds::<Infallible>(&mut |condition| {
            Ok(match condition {
                Condition::Test(Test::Label(it)) => it == label,
                Condition::Not(guards) => !guards.iter().all(|it| descend(|| it.admits(label))),
                _ => false,
            })
        });
        admits
    }
}

/// The child that a branch goes to, or 0 if it stays.
fn child(actions: &[Action]) -> usize {
    match actions {
        [Action::Go(Motion::Child(number))] => *number,
        _ => 0,
    }
}

fn dual(body: &Body) -> Body {
    let each = |members: &[Body]| members.iter().map(|it| descend(|| dual(it))).collect();
    match body {
        Boolean::Atom(branch) if branch.to == Program::ACCEPT => Boolean::Any(Vec::new()),
        Boolean::Atom(branch) => {
            let number = Some(child(&branch.actions)).filter(|&it| it > 0);
            Body::going(number.map(Motion::Child), branch.to)
        }
        Boolean::Any(members) if members.is_empty() => Body::going([], Program::ACCEPT),
        Boolean::Any(members) => Boolean::All(each(members)),
        Boolean::All(members) => Boolean::Any(each(members)),
    }
}

/// The disjunctive normal form.
fn clauses(body: &Body, steps: &mut Steps) -> Result<Vec<Clause>, Spent> {
    match body {
        Boolean::Atom(branch) => {
            let duty = (branch.to != Program::ACCEPT).then(|| (child(&branch.actions), branch.to));
            Ok(vec![duty.into_iter().collect()])
        }
        Boolean::Any(members) => either(members, steps),
        Boolean::All(members) => members.iter().try_fold(vec![Clause::new()], |all, member| {
            let more = descend(|| clauses(member, steps))?;
            both(&all, &more, steps)
        }),
    }
}

fn either<'a>(
    bodies: impl IntoIterator<Item = &'a Body>,
    steps: &mut Steps,
) -> Result<Vec<Clause>, Spent> {
    let mut all = Vec::new();
    for body in bodies {
        all.extend(descend(|| clauses(body, steps))?);
    }
    weakest(all, steps)
}

fn both(left: &[Clause], right: &[Clause], steps: &mut Steps) -> Result<Vec<Clause>, Spent> {
    let mut all = Vec::new();
    for (one, other) in left
        .iter()
        .flat_map(|one| right.iter().map(move |it| (one, it)))
    {
        steps.spend(2 * Steps::KEPT + one.len() + other.len())?;
        all.push(one | other);
    }
    weakest(all, steps)
}

/// Without the clauses that ask for all that another does.
fn weakest(mut clauses: Vec<Clause>, steps: &mut Steps) -> Result<Vec<Clause>, Spent> {
    clauses.sort_unstable_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    clauses.dedup();
    let mut kept: Vec<Clause> = Vec::new();
    for clause in clauses {
        let shorter = &kept[..kept.partition_point(|it| it.len() < clause.len())];
        steps.spend(shorter.len())?;
        if !shorter.iter().any(|it| it.is_subset(&clause)) {
            kept.push(clause);
        }
    }
    Ok(kept)
}

fn duties(clause: &Clause, child: usize) -> Vec<State> {
    let own = clause.range((child, State(0))..(child + 1, State(0)));
    own.map(|it| it.1).collect()
}

impl TopDown for Alternating<'_> {
    type Key = Vec<State>;

    fn signature(&self) -> &Signature {
        self.signature
    }

    fn roots(&mut self, steps: &mut Steps) -> Result<Vec<Self::Key>, Spent> {
        let clauses = clauses(&self.program.start, steps)?;
        Ok(clauses.iter().map(|it| duties(it, 0)).collect())
    }

    fn branches(
        &mut self,
        states: &Self::Key,
        steps: &mut Steps,
    ) -> Result<Branches<Self::Key>, Spent> {
        let mut branches = Vec::new();
        for symbol in self.signature.symbols() {
            let mut all = vec![Clause::new()];
            for &state in states {
                let rules = &self.program.modes[state.index()].rules;
                steps.spend(1 + rules.len() / 4)?;
                let bodies = self.applying(state, symbol).map(|it| &rules[it].body);
                all = both(&all, &either(bodies, steps)?, steps)?;
                if all.is_empty() {
                    break;
                }
            }
            let numbers = 1..=self.signature.arity(symbol);
            steps.spend(all.len() * numbers.end())?;
            let children = |clause| numbers.clone().map(|it| duties(clause, it)).collect();
            branches.extend(all.iter().map(|clause| (symbol, children(clause))));
        }
        Ok(branches)
    }

    fn name(&self, states: &Self::Key) -> Option<String> {
        match states.is_empty() {
            true => Some("any".into()),
            false => compound(states.iter().map(|&it| self.program.name(it))),
        }
    }
}
