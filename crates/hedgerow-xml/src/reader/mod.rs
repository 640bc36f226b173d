//! The streaming reader. It drives the loop in [`content`], and between its runs refills the
//! window and opens and closes entities. Nothing recurses, on elements or on entities.

mod content;
mod context;
mod end_tag;
mod event;
mod hints;
mod inputs;
mod names;
mod prolog;
mod rules;
mod start_tag;
mod text;

use std::io::Read;
use std::sync::Arc;

use self::content::{Scanner, State, Stop};
pub use self::context::Context;
pub use self::event::{Attribute, Flow, Halt, Handler, Markup, Name, StartTag, Text};
use self::hints::Glance;
pub use self::hints::{Doctype, Prolog, Root, SchemaHint, SchemaLocation};
use self::inputs::Inputs;
use crate::declaration::Declaration;
use crate::dtd::Replacement;
use crate::expansion::{Budget, Exhausted};
use crate::malformed::{Fault, Malformed};
use crate::phrase::quoted;
use crate::window::Window;
use crate::{Diagnostic, DtdCache, Limits, Origin, Resolver, Result, Source};

/// What a reader works with.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    resolver: &'a Resolver,
    limits: &'a Limits,
    /// How many bytes to ask the input for at a time. It changes nothing but the speed.
    pub buffer_size: usize,
}

impl<'a> Options<'a> {
    /// Options with the usual buffer size.
    pub fn new(resolver: &'a Resolver, limits: &'a Limits) -> Self {
        Self {
            resolver,
            limits,
            buffer_size: 64 << 10,
        }
    }
}

/// What a document's DTD is used for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// All of it is read, and applied to attributes, to check well-formedness.
    #[default]
    WellFormed,
    /// It supplies entities and default namespace declarations. It need not be reachable, unless an
    /// entity or a prefix is then unknown.
    Entities,
    /// As [`Self::Entities`], and it also normalises attributes and supplies all defaults.
    Defaults,
    /// As [`Self::Defaults`], and the handler hears of comments and instructions outside the root
    /// element. Set it before [`Reader::peek`], which passes some of them.
    Infoset,
    /// As [`Self::WellFormed`], and the validity constraints that do not show in the events are
    /// checked: those on the standalone declaration and on undeclared entities.
    Validating,
}

/// Reads one document, once.
pub struct Reader<'a> {
    inputs: Inputs<'a>,
    state: State,
    declaration: Declaration,
    is_past_prolog: bool,
    /// A copy of the DOCTYPE, and its index there.
    doctype_text: Option<(Arc<Source>, usize)>,
    doctype: Option<Doctype>,
    external_subset: Option<Arc<Source>>,
    /// Whether the DTD has been parsed since its parts last changed.
    is_dtd_current: bool,
    cache: Option<&'a DtdCache>,
    models: Vec<SchemaHint>,
    /// The markup outside the root that the handler has yet to hear of, as written, with its line.
    outer_markup: Vec<(Box<str>, u64)>,
    /// What the handler has yet to hear of how files were found.
    notes: Vec<Diagnostic>,
    is_entity_open: Vec<bool>,
}

impl<'a> Reader<'a> {
    /// A reader of bytes in any supported encoding, which may be compressed with gzip.
    pub fn new(origin: Origin, input: impl Read + 'a, options: Options<'a>) -> Result<Self> {
        Ok(Self::of_window(
            Window::open(origin, Box::new(input), options.buffer_size)?,
            options,
        ))
    }

    /// A reader of a text that is in memory.
    pub fn of_source(source: &Arc<Source>, options: Options<'a>) -> Self {
        Self::of_window(
            Window::whole(source.origin().clone(), source.text()),
            options,
        )
    }

    fn of_window(window: Window<'a>, options: Options<'a>) -> Self {
        Self {
            inputs: Inputs::new(window, options),
            state: State::new(0, Mode::default(), Arc::default(), false),
            declaration: Declaration::default(),
            is_past_prolog: false,
            doctype_text: None,
            doctype: None,
            external_subset: None,
            is_dtd_current: true,
            cache: None,
            models: Vec::new(),
            outer_markup: Vec::new(),
            notes: Vec::new(),
            is_entity_open: Vec::new(),
        }
    }

