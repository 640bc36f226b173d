//! The documentation of components, which is found by where they are written.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use hedgerow_grammar::draft::Documentation;
use hedgerow_xml::{Source, Span};

use crate::drafting::paragraphs;
use crate::xsd::compose::Composition;
use crate::xsd::syntax::Key;

type Place = (*const Source, usize);

#[derive(Default)]
pub(super) struct Remarks {
    components: HashMap<Place, Documentation>,
    /// For each simple type, by enumerated value as it is written.
    values: HashMap<Place, HashMap<Box<str>, Documentation>>,
}

impl Remarks {
    pub(super) fn new(composition: &Composition) -> Self {
        let mut remarks = Self::default();
        let mut seen = HashSet::default();
        let documents = composition.parts.iter().map(|part| &part.document);
        for document in documents.filter(|it| seen.insert(Arc::as_ptr(&it.source))) {
            for remark in &document.remarks {
                let subject = place(&document.node(remark.subject).span_of(Key::Name));
                let known = match remark
                    .value
                    .and_then(|it| document.node(it).get(Key::Value))
                {
                    Some(value) => remarks
                        .values
                        .entry(subject)
                        .or_default()
                        .entry(value.into())
                        .or_default(),
                    None => remarks.components.entry(subject).or_default(),
                };
                known.extend(paragraphs(&remark.text));
            }
        }
        remarks
    }

    /// That of the component, particle or use with this span.
    pub(super) fn on(&self, span: &Span) -> Documentation {
        self.components
            .get(&place(span))
            .cloned()
            .unwrap_or_default()
    }

    /// That of the values of the simple type with this span, if any has some.
    pub(super) fn on_values(&self, span: &Span) -> Option<&HashMap<Box<str>, Documentation>> {
        self.values.get(&place(span))
    }
}

fn place(span: &Span) -> Place {
    (Arc::as_ptr(span.source()), span.range().start)
}
