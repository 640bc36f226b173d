//! Writes the document that a run stands for.

use std::rc::Rc;

use hedgerow_automata::{Search, Site, Visit};
use hedgerow_grammar::{ExpandedName, ValuesId};
use hedgerow_values::ValueSet;
use hedgerow_values::compare::Sample;
use hedgerow_xml::XSI_NAMESPACE;

use super::label::{Guess, Label, Writes};
use super::lens::Sight;
use super::machine::Quest;
use crate::model::Technicality;
use crate::witness::{Child, Document, NodeId, Value};

/// The most ways in which a chosen string is dealt out among text nodes.
const DEALS: usize = 128;

/// A document, with what its run has assumed.
#[derive(Default)]
pub(super) struct Replay {
    /// The values that the observer has asked about are pinned.
    document: Document,
    /// The markup before the root, and after it.
    outside: [String; 2],
    /// The values that pass none of the tests that were asked, and so can most likely be changed.
    plain: Vec<(NodeId, Option<ExpandedName>)>,
    /// The elements whose string value is taken to pass some test, each with such a string.
    chosen: Vec<(NodeId, String)>,
    /// The first of each.
    pub(super) guess: Option<Guess>,
    pub(super) technicality: Option<Technicality>,
    pub(super) has_markup: bool,
    open: Option<NodeId>,
}

impl Replay {
    pub(super) fn of(exit: Site, search: &mut Search<Quest<'_>>) -> Self {
        let mut replay = Self::default();
        search.read(&search.run(exit), |quest, visit| match visit {
            Visit::Enter { label, .. } => replay.write(label, quest),
            Visit::Leave(label) if matches!(label.writes, Writes::Child(..)) => {
                replay.open = replay.open.and_then(|it| replay.document[it].parent);
            }
            Visit::Leave(_) => {}
        });
        replay
    }

    /// The document as it is, then with more values that mending may change, and then with other
    /// text in the first element that has to have some string value.
    pub(super) fn documents(&self) -> impl Iterator<Item = Document> {
        let loosened = (!self.plain.is_empty()).then(|| self.loosened());
        let own = [self.document.clone()].into_iter().chain(loosened);
        own.chain(self.deals().take(DEALS))
    }

    /// The text of the document, given that of its root.
    pub(super) fn around(&self, root: &str) -> String {
        [&self.outside[0], root, &self.outside[1]].concat()
    }

    fn write(&mut self, label: &Label, quest: &mut Quest<'_>) {
        self.guess = self.guess.take().or_else(|| label.guess.clone());
        self.technicality = self.technicality.or(label.technicality);
        self.has_markup |= label.is_markup();
        let text = |sight: &Sight| sight.sample().map_or("", |it| &it.text).to_owned();
        match (&label.writes, self.open) {
            (&Writes::Smallest(term), open) => quest.model.fill(&mut self.document, open, term),
            (Writes::Chosen(sight), _) if sight.passed().next().is_some() => {
                (self.chosen).push((NodeId(self.document.nodes.len()), text(sight)));
            }
            (Writes::Child(leaf, name), open) => {
                self.open = Some(
                    self.document
                        .add(open, name.clone(), quest.grammar[*leaf].ty),
                );
            }
            (Writes::Comment(sight), _) => self.markup(format!("<!--{}-->", text(sight))),
            (Writes::Instruction(target, sight), _) => self.markup(match text(sight) {
                data if data.is_empty() => format!("<?{target}?>"),
                data => format!("<?{target} {data}?>"),
            }),
            (writes, Some(node)) => self.write_in(node, writes, quest),
            (_, None) => {}
        }
    }

