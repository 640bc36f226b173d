//! From the paths on the command line to the files to work on.

use std::borrow::Cow;
use std::io;
use std::path::{Path, PathBuf};

use hedgerow::Input;
use walkdir::WalkDir;

#[derive(Debug)]
pub(crate) enum File {
    StandardInput,
    Path(PathBuf),
}

impl File {
    pub(crate) fn new(path: &Path) -> Self {
        if is_standard_input(path) {
            Self::StandardInput
        } else {
            Self::Path(path.to_owned())
        }
    }

    pub(crate) fn name(&self) -> Cow<'_, str> {
        match self {
            Self::StandardInput => "<stdin>".into(),
            Self::Path(path) => path.to_string_lossy(),
        }
    }

    pub(crate) fn input(&self) -> Input<'static> {
        match self {
            Self::StandardInput => Input::reader(io::stdin()).named(self.name()),
            Self::Path(path) => Input::file(path),
        }
    }

    /// Its size in bytes, if that is known before it is read.
    pub(crate) fn size(&self) -> Option<u64> {
        let Self::Path(path) = self else { return None };
        path.metadata().map_or(Some(0), |metadata| {
            metadata.is_file().then_some(metadata.len())
        })
    }
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn check_standard_input<'a>(
    paths: impl IntoIterator<Item = &'a PathBuf>,
) -> io::Result<()> {
    match paths
        .into_iter()
        .filter(|path| is_standard_input(path))
        .count()
    {
        0 | 1 => Ok(()),
        _ => Err(io::Error::other(
            "`-` is given twice, but standard input can be read only once",
        )),
    }
}

/// Fails if writing to `output` would replace one of the files.
pub(crate) fn check_not_among(output: &Path, files: &[File]) -> io::Result<()> {
    let Ok(real) = output.canonicalize() else {
        return Ok(());
    };
    let is_it = |file: &File| matches!(file, File::Path(it) if it.canonicalize().is_ok_and(|it| it == real));
    if files.iter().any(is_it) {
        let output = output.display();
        return Err(io::Error::other(format!(
            "`{output}` is both an input and the output"
        )));
    }
    Ok(())
}

/// The paths in order, each directory replaced by the files under it that have one of `endings`.
pub(crate) fn find(paths: &[PathBuf], endings: &[&str]) -> io::Result<Vec<File>> {
    let mut files = Vec::new();
    for path in paths {
        if is_standard_input(path) || !path.is_dir() {
            files.push(File::new(path));
            continue;
        }
        let before = files.len();
        files.extend(under(path, endings).map(File::Path));
        if files.len() == before {
            let (endings, path) = (endings.join(", ."), path.display());
            return Err(io::Error::other(format!(
                "there are no .{endings} files under `{path}`"
            )));
        }
    }
    Ok(files)
}

/// Links to directories are not followed, so no walk loops. What cannot be listed, and links that
/// lead nowhere, are kept: each then fails in its turn, with the reason.
fn under(directory: &Path, endings: &[&str]) -> impl Iterator<Item = PathBuf> {
    WalkDir::new(directory)
        .sort_by_file_name()
        .into_iter()
        .filter_map(move |entry| match entry {
            Ok(entry) => {
                let path = entry.path();
                let wanted = has_ending(path, endings)
                    && (entry.file_type().is_file() || path.is_file() || !path.exists());
                wanted.then(|| entry.into_path())
            }
            Err(error) => Some(error.path().unwrap_or(directory).to_owned()),
        })
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let name = path
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .to_ascii_lowercase();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    name.rsplit_once('.')
        .is_some_and(|(_, ending)| endings.contains(&ending))
}
