//! The documents that show an answer: building them, mending their IDs and keys, writing them out.

mod document;
mod fill;
mod graft;
mod judge;
mod prefixes;
mod qualify;
mod repair;
mod roles;
mod route;
mod slot;
mod write;

pub(crate) use self::document::{Child, Document, Node, NodeId, Value};
pub(crate) use self::graft::Wish;
pub(crate) use self::judge::Judge;
pub(crate) use self::prefixes::{Prefixes, numbered};
pub(crate) use self::qualify::Style;
pub(crate) use self::roles::Roles;
pub(crate) use self::route::{Progress, everywhere};
pub(crate) use self::slot::{Slot, names, sample};
pub(crate) use hedgerow_grammar::qualified::{DtdNames, declared_prefix, split};
