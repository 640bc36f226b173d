//! Writes a picture as SVG, which needs no script, style sheet or font of its own.

use std::fmt::{self, Formatter};

use crate::layout::{BADGE, FONT, Frame, HEAD, MARGIN, PADDING, ROW, STEM};
use crate::layout::{block_width, frames, indent, width};
use crate::{EDGE_INK, Edge, FAINT_INK, INK, Line, Node, Picture, SIGN_INK, Style, escaped};

const FONTS: &str = "'DejaVu Sans Mono', Menlo, Consolas, monospace";
/// From the top of a node to the baseline of its first line.
const BASELINE: usize = 15;

impl Picture {
    /// The picture as an SVG document.
    pub fn to_svg(&self) -> String {
        Svg(self).to_string()
    }
}

struct Svg<'a>(&'a Picture);

impl fmt::Display for Svg<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Picture {
            title,
            nodes,
            edges,
            legend,
        } = self.0;
        let frames = frames(self.0, MARGIN + HEAD + PADDING);
        let bottom = frames
            .iter()
            .map(|it| it.y + it.height)
            .fold(MARGIN + HEAD, usize::max);
        let words = MARGIN + width(title).max(block_width(legend));
        let right = frames
            .iter()
            .map(|it| it.x + it.width + BADGE)
            .fold(words, usize::max);
        let (w, h) = (
            right + MARGIN,
            bottom + MARGIN + legend.len() * ROW + PADDING,
        );
        let title = escaped(title);
        writeln!(
            f,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{w}" height="{h}" viewBox="0 0 {w} {h}""#
        )?;
        writeln!(
            f,
            r#"     font-family="{FONTS}" font-size="{FONT}" fill="{INK}">"#
        )?;
        writeln!(f, "<title>{title}</title>")?;
        writeln!(f, r#"<rect width="{w}" height="{h}" fill="white"/>"#)?;
        writeln!(
            f,
            r#"<text x="{MARGIN}" y="{}" fill="{FAINT_INK}">{title}</text>"#,
            MARGIN + FONT
        )?;
        let mut forks: Vec<_> = frames.iter().map(|it| it.y + HEAD / 2).collect();
        for it in edges {
            edge(f, it, &frames, &mut forks[it.from.0])?;
        }
        for (it, &frame) in nodes.iter().zip(&frames) {
            node(f, it, frame)?;
        }
        lines(
            f,
            legend,
            MARGIN,
            bottom + MARGIN + FONT,
            &format!(r#" fill="{SIGN_INK}""#),
        )?;
        writeln!(f, "</svg>")
    }
}

/// The edges of a node share one trunk, which has been drawn down to `fork`.
fn edge(f: &mut Formatter<'_>, edge: &Edge, frames: &[Frame], fork: &mut usize) -> fmt::Result {
    let (from, to) = (frames[edge.from.0], frames[edge.to.0]);
    let (start, trunk) = (from.x + from.width, from.x + from.width + STEM);
    let (y, end) = (to.y + HEAD / 2, to.x);
    let stroke = format!(r#"fill="none" stroke="{EDGE_INK}""#);
    match std::mem::replace(fork, y) {
        above if above == y => writeln!(f, r#"<path d="M{start} {y}H{trunk}" {stroke}/>"#)?,
        above => writeln!(f, r#"<path d="M{trunk} {above}V{y}" {stroke}/>"#)?,
    }
    let dashes = if edge.is_dashed {
        r#" stroke-dasharray="3 2""#
    } else {
        ""
    };
    writeln!(f, r#"<path d="M{trunk} {y}H{end}" {stroke}{dashes}/>"#)?;
    if edge.label.is_empty() {
        return Ok(());
    }
    let (x, y, label) = (end - 4, y - 2, escaped(&edge.label));
    writeln!(
        f,
        r#"<text x="{x}" y="{y}" text-anchor="end" font-weight="bold" fill="{SIGN_INK}">{label}</text>"#
    )
}

fn node(
    f: &mut Formatter<'_>,
    node: &Node,
    Frame {
        x,
        y,
        width,
        height,
    }: Frame,
) -> fmt::Result {
    let (fill, stroke) = node.style.colours();
    let radius = if node.style == Style::Junction {
        HEAD / 2
    } else {
        3
    };
    writeln!(f, "<g>")?;
    if !node.tooltip.is_empty() {
        writeln!(f, "<title>{}</title>", escaped(&node.tooltip))?;
    }
    writeln!(
        f,
        r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{radius}" fill="{fill}" stroke="{stroke}"/>"#
    )?;
    let weight = if node.style == Style::Major {
        r#" font-weight="bold""#
    } else {
        ""
    };
    lines(
        f,
        std::slice::from_ref(&node.head),
        x + PADDING,
        y + BASELINE,
        weight,
    )?;
    if !node.rows.is_empty() {
        writeln!(
            f,
            r#"<path d="M{x} {}h{width}" stroke="{stroke}" stroke-opacity="0.4"/>"#,
            y + HEAD
        )?;
        lines(f, &node.rows, x + PADDING, y + HEAD + BASELINE, "")?;
    }
    if let Some(badge) = node.badge {
        let (x, y, badge) = (x + width, y + HEAD / 2, escaped(&badge.to_string()));
        writeln!(
            f,
            r#"<circle cx="{x}" cy="{y}" r="{BADGE}" fill="white" stroke="{SIGN_INK}"/>"#
        )?;
        writeln!(
            f,
            r#"<text x="{x}" y="{}" text-anchor="middle" fill="{SIGN_INK}">{badge}</text>"#,
            y + 4
        )?;
    }
    writeln!(f, "</g>")
}

/// `look` is the attributes of the labels.
fn lines(
    f: &mut Formatter<'_>,
    lines: &[Line],
    x: usize,
    baseline: usize,
    look: &str,
) -> fmt::Result {
    let after = x + indent(lines);
    for (Line { label, note }, y) in lines.iter().zip((baseline..).step_by(ROW)) {
        if !label.is_empty() {
            writeln!(
                f,
                r#"<text x="{x}" y="{y}"{look}>{}</text>"#,
                escaped(label)
            )?;
        }
        if !note.is_empty() {
            writeln!(
                f,
                r#"<text x="{after}" y="{y}" fill="{FAINT_INK}">{}</text>"#,
                escaped(note)
            )?;
        }
    }
    Ok(())
}
