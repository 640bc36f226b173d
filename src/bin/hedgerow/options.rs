//! The flags that commands share.

use std::env;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, ColorChoice};
use hedgerow::{Limit, Settings};

use crate::format::Format;
use crate::size::Size;

const READING: &str = "Reading files";
const SYSTEM_CATALOG: &str = "/etc/xml/catalog";
const SYSTEM_SCHEMAS: &str = "/usr/share/xml";

#[derive(Args)]
pub(crate) struct Options {
    #[command(flatten)]
    pub(crate) output: Output,

    #[command(flatten)]
    documents: Documents,
}

/// What it takes to read documents.
#[derive(Args)]
pub(crate) struct Documents {
    /// Also let documents name the files under this directory
    #[arg(long, value_name = "DIR", help_heading = READING, value_parser = PathBufValueParser::new().try_map(existing))]
    allow_read: Vec<PathBuf>,

    #[command(flatten)]
    loading: Loading,
}

/// What it takes to load a schema.
#[derive(Args)]
pub(crate) struct Loading {
    /// Load an XSD schema despite harmless faults, and warn of them
    #[arg(long)]
    lenient: bool,

    /// An OASIS catalog, to consult before XML_CATALOG_FILES and /etc/xml/catalog
    #[arg(long = "catalog", value_name = "FILE", help_heading = READING, value_parser = PathBufValueParser::new().try_map(existing))]
    catalogs: Vec<PathBuf>,

    #[command(flatten)]
    limits: Limits,
}

/// What it takes to load a schema and ask about all its documents.
#[derive(Args)]
pub(crate) struct Reasoning {
    #[command(flatten)]
    loading: Loading,

    #[command(flatten)]
    search: Search,
}

/// The budget of a command that searches.
#[derive(Args)]
pub(crate) struct Search {
    /// Steps in one search for a value or a document
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limit::SearchSteps.default_value())]
    max_search_steps: u64,
}

/// The limits on a query or an automaton.
#[derive(Args)]
pub(crate) struct Budget {
    /// Levels of nesting in a query, or in a walker's rule
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limit::QueryDepth.default_value())]
    max_query_depth: u64,

    /// Steps to compile a formula of MSO, or for one operation on automata
    #[arg(long, value_name = "N", help_heading = "Limits", default_value_t = Limit::AutomatonSteps.default_value())]
    max_automaton_steps: u64,
}

#[derive(Args)]
pub(crate) struct Color {
    /// When to use colour
    #[arg(id = "color", long = "color", value_name = "WHEN", value_enum, default_value_t = ColorChoice::Auto)]
    pub(crate) when: ColorChoice,
}

#[derive(Args)]
pub(crate) struct Output {
    /// How to print the results
    #[arg(long, value_enum, default_value_t = Format::Human)]
    pub(crate) format: Format,

    #[command(flatten)]
    pub(crate) color: Color,

    /// Print no progress, notes or summary
    #[arg(short, long)]
    pub(crate) quiet: bool,

    /// Files to work on at once [default: one for each core]
    #[arg(short, long, value_name = "N")]
    pub(crate) jobs: Option<NonZeroUsize>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct Limits {
    /// Errors to report for each file, or 0 for all
    #[arg(long, value_name = "N", default_value_t = Limit::Errors.default_value())]
    max_errors: u64,

    /// Elements open at once
    #[arg(long, value_name = "N", default_value_t = Limit::Depth.default_value())]
    max_depth: u64,

    /// Text that entities may expand to, beyond ten times the input
    #[arg(long, value_name = "SIZE", default_value_t = Size(Limit::EntityExpansion.default_value()))]
    max_entity_expansion: Size,

    /// One tag, comment, typed value or schema file
    #[arg(long, value_name = "SIZE", default_value_t = Size(Limit::TokenSize.default_value()))]
    max_token_size: Size,

    /// Levels of nesting in a schema
    #[arg(long, value_name = "N", default_value_t = Limit::SchemaDepth.default_value())]
    max_schema_depth: u64,

    /// Counts nested in one pattern, and unions inside one datatype
    #[arg(long, value_name = "N", default_value_t = Limit::TypeDepth.default_value())]
    max_type_depth: u64,

    /// Steps for each character to match a value against a pattern
    #[arg(long, value_name = "N", default_value_t = Limit::PatternSteps.default_value())]
    max_pattern_steps: u64,

    /// Automaton that each thread keeps for a schema or a query
    #[arg(long, value_name = "SIZE", default_value_t = Size(Limit::CacheSize.default_value()))]
    cache_size: Size,
}

impl Options {
    pub(crate) fn settings(&self) -> Settings {
        self.documents.settings()
    }
}

impl Documents {
    pub(crate) fn settings(&self) -> Settings {
        let settings = self.loading.settings().allow_read_beside_document(true);
        let settings = settings.allow_read(".").allow_read(SYSTEM_SCHEMAS);
        self.allow_read.iter().fold(settings, Settings::allow_read)
    }
}

impl Loading {
    pub(crate) fn settings(&self) -> Settings {
        let limits = &self.limits;
        let settings = Settings::new()
            .lenient(self.lenient)
            .limit(Limit::Errors, limits.max_errors)
            .limit(Limit::Depth, limits.max_depth)
            .limit(Limit::EntityExpansion, limits.max_entity_expansion.0)
            .limit(Limit::TokenSize, limits.max_token_size.0)
            .limit(Limit::SchemaDepth, limits.max_schema_depth)
            .limit(Limit::TypeDepth, limits.max_type_depth)
            .limit(Limit::PatternSteps, limits.max_pattern_steps)
            .limit(Limit::CacheSize, limits.cache_size.0);
        self.catalogs
            .iter()
            .cloned()
            .chain(ambient_catalogs())
            .fold(settings, Settings::catalog)
    }
}

impl Reasoning {
    pub(crate) fn settings(&self) -> Settings {
        self.search.limit(self.loading.settings())
    }
}

impl Search {
    pub(crate) fn limit(&self, settings: Settings) -> Settings {
        settings.limit(Limit::SearchSteps, self.max_search_steps)
    }
}

impl Budget {
    pub(crate) fn limit(&self, settings: Settings) -> Settings {
        settings
            .limit(Limit::QueryDepth, self.max_query_depth)
            .limit(Limit::AutomatonSteps, self.max_automaton_steps)
    }
}

/// The catalogs that `XML_CATALOG_FILES` lists, then the system's. An empty list turns off both.
fn ambient_catalogs() -> Vec<PathBuf> {
    let listed = env::var_os("XML_CATALOG_FILES");
    let mut catalogs: Vec<_> = match listed.as_ref().map(|list| list.to_string_lossy()) {
        Some(list) if list.trim().is_empty() => return Vec::new(),
        Some(list) if Path::new(&*list).is_file() => vec![PathBuf::from(&*list)],
        Some(list) => list.split_whitespace().map(PathBuf::from).collect(),
        None => Vec::new(),
    };
    catalogs.extend(Some(PathBuf::from(SYSTEM_CATALOG)).filter(|path| path.is_file()));
    catalogs
}

/// Catches a mistyped path at once, and not only in the run that first needs it.
fn existing(path: PathBuf) -> io::Result<PathBuf> {
    if !path.to_string_lossy().starts_with("file:") {
        path.metadata()?;
    }
    Ok(path)
}
