//! Places the nodes as an outline that grows to the right and downwards.
//!
//! A breadth-first search gives a spanning forest. Each subtree gets a band of its own, whose top is
//! level with its root, so no two nodes overlap. The cost is linear. Lengths are in pixels.

use unicode_width::UnicodeWidthStr;

use crate::{Line, Node, Picture};

/// The size of the type, which is monospaced so that its width is known without the font.
pub(crate) const FONT: usize = 13;
pub(crate) const HEAD: usize = 22;
pub(crate) const ROW: usize = 17;
pub(crate) const PADDING: usize = 9;
pub(crate) const MARGIN: usize = 16;
/// From a node to where its edges fork.
pub(crate) const STEM: usize = 14;
pub(crate) const BADGE: usize = 7;
const GAP: usize = 6;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Frame {
    pub(crate) x: usize,
    pub(crate) y: usize,
    pub(crate) width: usize,
    pub(crate) height: usize,
}

/// The width of a text. A monospaced glyph is a little over three fifths as wide as its size.
pub(crate) fn width(text: &str) -> usize {
    (text.width() * FONT * 605).div_ceil(1000)
}

/// How far after the start of these lines their notes start.
pub(crate) fn indent(lines: &[Line]) -> usize {
    let labels = lines
        .iter()
        .filter(|it| !it.note.is_empty() && !it.label.is_empty());
    labels
        .map(|it| width(&it.label) + PADDING)
        .max()
        .unwrap_or(0)
}

/// The width of some lines, with their notes aligned.
pub(crate) fn block_width(lines: &[Line]) -> usize {
    let indent = indent(lines);
    let widths = lines.iter().map(|it| match &*it.note {
        "" => width(&it.label),
        note => indent + width(note),
    });
    widths.max().unwrap_or(0)
}

fn measure(node: &Node) -> Frame {
    let text = block_width(std::slice::from_ref(&node.head)).max(block_width(&node.rows));
    Frame {
        width: text + 2 * PADDING + node.badge.map_or(0, |_| BADGE / 2),
        height: HEAD + node.rows.len() * ROW + if node.rows.is_empty() { 0 } else { GAP },
        ..Frame::default()
    }
}

/// The frame of each node. The first is at the left margin, and `top` down.
pub(crate) fn frames(picture: &Picture, mut top: usize) -> Vec<Frame> {
    let mut frames: Vec<_> = picture.nodes.iter().map(measure).collect();
    let mut children = vec![Vec::new(); frames.len()];
    // The room that the labels of each node's edges need.
    let mut reach = vec![2 * STEM; frames.len()];
    for edge in &picture.edges {
        children[edge.from.0].push(edge.to.0);
        reach[edge.from.0] = reach[edge.from.0].max(2 * STEM + width(&edge.label));
    }
    let mut is_placed = vec![false; frames.len()];
    let mut bands = vec![0; frames.len()];
    for root in 0..frames.len() {
        if std::mem::replace(&mut is_placed[root], true) {
            continue;
        }
        let (mut order, mut next) = (vec![root], 0);
        while let Some(&node) = order.get(next) {
            children[node].retain(|&child| !std::mem::replace(&mut is_placed[child], true));
            order.extend(&children[node]);
            next += 1;
        }
        for &node in order.iter().rev() {
            let below: usize = children[node].iter().map(|&child| bands[child]).sum();
            bands[node] = below.max(frames[node].height + GAP);
        }
        (frames[root].x, frames[root].y) = (MARGIN, top);
        for &node in &order {
            let Frame {
                x, mut y, width, ..
            } = frames[node];
            for &child in &children[node] {
                (frames[child].x, frames[child].y) = (x + width + reach[node], y);
                y += bands[child];
            }
        }
        top += bands[root] + MARGIN;
    }
    frames
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Edge, NodeId};

    #[test]
    fn nodes_never_overlap_whatever_the_edges() {
        let node = |index: usize| Node {
            head: Line::new("名".repeat(index % 7), ""),
            rows: vec![Line::new("row", "note"); index % 4],
            ..Node::default()
        };
        let edge = |index: usize| Edge {
            from: NodeId(index * 7 % 13),
            to: NodeId(index * 11 % 37),
            label: "*".repeat(index % 3),
            is_dashed: false,
        };
        let picture = Picture {
            nodes: (0..40).map(node).collect(),
            edges: (0..60).map(edge).collect(),
            ..Picture::default()
        };
        let frames = frames(&picture, 0);
        let is_before = |a: &Frame, b: &Frame| a.x + a.width < b.x || a.y + a.height < b.y;
        for (index, a) in frames.iter().enumerate() {
            for b in &frames[..index] {
                assert!(is_before(a, b) || is_before(b, a), "{a:?} {b:?}");
            }
        }
    }
}
