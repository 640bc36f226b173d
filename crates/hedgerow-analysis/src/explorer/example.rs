//! Writes out the value that a machine has chosen.

use hedgerow_grammar::{ExpandedName, Symbol, Term, TermId, TypeId, ValuesId};
use hedgerow_values::compare::Sample;
use hedgerow_values::{NoContext, ValueSet};

use super::Explorer;
use crate::witness::{Child, Document, NodeId, Value};

/// The most nodes, roughly, that an example may have.
const LARGEST: u64 = 1_000_000;

/// One choice in the making of a value.
#[derive(Clone, Debug)]
pub enum Piece {
    /// An element or an attribute begins.
    Open(Term, Symbol),
    /// It ends.
    Close,
    /// One of these strings, which is a value of the type if that is given.
    Text(ValueSet, Option<ValuesId>),
    /// The smallest match of a term.
    Smallest(TermId),
}

/// A part of an example, in document order.
#[derive(Clone, Debug)]
pub enum Event {
    /// An element begins.
    Start(ExpandedName),
    /// An attribute of the open element, or of the value itself.
    Attribute(ExpandedName, Sample),
    /// Text, which may be empty.
    Text(Sample),
    /// An element ends.
    End,
}

impl Explorer {
    /// The value that some pieces make, unless it is too large. If it is the inside of an element
    /// of the type `holder`, its IDs and keys are mended.
    pub fn example(&mut self, pieces: &[Piece], holder: Option<TypeId>) -> Option<Vec<Event>> {
        let mut document = Document::default();
        let ty = holder.unwrap_or(TypeId::new(0));
        let mut node = document.add(None, ExpandedName::new("", "value"), ty);
        let (mut attribute, mut size) = (None, 0_u64);
        for piece in pieces {
            match (piece, attribute) {
                (&Piece::Open(Term::Element(id), symbol), _) => {
                    let name = self.model.name(symbol, |_| false);
                    node = document.add(Some(node), name, self.grammar()[id].ty);
                }
                (Piece::Open(leaf, symbol), _) => {
                    let name = (self.model).name(*symbol, |it| document[node].has_attribute(it));
                    let value =
                        self.value(&ValueSet::empty_string(), self.grammar().values_of(leaf));
                    attribute = Some(document[node].attributes.len());
                    document[node].attributes.push((name, value));
                }
                (Piece::Close, Some(_)) => attribute = None,
                (Piece::Close, None) => node = document[node].parent?,
                (Piece::Text(set, _), Some(at)) => {
                    let value = &mut document[node].attributes[at].1;
                    *value = self.value(set, value.values);
                }
                (&Piece::Text(ref set, values), None) => {
                    let text = Child::Text(self.value(set, values));
                    document[node].children.push(text);
                }
                (&Piece::Smallest(TermId::EMPTY), Some(_)) => {}
                (Piece::Smallest(_), Some(at)) => {
                    let value = &mut document[node].attributes[at].1;
                    *value = self.model.some_value(value.values?);
                }
                (&Piece::Smallest(term), None) => {
                    size = size.saturating_add(self.size(term));
                    (size <= LARGEST).then(|| self.model.fill(&mut document, Some(node), term))?;
                }
            }
        }
        if holder.is_some() {
            let checks_ids = self.grammar().checks_ids;
            self.model.repair(&mut document, checks_ids);
        }
        Some(events(&document))
    }

    /// A string of a set. Mending may change it only if any of its type would have done.
    fn value(&mut self, set: &ValueSet, values: Option<ValuesId>) -> Value {
        let is_whole = values.is_some_and(|it| self.grammar()[it] == *set);
        let sample = match set.contains("text", &NoContext) && !is_whole {
            true => Some(Sample::new("text")),
            false => self.model.comparer.samples(set, 1).pop(),
        };
        Value {
            sample: sample.unwrap_or_default(),
            values,
            is_pinned: !is_whole,
        }
    }
}

/// All that is inside the root of a document.
pub(super) fn events(document: &Document) -> Vec<Event> {
    let attributes = |id: NodeId| {
        let all = document[id].attributes.iter();
        all.map(|(name, value)| Event::Attribute(name.clone(), value.sample.clone()))
    };
    let mut events = Vec::from_iter(attributes(NodeId(0)));
    let mut open = vec![document[NodeId(0)].children.iter()];
    while let Some(children) = open.last_mut() {
        match children.next() {
            Some(&Child::Element(id)) => {
                events.push(Event::Start(document[id].name.clone()));
                events.extend(attributes(id));
                open.push(document[id].children.iter());
            }
            Some(Child::Text(value)) => events.push(Event::Text(value.sample.clone())),
            Some(Child::Markup(_)) => {}
            None => {
                open.pop();
                events.extend(open.last().map(|_| Event::End));
            }
        }
    }
    events
}
