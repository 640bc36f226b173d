//! What a run may read and what it may cost.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hedgerow_xml::{Limits, ReadPolicy, Resolver};

const MOST_NAMES: usize = 250_000;
const SAMPLE_SIZE: usize = 10 << 20;

/// Limits, catalogs, leniency, and the files that a document may name.
///
/// By default there are no catalogs and a document may name no file, which suits documents from
/// strangers. A schema that you load yourself may include any local file. Clones share the
/// catalogs that have been read.
///
/// ```
/// use hedgerow::{Limit, Settings};
///
/// let settings = Settings::new()
///     .catalog("schemas/catalog.xml")
///     .allow_read("shared/entities")
///     .limit(Limit::Depth, 200);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Settings {
    pub(crate) resolver: Arc<Resolver>,
    pub(crate) limits: Limits,
    pub(crate) most_errors: u64,
    pub(crate) most_names: usize,
    pub(crate) sample_size: usize,
    pub(crate) lenient: bool,
    catalogs: Vec<PathBuf>,
    policy: ReadPolicy,
}

impl Settings {
    /// The defaults.
    pub fn new() -> Self {
        Self {
            resolver: Arc::default(),
            limits: Limits::default(),
            most_errors: Limit::Errors.default_value(),
            most_names: MOST_NAMES,
            sample_size: SAMPLE_SIZE,
            lenient: false,
            catalogs: Vec::new(),
            policy: ReadPolicy::default(),
        }
    }

    /// Adds an OASIS catalog, by path or `file:` URL, after those added before. It is read when it
    /// is first needed. A document may name any file that a catalog maps.
    pub fn catalog(mut self, catalog: impl Into<PathBuf>) -> Self {
        self.catalogs.push(catalog.into());
        self.with_new_resolver()
    }

    /// Lets documents name the regular files under `directory`, as entities, DTDs and schemas.
    pub fn allow_read(mut self, directory: impl Into<PathBuf>) -> Self {
        self.policy.directories.push(directory.into());
        self.with_new_resolver()
    }

    /// Whether each document that has a path may name the regular files under its own directory.
    pub fn allow_read_beside_document(mut self, allow: bool) -> Self {
        self.policy.beside_document = allow;
        self.with_new_resolver()
    }

    /// Whether an XSD schema loads, with warnings, despite faults that leave no doubt about what it
    /// means, such as an ambiguous content model or `\/` in a pattern. By default it does not.
    pub fn lenient(self, lenient: bool) -> Self {
        Self { lenient, ..self }
    }

    /// Sets one limit.
    pub fn limit(mut self, limit: Limit, value: u64) -> Self {
        let size = usize::try_from(value).unwrap_or(usize::MAX);
        match limit {
            Limit::Errors => self.most_errors = if value == 0 { u64::MAX } else { value },
            Limit::EntityExpansion => self.limits.entity_expansion = value,
            Limit::Depth => self.limits.depth = size,
            Limit::TokenSize => self.limits.token_size = size,
            Limit::SchemaDepth => self.limits.schema_depth = size,
            Limit::QueryDepth => self.limits.query_depth = size,
            Limit::TypeDepth => self.limits.type_depth = size,
            Limit::PatternSteps => self.limits.pattern_steps = size,
            Limit::SearchSteps => self.limits.search_steps = value,
            Limit::CacheSize => self.limits.cache_size = size,
            Limit::AutomatonSteps => self.limits.automaton_steps = value,
            Limit::Rows => self.limits.rows = value,
            Limit::RunSteps => self.limits.run_steps = value,
            Limit::Names => self.most_names = size,
            Limit::SampleSize => self.sample_size = size,
        }
        self
    }

    fn with_new_resolver(self) -> Self {
        Self {
            resolver: Arc::new(Resolver::new(&self.catalogs, self.policy.clone())),
            ..self
        }
    }

    /// The directory that this document may read and others may not, if there is one.
    pub(crate) fn private_directory(&self, document: &Path) -> Option<PathBuf> {
        let real = |path: &Path| Path::new(".").join(path).canonicalize().ok();
        let home = real(document.parent().filter(|_| self.policy.beside_document)?)?;
        let mut common = self
            .policy
            .directories
            .iter()
            .filter_map(|directory| real(directory));
        (!common.any(|directory| home.starts_with(directory))).then_some(home)
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self::new()
    }
}

/// A bound on what one input may cost. See [`Settings::limit`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Limit {
    /// Errors reported for one document or schema, or 0 for all. One more ends the work, with a note.
    Errors,
    /// Bytes that entities may expand to, beyond ten for each byte of input.
    EntityExpansion,
    /// Elements open at once.
    Depth,
    /// Bytes in one tag, comment, processing instruction, typed value or schema file.
    TokenSize,
    /// Levels of nesting in a schema.
    SchemaDepth,
    /// Counts nested in one pattern, and unions and lists inside one restricted union.
    TypeDepth,
    /// Steps for each character, on average, to match a value against a pattern.
    PatternSteps,
    /// Bytes of automaton that each thread keeps for a schema. A full cache is emptied and filled
    /// again. It is reached as a limit only if one state takes a quarter of it, and over a megabyte.
    CacheSize,
    /// Steps in one search for a document, when schemas are compared.
    SearchSteps,
    /// Levels of nesting in a query.
    QueryDepth,
    /// Distinct names of children and attributes that a schema is inferred for. A name counts once
    /// for each kind of element that has it.
    Names,
    /// Bytes in one sample document. An element counts as ten or more.
    SampleSize,
    /// Steps to compile one formula of MSO to an automaton, or for one operation on automata.
    AutomatonSteps,
    /// Rows of a formula's answers that are listed. A set, and each of its members, counts as one more.
    Rows,
    /// Steps in one run of a program, beyond 100 for each node of its input.
    RunSteps,
}

impl Limit {
    /// Its value in [`Settings::new`].
    pub fn default_value(self) -> u64 {
        let limits = Limits::default();
        match self {
            Self::Errors => 100,
            Self::EntityExpansion => limits.entity_expansion,
            Self::Depth => limits.depth as u64,
            Self::TokenSize => limits.token_size as u64,
            Self::SchemaDepth => limits.schema_depth as u64,
            Self::QueryDepth => limits.query_depth as u64,
            Self::TypeDepth => limits.type_depth as u64,
            Self::PatternSteps => limits.pattern_steps as u64,
            Self::SearchSteps => limits.search_steps,
            Self::CacheSize => limits.cache_size as u64,
            Self::AutomatonSteps => limits.automaton_steps,
            Self::Rows => limits.rows,
            Self::RunSteps => limits.run_steps,
            Self::Names => MOST_NAMES as u64,
            Self::SampleSize => SAMPLE_SIZE as u64,
        }
    }
}
