//! For each axis, an order of the targets in which what one source reaches is a few spans.
//!
//! | Axes | Order of the slots | Spans for a source |
//! | --- | --- | --- |
//! | child, attribute, namespace, siblings | by parent | one |
//! | self, parent, descendant, following | document order | one |
//! | ancestor | by heavy path | logarithmically many |
//! | preceding | by end tag | one |
//! | preceding, with positions | document order | one between each two ancestors |

use std::ops::Range;

use super::fan::{Fan, Span};
use crate::document::{Document, NodeId};
use crate::xpath::Axis;

/// The slots that one source reaches, in the document order of their targets.
#[derive(Default)]
pub(super) struct Line {
    /// Spans that are not empty, each with the number of slots up to its end.
    spans: Vec<(Span, u32)>,
}

impl Line {
    pub(super) fn len(&self) -> u32 {
        self.spans.last().map_or(0, |it| it.1)
    }

    pub(super) fn set(&mut self, spans: impl IntoIterator<Item = Span>) -> &Self {
        self.spans.clear();
        spans.into_iter().for_each(|span| self.push(span));
        self
    }

    fn push(&mut self, span: Span) {
        if !span.is_empty() {
            let total = self.len() + span.len() as u32;
            self.spans.push((span, total));
        }
    }

    /// The slots at a range of places in the line.
    pub(super) fn slice(&self, places: Range<u32>) -> impl Iterator<Item = Span> {
        let first = self.spans.partition_point(|it| it.1 <= places.start);
        self.spans[first..].iter().map_while(move |(span, after)| {
            let before = after - span.len() as u32;
            let (start, end) = (places.start.max(before), places.end.min(*after));
            (start < end).then(|| span.start + (start - before)..span.start + (end - before))
        })
    }
}

/// Targets along an axis, with their slots.
pub(super) struct Layout<'t> {
    document: &'t Document,
    axis: Axis,
    targets: &'t [NodeId],
    /// The target in each slot.
    pub(super) slots: Vec<u32>,
    /// Where the slots are in order of parent, the parent in each.
    parents: Vec<u32>,
    /// On the ancestor axes, where each target is.
    chains: Vec<Chain>,
}

/// A target's place on its heavy path.
#[derive(Clone, Default)]
struct Chain {
    /// From the top of the path down to the target.
    span: Span,
    /// The nearest target above that top.
    above: Option<u32>,
}

/// The fan of an axis, for a step in which positions do not matter.
pub(super) fn fan(document: &Document, axis: Axis, sources: &[NodeId], targets: &[NodeId]) -> Fan {
    if axis == Axis::Preceding {
        let mut fan = Fan::over(targets.len());
        let end = |&target: &u32| document.end(targets[target as usize]);
        fan.slots.sort_by_key(end);
        for source in sources {
            let ended = fan.slots.partition_point(|it| end(it) <= source.index());
            fan.push(Some(0..ended as u32));
        }
        return fan;
    }
    let (layout, mut fan) = (Layout::new(document, axis, targets), Fan::new(Vec::new()));
    layout.lines(sources, &mut |line| fan.push(line.slice(0..line.len())));
    fan.slots = layout.slots;
    fan
}

impl<'t> Layout<'t> {
    /// The targets must be such as the axis can lead to.
    pub(super) fn new(document: &'t Document, axis: Axis, targets: &'t [NodeId]) -> Self {
        use Axis::*;
        let (mut slots, mut chains) = ((0..targets.len() as u32).collect::<Vec<_>>(), Vec::new());
        let node = |target: &u32| targets[*target as usize];
        let mut parents = Vec::new();
        match axis {
            Child | Attribute | Namespace | FollowingSibling | PrecedingSibling => {
                let parent = |&it| document.parent(it).map_or(0, NodeId::index);
                parents = targets.iter().map(parent).collect();
                if !parents.is_sorted() {
                    slots.sort_by_key(|&it| parents[it as usize]);
                    parents = slots.iter().map(|&it| parents[it as usize]).collect();
                }
            }
            // An attribute is on this axis only from itself.
            DescendantOrSelf => slots.sort_by_key(|it| document.kind(node(it)).is_attached()),
            Ancestor | AncestorOrSelf => {
                chains = heavy_paths(document, targets);
                for (target, chain) in (0..).zip(&chains) {
                    slots[chain.span.end as usize - 1] = target;
                }
            }
            Itself | Parent | Descendant | Following | Preceding => {}
        }
        Self {
            document,
            axis,
            targets,
            slots,
            parents,
            chains,
        }
    }

