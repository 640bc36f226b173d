//! Writes files so that they appear whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::process;

/// Writes beside `path`, then renames.
pub(crate) fn save(path: &Path, text: &str) -> io::Result<()> {
    let saved = match path.metadata() {
        // A pipe or a device must stay what it is.
        Ok(metadata) if !metadata.is_file() => fs::write(path, text),
        _ => replace(path, text),
    };
    saved.map_err(|error| failure(path, &error))
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let draft = path.with_file_name(format!(".hedgerow-{}.tmp", process::id()));
    let written = File::create_new(&draft)?.write_all(text.as_bytes());
    written
        .and_then(|()| fs::rename(&draft, path))
        .inspect_err(|_| {
            // The first error is the one to report.
            let _ = fs::remove_file(&draft);
        })
}

pub(crate) fn failure(path: &Path, error: &io::Error) -> io::Error {
    io::Error::other(format!("cannot write `{}`: {error}", path.display()))
}
