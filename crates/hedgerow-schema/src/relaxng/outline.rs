//! The order of a schema's definitions, and its divisions, comments and rules between them.
//!
//! An included file takes the place of its `include`. Nested grammars follow the main one.

use std::ptr;

use foldhash::{HashMap, HashSet};
use hedgerow_grammar::annotation::{Aside, Entry, Remarks};
use hedgerow_grammar::draft::DefinitionId;
use hedgerow_xml::with_stack;

use super::draft::remarks;
use super::expand::Expanded;
use super::pattern;
use super::tree::{Component, Definition, File, Files, Grammar, Kind};

/// `ids` has the place in the draft of each definition that is in it.
pub(super) fn outline(
    files: &Files,
    expanded: &Expanded<'_>,
    ids: &[Option<DefinitionId>],
) -> Vec<Entry> {
    let mut outliner = Outliner {
        files,
        places: HashMap::default(),
        start: None,
        seen: HashSet::default(),
        entries: Vec::new(),
    };
    for (definition, &id) in expanded.definitions.iter().zip(ids) {
        if let Some((written, id)) = definition.written.zip(id) {
            outliner.places.entry(written).or_default().push(id);
        }
    }
    match main_start(files, expanded) {
        Some(index) => {
            outliner.start = expanded.definitions[index].written;
            outliner.file(&files[files.main], Remarks::default());
        }
        None => outliner.entries.push(Entry::Start(Remarks::default())),
    }
    for file in files.files.iter().rev() {
        for node in &file.nodes {
            if let Kind::Grammar(grammar) = &node.kind
                && outliner.seen.insert(grammar)
            {
                outliner.components(&grammar.components, file);
            }
        }
    }
    outliner.entries
}

/// The definition that is the start of the main file, if that is a grammar.
pub(super) fn main_start(files: &Files, expanded: &Expanded<'_>) -> Option<usize> {
    let main = &files[files.main];
    match (
        &main[main.root].kind,
        &expanded.patterns[expanded.start].kind,
    ) {
        (Kind::Grammar(_), &pattern::Kind::Ref(index)) => Some(index),
        _ => None,
    }
}

/// The comments that the main grammar starts with, and that are not about its first definition.
pub(super) fn opening_comments(files: &Files) -> Vec<String> {
    let main = &files[files.main];
    let Kind::Grammar(grammar) = &main[main.root].kind else {
        return Vec::new();
    };
    let comment = |component: &Component| match component {
        Component::Aside(Aside::Comment(text)) => Some(text.clone()),
        _ => None,
    };
    grammar.components.iter().map_while(comment).collect()
}

struct Outliner<'t> {
    files: &'t Files,
    /// What each `define` has become. A file that is used twice gives two definitions.
    places: HashMap<*const Definition, Vec<DefinitionId>>,
    /// The `start` of the main grammar, until it has been met.
    start: Option<&'t Definition>,
    seen: HashSet<*const Grammar>,
    entries: Vec<Entry>,
}

impl Outliner<'_> {
    /// A file that is a grammar, with what is said about its `include`.
    fn file(&mut self, file: &File, mut about: Remarks) {
        let root = &file[file.root];
        if let Kind::Grammar(grammar) = &root.kind
            && self.seen.insert(grammar)
        {
            about.extend(&remarks(root.notes.as_deref()));
            self.section(about, |it| it.components(&grammar.components, file));
        }
    }

    /// Something that is merged into the grammar. It is a division only if its remarks need one.
    fn section(&mut self, mut about: Remarks, content: impl FnOnce(&mut Self)) {
        let comments = about.comments.drain(..).map(Aside::Comment);
        self.entries.extend(comments.map(Entry::Aside));
        let following = std::mem::take(&mut about.following);
        let is_division = about.has_markup() || !about.documentation.is_empty();
        self.entries
            .extend(is_division.then_some(Entry::Open(about)));
        with_stack(|| content(self));
        self.entries.extend(is_division.then_some(Entry::Close));
        self.entries.extend(following.into_iter().map(Entry::Aside));
    }

    fn components(&mut self, components: &[Component], file: &File) {
        for component in components {
            match component {
                Component::Definition(definition) => self.definition(definition),
                Component::Include(link, overrides, notes) => {
                    if let Some(target) = file.links[*link].target {
                        self.file(&self.files[target], remarks(notes.as_deref()));
                    }
                    self.components(overrides, file);
                }
                Component::Open(notes) => self.entries.push(Entry::Open(remarks(notes.as_deref()))),
                Component::Close => self.entries.push(Entry::Close),
                Component::Aside(aside) => self.entries.push(Entry::Aside(aside.clone())),
            }
        }
    }

    fn definition(&mut self, definition: &Definition) {
        let mut about = remarks(definition.notes.as_deref());
        if self.start.take_if(|it| ptr::eq(*it, definition)).is_some() {
            return self.entries.push(Entry::Start(about));
        }
        about.documentation.clear();
        let ids = self
            .places
            .remove(&ptr::from_ref(definition))
            .into_iter()
            .flatten();
        self.entries
            .extend(ids.map(|id| Entry::Definition(id, about.clone())));
    }
}
