//! Holds the search against determinising and complementing, on random binary tree automata.

use std::collections::BTreeMap;
use std::num::Saturating;

use fastrand::Rng;

use crate::{Action, Budget, Machine, Move, Search, Visit};

/// A set of states, as bits.
type Set = u32;

const STATES: usize = 4;

/// State 0 accepts. A rule is a state, a letter, and the states of the children if there are any.
struct Automaton(Vec<(usize, u8, Option<[usize; 2]>)>);

impl Automaton {
    fn random(rng: &mut Rng, rules: usize) -> Self {
        let mut rule = || {
            let children = (rng.u32(..3) > 0).then(|| [rng.usize(..STATES), rng.usize(..STATES)]);
            (rng.usize(..STATES), rng.u8(..2), children)
        };
        Self((0..rules).map(|_| rule()).collect())
    }

    fn step(&self, letter: u8, children: Option<[Set; 2]>) -> Set {
        let fires = |rule: Option<[usize; 2]>| match (rule, children) {
            (Some([left, right]), Some(sets)) => sets[0] >> left & sets[1] >> right & 1 == 1,
            (rule, children) => rule.is_none() && children.is_none(),
        };
        let rules = self
            .0
            .iter()
            .filter(|rule| rule.1 == letter && fires(rule.2));
        rules.fold(0, |set, rule| set | 1 << rule.0)
    }
}

/// The size of a smallest tree that `a` accepts and `b` does not, by the subset construction.
fn smallest_difference(a: &Automaton, b: &Automaton) -> Option<u64> {
    let mut sizes = BTreeMap::<(Set, Set), u64>::new();
    loop {
        let before = sizes.clone();
        let pairs = before
            .iter()
            .flat_map(|left| before.iter().map(move |right| Some((left, right))));
        for children in pairs.chain([None]) {
            for letter in 0..2 {
                let in_a = a.step(letter, children.map(|(left, right)| [left.0.0, right.0.0]));
                let in_b = b.step(letter, children.map(|(left, right)| [left.0.1, right.0.1]));
                let size = 1 + children.map_or(0, |(left, right)| left.1 + right.1);
                let least = sizes.entry((in_a, in_b)).or_insert(size);
                *least = size.min(*least);
            }
        }
        if sizes == before {
            let differing = sizes.into_iter().filter(|((a, b), _)| a & !b & 1 == 1);
            return differing.map(|(_, size)| size).min();
        }
    }
}

struct Inclusion<'a>(&'a Automaton, &'a Automaton);

#[derive(Clone, PartialEq, Eq, Hash)]
enum State {
    Tree(usize),
    /// The letter, the state of the second child, and what the first one was.
    Second(u8, usize, Set),
    Done(Set),
}

/// A node's letter and the state of its second child, on the first move of its run.
type Label = Option<(u8, Option<usize>)>;

impl Machine for Inclusion<'_> {
    type State = State;
    type Label = Label;
    type Outcome = Set;
    type Cost = Saturating<u64>;

    fn moves(&mut self, state: &State) -> Vec<Move<Self>> {
        let call = |child| Action::Call {
            entry: State::Tree(child),
            times: 1,
            rest: Saturating(0),
        };
        let free = |action| {
            vec![Move {
                label: None,
                cost: Saturating(0),
                action,
            }]
        };
        let rule = |&(_, letter, children): &(usize, u8, Option<[usize; 2]>)| Move {
            label: Some((letter, children.map(|[_, right]| right))),
            cost: Saturating(1),
            action: children.map_or(Action::Exit(self.1.step(letter, None)), |[left, _]| {
                call(left)
            }),
        };
        match *state {
            State::Tree(wanted) => self
                .0
                .0
                .iter()
                .filter(|it| it.0 == wanted)
                .map(rule)
                .collect(),
            State::Second(_, right, _) => free(call(right)),
            State::Done(set) => free(Action::Exit(set)),
        }
    }

    fn resume(&mut self, state: &State, call: &Label, &set: &Set) -> Option<State> {
        match (state, *call) {
            (&State::Second(letter, _, left), _) => {
                Some(State::Done(self.1.step(letter, Some([left, set]))))
            }
            (_, call) => call.and_then(|(letter, right)| Some(State::Second(letter, right?, set))),
        }
    }

    fn outcome_covers(&self, earlier: &Set, later: &Set) -> bool {
        earlier & !later == 0
    }
}

/// The states that a tree, given in prefix order, has in an automaton.
fn evaluate(automaton: &Automaton, nodes: &[(u8, Option<usize>)]) -> Set {
    let mut stack = Vec::new();
    for &(letter, right) in nodes.iter().rev() {
        let children = right.map(|_| [stack.pop().unwrap(), stack.pop().unwrap()]);
        stack.push(automaton.step(letter, children));
    }
    stack[0]
}

const AMPLE: Budget = Budget {
    steps: u64::MAX,
    steps_per_goal: u64::MAX,
};

#[test]
fn finds_a_smallest_counterexample_exactly_when_there_is_one() {
    let mut found = 0;
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let (a, b) = (
            Automaton::random(&mut rng, 8),
            Automaton::random(&mut rng, 20),
        );
        let mut search = Search::new(Inclusion(&a, &b), AMPLE);
        let (_, exit) = search.explore_until(State::Tree(0), |set| set & 1 == 0);
        assert_eq!(
            exit.map(|exit| search.cost(exit).0),
            smallest_difference(&a, &b),
            "seed {seed}"
        );
        let Some(exit) = exit else { continue };
        let mut nodes = Vec::new();
        search.read(&search.run(exit), |_, visit| {
            if let Visit::Enter {
                label: Some(node), ..
            } = visit
            {
                nodes.push(*node);
            }
        });
        assert_eq!(
            evaluate(&a, &nodes) & !evaluate(&b, &nodes) & 1,
            1,
            "seed {seed}"
        );
        found += 1;
    }
    assert!((80..320).contains(&found), "{found} counterexamples");
}

#[test]
fn a_run_through_a_move_is_whole_and_takes_it() {
    let mut runs = 0;
    for seed in 0..100 {
        let a = Automaton::random(&mut Rng::with_seed(seed), 10);
        let mut search = Search::new(Inclusion(&a, &a), AMPLE);
        let top = search.explore(State::Tree(0));
        let contexts = search.contexts(top);
        for site in search.sites().collect::<Vec<_>>() {
            let Some((run, cost)) = search.run_through(site, &contexts) else {
                continue;
            };
            let (mut nodes, mut marks) = (Vec::new(), 0);
            search.read(&run, |_, visit| {
                if let Visit::Enter { label, is_marked } = visit {
                    nodes.extend(*label);
                    marks += usize::from(is_marked);
                }
            });
            assert_eq!(
                (marks, nodes.len() as u64, evaluate(&a, &nodes) & 1),
                (1, cost.0, 1),
                "seed {seed}"
            );
            runs += 1;
        }
    }
    assert!(runs > 500, "{runs} runs");
}

#[test]
fn says_when_the_budget_is_spent() {
    let a = Automaton(vec![(0, 0, Some([1, 1])), (1, 0, None)]);
    let mut search = Search::new(Inclusion(&a, &a), Budget { steps: 2, ..AMPLE });
    assert_eq!(search.explore_until(State::Tree(0), |_| true).1, None);
    assert!(!search.is_complete());
}
