//! What the checking of functions and of transducers share.

use hedgerow_grammar::TermId;
use hedgerow_values::ValueSet;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{Code as Kind, Diagnostic, Limits, Result, Severity, Span};

use crate::evaluation::Code;
use crate::heap::{Heap, NameId};
use crate::pattern::{Matcher, Patterns};
use crate::syntax::{QualifiedName, Type};
use crate::types::{Module, ModuleId, NameKind, Types};

/// A program in the making. A faulty part has the type `Nothing`, so one run finds many faults.
pub(crate) struct Compiler<'a> {
    pub(crate) types: &'a mut Types,
    pub(crate) modules: &'a [Module],
    pub(crate) limits: &'a Limits,
    pub(crate) code: Code,
    /// Its names and its constants, and the examples in its errors.
    pub(crate) heap: Heap,
    pub(crate) patterns: Patterns,
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// A type as it is declared.
#[derive(Clone, Debug)]
pub(crate) struct Declared {
    pub(crate) term: TermId,
    pub(crate) span: Span,
}

impl Declared {
    /// As it is written, in backquotes and on one line.
    pub(crate) fn quoted(&self) -> String {
        let words = self.span.source().text()[self.span.range()].split_whitespace();
        quoted(&Vec::from_iter(words).join(" "))
    }
}

impl<'a> Compiler<'a> {
    pub(crate) fn new(types: &'a mut Types, modules: &'a [Module], limits: &'a Limits) -> Self {
        let mut heap = Heap::default();
        for (prefix, namespace) in modules.iter().rev().flat_map(Module::prefixes) {
            heap.prefixes.offer(&prefix, &namespace);
        }
        Self {
            patterns: Patterns::default(),
            types,
            modules,
            limits,
            code: Code::default(),
            heap,
            diagnostics: Vec::new(),
        }
    }

    /// The value, or `None` once the error is kept.
    pub(crate) fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(*error)).ok()
    }

    pub(crate) fn warn(&mut self, warning: Diagnostic) {
        self.diagnostics
            .push(warning.with_severity(Severity::Warning));
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// A type that has no binders.
    pub(crate) fn declared(&mut self, module: ModuleId, written: &Type) -> Declared {
        let term = match written.binders().next() {
            Some(name) => Err(mistake(&name.span, "only a pattern can have a binder").into()),
            None => self.types.lower(module, written),
        };
        Declared {
            term: self.keep(term).unwrap_or(TermId::NOTHING),
            span: written.span.clone(),
        }
    }

    /// A matcher for all the terms and patterns so far.
    pub(crate) fn matcher(&self) -> Matcher {
        let grammar = self.types.snapshot(TermId::NOTHING);
        Matcher::new(grammar, self.patterns.clone(), self.limits)
    }

    pub(crate) fn name(
        &mut self,
        module: ModuleId,
        name: &QualifiedName,
        kind: NameKind,
    ) -> Result<NameId> {
        let name = self.modules[module.0].name(name, kind)?;
        Ok(self.heap.intern(name))
    }

    /// The text that stands for a name in a value, and the texts that stand for the same.
    pub(crate) fn qname(
        &mut self,
        module: ModuleId,
        written: &QualifiedName,
    ) -> Result<(String, ValueSet)> {
        let name = self.modules[module.0].name(written, NameKind::Element)?;
        let text = self.heap.prefixes.spell(&name.namespace, &name.local);
        Ok((text, ValueSet::qname(&name.namespace, &name.local)))
    }
}

/// The error for a program that breaks a rule other than those of typing.
pub(crate) fn mistake(span: &Span, message: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Kind::Program, message).at(span.location())
}

/// The error for a check that has ended without an answer.
pub(crate) fn undecided(span: &Span, question: &str, reason: &str) -> Diagnostic {
    let message = format!("it is undecided whether {question}: {reason}");
    Diagnostic::error(Kind::Undecided, message).at(span.location())
}
