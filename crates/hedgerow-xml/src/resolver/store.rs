//! Files that are kept somewhere other than on the disk.

use std::path::Path;
use std::{fmt, io};

/// Supplies files in place of the disk.
pub trait Store: Send + Sync {
    /// The one name of the file at `path`, or `None` to leave that path to the disk.
    fn name(&self, path: &Path) -> Option<String>;

    /// The content of a file that has a name.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;
}

impl fmt::Debug for dyn Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Store")
    }
}