    /// Shows the line of each source, in turn.
    pub(super) fn lines(&self, sources: &[NodeId], visit: &mut dyn FnMut(&Line)) {
        match self.axis {
            Axis::Ancestor | Axis::AncestorOrSelf => self.ancestors(sources, visit),
            Axis::Preceding => self.preceding(sources, visit),
            _ => {
                let (mut line, mut near) = (Line::default(), [0; 2]);
                for &source in sources {
                    visit(line.set(Some(self.span(source, &mut near))));
                }
            }
        }
    }

    /// The one span of a source. Its two ends are looked for `near` those of the previous one.
    fn span(&self, source: NodeId, near: &mut [usize; 2]) -> Span {
        let document = self.document;
        let is_attached = || document.kind(source).is_attached();
        let after = || NodeId::at(document.end(source));
        match self.axis {
            Axis::Itself => self.between(near, |it| it < source, |it| it <= source),
            Axis::Parent => {
                let parent = document.parent(source);
                self.between(near, |it| Some(it) < parent, |it| Some(it) <= parent)
            }
            Axis::Following => self.between(near, |it| it < after(), |_| true),
            Axis::Descendant => self.between(near, |it| it <= source, |it| it < after()),
            Axis::DescendantOrSelf => {
                let key = |node| (document.kind(node).is_attached(), node);
                let (first, last) = match is_attached() {
                    true => ((true, source), (true, source)),
                    false => ((false, source), (false, NodeId::at(after().index() - 1))),
                };
                self.between(near, |it| key(it) < first, |it| key(it) <= last)
            }
            Axis::FollowingSibling | Axis::PrecedingSibling => {
                let Some(parent) = document.parent(source).filter(|_| !is_attached()) else {
                    return 0..0;
                };
                let Range { start, end } = self.family(parent, near);
                let family = &self.slots[start as usize..end as usize];
                let split = |bound| family.partition_point(|&it| self.targets[it as usize] < bound);
                match self.axis {
                    Axis::FollowingSibling => {
                        start + split(NodeId::at(source.index() + 1)) as u32..end
                    }
                    _ => start..start + split(source) as u32,
                }
            }
            // A namespace node has the index of its element, but none of its children.
            _ if source != NodeId::at(source.index()) => 0..0,
            _ => self.family(source, near),
        }
    }

    /// The slots of the targets that have this parent.
    fn family(&self, parent: NodeId, near: &mut [usize; 2]) -> Span {
        near[0] = gallop(&self.parents, near[0], |&it| it < parent.index());
        near[1] = gallop(&self.parents, near[1], |&it| it <= parent.index());
        near[0] as u32..near[1] as u32
    }

    fn between(
        &self,
        near: &mut [usize; 2],
        is_before_start: impl Fn(NodeId) -> bool,
        is_before_end: impl Fn(NodeId) -> bool,
    ) -> Span {
        let node = |&target: &u32| self.targets[target as usize];
        near[0] = gallop(&self.slots, near[0], |it| is_before_start(node(it)));
        near[1] = gallop(&self.slots, near[1], |it| is_before_end(node(it)));
        near[0] as u32..near[1] as u32
    }

