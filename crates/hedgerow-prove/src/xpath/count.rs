//! `count()`, up to a small number.

use hedgerow_automata::{Direction, Formula};
use hedgerow_query::xpath::{Axis, Expr, ExprKind, NodeTest, Path, Start, Step};
use hedgerow_xml::with_stack;

use super::Translator;
use super::path::{is_absolute, is_single};
use super::position::Tally;
use crate::logic::Logic;

/// How far nodes are counted that have different parents. Each such sum doubles the diagrams.
const MOST_SUMMED: u64 = 8;

/// Where a number is at least 0, at least 1, and so on.
type Thresholds = Vec<Formula>;

impl Translator<'_> {
    /// A set has at least so many nodes.
    pub(super) fn has_at_least(&mut self, nodes: &Expr, count: u64) -> Option<Formula> {
        match (&nodes.kind, count) {
            (_, 0) => Some(Formula::TRUE),
            (_, 1) => Some(self.exists(nodes, Formula::TRUE)),
            _ if is_absolute(nodes) => {
                let walk = self.nodes(nodes, true);
                let (selected, later) = (self.logic.selected(walk), self.logic.later());
                let tally = Tally::Along(self.logic.ending(later, selected));
                let others = self.at_least(tally, count - 1)?;
                Some(self.exists(nodes, others))
            }
            (
                ExprKind::Path(Path {
                    start: Start::Context,
                    steps,
                }),
                _,
            ) => {
                let fork = steps.iter().position(|it| !is_single(it));
                let (straight, forked) = steps.split_at(fork.unwrap_or(steps.len()));
                let enough = self.forked(forked, count)?;
                let straight: Vec<_> = straight.iter().map(|step| self.step(step)).collect();
                let straight = self.logic.along(straight);
                Some(self.logic.reach(straight, enough))
            }
            _ => None,
        }
    }

    fn forked(&mut self, steps: &[Step], count: u64) -> Option<Formula> {
        let [step] = steps else {
            let count = (count <= MOST_SUMMED).then_some(count as usize)?;
            return self.downward(steps, count)?.pop();
        };
        let next = match step.axis {
            Axis::Child | Axis::Attribute => self.logic.to(Direction::Next),
            Axis::Descendant if count <= MOST_SUMMED => {
                return self.downward(steps, count as usize)?.pop();
            }
            axis => self.logic.track(axis)?.next,
        };
        let (filter, later) = (self.own_filter(step)?, self.logic.plus(next));
        let (another, first) = (self.logic.ending(later, filter), self.step(step));
        let chain = |rest, _| self.logic.reach(another, rest);
        let others = (count <= Tally::MOST).then(|| (1..count).fold(Formula::TRUE, chain))?;
        Some(self.logic.reach(first, others))
    }

    /// The size of what some steps lead to, if no two nodes lead to the same one.
    fn downward(&mut self, steps: &[Step], most: usize) -> Option<Thresholds> {
        let is_anywhere = |step: &Step| {
            (step.axis, &step.test) == (Axis::DescendantOrSelf, &NodeTest::Node)
                && step.predicates.is_empty()
        };
        let (step, rest, is_deep) = match steps {
            [] => return Some((0..=most).map(|it| Formula::constant(it <= 1)).collect()),
            [first, step, rest @ ..] if is_anywhere(first) => (step, rest, true),
            [step, rest @ ..] => (step, rest, step.axis == Axis::Descendant),
        };
        let goes_deep = |it: &Step| matches!(it.axis, Axis::Descendant | Axis::DescendantOrSelf);
        let is_down = matches!(step.axis, Axis::Child | Axis::Attribute | Axis::Descendant);
        if !is_down || (is_deep && rest.iter().any(goes_deep)) {
            return None;
        }
        let filter = self.own_filter(step)?;
        let mut own = with_stack(|| self.downward(rest, most))?;
        own[1..]
            .iter_mut()
            .for_each(|it| *it = self.logic.all([filter, *it]));
        Some(self.logic.total(&own, is_deep))
    }

    /// The nodes that a step takes of those on its axis, if the context makes no difference.
    fn own_filter(&mut self, step: &Step) -> Option<Formula> {
        if step.axis == Axis::Child {
            return Some(self.child_filter(step));
        }
        let mut all = vec![self.logic.node_test(step.axis, &step.test)];
        for predicate in &step.predicates {
            all.push(self.predicate(predicate, super::Focus::UNKNOWN)?);
        }
        Some(self.logic.all(all))
    }
}

impl Logic {
    /// The sum of a number over a node's children, or over all its descendants.
    pub(super) fn total(&mut self, own: &[Formula], is_deep: bool) -> Thresholds {
        let key = (own.to_vec(), is_deep);
        if let Some(known) = self.totals.get(&key) {
            return known.clone();
        }
        let onward: Vec<_> = own[1..].iter().map(|_| self.variable()).collect();
        let [below, after] = [Direction::First, Direction::Next].map(|direction| {
            let there = onward.iter().map(|&it| self.at(direction, it));
            Vec::from_iter([Formula::TRUE].into_iter().chain(there))
        });
        let here = if is_deep {
            self.sum(own, &below)
        } else {
            own.to_vec()
        };
        let sums = self.sum(&here, &after);
        for (&variable, &definition) in onward.iter().zip(&sums[1..]) {
            self.define(variable, definition);
        }
        self.totals.entry(key).or_insert(below).clone()
    }

    fn sum(&mut self, left: &[Formula], right: &[Formula]) -> Thresholds {
        let threshold = |total: usize| {
            let ways: Vec<_> = (0..=total)
                .map(|it| self.all([left[it], right[total - it]]))
                .collect();
            self.any(ways)
        };
        (0..left.len()).map(threshold).collect()
    }
}
