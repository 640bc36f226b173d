//! Asks the validator why a value is not of a type.

use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, ExpandedName, Term, TermId, validate};
use hedgerow_xml::{
    Code, Diagnostic, Halt, Limits, Location, Options, Origin, Reader, Resolver, Source, Span,
};

use crate::heap::{Heap, Layout, NodeId, Stack, Unwritable, Value};
use crate::types::Types;

/// The most bytes of XML that an example may have.
pub(crate) const LONGEST: usize = 10_000_000;

/// The name of the element that holds a value which is not a document.
pub(crate) const HOLDER: &str = "value";

/// Whether IDs, references and keys count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Identity {
    Checked,
    Ignored,
}

/// A validator for the values of one type.
pub(crate) struct Judge {
    automaton: Automaton,
    /// Whether the type has only documents, so that a value which is one needs no holder.
    has_documents: bool,
    identity: Identity,
    limits: Limits,
}

/// The validator's first error.
pub(crate) struct Objection {
    pub(crate) error: Diagnostic,
    /// The last element that begins at or before the error, and whether the error is in its start tag.
    pub(crate) element: Option<(NodeId, bool)>,
}

impl Judge {
    pub(crate) fn new(
        term: TermId,
        span: &Span,
        identity: Identity,
        types: &mut Types,
        limits: &Limits,
    ) -> Self {
        let terms = &types.grammar().terms;
        let is_element = |&it: &TermId| matches!(terms[it], Term::Element(_));
        let has_documents = terms.alternatives(&term).iter().all(is_element);
        let holder = types.element(ExpandedName::new("", HOLDER).into(), term, span);
        let start = if has_documents { term } else { holder };
        Self {
            automaton: Automaton::new(Arc::new(types.extract(start)), limits),
            has_documents,
            identity,
            limits: *limits,
        }
    }

    pub(crate) fn objection(
        &mut self,
        value: Value,
        heap: &mut Heap,
    ) -> Result<Option<Objection>, Unwritable> {
        let mut root = value;
        if !self.has_documents {
            let mut stack = Stack::default();
            stack.push_element(heap.intern(ExpandedName::new("", HOLDER)), value);
            root = stack.finish(Default::default(), heap);
        } else if let Some(message) = heap.why_no_document(value) {
            let (error, element) = (Diagnostic::error(Code::Type, message), None);
            return Ok(Some(Objection { error, element }));
        }
        let xml = heap.xml(root.content, Layout::Noted, LONGEST)?;
        Ok(self.first_error(&xml.text).map(|error| {
            let at = error
                .location
                .as_ref()
                .map_or(0, |it| offset(&xml.text, it));
            let last = xml.starts.iter().rfind(|it| it.0 <= at);
            let element = last.map(|&(start, node)| (node, !xml.text[start..at].contains('>')));
            Objection { error, element }
        }))
    }

    fn first_error(&mut self, xml: &str) -> Option<Diagnostic> {
        let (source, resolver) = (
            Source::new(Origin::document_stream(HOLDER), xml),
            Resolver::default(),
        );
        let mut reader = Reader::of_source(&source, Options::new(&resolver, &self.limits));
        let mut first = None;
        let mut report = |found: Diagnostic| {
            let is_of_identity = matches!(
                found.code,
                Code::DuplicateId | Code::DuplicateKey | Code::KeyField | Code::DanglingReference
            );
            if !found.is_error() || (is_of_identity && self.identity == Identity::Ignored) {
                return Ok(());
            }
            first = Some(found);
            Err(Halt)
        };
        let outcome = validate(
            &mut self.automaton,
            &mut reader,
            &Checks::default(),
            &mut report,
        );
        first.or(outcome.err().map(|error| *error))
    }
}

/// The byte of a text that a location in it is at.
pub(crate) fn offset(text: &str, location: &Location) -> usize {
    let before = text
        .split_inclusive('\n')
        .take(location.line.saturating_sub(1) as usize);
    let start: usize = before.map(str::len).sum();
    let column = text[start..]
        .char_indices()
        .nth(location.column.saturating_sub(1) as usize);
    column.map_or(text.len(), |(at, _)| start + at)
}
