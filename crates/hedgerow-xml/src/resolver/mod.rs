//! The one place that opens files. It turns references into files, through catalogs, and applies
//! the read policy. It never opens a network connection.

mod catalog;
mod origin;
mod store;
pub mod uri;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::catalog::Catalogs;
pub use self::origin::Origin;
use self::origin::Trust;
pub use self::store::Store;
use crate::phrase::quoted_path;
use crate::{Code, Diagnostic, Limits, Result, Severity, Source};

/// The files that a document may name, beside those that a catalog maps.
#[derive(Clone, Debug, Default)]
pub struct ReadPolicy {
    /// Everything under these directories.
    pub directories: Vec<PathBuf>,
    /// Everything under the document's own directory.
    pub beside_document: bool,
}

/// What one file calls another.
#[derive(Clone, Copy, Debug)]
pub struct Reference<'a> {
    /// A URI reference or system identifier.
    pub system: &'a str,
    /// The public identifier, which only DTDs have.
    pub public: Option<&'a str>,
}

impl<'a> From<&'a str> for Reference<'a> {
    fn from(system: &'a str) -> Self {
        Self {
            system,
            public: None,
        }
    }
}

/// Finds and opens files. By default there are no catalogs, and a document may name nothing.
#[derive(Clone, Debug, Default)]
pub struct Resolver {
    catalogs: Arc<Catalogs>,
    policy: ReadPolicy,
    store: Option<Arc<dyn Store>>,
}

impl Resolver {
    /// A resolver with these OASIS catalogs, given as paths or `file:` URLs. Each is read when it
    /// is first needed.
    pub fn new(catalogs: &[PathBuf], policy: ReadPolicy) -> Self {
        Self {
            catalogs: Arc::new(Catalogs::new(catalogs)),
            policy,
            store: None,
        }
    }

    /// This resolver, with a store for the schemas that the user names and the files that those name.
    pub fn with_store(&self, store: Arc<dyn Store>) -> Self {
        Self {
            store: Some(store),
            ..self.clone()
        }
    }

    /// The schema that the user means by `path`, which may be a URL that a catalog maps.
    pub fn schema(&self, path: &Path) -> Result<Origin> {
        let url = path.to_str().filter(|it| uri::scheme(it).is_some());
        let mut path = path.to_owned();
        if let Some(url) = url.filter(|_| !path.exists()) {
            if let Some(origin) = self.mapped(url.into())? {
                return Ok(origin);
            }
            path = uri::to_path(Path::new(""), url).unwrap_or(path);
        }
        Ok(self.stored(&path).unwrap_or_else(|| Origin::schema(&path)))
    }

    /// The file at `path` in the store, whether or not it exists, if the store answers for that path.
    fn stored(&self, path: &Path) -> Option<Origin> {
        Some(Origin::stored(path, &self.store.as_ref()?.name(path)?))
    }

    /// The file that a catalog gives for a reference, if there is one.
    pub fn mapped(&self, reference: Reference<'_>) -> Result<Option<Origin>> {
        let Some(path) = self.catalogs.look_up(reference)? else {
            return Ok(None);
        };
        // Catalogs are read from the disk, so they may lead to files that were never in the store.
        let is_absent = |error: io::Error| error.kind() == io::ErrorKind::NotFound;
        let is_kept = |store: &Arc<dyn Store>| !store.read(&path).is_err_and(is_absent);
        let stored = self
            .stored(&path)
            .filter(|_| self.store.iter().any(is_kept));
        Ok(stored.or_else(|| Some(Origin::schema(&path))))
    }

