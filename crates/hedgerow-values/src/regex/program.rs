//! A pattern as a nondeterministic automaton with counters: Thompson's construction, with at
//! most two instructions for a node whatever its count.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};

use super::counts::Span;
use super::{Class, Node, Tree};

/// The place of an instruction. That of a node's first instruction is the node's own number.
pub(super) type Address = usize;

#[derive(Clone, Debug)]
pub(super) enum Instruction {
    Accept,
    /// Reads one character of a set.
    Read {
        set: usize,
        next: Address,
    },
    /// Reads so many characters of a set. It is never inside a counted loop.
    Run {
        set: usize,
        length: Span,
        next: Address,
    },
    /// Goes on at all of these.
    Fork(SmallVec<[Address; 2]>),
    /// Starts a counter and goes to the loop's `Repeat`.
    Count {
        rounds: Span,
        next: Address,
    },
    /// Spends one round on the body, or drops the counter and leaves, as far as the counter allows.
    Repeat {
        body: Address,
        next: Address,
    },
}

#[derive(Clone, Debug)]
pub(super) struct Program {
    pub(super) instructions: Vec<Instruction>,
    pub(super) sets: Vec<CharacterSet>,
    pub(super) start: Address,
    pub(super) accept: Address,
    /// The steps that each character earns a simulation. Without counts, they are always enough.
    pub(super) allowance: usize,
}

#[derive(Clone, Debug)]
pub(super) struct CharacterSet {
    ascii: u128,
    ranges: Vec<(char, char)>,
}

impl AsRef<[(char, char)]> for CharacterSet {
    fn as_ref(&self) -> &[(char, char)] {
        &self.ranges
    }
}

impl CharacterSet {
    fn new(class: &Class) -> Self {
        let ranges = class.ranges();
        let codes = ranges
            .iter()
            .flat_map(|&(first, last)| first..=last.min('\x7F'));
        let ascii = codes.fold(0, |bits, c| bits | 1 << u32::from(c));
        Self { ascii, ranges }
    }

    #[inline]
    pub(super) fn contains(&self, c: char) -> bool {
        if c.is_ascii() {
            return self.ascii >> u32::from(c) & 1 == 1;
        }
        let index = self.ranges.partition_point(|&(_, last)| last < c);
        self.ranges.get(index).is_some_and(|&(first, _)| first <= c)
    }
}

/// What a node learns from its parent.
#[derive(Clone, Copy)]
struct Place {
    next: Address,
    is_counted: bool,
}

impl Program {
    pub(super) fn compile(tree: &Tree, max_steps: usize) -> Self {
        let nodes = tree.nodes();
        let nullable = nullable(nodes);
        let accept = nodes.len();
        let mut instructions = vec![Instruction::Accept; nodes.len() + 1];
        let mut classes = IndexSet::<&Class, FxBuildHasher>::default();
        let mut places = vec![
            Place {
                next: accept,
                is_counted: false
            };
            nodes.len()
        ];
        for (address, node) in nodes.iter().enumerate().rev() {
            let place = places[address];
            let next = place.next;
            instructions[address] = match node {
                Node::Class(class) => Instruction::Read {
                    set: classes.insert_full(class).0,
                    next,
                },
                Node::Sequence(parts) => {
                    let mut next = next;
                    for part in parts.iter().rev() {
                        places[part.0] = Place { next, ..place };
                        next = part.0;
                    }
                    Instruction::Fork(smallvec![next])
                }
                Node::Choice(branches) => {
                    for branch in branches {
                        places[branch.0] = place;
                    }
                    Instruction::Fork(branches.iter().map(|branch| branch.0).collect())
                }
                Node::Repeat { body, min, max } => {
                    let body = body.0;
                    // Empty rounds make up any least count, so they need never be counted.
                    let min = if nullable[body] { 0 } else { *min };
                    let rounds = Span {
                        min,
                        max: max.unwrap_or(Span::UNBOUNDED),
                    };
                    let head = instructions.len();
                    match (min, max, &nodes[body]) {
                        (0 | 1, Some(1), _) => {
                            places[body] = place;
                            Instruction::Fork(if min == 0 {
                                smallvec![body, next]
                            } else {
                                smallvec![body]
                            })
                        }
                        (0 | 1, None, _) => {
                            places[body] = Place {
                                next: head,
                                ..place
                            };
                            instructions.push(Instruction::Fork(smallvec![body, next]));
                            Instruction::Fork(smallvec![if min == 0 { head } else { body }])
                        }
                        (_, _, Node::Class(class)) if !place.is_counted => {
                            let set = classes.insert_full(class).0;
                            Instruction::Run {
                                set,
                                length: rounds,
                                next,
                            }
                        }
                        _ => {
                            places[body] = Place {
                                next: head,
                                is_counted: true,
                            };
                            instructions.push(Instruction::Repeat { body, next });
                            Instruction::Count { rounds, next: head }
                        }
                    }
                }
            };
        }
        Self {
            allowance: max_steps.saturating_add(4 * instructions.len()),
            instructions,
            sets: classes.into_iter().map(CharacterSet::new).collect(),
            start: tree.root().0,
            accept,
        }
    }
}

/// For each node, whether it matches the empty string.
fn nullable(nodes: &[Node]) -> Vec<bool> {
    let mut nullable: Vec<bool> = Vec::with_capacity(nodes.len());
    for node in nodes {
        nullable.push(match node {
            Node::Class(_) => false,
            Node::Sequence(parts) => parts.iter().all(|part| nullable[part.0]),
            Node::Choice(branches) => branches.iter().any(|branch| nullable[branch.0]),
            Node::Repeat { body, min, .. } => *min == 0 || nullable[body.0],
        });
    }
    nullable
}
