//! Predicates that ask for a node's position, or for the size of its list.
//!
//! Most only compare `position()` with a number that is the same all along one list, such as `3`
//! or `last() - 1`. Those numbers cut the list into stretches in which the predicate cannot change,
//! so it is evaluated once for each stretch, however long the list.

use std::ops::Range;

use super::fan::{Cover, Fan, Span};
use super::layout::{Layout, Line};
use super::term::{Row, Term};
use super::{Contexts, Evaluator, retain};
use crate::document::NodeId;
use crate::xpath::{Comparison, Expr, ExprKind, Function, Type};

/// The predicates before the first positional one, and the rest.
pub(super) fn split(predicates: &[Expr]) -> (&[Expr], &[Expr]) {
    let first = predicates.iter().position(Expr::is_positional);
    predicates.split_at(first.unwrap_or(predicates.len()))
}

/// The furthest position that can pass, if that is plain from how the predicate is written.
pub(super) fn furthest(predicate: &Expr) -> Option<usize> {
    use Comparison::{Equal, Less, LessOrEqual};
    match &predicate.kind {
        ExprKind::Number(number) => Some(number.ceil() as usize),
        ExprKind::Compare(Equal | Less | LessOrEqual, left, right) => {
            match (&left.kind, &right.kind) {
                (ExprKind::Call(Function::Position, _), ExprKind::Number(_)) => furthest(right),
                _ => None,
            }
        }
        _ => None,
    }
}

/// For `[1]` and `[last()]`, whether it is the second.
pub(super) fn extreme(predicate: &Expr) -> Option<bool> {
    match predicate.kind {
        ExprKind::Number(1.0) => Some(false),
        ExprKind::Call(Function::Last, _) => Some(true),
        _ => None,
    }
}

/// Where the lists come from that positions are counted in.
#[derive(Clone, Copy)]
pub(super) enum Source<'s> {
    Axis(&'s Layout<'s>, &'s [NodeId]),
    Fan(&'s Fan),
}

impl<'s> Source<'s> {
    fn slots(self) -> &'s [u32] {
        match self {
            Self::Axis(layout, _) => &layout.slots,
            Self::Fan(fan) => &fan.slots,
        }
    }

    fn lines(self, visit: &mut dyn FnMut(&Line)) {
        match self {
            Self::Axis(layout, sources) => layout.lines(sources, visit),
            Self::Fan(fan) => {
                let mut line = Line::default();
                (0..fan.sources()).for_each(|it| visit(line.set(fan.spans(it).iter().cloned())));
            }
        }
    }
}

/// What is wanted of a selection.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    /// The nodes that pass in some list.
    Nodes,
    /// Those, and which pass in which.
    Fan,
    /// As for `Fan`, but one node of each list is enough.
    One,
}

/// Nodes, and the fan to them if it was asked for.
type Selection = (Vec<NodeId>, Option<Fan>);

impl<'a> Evaluator<'a> {
    /// Applies predicates, of which the first is positional, to lists of `nodes`.
    pub(super) fn select(
        self,
        source: Source<'_>,
        nodes: &[NodeId],
        predicates: &'a [Expr],
        is_reverse: bool,
        keep: Keep,
    ) -> Selection {
        let last = predicates.iter().rposition(Expr::is_positional);
        let (mut nodes, mut fan) = (nodes.to_vec(), None::<Fan>);
        for (index, predicate) in predicates.iter().enumerate() {
            let (mut positional, mut plain) = (Vec::new(), Vec::new());
            if predicate.result() == Type::Number {
                let term = self.prepare(predicate, Type::Number, Contexts::new(&nodes));
                positional.push(Term::is_position(term, self));
            } else {
                for conjunct in conjuncts(predicate) {
                    if conjunct.uses_focus() {
                        let contexts = Contexts::new(&nodes);
                        positional.push(self.prepare(conjunct, Type::Boolean, contexts));
                    } else {
                        plain.push(conjunct);
                    }
                }
            }
            if !positional.is_empty() {
                let source = fan.as_ref().map_or(source, Source::Fan);
                let is_final = index + 1 == predicates.len() && plain.is_empty();
                let keep = match keep {
                    Keep::Nodes if Some(index) == last => keep,
                    Keep::One if is_final => keep,
                    _ => Keep::Fan,
                };
                let kept;
                (kept, fan) = Sieve::new(self, &positional, &nodes, is_reverse).run(source, keep);
                restrict(&mut nodes, &mut fan, &kept);
            }
            for conjunct in plain {
                let kept = self.passing(conjunct, &nodes);
                restrict(&mut nodes, &mut fan, &kept);
            }
            if nodes.is_empty() {
                return (nodes, None);
            }
        }
        (nodes, fan)
    }
}