    /// The file that `reference` names in a text from `from`. A guess is added to `notes`.
    /// Neither notes nor errors have a place: the caller knows it.
    pub fn resolve(
        &self,
        reference: Reference<'_>,
        from: &Origin,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Origin> {
        let admitted = |path: &Path| {
            let is_heir = from.is_stored && from.is_trusted();
            if let Some(origin) = self.stored(path).filter(|_| is_heir) {
                return self.open(&origin).map(|_| origin);
            }
            self.admit(path, &from.trust)
                .map(|()| Origin::file(path, from.trust.clone()))
        };
        // A file that is there wins over the catalogs: it is what its author was looking at.
        let local = uri::to_path(from.directory(), reference.system).map(|path| admitted(&path));
        if let Some(Ok(origin)) = local {
            return Ok(origin);
        }
        if let Some(origin) = self.mapped(reference)? {
            return Ok(origin);
        }
        if let Some(refusal) = local {
            return refusal;
        }
        let url = quoted_path(reference.system);
        if let Some(origin) = namesakes(reference.system, from).find_map(|it| admitted(&it).ok()) {
            let message = format!("reading {} in place of {url}", quoted_path(origin.name()));
            notes.push(Diagnostic::error(Code::Url, message).with_severity(Severity::Note));
            return Ok(origin);
        }
        let message = format!("{url} has no local copy, and Hedgerow never uses the network");
        let help = format!(
            "map it in a catalog and pass that with --catalog, or save it beside {}",
            quoted_path(from.name())
        );
        Err(Diagnostic::error(Code::Url, message).with_help(help).into())
    }

    /// Checks that `path` is a regular file that a text with this trust may name. A refusal says
    /// nothing of whether the file exists.
    fn admit(&self, path: &Path, trust: &Trust) -> Result<()> {
        if let Trust::Document(home) = trust {
            let home = home.as_deref().filter(|_| self.policy.beside_document);
            let mut allowed = self
                .policy
                .directories
                .iter()
                .map(PathBuf::as_path)
                .chain(home);
            let real = path.ancestors().find_map(real_path).unwrap_or_default();
            if !allowed.any(|root| real_path(root).is_some_and(|root| real.starts_with(root))) {
                let name = quoted_path(&path.to_string_lossy());
                let message = format!("{name} is outside the directories that a document may read");
                let help = "if you trust the document, add that directory with --allow-read";
                return Err(Diagnostic::error(Code::Refused, message)
                    .with_help(help)
                    .into());
            }
        }
        match path.metadata() {
            Ok(metadata) if metadata.is_file() => Ok(()),
            Ok(_) => Err(unreadable(
                path,
                &io::Error::other("it is not a regular file"),
            )),
            Err(error) => Err(unreadable(path, &error)),
        }
    }

    /// Opens a file that the user named or [`Self::resolve`] found.
    pub fn open(&self, origin: &Origin) -> Result<Box<dyn Read>> {
        let path = origin.path().unwrap_or(Path::new(""));
        if let Some(store) = self.store.as_ref().filter(|_| origin.is_stored) {
            return match store.read(path) {
                Ok(content) => Ok(Box::new(io::Cursor::new(content))),
                Err(error) => Err(unreadable(Path::new(&**origin.name()), &error)),
            };
        }
        match File::open(path) {
            Ok(_) if path.is_dir() => Err(unreadable(path, &io::ErrorKind::IsADirectory.into())),
            Ok(file) => Ok(Box::new(file)),
            Err(_) if uri::scheme(origin.name()).is_some() && origin.name().contains("://") => {
                let url = quoted_path(origin.name());
                let message = format!("{url} is a URL, and Hedgerow never uses the network");
                let error = Diagnostic::error(Code::Url, message);
                let help = "give the path of a local copy, or map it in a catalog";
                Err(error.with_help(help).into())
            }
            Err(error) => Err(unreadable(path, &error)),
        }
    }

    /// Opens such a file and reads it whole.
    pub fn read(&self, origin: Origin, limits: &Limits) -> Result<Arc<Source>> {
        let file = self.open(&origin)?;
        Source::read(origin, file, limits)
    }
}

/// The files beside `from` that may be copies of `url`: one with its last name and, if that has no
/// ending, one with the ending of the schema that names it.
fn namesakes(url: &str, from: &Origin) -> impl Iterator<Item = PathBuf> {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    let last = path.rsplit('/').next().filter(|name| !name.is_empty());
    let same = last.and_then(|name| uri::to_path(from.directory(), name));
    let schema = from.path().filter(|_| from.is_trusted());
    let completed = same.as_ref().zip(schema).and_then(|(same, schema)| {
        let completed = same.with_extension(schema.extension()?);
        (same.extension().is_none() && completed.file_name() != schema.file_name())
            .then_some(completed)
    });
    same.into_iter().chain(completed)
}

fn real_path(path: &Path) -> Option<PathBuf> {
    Path::new(".").join(path).canonicalize().ok()
}

fn unreadable(path: &Path, error: &io::Error) -> Box<Diagnostic> {
    let reason = error.to_string().to_lowercase();
    let reason = reason.split(" (os error").next().unwrap_or_default();
    let message = format!(
        "cannot read {}: {reason}",
        quoted_path(&path.to_string_lossy())
    );
    Diagnostic::error(Code::Unreadable, message).into()
}
