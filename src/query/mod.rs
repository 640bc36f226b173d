//! Queries on documents.

mod parsed;

pub use parsed::{Notation, Query, QueryBuilder};
