//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! Query notations, and their evaluation on one document. Nothing here knows about schemas.

mod bindings;
pub mod caterpillar;
pub mod datalog;
pub mod document;
pub mod elements;
mod error;
mod item;
pub mod mso;
mod names;
pub mod print;
pub mod xpath;

pub use bindings::Bindings;
pub use error::{SyntaxError, SyntaxErrorKind};
