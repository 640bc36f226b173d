//! From the pairs of children that were seen side by side to a content model.
//!
//! The pairs are a single-occurrence automaton, and the result is a single-occurrence expression
//! that accepts at least what it does, as in Bex, Neven, Schwentick and Vansummeren, *Inference of
//! Concise Regular Expressions and DTDs* (2010). The automaton is taken apart from the top: its
//! cycles become loops or shuffles, and what is left is cut into choices and sequences. Where no cut
//! fits, or a loop's structure could be chance, the result is their simpler *chain* form. Nesting
//! is bounded, and each level takes about linear time.

mod automaton;
mod expression;

use hedgerow_automata::Components;

use self::automaton::{Automaton, State, coverage};
pub(super) use self::expression::Expression;
use super::Target;
use super::profile::{Child, Profile, WIDEST_MODEL};

/// How deep groups may nest in a loop. One that needs more is taken to have no order.
const DEEPEST_LOOP: usize = 3;

/// How deep choices and sequences may lie inside each other, within one loop.
const DEEPEST_GROUP: usize = 6;

/// How many violations chance must be expected to have made, for each name in a loop, before their
/// absence is believed. Two rounds of a plain sequence are just enough.
const VIOLATIONS_NEEDED: f64 = 1.5;

/// In how many parents a child must stand alone before it is believed to, among others that repeat.
const SINGLES_NEEDED: u64 = 3;

/// Any number of the children, in any order.
pub(super) fn unordered(profile: &Profile) -> Expression {
    Expression::any_of(profile.children.iter().copied()).optional_if(true)
}

/// A model for the children of a profile that has some, which may have to allow none as well.
pub(super) fn model(profile: &Profile, is_nullable: bool, target: Target) -> Expression {
    let children = &profile.children;
    if children.len() > WIDEST_MODEL {
        return Expression::any_of(children.iter().copied()).optional_if(is_nullable);
    }
    let state = |&child: &Child| State {
        label: child,
        is_first: child.is_first,
        is_last: child.is_last,
    };
    let edge = |&(from, to)| profile.place_of(from).zip(profile.place_of(to));
    let automaton = Automaton {
        states: children.iter().map(state).collect(),
        edges: profile.neighbours.iter().filter_map(edge).collect(),
    };
    let learner = Learner {
        target,
        parents: profile.census.parents,
        loops: 0,
    };
    let is_all = target == Target::Xsd
        && !children.iter().any(Child::repeats)
        && automaton.strong_components().count < children.len();
    if is_all {
        learner.shuffle(children).optional_if(is_nullable)
    } else {
        learner.express(automaton, is_nullable)
    }
}

#[derive(Clone, Copy)]
struct Learner {
    target: Target,
    /// How many elements have any children.
    parents: u64,
    /// How many loops are around the part in hand.
    loops: usize,
}

impl Learner {
    fn express(self, automaton: Automaton<Child>, is_nullable: bool) -> Expression {
        let cycles = automaton.strong_components();
        let acyclic = automaton.divide(&cycles).map(|cycle| self.cycle(cycle));
        arrange(acyclic, is_nullable, 0)
    }

    /// The expression for a strongly connected automaton.
    fn cycle(self, mut automaton: Automaton<Child>) -> Expression {
        let children: Vec<_> = automaton.states.iter().map(|it| it.label).collect();
        if automaton.edges.is_empty() {
            return Expression::Child(children[0]);
        }
        let singles = || children.iter().filter(|it| !it.repeats());
        let may_shuffle = self.target == Target::RelaxNg && self.loops == 0;
        if may_shuffle && singles().count() == children.len() {
            return self.shuffle(&children);
        }
        if children.len() > 1 && singles().count() < children.len() && self.loops < DEEPEST_LOOP {
            automaton.open_loop();
            let loops = self.loops + 1;
            let rounds = Self { loops, ..self }.express(automaton, false).repeated();
            let needed = VIOLATIONS_NEEDED * children.len() as f64;
            let is_record = 2 * singles().count() > children.len();
            let is_legible = !is_record && rounds.height() <= DEEPEST_LOOP;
            if is_legible && rounds.expected_violations(&children) >= needed {
                return rounds;
            }
        }
        let proven = singles().filter(|it| it.parents >= SINGLES_NEEDED);
        if may_shuffle && 2 * proven.count() >= children.len() {
            self.shuffle(&children)
        } else {
            Expression::any_of(children)
        }
    }

    fn shuffle(self, children: &[Child]) -> Expression {
        let member = |&child: &Child| {
            let one = Expression::Child(child);
            let some = if child.repeats() { one.repeated() } else { one };
            some.optional_if(child.parents < self.parents)
        };
        Expression::Shuffle(children.iter().map(member).collect())
    }
}

/// The expression for an automaton whose edges all lead forward.
fn arrange(mut automaton: Automaton<Expression>, is_nullable: bool, depth: usize) -> Expression {
    let length = automaton.states.len();
    if length == 1 {
        return automaton.states.remove(0).label.optional_if(is_nullable);
    }
    let inner = |part| arrange(part, false, depth + 1);
    let branches = automaton.weak_components();
    if branches.count > 1 {
        let branches = automaton.divide(&branches).map(inner).states;
        let branches = branches.into_iter().map(|it| it.label).collect();
        return Expression::Choice(branches).optional_if(is_nullable);
    }
    let mut stages = automaton.stages();
    if stages.count == 1 || depth >= DEEPEST_GROUP {
        stages = Components {
            of: (0..length).collect(),
            count: length,
        };
    }
    chain(automaton.divide(&stages).map(inner), is_nullable)
}

/// The states in order. Those that can be left out are optional, and together if they always are,
/// which takes more than one sighting to believe.
fn chain(automaton: Automaton<Expression>, is_nullable: bool) -> Expression {
    let length = automaton.states.len();
    let gaps = || automaton.gaps().chain(is_nullable.then_some(0..length));
    let omissions = coverage(length, gaps());
    let mut is_border = vec![false; length + 1];
    for gap in gaps() {
        (is_border[gap.start], is_border[gap.end]) = (true, true);
    }
    is_border[length] = true;
    let (mut parts, mut run) = (Vec::new(), Vec::new());
    for (place, state) in automaton.states.into_iter().enumerate() {
        run.push(state.label);
        if is_border[place + 1] || run[run.len() - 1].occurrences() == 1 {
            parts.push(Expression::sequence(run.drain(..)).optional_if(omissions[place] > 0));
        }
    }
    Expression::sequence(parts)
}
