//! Where a text came from, which decides what it may refer to.

use std::path::Path;
use std::sync::Arc;

/// The name of a text, the file it is in, and how far its references are trusted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    name: Arc<str>,
    path: Option<Arc<Path>>,
    pub(super) trust: Trust,
    /// Whether it is in the resolver's store, and not on the disk.
    pub(crate) is_stored: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Trust {
    /// Chosen by the user or a catalog: it may name any local file.
    Schema,
    /// A document in this directory, or a file that one named: the read policy applies.
    Document(Option<Arc<Path>>),
}

impl Origin {
    /// A schema that the user named.
    pub fn schema(path: &Path) -> Self {
        Self::file(path, Trust::Schema)
    }

    /// A document that the user named.
    pub fn document(path: &Path) -> Self {
        Self::file(path, Trust::Document(path.parent().map(Arc::from)))
    }

    /// A schema that is not in a file. Its references start from the working directory.
    pub fn schema_stream(name: &str) -> Self {
        Self {
            name: name.into(),
            path: None,
            trust: Trust::Schema,
            is_stored: false,
        }
    }

    /// A document that is not in a file. Its references start from the working directory.
    pub fn document_stream(name: &str) -> Self {
        Self {
            name: name.into(),
            path: None,
            trust: Trust::Document(None),
            is_stored: false,
        }
    }

    pub(super) fn file(path: &Path, trust: Trust) -> Self {
        Self {
            name: path.to_string_lossy().into(),
            path: Some(path.into()),
            trust,
            is_stored: false,
        }
    }

    pub(super) fn stored(path: &Path, name: &str) -> Self {
        Self {
            name: name.into(),
            is_stored: true,
            ..Self::schema(path)
        }
    }

    /// The name to show in messages.
    pub fn name(&self) -> &Arc<str> {
        &self.name
    }

    /// The file, if there is one.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// A key that is equal for two spellings of one file, to load it only once.
    pub fn identity(&self) -> std::path::PathBuf {
        let real = self
            .path()
            .filter(|_| !self.is_stored)
            .and_then(|path| path.canonicalize().ok());
        real.unwrap_or_else(|| Path::new(&*self.name).to_owned())
    }

    pub(super) fn directory(&self) -> &Path {
        self.path().and_then(Path::parent).unwrap_or(Path::new(""))
    }

    pub(crate) fn is_trusted(&self) -> bool {
        self.trust == Trust::Schema
    }

    /// This origin, trusted only as far as `other`.
    pub(crate) fn trusted_as(&self, other: &Self) -> Self {
        Self {
            trust: other.trust.clone(),
            ..self.clone()
        }
    }
}
