//! The stack of parameter entities that a DTD is read through.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::token::Opening;
use super::trace::Trace;
use super::{Declarations, Dtd, Entity, Environment, Replacement, Word};
use crate::expansion::{Budget, Exhausted, Expander};
use crate::malformed::{Fault, Malformed};
use crate::phrase::quoted;
use crate::{Code, Diagnostic, Origin, Result, Source, Span, declaration};

/// A DTD in the course of being read.
pub(super) struct Parser<'a> {
    pub(super) environment: Environment<'a>,
    pub(super) dtd: Dtd,
    pub(super) frame: Frame,
    /// The texts that wait for `frame` to end.
    pub(super) outer: Vec<Frame>,
    pub(super) parameters: Declarations<Parameter>,
    /// How many of `parameters` are the document's own, and would override a given DTD's.
    pub(super) overriding: usize,
    /// The start of each open `INCLUDE` section.
    pub(super) sections: Vec<Opening>,
    /// The least trusted text that has had a part in the current declaration.
    pub(super) least_trusted: Origin,
    /// An undeclared parameter entity in the current declaration.
    pub(super) missing: Option<Box<str>>,
    /// The first undeclared entity in a default value of the internal subset.
    pub(super) undeclared: Option<Box<Diagnostic>>,
    pub(super) budget: Budget,
    pub(super) expander: Expander,
    pub(super) trace: Option<Box<Trace>>,
    /// The faults and notes so far.
    said: HashSet<String>,
    files: HashMap<Origin, Arc<Source>>,
    serials: usize,
}

pub(super) struct Parameter {
    pub(super) entity: Entity,
    pub(super) is_open: bool,
}

/// A subset, or the replacement text of a parameter entity.
pub(super) struct Frame {
    pub(super) source: Arc<Source>,
    pub(super) at: usize,
    /// The file that relative identifiers start from.
    pub(super) base: Origin,
    /// Whether this is outside the document's own text, where references may be in declarations.
    pub(super) in_file: bool,
    /// Whether it must hold whole declarations and sections.
    pub(super) whole: bool,
    /// How many sections were opened outside the nearest frame that is whole.
    pub(super) sections: usize,
    pub(super) parameter: Option<usize>,
    /// For an internal entity, the reference in a file that led to it.
    anchor: Option<Span>,
    /// Tells one use of an entity from every other.
    pub(super) serial: usize,
}

impl Frame {
    /// A subset that starts at `at`.
    pub(super) fn subset(source: Arc<Source>, at: usize, in_file: bool) -> Self {
        let base = source.origin().clone();
        let (parameter, anchor) = (None, None);
        Self {
            source,
            at,
            base,
            in_file,
            whole: true,
            sections: 0,
            parameter,
            anchor,
            serial: 0,
        }
    }
}

impl<'a> Parser<'a> {
    pub(super) fn new(environment: Environment<'a>, frame: Frame) -> Self {
        let mut budget = Budget::new(environment.limits);
        // Not the whole text: how much of a document is in memory is a matter of chance.
        budget.earn(if frame.in_file {
            frame.source.text().len() as u64
        } else {
            0
        });
        Self {
            environment,
            dtd: Dtd::default(),
            least_trusted: frame.base.clone(),
            frame,
            outer: Vec::new(),
            parameters: Declarations::default(),
            overriding: 0,
            sections: Vec::new(),
            missing: None,
            undeclared: None,
            budget,
            expander: Expander::default(),
            trace: None,
            said: HashSet::new(),
            files: HashMap::new(),
            serials: 0,
        }
    }

    pub(super) fn rest(&self) -> &str {
        &self.frame.source.text()[self.frame.at..]
    }

    /// Whether declarations here are external ones, in the sense of §2.9.
    pub(super) fn is_external(&self) -> bool {
        self.frame.in_file || !self.outer.is_empty()
    }

    /// Whether declarations are passed over, as they might be overridden by unread ones (§5.1).
    pub(super) fn is_skipping(&self) -> bool {
        self.dtd.unread.is_some() && !self.environment.document.standalone
    }

    pub(super) fn span(&self, range: Range<usize>) -> Span {
        self.frame
            .anchor
            .clone()
            .unwrap_or_else(|| self.frame.source.span(range))
    }

    pub(super) fn error(&self, fault: Fault) -> Box<Diagnostic> {
        let mut error = fault
            .kind
            .diagnostic()
            .at(self.span(fault.range).location());
        if let (Some(index), Some(_)) = (self.frame.parameter, &self.frame.anchor) {
            let Word { text, span, .. } = &self.parameters[index].entity.name;
            let label = format!("in the text of parameter entity {}", quoted(text));
            error = error.with_related(label, span.location());
        }
        if let Some(name) = &self.missing {
            error = error.with_help(format!("parameter entity {} is not declared", quoted(name)));
        }
        error.into()
    }

    pub(super) fn expected(&self, what: &'static str) -> Box<Diagnostic> {
        self.error(Malformed::expected(
            what,
            self.frame.source.text(),
            self.frame.at,
        ))
    }

    pub(super) fn exhausted(&self, range: Range<usize>) -> Box<Diagnostic> {
        self.environment
            .limits
            .expansion_exceeded()
            .at(self.span(range).location())
            .into()
    }

