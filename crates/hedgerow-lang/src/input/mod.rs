//! Reads a valid document into the value that its type makes of it.
//!
//! Whitespace goes where the type allows no text. Qualified names in values get the prefixes of the
//! heap. The attributes that XSD allows on every element go too, as no type mentions them.

mod whitespace;

use std::ops::Range;

use hedgerow_grammar::{ExpandedName, Grammar, Parts, Term, TermId, TypeId, sorted};
use hedgerow_values::{Builtin, Datatype, SetKind, ValueSet, Variety};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{
    Attribute, Code, Context, Diagnostic, Flow, Halt, Handler, Name, Reader, Result, Severity,
    StartTag, Text, XSI_NAMESPACE, with_stack,
};
use rustc_hash::FxHashMap;

use self::whitespace::{Tidier, Whitespace};
use crate::heap::{Heap, Level, NameId, Stack, Value};
use crate::pattern::Matcher;

/// The types that an element may have, as far as the names of it and its ancestors tell.
struct Setting {
    /// What each allows inside it.
    insides: Vec<TermId>,
    whitespace: Whitespace,
    /// Whether one comes from XSD.
    is_xsd: bool,
    /// Whether its text is sure to be qualified names.
    has_names: bool,
}

/// What becomes of an attribute.
#[derive(Clone, Copy)]
enum Treatment {
    Kept,
    Dropped,
    Respelt,
    /// It is an `xsi:type`, which is kept only if the type has it.
    Chooses,
}

struct Open {
    name: NameId,
    level: Level,
    setting: usize,
    has_blanks: bool,
}

struct Loader<'a> {
    heap: &'a mut Heap,
    matcher: &'a mut Matcher,
    /// The types that have come from XSD, sorted.
    xsd_types: &'a [TypeId],
    stack: Stack,
    tidier: Tidier,
    open: Vec<Open>,
    /// The first is that of the document.
    settings: Vec<Setting>,
    places: FxHashMap<Vec<TermId>, usize>,
    children: FxHashMap<(usize, NameId), usize>,
    treatments: FxHashMap<(usize, NameId), Treatment>,
    /// The note on the first `xsi:type` that has been dropped.
    dropped: Option<Diagnostic>,
    has_chosen: bool,
    error: Option<Diagnostic>,
}

/// The root of a document that is valid under `term`, and any note on what it has lost.
pub(crate) fn load(
    reader: &mut Reader<'_>,
    term: TermId,
    xsd_types: &[TypeId],
    matcher: &mut Matcher,
    heap: &mut Heap,
) -> Result<(Value, Option<Diagnostic>)> {
    let mut loader = Loader {
        heap,
        matcher,
        xsd_types,
        stack: Stack::default(),
        tidier: Tidier::default(),
        open: Vec::new(),
        settings: Vec::new(),
        places: FxHashMap::default(),
        children: FxHashMap::default(),
        treatments: FxHashMap::default(),
        dropped: None,
        has_chosen: false,
        error: None,
    };
    loader.setting(vec![term], false);
    reader.run(&mut loader)?;
    if let Some(error) = loader.error.or(loader.heap.is_full().then(Heap::overflow)) {
        return Err(error.into());
    }
    let root = loader.stack.finish(Level::default(), loader.heap);
    if loader.has_chosen
        && loader
            .matcher
            .fitting(&[term], root, loader.heap)
            .is_empty()
    {
        let message = "the document has an `xsi:type` that a program cannot see";
        let help = "programs know the types that are derived from an element's own, if that is not built in";
        let mut error = Diagnostic::error(Code::Unsupported, message).with_help(help);
        error.location = loader.dropped.and_then(|it| it.location);
        return Err(error.into());
    }
    Ok((root, loader.dropped))
}

