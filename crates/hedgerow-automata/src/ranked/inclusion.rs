//! Is there a tree that one automaton accepts and another does not?
//!
//! A downward simulation proves many inclusions in polynomial time, and never refutes one. So it is
//! tried first, and then the [`Search`](crate::Search) writes the trees of the first automaton and
//! keeps, for each of its states, the least sets of states that the second can be in (§8.3).

use std::collections::VecDeque;
use std::num::Saturating;

use super::subsets::{Set, Subsets};
use super::witness::{Writer, calling, writing};
use super::{Ranked, Rule, Signature, State, Symbol, Witness};
use crate::{Action, Machine, Move, Spent, Steps};

impl Ranked {
    /// A smallest tree that it accepts and `rival` does not. Their alphabets may differ.
    pub fn excess(
        &self,
        rival: &Self,
        most_nodes: u64,
        steps: &mut Steps,
    ) -> Result<Option<Witness>, Spent> {
        let (subject, rival) = (self.trimmed(), rival.within(&self.signature).trimmed());
        let mut machine = Inclusion {
            subsets: Subsets::new(&rival),
            subject: &subject,
            rival: &rival,
            steps,
            is_spent: false,
        };
        let mut share = Steps(machine.steps.0 / 4);
        machine.steps.0 -= share.0;
        let is_simulated = machine.is_simulated(&mut share);
        machine.steps.0 += share.0;
        if is_simulated == Ok(true) {
            return Ok(None);
        }
        let found = machine.smallest(Place::Root, |_| true, most_nodes)?;
        Ok(found.map(|(witness, _)| Witness {
            // They are those of the trimmed automaton.
            states: Vec::new(),
            ..witness
        }))
    }
}

/// Some rules of the subject that are alike in their target, their symbol and their first children.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Group {
    start: u32,
    end: u32,
    /// How many children those are.
    done: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Root,
    /// Before a whole tree, which the subject accepts in this state.
    Tree(State),
    Node(State),
    /// Before a child, which the subject may have in any way that the group allows.
    Between(Group, Set),
    /// Before a child, whose state is the same throughout the group.
    Child(Group, Set),
    /// After a node, which the rival can have in these states.
    Done(Set),
}

struct Inclusion<'a> {
    subject: &'a Ranked,
    rival: &'a Ranked,
    subsets: Subsets,
    steps: &'a mut Steps,
    is_spent: bool,
}

impl Inclusion<'_> {
    fn is_accepted(&self, set: Set) -> bool {
        self.subsets.states(set).any(|it| self.rival.is_final(it))
    }

    /// Whether each final state of the subject is simulated by one of the rival.
    ///
    /// The states that simulate a state are those that each of its rules leads to from the states
    /// that simulate its children. This finds the greatest such sets, by shrinking full ones.
    fn is_simulated(&mut self, steps: &mut Steps) -> Result<bool, Spent> {
        let subject = self.subject;
        let all: Vec<_> = self.rival.states().map(|it| it.0).collect();
        let mut above = vec![self.subsets.intern(&all); subject.names.len()];
        let mut is_pending = vec![false; above.len()];
        let users = subject.graph().reversed();
        let leaves = subject.rules.iter().filter(|it| it.children.is_empty());
        let leaves = leaves.map(|it| it.target.index());
        let mut pending = VecDeque::from(users.spread(leaves, &mut is_pending));
        while let Some(state) = pending.pop_front() {
            is_pending[state] = false;
            let mut set = above[state];
            for rule in subject.rules_to(State(state as u32)) {
                let children = rule.children.iter().map(|it| above[it.index()]);
                let allowed = self.subsets.post(rule.symbol, children, steps)?;
                if !self.subsets.is_subset(set, allowed) {
                    let mut kept = self.subsets.members(set).to_vec();
                    steps.spend(kept.len())?;
                    kept.retain(|&it| self.subsets.contains(allowed, State(it)));
                    set = self.subsets.intern(&kept);
                }
            }
            // Each state is of use, so one that nothing simulates dooms some final state.
            if set == Set::EMPTY {
                return Ok(false);
            } else if std::mem::replace(&mut above[state], set) != set {
                let is_new = |it: &&usize| !std::mem::replace(&mut is_pending[**it], true);
                pending.extend(users.0[state].iter().filter(is_new));
            }
        }
        let mut finals = subject.finals.iter();
        Ok(finals.all(|it| self.is_accepted(above[it.index()])))
    }

    fn rule(&self, group: Group) -> &Rule {
        &self.subject.rules[group.start as usize]
    }

    /// Cuts a group into those whose rules have the same `key`.
    fn split(&self, group: Group, key: impl Fn(&Rule) -> u32) -> impl Iterator<Item = Group> {
        let rules = &self.subject.rules[group.start as usize..group.end as usize];
        let parts = rules.chunk_by(move |one, other| key(one) == key(other));
        parts.scan(group.start, move |end, part| {
            let start = std::mem::replace(end, *end + part.len() as u32);
            let end = *end;
            Some(Group {
                start,
                end,
                ..group
            })
        })
    }

    fn onward(&self, group: Group, set: Set) -> Place {
        match self.rule(group).children.len() == group.done as usize {
            true => Place::Done(set),
            false => Place::Between(group, set),
        }
    }
}