fn conjuncts(predicate: &Expr) -> &[Expr] {
    match &predicate.kind {
        ExprKind::And(conjuncts) => conjuncts,
        _ => std::slice::from_ref(predicate),
    }
}

fn restrict(nodes: &mut Vec<NodeId>, fan: &mut Option<Fan>, kept: &[bool]) {
    retain(nodes, kept);
    if let Some(fan) = fan {
        fan.restrict(kept);
    }
}

/// Conditions that must all hold, sorted by how often they have to be evaluated.
struct Sieve<'s, 'a> {
    evaluator: Evaluator<'a>,
    nodes: &'s [NodeId],
    is_reverse: bool,
    by_stretch: Vec<&'s Term<'a>>,
    /// What those compare the position with.
    cuts: Vec<&'s Term<'a>>,
    by_node: Vec<&'s Term<'a>>,
}

impl<'s, 'a> Sieve<'s, 'a> {
    fn new(
        evaluator: Evaluator<'a>,
        conditions: &'s [Term<'a>],
        nodes: &'s [NodeId],
        is_reverse: bool,
    ) -> Self {
        let mut cuts = Vec::new();
        let (by_stretch, by_node) = conditions.iter().partition(|it| it.find_cuts(&mut cuts));
        Self {
            evaluator,
            nodes,
            is_reverse,
            by_stretch,
            cuts,
            by_node,
        }
    }

    /// Tells whether each node passes in some list.
    fn run(&self, source: Source<'_>, keep: Keep) -> (Vec<bool>, Option<Fan>) {
        let slots = source.slots();
        let mut cover = Cover::new(slots.len());
        let mut fan = (keep != Keep::Nodes).then(|| Fan::new(slots.to_vec()));
        let (mut bounds, mut passed) = (Vec::new(), Vec::new());
        source.lines(&mut |line| {
            self.cut(line.len(), &mut bounds);
            for stretch in bounds.windows(2) {
                self.sift(line, stretch[0]..stretch[1], slots, keep, &mut passed);
            }
            passed.iter().for_each(|span| cover.add(span));
            if let Some(fan) = &mut fan {
                fan.push(passed.iter().cloned());
            }
            passed.clear();
        });
        (cover.targets(slots, self.nodes.len()), fan)
    }

    /// The row of a place in a line, counted from 0 in document order, apart from its node.
    fn row(&self, place: u32, size: u32) -> Row {
        Row {
            index: 0,
            node: NodeId::ROOT,
            position: if self.is_reverse {
                size - place
            } else {
                place + 1
            },
            size,
        }
    }

    /// Finds the places at which the stretches of a line begin and end, in order.
    fn cut(&self, size: u32, bounds: &mut Vec<u32>) {
        bounds.clear();
        if size == 0 {
            return;
        }
        bounds.extend([0, size]);
        for cut in &self.cuts {
            // The position at the cut is a stretch of its own. The cast saturates.
            let position = cut.value(&self.row(0, size), self.evaluator).number() as u32;
            let counts = [position.saturating_sub(1), position].map(|it| it.min(size));
            bounds.extend(counts.map(|it| if self.is_reverse { size - it } else { it }));
        }
        bounds.sort_unstable();
        bounds.dedup();
    }

    fn sift(
        &self,
        line: &Line,
        stretch: Range<u32>,
        slots: &[u32],
        keep: Keep,
        passed: &mut Vec<Span>,
    ) {
        let hold = |terms: &[&Term<'a>], row: Row| {
            terms
                .iter()
                .all(|it| it.value(&row, self.evaluator).boolean())
        };
        if !hold(&self.by_stretch, self.row(stretch.start, line.len())) {
            return;
        } else if self.by_node.is_empty() {
            return passed.extend(line.slice(stretch));
        }
        for (place, slot) in stretch.clone().zip(line.slice(stretch).flatten()) {
            let index = slots[slot as usize] as usize;
            let row = Row {
                index,
                node: self.nodes[index],
                ..self.row(place, line.len())
            };
            if hold(&self.by_node, row) {
                passed.push(slot..slot + 1);
                if keep == Keep::One {
                    return;
                }
            }
        }
    }
}
