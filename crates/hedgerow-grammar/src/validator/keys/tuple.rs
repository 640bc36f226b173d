//! The fields of one selected element.

use std::mem;
use std::ops::Range;

use hedgerow_values::{Context, ValueSet};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code, Diagnostic, Location, Mark, chars};

use crate::id::Symbol;
use crate::{Constraint, ConstraintId, ConstraintKind, Preset, Traits};

/// Stands between the fields of a tuple as text. No document has it.
const SEPARATOR: char = '\0';

#[derive(Clone, Debug)]
pub(super) struct Tuple {
    /// That of the selected element.
    pub(super) depth: usize,
    pub(super) scope: usize,
    pub(super) constraint: ConstraintId,
    pub(super) mark: Mark,
    /// Whether an error has been reported about one of its fields, here or as an invalid value.
    pub(super) is_spoiled: bool,
    fields: Vec<Field>,
    /// The fields' values, and their texts, in the order found.
    keys: Vec<u8>,
    texts: String,
}

#[derive(Clone, Debug, Default)]
struct Field {
    node: Option<Node>,
    /// Its parts of the tuple's keys and texts.
    value: Option<(Range<usize>, Range<usize>)>,
}

/// An element of the document, by number, or one of its attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Node {
    pub(super) element: u64,
    pub(super) attribute: Option<Symbol>,
}

/// What can be wrong with a field.
#[derive(Clone, Copy, Debug)]
pub(super) enum Flaw {
    Missing,
    Repeated,
    NotSimple,
    Nillable,
}

impl Tuple {
    pub(super) fn new(depth: usize, scope: usize, constraint: ConstraintId, mark: Mark) -> Self {
        let (fields, keys, texts) = Default::default();
        Self {
            depth,
            scope,
            constraint,
            mark,
            is_spoiled: false,
            fields,
            keys,
            texts,
        }
    }

    /// Becomes `new`, with so many empty fields, but keeps its own memory.
    pub(super) fn reuse_for(&mut self, new: Self, fields: usize) {
        let old = mem::replace(self, new);
        (self.fields, self.keys, self.texts) = (old.fields, old.keys, old.texts);
        self.fields.clear();
        self.fields.resize(fields, Field::default());
        self.keys.clear();
        self.texts.clear();
    }

    /// Makes a node the one that a field selects. Returns whether that is news.
    pub(super) fn claim(&mut self, field: usize, node: Node) -> Result<bool, Flaw> {
        match self.fields[field].node.replace(node) {
            Some(other) if other != node => Err(Flaw::Repeated),
            earlier => Ok(earlier.is_none()),
        }
    }

    /// Gives a field the value of `text` in the first of these sets that has it.
    pub(super) fn set<'v>(
        &mut self,
        field: usize,
        text: &str,
        sets: impl IntoIterator<Item = &'v ValueSet>,
        context: &dyn Context,
    ) {
        let start = self.keys.len();
        if sets
            .into_iter()
            .any(|set| set.write_key(text, context, &mut self.keys))
        {
            self.store(field, start, text);
        } else {
            self.is_spoiled = true;
        }
    }

    pub(super) fn set_default(&mut self, field: usize, preset: &Preset) {
        let start = self.keys.len();
        self.keys.extend_from_slice(&preset.key);
        self.store(field, start, &preset.text);
    }

    fn store(&mut self, field: usize, key_start: usize, text: &str) {
        let text_start = self.texts.len();
        self.texts.push_str(text);
        self.fields[field].value = Some((key_start..self.keys.len(), text_start..self.texts.len()));
    }

    /// Puts in `key` bytes that are equal for equal tuples, or fails with a field that is missing.
    pub(super) fn write_key(&self, key: &mut Vec<u8>) -> Result<(), usize> {
        key.clear();
        for (index, field) in self.fields.iter().enumerate() {
            let (range, _) = field.value.clone().ok_or(index)?;
            key.extend_from_slice(&self.keys[range]);
        }
        Ok(())
    }

    /// Appends the fields as they are written, in the form that [`spelled`] reads.
    pub(super) fn write_text(&self, out: &mut String) {
        for (_, range) in self.fields.iter().filter_map(|field| field.value.clone()) {
            out.push_str(&self.texts[range]);
            out.push(SEPARATOR);
        }
    }

    /// Gives the tuple up. Returns the error, if it is the tuple's first.
    pub(super) fn spoil(
        &mut self,
        flaw: Flaw,
        field: usize,
        constraint: &Constraint,
        at: Location,
    ) -> Option<Diagnostic> {
        if mem::replace(&mut self.is_spoiled, true) {
            return None;
        }
        let fault = match flaw {
            Flaw::Missing => "is missing",
            Flaw::Repeated => "selects more than one node",
            Flaw::NotSimple => "selects an element that has no simple type",
            Flaw::Nillable => "selects a nillable element",
        };
        let field = quoted(&constraint.fields[field].text);
        let message = format!("the field {field} of {} {fault}", constraint.title());
        let error = Diagnostic::error(Code::KeyField, message).at(at);
        Some(error.with_related("declared here", constraint.span.location()))
    }
}

/// Checks that an element of a type with these traits may be a field.
pub(super) fn check_element(constraint: &Constraint, traits: &Traits) -> Result<(), Flaw> {
    if traits.values.is_none() {
        Err(Flaw::NotSimple)
    } else if traits.nillable && constraint.kind == ConstraintKind::Key {
        Err(Flaw::Nillable)
    } else {
        Ok(())
    }
}

/// "`a`", or "(`a`, `b`)".
pub(super) fn spelled(text: &str) -> String {
    let fields = text
        .split_terminator(SEPARATOR)
        .map(|field| quoted(chars::trim(field)));
    match &*fields.collect::<Vec<_>>() {
        [only] => only.clone(),
        several => format!("({})", several.join(", ")),
    }
}
