//! The shape of one tree, and the nodes in it at which a formula holds.
//!
//! The formulas are taken in the order of their dependencies, each as a set of nodes. Those that
//! depend on each other are Horn clauses about pairs of a formula and a node, and are solved by
//! propagating each pair once (Dowling and Gallier, 1984). So the time is linear in the tree times
//! the formula, and the room is at most a bit for each pair, with those that wait their turn.

use std::iter::successors;

use fixedbitset::FixedBitSet;

use crate::{Digraph, Direction, Formula, Formulas, Shape, TestId};

const NONE: u32 = u32::MAX;

/// An unranked tree without its letters. Its nodes are numbered in document order, from 0.
#[derive(Debug, Default)]
pub struct Tree {
    parents: Vec<u32>,
    previous: Vec<u32>,
    next: Vec<u32>,
}

impl Tree {
    /// Adds the next node in document order, and returns its number. Its parent is the nearest of
    /// the nodes that are still open which `is_above` admits. The root has none.
    pub fn push(&mut self, is_above: impl Fn(u32) -> bool) -> u32 {
        let node = self.parents.len() as u32;
        let (mut parent, mut previous) = (node.checked_sub(1).unwrap_or(NONE), NONE);
        while parent != NONE && !is_above(parent) {
            (parent, previous) = (self.parents[parent as usize], parent);
        }
        if previous != NONE {
            self.next[previous as usize] = node;
        }
        self.parents.push(parent);
        self.previous.push(previous);
        self.next.push(NONE);
        node
    }

    /// A node's neighbour, if it has one there.
    #[inline]
    pub fn neighbour(&self, node: u32, direction: Direction) -> Option<u32> {
        let at = node as usize;
        let neighbour = match direction {
            Direction::First if self.parents.get(at + 1) == Some(&node) => node + 1,
            Direction::First => NONE,
            Direction::Next => self.next[at],
            Direction::Previous => self.previous[at],
            Direction::Parent => self.parents[at],
        };
        (neighbour != NONE).then_some(neighbour)
    }

    /// The nodes at which a formula holds, in order. `passing` lists the nodes that pass a test.
    pub fn select<I: IntoIterator<Item = u32>>(
        &self,
        formulas: &Formulas,
        goal: Formula,
        mut passing: impl FnMut(TestId) -> I,
    ) -> Vec<u32> {
        let graph = formulas.graph();
        let mut is_needed = vec![false; graph.0.len()];
        let needed = graph.spread([goal.index()], &mut is_needed);
        let edges = needed
            .iter()
            .flat_map(|&user| graph.0[user].iter().map(move |&it| (it, user)));
        let users = Digraph::new(graph.0.len(), edges);
        let mut waiting: Vec<_> = users.0.iter().map(Vec::len).collect();
        let mut solver = Solver {
            tree: self,
            formulas,
            sets: vec![FixedBitSet::new(); graph.0.len()],
        };
        for component in graph
            .components()
            .iter()
            .rev()
            .filter(|it| is_needed[it[0]])
        {
            if graph.is_cyclic(component) {
                solver.propagate(component, &users);
            } else {
                solver.sets[component[0]] =
                    solver.apply(Formula(component[0] as u32), &mut passing);
            }
            for &operand in component.iter().flat_map(|&it| &graph.0[it]) {
                waiting[operand] -= 1;
                if waiting[operand] == 0 && operand != goal.index() {
                    solver.sets[operand] = FixedBitSet::new();
                }
            }
        }
        solver.sets[goal.index()]
            .ones()
            .map(|it| it as u32)
            .collect()
    }

    /// Visits the nodes that have `node` as their neighbour in a direction.
    #[inline]
    fn sources(&self, node: u32, direction: Direction, visit: impl FnMut(u32)) {
        let only = match direction {
            Direction::Parent => {
                let first = self.neighbour(node, Direction::First);
                return successors(first, |&it| self.neighbour(it, Direction::Next))
                    .for_each(visit);
            }
            Direction::First => self
                .neighbour(node, Direction::Parent)
                .filter(|it| it + 1 == node),
            Direction::Next => self.neighbour(node, Direction::Previous),
            Direction::Previous => self.neighbour(node, Direction::Next),
        };
        only.into_iter().for_each(visit);
    }
}

struct Solver<'a> {
    tree: &'a Tree,
    formulas: &'a Formulas,
    /// Where each formula is known to hold. A set is dropped once its users are solved.
    sets: Vec<FixedBitSet>,
}

impl Solver<'_> {
    fn empty(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.tree.parents.len())
    }

    /// The set of a formula whose operands are solved.
    fn apply<I: IntoIterator<Item = u32>>(
        &self,
        formula: Formula,
        passing: impl FnOnce(TestId) -> I,
    ) -> FixedBitSet {
        let (mut set, of) = (self.empty(), |it: Formula| &self.sets[it.index()]);
        match self.formulas[formula] {
            Shape::Constant(value) => set.set_range(.., value),
            Shape::Test(test) => set.extend(passing(test).into_iter().map(|it| it as usize)),
            Shape::Not(inner) => {
                set |= of(inner);
                set.toggle_range(..);
            }
            Shape::And(left, right) => {
                set |= of(left);
                set &= of(right);
            }
            Shape::Or(..) | Shape::Variable(_) => {
                self.formulas.operands(formula).for_each(|it| set |= of(it));
            }
            Shape::At(direction, inner) => {
                for node in of(inner).ones() {
                    self.tree
                        .sources(node as u32, direction, |it| set.insert(it as usize));
                }
            }
        }
        set
    }

    /// Solves formulas that depend on each other, and otherwise only on solved ones.
    fn propagate(&mut self, members: &[usize], users: &Digraph) {
        let place = |formula: &usize| members.binary_search(formula).ok();
        let rule = |place: usize| (place, self.formulas[Formula(members[place] as u32)]);
        let rules = |&member: &usize| users.0[member].iter().filter_map(place).map(rule).collect();
        let rules: Vec<Vec<_>> = members.iter().map(rules).collect();
        for &member in members {
            self.sets[member] = self.empty();
        }
        let mut pending = Vec::new();
        for (start, &member) in members.iter().enumerate() {
            // Any other shape needs a member to hold first.
            let Shape::Or(left, right) = self.formulas[Formula(member as u32)] else {
                continue;
            };
            let Some(given) = [left, right]
                .into_iter()
                .find(|it| place(&it.index()).is_none())
            else {
                continue;
            };
            for node in self.sets[given.index()].clone().ones() {
                pending.push((start as u32, node as u32));
                self.drain(members, &rules, &mut pending);
            }
        }
    }

    /// Records that some members, by their places, hold at some nodes, and all that follows.
    fn drain(
        &mut self,
        members: &[usize],
        rules: &[Vec<(usize, Shape)>],
        pending: &mut Vec<(u32, u32)>,
    ) {
        while let Some((place, node)) = pending.pop() {
            if self.sets[members[place as usize]].put(node as usize) {
                continue;
            }
            let holds = |it: Formula| self.sets[it.index()].contains(node as usize);
            for &(user, shape) in &rules[place as usize] {
                let mut conclude = |node| pending.push((user as u32, node));
                match shape {
                    Shape::At(direction, _) => self.tree.sources(node, direction, conclude),
                    Shape::And(left, right) if !(holds(left) && holds(right)) => {}
                    _ => conclude(node),
                }
            }
        }
    }
}
