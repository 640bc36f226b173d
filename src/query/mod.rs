//! Queries on documents.
//!
//! Read a [`Query`] once, and evaluate it on any number of [`Document`]s in memory:
//!
//! ```
//! use hedgerow::Input;
//! use hedgerow::query::{Document, Query};
//!
//! let document = Document::load(Input::bytes("<shop><tea price='4'/><tea price='9'/></shop>"))?;
//! let dear = Query::xpath("//tea[@price > 5]")?.evaluate(&document)?;
//! assert_eq!(dear.nodes()[0].path(), "/shop/tea[2]");
//! # Ok::<(), hedgerow::Error>(())
//! ```
//!
//! A [`Scanner`] takes a file of any size, and keeps of it only what the queries need.

mod document;
mod event;
mod namesakes;
mod node;
mod parsed;
mod reading;
mod resolved;
mod rows;
mod scan;
mod scanner;
mod value;

pub use document::Document;
pub use event::{Event, Match};
pub use node::{Node, NodeKind};
pub use parsed::{Notation, Query, QueryBuilder};
pub(crate) use resolved::Resolved;
pub use rows::{Row, Rows};
pub use scanner::{Content, Scanner};
pub use value::Value;
