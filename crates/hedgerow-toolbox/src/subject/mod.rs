//! The trees that automata run on, which are written as terms or as XML.

mod term;
mod xml;

use std::collections::HashMap;
use std::iter::successors;
use std::sync::OnceLock;

use hedgerow_automata::Term;

/// A term, or the elements of a document. A name in a namespace is `{namespace}local`.
#[derive(Debug, Default)]
pub struct Subject {
    pub(crate) term: Term,
    /// If it is a document, where that has more text than whitespace: before the start tag (true)
    /// or the end tag (false) of a node. It is sorted.
    pub(crate) texts: Option<Vec<(u32, bool)>>,
    /// By node: its place among the siblings that share its label, or 0 if none does.
    ordinals: OnceLock<Vec<u32>>,
}

impl From<Term> for Subject {
    fn from(term: Term) -> Self {
        Self {
            term,
            ..Self::default()
        }
    }
}

impl Subject {
    pub(crate) fn document(term: Term, mut texts: Vec<(u32, bool)>) -> Self {
        texts.sort_unstable();
        Self {
            texts: Some(texts),
            ..term.into()
        }
    }

    pub(crate) fn has_text(&self, tag: (u32, bool)) -> bool {
        (self.texts.as_ref()).is_some_and(|it| it.binary_search(&tag).is_ok())
    }

    /// As XML if it is a document whose labels are names, and else as a term.
    pub fn text(&self) -> String {
        self.to_xml().unwrap_or_else(|| self.to_term(|_| None))
    }

    /// The way to a node from the root, as in XPath but without namespaces.
    pub fn path(&self, node: u32) -> String {
        self.last_steps(node, usize::MAX)
    }

    /// The same for a message, in which the start of a long one is left out.
    pub(crate) fn place(&self, node: u32) -> String {
        self.last_steps(node, 12)
    }

    fn last_steps(&self, node: u32, count: usize) -> String {
        let ordinals = self.ordinals.get_or_init(|| self.count_namesakes());
        let mut upwards = successors(Some(node), |&it| self.term.parent(it));
        let nodes: Vec<_> = upwards.by_ref().take(count).collect();
        let mut path = String::from(upwards.next().map_or("", |_| "…"));
        for &node in nodes.iter().rev() {
            path.extend(["/", self.local(node)]);
            if let ordinal @ 1.. = ordinals[node as usize] {
                path += &format!("[{ordinal}]");
            }
        }
        path
    }

    pub(crate) fn local(&self, node: u32) -> &str {
        split(self.term.label(node)).1
    }

    fn count_namesakes(&self) -> Vec<u32> {
        let mut ordinals = vec![0; self.term.size() as usize];
        for parent in 0..self.term.size() {
            let mut seen = HashMap::new();
            for child in self.term.children(parent) {
                let (first, count) = seen.entry(self.local(child)).or_insert((child, 0));
                *count += 1;
                if *count > 1 {
                    (ordinals[*first as usize], ordinals[child as usize]) = (1, *count);
                }
            }
        }
        ordinals
    }
}

/// The namespace of a name, which is empty for none, and its local part.
pub(crate) fn split(name: &str) -> (&str, &str) {
    let parts = name.strip_prefix('{').and_then(|it| it.rsplit_once('}'));
    parts.filter(|it| !it.1.is_empty()).unwrap_or(("", name))
}

/// The name that has these parts.
pub(crate) fn join(namespace: &str, local: &str) -> String {
    match namespace {
        "" => local.into(),
        _ => format!("{{{namespace}}}{local}"),
    }
}
