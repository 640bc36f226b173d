//! The automata for atomic formulas.

use std::array;

use super::{Draft, Marking, Spent, Steps};
use crate::TestId;

/// How a node `x` may stand to a node `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// They are the same.
    Equal,
    /// `y` starts after `x` does.
    Before,
    /// `y` is a child of `x`.
    Child,
    /// `y` is below `x`.
    Descendant,
    /// `y` is the next sibling of `x`.
    Next,
}

/// What may be said of a node `x`.
#[derive(Clone, Copy, Debug)]
pub enum Atom<'a> {
    /// Its letter gives these tests, which are in order, these outcomes.
    Passes(&'a [(TestId, bool)]),
    /// It stands so to the node that is marked with this variable.
    Related(Relation, TestId),
    /// It has no parent.
    Root,
    /// It has no children.
    Leaf,
    /// The number of its ancestors leaves this remainder.
    Depth {
        /// It is not zero.
        modulus: u32,
        /// The remainder.
        remainder: u32,
    },
}

/// Where a mark is in a list of siblings.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Place {
    #[default]
    Absent,
    Last,
    /// On another of the siblings.
    Earlier,
    Below,
}

impl Place {
    /// Its place once a node has joined the list, unless it is then there twice.
    fn after(previous: Self, children: Self, is_here: bool) -> Option<Self> {
        use Place::*;
        match (previous, children, is_here) {
            (Absent, Absent, false) => Some(Absent),
            (Absent, Absent, true) => Some(Last),
            (Last | Earlier, Absent, false) => Some(Earlier),
            (Below, Absent, false) | (Absent, _, false) => Some(Below),
            _ => None,
        }
    }
}

/// What an atom knows of a list of siblings.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Seen {
    has_nodes: bool,
    x: Place,
    y: Place,
    /// How far down `x` is, by the modulus.
    depth: u32,
    holds: bool,
}

/// The bits of what matters in a letter.
const X: usize = 1;
const Y: usize = 2;
const FAILS: usize = 4;

impl Atom<'_> {
    fn step(self, previous: Seen, children: Seen, letter: usize) -> Option<Seen> {
        let (is_x, is_y) = (letter & X != 0, letter & Y != 0);
        let has_y_below = children.y != Place::Absent;
        let holds_here = match self {
            Self::Passes(_) => is_x && letter & FAILS == 0,
            Self::Related(Relation::Equal, _) => is_x && is_y,
            Self::Related(Relation::Before, _) if is_x => has_y_below,
            Self::Related(Relation::Before, _) => {
                previous.x != Place::Absent && (is_y || has_y_below)
            }
            Self::Related(Relation::Child, _) => {
                is_x && matches!(children.y, Place::Last | Place::Earlier)
            }
            Self::Related(Relation::Descendant, _) => is_x && has_y_below,
            Self::Related(Relation::Next, _) => is_y && previous.x == Place::Last,
            Self::Leaf => is_x && !children.has_nodes,
            Self::Root | Self::Depth { .. } => false,
        };
        Some(Seen {
            has_nodes: true,
            x: Place::after(previous.x, children.x, is_x)?,
            y: Place::after(previous.y, children.y, is_y)?,
            depth: match self {
                Self::Depth { modulus, .. } if children.x != Place::Absent => {
                    (children.depth + 1) % modulus
                }
                _ => previous.depth,
            },
            holds: holds_here || previous.holds || children.holds,
        })
    }

    fn holds(self, seen: Seen) -> bool {
        match self {
            Self::Root => seen.x != Place::Below,
            Self::Depth { remainder, .. } => seen.depth == remainder,
            _ => seen.holds,
        }
    }
}

impl Marking {
    /// Accepts if `x`, and any other variable of the atom, marks exactly one node, and the atom's
    /// truth is then `wanted`.
    pub fn atom(x: TestId, atom: Atom<'_>, wanted: bool, steps: &mut Steps) -> Result<Self, Spent> {
        let (y, outcomes) = match atom {
            Atom::Related(_, y) => (y, &[][..]),
            Atom::Passes(outcomes) => (x, outcomes),
            _ => (x, &[][..]),
        };
        // Each test, with the bits that it sets if it fails and if it passes.
        let failing = |passes| if passes { [FAILS, 0] } else { [0, FAILS] };
        let mut tests: Vec<_> = outcomes
            .iter()
            .map(|&(test, passes)| (test, failing(passes)))
            .collect();
        if x == y {
            tests.push((x, [0, X | Y]));
        } else {
            tests.extend([(x, [0, X]), (y, [0, Y])]);
        }
        tests.sort();
        let used = tests
            .iter()
            .fold(0, |used, (_, bits)| used | bits[0] | bits[1]);
        let draft = Draft::explore(Some(Seen::default()), steps, |draft, lists, steps| {
            let [Some(previous), Some(children)] = lists else {
                return Ok(draft.leaf(None));
            };
            steps.spend(Steps::KEPT * tests.len())?;
            // From the last test up: the diagram for the rest, given the bits so far.
            let mut rest: [_; 8] = array::from_fn(|letter| {
                let is_possible =
                    letter & !used == 0 && (x != y || (letter & X == 0) == (letter & Y == 0));
                draft.leaf(
                    atom.step(previous, children, letter)
                        .filter(|_| is_possible),
                )
            });
            for &(test, bits) in tests.iter().rev() {
                rest = array::from_fn(|letter| {
                    draft.diagrams.node(test, bits.map(|it| rest[letter | it]))
                });
            }
            Ok(rest[0])
        })?;
        let accepts =
            |it: Seen| it.x != Place::Absent && it.y != Place::Absent && atom.holds(it) == wanted;
        draft.finish(|seen| seen.is_some_and(accepts), steps)
    }

    /// Accepts if `x` marks one node, or none.
    pub fn at_most_one(x: TestId, steps: &mut Steps) -> Result<Self, Spent> {
        let draft = Draft::explore(0, steps, |draft, [previous, children], _| {
            let counts = [0, 1].map(|own| draft.leaf((previous + children + own).min(2)));
            Ok(draft.diagrams.node(x, counts))
        })?;
        draft.finish(|count: u8| count < 2, steps)
    }
}
