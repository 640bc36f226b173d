//! Runs a witness through the validator before anyone sees it.

use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, ExpandedName, Grammar, Root, validate};
use hedgerow_xml::{Code, Diagnostic, Halt, Limits, Options, Origin, Reader, Resolver, Source};

use super::Sides;
use crate::compat::Evidence;
use crate::witness::{Document, NodeId};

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
            judge.expect_fault(&source(text))?;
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
        written.map_or_else(Vec::new, |(text, _)| {
            judge.errors(&source(&text), usize::MAX)
        })
    }

    fn confirm_unmapped(&mut self, document: &Document, focus: NodeId) -> Result<Evidence, Doubt> {
        let Some((text, line)) = self.write(document, focus) else {
            return Ok(Evidence::TooLarge);
        };
        let source = source(&text);
        if let Some(error) = self.subject_judge.errors(&source, 1).pop() {
            return Err(Doubt::SubjectRejects(error.into()));
        }
        self.rival_judge.expect_fault(&source)?;
        Ok(Evidence::Witness { text, line })
    }

    fn write(&self, document: &Document, focus: NodeId) -> Option<(String, u64)> {
        self.style.qualify(document, &self.joint).write(focus)
    }
}

fn source(text: &str) -> Arc<Source> {
    Source::new(Origin::document_stream("witness"), text)
}

/// A validator for one schema, which keeps what it has determinised.
pub(super) struct Judge {
    automaton: Automaton,
    checks: Checks,
    resolver: Resolver,
    limits: Limits,
}

impl Judge {
    pub(super) fn new(grammar: Arc<Grammar>, root: Option<&ExpandedName>, limits: &Limits) -> Self {
        let symbol = root.map(|name| grammar.alphabet.symbol_of(name));
        let root = symbol.filter(|&it| grammar.alphabet.name(it).is_some());
        Self {
            automaton: Automaton::new(grammar, limits),
            checks: Checks {
                root: root.map(Root),
                ..Checks::default()
            },
            resolver: Resolver::default(),
            limits: *limits,
        }
    }

    /// Reaching a limit is not finding a fault.
    fn expect_fault(&mut self, source: &Arc<Source>) -> Result<(), Doubt> {
        match self.errors(source, 1).first() {
            Some(error) if error.code != Code::Limit => Ok(()),
            _ => Err(Doubt::RivalAccepts),
        }
    }

    fn errors(&mut self, source: &Arc<Source>, most: usize) -> Vec<Diagnostic> {
        let mut reader = Reader::of_source(source, Options::new(&self.resolver, &self.limits));
        let mut errors = Vec::new();
        let mut report = |diagnostic: Diagnostic| {
            errors.extend(diagnostic.is_error().then_some(diagnostic));
            if errors.len() < most {
                Ok(())
            } else {
                Err(Halt)
            }
        };
        let outcome = validate(&mut self.automaton, &mut reader, &self.checks, &mut report);
        errors.extend(outcome.err().map(|error| *error));
        errors
    }
}