impl Loader<'_> {
    fn setting(&mut self, insides: Vec<TermId>, is_xsd: bool) -> usize {
        if let Some(&known) = self.places.get(&insides) {
            return known;
        }
        let explorer = &mut self.matcher.explorer;
        let has_text = insides
            .iter()
            .any(|&it| explorer.terms().has(it, Parts::TEXT));
        let leaves = insides
            .iter()
            .flat_map(|&it| explorer.leaves(it, Parts::VALUES));
        let has_names = are_names(leaves, explorer.grammar()) && !has_text;
        let whitespace = Whitespace::of(&insides, explorer);
        self.places.insert(insides.clone(), self.settings.len());
        self.settings.push(Setting {
            insides,
            whitespace,
            is_xsd,
            has_names,
        });
        self.settings.len() - 1
    }

    /// The elements or the attributes of this name that some type of a setting has.
    fn declarations(&mut self, setting: usize, name: NameId, parts: Parts) -> Vec<Term> {
        let symbol = self.matcher.symbol(name, self.heap);
        let (explorer, insides) = (&self.matcher.explorer, &self.settings[setting].insides);
        let leaves = insides.iter().flat_map(|&it| explorer.leaves(it, parts));
        sorted(
            leaves
                .filter(|it| explorer.grammar().is_named(it, symbol))
                .cloned(),
        )
    }

    fn child(&mut self, parent: usize, name: NameId) -> usize {
        if let Some(&known) = self.children.get(&(parent, name)) {
            return known;
        }
        let leaves = self.declarations(parent, name, Parts::ELEMENTS);
        let types = self.matcher.explorer.grammar().types_of(&leaves);
        let is_xsd = types
            .iter()
            .any(|it| self.xsd_types.binary_search(it).is_ok());
        let insides = sorted(leaves.iter().map(|it| self.matcher.explorer.inside(it)));
        let setting = self.setting(insides, is_xsd);
        *self.children.entry((parent, name)).or_insert(setting)
    }

    fn treatment(&mut self, setting: usize, name: NameId) -> Treatment {
        if let Some(&known) = self.treatments.get(&(setting, name)) {
            return known;
        }
        let leaves = self.declarations(setting, name, Parts::ATTRIBUTES);
        let is_xsi = self.settings[setting].is_xsd && *self.heap[name].namespace == *XSI_NAMESPACE;
        let treatment = match &*self.heap[name].local {
            "type" if is_xsi => Treatment::Chooses,
            "schemaLocation" | "noNamespaceSchemaLocation" if is_xsi => Treatment::Dropped,
            _ if are_names(&leaves, self.matcher.explorer.grammar()) => Treatment::Respelt,
            _ => Treatment::Kept,
        };
        *self.treatments.entry((setting, name)).or_insert(treatment)
    }

    fn attribute(&mut self, attribute: &Attribute<'_>, setting: usize, context: &Context<'_>) {
        let name = NameId(attribute.symbol());
        let value = match self.treatment(setting, name) {
            Treatment::Dropped => return,
            Treatment::Kept => self.heap.string(attribute.value()),
            treatment => {
                let text = self
                    .heap
                    .prefixes
                    .respell(attribute.value(), &Scope(context));
                if matches!(treatment, Treatment::Chooses) && !self.chooses(setting, name, &text) {
                    self.dropped
                        .get_or_insert_with(|| dropped(attribute, context));
                    return;
                }
                self.heap.string(&text)
            }
        };
        self.stack.push_attribute(name, value);
    }

    /// Whether some type of a setting has this `xsi:type`.
    fn chooses(&mut self, setting: usize, name: NameId, text: &str) -> bool {
        self.has_chosen = true;
        let leaves = self.declarations(setting, name, Parts::ATTRIBUTES);
        let grammar = self.matcher.explorer.grammar();
        let mut sets = leaves.iter().filter_map(|it| grammar.values_of(it));
        sets.any(|it| grammar[it].contains(text, &self.heap.prefixes))
    }
}