    fn ancestors(&self, sources: &[NodeId], visit: &mut dyn FnMut(&Line)) {
        let (mut line, mut spans) = (Line::default(), Vec::new());
        let (mut open, mut unseen) = (Vec::new(), (0..).zip(self.targets).peekable());
        for &source in sources {
            let is_self = |node| self.axis == Axis::AncestorOrSelf && node == source;
            while let Some(target) = unseen.next_if(|it| *it.1 < source || is_self(*it.1)) {
                open.push(target);
            }
            let is_above = |node| self.document.is_ancestor(node, source) || is_self(node);
            while open.pop_if(|it| !is_above(*it.1)).is_some() {}
            let mut next = open.last().map(|it| it.0);
            while let Some(target) = next {
                let Chain { span, above } = &self.chains[target as usize];
                spans.push(span.clone());
                next = *above;
            }
            visit(line.set(spans.drain(..).rev()));
        }
    }

    /// The line is kept from one source to the next, so a source costs nothing for each ancestor.
    fn preceding(&self, sources: &[NodeId], visit: &mut dyn FnMut(&Line)) {
        // Each target that is an ancestor, with the number of spans before it.
        let mut open: Vec<(u32, usize)> = Vec::new();
        let (mut line, mut seen) = (Line::default(), 0);
        let start = |open: &[(u32, usize)]| open.last().map_or(0, |it| it.0 + 1);
        for &source in sources {
            let is_above = |it: u32| self.document.is_ancestor(self.targets[it as usize], source);
            while let Some((_, spans)) = open.pop_if(|it| !is_above(it.0)) {
                line.spans.truncate(spans);
            }
            while self
                .targets
                .get(seen as usize)
                .is_some_and(|&it| it < source)
            {
                if is_above(seen) {
                    let (gap, spans) = (start(&open)..seen, line.spans.len());
                    line.push(gap);
                    open.push((seen, spans));
                }
                seen += 1;
            }
            let spans = line.spans.len();
            line.push(start(&open)..seen);
            visit(&line);
            line.spans.truncate(spans);
        }
    }
}

/// Cuts the forest of the targets into paths, each of which goes on into the largest subtree.
/// The way up from any target then meets logarithmically many paths (Sleator and Tarjan).
fn heavy_paths(document: &Document, targets: &[NodeId]) -> Vec<Chain> {
    let mut parents: Vec<Option<u32>> = Vec::with_capacity(targets.len());
    for (index, &node) in (0_u32..).zip(targets) {
        let mut climb = std::iter::successors(index.checked_sub(1), |&it| parents[it as usize]);
        let parent = climb.find(|&it| document.is_ancestor(targets[it as usize], node));
        parents.push(parent);
    }
    let (mut sizes, mut heavy) = (vec![1_u32; targets.len()], vec![None::<u32>; targets.len()]);
    for (child, parent) in parents.iter().enumerate().rev() {
        if let Some(parent) = parent.map(|it| it as usize) {
            sizes[parent] += sizes[child];
            if heavy[parent].is_none_or(|other| sizes[other as usize] < sizes[child]) {
                heavy[parent] = Some(child as u32);
            }
        }
    }
    let (mut chains, mut span) = (vec![Chain::default(); targets.len()], 0..0);
    for (top, &above) in (0..).zip(&parents) {
        if chains[top as usize].span.is_empty() {
            span.start = span.end;
            for target in std::iter::successors(Some(top), |&it| heavy[it as usize]) {
                span.end += 1;
                let span = span.clone();
                chains[target as usize] = Chain { span, above };
            }
        }
    }
    chains
}

/// The partition point of a slice, in time logarithmic in its distance from `near`.
pub(super) fn gallop<T>(items: &[T], near: usize, is_before: impl Fn(&T) -> bool) -> usize {
    let (mut start, mut end, mut stride) = (near, near, 1);
    while items.get(end).is_some_and(&is_before) {
        (start, end) = (end + 1, items.len().min(end + stride));
        stride *= 2;
    }
    while end <= near && start > 0 && !is_before(&items[start - 1]) {
        (start, end) = (start.saturating_sub(stride), start - 1);
        stride *= 2;
    }
    start + items[start..end].partition_point(is_before)
}
