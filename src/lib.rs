//! Validates XML against XSD, RELAX NG and DTD schemas, in one streaming pass, and compares
//! versions of a schema.
//!
//! Load a [`Schema`] once and validate any number of documents with it, on any thread:
//!
//! ```
//! use hedgerow::{Input, Schema};
//!
//! let schema = Schema::load(Input::bytes("element stock { attribute count { xsd:int } }"))?;
//! assert!(schema.validate(Input::bytes("<stock count='12'/>")).is_valid());
//!
//! let report = schema.validate(Input::bytes("<stock count='a dozen'/>"));
//! assert_eq!(report.diagnostics()[0].code(), "invalid-value");
//! # Ok::<(), hedgerow::Error>(())
//! ```
//!
//! A [`Validator`] does the rest: it follows the schema that a document names, checks only
//! well-formedness, or hands over each [`Diagnostic`] as it is found. [`Settings`] hold the
//! limits, the catalogs and the directories that a document may read, which by default are none.
//! [`compat`] proves that a change to a schema is safe, or shows the documents that it breaks.
//! [`check`], [`sample`], [`convert`], [`combine`], [`infer`] and [`diagram`] are the rest of the
//! workbench for schemas.
//! [`prove`] answers questions about queries for all documents. A [`program`] transforms them, and is
//! proved to give only valid output. [`automata`] has the engine itself.
//! Nothing here prints, reads the environment or opens a network connection.

pub mod automata;
pub mod check;
pub mod combine;
pub mod compat;
pub mod convert;
mod diagnostic;
pub mod diagram;
mod drafted;
mod dtds;
mod hedge;
mod hints;
pub mod infer;
mod input;
mod language;
mod pool;
pub mod program;
pub mod prove;
pub mod query;
mod report;
mod root;
pub mod sample;
mod schema;
mod settings;
mod store;
mod typed;
mod validator;
mod written;

pub use diagnostic::{Diagnostic, Location, Severity};
pub use input::Input;
pub use language::Language;
pub use report::{Error, Report, Verdict};
pub use schema::{Schema, SchemaBuilder};
pub use settings::{Limit, Settings};
pub use store::Store;
pub use typed::{ElementType, Event, TypedElement};
pub use validator::Validator;
pub use written::WrittenSchema;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
