//! A smallest tree that an automaton accepts, and one that it accepts in two ways.

use std::num::Saturating;

use super::simulation::Overlap;
use super::unfolding::Unfolding;
use super::{Branches, Ranked, Signature, State, Symbol, TopDown};
use crate::{Action, Budget, Machine, Move, Search, Spent, Steps, Term, Visit};

/// A tree that shows something. It can be exponentially larger than the automaton that it is for.
#[derive(Debug)]
pub struct Witness<K = State> {
    /// The number of its nodes, or `u64::MAX` for at least so many.
    pub size: u64,
    /// The tree, unless it has more nodes than were asked for.
    pub term: Option<Term>,
    /// The state of each of its nodes.
    pub states: Vec<K>,
}

/// What a move of a [`Writer`] does.
#[derive(Clone, Copy)]
pub(super) enum Deed {
    Nothing,
    Writes(Symbol, State),
    /// Goes on with the rules between these places.
    Follows(u32, u32),
}

/// A machine that writes a tree, and pays one for each node.
pub(super) trait Writer: Machine<Label = Deed, Cost = Saturating<u64>> + Sized {
    fn signature(&self) -> &Signature;

    /// Whether it has left moves out for want of steps.
    fn is_spent(&self) -> bool;

    /// The smallest tree that leads from `entry` to an outcome that `is_wanted`.
    fn smallest(
        self,
        entry: Self::State,
        is_wanted: impl Fn(&Self::Outcome) -> bool,
        most_nodes: u64,
    ) -> Result<Option<(Witness, Self)>, Spent> {
        // The machine keeps its own count, which has the work on each move in it.
        let (steps, steps_per_goal) = (u64::MAX, u64::MAX);
        let budget = Budget {
            steps,
            steps_per_goal,
        };
        let mut search = Search::new(self, budget);
        let Some(exit) = search.explore_until(entry, is_wanted).1 else {
            return (!search.machine.is_spent()).then_some(None).ok_or(Spent);
        };
        let (size, mut states) = (search.cost(exit).0, Vec::new());
        let term = (size <= most_nodes).then(|| {
            // An open node stands here once for each child that it still lacks.
            let (mut term, mut vacancies) = (Term::default(), Vec::new());
            search.read(&search.run(exit), |machine, visit| {
                if let Visit::Enter { label, .. } = visit
                    && let &Deed::Writes(symbol, state) = label
                {
                    let signature = machine.signature();
                    let node = term.push(vacancies.pop(), signature.name(symbol));
                    vacancies.resize(vacancies.len() + signature.arity(symbol), node);
                    states.push(state);
                }
            });
            term
        });
        Ok(Some((Witness { size, term, states }, search.machine)))
    }
}

/// A move that writes a node, or that writes nothing.
pub(super) fn writing<M: Writer>(label: Deed, action: Action<M>) -> Move<M> {
    Move {
        cost: Saturating(matches!(label, Deed::Writes(..)).into()),
        label,
        action,
    }
}

/// A move that has a subtree written.
pub(super) fn calling<M: Writer>(entry: M::State) -> Move<M> {
    let (times, rest) = (1, Saturating(0));
    writing(Deed::Nothing, Action::Call { entry, times, rest })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Root,
    Node(State),
    /// In a rule, after so many children.
    Within(usize, usize),
}

/// Writes the trees of an automaton (§4.4.2).
struct Emptiness<'a, A: TopDown> {
    unfolding: Unfolding<A>,
    steps: &'a mut Steps,
    is_spent: bool,
}

impl<A: TopDown> Machine for Emptiness<'_, A> {
    type State = Place;
    type Label = Deed;
    type Outcome = ();
    type Cost = Saturating<u64>;

    fn moves(&mut self, place: &Place) -> Vec<Move<Self>> {
        self.is_spent |= self.steps.spend(2 * Steps::KEPT).is_err();
        match *place {
            _ if self.is_spent => Vec::new(),
            Place::Root => {
                let start = |&root| writing(Deed::Nothing, Action::Step(Place::Node(root)));
                self.unfolding.roots.iter().map(start).collect()
            }
            Place::Node(state) => {
                let known = self.unfolding.rules.len();
                let opened = self.unfolding.open(state, self.steps);
                let moves = self.unfolding.rules.len() - known;
                self.is_spent |= opened
                    .and(self.steps.spend(2 * Steps::KEPT * moves))
                    .is_err();
                let rules = &self.unfolding.rules;
                let take = |rule: usize| {
                    let action = Action::Step(Place::Within(rule, 0));
                    writing(Deed::Writes(rules[rule].symbol, state), action)
                };
                (known..rules.len()).map(take).collect()
            }
            Place::Within(rule, done) => match self.unfolding.rules[rule].children.get(done) {
                Some(&child) => vec![calling(Place::Node(child))],
                None => vec![writing(Deed::Nothing, Action::Exit(()))],
            },
        }
    }

    fn resume(&mut self, place: &Place, _: &Self::Label, (): &()) -> Option<Place> {
        match *place {
            Place::Within(rule, done) => Some(Place::Within(rule, done + 1)),
            Place::Root | Place::Node(_) => None,
        }
    }
}

