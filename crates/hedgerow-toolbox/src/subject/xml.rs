//! Documents to trees of elements, and back.

use hedgerow_automata::Term;
use hedgerow_query::document::{Document, Kind, NodeId};
use hedgerow_xml::escape::push_value;
use hedgerow_xml::{XML_NAMESPACE, XMLNS_NAMESPACE, chars};

use super::{Subject, join, split};

impl Subject {
    /// The elements of a document.
    pub fn of(document: &Document) -> Self {
        let names = document.names().map(|it| join(it.namespace, it.local));
        let names: Vec<_> = names.collect();
        let name = |node| &names[document.label(node).symbol() as usize];
        let (mut term, mut texts) = (Term::default(), Vec::new());
        // Each open element, with the index at which it ends.
        let (mut open, mut has_text) = (Vec::<(u32, u32)>::new(), false);
        for index in 0..=document.size() {
            while let Some((element, _)) = open.pop_if(|it| it.1 <= index) {
                texts.extend(std::mem::take(&mut has_text).then_some((element, false)));
            }
            let node = NodeId::at(index);
            match document.labels().get(index as usize).map(|it| it.kind()) {
                Some(Kind::Element) => {
                    let element = term.push(open.last().map(|it| it.0), name(node));
                    texts.extend(std::mem::take(&mut has_text).then_some((element, true)));
                    for attribute in document.attributes(node) {
                        term.attach(name(attribute), document.string_value(attribute));
                    }
                    open.push((element, document.end(node)));
                }
                Some(Kind::Text) => has_text |= !chars::is_blank(document.string_value(node)),
                _ => {}
            }
        }
        Self::document(term, texts)
    }

    /// As XML on one line, unless it is a term or has a label that is no name.
    pub(super) fn to_xml(&self) -> Option<String> {
        let (term, mut xml) = (self.texts.as_ref().map(|_| &self.term)?, String::new());
        for tag @ (node, is_opening) in term.tour() {
            let (namespace, local) = split(term.label(node));
            if !chars::is_ncname(local) || [XML_NAMESPACE, XMLNS_NAMESPACE].contains(&namespace) {
                return None;
            }
            xml += if self.has_text(tag) { "text" } else { "" };
            let is_empty = term.children(node).next().is_none() && !self.has_text((node, false));
            match (is_opening, is_empty) {
                (true, _) => {
                    xml.extend(["<", local]);
                    self.push_attributes(&mut xml, node)?;
                    xml += if is_empty { "/>" } else { ">" };
                }
                (false, false) => xml.extend(["</", local, ">"]),
                (false, true) => {}
            }
        }
        Some(xml)
    }

    fn push_attributes(&self, xml: &mut String, node: u32) -> Option<()> {
        let mut push = |name: &str, value: &str| {
            xml.extend([" ", name, "=\""]);
            push_value(xml, value);
            xml.push('"');
        };
        let namespace = |node| split(self.term.label(node)).0;
        if namespace(node) != self.term.parent(node).map_or("", namespace) {
            push("xmlns", namespace(node));
        }
        for (number, (name, value)) in (1..).zip(self.term.attributes(node)) {
            match split(name) {
                (_, local) if !chars::is_ncname(local) => return None,
                ("", "xmlns") | (XMLNS_NAMESPACE, _) => return None,
                ("", local) => push(local, value),
                (XML_NAMESPACE, local) => push(&format!("xml:{local}"), value),
                (namespace, local) => {
                    push(&format!("xmlns:n{number}"), namespace);
                    push(&format!("n{number}:{local}"), value);
                }
            }
        }
        Some(())
    }
}
