//! Where in a witness the answer in question is.

use std::ops::Range;

use hedgerow_query::document::{Document, Kind, NodeId};
use hedgerow_query::print::Paths;

/// The node, or the row of them, that shows a verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mark {
    /// For each column, the ways to its nodes, such as `/order/line[2]/@code`.
    pub paths: Vec<Vec<String>>,
    /// The bytes of each node, or of its start tag, in order. The document node has none.
    pub spans: Vec<Range<usize>>,
    /// The first of the queries that selects it, counted from 0.
    pub query: usize,
}

impl Mark {
    pub(crate) fn new(text: &str, document: &Document, row: &[Vec<NodeId>], query: usize) -> Self {
        let paths = Paths::new(document);
        let ways = |cell: &Vec<_>| cell.iter().map(|&it| paths.to(document, it)).collect();
        let mut nodes = row.concat();
        nodes.sort_unstable();
        nodes.dedup();
        Self {
            paths: row.iter().map(ways).collect(),
            spans: (nodes.into_iter().filter_map(|it| span(text, document, it))).collect(),
            query,
        }
    }
}

/// A witness has no DOCTYPE, CDATA section or `>` in a value, so its nodes are easy to find.
fn span(text: &str, document: &Document, node: NodeId) -> Option<Range<usize>> {
    let mut end = 0;
    let mut span = None;
    for earlier in (1..=node.index()).map(NodeId::at) {
        let (opening, closing) = match document.kind(earlier) {
            Kind::Attribute | Kind::Namespace | Kind::Document => continue,
            Kind::Element => (format!("<{}", document.name(earlier).qualified), ">"),
            Kind::Comment => ("<!--".into(), "-->"),
            Kind::Instruction => ("<?".into(), "?>"),
            Kind::Text => (String::new(), "<"),
        };
        while text[end..].starts_with("</") {
            end += text[end..].find('>')? + 1;
        }
        let start = end + text[end..].find(&opening)?;
        end = start + opening.len();
        end += text[end..].find(closing)? + if opening.is_empty() { 0 } else { closing.len() };
        span = Some(start..end);
    }
    let span = span?;
    if document.kind(node) != Kind::Attribute {
        return Some(span);
    }
    let name = format!(" {}=\"", document.name(node).qualified);
    let start = span.start + text[span].find(&name)?;
    let value = start + name.len();
    Some(start + 1..value + text[value..].find('"')? + 1)
}
