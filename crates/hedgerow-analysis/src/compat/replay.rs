//! Writes the document that a run of the product stands for.

use hedgerow_automata::{Contexts, Search, Site, Visit};
use hedgerow_grammar::{ExpandedName, Symbol, ValuesId};
use hedgerow_values::compare::Sample;

use super::product::{Fault, Product, Reads};
use crate::model::{Model, Technicality};
use crate::weight::Weight;
use crate::witness::{Child, Document, NodeId, Value};

/// A document that a marked move has had a part in.
pub(super) struct Replay {
    pub(super) document: Document,
    /// The element that the move was made in, unless it wrote the root.
    pub(super) owner: Option<NodeId>,
    /// How many children that element had by then.
    pub(super) earlier_children: usize,
    /// The child or the attribute that the move wrote.
    pub(super) child: Option<NodeId>,
    pub(super) attribute: Option<ExpandedName>,
    /// The value that it wrote.
    pub(super) sample: Option<Sample>,
    /// The first that any move has needed.
    pub(super) technicality: Option<Technicality>,
}

impl Replay {
    /// The element to point at.
    pub(super) fn focus(&self) -> NodeId {
        self.child.or(self.owner).unwrap_or(NodeId(0))
    }
}

/// What came of looking for a document that takes some move.
pub(super) enum Attempt {
    Written(Box<Replay>, Weight),
    TooLarge(Weight),
    /// The move is in no whole document.
    DeadEnd,
}

pub(super) fn through(
    site: Site,
    search: &mut Search<Product>,
    contexts: &Contexts<Weight>,
) -> Attempt {
    let Some((run, weight)) = search.run_through(site, contexts) else {
        return Attempt::DeadEnd;
    };
    if weight.is_too_large() {
        return Attempt::TooLarge(weight);
    }
    let replay = Replay {
        document: Document::default(),
        owner: None,
        earlier_children: 0,
        child: None,
        attribute: None,
        sample: None,
        technicality: None,
    };
    let mut writer = Writer {
        replay,
        open: None,
        is_marked: false,
    };
    search.read(&run, |product, visit| match visit {
        Visit::Enter { label, is_marked } => {
            writer.replay.technicality = writer.replay.technicality.or(label.technicality);
            writer.write(&label.reads, is_marked, &mut product.model)
        }
        Visit::Leave(label) if matches!(label.reads, Reads::Child { .. }) => writer.close(),
        Visit::Leave(_) => {}
    });
    let mut replay = writer.replay;
    if let Some(&Fault::MissingAttribute(Some(name))) = search[site.taken].label.fault.as_deref()
        && let Some(owner) = replay.owner
    {
        replay.document[owner].withheld = search.machine.model.grammar.alphabet.name(name).cloned();
    }
    Attempt::Written(replay.into(), weight)
}

struct Writer {
    replay: Replay,
    open: Option<NodeId>,
    /// Whether the marked move has been seen. In a repeated call it comes again.
    is_marked: bool,
}

impl Writer {
    fn write(&mut self, reads: &Reads, is_marked: bool, model: &mut Model) {
        let (open, document) = (self.open, &mut self.replay.document);
        let earlier_children = open.map_or(0, |node| document[node].children.len());
        let (mut child, mut attribute, mut written) = (None, None, None);
        match (reads, open) {
            (&Reads::Child { leaf, symbol, .. } | &Reads::SmallestChild { leaf, symbol }, _) => {
                let node =
                    document.add(open, model.name(symbol, |_| false), model.grammar[leaf].ty);
                child = Some(node);
                match reads {
                    Reads::Child { .. } => self.open = child,
                    _ => model.fill_element(document, node),
                }
            }
            (&Reads::Smallest(term), _) => model.fill(document, open, term),
            (
                Reads::Attribute {
                    leaf,
                    symbol,
                    sample,
                },
                Some(node),
            ) => {
                let name = fresh_attribute(*symbol, document, node, model);
                let value = value(Some(model.grammar[*leaf].values), sample.as_deref(), model);
                (attribute, written) = (Some(name.clone()), Some(value.sample.clone()));
                document[node].attributes.push((name, value));
            }
            (Reads::Text { values, sample }, Some(node)) => {
                let value = value(*values, sample.as_deref(), model);
                written = Some(value.sample.clone());
                document[node].children.push(Child::Text(value));
            }
            (
                &Reads::Variant {
                    symbol,
                    ty,
                    is_filled,
                },
                Some(node),
            ) => {
                document[node].variant = Some((model.name(symbol, |_| false), ty));
                if is_filled {
                    model.fill(document, open, model.content(ty));
                }
            }
            _ => {}
        }
        if is_marked && !std::mem::replace(&mut self.is_marked, true) {
            let replay = &mut self.replay;
            (replay.owner, replay.earlier_children) = (open, earlier_children);
            (replay.child, replay.attribute, replay.sample) = (child, attribute, written);
        }
    }

    fn close(&mut self) {
        self.open = self.open.and_then(|node| self.replay.document[node].parent);
    }
}

fn fresh_attribute(
    symbol: Symbol,
    document: &Document,
    node: NodeId,
    model: &Model,
) -> ExpandedName {
    model.name(symbol, |name| document[node].has_attribute(name))
}

fn value(values: Option<ValuesId>, sample: Option<&Sample>, model: &mut Model) -> Value {
    match (values, sample) {
        (_, Some(sample)) => Value {
            sample: sample.clone(),
            values,
            is_pinned: true,
        },
        (Some(values), None) => model.some_value(values),
        (None, None) => {
            let sample = Sample {
                text: "text".into(),
                length: 4,
                is_tidy: true,
                ..Sample::default()
            };
            Value {
                sample,
                values,
                is_pinned: true,
            }
        }
    }
}
