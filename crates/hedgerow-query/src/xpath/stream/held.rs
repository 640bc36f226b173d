//! Takes the machine through a subtree that is in memory, and answers its questions on the way.

use std::cell::OnceCell;

use hedgerow_xml::Flow;

use super::machine::{Descent, Machine};
use super::program::Lookup;
use super::term::Question;
use super::test::Letter;
use crate::document::{Document, NodeId};
use crate::item::{Edge, Item, Tag, Walk};
use crate::print::Sink;
use crate::xpath::{Value, evaluate};

/// What the look-ups find in one subtree. Each is evaluated when it is first asked, for all nodes.
struct Findings<'a> {
    lookups: &'a [Lookup],
    document: &'a Document,
    /// For each look-up, the nodes at its usual level, and those at any.
    found: Vec<[OnceCell<Value>; 2]>,
}

impl Findings<'_> {
    fn answer(&self, question: Question, node: NodeId, level: usize) -> bool {
        let Question::Lookup(index) = question else {
            return true;
        };
        let (lookup, [at_level, anywhere]) = (&self.lookups[index], &self.found[index]);
        let (found, path) = if level == lookup.level {
            (at_level, &lookup.at_level)
        } else {
            (anywhere, &lookup.anywhere)
        };
        let found = found.get_or_init(|| evaluate(path, self.document));
        matches!(found, Value::Nodes(nodes) if nodes.binary_search(&node).is_ok())
    }
}

/// Shows the machine the children of a document node. `letters` has a letter for each symbol.
pub(super) fn replay(
    machine: &mut Machine<'_, impl Sink>,
    document: &Document,
    letters: &[Letter],
) -> Flow {
    let lookups = &machine.program.lookups;
    let findings = Findings {
        lookups,
        document,
        found: vec![Default::default(); lookups.len()],
    };
    let mut walk = Walk::new(document, NodeId::ROOT);
    while let Some(edge) = walk.next() {
        match edge {
            Edge::Start(node) => {
                let (letter, level) = (
                    letters[document.label(node).symbol() as usize],
                    walk.depth() - 1,
                );
                let oracle = |question| findings.answer(question, node, level);
                if machine.start_element(letter, &(document, node), Some(&oracle))? == Descent::Skip
                {
                    walk.leave();
                }
            }
            Edge::End => machine.end_element()?,
            Edge::Leaf(node) if machine.wants_leaves() => {
                let oracle = |question| findings.answer(question, node, walk.depth());
                machine.leaf(
                    &Item::of_node(document, node),
                    || (document, node).line(),
                    Some(&oracle),
                )?;
            }
            Edge::Leaf(_) => {}
        }
    }
    Ok(())
}
