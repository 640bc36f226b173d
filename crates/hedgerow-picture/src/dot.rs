//! Writes a picture in Graphviz's DOT language.

use std::fmt::{self, Formatter};

use crate::{EDGE_INK, FAINT_INK, Line, Node, Picture, SIGN_INK, Style, escaped};

const BREAK: &str = r#"<br align="left"/>"#;

impl Picture {
    /// The picture as a DOT graph.
    pub fn to_dot(&self) -> String {
        Dot(self).to_string()
    }
}

struct Dot<'a>(&'a Picture);

impl fmt::Display for Dot<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Picture {
            title,
            nodes,
            edges,
            legend,
        } = self.0;
        let legend: String = legend.iter().map(|it| line(it, false) + BREAK).collect();
        writeln!(f, "digraph {{")?;
        writeln!(
            f,
            "  graph [rankdir=LR, ordering=out, nodesep=0.1, fontname=monospace, fontsize=11];"
        )?;
        writeln!(
            f,
            "  graph [labeljust=l, label=<{}{BREAK}{legend}>];",
            text(title)
        )?;
        writeln!(
            f,
            "  node [shape=box, height=0.25, fontname=monospace, fontsize=11];"
        )?;
        writeln!(
            f,
            r#"  edge [color="{EDGE_INK}", fontcolor="{SIGN_INK}", fontname=monospace, arrowsize=0.6];"#
        )?;
        for (id, it) in nodes.iter().enumerate() {
            let (fill, stroke) = it.style.colours();
            let style = if it.style == Style::Junction {
                "filled,rounded"
            } else {
                "filled"
            };
            write!(
                f,
                r#"  n{id} [label=<{}>, style="{style}", fillcolor="{fill}", color="{stroke}""#,
                label(it)
            )?;
            if !it.tooltip.is_empty() {
                // It reads those of a tooltip twice.
                write!(
                    f,
                    r#", tooltip="{}""#,
                    text(&it.tooltip.replace('\\', r"\\"))
                )?;
            }
            writeln!(f, "];")?;
        }
        for it in edges {
            let style = if it.is_dashed { "dashed" } else { "solid" };
            writeln!(
                f,
                r#"  n{} -> n{} [label="{}", style={style}];"#,
                it.from.0,
                it.to.0,
                text(&it.label)
            )?;
        }
        writeln!(f, "}}")
    }
}

fn label(node: &Node) -> String {
    let mut label = line(&node.head, node.style == Style::Major);
    if let Some(badge) = node.badge {
        label += &format!(
            r#" <font color="{SIGN_INK}">({})</font>"#,
            text(&badge.to_string())
        );
    }
    if !node.rows.is_empty() {
        label += BREAK;
        label.extend(node.rows.iter().map(|it| line(it, false) + BREAK));
    }
    label
}

fn line(Line { label, note }: &Line, is_bold: bool) -> String {
    let mut line = text(label);
    if is_bold && !line.is_empty() {
        line = format!("<b>{line}</b>");
    }
    if !note.is_empty() {
        line += &format!(r#" <font color="{FAINT_INK}">{}</font>"#, text(note));
    }
    line
}

/// Graphviz reads `\N` and the like as orders, in either kind of string.
fn text(text: &str) -> String {
    escaped(text).replace('\\', r"\\")
}
