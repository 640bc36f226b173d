//! Loading a schema, in whichever language it is written.

use std::fmt;
use std::sync::Arc;

use hedgerow_grammar::Grammar;
use hedgerow_schema::dtd;
use hedgerow_schema::language::Language;
use hedgerow_schema::relaxng::{self, Syntax};
use hedgerow_xml::{self as xml, Code, Source};

use crate::drafted::Drafted;
use crate::dtds::{Dtds, Lowered};
use crate::pool::Pool;
use crate::store::{Adapter, Store};
use crate::{Diagnostic, Error, Input, Report, Settings, Validator, hedge};

/// A correct schema, ready to validate documents.
///
/// It is `Send` and `Sync`, and clones are cheap. They share the automaton that is built as
/// documents demand it, so later documents start warm.
#[derive(Clone)]
pub struct Schema(pub(crate) Arc<Compiled>);

#[derive(Clone)]
pub(crate) struct Compiled {
    pub(crate) pool: Arc<Pool>,
    /// The text of a DTD, which takes the place of each document's external subset.
    pub(crate) external_subset: Option<Arc<Source>>,
    pub(crate) dtds: Arc<Dtds>,
    pub(crate) settings: Settings,
    pub(crate) language: Language,
    /// The files that it was loaded from. There is at least one.
    pub(crate) sources: Vec<Arc<Source>>,
    diagnostics: Vec<Diagnostic>,
}

impl Schema {
    /// Loads a schema with the default [`Settings`]. Its language is told from its content, and
    /// failing that from the ending of its name.
    ///
    /// # Errors
    ///
    /// If it is incorrect, cannot be read, is in no supported language, or passes a limit.
    pub fn load(input: Input<'_>) -> Result<Self, Error> {
        Self::builder().input(input).load()
    }

    /// Starts to load a schema with options.
    ///
    /// ```
    /// use hedgerow::{Input, Schema, Settings};
    ///
    /// let settings = Settings::new().allow_read("examples");
    /// let schema = Schema::builder()
    ///     .settings(&settings)
    ///     .input(Input::file("examples/timetable.rng"))
    ///     .load()?;
    /// # Ok::<(), hedgerow::Error>(())
    /// ```
    pub fn builder<'a>() -> SchemaBuilder<'a> {
        SchemaBuilder {
            inputs: Vec::new(),
            settings: Settings::new(),
            store: None,
        }
    }

    /// Validates one document. It is short for `Validator::new(self).validate(document)`.
    pub fn validate(&self, document: Input<'_>) -> Report {
        Validator::new(self).validate(document)
    }

    /// The warnings and notes from loading it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// The schema as its author wrote it. Its files are read again, as loading keeps too little.
    pub(crate) fn draft(&self) -> Result<Drafted, Error> {
        let Compiled {
            language,
            sources,
            settings,
            ..
        } = &*self.0;
        let draft = match *language {
            Language::Hedge => hedge::draft(&sources[0], settings),
            other => hedgerow_schema::draft(other, sources, hedge::environment(settings)),
        };
        draft.map(Drafted).map_err(Error::new)
    }

    /// The draft to write in `target`. In its own language, it keeps what only that language has.
    pub(crate) fn draft_for(&self, target: Language) -> Result<Drafted, Error> {
        let Settings {
            resolver, limits, ..
        } = &self.0.settings;
        let source = Arc::clone(&self.0.sources[0]);
        let is_relaxng = matches!(target, Language::RelaxNg | Language::RelaxNgCompact);
        let draft = match self.0.language {
            Language::Dtd if target == Language::Dtd => dtd::transcript(source, resolver, limits),
            Language::RelaxNg if is_relaxng => {
                relaxng::transcript(source, Syntax::Xml, resolver, limits)
            }
            Language::RelaxNgCompact if is_relaxng => {
                relaxng::transcript(source, Syntax::Compact, resolver, limits)
            }
            _ => return self.draft(),
        };
        draft.map(Drafted).map_err(Error::new)
    }

    /// The same schema with another grammar, to be compared in its place.
    pub(crate) fn with_grammar(&self, grammar: impl Into<Arc<Grammar>>) -> Self {
        Self(Arc::new(Compiled {
            pool: Arc::new(Pool::new(grammar)),
            ..Compiled::clone(&self.0)
        }))
    }

    /// The documents of one type of a `.hedge` file.
    pub(crate) fn of_hedge(
        grammar: &Arc<Grammar>,
        source: &Arc<Source>,
        settings: &Settings,
    ) -> Self {
        Self(Arc::new(Compiled {
            pool: Arc::new(Pool::new(Arc::clone(grammar))),
            language: Language::Hedge,
            sources: vec![Arc::clone(source)],
            external_subset: None,
            dtds: Arc::default(),
            settings: settings.clone(),
            diagnostics: Vec::new(),
        }))
    }

