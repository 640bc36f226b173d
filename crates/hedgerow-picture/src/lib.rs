//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! A [`Picture`] is a directed graph of labelled boxes. It is written as SVG, laid out here, or as
//! DOT, for Graphviz to lay out. Nothing here knows what a picture shows.

mod dot;
mod layout;
mod svg;

/// A graph, with the words around it.
#[derive(Clone, Debug, Default)]
pub struct Picture {
    /// What it shows.
    pub title: String,
    /// The layout starts from those that come first.
    pub nodes: Vec<Node>,
    /// Those from one node are drawn from the top down in this order.
    pub edges: Vec<Edge>,
    /// The signs that it uses, each with its meaning.
    pub legend: Vec<Line>,
}

/// The place of a node in its picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NodeId(usize);

/// A box.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// Its first line, where its edges meet it.
    pub head: Line,
    /// Its other lines, whose notes are aligned.
    pub rows: Vec<Line>,
    /// How it looks.
    pub style: Style,
    /// A sign in a circle at its right.
    pub badge: Option<char>,
    /// What shows when the pointer rests on it.
    pub tooltip: String,
}

/// Some words, and some fainter ones after them.
#[derive(Clone, Debug, Default)]
pub struct Line {
    /// The first.
    pub label: String,
    /// The fainter.
    pub note: String,
}

/// How a node looks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Style {
    /// Tinted, with a bold label.
    #[default]
    Major,
    /// White.
    Minor,
    /// With round ends, and in another colour.
    Junction,
}

/// A line from one node to another.
#[derive(Clone, Debug)]
pub struct Edge {
    /// Where it starts.
    pub from: NodeId,
    /// Where it ends.
    pub to: NodeId,
    /// What is written at its end.
    pub label: String,
    /// Whether it is dashed.
    pub is_dashed: bool,
}

impl Picture {
    /// Adds a node.
    pub fn add(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }
}

impl Line {
    /// A label and its note.
    pub fn new(label: impl Into<String>, note: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            note: note.into(),
        }
    }
}

impl Style {
    /// The colours of its inside and of its outline.
    fn colours(self) -> (&'static str, &'static str) {
        match self {
            Self::Major => ("#e8f1fb", "#4a7db5"),
            Self::Minor => ("#ffffff", "#9aa5b1"),
            Self::Junction => ("#fdf3dc", "#c29a3a"),
        }
    }
}

const INK: &str = "#1b2733";
const FAINT_INK: &str = "#5f6b78";
const EDGE_INK: &str = "#7b8794";
const SIGN_INK: &str = "#b4441c";

/// Text as XML and Graphviz's HTML labels have it. What neither can hold becomes U+FFFD, and
/// whitespace a space.
fn escaped(text: &str) -> String {
    let shown = |character: char| match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    let mut escaped = String::with_capacity(text.len());
    hedgerow_xml::escape::push_value(&mut escaped, &String::from_iter(text.chars().map(shown)));
    escaped
}
