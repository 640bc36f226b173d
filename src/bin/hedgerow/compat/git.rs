//! Reads `REV:path` by running `git`.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{self, Component, Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Mutex, PoisonError};

use hedgerow::{Input, Schema, SchemaBuilder, Store};

/// The revision and the path that an argument names, unless it is a file or a URL.
pub(super) fn split(argument: &Path) -> Option<(&str, &str)> {
    let text = argument.to_str()?;
    if argument.symlink_metadata().is_ok() || argument.is_absolute() {
        return None;
    }
    // As in `main@{2 hours ago}`, braces may hold anything.
    let mut depth = 0_u32;
    let (revision, path) = text.split_once(|character| {
        match character {
            '{' => depth += 1,
            '}' => depth = depth.saturating_sub(1),
            _ => {}
        }
        character == ':' && depth == 0
    })?;
    let is_url = path.starts_with("//") || matches!(revision, "file" | "urn");
    (!is_url).then_some((revision, path))
}

/// The schema at `path` in a revision of the repository that the working directory is in.
pub(super) fn schema(revision: &str, path: &str) -> SchemaBuilder<'static> {
    let opened = Revision::open(Path::new("."), revision);
    match opened.and_then(|store| Ok((store.locate(path)?, store))) {
        Ok((path, store)) => Schema::builder().input(Input::file(path)).store(store),
        Err(error) => {
            let input = Input::file(format!("{revision}:{path}"));
            Schema::builder().input(input).store(Failure(error))
        }
    }
}

/// Stands in for a revision that did not open, so that every format reports it as it does any
/// unreadable file.
struct Failure(io::Error);

impl Store for Failure {
    fn name(&self, path: &Path) -> Option<String> {
        Some(path.display().to_string())
    }

    fn read(&self, _path: &Path) -> io::Result<Vec<u8>> {
        let reason = format!("there is no such file, and {}", self.0);
        Err(io::Error::new(io::ErrorKind::NotFound, reason))
    }
}

/// The files of one revision, each at the path that it would have in the working tree.
struct Revision {
    /// As the user wrote it.
    name: String,
    top: PathBuf,
    /// The hash of its tree, so that a branch that moves meanwhile does no harm. It is empty for
    /// the index.
    tree: String,
    /// A `git cat-file --batch`.
    batch: Mutex<Child>,
}

