//! Warnings for an internal subset that changes a given DTD.
//!
//! XML lets it, so the verdict stands. But whoever gives a DTD may take it for a gate, and such a
//! document has written part of its own rules. Each kind of change is reported once.

use super::Word;
use super::input::Parser;
use crate::phrase::quoted;
use crate::{Code, Diagnostic, Severity, Span};

impl Parser<'_> {
    /// Call this between the internal subset and the given DTD.
    pub(super) fn warn_of_additions(&mut self) {
        self.overriding = self.parameters.len();
        let element = self
            .dtd
            .elements
            .first()
            .map(|(name, it)| warning(&format!("declares element {}", quoted(name)), &it.span));
        let attribute = self.dtd.attributes.iter().find_map(|(element, list)| {
            let (name, it) = list.first()?;
            let change = format!("declares attribute {} of {}", quoted(name), quoted(element));
            Some(warning(&change, &it.span))
        });
        self.dtd.notes.extend(element.into_iter().chain(attribute));
    }

    /// Call this as a parameter entity is declared.
    pub(super) fn warn_if_overridden(&mut self, name: &Word) {
        if let Some((index, _, first)) = self.parameters.get_full(&name.text)
            && index < self.overriding
        {
            let change = format!("overrides parameter entity {}", quoted(&name.text));
            let warning = warning(&change, &first.entity.name.span)
                .with_related("the given DTD declares it here", name.span.location());
            self.dtd.notes.push(warning);
            self.overriding = 0;
        }
    }
}

fn warning(change: &str, span: &Span) -> Diagnostic {
    Diagnostic::error(
        Code::InternalSubset,
        format!("the internal subset {change}"),
    )
    .with_severity(Severity::Warning)
    .with_help("the document is checked against the given DTD as the document itself changes it")
    .at(span.location())
}
