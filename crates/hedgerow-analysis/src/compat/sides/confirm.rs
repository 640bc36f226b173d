//! Confirms that the subject accepts a witness and the rival rejects it.

use hedgerow_grammar::ExpandedName;
use hedgerow_xml::{Code, Diagnostic};

use super::Sides;
use crate::compat::Evidence;
use crate::witness::{Document, Judge, NodeId};

/// Why a document is not a witness.
#[derive(Debug)]
pub(crate) enum Doubt {
    /// The subject finds this fault in it.
    SubjectRejects(Box<Diagnostic>),
    /// The rival finds none.
    RivalAccepts,
}

impl Sides {
    /// Writes a document that the subject accepts and the rival rejects, whether or not the
    /// namespaces that have moved are mapped.
    pub(crate) fn confirm(
        &mut self,
        document: &Document,
        focus: NodeId,
    ) -> Result<Evidence, Doubt> {
        let evidence = self.confirm_unmapped(document, focus)?;
        if let (Evidence::Witness { text, .. }, Some(judge)) = (&evidence, &mut self.mapped_judge) {
            expect_fault(judge, text)?;
        }
        Ok(evidence)
    }

    /// Writes a document that the subject accepts and the rival, as it stands, rejects. The focus is
    /// the first element that has a name from a namespace that has moved.
    pub(crate) fn confirm_move(&mut self, document: &Document) -> Result<Evidence, Doubt> {
        let has_moved = |name: &ExpandedName| self.moved.iter().any(|it| *it.0 == *name.namespace);
        let focus = document.nodes.iter().position(|node| {
            let mut attributes = node.attributes.iter().map(|(name, _)| name);
            has_moved(&node.name) || attributes.any(|it| !it.namespace.is_empty() && has_moved(it))
        });
        self.confirm_unmapped(document, NodeId(focus.unwrap_or(0)))
    }

    /// The faults that the rival finds in a document, with the namespaces that have moved mapped.
    pub(crate) fn objections(&mut self, document: &Document) -> Vec<Diagnostic> {
        let written = self.write(document, NodeId(0));
        let judge = self.mapped_judge.as_mut().unwrap_or(&mut self.rival_judge);
        written.map_or_else(Vec::new, |(text, _)| judge.errors(&text, usize::MAX))
    }

    fn confirm_unmapped(&mut self, document: &Document, focus: NodeId) -> Result<Evidence, Doubt> {
        let Some((text, line)) = self.write(document, focus) else {
            return Ok(Evidence::TooLarge);
        };
        if let Some(error) = self.subject_judge.errors(&text, 1).pop() {
            return Err(Doubt::SubjectRejects(error.into()));
        }
        expect_fault(&mut self.rival_judge, &text)?;
        Ok(Evidence::Witness { text, line })
    }

    fn write(&self, document: &Document, focus: NodeId) -> Option<(String, u64)> {
        self.style.qualify(document, &self.joint).write(focus)
    }
}

/// Reaching a limit is not finding a fault.
fn expect_fault(judge: &mut Judge, text: &str) -> Result<(), Doubt> {
    match judge.errors(text, 1).first() {
        Some(error) if error.code != Code::Limit => Ok(()),
        _ => Err(Doubt::RivalAccepts),
    }
}
