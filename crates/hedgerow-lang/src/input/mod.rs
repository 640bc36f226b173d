//! Reads a valid document into the value that its type makes of it.
//!
//! Whitespace goes where the type allows no text. Qualified names in values get the prefixes of the
//! heap. The attributes that XSD allows on every element go too, as no type mentions them.

mod setting;
mod whitespace;

use std::ops::Range;

use hedgerow_grammar::{ExpandedName, Parts, Scope, TermId, TypeId};
use hedgerow_xml::phrase::quoted;
use hedgerow_xml::{
    Attribute, Code, Context, Diagnostic, Flow, Halt, Handler, Name, Reader, Result, Severity,
    StartTag, Text,
};

use self::setting::{Settings, Treatment};
use self::whitespace::{Tidier, Whitespace};
use crate::heap::{Heap, Level, NameId, Stack, Value};
use crate::pattern::Matcher;

struct Open {
    name: NameId,
    level: Level,
    setting: usize,
    /// What is left of [contested](setting::Setting::contested) content.
    rest: Option<TermId>,
    has_blanks: bool,
}

struct Loader<'a> {
    heap: &'a mut Heap,
    settings: Settings<'a>,
    stack: Stack,
    tidier: Tidier,
    open: Vec<Open>,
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
        settings: Settings::new(term, xsd_types, matcher),
        stack: Stack::default(),
        tidier: Tidier::default(),
        open: Vec::new(),
        dropped: None,
        has_chosen: false,
        error: None,
    };
    reader.run(&mut loader)?;
    if let Some(error) = loader.error.or(loader.heap.is_full().then(Heap::overflow)) {
        return Err(error.into());
    }
    let root = loader.stack.finish(Level::default(), loader.heap);
    if loader.has_chosen
        && loader
            .settings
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
    fn attribute(&mut self, attribute: &Attribute<'_>, setting: usize, context: &Context<'_>) {
        let name = NameId(attribute.symbol());
        let value = match self.settings.treatment(setting, name, self.heap) {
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
        let leaves = (self.settings).declarations(setting, name, Parts::ATTRIBUTES, self.heap);
        let grammar = self.settings.matcher.explorer.grammar();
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
        let setting = match self.open.last_mut() {
            Some(Open {
                rest: Some(rest), ..
            }) => self.settings.step(rest, name, self.heap),
            parent => self
                .settings
                .child(parent.map_or(0, |it| it.setting), name, self.heap),
        };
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
            rest: self.settings.all[setting].contested,
            has_blanks: false,
        });
        Ok(())
    }

    fn text(&mut self, text: &Text<'_>, _: &Context<'_>) -> Flow {
        let Some(open) = self.open.last_mut() else {
            return Ok(());
        };
        if self.settings.all[open.setting].whitespace != Whitespace::Dropped {
            open.has_blanks |= text.blank;
            self.stack.push_text(text.content, open.level, self.heap);
        }
        Ok(())
    }

    fn end(&mut self, tag: Range<usize>, context: &Context<'_>) -> Flow {
        let open = self.open.pop().ok_or(Halt)?;
        let mut inside = self.stack.finish(open.level, self.heap);
        let setting = &self.settings.all[open.setting];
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
                    .tidied(inside, &setting.insides, self.settings.matcher, self.heap)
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
