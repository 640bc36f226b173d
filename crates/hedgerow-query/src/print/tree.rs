//! Shows a printer the parts of a tree that lead to selected nodes.

use std::iter::successors;

use hedgerow_xml::Flow;

use super::{Content, Event, Printer, Sink, Style};
use crate::document::{Document, Kind, NodeId};
use crate::item::{Edge, Item, Tag, Walk};

/// The nodes that have yet to be met, for each query.
struct Remaining<'a> {
    selections: Vec<&'a [NodeId]>,
    /// The first of them all.
    next: Option<NodeId>,
    queries: Vec<u32>,
}

impl<'a> Remaining<'a> {
    fn new(selections: Vec<&'a [NodeId]>) -> Self {
        let (next, queries) = (first(&selections), Vec::new());
        Self {
            selections,
            next,
            queries,
        }
    }

    /// The queries that select the node at hand.
    fn take(&mut self, node: NodeId) -> &[u32] {
        self.queries.clear();
        if self.next == Some(node) {
            for (query, nodes) in self.selections.iter_mut().enumerate() {
                if nodes.first() == Some(&node) {
                    *nodes = &nodes[1..];
                    self.queries.push(query as u32);
                }
            }
            self.next = first(&self.selections);
        }
        &self.queries
    }
}

fn first(selections: &[&[NodeId]]) -> Option<NodeId> {
    selections.iter().filter_map(|it| it.first().copied()).min()
}

/// Prints the nodes of several queries, each in document order, merged into one such order.
pub fn selections(
    document: &Document,
    nodes: Vec<&[NodeId]>,
    style: Style,
    sink: impl Sink,
) -> Flow {
    let (mut printer, mut remaining) = (Printer::new(style, sink), Remaining::new(nodes));
    printer.start_document(remaining.take(NodeId::ROOT));
    show(&mut printer, document, NodeId::ROOT, &mut remaining)?;
    printer.end_document()
}

/// One node as XML, in time for its own size and its ancestors' tags.
pub fn xml(document: &Document, node: NodeId) -> String {
    let mut xml = String::new();
    let sink = |event: Event<'_>| {
        if let Event::Content(piece) = event {
            xml.push_str(piece);
        }
        Ok(())
    };
    let style = Style {
        content: Content::Xml,
        places: false,
    };
    let nodes = vec![std::slice::from_ref(&node)];
    // The sink never halts.
    let _ = match document.kind(node) {
        Kind::Document => selections(document, nodes, style, sink),
        Kind::Element => {
            let mut printer = Printer::new(style, sink);
            let ancestors: Vec<_> =
                successors(document.parent(node), |&it| document.parent(it)).collect();
            let mut elements = ancestors.into_iter().rev().skip(1);
            elements
                .try_for_each(|it| printer.start_element(&(document, it), &[]))
                .and_then(|()| show(&mut printer, document, node, &mut Remaining::new(nodes)))
        }
        _ => Printer::new(style, sink).item(&Item::of_node(document, node), &[0], || 0),
    };
    xml
}

fn show(
    printer: &mut Printer<impl Sink>,
    document: &Document,
    top: NodeId,
    remaining: &mut Remaining<'_>,
) -> Flow {
    let mut walk = Walk::new(document, top);
    while let Some(edge) = walk.next() {
        let holds_next = |node| {
            remaining
                .next
                .is_some_and(|it| it.index() < document.end(node))
        };
        match edge {
            Edge::Start(node) if !printer.is_capturing() && !holds_next(node) => {
                printer.pass(&(document, node));
                walk.leave();
            }
            Edge::Start(node) => {
                printer.start_element(&(document, node), remaining.take(node))?;
                let is_attached = |&it: &NodeId| {
                    document.kind(it).is_attached() && document.parent(it) == Some(node)
                };
                while let Some(attached) = remaining.next.filter(is_attached) {
                    show_item(printer, document, attached, remaining)?;
                }
            }
            Edge::End => printer.end_element()?,
            Edge::Leaf(node) => show_item(printer, document, node, remaining)?,
        }
    }
    Ok(())
}

fn show_item(
    printer: &mut Printer<impl Sink>,
    document: &Document,
    node: NodeId,
    remaining: &mut Remaining<'_>,
) -> Flow {
    let line = || (document, node).line();
    printer.item(&Item::of_node(document, node), remaining.take(node), line)
}
