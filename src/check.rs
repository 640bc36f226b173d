//! Finds what is probably wrong with a correct schema, and says what kind of schema it is.
//!
//! ```
//! use hedgerow::check::{Check, Class, Property};
//! use hedgerow::{Input, Schema};
//!
//! let text = "start = element list { item* }  item = element item { item }";
//! let schema = Schema::load(Input::bytes(text))?;
//! let report = Check::new(&schema).explain(true).run()?;
//! assert_eq!(report.diagnostics()[0].code(), "endless-element");
//!
//! let explanation = report.explanation().expect("it was asked for");
//! assert_eq!(explanation.class(), Some(Class::Local));
//! assert_eq!(explanation.answer(Property::Recursive).holds(), Some(false));
//! assert_eq!(explanation.depth(), Some(1));
//! # Ok::<(), hedgerow::Error>(())
//! ```

use std::fmt;
use std::sync::Arc;

use hedgerow_analysis::check::{self as analysis, Rules, Subject};
use hedgerow_schema::dtd;
use hedgerow_schema::language::Language;
use hedgerow_xml::{self as xml, Code};

use crate::drafted::Drafted;
use crate::{Diagnostic, Error, Schema, SchemaBuilder, Settings, Severity, hedge, root, schema};

/// A schema, and what to ask about it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Check {
    checked: Checked,
    root: Option<String>,
    explains: bool,
}

#[derive(Clone, Debug)]
enum Checked {
    Schema(Schema),
    /// A correct `.hedge` file that has no `schema` declaration, with its warnings and notes.
    Module(Vec<Diagnostic>),
}

impl Check {
    /// Asks for the warnings. The limits, [`Limit::SearchSteps`](crate::Limit::SearchSteps) among
    /// them, are those that the schema was loaded with.
    pub fn new(schema: &Schema) -> Self {
        Self::of(Checked::Schema(schema.clone()))
    }

    /// Loads what is to be checked. That may be a schema, or any `.hedge` file: a library of types
    /// and a program need no `schema` declaration.
    ///
    /// # Errors
    ///
    /// As for [`SchemaBuilder::load`].
    pub fn load(files: SchemaBuilder<'_>) -> Result<Self, Error> {
        let (sources, settings) = files.read()?;
        let language = schema::language(&sources).map_err(Error::new)?;
        if language != Language::Hedge {
            return Ok(Self::new(&Schema::compile(sources, &settings)?));
        }
        let lowered = hedge::checked(&sources[0], &settings).into();
        match Schema::assemble(lowered, language, sources, Arc::default(), &settings) {
            Ok(schema) => Ok(Self::new(&schema)),
            Err(report) if report.is_valid() => Ok(Self::of(Checked::Module(report.diagnostics))),
            Err(report) => Err(Error(report)),
        }
    }

    fn of(checked: Checked) -> Self {
        Self {
            checked,
            root: None,
            explains: false,
        }
    }

    /// Takes this element for the only root, and warns of those that it does not lead to. `name` is
    /// `{namespace}local`, `prefix:local`, or a local name that only one namespace has.
    pub fn root(mut self, name: impl Into<String>) -> Self {
        self.root = Some(name.into());
        self
    }

    /// Sets whether the report has an [`Explanation`]. By default it has none.
    pub fn explain(self, explains: bool) -> Self {
        Self { explains, ..self }
    }

    /// Checks the schema. The files that it includes are read again.
    ///
    /// # Errors
    ///
    /// If the schema has no element with the root's name, or its files can no longer be read.
    pub fn run(&self) -> Result<Report, Error> {
        match &self.checked {
            Checked::Schema(schema) => self.examine(schema),
            Checked::Module(_) if self.root.is_some() || self.explains => {
                let message = "a file with no `schema` declaration has no root and no explanation";
                Err(Error::new(xml::Diagnostic::error(Code::NoSchema, message)))
            }
            Checked::Module(diagnostics) => Ok(Report {
                diagnostics: diagnostics.clone(),
                explanation: None,
            }),
        }
    }

    fn examine(&self, schema: &Schema) -> Result<Report, Error> {
        let compiled = &*schema.0;
        let grammar = compiled.pool.grammar();
        let root = root::demanded(self.root.as_deref(), &compiled.pool).map_err(Error::new)?;
        let is_warning = |it: &Diagnostic| it.severity() == Severity::Warning;
        let was_forgiven = compiled.settings.lenient && schema.diagnostics().iter().any(is_warning);
        let draft = Self::draft(schema)?;
        let subject = Subject {
            grammar,
            draft: &draft,
            source: &compiled.sources[0],
            rules: match compiled.language {
                Language::Dtd => Rules::Dtd,
                Language::Xsd => Rules::Xsd {
                    is_deterministic: !was_forgiven,
                },
                Language::Hedge => Rules::Hedge,
                _ => Rules::RelaxNg,
            },
            root,
            steps: compiled.settings.limits.search_steps,
        };
        let mut diagnostics = schema.diagnostics().to_vec();
        diagnostics.extend(subject.warnings().into_iter().map(Diagnostic::new));
        let explanation = self.explains.then(|| Explanation::new(subject.explain()));
        Ok(Report {
            diagnostics,
            explanation,
        })
    }

    /// A whole draft of a DTD needs a namespace for each prefix, and a correct DTD may have none.
    fn draft(schema: &Schema) -> Result<Drafted, Error> {
        let compiled = &*schema.0;
        let Some(source) = &compiled.external_subset else {
            return schema.draft();
        };
        let Settings {
            resolver, limits, ..
        } = &compiled.settings;
        let parsed = compiled.dtds.parsed.parse(source, resolver, limits);
        Ok(Drafted(dtd::models(&*parsed.map_err(Error::new)?)))
    }
}