impl Handler for Loader<'_> {
    fn symbol(&mut self, name: Name<'_>) -> u32 {
        let name = ExpandedName::new(name.namespace, name.local);
        self.heap.intern(name).0
    }

    fn start(&mut self, tag: &StartTag<'_>, context: &Context<'_>) -> Flow {
        let (name, level) = (NameId(tag.symbol()), self.stack.level());
        let setting = self.child(self.open.last().map_or(0, |it| it.setting), name);
        for declaration in tag.attributes().filter(Attribute::is_declaration) {
            let prefix = declaration.name().qualified.strip_prefix("xmlns:");
            (self.heap.prefixes).offer(prefix.unwrap_or_default(), declaration.value());
        }
        for attribute in tag.attributes().filter(|it| !it.is_declaration()) {
            self.attribute(&attribute, setting, context);
        }
        self.open.push(Open {
            name,
            level,
            setting,
            has_blanks: false,
        });
        Ok(())
    }

    fn text(&mut self, text: &Text<'_>, _: &Context<'_>) -> Flow {
        let Some(open) = self.open.last_mut() else {
            return Ok(());
        };
        if self.settings[open.setting].whitespace != Whitespace::Dropped {
            open.has_blanks |= text.blank;
            self.stack.push_text(text.content, open.level, self.heap);
        }
        Ok(())
    }

    fn end(&mut self, tag: Range<usize>, context: &Context<'_>) -> Flow {
        let open = self.open.pop().ok_or(Halt)?;
        let mut inside = self.stack.finish(open.level, self.heap);
        let setting = &self.settings[open.setting];
        let text = inside
            .content
            .first()
            .filter(|&it| self.heap.tag(it).is_none());
        if let Some(text) = text.filter(|&it| setting.has_names && !self.heap.is_blank(it)) {
            let text = self.heap.characters(text).to_owned();
            let text = self.heap.prefixes.respell(&text, &Scope(context));
            inside.content = self.heap.string(&text).content;
        } else if open.has_blanks && setting.whitespace == Whitespace::Open {
            let Some(tidied) =
                self.tidier
                    .tidied(inside, &setting.insides, self.matcher, self.heap)
            else {
                let message =
                    "only what follows this element can tell whether its whitespace is a value";
                self.error =
                    Some(Diagnostic::error(Code::Unsupported, message).at(context.location(tag)));
                return Err(Halt);
            };
            inside = tidied;
        }
        self.stack.push_element(open.name, inside);
        Ok(())
    }

    /// The validator has seen the document, and has said all this already.
    fn report(&mut self, _: Diagnostic) -> Flow {
        Ok(())
    }
}

fn dropped(attribute: &Attribute<'_>, context: &Context<'_>) -> Diagnostic {
    let name = quoted(attribute.value());
    let message =
        format!("the program does not see this `xsi:type` of {name}, nor any others like it");
    let note = Diagnostic::error(Code::Technicality, message).with_severity(Severity::Note);
    note.at(context.location(attribute.range()))
}

/// The prefixes at a place in a document.
struct Scope<'a>(&'a Context<'a>);

impl hedgerow_values::Context for Scope<'_> {
    fn namespace(&self, prefix: &str) -> Option<&str> {
        self.0.namespace(prefix)
    }

    fn is_unparsed_entity(&self, name: &str) -> bool {
        self.0.is_unparsed_entity(name)
    }
}

/// Whether there are some leaves, and all their values are qualified names or lists of them.
fn are_names<'a>(leaves: impl IntoIterator<Item = &'a Term>, grammar: &Grammar) -> bool {
    let mut sets = leaves
        .into_iter()
        .filter_map(|it| grammar.values_of(it))
        .peekable();
    sets.peek().is_some() && sets.all(|it| has_only_names(&grammar[it]))
}

fn has_only_names(set: &ValueSet) -> bool {
    fn is_name(datatype: &Datatype) -> bool {
        match datatype.variety() {
            Variety::List(item) => is_name(item),
            _ => datatype.nearest_builtin() == Builtin::QName,
        }
    }
    with_stack(|| match set.kind() {
        SetKind::Datatype(datatype) | SetKind::Constants(datatype, _) => is_name(datatype),
        SetKind::Union(members) => members.iter().all(has_only_names),
        SetKind::Except(base, _) => has_only_names(base),
        _ => false,
    })
}
