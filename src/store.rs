//! Schema files that are kept somewhere other than on the disk.

use std::io;
use std::path::Path;

/// Supplies a schema's files in place of the disk: from version control, an archive or memory.
/// See [`SchemaBuilder::store`](crate::SchemaBuilder::store).
///
/// ```
/// use std::io;
/// use std::path::Path;
///
/// use hedgerow::{Input, Schema, Store};
///
/// struct Embedded;
///
/// impl Store for Embedded {
///     fn name(&self, path: &Path) -> Option<String> {
///         Some(format!("embedded:{}", path.display()))
///     }
///
///     fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
///         match path.to_str() {
///             Some("order.rnc") => Ok("element order { external 'line.rnc'+ }".into()),
///             Some("line.rnc") => Ok("element line { text }".into()),
///             _ => Err(io::ErrorKind::NotFound.into()),
///         }
///     }
/// }
///
/// let schema = Schema::builder().store(Embedded).input(Input::file("order.rnc")).load()?;
/// assert!(schema.validate(Input::bytes("<order><line/></order>")).is_valid());
/// # Ok::<(), hedgerow::Error>(())
/// ```
pub trait Store: Send + Sync {
    /// What diagnostics call the file at `path`, whether or not it exists, or `None` to leave that
    /// path to the disk. Paths with the same name are taken for the same file.
    fn name(&self, path: &Path) -> Option<String>;

    /// The content of a file that has a name. It may be asked for more than once.
    ///
    /// # Errors
    ///
    /// [`io::ErrorKind::NotFound`] if there is no such file.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

/// A public store as the resolver sees it.
pub(crate) struct Adapter<S>(pub(crate) S);

impl<S: Store> hedgerow_xml::Store for Adapter<S> {
    fn name(&self, path: &Path) -> Option<String> {
        self.0.name(path)
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(path)
    }
}
