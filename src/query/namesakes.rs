//! Explains an empty result, or a doubtful value, by a name that the document has only in a namespace.

use std::collections::HashMap;
use std::ops::Range;

use hedgerow_xml::phrase::{quoted, quoted_path};
use hedgerow_xml::{Code, Diagnostic, Name, Root, Severity};

use super::{Query, reading};

/// What a document has of one local name.
#[derive(Default)]
struct Sighting {
    /// Whether an element or an attribute has it in no namespace.
    is_plain: bool,
    /// The first default namespace that it is in.
    default: Option<String>,
    /// The first namespace that it is in by a prefix.
    prefixed: Option<String>,
}

/// The local names that queries ask for in no namespace.
pub(super) struct Namesakes<'q>(HashMap<&'q str, Sighting>);

impl<'q> Namesakes<'q> {
    pub(super) fn new(names: impl Iterator<Item = &'q str>) -> Self {
        Self(names.map(|it| (it, Sighting::default())).collect())
    }

    pub(super) fn see(&mut self, name: Name<'_>) {
        let Some(sighting) = self.0.get_mut(name.local) else {
            return;
        };
        if name.namespace.is_empty() {
            sighting.is_plain = true;
        } else if name.local == name.qualified {
            sighting
                .default
                .get_or_insert_with(|| name.namespace.into());
        } else {
            sighting
                .prefixed
                .get_or_insert_with(|| name.namespace.into());
        }
    }

    /// A note on a name test that may have found nothing, if the document has a namesake.
    pub(super) fn note(
        &self,
        query: &Query,
        local: &str,
        span: Range<usize>,
        root: &Root,
    ) -> Option<Diagnostic> {
        let Sighting {
            is_plain,
            default,
            prefixed,
        } = self.0.get(local)?;
        let namespace = default
            .as_ref()
            .or(prefixed.as_ref().filter(|_| !is_plain))?;
        let message = format!(
            "a name without a prefix is in no namespace, and {} in {} is in {}",
            quoted(local),
            quoted_path(&root.location.file),
            quoted_path(namespace),
        );
        let help = query.spelling(reading::prefixes(root), namespace, local);
        let note = Diagnostic::error(Code::Query, message).with_severity(Severity::Note);
        Some(note.at(query.location(span)).with_help(help))
    }
}