/// What a [`Check`] has found.
#[derive(Clone, Debug)]
#[must_use]
pub struct Report {
    diagnostics: Vec<Diagnostic>,
    explanation: Option<Explanation>,
}

impl Report {
    /// The [schema's own](Schema::diagnostics), then a warning for each probable mistake and a note
    /// for each question that is undecided. None is an error.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// The explanation, if it was [asked for](Check::explain).
    pub fn explanation(&self) -> Option<&Explanation> {
        self.explanation.as_ref()
    }
}

/// What kind of schema it is, judged by the parts that some valid document uses.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// In the order in which the properties are declared.
    answers: Vec<Answer>,
    depth: Option<u64>,
}

impl Explanation {
    fn new(found: analysis::Explanation) -> Self {
        let answers = [
            (Property::Local, found.local),
            (Property::SingleType, found.single_type),
            (Property::RestrainedCompetition, found.restrained),
            (Property::OnePassTyping, found.one_pass),
            (Property::Recursive, found.recursive),
            (Property::Deterministic, found.deterministic),
            (Property::WeaklyAmbiguous, found.weakly_ambiguous),
            (Property::StronglyAmbiguous, found.strongly_ambiguous),
        ];
        let answer = |(property, mut it): (Property, analysis::Answer)| {
            let message = it.note.message.clone();
            if let Some(holds) = it.holds {
                let word = if holds { "yes" } else { "no" };
                it.note.message = format!("{property}: {word}: {message}");
            }
            Answer {
                property,
                holds: it.holds,
                message,
                note: Diagnostic::new(it.note),
                example: it.example,
            }
        };
        Self {
            answers: answers.map(answer).into(),
            depth: found.depth,
        }
    }

    /// The narrowest class that its declarations are in, unless that is undecided. Types that accept
    /// the same trees count as one. A schema that joins types which differ may have the same
    /// documents and a narrower class.
    pub fn class(&self) -> Option<Class> {
        for (property, class) in [
            (Property::Local, Class::Local),
            (Property::SingleType, Class::SingleType),
            (
                Property::RestrainedCompetition,
                Class::RestrainedCompetition,
            ),
        ] {
            if self.answer(property).holds? {
                return Some(class);
            }
        }
        Some(Class::Regular)
    }

    /// The most elements that can be open at once, unless the schema is recursive.
    pub fn depth(&self) -> Option<u64> {
        self.depth
    }

    /// Whether it has one property.
    pub fn answer(&self, property: Property) -> &Answer {
        &self.answers[property as usize]
    }

    /// The answer for each property.
    pub fn answers(&self) -> &[Answer] {
        &self.answers
    }
}

/// A class of schemas. Each includes those before it. It displays as its name, such as `single-type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Class {
    /// An element's name decides its type, as in a DTD.
    Local,
    /// Its name and its parent's type do, as in XSD.
    SingleType,
    /// Those and the names of its earlier siblings do.
    RestrainedCompetition,
    /// Anything may, as in RELAX NG.
    Regular,
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Local => "local",
            Self::SingleType => "single-type",
            Self::RestrainedCompetition => "restrained-competition",
            Self::Regular => "regular",
        })
    }
}

/// What a schema may be. It displays as a stable word, such as `one-pass-typing`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Property {
    /// It is in [`Class::Local`].
    Local,
    /// It is in [`Class::SingleType`], or a narrower one.
    SingleType,
    /// It is in [`Class::RestrainedCompetition`], or a narrower one.
    RestrainedCompetition,
    /// Each element's type is known once its start tag has been read, attributes included.
    OnePassTyping,
    /// Its documents can be of any depth.
    Recursive,
    /// Each content model is one-unambiguous: a child's name decides which place it matches.
    Deterministic,
    /// Some child of a valid element can match either of two places in its content model.
    WeaklyAmbiguous,
    /// The children of some valid element match its content model in two ways, as with `(a+)+`.
    StronglyAmbiguous,
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Local => "local",
            Self::SingleType => "single-type",
            Self::RestrainedCompetition => "restrained-competition",
            Self::OnePassTyping => "one-pass-typing",
            Self::Recursive => "recursive",
            Self::Deterministic => "deterministic",
            Self::WeaklyAmbiguous => "weakly-ambiguous",
            Self::StronglyAmbiguous => "strongly-ambiguous",
        })
    }
}

/// Whether a schema has a [`Property`], and why.
#[derive(Clone, Debug)]
pub struct Answer {
    property: Property,
    holds: Option<bool>,
    message: String,
    note: Diagnostic,
    example: Option<Vec<String>>,
}

impl Answer {
    /// What was asked.
    pub fn property(&self) -> Property {
        self.property
    }

    /// Whether the schema has it, or `None` if that is undecided.
    pub fn holds(&self) -> Option<bool> {
        self.holds
    }

    /// The reason, in one sentence for people. Its wording may change.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The whole answer as a note, with its place. The [related](Diagnostic::related) places are the
    /// two declarations that compete, if the reason is such a pair.
    pub fn note(&self) -> &Diagnostic {
        &self.note
    }

    /// The names of the children that show it. For [`Property::Recursive`] each element is inside the
    /// one before it: they are a cycle, or a longest path from a root.
    pub fn example(&self) -> Option<&[String]> {
        self.example.as_deref()
    }
}