impl Machine for Inclusion<'_> {
    type State = Place;
    type Label = Option<(Symbol, State)>;
    type Outcome = Set;
    type Cost = Saturating<u64>;

    fn moves(&mut self, place: &Place) -> Vec<Move<Self>> {
        let go = |place| writing(None, Action::Step(place));
        let moves = match *place {
            _ if self.is_spent => Vec::new(),
            Place::Root => {
                Vec::from_iter(self.subject.finals.iter().map(|&it| go(Place::Tree(it))))
            }
            Place::Tree(state) => vec![calling(Place::Node(state))],
            Place::Node(state) => {
                let (std::ops::Range { start, end }, done) = (self.subject.places(state), 0);
                let write = |group| {
                    let symbol = self.rule(group).symbol;
                    let next = self.onward(group, self.subsets.start(symbol));
                    writing(Some((symbol, state)), Action::Step(next))
                };
                let groups = self.split(Group { start, end, done }, |it| it.symbol.0);
                groups.map(write).collect()
            }
            Place::Between(group, set) => {
                let groups = self.split(group, |it| it.children[group.done as usize].0);
                groups.map(|it| go(Place::Child(it, set))).collect()
            }
            Place::Child(group, _) => {
                let child = self.rule(group).children[group.done as usize];
                vec![calling(Place::Node(child))]
            }
            Place::Done(set) => vec![writing(None, Action::Exit(set))],
        };
        self.is_spent |= self.steps.spend(Steps::KEPT * (1 + moves.len())).is_err();
        moves
    }

    fn resume(&mut self, place: &Place, _: &Self::Label, &child: &Set) -> Option<Place> {
        let Place::Child(mut group, set) = *place else {
            return (!self.is_accepted(child)).then_some(Place::Done(child));
        };
        let set = self.subsets.step(set, child, self.steps);
        self.is_spent |= set.is_err() || self.steps.spend(Steps::KEPT / 2).is_err();
        group.done += 1;
        Some(self.onward(group, set.ok().filter(|_| !self.is_spent)?))
    }

    fn outcome_covers(&self, &earlier: &Set, &later: &Set) -> bool {
        self.subsets.is_subset(earlier, later)
    }

    fn family(&self, place: &Place) -> Option<u64> {
        match place {
            Place::Between(group, _) => Some(u64::from(group.start) << 32 | u64::from(group.done)),
            _ => None,
        }
    }

    fn state_covers(&self, earlier: &Place, later: &Place) -> bool {
        matches!((earlier, later), (&Place::Between(_, earlier), &Place::Between(_, later))
            if self.subsets.is_subset(earlier, later))
    }
}

impl Writer for Inclusion<'_> {
    fn signature(&self) -> &Signature {
        &self.subject.signature
    }

    fn is_spent(&self) -> bool {
        self.is_spent
    }
}
