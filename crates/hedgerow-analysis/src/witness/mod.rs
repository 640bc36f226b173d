//! The documents that show an answer: building them, mending their IDs and keys, writing them out.

mod document;
mod fill;
mod write;

pub(crate) use self::document::{Child, Document, Node, NodeId, Value};
