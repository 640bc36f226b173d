//! Node sets, as walks.

use hedgerow_analysis::seek::Kind;
use hedgerow_automata::{Direction, Formula};
use hedgerow_query::xpath::{Axis, Expr, ExprKind, NodeTest, Path, Start, Step};
use hedgerow_xml::with_stack;

use super::Translator;
use super::axis::{Track, leads_to_children};
use super::position::{Focus, Pick, Tally};
use crate::walk::Walk;

/// What is known of the list that a step has come to, from one context.
#[derive(Clone, Copy)]
enum List {
    /// It has at most one node.
    Single,
    /// It has all the nodes on a track that pass a filter.
    OnTrack(Track, Formula),
    Other,
}

impl Translator<'_> {
    /// From a context to the nodes of a set. `is_top` says that the context is the document node.
    pub(super) fn nodes(&mut self, expr: &Expr, is_top: bool) -> Walk {
        with_stack(|| match &expr.kind {
            ExprKind::Union(members) => {
                let members: Vec<_> = members.iter().map(|it| self.nodes(it, is_top)).collect();
                self.logic.one_of(members)
            }
            ExprKind::Path(Path { start, steps }) => {
                let mut walks = vec![self.start(start, is_top)];
                walks.extend(steps.iter().map(|step| self.step(step)));
                self.logic.along(walks)
            }
            // Only `id()` is left.
            _ => {
                let legs = [self.logic.root(), self.logic.axis(Axis::Descendant)];
                let (anywhere, element) = (self.logic.along(legs), self.logic.is(Kind::Element));
                let whole = self.logic.ending(anywhere, element);
                self.part(whole, expr, false)
            }
        })
    }

    fn start(&mut self, start: &Start, is_top: bool) -> Walk {
        let (nodes, predicates) = match start {
            Start::Root if !is_top => return self.logic.root(),
            Start::Root | Start::Context => return self.logic.along([]),
            Start::Filter { nodes, predicates } => (nodes, predicates),
        };
        let is_positional = predicates.iter().any(Expr::is_positional);
        if !is_positional || !((is_top || is_absolute(nodes)) && has_fixed_order(nodes)) {
            let walk = self.nodes(nodes, is_top);
            return self.narrow(walk, List::Other, predicates);
        }
        let walk = self.nodes(nodes, true);
        let (selected, later) = (self.logic.selected(walk), self.logic.later());
        let filter = self.filter(selected, later, predicates);
        let legs = [
            self.start(&Start::Root, is_top),
            self.logic.ending(walk, filter),
        ];
        self.logic.along(legs)
    }

    pub(super) fn step(&mut self, step: &Step) -> Walk {
        let axis = self.logic.axis(step.axis);
        if step.axis == Axis::Child {
            let filter = self.child_filter(step);
            return self.logic.ending(axis, filter);
        }
        let test = self.logic.node_test(step.axis, &step.test);
        let list = match self.logic.track(step.axis) {
            _ if is_single(step) => List::Single,
            Some(track) => List::OnTrack(track, test),
            None => List::Other,
        };
        let walk = self.logic.ending(axis, test);
        self.narrow(walk, list, &step.predicates)
    }

    /// The nodes that a child step takes from their parent.
    pub(super) fn child_filter(&mut self, step: &Step) -> Formula {
        let test = self.logic.node_test(step.axis, &step.test);
        let later = self.later_siblings();
        self.filter(test, later, &step.predicates)
    }

    pub(super) fn later_siblings(&mut self) -> Walk {
        let next = self.logic.to(Direction::Next);
        self.logic.plus(next)
    }

    /// Applies predicates to a list that is the same from every context: the nodes where `filter`
    /// holds, in the order of `later`.
    fn filter(&mut self, mut filter: Formula, later: Walk, predicates: &[Expr]) -> Formula {
        let earlier = self.logic.converse(later);
        for predicate in predicates {
            let [before, after] =
                [earlier, later].map(|it| Tally::Along(self.logic.ending(it, filter)));
            let holds = self.predicate(predicate, Focus { before, after });
            filter = self.logic.all([filter].into_iter().chain(holds));
        }
        filter
    }

    /// Applies predicates to lists that differ from one context to the next.
    fn narrow(&mut self, mut walk: Walk, mut list: List, predicates: &[Expr]) -> Walk {
        for predicate in predicates {
            let focus = match list {
                List::Single => Focus::ONLY,
                List::OnTrack(track, filter) => Focus {
                    after: self.further(track, filter),
                    ..Focus::UNKNOWN
                },
                List::Other => Focus::UNKNOWN,
            };
            (walk, list) = match (self.predicate(predicate, focus), list) {
                (Some(holds), List::OnTrack(track, filter)) => {
                    let filter = self.logic.all([filter, holds]);
                    (self.logic.ending(walk, holds), List::OnTrack(track, filter))
                }
                (Some(holds), _) => (self.logic.ending(walk, holds), list),
                (None, _) => match self.counted(list, predicate) {
                    Some(counted) => (counted, List::Other),
                    None => (self.roughly(walk, predicate, focus), List::Other),
                },
            };
            if self.pick(predicate) != Pick::Many {
                list = List::Single;
            }
        }
        walk
    }

    /// The nodes after this one on a track that pass a filter.
    fn further(&mut self, track: Track, filter: Formula) -> Tally {
        let later = self.logic.plus(track.next);
        Tally::Along(self.logic.ending(later, filter))
    }

    /// A walk that counts the nodes on a track, as far as a predicate tells their positions apart.
    fn counted(&mut self, list: List, predicate: &Expr) -> Option<Walk> {
        let List::OnTrack(track, filter) = list else {
            return None;
        };
        let after = self.further(track, filter);
        let mut holds = |before| self.predicate(predicate, Focus { before, after });
        let beyond = |passed| Some((passed, holds(Tally::AtLeast(passed))?));
        let (passed, beyond) = (0..Tally::MOST).find_map(beyond)?;
        let each: Option<Vec<_>> = (0..passed).map(Tally::Exactly).map(holds).collect();
        let logic = &mut *self.logic;
        let seek = logic.seek(track.next, filter);
        let (anywhere, last) = (logic.star(track.next), logic.all([filter, beyond]));
        let mut rest = logic.ending(anywhere, last);
        for holds in each?.into_iter().rev() {
            let ways = [logic.stay(holds), logic.along([track.next, rest])];
            let ways = logic.one_of(ways);
            rest = logic.along([seek, ways]);
        }
        Some(logic.along([track.enter, rest]))
    }

    /// The pairs that a predicate keeps, of which only those conjuncts tell that have a formula.
    fn roughly(&mut self, walk: Walk, predicate: &Expr, focus: Focus) -> Walk {
        let conjuncts = match &predicate.kind {
            ExprKind::And(conjuncts) => &conjuncts[..],
            _ => &[],
        };
        let known: Vec<_> = conjuncts
            .iter()
            .filter_map(|it| self.condition(it, focus))
            .collect();
        let part = self.part(walk, predicate, self.pick(predicate) == Pick::AnEnd);
        let known = self.logic.all(known);
        self.logic.ending(part, known)
    }

    /// Those pairs of a walk that an expression keeps.
    fn part(&mut self, whole: Walk, expr: &Expr, is_total: bool) -> Walk {
        let key = self.memory.keys.of(expr);
        self.logic.part(whole, key, is_total, self.excerpt(expr))
    }

    /// From a context to the first node of a set, in document order.
    pub(super) fn first(&mut self, nodes: &Expr) -> Walk {
        let one = super::derived(ExprKind::Number(1.0), nodes);
        if let ExprKind::Path(Path {
            start: start @ (Start::Root | Start::Context),
            steps,
        }) = &nodes.kind
            && let Some(walk) = self.first_along(steps, &one)
        {
            let start = self.start(start, false);
            return self.logic.along([start, walk]);
        }
        let (nodes, predicates) = (Box::new(nodes.clone()), vec![one]);
        self.start(&Start::Filter { nodes, predicates }, false)
    }

    /// As [`Self::first`], if the steps stop going anywhere but down once one has several nodes.
    fn first_along(&mut self, steps: &[Step], one: &Expr) -> Option<Walk> {
        let is_one = |this: &Self, step: &Step| {
            is_single(step) || step.predicates.iter().any(|it| this.pick(it) != Pick::Many)
        };
        let fork = steps.iter().position(|it| !is_one(self, it));
        let (straight, forked) = steps.split_at(fork.unwrap_or(steps.len()));
        let mut walk = self.logic.along([]);
        for step in forked.iter().rev() {
            let leads_on = self.logic.reach(walk, Formula::TRUE);
            let first = match step.axis {
                Axis::Child => {
                    let filter = self.child_filter(step);
                    let (filter, later) =
                        (self.logic.all([filter, leads_on]), self.later_siblings());
                    let first = self.filter(filter, later, std::slice::from_ref(one));
                    let down = self.logic.down();
                    self.logic.ending(down, first)
                }
                Axis::Itself | Axis::Attribute if is_single(step) => self.step(step),
                Axis::FollowingSibling | Axis::Following if forked.len() == 1 => {
                    let mut step = step.clone();
                    step.predicates.push(one.clone());
                    self.step(&step)
                }
                _ => return None,
            };
            walk = self.logic.along([first, walk]);
        }
        let straight: Vec<_> = straight.iter().map(|step| self.step(step)).collect();
        Some(self.logic.along(straight.into_iter().chain([walk])))
    }
}

