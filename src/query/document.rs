//! A document in memory.

use std::fmt;
use std::sync::OnceLock;

use hedgerow_query::document::{self as tree, Builder, Lines, NodeId};
use hedgerow_query::print::Paths;
use hedgerow_xml::{self as xml, DtdCache, Root};

use super::Node;
use super::reading::{self, Overseen};
use crate::{Diagnostic, Error, Input, Settings};

/// A well-formed document as a read-only tree, for any number of queries. It is `Send + Sync`.
///
/// It takes the size of its text and twenty bytes for each node. Entities are expanded, and a DTD
/// that can be reached supplies default attributes and IDs.
pub struct Document {
    pub(crate) tree: tree::Document,
    pub(super) root: Root,
    diagnostics: Vec<Diagnostic>,
    pub(super) paths: OnceLock<Paths>,
}

impl Document {
    /// Reads a document that names no other file.
    ///
    /// # Errors
    ///
    /// If it cannot be read, is not well-formed or passes a limit.
    pub fn load(input: Input<'_>) -> Result<Self, Error> {
        Self::load_with(input, &Settings::new())
    }

    /// Reads a document within the limits of `settings`, and the files that they allow it to name.
    ///
    /// # Errors
    ///
    /// As for [`Self::load`].
    pub fn load_with(input: Input<'_>, settings: &Settings) -> Result<Self, Error> {
        Self::read(input, settings).map_err(Error::new)
    }

    fn read(input: Input<'_>, settings: &Settings) -> xml::Result<Self> {
        let (dtds, mut diagnostics) = (DtdCache::default(), Vec::new());
        let (mut reader, root) = reading::open(input, settings, &dtds)?;
        let mut overseen = Overseen {
            handler: Builder::new(Lines::Kept),
            see: &mut |_| {},
            report: &mut |note| {
                diagnostics.push(Diagnostic::new(note));
                Ok(())
            },
        };
        reader.run(&mut overseen)?;
        let tree = overseen.handler.build()?;
        Ok(Self {
            diagnostics,
            ..Self::new(tree, root)
        })
    }

    pub(super) fn new(tree: tree::Document, root: Root) -> Self {
        Self {
            tree,
            root,
            diagnostics: Vec::new(),
            paths: OnceLock::new(),
        }
    }

    /// The document node, which is the parent of the root element.
    pub fn node(&self) -> Node<'_> {
        Node::new(self, NodeId::ROOT)
    }

    /// The root element.
    pub fn root(&self) -> Node<'_> {
        Node::new(self, self.tree.root_element())
    }

    /// The warnings and notes from reading it.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Debug for Document {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Document")
            .field(&self.root.location.file)
            .finish()
    }
}
