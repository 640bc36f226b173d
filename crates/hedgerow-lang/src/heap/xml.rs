//! Writes a value as XML.

use std::collections::BTreeMap;
use std::sync::Arc;

use hedgerow_xml::escape;

use super::{Heap, NameId, Node, NodeId, Prefixes, Run, Value, Visit, Walk};

/// Deeper elements are indented no further, so that size stays in proportion to depth.
const DEEPEST_INDENT: usize = 40;

/// What is added to the XML of a value.
#[derive(Clone, Copy)]
pub(crate) enum Layout<'a> {
    Verbatim,
    /// Each element's start tag is noted in [`Xml::starts`].
    Noted,
    /// A line for each child of the elements that have no text, and whose name passes this test.
    Indented(&'a dyn Fn(NameId) -> bool),
}

/// Some content as XML. Each element at its top declares the prefixes that are used inside it.
#[derive(Debug, Default)]
pub(crate) struct Xml {
    pub(crate) text: String,
    /// Each element, after the offset of its start tag.
    pub(crate) starts: Vec<(usize, NodeId)>,
}

/// Why a value has no XML.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unwritable {
    TooLong,
    ElementInAttribute,
}

struct Spelling {
    qualified: String,
    prefix: Option<Arc<str>>,
    /// The number of the last element at the top that has declared its prefix.
    declared_for: usize,
}

struct Open {
    /// A name that is in the default namespace, unless there is no such namespace.
    default: Option<NameId>,
    is_indented: bool,
}

struct Writer<'a> {
    heap: &'a Heap,
    layout: Layout<'a>,
    prefixes: Prefixes,
    xml: Xml,
    /// By name, as an element and as an attribute.
    spellings: Vec<[Option<Spelling>; 2]>,
    open: Vec<Open>,
    tops: usize,
    /// The prefixes that the element at the top must declare, and where.
    used: BTreeMap<Arc<str>, Arc<str>>,
    declarations: usize,
    most_bytes: usize,
}

impl Heap {
    /// The XML of some content, which may be no longer than `most_bytes`.
    pub(crate) fn xml(
        &self,
        content: Run,
        layout: Layout<'_>,
        most_bytes: usize,
    ) -> Result<Xml, Unwritable> {
        let mut writer = Writer {
            heap: self,
            layout,
            prefixes: self.prefixes.clone(),
            xml: Xml::default(),
            spellings: Vec::from_iter(self.names.iter().map(|_| [None, None])),
            open: Vec::new(),
            tops: 0,
            used: BTreeMap::new(),
            declarations: 0,
            most_bytes,
        };
        let mut walk = Walk::new(self, content);
        while let Some(visit) = walk.next() {
            match visit {
                Visit::Start(node, name, inside) if inside.content.is_empty() => {
                    writer.start(node, name, inside)?;
                    writer.xml.text += "/>";
                    writer.leave();
                    walk.skip_inside();
                }
                Visit::Start(node, name, inside) => {
                    writer.start(node, name, inside)?;
                    writer.xml.text.push('>');
                }
                Visit::Text(text) => writer.text(text, escape::push_text)?,
                Visit::End(name) => writer.end(name),
            }
        }
        Ok(writer.xml)
    }

    /// Whether some content has text of its own, or is too long to tell in so many steps.
    fn has_own_text(&self, content: Run, steps: usize) -> bool {
        let mut walk = Walk::new(self, content);
        for _ in 0..steps {
            match walk.next() {
                Some(Visit::Start(..)) => walk.skip_inside(),
                other => return other.is_some(),
            }
        }
        true
    }
}

