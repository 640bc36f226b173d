//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! Query notations, and their evaluation on one document. Nothing here knows about schemas.

pub mod document;
mod item;
pub mod print;
pub mod xpath;
