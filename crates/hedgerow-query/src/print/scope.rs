//! The namespace declarations that an element must take along when it leaves its document.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use hedgerow_xml::chars;

use super::markup;

struct Binding {
    prefix: Box<str>,
    namespace: Box<str>,
    /// The depth of its element.
    depth: usize,
    /// The index of the binding that it hides.
    hidden: Option<usize>,
}

/// The declarations of the open elements.
#[derive(Default)]
pub(super) struct Scope {
    bindings: Vec<Binding>,
    /// For each prefix, the index of the binding in force.
    current: HashMap<Box<str>, usize>,
}

impl Scope {
    pub(super) fn len(&self) -> usize {
        self.bindings.len()
    }

    pub(super) fn declare(&mut self, depth: usize, prefix: &str, namespace: &str) {
        let hidden = self.current.insert(prefix.into(), self.len());
        let (prefix, namespace) = (prefix.into(), namespace.into());
        self.bindings.push(Binding {
            prefix,
            namespace,
            depth,
            hidden,
        });
    }

    /// Ends the declarations of the element at this depth.
    pub(super) fn retract(&mut self, depth: usize) {
        while let Some(Binding { prefix, hidden, .. }) =
            self.bindings.pop_if(|it| it.depth == depth)
        {
            match hidden {
                Some(hidden) => self.current.insert(prefix, hidden),
                None => self.current.remove(&prefix),
            };
        }
    }

    /// What the innermost element needs of the first `inherited` bindings, if it is written as
    /// `xml`. Any prefix before a colon counts, so that names in values and text keep their meaning.
    pub(super) fn needed(&self, inherited: usize, xml: &str, uses_default: bool) -> String {
        if inherited == 0 {
            return String::new();
        }
        let is_in_name = |it| it != ':' && chars::is_name_char(it);
        let prefixes = xml.match_indices(':').map(|(colon, _)| {
            let word = &xml[xml[..colon].trim_end_matches(is_in_name).len()..colon];
            word.trim_start_matches(|it| !chars::is_name_start(it))
        });
        let prefixes = prefixes
            .filter(|it| !it.is_empty())
            .chain(uses_default.then_some(""));
        let used = prefixes.filter_map(|it| self.current.get(it).copied());
        self.written(used.filter(|&index| index < inherited).collect())
    }

    /// All that an open element inherits. Its own bindings are those in `own`.
    pub(super) fn inherited(&self, own: Range<usize>) -> String {
        let hidden: HashSet<_> = self.bindings[..own.end]
            .iter()
            .filter_map(|it| it.hidden)
            .collect();
        self.written(
            (0..own.start)
                .filter(|index| !hidden.contains(index))
                .collect(),
        )
    }

    fn written(&self, mut indices: Vec<usize>) -> String {
        indices.sort_unstable();
        indices.dedup();
        let mut out = String::new();
        for Binding {
            prefix, namespace, ..
        } in indices.into_iter().map(|it| &self.bindings[it])
        {
            if !namespace.is_empty() {
                out.push(' ');
                markup::declaration(&mut out, prefix, namespace);
            }
        }
        out
    }
}
