//! The variables of a clause as a forest.
//!
//! An element has at most one parent and one sibling on each side. So variables that a clause puts
//! in the same such place are one element, and are merged. What is left are rows of siblings, each
//! with at most one parent. One link from that parent is enough, and any cycle that remains would
//! make an element come before itself. This is the reduction of Gottlob and Koch, "Monadic Datalog
//! and the Expressive Power of Languages for Web Information Extraction".

use super::{AtomKind, Binary, Clause, Variable};

/// How a variable is reached from its neighbour.
#[derive(Clone, Copy)]
pub(super) enum Link {
    Next,
    Previous,
    Parent,
    FirstChild,
    Child,
}

/// Its members are the variables that are left after merging.
pub(super) struct Forest {
    /// The earlier member that each hangs from, unless it is a root. The first is variable 0.
    pub(super) members: Vec<Option<(usize, Link)>>,
    /// The member for each variable.
    pub(super) places: Vec<usize>,
}

impl Forest {
    /// There is none if no tree can satisfy the clause. That a first or a last child has no sibling
    /// on one side is left for the caller to ask.
    pub(super) fn new(clause: &Clause) -> Option<Self> {
        let mut merger = Merger::new(clause);
        let links = merger.links(clause);
        let mut neighbours = vec![Vec::new(); clause.variables];
        for &(from, link, to) in &links {
            let back = if matches!(link, Link::Next) {
                Link::Previous
            } else {
                Link::Parent
            };
            neighbours[from].push((link, to));
            neighbours[to].push((back, from));
        }
        let (mut members, mut places) = (Vec::new(), vec![None; clause.variables]);
        for variable in 0..clause.variables {
            let mut pending = vec![(None, merger.elements.find(variable))];
            while let Some((from, element)) = pending.pop() {
                if places[element].is_none() {
                    let place = members.len();
                    places[element] = Some(place);
                    members.push(from);
                    pending.extend(
                        neighbours[element]
                            .iter()
                            .map(|it| (Some((place, it.0)), it.1)),
                    );
                }
            }
        }
        let used = members.iter().flatten().count();
        let places = (0..clause.variables).map(|it| places[merger.elements.find(it)]);
        let places = places.collect::<Option<_>>()?;
        (used == links.len()).then_some(Self { members, places })
    }
}

/// Disjoint sets of variables.
struct Classes(Vec<usize>);

impl Classes {
    fn find(&mut self, mut item: usize) -> usize {
        while self.0[item] != item {
            self.0[item] = self.0[self.0[item]];
            item = self.0[item];
        }
        item
    }

    /// Joins two sets. If they differed, returns the item that now stands for both, and the other.
    fn unite(&mut self, left: usize, right: usize) -> Option<(usize, usize)> {
        let (kept, lost) = (self.find(left), self.find(right));
        self.0[lost] = kept;
        (kept != lost).then_some((kept, lost))
    }
}

struct Merger {
    elements: Classes,
    /// By element.
    next: Vec<Option<usize>>,
    previous: Vec<Option<usize>>,
    rows: Classes,
    /// By row.
    parents: Vec<Option<usize>>,
    /// Pairs that have yet to be merged.
    equal: Vec<(usize, usize)>,
}

impl Merger {
    fn new(clause: &Clause) -> Self {
        let (classes, none) = (
            || Classes((0..clause.variables).collect()),
            vec![None; clause.variables],
        );
        let mut merger = Self {
            elements: classes(),
            next: none.clone(),
            previous: none.clone(),
            rows: classes(),
            parents: none,
            equal: Vec::new(),
        };
        for (relation, from, to) in relations(clause) {
            if relation == Binary::NextSibling {
                settle(&mut merger.next, from, Some(to), &mut merger.equal);
                settle(&mut merger.previous, to, Some(from), &mut merger.equal);
                merger.join_rows(from, to);
            } else {
                settle(
                    &mut merger.parents,
                    merger.rows.find(to),
                    Some(from),
                    &mut merger.equal,
                );
            }
        }
        while let Some((left, right)) = merger.equal.pop() {
            if let Some((kept, lost)) = merger.elements.unite(left, right) {
                for side in [&mut merger.next, &mut merger.previous] {
                    let other = side[lost].take();
                    settle(side, kept, other, &mut merger.equal);
                }
                merger.join_rows(kept, lost);
            }
        }
        merger
    }

    fn join_rows(&mut self, left: usize, right: usize) {
        if let Some((kept, lost)) = self.rows.unite(left, right) {
            let other = self.parents[lost].take();
            settle(&mut self.parents, kept, other, &mut self.equal);
        }
    }

    /// The links along each row, and one down to it: to a first child if there is one.
    fn links(&mut self, clause: &Clause) -> Vec<(usize, Link, usize)> {
        let mut down = vec![None; clause.variables];
        for (relation, from, to) in relations(clause) {
            let link = &mut down[self.rows.find(to)];
            match relation {
                Binary::NextSibling => {}
                Binary::FirstChild => *link = Some((from, Link::FirstChild, to)),
                _ => *link = link.or(Some((from, Link::Child, to))),
            }
        }
        let along = self.next.iter().enumerate();
        let along = along.filter_map(|(from, to)| Some((from, Link::Next, (*to)?)));
        let merged = |(from, link, to)| (self.elements.find(from), link, self.elements.find(to));
        along
            .chain(down.into_iter().flatten())
            .map(merged)
            .collect()
    }
}

/// Puts a variable in a place that has room for one element. If it is taken, the two are equal.
fn settle(
    places: &mut [Option<usize>],
    at: usize,
    new: Option<usize>,
    equal: &mut Vec<(usize, usize)>,
) {
    equal.extend(places[at].zip(new));
    places[at] = places[at].or(new);
}

fn relations(clause: &Clause) -> impl Iterator<Item = (Binary, usize, usize)> {
    clause.atoms.iter().filter_map(|atom| match atom.kind {
        AtomKind::Binary(relation, Variable(from), Variable(to)) => Some((relation, from, to)),
        AtomKind::Unary(..) => None,
    })
}
