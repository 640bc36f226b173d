//! Finds and loads the schema that a document names for itself.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, OnceLock};

use hedgerow_schema::language::Language;
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{
    Code, Diagnostic, Location, Origin, Prolog, Result, Root, Severity, XSI_NAMESPACE,
};

use crate::pool::lock;
use crate::{Error, Schema, Settings};

/// The most schemas that are kept for later documents.
const CAPACITY: usize = 32;

/// A schema that an `xml-model` instruction or an `xsi` attribute names.
pub(crate) struct Hint<'a> {
    href: &'a str,
    /// The language, as far as it shows without reading the schema.
    language: Option<Language>,
    /// The namespace that an `xsi` attribute gives it for.
    namespace: Option<&'a str>,
    location: &'a Location,
}

impl Hint<'_> {
    /// The error for a schema that is plainly in a language that cannot be read.
    fn refusal(&self) -> Option<Diagnostic> {
        let language = self.language.filter(|language| !language.is_supported())?;
        Some(language.refusal(self.href).at(self.location.clone()))
    }

    fn passed_over(&self) -> Diagnostic {
        let message = format!("the document is not checked against {}", quoted(self.href));
        let reason = match self.refusal() {
            Some(refusal) => refusal.message,
            None => "only one schema is used in a run: pass this one with -s".to_owned(),
        };
        Diagnostic::error(Code::Unsupported, message)
            .with_severity(Severity::Warning)
            .with_help(reason)
            .at(self.location.clone())
    }
}

/// The hints to follow: one `xml-model`, all the `xsi` ones, or none if the DOCTYPE is the schema.
/// Hints that lose go to `warnings`.
///
/// A DOCTYPE that declares no elements is taken to be there for its entities, if there is a hint.
pub(crate) fn choose<'a>(
    prolog: &'a Prolog,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<Hint<'a>>> {
    let models = prolog.models.iter().map(|model| Hint {
        href: &model.href,
        language: (model
            .schematypens
            .as_deref()
            .and_then(Language::of_namespace))
        .or_else(|| Language::of_file_name(&model.href)),
        namespace: None,
        location: &model.location,
    });
    let attributes = prolog.schema_locations.iter().map(|pair| Hint {
        href: &pair.href,
        language: Some(Language::Xsd),
        namespace: Some(&pair.namespace),
        location: &pair.location,
    });
    let mut hints: Vec<_> = models.chain(attributes).collect();
    let chosen = match &prolog.doctype {
        Some(doctype) if hints.is_empty() || !doctype.dtd.elements.is_empty() => None,
        None if hints.is_empty() => return Err(no_schema(&prolog.root).into()),
        _ => Some(
            hints.remove(
                hints
                    .iter()
                    .position(|it| it.refusal().is_none())
                    .unwrap_or(0),
            ),
        ),
    };
    if let Some(refusal) = chosen.as_ref().and_then(Hint::refusal) {
        return Err(refusal.into());
    }
    let mut chosen = Vec::from_iter(chosen);
    if chosen.iter().any(|hint| hint.namespace.is_some()) {
        chosen.extend(hints.extract_if(.., |hint| hint.namespace.is_some()));
    }
    warnings.extend(hints.iter().map(Hint::passed_over));
    Ok(chosen)
}

fn no_schema(root: &Root) -> Diagnostic {
    let error = Diagnostic::error(Code::NoSchema, "the document names no schema")
        .with_help("give one with -s SCHEMA, or check only the syntax with --well-formed")
        .at(root.location.clone());
    if root.prefixes.iter().any(|(_, it)| it == XSI_NAMESPACE) {
        return error.with_help(
            "`xsi:schemaLocation` counts on the root, with a namespace before each location",
        );
    }
    error
}

type Outcome = std::result::Result<Schema, Error>;

/// The schemas that documents have named, the one named last at the back.
#[derive(Debug, Default)]
pub(crate) struct Hinted {
    recent: Mutex<VecDeque<(Vec<Key>, Slot)>>,
}

type Slot = Arc<OnceLock<Outcome>>;

/// A schema's file, and what that may read. No document benefits from the rights of another.
#[derive(Debug, PartialEq, Eq)]
enum Key {
    Trusted(Origin),
    Confined {
        name: Arc<str>,
        private_directory: Option<PathBuf>,
    },
}

impl Key {
    fn of(schema: &Origin, document: &Origin, settings: &Settings) -> Self {
        if schema
            .path()
            .is_some_and(|path| *schema == Origin::schema(path))
        {
            return Self::Trusted(schema.clone());
        }
        Self::Confined {
            name: Arc::clone(schema.name()),
            private_directory: document
                .path()
                .and_then(|it| settings.private_directory(it)),
        }
    }
}

impl Hinted {
    /// The schema that `hints` name in `document`, whose root element is in the namespace `root`.
    ///
    /// Guesses in finding it go to `remarks`. So does a missing schema for another namespace, which
    /// the others may import or not need.
    pub(crate) fn load(
        &self,
        hints: &[Hint<'_>],
        root: &str,
        document: &Origin,
        settings: &Settings,
        remarks: &mut Vec<Diagnostic>,
    ) -> Outcome {
        let Settings {
            resolver, limits, ..
        } = settings;
        let has_root = hints.iter().any(|hint| hint.namespace == Some(root));
        let mut origins = Vec::new();
        for hint in hints {
            let placed = |diagnostic: Diagnostic| diagnostic.at(hint.location.clone());
            let mut guesses = Vec::new();
            let found = resolver.resolve(hint.href.into(), document, &mut guesses);
            remarks.extend(guesses.into_iter().map(placed));
            let is_optional = has_root && hint.namespace != Some(root);
            match found {
                Ok(origin) => origins.push(origin),
                Err(fault) if is_optional && matches!(fault.code, Code::Url | Code::Unreadable) => {
                    let help = "the document is checked against its other schemas only";
                    remarks.push(
                        placed(*fault)
                            .with_severity(Severity::Warning)
                            .with_help(help),
                    );
                }
                Err(fault) => return Err(Error::new(placed(*fault))),
            }
        }
        let key = origins.iter().map(|it| Key::of(it, document, settings));
        let slot = self.slot(key.collect());
        let load = || {
            let sources: Result<_> = origins
                .into_iter()
                .map(|it| resolver.read(it, limits))
                .collect();
            Schema::compile(sources.map_err(Error::new)?, settings)
        };
        slot.get_or_init(load).clone()
    }

    fn slot(&self, key: Vec<Key>) -> Slot {
        let mut recent = lock(&self.recent);
        let known = recent.iter().rposition(|(known, _)| *known == key);
        let (_, slot) = known.and_then(|index| recent.remove(index)).unzip();
        if recent.len() == CAPACITY {
            recent.pop_front();
        }
        let slot = slot.unwrap_or_default();
        recent.push_back((key, Arc::clone(&slot)));
        slot
    }
}