    /// Sets what the DTD is used for.
    pub fn set_mode(&mut self, mode: Mode) {
        self.state.mode = mode;
    }

    /// Makes `dtd` the external subset, whether or not the document names one or has a DOCTYPE.
    /// If this follows [`Self::peek`], peek again for the new [`Doctype`].
    pub fn set_external_subset(&mut self, dtd: Arc<Source>) {
        self.external_subset = Some(dtd);
        self.is_dtd_current = false;
    }

    /// Shares the external subset with other readers, if there is no internal one.
    pub fn set_dtd_cache(&mut self, cache: &'a DtdCache) {
        self.cache = Some(cache);
    }

    /// Reads the prolog and looks at the root's start tag, which [`Self::run`] will read again.
    pub fn peek(&mut self) -> Result<Prolog> {
        self.prolog()?;
        self.spend(self.state.at..self.state.at, 0)?;
        let (mut glance, budget) = (Glance::default(), self.inputs.budget.get());
        let mode = std::mem::replace(&mut self.state.mode, Mode::Defaults);
        let _halted = self.content(&mut glance)?;
        let State { at, standalone, .. } = self.state;
        self.state = State::new(at, mode, Arc::clone(&self.state.dtd), standalone);
        self.inputs.budget.set(budget);
        Ok(Prolog {
            doctype: self.doctype.clone(),
            models: self.models.clone(),
            schema_locations: glance.schema_locations,
            root: glance
                .root
                .ok_or_else(|| self.error_here(Malformed::NoRoot, 0))?,
        })
    }

    /// Reads the prolog, and tells whether it says `standalone="yes"`.
    pub fn claims_to_stand_alone(&mut self) -> Result<bool> {
        self.prolog().map(|()| self.declaration.standalone)
    }

    /// Reads the document to its end, or until the handler halts. An error is one after which
    /// reading cannot go on: broken syntax, a file out of reach, or a limit.
    pub fn run<H: Handler>(&mut self, handler: &mut H) -> Result<()> {
        self.prolog()?;
        self.notes.extend_from_slice(&self.state.dtd.notes);
        if self.report_notes(handler).is_err() {
            return Ok(());
        }
        if let (Mode::WellFormed | Mode::Validating, Some(unread)) =
            (self.state.mode, &self.state.dtd.unread)
        {
            return Err(unread.clone().into());
        }
        if self.report_outer_markup(handler).is_err() || self.content(handler)?.is_err() {
            return Ok(());
        }
        self.epilog()?;
        if self.report_outer_markup(handler).is_ok() {
            // Nothing is left to halt.
            let _ = handler.finish(&self.context());
        }
        Ok(())
    }

    fn report_notes(&mut self, handler: &mut impl Handler) -> Flow {
        self.notes
            .drain(..)
            .try_for_each(|note| handler.report(note))
    }

