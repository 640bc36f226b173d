//! Runs a document through the validator before anyone sees it.

use std::sync::Arc;

use hedgerow_grammar::{Automaton, Checks, ExpandedName, Grammar, Root, validate};
use hedgerow_xml::{
    Diagnostic, DtdCache, Halt, Limits, Mode, Options, Origin, Reader, Resolver, Source,
};

/// A validator for one schema, which keeps what it has determinised.
pub(crate) struct Judge {
    automaton: Automaton,
    checks: Checks,
    resolver: Arc<Resolver>,
    /// What stands in for the external subset, and its parse.
    dtd: Option<(Arc<Source>, DtdCache)>,
    limits: Limits,
}

impl Judge {
    pub(crate) fn new(grammar: Arc<Grammar>, root: Option<&ExpandedName>, limits: &Limits) -> Self {
        let symbol = root.map(|name| grammar.alphabet.symbol_of(name));
        let root = symbol.filter(|&it| grammar.alphabet.name(it).is_some());
        Self {
            automaton: Automaton::new(grammar, limits),
            checks: Checks {
                root: root.map(Root),
                ..Checks::default()
            },
            resolver: Arc::default(),
            dtd: None,
            limits: *limits,
        }
    }

    /// Gives documents the default attributes of the DTD that the grammar was made from.
    pub(crate) fn apply_defaults(&mut self, dtd: Arc<Source>, resolver: Arc<Resolver>) {
        self.dtd = Some((dtd, DtdCache::default()));
        self.resolver = resolver;
    }

    /// The first errors in a document, up to `most`.
    pub(crate) fn errors(&mut self, text: &str, most: usize) -> Vec<Diagnostic> {
        let source = Source::new(Origin::document_stream("witness"), text);
        let mut reader = Reader::of_source(&source, Options::new(&self.resolver, &self.limits));
        if let Some((dtd, cache)) = &self.dtd {
            reader.set_dtd_cache(cache);
            reader.set_external_subset(Arc::clone(dtd));
            reader.set_mode(Mode::Validating);
        }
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
