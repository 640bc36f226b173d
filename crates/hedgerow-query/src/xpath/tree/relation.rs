//! What a node-set expression gives in each of its contexts.

use std::rc::Rc;

use super::fan::{Fan, Fold};
use super::layout::gallop;
use super::{Column, into_set};
use crate::document::NodeId;

/// Which of each context's nodes the asker will look at. The others may be left out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Need {
    All,
    /// The first in document order.
    First,
    /// Any one.
    Any,
}

/// Fans, end to end, from the contexts to the nodes. With none, each context reaches itself.
pub(super) type Route = Vec<Rc<Fan>>;

pub(super) struct Relation {
    /// Every node that some context reaches, in document order.
    pub(super) nodes: Vec<NodeId>,
    /// One for each member of a union. There are none if every context reaches every node.
    pub(super) routes: Vec<Route>,
    /// Whether it is known that no context reaches one node by two of the routes.
    pub(super) are_routes_apart: bool,
}

pub(super) const ANY: Fold<bool> = Fold {
    empty: false,
    combine: |left, right| left | right,
};

const SUM: Fold<f64> = Fold {
    empty: 0.0,
    combine: |left, right| left + right,
};

impl Relation {
    /// The same nodes in every context.
    pub(super) fn constant(nodes: Vec<NodeId>) -> Self {
        Self {
            nodes,
            routes: Vec::new(),
            are_routes_apart: true,
        }
    }

    pub(super) fn identity(contexts: &[NodeId]) -> Self {
        let mut relation = Self::constant(contexts.to_vec());
        // One context needs no routes, so a whole query records none outside its predicates.
        relation.routes.extend((contexts.len() > 1).then(Vec::new));
        relation
    }

    /// The relation that one fan from the contexts makes.
    pub(super) fn of_fan(nodes: Vec<NodeId>, fan: Fan) -> Self {
        let mut relation = Self::constant(nodes);
        relation.routes.push(vec![Rc::new(fan)]);
        relation
    }

    /// The relation in which each context reaches the nodes that are listed for it.
    pub(super) fn of_lists(lists: impl Iterator<Item = Vec<NodeId>>) -> Self {
        let lists: Vec<_> = lists.map(into_set).collect();
        let nodes = into_set(lists.concat());
        let mut fan = Fan::over(nodes.len());
        for list in &lists {
            fan.push(indices(list, &nodes).map(|it| it..it + 1));
        }
        Self::of_fan(nodes, fan)
    }

    /// `are_apart` tells that, of the members that vary, no two share a node in one context.
    pub(super) fn union(members: Vec<Self>, contexts: usize, are_apart: bool) -> Self {
        let (constants, varying): (Vec<_>, Vec<_>) =
            members.into_iter().partition(Self::is_constant);
        let common = into_set(constants.into_iter().flat_map(|it| it.nodes).collect());
        if varying.is_empty() {
            return Self::constant(common);
        }
        let own = varying.iter().flat_map(|it| &it.nodes);
        let mut union = Self::constant(into_set(own.chain(&common).copied().collect()));
        let (mut is_common, mut slots) = (vec![false; union.nodes.len()], common.len());
        if !common.is_empty() {
            let mut fan = Fan::new(indices(&common, &union.nodes).collect());
            fan.slots
                .iter()
                .for_each(|&it| is_common[it as usize] = true);
            (0..contexts).for_each(|_| fan.push(Some(0..common.len() as u32)));
            union.routes.push(vec![Rc::new(fan)]);
        }
        for member in varying {
            // A node that every context has needs no second route.
            let mut fan = Fan::new(Vec::new());
            for target in indices(&member.nodes, &union.nodes) {
                let start = fan.slots.len() as u32;
                fan.slots
                    .extend((!is_common[target as usize]).then_some(target));
                fan.push(Some(start..fan.slots.len() as u32));
            }
            slots += fan.slots.len();
            union.are_routes_apart &= member.are_routes_apart;
            union.routes.extend(extended(member.routes, fan));
        }
        union.are_routes_apart &= are_apart || slots == union.nodes.len();
        union
    }

    pub(super) fn is_constant(&self) -> bool {
        self.routes.is_empty()
    }

    /// Goes on to `nodes`, by a fan from the present ones. A constant relation needs none.
    pub(super) fn advance(
        &mut self,
        nodes: Vec<NodeId>,
        fan: impl FnOnce(&Self, &[NodeId]) -> Fan,
    ) {
        if nodes.is_empty() || self.is_constant() {
            *self = Self::constant(nodes);
            return;
        }
        let fan = fan(self, &nodes);
        self.are_routes_apart &= self.routes.len() == 1 || fan.is_injective();
        self.routes = extended(std::mem::take(&mut self.routes), fan);
        self.nodes = nodes;
    }

    /// Drops the nodes that are not to be kept.
    pub(super) fn retain(&mut self, kept: &[bool]) {
        let mut nodes = self.nodes.clone();
        super::retain(&mut nodes, kept);
        self.advance(nodes, |_, nodes| {
            let (mut fan, mut span) = (Fan::over(nodes.len()), 0..0);
            for &is_kept in kept {
                span = span.end..span.end + u32::from(is_kept);
                fan.push(Some(span.clone()));
            }
            fan
        });
    }

