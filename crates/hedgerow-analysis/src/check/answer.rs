//! The answers of an explanation.

use hedgerow_xml::{Code, Diagnostic, Severity, Span};

/// What kind of schema it is. All of it is about the parts that some valid document uses.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// Whether each name has one type.
    pub local: Answer,
    /// Whether each name has one type in each content model.
    pub single_type: Answer,
    /// Whether each name has one type after the same siblings.
    pub restrained: Answer,
    /// Whether each element's type is known once its start tag is read.
    pub one_pass: Answer,
    /// Whether documents can be of any depth.
    pub recursive: Answer,
    /// The most elements that can be open at once, unless it is recursive.
    pub depth: Option<u64>,
    /// Whether each content model is one-unambiguous.
    pub deterministic: Answer,
    /// Whether some child of a valid element can match either of two places in its model.
    pub weakly_ambiguous: Answer,
    /// Whether the children of some valid element match its model in two ways.
    pub strongly_ambiguous: Answer,
}

/// Whether a schema has some property, and why.
#[derive(Clone, Debug)]
pub struct Answer {
    /// `None` if it is undecided.
    pub holds: Option<bool>,
    /// The reason, with its places.
    pub note: Diagnostic,
    /// The names of the elements that show it.
    pub example: Option<Vec<String>>,
}

impl Answer {
    pub(super) fn new(holds: bool, reason: impl std::fmt::Display) -> Self {
        Self {
            holds: Some(holds),
            note: Diagnostic::error(Code::Explanation, reason).with_severity(Severity::Note),
            example: None,
        }
    }

    pub(super) fn undecided(question: &str) -> Self {
        Self {
            holds: None,
            note: super::wording::doubt(question),
            example: None,
        }
    }

    pub(super) fn at(mut self, span: Option<&Span>) -> Self {
        self.note.location = span.and_then(super::wording::place);
        self
    }

    /// Adds the two places that compete, unless they are one.
    pub(super) fn between(mut self, labels: [String; 2], spans: [&Span; 2]) -> Self {
        let places = labels.into_iter().zip(spans);
        let places = places.filter_map(|(label, span)| Some((label, super::wording::place(span)?)));
        self.note.related = places.collect();
        if matches!(&*self.note.related, [(_, one), (_, other)] if one == other) {
            self.note.related.clear();
        }
        self
    }

    pub(super) fn shown_by(self, example: Option<Vec<String>>) -> Self {
        Self { example, ..self }
    }
}