impl Writer<'_> {
    fn start(&mut self, node: NodeId, name: NameId, inside: Value) -> Result<(), Unwritable> {
        let (heap, parent) = (self.heap, self.open.last());
        let mut default = parent.and_then(|it| it.default);
        let is_on_its_line = parent.is_none_or(|it| it.is_indented);
        self.tops += usize::from(parent.is_none());
        if parent.is_some_and(|it| it.is_indented) {
            self.new_line(self.open.len());
        }
        if let Layout::Noted = self.layout {
            self.xml.starts.push((self.xml.text.len(), node));
        }
        self.xml.text.push('<');
        let has_prefix = self.name(name, false);
        let namespace = &heap[name].namespace;
        if !has_prefix && default.map_or("", |it| &heap[it].namespace) != &**namespace {
            declare(&mut self.xml.text, "", namespace);
            default = Some(name);
        }
        if self.open.is_empty() {
            self.declarations = self.xml.text.len();
        }
        for attribute in inside.attributes {
            if let Node::Tag(name, value) = heap[attribute] {
                self.attribute(name, value.content)?;
            }
        }
        let is_indented = is_on_its_line
            && matches!(self.layout, Layout::Indented(allows) if allows(name))
            && !heap.has_own_text(inside.content, self.most_bytes);
        self.open.push(Open {
            default,
            is_indented,
        });
        self.check_length()
    }

    fn attribute(&mut self, name: NameId, value: Run) -> Result<(), Unwritable> {
        self.xml.text.push(' ');
        self.name(name, true);
        self.xml.text += "=\"";
        if let [Node::Text(bytes)] = self.heap.nodes[value.range()] {
            self.text(&self.heap.text[bytes.range()], escape::push_value)?;
        } else {
            for visit in Walk::new(self.heap, value) {
                let Visit::Text(text) = visit else {
                    return Err(Unwritable::ElementInAttribute);
                };
                self.text(text, escape::push_value)?;
            }
        }
        self.xml.text.push('"');
        Ok(())
    }

    #[inline]
    fn text(&mut self, text: &str, escape: fn(&mut String, &str)) -> Result<(), Unwritable> {
        escape(&mut self.xml.text, text);
        if self.prefixes.are_many() {
            let used = self.prefixes.used_by(text);
            (self.used).extend(used.map(|(prefix, it)| (Arc::clone(prefix), Arc::clone(it))));
        }
        self.check_length()
    }

    fn check_length(&self) -> Result<(), Unwritable> {
        let fits = self.xml.text.len() <= self.most_bytes;
        fits.then_some(()).ok_or(Unwritable::TooLong)
    }

    fn end(&mut self, name: NameId) {
        if self.open.last().is_some_and(|it| it.is_indented) {
            self.new_line(self.open.len() - 1);
        }
        self.xml.text += "</";
        self.name(name, false);
        self.xml.text.push('>');
        self.leave();
    }

    fn leave(&mut self) {
        self.open.pop();
        if !self.open.is_empty() {
            return;
        }
        let mut declarations = String::new();
        for (prefix, namespace) in std::mem::take(&mut self.used) {
            if &*prefix != "xml" {
                declare(&mut declarations, &prefix, &namespace);
            }
        }
        self.xml.text.insert_str(self.declarations, &declarations);
        let later = self.xml.starts.iter_mut().rev();
        for (offset, _) in later.take_while(|it| it.0 > self.declarations) {
            *offset += declarations.len();
        }
    }

    /// Writes a name, and says whether it has a prefix.
    #[inline]
    fn name(&mut self, id: NameId, is_attribute: bool) -> bool {
        let name = &self.heap[id];
        let known = &mut self.spellings[id.0 as usize][usize::from(is_attribute)];
        let spelling = known.get_or_insert_with(|| {
            let prefix = match is_attribute && !name.namespace.is_empty() {
                true => Some(self.prefixes.prefix(&name.namespace)),
                false => self.prefixes.for_element(&name.namespace),
            };
            let before = prefix.iter().flat_map(|it| [it, ":"]);
            Spelling {
                qualified: before.chain([&*name.local]).collect(),
                prefix,
                declared_for: 0,
            }
        });
        self.xml.text += &spelling.qualified;
        if let Some(prefix) = &spelling.prefix
            && std::mem::replace(&mut spelling.declared_for, self.tops) != self.tops
        {
            (self.used).insert(Arc::clone(prefix), Arc::clone(&name.namespace));
        }
        spelling.prefix.is_some()
    }

    fn new_line(&mut self, depth: usize) {
        self.xml.text.push('\n');
        (self.xml.text).extend(std::iter::repeat_n("  ", depth.min(DEEPEST_INDENT)));
    }
}

fn declare(xml: &mut String, prefix: &str, namespace: &str) {
    let colon = if prefix.is_empty() { "" } else { ":" };
    xml.extend([" xmlns", colon, prefix, "=\""]);
    escape::push_value(xml, namespace);
    xml.push('"');
}
