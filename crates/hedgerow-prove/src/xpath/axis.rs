//! Axes and node tests, in a tree where attributes and namespace nodes are an element's first
//! children.

use hedgerow_analysis::seek::{Kind, Test};
use hedgerow_automata::{Direction, Formula};
use hedgerow_query::xpath::{Axis, NodeTest};
use hedgerow_xml::chars;

use crate::logic::Logic;
use crate::walk::Walk;

/// An axis whose nodes lie on one track, which goes on from each of them in the same way.
#[derive(Clone, Copy)]
pub(super) struct Track {
    /// From the context to the first node.
    pub(super) enter: Walk,
    /// From a node to the next.
    pub(super) next: Walk,
}

impl Logic {
    /// The walk along an axis. It may also lead to nodes that no [`Self::node_test`] passes.
    pub(super) fn axis(&mut self, axis: Axis) -> Walk {
        let (up, down) = (self.to(Direction::Parent), self.down());
        let reflexive = |this: &mut Self, walk| {
            let is_child = this.is_child();
            let ways = [this.along([]), this.ending(walk, is_child)];
            this.one_of(ways)
        };
        match axis {
            Axis::Itself => self.along([]),
            Axis::Parent => up,
            Axis::Child | Axis::Attribute | Axis::Namespace => down,
            Axis::Ancestor => self.plus(up),
            Axis::AncestorOrSelf => self.star(up),
            Axis::Descendant => self.plus(down),
            Axis::DescendantOrSelf => {
                let below = self.plus(down);
                reflexive(self, below)
            }
            Axis::Following => self.beside(Direction::Next),
            Axis::Preceding => self.beside(Direction::Previous),
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let Track { enter, next } = self.siblings(axis);
                let more = self.star(next);
                self.along([enter, more])
            }
        }
    }

    pub(super) fn track(&mut self, axis: Axis) -> Option<Track> {
        let up = self.to(Direction::Parent);
        let (enter, next) = match axis {
            Axis::FollowingSibling | Axis::PrecedingSibling => return Some(self.siblings(axis)),
            Axis::Ancestor => (up, up),
            Axis::AncestorOrSelf => (self.along([]), up),
            Axis::Following => {
                let last = self.at_end(Direction::Next);
                let climb = self.along([last, up]);
                let moves = [self.star(climb), self.to(Direction::Next)];
                let after = self.along(moves);
                let leaf = self.at_end(Direction::First);
                let ways = [self.to(Direction::First), self.along([leaf, after])];
                (after, self.one_of(ways))
            }
            _ => return None,
        };
        Some(Track { enter, next })
    }

    /// To any node that is later in document order.
    pub(super) fn later(&mut self) -> Walk {
        let ways = [Axis::Descendant, Axis::Following].map(|axis| self.axis(axis));
        self.one_of(ways)
    }

    /// To the document node.
    pub(super) fn root(&mut self) -> Walk {
        let (up, is_root) = (self.axis(Axis::AncestorOrSelf), self.is(Kind::Document));
        self.ending(up, is_root)
    }

    /// The nodes that a step may take of those that its axis leads to.
    pub(super) fn node_test(&mut self, axis: Axis, test: &NodeTest) -> Formula {
        let principal = match axis {
            Axis::Attribute => Kind::Attribute,
            Axis::Namespace => Kind::Namespace,
            _ => Kind::Element,
        };
        let is_attached = principal != Kind::Element;
        let (kind, test) = match test {
            NodeTest::Node if is_attached => (principal, None),
            NodeTest::Node if leads_to_children(axis) => return self.is_child(),
            NodeTest::Node => return Formula::TRUE,
            NodeTest::AnyName => (principal, None),
            NodeTest::Namespace(namespace) | NodeTest::Name { namespace, .. }
                if axis == Axis::Namespace && !namespace.is_empty() =>
            {
                return Formula::FALSE;
            }
            NodeTest::Namespace(_) if axis == Axis::Namespace => (principal, None),
            NodeTest::Namespace(it) => (principal, Some(Test::Namespace(it.as_str().into()))),
            NodeTest::Name { local, .. } if axis == Axis::Namespace => {
                (principal, Some(Test::Local(local.as_str().into())))
            }
            NodeTest::Name { namespace, local } => {
                return self.is_named(principal, namespace, local);
            }
            _ if is_attached => return Formula::FALSE,
            NodeTest::Text => (Kind::Text, None),
            NodeTest::Comment => (Kind::Comment, None),
            NodeTest::Instruction(Some(target)) if !chars::is_ncname(target) => {
                return Formula::FALSE;
            }
            NodeTest::Instruction(target) => {
                let target = target.as_deref().map(|it| Test::Local(it.into()));
                (Kind::Instruction, target)
            }
        };
        let tests = [Some(Test::Kind(kind)), test].into_iter().flatten();
        let tests: Vec<_> = tests.map(|test| self.passes(test)).collect();
        self.all(tests)
    }

    fn siblings(&mut self, axis: Axis) -> Track {
        self.is_ordered = true;
        let next = self.to(match axis {
            Axis::FollowingSibling => Direction::Next,
            _ => Direction::Previous,
        });
        let is_child = self.is_child();
        let start = self.stay(is_child);
        let enter = self.along([start, next]);
        Track { enter, next }
    }

    /// Up, then sideways, then down.
    fn beside(&mut self, direction: Direction) -> Walk {
        self.is_ordered = true;
        let (sideways, down) = (self.to(direction), self.down());
        let legs = [
            self.axis(Axis::AncestorOrSelf),
            self.plus(sideways),
            self.star(down),
        ];
        self.along(legs)
    }
}

/// Whether an axis never has the document node, an attribute or a namespace node.
pub(super) fn leads_to_children(axis: Axis) -> bool {
    use Axis::*;
    matches!(
        axis,
        Child | Descendant | Following | FollowingSibling | Preceding | PrecedingSibling
    )
}
