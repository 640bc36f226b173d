//! Is there a tree that one automaton accepts and another does not?
//!
//! The [`Search`](crate::Search) writes the trees of the first automaton and keeps, for each of its
//! states, the least sets of states that the second can be in (§8.3). That finds a counterexample
//! quickly, but is slow to run out of trees. A simulation proves many inclusions in polynomial
//! time, and never refutes one. So a simulation is tried first, and then a short search. If neither
//! settles it, both automata are pruned by their own simulations, and the search starts again.

use std::num::Saturating;

use super::subsets::{Set, Subsets};
use super::witness::{Deed, Writer, calling, writing};
use super::{Ranked, Rule, Signature, State, Witness};
use crate::{Action, Machine, Move, Spent, Steps};

/// The steps of the short search, for each rule of the two automata.
const GLANCE: u64 = 48;

impl Ranked {
    /// A smallest tree that it accepts and `rival` does not. Their alphabets may differ.
    pub fn excess(
        &self,
        rival: &Self,
        most_nodes: u64,
        steps: &mut Steps,
    ) -> Result<Option<Witness<()>>, Spent> {
        let (subject, rival) = (self.trimmed(), rival.within(&self.signature));
        let mut subsets = Subsets::new(&rival);
        let above = steps.share(steps.0 / 4, |steps| {
            subject.simulation(&rival, &mut subsets, steps)
        });
        if let Ok(Some(above)) = above
            && (subject.finals.iter()).all(|it| rival.accepts(&subsets, above[it.index()]))
        {
            return Ok(None);
        }
        let glance = GLANCE * (subject.rules.len() + rival.rules.len()) as u64;
        let search = |steps: &mut _| subject.search(&rival, subsets, most_nodes, steps);
        steps
            .share(glance.min(steps.0 / 4), search)
            .or_else(|Spent| {
                let [subject, rival] = [subject, rival].map(|it| it.reduced(steps));
                subject.search(&rival, Subsets::new(&rival), most_nodes, steps)
            })
    }

    fn accepts(&self, subsets: &Subsets, set: Set) -> bool {
        subsets.states(set).any(|it| self.is_final(it))
    }

    fn search(
        &self,
        rival: &Self,
        subsets: Subsets,
        most_nodes: u64,
        steps: &mut Steps,
    ) -> Result<Option<Witness<()>>, Spent> {
        let machine = Inclusion {
            subject: self,
            rival,
            subsets,
            steps,
            is_spent: false,
        };
        let found = machine.smallest(Place::Root, |_| true, most_nodes)?;
        Ok(found.map(|(witness, _)| witness.map(drop)))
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
    type Label = Deed;
    type Outcome = Set;
    type Cost = Saturating<u64>;

    fn moves(&mut self, place: &Place) -> Vec<Move<Self>> {
        let go = |place| writing(Deed::Nothing, Action::Step(place));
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
                    writing(Deed::Writes(symbol, state), Action::Step(next))
                };
                let groups = self.split(Group { start, end, done }, |it| it.symbol.0);
                groups.map(write).collect()
            }
            Place::Between(group, _) => {
                let child = |rule: &Rule| rule.children[group.done as usize];
                let call = |part: Group| Move {
                    label: Deed::Follows(part.start, part.end),
                    ..calling(Place::Node(child(self.rule(part))))
                };
                self.split(group, |it| child(it).0).map(call).collect()
            }
            Place::Done(set) => vec![writing(Deed::Nothing, Action::Exit(set))],
        };
        self.is_spent |= self.steps.spend(Steps::KEPT * (1 + moves.len())).is_err();
        moves
    }

    fn resume(&mut self, place: &Place, &deed: &Deed, &child: &Set) -> Option<Place> {
        let (Place::Between(group, set), Deed::Follows(start, end)) = (*place, deed) else {
            return (!self.rival.accepts(&self.subsets, child)).then_some(Place::Done(child));
        };
        let set = self.subsets.step(set, child, self.steps);
        self.is_spent |= set.is_err() || self.steps.spend(Steps::KEPT / 2).is_err();
        let done = group.done + 1;
        let group = Group { start, end, done };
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