    fn write_in(&mut self, node: NodeId, writes: &Writes, quest: &mut Quest<'_>) {
        let mut is_plain = |sight: &Rc<Sight>, attribute| {
            if sight.block.is_some() && sight.passed().next().is_none() {
                self.plain.push((node, attribute));
            }
        };
        let element = &mut self.document[node];
        match *writes {
            Writes::Inside => quest.model.fill_element(&mut self.document, node),
            Writes::Variant(name, ty, ref sight) => {
                element.variant = Some((quest.model.name(name, |_| false), ty));
                let attribute = ExpandedName::new(XSI_NAMESPACE, "type");
                let value = sight.sample().map(|it| pinned(it.clone(), None));
                element.attributes.extend(value.map(|it| (attribute, it)));
            }
            Writes::Attribute(leaf, ref name, ref sight) => {
                let declaration = &quest.grammar[leaf];
                let is_taken = |name: &ExpandedName| element.has_attribute(name);
                let name = (quest.vocabulary).spare(name, &declaration.names.set, is_taken);
                let value = match sight.sample() {
                    Some(sample) => pinned(sample.clone(), Some(declaration.values)),
                    None => quest.model.some_value(declaration.values),
                };
                is_plain(sight, Some(name.clone()));
                element.attributes.push((name, value));
            }
            Writes::Value(values, None) => {
                let value = pinned(Sample::new(""), Some(values));
                element.children.push(Child::Text(value));
                self.plain.push((node, None));
            }
            Writes::Value(values, Some(ref sight)) => {
                let filled =
                    ValueSet::except(quest.grammar[values].clone(), ValueSet::empty_string());
                let some = || quest.model.comparer.samples(&filled, 1).pop();
                let sample = sight.sample().cloned().or_else(some).unwrap_or_default();
                element.children.push(Child::Text(Value {
                    is_pinned: sight.block.is_some(),
                    ..pinned(sample, Some(values))
                }));
                is_plain(sight, None);
            }
            Writes::Text(ref sight, ref usual) => {
                let sample = sight.sample().cloned().unwrap_or(Sample::new(&**usual));
                element.children.push(Child::Text(pinned(sample, None)));
            }
            _ => {}
        }
    }

    fn markup(&mut self, markup: String) {
        match self.open {
            Some(node) => self.document[node].children.push(Child::Markup(markup)),
            None => self.outside[usize::from(!self.document.nodes.is_empty())] += &(markup + "\n"),
        }
    }

    fn loosened(&self) -> Document {
        let mut document = self.document.clone();
        for (node, attribute) in &self.plain {
            let node = &mut document[*node];
            let named = node
                .attributes
                .iter_mut()
                .filter(|it| Some(&it.0) == attribute.as_ref());
            let texts = node.children.iter_mut().filter_map(|child| match child {
                Child::Text(value) if attribute.is_none() => Some(value),
                _ => None,
            });
            for value in named.map(|it| &mut it.1).chain(texts) {
                value.is_pinned = false;
            }
        }
        document
    }

    /// The ways to share the first chosen string among the text nodes in its element.
    fn deals(&self) -> impl Iterator<Item = Document> {
        let chosen = self
            .chosen
            .iter()
            .map(|(node, text)| (self.texts_in(*node), text));
        let chosen = chosen.filter(|(places, _)| places.len() > 1).take(1);
        chosen.flat_map(move |(places, text)| {
            cuttings(text, places.len()).map(move |pieces| {
                let mut document = self.document.clone();
                for (&(node, at), piece) in places.iter().zip(pieces) {
                    document[node].children[at] = Child::Text(pinned(Sample::new(piece), None));
                }
                document
            })
        })
    }

    /// Each text node in an element, in document order: its parent, and which child it is.
    fn texts_in(&self, node: NodeId) -> Vec<(NodeId, usize)> {
        let (mut texts, mut pending) = (Vec::new(), vec![(node, 0)]);
        while let Some((node, at)) = pending.pop() {
            let Some(child) = self.document[node].children.get(at) else {
                continue;
            };
            pending.push((node, at + 1));
            match child {
                Child::Element(inner) => pending.push((*inner, 0)),
                Child::Text(value) if value.sample.length > 0 => texts.push((node, at)),
                _ => {}
            }
        }
        texts
    }
}

fn pinned(sample: Sample, values: Option<ValuesId>) -> Value {
    let is_pinned = true;
    Value {
        sample,
        values,
        is_pinned,
    }
}

/// The ways to cut a text into so many pieces, none of them empty.
fn cuttings(text: &str, count: usize) -> impl Iterator<Item = Vec<&str>> {
    let mut pending = vec![(Vec::new(), text)];
    std::iter::from_fn(move || {
        loop {
            let (mut pieces, rest) = pending.pop()?;
            let lacking = count - pieces.len();
            if lacking == 1 {
                pieces.push(rest);
                return Some(pieces);
            }
            let cuts = rest.char_indices().rev().skip(lacking - 2);
            for (at, _) in cuts.filter(|&(at, _)| at > 0) {
                pending.push(([&pieces[..], &[&rest[..at]]].concat(), &rest[at..]));
            }
        }
    })
}