    /// Records a validity error, unless a repeated entity has shown it before.
    pub(super) fn invalid(&mut self, fault: Diagnostic) -> Result<()> {
        if self.said.insert(fault.to_string()) {
            self.dtd.faults.push(fault);
            return Ok(());
        }
        self.spend(Budget::REPEATED_FAULT, self.frame.at..self.frame.at)
    }

    /// Pays for the memory that the `length` bytes just read will take, and gives their span.
    pub(super) fn keep(&mut self, length: usize) -> Result<Span> {
        let range = self.frame.at - length..self.frame.at;
        if !self.outer.is_empty() {
            self.spend(Budget::KEPT, range.clone())?;
        }
        Ok(self.span(range))
    }

    /// The error for a construct that starts here and has no end.
    pub(super) fn unfinished(&self, what: &str) -> Box<Diagnostic> {
        let at = self.frame.at;
        self.error(self.ends_inside(what).at(at..at + 1))
    }

    pub(super) fn ends_inside(&self, what: &str) -> Malformed {
        let container = if self.outer.is_empty() {
            "DTD"
        } else {
            "parameter entity"
        };
        Malformed::Unfinished {
            container,
            what: what.into(),
        }
    }

    /// Takes `%name;` and goes on in that entity, which must be `whole` between declarations.
    pub(super) fn enter(&mut self, whole: bool) -> Result<()> {
        let start = self.frame.at;
        self.frame.at += 1;
        let name = self.simple_name("the name of a parameter entity")?.text;
        if !self.eat(";") {
            return Err(self.expected("`;` to end the reference"));
        }
        let range = start..self.frame.at;
        if !whole && !self.frame.in_file {
            return Err(self.error(Malformed::ParameterInDeclaration.at(range)));
        }
        self.dtd.is_open_ended = true;
        let span = self.span(range.clone());
        let Some((index, _, parameter)) = self.parameters.get_full(&name) else {
            let message = format!("parameter entity {} is not declared", quoted(&name));
            self.missing = Some(name);
            return self
                .invalid(Diagnostic::error(Code::UndeclaredEntity, message).at(span.location()));
        };
        if parameter.is_open {
            return Err(self.error(Malformed::RecursiveEntity(name.into()).at(range)));
        }
        let mut frame = match &parameter.entity.replacement {
            Replacement::Text(source) => {
                let mut frame = Frame::subset(Arc::clone(source), 0, self.frame.in_file);
                (frame.base, frame.anchor) = (self.frame.base.clone(), Some(span));
                self.spend(frame.source.text().len() as u64 + Budget::REFERENCE, range)?;
                frame
            }
            Replacement::File(id) => {
                let mut notes = Vec::new();
                let origin = id.resolve(self.environment.resolver, &span, &mut notes)?;
                notes.retain(|note| self.said.insert(note.message.clone()));
                self.dtd.notes.append(&mut notes);
                let source = self.file(origin, range)?;
                self.environment.file_frame(source)?
            }
            Replacement::Unparsed(_) => {
                return Err(self.error(Malformed::UnparsedEntity(name.into()).at(range)));
            }
        };
        self.serials += 1;
        self.parameters[index].is_open = true;
        (frame.parameter, frame.serial, frame.whole) = (Some(index), self.serials, whole);
        frame.sections = if whole {
            self.sections.len()
        } else {
            self.frame.sections
        };
        self.outer.push(std::mem::replace(&mut self.frame, frame));
        self.weigh_trust();
        Ok(())
    }

    /// Goes back to the text around the current entity, and tells whether there is one.
    pub(super) fn leave(&mut self) -> bool {
        let Some(outer) = self.outer.pop() else {
            return false;
        };
        if let Some(index) = std::mem::replace(&mut self.frame, outer).parameter {
            self.parameters[index].is_open = false;
        }
        self.weigh_trust();
        true
    }

    fn weigh_trust(&mut self) {
        if self.least_trusted.is_trusted() {
            self.least_trusted = self.frame.source.origin().clone();
        }
    }

    fn spend(&mut self, bytes: u64, reference: Range<usize>) -> Result<()> {
        self.budget
            .spend(bytes)
            .map_err(|Exhausted| self.exhausted(reference))
    }

    /// The text of a file. The first reading counts as input, and any other as expansion.
    fn file(&mut self, origin: Origin, reference: Range<usize>) -> Result<Arc<Source>> {
        let key = Origin::schema(&origin.identity()).trusted_as(&origin);
        if let Some(source) = self.files.get(&key).cloned() {
            self.spend(source.text().len() as u64 + Budget::REOPENING, reference)?;
            return Ok(source);
        }
        let source = self.environment.read(origin, &self.span(reference))?;
        self.budget.earn(source.text().len() as u64);
        self.files.insert(key, Arc::clone(&source));
        Ok(source)
    }
}

impl Environment<'_> {
    /// Reads the file that is named at `reference`.
    pub(super) fn read(&self, origin: Origin, reference: &Span) -> Result<Arc<Source>> {
        self.resolver
            .read(origin, self.limits)
            .map_err(|it| it.at(reference.location()).into())
    }

    /// A frame for what follows a file's text declaration.
    pub(super) fn file_frame(&self, source: Arc<Source>) -> Result<Frame> {
        match declaration::parse(source.text(), Some(self.document)) {
            Ok((_, start)) => Ok(Frame::subset(source, start, true)),
            Err(fault) => Err(fault
                .kind
                .diagnostic()
                .at(source.span(fault.range).location())
                .into()),
        }
    }
}
