//! Writes a draft as text, and loads that text again.

use std::collections::HashMap;
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use hedgerow_grammar::draft::Draft;
use hedgerow_schema::write::write;
use hedgerow_xml::{self as xml, Code};

use crate::{Diagnostic, Error, Input, Language, Schema, Settings, Store};

/// A schema that Hedgerow has written, and has loaded again from that text. It is in memory:
/// saving it is up to you.
#[derive(Clone, Debug)]
pub struct WrittenSchema {
    files: Files,
    schema: Schema,
    pub(crate) approximations: Vec<Diagnostic>,
}

impl WrittenSchema {
    /// `path` is where the main file is meant to go, by default `schema` with the usual ending.
    pub(crate) fn new(
        draft: &Draft,
        language: Language,
        path: Option<&Path>,
        settings: &Settings,
    ) -> Result<Self, Error> {
        let default = Path::new("schema").with_extension(language.extension());
        let path = path.unwrap_or(&default);
        let name = path.file_name().unwrap_or(default.as_os_str());
        let written =
            write(draft, language.internal(), &name.to_string_lossy()).map_err(Error::new)?;
        let place = |(index, (name, text))| match index {
            0 => (path.to_owned(), text),
            _ => (path.with_file_name(name), text),
        };
        let files = Files::new(written.files.into_iter().enumerate().map(place).collect());
        let schema = Schema::builder()
            .settings(&settings.clone().lenient(false))
            .store(files.clone())
            .input(Input::file(path))
            .load()
            .map_err(|error| unloadable(error, language))?;
        Ok(Self {
            files,
            schema,
            approximations: written
                .approximations
                .into_iter()
                .map(Diagnostic::new)
                .collect(),
        })
    }

    /// The text of the main file.
    pub fn text(&self) -> &str {
        self.files().next().map_or("", |(_, text)| text)
    }

    /// The path and the text of each file, the main one first. XSD takes a file for each namespace,
    /// and they name each other, so they belong in one directory.
    pub fn files(&self) -> impl ExactSizeIterator<Item = (&Path, &str)> {
        let files = self.files.all.iter();
        files.map(|(path, text)| (path.as_path(), text.as_str()))
    }

    /// The schema that the files hold.
    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    /// A warning for each construct that the language cannot say. Its code is `widened` if it was
    /// written so as to allow more, and `narrowed` if some documents had to become invalid.
    pub fn approximations(&self) -> &[Diagnostic] {
        &self.approximations
    }
}

/// Says that the errors are about what was written, and not about the user's files.
fn unloadable(mut error: Error, language: Language) -> Error {
    let message = format!("the {language} that Hedgerow made does not load, so nothing is written");
    let cause = xml::Diagnostic::error(Code::Unsupported, message);
    error.0.diagnostics.insert(0, Diagnostic::new(cause));
    error
}

#[derive(Clone, Debug)]
struct Files {
    all: Arc<[(PathBuf, String)]>,
    /// The place of each, by the last part of its path.
    places: Arc<HashMap<OsString, usize>>,
}

impl Files {
    fn new(all: Arc<[(PathBuf, String)]>) -> Self {
        let names = all
            .iter()
            .map(|it| it.0.file_name().unwrap_or_default().to_owned());
        Self {
            places: Arc::new(names.zip(0..).collect()),
            all,
        }
    }

    fn find(&self, path: &Path) -> Option<&(PathBuf, String)> {
        Some(&self.all[*self.places.get(path.file_name().unwrap_or_default())?])
    }
}

impl Store for Files {
    fn name(&self, path: &Path) -> Option<String> {
        self.find(path).map(|(path, _)| path.display().to_string())
    }

    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (_, text) = self.find(path).ok_or(io::ErrorKind::NotFound)?;
        Ok(text.clone().into_bytes())
    }
}
