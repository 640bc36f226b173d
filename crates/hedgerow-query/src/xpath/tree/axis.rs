//! The nodes along an axis from a set of nodes. No node is visited twice.

use std::iter::successors;
use std::ops::Range;

use super::into_set;
use super::matcher::Matcher;
use crate::document::{Document, NodeId};
use crate::xpath::Axis;

/// How many labels a scan compares at once.
const BLOCK: usize = 16;

/// Children that span this few nodes are found by a scan.
const SHORT_ROW: usize = 128;

/// An axis and a node test.
pub(super) struct Search<'a> {
    pub(super) document: &'a Document,
    pub(super) axis: Axis,
    pub(super) matcher: Matcher,
}

impl Search<'_> {
    /// The matching nodes that any of the sources has on the axis.
    pub(super) fn all(&self, sources: &[NodeId]) -> Vec<NodeId> {
        let (document, mut found) = (self.document, Vec::new());
        let Some(&last) = sources.last().filter(|_| !self.matcher.is_hopeless()) else {
            return found;
        };
        let each = sources.iter().copied();
        match self.axis {
            Axis::Itself => self.take(each, &mut found),
            Axis::Parent => self.take(each.filter_map(|it| document.parent(it)), &mut found),
            Axis::Child => each.for_each(|it| self.row(it, document.inside(it), &mut found)),
            Axis::Attribute => each.for_each(|it| self.take(document.attributes(it), &mut found)),
            Axis::Namespace => each.for_each(|it| self.take(document.namespaces(it), &mut found)),
            Axis::Descendant | Axis::DescendantOrSelf => self.descendants(sources, &mut found),
            Axis::Ancestor | Axis::AncestorOrSelf => self.ancestors(sources, &mut found),
            Axis::FollowingSibling | Axis::PrecedingSibling => self.siblings(sources, &mut found),
            Axis::Following => {
                let start = each.map(|it| document.end(it)).fold(u32::MAX, u32::min);
                self.scan(start..document.size(), &mut found);
            }
            Axis::Preceding => {
                self.scan(0..last.index(), &mut found);
                found.retain(|&it| !document.is_ancestor(it, last));
            }
        }
        into_set(found)
    }

    /// As [`Self::all`], but only the first `count` from each source are sure to be there. This
    /// walks from each source alone, so it suits few of them.
    pub(super) fn nearest(&self, sources: &[NodeId], count: usize) -> Vec<NodeId> {
        let walks = sources.iter().filter(|_| !self.matcher.is_hopeless());
        into_set(walks.flat_map(|&it| self.walk(it).take(count)).collect())
    }

    /// The matching nodes from one source, in the order of the axis.
    fn walk(&self, source: NodeId) -> Box<dyn Iterator<Item = NodeId> + '_> {
        let document = self.document;
        let chain = |link: fn(&Document, NodeId) -> Option<NodeId>| {
            successors(link(document, source), move |&it| link(document, it))
        };
        let passes = |node: &NodeId| self.matcher.matches(document.label(*node));
        let scanned = |index| {
            let label = document.labels()[index as usize];
            self.matcher
                .in_scan()
                .matches(label)
                .then(|| NodeId::at(index))
        };
        let has_self = matches!(self.axis, Axis::AncestorOrSelf | Axis::DescendantOrSelf);
        let itself = Some(source).filter(|it| has_self && passes(it)).into_iter();
        match self.axis {
            Axis::Child => Box::new(document.children(source).filter(passes)),
            Axis::FollowingSibling => Box::new(chain(Document::next_sibling).filter(passes)),
            Axis::PrecedingSibling => Box::new(chain(Document::previous_sibling).filter(passes)),
            Axis::Ancestor | Axis::AncestorOrSelf => {
                Box::new(itself.chain(chain(Document::parent).filter(passes)))
            }
            Axis::Descendant | Axis::DescendantOrSelf => {
                Box::new(itself.chain(document.inside(source).filter_map(scanned)))
            }
            Axis::Following => {
                Box::new((document.end(source)..document.size()).filter_map(scanned))
            }
            Axis::Preceding => {
                let before = (0..source.index()).rev().filter_map(scanned);
                Box::new(before.filter(move |&it| !document.is_ancestor(it, source)))
            }
            Axis::Itself | Axis::Parent | Axis::Attribute | Axis::Namespace => {
                Box::new(self.all(&[source]).into_iter())
            }
        }
    }

    #[inline]
    fn take(&self, nodes: impl IntoIterator<Item = NodeId>, found: &mut Vec<NodeId>) {
        let passes = |node: &NodeId| self.matcher.matches(self.document.label(*node));
        found.extend(nodes.into_iter().filter(passes));
    }

    fn scan(&self, range: Range<u32>, found: &mut Vec<NodeId>) {
        let labels = &self.document.labels()[range.start as usize..range.end as usize];
        let matcher = self.matcher.in_scan();
        for (start, block) in range.step_by(BLOCK).zip(labels.chunks(BLOCK)) {
            // With no early exit, this compiles to vector instructions.
            if let Matcher::Label(only) = matcher
                && !block.iter().fold(false, |has, it| has | (it == only))
            {
                continue;
            }
            let passed = (start..).zip(block).filter(|it| matcher.matches(*it.1));
            found.extend(passed.map(|it| NodeId::at(it.0)));
        }
    }

    /// Takes the children of `parent` whose indices are in a range.
    ///
    /// A short range is scanned for the label, which touches less memory than going from sibling
    /// to sibling. In a long one, the start must be the index of a child or an attribute.
    fn row(&self, parent: NodeId, range: Range<u32>, found: &mut Vec<NodeId>) {
        let (document, matcher) = (self.document, self.matcher.in_scan());
        if let Matcher::Label(only) = matcher
            && range.len() <= SHORT_ROW
        {
            let labels = &document.labels()[range.start as usize..range.end as usize];
            let labelled = range.map(NodeId::at).zip(labels).filter(|it| it.1 == only);
            let nodes = labelled.map(|it| it.0);
            return found.extend(nodes.filter(|&it| document.parent(it) == Some(parent)));
        }
        let mut node = NodeId::at(range.start);
        while node.index() < range.end {
            if matcher.matches(document.label(node)) {
                found.push(node);
            }
            node = NodeId::at(document.end(node));
        }
    }

    fn descendants(&self, sources: &[NodeId], found: &mut Vec<NodeId>) {
        let mut scanned = 0;
        for &source in sources {
            let is_new = source.index() >= scanned || self.document.kind(source).is_attached();
            if is_new && self.axis == Axis::DescendantOrSelf {
                self.take([source], found);
            }
            let inside = self.document.inside(source);
            if is_new && !inside.is_empty() {
                scanned = inside.end;
                self.scan(inside, found);
            }
        }
    }

    /// An ancestor that comes before the previous source is an ancestor of that source too, so the
    /// climb can stop there.
    fn ancestors(&self, sources: &[NodeId], found: &mut Vec<NodeId>) {
        let mut previous = NodeId::ROOT;
        for &source in sources {
            let climb = successors(Some(source), |&it| self.document.parent(it));
            let climb = climb.skip(usize::from(self.axis == Axis::Ancestor));
            let start = found.len();
            self.take(climb.take_while(|&it| it >= previous), found);
            found[start..].reverse();
            previous = source;
        }
    }

    /// Under each parent, only the first source matters, or only the last.
    fn siblings(&self, sources: &[NodeId], found: &mut Vec<NodeId>) {
        let document = self.document;
        let children = sources
            .iter()
            .filter(|&&it| !document.kind(it).is_attached());
        let with_parent = |&child| Some((document.parent(child)?, child));
        let mut children: Vec<_> = children.filter_map(with_parent).collect();
        children.sort();
        for family in children.chunk_by(|left, right| left.0 == right.0) {
            let ((parent, first), (_, last)) = (family[0], family[family.len() - 1]);
            let range = match self.axis {
                Axis::FollowingSibling => document.end(first)..document.end(parent),
                _ => parent.index() + 1..last.index(),
            };
            self.row(parent, range, found);
        }
    }
}
