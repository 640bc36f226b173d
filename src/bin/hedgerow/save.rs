//! Writes files so that they appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process;

/// Writes beside `path`, then renames.
pub(crate) fn save(path: &Path, text: &str) -> io::Result<()> {
    save_all([(path, text)])
}

/// Renames no file until all are written, and the first one last, since it may name the others.
pub(crate) fn save_all<'a>(files: impl IntoIterator<Item = (&'a Path, &'a str)>) -> io::Result<()> {
    let mut pending = Pending(Vec::new());
    for (path, text) in files {
        let written = match path.metadata() {
            // A pipe or a device must stay what it is.
            Ok(metadata) if !metadata.is_file() => fs::write(path, text),
            _ => pending.add(path, text),
        };
        written.map_err(|error| failure(path, &error))?;
    }
    while let Some((temporary, path)) = pending.0.last() {
        fs::rename(temporary, path).map_err(|error| failure(path, &error))?;
        pending.0.pop();
    }
    Ok(())
}

/// Temporary files, each with the path that it is meant for. Those that are left are removed.
struct Pending<'a>(Vec<(PathBuf, &'a Path)>);

impl<'a> Pending<'a> {
    fn add(&mut self, path: &'a Path, text: &str) -> io::Result<()> {
        let name = format!(".hedgerow-{}-{}.tmp", process::id(), self.0.len());
        let temporary = path.with_file_name(name);
        let mut file = File::create_new(&temporary)?;
        self.0.push((temporary, path));
        // A private file must not become readable by being replaced.
        if let Ok(old) = path.metadata() {
            file.set_permissions(old.permissions())?;
        }
        file.write_all(text.as_bytes())
    }
}

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        for (temporary, _) in &self.0 {
            // The error that left it here is the one to report.
            let _ = fs::remove_file(temporary);
        }
    }
}

pub(crate) fn failure(path: &Path, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot write `{}`: {error}", path.display()))
}
