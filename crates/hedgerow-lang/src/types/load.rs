//! Reads a file and, depth first, all that it imports.

use std::collections::HashMap;
use std::path::PathBuf;
use std::slice;
use std::sync::Arc;

use hedgerow_schema::language::Language;
use hedgerow_xml::phrase::quoted_path;
use hedgerow_xml::{Diagnostic, Result, Source, with_stack};
use indexmap::IndexMap;

use super::Environment;
use super::foreign::Foreign;
use super::module::{Module, ModuleId, Target};
use super::store::Store;
use crate::syntax::{File, Import};

/// Each file once, after those that it imports.
#[derive(Default)]
pub(super) struct Files {
    pub(super) modules: Vec<Module>,
    pub(super) foreigners: Vec<Foreign>,
}

/// The files, unless one of them cannot be used. Schemas in other languages are copied to `store`.
pub(super) fn read(
    source: &Arc<Source>,
    environment: Environment<'_>,
    store: &mut Store,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Files> {
    let mut loader = Loader {
        environment,
        store,
        diagnostics,
        files: Files::default(),
        done: HashMap::new(),
        open: IndexMap::new(),
    };
    loader.module(source)?;
    Some(loader.files)
}

struct Loader<'a> {
    environment: Environment<'a>,
    store: &'a mut Store,
    diagnostics: &'a mut Vec<Diagnostic>,
    files: Files,
    /// By the identity of each file. One that failed has had its errors reported.
    done: HashMap<PathBuf, Option<Target>>,
    /// The chain of imports that is being followed, with each file's name.
    open: IndexMap<PathBuf, Arc<str>>,
}

impl Loader<'_> {
    fn module(&mut self, source: &Arc<Source>) -> Option<Target> {
        let file = self.keep(File::parse(source, self.environment.limits))?;
        let origin = source.origin();
        self.open
            .insert(origin.identity(), Arc::clone(origin.name()));
        let mut targets = Vec::new();
        for import in &file.imports {
            let target = with_stack(|| self.import(import));
            let place = |error: Box<Diagnostic>| error.at(import.span.location()).into();
            targets.push(self.keep(target.map_err(place)).flatten());
        }
        self.open.pop();
        let targets = targets.into_iter().collect::<Option<_>>()?;
        let module = Module::new(Arc::clone(source), file, targets, self.diagnostics);
        self.files.modules.push(module);
        Some(Target::Module(ModuleId(self.files.modules.len() - 1)))
    }

    /// Fails if the import is at fault, and gives nothing if the file is.
    fn import(&mut self, import: &Import) -> Result<Option<Target>> {
        let Environment {
            resolver, limits, ..
        } = self.environment;
        let (from, mut notes) = (import.span.source().origin(), Vec::new());
        let origin = resolver.resolve(import.target.as_str().into(), from, &mut notes)?;
        let notes = notes.into_iter().map(|it| it.at(import.span.location()));
        self.diagnostics.extend(notes);
        let identity = origin.identity();
        if let Some(&known) = self.done.get(&identity) {
            return Ok(known);
        }
        if let Some(first) = self.open.get_index_of(&identity) {
            let cycle = self.open.values().skip(first).chain([&self.open[first]]);
            let cycle = Vec::from_iter(cycle.map(|name| quoted_path(name)));
            let message = format!("the imports form a cycle: {}", cycle.join(" imports "));
            let help = "move what the files share to one that imports none of them";
            return Err(import.span.error(message).with_help(help).into());
        }
        if self.open.len() >= limits.schema_depth {
            return Err(limits.schema_depth_exceeded().into());
        }
        let source = resolver.read(origin, limits)?;
        let target = match Language::of(&source)? {
            Language::Hedge => self.module(&source),
            language => self.schema(source, language)?,
        };
        self.done.insert(identity, target);
        Ok(target)
    }

    fn schema(&mut self, source: Arc<Source>, language: Language) -> Result<Option<Target>> {
        let loaded = hedgerow_schema::load(language, slice::from_ref(&source), self.environment)?;
        let is_correct = !loaded.diagnostics.iter().any(Diagnostic::is_error);
        self.diagnostics.extend(loaded.diagnostics);
        let Some(grammar) = loaded.grammar.filter(|_| is_correct) else {
            return Ok(None);
        };
        let foreign = Foreign::new(source, language, &grammar, &mut self.store.builder)?;
        self.files.foreigners.push(foreign);
        Ok(Some(Target::Schema(self.files.foreigners.len() - 1)))
    }

    fn keep<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.diagnostics.push(*error)).ok()
    }
}
