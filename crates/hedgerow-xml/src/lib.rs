//! Internal to Hedgerow, with no stable API: use the `hedgerow` crate.
//!
//! Bytes to events. A [`Reader`] decodes a document, checks that it is well-formed, and calls a
//! [`Handler`] for each tag and piece of text. A [`Tree`] keeps those events, for files that are
//! read more than once. The [`Resolver`] alone opens files. Nothing here knows about schemas,
//! beyond the syntax of DTDs.

pub mod chars;
mod declaration;
mod diagnostic;
pub mod dtd;
mod encoding;
pub mod escape;
mod expansion;
mod limits;
mod malformed;
mod markup;
pub mod phrase;
mod position;
mod reader;
mod resolver;
mod scan;
mod source;
mod tree;
mod window;

pub use diagnostic::{Code, Diagnostic, Excerpt, Location, Outcome, Result, Severity};
pub use dtd::DtdCache;
pub use limits::{Limits, with_stack};
pub use position::Mark;
pub use reader::{
    Attribute, Context, Doctype, Flow, Halt, Handler, Markup, Mode, Name, Options, Prolog, Reader,
    Root, SchemaHint, SchemaLocation, StartTag, Text,
};
pub use resolver::{Origin, ReadPolicy, Reference, Resolver, Store, uri};
pub use source::{Source, Span};
pub use tree::{Node, NodeId, Tree, TreeAttribute};

/// The namespace that the prefix `xml` is always bound to.
pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// The namespace of the attributes that declare namespaces.
pub const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns/";

/// The namespace of `xsi:type`, `xsi:nil` and the schema location hints.
pub const XSI_NAMESPACE: &str = "http://www.w3.org/2001/XMLSchema-instance";