impl Revision {
    /// A revision of the repository that `directory` is in.
    fn open(directory: &Path, name: &str) -> io::Result<Self> {
        if name.starts_with('-') {
            return Err(io::Error::other("a revision cannot start with `-`"));
        }
        let top = directory.join(ask(directory, &["rev-parse", "--show-cdup"])?);
        let top = top.canonicalize()?;
        let tree = match name {
            "" => String::new(),
            _ => hash(&top, &format!("{name}^{{tree}}")).map_err(|_| {
                io::Error::other("git knows no such revision; a shallow clone may have to fetch it")
            })?,
        };
        let batch = git(&top, &["cat-file", "--batch", "--follow-symlinks"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        Ok(Self {
            name: name.to_owned(),
            top,
            tree,
            batch: Mutex::new(batch),
        })
    }

    /// As in git, `path` starts at the top of the repository unless it starts with `./` or `../`.
    fn locate(&self, path: &str) -> io::Result<PathBuf> {
        let located = match Path::new(path).components().next() {
            Some(Component::CurDir | Component::ParentDir) => path::absolute(path)?,
            _ => self.top.join(path),
        };
        let inside = self.inside(&located).map(|it| self.top.join(it));
        inside.ok_or_else(|| io::Error::other("the path is outside the repository"))
    }

    /// `path` from the top of the repository, as git spells it.
    fn inside(&self, path: &Path) -> Option<String> {
        let mut whole = PathBuf::new();
        for component in path::absolute(path).ok()?.components() {
            if component == Component::ParentDir && !whole.is_symlink() {
                whole.pop();
            } else {
                whole.push(component);
            }
        }
        let is_top = |it: &&Path| it.canonicalize().is_ok_and(|real| real == self.top);
        let rest = whole.strip_prefix(whole.ancestors().find(is_top)?).ok()?;
        let steps: Option<Vec<_>> = rest.iter().map(|step| step.to_str()).collect();
        Some(steps?.join("/"))
    }

    fn blob(&self, path: &str) -> io::Result<Vec<u8>> {
        if path.contains(['\n', '\r', '\0']) {
            return Err(io::ErrorKind::InvalidFilename.into());
        }
        let mut batch = self.batch.lock().unwrap_or_else(PoisonError::into_inner);
        let ended = || io::Error::other("git stopped before it answered");
        let (stage, tree) = (if self.tree.is_empty() { ":0" } else { "" }, &self.tree);
        let requests = batch.stdin.as_mut().ok_or_else(ended)?;
        requests.write_all(format!("{stage}{tree}:{path}\n").as_bytes())?;
        // Git says nothing beyond this one answer, so the buffer holds nothing when it is dropped.
        let mut answer = BufReader::new(batch.stdout.as_mut().ok_or_else(ended)?);
        let mut header = String::new();
        answer.read_line(&mut header)?;
        let (kind, size) = header.trim_end().rsplit_once(' ').ok_or_else(ended)?;
        let Ok(size) = size.parse::<u64>() else {
            return Err(absent());
        };
        let mut content = Vec::new();
        if answer.take(size + 1).read_to_end(&mut content)? as u64 <= size {
            return Err(ended());
        }
        content.pop();
        match kind.rsplit(' ').next() {
            Some("blob") => Ok(content),
            Some("tree") => Err(io::ErrorKind::IsADirectory.into()),
            Some("symlink") => Err(io::Error::other("it links out of the repository")),
            _ => Err(absent()),
        }
    }

    /// The commit that this revision records for a checked-out submodule that holds `path`.
    fn submodule(&self, path: &str) -> Option<Self> {
        let mut directories = path.match_indices('/').map(|(end, _)| &path[..end]);
        let directory = directories.find(|it| self.top.join(it).join(".git").exists())?;
        let commit = hash(&self.top, &format!("{}:{directory}", self.tree)).ok()?;
        let submodule = Self::open(&self.top.join(directory), &commit).ok()?;
        (submodule.top != self.top).then_some(submodule)
    }
}

impl Store for Revision {
    fn name(&self, path: &Path) -> Option<String> {
        Some(format!("{}:{}", self.name, self.inside(path)?))
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let inside = self.inside(path).ok_or_else(absent)?;
        self.blob(&inside)
            .or_else(|error| self.submodule(&inside).ok_or(error)?.read(path))
    }
}

impl Drop for Revision {
    fn drop(&mut self) {
        let batch = self.batch.get_mut().unwrap_or_else(PoisonError::into_inner);
        // With both pipes closed it ends, and nothing hangs on how.
        batch.stdout = None;
        let _ = batch.wait();
    }
}

fn absent() -> io::Error {
    io::Error::new(io::ErrorKind::NotFound, "that revision has no such file")
}

fn hash(directory: &Path, object: &str) -> io::Result<String> {
    let arguments = ["rev-parse", "--verify", "--end-of-options", object];
    ask(directory, &arguments)
}

/// The line that git prints, or its complaint.
fn ask(directory: &Path, arguments: &[&str]) -> io::Result<String> {
    let output = git(directory, arguments).output();
    let output = output.map_err(|error| io::Error::other(format!("git does not run: {error}")))?;
    let line = |bytes| {
        let text = String::from_utf8_lossy(bytes);
        text.lines().next().unwrap_or_default().to_owned()
    };
    if output.status.success() {
        Ok(line(&output.stdout))
    } else {
        let complaint = line(&output.stderr).replacen("fatal: ", "", 1);
        Err(io::Error::other(format!("git says: {complaint}")))
    }
}

fn git(directory: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new("git");
    command.args(arguments).current_dir(directory);
    // In a partial clone, git would go to the network for what it lacks.
    command.env("GIT_NO_LAZY_FETCH", "1");
    command
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_colon_outside_braces_ends_the_revision() {
        let split = |text| split(Path::new(text));
        assert_eq!(split("v1:a:b.xsd"), Some(("v1", "a:b.xsd")));
        assert_eq!(split("main@{10:30}:a"), Some(("main@{10:30}", "a")));
        assert_eq!(split(":a"), Some(("", "a")));
        for other in ["a.xsd", "https://h/a", "file:/a", "urn:x:a"] {
            assert_eq!(split(other), None);
        }
    }
}