    fn context(&self) -> Context<'_> {
        Context {
            inputs: &self.inputs,
            state: &self.state,
        }
    }

    /// Reads the root element.
    fn content<H: Handler>(&mut self, handler: &mut H) -> Result<Flow> {
        loop {
            match Scanner::new(&mut self.state, &self.inputs, handler).run() {
                Stop::Closed => return Ok(Ok(())),
                Stop::Halted => return Ok(Err(Halt)),
                Stop::Fault(fault) => return Err(self.error(*fault)),
                Stop::Error(error) => return Err(error),
                Stop::Cut(what) => self.complete(what)?,
                Stop::Drained if self.inputs.is_last() => self.leave_entity()?,
                Stop::Drained => self.advance(),
                Stop::Entity { entity, end } => {
                    self.enter_entity(entity, end)?;
                    if self.report_notes(handler).is_err() {
                        return Ok(Err(Halt));
                    }
                }
            }
        }
    }

    fn advance(&mut self) {
        self.state.settle(&self.inputs);
        self.state.at = self.inputs.advance(self.state.at);
    }

    /// Reads more of the current token, which is of the kind `what`.
    fn complete(&mut self, what: &'static str) -> Result<()> {
        let (at, limits) = (self.state.at, self.inputs.options.limits);
        if self.inputs.text().len() - at > limits.token_size {
            Err(limits
                .token_exceeded(what)
                .at(self.inputs.location(at..at + 1))
                .into())
        } else if self.inputs.is_last() {
            self.check_decoding()?;
            Err(self.error_here(self.ends_inside(what.into()), 1))
        } else {
            self.advance();
            Ok(())
        }
    }

    /// Fails if the current text ends only because the rest cannot be decoded.
    fn check_decoding(&self) -> Result<()> {
        if self.inputs.is_internal() {
            Ok(())
        } else {
            self.inputs.window().check()
        }
    }

    fn ends_inside(&self, what: String) -> Malformed {
        let container = if self.inputs.frame().is_some() {
            "entity"
        } else {
            "document"
        };
        Malformed::Unfinished { container, what }
    }

    fn enter_entity(&mut self, index: usize, end: usize) -> Result<()> {
        let dtd = Arc::clone(&self.state.dtd);
        let (entity, reference) = (&dtd.entities[index], self.state.at..end);
        let depth = self.state.open.len();
        self.is_entity_open.resize(dtd.entities.len(), false);
        self.state.settle(&self.inputs);
        let fault = match &entity.replacement {
            _ if self.state.standalone && entity.external => Malformed::ExternalDeclaration,
            _ if std::mem::replace(&mut self.is_entity_open[index], true) => {
                Malformed::RecursiveEntity
            }
            Replacement::Unparsed(_) => Malformed::UnparsedEntity,
            Replacement::Text(source) => {
                self.spend(
                    reference.clone(),
                    source.text().len() as u64 + Budget::REFERENCE,
                )?;
                self.inputs
                    .push_text(index, depth, reference, Arc::clone(source));
                self.state.at = 0;
                return Ok(());
            }
            Replacement::File(id) => {
                let resolver = self.inputs.options.resolver;
                let resolve = || id.resolve(resolver, &id.span, &mut self.notes);
                let opened = self
                    .inputs
                    .push_file(index, depth, reference.clone(), resolve);
                opened.map_err(|error| error.at(self.inputs.location(reference)))?;
                self.state.at = 0;
                return self.read_declaration(Some(self.declaration)).map(drop);
            }
        };
        Err(self.error(fault(entity.name.text.to_string()).at(reference)))
    }

    /// Goes on after the entity that has just ended. The document may not end here.
    fn leave_entity(&mut self) -> Result<()> {
        self.check_decoding()?;
        let context = self.context();
        if context.depth() > self.inputs.frame().map_or(0, |frame| frame.depth) {
            let index = context.depth() - 1;
            let what = format!("element {}", quoted(context.open_name(index)));
            let error = self.error_here(self.ends_inside(what), 0);
            return Err(error
                .with_related("the start tag", context.open_location(index))
                .into());
        }
        self.spend(self.state.at..self.state.at, 0)?;
        let frame = self
            .inputs
            .pop()
            .ok_or_else(|| self.error_here(Malformed::NoRoot, 0))?;
        self.is_entity_open[frame.entity] = false;
        self.state.at = frame.reference.end;
        Ok(())
    }

    fn spend(&self, range: std::ops::Range<usize>, bytes: u64) -> Result<()> {
        self.inputs
            .spend(range.start, bytes)
            .map_err(|Exhausted| self.inputs.exhausted(range).into())
    }

    fn error_here(&self, kind: Malformed, length: usize) -> Box<Diagnostic> {
        self.error(kind.at(self.state.at..self.state.at + length))
    }

    fn error(&self, fault: Fault) -> Box<Diagnostic> {
        let mut error = fault
            .kind
            .diagnostic()
            .at(self.inputs.location(fault.range));
        if let Some(frame) = self.inputs.frame().filter(|_| self.inputs.is_internal()) {
            let name = &self.state.dtd.entities[frame.entity].name;
            let label = format!("in the text of entity {}", quoted(&name.text));
            error = error.with_related(label, name.span.location());
        }
        error.into()
    }
}