impl<A: TopDown> Writer for Emptiness<'_, A> {
    fn signature(&self) -> &Signature {
        self.unfolding.automaton.signature()
    }

    fn is_spent(&self) -> bool {
        self.is_spent
    }
}

impl<K: Clone> Witness<K> {
    /// A smallest tree that an automaton accepts, if there is one.
    pub fn of(
        automaton: impl TopDown<Key = K>,
        most_nodes: u64,
        steps: &mut Steps,
    ) -> Result<Option<Self>, Spent> {
        let machine = Emptiness {
            unfolding: Unfolding::new(automaton, steps)?,
            steps,
            is_spent: false,
        };
        let found = machine.smallest(Place::Root, |()| true, most_nodes)?;
        Ok(
            found
                .map(|(witness, it)| witness.map(|state| it.unfolding.keys[state.index()].clone())),
        )
    }

    pub(super) fn map<L>(self, change: impl FnMut(K) -> L) -> Witness<L> {
        Witness {
            size: self.size,
            term: self.term,
            states: self.states.into_iter().map(change).collect(),
        }
    }
}

/// Two runs side by side. A key has their states at a node, and whether they must yet part below it.
struct TwoRuns<'a>(&'a Ranked, Overlap);

impl TopDown for TwoRuns<'_> {
    type Key = ([State; 2], bool);

    fn signature(&self) -> &Signature {
        &self.0.signature
    }

    fn roots(&mut self, steps: &mut Steps) -> Result<Vec<Self::Key>, Spent> {
        let (finals, mut roots) = (&self.0.finals, Vec::new());
        for (place, &one) in finals.iter().enumerate() {
            steps.spend(Steps::KEPT * (finals.len() - place))?;
            roots.extend(finals[place..].iter().map(|&it| ([one, it], one == it)));
        }
        Ok(roots)
    }

    fn branches(
        &mut self,
        &([left, right], must_part): &Self::Key,
        steps: &mut Steps,
    ) -> Result<Branches<Self::Key>, Spent> {
        let mut branches = Vec::new();
        for one in self.0.rules_to(left) {
            let others = self.0.rules_for(right, one.symbol);
            steps.spend(1 + others.len())?;
            for other in others.iter().filter(|it| self.1.admits(one, it)) {
                let pairs = one.children.iter().zip(&other.children);
                let children: Vec<_> = pairs.map(|(&one, &other)| ([one, other], false)).collect();
                if must_part && one == other {
                    steps.spend(children.len() * (Steps::KEPT + children.len()))?;
                    for place in 0..children.len() {
                        let mut children = children.clone();
                        children[place].1 = true;
                        branches.push((one.symbol, children));
                    }
                } else if left != right
                    || (must_part && one < other)
                    || (!must_part && one == other)
                {
                    // The search keeps a place in this rule for each child, and perhaps a goal.
                    steps.spend(Steps::KEPT * (1 + 4 * children.len()))?;
                    branches.push((one.symbol, children));
                }
            }
        }
        Ok(branches)
    }
}

impl Ranked {
    /// A smallest tree that has two accepting runs, with the states of both.
    ///
    /// It is the emptiness test on the automaton's square, so the cost is at most quadratic. Below
    /// a node where two runs that have parted agree, they may as well be the same.
    pub fn ambiguity(
        &self,
        most_nodes: u64,
        steps: &mut Steps,
    ) -> Result<Option<Witness<[State; 2]>>, Spent> {
        if self.bottom_up_conflict().is_none() {
            return Ok(None);
        }
        let runs = TwoRuns(self, Overlap::new(self, self, steps));
        let found = Witness::of(runs, most_nodes, steps)?;
        Ok(found.map(|witness| witness.map(|it| it.0)))
    }
}
