//! Running one document through the reader and an automaton.

use std::cell::RefCell;
use std::fmt;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use hedgerow_grammar::{Checks, Typed};
use hedgerow_xml::{
    self as xml, Context, Doctype, Flow, Halt, Handler, Mode, Name, Options, Origin, Reader,
    StartTag, Text,
};

use crate::dtds::Dtds;
use crate::hints::{self, Hinted};
use crate::pool::Pool;
use crate::report::Tally;
use crate::root;
use crate::{Diagnostic, Error, Event, Input, Report, Schema, Settings, TypedElement, Verdict};

/// Checks documents: against a schema, against the schemas that they name, or for syntax alone.
///
/// It is `Send` and `Sync`, and clones are cheap. Keep one for many documents: it remembers the
/// DTDs and schemas that they name, and does not notice if those files change.
///
/// ```
/// use hedgerow::{Input, Settings, Validator};
///
/// let validator = Validator::from_hints(&Settings::new().allow_read("examples"));
/// assert!(validator.validate(Input::file("examples/harbour-line.xml")).is_valid());
/// ```
#[derive(Clone)]
#[must_use]
pub struct Validator {
    against: Against,
    settings: Settings,
    dtds: Arc<Dtds>,
    root: Option<Arc<str>>,
    check_ids: bool,
}

#[derive(Clone)]
enum Against {
    Schema(Schema),
    Hints(Arc<Hinted>),
    Syntax,
}

impl Validator {
    /// Validates against `schema`, with the settings that it was loaded with.
    ///
    /// A document's DOCTYPE then only supplies entities, and its DTD need not be reachable. If
    /// `schema` is itself a DTD, it stands in for the external subset.
    pub fn new(schema: &Schema) -> Self {
        let dtds = Arc::clone(&schema.0.dtds);
        Self {
            dtds,
            ..Self::of(Against::Schema(schema.clone()), &schema.0.settings)
        }
    }

    /// Validates each document against the schema that it names: its DOCTYPE if that declares any
    /// element, else its first `xml-model` instruction in a supported language, else all the
    /// `xsi:schemaLocation` and `xsi:noNamespaceSchemaLocation` hints on its root. `settings` must
    /// let the document read that schema. One that names none is [`Verdict::Unchecked`].
    pub fn from_hints(settings: &Settings) -> Self {
        Self::of(Against::Hints(Arc::default()), settings)
    }

    /// Checks only that documents are well-formed, namespaces included. `settings` must let a
    /// document read its DTD and its external entities.
    pub fn well_formed(settings: &Settings) -> Self {
        Self::of(Against::Syntax, settings)
    }

    fn of(against: Against, settings: &Settings) -> Self {
        Self {
            against,
            settings: settings.clone(),
            dtds: Arc::default(),
            root: None,
            check_ids: true,
        }
    }

    /// Demands this root element, which may be any that the schema declares. `name` is
    /// `{namespace}local`, `prefix:local`, or a local name that only one namespace has. A prefix is
    /// bound by the schema, or else by each document's root tag. In a DTD it is part of the name.
    ///
    /// # Errors
    ///
    /// If the schema has no such element, or several, or if only syntax is checked. With
    /// [`Self::from_hints`] the name is looked up for each document.
    pub fn root(self, name: &str) -> Result<Self, Error> {
        match &self.against {
            Against::Schema(schema) => root::check(name, &schema.0.pool).map_err(Error::new)?,
            Against::Hints(_) => {}
            Against::Syntax => {
                let message = "a root element can be demanded only with a schema";
                return Err(Error::new(xml::Diagnostic::error(
                    xml::Code::NoSchema,
                    message,
                )));
            }
        }
        Ok(Self {
            root: Some(name.into()),
            ..self
        })
    }

    /// Whether IDs must be unique and references to them must resolve, as they must by default.
    /// Without these checks, memory does not grow with the length of a document.
    pub fn check_ids(self, check_ids: bool) -> Self {
        Self { check_ids, ..self }
    }

    /// Checks one document, and collects what is found.
    pub fn validate(&self, document: Input<'_>) -> Report {
        Report::collect(|callback| self.validate_with(document, callback))
    }