    /// Combines the weights of each context's nodes. A node that a context reaches in several ways
    /// counts several times.
    pub(super) fn gather<T: Copy>(&self, weights: &[T], fold: &Fold<T>) -> Column<T> {
        let along = |route: &Route| match route.split_last() {
            Some((last, rest)) => {
                let back = rest.iter().rev();
                back.fold(last.gather(weights, fold), |weights, fan| {
                    fan.gather(&weights, fold)
                })
            }
            None => weights.to_vec(),
        };
        let merged = self.routes.iter().map(along).reduce(|left, right| {
            let pairs = left.into_iter().zip(right);
            pairs
                .map(|(left, right)| (fold.combine)(left, right))
                .collect()
        });
        merged.map_or_else(
            || Column::Same(fold.all(weights.iter().copied())),
            Column::Each,
        )
    }

    /// Whether each context has any node.
    pub(super) fn exists(&self) -> Column<bool> {
        self.gather(&vec![true; self.nodes.len()], &ANY)
    }

    /// Each context's first node, or its last.
    pub(super) fn extreme(&self, is_last: bool) -> Column<Option<NodeId>> {
        let count = self.nodes.len() as u32;
        // Distance from the far end, so that 0 stands for no node.
        let weight = |index| if is_last { index + 1 } else { count - index };
        let weights: Vec<_> = (0..count).map(weight).collect();
        let (empty, combine) = (0, u32::max);
        let node = |weight: u32| {
            let index = if is_last {
                weight.checked_sub(1)?
            } else {
                count - weight
            };
            self.nodes.get(index as usize).copied()
        };
        match self.gather(&weights, &Fold { empty, combine }) {
            Column::Same(weight) => Column::Same(node(weight)),
            Column::Each(weights) => Column::Each(weights.into_iter().map(node).collect()),
        }
    }

    /// The sum of the weights of each context's nodes, as if they were added in document order.
    pub(super) fn sum(&self, contexts: usize, weight: impl Fn(NodeId) -> f64) -> Column<f64> {
        let weights = self.nodes.iter().map(|&it| weight(it));
        if self.is_constant() {
            return Column::Same(weights.fold(0.0, SUM.combine));
        }
        // Adding zero leaves no negative zero.
        let weights: Vec<_> = weights.map(|it| it + 0.0).collect();
        if is_exact(&weights) && self.reaches_once() {
            return self.gather(&weights, &SUM);
        }
        if let Some(fan) = self.lists() {
            return Column::Each(fan.add_in_order(&weights));
        }
        let total = |context| SUM.all(self.image(context).iter().map(|&it| weights[it as usize]));
        Column::Each((0..contexts).map(total).collect())
    }

    /// How many ways there are from a context to a node, in all.
    pub(super) fn ways(&self) -> f64 {
        match self.gather(&vec![1.0; self.nodes.len()], &SUM) {
            Column::Same(count) => count,
            Column::Each(counts) => counts.iter().sum(),
        }
    }

    /// Whether no context reaches a node in two ways: no two ways meet once they have parted.
    fn reaches_once(&self) -> bool {
        let is_single = |route: &Route| {
            let parted = route.iter().skip_while(|fan| fan.is_functional());
            parted.skip(1).all(|fan| fan.is_injective())
        };
        self.are_routes_apart && self.routes.iter().all(is_single)
    }

    /// One fan that lists each context's nodes in document order, if linear time can make one.
    pub(super) fn lists(&self) -> Option<Rc<Fan>> {
        let [route] = &self.routes[..] else {
            return None;
        };
        let (before, fan) = shorten(route, self.nodes.len());
        (before.is_empty() && fan.is_ordered()).then_some(fan)
    }

    /// The indices of one context's nodes, in order.
    pub(super) fn image(&self, context: usize) -> Vec<u32> {
        if self.is_constant() {
            return (0..self.nodes.len() as u32).collect();
        }
        let images = self.routes.iter().flat_map(|route| follow(route, context));
        let mut image: Vec<_> = images.collect();
        image.sort();
        image.dedup();
        image
    }
}

/// Where some fans lead from one source.
pub(super) fn follow(fans: &[Rc<Fan>], source: usize) -> Vec<u32> {
    let start = vec![source as u32];
    fans.iter().fold(start, |sources, fan| fan.image(&sources))
}

/// Cuts a route to `count` nodes at the last fan in which two sources share a target, and makes one
/// fan of the rest. Past that point, each node has a single way back.
pub(super) fn shorten(route: &Route, count: usize) -> (Route, Rc<Fan>) {
    let mut before = route.clone();
    let mut last = before.pop().unwrap_or_else(|| Fan::identity(count).into());
    while let Some(fan) = before.pop_if(|_| last.is_injective()) {
        last = fan.then(&last).into();
    }
    (before, last)
}

fn extended(mut routes: Vec<Route>, fan: Fan) -> Vec<Route> {
    let fan = Rc::new(fan);
    routes.iter_mut().for_each(|it| it.push(Rc::clone(&fan)));
    routes
}

/// The place of each of some nodes in a set that has them all.
pub(super) fn indices(nodes: &[NodeId], set: &[NodeId]) -> impl Iterator<Item = u32> {
    nodes.iter().scan(0, |near, node| {
        *near = gallop(set, *near, |it| it < node);
        Some(*near as u32)
    })
}

/// Whether no sum of these numbers is rounded, so that their order cannot matter.
fn is_exact(numbers: &[f64]) -> bool {
    let finite = || numbers.iter().filter(|it| it.is_finite());
    let total: f64 = finite().map(|it| it.abs()).sum();
    finite().all(|it| it.fract() == 0.0) && total < (1_u64 << f64::MANTISSA_DIGITS) as f64
}