    pub(crate) fn compile(sources: Vec<Arc<Source>>, settings: &Settings) -> Result<Self, Error> {
        let language = language(&sources).map_err(Error::new)?;
        let dtds = Arc::default();
        let lowered = read(language, &sources, &dtds, settings).map_err(Error::new)?;
        Self::assemble(lowered, language, sources, dtds, settings).map_err(Error)
    }

    /// The schema that has been read, or else the report on why there is none.
    pub(crate) fn assemble(
        Lowered { pool, diagnostics }: Lowered,
        language: Language,
        sources: Vec<Arc<Source>>,
        dtds: Arc<Dtds>,
        settings: &Settings,
    ) -> Result<Self, Report> {
        let source = Arc::clone(&sources[0]);
        let report = Report::of(diagnostics, settings);
        let Some(pool) = pool.filter(|_| report.is_valid()) else {
            return Err(report);
        };
        Ok(Self(Arc::new(Compiled {
            pool,
            language,
            sources,
            external_subset: (language == Language::Dtd).then_some(source),
            dtds,
            settings: settings.clone(),
            diagnostics: report.diagnostics,
        })))
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Schema")
            .field(self.0.sources[0].origin().name())
            .finish()
    }
}

fn read(
    language: Language,
    sources: &[Arc<Source>],
    dtds: &Dtds,
    settings: &Settings,
) -> xml::Result<Lowered> {
    match language {
        Language::Dtd => dtds.load(Arc::clone(&sources[0]), settings),
        Language::Hedge => Ok(hedge::schema(hedge::load(&sources[0], settings)).into()),
        other => Ok(hedgerow_schema::load(other, sources, hedge::environment(settings))?.into()),
    }
}

/// The files and options that a [`Schema`] is loaded from. See [`Schema::builder`].
#[derive(Debug)]
#[must_use]
pub struct SchemaBuilder<'a> {
    inputs: Vec<Input<'a>>,
    settings: Settings,
    store: Option<Arc<dyn xml::Store>>,
}

impl<'a> SchemaBuilder<'a> {
    /// Adds a file. Several XSD files form one set. The other languages take exactly one, which
    /// names any others that it needs.
    pub fn input(self, input: Input<'a>) -> Self {
        self.inputs([input])
    }

    /// Adds each of these as by [`Self::input`].
    pub fn inputs(mut self, inputs: impl IntoIterator<Item = Input<'a>>) -> Self {
        self.inputs.extend(inputs);
        self
    }

    /// Sets the settings, for the schema and for the documents that it will validate.
    pub fn settings(mut self, settings: &Settings) -> Self {
        self.settings.clone_from(settings);
        self
    }

    /// Reads each [`Input::file`], and the files that it names, from `store` and not from the disk.
    /// A file that a catalog maps is read from the store if it is there.
    pub fn store(mut self, store: impl Store + 'static) -> Self {
        self.store = Some(Arc::new(Adapter(store)));
        self
    }

    /// Reads the files and checks the schema.
    ///
    /// # Errors
    ///
    /// As for [`Schema::load`], and if the files do not make one schema.
    pub fn load(self) -> Result<Schema, Error> {
        let (sources, settings) = self.read()?;
        Schema::compile(sources, &settings)
    }

    /// The text of each file, and the settings that find those that they name.
    pub(crate) fn read(self) -> Result<(Vec<Arc<Source>>, Settings), Error> {
        let Self {
            inputs,
            mut settings,
            store,
        } = self;
        if let Some(store) = store {
            settings.resolver = Arc::new(settings.resolver.with_store(store));
        }
        let read = |input: Input<'_>| input.read(&settings);
        let sources: xml::Result<Vec<_>> = inputs.into_iter().map(read).collect();
        Ok((sources.map_err(Error::new)?, settings))
    }
}

/// The language of the files of a schema. There must be one file, or several in XSD.
pub(crate) fn language(sources: &[Arc<Source>]) -> xml::Result<Language> {
    let error = |message: &str| xml::Diagnostic::error(Code::NoSchema, message);
    if let [only] = sources {
        return Language::of(only);
    }
    for source in sources {
        match Language::of(source)? {
            Language::Xsd => {}
            language if language.is_supported() => {
                let name = language.name();
                let message =
                    format!("several files are given, but a {name} schema starts from one");
                let help =
                    "give the file that includes the others, or use each in a run of its own";
                return Err(error(&message).with_help(help).into());
            }
            language => return Err(language.refusal(source.origin().name()).into()),
        }
    }
    let language = sources.first().map(|_| Language::Xsd);
    language.ok_or_else(|| error("no schema is given").into())
}