    /// Checks one document, and hands over each diagnostic as it is found.
    ///
    /// If `callback` breaks before there is an error, the verdict is [`Verdict::Undecided`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use hedgerow::{Input, Settings, Validator, Verdict};
    ///
    /// let validator = Validator::well_formed(&Settings::new());
    /// let verdict = validator.validate_with(Input::bytes("<a><b></a>"), |diagnostic| {
    ///     eprintln!("{diagnostic}");
    ///     ControlFlow::Continue(())
    /// });
    /// assert_eq!(verdict, Verdict::Invalid);
    /// ```
    pub fn validate_with(
        &self,
        document: Input<'_>,
        mut callback: impl FnMut(Diagnostic) -> ControlFlow<()>,
    ) -> Verdict {
        self.verdict(
            document,
            Tally::new(&mut callback, self.settings.most_errors),
        )
    }

    /// As [`Self::validate_with`], and also hands over each element with its type.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use hedgerow::{Event, Input, Schema, Validator};
    ///
    /// let schema = Schema::load(Input::bytes("start = List  List = element ul { List* }"))?;
    /// let mut lines = Vec::new();
    /// Validator::new(&schema).validate_with_types(Input::bytes("<ul><ul/></ul>"), |event| {
    ///     if let Event::Element(element) = event {
    ///         lines.push(format!("{} {:?}", element.path(), element.types()[0].name()));
    ///     }
    ///     ControlFlow::Continue(())
    /// });
    /// assert_eq!(lines[1], r#"/ul/ul[1] Some("List")"#);
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn validate_with_types(
        &self,
        document: Input<'_>,
        callback: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Verdict {
        let callback = RefCell::new(callback);
        let mut report = |diagnostic| callback.borrow_mut()(Event::Diagnostic(diagnostic));
        let listener = |element| callback.borrow_mut()(Event::Element(element));
        let mut tally = Tally::new(&mut report, self.settings.most_errors);
        tally.listener = Some(&listener);
        self.verdict(document, tally)
    }

    fn verdict(&self, document: Input<'_>, mut tally: Tally<'_>) -> Verdict {
        if let Err(Stop::Fatal(fault)) = self.run(document, &mut tally) {
            // Nothing is left to halt.
            let _ = tally.report(*fault);
        }
        tally.verdict()
    }

    fn run(&self, document: Input<'_>, tally: &mut Tally<'_>) -> Result<(), Stop> {
        let Settings {
            resolver, limits, ..
        } = &self.settings;
        let origin = document.document_origin();
        let bytes = document.open(&origin, resolver)?;
        let mut reader = Reader::new(origin.clone(), bytes, Options::new(resolver, limits))?;
        reader.set_dtd_cache(&self.dtds.parsed);
        match &self.against {
            Against::Schema(schema) => self.run_schema(schema, &mut reader, tally),
            Against::Hints(hinted) => self.run_hints(hinted, &origin, &mut reader, tally),
            Against::Syntax => Ok(reader.run(&mut SyntaxOnly(tally))?),
        }
    }

    fn run_hints(
        &self,
        hinted: &Hinted,
        origin: &Origin,
        reader: &mut Reader<'_>,
        tally: &mut Tally<'_>,
    ) -> Result<(), Stop> {
        let (prolog, mut remarks) = (reader.peek()?, Vec::new());
        let (hints, root) = (
            hints::choose(&prolog, &mut remarks)?,
            &prolog.root.namespace,
        );
        let loaded = (!hints.is_empty())
            .then(|| hinted.load(&hints, root, origin, &self.settings, &mut remarks));
        remarks
            .into_iter()
            .try_for_each(|remark| tally.report(remark))?;
        let Some(loaded) = loaded else {
            return prolog
                .doctype
                .map_or(Ok(()), |it| self.run_doctype(it, reader, tally));
        };
        for diagnostic in loaded
            .as_ref()
            .map_or_else(Error::diagnostics, Schema::diagnostics)
        {
            tally.add(diagnostic.clone().for_document())?;
        }
        self.run_schema(&loaded.map_err(|_| Halt)?, reader, tally)
    }

    fn run_schema(
        &self,
        schema: &Schema,
        reader: &mut Reader<'_>,
        tally: &mut Tally<'_>,
    ) -> Result<(), Stop> {
        reader.set_mode(Mode::Entities);
        if let Some(dtd) = &schema.0.external_subset {
            reader.set_external_subset(Arc::clone(dtd));
            reader.set_mode(Mode::Validating);
            if let Some(doctype) = reader.peek()?.doctype {
                return self.run_doctype(doctype, reader, tally);
            }
        }
        self.run_grammar(&schema.0.pool, None, reader, tally)
    }

    fn run_doctype(
        &self,
        doctype: Doctype,
        reader: &mut Reader<'_>,
        tally: &mut Tally<'_>,
    ) -> Result<(), Stop> {
        let lowered = self.dtds.lower(&doctype.dtd);
        // Faulty declarations make the document invalid. Warnings are for whoever checks the DTD.
        let errors = lowered.diagnostics.iter().filter(|it| it.is_error());
        errors.cloned().try_for_each(|error| tally.report(error))?;
        let pool = lowered.pool.as_ref().ok_or(Halt)?;
        if doctype.dtd.elements.is_empty() {
            tally.report(no_elements(doctype))?;
            reader.set_mode(Mode::WellFormed);
            return Ok(reader.run(&mut SyntaxOnly(tally))?);
        }
        reader.set_mode(Mode::Validating);
        self.run_grammar(pool, Some(doctype.name), reader, tally)
    }

    fn run_grammar(
        &self,
        pool: &Pool,
        doctype: Option<String>,
        reader: &mut Reader<'_>,
        tally: &mut Tally<'_>,
    ) -> Result<(), Stop> {
        let find = |name| root::find(name, pool, reader);
        let root = self.root.as_deref().map(find).transpose()?;
        let checks = Checks {
            root,
            ids: self.check_ids,
            doctype,
            is_hinted: matches!(self.against, Against::Hints(_)),
        };
        let wants_types = tally.listener.is_some();
        let tally = RefCell::new(tally);
        let report = &mut |found| tally.borrow_mut().report(found);
        let listener = &mut |typed: Typed<'_>| tally.borrow_mut().element(TypedElement::new(typed));
        Ok(pool.lend(&self.settings.limits, |automaton| {
            let listener = wants_types.then_some(listener as _);
            hedgerow_grammar::validate_and_type(automaton, reader, &checks, report, listener)
        })?)
    }
}

fn no_elements(doctype: Doctype) -> xml::Diagnostic {
    let message = "the DTD declares no elements, so no document is valid against it";
    xml::Diagnostic::error(xml::Code::UnexpectedElement, message)
        .with_help("give a schema with -s SCHEMA, or check only the syntax with --well-formed")
        .at(doctype.location)
}

impl fmt::Debug for Validator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validator")
            .field("root", &self.root)
            .field("check_ids", &self.check_ids)
            .finish_non_exhaustive()
    }
}

/// Why a run ends before its document does.
pub(crate) enum Stop {
    /// For a reason that is yet to be reported.
    Fatal(Box<xml::Diagnostic>),
    /// For one that the tally has heard.
    Halted,
}

impl From<Box<xml::Diagnostic>> for Stop {
    fn from(fault: Box<xml::Diagnostic>) -> Self {
        Self::Fatal(fault)
    }
}

impl From<Halt> for Stop {
    fn from(Halt: Halt) -> Self {
        Self::Halted
    }
}

/// A handler that leaves all checks to the reader.
struct SyntaxOnly<'t, 'a>(&'t mut Tally<'a>);

impl Handler for SyntaxOnly<'_, '_> {
    fn symbol(&mut self, _: Name<'_>) -> u32 {
        0
    }

    fn start(&mut self, _: &StartTag<'_>, _: &Context<'_>) -> Flow {
        Ok(())
    }

    fn end(&mut self, _: Range<usize>, _: &Context<'_>) -> Flow {
        Ok(())
    }

    fn text(&mut self, _: &Text<'_>, _: &Context<'_>) -> Flow {
        Ok(())
    }

    fn report(&mut self, diagnostic: xml::Diagnostic) -> Flow {
        self.0.report(diagnostic)
    }
}