/// Whether a step's axis and test leave at most one node.
pub(super) fn is_single(step: &Step) -> bool {
    match step.axis {
        Axis::Itself | Axis::Parent => true,
        Axis::Attribute => matches!(step.test, NodeTest::Name { .. }),
        _ => false,
    }
}

/// Whether a node set is the same from every context.
pub(super) fn is_absolute(nodes: &Expr) -> bool {
    match &nodes.kind {
        ExprKind::Path(path) if !matches!(path.start, Start::Filter { .. }) => {
            path.start == Start::Root
        }
        ExprKind::Call(..) => false,
        _ => with_stack(|| nodes.operands().into_iter().all(is_absolute)),
    }
}

/// Whether a node set cannot have two attributes of one element, whose order is not known.
fn has_fixed_order(nodes: &Expr) -> bool {
    let is_attribute = |step: &Step| step.axis == Axis::Attribute && is_single(step);
    let is_one_name =
        matches!(&nodes.kind, ExprKind::Path(it) if it.steps.last().is_some_and(is_attribute));
    is_one_name || is_unattached(nodes)
}

fn is_unattached(nodes: &Expr) -> bool {
    let last = match &nodes.kind {
        ExprKind::Path(path) => path.steps.last(),
        ExprKind::Call(..) => return true,
        _ => None,
    };
    match last {
        Some(Step {
            axis: Axis::Attribute | Axis::Namespace,
            ..
        }) => false,
        Some(Step {
            axis: Axis::Parent | Axis::Ancestor,
            ..
        }) => true,
        Some(step) => leads_to_children(step.axis) || step.test != NodeTest::Node,
        None => with_stack(|| nodes.operands().into_iter().all(is_unattached)),
    }
}
